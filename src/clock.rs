use chrono::{SubsecRound, Utc};
use events::Time;

/// Cut to microseconds, which is what Postgres keeps, so that a stored time equals the one in memory.
pub fn now() -> Time {
    Utc::now().trunc_subsecs(6)
}
