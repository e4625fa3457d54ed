//! Numbers, sizes and times as each language writes them.

use chrono::Datelike;
use chrono_tz::Tz;
use events::{Language, Time};

use super::{Value, Words};
use crate::format;

impl Words {
    pub fn number(self, value: u64) -> String {
        let separator = match self.0 {
            Language::En | Language::Ja => ",",
            Language::Es if value < 10_000 => "",
            Language::De | Language::Es => ".",
            Language::Fr => "\u{202f}",
        };
        format::number(value).replace(',', separator)
    }

    pub fn size(self, bytes: u64) -> String {
        let english = format::size(bytes);
        let Some((figure, prefix)) = english.strip_suffix('B').and_then(|rest| rest.split_once(' ')) else {
            return self.fill("pages-bytes", &[("n", bytes.into())]);
        };
        let point = match self.0 {
            Language::En | Language::Ja => ".",
            Language::De | Language::Fr | Language::Es => ",",
        };
        self.fill("pages-size", &[("figure", figure.replace('.', point).into()), ("prefix", prefix.into())])
    }

    /// Names the zone.
    pub fn time(self, time: Time, zone: Tz) -> String {
        let local = time.with_timezone(&zone);
        let parts = [
            ("year", local.year().to_string().into()),
            ("month", local.month().into()),
            ("day", local.day().into()),
            ("clock", local.format("%H:%M").to_string().into()),
            ("zone", format::zone_name(&local).into()),
        ];
        self.fill("pages-time", &parts)
    }

    /// The last minute of something that ends.
    pub fn deadline(self, end: Time, zone: Tz) -> String {
        self.time(format::last_minute(end, zone), zone)
    }
}

/// Fluent itself would write a count without separators. It takes no closure, hence the parameter.
pub(super) fn write_count<const LANGUAGE: usize, Memoizer>(value: &Value, _: &Memoizer) -> Option<String> {
    let Value::Number(number) = value else { return None };
    let is_count = number.value >= 0.0 && number.value.fract() == 0.0;
    is_count.then(|| Words(Language::ALL[LANGUAGE]).number(number.value as u64))
}
