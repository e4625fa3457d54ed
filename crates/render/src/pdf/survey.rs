//! Reads a page's content ahead of hayro, to learn what must be mended and what cannot be drawn.

use std::collections::{BTreeMap, HashMap, HashSet};

use hayro::hayro_interpret::InterpreterCache;
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, Name, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::{Page, Resources};
use hayro::hayro_syntax::xref::XRef;

use super::damage;
use super::fonts::{FontUse, Fonts, Substitute};
use super::layers::Layers;
use super::objects::{self, DEEPEST};
use super::probe::Probe;
use super::transparency::{Compositing, Painted, Regrouping};
use crate::Undrawable;

/// An operator that is put after the content. hayro stops at bad syntax, and then never gets there.
const END: &str = "EndOfContent";

/// A stream that has resources, or else the page.
pub type Holder = Option<ObjectIdentifier>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Category {
    ColorSpace,
    ExtGState,
    Font,
    Pattern,
    Properties,
    Shading,
    XObject,
}

pub enum Resource {
    Stored(MaybeRef<Object<'static>>),
    HiddenLayer,
}

/// What a copy of the page must do differently.
#[derive(Default)]
pub struct Findings {
    /// Whether hayro would draw the original wrongly.
    pub needs_mending: bool,
    pub has_images: bool,
    /// The resources that each stream uses. Hidden objects and visible layers are left out.
    pub resources: HashMap<Holder, BTreeMap<(Category, Vec<u8>), Resource>>,
    /// Every stream that is drawn as a form, whether or not it says that it is one.
    pub forms: HashSet<ObjectIdentifier>,
    pub groups: HashMap<ObjectIdentifier, Regrouping>,
    /// By the bytes of the font's dictionary.
    pub fonts: HashMap<&'static [u8], Substitute>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    compositing: Compositing,
    /// An index into `Survey::font_uses`.
    font: Option<usize>,
    hides_text: bool,
}

pub struct Survey<'s> {
    xref: &'static XRef,
    layers: &'s Layers<'static>,
    fonts: &'s mut Fonts,
    findings: Findings,
    /// The streams that are being read, outermost first. A resource may be found in any of them.
    scopes: Vec<(Holder, Resources<'static>)>,
    font_uses: Vec<FontUse>,
    streams: HashMap<(ObjectIdentifier, State), Painted>,
    whole_images: HashSet<ObjectIdentifier>,
}

impl<'s> Survey<'s> {
    pub fn new(page: &Page<'static>, layers: &'s Layers<'static>, fonts: &'s mut Fonts) -> Self {
        let form: Dict<'_> = objects::catalog(page.xref()).get("AcroForm").unwrap_or_default();
        let defaults = Resources::new(form.get("DR").unwrap_or_default());
        Self {
            xref: page.xref(),
            layers,
            fonts,
            findings: Findings::default(),
            scopes: vec![(None, defaults), (None, page.resources().clone())],
            font_uses: Vec::new(),
            streams: HashMap::new(),
            whole_images: HashSet::new(),
        }
    }

    /// Returns the page's operators.
    pub fn page(&mut self, page: &Page<'static>) -> Result<Vec<u8>, Undrawable> {
        let parts = match page.raw().get::<Array<'_>>("Contents") {
            Some(parts) => parts.raw_iter().collect(),
            None => Vec::from_iter(page.raw().get_raw("Contents")),
        };
        let mut content = Vec::new();
        for part in parts {
            match objects::resolve(self.xref, part) {
                Some(Object::Stream(part)) => {
                    content.extend(damage::content(&part).ok_or(Undrawable::Content)?)
                }
                Some(Object::Null(_)) => {}
                _ => return Err(Undrawable::Content),
            }
            content.push(b'\n');
        }
        self.operators(&content, State::default())?;
        Ok(content)
    }

    pub fn appearance(&mut self, form: &Stream<'static>, compositing: Compositing) -> Result<(), Undrawable> {
        self.form(form, State { compositing, ..State::default() }).map(drop)
    }

    pub fn finish(mut self) -> Result<Findings, Undrawable> {
        for font_use in &self.font_uses {
            if let Some(substitute) = self.fonts.substitute(font_use)? {
                self.findings.fonts.insert(font_use.dict.data(), substitute);
                self.findings.needs_mending = true;
            }
        }
        Ok(self.findings)
    }

