//! What the server and its child process say to each other.
//!
//! The server writes an [`Opening`] and the file's bytes, and then one [`Task`] at a time. The child gives
//! each task a [`Reply`]. Each of the three is a line of JSON, and the raw bytes follow their line.

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use crate::released::{Answer, Job};
use crate::{Convertible, Medium, Order, Watermark};

/// What a child is started for. That decides its sandbox.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Opening {
    /// Takes tasks about one file, until its input ends.
    Document { medium: Medium, size: u64 },
    /// Replies once, with a line of [`Omissions`](crate::Omissions) and the file that `program` made. It may
    /// write only in its working directory.
    Conversion { from: Convertible, program: PathBuf, size: u64 },
    /// Replies once, with the PDF and this watermark on each of its pages.
    Stamping { watermark: Watermark, size: u64 },
    /// Replies once, with the [`Protection`](crate::Protection) that it could give itself.
    Probe,
}

/// A question about a document. Each comment names what the reply's bytes hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Task {
    /// A [`Description`], as JSON.
    Describe,
    /// A line with the [`Format`](crate::Format), and then the picture.
    Render(Order),
    /// A packed [`Canvas`](crate::Canvas), which still lacks the order's watermark.
    Draw(Order),
    /// Looks for pages that cannot be shown, for a few seconds. [`Checked`], as JSON.
    Check { from_page: u32 },
    /// A [`Layout`](crate::outline::Layout), as JSON.
    Layout,
    /// A list of [`Link`](crate::outline::Link)s, as JSON.
    Links { page: u32 },
    /// A list of [`Word`](crate::words::Word)s, as JSON.
    Words { page: u32 },
    /// Reads on for about a second. A [`Passage`](crate::words::Passage), as JSON.
    Passage { from_page: u32 },
}

/// How many bytes follow, or why none do.
pub type Reply = Result<u64, Failure>;

/// The number of pages, and the size in pixels of the first one, upright and before any variant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Description {
    pub pages: u32,
    pub width: u32,
    pub height: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checked {
    pub faults: Vec<(u32, Failure)>,
    /// Where to go on, unless the last page was reached.
    pub next_page: Option<u32>,
}

/// Why a file cannot be shown. The messages are fit for a recipient: they quote nothing from the file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Failure {
    #[error("the file is damaged, or in a form that cannot be shown")]
    Unreadable,
    #[error("the file is protected by a password of its own")]
    Encrypted,
    /// Holds the limit, with its unit.
    #[error("the file is too large to show: the limit is {0}")]
    TooLarge(String),
    #[error("there is no such page: the last one is {pages}")]
    NoSuchPage { pages: u32 },
    #[error("the file takes too long to draw")]
    TooSlow,
    #[error("the file is damaged, or takes too much memory to draw")]
    Crashed,
    /// A picture of this page could differ from what its author meant.
    #[error("the page is withheld, because it has {0} that cannot be drawn faithfully")]
    Withheld(Undrawable),
    #[error("this server has no program that converts such files")]
    NoConverter,
    #[error("this server has no sandbox, so it converts no files")]
    NoSandbox,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Undrawable {
    #[error("a font")]
    Font,
    #[error("an image")]
    Image,
    #[error("a comment or mark")]
    Annotation,
    #[error("a form")]
    Form,
    #[error("a layer")]
    Layer,
    #[error("content")]
    Content,
}

/// The line that goes before the raw bytes.
pub fn header(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("tasks and replies are plain data");
    line.push(b'\n');
    line
}

/// Takes the line off the front of a message, which leaves the raw bytes.
pub fn take_header<T: DeserializeOwned>(message: &mut Vec<u8>) -> Option<T> {
    let (value, rest) = split_header(message)?;
    message.drain(..message.len() - rest.len());
    Some(value)
}

/// A message's line, and the raw bytes after it.
pub fn split_header<T: DeserializeOwned>(message: &[u8]) -> Option<(T, &[u8])> {
    let end = message.iter().position(|&byte| byte == b'\n')?;
    Some((serde_json::from_slice(&message[..end]).ok()?, &message[end + 1..]))
}
