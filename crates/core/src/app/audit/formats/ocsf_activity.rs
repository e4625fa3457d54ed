//! What OCSF calls each type of event. An id holds within a class, and a type's class goes by its kind of stream.

use events::EventType;

/// The id and the name.
type Activity = (u32, &'static str);

// In Entity Management.
const CREATE: Activity = (1, "Create");
const READ: Activity = (2, "Read");
const UPDATE: Activity = (3, "Update");
const DELETE: Activity = (4, "Delete");
const ENABLE_ENTITY: Activity = (8, "Enable");
const DISABLE_ENTITY: Activity = (9, "Disable");
// In File Hosting, which also has Update and Delete.
const UPLOAD: Activity = (1, "Upload");
const DOWNLOAD: Activity = (2, "Download");
const RENAME: Activity = (5, "Rename");
const MOVE: Activity = (7, "Move");
const RESTORE: Activity = (8, "Restore");
const PREVIEW: Activity = (9, "Preview");
const SHARE: Activity = (12, "Share");
const UNSHARE: Activity = (13, "Unshare");
const OPEN: Activity = (14, "Open");
const ACCESS_CHECK: Activity = (17, "Access Check");
// In Account Change, which also has Create.
const ENABLE: Activity = (2, "Enable");
const PASSWORD_CHANGE: Activity = (3, "Password Change");
const PASSWORD_RESET: Activity = (4, "Password Reset");
const DISABLE: Activity = (5, "Disable");
// In Authentication.
const LOGON: Activity = (1, "Logon");
const LOGOFF: Activity = (2, "Logoff");

/// `None` is "other".
pub(super) fn activity(event_type: EventType) -> Option<Activity> {
    match event_type {
        EventType::TenantCreated => Some(CREATE),
        EventType::TenantTimezoneSet => Some(UPDATE),
        EventType::TenantNameSet => Some(UPDATE),
        EventType::TenantColourSet => Some(UPDATE),
        EventType::TenantLanguageSet => Some(UPDATE),
        EventType::TenantLogoSet => Some(UPDATE),
        EventType::TenantWatermarkSet => Some(UPDATE),
        EventType::TenantPolicySet => Some(UPDATE),
        EventType::TenantSsoSet => Some(UPDATE),
        EventType::TenantQuotaSet => Some(UPDATE),

        EventType::UserCreated => Some(CREATE),
        EventType::UserInvited => None,
        EventType::UserInvitationVoided => None,
        EventType::UserResetRequested => Some(PASSWORD_RESET),
        EventType::UserIdentityLinked => None,
        EventType::UserIdentityUnlinked => None,
        EventType::UserNameSet => None,
        EventType::UserRoleSet => None,
        EventType::UserDeactivated => Some(DISABLE),
        EventType::UserReactivated => Some(ENABLE),
        EventType::UserPasswordSet => Some(PASSWORD_CHANGE),
        EventType::UserNoticesSet => None,

        EventType::SignInStarted => Some(LOGON),
        EventType::SignInEnded => Some(LOGOFF),
        EventType::SignInFailed => Some(LOGON),

        EventType::KeyCreated => Some(CREATE),
        EventType::KeyNarrowed => Some(UPDATE),
        EventType::KeyWidened => Some(UPDATE),
        EventType::KeyRevoked => Some(DELETE),

        EventType::FolderCreated => None,
        EventType::FolderMoved => Some(MOVE),
        EventType::FolderNameReplaced => Some(RENAME),
        EventType::FolderTransferred => Some(UPDATE),
        EventType::FolderDescribed => Some(UPDATE),
        EventType::FolderDeleted => Some(DELETE),
        EventType::FolderRestored => Some(RESTORE),
        EventType::FileUploaded => Some(UPLOAD),
        EventType::FileVersionAdded => Some(UPLOAD),
        EventType::FileScanned => None,
        EventType::FileConverted => None,
        EventType::FileMoved => Some(MOVE),
        EventType::FileNameReplaced => Some(RENAME),
        EventType::FileTransferred => Some(UPDATE),
        EventType::FileRead => Some(DOWNLOAD),
        EventType::FileRefused => Some(ACCESS_CHECK),
        EventType::FileDeleted => Some(DELETE),
        EventType::FileRestored => Some(RESTORE),
        EventType::FilePurged => Some(DELETE),
        EventType::FileBytesRemoved => Some(DELETE),
        EventType::FileDescribed => Some(UPDATE),
        EventType::FileAnnounced => None,
        EventType::FileDelivered => None,
        EventType::FileWithdrawn => None,
        EventType::CollectionCreated => None,
        EventType::CollectionChanged => Some(UPDATE),
        EventType::CollectionFileAdded => Some(UPDATE),
        EventType::CollectionFileRemoved => Some(UPDATE),
        EventType::CollectionDeleted => Some(DELETE),

        EventType::SignedUrlIssued => None,

        EventType::CommentAdded => None,
        EventType::CommentDeleted => None,

        EventType::ShareCreated => None,
        EventType::SharePublished => Some(SHARE),
        EventType::ShareUnpublished => Some(UNSHARE),
        EventType::SharePasswordSet => Some(UPDATE),
        EventType::ShareExpirySet => Some(UPDATE),
        EventType::ShareSlugSet => Some(UPDATE),
        EventType::ShareRulesSet => Some(UPDATE),
        EventType::ShareTransferred => Some(UPDATE),
        EventType::ShareTargetSet => Some(UPDATE),
        EventType::ShareMailingSet => Some(UPDATE),
        EventType::ShareDisabled => Some(UNSHARE),
        EventType::ShareEnabled => Some(SHARE),
        EventType::ShareRevoked => Some(UNSHARE),
        EventType::ShareExpiring => None,

        EventType::ShareMailed => None,
        EventType::ShareMailFailed => None,
        EventType::ShareMailBounced => None,
        EventType::ShareWarned => None,

        EventType::ShareFetched => None,
        EventType::ShareRefused => Some(ACCESS_CHECK),
        EventType::ShareCodeSent => None,
        EventType::ShareCodeFailed => Some(ACCESS_CHECK),
        EventType::ShareViewed => Some(OPEN),
        EventType::SharePreviewed => Some(PREVIEW),
        EventType::ShareTextSent => Some(PREVIEW),
        EventType::ShareSearched => None,
        EventType::SharePagesSeen => None,
        EventType::ShareDownloaded => Some(DOWNLOAD),
        EventType::ShareDownloadResumed => None,
        EventType::ShareTransferCut => None,
        EventType::ShareTransferFinished => None,
        EventType::ShareUploaded => Some(UPLOAD),
        EventType::ShareCommented => None,
        EventType::ShareExhausted => None,

        EventType::ShareAccessRequested => None,
        EventType::ShareAccessGranted => None,
        EventType::ShareAccessDeclined => None,

        EventType::HoldPlaced => Some(CREATE),
        EventType::HoldReleased => Some(DELETE),

        EventType::AuditExported => Some(READ),
        EventType::AuditSearched => Some(READ),
        EventType::AuditErasureRefused => None,
        EventType::AuditErased => Some(DELETE),
        EventType::AuditRetentionSet => Some(UPDATE),
        EventType::AuditRetentionApplied => Some(DELETE),
        EventType::AuditPublishingSet => Some(UPDATE),
        EventType::AuditCheckpoint => None,
        EventType::AuditOriginChanged => None,

        EventType::WebhookCreated => Some(CREATE),
        EventType::WebhookChanged => Some(UPDATE),
        EventType::WebhookSecretRotated => Some(UPDATE),
        EventType::WebhookDisabled => Some(DISABLE_ENTITY),
        EventType::WebhookEnabled => Some(ENABLE_ENTITY),
        EventType::WebhookFlagged => None,
        EventType::WebhookReviewed => None,
        EventType::WebhookTested => None,
        EventType::WebhookRedelivered => None,
        EventType::WebhookDeleted => Some(DELETE),
    }
}
