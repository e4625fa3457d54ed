//! hayro draws every transparency group on a clear backdrop, and knows no knockout. This finds where that shows.

use hayro::hayro_syntax::object::{Dict, Name, Object};

/// An index into [`BlendMode::NAMES`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct BlendMode(usize);

impl BlendMode {
    pub const NORMAL: Self = Self(0);
    pub const MULTIPLY: Self = Self(1);
    #[rustfmt::skip]
    const NAMES: [&str; 16] = [
        "Normal", "Multiply", "Screen", "Overlay", "Darken", "Lighten", "ColorDodge", "ColorBurn",
        "HardLight", "SoftLight", "Difference", "Exclusion", "Hue", "Saturation", "Color", "Luminosity",
    ];

    /// The mode that a graphics state or an annotation sets.
    pub fn of(dict: &Dict<'_>) -> Option<Self> {
        let known = |name: Name<'_>| Self::NAMES.iter().position(|known| *known == name.as_str());
        let index = match dict.get::<Object<'_>>("BM")? {
            Object::Array(choices) => choices.iter().find_map(known),
            choice => choice.into_name().and_then(known),
        };
        Some(index.map_or(Self::NORMAL, Self))
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.0]
    }
}

/// How the graphics state combines new paint with what is there.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Compositing {
    blend_mode: BlendMode,
    fills_thinly: bool,
    strokes_thinly: bool,
    is_masked: bool,
}

impl Compositing {
    pub fn blending(blend_mode: BlendMode) -> Self {
        Self { blend_mode, ..Self::default() }
    }

    pub fn apply(&mut self, state: &Dict<'_>) {
        self.blend_mode = BlendMode::of(state).unwrap_or(self.blend_mode);
        self.fills_thinly = state.get::<f32>("ca").map_or(self.fills_thinly, |alpha| alpha < 1.0);
        self.strokes_thinly = state.get::<f32>("CA").map_or(self.strokes_thinly, |alpha| alpha < 1.0);
        if state.contains_key("SMask") {
            self.is_masked = state.get::<Dict<'_>>("SMask").is_some();
        }
    }
}

/// A summary of what a content stream paints.
#[derive(Clone, Copy, Default)]
pub struct Painted {
    /// One bit for each blend mode.
    blend_modes: u16,
    /// Text or an image.
    has_detail: bool,
    is_translucent: bool,
    /// Translucent paint follows the detail. In a knockout group it would erase it.
    pub may_erase_detail: bool,
}

impl Painted {
    pub fn shape(compositing: Compositing) -> Self {
        let is_translucent = compositing != Compositing::default();
        Self { blend_modes: 1 << compositing.blend_mode.0, is_translucent, ..Self::default() }
    }

    pub fn detail(compositing: Compositing) -> Self {
        Self { has_detail: true, ..Self::shape(compositing) }
    }

    pub fn add(&mut self, later: Self) {
        self.may_erase_detail |= later.may_erase_detail || (self.has_detail && later.is_translucent);
        self.blend_modes |= later.blend_modes;
        self.has_detail |= later.has_detail;
        self.is_translucent |= later.is_translucent;
    }

    /// How to make a non-isolated group with this content blend with the page, if it has to.
    pub fn regrouping(self, outside: Compositing) -> Option<Regrouping> {
        let is_uniform = self.blend_modes.is_power_of_two() && outside.blend_mode == BlendMode::NORMAL;
        (self.blend_modes > 1).then(|| Regrouping {
            can_dissolve: outside == Compositing::default(),
            blend_as_one: is_uniform.then_some(BlendMode(self.blend_modes.trailing_zeros() as usize)),
        })
    }

    /// This content, as the one object that its group makes of it.
    pub fn grouped(self, outside: Compositing, regrouping: Option<Regrouping>) -> Self {
        let whole = Self::shape(outside);
        Self {
            blend_modes: if regrouping.is_some() { self.blend_modes } else { whole.blend_modes },
            has_detail: self.has_detail,
            is_translucent: self.is_translucent || whole.is_translucent,
            may_erase_detail: false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Regrouping {
    /// The group is drawn at full strength, so its content can as well go straight onto the page.
    pub can_dissolve: bool,
    /// All of its content has this mode, so the group as a whole can have it.
    pub blend_as_one: Option<BlendMode>,
}

impl Regrouping {
    /// What suits both uses of one group.
    pub fn and(self, other: Self) -> Self {
        let blend_as_one = self.blend_as_one.and(other.blend_as_one);
        Self { can_dissolve: self.can_dissolve && other.can_dissolve, blend_as_one }
    }
}
