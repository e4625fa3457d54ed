//! Appearances for comments and marks, after ISO 32000-2, 12.5.6.

use std::f64::consts::PI;

use hayro::hayro_syntax::object::{Array, Dict, Name, Object};
use hayro::kurbo::{Affine, BezPath, Circle, Ellipse, Line, Point, Rect, Shape, Vec2};

use super::lettering::{self, Lettering, Typesetter, text_of};
use super::sketch::{Color, Pen, Sketch, polygon, polyline};
use crate::Undrawable;
use crate::pdf::fonts::{Style, Typefaces};
use crate::pdf::objects;

const YELLOW: [f64; 3] = [1.0, 1.0, 0.0];
const RED: [f64; 3] = [0.8, 0.0, 0.0];
const ICON_SIZE: f64 = 24.0;
const CAPTION_SIZE: f64 = 9.0;

pub struct Markup<'m> {
    pub annotation: &'m Dict<'static>,
    pub area: Rect,
    pub form: &'m Dict<'static>,
    pub typefaces: &'m mut Typefaces,
    pub sketch: Sketch,
}

impl Markup<'_> {
    pub fn sketch(mut self, subtype: &str) -> Result<Sketch, Undrawable> {
        let pen = Pen::of(self.annotation, self.color(&[0.0]));
        let edge = self.inner_area().inset(-pen.width / 2.0);
        match subtype {
            "Square" => self.shape(&edge, &pen),
            "Circle" => self.shape(&Ellipse::from_rect(edge), &pen),
            "Polygon" => self.shape(&polygon(self.points("Vertices")?), &pen),
            "PolyLine" => self.open_line(&self.points("Vertices")?, &pen),
            "Line" => self.line(&pen)?,
            "Ink" => self.ink(Pen { is_round: true, ..pen })?,
            "Highlight" | "Underline" | "StrikeOut" | "Squiggly" | "Redact" => {
                self.quadrilaterals().into_iter().for_each(|corners| self.text_mark(subtype, corners));
            }
            "Caret" => self.caret(),
            "Text" | "FileAttachment" | "Sound" => self.icon(),
            "FreeText" => self.free_text()?,
            "Stamp" => self.stamp()?,
            "Link" if self.annotation.contains_key("Border") || self.annotation.contains_key("BS") => {
                border(&mut self.sketch, self.annotation, self.area, &pen);
            }
            _ => {}
        }
        Ok(self.sketch)
    }

    fn color(&self, usual: &[f64]) -> Color {
        Color::of(self.annotation, "C").unwrap_or_else(|| Color(usual.into()))
    }

    /// The area without the room that is left for a callout or a wavy border.
    fn inner_area(&self) -> Rect {
        let [left, bottom, right, top] = self.annotation.get::<[f64; 4]>("RD").unwrap_or_default();
        self.area.inset((-left, -bottom, -right, -top))
    }

    fn points(&self, key: &str) -> Result<Vec<Point>, Undrawable> {
        Ok(points(&self.annotation.get(key).ok_or(Undrawable::Annotation)?))
    }

    fn shape(&mut self, shape: &impl Shape, pen: &Pen) {
        self.sketch.fill(shape, &Color::of(self.annotation, "IC").unwrap_or_default());
        self.sketch.stroke(shape, pen);
    }

    fn ink(&mut self, pen: Pen) -> Result<(), Undrawable> {
        let strokes: Array<'_> = self.annotation.get("InkList").ok_or(Undrawable::Annotation)?;
        for stroke in strokes.iter().map(|stroke| points(&stroke)) {
            // The first point twice, so that a lone one leaves a dot.
            self.sketch.stroke(&polyline(stroke.first().into_iter().chain(&stroke).copied()), &pen);
        }
        Ok(())
    }

    fn line(&mut self, pen: &Pen) -> Result<(), Undrawable> {
        let [start, end] = self.points("L")?[..] else { return Err(Undrawable::Annotation) };
        let (length, number) = (start.distance(end), |key| self.annotation.get::<f64>(key).unwrap_or(0.0));
        self.sketch.transform(Affine::rotate((end - start).angle()).then_translate(start.to_vec2()));
        // A dimension line stands off from its points, on two leader lines.
        let height = number("LL");
        for x in [0.0, length].into_iter().filter(|_| height != 0.0) {
            let (from, to) = (number("LLO").copysign(height), height + number("LLE").copysign(height));
            self.sketch.stroke(&Line::new((x, from), (x, to)), pen);
        }
        self.open_line(&[Point::new(0.0, height), Point::new(length, height)], pen);
        let caption =
            text_of(self.annotation, "Contents").filter(|_| self.annotation.get("Cap") == Some(true));
        let lettering = Lettering {
            style: Style::default(),
            size: Some(CAPTION_SIZE),
            color: pen.color.clone(),
            alignment: 0.5,
        };
        let above = Rect::new(0.0, height + pen.width, length, height + pen.width + CAPTION_SIZE);
        self.typesetter(&lettering).line(&caption.unwrap_or_default(), above)
    }

    fn open_line(&mut self, points: &[Point], pen: &Pen) {
        self.sketch.stroke(&polyline(points.iter().copied()), pen);
        let endings: Vec<Name<'_>> = match self.annotation.get::<Object<'_>>("LE") {
            Some(Object::Array(both)) => both.iter().collect(),
            first => first.and_then(Object::into_name).into_iter().collect(),
        };
        let (Some(&[first, second]), Some(&[before, last])) = (points.first_chunk(), points.last_chunk())
        else {
            return;
        };
        for (ending, (tip, from)) in endings.iter().zip([(first, second), (last, before)]) {
            let size = (6.0 * pen.width).min(tip.distance(from) / 2.0);
            let place = Affine::rotate((tip - from).angle()).then_scale(size).then_translate(tip.to_vec2());
            let (outline, pen) =
                (place * line_ending(ending.as_str()), Pen::solid(pen.color.clone(), pen.width));
            match ending.as_str() {
                "OpenArrow" | "ROpenArrow" => self.sketch.stroke(&outline, &pen),
                _ => self.shape(&outline, &pen),
            }
        }
    }

    /// The corners of each marked run of text: bottom left, bottom right, top right, top left.
    fn quadrilaterals(&self) -> Vec<[Point; 4]> {
        let Rect { x0, y0, x1, y1 } = self.area;
        let whole = || [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from).into();
        let corners =
            self.points("QuadPoints").ok().filter(|corners| corners.len() >= 4).unwrap_or_else(whole);
        // The standard and Acrobat order them differently. In both, the first two run along the text.
        let order = |&[a, b, c, d]: &[Point; 4]| {
            let (c, d) = if (b - a).dot(d - c) < 0.0 { (d, c) } else { (c, d) };
            if (b - a).cross(c - a) > 0.0 { [a, b, d, c] } else { [c, d, b, a] }
        };
        corners.as_chunks().0.iter().map(order).collect()
    }

    fn text_mark(&mut self, subtype: &str, corners: [Point; 4]) {
        let [left, right, top_right, top_left] = corners;
        let height = left.distance(top_left).max(1.0);
        let across = |share: f64| Line::new(left.lerp(top_left, share), right.lerp(top_right, share));
        let pen = Pen::solid(self.color(&[0.0]), 1.0);
        match subtype {
            "Highlight" => self.sketch.fill(&polygon(corners), &self.color(&YELLOW)),
            "StrikeOut" => self.sketch.stroke(&across(0.5), &pen),
            "Underline" => self.sketch.stroke(&across(1.0 / height), &pen),
            "Squiggly" => {
                let (edges, turns) =
                    ([across(0.5 / height), across(2.5 / height)], left.distance(right) / 2.0);
                let turns = (turns as usize).clamp(1, 10_000);
                let turn = |n: usize| edges[n % 2].p0.lerp(edges[n % 2].p1, n as f64 / turns as f64);
                self.sketch.stroke(&polyline((0..=turns).map(turn)), &pen);
            }
            // A redaction that is only proposed. Its text is still on the page.
            _ => self.sketch.stroke(&polygon(corners), &Pen::solid(self.color(&RED), 1.0)),
        }
    }

    fn caret(&mut self) {
        let area @ Rect { x0, y0, x1, y1 } = self.inner_area();
        let mut outline = polyline([Point::new(x0, y0)]);
        outline.quad_to((area.center().x, y0), (area.center().x, y1));
        outline.quad_to((area.center().x, y0), (x1, y0));
        self.sketch.fill(&outline, &self.color(&[0.0]));
    }

    /// A small sheet with lines on it. The comment's text is not part of the page.
    fn icon(&mut self) {
        let size = self.area.size().min_side().clamp(ICON_SIZE / 2.0, ICON_SIZE);
        self.sketch
            .transform(Affine::scale(size).then_translate(Vec2::new(self.area.x0, self.area.y1 - size)));
        let (sheet, pen) =
            (Rect::new(0.04, 0.04, 0.96, 0.96).to_rounded_rect(0.12), Pen::solid(Color(vec![0.45]), 0.05));
        self.sketch.fill(&sheet, &self.color(&YELLOW));
        self.sketch.stroke(&sheet, &pen);
        for y in [0.3, 0.5, 0.7] {
            self.sketch.stroke(&Line::new((0.22, y), (0.78, y)), &pen);
        }
    }

    fn free_text(&mut self) -> Result<(), Undrawable> {
        let text = match text_of(self.annotation, "Contents") {
            None if self.annotation.contains_key("RC") => return Err(Undrawable::Annotation),
            text => text.unwrap_or_default(),
        };
        let appearance = self.annotation.get::<Object<'_>>("DA").and_then(Object::into_string);
        let lettering =
            Lettering::new(appearance.as_deref().unwrap_or_default(), self.annotation.get("Q"), self.form);
        let (area, pen) = (self.inner_area(), Pen::of(self.annotation, lettering.color.clone()));
        if let Ok(callout) = self.points("CL") {
            self.open_line(&callout, &Pen::solid(pen.color.clone(), pen.width.max(1.0)));
        }
        self.sketch.fill(&area, &self.color(&[]));
        self.sketch.stroke(&area.inset(-pen.width / 2.0), &pen);
        self.sketch.clip(area);
        let area = lettering::turn(&mut self.sketch, area, self.annotation.get("Rotate").unwrap_or(0));
        self.typesetter(&lettering).paragraphs(&text, area.inset(-2.0 * pen.width))
    }

    /// The stamp's name in a frame, such as NOT APPROVED for `NotApproved`.
    fn stamp(&mut self) -> Result<(), Undrawable> {
        let name = objects::name(self.annotation, "Name");
        let name =
            if name.is_empty() { "Draft" } else { name.trim_start_matches("SB").trim_start_matches("SH") };
        if !name.chars().all(char::is_alphabetic) {
            return Err(Undrawable::Annotation);
        }
        let mut words = String::new();
        for (previous, c) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
            words.extend((previous.is_lowercase() && c.is_uppercase()).then_some(' '));
            words.extend(c.to_uppercase());
        }
        let (color, margin) = (self.color(&RED), self.area.size().min_side() / 16.0);
        let frame = self.area.inset(-margin / 2.0).to_rounded_rect(2.0 * margin);
        self.sketch.stroke(&frame, &Pen::solid(color.clone(), margin));
        let style = Style { is_bold: true, ..Style::default() };
        let area = self.area.inset(-3.0 * margin);
        self.typesetter(&Lettering { style, size: None, color, alignment: 0.5 }).line(&words, area)
    }

    fn typesetter<'t>(&'t mut self, lettering: &'t Lettering) -> Typesetter<'t> {
        Typesetter { sketch: &mut self.sketch, typefaces: self.typefaces, lettering }
    }
}

