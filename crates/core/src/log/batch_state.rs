//! The one loader of the gate: all the state that attempts are decided on, in a few queries for a whole batch.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use events::access::{self, AccessChannel, Decision, GateState, Intent, Session, Usage};
use events::files::item::Item;
use events::input::Email;
use events::share::Share;
use events::{Entity, Recorded, Time};
use projections::access::sessions;
use projections::{Folded, Key, Snapshot, States};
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
pub(super) struct BatchState {
    shares: HashMap<Key, Arc<Share>>,
    usage: HashMap<Key, Arc<Usage>>,
    items: HashMap<Key, Arc<Item>>,
    sessions: HashMap<Key, Session>,
    /// The id of the latest session with each fingerprint.
    fingerprints: HashMap<Key, Uuid>,
    /// The ids of the sessions with each network fingerprint.
    networks: HashMap<Key, HashSet<Uuid>>,
    changed_usage: HashSet<Key>,
    /// Each with whether it started in this batch.
    changed_sessions: HashMap<Key, bool>,
}

/// A decision, with what it was based on.
pub(super) struct Ruling {
    pub decision: Decision,
    pub lineage: Vec<Arc<Item>>,
    /// Of the session, if the visitor was in one already.
    pub email: Option<Email>,
    pub email_verified: bool,
}

impl BatchState {
    /// Without `memory`, everything is read from the database.
    pub async fn load(
        db: &mut PgConnection,
        memory: Option<(&Caches, &Epochs)>,
        submissions: &[&Submission],
    ) -> sqlx::Result<Self> {
        let mut state = Self::default();
        let shares: Vec<Key> = submissions.iter().map(|submission| share_key(submission)).collect();
        fetch(db, memory, |caches| &caches.shares, shares.clone(), &mut state.shares).await?;
        fetch(db, memory, |caches| &caches.usage, shares, &mut state.usage).await?;
        // Each pass climbs one folder. Most links are to a file, and need one pass.
        let mut asked = HashSet::new();
        loop {
            let unknown = submissions.iter().filter_map(|submission| state.climb(submission, |_| ()));
            let unknown: Vec<Key> = unknown.filter(|key| asked.insert(*key)).collect();
            if unknown.is_empty() {
                break;
            }
            fetch(db, memory, |caches| &caches.items, unknown, &mut state.items).await?;
        }

        let named: HashSet<Key> =
            submissions.iter().filter_map(|submission| named_session(submission)).collect();
        if !named.is_empty() {
            state.sessions.extend(Session::load(db, &Vec::from_iter(named)).await?);
        }
        let cookieless: HashSet<Key> =
            submissions.iter().filter_map(|submission| fingerprint(submission)).collect();
        if !cookieless.is_empty() {
            for (fingerprint, session) in sessions::by_fingerprint(db, &Vec::from_iter(cookieless)).await? {
                state.fingerprints.insert(fingerprint, session.id.0);
                state.sessions.insert((fingerprint.0, session.id.0), session);
            }
        }
        let graced: HashSet<Key> =
            submissions.iter().filter_map(|submission| state.network(submission)).collect();
        if !graced.is_empty() {
            for (key, session) in sessions::by_network(db, &Vec::from_iter(graced)).await? {
                index_network(&mut state.networks, key, &session);
                state.sessions.insert(key, session);
            }
        }
        Ok(state)
    }

    /// Puts an attempt to the gate. `share` and `usage` are from [`BatchState::share`].
    pub fn decide(&self, submission: &Submission, share: &Share, usage: &Usage, now: Time) -> Ruling {
        let lineage = self.lineage(submission);
        let mut gate_state =
            GateState { share, usage, session: self.session(submission), lineage: &lineage, now };
        if let Some(ids) = self.network(submission).and_then(|network| self.networks.get(&network)) {
            let neighbours = ids.iter().filter_map(|id| self.sessions.get(&(submission.tenant, *id)));
            gate_state.session = access::session_for(&gate_state, &submission.attempt, neighbours);
        }
        let decision = access::decide(&gate_state, &submission.attempt);
        let session = gate_state.session.filter(|session| decision.session == Some(session.id));
        Ruling {
            email: session.and_then(Session::email).cloned(),
            email_verified: session.is_some_and(|session| session.admission.email_verified),
            decision,
            lineage,
        }
    }

