//! Every type of event. This is the stored format: a released field keeps its name and meaning,
//! and a new one needs `#[serde(default)]`.
//!
//! A type goes in the `group` of the entity that it changes, whose fold then has to handle it.

use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use crate::access::{
    Admission, Code, Content, ContentKey, PageTime, Reason, SignedUrl, Span, Stamp, Visitor,
};
use crate::audit::{Coverage, HoldTarget};
use crate::files::comment::Author;
use crate::files::details::Details;
use crate::files::item::{Blob, FileVersion};
use crate::files::pending_upload::ExpectedContent;
use crate::files::scan::ScanStatus;
use crate::identity::password_token::Token;
use crate::identity::sign_in::{Ending, Method};
use crate::identity::sso::{Identity, Provider};
use crate::identity::user::NoticePreferences;
use crate::input::Email;
use crate::share::{LinkName, Mailing, Origin, Rules, Target};
use crate::tenant::colour::Colour;
use crate::tenant::logo::Picture;
use crate::tenant::policy::Policy;
use crate::tenant::quota::Quota;
use crate::tenant::watermark::WatermarkStyle;
use crate::{
    AccessRequestId, CommentId, Digest, ItemId, Language, Personal, Role, Scope, Sealed, Secret, ShareId,
    SignInId, StreamKind, Time, UserId,
};

