//! All the state that a batch's attempts are decided on, loaded with a few queries for the whole batch.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use events::access::{Door, Session, Usage};
use events::item::Item;
use events::share::Share;
use events::{Entity, Recorded};
use projections::{Key, Snapshot, sessions};
use sqlx::PgConnection;
use uuid::Uuid;

use super::Submission;
use super::cache::{Cache, Epochs};

pub(super) struct Caches {
    shares: Cache<Share>,
    usage: Cache<Usage>,
    items: Cache<Item>,
}

impl Caches {
    pub fn new() -> Self {
        Self { shares: Cache::new(), usage: Cache::new(), items: Cache::new() }
    }
}

#[derive(Default)]
pub(super) struct Scenery {
    shares: HashMap<Key, Arc<Share>>,
    usage: HashMap<Key, Arc<Usage>>,
    items: HashMap<Key, Arc<Item>>,
    sessions: HashMap<Key, Session>,
    /// The id of the latest session with each fingerprint.
    fingerprints: HashMap<Key, Uuid>,
    changed_usage: HashSet<Key>,
    /// Each with whether it started in this batch.
    changed_sessions: HashMap<Key, bool>,
}

impl Scenery {
    pub async fn load(
        db: &mut PgConnection,
        caches: &Caches,
        epochs: &Epochs,
        submissions: &[&Submission],
    ) -> sqlx::Result<Self> {
        let mut scenery = Self::default();
        let shares: Vec<Key> = submissions.iter().map(|submission| share_key(submission)).collect();
        caches.shares.fetch(db, epochs, shares.clone(), &mut scenery.shares).await?;
        caches.usage.fetch(db, epochs, shares, &mut scenery.usage).await?;
        // Each pass climbs one folder. Most links are to a file, and need one pass.
        let mut asked = HashSet::new();
        loop {
            let unknown = submissions.iter().filter_map(|submission| scenery.climb(submission, |_| ()));
            let unknown: Vec<Key> = unknown.filter(|key| asked.insert(*key)).collect();
            if unknown.is_empty() {
                break;
            }
            caches.items.fetch(db, epochs, unknown, &mut scenery.items).await?;
        }

        let named: HashSet<Key> =
            submissions.iter().filter_map(|submission| named_session(submission)).collect();
        if !named.is_empty() {
            scenery.sessions.extend(Session::load(db, &Vec::from_iter(named)).await?);
        }
        let cookieless: HashSet<Key> =
            submissions.iter().filter_map(|submission| fingerprint(submission)).collect();
        if !cookieless.is_empty() {
            for (fingerprint, session) in sessions::by_fingerprint(db, &Vec::from_iter(cookieless)).await? {
                scenery.fingerprints.insert(fingerprint, session.id.0);
                scenery.sessions.insert((fingerprint.0, session.id.0), session);
            }
        }
        Ok(scenery)
    }

    pub fn share(&self, submission: &Submission) -> Option<(Arc<Share>, Arc<Usage>)> {
        let key = share_key(submission);
        Some((self.shares.get(&key)?.clone(), self.usage.get(&key)?.clone()))
    }

    pub fn session(&self, submission: &Submission) -> Option<&Session> {
        let by_fingerprint = || Some((submission.tenant, *self.fingerprints.get(&fingerprint(submission)?)?));
        self.sessions.get(&named_session(submission).or_else(by_fingerprint)?)
    }

    pub fn lineage(&self, submission: &Submission) -> Vec<Arc<Item>> {
        let mut lineage = Vec::new();
        self.climb(submission, |item| lineage.push(item.clone()));
        lineage
    }

    /// Goes from the item that is asked for up to the link's target. Returns the first that is not loaded.
    fn climb(&self, submission: &Submission, mut visit: impl FnMut(&Arc<Item>)) -> Option<Key> {
        let target = self.shares.get(&share_key(submission))?.target.id();
        let mut id = submission.attempt.item.unwrap_or(target);
        let top = (submission.tenant, target.0);
        loop {
            let key = (submission.tenant, id.0);
            let Some(item) = self.items.get(&key) else { return Some(key) };
            visit(item);
            if id == target {
                return None;
            }
            let Some(top) = self.items.get(&top) else { return Some(top) };
            id = item.step_toward(top)?;
        }
    }

    /// Lets the next attempt in the batch see this event.
    pub fn evolve(&mut self, recorded: &Recorded) {
        if let Some(share) = Usage::changed_by(recorded)
            && let Some(usage) = self.usage.get_mut(&(recorded.tenant, share.0))
        {
            Arc::make_mut(usage).apply(recorded);
            self.changed_usage.insert((recorded.tenant, share.0));
        }
        let Some(key) = Session::changed_by(recorded).map(|id| (recorded.tenant, id.0)) else { return };
        if let Some(session) = self.sessions.get_mut(&key) {
            session.apply(recorded);
            self.changed_sessions.entry(key).or_insert(false);
        } else if let Some(session) = Session::evolve(None, recorded) {
            self.fingerprints.extend(session.fingerprint().map(|fingerprint| ((key.0, fingerprint), key.1)));
            self.sessions.insert(key, session);
            self.changed_sessions.insert(key, true);
        }
    }

    /// If the transaction then fails, its epochs end, and with them what is remembered here.
    pub async fn save(&self, db: &mut PgConnection, caches: &Caches, epochs: &Epochs) -> sqlx::Result<()> {
        if !self.changed_usage.is_empty() {
            let rows: Vec<_> = self.changed_usage.iter().map(|key| (*key, &*self.usage[key])).collect();
            Usage::save(db, &rows).await?;
            self.changed_usage
                .iter()
                .for_each(|key| caches.usage.remember(epochs, *key, self.usage[key].clone()));
        }
        let rows = self.changed_sessions.keys().map(|key| (*key, &self.sessions[key]));
        let (new, known): (Vec<_>, Vec<_>) = rows.partition(|(key, _)| self.changed_sessions[key]);
        Session::write(db, &new, &known).await
    }
}

fn share_key(submission: &Submission) -> Key {
    (submission.tenant, submission.share.0)
}

fn named_session(submission: &Submission) -> Option<Key> {
    submission.attempt.session.map(|id| (submission.tenant, id.0))
}

fn fingerprint(submission: &Submission) -> Option<Key> {
    let attempt = &submission.attempt;
    (attempt.door == Door::Direct && attempt.session.is_none())
        .then(|| (submission.tenant, attempt.visitor.fingerprint(submission.share)))
}
