//! Sharelog's views: how events change them, and how they are queried.
