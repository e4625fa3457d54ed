//! Proving a link's password once, for routes that then take the proof in its place.

use std::time::Duration;

use events::access::{Attempt, Door, Intent, PasswordCheck, Reason};
use events::share::Share;
use events::{ShareId, Time};

use super::visit::attempt_of;
use super::{App, Guest, Link};
use crate::keyring::Purpose;
use crate::log::{Outcome, Submission};
use crate::{Error, Result, clock};

const PROOFS: Purpose = Purpose("proof of a link's password");
pub const PROOF_LIFETIME: Duration = Duration::from_secs(24 * 3_600);

impl App {
    /// Checks the guest's password against a fresh link, and returns a value for [`Guest::unlocked`], or
    /// `None` if the link has no password. The link may be closed for now: a proof opens nothing by itself.
    pub async fn unlock(&self, link: &Link, guest: &Guest) -> Result<Option<u32>> {
        let share = &link.share;
        let (password, retry_after) = self.check_link_password(share, guest).await?;
        // The gate records a wrong guess, and knows who may not even try.
        let attempt =
            Attempt { password, door: Door::Direct, ..attempt_of(link, guest, None, Intent::Browse) };
        let submission = Submission { tenant: link.tenant, share: share.id, password_version: None, attempt };
        if let Outcome::Decided(passage) = self.log.submit(submission).await?
            && let Err(reason @ (Reason::Revoked | Reason::IpDenied)) = passage.verdict
        {
            return Err(reason.into());
        }
        match password {
            _ if share.password.is_none() => Ok(None),
            PasswordCheck::Right => Ok(Some(share.password_version)),
            PasswordCheck::Absent => Err(Reason::PasswordRequired.into()),
            PasswordCheck::Wrong => Err(Reason::PasswordIncorrect.into()),
            PasswordCheck::Throttled => Err(Error::Refused { reason: Reason::TooManyGuesses, retry_after }),
        }
    }

    /// What a cookie holds for [`PROOF_LIFETIME`].
    pub fn proof_token(&self, share: &Share, unlocked: u32) -> Result<String> {
        let proof: Proof = (share.id, unlocked, clock::now() + PROOF_LIFETIME);
        Ok(self.keyring.sign(PROOFS, &serde_json::to_vec(&proof)?))
    }

    /// A value for [`Guest::unlocked`].
    pub fn proof_in(&self, share: &Share, token: &str) -> Option<u32> {
        let (id, unlocked, expires_at): Proof =
            serde_json::from_slice(&self.keyring.verify(PROOFS, token)?).ok()?;
        (id == share.id && clock::now() < expires_at).then_some(unlocked)
    }
}

type Proof = (ShareId, u32, Time);
