//! What an owner can do to a link. A command that would change nothing yields no event.

use chrono_tz::Tz;

use super::{Kind, LinkName, Mailing, Origin, Rules, Share, ShareFields, Target, Topics};
use crate::files::item::Item;
use crate::identity::user::{NoticePreferences, User};
use crate::input::{self, Email, Patch, TextList};
use crate::tenant::Tenant;
use crate::tenant::policy::{Breach, Exposure, Policy};
use crate::{Caller, ConflictCode, Entity, Event, Personal, Rejection, Scope, Secret, Time};

pub const MAX_RECIPIENTS: usize = 200;

/// What a command needs to know besides the share.
pub struct Context<'a> {
    pub caller: &'a Caller,
    pub tenant: &'a Tenant,
    /// The share's owner: at creation, the caller.
    pub owner: &'a User,
    /// The file or folder that is shared.
    pub target: &'a Item,
    /// The files that the link covers, as far as the policy blocks their type.
    pub blocked_files: &'a [Item],
    pub now: Time,
}

impl Context<'_> {
    fn breaches(&self, link: Exposure) -> Vec<Breach> {
        self.tenant.policy.breaches_of(link, self.now, self.tenant.timezone)
    }
}

/// An owner's fields, with the two that need a key or a slow hash already prepared.
#[derive(Clone, Default)]
pub struct Change {
    pub fields: ShareFields,
    pub password_hash: Patch<String>,
    pub slug: Patch<LinkName>,
}

/// All that decides whether a link may be made. A client knows it before it uploads, and so can ask first.
#[derive(Clone, Copy)]
pub struct Proposal<'a> {
    pub fields: &'a ShareFields,
    pub has_password: bool,
    pub has_slug: bool,
    pub mailing: Option<&'a Mailing>,
    pub origin: Origin,
    pub target: Target,
    pub is_collection: bool,
    /// See [`Context::blocked_files`].
    pub blocked_files: &'a [Item],
    /// The owner's.
    pub notices: &'a NoticePreferences,
    pub policy: &'a Policy,
    pub zone: Tz,
    pub now: Time,
}

impl Proposal<'_> {
    /// The rules and the expiry that the link gets.
    pub fn read(&self) -> Result<(Rules, Option<Time>), Rejection> {
        let &Self { fields, has_password, mailing, origin, target, notices, policy, zone, now, .. } = self;
        let mut rules = fields.over(Rules::default(), notices)?;
        if fields.notify.is_none() {
            rules.notify.topics = notices.topics_for(rules.delivery);
        }
        policy.complete(&mut rules, fields);
        check_rules(&rules, target, self.is_collection, mailing.is_some())?;
        check_direct(&rules)?;
        if mailing.is_some() {
            check_mailable(self)?;
        }
        let expires_at = first_expiry(self)?;
        let files = self.blocked_files;
        let link =
            Exposure { origin, target, rules: (&rules).into(), has_password, expires_at, mailing, files };
        let can_wait = |breach: &Breach| {
            breach.field == "password"
                && origin.capabilities().sets_password_later
                && fields.published == Some(false)
        };
        if let Some(breach) = policy.breaches_of(link, now, zone).into_iter().find(|breach| !can_wait(breach))
        {
            return Err(breach.into());
        }

        let recipient = mailing.and_then(|mailing| mailing.recipient.get());
        if let Some(recipient) = recipient.filter(|email| rules.only_recipient && !rules.allows_email(email))
        {
            let cause = format!("leaves out {recipient}, for whom alone the link is to open");
            return Err(Rejection::invalid("allowed_emails", cause));
        }
        Ok((rules, expires_at))
    }
}

