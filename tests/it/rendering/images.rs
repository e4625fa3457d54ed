//! Photos and scans, compared with ImageMagick. It and libtiff also write the files.

use std::process::Command;

use image::{ImageFormat, RgbImage, RgbaImage};
use render::{Failure, Format, Medium, Rendition, Undrawable, Variant};
use sharelog_core::storage::preview::{NoPreview, Source};
use tempfile::TempDir;

use super::{fixtures, previews, source};

/// A folder with a colourful picture in three forms: `rgb.tif`, `bilevel.tif` and `clear.png`.
struct Studio(TempDir);

impl Studio {
    fn new() -> Self {
        let studio = Self(tempfile::tempdir().unwrap());
        studio.run(
            "convert rose: -depth 8 -compress none -write rgb.tif ( +clone -monochrome -depth 1 -write bilevel.tif \
             +delete ) ( -size 70x46 gradient: ) -alpha off -compose copyopacity -composite -strip png32:clear.png",
        );
        studio
    }

    fn run(&self, line: &str) -> Vec<u8> {
        let mut words = line.split_whitespace();
        let output = Command::new(words.next().unwrap()).args(words).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// The file, as what it would be taken for when it is uploaded.
    fn source(&self, name: &str) -> Source {
        let file = self.read(name);
        source(Medium::of(&render::sniff("upload", &file)).unwrap(), file)
    }

    /// Runs a command whose last word is the file that it writes.
    async fn assert_faithful(&self, line: &str) {
        self.run(line);
        let name = line.rsplit(' ').next().unwrap();
        let expected = self.run(&format!("convert {name} -auto-orient -colorspace srgb -depth 8 rgba:-"));
        let drawn = draw(&self.source(name), 1, None).await.expect(line);
        let difference = difference(&drawn, &expected);
        assert!(difference < 1.5, "{line}: off by {difference}");
    }
}

async fn draw(source: &Source, page: u32, width: Option<u32>) -> Result<RgbaImage, NoPreview> {
    let variant = Variant { format: Some(Format::Png), width, ..Variant::default() };
    let picture = previews().render(source, &Rendition { page, variant, watermark: None }).await?;
    Ok(image::load_from_memory(&picture.bytes).unwrap().into_rgba8())
}

/// The mean for a sample of RGBA pixels, in steps of 255. A colour counts as far as it is opaque.
fn difference(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    let seen = |pixels: &[u8], at: usize| match at % 4 {
        3 => f64::from(pixels[at]),
        _ => f64::from(pixels[at]) * f64::from(pixels[at | 3]) / 255.0,
    };
    (0..a.len()).map(|at| (seen(a, at) - seen(b, at)).abs()).sum::<f64>() / a.len() as f64
}

#[tokio::test]
async fn a_tiff_looks_as_in_imagemagick_however_it_is_stored() {
    let studio = Studio::new();
    for line in [
        "tiffcp -c g3:1d -f lsb2msb bilevel.tif out.tif",
        "tiffcp -c g3:2d:fill -r 16 bilevel.tif out.tif",
        "tiffcp -c g4 -t -w 32 -l 32 bilevel.tif out.tif",
        "tiffcp -c jpeg -r 16 rgb.tif out.tif",
        "tiffcp -c lzw:2 -p separate -t -w 32 -l 16 rgb.tif out.tif",
        "tiffcp -8 -B -c packbits rgb.tif out.tif",
        "convert rgb.tif -colors 16 -type palette out.tif",
        "convert rgb.tif -colorspace gray -depth 2 -orient right-top out.tif",
        "convert rgb.tif -depth 16 -compress zip -define tiff:endian=msb out.tif",
        "convert rgb.tif -depth 32 -compress zip -define quantum:format=floating-point out.tif",
        "convert rgb.tif -colorspace cmyk -compress jpeg out.tif",
        "convert rgb.tif -colorspace ycbcr out.tif",
        "convert clear.png -define tiff:alpha=associated out.tif",
    ] {
        studio.assert_faithful(line).await;
    }
}

#[tokio::test]
async fn other_images_look_as_in_imagemagick() {
    let studio = Studio::new();
    for line in [
        "convert rgb.tif -colorspace cmyk out.jpg",
        "convert rgb.tif -colorspace gray out.jpg",
        "convert rgb.tif -interlace plane -sampling-factor 2x1 out.jpg",
        "convert clear.png -interlace png -define png:format=png64 out.png",
        "convert rgb.tif -colorspace rgb -depth 16 out.png",
        "convert rgb.tif -colors 16 -type palette -compress rle out.bmp",
    ] {
        studio.assert_faithful(line).await;
    }

    let photo = studio.read("out.jpg");
    let motion_photo = [&photo[..], b"\0\0\0\x18ftypmp42", &photo].concat();
    let still = draw(&source(Medium::Image, photo), 1, None).await.unwrap();
    assert!(draw(&source(Medium::Image, motion_photo), 1, None).await.unwrap() == still);
}

#[tokio::test]
async fn a_scan_has_all_its_pages_or_says_which_it_lacks() {
    let studio = Studio::new();
    studio.run("convert rgb.tif ( +clone -resize 10% ) ( bilevel.tif -rotate 90 ) rgb.tif rgb.tif scan.tif");
    // The second is a thumbnail, the third a fax with tall pixels, and the fourth says that it is JPEG 2000.
    for setting in ["1 -s 254 1", "2 -s 282 200", "2 -s 283 100", "3 -s 259 34712"] {
        studio.run(&format!("tiffset -d {setting} scan.tif"));
    }
    let scan = studio.source("scan.tif");
    assert_eq!(previews().describe(&scan).await.unwrap().pages, 4);
    assert_eq!(draw(&scan, 2, None).await.unwrap().dimensions(), (46, 140));
    assert!(draw(&scan, 4, None).await.unwrap() == draw(&scan, 1, None).await.unwrap());

    let withheld = Failure::Withheld(Undrawable::Image);
    assert_eq!(draw(&scan, 3, None).await, Err(withheld.clone().into()));
    let check = render::protocol::Task::Check { from_page: 3 };
    let checked: render::protocol::Checked = previews().inquire(&scan, check).await.unwrap();
    assert_eq!(checked.faults, [(3, withheld)]);

    studio.run("tiffcp rgb.tif rgb.tif two.tif");
    let file = studio.read("two.tif");
    let cut = source(Medium::Image, file[..file.len() * 3 / 4].to_vec());
    assert!(draw(&cut, 1, None).await.is_ok());
    assert_eq!(draw(&cut, 2, None).await, Err(Failure::Unreadable.into()));
}

#[tokio::test]
async fn a_large_image_is_scaled_down_evenly() {
    // Its left half is black and white in turn, so picking pixels would not give grey.
    let image = RgbImage::from_fn(2201, 1101, |x, y| match x < 1100 {
        true => [((x + y) % 2 * 255) as u8; 3].into(),
        false => fixtures::BLUE.into(),
    });
    let thumbnail =
        draw(&source(Medium::Image, fixtures::encode(image, ImageFormat::Bmp)), 1, Some(100)).await.unwrap();
    assert_eq!(thumbnail.dimensions(), (100, 50));
    for y in [0, 49] {
        assert!(thumbnail[(0, y)][0].abs_diff(128) < 4 && thumbnail[(47, y)][2].abs_diff(128) < 4);
        assert_eq!([thumbnail[(52, y)].0, thumbnail[(99, y)].0], [[0, 0, 255, 255]; 2]);
    }
}

/// A JPEG of middle grey. Every block is two bits: no change in brightness, and no detail.
fn grey_photo(frame_marker: u8, width: u16, height: u16) -> Source {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat();
    let one_code = |class: u8| segment(0xc4, &[&[class, 1][..], &[0; 16]].concat());
    let frame =
        [&[8][..], &height.to_be_bytes(), &width.to_be_bytes(), &[3, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0]];
    let blocks = 3 * usize::from(width / 8) * usize::from(height / 8);
    let parts = [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[1; 64]].concat()),
        segment(frame_marker, &frame.concat()),
        one_code(0x00),
        one_code(0x10),
        segment(0xda, &[3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
        vec![0; blocks.div_ceil(4)],
        vec![0xff, 0xd9],
    ];
    source(Medium::Image, parts.concat())
}

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;

#[tokio::test]
async fn a_phones_largest_photos_are_within_the_limits_and_larger_ones_name_them() {
    let previews = previews();
    assert_eq!(previews.describe(&grey_photo(BASELINE, 16_384, 12_288)).await.unwrap().width, 16_384);
    for (frame, side, limit) in [(BASELINE, 15_000, "210 megapixels"), (PROGRESSIVE, 9000, "73 megapixels")] {
        let refusal = previews.describe(&grey_photo(frame, side, side)).await;
        assert_eq!(refusal, Err(Failure::TooLarge(limit.into()).into()));
    }
}

#[tokio::test]
#[ignore = "on a loaded machine, a debug build comes close to the time limit"]
async fn a_photo_of_200_megapixels_is_drawn() {
    let picture = draw(&grey_photo(BASELINE, 16_384, 12_288), 1, Some(2000)).await.unwrap();
    assert_eq!(picture.dimensions(), (2000, 1500));
    assert!(picture.pixels().all(|pixel| pixel.0 == [128, 128, 128, 255]));
}
