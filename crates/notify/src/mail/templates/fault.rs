//! Mail to an owner whose view-only link cannot show one of its files.

use events::ShareId;
use events::files::item::{FileVersion, Item};
use events::identity::user::{Cadence, User};
use events::share::{Kind, Share};
use sharelog_core::app::share::notices::Subscription;
use sharelog_core::{Result, format};

use super::MailContext;
use crate::mail::content::MailContent;
use crate::worker::obsolete;

pub async fn of_link(
    context: &MailContext<'_>,
    id: ShareId,
    file: FileVersion,
    cause: &str,
) -> Result<MailContent> {
    let share: Share = context.get(id).await?;
    let (owner, target) =
        (context.get::<User>(share.owner_id).await?, context.get::<Item>(share.target.id()).await?);
    let present: Item = context.get(file.id).await?;
    if share.revoked
        || share.rules.kind != Kind::View
        || present.version != file.version
        || present.deleted_at.is_some()
    {
        return Err(obsolete("The link or its file was changed before its owner could be told."));
    }
    if owner.notices.cadence == Cadence::Off || owner.deactivated {
        return Err(obsolete("The owner gets no notices."));
    }
    let (app, to) = (context.app, owner.email.get());
    let title = share.rules.name.as_ref().unwrap_or(&target.name).as_str();
    let what = if target.is_folder() { "one of its files" } else { "its file" };
    Ok(context
        .content(to, format!("Your link to {title} cannot show everything"))?
        .paragraph(format!("Your view-only link to {title} cannot show all of {what}:"))
        .quote(format!("{}.", format::capitalised(cause)))
        .paragraph(
            "You can upload another version, such as a new PDF of it, or let the link allow downloads.",
        )
        .button("See the link", app.urls.absolute(format!("/console/shares/{id}")))
        .footnote("You get this mail because the link is yours.")
        .unsubscribe(
            "Stop mail about all your links",
            app.unsubscribe_url(context.tenant.id, Subscription::AllLinks(owner.id), to),
        ))
}
