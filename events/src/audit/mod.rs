//! The rules about the record itself: erasure, legal holds, retention and published checkpoints.

mod erasure;
mod hold;
mod mailed;
mod settings;

pub use erasure::{Coverage, ERASING_TYPES, Person, Selector};
pub use hold::{Held, Hold, HoldFields};
pub use mailed::MailedLinks;
pub use settings::{Settings, SettingsFields};
