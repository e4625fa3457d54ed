//! A tenant's name, zone, colour, language and logo.

use bytes::Bytes;
use events::tenant::logo::{Logo, Picture};
use events::tenant::{Tenant, TenantChange};
use events::{Caller, Event, Rejection, Scope, TenantId};
use futures_util::{FutureExt, StreamExt, future, stream};

use crate::Result;
use crate::app::{App, boxed};
use crate::storage::preview::{Format, Medium, Rendition, Source, Variant};

/// The room for a logo in a mail, in CSS pixels.
const ROOM_IN_MAIL: (u32, u32) = (160, 40);

/// A logo in the one format that all mail programs show, with pixels enough for a phone's screen.
#[derive(Clone, Debug)]
pub struct MailLogo {
    pub png: Bytes,
    /// In CSS pixels.
    pub width: u32,
    pub height: u32,
}

impl App {
    #[boxed]
    pub async fn change_tenant(&self, caller: &Caller, change: &TenantChange) -> Result<Tenant> {
        let mut unit = self.begin(caller).await?;
        let events = unit.get::<Tenant>(caller.tenant).await?.change(caller, change)?;
        let moves_the_days = events.iter().any(|event| matches!(event, Event::TenantTimezoneSet { .. }));
        unit.append(caller.tenant, events).await?;
        if moves_the_days {
            unit.restart_following_projections().await?;
        }
        unit.commit_with(caller.tenant).await
    }

    /// `None` removes the logo.
    #[boxed]
    pub async fn set_logo(&self, caller: &Caller, bytes: Option<&[u8]>) -> Result<Tenant> {
        caller.require(Scope::TenantAdmin)?;
        let picture = bytes.map(|bytes| Picture::new(&picture_type(bytes), bytes)).transpose()?;
        let mut unit = self.begin(caller).await?;
        let event = unit.get::<Tenant>(caller.tenant).await?.set_logo(picture);
        unit.append(caller.tenant, event).await?;
        unit.commit_with(caller.tenant).await
    }

    /// The route of the tenant's logo, which anybody may fetch. Each picture has a route of its own.
    pub fn logo_route(tenant: &Tenant) -> Option<String> {
        tenant.logo.map(|sha256| format!("/logos/{}/{sha256}", tenant.id))
    }

    /// The content type and the bytes, if `sha256` is that of the tenant's present logo.
    #[boxed]
    pub async fn logo(&self, tenant: TenantId, sha256: &str) -> Result<(String, Vec<u8>)> {
        let picture = self.log.get::<Logo>(tenant, tenant).await?.picture;
        let picture = picture.filter(|picture| picture.sha256.to_string() == sha256);
        let found = picture.and_then(|picture| Some((picture.content_type.clone(), picture.bytes()?)));
        Ok(found.ok_or(Rejection::NotFound("logo"))?)
    }

    /// `None` for an SVG, and if the picture cannot be drawn just now: no mail should wait for a logo.
    #[boxed]
    pub async fn logo_for_mail(&self, tenant: &Tenant) -> Option<MailLogo> {
        let sha256 = tenant.logo?.to_string();
        let (content_type, bytes) = self.logo(tenant.id, &sha256).await.ok()?;
        let medium = Medium::of(&content_type).filter(|medium| *medium == Medium::Image)?;
        let (size, bytes) = (bytes.len() as u64, Bytes::from(bytes));
        let open = move || future::ok(stream::once(future::ok(bytes.clone())).boxed()).boxed();
        let source = Source { sha256, size, medium, open: Box::new(open) };

        let (whole, (width, height)) = (self.previews.describe(&source).await.ok()?, ROOM_IN_MAIL);
        let variant = Variant {
            width: Some(width * 2),
            height: Some(height * 2),
            format: Some(Format::Png),
            ..Variant::default()
        };
        let picture =
            self.previews.render(&source, &Rendition { variant, ..Rendition::default() }).await.ok()?;
        let scale =
            (f64::from(width) / f64::from(whole.width)).min(f64::from(height) / f64::from(whole.height));
        let shown = |side: u32| (f64::from(side) * scale.min(1.0)).round().max(1.0) as u32;
        Some(MailLogo { png: picture.bytes, width: shown(whole.width), height: shown(whole.height) })
    }
}

/// By content alone. SVG has no signature, and so is known by its root element.
fn picture_type(bytes: &[u8]) -> String {
    let text = std::str::from_utf8(bytes).unwrap_or_default().trim_start_matches('\u{feff}').trim();
    let is_svg = text.starts_with('<') && text.contains("<svg") && text.ends_with("</svg>");
    if is_svg { "image/svg+xml".to_owned() } else { render::sniff("", bytes) }
}
