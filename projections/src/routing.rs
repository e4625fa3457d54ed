//! Which events reach the projections that are no entity's snapshot. A snapshot goes by `Entity::changed_by`.

use events::Event;

/// Something that events of several types do, and that a projection keeps track of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    /// It may claim a name that is unique in the installation.
    Claim,
    /// It gives such names up.
    Release,
    /// It changes whether a deleted file's bytes wait for removal, or since when.
    Trash,
    /// It may change what counts toward the tenant's quota.
    QuotaUsage,
    /// It is a visitor's access or refusal that reports count.
    Access,
}

impl Topic {
    pub fn covers(self, event: &Event) -> bool {
        topics(event).contains(&self)
    }
}

/// It has no wildcard, so that a new type of event does not compile until it is routed.
#[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
fn topics(event: &Event) -> &'static [Topic] {
    use Topic::{Access, Claim, QuotaUsage, Release, Trash};
    use events::Event::*;
    match event {
        TenantCreated { .. }
        | UserCreated { .. }
        | UserInvited { .. }
        | UserResetRequested { .. }
        | UserIdentityLinked { .. }
        | SignInStarted { .. }
        | KeyCreated { .. }
        | ShareMailingSet { .. }
        | ShareSlugSet { .. } => &[Claim],
        UserIdentityUnlinked { .. } => &[Release],
        ShareCreated { .. } => &[Claim, QuotaUsage],
        FileUploaded { .. } | FileVersionAdded { .. } | ShareRevoked { .. } => &[QuotaUsage],
        FileDeleted { .. } | FileRestored { .. } => &[Trash, QuotaUsage],
        FilePurged { .. } | FileBytesRemoved { .. } => &[Trash],
        ShareViewed { .. } | ShareDownloaded { .. } | ShareUploaded { .. } | ShareRefused { .. } => &[Access],

        TenantTimezoneSet { .. }
        | TenantNameSet { .. }
        | TenantColourSet { .. }
        | TenantLanguageSet { .. }
        | TenantLogoSet { .. }
        | TenantWatermarkSet { .. }
        | TenantPolicySet { .. }
        | TenantSsoSet { .. }
        | TenantQuotaSet { .. } => &[],
        UserInvitationVoided { .. }
        | UserNameSet { .. }
        | UserRoleSet { .. }
        | UserDeactivated { .. }
        | UserReactivated { .. }
        | UserPasswordSet { .. }
        | UserNoticesSet { .. } => &[],
        SignInEnded { .. } | SignInFailed { .. } => &[],
        KeyNarrowed { .. } | KeyWidened { .. } | KeyRevoked { .. } => &[],
        FolderCreated { .. }
        | FolderMoved { .. }
        | FolderNameReplaced { .. }
        | FolderTransferred { .. }
        | FolderDescribed { .. }
        | FolderDeleted { .. }
        | FolderRestored { .. } => &[],
        FileScanned { .. }
        | FileConverted { .. }
        | FileMoved { .. }
        | FileNameReplaced { .. }
        | FileTransferred { .. }
        | FileRead { .. }
        | FileRefused { .. }
        | FileDescribed { .. }
        | FileAnnounced { .. }
        | FileDelivered { .. }
        | FileWithdrawn { .. } => &[],
        SignedUrlIssued { .. } => &[],
        CommentAdded { .. } | CommentDeleted { .. } => &[],
        CollectionCreated { .. }
        | CollectionChanged { .. }
        | CollectionFileAdded { .. }
        | CollectionFileRemoved { .. }
        | CollectionDeleted { .. } => &[],
        SharePublished { .. }
        | ShareUnpublished { .. }
        | SharePasswordSet { .. }
        | ShareExpirySet { .. }
        | ShareRulesSet { .. }
        | ShareTransferred { .. }
        | ShareTargetSet { .. }
        | ShareDisabled { .. }
        | ShareEnabled { .. }
        | ShareExpiring { .. }
        | ShareMailed { .. }
        | ShareMailFailed { .. }
        | ShareMailBounced { .. }
        | ShareWarned { .. }
        | ShareFetched { .. }
        | ShareCodeSent { .. }
        | ShareCodeFailed { .. }
        | SharePreviewed { .. }
        | ShareTextSent { .. }
        | ShareSearched { .. }
        | SharePagesSeen { .. }
        | ShareDownloadResumed { .. }
        | ShareTransferCut { .. }
        | ShareTransferFinished { .. }
        | ShareCommented { .. }
        | ShareExhausted { .. } => &[],
        ShareAccessRequested { .. } | ShareAccessGranted { .. } | ShareAccessDeclined { .. } => &[],
        HoldPlaced { .. } | HoldReleased { .. } => &[],
        AuditExported { .. }
        | AuditSearched { .. }
        | AuditErasureRefused { .. }
        | AuditErased { .. }
        | AuditRetentionSet { .. }
        | AuditRetentionApplied { .. }
        | AuditPublishingSet { .. }
        | AuditCheckpoint { .. }
        | AuditOriginChanged { .. } => &[],
        WebhookCreated { .. }
        | WebhookChanged { .. }
        | WebhookSecretRotated { .. }
        | WebhookDisabled { .. }
        | WebhookEnabled { .. }
        | WebhookFlagged { .. }
        | WebhookReviewed { .. }
        | WebhookTested { .. }
        | WebhookRedelivered { .. }
        | WebhookDeleted { .. } => &[],
    }
}