pub fn create(
    context: &Context,
    change: &Change,
    token: LinkName,
    mailing: Option<Mailing>,
) -> Result<Vec<Event>, Rejection> {
    let &Context { caller, tenant, owner, target: item, blocked_files, now } = context;
    caller.require(Scope::SharesWrite)?;
    let target = change.fields.target()?;
    check_target(context, target)?;
    let password = change.password_hash.clone().flatten();
    let proposal = Proposal {
        fields: &change.fields,
        has_password: password.is_some(),
        has_slug: matches!(change.slug, Some(Some(_))),
        mailing: mailing.as_ref(),
        origin: caller.origin,
        target,
        is_collection: item.is_collection(),
        blocked_files,
        notices: &owner.notices,
        policy: &tenant.policy,
        zone: tenant.timezone,
        now,
    };
    let (rules, expires_at) = proposal.read()?;

    let created = Event::ShareCreated {
        origin: caller.origin,
        owner_id: owner.id,
        target,
        token: token.into(),
        rules: Box::new(rules),
        mailing: mailing.map(Box::new),
        outside_quota: caller.origin.capabilities().has_free_permanent_links && expires_at.is_none(),
    };
    // Publication comes last, so that at no point in the log is the link open without its rules.
    let events = [
        Some(created),
        password.map(|hash| Event::SharePasswordSet { hash: Some(hash.into()) }),
        expires_at.map(|end| Event::ShareExpirySet { expires_at: Some(end) }),
        change.slug.clone().flatten().map(|slug| Event::ShareSlugSet { slug: Some(slug.into()) }),
        (change.fields.disabled == Some(true)).then_some(Event::ShareDisabled {}),
        (change.fields.published != Some(false)).then_some(Event::SharePublished {}),
    ];
    Ok(events.into_iter().flatten().collect())
}

/// One mailing for each recipient of a share that is sent to many.
pub fn mailings(
    recipients: &TextList,
    subject: Option<&str>,
    batch_id: uuid::Uuid,
) -> Result<Vec<Mailing>, Rejection> {
    let recipients = recipients.parse(Email::parse).map_err(Rejection::of("recipients"))?;
    if !(1..=MAX_RECIPIENTS).contains(&recipients.len()) {
        return Err(Rejection::invalid("recipients", format!("give 1 to {MAX_RECIPIENTS} addresses")));
    }
    let subject =
        input::line(subject.unwrap_or_default(), 200).map_err(Rejection::of("subject"))?.map(Personal::from);
    let mailing =
        |recipient: Email| Mailing { batch_id, recipient: recipient.into(), subject: subject.clone() };
    Ok(recipients.into_iter().map(mailing).collect())
}

impl Share {
    pub fn change(&self, context: &Context, change: &Change) -> Result<Vec<Event>, Rejection> {
        self.check_changeable(context.caller)?;
        if self.revoked {
            return Err(
                ConflictCode::Revoked.rejection("This share is revoked, and that is final. Make a new one.")
            );
        }
        let fields = &change.fields;
        let target = self.new_target(context.caller, fields)?;
        target.map(|target| check_target(context, target)).transpose()?;
        let rules = fields.over(self.rules.clone(), &context.owner.notices)?;
        if (rules.kind == Kind::Upload) != (self.rules.kind == Kind::Upload) {
            return Err(Rejection::invalid("kind", "cannot be changed to or from upload; make a new share"));
        }
        if rules.delivery.is_direct() != self.rules.delivery.is_direct() {
            return Err(Rejection::invalid(
                "delivery",
                "cannot be changed to or from page; make a new share",
            ));
        }
        // A rule that needs a page is not refused here: the direct link refuses its visitors instead.
        check_rules(
            &rules,
            target.unwrap_or(self.target),
            context.target.is_collection(),
            self.mailing.is_some(),
        )?;
        if rules != self.rules {
            rules.check_known()?;
        }

        let password = change.password_hash.clone().filter(|hash| hash.is_some() || self.password.is_some());
        let slug_digest = self.slug.as_ref().and_then(Secret::get).map(|slug| slug.digest);
        let slug = change.slug.clone().filter(|slug| slug.as_ref().map(|slug| slug.digest) != slug_digest);
        let expires_at = expiry(fields, context.now, context.tenant.timezone)?;
        let before = Exposure::of(self, context.blocked_files);
        let after = Exposure {
            target: target.unwrap_or(self.target),
            rules: (&rules).into(),
            has_password: password.as_ref().map_or(before.has_password, Option::is_some),
            expires_at: expires_at.unwrap_or(self.expires_at),
            ..before
        };
        let is_open = fields.published.unwrap_or(self.published) && !fields.disabled.unwrap_or(self.disabled);
        let verdict = check_policy(context, before, after, is_open);
        let events = [
            (fields.published == Some(false) && self.published).then_some(Event::ShareUnpublished {}),
            (fields.disabled == Some(true) && !self.disabled).then_some(Event::ShareDisabled {}),
            (rules != self.rules).then(|| Event::ShareRulesSet { rules: Box::new(rules) }),
            password.map(|hash| Event::SharePasswordSet { hash: hash.map(Secret::from) }),
            expires_at
                .filter(|expires_at| *expires_at != self.expires_at)
                .map(|expires_at| Event::ShareExpirySet { expires_at }),
            slug.map(|slug| Event::ShareSlugSet { slug: slug.map(Secret::from) }),
            target.map(|target| Event::ShareTargetSet { target }),
            (fields.disabled == Some(false) && self.disabled).then_some(Event::ShareEnabled {}),
            (fields.published == Some(true) && !self.published).then_some(Event::SharePublished {}),
        ];
        let events: Vec<_> = events.into_iter().flatten().collect();
        if events.is_empty() { Ok(events) } else { verdict.map(|()| events) }
    }

