//! Comments, marks and form fields, which lie on top of a page.
//!
//! hayro draws only those that bring their own appearance, and ignores their layers. So all of them are
//! written to a second page, which is drawn over the first.

mod fields;
mod lettering;
mod markup;
mod sketch;

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax;
use hayro::hayro_syntax::object::{self, Array, Dict, Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, Rect};
use lopdf::dictionary;

use self::fields::Field;
use self::markup::Markup;
use self::sketch::Sketch;
use super::copy::PageCopy;
use super::fonts::{Fonts, Typefaces};
use super::frame::Frame;
use super::layers::Layers;
use super::objects;
use super::survey::{Findings, Survey};
use super::transparency::{BlendMode, Compositing};
use crate::{Failure, Undrawable};

const HIDDEN: u32 = 1 << 1;
const NO_ROTATE: u32 = 1 << 4;
const NO_VIEW: u32 = 1 << 5;

pub struct Annotations {
    marks: Vec<Mark>,
    pub findings: Findings,
}

struct Mark {
    appearance: Appearance,
    placement: Affine,
    blend_mode: BlendMode,
    opacity: f64,
}

enum Appearance {
    Stored(Stream<'static>),
    Sketched(Sketch),
}

impl Annotations {
    /// `None` if the page has none that show.
    pub fn of(
        page: &Page<'static>,
        layers: &Layers<'static>,
        fonts: &mut Fonts,
    ) -> Result<Option<Self>, Undrawable> {
        let Some(list) = page.raw().get::<Array<'_>>("Annots") else { return Ok(None) };
        let form = objects::catalog(page.xref()).get("AcroForm").unwrap_or_default();
        let mut marks = Vec::new();
        for annotation in list.raw_iter().filter_map(|item| objects::resolve(page.xref(), item)?.into_dict())
        {
            marks.extend(Mark::new(&annotation, &form, &Frame::of(page), layers, &mut fonts.typefaces)?);
        }
        if marks.is_empty() {
            return Ok(None);
        }
        let mut survey = Survey::new(page, layers, fonts);
        for mark in &marks {
            if let Appearance::Stored(form) = &mark.appearance {
                survey.appearance(form, Compositing::blending(mark.blend_mode))?;
            }
        }
        Ok(Some(Self { marks, findings: survey.finish()? }))
    }

