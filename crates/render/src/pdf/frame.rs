//! The part of a page that is shown, and which way up.

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::page::{Page, Rotation};
use hayro::kurbo::Rect;

/// What readers take for a page that has no area.
const LETTER: Rect = Rect::new(0.0, 0.0, 612.0, 792.0);

pub struct Frame {
    pub area: Rect,
    /// Clockwise, in degrees.
    pub rotation: u16,
    /// How many points a unit of the page is. Drawings too large for the format use more than one.
    pub unit: f64,
}

impl Frame {
    pub fn of(page: &Page<'_>) -> Self {
        let boxes = [page.intersected_crop_box(), page.media_box()].map(|area| area.to_kurbo());
        Self {
            area: boxes
                .into_iter()
                .find(|area| area.width() >= 1.0 && area.height() >= 1.0)
                .unwrap_or(LETTER),
            rotation: match page.rotation() {
                Rotation::None => 0,
                Rotation::Horizontal => 90,
                Rotation::Flipped => 180,
                Rotation::FlippedHorizontal => 270,
            },
            unit: page.raw().get("UserUnit").filter(|unit| *unit > 0.0).unwrap_or(1.0),
        }
    }

    /// The upright page's width and height, in its units.
    pub fn size(&self) -> (f64, f64) {
        let (width, height) = self.area.size().into();
        if self.rotation.is_multiple_of(180) { (width, height) } else { (height, width) }
    }
}
