//! What an image's samples mean.

use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

use crate::Failure;

/// Takes an image's rows from the top down, with a byte for each sample.
pub type EachRow<'a> = &'a mut dyn FnMut(&Colors, &[u8]) -> Result<(), Failure>;

pub struct Colors {
    pub space: Space,
    pub alpha: Alpha,
    /// The samples of a pixel: those of the space, then any alpha, then any that are not shown.
    pub channels: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alpha {
    Opaque,
    Straight,
    Premultiplied,
}

pub enum Space {
    /// The 256 colours of a palette, or the shades of grey.
    Indexed(Vec<[u8; 3]>),
    /// The profile is applied later, when scaling has left fewer pixels.
    Rgb { profile: Option<Vec<u8>> },
    /// Amounts of ink, and the way to sRGB if the image has a profile.
    Cmyk(Option<Arc<Transform8BitExecutor>>),
    /// CIE L*a*b* under D50, with signed a and b.
    Lab,
}

impl Space {
    pub fn grey(profile: Option<&[u8]>, zero_is_white: bool) -> Self {
        let shades: Vec<u8> = (0..=255).map(|shade| if zero_is_white { !shade } else { shade }).collect();
        let mut colors = vec![[0; 3]; 256];
        let transform = to_srgb(profile, DataColorSpace::Gray, Layout::Gray, Layout::Rgb);
        if transform.is_none_or(|it| it.transform(&shades, colors.as_flattened_mut()).is_err()) {
            colors = shades.into_iter().map(|shade| [shade; 3]).collect();
        }
        Self::Indexed(colors)
    }

    pub fn cmyk(profile: Option<&[u8]>) -> Self {
        // To moxcms, `Rgba` is any four channels.
        Self::Cmyk(to_srgb(profile, DataColorSpace::Cmyk, Layout::Rgba, Layout::Rgb))
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Indexed(_) => 1,
            Self::Rgb { .. } | Self::Lab => 3,
            Self::Cmyk(_) => 4,
        }
    }
}

impl Colors {
    pub fn new(space: Space, alpha: Alpha) -> Self {
        Self { channels: space.channels() + usize::from(alpha != Alpha::Opaque), space, alpha }
    }

    pub fn has_alpha(&self) -> bool {
        self.alpha != Alpha::Opaque
    }

    pub fn rgb_profile(self) -> Option<Vec<u8>> {
        if let Space::Rgb { profile } = self.space { profile } else { None }
    }

    pub fn to_rgba(&self, samples: &[u8], row: &mut [[u8; 4]]) -> Result<(), Failure> {
        let straight;
        let samples = match self.alpha {
            Alpha::Premultiplied => {
                straight = self.straightened(samples);
                &straight
            }
            _ => samples,
        };
        let pixels = samples.chunks_exact(self.channels);
        match &self.space {
            Space::Indexed(colors) => fill(row, pixels.clone().map(|pixel| colors[usize::from(pixel[0])])),
            Space::Rgb { .. } => fill(row, pixels.clone().map(|pixel| [pixel[0], pixel[1], pixel[2]])),
            Space::Lab => fill(row, pixels.clone().map(lab_to_srgb)),
            Space::Cmyk(None) => fill(row, pixels.clone().map(plain_inks_to_rgb)),
            Space::Cmyk(Some(transform)) => {
                let inks: Vec<u8> = pixels.clone().flat_map(|pixel| &pixel[..4]).copied().collect();
                let mut colors = vec![[0; 3]; row.len()];
                transform.transform(&inks, colors.as_flattened_mut()).or(Err(Failure::Unreadable))?;
                fill(row, colors.into_iter());
            }
        }
        if self.has_alpha() {
            let alpha = self.space.channels();
            row.iter_mut().zip(pixels).for_each(|(rgba, pixel)| rgba[3] = pixel[alpha]);
        }
        Ok(())
    }

    fn straightened(&self, samples: &[u8]) -> Vec<u8> {
        let mut samples = samples.to_vec();
        for pixel in samples.chunks_exact_mut(self.channels) {
            let (colors, rest) = pixel.split_at_mut(self.space.channels());
            for color in colors {
                *color = (u32::from(*color) * 255).checked_div(rest[0].into()).unwrap_or(0).min(255) as u8;
            }
        }
        samples
    }
}

fn fill(row: &mut [[u8; 4]], colors: impl Iterator<Item = [u8; 3]>) {
    row.iter_mut().zip(colors).for_each(|(pixel, [red, green, blue])| *pixel = [red, green, blue, 255]);
}

/// A profile that cannot be used is ignored, as viewers do.
fn to_srgb(
    profile: Option<&[u8]>,
    space: DataColorSpace,
    from: Layout,
    to: Layout,
) -> Option<Arc<Transform8BitExecutor>> {
    let profile = ColorProfile::new_from_slice(profile?).ok().filter(|it| it.color_space == space)?;
    profile.create_transform_8bit(from, &ColorProfile::new_srgb(), to, TransformOptions::default()).ok()
}

fn plain_inks_to_rgb(inks: &[u8]) -> [u8; 3] {
    [0, 1, 2].map(|ink| ((u32::from(!inks[ink]) * u32::from(!inks[3]) + 127) / 255) as u8)
}

/// By ITU-R BT.601. The differences are centred on 0.
pub fn ycbcr_to_rgb(luma: f32, blue: f32, red: f32) -> [u8; 3] {
    [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
        .map(|it| (it + 0.5) as u8)
}

fn lab_to_srgb(lab: &[u8]) -> [u8; 3] {
    const D50: [f32; 3] = [0.9642, 1.0, 0.8251];
    const FROM_XYZ: [[f32; 3]; 3] =
        [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.229, 1.4052]];
    let y = (f32::from(lab[0]) / 2.55 + 16.0) / 116.0;
    let roots = [y + f32::from(lab[1].cast_signed()) / 500.0, y, y - f32::from(lab[2].cast_signed()) / 200.0];
    let xyz = roots.map(|root| if root > 6.0 / 29.0 { root.powi(3) } else { (root - 4.0 / 29.0) * 0.128_42 });
    FROM_XYZ.map(|weights| {
        let light: f32 = (0..3).map(|axis| weights[axis] * xyz[axis] * D50[axis]).sum();
        let encoded = if light > 0.003_130_8 { 1.055 * light.powf(1.0 / 2.4) - 0.055 } else { 12.92 * light };
        (encoded * 255.0 + 0.5) as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grey_follows_its_profile() {
        let shown = |profile: &[u8]| {
            let (colors, mut row) = (Colors::new(Space::grey(Some(profile), false), Alpha::Opaque), [[0; 4]]);
            colors.to_rgba(&[55], &mut row).unwrap();
            row[0][0]
        };
        assert!(shown(&ColorProfile::new_gray_with_gamma(1.0).encode().unwrap()).abs_diff(128) < 2);
        assert_eq!(shown(b"no profile"), 55);
    }
}
