use serde::{Deserialize, Serialize};

use crate::input;

/// A language of the pages and emails that recipients get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    En,
    De,
    Fr,
    Es,
    Ja,
}

impl Language {
    pub const ALL: [Self; 5] = [Self::En, Self::De, Self::Fr, Self::Es, Self::Ja];

    pub fn tag(self) -> &'static str {
        match self {
            Self::En => "en",
            Self::De => "de",
            Self::Fr => "fr",
            Self::Es => "es",
            Self::Ja => "ja",
        }
    }

    /// Its name in English, and in the language itself.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::En => ["English", "English"],
            Self::De => ["German", "Deutsch"],
            Self::Fr => ["French", "Français"],
            Self::Es => ["Spanish", "Español"],
            Self::Ja => ["Japanese", "日本語"],
        }
    }

    /// Reads a tag or a name. `None` if the text is blank.
    pub fn parse(text: &str) -> Result<Option<Self>, String> {
        let Some(text) = input::line(text, 50)? else { return Ok(None) };
        let is_named =
            |language: &Self| language.names().map(str::to_lowercase).contains(&text.to_lowercase());
        let found = Self::of_tag(&text).or_else(|| Self::ALL.into_iter().find(is_named));
        found.map(Some).ok_or_else(|| format!("must be one of {}", Self::ALL.map(Self::tag).join(", ")))
    }

    /// Takes any region's form, such as `de-CH` or `fr_CA`.
    pub fn of_tag(tag: &str) -> Option<Self> {
        let primary = tag.trim().split(['-', '_']).next()?;
        Self::ALL.into_iter().find(|language| language.tag().eq_ignore_ascii_case(primary))
    }
}
