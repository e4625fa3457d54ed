//! An access session: one visitor's stay on one link.

use std::collections::{BTreeMap, BTreeSet};

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::reading::{PageTime, Reading, Stopwatch};
use super::transfer::Charge;
use super::{AccessChannel, Attempt, Attribution, Code, Content, ContentKey, GateState, Intent, Visitor};
use crate::catalog::AccessEvent;
use crate::files::item::FileVersion;
use crate::input::Email;
use crate::share::{Mailing, Share};
use crate::tenant::watermark::Wording;
use crate::{Actor, Digest, Entity, Event, ItemId, Personal, Recorded, Secret, SessionId, ShareId, Time};

/// How long a session that is held in a cookie or a token may lie idle.
pub const SESSION_LIFETIME: TimeDelta = TimeDelta::hours(24);
const COOKIELESS_LIFETIME: TimeDelta = TimeDelta::minutes(30);
const CODE_TRIES: u8 = 5;
/// A session's state stays small. The log has every file.
const MAX_FILES: usize = 500;
const MAX_VERSIONS: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub id: SessionId,
    pub share_id: ShareId,
    /// The seq of the event that started the session.
    pub seq: i64,
    /// The visitor as first seen.
    pub visitor: Personal<Visitor>,
    pub admission: Admission,
    pub started_at: Time,
    pub last_seen_at: Time,
    pub views: u64,
    pub downloads: u64,
    pub uploads: u64,
    /// What was touched, the most recent last.
    pub files: Vec<FileActivity>,
    /// When its latest download started that had a grace period, on a route without cookies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graced_at: Option<Time>,
    /// Set while the visitor has yet to type a mailed code. Until then this is no visit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) pending: Option<PendingCode>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) stopwatch: Option<Stopwatch>,
}

/// What a visitor showed to get in. Every later request checks it against the link's present rules.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Admission {
    pub door: AccessChannel,
    pub password_version: u32,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub email_verified: bool,
    /// Of the terms that the visitor accepted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub terms_sha256: Option<Digest>,
}

/// What a session did with one file, or with the zip of one folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileActivity {
    pub id: ItemId,
    pub downloads: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub uploaded: bool,
    /// The pages that were seen, from 1, in any version.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub pages: BTreeSet<u32>,
    /// One for each version that was sent, the most recent last. Release 0.1.0 recorded too little for one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub readings: Vec<Reading>,
    /// Of the latest search that was recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub searched_at: Option<Time>,
    charge: Option<Charge>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PendingCode {
    pub code: Secret<Code>,
    pub expires_at: Time,
    pub tries_left: u8,
}

impl SessionId {
    /// What a watermark shows of the id: its last eight digits, which are random.
    pub fn mark(self) -> String {
        hex::encode(&self.0.as_bytes()[12..])
    }
}

impl Session {
    pub fn is_pending(&self) -> bool {
        self.pending.is_some()
    }

    pub fn email(&self) -> Option<&Email> {
        self.visitor.get()?.email.as_ref()
    }

    /// As the visitor typed it, if the link asked.
    pub fn name(&self) -> Option<&str> {
        self.visitor.get()?.name.as_deref()
    }

    /// What a cookieless session is found by.
    pub fn fingerprint(&self) -> Option<uuid::Uuid> {
        let visitor = self.visitor.get().filter(|_| self.admission.door == AccessChannel::Direct)?;
        Some(visitor.fingerprint(self.share_id))
    }

    /// What it is found by during a download's grace period, when the user agent may differ.
    pub fn network_fingerprint(&self) -> Option<uuid::Uuid> {
        Some(self.visitor.get().filter(|_| self.graced_at.is_some())?.network_fingerprint(self.share_id))
    }

    /// `mailing` is the link's when the session started.
    pub fn attribution(&self, mailing: Option<&Mailing>) -> Attribution {
        Attribution::of(self.email(), self.admission.email_verified, mailing)
    }

    /// Whether the session has not ended, by idleness or by a change of password.
    pub(super) fn is_open(&self, share: &Share, now: Time) -> bool {
        let lifetime = match self.admission.door {
            AccessChannel::Page => SESSION_LIFETIME,
            AccessChannel::Direct => COOKIELESS_LIFETIME,
        };
        self.share_id == share.id
            && self.admission.password_version == share.password_version
            && now - self.last_seen_at < lifetime
    }

