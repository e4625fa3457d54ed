//! Gives tasks to child processes, a few at a time. A child holds one file, and waits a while for the next
//! task about it, so that a reader's pages need neither a new process nor the file again.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use render::protocol::{Opening, Task};
use render::{Convertible, Failure, Medium, Protection, Watermark, limits};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, sleep, timeout};

use super::child::Child;
use super::work_folder::WorkFolder;
use super::{NoPreview, Source};

/// How long a child waits for its next task.
const IDLE_TIME: Duration = Duration::from_secs(15);

/// The limits that the server enforces. Those that the child sets on itself are in [`render::limits`].
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// Tasks that run at once. As many children again may be idle.
    pub running: usize,
    /// Tasks that may wait for their turn.
    pub waiting: usize,
    /// How long a task may wait for its turn, and then again for its file.
    pub patience: Duration,
    /// How long a task may take.
    pub run_time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            // Never one, or a single slow file would hold up every other.
            running: (cores / 2).clamp(2, 4),
            waiting: 128,
            patience: Duration::from_secs(30),
            run_time: Duration::from_secs(limits::CPU_SECONDS),
        }
    }
}

/// A child that has its file.
struct Holder {
    child: Child,
    file: (String, Medium),
    worked: Duration,
    last_used: Instant,
}

/// Lets a few work at once, and a bounded number wait.
pub struct Queue {
    places: Semaphore,
    turns: Semaphore,
    patience: Duration,
}

impl Queue {
    pub fn new(Limits { running, waiting, patience, .. }: Limits) -> Self {
        Self { places: Semaphore::new(running + waiting), turns: Semaphore::new(running), patience }
    }

    pub async fn turn(&self) -> Result<[SemaphorePermit<'_>; 2], NoPreview> {
        let place = self.places.try_acquire().or(Err(NoPreview::Busy))?;
        let turn = timeout(self.patience, self.turns.acquire()).await.ok().and_then(Result::ok);
        Ok([place, turn.ok_or(NoPreview::Busy)?])
    }
}

pub struct Renderer {
    executable: PathBuf,
    pub scratch_dir: PathBuf,
    limits: Limits,
    tasks: Queue,
    /// Apart from the tasks, because a conversion is slow and pages must not wait for it.
    conversions: Queue,
    /// The longest unused comes first.
    idle: Mutex<Vec<Holder>>,
}

impl Renderer {
    pub fn new(executable: PathBuf, scratch_dir: PathBuf, limits: Limits) -> Self {
        let (tasks, conversions) = (Queue::new(limits), Queue::new(limits));
        Self { executable, scratch_dir, limits, tasks, conversions, idle: Mutex::default() }
    }

    /// Dropping the future ends the child.
    pub async fn run(self: &Arc<Self>, source: &Source, task: &Task) -> Result<Bytes, NoPreview> {
        let _turn = self.tasks.turn().await?;
        let file = (source.sha256.clone(), source.medium);
        if let Some(holder) = self.take_idle(&file) {
            match self.ask(holder, task).await {
                // Earlier tasks may have used up its memory, which is not this task's fault.
                Err(Failure::Crashed) => {}
                outcome => return Ok(outcome?),
            }
        }
        let opening = Opening::Document { medium: source.medium, size: source.size };
        let child = self.feed(self.start(&self.scratch_dir, &opening).await?, source).await?;
        Ok(self.ask(Holder { child, file, worked: Duration::ZERO, last_used: Instant::now() }, task).await?)
    }

    /// Dropping the future ends the converter.
    pub async fn convert(&self, from: Convertible, source: &Source) -> Result<Bytes, NoPreview> {
        let program = from.program().ok_or(Failure::NoConverter)?;
        let _turn = self.conversions.turn().await?;
        let folder =
            WorkFolder::create(&self.scratch_dir).map_err(unavailable("make a folder for the converter"))?;
        let opening = Opening::Conversion { from, program, size: source.size };
        let mut child = self.feed(self.start(folder.path(), &opening).await?, source).await?;
        let patience = Duration::from_secs(limits::CONVERSION_SECONDS);
        let reply =
            timeout(patience, child.reply(limits::FILE_REPLY_BYTES)).await.or(Err(Failure::TooSlow))?;
        Ok(reply.ok_or(Failure::Crashed)??)
    }

