//! Which bytes a request asks for (RFC 9110, sections 13 and 14). The gate needs this to count.

use serde::{Deserialize, Serialize};

use crate::Digest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub start: u64,
    pub length: u64,
}

/// The request's headers of these names.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    pub range: Option<String>,
    pub if_range: Option<String>,
    pub if_none_match: Option<String>,
    pub if_match: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Whole,
    Part(Span),
    NotModified,
    Unsatisfiable,
    /// The content is not the version that the request insists on.
    PreconditionFailed,
}

impl Answer {
    /// The bytes to send, of content that has this size.
    pub fn span(self, size: u64) -> Option<Span> {
        match self {
            Self::Whole => Some(Span { start: 0, length: size }),
            Self::Part(span) => Some(span),
            Self::NotModified | Self::Unsatisfiable | Self::PreconditionFailed => None,
        }
    }
}

impl Conditions {
    /// Whether the request names the bytes that it continues.
    pub fn names_a_version(&self) -> bool {
        self.if_range.is_some() || self.if_match.as_deref().is_some_and(|tags| tags.trim() != "*")
    }

    /// Whether it names these.
    pub fn names(&self, sha256: Digest) -> bool {
        self.if_range.iter().chain(&self.if_match).any(|tags| tags.contains(&sha256.to_string()))
    }

    /// The entity tag of content is its SHA-256 in quotes.
    pub fn answer(&self, size: u64, sha256: Digest) -> Answer {
        let is_current = |tag: &str| tag.trim().trim_matches('"').parse() == Ok(sha256);
        let is_demanded = |tag: &str| tag.trim() == "*" || is_current(tag);
        if self.if_match.as_deref().is_some_and(|tags| !tags.split(',').any(is_demanded)) {
            return Answer::PreconditionFailed;
        }
        let cached = |tag: &str| tag.trim() == "*" || is_current(tag.trim().trim_start_matches("W/"));
        if self.if_none_match.as_deref().is_some_and(|tags| tags.split(',').any(cached)) {
            return Answer::NotModified;
        }
        let range = self.range.as_deref().filter(|_| self.if_range.as_deref().is_none_or(is_current));
        range.and_then(|range| single_range(range, size)).unwrap_or(Answer::Whole)
    }
}

/// `None` for a header that may be ignored: a malformed one, or one with several ranges.
fn single_range(header: &str, size: u64) -> Option<Answer> {
    let (unit, range) = header.split_once('=')?;
    let (first, last) = range.split_once('-').filter(|_| unit.trim().eq_ignore_ascii_case("bytes"))?;
    let number = |text: &str| text.trim().parse::<u64>().ok();
    let (start, end) = match (first.trim(), last.trim()) {
        ("", suffix) => (size.saturating_sub(number(suffix)?), size),
        (first, "") => (number(first)?, size),
        (first, last) => {
            let (first, last) = (number(first)?, number(last)?);
            (first <= last).then_some((first, last.saturating_add(1).min(size)))?
        }
    };
    match start < end {
        true => Some(Answer::Part(Span { start, length: end - start })),
        false if size == 0 => None,
        false => Some(Answer::Unsatisfiable),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn part(start: u64, length: u64) -> Answer {
        Answer::Part(Span { start, length })
    }

    #[test]
    fn ranges_are_read_against_the_size() {
        for (range, answer) in [
            ("bytes=0-", part(0, 100)),
            ("bytes=10-19", part(10, 10)),
            ("bytes=90-18446744073709551615", part(90, 10)),
            ("bytes=-30", part(70, 30)),
            ("bytes=-300", part(0, 100)),
            ("bytes=100-", Answer::Unsatisfiable),
            ("bytes=-0", Answer::Unsatisfiable),
            ("bytes=5-2", Answer::Whole),
            ("bytes=0-1,5-6", Answer::Whole),
            ("lines=1-2", Answer::Whole),
        ] {
            let conditions = Conditions { range: Some(range.to_owned()), ..Conditions::default() };
            assert_eq!(conditions.answer(100, Digest::of("")), answer, "{range}");
        }
    }

    #[test]
    fn tags_decide_whether_a_range_or_a_cached_copy_holds() {
        let (old, new) = (Digest::of("old"), Digest::of("new"));
        let resume = Conditions {
            range: Some("bytes=5-".into()),
            if_range: Some(format!("\"{old}\"")),
            ..Conditions::default()
        };
        assert_eq!(resume.answer(10, old), part(5, 5));
        assert_eq!(resume.answer(10, new), Answer::Whole);
        let cached =
            Conditions { if_none_match: Some(format!("\"x\", W/\"{old}\"")), ..Conditions::default() };
        assert_eq!(cached.answer(10, old), Answer::NotModified);
        assert_eq!(cached.answer(10, new), Answer::Whole);
        let insisting = Conditions { if_match: Some(format!("\"x\", \"{old}\"")), if_range: None, ..resume };
        assert_eq!(insisting.answer(10, old), part(5, 5));
        assert_eq!(insisting.answer(10, new), Answer::PreconditionFailed);
    }
}
