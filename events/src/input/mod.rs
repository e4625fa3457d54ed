//! Reads what people type. A parser's error is a cause, which the caller attaches to a field.

mod domain;
mod email;
mod encoding;
mod limit;
mod list;
mod network;
mod number;
mod text;
mod time;

pub use email::{Email, EmailRule};
pub use encoding::as_utf8;
pub use limit::{Limit, link_limit, storage_limit};
pub use list::TextList;
pub use network::{address, neighbourhood, network};
pub use number::{size, size_patch, whole_number};
pub use text::{content_type, extension, file_name, line, normalize_password, paragraphs, password, slug};
pub use time::{coming_moment, expiry, moment, past_moment, start_of_day, timezone};

/// A field of a change: absent keeps, `null` clears, a value sets.
pub type Patch<T> = Option<Option<T>>;

/// For `#[serde(default, deserialize_with)]` on a [`Patch`], which otherwise reads `null` as absent.
pub fn patch<'de, T: serde::Deserialize<'de>, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<Patch<T>, D::Error> {
    serde::Deserialize::deserialize(from).map(Some)
}

/// Quotes the start of what was typed, for a message.
fn quoted(text: &str) -> String {
    let start: String = text.chars().take(80).collect();
    format!("\"{}\"", start.replace(char::is_control, " "))
}

/// Trims white space, and the invisible characters that come along when text is pasted.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}')
    })
}