    /// Whether what the visitor showed still meets the link's rules, which may have become stricter.
    pub(super) fn satisfies(&self, share: &Share) -> bool {
        let rules = &share.rules;
        !self.is_pending()
            && (!rules.needs_email() || self.email().is_some_and(|email| share.allows_email(email)))
            && (!rules.ask_sender || self.name().is_some())
            && (!rules.require_email || self.admission.email_verified)
            && rules.terms.as_ref().is_none_or(|terms| self.admission.terms_sha256 == Some(terms.sha256))
    }

    pub(super) fn charge(&self, content: ContentKey) -> Option<&Charge> {
        let file = self.files.iter().find(|file| file.id == content.id)?;
        file.charge.as_ref().filter(|charge| charge.covers(content))
    }

    /// That of the latest download of this file or folder, if it was stamped. Later ones say the same.
    pub fn wording(&self, item: ItemId) -> Option<&Wording> {
        self.stamped_charge(item)?.wording.as_deref()
    }

    fn stamped_charge(&self, item: ItemId) -> Option<&Charge> {
        self.files
            .iter()
            .find(|file| file.id == item)?
            .charge
            .as_ref()
            .filter(|charge| charge.wording.is_some())
    }

    pub(super) fn can_resume(&self, now: Time) -> bool {
        self.files.iter().filter_map(|file| file.charge.as_ref()).any(|charge| charge.has_room(now))
    }

    pub(super) fn activity(&self, item: ItemId) -> Option<&FileActivity> {
        self.files.iter().find(|file| file.id == item)
    }

    /// What to record of a browser's report on this content, if anything.
    pub(super) fn believe(
        &self,
        item: ItemId,
        content: Digest,
        claimed: &[PageTime],
        now: Time,
    ) -> Option<(FileVersion, Vec<PageTime>)> {
        let reading = self.activity(item)?.readings.iter().find(|reading| reading.file.sha256 == content)?;
        Some((reading.file, self.stopwatch?.believe(claimed, reading, now)?))
    }

    fn send_page(&mut self, file: FileVersion, page: u32, page_count: u32, now: Time) {
        self.stopwatch.get_or_insert(Stopwatch::start(now));
        let readings = &mut self.touch(file.id).readings;
        let known = readings.iter().position(|known| known.file.sha256 == file.sha256);
        let (mut sent, seen) = match known.map(|index| readings.remove(index)) {
            Some(known) => (known.sent, known.seen),
            None => (BTreeSet::new(), BTreeMap::new()),
        };
        if readings.len() >= MAX_VERSIONS {
            readings.remove(0);
        }
        sent.insert(page);
        readings.push(Reading { file, page_count, sent, seen });
    }

    fn see_page(&mut self, file: FileVersion, PageTime { page, milliseconds }: PageTime) {
        let activity = self.touch(file.id);
        activity.pages.insert(page);
        if let Some(reading) = activity.readings.iter_mut().find(|known| known.file.sha256 == file.sha256) {
            *reading.seen.entry(page).or_default() += milliseconds;
        }
    }

    fn touch(&mut self, id: ItemId) -> &mut FileActivity {
        let known = self.files.iter().position(|file| file.id == id).map(|index| self.files.remove(index));
        if self.files.len() >= MAX_FILES {
            self.files.remove(0);
        }
        let new = || FileActivity {
            id,
            downloads: 0,
            uploaded: false,
            pages: BTreeSet::new(),
            readings: Vec::new(),
            searched_at: None,
            charge: None,
        };
        self.files.push_mut(known.unwrap_or_else(new))
    }

    fn update_charge(&mut self, content: ContentKey, update: impl FnOnce(&mut Charge)) {
        if let Some(charge) = self.touch(content.id).charge.as_mut().filter(|charge| charge.covers(content)) {
            update(charge);
        }
    }
}

/// The session in which a request without a cookie is decided: its own, which the state has, unless it repeats
/// a download that one of the `neighbours` from its IP address has just started.
pub fn session_for<'a>(
    state: &GateState<'a>,
    attempt: &Attempt,
    neighbours: impl Iterator<Item = &'a Session>,
) -> Option<&'a Session> {
    let (Intent::Download { zip, conditions, .. } | Intent::DownloadStamped { zip, conditions, .. }) =
        &attempt.intent
    else {
        return state.session;
    };
    let file = || state.lineage.first()?.file_version().map(Content::File);
    let Some(content) = zip.clone().map(Content::Zip).or_else(file) else { return state.session };
    let charge = |session: &'a Session| {
        let charge = session.charge(content.key()).or_else(|| session.stamped_charge(content.key().id));
        charge.filter(|_| session.is_open(state.share, state.now))
    };
    let is_range = conditions.range.is_some();
    if state.session.and_then(charge).is_some_and(|own| own.carries(is_range, state.now)) {
        return state.session;
    }
    let is_in_grace = |session: &&'a Session| {
        charge(session).is_some_and(|charge| charge.is_in_grace(state.share.rules.download_grace, state.now))
    };
    state.session.into_iter().chain(neighbours).find(is_in_grace).or(state.session)
}

