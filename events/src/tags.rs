//! What each type of event means to the features that cut across entities. A new type needs a row.

use crate::EventType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// It can add to what a quota counts. [`crate::tenant::quota::QuotaUsage::added_by`] says how much.
    AddsUsage,
    /// It puts an item in a folder or a collection, takes one out, or points a link at one. That changes
    /// what a legal hold covers, as [`crate::audit::LegalHolds::apply`] says.
    Placement,
    /// A visitor can name or describe a file or folder in it. Their erasure starts from that text.
    VisitorText,
    /// It can have or repeat a person's text, so their erasure looks for [`crate::audit::Words`] in it.
    RepeatsText,
    /// It names a person only because somebody asked about them, so a search for them leaves it out.
    Inquiry,
    /// It is frequent, and takes no right from anybody. After any other, transfers under way are checked.
    Harmless,
    /// Something was refused or went wrong, and a SIEM is told so.
    Failure,
    /// It can have a mail of its own.
    Mailed,
    /// It is counted into the mail that gathers for the link's owner.
    Notifies(Notice),
}

/// What an owner is told about a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    View,
    Download,
    Upload,
    Exhausted,
    Guessing,
    Expiring,
}

impl EventType {
    fn tags(self) -> &'static [Tag] {
        use Tag::{
            AddsUsage, Failure, Harmless, Inquiry, Mailed, Notifies, Placement, RepeatsText, VisitorText,
        };
        match self {
            Self::TenantCreated => &[],
            Self::TenantTimezoneSet => &[],
            Self::TenantNameSet => &[],
            Self::TenantColourSet => &[],
            Self::TenantLanguageSet => &[],
            Self::TenantLogoSet => &[],
            Self::TenantWatermarkSet => &[],
            Self::TenantPolicySet => &[],
            Self::TenantSsoSet => &[],
            Self::TenantQuotaSet => &[],

            Self::UserCreated => &[],
            Self::UserInvited => &[Mailed],
            Self::UserInvitationVoided => &[],
            Self::UserResetRequested => &[Mailed],
            Self::UserIdentityLinked => &[],
            Self::UserIdentityUnlinked => &[],
            Self::UserNameSet => &[],
            Self::UserRoleSet => &[],
            Self::UserDeactivated => &[],
            Self::UserReactivated => &[],
            Self::UserPasswordSet => &[],
            Self::UserNoticesSet => &[],

            Self::SignInStarted => &[],
            Self::SignInEnded => &[],
            Self::SignInFailed => &[Failure],

            Self::KeyCreated => &[],
            Self::KeyNarrowed => &[],
            Self::KeyWidened => &[],
            Self::KeyRevoked => &[],

            Self::FolderCreated => &[Placement, VisitorText, RepeatsText, Harmless],
            Self::FolderMoved => &[Placement, RepeatsText],
            Self::FolderNameReplaced => &[],
            Self::FolderTransferred => &[],
            Self::FolderDescribed => &[RepeatsText],
            Self::FolderDeleted => &[],
            Self::FolderRestored => &[],
            Self::FileUploaded => &[AddsUsage, Placement, VisitorText, RepeatsText, Harmless],
            Self::FileVersionAdded => &[AddsUsage],
            Self::FileScanned => &[],
            Self::FileConverted => &[Harmless],
            Self::FileMoved => &[Placement, RepeatsText],
            Self::FileNameReplaced => &[],
            Self::FileTransferred => &[],
            Self::FileRead => &[Harmless],
            Self::FileRefused => &[Harmless, Failure],
            Self::FileDeleted => &[],
            Self::FileRestored => &[AddsUsage],
            Self::FilePurged => &[],
            Self::FileBytesRemoved => &[],
            Self::FileDescribed => &[VisitorText, RepeatsText],
            Self::FileAnnounced => &[VisitorText, RepeatsText],
            Self::FileDelivered => &[],
            Self::FileWithdrawn => &[],
            Self::CollectionCreated => &[],
            Self::CollectionChanged => &[],
            Self::CollectionFileAdded => &[Placement],
            Self::CollectionFileRemoved => &[Placement],
            Self::CollectionDeleted => &[],

            Self::SignedUrlIssued => &[],

            Self::CommentAdded => &[],
            Self::CommentDeleted => &[],

            Self::ShareCreated => &[AddsUsage, Placement, RepeatsText, Harmless, Mailed],
            Self::SharePublished => &[Harmless],
            Self::ShareUnpublished => &[],
            Self::SharePasswordSet => &[],
            Self::ShareExpirySet => &[],
            Self::ShareSlugSet => &[],
            Self::ShareRulesSet => &[RepeatsText],
            Self::ShareTransferred => &[],
            Self::ShareTargetSet => &[Placement],
            Self::ShareMailingSet => &[RepeatsText, Mailed],
            Self::ShareDisabled => &[],
            Self::ShareEnabled => &[],
            Self::ShareRevoked => &[],
            Self::ShareExpiring => &[Notifies(Notice::Expiring)],

            Self::ShareMailed => &[],
            Self::ShareMailFailed => &[Failure],
            Self::ShareMailBounced => &[Failure, Mailed],

            Self::ShareWarned => &[Harmless, Mailed],

            Self::ShareFetched => &[Harmless],
            Self::ShareRefused => &[Harmless, Failure, Notifies(Notice::Guessing)],
            Self::ShareCodeSent => &[Mailed],
            Self::ShareCodeFailed => &[Failure],
            Self::ShareViewed => &[Harmless, Notifies(Notice::View)],
            Self::SharePreviewed => &[Harmless],
            Self::ShareTextSent => &[Harmless],
            Self::ShareSearched => &[Harmless],
            Self::SharePagesSeen => &[Harmless],
            Self::ShareDownloaded => &[Harmless, Notifies(Notice::Download)],
            Self::ShareDownloadResumed => &[Harmless],
            Self::ShareTransferCut => &[Harmless],
            Self::ShareTransferFinished => &[Harmless],
            Self::ShareUploaded => &[Notifies(Notice::Upload)],
            Self::ShareCommented => &[],
            Self::ShareExhausted => &[Notifies(Notice::Exhausted)],

            Self::ShareAccessRequested => &[Harmless, Mailed],
            Self::ShareAccessGranted => &[Mailed],
            Self::ShareAccessDeclined => &[Mailed],

            Self::HoldPlaced => &[],
            Self::HoldReleased => &[],

            Self::AuditExported => &[Inquiry],
            Self::AuditSearched => &[Inquiry],
            Self::AuditErasureRefused => &[Inquiry, Failure],
            Self::AuditErased => &[],
            Self::AuditRetentionSet => &[],
            Self::AuditRetentionApplied => &[],
            Self::AuditPublishingSet => &[],
            Self::AuditCheckpoint => &[Harmless, Mailed],
            Self::AuditOriginChanged => &[],

            Self::WebhookCreated => &[],
            Self::WebhookChanged => &[],
            Self::WebhookSecretRotated => &[],
            Self::WebhookDisabled => &[Mailed],
            Self::WebhookEnabled => &[],
            Self::WebhookFlagged => &[],
            Self::WebhookReviewed => &[],
            Self::WebhookTested => &[],
            Self::WebhookRedelivered => &[],
            Self::WebhookDeleted => &[],
        }
    }

    pub fn has(self, tag: Tag) -> bool {
        self.tags().contains(&tag)
    }

    pub fn notice(self) -> Option<Notice> {
        self.tags().iter().find_map(|tag| if let Tag::Notifies(notice) = tag { Some(*notice) } else { None })
    }
}

impl Tag {
    /// The names of the types that have this tag, for a query.
    pub fn type_names(self) -> Vec<&'static str> {
        EventType::ALL.iter().filter(|kind| kind.has(self)).map(|kind| kind.name()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Event;

    #[test]
    fn every_type_that_the_gate_flags_for_the_owner_is_a_notice() {
        for ((name, _), fields) in Event::CATALOG.iter().zip(Event::FIELDS) {
            let is_flagged = fields.iter().any(|(field, _)| *field == "notify");
            let notice = EventType::parse(name).unwrap().notice();
            assert_eq!(is_flagged, notice.is_some_and(|notice| notice != Notice::Expiring), "{name}");
        }
    }

    #[test]
    fn erasure_searches_every_type_in_which_a_visitor_writes() {
        let (written, searched) = (Tag::VisitorText.type_names(), Tag::RepeatsText.type_names());
        assert!(written.contains(&"file.uploaded"));
        assert!(written.iter().all(|name| searched.contains(name)), "{written:?} {searched:?}");
    }
}
