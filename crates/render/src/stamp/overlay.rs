//! The watermark as PDF objects: the outlines of its text, which need no font, and a form for each shape of page.

use hayro::kurbo::{Affine, BezPath, PathEl, Point, QuadBez};
use lopdf::{Document, Object, ObjectId, Stream, dictionary};

use crate::typeset::Line;
use crate::watermark::{self, Layout, SLANT_DEGREES};
use crate::{Failure, Watermark};

/// A page is laid out as a picture of this many pixels. So neither its size nor its `UserUnit` matters.
const LAYOUT_PIXELS: f64 = 2e6;
/// The longest side of that picture, however narrow the page is.
const LAYOUT_SIDE: f64 = 16_000.0;

/// The part of a page that a viewer shows, and how it turns it.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    /// Left, bottom, right and top.
    pub visible: [f64; 4],
    /// Clockwise.
    pub quarter_turns: u8,
}

#[derive(Clone)]
pub struct Form {
    pub id: ObjectId,
    /// Among a page's resources.
    pub name: String,
}

pub struct Overlay {
    line: Line,
    resources: ObjectId,
    /// Tells this stamp's names from those of an earlier one.
    checksum: u32,
    forms: Vec<(Frame, Form)>,
}

impl Overlay {
    pub fn new(pdf: &mut Document, watermark: &Watermark) -> Result<Self, Failure> {
        let line = watermark::line_of(watermark);
        // Middle grey shows on light and on dark content. It is half as far from white as black is.
        let faint = dictionary! { "ca" => 2.0 * watermark.strength.opacity() };
        let entries = dictionary! {
            "Type" => "XObject", "Subtype" => "Form",
            "BBox" => [-1.0, -1.0, line.length_in_ems() + 1.0, 2.0].map(Object::from).to_vec(),
            "Resources" => dictionary! { "ExtGState" => dictionary! { "Faint" => faint } },
        };
        let mut text =
            Stream::new(entries, format!("/Faint gs 0.5 g\n{}f\n", traced(&line.outline())).into());
        text.compress()?;
        let text = pdf.add_object(text);
        let resources = pdf.add_object(dictionary! { "XObject" => dictionary! { "Text" => text } });
        let mut checksum = flate2::Crc::new();
        checksum.update(watermark.text.as_bytes());
        Ok(Self { line, resources, checksum: checksum.sum(), forms: Vec::new() })
    }

    pub fn form_for(&mut self, pdf: &mut Document, frame: Frame) -> Form {
        if let Some((_, form)) = self.forms.iter().find(|(known, _)| *known == frame) {
            return form.clone();
        }
        let entries = dictionary! {
            "Type" => "XObject", "Subtype" => "Form", "Resources" => self.resources,
            "BBox" => frame.visible.map(Object::from).to_vec(),
        };
        let id = pdf.add_object(Stream::new(entries, self.drawing(frame).into()));
        let form = Form { id, name: format!("Stamp{:08x}-{}", self.checksum, id.0) };
        self.forms.push((frame, form.clone()));
        form
    }

    /// Draws in the pixels of an upright picture of the page, from its top left corner.
    fn drawing(&self, Frame { visible: [left, bottom, right, top], quarter_turns }: Frame) -> String {
        let (across, up) = (right - left, top - bottom);
        let pixel = (across * up / LAYOUT_PIXELS).sqrt().max(across.max(up) / LAYOUT_SIDE);
        let ((width, height), upright) = match quarter_turns {
            0 => ((across, up), [pixel, 0.0, 0.0, -pixel, left, top]),
            1 => ((up, across), [0.0, pixel, pixel, 0.0, left, bottom]),
            2 => ((across, up), [-pixel, 0.0, 0.0, pixel, right, bottom]),
            _ => ((up, across), [0.0, -pixel, -pixel, 0.0, right, top]),
        };
        let Layout { em, places } =
            Layout::new(&self.line, ((width / pixel) as u32, (height / pixel) as u32));
        let slanted = Affine::rotate(-f64::from(SLANT_DEGREES).to_radians())
            * Affine::scale(f64::from(em))
            * Affine::FLIP_Y
            * Affine::translate((-f64::from(self.line.length_in_ems()) / 2.0, -0.3));
        let copy = |(x, y): (i32, i32)| {
            let placed = slanted.then_translate((f64::from(x), f64::from(y)).into());
            format!("q {} cm /Text Do Q\n", written(&placed.as_coeffs()))
        };
        let copies: String = places.into_iter().map(copy).collect();
        format!("{} cm\n{copies}", written(&upright))
    }
}

/// PDF has no quadratic curves.
fn traced(path: &BezPath) -> String {
    let (mut instructions, mut last) = (String::new(), Point::ZERO);
    for element in path.iter() {
        let (points, operator) = match element {
            PathEl::MoveTo(to) => (vec![to], 'm'),
            PathEl::LineTo(to) => (vec![to], 'l'),
            PathEl::QuadTo(control, to) => {
                let cubic = QuadBez::new(last, control, to).raise();
                (vec![cubic.p1, cubic.p2, to], 'c')
            }
            PathEl::CurveTo(first, second, to) => (vec![first, second, to], 'c'),
            PathEl::ClosePath => (Vec::new(), 'h'),
        };
        last = element.end_point().unwrap_or(last);
        let numbers: Vec<_> = points.iter().flat_map(|point| [point.x, point.y]).collect();
        instructions += &format!("{} {operator}\n", written(&numbers));
    }
    instructions
}

fn written(numbers: &[f64]) -> String {
    numbers.iter().map(|number| format!("{number:.4}")).collect::<Vec<_>>().join(" ")
}