    fn operators(&mut self, content: &[u8], mut state: State) -> Result<Painted, Undrawable> {
        let content = [content, b"\n", END.as_bytes()].concat();
        let mut operators = TypedIter::new(&content);
        let (mut painted, mut saved, mut hidden_sections) = (Painted::default(), Vec::new(), Vec::new());
        let mut fonts_by_name = HashMap::new();
        loop {
            let is_hidden = hidden_sections.last() == Some(&true);
            match operators.next().ok_or(Undrawable::Content)? {
                Op::Fallback(operator) if **operator == *END.as_bytes() => return Ok(painted),
                Op::SaveState(_) => saved.push(state),
                Op::RestoreState(_) => state = saved.pop().unwrap_or(state),
                Op::SetGraphicsState(op) => self.graphics_state(op.0, &mut state)?,
                Op::BeginMarkedContent(_) => hidden_sections.push(is_hidden),
                Op::BeginMarkedContentWithProperties(op) => {
                    hidden_sections.push(!self.section_shows(op.0, op.1)? || is_hidden);
                }
                Op::EndMarkedContent(_) => drop(hidden_sections.pop()),
                Op::ColorSpaceStroke(op) => drop(self.color_space(Object::Name(op.0.clone()))?),
                Op::ColorSpaceNonStroke(op) => drop(self.color_space(Object::Name(op.0.clone()))?),
                Op::StrokeColorNamed(op) => op.1.map_or(Ok(()), |name| self.pattern(name))?,
                Op::NonStrokeColorNamed(op) => op.1.map_or(Ok(()), |name| self.pattern(name))?,
                Op::TextRenderingMode(op) => state.hides_text = op.0.as_i64() == 3,
                Op::TextFont(op) => {
                    state.font = *fonts_by_name.entry(op.0.to_vec()).or_insert_with(|| self.named_font(op.0));
                }
                Op::ShowText(op) => painted.add(self.text(op.0, state, is_hidden)?),
                Op::NextLineAndShowText(op) => painted.add(self.text(op.0, state, is_hidden)?),
                Op::ShowTextWithParameters(op) => painted.add(self.text(op.2, state, is_hidden)?),
                Op::ShowTexts(op) => {
                    for text in op.0.iter().filter_map(Object::into_string) {
                        painted.add(self.text(&text, state, is_hidden)?);
                    }
                }
                _ if is_hidden => {}
                Op::XObject(op) => painted.add(self.external_object(op.0, state)?),
                Op::InlineImage(op) => {
                    self.image(op.0)?;
                    painted.add(Painted::detail(state.compositing));
                }
                Op::Shading(op) => {
                    self.shading(op.0)?;
                    painted.add(Painted::shape(state.compositing));
                }
                Op::FillPathNonZero(_)
                | Op::FillPathNonZeroCompatibility(_)
                | Op::FillPathEvenOdd(_)
                | Op::StrokePath(_)
                | Op::CloseAndStrokePath(_)
                | Op::FillAndStrokeNonZero(_)
                | Op::FillAndStrokeEvenOdd(_)
                | Op::CloseFillAndStrokeNonZero(_)
                | Op::CloseFillAndStrokeEvenOdd(_) => painted.add(Painted::shape(state.compositing)),
                _ => {}
            }
        }
    }

    /// `inherited` stands in where the stream has no resources of its own.
    fn stream(
        &mut self,
        stream: &Stream<'static>,
        inherited: Resources<'static>,
        state: State,
    ) -> Result<Painted, Undrawable> {
        if let Some(painted) = self.streams.get(&(stream.obj_id(), state)) {
            return Ok(*painted);
        }
        let content = damage::content(stream).filter(|_| self.scopes.len() < DEEPEST);
        let resources = stream.dict().get("Resources").map_or(inherited, Resources::new);
        self.scopes.push((Some(stream.obj_id()), resources));
        let painted = self.operators(&content.ok_or(Undrawable::Content)?, state)?;
        self.scopes.pop();
        self.streams.insert((stream.obj_id(), state), painted);
        Ok(painted)
    }

    fn innermost(&self) -> &(Holder, Resources<'static>) {
        self.scopes.last().expect("the page's scope is never left")
    }

