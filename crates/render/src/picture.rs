//! From a page to the picture that was ordered.

use image::RgbaImage;

use crate::animation::Animation;
use crate::document::{Document, NATURAL_DPI, Size};
use crate::resize::{self, Plan};
use crate::{Canvas, Failure, Format, Order, filter, limits};

pub fn render(document: &dyn Document, order: &Order) -> Result<(Format, Vec<u8>), Failure> {
    if let Some(animation) = document.frames().and_then(|file| Animation::open(file, order))
        && let Some(gif) = animation.draw()?
    {
        return Ok((Format::Gif, gif));
    }
    draw(document, order)?.finish(order.watermark.as_ref())
}

/// Does all that is the same for every visitor.
pub fn draw(document: &dyn Document, order: &Order) -> Result<Canvas, Failure> {
    let index = document.index_of(order.page)?;
    let plan = Plan::new(full_size(document, index, order), order);
    let page = document.draw(index, plan.whole())?;
    let pixels = adjust(page.pixels, &plan, page.color_profile.as_deref(), order)?;
    Ok(match order.variant.format {
        None if order.compact => Canvas::compact(pixels),
        format => Canvas::new(pixels, format.unwrap_or(page.format)),
    })
}

fn full_size(document: &dyn Document, index: usize, order: &Order) -> Size {
    let size = document.size(index);
    if !document.is_scalable() {
        return size;
    }
    let dpi = order.dpi.unwrap_or(NATURAL_DPI).clamp(1, limits::DPI);
    resize::within_limits(resize::scaled(size, f64::from(dpi) / f64::from(NATURAL_DPI)))
}

/// Gives a page, or a frame of an animation, its size and colours.
pub fn adjust(
    pixels: RgbaImage,
    plan: &Plan,
    color_profile: Option<&[u8]>,
    order: &Order,
) -> Result<RgbaImage, Failure> {
    let mut pixels = plan.apply(pixels)?;
    if let Some(profile) = color_profile {
        filter::convert_to_srgb(&mut pixels, profile);
    }
    if let Some(filter) = order.variant.filter {
        filter::apply(&mut pixels, filter);
    }
    // A GIF's pixel is either opaque or clear. The watermark comes after, or it would be cleared too.
    if order.variant.format == Some(Format::Gif) {
        pixels.pixels_mut().filter(|pixel| pixel[3] < 128).for_each(|pixel| pixel.0 = [0; 4]);
    }
    Ok(pixels)
}
