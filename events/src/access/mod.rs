//! Every way to a file: the gate, access sessions and counting.

mod attempt;
mod cover;
mod gate;
mod identity;
mod range;
mod read;
mod reason;
mod session;
#[cfg(test)]
mod tests;
mod transfer;
mod usage;

pub use attempt::{Attempt, Code, Decision, Door, Grant, Intent, Opening, PasswordCheck, Scene, Visitor};
pub use cover::Cover;
pub use gate::{CODE_LIFETIME, decide};
pub use identity::{Attribution, Identity};
pub use range::{Answer, Conditions, Span};
pub use read::{ByUrl, ReadScene, Reader, SignedUrl};
pub use reason::Reason;
pub use session::{Admission, FileActivity, SESSION_LIFETIME, Session, session_for};
pub use transfer::{Content, ContentKey, LARGE_TRANSFER, MAX_GRACE_SECONDS, Zip};
pub use usage::Usage;
