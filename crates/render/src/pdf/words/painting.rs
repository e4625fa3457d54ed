//! What a page paints, and in which order: its characters, what may cover them, and lines that may strike them.

use hayro::hayro_interpret::font::{Glyph, GlyphRun, PositionedGlyph};
use hayro::hayro_interpret::hayro_cmap::{BfString, WritingMode};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps, LumaData, Paint,
    SoftMask,
};
use hayro::hayro_syntax::object::Dict;
use hayro::kurbo::{
    self, Affine, BezPath, Line, PathEl, PathSeg, Point, Rect, Shape, Size, Stroke, StrokeOpts, Vec2,
};

use crate::pdf::objects;

const MAX_CHARACTERS: usize = 100_000;
const MAX_RULES: usize = 5_000;
/// A glyph's own space has this many units to the em.
const EM: f64 = 1_000.0;
const DESCENT: f64 = -220.0;
const ASCENT: f64 = 860.0;
/// Where a line through the text runs, in ems above the baseline.
const STRIKE_HEIGHT: std::ops::Range<f64> = 0.12..0.55;
/// What is thinner than so many points is a line, and covers nothing.
const THIN: f64 = 2.5;
const OPAQUE: f32 = 0.95;
/// A longer `ActualText` is no spelling of a few glyphs. It could say what the page does not.
const MAX_ACTUAL_CHARS: usize = 12;
/// How far back the first copy of a character that is painted twice is looked for.
const REPEAT_DISTANCE: usize = 200;

/// One glyph. All lengths are in points, on the upright page.
pub struct Character {
    /// Empty if the font does not say.
    pub text: String,
    /// It spells part of the text of the character before.
    pub is_continuation: bool,
    pub origin: Point,
    /// The way in which its line runs, with a length of 1.
    pub direction: Vec2,
    pub advance: f64,
    /// Of the em.
    pub size: f64,
    /// As high as a line, and as wide as the advance.
    pub bounds: Rect,
    pub ink: Ink,
    /// Outside the page or the clip.
    pub is_clipped: bool,
    /// Spread over its ink.
    probes: [Point; 5],
    /// How many covers were painted before it.
    depth: usize,
}

pub enum Ink {
    /// A space.
    None,
    /// A pattern has no colour.
    Filled { outline: BezPath, color: Option<[u8; 3]> },
    /// It is stroked, or its font is of Type 3.
    Unknown,
    /// As in the text layer of a scan.
    Invisible { outline: BezPath },
}

/// Something that hides what was painted before it.
struct Cover {
    bounds: Rect,
    body: Body,
}

enum Body {
    Path(ClipPath),
    /// `to_pixels` leads from the page to the image.
    Image {
        to_pixels: Affine,
        size: Size,
        opacity: Opacity,
    },
}

enum Opacity {
    Full,
    Masked(LumaData),
    /// A stencil, or a blended image. Only the drawn page can tell what it hides.
    Unknown,
}

pub struct Painting {
    pub page: Size,
    pub characters: Vec<Character>,
    covers: Vec<Cover>,
    /// Straight lines, each with the number of covers before it.
    rules: Vec<(Line, usize)>,
    clips: Vec<ClipPath>,
    /// For each open group, whether it is opaque.
    groups: Vec<bool>,
    /// For each open marked sequence, its first character and its `ActualText`.
    spans: Vec<(usize, Option<String>)>,
}

impl Painting {
    pub fn new(page: Size) -> Self {
        let (characters, covers, rules) = Default::default();
        Self { page, characters, covers, rules, clips: Vec::new(), groups: Vec::new(), spans: Vec::new() }
    }

    /// Whether most of a character lies under what was painted later.
    pub fn covers(&self, character: &Character) -> bool {
        is_most(character.probes.map(|probe| self.is_covered(probe, character.depth)))
    }

