//! Mail to outsiders: a link of their own, and the code that proves their address.

use events::access::{Code, Visitor};
use events::files::item::Item;
use events::identity::user::User;
use events::share::{Kind, Share};
use events::{Language, Personal, Secret, ShareId, Time};
use sharelog_core::Result;
use sharelog_core::app::share::sender::words_for;

use super::MailContext;
use crate::mail::content::MailContent;
use crate::worker::{held, obsolete};

pub async fn link(context: &MailContext<'_>, id: ShareId) -> Result<MailContent> {
    let share: Share = context.get(id).await?;
    let (owner, item) =
        (context.get::<User>(share.owner_id).await?, context.get::<Item>(share.target.id()).await?);
    if share.is_withdrawn() || share.is_expired(context.app.clock.now()) || item.deleted_at.is_some() {
        return Err(obsolete("The link was closed before the mail could be sent."));
    }
    if share.issued != context.delivery.seq || share.mailing.is_none() {
        return Err(obsolete("The link's recipient was changed before the mail could be sent."));
    }
    if let Some(cause) = context.app.reason_to_hold_mail(context.tenant.id, &share).await? {
        return Err(held(cause));
    }
    let url = context.app.share_url(&share)?.ok_or_else(|| obsolete("The link's URL is not kept."))?;
    let (mailing, rules) = (share.mailing.as_ref(), &share.rules);
    let given = |text: Option<&Personal<String>>| text.and_then(Personal::get).cloned();

    let (words, zone) = (words_for(None, &share, &context.tenant), context.tenant.timezone);
    // Somebody who has left is not named, and reads no reply.
    let address = owner.email.get().filter(|_| !owner.deactivated);
    let sender = ("sender", address.map_or(context.tenant.name.as_str(), |_| owner.display_name()).into());
    // A password also guards the file's name and size.
    let is_open = share.password.is_none();
    let name = given(rules.name.as_ref()).or(given(is_open.then_some(&item.name)));
    let title = match name.as_deref() {
        _ if rules.kind == Kind::Upload => words.fill("mail-asks-for-files", &[sender]),
        Some(name) => words.fill("mail-shared", &[sender, ("name", name.into())]),
        None if item.is_folder() => words.fill("mail-shared-folder", &[sender]),
        None => words.fill("mail-shared-file", &[sender]),
    };
    let subject =
        given(mailing.and_then(|mailing| mailing.subject.as_ref())).unwrap_or_else(|| title.clone());
    let mut content = context.content_from(&owner, words, share.recipient(), subject).await?.title(title);
    if let Some(message) = given(rules.message.as_ref()) {
        content = content.quote(message);
    }
    if let Some((name, blob)) = name.zip(item.blob.as_ref()).filter(|_| is_open) {
        content = content.entry(name, words.size(blob.size));
    }
    let conditions = [
        share.expires_at.map(|end| words.fill("mail-until", &[("time", words.time(end, zone).into())])),
        (!is_open).then(|| words.say("mail-needs-password")),
        rules.require_email.then(|| words.say("mail-needs-code")),
    ];
    let conditions: Vec<_> = conditions.into_iter().flatten().collect();
    let button = if rules.kind == Kind::Upload { "mail-send-files" } else { "mail-open" };
    content = content.button(words.say(button), url);
    if !conditions.is_empty() {
        content = content.paragraph(conditions.join(" "));
    }
    Ok(content.reply_to(address).footnote(words.say("mail-own-link")))
}

/// Anybody can have this sent to any address. So it holds no link, no text of the share's, and no address to
/// reply to.
pub async fn code(
    context: &MailContext<'_>,
    id: ShareId,
    visitor: &Personal<Visitor>,
    code: &Secret<Code>,
    end: Time,
    browser: Option<Language>,
) -> Result<MailContent> {
    let code = code.get().filter(|_| context.app.clock.now() < end);
    let digits = context
        .app
        .reveal_code(code.ok_or_else(|| obsolete("The code expired before it could be sent."))?)?;
    let share: Share = context.get(id).await?;
    let (owner, words) =
        (context.get::<User>(share.owner_id).await?, words_for(browser, &share, &context.tenant));
    let to = visitor.get().and_then(|visitor| visitor.email.as_ref());
    let subject = words.fill("mail-code-subject", &[("code", digits.as_str().into())]);
    Ok(context
        .content_from(&owner, words, to, subject)
        .await?
        .title(words.say("mail-code-title"))
        .paragraph(words.say("mail-code-use"))
        .code(digits)
        .paragraph(
            words.fill("mail-code-until", &[("time", words.time(end, context.tenant.timezone).into())]),
        )
        .footnote(words.say("mail-code-unasked")))
}
