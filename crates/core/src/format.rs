//! Figures and times as people read them, on pages and in mail.

use chrono::{DateTime, NaiveTime, TimeDelta};
use chrono_tz::Tz;
use events::Time;

/// In powers of 1000, as file managers show it.
pub fn size(bytes: u64) -> String {
    if bytes < 1_000 {
        return count(bytes, "byte");
    }
    let mut units = ["kB", "MB", "GB", "TB", "PB", "EB"].into_iter();
    let (mut value, mut unit) = (bytes as f64, "");
    while value >= 999.5
        && let Some(next) = units.next()
    {
        (value, unit) = (value / 1_000.0, next);
    }
    let figure = format!("{value:.*}", usize::from(value < 9.95));
    format!("{} {unit}", figure.trim_end_matches(".0"))
}

/// Names the zone, as in `2 Mar 2027, 18:00 CST`.
pub fn time(time: Time, zone: Tz) -> String {
    let local = time.with_timezone(&zone);
    format!("{} {}", local.format("%-d %b %Y, %H:%M"), zone_name(&local))
}

pub(crate) fn zone_name(local: &DateTime<Tz>) -> String {
    let name = local.format("%Z").to_string();
    // Many zones have no letters, only an offset.
    if name.starts_with(['+', '-']) { format!("UTC{name}") } else { name }
}

/// The last minute of something that ends.
pub fn deadline(end: Time, zone: Tz) -> String {
    time(last_minute(end, zone), zone)
}

/// "Until 1 Jul, 00:00" is read as including the first of July.
pub(crate) fn last_minute(end: Time, zone: Tz) -> Time {
    let is_midnight = end.with_timezone(&zone).time() == NaiveTime::MIN;
    end - TimeDelta::seconds(is_midnight.into())
}

/// `1 file`, or `1,200 files`.
pub fn count(how_many: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(how_many), if how_many == 1 { "" } else { "s" })
}

pub fn number(value: u64) -> String {
    match value / 1_000 {
        0 => value.to_string(),
        thousands => format!("{},{:03}", number(thousands), value % 1_000),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_has_at_most_three_digits() {
        assert_eq!(
            [0, 1, 999, 1_000, 1_250_000, 9_960, 999_600, u64::MAX].map(size),
            ["0 bytes", "1 byte", "999 bytes", "1 kB", "1.2 MB", "10 kB", "1 MB", "18 EB"]
        );
        assert_eq!(count(1_002_003, "file"), "1,002,003 files");
    }

    #[test]
    fn a_time_names_its_zone() {
        let moment = "2027-03-03T00:00:00Z".parse().unwrap();
        assert_eq!(time(moment, Tz::America__Chicago), "2 Mar 2027, 18:00 CST");
        assert_eq!(time(moment, Tz::Asia__Dubai), "3 Mar 2027, 04:00 UTC+04");
        assert_eq!(deadline(moment, Tz::UTC), "2 Mar 2027, 23:59 UTC");
    }
}
