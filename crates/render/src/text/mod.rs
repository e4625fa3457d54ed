//! Text and tables, set like a printout: in columns of equal width, on pages of equal size.

mod csv;
mod decode;
mod plain;
mod sheet;
mod table;
mod wrap;

use self::plain::Plain;
use self::sheet::Layout;
use self::table::Table;
use crate::document::{Document, Page, Size};
use crate::words::Word;
use crate::{Failure, Format};

pub struct Text(Box<dyn Layout>);

impl Text {
    pub fn plain(file: &[u8]) -> Result<Self, Failure> {
        Ok(Self(Box::new(Plain::new(&decode::decode(file).ok_or(Failure::Unreadable)?)?)))
    }

    pub fn table(file: &[u8]) -> Result<Self, Failure> {
        let text = decode::decode(file).ok_or(Failure::Unreadable)?;
        Ok(Self(Box::new(Table::new(csv::Records::parse(&text))?)))
    }
}

impl Document for Text {
    fn pages(&self) -> u32 {
        self.0.pages() as u32
    }

    fn size(&self, _index: usize) -> Size {
        self.0.size()
    }

    fn is_scalable(&self) -> bool {
        true
    }

    fn draw(&self, index: usize, wanted: Size) -> Result<Page, Failure> {
        let pixels = self.0.sheet(index).legible()?.draw(wanted);
        Ok(Page { pixels, color_profile: None, format: Format::Png })
    }

    fn check(&self, index: usize) -> Result<(), Failure> {
        self.0.sheet(index).legible().map(drop)
    }

    fn words(&self, index: usize) -> Result<Vec<Word>, Failure> {
        Ok(self.0.sheet(index).legible()?.words())
    }
}
