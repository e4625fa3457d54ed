//! The protocol of release 0.1.0: a [`Job`] and the file on standard input, an [`Answer`] and any picture on
//! standard output.

use serde::{Deserialize, Serialize};

use crate::document::Document;
use crate::{Description, Failure, Format, Medium, Order, Rendition, picture, protocol};

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Job {
    pub medium: Medium,
    /// The picture to draw, or `None` to describe the file.
    pub rendition: Option<Rendition>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Answer {
    Described(Description),
    Drawn(Format),
    Failed(Failure),
}

impl Job {
    pub(crate) fn output(self, file: Vec<u8>) -> Vec<u8> {
        let work = |document: Box<dyn Document>| match self.rendition {
            None => Ok((Answer::Described(document.describe()), Vec::new())),
            Some(rendition) => picture::render(&*document, &Order::from(rendition))
                .map(|(format, picture)| (Answer::Drawn(format), picture)),
        };
        let outcome = crate::formats::open(self.medium, file).and_then(work);
        let (answer, picture) = outcome.unwrap_or_else(|failure| (Answer::Failed(failure), Vec::new()));
        [protocol::header(&answer), picture].concat()
    }
}
