//! Sharelog's events and rules, as pure functions.
