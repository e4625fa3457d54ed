//! What a visitor's watermark says.

use std::net::IpAddr;

use events::tenant::Tenant;
use events::tenant::watermark::{WatermarkStrength, WatermarkStyle, Wording};
use events::{Caller, Digest, Scope, SessionId};
use futures_util::{FutureExt, StreamExt, future, stream};
use render::{Medium, Order, Strength, Watermark};

use super::source::no_preview;
use super::visit::Visit;
use crate::Result;
use crate::app::request::{Link, VisitorClient};
use crate::app::{App, boxed};
use crate::storage::preview::{Picture, Source};

const SAMPLE_PARAGRAPH: &str = "This is how a page looks to a visitor. The watermark is repeated across all of it, so \
    that a part which is cut out still shows whose copy it was. It should be faint enough to read through, and \
    strong enough to survive a photo of the screen.\n\n";

impl App {
    #[boxed]
    pub async fn set_watermark(&self, caller: &Caller, style: &WatermarkStyle) -> Result<Tenant> {
        let mut unit = self.begin(caller).await?;
        let event = unit.get::<Tenant>(caller.tenant).await?.set_watermark(caller, style)?;
        unit.append(caller.tenant, event).await?;
        unit.commit_with(caller.tenant).await
    }

    /// A page of text with the tenant's watermark, for a visitor who does not exist.
    #[boxed]
    pub async fn watermark_sample(&self, caller: &Caller) -> Result<Picture> {
        caller.require(Scope::TenantRead)?;
        let session = SessionId(uuid::Uuid::from_u128(0x1a2b_3c4d));
        let wording = self.tenant(caller.tenant).await?.wording(session, self.clock.now());
        let watermark = drawn(&wording, "visitor@example.com", [203, 0, 113, 7].into());
        let text = bytes::Bytes::from(SAMPLE_PARAGRAPH.repeat(10));
        let source = Source {
            sha256: Digest::of(&text).to_string(),
            size: text.len() as u64,
            medium: Medium::Text,
            open: Box::new(move || future::ok(stream::iter([Ok(text.clone())]).boxed()).boxed()),
        };
        let order = Order { watermark: Some(watermark), compact: true, ..Order::default() };
        self.previews.picture(&source, order).await.map_err(no_preview)
    }

    /// For a picture of the file that the visit is about.
    pub(super) async fn watermark(
        &self,
        link: &Link,
        client: &VisitorClient,
        visit: &Visit,
        session: SessionId,
    ) -> Result<Option<Watermark>> {
        if !visit.share.rules.marks_pictures_of(visit.item()) {
            return Ok(None);
        }
        let wording = self.tenant(link.tenant).await?.wording(session, visit.at);
        Ok(Some(for_visitor(&wording, visit, client.visitor.ip)))
    }
}

pub(super) fn for_visitor(wording: &Wording, visit: &Visit, ip: IpAddr) -> Watermark {
    drawn(wording, &visit.attribution().for_watermark(visit.email.as_ref(), ip), ip)
}

fn drawn(wording: &Wording, visitor: &str, ip: IpAddr) -> Watermark {
    let strength = match wording.strength {
        WatermarkStrength::Light => Strength::Light,
        WatermarkStrength::Medium => Strength::Medium,
        WatermarkStrength::Strong => Strength::Strong,
    };
    Watermark { text: wording.filled(visitor, ip), strength }
}
