use serde::{Deserialize, Serialize};

use super::trim;

const MAX_ENTRIES: usize = 1000;

/// A list of short values: an array, or one string as it is pasted from a mail program or a sheet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(untagged, expecting = "expected a list of strings, or one string with commas between its entries")]
pub enum TextList {
    Entries(Vec<String>),
    Pasted(String),
}

impl TextList {
    /// Reads every entry, and drops repeats.
    pub fn parse<T: PartialEq>(&self, read: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
        let texts = match self {
            Self::Entries(texts) => texts.as_slice(),
            Self::Pasted(text) => std::slice::from_ref(text),
        };
        let entries: Vec<_> = texts.iter().flat_map(|text| split(text)).collect();
        if entries.len() > MAX_ENTRIES {
            return Err(format!("has {} entries, and may have at most {MAX_ENTRIES}", entries.len()));
        }
        let mut values = Vec::new();
        for entry in entries {
            let value = read(entry)?;
            if !values.contains(&value) {
                values.push(value);
            }
        }
        Ok(values)
    }
}

/// Splits at commas, semicolons and white space, and reads `Lee, Ann <ann@example.com>` as one entry.
fn split(text: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    for line in text.split(['\n', '\r', ';']) {
        let mut rest = line;
        while let Some((before, (address, after))) =
            rest.split_once('<').and_then(|(before, inside)| Some((before, inside.split_once('>')?)))
        {
            // What stands before the bracket is a display name, apart from bare addresses ahead of it.
            let ahead = before.rsplit_once(',').map_or("", |(ahead, _)| ahead);
            entries.extend(words(ahead).filter(|word| word.contains('@')));
            entries.push(address);
            rest = after;
        }
        entries.extend(words(rest));
    }
    entries
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ',' || c.is_whitespace())
        .map(|word| trim(word).trim_matches('"'))
        .filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Email;

    #[test]
    fn pasted_lists_read_as_clean_ones() {
        for pasted in [
            "a@example.com,b@example.com",
            " A@example.com ;\r\n b@example.com;",
            "a@example.com\tb@example.com a@example.com",
            "\"Lee, Ann\" <a@example.com>, Bo Li <b@example.com>",
            "Lee, Ann <a@example.com>; b@example.com",
            "a@example.com, Li, Bo <b@example.com>",
        ] {
            let read = TextList::Pasted(pasted.to_owned()).parse(Email::parse).unwrap();
            assert_eq!(
                read.iter().map(Email::as_str).collect::<Vec<_>>(),
                ["a@example.com", "b@example.com"],
                "{pasted}"
            );
        }
    }

    #[test]
    fn a_bad_entry_is_named() {
        let cause = TextList::Pasted("a@example.com, oops".to_owned()).parse(Email::parse).unwrap_err();
        assert!(cause.contains("\"oops\""), "{cause}");
    }
}
