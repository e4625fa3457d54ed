use events::tenant::colour::Colour;
use sharelog_core::palette::{Palette, Scheme};

const BASE: &str = include_str!("../../../crates/web/src/assets/base.css");

/// As WCAG 2 defines it.
fn contrast(one: Colour, other: Colour) -> f64 {
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        low if low <= 0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    };
    let [a, b] = [one, other]
        .map(|Colour([r, g, b])| 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05);
    a.max(b) / a.min(b)
}

#[test]
fn text_is_legible_with_any_colour_on_every_background() {
    for (place, scheme) in [(1, Scheme::LIGHT), (2, Scheme::DARK)] {
        let [page, surface, sunken, text, muted] =
            ["page", "surface", "sunken", "text", "muted"].map(|name| {
                let value = BASE.split(&format!("--{name}:")).nth(place).unwrap().split(';').next().unwrap();
                Colour::parse(value).unwrap().unwrap()
            });
        for colour in
            (0..512).map(|n| Colour([n >> 6, n >> 3, n].map(|level: u32| (level % 8 * 255 / 7) as u8)))
        {
            let Palette { accent, accent_hover, accent_soft, on_accent, button, button_hover, on_button } =
                Palette::new(colour, scheme);
            assert_eq!(button, colour);
            let accents = [page, surface, sunken, accent_soft, on_accent]
                .map(|other| [(accent, other), (accent_hover, other)]);
            let others =
                [(on_button, button), (on_button, button_hover), (text, accent_soft), (muted, accent_soft)];
            for (one, other) in accents.into_iter().flatten().chain(others) {
                assert!(contrast(one, other) >= 4.5, "{colour} gives {one} on {other}");
            }
        }
    }
}

#[test]
fn a_colour_is_read_as_people_type_it() {
    for typed in ["#ffcc00", " FFCC00 ", "#Fc0", "#fc0;", "rgb(255, 204, 0)", "RGB(255 204 0)", "255,204,0"] {
        assert_eq!(Colour::parse(typed), Ok(Some(Colour([255, 204, 0]))), "{typed}");
    }
    assert_eq!(Colour::parse(" "), Ok(None));
    for typed in ["#ffcc0", "#ffcc0080", "rgb(256, 0, 0)", "1, 2", "bluish", "#ｆｃ０", "red; top: 0"] {
        assert!(Colour::parse(typed).is_err(), "{typed}");
    }
}