    /// Whether the topmost thing there is an image, and no patch on a much larger one.
    pub fn has_scan_at(&self, character: &Character) -> bool {
        let mut there = self.covers.iter().rev().filter(|cover| cover.reaches(character.probes[0]));
        let is_image = |cover: &&Cover| matches!(cover.body, Body::Image { .. });
        let Some(top) = there.next().filter(is_image) else { return false };
        let is_patch = matches!(top.body, Body::Image { opacity: Opacity::Full | Opacity::Masked(_), .. })
            && there.filter(is_image).any(|below| below.bounds.area() > 2.0 * top.bounds.area());
        !is_patch
    }

    pub fn strikes(&self, character: &Character) -> bool {
        let (along, up) = (character.direction, Vec2::new(character.direction.y, -character.direction.x));
        self.rules.iter().any(|(rule, depth)| {
            let ends = [rule.p0, rule.p1].map(|end| end - character.origin);
            let [from, to] = ends.map(|end| end.dot(along) - character.advance / 2.0);
            let middle = || character.origin + along * character.advance / 2.0 + up * ends[0].dot(up);
            from * to < 0.0
                && ends.iter().all(|end| STRIKE_HEIGHT.contains(&(end.dot(up) / character.size)))
                && !self.is_covered(middle(), *depth)
        })
    }

    fn is_covered(&self, point: Point, depth: usize) -> bool {
        self.covers[depth..].iter().any(|cover| cover.hides(point))
    }

    fn is_opaque(&self, mask: Option<&SoftMask>, blend_mode: BlendMode) -> bool {
        mask.is_none() && blend_mode == BlendMode::Normal && self.groups.iter().all(|is_opaque| *is_opaque)
    }

    fn add_cover(&mut self, bounds: Rect, body: Body) {
        let bounds =
            self.clips.iter().fold(bounds, |bounds, clip| bounds.intersect(clip.path.bounding_box()));
        // Within a clip that is no rectangle, its bounds would claim too much.
        let is_exact = self.clips.iter().all(|clip| is_rectangle(&clip.path));
        if bounds.size().min_side() >= THIN && (is_exact || matches!(body, Body::Image { .. })) {
            self.covers.push(Cover { bounds, body });
        }
    }

    fn add_rule(&mut self, line: Line) {
        let run = line.p1 - line.p0;
        let is_straight = run.x.abs().min(run.y.abs()) < run.hypot() / 20.0;
        let is_within_clips = self.clips.iter().all(|clip| is_inside(clip, line.midpoint()));
        if is_straight && is_within_clips && self.rules.len() < MAX_RULES {
            self.rules.push((line, self.covers.len()));
        }
    }

    /// A character that is painted twice, for a bold face or an outline, is read once.
    fn add_character(&mut self, character: Character) {
        let is_repeated = |earlier: &&mut Character| {
            (earlier.origin - character.origin).hypot() < character.size / 12.0
                && earlier.depth == character.depth
                && earlier.text == character.text
                && !earlier.is_clipped
                && !character.is_clipped
        };
        let has_room = self.characters.len() < MAX_CHARACTERS;
        match self.characters.iter_mut().rev().take(REPEAT_DISTANCE).find(is_repeated) {
            Some(_) if matches!(character.ink, Ink::Invisible { .. }) => {}
            Some(earlier) => earlier.ink = character.ink,
            None if has_room => self.characters.push(character),
            None => {}
        }
    }
}