    /// A page that holds nothing else.
    pub fn into_page(self, original: &Page<'static>) -> Result<hayro_syntax::Pdf, Failure> {
        let mut copy = PageCopy::new(original.xref(), &self.findings);
        let (mut forms, mut states, mut operators) = (dictionary! {}, dictionary! {}, String::new());
        for (index, Mark { appearance, placement, blend_mode, opacity }) in self.marks.into_iter().enumerate()
        {
            let form = match appearance {
                Appearance::Stored(form) => copy.reference(form.obj_id()),
                Appearance::Sketched(sketch) => {
                    let form = sketch.write(&mut copy);
                    copy.add(form)
                }
            };
            let name = format!("Mark{index}");
            operators += &format!("q {} cm /{name} gs /{name} Do Q\n", sketch::list(&placement.as_coeffs()));
            states.set(name.clone(), dictionary! { "BM" => blend_mode.name(), "ca" => opacity });
            forms.set(name, form);
        }
        let resources = dictionary! { "XObject" => forms, "ExtGState" => states };
        copy.finish(&Frame::of(original), operators.into(), resources)
    }
}

impl Mark {
    fn new(
        annotation: &Dict<'static>,
        form: &Dict<'static>,
        frame: &Frame,
        layers: &Layers<'static>,
        typefaces: &mut Typefaces,
    ) -> Result<Option<Self>, Undrawable> {
        let (subtype, flags) =
            (objects::name(annotation, "Subtype"), annotation.get::<u32>("F").unwrap_or(0));
        if flags & (HIDDEN | NO_VIEW) != 0 || subtype == "Popup" || !layers.shows(annotation, "OC")? {
            return Ok(None);
        }
        let Some(area) = annotation.get::<object::Rect>("Rect").map(|area| area.to_kurbo()) else {
            return if matches!(subtype.as_str(), "Link" | "Widget") {
                Ok(None)
            } else {
                Err(Undrawable::Annotation)
            };
        };
        let turn = if flags & NO_ROTATE == 0 { 0.0 } else { f64::from(frame.rotation).to_radians() };
        let upright = Affine::rotate_about(turn, (area.x0, area.y1));
        let blend_mode = BlendMode::of(annotation);

        let field = Field::new(annotation, form);
        let appearances: Dict<'_> = annotation.get("AP").unwrap_or_default();
        let is_lost = |dict: &Dict<'_>, key| dict.contains_key(key) && dict.get::<Object<'_>>(key).is_none();
        let stored = match appearances.get::<Object<'_>>("N") {
            _ if subtype == "Widget" && field.is_stale() => None,
            _ if is_lost(annotation, "AP") || is_lost(&appearances, "N") => {
                return Err(Undrawable::Annotation);
            }
            Some(Object::Stream(stored)) => Some(stored),
            Some(Object::Dict(states)) => {
                let state = field.state().and_then(Object::into_name).filter(|it| states.contains_key(it));
                match state.map_or_else(|| states.get("Off"), |state| states.get(state)) {
                    None => return Ok(None),
                    stored => stored,
                }
            }
            _ => None,
        };
        if let Some(stored) = stored {
            let placement = fitted(&stored, area).filter(|_| layers.shows(stored.dict(), "OC") != Ok(false));
            // A stored appearance has the annotation's opacity in it already.
            return Ok(placement.map(|placement| Self {
                appearance: Appearance::Stored(stored),
                placement: upright * placement,
                blend_mode: blend_mode.unwrap_or_default(),
                opacity: 1.0,
            }));
        }
        let sketch = match subtype.as_str() {
            "Widget" => field.sketch(area, typefaces)?,
            _ => Markup { annotation, area, form, typefaces, sketch: Sketch::default() }.sketch(&subtype)?,
        };
        let usual_mode = if subtype == "Highlight" { BlendMode::MULTIPLY } else { BlendMode::NORMAL };
        Ok((!sketch.is_empty()).then(|| Self {
            appearance: Appearance::Sketched(sketch),
            placement: upright,
            blend_mode: blend_mode.unwrap_or(usual_mode),
            opacity: annotation.get::<f64>("CA").unwrap_or(1.0).clamp(0.0, 1.0),
        }))
    }
}

/// Scales a form onto an area, unless one of them is empty, as for a signature that is not meant to show.
fn fitted(form: &Stream<'_>, area: Rect) -> Option<Affine> {
    let Some(bounds) = form.dict().get::<object::Rect>("BBox") else {
        return Some(Affine::translate(area.origin().to_vec2()));
    };
    let matrix = form.dict().get("Matrix").map(Affine::new).unwrap_or_default();
    let bounds = matrix.transform_rect_bbox(bounds.to_kurbo());
    (bounds.area() > 0.0 && area.area() > 0.0).then(|| {
        Affine::translate(-bounds.origin().to_vec2())
            .then_scale_non_uniform(area.width() / bounds.width(), area.height() / bounds.height())
            .then_translate(area.origin().to_vec2())
    })
}

/// Whether the pages are only a notice that asks for Adobe's reader, which lays out the real form from XML.
pub fn is_dynamic_form(catalog: &Dict<'_>) -> bool {
    let form: Dict<'_> = catalog.get("AcroForm").unwrap_or_default();
    let has_fields = form.get::<Array<'_>>("Fields").is_some_and(|fields| fields.raw_iter().next().is_some());
    form.contains_key("XFA") && catalog.get("NeedsRendering").unwrap_or(!has_fields)
}
