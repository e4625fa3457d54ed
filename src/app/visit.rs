//! A recipient's way in: finding the link, opening it, proving an address, and browsing.

use std::sync::Arc;
use std::time::Duration;

use events::access::{Attempt, Code, Door, Grant, Intent, Opening, PasswordCheck, Reason, Usage, Visitor};
use events::input::{self, Email};
use events::item::Item;
use events::share::{LinkName, Origin, Share};
use events::{Digest, ItemId, SessionId, TenantId, Time};
use futures_util::future::BoxFuture;
use projections::{Page, Paging, directory, items};
use tokio_util::sync::CancellationToken;

use super::passwords::Guess;
use super::{App, new_id};
use crate::keyring::Purpose;
use crate::log::{Outcome, Submission, Transfer};
use crate::working::throttle::Allowance;
use crate::{Error, Result};

const SESSIONS: Purpose = Purpose("access session");
const CODES: Purpose = Purpose("mailed code");
const LINKS_KEPT: usize = 30_000;

const CODES_PER_SENDER: Allowance = Allowance { uses: 60, window: Duration::from_secs(3_600) };
const CODES_PER_INBOX: Allowance = Allowance { uses: 5, window: Duration::from_secs(900) };
const CODES_PER_INBOX_DAILY: Allowance = Allowance { uses: 20, window: Duration::from_secs(86_400) };

/// A share that a URL leads to.
#[derive(Clone)]
pub struct Link {
    pub tenant: TenantId,
    /// As last seen, which may be long ago. Only what cannot change may be read from it; the rest is
    /// in a [`Visit`].
    pub share: Arc<Share>,
    /// The digest of the token or slug. `None` where a route names the share by its id.
    pub name: Option<Digest>,
}

pub(super) struct Links(quick_cache::sync::Cache<Digest, Link>);

impl Links {
    pub fn new() -> Self {
        Self(quick_cache::sync::Cache::new(LINKS_KEPT))
    }
}

/// Whoever sent a request, and the credentials that came with it.
#[derive(Clone)]
pub struct Guest {
    pub visitor: Visitor,
    pub door: Door,
    pub session: Option<SessionId>,
    pub password: Option<String>,
    /// The version of the link's password that the guest proved earlier, with [`App::unlock`].
    pub unlocked: Option<u32>,
    /// Cancelling it drops the guest's connection.
    pub hang_up: CancellationToken,
}

/// An attempt that the gate let through, with the state that it saw.
pub struct Visit {
    pub grant: Grant,
    pub share: Arc<Share>,
    pub usage: Arc<Usage>,
    /// The item that was asked for, then each folder above it, as far as the link's target.
    pub lineage: Vec<Arc<Item>>,
    pub session: Option<SessionId>,
    pub email: Option<Email>,
    pub at: Time,
    pub(super) transfer: Option<Transfer>,
}

impl Visit {
    pub fn item(&self) -> &Item {
        &self.lineage[0]
    }
}

/// What is in a folder, or the one file.
pub struct Listing {
    pub visit: Visit,
    pub items: Page<Item>,
}

impl App {
    /// Finds the share that a token or slug names.
    pub async fn link(&self, name: &str) -> Result<Link> {
        self.link_named(LinkName::digest_of(name)).await
    }

    async fn link_named(&self, name: Digest) -> Result<Link> {
        if let Some(link) = self.links.0.get(&name) {
            return Ok(link);
        }
        let mut db = self.log.db().await?;
        let (tenant, id) = directory::lookup(&mut db, name).await?.ok_or(Reason::NotFound)?;
        let share = projections::find(&mut db, tenant, id.into()).await?.ok_or(Reason::NotFound)?;
        let link = Link { tenant, share: Arc::new(share), name: Some(name) };
        self.links.0.insert(name, link.clone());
        Ok(link)
    }

