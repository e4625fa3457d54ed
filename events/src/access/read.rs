//! Reading a file without a link.

use serde::{Deserialize, Serialize};

use crate::{SignedUrlId, UserId};

/// A URL with which its holder reads one file on a user's behalf.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignedUrl {
    /// The stream of its `signed_url.issued`. A URL from release 0.1.0 has none.
    pub id: Option<SignedUrlId>,
    /// Who asked for it.
    pub user_id: UserId,
}
