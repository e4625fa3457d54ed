//! What LibreOffice and libheif make of files, in the real sandbox.

use std::fs;

use bytes::Bytes;
use image::{ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
use render::{Convertible, Failure, Format, Medium, Omissions, Rendition, Variant};
use sharelog_core::storage::preview::{NoPreview, Previews};

use super::fixtures::{self, BLUE, PLACE, RED};
use super::{previews, source};
use crate::support::documents::{heic, rtf, run_on};
use crate::support::python;

async fn convert(from: Convertible, file: impl Into<Bytes>) -> Result<(Omissions, Bytes), Failure> {
    // The folder's name has what a URL must escape.
    let scratch = tempfile::Builder::new().prefix("größe 100% ").tempdir().unwrap();
    let previews = Previews::new(env!("CARGO_BIN_EXE_sharelog").into(), scratch.path().into());
    previews.convert(from, &source(from.result(), file)).await.map_err(|error| match error {
        NoPreview::CannotShow(failure) => failure,
        other => panic!("{other}"),
    })
}

fn ask(program: &str, args: &[&str], pdf: &[u8]) -> String {
    String::from_utf8(run_on(&[("a.pdf", pdf.to_vec())], program, args)).unwrap()
}

/// The words of each page.
fn pages(pdf: &[u8]) -> Vec<String> {
    let text = ask("pdftotext", &["-raw", "a.pdf", "-"], pdf);
    text.split_terminator('\x0c').map(|page| Vec::from_iter(page.split_whitespace()).join(" ")).collect()
}

#[track_caller]
fn expect_outline(pdf: &[u8], title: &str) {
    let outline = ask("qpdf", &["--json", "--json-key=outlines", "a.pdf"], pdf);
    assert!(outline.contains(&format!(r#""title": "{title}""#)) && !outline.contains("SECRET"), "{outline}");
}

#[tokio::test]
async fn an_office_file_shows_what_its_author_shows_or_says_why_it_cannot() {
    let folder = tempfile::tempdir().unwrap();
    python::run("tests/make_documents.py", &[folder.path().to_str().unwrap()]).await;
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    let converted = async |name| convert(Convertible::Office, read(name)).await;

    let (omissions, contract) = converted("contract.docx").await.unwrap();
    assert_eq!(pages(&contract), ["Terms Price:950 Details"]);
    assert!(omissions.linked_pictures);
    assert!(ask("pdfinfo", &["-url", "a.pdf"], &contract).contains("https://example.org/details"));
    expect_outline(&contract, "Terms");

    let (omissions, budget) = converted("budget.xlsx").await.unwrap();
    assert_eq!(pages(&budget), [format!("first {}last total", "middle ".repeat(27))]);
    assert!(!omissions.linked_pictures);

    let (_, pitch) = converted("pitch.pptx").await.unwrap();
    assert_eq!(pages(&pitch), ["Welcome", "Thanks"]);
    expect_outline(&pitch, "Welcome");
    let slide = run_on(&[("a.pdf", pitch.to_vec())], "pdftoppm", &["-png", "-r", "20", "-l", "1", "a.pdf"]);
    let slide = image::load_from_memory(&slide).unwrap().into_rgb8();
    assert!(slide.pixels().all(|pixel| pixel[0] == pixel[2]), "a hidden blue table is drawn");

    let computed = pages(&converted("macro.ods").await.unwrap().1).concat();
    assert!(computed.contains("Result") && !computed.contains("SECRET"), "{computed}");
    assert_eq!(converted("locked.odt").await, Err(Failure::Encrypted));

    let (zip, text) = (read("contract.docx"), rtf(&["One", "Two"]).into_bytes());
    for damaged in [&zip[..zip.len() / 2], &text[..text.len() - 4], b"Plain text under another name."] {
        assert_eq!(convert(Convertible::Office, damaged.to_vec()).await, Err(Failure::Unreadable));
    }
}

async fn drawn(photo: Vec<u8>) -> RgbaImage {
    assert_eq!(Convertible::of(&render::sniff("misnamed.jpg", &photo)), Some(Convertible::Heif));
    let (_, image) = convert(Convertible::Heif, photo).await.unwrap();
    assert_eq!(place_of(PLACE, &image), None);
    let variant = Variant { format: Some(Format::Png), ..Variant::default() };
    let rendition = Rendition { variant, ..Rendition::default() };
    let picture = previews().render(&source(Medium::Image, image), &rendition).await.unwrap();
    image::load_from_memory(&picture.bytes).unwrap().into_rgba8()
}

fn place_of(piece: &[u8], bytes: &[u8]) -> Option<usize> {
    bytes.windows(piece.len()).position(|window| window == piece)
}

fn plain(color: [u8; 3]) -> Vec<u8> {
    fixtures::encode(RgbImage::from_pixel(64, 64, Rgb(color)), ImageFormat::Png)
}

#[track_caller]
fn expect_color(image: &RgbaImage, color: [u8; 3]) {
    let found = image.get_pixel(8, 8).0;
    assert!(
        found.iter().zip(color).all(|(one, other)| one.abs_diff(other) <= 5),
        "{found:?} is not {color:?}"
    );
}

#[tokio::test]
async fn a_heic_photo_keeps_its_turn_its_colors_and_its_transparency() {
    // libheif reports the size after the one turn that counts. The EXIF block asks for a second.
    let turned = heic(&[], &[("phone.jpg", fixtures::phone_photo())]);
    let facts = String::from_utf8(run_on(&[("a.heic", turned.clone())], "heif-info", &["a.heic"])).unwrap();
    let (width, height) = drawn(turned.clone()).await.dimensions();
    assert!(
        width != height && facts.contains(&format!("image: {width}x{height}")),
        "{width}x{height}: {facts}"
    );
    assert_eq!(
        convert(Convertible::Heif, turned[..turned.len() - 40].to_vec()).await,
        Err(Failure::Unreadable)
    );

    let (tan, profile) = ([200, 100, 50], b"a colour profile");
    let jpeg = fixtures::encode(RgbImage::from_pixel(64, 64, Rgb(tan)), ImageFormat::Jpeg);
    let jpeg = [&jpeg[..2], b"\xff\xe2\0\x20ICC_PROFILE\0\x01\x01", profile, &jpeg[2..]].concat();
    let mut photo = heic(&[], &[("a.jpg", jpeg)]);
    assert!(place_of(profile, &convert(Convertible::Heif, photo.clone()).await.unwrap().1).is_some());
    // In the place of the profile, these numbers name Display P3.
    let at = place_of(b"colrprof", &photo).unwrap();
    photo[at..at + 15].copy_from_slice(b"colrnclx\0\x0c\0\x0d\0\x06\x80");
    expect_color(&drawn(photo).await, [215, 93, 31]);

    let half = RgbaImage::from_fn(64, 64, |x, _| Rgba([200, 100, 50, if x < 32 { 255 } else { 0 }]));
    let half = drawn(heic(&[], &[("a.png", fixtures::encode(half, ImageFormat::Png))])).await;
    expect_color(&half, tan);
    assert!(half.get_pixel(8, 8)[3] > 250 && half.get_pixel(56, 8)[3] < 5);

    let mut pair = heic(&["--thumb", "32"], &[("a.png", plain(RED)), ("b.png", plain(BLUE))]);
    expect_color(&drawn(pair.clone()).await, RED);
    let facts = String::from_utf8(run_on(&[("a.heic", pair.clone())], "heif-info", &["a.heic"])).unwrap();
    let second = facts.rsplit("(id=").next().and_then(|rest| rest.split(')').next()).unwrap();
    let primary = place_of(b"pitm", &pair).unwrap();
    pair[primary + 9] = second.parse().unwrap();
    expect_color(&drawn(pair).await, BLUE);
}
