//! Who a visitor was, said no more surely than it is known.

use events::access::Identity;
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Visitor {
    /// `None` once erased.
    pub ip: Option<String>,
    email: Option<String>,
    name: Option<String>,
    #[serde(default)]
    identity: Identity,
    recipient: Option<String>,
}

impl Visitor {
    /// How well they are known comes first, so that it survives when a table cuts the text short.
    pub fn who(&self) -> String {
        match &self.name {
            Some(name) => format!("{}, who gave the name {name}", self.known_as()),
            None => self.known_as(),
        }
    }

    fn known_as(&self) -> String {
        let mailed_to = self.recipient.as_deref();
        let who = match (self.identity, &self.email) {
            _ if self.ip.is_none() => return "erased".to_owned(),
            (Identity::RecipientLink, _) => {
                return format!("link sent to {}", mailed_to.unwrap_or("an erased address"));
            }
            (Identity::Verified, Some(email)) => format!("verified {email}"),
            (_, Some(email)) => format!("typed {email} (unverified)"),
            (_, None) => "anonymous".to_owned(),
        };
        match mailed_to.filter(|_| self.recipient != self.email) {
            Some(recipient) => format!("{who}, by the link sent to {recipient}"),
            None => who,
        }
    }
}
