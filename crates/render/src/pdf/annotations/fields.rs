//! Appearances for the fields of a form.

use hayro::hayro_syntax::object::{Array, Dict, Object};
use hayro::kurbo::{Ellipse, Line, Rect};

use super::lettering::{self, Lettering, Typesetter, text_of};
use super::sketch::{Color, Pen, Sketch};
use crate::Undrawable;
use crate::pdf::fonts::{Family, Style, Typefaces};
use crate::pdf::objects::{self, DEEPEST};

const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const RADIO: u32 = 1 << 15;
const PUSH_BUTTON: u32 = 1 << 16;
const COMBO: u32 = 1 << 17;
const COMB: u32 = 1 << 24;

/// Between the border and the text, on the left and right.
const PADDING: f64 = 2.0;
const SELECTION: [f64; 3] = [0.6, 0.75, 0.85];

/// A widget, with the fields and the form from which it inherits.
pub struct Field<'a> {
    /// The widget first, and the form last.
    lineage: Vec<Dict<'a>>,
}

impl<'a> Field<'a> {
    pub fn new(widget: &Dict<'a>, form: &Dict<'a>) -> Self {
        let fields = std::iter::successors(Some(widget.clone()), |field| field.get("Parent"));
        Self { lineage: fields.take(DEEPEST).chain([form.clone()]).collect() }
    }

    /// Whether the form says that a stored appearance may not show the present value.
    pub fn is_stale(&self) -> bool {
        self.form().get("NeedAppearances") == Some(true) && matches!(self.name("FT").as_str(), "Tx" | "Ch")
    }

