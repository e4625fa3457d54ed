//! Files made for the tests.

use std::io::Cursor;

use image::codecs::gif::{GifDecoder, GifEncoder, Repeat};
use image::{AnimationDecoder, Delay, DynamicImage, Frame, ImageFormat, RgbImage, RgbaImage};

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const PLACE: &[u8] = b"Harbour Street";

/// 300 by 100 pixels: a red, a green and a blue square.
pub fn flag(format: ImageFormat) -> Vec<u8> {
    encode(RgbImage::from_fn(300, 100, |x, _| [RED, GREEN, BLUE][x as usize / 100].into()), format)
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut out = Cursor::new(Vec::new());
    image.into().write_to(&mut out, format).unwrap();
    out.into_inner()
}

/// A GIF with a frame of each colour. The first lasts 100 ms, the second 200, and so on.
pub fn animation((width, height): (u32, u32), colors: &[[u8; 4]], repeat: Repeat) -> Vec<u8> {
    let mut out = Vec::new();
    let mut encoder = GifEncoder::new(&mut out);
    encoder.set_repeat(repeat).unwrap();
    for (number, color) in (1..).zip(colors) {
        let pixels = RgbaImage::from_pixel(width, height, (*color).into());
        encoder
            .encode_frame(Frame::from_parts(pixels, 0, 0, Delay::from_numer_denom_ms(100 * number, 1)))
            .unwrap();
    }
    drop(encoder);
    out
}

pub fn frames_of(gif: &[u8]) -> Vec<Frame> {
    GifDecoder::new(Cursor::new(gif)).unwrap().into_frames().collect_frames().unwrap()
}

/// The flag as a phone saves it: to be turned clockwise, and with [`PLACE`] in its GPS data.
pub fn phone_photo() -> Vec<u8> {
    let field = |tag: u16, kind: u16, count: usize, value: u32| {
        [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &value.to_le_bytes()]
            .concat()
    };
    let (orientation, gps_offset) = (field(0x0112, 3, 1, 6), field(0x8825, 4, 1, 38));
    let area = field(0x001c, 7, PLACE.len(), 56);
    let exif = [
        &b"Exif\0\0II*\0\x08\0\0\0\x02\0"[..],
        &orientation,
        &gps_offset,
        &[0, 0, 0, 0, 1, 0],
        &area,
        &[0; 4],
        PLACE,
    ];
    let (exif, jpeg) = (exif.concat(), flag(ImageFormat::Jpeg));
    [&jpeg[..2], &[0xff, 0xe1], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &jpeg[2..]].concat()
}

/// A small PNG whose header claims another size.
pub fn png_claiming(width: u32, height: u32) -> Vec<u8> {
    let mut png = flag(ImageFormat::Png);
    png[16..20].copy_from_slice(&width.to_be_bytes());
    png[20..24].copy_from_slice(&height.to_be_bytes());
    let crc = crc32fast::hash(&png[12..29]);
    png[29..33].copy_from_slice(&crc.to_be_bytes());
    png
}

/// A PDF with one page for each content stream. `/F` is Helvetica.
pub fn pdf(width: u32, height: u32, contents: &[&str]) -> Vec<u8> {
    let kids: Vec<_> = (0..contents.len()).map(|page| format!("{} 0 R", 3 + 2 * page)).collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        format!("<</Type/Pages/Count {}/Kids[{}]>>", kids.len(), kids.join(" ")),
    ];
    for content in contents {
        objects.push(format!(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]/Contents {} 0 R\
             /Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>",
            objects.len() + 2
        ));
        objects.push(format!("<</Length {}>>\nstream\n{content}\nendstream", content.len()));
    }
    pdf_of(&objects)
}

/// The objects are numbered from 1, and the first is the catalog.
pub fn pdf_of(objects: &[String]) -> Vec<u8> {
    let (mut body, mut table) = ("%PDF-1.7\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", body.len());
        body += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let (size, start) = (objects.len() + 1, body.len());
    format!("{body}xref\n0 {size}\n{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n")
        .into()
}
