//! Who sent a file, where its upload link asked.

use std::collections::HashMap;

use events::access::Session;
use events::files::item::Item;
use events::input::Email;
use events::{Actor, Caller, ItemId, Scope};
use serde::Serialize;

use super::entry::by_id;
use crate::Result;
use crate::app::{App, boxed};
use crate::log::read;

/// Who sent a file through an upload link, as they typed it.
#[derive(Clone, Serialize, utoipa::ToSchema)]
pub struct SentBy {
    pub name: String,
    pub email: Email,
    /// A mailed code proved the email address. Nothing proves the name.
    pub email_verified: bool,
}

impl App {
    /// Of those of these items that are the caller's own. Colleagues find the same in the link's report, where
    /// their look is recorded.
    #[boxed]
    pub async fn senders_of(&self, caller: &Caller, items: &[Item]) -> Result<HashMap<ItemId, SentBy>> {
        let own = items.iter().filter(|item| item.owner_id == caller.user && !item.is_folder());
        let seqs: Vec<_> = own.map(|file| file.seq).collect();
        if seqs.is_empty() || caller.require(Scope::SharesRead).is_err() {
            return Ok(HashMap::new());
        }
        let (mut db, mut uploads) = (self.log.db().await?, Vec::new());
        for row in read::numbered(&mut db, caller.tenant, &seqs).await? {
            if let Actor::Visitor { session: Some(session) } = row.stored.body()?.actor {
                uploads.push((ItemId(row.stream), session));
            }
        }
        let ids = uploads.iter().map(|(_, session)| *session).collect();
        let sessions = by_id::<Session>(&mut db, caller.tenant, ids).await?;
        let sent_by = |session: &Session| {
            let (visitor, email_verified) = (session.visitor.get()?, session.admission.email_verified);
            Some(SentBy { name: visitor.name.clone()?, email: visitor.email.clone()?, email_verified })
        };
        Ok(uploads
            .into_iter()
            .filter_map(|(file, id)| Some((file, sent_by(sessions.get(&id.0)?)?)))
            .collect())
    }
}
