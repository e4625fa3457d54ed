//! What a tenant's watermarks say, and how strongly.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::Tenant;
use crate::{Caller, Event, Rejection, Scope, SessionId, Time, input};

/// With all placeholders filled, a text of this length is still drawn whole.
const MAX_TEXT_CHARS: usize = 100;
const ORGANISATION_CHARS: usize = 40;
const PLACEHOLDERS: [&str; 5] = ["visitor", "ip", "time", "session", "organisation"];

/// An absent field gets its default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct WatermarkStyle {
    /// Up to 100 characters. It must hold `{session}`, and may hold `{visitor}`, `{ip}`, `{time}` and
    /// `{organisation}`, each once.
    pub text: String,
    pub strength: WatermarkStrength,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum WatermarkStrength {
    Light,
    #[default]
    Medium,
    Strong,
}

impl Default for WatermarkStyle {
    fn default() -> Self {
        Self { text: "{visitor} · {time} · {session}".to_owned(), strength: WatermarkStrength::default() }
    }
}

impl WatermarkStyle {
    pub(super) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// All that one watermark is made of, apart from who the visitor is. That is personal, and stays with their
/// access session, where it can be erased.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wording {
    /// With its placeholders.
    pub text: String,
    pub strength: WatermarkStrength,
    pub organisation: String,
    pub time: String,
    /// See [`SessionId::mark`].
    pub mark: String,
}

impl Wording {
    /// `visitor` is from [`crate::access::Attribution::for_watermark`].
    pub fn filled(&self, visitor: &str, ip: IpAddr) -> String {
        let (ip, organisation) = (ip.to_string(), without_direction_marks(&self.organisation));
        let is_mixed =
            [&self.text, visitor, &organisation].iter().any(|text| text.contains(is_right_to_left));
        // Each value is isolated, so that right-to-left letters in one cannot reorder another.
        let isolated = |start: char, value: &str| match is_mixed {
            true => format!("{start}{value}\u{2069}"),
            false => value.to_owned(),
        };
        let fill = |piece| match piece {
            Piece::Words(words) => without_direction_marks(words),
            Piece::Placeholder("visitor") => isolated('\u{2066}', visitor),
            Piece::Placeholder("ip") => isolated('\u{2066}', &ip),
            Piece::Placeholder("time") => isolated('\u{2066}', &self.time),
            Piece::Placeholder("session") => isolated('\u{2066}', &self.mark),
            Piece::Placeholder("organisation") => isolated('\u{2068}', &organisation),
            // A newer release knows it.
            Piece::Placeholder(_) => String::new(),
        };
        pieces(&self.text).map(fill).collect()
    }
}

impl Tenant {
    pub fn set_watermark(&self, caller: &Caller, given: &WatermarkStyle) -> Result<Option<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        let text = read_text(&given.text).map_err(Rejection::of("text"))?;
        let watermark = WatermarkStyle { text, strength: given.strength };
        Ok((watermark != self.watermark).then_some(Event::TenantWatermarkSet { watermark }))
    }

    pub fn wording(&self, session: SessionId, at: Time) -> Wording {
        Wording {
            text: self.watermark.text.clone(),
            strength: self.watermark.strength,
            organisation: self.name.chars().take(ORGANISATION_CHARS).collect(),
            time: at.with_timezone(&self.timezone).format("%Y-%m-%d %H:%M %Z").to_string(),
            mark: session.mark(),
        }
    }
}

fn read_text(typed: &str) -> Result<String, String> {
    let text = input::line(typed, MAX_TEXT_CHARS)?.unwrap_or_default();
    let mut used = Vec::new();
    for piece in pieces(&text) {
        match piece {
            Piece::Words(words) if words.contains(['{', '}']) => {
                return Err("has a brace that belongs to no placeholder".to_owned());
            }
            Piece::Words(_) => {}
            Piece::Placeholder(name) if !PLACEHOLDERS.contains(&name) => {
                let known = PLACEHOLDERS.map(|name| format!("{{{name}}}")).join(", ");
                return Err(format!("has the unknown placeholder {{{name}}}; use {known}"));
            }
            Piece::Placeholder(name) if used.contains(&name) => return Err(format!("has {{{name}}} twice")),
            Piece::Placeholder(name) => used.push(name),
        }
    }
    match used.contains(&"session") {
        true => Ok(text),
        false => Err("must hold {session}, by which a leak is traced to its visit".to_owned()),
    }
}

enum Piece<'a> {
    Words(&'a str),
    Placeholder(&'a str),
}

fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> {
    text.split_inclusive('}').flat_map(|part| {
        let (words, name) = match part.strip_suffix('}').and_then(|part| part.rsplit_once('{')) {
            Some((words, name)) => (words, Some(name)),
            None => (part, None),
        };
        [Piece::Words(words)].into_iter().chain(name.map(Piece::Placeholder))
    })
}

fn without_direction_marks(text: &str) -> String {
    text.replace(
        |c| matches!(c, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        "",
    )
}

/// By the blocks that Unicode keeps for such scripts.
fn is_right_to_left(c: char) -> bool {
    matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
        || matches!(c, '\u{10800}'..='\u{10fff}' | '\u{1e800}'..='\u{1efff}')
}
