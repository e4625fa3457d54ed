//! Turns untrusted images, PDFs, text and office documents into pictures.
//!
//! Decoders are large and their input comes from strangers, so they are reachable only through [`run_child`],
//! the body of a sandboxed process. The rest of what is public is safe to use in the server.

mod animation;
mod canvas;
mod child;
mod convert;
mod document;
mod filter;
mod fonts;
mod formats;
pub mod limits;
mod medium;
mod order;
pub mod outline;
mod pdf;
mod picture;
pub mod protocol;
mod raster;
mod released;
mod resize;
mod sandbox;
mod stamp;
mod text;
mod typeset;
mod variant;
mod watermark;
pub mod words;

pub use canvas::Canvas;
pub use child::run_child;
pub use convert::{Convertible, Omissions};
pub use fonts::SYSTEM_FOLDERS as FONT_FOLDERS;
pub use medium::{Medium, sniff};
pub use order::{Order, Strength, Watermark};
pub use protocol::{Description, Failure, Undrawable};
pub use sandbox::Protection;
pub use variant::{Filter, Format, Rendition, UnknownChoice, Variant};