    /// In a child of its own, which has all its memory for this. The caller holds a turn.
    pub async fn stamp(&self, source: &Source, watermark: &Watermark) -> Result<Bytes, NoPreview> {
        let opening = Opening::Stamping { watermark: watermark.clone(), size: source.size };
        let mut child = self.feed(self.start(&self.scratch_dir, &opening).await?, source).await?;
        let reply = timeout(self.limits.run_time, child.reply(limits::FILE_REPLY_BYTES)).await;
        Ok(reply.or(Err(Failure::TooSlow))?.ok_or(Failure::Crashed)??)
    }

    pub async fn probe(&self) -> Result<Protection, NoPreview> {
        let mut child = self.start(&self.scratch_dir, &Opening::Probe).await?;
        let reply = timeout(self.limits.run_time, child.reply(limits::ANSWER_BYTES)).await.ok().flatten();
        reply.and_then(|reply| serde_json::from_slice(&reply.ok()?).ok()).ok_or(NoPreview::Unavailable)
    }

    async fn start(&self, folder: &std::path::Path, opening: &Opening) -> Result<Child, NoPreview> {
        let child = std::fs::create_dir_all(folder).and_then(|()| Child::start(&self.executable, folder));
        let mut child = child.map_err(unavailable("start the renderer"))?;
        child.say(opening).await;
        Ok(child)
    }

    /// Has a time limit of its own, so that slow storage is never blamed on the file.
    async fn feed(&self, mut child: Child, source: &Source) -> Result<Child, NoPreview> {
        let fed = timeout(self.limits.patience, child.feed(source)).await;
        fed.unwrap_or_else(|late| Err(late.into())).map_err(unavailable("fetch the file"))?;
        Ok(child)
    }

    async fn ask(self: &Arc<Self>, mut holder: Holder, task: &Task) -> Result<Bytes, Failure> {
        let start = Instant::now();
        let exchange = async {
            holder.child.say(task).await;
            holder.child.reply(limits::ANSWER_BYTES).await
        };
        let failure = match timeout(self.limits.run_time, exchange).await {
            Ok(Some(outcome)) => {
                self.rest(Holder {
                    worked: holder.worked + start.elapsed(),
                    last_used: Instant::now(),
                    ..holder
                });
                return outcome;
            }
            Ok(None) => Failure::Crashed,
            Err(_) => Failure::TooSlow,
        };
        tracing::warn!(sha256 = holder.file.0, %failure, "the renderer gave no answer");
        Err(failure)
    }

    fn take_idle(&self, file: &(String, Medium)) -> Option<Holder> {
        let mut idle = self.idle();
        idle.iter().rposition(|holder| holder.file == *file).map(|at| idle.remove(at))
    }

    fn rest(self: &Arc<Self>, holder: Holder) {
        if holder.worked.as_secs() >= limits::REUSE_SECONDS {
            return;
        }
        let mut idle = self.idle();
        idle.push(holder);
        if idle.len() > self.limits.running {
            idle.remove(0);
        }
        let renderer = Arc::downgrade(self);
        tokio::spawn(async move {
            sleep(IDLE_TIME).await;
            if let Some(renderer) = renderer.upgrade() {
                renderer.idle().retain(|holder| holder.last_used.elapsed() < IDLE_TIME);
            }
        });
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Holder>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn unavailable(action: &'static str) -> impl Fn(io::Error) -> NoPreview {
    move |error| {
        tracing::error!(%error, "no preview: could not {action}");
        NoPreview::Unavailable
    }
}