    /// The resources that have this name. hayro looks only at the innermost, and other readers go on.
    fn find(&mut self, category: Category, name: &[u8]) -> Option<Resources<'static>> {
        let mut scopes = self.scopes.iter().map(|(_, resources)| resources).rev().enumerate();
        let (distance, resources) = scopes.find(|(_, it)| category.among(it).contains_key(name))?;
        self.findings.needs_mending |= distance > 0;
        Some(resources.clone())
    }

    /// Tells whether the resource is new to this stream.
    fn keep(&mut self, category: Category, name: &[u8], resource: Option<Resource>) -> bool {
        let kept = self.findings.resources.entry(self.innermost().0).or_default();
        resource.is_some_and(|resource| kept.insert((category, name.to_vec()), resource).is_none())
    }

    /// Finds a resource and keeps it, unless this stream has used it before.
    fn first_use(
        &mut self,
        category: Category,
        name: &[u8],
    ) -> Result<Option<Resources<'static>>, Undrawable> {
        let resources = self.find(category, name).ok_or(Undrawable::Content)?;
        let stored = category.among(&resources).get_raw(name).map(Resource::Stored);
        Ok(self.keep(category, name, stored).then_some(resources))
    }

    fn take(&mut self, category: Category, name: &[u8]) -> Option<(Object<'static>, Resources<'static>)> {
        let resources = self.find(category, name)?;
        self.keep(category, name, category.among(&resources).get_raw(name).map(Resource::Stored));
        Some((objects::entry(category.among(&resources), name)?, resources))
    }

    fn section_shows(&mut self, tag: &Name<'_>, properties: &Object<'_>) -> Result<bool, Undrawable> {
        let Object::Name(name) = properties else { return Ok(true) };
        if tag.as_str() != "OC" {
            self.take(Category::Properties, name);
            return Ok(true);
        }
        let Some(Resources { properties, .. }) = self.find(Category::Properties, name) else {
            return Ok(true);
        };
        self.findings.needs_mending |= !self.layers.is_plain(&properties, name);
        let shows = self.layers.shows(&properties, name)?;
        self.keep(Category::Properties, name, (!shows).then_some(Resource::HiddenLayer));
        Ok(shows)
    }

    fn graphics_state(&mut self, name: &[u8], state: &mut State) -> Result<(), Undrawable> {
        // Writers do name a state that they never define, and every reader ignores that.
        if self.find(Category::ExtGState, name).is_none() {
            return Ok(());
        }
        let Some((Object::Dict(dict), resources)) = self.take(Category::ExtGState, name) else {
            return Err(Undrawable::Content);
        };
        state.compositing.apply(&dict);
        if let Some(font) = dict.get::<Array<'_>>("Font").and_then(|font| font.iter().next()) {
            state.font = Some(self.font(font, resources, format!("{} gs", objects::spelled(name))));
        }
        if let Some(mask) = dict.get::<Dict<'_>>("SMask") {
            let form: Stream<'_> = mask.get("G").ok_or(Undrawable::Content)?;
            let group: Dict<'_> = form.dict().get("Group").unwrap_or_default();
            // hayro would leave out a mask that lacks one of these.
            self.findings.needs_mending |= !form.dict().contains_key("BBox")
                || (objects::name(&mask, "S") == "Luminosity" && !group.contains_key("CS"));
            self.findings.forms.insert(form.obj_id());
            self.stream(&form, self.innermost().1.clone(), State::default())?;
        }
        Ok(())
    }

    fn color_space<'a>(&mut self, space: Object<'a>) -> Result<Object<'a>, Undrawable> {
        let space = match space {
            Object::Name(ref name) if damage::components(&space).is_none() => {
                self.take(Category::ColorSpace, name).ok_or(Undrawable::Content)?.0
            }
            space => space,
        };
        damage::components(&space).map(|_| space).ok_or(Undrawable::Content)
    }

    fn shading(&mut self, name: &[u8]) -> Result<(), Undrawable> {
        let Some(resources) = self.first_use(Category::Shading, name)? else { return Ok(()) };
        self.require_pattern(&format!("{} sh", objects::spelled(name)), &resources)
    }

    fn pattern(&mut self, name: &[u8]) -> Result<(), Undrawable> {
        let Some(resources) = self.first_use(Category::Pattern, name)? else { return Ok(()) };
        self.require_pattern(
            &format!("/Pattern cs {} scn 0 0 1 1 re f", objects::spelled(name)),
            &resources,
        )?;
        if let Some(tile) = resources.patterns.get::<Stream<'_>>(name) {
            self.stream(&tile, Resources::new(Dict::empty()), State::default())?;
        }
        Ok(())
    }

    /// hayro paints nothing with a pattern or shading that it cannot read.
    fn require_pattern(&self, operators: &str, resources: &Resources<'static>) -> Result<(), Undrawable> {
        let probe = Probe::run(operators, resources, self.xref, &InterpreterCache::new());
        if probe.painted_a_pattern { Ok(()) } else { Err(Undrawable::Content) }
    }

    fn external_object(&mut self, name: &[u8], state: State) -> Result<Painted, Undrawable> {
        let Resources { x_objects, .. } = self.find(Category::XObject, name).ok_or(Undrawable::Content)?;
        let stream: Stream<'_> = x_objects.get(name).ok_or(Undrawable::Content)?;
        self.findings.needs_mending |= !self.layers.is_plain(stream.dict(), "OC");
        if !self.layers.shows(stream.dict(), "OC")? {
            return Ok(Painted::default());
        }
        self.keep(Category::XObject, name, x_objects.get_raw(name).map(Resource::Stored));
        match objects::name(stream.dict(), "Subtype").as_str() {
            "Form" => self.form(&stream, state),
            "Image" => {
                if self.whole_images.insert(stream.obj_id()) {
                    self.image(&stream)?;
                }
                Ok(Painted::detail(state.compositing))
            }
            // PostScript is for printers.
            "PS" => Ok(Painted::default()),
            _ => Err(Undrawable::Content),
        }
    }

    fn form(&mut self, form: &Stream<'static>, state: State) -> Result<Painted, Undrawable> {
        self.findings.needs_mending |= form.dict().get::<[f32; 4]>("BBox").is_none();
        self.findings.forms.insert(form.obj_id());
        let inherited = self.innermost().1.clone();
        let Some(group) = form.dict().get::<Dict<'_>>("Group") else {
            return self.stream(form, inherited, state);
        };
        let inside = self.stream(form, inherited, State { compositing: Compositing::default(), ..state })?;
        if group.get("K") == Some(true) && inside.may_erase_detail {
            return Err(Undrawable::Content);
        }
        let regrouping = inside.regrouping(state.compositing).filter(|_| group.get("I") != Some(true));
        if let Some(regrouping) = regrouping {
            let known = self.findings.groups.entry(form.obj_id()).or_insert(regrouping);
            *known = known.and(regrouping);
            self.findings.needs_mending = true;
        }
        Ok(inside.grouped(state.compositing, regrouping))
    }

    fn image(&mut self, image: &Stream<'_>) -> Result<(), Undrawable> {
        self.findings.has_images = true;
        let dict = image.dict();
        let space = objects::entry(dict, "ColorSpace").or_else(|| objects::entry(dict, "CS"));
        let space = space.map(|space| self.color_space(space)).transpose().map_err(|_| Undrawable::Image)?;
        let has_whole_mask = |key| match dict.get::<Object<'_>>(key) {
            Some(Object::Stream(mask)) => damage::is_whole_image(&mask, None),
            other => other.is_some() || !dict.contains_key(key),
        };
        let is_whole = damage::is_whole_image(image, space.as_ref());
        if is_whole && has_whole_mask("SMask") && has_whole_mask("Mask") {
            Ok(())
        } else {
            Err(Undrawable::Image)
        }
    }

    fn named_font(&mut self, name: &[u8]) -> Option<usize> {
        let (font, resources) = self.take(Category::Font, name)?;
        Some(self.font(font.into_dict()?, resources, format!("{} 1 Tf", objects::spelled(name))))
    }

    fn font(&mut self, dict: Dict<'static>, resources: Resources<'static>, selector: String) -> usize {
        self.font_uses.iter().position(|known| known.dict.data() == dict.data()).unwrap_or_else(|| {
            self.font_uses.push(self.fonts.start_use(dict, resources, selector));
            self.font_uses.len() - 1
        })
    }

    fn text(&mut self, codes: &[u8], state: State, is_hidden: bool) -> Result<Painted, Undrawable> {
        let is_visible = !is_hidden && !state.hides_text;
        match state.font {
            Some(font) => {
                for glyph in self.font_uses[font].show(codes, is_visible) {
                    let shared = self.font_uses[font].dict.get("Resources");
                    let inherited = shared.map_or_else(|| self.innermost().1.clone(), Resources::new);
                    self.stream(&glyph, inherited, State::default())?;
                }
            }
            // Readers show text that has no font in Helvetica, which is right only for plain letters.
            None if is_visible
                && !codes.iter().all(|code| code.is_ascii_graphic() || code.is_ascii_whitespace()) =>
            {
                return Err(Undrawable::Font);
            }
            None => {}
        }
        Ok(if is_visible { Painted::detail(state.compositing) } else { Painted::default() })
    }
}

impl Category {
    fn among<'r>(self, resources: &'r Resources<'static>) -> &'r Dict<'static> {
        match self {
            Self::ColorSpace => &resources.color_spaces,
            Self::ExtGState => &resources.ext_g_states,
            Self::Font => &resources.fonts,
            Self::Pattern => &resources.patterns,
            Self::Properties => &resources.properties,
            Self::Shading => &resources.shadings,
            Self::XObject => &resources.x_objects,
        }
    }
}
