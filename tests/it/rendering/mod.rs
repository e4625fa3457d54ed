//! Previews, drawn by the real child process.

mod animations;
mod containment;
mod converters;
pub mod fixtures;
mod images;
mod pdf;
mod pictures;
mod reuse;
mod sandbox;
mod text;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};
use render::Medium;
use sha2::{Digest, Sha256};
use sharelog_core::storage::preview::{Previews, Source};

fn previews() -> Previews {
    Previews::new(env!("CARGO_BIN_EXE_sharelog").into(), env!("CARGO_TARGET_TMPDIR").into())
}

fn source(medium: Medium, bytes: impl Into<Bytes>) -> Source {
    counted_source(medium, bytes).0
}

/// Also tells how often the file was opened.
fn counted_source(medium: Medium, bytes: impl Into<Bytes>) -> (Source, impl Fn() -> usize) {
    let (bytes, opened) = (bytes.into(), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&opened);
    let source = Source {
        sha256: hex::encode(Sha256::digest(&bytes)),
        size: bytes.len() as u64,
        medium,
        open: Box::new(move || {
            counter.fetch_add(1, Ordering::SeqCst);
            std::future::ready(Ok(stream::iter([Ok(bytes.clone())]).boxed())).boxed()
        }),
    };
    (source, move || opened.load(Ordering::SeqCst))
}
