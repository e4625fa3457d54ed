//! What a visitor's watermark says.

use events::SessionId;
use render::{Strength, Watermark};

use super::visit::Visit;
use crate::Result;
use crate::app::App;
use crate::app::request::{Link, VisitorClient};

impl App {
    pub(super) async fn watermark(
        &self,
        link: &Link,
        client: &VisitorClient,
        visit: &Visit,
        session: SessionId,
    ) -> Result<Option<Watermark>> {
        if !visit.share.rules.watermark {
            return Ok(None);
        }
        let who = visit.attribution().for_watermark(visit.email.as_ref(), client.visitor.ip);
        let when =
            visit.at.with_timezone(&self.tenant(link.tenant).await?.timezone).format("%Y-%m-%d %H:%M %Z");
        Ok(Some(Watermark {
            text: format!("{who} · {when} · {}", session.mark()),
            strength: Strength::default(),
        }))
    }
}
