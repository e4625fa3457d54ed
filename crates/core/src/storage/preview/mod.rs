//! Pictures of stored files. A child process does the decoding; this side queues, limits and remembers.

mod child;
mod renderer;
mod stamps;
mod work_folder;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use events::TenantId;
use events::files::item::Blob;
use futures_util::future::BoxFuture;
use futures_util::stream::BoxStream;
use futures_util::{FutureExt, future};
use moka::future::Cache;
use moka::policy::EvictionPolicy;
use render::protocol::{self, Task};
use render::{Canvas, Convertible, Omissions, Order, Protection, Watermark};
pub use render::{Description, Failure, Filter, Format, Medium, Rendition, Variant};
use serde::de::DeserializeOwned;

pub use self::renderer::Limits;
use self::renderer::{Queue, Renderer};
pub(crate) use self::stamps::{StampedFile, Stamps};
use super::blobs::Blobs;

const CACHE_BYTES: u64 = 128 << 20;
/// About what an entry costs apart from its picture.
const ENTRY_BYTES: usize = 512;
const FAILURES_KEPT: u64 = 4096;
/// A file that was too slow on a busy machine gets another chance after this.
const FAILURES_KEPT_FOR: Duration = Duration::from_secs(600);

/// Starts reading a file from its beginning.
pub type Open =
    Box<dyn Fn() -> BoxFuture<'static, io::Result<BoxStream<'static, io::Result<Bytes>>>> + Send + Sync>;

/// A file to show.
pub struct Source {
    pub sha256: String,
    pub size: u64,
    pub medium: Medium,
    /// Called only when the answer is not in the cache.
    pub open: Open,
}

