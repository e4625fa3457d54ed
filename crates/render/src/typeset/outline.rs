//! A line as curves, for formats that are not made of pixels.

use hayro::kurbo::{Affine, BezPath};
use skrifa::GlyphId;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::DrawSettings;
use skrifa::outline::pen::PathElement;

use super::{Glyph, Line};

impl Line {
    /// In ems, to the right and upwards from the left end of the baseline.
    pub fn outline(&self) -> BezPath {
        self.glyphs.iter().filter_map(outline_of).flatten().collect()
    }
}

fn outline_of(&Glyph { font, id, left, rise, stretch }: &Glyph) -> Option<BezPath> {
    let (mut elements, mut path) = (Vec::new(), BezPath::new());
    let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
    font.outlines.get(GlyphId::new(id))?.draw(settings, &mut elements).ok()?;
    for element in elements {
        match element {
            PathElement::MoveTo { x, y } => path.move_to((x, y)),
            PathElement::LineTo { x, y } => path.line_to((x, y)),
            PathElement::QuadTo { cx0, cy0, x, y } => path.quad_to((cx0, cy0), (x, y)),
            PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                path.curve_to((cx0, cy0), (cx1, cy1), (x, y))
            }
            PathElement::Close => path.close_path(),
        }
    }
    let unit = 1.0 / font.units_per_em;
    Some(Affine::new([unit * stretch, 0.0, 0.0, unit, left, rise].map(f64::from)) * path)
}
