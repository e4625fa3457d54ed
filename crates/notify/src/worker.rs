//! What both workers do: take a delivery from the queue, make one attempt, and record how it went.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use events::ConflictCode;
use futures_util::StreamExt;
use sharelog_core::app::App;
use sharelog_core::operational::deliveries::progress::{self, LEASE, Pointer};
use sharelog_core::operational::deliveries::{Attempt, Channel, Delivery};
use sharelog_core::{Error, Result};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::connection::Connection;
use crate::queue::Queue;

/// Requests use the same pool, and a backlog of notices must not crowd them out.
const DATABASE_TURNS: usize = 4;
/// How long attempts may go on after a stop. One that is cut off is repeated when its lease ends.
const GRACE: Duration = Duration::from_secs(5);
const RECORDING_TRIES: usize = 30;
const PREFETCH: usize = 32;

/// One channel's way of delivering.
pub(crate) trait Sender: Send + Sync + 'static {
    const CHANNEL: Channel;
    const AT_ONCE: usize;
    type Parcel: Send;

    /// Makes what is to be sent, from the log as it is now. A [`events::Rejection`] ends the delivery.
    fn pack(&self, app: &App, delivery: &Delivery) -> impl Future<Output = Result<Self::Parcel>> + Send;

    fn send(
        &self,
        app: &App,
        delivery: &Delivery,
        parcel: Self::Parcel,
    ) -> impl Future<Output = Outcome> + Send;

    /// The pause after so many tries, or `None` to give up.
    fn retry(tries: i32) -> Option<Duration>;
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub http_status: Option<u16>,
    /// `None` is a success.
    pub error: Option<String>,
    pub is_final: bool,
    /// The least pause that the other side asked for.
    pub retry_after: Duration,
}

impl Outcome {
    pub fn temporary(error: impl ToString) -> Self {
        Self { error: Some(error.to_string()), ..Self::default() }
    }

    pub fn permanent(error: impl ToString) -> Self {
        Self { is_final: true, ..Self::temporary(error) }
    }
}

/// Says why there is no longer anything to send. It is stored, so it must name nobody.
pub fn obsolete(cause: &str) -> Error {
    ConflictCode::Obsolete.rejection(cause).into()
}

/// Says why something must not be sent yet. It is stored too, and the delivery is tried again later.
pub fn held(cause: &'static str) -> Error {
    Error::unavailable(Held(cause))
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Held(&'static str);

pub(crate) struct Worker<C> {
    app: Arc<App>,
    queue: Arc<Queue>,
    sender: C,
    permits: Arc<Semaphore>,
    database: Semaphore,
    attempts: TaskTracker,
}

impl<C: Sender> Worker<C> {
    pub async fn run(app: Arc<App>, queue: Arc<Queue>, sender: C, stop: CancellationToken) {
        let worker = Arc::new(Self {
            app,
            queue,
            sender,
            permits: Arc::new(Semaphore::new(C::AT_ONCE)),
            database: Semaphore::new(DATABASE_TURNS),
            attempts: TaskTracker::new(),
        });
        let work = async {
            loop {
                let connection = worker.queue.connection().await;
                if let Some(Err(error)) =
                    connection.lost.run_until_cancelled(worker.consume(&connection)).await
                {
                    tracing::warn!(%error, "the {} worker cannot read from NATS", C::CHANNEL.name());
                    connection.lost.cancel();
                }
            }
        };
        stop.run_until_cancelled(work).await;
        worker.attempts.close();
        let _ = timeout(GRACE, worker.attempts.wait()).await;
    }

    async fn consume(self: &Arc<Self>, connection: &Connection) -> anyhow::Result<()> {
        let mut messages = connection.messages(C::CHANNEL, PREFETCH).await?;
        loop {
            let permit = self.permits.clone().acquire_owned().await?;
            let message = messages.next().await.context("the consumer has ended")??;
            // From here on the lease in Postgres answers for the delivery, and not JetStream.
            message.ack().await.map_err(anyhow::Error::from_boxed)?;
            let Ok(pointer) = serde_json::from_slice::<Pointer>(&message.payload) else { continue };
            let worker = self.clone();
            self.attempts.spawn(async move {
                if let Err(error) = worker.deliver(pointer).await {
                    tracing::warn!(delivery = %pointer.id, %error, "cannot keep track of a delivery");
                }
                worker.queue.wake();
                drop(permit);
            });
        }
    }

    async fn deliver(&self, pointer: Pointer) -> Result<()> {
        let turn = self.database.acquire().await;
        let log = &self.app.log;
        let claim = async { Ok(progress::claim(log.pool(), pointer).await?) };
        let Some(delivery) = log.pulse.unless_lost(claim).await? else { return Ok(()) };
        let (at, started) = (self.app.clock.now(), Instant::now());
        let parcel = log.pulse.unless_lost(self.sender.pack(&self.app, &delivery)).await;
        drop(turn);
        let outcome = match parcel {
            Ok(parcel) => tokio::select! {
                outcome = self.sender.send(&self.app, &delivery, parcel) => outcome,
                never = self.keep_lease(&delivery) => match never {},
            },
            Err(Error::Rejected(rejection)) => Outcome::permanent(rejection),
            Err(Error::Unavailable(cause)) if cause.is::<Held>() => Outcome::temporary(cause),
            Err(error) => {
                tracing::warn!(delivery = %delivery.id, %error, "cannot prepare a delivery");
                Outcome::temporary("Sharelog could not prepare it. The server's log has the cause.")
            }
        };
        let Outcome { http_status, error, is_final, retry_after } = outcome;
        let retry_in = C::retry(delivery.tries).filter(|_| !is_final).map(|pause| pause.max(retry_after));
        let attempt = Attempt { at, duration_ms: started.elapsed().as_millis() as u64, http_status, error };
        self.record(&delivery, &attempt, retry_in).await
    }

    async fn keep_lease(&self, delivery: &Delivery) -> std::convert::Infallible {
        loop {
            sleep(LEASE / 3).await;
            let _turn = self.database.acquire().await;
            // At worst the delivery is made twice.
            let _ = progress::renew(self.app.log.pool(), delivery).await;
        }
    }

    /// Outlasts a short outage of Postgres, so that what has been sent is not sent again.
    async fn record(&self, delivery: &Delivery, attempt: &Attempt, retry_in: Option<Duration>) -> Result<()> {
        let once = async || {
            let _turn = self.database.acquire().await;
            self.app.log.pulse.unless_lost(self.app.record_attempt(delivery, attempt, retry_in)).await
        };
        for _ in 1..RECORDING_TRIES {
            match once().await {
                Err(Error::Unavailable(_)) => sleep(Duration::from_secs(1)).await,
                recorded => return recorded,
            }
        }
        once().await
    }
}