    /// As [`App::link`], among the links that this API made.
    pub async fn link_of(&self, origin: Origin, name: &str) -> Result<Link> {
        let link = self.link(name).await?;
        if origin.knows(link.share.origin) { Ok(link) } else { Err(Reason::NotFound.into()) }
    }

    /// Puts an attempt to the gate. When this returns, its events are committed.
    pub fn attempt<'a>(
        &'a self,
        link: &'a Link,
        guest: &'a Guest,
        item: Option<ItemId>,
        intent: Intent,
    ) -> BoxFuture<'a, Result<Visit>> {
        Box::pin(async move {
            let mut share = link.share.clone();
            loop {
                let (password, retry_after) = self.check_link_password(&share, guest).await?;
                let attempt = Attempt {
                    password,
                    scanning: self.is_scanning(),
                    ..attempt_of(link, guest, item, intent.clone())
                };
                let password_version =
                    (guest.password.is_some() || guest.unlocked.is_some()).then_some(share.password_version);
                let submission =
                    Submission { tenant: link.tenant, share: share.id, password_version, attempt };
                match self.log.submit(submission).await? {
                    Outcome::Decided(passage) => {
                        let refused = |reason| Error::Refused {
                            reason,
                            retry_after: retry_after.filter(|_| reason == Reason::TooManyGuesses),
                        };
                        return Ok(Visit {
                            grant: passage.verdict.map_err(refused)?,
                            share: passage.share,
                            usage: passage.usage,
                            lineage: passage.lineage,
                            session: passage.session,
                            email: passage.email,
                            at: passage.at,
                            transfer: passage.transfer,
                        });
                    }
                    Outcome::Stale(newer) => {
                        share = newer;
                        link.name.inspect(|name| {
                            self.links.0.insert(*name, Link { share: share.clone(), ..link.clone() })
                        });
                    }
                }
            }
        })
    }

    /// Grants [`Grant::Admitted`], or [`Grant::CodeSent`] if the visitor has yet to prove their address.
    pub async fn open_link(&self, link: &Link, guest: &Guest, mut opening: Opening) -> Result<Visit> {
        let visit = self.attempt(link, guest, None, Intent::Open(opening.clone())).await?;
        let Some(email) = opening.email.as_ref().filter(|_| visit.grant == Grant::CodeNeeded) else {
            return Ok(visit);
        };
        let allowed = self.allow_code(link, guest, email).await?;
        let digits = format!("{:06}", rand::random_range(0..1_000_000));
        let code =
            Code { digest: self.code_digest(link, &digits), sealed: self.keyring.seal(CODES, &digits) };
        opening.code = Some(allowed.is_ok().then_some(code));
        self.attempt(link, guest, None, Intent::Open(opening)).await.map_err(|error| match error {
            Error::Refused { reason: reason @ Reason::TooManyCodes, .. } => {
                Error::Refused { reason, retry_after: allowed.err() }
            }
            other => other,
        })
    }

    /// Takes a code as people paste it: with spaces or a hyphen.
    pub async fn verify_code(&self, link: &Link, guest: &Guest, typed: &str) -> Result<Visit> {
        let digits: String = input::normalize_password(typed).chars().filter(char::is_ascii_digit).collect();
        self.attempt(link, guest, None, Intent::Verify(self.code_digest(link, &digits))).await
    }

    /// For the mail that carries it.
    pub fn reveal_code(&self, code: &Code) -> Result<String> {
        self.keyring.open(CODES, &code.sealed)
    }

    /// `item` of `None` is the link's target.
    pub async fn browse(
        &self,
        link: &Link,
        guest: &Guest,
        item: Option<ItemId>,
        paging: Paging,
    ) -> Result<Listing> {
        let visit = self.attempt(link, guest, item, Intent::Browse).await?;
        let items = if visit.item().is_collection() {
            self.files_in(link.tenant, visit.item(), paging).await?
        } else if visit.item().is_folder() {
            let filter = items::Filter { parent: Some(visit.item().id), ..items::Filter::default() };
            items::list(&mut *self.log.db().await?, link.tenant, &filter, paging).await?
        } else {
            Page { rows: vec![visit.item().clone()], next: None }
        };
        Ok(Listing { visit, items })
    }

    /// What a cookie or a bearer token holds for an access session.
    pub fn session_token(&self, session: SessionId) -> String {
        self.keyring.sign(SESSIONS, session.0.as_bytes())
    }

    pub fn session_of(&self, token: &str) -> Option<SessionId> {
        self.read_session_token(token).map(|(session, _)| session)
    }

    /// A session token that names its link too, for a route whose URL does not.
    pub fn session_token_with(&self, link: &Link, session: SessionId) -> String {
        let name = link.name.as_ref().map_or(&[][..], |name| &name.0);
        self.keyring.sign(SESSIONS, &[session.0.as_bytes(), name].concat())
    }

    pub async fn link_of_session(&self, token: &str) -> Result<Option<(Link, SessionId)>> {
        let Some((session, Some(name))) = self.read_session_token(token) else { return Ok(None) };
        Ok(Some((self.link_named(name).await?, session)))
    }

    fn read_session_token(&self, token: &str) -> Option<(SessionId, Option<Digest>)> {
        let payload = self.keyring.verify(SESSIONS, token)?;
        let (session, name) = payload.split_first_chunk()?;
        Some((uuid::Uuid::from_bytes(*session).into(), name.try_into().ok().map(Digest)))
    }

    pub(super) async fn check_link_password(
        &self,
        share: &Share,
        guest: &Guest,
    ) -> Result<(PasswordCheck, Option<Duration>)> {
        let (Some(hash), Some(typed)) = (&share.password, &guest.password) else {
            let is_proved = guest.unlocked == Some(share.password_version);
            return Ok((if is_proved { PasswordCheck::Right } else { PasswordCheck::Absent }, None));
        };
        let hash = hash.get().map_or("", String::as_str);
        Ok(match self.check_password(share.id.0, hash, typed, guest.visitor.ip).await? {
            Guess::Right => (PasswordCheck::Right, None),
            Guess::Wrong => (PasswordCheck::Wrong, None),
            Guess::Throttled(time) => (PasswordCheck::Throttled, Some(time)),
        })
    }

    /// Keeps a link from being used to flood an inbox, or to spray many.
    async fn allow_code(&self, link: &Link, guest: &Guest, email: &Email) -> Result<Result<(), Duration>> {
        let (sender, inbox) = (input::neighbourhood(guest.visitor.ip).to_string(), email.inbox());
        let (share, tenant) = (link.share.id.0, link.tenant.0);
        for (allowance, name, scope, who) in [
            (CODES_PER_SENDER, "sender", share, &sender),
            (CODES_PER_INBOX, "inbox", tenant, &inbox),
            (CODES_PER_INBOX_DAILY, "inbox daily", tenant, &inbox),
        ] {
            let key = self.keyring.digest(CODES, &[name.as_bytes(), scope.as_bytes(), who.as_bytes()]);
            if let Err(time) = allowance.take(self.log.pool(), key).await? {
                return Ok(Err(time));
            }
        }
        Ok(Ok(()))
    }

    fn code_digest(&self, link: &Link, digits: &str) -> Digest {
        self.keyring.digest(CODES, &[link.share.id.0.as_bytes(), digits.as_bytes()])
    }
}

/// An attempt whose password, if it has one, is not checked yet.
pub(super) fn attempt_of(link: &Link, guest: &Guest, item: Option<ItemId>, intent: Intent) -> Attempt {
    Attempt {
        link: link.name,
        door: guest.door,
        visitor: guest.visitor.clone(),
        session: guest.session,
        new_session: new_id(),
        password: PasswordCheck::Absent,
        item,
        scanning: true,
        intent,
    }
}
