//! Mail to admins about a webhook endpoint.

use events::Recorded;
use events::webhook::Webhook;
use url::Url;

use super::{Desk, Letter};
use crate::Result;

pub async fn disabled(desk: &Desk<'_>, recorded: &Recorded, cause: &str) -> Result<Letter> {
    let (admin, endpoint) = (desk.reader().await?, desk.get::<Webhook>(recorded.stream.into()).await?);
    // The rest of the URL may hold a token.
    let url = Url::parse(endpoint.url.as_str()).ok();
    let host = url.as_ref().and_then(Url::host_str).unwrap_or("(erased)");
    Ok(desk
        .letter(admin.email.get(), format!("The webhook to {host} was switched off"))?
        .paragraph(format!("{cause} It is sent no more events."))
        .entry(format!("Webhook {}", endpoint.id), format!("Switched off on {}", desk.time(recorded.at)))
        .paragraph("Once the endpoint works, switch it on again, and redeliver the calls that failed.")
        .footnote("You get this mail because you are an admin."))
}
