//! An animated GIF, drawn again as one. Only one frame at a time is in memory.

use std::io::Cursor;
use std::time::{Duration, Instant};

use image::codecs::gif::{GifDecoder, GifEncoder, Repeat};
use image::{AnimationDecoder, Frame, ImageDecoder};

use crate::canvas::GIF_SPEED;
use crate::resize::Plan;
use crate::watermark::Marker;
use crate::{Failure, Order, limits, picture};

/// Leaves time to draw the first frame instead, before the process is killed.
const PATIENCE: Duration = Duration::from_secs(limits::CPU_SECONDS / 2);

pub struct Animation<'a> {
    file: &'a [u8],
    order: &'a Order,
    plan: Plan,
    frames: usize,
    repeat: Repeat,
}

impl<'a> Animation<'a> {
    /// `None` unless a GIF of several frames is wanted as a GIF, and is within the limits. It decodes no pixels.
    pub fn open(file: &'a [u8], order: &'a Order) -> Option<Self> {
        if !order.may_move() || order.page != 1 {
            return None;
        }
        let mut options = gif::DecodeOptions::new();
        options.skip_frame_decoding(true);
        let mut decoder = options.read_info(file).ok()?;
        let area = |(width, height): (u32, u32)| u64::from(width) * u64::from(height);
        let canvas =
            Some((decoder.width().into(), decoder.height().into())).filter(|size| area(*size) > 0)?;
        let (mut frames, mut largest) = (0, area(canvas));
        while frames <= limits::FRAMES
            && let Ok(Some(frame)) = decoder.next_frame_info()
        {
            frames += 1;
            // A frame may claim to be larger than its canvas, and is decoded whole.
            largest = largest.max(area((frame.width.into(), frame.height.into())));
        }
        let plan = Plan::new(canvas, order);
        let fits = (2..=limits::FRAMES).contains(&frames)
            && largest <= limits::PICTURE_PIXELS
            && frames * largest <= limits::ANIMATION_SOURCE_PIXELS
            && frames * area(plan.target) <= limits::ANIMATION_PIXELS;
        // The `image` crate would report an animation that plays once as endless.
        let repeat = match decoder.repeat() {
            gif::Repeat::Finite(times) => Repeat::Finite(times),
            gif::Repeat::Infinite => Repeat::Infinite,
        };
        fits.then_some(Self { file, order, plan, frames: frames as usize, repeat })
    }

    /// As in a browser, a damaged frame ends the animation. `None` if it takes too long.
    pub fn draw(&self) -> Result<Option<Vec<u8>>, Failure> {
        let start = Instant::now();
        let mut decoder = GifDecoder::new(Cursor::new(self.file))?;
        let color_profile = decoder.icc_profile().ok().flatten();
        let marker = self.order.watermark.as_ref().map(|watermark| Marker::new(watermark, self.plan.target));
        let mut frames = decoder.into_frames().take(self.frames);
        let first = frames.next().ok_or(Failure::Unreadable)??;

        let mut out = Vec::new();
        let mut encoder = GifEncoder::new_with_speed(&mut out, GIF_SPEED);
        encoder.set_repeat(self.repeat)?;
        for frame in [first].into_iter().chain(frames.map_while(Result::ok)) {
            if start.elapsed() > PATIENCE {
                return Ok(None);
            }
            let delay = frame.delay();
            let mut pixels =
                picture::adjust(frame.into_buffer(), &self.plan, color_profile.as_deref(), self.order)?;
            if let Some(marker) = &marker {
                marker.apply(pixels.as_chunks_mut::<4>().0);
            }
            encoder.encode_frame(Frame::from_parts(pixels, 0, 0, delay))?;
        }
        drop(encoder);
        Ok(Some(out))
    }
}