macro_rules! catalog {
    ($(group $group:ident: $($(#[doc = $doc:literal])+ $name:literal => $variant:ident {
        $($(#[$meta:meta])* $field:ident: $type:ty),* $(,)?
    })+)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "type", content = "data")]
        pub enum Event {
            $($($(#[doc = $doc])+ #[serde(rename = $name)] $variant { $($(#[$meta])* $field: $type),* },)+)*
        }

        impl Event {
            /// Each type's name and what it means.
            pub const CATALOG: &[(&str, &str)] = &[$($(($name, concat!($($doc),+)),)+)*];

            /// The name and Rust type of each field, for each entry of [`Event::CATALOG`].
            pub const FIELDS: &[&[(&str, &str)]] =
                &[$($(&[$((stringify!($field), stringify!($type))),*],)+)*];

            pub fn event_type(&self) -> EventType {
                match self {
                    $($(Self::$variant { .. } => EventType::$variant,)+)*
                }
            }

            pub fn name(&self) -> &'static str {
                self.event_type().name()
            }
        }

        /// An [`Event`] without its data, for queries and for rows that are not parsed.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum EventType {
            $($($variant,)+)*
        }

        impl EventType {
            pub(crate) const ALL: &[Self] = &[$($(Self::$variant,)+)*];

            /// As it is stored and sent.
            pub const fn name(self) -> &'static str {
                match self {
                    $($(Self::$variant => $name,)+)*
                }
            }

            /// `None` for a type that a newer release wrote.
            pub fn parse(name: &str) -> Option<Self> {
                match name {
                    $($($name => Some(Self::$variant),)+)*
                    _ => None,
                }
            }
        }

        $($(const _: () = assert!(StreamKind::of($name).is_some(), concat!($name, " needs a new `StreamKind`"));)+)*

        $(
            /// The events of one group, borrowed, so that a fold can match on all of them and no others.
            #[allow(dead_code, clippy::enum_variant_names)]
            pub(crate) enum $group<'a> {
                $($variant { $($field: &'a $type),* },)+
            }

            #[allow(dead_code)]
            impl<'a> $group<'a> {
                pub(crate) fn of(event: &'a Event) -> Option<Self> {
                    match event {
                        $(Event::$variant { $($field),* } => Some(Self::$variant { $($field),* }),)+
                        _ => None,
                    }
                }
            }
        )*
    };
}

catalog! {
    group TenantEvent:
    /// The tenant came into being. Always its first event.
    "tenant.created" => TenantCreated { name: String, timezone: Tz }
    /// The zone in which dates are read and times are shown was changed.
    "tenant.timezone_set" => TenantTimezoneSet { timezone: Tz }
    /// The name that pages and mail show was changed.
    "tenant.name_set" => TenantNameSet { name: String }
    /// The logo that pages show was set, changed or removed.
    "tenant.logo_set" => TenantLogoSet { picture: Option<Picture> }
    /// The colour of recipients' pages and mail was set, changed or removed.
    "tenant.colour_set" => TenantColourSet { colour: Option<Colour> }
    /// The usual language of recipients' pages and mail was set, changed or removed.
    "tenant.language_set" => TenantLanguageSet { language: Option<Language> }
    /// The text or the strength of watermarks was changed.
    "tenant.watermark_set" => TenantWatermarkSet { watermark: WatermarkStyle }
    /// What the tenant demands of its links was replaced by this.
    "tenant.policy_set" => TenantPolicySet { policy: Policy }
    /// The provider of single sign-on was set, changed or removed.
    "tenant.sso_set" => TenantSsoSet { provider: Option<Box<Provider>> }
    /// The operator changed how much the tenant may keep.
    "tenant.quota_set" => TenantQuotaSet { quota: Quota }

    group UserEvent:
    /// A user joined the tenant. With `unclaimed`, that did not reserve their email address.
    "user.created" => UserCreated {
        email: Personal<Email>,
        name: Option<Personal<String>>,
        role: Role,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        unclaimed: bool,
    }
    /// A user was mailed a link with which to choose their first password.
    "user.invited" => UserInvited { token: Secret<Token>, expires_at: Time }
    /// A user had not come yet when whoever added or invited them lost the right to. They need a new invitation.
    "user.invitation_voided" => UserInvitationVoided {}
    /// Somebody asked that a user be mailed a link with which to choose a new password. It names the
    /// `visitor` only if the email address signs in to this tenant.
    "user.reset_requested" => UserResetRequested {
        visitor: Option<Personal<Visitor>>,
        token: Secret<Token>,
        expires_at: Time,
    }
    /// A user came by single sign-on, and is known by this identity from here on. It adds to those that
    /// they have at the same provider, and replaces any others.
    "user.identity_linked" => UserIdentityLinked { identity: Identity }
    /// An admin took these identities from a user, whose next single sign-on is matched by email address.
    "user.identity_unlinked" => UserIdentityUnlinked { identities: Vec<Identity> }
    /// A user's name was changed.
    "user.name_set" => UserNameSet { name: Option<Personal<String>> }
    /// A user's role was changed.
    "user.role_set" => UserRoleSet { role: Role }
    /// A user was offboarded. Each of their keys, sign-ins and links has an event of its own.
    "user.deactivated" => UserDeactivated {}
    /// A user who was offboarded may sign in again.
    "user.reactivated" => UserReactivated {}
    /// A user's password was set.
    "user.password_set" => UserPasswordSet { hash: Secret<String> }
    /// A user changed which notices they get, or how often.
    "user.notices_set" => UserNoticesSet { notices: NoticePreferences }

    group SignInEvent:
    /// A user signed in.
    "sign_in.started" => SignInStarted {
        user_id: UserId,
        method: Method,
        visitor: Personal<Visitor>,
        digest: Secret<Digest>,
        expires_at: Time,
    }
    /// A sign-in ended before it expired.
    "sign_in.ended" => SignInEnded { user_id: UserId, cause: Ending }
    /// Somebody failed to sign in as the user whose stream this is. Sampled.
    "sign_in.failed" => SignInFailed { visitor: Personal<Visitor> }

    group KeyEvent:
    /// An API key was made for a user. `method` is how they had signed in, if no other key made it.
    "key.created" => KeyCreated {
        user_id: UserId,
        name: Personal<String>,
        digest: Secret<Digest>,
        scopes: Vec<Scope>,
        expires_at: Option<Time>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        method: Option<Method>,
    }
    /// An API key lost the scopes that its user's role no longer allows, and keeps these.
    "key.narrowed" => KeyNarrowed { scopes: Vec<Scope> }
    /// The operator let an API key reach the whole tenant on FluidCloud's API.
    "key.widened" => KeyWidened {}
    /// An API key was ended for good.
    "key.revoked" => KeyRevoked {}

    group ItemEvent:
    /// A folder was made.
    "folder.created" => FolderCreated { owner_id: UserId, parent_id: Option<ItemId>, name: Personal<String> }
    /// A folder was renamed or moved.
    "folder.moved" => FolderMoved { parent_id: Option<ItemId>, name: Personal<String> }
    /// An erasure took a folder's name, which a visitor had given, and left this one.
    "folder.name_replaced" => FolderNameReplaced { name: Personal<String> }
    /// A folder passed to another user. Everything in it has an event of its own.
    "folder.transferred" => FolderTransferred { owner_id: UserId }
    /// A folder's details or quota were replaced by these.
    "folder.described" => FolderDescribed { details: Details, quota_bytes: Option<u64> }
    /// A folder was deleted. Everything in it has an event of its own.
    "folder.deleted" => FolderDeleted {}
    /// A deleted folder was brought back. Everything in it has an event of its own.
    "folder.restored" => FolderRestored {}
    /// A new file was stored, by a user or through the upload link `share_id`.
    "file.uploaded" => FileUploaded {
        owner_id: UserId,
        parent_id: Option<ItemId>,
        name: Personal<String>,
        blob: Blob,
        share_id: Option<ShareId>,
    }
    /// A file got new content, which its links serve from here on.
    "file.version_added" => FileVersionAdded { blob: Blob }
    /// The virus scanner gave a verdict on a file that it had not judged, or judged otherwise.
    "file.scanned" => FileScanned { file: FileVersion, status: ScanStatus, finding: Option<String> }
    /// A file was renamed or moved.
    "file.moved" => FileMoved { parent_id: Option<ItemId>, name: Personal<String> }
    /// An erasure took a file's name, which a visitor had given, and left this one.
    "file.name_replaced" => FileNameReplaced { name: Personal<String> }
    /// A file passed to another user.
    "file.transferred" => FileTransferred { owner_id: UserId }
    /// A file was read without a link: by a member of the tenant, or by whoever held `signed_url`.
    "file.read" => FileRead {
        file: FileVersion,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        visitor: Option<Personal<Visitor>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        signed_url: Option<SignedUrl>,
    }
    /// A member, or whoever held `signed_url`, was refused a file. Sampled.
    "file.refused" => FileRefused {
        visitor: Option<Personal<Visitor>>,
        reason: Reason,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        signed_url: Option<SignedUrl>,
    }
    /// A file was deleted.
    "file.deleted" => FileDeleted {}
    /// A deleted file was brought back, with all its versions.
    "file.restored" => FileRestored { stored_bytes: u64 }
    /// A deleted file was ended for good, and its bytes are to leave storage at once.
    "file.purged" => FilePurged {}
    /// The bytes of every version of a deleted file were taken out of storage, or were found to be gone.
    "file.bytes_removed" => FileBytesRemoved {}
    /// A file's description and metadata were replaced by these.
    "file.described" => FileDescribed { details: Details }
    /// A file was named before its bytes came, by a user or through the link `share_id`.
    "file.announced" => FileAnnounced {
        owner_id: UserId,
        parent_id: Option<ItemId>,
        share_id: Option<ShareId>,
        name: Personal<String>,
        details: Details,
        promise: ExpectedContent,
    }
    /// The file just stored goes by `number`, which is its announcement's if it had one, and has this MD5.
    "file.delivered" => FileDelivered { number: i64, md5: String }
    /// An announced file was given up before its bytes came.
    "file.withdrawn" => FileWithdrawn {}

    /// A collection was made.
    "collection.created" => CollectionCreated {
        owner_id: UserId,
        name: Personal<String>,
        description: Option<Personal<String>>,
    }
    /// A collection's name or description was changed.
    "collection.changed" => CollectionChanged { name: Personal<String>, description: Option<Personal<String>> }
    /// A file was added to a collection, whose links serve it from here on.
    "collection.file_added" => CollectionFileAdded { file_id: ItemId }
    /// A file was taken out of a collection.
    "collection.file_removed" => CollectionFileRemoved { file_id: ItemId }
    /// A collection was deleted. That deletes none of its files.
    "collection.deleted" => CollectionDeleted {}

    group ConversionEvent:
    /// A version of an Office file or a HEIC photo was converted, and its pages are drawn from `blob`. With
    /// `lacks_pictures`, it links to pictures that were left out.
    "file.converted" => FileConverted { file: FileVersion, blob: Blob, lacks_pictures: bool }

    group SignedUrlEvent:
    /// A user was given URLs that read these files without a header. Without `file_ids`, there is one for
    /// each file that the user owned.
    "signed_url.issued" => SignedUrlIssued {
        origin: Origin,
        file_ids: Option<Vec<ItemId>>,
        sign_in_id: Option<SignInId>,
        expires_at: Time,
        visitor: Option<Personal<Visitor>>,
    }

    group CommentEvent:
    /// A user or a visitor commented on a file.
    "comment.added" => CommentAdded { file_id: ItemId, author: Author, text: Personal<String> }
    /// A comment was deleted.
    "comment.deleted" => CommentDeleted { file_id: ItemId }

    group ShareEvent:
    /// A link was made. It opens to nobody until it is published.
    "share.created" => ShareCreated {
        origin: Origin,
        owner_id: UserId,
        target: Target,
        token: Secret<LinkName>,
        rules: Box<Rules>,
        mailing: Option<Box<Mailing>>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        outside_quota: bool,
    }
    /// A link was opened to visitors.
    "share.published" => SharePublished {}
    /// A link was made private again, and answers as if it did not exist.
    "share.unpublished" => ShareUnpublished {}
    /// A link's password was set, changed or cleared. Its open access sessions end.
    "share.password_set" => SharePasswordSet { hash: Option<Secret<String>> }
    /// A link's expiry was set, changed or cleared.
    "share.expiry_set" => ShareExpirySet { expires_at: Option<Time> }
    /// A link's custom slug was set, changed or cleared.
    "share.slug_set" => ShareSlugSet { slug: Option<Secret<LinkName>> }
    /// A link's other rules were replaced by these.
    "share.rules_set" => ShareRulesSet { rules: Box<Rules> }
    /// A link passed to another user.
    "share.transferred" => ShareTransferred { owner_id: UserId }
    /// A link was pointed at another file or folder of its owner.
    "share.target_set" => ShareTargetSet { target: Target }
    /// A link's recipient or mail subject was changed. With a new `token`, the link is mailed again, its
    /// old URL stops working, and its open access sessions end.
    "share.mailing_set" => ShareMailingSet { mailing: Option<Box<Mailing>>, token: Option<Secret<LinkName>> }
    /// A link was switched off for now.
    "share.disabled" => ShareDisabled {}
    /// A disabled link was switched on again.
    "share.enabled" => ShareEnabled {}
    /// A link was ended for good.
    "share.revoked" => ShareRevoked {}
    /// A link expires within a day, and its owner asked to be warned.
    "share.expiring" => ShareExpiring { expires_at: Time }

    group LinkMailEvent:
    /// The mail server took the mail with the link that the event `issued` gave to its recipient.
    "share.mailed" => ShareMailed { issued: i64, sent_at: Time }
    /// That mail could not be sent, and is not tried again unless somebody asks.
    "share.mail_failed" => ShareMailFailed { issued: i64, cause: String, failed_at: Time }
    /// That mail was sent and came back, with this status of RFC 3463. `cause` is erased with `recipient`,
    /// and both are missing if the recipient was erased before.
    "share.mail_bounced" => ShareMailBounced {
        issued: i64,
        delivery_id: uuid::Uuid,
        status: String,
        recipient: Option<Personal<Email>>,
        cause: Option<Personal<String>>,
    }

    group WarningEvent:
    /// A view-only link cannot show all of a file, and no reply had told its owner so.
    "share.warned" => ShareWarned { file: FileVersion, cause: String }

    group AccessEvent:
    /// A link's landing page was fetched, by a person or a machine. Sampled, and never counted.
    "share.fetched" => ShareFetched { visitor: Personal<Visitor> }
    /// A visitor was turned away. Sampled.
    "share.refused" => ShareRefused { visitor: Personal<Visitor>, reason: Reason, notify: bool }
    /// A visitor asked for a code by mail, to prove their email address.
    "share.code_sent" => ShareCodeSent {
        visitor: Personal<Visitor>,
        admission: Admission,
        code: Secret<Code>,
        expires_at: Time,
        /// Of the browser that asked, in which the mail is written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        language: Option<Language>,
    }
    /// A visitor typed a wrong code, and used up one try.
    "share.code_failed" => ShareCodeFailed { visitor: Personal<Visitor> }
    /// A visitor opened a link. `admission` has the hash of the terms that they accepted.
    "share.viewed" => ShareViewed { visitor: Personal<Visitor>, admission: Admission, notify: bool }
    /// A visitor was sent a rendered picture of a file, or of one of its pages. A page counts as seen, unless it
    /// went to the reader, which fetches ahead.
    "share.previewed" => SharePreviewed {
        visitor: Personal<Visitor>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        admission: Option<Admission>,
        file: FileVersion,
        page: u32,
        thumbnail: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        page_count: Option<u32>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        for_reader: bool,
    }
    /// A visitor was sent the words of a page.
    "share.text_sent" => ShareTextSent { visitor: Personal<Visitor>, file: FileVersion, page: u32, page_count: u32 }
    /// A visitor searched a file. It does not say for what, and stands for their searches of the next 10 minutes too.
    "share.searched" => ShareSearched { visitor: Personal<Visitor>, file: FileVersion }
    /// These pages were on a visitor's screen, each for so many milliseconds, as reported by their browser.
    "share.pages_seen" => SharePagesSeen {
        visitor: Personal<Visitor>,
        file: FileVersion,
        pages: Vec<PageTime>,
    }
    /// A download of a file or a zip started, and was counted. `stamp` has both hashes of each PDF that was
    /// stamped.
    "share.downloaded" => ShareDownloaded {
        visitor: Personal<Visitor>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        admission: Option<Admission>,
        content: Content,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        range: Option<Span>,
        notify: bool,
        /// The link's `download_grace` at that moment.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        grace: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        stamp: Option<std::sync::Arc<Stamp>>,
    }
    /// A range or a retry rode on an earlier download, and was not counted.
    "share.download_resumed" => ShareDownloadResumed {
        visitor: Personal<Visitor>,
        content: ContentKey,
        range: Span,
    }
    /// A transfer ended before its last byte.
    "share.transfer_cut" => ShareTransferCut { content: ContentKey, length: u64, sent: u64 }
    /// A transfer of more than 1 MiB reached its last byte.
    "share.transfer_finished" => ShareTransferFinished { content: ContentKey, sent: u64 }
    /// A visitor put a file into an upload link.
    "share.uploaded" => ShareUploaded { visitor: Personal<Visitor>, file: FileVersion, notify: bool }
    /// A visitor commented on a file.
    "share.commented" => ShareCommented { visitor: Personal<Visitor>, file_id: ItemId, comment_id: CommentId }
    /// The access just before used up the link's cap on views, downloads or uploads.
    "share.exhausted" => ShareExhausted { reason: Reason, notify: bool }

    group AccessRequestEvent:
    /// A visitor asked `owner_id` to open a link again that `reason` had closed. Their email address is as typed.
    "share.access_requested" => ShareAccessRequested {
        request_id: AccessRequestId,
        owner_id: UserId,
        visitor: Personal<Visitor>,
        message: Option<Personal<String>>,
        reason: Reason,
        language: Language,
        link: Option<Secret<Digest>>,
    }
    /// The request in the event `requested` was granted. The events just before extend the link, if it needed
    /// that. With `tell`, the visitor is mailed.
    "share.access_granted" => ShareAccessGranted { request_id: AccessRequestId, requested: i64, tell: bool }
    /// The request in the event `requested` was declined. With `tell`, the visitor is mailed.
    "share.access_declined" => ShareAccessDeclined { request_id: AccessRequestId, requested: i64, tell: bool }

    group HoldEvent:
    /// A legal hold was placed on a share, a file or a folder.
    "hold.placed" => HoldPlaced { held: HoldTarget, reason: Option<Personal<String>> }
    /// A legal hold was released.
    "hold.released" => HoldReleased { held: HoldTarget }

    group AuditEvent:
    /// Events or access sessions were exported, or the live feed was opened, with these filters.
    "audit.exported" => AuditExported {
        what: String,
        format: String,
        from: Option<Time>,
        to: Option<Time>,
        types: Vec<String>,
        ids: Vec<uuid::Uuid>,
        email: Option<Personal<Email>>,
        ip: Option<Personal<ipnet::IpNet>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        sha256: Option<Digest>,
    }
    /// A user looked up a person's `events`, the `visitors` of another's link, or a file's `exposure`.
    /// The same again within an hour is not recorded.
    "audit.searched" => AuditSearched {
        what: String,
        ids: Vec<uuid::Uuid>,
        email: Option<Personal<Email>>,
        ip: Option<Personal<ipnet::IpNet>>,
    }
    /// A person was not erased, because a legal hold covers some of their events.
    "audit.erasure_refused" => AuditErasureRefused {
        email: Option<Personal<Email>>,
        ip: Option<Personal<ipnet::IpNet>>,
        held_events: u64,
    }
    /// A person was erased. `erased` says which items are gone, and nothing says whose they were.
    "audit.erased" => AuditErased { erased: Coverage }
    /// The number of days for which visitors' details are kept was set or cleared.
    "audit.retention_set" => AuditRetentionSet { days: Option<u32> }
    /// The details of visitors from before `before` were erased, because the retention period was over.
    "audit.retention_applied" => AuditRetentionApplied { before: Time, erased: Coverage }
    /// How often checkpoints are published, or who gets them by mail, was changed.
    "audit.publishing_set" => AuditPublishingSet { seconds: u32, emails: Vec<Personal<Email>> }
    /// A signed checkpoint of the first `size` events was published, for webhooks and mail to carry away.
    "audit.checkpoint" => AuditCheckpoint { size: i64, checkpoint: String, mail_to: Vec<Personal<Email>> }
    /// The operator gave the log a new origin, as after a restore. Earlier checkpoints may contradict it.
    "audit.origin_changed" => AuditOriginChanged { origin: String, rehashed: bool }

    group WebhookEvent:
    /// A webhook endpoint was added. An empty `events` means every type.
    "webhook.created" => WebhookCreated { url: Personal<String>, events: Vec<String>, secret: Secret<Sealed> }
    /// An endpoint's URL or event types were changed.
    "webhook.changed" => WebhookChanged { url: Personal<String>, events: Vec<String> }
    /// An endpoint got a new secret. The old one signs too until `overlap_until`.
    "webhook.secret_rotated" => WebhookSecretRotated { secret: Secret<Sealed>, overlap_until: Time }
    /// An endpoint was switched off, by an admin or because it is gone or keeps failing.
    "webhook.disabled" => WebhookDisabled { cause: String }
    /// A disabled endpoint was switched on again.
    "webhook.enabled" => WebhookEnabled {}
    /// An endpoint needs a review: this user set it up, with a right or a key that has since ended.
    "webhook.flagged" => WebhookFlagged { user_id: UserId }
    /// An admin reviewed a flagged endpoint, and kept it.
    "webhook.reviewed" => WebhookReviewed {}
    /// An admin had a test call made to an endpoint.
    "webhook.tested" => WebhookTested {}
    /// An admin or the operator had `count` deliveries sent again. If they picked a single one, `event_seq` is its event.
    "webhook.redelivered" => WebhookRedelivered { event_seq: Option<i64>, count: u64 }
    /// An endpoint was removed.
    "webhook.deleted" => WebhookDeleted {}
}
