//! Everything that decides how one picture looks.

use serde::{Deserialize, Serialize};

use crate::{Format, Rendition, Variant};

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Order {
    /// Counted from 1.
    pub page: u32,
    pub variant: Variant,
    /// The resolution of a page that is not made of pixels, before the variant scales it down.
    pub dpi: Option<u32>,
    /// Where the variant names no format, takes the one that needs the fewest bytes.
    pub compact: bool,
    /// Scales the picture down to this many pixels.
    pub most_pixels: Option<u64>,
    pub watermark: Option<Watermark>,
}

/// Text to draw across a picture.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Watermark {
    pub text: String,
    pub strength: Strength,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strength {
    Light,
    #[default]
    Medium,
    Strong,
}

impl Strength {
    pub fn opacity(self) -> f32 {
        match self {
            Self::Light => 0.1,
            Self::Medium => 0.17,
            Self::Strong => 0.32,
        }
    }
}

impl Order {
    /// Every frame of an animation gets the watermark, so one canvas cannot stand for it.
    pub fn may_move(&self) -> bool {
        self.variant.format == Some(Format::Gif)
    }
}

impl From<Rendition> for Order {
    fn from(Rendition { page, variant, watermark }: Rendition) -> Self {
        let watermark = watermark.map(|text| Watermark { text, strength: Strength::default() });
        Self { page, variant, dpi: None, compact: false, most_pixels: None, watermark }
    }
}

impl Default for Order {
    fn default() -> Self {
        Rendition::default().into()
    }
}
