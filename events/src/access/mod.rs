//! Every way to a file: the gate, access sessions and counting.

pub(crate) mod attempt;
mod cover;
mod gate;
mod identity;
mod range;
mod read;
mod reading;
mod reason;
mod session;
mod stamp;
#[cfg(test)]
mod tests;
mod transfer;
mod usage;

pub use attempt::{
    AccessChannel, Attempt, Code, Decision, GateState, Grant, Intent, Opening, PasswordCheck, Visitor,
};
pub use cover::Cover;
pub use gate::{CODE_LIFETIME, decide};
pub use identity::{Attribution, Identity};
pub use range::{Answer, Conditions, Span};
pub use read::{ByUrl, ReadState, Reader, SignedUrl};
pub use reading::{PageTime, ReaderStep, Reading};
pub use reason::Reason;
pub use session::{Admission, FileActivity, SESSION_LIFETIME, Session, session_for};
pub use stamp::{Stamp, StampedCopy};
pub(crate) use transfer::MAX_GRACE_SECONDS;
pub use transfer::{Content, ContentKey, LARGE_TRANSFER, Zip};
pub use usage::Usage;

#[doc(hidden)]
pub use crate::released::in_access::*;
