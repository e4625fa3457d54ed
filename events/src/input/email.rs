use std::fmt;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{quoted, trim};
use crate::PersonalValue;

/// An address in one spelling: lower case, composed (NFC), with an ASCII domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct Email(String);

impl Email {
    /// Also reads `Name <a@b>`, `Name (a@b)`, `'a@b'` and `mailto:a@b`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let bare = bare(text);
        let local_is_valid = |local: &str| {
            local.len() <= 64
                && local.split('.').all(|atom| {
                    atom.starts_with(is_atom_text)
                        && atom.chars().all(|c| is_atom_text(c) || is_visible_mark(c))
                })
        };
        bare.split_once('@')
            .filter(|(local, _)| local_is_valid(local))
            .and_then(|(local, domain)| Some(Self(format!("{local}@{}", ascii_domain(domain)?))))
            .ok_or_else(|| format!("{} is not an email address like name@example.com", quoted(text)))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn domain(&self) -> &str {
        self.0.rsplit('@').next().unwrap_or_default()
    }

    /// With an international domain in its own letters.
    pub(crate) fn as_written(&self) -> String {
        format!(
            "{}@{}",
            self.0.split('@').next().unwrap_or_default(),
            super::domain::as_written(self.domain())
        )
    }

    /// The address without a `+tag`, which reaches the same inbox.
    pub fn inbox(&self) -> String {
        format!("{}@{}", self.0.split(['+', '@']).next().unwrap_or_default(), self.domain())
    }
}

/// One entry of an allow-list: an address, or `@domain` for everybody at exactly that domain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct EmailRule(String);

impl EmailRule {
    /// Also reads `*@domain` and a bare domain.
    pub fn parse(text: &str) -> Result<Self, String> {
        let bare = bare(text);
        let rule = match bare.split_once('@') {
            Some(("" | "*", domain)) => ascii_domain(domain).map(|domain| format!("@{domain}")),
            Some(_) => Email::parse(text).ok().map(|email| email.0),
            None => {
                ascii_domain(&bare).filter(|domain| domain.contains('.')).map(|domain| format!("@{domain}"))
            }
        };
        rule.map(Self).ok_or_else(|| format!("{} is neither an email address nor an @domain", quoted(text)))
    }

    /// Only the rule for a whole domain.
    pub fn parse_domain(text: &str) -> Result<Self, String> {
        let rule = Self::parse(text)?;
        if rule.0.starts_with('@') {
            Ok(rule)
        } else {
            Err(format!("{} is an address; give only its domain", rule.0))
        }
    }

    pub fn allows(&self, email: &Email) -> bool {
        self.0.strip_prefix('@').map_or(self.0 == email.0, |domain| domain == email.domain())
    }

    pub fn domain(&self) -> &str {
        self.0.rsplit('@').next().unwrap_or_default()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl PersonalValue for Email {
    const KIND: &'static str = "email";
}

impl PersonalValue for EmailRule {
    const KIND: &'static str = "email";
}

impl fmt::Display for Email {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn is_atom_text(c: char) -> bool {
    c.is_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c)
}

/// Devanagari and Thai cannot be written without marks, and `İ` has one in lower case.
fn is_visible_mark(c: char) -> bool {
    is_combining_mark(c)
        && !matches!(c, '\u{34f}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..)
}

/// True of `a@b.c` and `@b.c`, but not of a name such as `Ann@Work`.
pub(super) fn is_like_address(word: &str) -> bool {
    word.split_once('@').is_some_and(|(_, domain)| domain.contains('.'))
}

/// The address without what is written around it.
pub(super) fn bare(text: &str) -> String {
    let text = unquoted(text);
    let address = unquoted(after_name(text).unwrap_or(text)).to_lowercase();
    address.strip_prefix("mailto:").unwrap_or(&address).nfc().collect()
}

/// The address in brackets, unless the name before it holds another, which would be lost.
fn after_name(text: &str) -> Option<&str> {
    let mut brackets = [('<', '>'), ('(', ')')].into_iter();
    let (name, address) = brackets.find_map(|(open, close)| text.strip_suffix(close)?.rsplit_once(open))?;
    let plain =
        |word: &str| word.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase().replace("mailto:", "");
    let own = plain(address);
    let is_another = |word: &str| is_like_address(word) && plain(word) != own;
    let is_quoted = unquoted(name) != trim(name);
    (is_quoted || !name.split([' ', '\t', '\n', ',', ';']).any(is_another)).then_some(address)
}

fn unquoted(text: &str) -> &str {
    let text = trim(text);
    let mut quotes = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')].into_iter();
    quotes.find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close)).map_or(text, trim)
}

fn ascii_domain(domain: &str) -> Option<String> {
    idna::domain_to_ascii_strict(domain.strip_suffix('.').unwrap_or(domain)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_address_are_equal() {
        for text in [
            " Pat@Example.COM ",
            "Pat Lee <pat@example.com>",
            "mailto:pat@example.com",
            "\u{feff}pat@example.com.",
        ] {
            assert_eq!(Email::parse(text).unwrap().as_str(), "pat@example.com", "{text}");
        }
        assert_eq!(Email::parse("a@bücher.example").unwrap().as_str(), "a@xn--bcher-kva.example");
    }

    #[test]
    fn what_is_no_address_is_refused() {
        for text in
            ["", "pat", "pat@", "@example.com", "a b@example.com", "a@b@example.com", "a@ex\r\nample.com"]
        {
            assert!(Email::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_domain_rule_allows_that_domain_alone() {
        let rule = EmailRule::parse("@Example.org").unwrap();
        let allows = |text| rule.allows(&Email::parse(text).unwrap());
        assert!(allows("x@EXAMPLE.org"));
        assert!(!allows("x@badexample.org") && !allows("x@sub.example.org"));
        assert_eq!(EmailRule::parse("example.org").unwrap(), rule);
        assert_eq!(EmailRule::parse("*@example.org").unwrap(), rule);
    }
}