impl Entity for Session {
    type Id = SessionId;
    const NOUN: &'static str = "access session";

    fn changed_by(recorded: &Recorded) -> Option<SessionId> {
        // A refusal does not keep a session alive.
        match (recorded.actor, &recorded.event) {
            (_, Event::ShareRefused { .. } | Event::ShareFetched { .. }) => None,
            (Actor::Visitor { session }, _) => session,
            _ => None,
        }
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let (visitor, admission) = match &recorded.event {
            Event::ShareCodeSent { visitor, admission, .. }
            | Event::ShareViewed { visitor, admission, .. }
            | Event::SharePreviewed { visitor, admission: Some(admission), .. }
            | Event::ShareDownloaded { visitor, admission: Some(admission), .. } => (visitor, admission),
            _ => return None,
        };
        Some(Self {
            id: Self::changed_by(recorded)?,
            share_id: recorded.stream.into(),
            seq: recorded.seq,
            // The identity is of one event. The session's own follows from its admission.
            visitor: visitor
                .get()
                .map_or_else(Personal::erased, |seen| Visitor { identity: None, ..seen.clone() }.into()),
            admission: *admission,
            started_at: recorded.at,
            last_seen_at: recorded.at,
            views: 0,
            downloads: 0,
            uploads: 0,
            files: Vec::new(),
            graced_at: None,
            pending: None,
            stopwatch: None,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        self.last_seen_at = recorded.at;
        let Some(event) = AccessEvent::of(&recorded.event) else { return };
        match event {
            AccessEvent::ShareCodeSent { code, expires_at, .. } => {
                self.pending =
                    Some(PendingCode { code: code.clone(), expires_at: *expires_at, tries_left: CODE_TRIES });
            }
            AccessEvent::ShareCodeFailed { .. } => {
                if let Some(pending) = &mut self.pending {
                    pending.tries_left = pending.tries_left.saturating_sub(1);
                }
            }
            AccessEvent::ShareViewed { admission, .. } => {
                self.admission = *admission;
                self.pending = None;
                self.views += 1;
            }
            AccessEvent::SharePreviewed { file, page, page_count, for_reader, thumbnail: false, .. } => {
                if let Some(page_count) = page_count {
                    self.send_page(*file, *page, *page_count, recorded.at);
                }
                if !for_reader {
                    self.see_page(*file, PageTime { page: *page, milliseconds: 0 });
                }
            }
            AccessEvent::ShareTextSent { file, page, page_count, .. } => {
                self.send_page(*file, *page, *page_count, recorded.at);
            }
            AccessEvent::ShareSearched { file, .. } => self.touch(file.id).searched_at = Some(recorded.at),
            AccessEvent::SharePagesSeen { file, pages, .. } => {
                self.stopwatch.get_or_insert(Stopwatch::start(recorded.at)).add(pages);
                pages.iter().for_each(|time| self.see_page(*file, *time));
            }
            AccessEvent::ShareDownloaded { content, range, grace, stamp, .. } => {
                let content = &content.as_sent(stamp.as_deref());
                self.downloads += 1;
                if grace.is_some() && self.admission.door == AccessChannel::Direct {
                    self.graced_at = Some(recorded.at);
                }
                let file = self.touch(content.key().id);
                file.downloads += 1;
                let charge = file.charge.insert(Charge::new(content, recorded.at));
                charge.wording = stamp.as_ref().map(|stamp| Box::new(stamp.wording.clone()));
                charge.start(range.map_or(content.size(), |span| span.length));
            }
            AccessEvent::ShareDownloadResumed { content, range, .. } => {
                self.update_charge(*content, |charge| charge.start(range.length));
            }
            AccessEvent::ShareTransferCut { content, length, sent } => {
                self.update_charge(*content, |charge| charge.end(*length, *sent));
            }
            AccessEvent::ShareTransferFinished { content, sent } => {
                self.update_charge(*content, |charge| charge.end(*sent, *sent));
            }
            AccessEvent::ShareUploaded { file, .. } => {
                self.uploads += 1;
                self.touch(file.id).uploaded = true;
            }
            AccessEvent::ShareFetched { .. }
            | AccessEvent::ShareRefused { .. }
            | AccessEvent::SharePreviewed { thumbnail: true, .. }
            | AccessEvent::ShareCommented { .. }
            | AccessEvent::ShareExhausted { .. } => {}
        }
    }
}
