//! Waiting for what happens in the background.

use std::time::Duration;

/// What a probe returns: `true` or `Some` once the wait is over.
pub trait Outcome {
    type Value;

    fn reached(self) -> Option<Self::Value>;
}

impl Outcome for bool {
    type Value = ();

    fn reached(self) -> Option<()> {
        self.then_some(())
    }
}

impl<T> Outcome for Option<T> {
    type Value = T;

    fn reached(self) -> Self {
        self
    }
}

/// Polls until the probe succeeds, and fails the test after a minute.
pub async fn until<O: Outcome>(what: &str, probe: impl AsyncFnMut() -> O) -> O::Value {
    until_within(Duration::from_secs(60), what, probe).await
}

pub async fn until_within<O: Outcome>(
    limit: Duration,
    what: &str,
    mut probe: impl AsyncFnMut() -> O,
) -> O::Value {
    let polling = async {
        loop {
            if let Some(value) = probe().await.reached() {
                return value;
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(limit, polling)
        .await
        .unwrap_or_else(|_| panic!("waited {limit:?} in vain until {what}"))
}
