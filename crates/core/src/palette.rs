//! The shades of a tenant's colour. Whatever the colour, text keeps the contrast of WCAG 2's level AA.

use events::tenant::colour::Colour;

const BLACK: Colour = Colour::of(0x000000);
const WHITE: Colour = Colour::of(0xffffff);
const LEAST_CONTRAST: f64 = 4.5;

/// The backgrounds of a light or a dark page, as `base.css` has them.
#[derive(Clone, Copy)]
pub struct Scheme {
    surface: Colour,
    /// The one on which text has the least contrast.
    sunken: Colour,
    /// The direction in which text gains contrast.
    ink: Colour,
}

impl Scheme {
    pub const LIGHT: Self = Self { surface: WHITE, sunken: Colour::of(0xeef0f4), ink: BLACK };
    pub const DARK: Self = Self { surface: Colour::of(0x1a1e26), sunken: Colour::of(0x242933), ink: WHITE };
}

pub struct Palette {
    /// For links, icons and outlines: the colour, made darker or lighter as far as it must be.
    pub accent: Colour,
    pub accent_hover: Colour,
    /// A tint that goes behind the accent.
    pub accent_soft: Colour,
    pub on_accent: Colour,
    /// The colour itself.
    pub button: Colour,
    pub button_hover: Colour,
    pub on_button: Colour,
}

impl Palette {
    pub fn new(colour: Colour, Scheme { surface, sunken, ink }: Scheme) -> Self {
        let accent_soft = mix(surface, colour, 0.1);
        let is_legible = |shade: &Colour| {
            [sunken, accent_soft].iter().all(|behind| contrast(*shade, *behind) >= LEAST_CONTRAST)
        };
        let mut shades = (0..100).map(|percent| mix(colour, ink, f64::from(percent) / 100.0));
        let accent = shades.find(is_legible).unwrap_or(ink);
        let on_button = text_on(colour);
        Self {
            accent,
            accent_hover: mix(accent, ink, 0.2),
            accent_soft,
            on_accent: text_on(accent),
            button: colour,
            button_hover: mix(colour, if on_button == WHITE { BLACK } else { WHITE }, 0.2),
            on_button,
        }
    }
}

/// Where white is not enough, black always is.
fn text_on(background: Colour) -> Colour {
    if contrast(WHITE, background) >= LEAST_CONTRAST { WHITE } else { BLACK }
}

fn mix(Colour(from): Colour, Colour(to): Colour, part: f64) -> Colour {
    Colour([0, 1, 2].map(|at| (f64::from(from[at]) * (1.0 - part) + f64::from(to[at]) * part).round() as u8))
}

fn contrast(one: Colour, other: Colour) -> f64 {
    let ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
    ratio.max(1.0 / ratio)
}

fn luminance(Colour(channels): Colour) -> f64 {
    let [red, green, blue] = channels.map(|channel| match f64::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}
