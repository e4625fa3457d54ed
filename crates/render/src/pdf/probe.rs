//! Asks hayro what it makes of a resource, by having it interpret a few operators that use it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro::hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps, InterpreterCache,
    InterpreterSettings, InterpreterWarning, Paint, SoftMask, interpret,
};
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::page::Resources;
use hayro::hayro_syntax::xref::XRef;
use hayro::kurbo::{Affine, BezPath, Rect};

#[derive(Default)]
pub struct Probe {
    /// Each with its transform.
    pub glyphs: Vec<(OutlineGlyph, Affine)>,
    pub painted_a_pattern: bool,
    pub rejected_a_font: bool,
    /// This shows only the first time that a cache meets the font.
    pub substituted_a_font: bool,
}

impl Probe {
    pub fn run<'a>(
        operators: &str,
        resources: &Resources<'a>,
        xref: &'a XRef,
        cache: &InterpreterCache<'a>,
    ) -> Self {
        let [rejected, substituted] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        let (on_warning, on_query) = (Arc::clone(&rejected), Arc::clone(&substituted));
        let resolve = InterpreterSettings::default().font_resolver;
        let settings = InterpreterSettings {
            warning_sink: Arc::new(move |warning| {
                on_warning
                    .fetch_or(matches!(warning, InterpreterWarning::UnsupportedFont), Ordering::Relaxed);
            }),
            font_resolver: Arc::new(move |query| {
                on_query.store(true, Ordering::Relaxed);
                resolve(query)
            }),
            ..InterpreterSettings::default()
        };
        let everywhere = Rect::new(-1e6, -1e6, 1e6, 1e6);
        let mut context = Context::new(Affine::IDENTITY, everywhere, cache, xref, settings);
        let mut probe = Self::default();
        interpret(TypedIter::new(operators.as_bytes()), resources, &mut context, &mut probe);
        probe.rejected_a_font = rejected.load(Ordering::Relaxed);
        probe.substituted_a_font = substituted.load(Ordering::Relaxed);
        probe
    }
}

impl<'a> Device<'a> for Probe {
    fn draw_path(&mut self, _: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        self.painted_a_pattern |= matches!(props.paint, Paint::Pattern(_));
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, _: DrawProps<'a>, _: &DrawMode) {
        for placed in run.glyphs() {
            if let Glyph::Outline(glyph) = &**placed {
                self.glyphs.push((glyph.clone(), placed.transform()));
            }
        }
    }

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn pop_clip(&mut self) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_transparency_group(&mut self) {}
}