    /// The name of a button's present state.
    pub fn state(&self) -> Option<Object<'a>> {
        self.lineage[0].get("AS").or_else(|| self.holder("V").get("V"))
    }

    pub fn sketch(&self, area: Rect, typefaces: &mut Typefaces) -> Result<Sketch, Undrawable> {
        let (widget, mut sketch) = (&self.lineage[0], Sketch::default());
        let looks: Dict<'_> = widget.get("MK").unwrap_or_default();
        let area = lettering::turn(&mut sketch, area, looks.get("R").unwrap_or(0));
        let pen = Pen::of(widget, Color::of(&looks, "BC").unwrap_or_default());
        self.frame(&mut sketch, area, &pen, &Color::of(&looks, "BG").unwrap_or_default());
        let inside = area.inset(if pen.color.0.is_empty() { 0.0 } else { -pen.width });
        sketch.clip(inside);

        let appearance = self.holder("DA").get::<Object<'_>>("DA").and_then(Object::into_string);
        let quadding = self.holder("Q").get("Q");
        let mut lettering = Lettering::new(appearance.as_deref().unwrap_or_default(), quadding, self.form());
        let (kind, cells) = (self.name("FT"), self.cells());
        if kind == "Btn" || cells.is_some() {
            lettering.alignment = 0.5;
        }
        if kind == "Btn" && !self.has(PUSH_BUTTON) {
            lettering.style = Style { family: Family::ZapfDingbats, ..Style::default() };
        }
        let mut setter = Typesetter { sketch: &mut sketch, typefaces, lettering: &lettering };
        let padded = inside.inset((-PADDING, 0.0));
        match (kind.as_str(), cells) {
            ("Tx", Some(cells)) => self.comb(&mut setter, inside, cells, &pen)?,
            ("Tx", None) if self.has(MULTILINE) => setter.paragraphs(&self.text(), padded)?,
            ("Tx", None) => setter.line(&self.text(), padded)?,
            ("Ch", _) if self.has(COMBO) => setter.line(&self.chosen_label(), padded)?,
            ("Ch", _) => self.list(&mut setter, inside)?,
            ("Btn", _) if self.has(PUSH_BUTTON) => {
                setter.line(&text_of(&looks, "CA").unwrap_or_default(), padded)?
            }
            ("Btn", _) if self.state().and_then(Object::into_name).is_some_and(|it| it.as_str() != "Off") => {
                let usual = if self.has(RADIO) { b'l' } else { b'4' };
                let code = text_of(&looks, "CA").and_then(|caption| caption.bytes().next()).unwrap_or(usual);
                let mark = setter.typefaces.picture(code, lettering.style).ok_or(Undrawable::Form)?;
                setter.line(&mark, padded)?;
            }
            _ => {}
        }
        Ok(sketch)
    }

    fn frame(&self, sketch: &mut Sketch, area: Rect, pen: &Pen, background: &Color) {
        let edge = area.inset(-pen.width / 2.0);
        if self.name("FT") == "Btn" && self.has(RADIO) {
            sketch.fill(&Ellipse::from_rect(area), background);
            sketch.stroke(&Ellipse::from_rect(edge), pen);
        } else {
            sketch.fill(&area, background);
            super::markup::border(sketch, &self.lineage[0], edge, pen);
        }
    }

    fn comb(&self, setter: &mut Typesetter<'_>, area: Rect, cells: u16, pen: &Pen) -> Result<(), Undrawable> {
        let edge = |cell: u16| area.x0 + area.width() * f64::from(cell) / f64::from(cells);
        for cell in 1..cells {
            setter.sketch.stroke(&Line::new((edge(cell), area.y0), (edge(cell), area.y1)), pen);
        }
        (0..cells).zip(self.text().chars()).try_for_each(|(cell, c)| {
            setter.line(&c.to_string(), Rect::new(edge(cell), area.y0, edge(cell + 1), area.y1))
        })
    }

    fn list(&self, setter: &mut Typesetter<'_>, area: Rect) -> Result<(), Undrawable> {
        let (chosen, first) = (self.values(), self.holder("TI").get("TI").unwrap_or(0));
        for (index, (value, label)) in self.options().into_iter().skip(first).enumerate() {
            let row = setter.list_row(area, index);
            if row.y1 < area.y0 {
                break;
            }
            if chosen.contains(&value) {
                setter.sketch.fill(&row, &Color(SELECTION.into()));
            }
            setter.line(&label, row.inset((-PADDING, 0.0)))?;
        }
        Ok(())
    }

    fn cells(&self) -> Option<u16> {
        self.holder("MaxLen").get("MaxLen").filter(|cells| *cells > 0 && self.has(COMB))
    }

    fn text(&self) -> String {
        let text = self.values().concat();
        if self.has(PASSWORD) { "*".repeat(text.chars().count()) } else { text }
    }

    fn chosen_label(&self) -> String {
        let chosen = self.values().concat();
        self.options().into_iter().find(|(value, _)| *value == chosen).map_or(chosen, |(_, label)| label)
    }

    fn values(&self) -> Vec<String> {
        self.holder("V").get("V").map(texts).unwrap_or_default()
    }

    /// Each choice's value and label.
    fn options(&self) -> Vec<(String, String)> {
        let options: Array<'_> = self.holder("Opt").get("Opt").unwrap_or_default();
        options.iter().map(texts).filter_map(|it| Some((it.first()?.clone(), it.last()?.clone()))).collect()
    }

    fn has(&self, flag: u32) -> bool {
        self.holder("Ff").get::<u32>("Ff").is_some_and(|flags| flags & flag != 0)
    }

    fn name(&self, key: &str) -> String {
        objects::name(self.holder(key), key)
    }

    /// The nearest dictionary that has this entry.
    fn holder(&self, key: &str) -> &Dict<'a> {
        self.lineage.iter().find(|dict| dict.contains_key(key)).unwrap_or(self.form())
    }

    fn form(&self) -> &Dict<'a> {
        &self.lineage[self.lineage.len() - 1]
    }
}

fn texts(object: Object<'_>) -> Vec<String> {
    match object {
        Object::Array(items) => items.iter().filter_map(|item| objects::text(&item)).collect(),
        Object::Name(name) => vec![name.as_str().to_owned()],
        other => objects::text(&other).into_iter().collect(),
    }
}
