//! What this node's two loops that prepare files have in common.

use render::Protection;
use tokio::sync::{Notify, OnceCell};

/// Each has a loop, which works on one file at a time.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// Only files that a request waits for, so that a backlog never keeps it waiting.
    Awaited,
    Any,
}

#[derive(Default)]
pub(crate) struct Preparers {
    /// It cannot change while the process lives.
    pub protection: OnceCell<Protection>,
    calls: [Notify; 2],
}

impl Preparers {
    pub fn wake(&self) {
        self.calls.iter().for_each(Notify::notify_one);
    }

    pub async fn woken(&self, lane: Lane) {
        self.calls[lane as usize].notified().await;
    }
}
