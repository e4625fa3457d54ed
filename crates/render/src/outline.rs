//! The ways through a document: its pages, its outline and its links.

use serde::{Deserialize, Serialize};

use crate::words::Rect;

pub(crate) const MAX_HEADINGS: usize = 2_000;
pub(crate) const MAX_LEVEL: u32 = 7;
pub(crate) const MAX_LINKS: usize = 1_000;
const MAX_TITLE_CHARS: usize = 200;
const MAX_URL_BYTES: usize = 2_048;
const SCHEMES: [&str; 4] = ["http://", "https://", "mailto:", "tel:"];

/// All that a reader needs before it has a page.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// Each page's natural width and height, in pixels.
    pub sizes: Vec<(u32, u32)>,
    pub is_scalable: bool,
    pub outline: Vec<Heading>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    pub title: String,
    /// From 0.
    pub level: u32,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Place {
    /// From 1.
    pub page: u32,
    /// How far down the upright page, as a fraction.
    pub top: f32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub rect: Rect,
    pub target: Target,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Target {
    Url(String),
    Place(Place),
}

impl Layout {
    /// Holds the outline to its limits. The server does so itself, because it cannot trust its child.
    pub fn bounded(mut self) -> Self {
        let pages = 1..=self.sizes.len();
        self.outline
            .retain(|heading| heading.level <= MAX_LEVEL && pages.contains(&(heading.place.page as usize)));
        self.outline.truncate(MAX_HEADINGS);
        self.outline.iter_mut().for_each(|heading| heading.title = short_line(&heading.title));
        self
    }
}

pub(crate) fn short_line(title: &str) -> String {
    let words = title.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1).take(MAX_TITLE_CHARS).collect()
}

impl Link {
    /// Whether a page may offer it. Any other URL could run a script, or open a file or a program.
    pub fn is_safe(&self) -> bool {
        let Target::Url(url) = &self.target else { return true };
        let has =
            |scheme: &&str| url.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme));
        SCHEMES.iter().any(has) && url.len() <= MAX_URL_BYTES && !url.contains(char::is_control)
    }
}
