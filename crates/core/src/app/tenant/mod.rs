//! What belongs to a tenant as a whole.

pub mod branding;
pub mod create;
mod failed_notices;
pub mod overview;
pub mod policy;
pub mod quota;
pub mod webhooks;
