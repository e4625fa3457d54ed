//! Cropping and scaling down. Nothing is ever scaled up.

use image::{RgbaImage, imageops};
use pic_scale::{ImageStore, ImageStoreMut, ResamplingFunction, Scaler};

use crate::document::Size;
use crate::{Failure, Order, limits};

/// Which part of a page is kept, and how large it becomes.
pub struct Plan {
    source: Size,
    /// Around the middle.
    kept: Size,
    pub target: Size,
}

impl Plan {
    pub fn new(source: Size, order: &Order) -> Self {
        let variant = &order.variant;
        let (width, height) = (variant.width.filter(|&n| n > 0), variant.height.filter(|&n| n > 0));
        let (kept, target) =
            if let (true, Some(shape)) = (variant.crop, width.or(height).zip(height.or(width))) {
                let kept = scaled(shape, ratio(source.0, shape.0).min(ratio(source.1, shape.1)));
                (kept, (kept.0.min(shape.0), kept.1.min(shape.1)))
            } else {
                let room = |most: Option<u32>, actual| most.map_or(1.0, |most| ratio(most, actual).min(1.0));
                (source, scaled(source, room(width, source.0).min(room(height, source.1))))
            };
        Self { source, kept, target: within(within_limits(target), order.most_pixels.unwrap_or(u64::MAX)) }
    }

    /// The size of the whole page at which the kept part needs no scaling.
    pub fn whole(&self) -> Size {
        in_proportion(self.source, self.target, self.kept)
    }

    /// `pixels` are the whole page, at any size.
    pub fn apply(&self, mut pixels: RgbaImage) -> Result<RgbaImage, Failure> {
        let kept = in_proportion(self.kept, pixels.dimensions(), self.source);
        if kept != pixels.dimensions() {
            let (left, top) = ((pixels.width() - kept.0) / 2, (pixels.height() - kept.1) / 2);
            pixels = imageops::crop_imm(&pixels, left, top, kept.0, kept.1).to_image();
        }
        if self.target == kept { Ok(pixels) } else { shrink(pixels, self.target) }
    }
}

/// The largest size of this shape that a picture may have.
pub fn within_limits(size: Size) -> Size {
    within(size, limits::PICTURE_PIXELS)
}

fn within(size: Size, most_pixels: u64) -> Size {
    let by_area = (most_pixels as f64 / (f64::from(size.0) * f64::from(size.1))).sqrt();
    let factor = by_area.min(ratio(limits::PICTURE_SIDE, size.0.max(size.1))).min(1.0);
    let side = |pixels: u32| ((f64::from(pixels) * factor) as u32).max(1);
    (side(size.0), side(size.1))
}

pub fn scaled(size: Size, factor: f64) -> Size {
    (scaled_side(size.0, factor), scaled_side(size.1, factor))
}

/// Grows each side of `size` as that side grows from `from` to `to`.
fn in_proportion(size: Size, to: Size, from: Size) -> Size {
    (scaled_side(size.0, ratio(to.0, from.0)), scaled_side(size.1, ratio(to.1, from.1)))
}

fn scaled_side(pixels: u32, factor: f64) -> u32 {
    ((f64::from(pixels) * factor).round() as u32).max(1)
}

fn ratio(a: u32, b: u32) -> f64 {
    f64::from(a) / f64::from(b)
}

fn shrink(mut pixels: RgbaImage, target: Size) -> Result<RgbaImage, Failure> {
    // Weighting by alpha keeps the colour of invisible pixels from bleeding into their neighbours.
    scale_colors(&mut pixels, |color, alpha| (color * alpha + 127) / 255);
    // The scaler's weights are whole numbers, and too coarse for a steeper step.
    while pixels.dimensions() != target {
        let step = |side: u32, wanted: u32| wanted.max(side / 8);
        pixels = resample(&pixels, (step(pixels.width(), target.0), step(pixels.height(), target.1)))
            .ok_or(Failure::Crashed)?;
    }
    scale_colors(&mut pixels, |color, alpha| (color * 255).checked_div(alpha).unwrap_or(0));
    Ok(pixels)
}

fn resample(pixels: &RgbaImage, (width, height): Size) -> Option<RgbaImage> {
    let mut result = RgbaImage::new(width, height);
    let from = ImageStore::from_slice(pixels, pixels.width() as usize, pixels.height() as usize).ok()?;
    let mut to = ImageStoreMut::from_slice(&mut result, width as usize, height as usize).ok()?;
    let scaler = Scaler::new(ResamplingFunction::CatmullRom);
    scaler.plan_rgba_resampling(from.size(), to.size(), false).ok()?.resample(&from, &mut to).ok()?;
    Some(result)
}

fn scale_colors(pixels: &mut RgbaImage, scale: impl Fn(u32, u32) -> u32) {
    for pixel in pixels.pixels_mut().filter(|pixel| pixel[3] < 255) {
        let alpha = pixel[3].into();
        for color in &mut pixel.0[..3] {
            *color = scale((*color).into(), alpha).min(255) as u8;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Variant;

    #[test]
    fn sizes_keep_their_shape_and_never_grow() {
        let cases = [
            (Some(100), None, false, (400, 200), (100, 50)),
            (Some(100), Some(10), false, (400, 200), (20, 10)),
            (Some(u32::MAX), Some(0), false, (400, 200), (400, 200)),
            (Some(1), None, false, (400, 200), (1, 1)),
            (Some(50), Some(100), true, (100, 200), (50, 100)),
            (Some(50), None, true, (200, 200), (50, 50)),
            (Some(900), Some(900), true, (200, 200), (200, 200)),
            (None, None, true, (400, 200), (400, 200)),
        ];
        for (width, height, crop, kept, target) in cases {
            let variant = Variant { width, height, crop, ..Variant::default() };
            let plan = Plan::new((400, 200), &Order { variant, ..Order::default() });
            assert_eq!((plan.kept, plan.target), (kept, target), "{variant:?}");
        }
    }

    #[test]
    fn huge_pages_are_scaled_to_the_limits() {
        assert_eq!(within_limits((8192, 8192)), (4096, 4096));
        assert_eq!(within_limits((1, 32_766)), (1, 16_383));
    }

    #[test]
    fn invisible_colors_do_not_bleed() {
        let stripes = RgbaImage::from_fn(8, 8, |x, _| {
            if x % 2 == 0 { [255, 0, 0, 255] } else { [0, 255, 0, 0] }.into()
        });
        assert!(shrink(stripes, (2, 2)).unwrap().pixels().all(|pixel| pixel[0] > 250 && pixel[1] == 0));
    }
}
