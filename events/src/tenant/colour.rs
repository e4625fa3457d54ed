//! The colour of a tenant's pages and mail.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::input;

/// With the values that CSS gives them.
const NAMED: [(&str, u32); 24] = [
    ("black", 0x000000),
    ("blue", 0x0000ff),
    ("brown", 0xa52a2a),
    ("crimson", 0xdc143c),
    ("cyan", 0x00ffff),
    ("gold", 0xffd700),
    ("gray", 0x808080),
    ("green", 0x008000),
    ("grey", 0x808080),
    ("indigo", 0x4b0082),
    ("lime", 0x00ff00),
    ("magenta", 0xff00ff),
    ("maroon", 0x800000),
    ("navy", 0x000080),
    ("olive", 0x808000),
    ("orange", 0xffa500),
    ("pink", 0xffc0cb),
    ("purple", 0x800080),
    ("red", 0xff0000),
    ("silver", 0xc0c0c0),
    ("teal", 0x008080),
    ("violet", 0xee82ee),
    ("white", 0xffffff),
    ("yellow", 0xffff00),
];

/// Red, green and blue in sRGB. It is written as `#1f5fd0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const fn of(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue])
    }

    /// Reads `#1f5fd0`, `1F5FD0`, `#fc0`, `rgb(31, 95, 208)`, `31 95 208` and `navy`. `None` if the text is blank.
    pub fn parse(text: &str) -> Result<Option<Self>, String> {
        let Some(text) = input::line(text, 50)?.map(|text| text.to_ascii_lowercase()) else {
            return Ok(None);
        };
        let text = text.trim_end_matches(';');
        let named = NAMED.iter().find(|(name, _)| *name == text).map(|(_, hex)| Self::of(*hex));
        let colour = named.or_else(|| Self::of_digits(text)).or_else(|| Self::of_channels(text));
        colour
            .map(Some)
            .ok_or_else(|| "must be a colour such as #1f5fd0, rgb(31, 95, 208) or navy".to_owned())
    }

    fn of_digits(text: &str) -> Option<Self> {
        let digits =
            text.strip_prefix('#').unwrap_or(text).chars().map(|digit| Some(digit.to_digit(16)? as u8));
        match digits.collect::<Option<Vec<_>>>()?[..] {
            [red, green, blue] => Some(Self([red, green, blue].map(|digit| digit * 0x11))),
            [a, b, c, d, e, f] => Some(Self([a * 16 + b, c * 16 + d, e * 16 + f])),
            _ => None,
        }
    }

    fn of_channels(text: &str) -> Option<Self> {
        let inside = text.strip_prefix("rgb(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
        let channels = inside.split([',', ' ']).filter(|part| !part.is_empty()).map(|part| part.parse().ok());
        channels.collect::<Option<Vec<u8>>>()?.try_into().ok().map(Self)
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}

impl TryFrom<String> for Colour {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::of_digits(&text).ok_or("not a colour in hexadecimal digits")
    }
}
