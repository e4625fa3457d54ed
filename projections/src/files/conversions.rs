//! What converters made of files.

use events::files::conversion::Conversion;

use crate::Snapshot;

impl Snapshot for Conversion {
    const TABLE: &'static str = "conversions";
}