impl Source {
    pub(crate) fn stored(blobs: &Blobs, tenant: TenantId, blob: Blob, medium: Medium) -> Self {
        let (sha256, size, blobs) = (blob.sha256.to_string(), blob.size, blobs.clone());
        Self { sha256, size, medium, open: Box::new(move || future::ok(blobs.stream(tenant, &blob)).boxed()) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Picture {
    pub bytes: Bytes,
    pub content_type: &'static str,
}

/// Why there is no picture. The messages are fit for a recipient.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum NoPreview {
    #[error("too many previews are being drawn: try again in a moment")]
    Busy,
    /// The file could not be fetched, or the child process could not be started. The cause has been logged.
    #[error("previews are not available just now: try again in a moment")]
    Unavailable,
    #[error(transparent)]
    CannotShow(#[from] Failure),
}

impl NoPreview {
    /// Whether the same request may succeed shortly.
    pub fn is_temporary(&self) -> bool {
        !matches!(self, Self::CannotShow(_))
    }
}

/// A file's hash, how it is read, and what is asked of it.
type Key = (String, Medium, Task);

/// Clones share one queue and one cache.
#[derive(Clone)]
pub struct Previews {
    renderer: Arc<Renderer>,
    /// For watermarks, which the server draws itself.
    marking: Arc<Queue>,
    answers: Cache<Key, Bytes>,
    failures: Cache<Key, Failure>,
    pub(crate) stamps: Arc<Stamps>,
}

impl Previews {
    /// `executable` is run with the argument `render`. Converters work in folders below `scratch_dir`.
    pub fn new(executable: PathBuf, scratch_dir: PathBuf) -> Self {
        Self::with_limits(executable, scratch_dir, Limits::default())
    }

    pub fn with_limits(executable: PathBuf, scratch_dir: PathBuf, limits: Limits) -> Self {
        let weigh = |_: &Key, answer: &Bytes| (ENTRY_BYTES + answer.len()) as u32;
        // By recency alone. By frequency, the pages of a new document would not get in.
        let answers = Cache::builder().eviction_policy(EvictionPolicy::lru());
        let renderer = Arc::new(Renderer::new(executable, scratch_dir.clone(), limits));
        Self {
            stamps: Arc::new(Stamps::new(renderer.clone(), scratch_dir, limits)),
            renderer,
            marking: Arc::new(Queue::new(limits)),
            answers: answers.max_capacity(CACHE_BYTES).weigher(weigh).build(),
            failures: Cache::builder().max_capacity(FAILURES_KEPT).time_to_live(FAILURES_KEPT_FOR).build(),
        }
    }

    pub async fn describe(&self, source: &Source) -> Result<Description, NoPreview> {
        self.inquire(source, Task::Describe).await
    }

    pub async fn render(&self, source: &Source, rendition: &Rendition) -> Result<Picture, NoPreview> {
        self.picture(source, rendition.clone().into()).await
    }

    pub async fn picture(&self, source: &Source, order: Order) -> Result<Picture, NoPreview> {
        let (format, bytes) = match order.watermark.clone().filter(|_| !order.may_move()) {
            Some(watermark) => {
                let canvas = self.answer(source, Task::Draw(Order { watermark: None, ..order })).await?;
                self.mark(canvas, watermark).await?
            }
            None => {
                let answer = self.answer(source, Task::Render(order)).await?;
                let (format, picture) = protocol::split_header(&answer).ok_or(Failure::Crashed)?;
                (format, answer.slice_ref(picture))
            }
        };
        Ok(Picture { bytes, content_type: format.content_type() })
    }

    /// For a task whose answer is JSON.
    pub async fn inquire<T: DeserializeOwned>(&self, source: &Source, task: Task) -> Result<T, NoPreview> {
        serde_json::from_slice(&self.answer(source, task).await?).or(Err(Failure::Crashed.into()))
    }

    /// Runs an outside converter on the file. Nothing of that is remembered.
    pub async fn convert(&self, from: Convertible, source: &Source) -> Result<(Omissions, Bytes), NoPreview> {
        render::limits::check_file_size(from.result(), source.size)?;
        let reply = self.renderer.convert(from, source).await?;
        let (omissions, file) = protocol::split_header(&reply).ok_or(Failure::Crashed)?;
        Ok((omissions, reply.slice_ref(file)))
    }

    /// Removes what the conversions of a killed server left behind.
    pub async fn remove_abandoned_folders(&self) -> io::Result<()> {
        let scratch_dir = self.renderer.scratch_dir.clone();
        tokio::task::spawn_blocking(move || work_folder::remove_abandoned(&scratch_dir)).await?
    }

    /// The sandbox that a child gets on this machine.
    pub async fn protection(&self) -> Result<Protection, NoPreview> {
        self.renderer.probe().await
    }

    async fn mark(&self, packed: Bytes, watermark: Watermark) -> Result<(Format, Bytes), NoPreview> {
        let queue = self.marking.clone();
        // A task of its own keeps the turn until the work ends, even if the request is dropped.
        let marking = tokio::spawn(async move {
            let _turn = queue.turn().await?;
            let work = move || Canvas::unpack(&packed).ok_or(Failure::Crashed)?.finish(Some(&watermark));
            let (format, bytes) = tokio::task::spawn_blocking(work).await.or(Err(Failure::Crashed))??;
            Ok((format, bytes.into()))
        });
        marking.await.unwrap_or(Err(NoPreview::Unavailable))
    }

    async fn answer(&self, source: &Source, task: Task) -> Result<Bytes, NoPreview> {
        render::limits::check_file_size(source.medium, source.size)?;
        let key = |task| (source.sha256.clone(), source.medium, task);
        // A watermark names the visitor and the time, so with it in the key a failure would never be found again.
        let failure_key = key(match &task {
            Task::Render(order) => Task::Render(Order { watermark: None, ..order.clone() }),
            other => other.clone(),
        });
        let key = key(task);
        let work = async {
            if let Some(failure) = self.failures.get(&failure_key).await {
                return Err(failure.into());
            }
            let outcome = self.renderer.run(source, &key.2).await;
            if let Err(NoPreview::CannotShow(failure)) = &outcome {
                self.failures.insert(failure_key, failure.clone()).await;
            }
            outcome
        };
        self.answers.try_get_with_by_ref(&key, Box::pin(work)).await.map_err(Arc::unwrap_or_clone)
    }
}
