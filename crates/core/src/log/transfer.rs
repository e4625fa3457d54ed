//! Records how a granted transfer ends.

use events::access::{ContentKey, Intent, LARGE_TRANSFER};
use events::{Event, SessionId};

use super::writer::{Queue, Submission};

/// Bytes that an event has promised.
pub(super) struct Granted {
    session: SessionId,
    content: ContentKey,
    length: u64,
}

impl Granted {
    pub fn by(event: &Event, session: SessionId) -> Option<Self> {
        let (content, length) = match event {
            Event::ShareDownloaded { content, range, stamp, .. } => {
                let content = content.as_sent(stamp.as_deref());
                (content.key(), range.map_or(content.size(), |span| span.length))
            }
            Event::ShareDownloadResumed { content, range, .. } => (*content, range.length),
            _ => return None,
        };
        Some(Self { session, content, length })
    }

    /// The report that none of the bytes were sent, if there were any.
    pub fn unsent(&self, attempt: Submission) -> Option<Submission> {
        (self.length > 0).then(|| self.end(attempt, 0))
    }

    /// Turns the attempt that was granted into the report of its end.
    fn end(&self, mut end: Submission, sent: u64) -> Submission {
        let Self { session, content, length } = *self;
        end.password_version = None;
        end.attempt.session = Some(session);
        end.attempt.intent = Intent::EndTransfer { content, length, sent };
        end
    }
}

/// Dropped before all its bytes are sent, it records a cut, so that the visitor's retry is free.
pub struct Transfer {
    queue: Queue,
    /// The attempt that was granted, until its end is recorded.
    submission: Option<Submission>,
    granted: Granted,
    sent: u64,
}

impl Transfer {
    pub(super) fn new(queue: Queue, submission: Submission, granted: Granted) -> Self {
        Self { queue, submission: Some(submission), granted, sent: 0 }
    }

    /// In which session, and of what.
    pub fn granted(&self) -> (SessionId, ContentKey) {
        (self.granted.session, self.granted.content)
    }

    /// Call before handing bytes to the connection. Before the last ones, it waits for the end to be
    /// recorded, so that whoever has the whole file finds that in the log.
    pub async fn sending(&mut self, bytes: usize) {
        let sent = self.sent + bytes as u64;
        if sent >= self.granted.length
            && let Some(end) = self.end(sent).filter(|_| sent > LARGE_TRANSFER)
            && let Err(error) = self.queue.submit(end).await
        {
            tracing::warn!(%error, "the end of a transfer was not recorded");
        }
        self.sent = sent;
    }

    fn end(&mut self, sent: u64) -> Option<Submission> {
        Some(self.granted.end(self.submission.take()?, sent))
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        if self.sent < self.granted.length
            && let Some(cut) = self.end(self.sent)
        {
            self.queue.tell(cut);
        }
    }
}
