//! Whom a link comes from, and in which language, as its recipients are told.

use events::identity::user::User;
use events::share::Share;
use events::tenant::Tenant;
use events::{Language, Personal, TenantId};

use crate::Result;
use crate::app::request::Link;
use crate::app::{App, boxed};
use crate::words::Words;

pub struct Sender {
    /// `None` if the link's owner has no name, was erased or has left. It is never an email address.
    pub name: Option<String>,
    pub tenant: Tenant,
}

impl Sender {
    pub fn new(owner: &User, tenant: Tenant) -> Self {
        // Some providers of single sign-on give the address as the name.
        let is_fit = |name: &&String| !owner.deactivated && !name.contains(['@', '＠']);
        Self { name: owner.name.as_ref().and_then(Personal::get).filter(is_fit).cloned(), tenant }
    }

    /// "Sam Seller via Acme", or the tenant's name alone.
    pub fn in_words(&self, words: Words) -> String {
        let tenant = self.tenant.name.as_str();
        match self.name.as_deref().filter(|name| *name != tenant) {
            Some(name) => words.fill("pages-sender", &[("name", name.into()), ("tenant", tenant.into())]),
            None => tenant.to_owned(),
        }
    }
}

/// The language in which a link speaks: the browser's, or else its own, or else its tenant's.
pub fn words_for(browser: Option<Language>, share: &Share, tenant: &Tenant) -> Words {
    Words(browser.or(share.rules.language).or(tenant.language).unwrap_or_default())
}

impl App {
    /// As [`words_for`], by the link's present rules. A [`Link`] is cached, and may have older ones.
    #[boxed]
    pub async fn words_of_link(&self, link: &Link, browser: Option<Language>) -> Result<Words> {
        if let Some(language) = browser {
            return Ok(Words(language));
        }
        let share: Share = self.log.get(link.tenant, link.share.id).await?;
        Ok(words_for(None, &share, &self.tenant(link.tenant).await?))
    }

    #[boxed]
    pub async fn sender_of(&self, tenant: TenantId, share: &Share) -> Result<Sender> {
        let owner: User = self.log.get(tenant, share.owner_id).await?;
        Ok(Sender::new(&owner, self.tenant(tenant).await?))
    }
}
