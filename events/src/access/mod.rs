//! What recipients do with a link: the gate, access sessions and counting.

mod attempt;
mod gate;
mod range;
mod read;
mod reason;
mod session;
#[cfg(test)]
mod tests;
mod transfer;
mod usage;

pub use attempt::{Attempt, Code, Decision, Door, Grant, Intent, Opening, PasswordCheck, Scene, Visitor};
pub use gate::{CODE_LIFETIME, decide};
pub use range::{Answer, Conditions, Span};
pub use read::SignedUrl;
pub use reason::Reason;
pub use session::{Admission, FileActivity, SESSION_LIFETIME, Session};
pub use transfer::{Content, ContentKey, LARGE_TRANSFER, Zip};
pub use usage::Usage;