    /// The network fingerprint of a download without a cookie, on a link that has a grace period.
    fn network(&self, submission: &Submission) -> Option<Key> {
        let attempt = &submission.attempt;
        self.shares.get(&share_key(submission))?.rules.download_grace?;
        (attempt.door == AccessChannel::Direct
            && matches!(attempt.intent, Intent::Download { .. } | Intent::DownloadStamped { .. }))
        .then(|| (submission.tenant, attempt.visitor.network_fingerprint(submission.share)))
    }

    pub fn share(&self, submission: &Submission) -> Option<(Arc<Share>, Arc<Usage>)> {
        let key = share_key(submission);
        Some((self.shares.get(&key)?.clone(), self.usage.get(&key)?.clone()))
    }

    fn session(&self, submission: &Submission) -> Option<&Session> {
        let by_fingerprint = || Some((submission.tenant, *self.fingerprints.get(&fingerprint(submission)?)?));
        self.sessions.get(&named_session(submission).or_else(by_fingerprint)?)
    }

    fn lineage(&self, submission: &Submission) -> Vec<Arc<Item>> {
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
            index_network(&mut self.networks, key, session);
            self.changed_sessions.entry(key).or_insert(false);
        } else if let Some(session) = Session::evolve(None, recorded) {
            self.fingerprints.extend(session.fingerprint().map(|fingerprint| ((key.0, fingerprint), key.1)));
            index_network(&mut self.networks, key, &session);
            self.sessions.insert(key, session);
            self.changed_sessions.insert(key, true);
        }
    }

    /// If the transaction then fails, its epochs end, and with them what is remembered here.
    pub fn remember(&self, caches: &Caches, epochs: &Epochs) {
        for key in &self.changed_usage {
            caches.usage.remember(epochs, *key, self.usage[key].clone());
        }
    }

    /// All that [`BatchState::evolve`] has changed, so that the projections need not load it and fold it again.
    pub fn into_states(self) -> States {
        let usage = self.changed_usage.iter().map(|key| (*key, Usage::clone(&self.usage[key]))).collect();
        let mut sessions = Folded { new: Vec::new(), changed: Vec::new() };
        for (key, session) in self.sessions {
            match self.changed_sessions.get(&key) {
                Some(true) => sessions.new.push((key, session)),
                Some(false) => sessions.changed.push((key, session)),
                None => {}
            }
        }
        States::default().with(Folded { new: Vec::new(), changed: usage }).with(sessions)
    }
}

async fn fetch<E: Snapshot>(
    db: &mut PgConnection,
    memory: Option<(&Caches, &Epochs)>,
    cache: fn(&Caches) -> &Cache<E>,
    keys: Vec<Key>,
    states: &mut HashMap<Key, Arc<E>>,
) -> sqlx::Result<()> {
    match memory {
        Some((caches, epochs)) => cache(caches).fetch(db, epochs, keys, states).await?,
        None => {
            states.extend(E::load(db, &keys).await?.into_iter().map(|(key, state)| (key, Arc::new(state))))
        }
    }
    Ok(())
}

fn index_network(networks: &mut HashMap<Key, HashSet<Uuid>>, (tenant, id): Key, session: &Session) {
    if let Some(fingerprint) = session.network_fingerprint() {
        networks.entry((tenant, fingerprint)).or_default().insert(id);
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
    (attempt.door == AccessChannel::Direct && attempt.session.is_none())
        .then(|| (submission.tenant, attempt.visitor.fingerprint(submission.share)))
}
