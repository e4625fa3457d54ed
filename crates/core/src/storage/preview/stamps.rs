//! Stamped copies of PDFs. A copy can always be made again, so it is kept only for a while, in a file without
//! a name. That way a slow download holds no memory, and a crash leaves nothing behind.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use events::Digest;
use moka::future::Cache;
use moka::policy::EvictionPolicy;
use render::{Failure, Watermark};

use super::renderer::{Limits, Queue, Renderer};
use super::{FAILURES_KEPT, FAILURES_KEPT_FOR, NoPreview, Source};
use crate::storage::{ByteStream, local};

const CACHE_BYTES: u64 = 1 << 30;
/// Each copy is an open file, so even the smallest counts as this much.
const LEAST_BYTES: u64 = 8 << 20;
const KEPT_FOR: Duration = Duration::from_secs(600);

#[derive(Clone)]
pub struct StampedFile {
    pub sha256: Digest,
    pub size: u64,
    file: Arc<File>,
}

impl StampedFile {
    fn write(folder: &Path, bytes: &[u8]) -> io::Result<Self> {
        let mut file = tempfile::tempfile_in(folder)?;
        file.write_all(bytes)?;
        Ok(Self { sha256: Digest::of(bytes), size: bytes.len() as u64, file: Arc::new(file) })
    }

    pub fn read(&self, range: Range<u64>) -> ByteStream {
        local::read(self.file.clone(), range)
    }
}

pub struct Stamps {
    renderer: Arc<Renderer>,
    scratch_dir: PathBuf,
    /// Apart from the pictures', because pages must not wait for a large file.
    queue: Queue,
    /// By the original's hash.
    copies: Cache<(String, Watermark), StampedFile>,
    failures: Cache<String, Failure>,
}

impl Stamps {
    pub(super) fn new(renderer: Arc<Renderer>, scratch_dir: PathBuf, limits: Limits) -> Self {
        let copies = Cache::builder()
            .eviction_policy(EvictionPolicy::lru())
            .max_capacity(CACHE_BYTES)
            .weigher(|_, copy: &StampedFile| copy.size.max(LEAST_BYTES) as u32)
            .time_to_live(KEPT_FOR)
            .build();
        let failures = Cache::builder().max_capacity(FAILURES_KEPT).time_to_live(FAILURES_KEPT_FOR).build();
        Self { renderer, scratch_dir, queue: Queue::new(limits), copies, failures }
    }

    pub async fn copy(&self, source: &Source, watermark: &Watermark) -> Result<StampedFile, NoPreview> {
        render::limits::check_file_size(source.medium, source.size)?;
        let work = async {
            if let Some(failure) = self.failures.get(&source.sha256).await {
                return Err(failure.into());
            }
            let outcome = self.make(source, watermark).await;
            if let Err(NoPreview::CannotShow(failure)) = &outcome {
                tracing::warn!(sha256 = source.sha256, %failure, "a PDF could not be stamped");
                self.failures.insert(source.sha256.clone(), failure.clone()).await;
            }
            outcome
        };
        let key = (source.sha256.clone(), watermark.clone());
        self.copies.try_get_with(key, Box::pin(work)).await.map_err(Arc::unwrap_or_clone)
    }

    async fn make(&self, source: &Source, watermark: &Watermark) -> Result<StampedFile, NoPreview> {
        let _turn = self.queue.turn().await?;
        let (bytes, folder) = (self.renderer.stamp(source, watermark).await?, self.scratch_dir.clone());
        let written = tokio::task::spawn_blocking(move || StampedFile::write(&folder, &bytes)).await;
        // The cache drops nothing while nobody uses it.
        let copies = self.copies.clone();
        tokio::spawn(async move {
            tokio::time::sleep(KEPT_FOR + Duration::from_secs(1)).await;
            copies.run_pending_tasks().await;
        });
        written.unwrap_or_else(|panic| Err(panic.into())).map_err(|error| {
            tracing::error!(%error, "could not write a stamped copy");
            NoPreview::Unavailable
        })
    }
}
