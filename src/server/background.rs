//! The work that no request waits for. All of it is safe to run on every node at once.

use std::sync::Arc;
use std::time::Duration;

use notify::{self, NatsSettings, Queue, Relay};
use projections::registry;
use sharelog_core::app::App;
use sharelog_core::app::audit::saved_mail::Sweeper;
use sharelog_core::app::preparation::follower::PreparationFollower;
use sharelog_core::app::state::preparers::Lane;
use sharelog_core::log::follow::Follower;
use sharelog_core::operational::converters::ANNOUNCING_PAUSE;
use sharelog_core::operational::deliveries::Channel;
use sharelog_core::proof::tree::TreeFollower;
use sharelog_core::{Result, operational};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

const CLEAN_UP: Duration = Duration::from_secs(60);

pub struct Background {
    app: Arc<App>,
    tasks: TaskTracker,
    stop: CancellationToken,
}

impl Background {
    pub fn new(app: &Arc<App>) -> Self {
        Self { app: app.clone(), tasks: TaskTracker::new(), stop: CancellationToken::new() }
    }

    /// Starts what every serving node does.
    pub fn start_upkeep(&self) {
        for projection in registry::following() {
            self.spawn(|app, stop| async move { app.log.follow_projection(projection, stop).await });
        }
        self.follow(TreeFollower);
        self.every(Duration::from_secs(3), "sign checkpoints", async |app| app.keep_checkpoints().await);
        self.every(Duration::from_secs(1), "make search filters", async |app| {
            app.make_search_filters().await
        });
        self.every(Duration::from_secs(3_600), "apply retention", async |app| app.apply_retention().await);
        self.every(Duration::from_secs(3_600), "settle rights", async |app| app.settle_lapsed_rights().await);
        self.every(App::TRANSFER_CHECK, "check transfers", async |app| app.cut_withdrawn_transfers().await);
        self.every(Duration::from_secs(5), "sweep uploads", async |app| app.sweep_uploads().await);
        if self.app.is_scanning() {
            self.every(Duration::from_secs(2), "scan files", async |app| app.scan_backlog().await);
        }
        self.every(Duration::from_secs(5), "warn of expiries", async |app| app.warn_of_expiries().await);
        self.every(Duration::from_secs(5), "log mail outcomes", async |app| app.log_mail_outcomes().await);
        self.every(CLEAN_UP, "remove abandoned uploads", async |app| app.remove_abandoned_uploads().await);
        self.every(CLEAN_UP, "remove deleted files", async |app| app.remove_deleted_files().await);
        self.every(Duration::from_secs(60), "sweep", async |app| {
            Ok(operational::sweep(app.log.pool()).await?)
        });
        self.start_sweeping_saved_mail();
        self.start_preparing_files();
    }

    fn start_preparing_files(&self) {
        self.follow(PreparationFollower::new(self.app.clone()));
        for lane in [Lane::Awaited, Lane::Any] {
            self.every(Duration::from_secs(2), "prepare files", move |app| async move {
                app.prepare_files(lane).await
            });
        }
        self.every(ANNOUNCING_PAUSE, "announce converters", async |app| app.announce_converters().await);
        self.every(Duration::from_secs(3), "warn of faults", async |app| app.warn_of_faults().await);
        self.every(CLEAN_UP, "remove abandoned conversions", async |app| {
            app.remove_abandoned_conversions().await
        });
    }

    /// Carries erasures, whichever node made them, out on the mail in this process's data folder.
    pub fn start_sweeping_saved_mail(&self) {
        let sweeper = Arc::new(Sweeper::default());
        self.every(Duration::from_secs(2), "sweep saved mail", move |app| {
            let sweeper = sweeper.clone();
            async move { sweeper.run(&app.settings, &app.log).await }
        });
    }

    /// Starts the relay, and a worker for each of `channels`. It does not wait for NATS.
    pub fn start_notices(&self, nats: NatsSettings, channels: &[Channel]) -> anyhow::Result<()> {
        let queue = Queue::new(nats, self.app.installation);
        self.tasks.spawn(notify::deliver(self.app.clone(), queue.clone(), channels, self.stop.clone())?);
        self.follow(Relay::with_clock(queue, self.app.settings.notify_window, self.app.clock));
        Ok(())
    }

    /// `task` must end soon after its token is cancelled.
    pub fn spawn<F: Future<Output = ()> + Send + 'static>(
        &self,
        task: impl FnOnce(Arc<App>, CancellationToken) -> F,
    ) {
        self.tasks.spawn(task(self.app.clone(), self.stop.clone()));
    }

    pub fn follow(&self, follower: impl Follower + 'static) {
        self.spawn(|app, stop| async move { app.log.follow(follower, stop).await });
    }

    /// Does a chore now, and again after each pause. A stop may interrupt it anywhere.
    pub fn every<F>(
        &self,
        pause: Duration,
        name: &'static str,
        chore: impl Fn(Arc<App>) -> F + Send + Sync + 'static,
    ) where
        F: Future<Output = Result<()>> + Send,
    {
        self.spawn(|app, stop| async move {
            let repeat = async {
                loop {
                    if let Err(error) = app.log.pulse.unless_lost(chore(app.clone())).await {
                        tracing::warn!(%error, "cannot {name}");
                    }
                    tokio::time::sleep(pause).await;
                }
            };
            stop.run_until_cancelled(repeat).await;
        });
    }

    pub async fn stop(self) {
        self.stop.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }
}
