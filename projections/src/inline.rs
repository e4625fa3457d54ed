//! The views that are updated in the same transaction as the log.

use std::collections::{HashMap, HashSet};

use events::access::{Session, Usage};
use events::announcement::Announcement;
use events::comment::Comment;
use events::item::Item;
use events::link_mail::LinkMail;
use events::logo::Logo;
use events::share::Share;
use events::sign_in::SignIn;
use events::tenant::Tenant;
use events::user::User;
use events::webhook::Webhook;
use events::{Recorded, audit, stored};
use sqlx::PgConnection;

use crate::{Error, Key, Snapshot, deleted_files, directory, holdings};

/// An event, with the kind and value of each item that was just erased from it.
pub struct Erased {
    pub recorded: Recorded,
    pub items: Vec<(String, serde_json::Value)>,
}

macro_rules! inline_views {
    ($($entity:ty),* $(,)?) => {
        pub const TABLES: &[&str] = &[directory::TABLE, deleted_files::TABLE, holdings::TABLE, $(<$entity>::TABLE),*];

        /// Fails if an event claims a unique name that something else holds.
        pub async fn apply(db: &mut PgConnection, events: &[Recorded]) -> Result<(), Error> {
            directory::apply(db, events).await?;
            $(evolve::<$entity>(db, events).await?;)*
            deleted_files::apply(db, events).await?;
            Ok(holdings::apply(db, events).await?)
        }

        /// Takes erased items out of each entity that their events made or changed.
        pub async fn forget(db: &mut PgConnection, erased: &[Erased]) -> sqlx::Result<()> {
            $(forget_in::<$entity>(db, erased).await?;)*
            Ok(())
        }
    };
}

inline_views![
    Tenant,
    audit::Settings,
    audit::Hold,
    Logo,
    User,
    events::key::Key,
    SignIn,
    Item,
    Announcement,
    Comment,
    Share,
    LinkMail,
    Usage,
    Session,
    Webhook
];

async fn evolve<E: Snapshot>(db: &mut PgConnection, events: &[Recorded]) -> sqlx::Result<()> {
    let key_of = |recorded: &Recorded| E::changed_by(recorded).map(|id| (recorded.tenant, id.into()));
    let keys: HashSet<Key> = events.iter().filter_map(key_of).collect();
    if keys.is_empty() {
        return Ok(());
    }
    let mut states: HashMap<Key, E> = E::load(db, &Vec::from_iter(keys)).await?.into_iter().collect();
    let known: HashSet<Key> = states.keys().copied().collect();
    for recorded in events {
        if let Some(key) = key_of(recorded)
            && let Some(state) = E::evolve(states.remove(&key), recorded)
        {
            states.insert(key, state);
        }
    }
    let rows = states.iter().map(|(key, state)| (*key, state));
    let (changed, new): (Vec<_>, Vec<_>) = rows.partition(|(key, _)| known.contains(key));
    E::write(db, &new, &changed).await
}

async fn forget_in<E: Snapshot>(db: &mut PgConnection, erased: &[Erased]) -> sqlx::Result<()> {
    let mut items: HashMap<Key, Vec<_>> = HashMap::new();
    for event in erased {
        if let Some(id) = E::changed_by(&event.recorded) {
            items.entry((event.recorded.tenant, id.into())).or_default().extend(&event.items);
        }
    }
    if items.is_empty() {
        return Ok(());
    }
    let mut states = E::load(db, &Vec::from_iter(items.keys().copied())).await?;
    for (key, state) in &mut states {
        *state =
            stored::without_items(state, &items[key]).map_err(|error| sqlx::Error::Encode(error.into()))?;
    }
    E::save(db, &states.iter().map(|(key, state)| (*key, state)).collect::<Vec<_>>()).await
}