impl<'a> Device<'a> for Painting {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let color = solid(&props.paint).filter(|_| props.blend_mode == BlendMode::Normal);
        // The glyphs of a substitute font are each stretched to their advance, which itself is not.
        let stretch = |glyph: &PositionedGlyph| glyph.transform().determinant();
        let is_stretched = run.glyphs().windows(2).any(|pair| stretch(&pair[0]) != stretch(&pair[1]));
        for glyph in run.glyphs() {
            let place = props.transform * glyph.transform();
            let [a, b, c, d, ..] = place.as_coeffs();
            let (right, up) = (Vec2::new(a, b), Vec2::new(c, d));
            if !place.is_finite() || !place.determinant().is_normal() {
                continue;
            }
            let text = match glyph.as_unicode() {
                Some(BfString::Char(character)) => character.to_string(),
                Some(BfString::String(text)) => text,
                None => String::new(),
            };
            let (outline, width) = match &**glyph {
                Glyph::Outline(glyph) => (Some(place * glyph.outline()), glyph.advance_width()),
                Glyph::Type3(glyph) => (None, glyph.advance_width()),
            };
            let width = width.map_or(EM / 2.0, f64::from)
                * if is_stretched { up.hypot() / right.hypot() } else { 1.0 };
            let (width, origin, step) = match run.writing_mode() {
                WritingMode::Horizontal => (width, place * Point::ZERO, right * width),
                WritingMode::Vertical => (EM, place * Point::new(0.0, ASCENT), -up * EM),
            };
            let inked = match outline.as_ref().filter(|outline| !outline.is_empty()) {
                Some(outline) => outline.control_box(),
                None => place.transform_rect_bbox(Rect::new(0.0, 0.0, width, EM * 0.6)),
            };
            let ink = match (outline, mode) {
                _ if !text.is_empty() && text.trim().is_empty() => Ink::None,
                (outline, DrawMode::Invisible) => Ink::Invisible { outline: outline.unwrap_or_default() },
                (Some(outline), _) if outline.is_empty() && text.is_empty() => Ink::None,
                (Some(outline), DrawMode::Fill(_)) => {
                    Ink::Filled { outline, color: color.map(|[red, green, blue, _]| [red, green, blue]) }
                }
                _ => Ink::Unknown,
            };
            let probes = [(0.0, 0.0), (-0.3, -0.3), (0.3, -0.3), (-0.3, 0.3), (0.3, 0.3)]
                .map(|(x, y)| inked.center() + Vec2::new(x * inked.width(), y * inked.height()));
            let is_outside = |probe| {
                !self.page.to_rect().contains(probe) || self.clips.iter().any(|clip| !is_inside(clip, probe))
            };
            self.add_character(Character {
                text,
                is_continuation: false,
                origin,
                direction: if run.writing_mode() == WritingMode::Vertical { -up } else { right }.normalize(),
                advance: step.hypot(),
                size: up.hypot() * EM,
                bounds: place.transform_rect_bbox(Rect::new(0.0, DESCENT, width, ASCENT)),
                ink,
                is_clipped: is_most(probes.map(is_outside)),
                probes,
                depth: self.covers.len(),
            });
        }
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        let Some([red, green, blue, alpha @ 1..=255]) = solid(&props.paint) else { return };
        let is_opaque =
            f32::from(alpha) >= OPAQUE * 255.0 && self.is_opaque(props.soft_mask.as_ref(), props.blend_mode);
        let is_white = [red, green, blue] == [255; 3];
        let path = props.transform * path;
        if let DrawMode::Fill(fill) | DrawMode::FillAndStroke(fill, _) = mode {
            let bounds = path.bounding_box();
            if bounds.size().min_side() >= THIN && is_opaque {
                self.add_cover(bounds, Body::Path(area(&path, *fill)));
            } else if bounds.height() < THIN && !is_white {
                self.add_rule(Line::new((bounds.x0, bounds.center().y), (bounds.x1, bounds.center().y)));
            } else if bounds.width() < THIN && !is_white {
                self.add_rule(Line::new((bounds.center().x, bounds.y0), (bounds.center().x, bounds.y1)));
            }
        }
        if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
            let width = f64::from(stroke.line_width) * props.transform.determinant().abs().sqrt();
            if width < 2.0 * THIN && !is_white {
                let straight = |segment| if let PathSeg::Line(line) = segment { Some(line) } else { None };
                path.segments().filter_map(straight).for_each(|line| self.add_rule(line));
            } else if width >= 2.0 * THIN && is_opaque && stroke.dash_array.is_empty() {
                let style = Stroke::new(width).with_caps(stroke.line_cap);
                let path = kurbo::stroke(&path, &style, &StrokeOpts::default(), 0.25);
                self.add_cover(path.bounding_box(), Body::Path(ClipPath { path, fill: FillRule::NonZero }));
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let size = Size::new(image.width().into(), image.height().into());
        let mut opacity = Opacity::Unknown;
        if let Image::Raster(raster) = &image
            && self.is_opaque(props.soft_mask.as_ref(), props.blend_mode)
        {
            opacity = Opacity::Full;
            if ["SMask", "Mask", "SMaskInData"].iter().any(|key| raster.stream().dict().contains_key(key)) {
                raster.with_rgba(|_, alpha| opacity = alpha.map_or(Opacity::Full, Opacity::Masked), None);
            }
        }
        let bounds = props.transform.transform_rect_bbox(size.to_rect());
        self.add_cover(bounds, Body::Image { to_pixels: props.transform.inverse(), size, opacity });
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clips.push(area(&clip.path, clip.fill));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(&mut self, opacity: f32, mask: Option<SoftMask<'a>>, blend_mode: BlendMode) {
        self.groups.push(opacity >= OPAQUE && self.is_opaque(mask.as_ref(), blend_mode));
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }

    fn begin_marked_content(&mut self, _: &[u8], properties: Option<&Dict<'_>>) {
        let actual = properties.and_then(|properties| objects::text(&properties.get("ActualText")?));
        let actual = actual.filter(|text| text.chars().count() <= MAX_ACTUAL_CHARS);
        self.spans.push((self.characters.len(), actual));
    }

    fn end_marked_content(&mut self) {
        if let Some((start, Some(actual))) = self.spans.pop()
            && let Some((first, others)) = self.characters[start..].split_first_mut()
        {
            first.text = actual;
            others.iter_mut().for_each(|other| other.is_continuation = true);
        }
    }
}

impl Cover {
    fn hides(&self, point: Point) -> bool {
        self.reaches(point) && !matches!(self.body, Body::Image { opacity: Opacity::Unknown, .. })
    }