    /// What the fields would point the link at instead, on an API that allows it.
    pub fn new_target(&self, caller: &Caller, fields: &ShareFields) -> Result<Option<Target>, Rejection> {
        if fields.file_id.or(fields.folder_id).is_none() || fields.target()? == self.target {
            return Ok(None);
        }
        if !caller.origin.capabilities().repoints_links {
            let field = if fields.file_id.is_some() { "file_id" } else { "folder_id" };
            return Err(Rejection::invalid(field, "cannot be changed; make a new share"));
        }
        fields.target().map(Some)
    }

    /// Gives the link another recipient or subject, or none. A new recipient gets `token`, so that the
    /// one before cannot pass for them.
    pub fn readdress(
        &self,
        context: &Context,
        mailing: Option<Mailing>,
        token: LinkName,
    ) -> Result<Option<Event>, Rejection> {
        let recipient = self.mailing.as_ref().map(|old| &old.recipient);
        let is_new = mailing.as_ref().is_some_and(|new| Some(&new.recipient) != recipient);
        if mailing.is_none() && self.rules.only_recipient {
            return Err(Rejection::invalid("recipients", "must be given, as the link has only_recipient"));
        }
        if is_new {
            let before = Exposure::of(self, context.blocked_files);
            check_policy(context, before, Exposure { mailing: mailing.as_ref(), ..before }, true)?;
        }
        Ok((mailing != self.mailing).then(|| Event::ShareMailingSet {
            mailing: mailing.map(Box::new),
            token: is_new.then(|| token.into()),
        }))
    }

    pub fn revoke(&self, caller: &Caller) -> Result<Option<Event>, Rejection> {
        self.check_changeable(caller)?;
        Ok((!self.revoked).then_some(Event::ShareRevoked {}))
    }

    /// Ends all mail about this link.
    pub fn unsubscribe(&self) -> Option<Event> {
        let mut rules = self.rules.clone();
        rules.notify.topics = Topics::default();
        (rules != self.rules).then(|| Event::ShareRulesSet { rules: Box::new(rules) })
    }

    /// Sends the link's notices to its owner again, if they go to another address.
    pub(crate) fn notify_owner(&self) -> Option<Event> {
        let mut rules = Box::new(self.rules.clone());
        rules.notify.email.take().map(|_| Event::ShareRulesSet { rules })
    }

    pub fn warn_of_expiry(&self, now: Time) -> Option<Event> {
        let due = self.warn_at.is_some_and(|warn_at| warn_at <= now);
        let expires_at = self.expires_at.filter(|_| due && self.rules.notify.topics.expiry)?;
        (!self.is_withdrawn() && !self.is_expired(now)).then_some(Event::ShareExpiring { expires_at })
    }

    pub(super) fn check_changeable(&self, caller: &Caller) -> Result<(), Rejection> {
        if !caller.sees(self.owner_id) || !caller.origin.knows(self.origin) {
            return Err(Rejection::NotFound(Self::NOUN));
        }
        caller.require(Scope::SharesWrite)
    }
}

fn expiry(fields: &ShareFields, now: Time, zone: Tz) -> Result<Patch<Time>, Rejection> {
    let read = |text: &Option<String>| input::expiry(text.as_deref().unwrap_or_default(), now, zone);
    fields.expires_at.as_ref().map(read).transpose().map_err(Rejection::of("expires_at"))
}

/// An owner who names no expiry gets the policy's. `null` and `never` ask for none.
fn first_expiry(&Proposal { fields, policy, zone, now, .. }: &Proposal) -> Result<Option<Time>, Rejection> {
    let is_blank = |given: &Option<String>| given.as_ref().is_some_and(|text| text.trim().is_empty());
    match fields.expires_at.as_ref().is_none_or(is_blank) {
        true => Ok(policy.default_expiry(now)),
        false => expiry(fields, now, zone).map(Option::flatten),
    }
}

