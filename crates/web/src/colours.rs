//! A tenant's colour as a style sheet, since the pages' policy allows no inline style.

use events::tenant::colour::Colour;
use sharelog_core::palette::{Palette, Scheme};

/// The name of the asset, which says all that is in it.
pub fn sheet_name(Colour(channels): Colour) -> String {
    format!("colours/{}.css", hex::encode(channels))
}

pub fn sheet(name: &str) -> Option<String> {
    let digits = name.strip_prefix("colours/")?.strip_suffix(".css")?;
    let colour = Colour(hex::decode(digits).ok()?.try_into().ok()?);
    let [light, dark] = [Scheme::LIGHT, Scheme::DARK].map(|scheme| variables(&Palette::new(colour, scheme)));
    Some(format!("{light}\n@media (prefers-color-scheme: dark) {{\n{dark}\n}}\n"))
}

fn variables(palette: &Palette) -> String {
    let Palette { accent, accent_hover, accent_soft, on_accent, button, button_hover, on_button } = palette;
    format!(
        ":root {{ --accent: {accent}; --accent-hover: {accent_hover}; --accent-soft: {accent_soft}; \
         --on-accent: {on_accent}; --button: {button}; --button-hover: {button_hover}; --on-button: {on_button}; }}"
    )
}
