//! Sets the text of a field, a typed comment or a stamp.

use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro::hayro_syntax::object::{Dict, Number};
use hayro::kurbo::{Affine, Point, Rect};
use unicode_bidi::BidiInfo;

use super::sketch::{Color, Sketch};
use crate::Undrawable;
use crate::pdf::fonts::{EM, Glyph, Style, Typefaces};
use crate::pdf::objects;

const USUAL_SIZE: f64 = 12.0;
const SMALLEST_SIZE: f64 = 4.0;
/// The distance between lines, as a share of the size.
pub const LEADING: f64 = 1.1;
/// How far the baseline is below the middle of a line.
const BELOW_MIDDLE: f64 = 0.33;

pub struct Lettering {
    pub style: Style,
    /// `None` for the largest that fits.
    pub size: Option<f64>,
    pub color: Color,
    /// How much of a line's spare room is on its left: 0, a half or 1.
    pub alignment: f64,
}

impl Lettering {
    /// Reads a default appearance string, whose font is one of the form's.
    pub fn new(appearance: &[u8], quadding: Option<u8>, form: &Dict<'_>) -> Self {
        let alignment = f64::from(quadding.unwrap_or(0).min(2)) / 2.0;
        let mut this = Self { style: Style::default(), size: None, color: Color::black(), alignment };
        let fonts: Dict<'_> = form.get::<Dict<'_>>("DR").and_then(|it| it.get("Font")).unwrap_or_default();
        let color = |numbers: &[Number]| Color(numbers.iter().map(Number::as_f64).collect());
        let mut operators = TypedIter::new(appearance);
        while let Some(operator) = operators.next() {
            match operator {
                Op::TextFont(op) => {
                    let by_name = || Style::new(op.0.as_str(), &Dict::empty());
                    this.style = fonts.get(op.0).map_or_else(by_name, |font| Style::of(&font));
                    this.size = Some(op.1.as_f64()).filter(|size| *size > 0.0);
                }
                Op::NonStrokeColorDeviceGray(op) => this.color = color(&[op.0]),
                Op::NonStrokeColorDeviceRgb(op) => this.color = color(&[op.0, op.1, op.2]),
                Op::NonStrokeColorCmyk(op) => this.color = color(&[op.0, op.1, op.2, op.3]),
                _ => {}
            }
        }
        this
    }
}

pub struct Typesetter<'t> {
    pub sketch: &'t mut Sketch,
    pub typefaces: &'t mut Typefaces,
    pub lettering: &'t Lettering,
}

impl Typesetter<'_> {
    /// One line, halfway up the area.
    pub fn line(&mut self, text: &str, area: Rect) -> Result<(), Undrawable> {
        let text = text.replace(['\r', '\n', '\t'], " ");
        let fitting = (area.height() / LEADING).min(area.width() / self.width(&text)?);
        self.set(&text, area, self.lettering.size.unwrap_or(fitting.max(SMALLEST_SIZE)))
    }

    /// Wrapped lines, from the top of the area.
    pub fn paragraphs(&mut self, text: &str, area: Rect) -> Result<(), Undrawable> {
        let mut size = self.lettering.size.unwrap_or(USUAL_SIZE);
        let mut lines = self.wrap(text, area.width() / size)?;
        let overflows = |lines: usize, size: f64| lines as f64 * size * LEADING > area.height();
        while self.lettering.size.is_none() && size > SMALLEST_SIZE && overflows(lines.len(), size) {
            size -= 1.0;
            lines = self.wrap(text, area.width() / size)?;
        }
        lines.iter().enumerate().try_for_each(|(index, line)| self.set(line, row(area, index, size), size))
    }

    /// A line of a list.
    pub fn list_row(&self, area: Rect, index: usize) -> Rect {
        row(area, index, self.lettering.size.unwrap_or(USUAL_SIZE))
    }

    fn set(&mut self, text: &str, area: Rect, size: f64) -> Result<(), Undrawable> {
        let order = BidiInfo::new(text, None);
        let shown: String =
            order.paragraphs.iter().map(|it| order.reorder_line(it, it.range.clone())).collect();
        let codes: Vec<u16> = shown.chars().map(|c| self.code(c)).collect::<Result<_, _>>()?;
        let left = area.x0 + (area.width() - self.width(text)? * size) * self.lettering.alignment;
        let start = Point::new(left, area.center().y - size * BELOW_MIDDLE);
        self.sketch.text(&codes, start, size, &self.lettering.color);
        Ok(())
    }

    /// Breaks at spaces, and inside a word that is longer than a line. `room` is in ems.
    fn wrap(&mut self, text: &str, room: f64) -> Result<Vec<String>, Undrawable> {
        let mut lines = Vec::new();
        for paragraph in text.replace("\r\n", "\n").replace('\t', " ").split(['\r', '\n', '\u{2028}']) {
            let (mut line, mut width) = (String::new(), 0.0);
            for c in paragraph.chars() {
                let advance = self.advance(c)?;
                if c != ' ' && width + advance > room && !line.is_empty() {
                    let rest = line.split_off(line.rfind(' ').map_or(line.len(), |space| space + 1));
                    lines.push(line.trim_end().to_owned());
                    (width, line) = (self.width(&rest)?, rest);
                }
                line.push(c);
                width += advance;
            }
            lines.push(line);
        }
        Ok(lines)
    }

    /// In ems.
    fn width(&mut self, text: &str) -> Result<f64, Undrawable> {
        text.chars().map(|c| self.advance(c)).sum()
    }

    fn advance(&mut self, c: char) -> Result<f64, Undrawable> {
        let code = self.code(c)?;
        Ok(self.sketch.glyphs[usize::from(code)].width / EM)
    }

    fn code(&mut self, c: char) -> Result<u16, Undrawable> {
        let glyphs = &mut self.sketch.glyphs;
        let known = glyphs.iter().position(|glyph| glyph.text.starts_with(c));
        let code = u16::try_from(known.unwrap_or(glyphs.len())).map_err(|_| Undrawable::Font)?;
        if known.is_none() {
            let text = c.to_string();
            let shape = self.typefaces.text(&text, self.lettering.style).ok_or(Undrawable::Font)?;
            glyphs.push(Glyph {
                code: code.into(),
                cid: code,
                text,
                width: shape.advance,
                outline: shape.outline,
            });
        }
        Ok(code)
    }
}

fn row(area: Rect, index: usize, size: f64) -> Rect {
    let top = area.y1 - index as f64 * size * LEADING;
    Rect::new(area.x0, top - size * LEADING, area.x1, top)
}

/// Turns what follows about the middle of the area, anticlockwise, and returns the area as it is then seen.
pub fn turn(sketch: &mut Sketch, area: Rect, degrees: i32) -> Rect {
    sketch.transform(Affine::rotate_about(f64::from(degrees).to_radians(), area.center()));
    if degrees % 180 == 0 {
        area
    } else {
        Rect::from_center_size(area.center(), (area.height(), area.width()))
    }
}

pub fn text_of(dict: &Dict<'_>, key: &str) -> Option<String> {
    objects::text(&dict.get(key)?)
}