/// All four sides, or only the bottom if the border's style is an underline.
pub fn border(sketch: &mut Sketch, annotation: &Dict<'_>, edge: Rect, pen: &Pen) {
    match objects::name(&annotation.get("BS").unwrap_or_default(), "S").as_str() {
        "U" => sketch.stroke(&Line::new((edge.x0, edge.y0), (edge.x1, edge.y0)), pen),
        _ => sketch.stroke(&edge, pen),
    }
}

fn points(coordinates: &Array<'_>) -> Vec<Point> {
    coordinates.iter::<(f64, f64)>().map(Point::from).collect()
}

/// One unit in size, for a line that arrives at the origin from the left.
fn line_ending(name: &str) -> BezPath {
    let corners = |corners: &[(f64, f64)]| corners.iter().copied().map(Point::from).collect::<Vec<_>>();
    let spread = (PI / 6.0).tan();
    let arrow = |back: f64| corners(&[(back, spread), (0.0, 0.0), (back, -spread)]);
    match name {
        "OpenArrow" => polyline(arrow(-1.0)),
        "ClosedArrow" => polygon(arrow(-1.0)),
        "ROpenArrow" => polyline(arrow(1.0)),
        "RClosedArrow" => polygon(arrow(1.0)),
        "Square" => Rect::new(-1.0, -0.5, 0.0, 0.5).to_path(0.001),
        "Circle" => Circle::new((-0.5, 0.0), 0.5).to_path(0.001),
        "Diamond" => polygon(corners(&[(0.0, 0.0), (-0.5, 0.5), (-1.0, 0.0), (-0.5, -0.5)])),
        "Butt" => polyline(corners(&[(0.0, 0.5), (0.0, -0.5)])),
        "Slash" => polyline(corners(&[(spread / 2.0, 0.5), (-spread / 2.0, -0.5)])),
        _ => BezPath::new(),
    }
}
