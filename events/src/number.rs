//! Whole numbers that name files, folders, links and users, for programs that cannot hold a UUID.
//!
//! A number is the seq of the event that made the thing, plus an offset that comes from the tenant's
//! id. So it needs no counter and survives a rebuild, and another tenant's number is most unlikely to
//! name one of your own things.

use crate::{Digest, Recorded, TenantId};

/// Leaves the first billion events of a tenant within a signed 32-bit integer.
const OFFSETS: u128 = 1 << 30;

fn offset(tenant: TenantId) -> i64 {
    1 + (Digest::of(tenant.0.as_bytes()).short().as_u128() % OFFSETS) as i64
}

pub fn at(tenant: TenantId, seq: i64) -> i64 {
    offset(tenant) + seq
}

pub fn of(recorded: &Recorded) -> i64 {
    at(recorded.tenant, recorded.seq)
}

pub fn seq(tenant: TenantId, number: i64) -> i64 {
    number.saturating_sub(offset(tenant))
}
