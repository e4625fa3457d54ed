//! What makes the next page, and the next visitor, quick.

use image::ImageFormat;
use render::{Medium, Order, Strength, Variant, Watermark};
use sharelog_core::storage::preview::{Limits, Previews};

use super::{counted_source, fixtures, previews, source};

fn for_visitor(text: &str, page: u32) -> Order {
    let watermark = Some(Watermark { text: text.to_owned(), strength: Strength::Medium });
    Order { page, compact: true, watermark, ..Order::default() }
}

#[tokio::test]
async fn a_reader_s_pages_share_a_child_and_the_next_visitor_needs_none() {
    let limits = Limits { running: 1, ..Limits::default() };
    let previews = Previews::with_limits(
        env!("CARGO_BIN_EXE_sharelog").into(),
        env!("CARGO_TARGET_TMPDIR").into(),
        limits,
    );
    let (pdf, opened) = counted_source(Medium::Pdf, fixtures::pdf(90, 90, &["0 0 9 9 re f"; 3]));
    let first = previews.picture(&pdf, for_visitor("pat", 1)).await.unwrap();
    previews.picture(&pdf, for_visitor("pat", 2)).await.unwrap();
    assert_eq!(opened(), 1);

    // Only one child may be idle, so this ends the PDF's.
    previews.describe(&source(Medium::Text, "another file")).await.unwrap();
    assert_ne!(previews.picture(&pdf, for_visitor("sam", 1)).await.unwrap(), first);
    assert_eq!(opened(), 1);
    previews.picture(&pdf, for_visitor("sam", 3)).await.unwrap();
    assert_eq!(opened(), 2);
}

#[tokio::test]
async fn a_full_page_of_text_with_a_watermark_takes_at_most_200_kb() {
    let manual = include_str!("../../../docs/architecture.md");
    let words: Vec<_> =
        manual.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()).collect();
    let prose = words.join(" ");
    let lines: String = (0..52).map(|line| format!("({}) '", &prose[line * 96..][..96])).collect();
    let pdf =
        source(Medium::Pdf, fixtures::pdf(595, 842, &[&format!("BT /F 10 Tf 13.5 TL 72 780 Td {lines} ET")]));
    let picture =
        previews().picture(&pdf, for_visitor("pat@example.com · 2027-03-02 14:05 UTC", 1)).await.unwrap();
    let pixels = image::load_from_memory_with_format(&picture.bytes, ImageFormat::Png).unwrap().into_luma8();
    assert_eq!(pixels.dimensions(), (1190, 1684));
    assert!(pixels.pixels().filter(|pixel| pixel[0] < 128).count() > 80_000);
    assert!(picture.bytes.len() <= 200_000, "{} bytes", picture.bytes.len());
}

#[tokio::test]
async fn a_document_is_drawn_finer_on_request_and_an_image_is_not() {
    let size = async |source, dpi, width| {
        let order =
            Order { dpi: Some(dpi), variant: Variant { width, ..Variant::default() }, ..Order::default() };
        let picture = previews().picture(source, order).await.unwrap();
        image::load_from_memory(&picture.bytes).unwrap().into_luma8().dimensions()
    };
    let pdf = source(Medium::Pdf, fixtures::pdf(100, 50, &[""]));
    assert_eq!(size(&pdf, 288, None).await, (400, 200));
    assert_eq!(size(&pdf, 576, Some(500)).await, (500, 250));
    assert_eq!(size(&pdf, u32::MAX, None).await, (800, 400));
    let flag = source(Medium::Image, fixtures::flag(ImageFormat::Png));
    assert_eq!(size(&flag, 576, None).await, (300, 100));
}
