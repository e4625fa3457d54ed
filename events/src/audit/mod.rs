//! The rules about the record itself: erasure, legal holds, retention and published checkpoints.

mod erasure;
mod hold;
mod settings;

pub use erasure::{Coverage, ERASING_TYPES, Person, Selector};
pub use hold::{Held, Hold, HoldFields};
pub use settings::{Settings, SettingsFields};