    fn reaches(&self, point: Point) -> bool {
        if !self.bounds.contains(point) {
            return false;
        }
        match &self.body {
            Body::Path(path) => is_inside(path, point),
            Body::Image { to_pixels, size, opacity } => {
                let pixel = *to_pixels * point;
                let is_solid = |mask: &LumaData| {
                    let x = (pixel.x / size.width * f64::from(mask.width)) as usize;
                    let y = (pixel.y / size.height * f64::from(mask.height)) as usize;
                    mask.data
                        .get(y * mask.width as usize + x)
                        .is_some_and(|&alpha| f32::from(alpha) >= OPAQUE * 255.0)
                };
                size.to_rect().contains(pixel)
                    && if let Opacity::Masked(mask) = opacity { is_solid(mask) } else { true }
            }
        }
    }
}

fn solid(paint: &Paint) -> Option<[u8; 4]> {
    match paint {
        Paint::Color(color) => Some(color.to_rgba().to_rgba8()),
        Paint::Pattern(_) => None,
    }
}

/// A fill or a clip closes what its path leaves open.
fn area(path: &BezPath, fill: FillRule) -> ClipPath {
    let subpaths = path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    let closed = subpaths.filter(|subpath| matches!(subpath[0], PathEl::MoveTo(_)));
    ClipPath {
        path: closed.flat_map(|subpath| subpath.iter().copied().chain([PathEl::ClosePath])).collect(),
        fill,
    }
}

fn is_inside(area: &ClipPath, point: Point) -> bool {
    let winding = area.path.winding(point);
    if area.fill == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 }
}

fn is_rectangle(path: &BezPath) -> bool {
    path.area().abs() >= 0.98 * path.bounding_box().area()
}

fn is_most(probes: [bool; 5]) -> bool {
    probes.iter().filter(|&&probe| probe).count() >= 3
}
