//! Chooses the decoder for a file.

use crate::document::Document;
use crate::pdf::Pdf;
use crate::raster::Raster;
use crate::text::Text;
use crate::{Failure, Medium, limits};

pub fn open(medium: Medium, file: Vec<u8>) -> Result<Box<dyn Document>, Failure> {
    limits::check_file_size(medium, file.len() as u64)?;
    Ok(match medium {
        Medium::Image => Box::new(Raster::open(file)?),
        Medium::Pdf => Box::new(Pdf::open(file)?),
        Medium::Text => Box::new(Text::plain(&file)?),
        Medium::Table => Box::new(Text::table(&file)?),
    })
}