/// A link may be older than the policy. It can keep the faults that it had only while it is closed.
fn check_policy(
    context: &Context,
    before: Exposure,
    after: Exposure,
    is_open: bool,
) -> Result<(), Rejection> {
    let excused = if is_open { Vec::new() } else { context.breaches(before) };
    let breach = context.breaches(after).into_iter().find(|breach| !excused.contains(breach));
    breach.map_or(Ok(()), |breach| Err(breach.into()))
}

fn check_target(Context { caller, target: item, .. }: &Context, target: Target) -> Result<(), Rejection> {
    let (noun, is_folder) = match target {
        Target::File(_) => ("file", false),
        Target::Folder(_) => ("folder", true),
    };
    if item.is_folder() == is_folder && item.is_visible_to(caller) {
        Ok(())
    } else {
        Err(Rejection::NotFound(noun))
    }
}

/// Refuses a rule that this kind of link would ignore.
fn check_rules(rules: &Rules, target: Target, is_collection: bool, is_mailed: bool) -> Result<(), Rejection> {
    let Rules {
        kind,
        delivery,
        max_downloads,
        require_email,
        watermark,
        stamp_downloads,
        allow_text,
        extras,
        allow_upload,
        upload_folder_id,
        max_files,
        max_file_size,
        ref allowed_extensions,
        only_recipient,
        ask_sender,
        presented_as: _,
        name: _,
        message: _,
        language: _,
        terms: _,
        max_views: _,
        allowed_ips: _,
        allowed_emails: _,
        hide_previews: _,
        variant: _,
        notify: _,
        download_grace: _,
        no_access_requests: _,
        unknown: _,
    } = *rules;
    let is_upload = kind == Kind::Upload;
    let is_folder = matches!(target, Target::Folder(_));
    let (is_direct, takes_files) = (delivery.is_direct(), rules.takes_files());
    let only_uploads = "applies only to links of kind upload, or with allow_upload";
    [
        (is_upload && !is_folder, "kind", "an upload link needs a folder_id to put files in"),
        (takes_files && is_collection, "folder_id", "a collection takes no uploads; share a folder"),
        (is_upload && !extras.is_none(), "extras", "an upload link shows no files"),
        (is_direct && !extras.is_none(), "extras", "a direct link has no page to show them on"),
        (is_direct && allow_upload, "allow_upload", "a direct link has no page to take files on"),
        (is_direct && is_folder, "delivery", "a direct link serves one file, not a folder"),
        (only_recipient && !is_mailed, "only_recipient", "applies only to links that are mailed"),
        (only_recipient && !require_email, "require_email", "must be on with only_recipient"),
        (watermark && kind != Kind::View, "watermark", "applies only to links of kind view"),
        (is_upload && stamp_downloads, "stamp_downloads", "an upload link has no downloads"),
        (is_upload && allow_text, "allow_text", "an upload link shows no files"),
        (
            is_upload && max_downloads.is_some(),
            "max_downloads",
            "an upload link has no downloads; use max_files",
        ),
        (
            !is_upload && upload_folder_id.is_some(),
            "upload_folder_id",
            "applies only to links of kind upload",
        ),
        (!is_upload && ask_sender, "ask_sender", "applies only to links of kind upload"),
        (!takes_files && max_files.is_some(), "max_files", only_uploads),
        (!takes_files && max_file_size.is_some(), "max_file_size", only_uploads),
        (!takes_files && !allowed_extensions.is_empty(), "allowed_extensions", only_uploads),
    ]
    .into_iter()
    .find(|(broken, ..)| *broken)
    .map_or(Ok(()), |(_, field, cause)| Err(Rejection::invalid(field, cause)))
}

fn check_direct(rules: &Rules) -> Result<(), Rejection> {
    match rules.needs_page().filter(|_| rules.delivery.is_direct()) {
        Some(field) => {
            Err(Rejection::invalid(field, "needs a page, which a direct link lacks; use delivery \"page\""))
        }
        None => Ok(()),
    }
}

fn check_mailable(proposal: &Proposal) -> Result<(), Rejection> {
    if proposal.has_slug {
        return Err(Rejection::invalid(
            "slug",
            "each recipient gets a link of their own, so they cannot share a slug",
        ));
    }
    if proposal.fields.published == Some(false) {
        return Err(Rejection::invalid("published", "a link that is mailed must be published"));
    }
    Ok(())
}
