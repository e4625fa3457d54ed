//! Mail about a request for access: the request to the link's owner, and their answer to the visitor.

use events::files::item::Item;
use events::identity::user::{Cadence, User};
use events::share::Share;
use events::share::access_request::{AccessRequest, RequestStatus};
use events::{AccessRequestId, Personal};
use sharelog_core::Result;
use sharelog_core::app::share::notices::Subscription;
use sharelog_core::app::share::sender::Sender;
use sharelog_core::http::refusal;
use sharelog_core::words::Words;

use super::MailContext;
use crate::mail::content::MailContent;
use crate::worker::obsolete;

/// Nothing that the visitor typed is in a header. As a `Reply-To`, it would aim the owner's automatic replies.
pub async fn to_owner(context: &MailContext<'_>, id: AccessRequestId) -> Result<MailContent> {
    let request: AccessRequest = context.get(id).await?;
    let share: Share = context.get(request.share_id).await?;
    let (owner, item) =
        (context.get::<User>(share.owner_id).await?, context.get::<Item>(share.target.id()).await?);
    if !request.is_open() || share.revoked {
        return Err(obsolete("The request was settled before the mail could be sent."));
    }
    if owner.notices.cadence == Cadence::Off || owner.deactivated {
        return Err(obsolete("The owner gets no notices."));
    }
    let (visitor, email) =
        request.visitor.get().zip(request.email()).ok_or_else(|| obsolete("The visitor was erased."))?;
    let (app, to) = (context.app, owner.email.get());
    let title = share.rules.name.as_ref().unwrap_or(&item.name).as_str();
    let mut content = context
        .content(to, format!("Someone asks for access to {title}"))?
        .paragraph(format!(
            "{}. Someone who has its URL asks you to open it again. Nothing proves the address that they typed.",
            refusal::told(request.reason).what
        ))
        .entry(
            format!("{email} (unconfirmed)"),
            format!("{} · {}", context.time(request.created_at), visitor.ip),
        );
    if let Some(message) = request.message.as_ref().and_then(Personal::get) {
        content = content.paragraph("They wrote:").quote(message);
    }
    Ok(content
        .button("Extend the link, or decline", app.urls.absolute(format!("/console/access-requests/{id}")))
        .footnote("You get this mail because the link is yours. You can switch requests off in its rules.")
        .unsubscribe(
            "Stop mail about all your links",
            app.unsubscribe_url(context.tenant.id, Subscription::AllLinks(owner.id), to),
        ))
}

/// The address may be a bystander's, so this holds nothing that the visitor wrote, and no name of a file.
pub async fn to_visitor(context: &MailContext<'_>, id: AccessRequestId) -> Result<MailContent> {
    let request: AccessRequest = context.get(id).await?;
    let share: Share = context.get(request.share_id).await?;
    let (app, words) = (context.app, Words(request.language));
    let is_declined = request.status == RequestStatus::Declined;
    if !is_declined && (share.is_withdrawn() || share.is_expired(app.clock.now())) {
        return Err(obsolete("The link was closed before the mail could be sent."));
    }
    let (subject, text) = match is_declined {
        true => ("requests-declined", "requests-declined-text"),
        false => ("requests-granted", "requests-granted-text"),
    };
    let owner: User = context.get(share.owner_id).await?;
    let sender = Sender::new(&owner, context.tenant.clone()).in_words(words);
    let mut content = context
        .content_from(&owner, words, request.email(), words.say(subject))
        .await?
        .paragraph(words.fill(text, &[("sender", sender.into())]))
        .footnote(words.say("requests-footnote"));
    if is_declined {
        return Ok(content);
    }
    content = match app.url_of_request(&share, &request)? {
        Some(url) => content.button(words.say("requests-open"), url),
        None => content.paragraph(words.say("requests-use-yours")),
    };
    if let Some(end) = share.expires_at {
        let time = words.deadline(end, context.tenant.timezone);
        content = content.paragraph(words.fill("requests-until", &[("time", time.into())]));
    }
    Ok(content)
}
