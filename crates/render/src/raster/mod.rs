//! Still images. Of an animation, that is the first frame.

mod color;
mod header;
mod jpeg;
mod reduce;
mod tiff;
mod whole;

use image::ImageFormat;

use self::color::{Colors, EachRow};
use self::header::Header;
use self::reduce::Reducer;
use crate::document::{Document, Page, Size};
use crate::{Failure, Format, medium};

pub struct Raster {
    file: Vec<u8>,
    format: ImageFormat,
    pages: Vec<Result<Header, Failure>>,
}

impl Raster {
    /// Reads only the headers, so an image that claims too many pixels costs nothing.
    pub fn open(file: Vec<u8>) -> Result<Self, Failure> {
        let format = if medium::is_big_tiff(&file) { ImageFormat::Tiff } else { image::guess_format(&file)? };
        let pages = match format {
            ImageFormat::Tiff => tiff::headers(&file)?,
            ImageFormat::Jpeg => vec![jpeg::header(&file)],
            _ => vec![whole::header(&file, format)],
        };
        if pages.iter().all(Result::is_err) {
            return Err(pages.into_iter().find_map(Result::err).unwrap_or(Failure::Unreadable));
        }
        Ok(Self { file, format, pages })
    }

    fn header(&self, index: usize) -> Result<&Header, Failure> {
        self.pages[index].as_ref().map_err(Failure::clone)
    }

    fn decode(&self, header: &Header, each_row: EachRow) -> Result<Colors, Failure> {
        match self.format {
            ImageFormat::Tiff => tiff::decode(&self.file, header.directory, each_row),
            ImageFormat::Jpeg => jpeg::decode(&self.file, each_row),
            format => whole::decode(&self.file, format, each_row),
        }
    }
}

impl Document for Raster {
    fn pages(&self) -> u32 {
        self.pages.len() as u32
    }

    fn size(&self, index: usize) -> Size {
        let header = self.pages[index].iter().chain(self.pages.iter().flatten()).next();
        header.expect("a file without a sound page is not opened").size()
    }

    fn frames(&self) -> Option<&[u8]> {
        Some(&self.file)
    }

    fn draw(&self, index: usize, wanted: Size) -> Result<Page, Failure> {
        let header = self.header(index)?;
        let mut reducer = Reducer::new(header.stored_size, header.turned(wanted));
        let mut row = vec![[0; 4]; header.stored_size.0 as usize];
        let colors = self.decode(header, &mut |colors, samples| {
            colors.to_rgba(samples, &mut row)?;
            reducer.push(&row);
            Ok(())
        })?;
        let format = match self.format {
            ImageFormat::Jpeg | ImageFormat::WebP | ImageFormat::Tiff if !colors.has_alpha() => Format::Jpeg,
            _ => Format::Png,
        };
        Ok(Page { pixels: header.upright(reducer.finish()?), color_profile: colors.rgb_profile(), format })
    }

    fn check(&self, index: usize) -> Result<(), Failure> {
        self.decode(self.header(index)?, &mut |_, _| Ok(())).map(drop)
    }
}
