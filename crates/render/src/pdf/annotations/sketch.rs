//! Writes the operators of an appearance that the file lacks.

use hayro::hayro_syntax::object::{Array, Dict, Object};
use hayro::kurbo::{Affine, BezPath, CubicBez, PathEl, Point, QuadBez, Rect, Shape};
use lopdf::{Stream, dictionary};

use crate::pdf::copy::{self, EVERYWHERE, PageCopy};
use crate::pdf::fonts::{Encoding, Glyph, Substitute};
use crate::pdf::objects;

/// Grey, RGB or CMYK. Any other number of components is no paint at all.
#[derive(Clone, Default)]
pub struct Color(pub Vec<f64>);

impl Color {
    pub fn black() -> Self {
        Self(vec![0.0])
    }

    pub fn of(dict: &Dict<'_>, key: &str) -> Option<Self> {
        objects::numbers(dict, key).map(Self)
    }

    /// The operator that sets it for filling. In capitals, it sets it for stroking.
    fn operator(&self) -> Option<String> {
        let name = match self.0.len() {
            1 => "g",
            3 => "rg",
            4 => "k",
            _ => return None,
        };
        Some(format!("{} {name}", list(&self.0)))
    }
}

#[derive(Clone, Default)]
pub struct Pen {
    pub color: Color,
    pub width: f64,
    pub dashes: Vec<f64>,
    pub is_round: bool,
}

impl Pen {
    pub fn solid(color: Color, width: f64) -> Self {
        Self { color, width, ..Self::default() }
    }

    /// The pen of an annotation's border style, or else of its border array.
    pub fn of(annotation: &Dict<'_>, color: Color) -> Self {
        let (width, dashes) = match annotation.get::<Dict<'_>>("BS") {
            Some(style) => {
                let dashes = objects::numbers(&style, "D").unwrap_or(vec![3.0]);
                (style.get("W"), (objects::name(&style, "S") == "D").then_some(dashes))
            }
            None => {
                let border: Array<'_> = annotation.get("Border").unwrap_or_default();
                let dashes = border.iter().nth(3).and_then(Object::into_array);
                (border.iter().nth(2), dashes.map(|dashes| dashes.iter().collect()))
            }
        };
        let dashes = dashes.filter(|dashes| dashes.iter().sum::<f64>() > 0.0).unwrap_or_default();
        Self { color, width: width.unwrap_or(1.0), dashes, is_round: false }
    }
}

#[derive(Default)]
pub struct Sketch {
    operators: String,
    /// The font of its text. A glyph's code is its place here.
    pub glyphs: Vec<Glyph>,
    is_inked: bool,
}

impl Sketch {
    pub fn is_empty(&self) -> bool {
        !self.is_inked
    }

    pub fn fill(&mut self, shape: &impl Shape, color: &Color) {
        if let Some(color) = color.operator() {
            self.paint(&format!("{color} {} f", path(shape)));
        }
    }

    pub fn stroke(&mut self, shape: &impl Shape, pen: &Pen) {
        if let Some(color) = pen.color.operator().filter(|_| pen.width > 0.0) {
            let (color, dashes, round) = (color.to_uppercase(), list(&pen.dashes), u8::from(pen.is_round));
            self.paint(&format!(
                "{color} {} w [{dashes}] 0 d {round} J {round} j {} S",
                pen.width,
                path(shape)
            ));
        }
    }

    pub fn text(&mut self, codes: &[u16], start: Point, size: f64, color: &Color) {
        if let Some(color) = color.operator().filter(|_| !codes.is_empty()) {
            let codes: String = codes.iter().map(|code| format!("{code:04x}")).collect();
            self.paint(&format!(
                "{color} BT /Text {size} Tf {} Td <{codes}> Tj ET",
                list(&[start.x, start.y])
            ));
        }
    }

    /// Confines all that follows.
    pub fn clip(&mut self, area: Rect) {
        self.operators += &format!("{} W n\n", path(&area));
    }

    /// Applies to all that follows.
    pub fn transform(&mut self, transform: Affine) {
        self.operators += &format!("{} cm\n", list(&transform.as_coeffs()));
    }

    /// A group, so that a translucent sketch is no darker where its parts overlap.
    pub fn write(self, copy: &mut PageCopy<'_>) -> Stream {
        let mut fonts = dictionary! {};
        if !self.glyphs.is_empty() {
            fonts.set("Text", copy.font(&Substitute { encoding: Encoding::TwoBytes, glyphs: self.glyphs }));
        }
        let mut form = copy::form(EVERYWHERE, dictionary! { "Font" => fonts }, &self.operators);
        form.dict.set("Group", dictionary! { "S" => "Transparency" });
        form
    }

    fn paint(&mut self, operators: &str) {
        self.operators += operators;
        self.operators.push('\n');
        self.is_inked = true;
    }
}

pub fn list(numbers: &[f64]) -> String {
    let finite = |number: &f64| format!("{:.5}", if number.is_finite() { *number } else { 0.0 });
    numbers.iter().map(finite).collect::<Vec<_>>().join(" ")
}

pub fn polyline(points: impl IntoIterator<Item = Point>) -> BezPath {
    let step = |(index, point)| if index == 0 { PathEl::MoveTo(point) } else { PathEl::LineTo(point) };
    points.into_iter().enumerate().map(step).collect()
}

pub fn polygon(points: impl IntoIterator<Item = Point>) -> BezPath {
    let mut outline = polyline(points);
    if !outline.elements().is_empty() {
        outline.close_path();
    }
    outline
}

fn path(shape: &impl Shape) -> String {
    let mut pen = Point::ZERO;
    let operator = |element: PathEl| {
        let curve =
            |CubicBez { p1, p2, p3, .. }| format!("{} c ", list(&[p1.x, p1.y, p2.x, p2.y, p3.x, p3.y]));
        let operator = match element {
            PathEl::MoveTo(to) => format!("{} m ", list(&[to.x, to.y])),
            PathEl::LineTo(to) => format!("{} l ", list(&[to.x, to.y])),
            PathEl::QuadTo(control, to) => curve(QuadBez::new(pen, control, to).raise()),
            PathEl::CurveTo(first, second, to) => curve(CubicBez::new(pen, first, second, to)),
            PathEl::ClosePath => "h ".into(),
        };
        pen = element.end_point().unwrap_or(pen);
        operator
    };
    shape.path_elements(0.05).map(operator).collect()
}
