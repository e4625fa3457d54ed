//! A share as its owner sees it.

use events::access::Usage;
use events::files::item::Item;
use events::share::{Kind, Share, Status};
use events::{Caller, Rejection, Scope, TenantId, Time};
use projections::share::shares::Listed;
use sqlx::PgConnection;

use super::mail_status::{MailStatus, Mails};
use crate::Result;
use crate::app::App;
use crate::app::preparation::survey::Survey;
use crate::operational::deliveries;

const STAMP_LIMITS: &str = "A stamp can be removed with a PDF editor, and breaks digital signatures. \
    A PDF that is locked, damaged or too large to stamp is refused.";

/// A share as its owner sees it.
#[derive(Clone)]
pub struct ShareView {
    pub share: Share,
    pub usage: Usage,
    pub target: Item,
    pub status: Status,
    pub token: Option<String>,
    pub slug: Option<String>,
    /// `None` if the token is not kept, or the caller may not have it.
    pub url: Option<String>,
    /// For a link that is mailed to its recipient.
    pub mail: Option<MailStatus>,
    /// What a view-only link can show of its files. It is empty for any other link.
    pub survey: Survey,
}

impl ShareView {
    /// The share's own name, or else its file's or folder's.
    pub fn title(&self) -> &str {
        self.share.rules.name.as_ref().unwrap_or(&self.target.name).as_str()
    }

    /// What the owner should know, because the link will not do what they may expect.
    pub fn warnings(&self) -> Vec<String> {
        let rules = &self.share.rules;
        let unshown = match self.target.is_folder() {
            true => self.survey.warnings_of_folder(),
            false => self.survey.warnings_of_file(),
        };
        let is_waiting = self.mail.as_ref().is_some_and(|mail| mail.status == deliveries::Status::Pending);
        let holds_mail = self.share.origin.capabilities().shows_warnings && self.survey.shows_nothing();
        let held = (is_waiting && holds_mail)
            .then(|| "Its mail is held, and goes out once the link has something to show.".to_owned());
        let needs_page = rules.needs_page().filter(|_| rules.delivery.is_direct());
        let refuses = needs_page
            .map(|field| format!("This direct link refuses everybody, because {field} needs a page."));
        let deleted = self.target.deleted_at.map(|_| "What this link shares has been deleted.".to_owned());
        let quarantined = self.target.check_released(false).err().map(|why| Rejection::from(why).to_string());
        let hides = (rules.kind == Kind::View && rules.hide_previews)
            .then(|| "This view-only link shows only names, because allow_preview is off.".to_owned());
        let is_shut =
            rules.only_recipient && self.share.recipient().is_none_or(|email| !rules.allows_email(email));
        let shut = is_shut.then(|| {
            "This link opens for nobody: its only recipient was erased, or is not in allowed_emails."
                .to_owned()
        });
        let excludes = (!is_shut && self.share.recipient().is_some_and(|email| !rules.allows_email(email)))
            .then(|| "This link does not open for its recipient, who is not in allowed_emails.".to_owned());
        let others =
            [held, hides, refuses, shut, excludes, deleted, self.stamp_warning()].into_iter().flatten();
        quarantined.into_iter().chain(unshown).chain(others).collect()
    }

    fn stamp_warning(&self) -> Option<String> {
        if !self.share.rules.stamp_downloads {
            return None;
        }
        let Some(blob) = self.target.blob.as_ref() else {
            return Some(format!("Only PDFs are stamped, and other files go as they are. {STAMP_LIMITS}"));
        };
        Some(match render::limits::check_file_size(render::Medium::Pdf, blob.size) {
            _ if !self.target.is_pdf() => {
                "This file goes without a stamp, because it is not a PDF.".to_owned()
            }
            Err(_) => "Nobody can download this PDF, because it is too large to stamp.".to_owned(),
            Ok(()) => STAMP_LIMITS.to_owned(),
        })
    }
}

impl App {
    pub(crate) fn view(
        &self,
        caller: &Caller,
        Listed { share, usage, target }: Listed,
        now: Time,
    ) -> Result<ShareView> {
        let mut view = ShareView {
            status: share.status(&usage, now),
            survey: match share.rules.kind {
                Kind::View => Survey::at_first_sight(&target),
                Kind::Download | Kind::Upload => Survey::default(),
            },
            share,
            usage,
            target,
            token: None,
            slug: None,
            url: None,
            mail: None,
        };
        if caller.sees_urls_of(view.share.owner_id) {
            view.token = self.reveal(Some(&view.share.token))?;
            view.slug = self.reveal(view.share.slug.as_ref())?;
            view.url = self.share_url(&view.share)?;
        }
        Ok(view)
    }

    /// Puts what the checks of their files have found into [`ShareView::survey`].
    pub(super) async fn add_surveys(
        &self,
        db: &mut PgConnection,
        caller: &Caller,
        views: &mut [ShareView],
    ) -> Result<()> {
        let is_surveyed =
            |share: &Share| share.rules.kind == Kind::View && share.rules.shows_previews() && !share.revoked;
        let views: Vec<_> = views.iter_mut().filter(|view| is_surveyed(&view.share)).collect();
        if views.is_empty() || !caller.origin.capabilities().shows_warnings {
            return Ok(());
        }
        let targets: Vec<_> = views.iter().map(|view| view.target.id.0).collect();
        let surveys = self.surveys(db, caller.tenant, &targets).await?;
        for view in views {
            let survey = surveys.get(&view.target.id.0).cloned().unwrap_or_default();
            let may_read = caller.require(Scope::FilesRead).is_ok() && caller.sees(view.target.owner_id);
            view.survey = if may_read { survey } else { survey.without_names() };
        }
        Ok(())
    }
}

/// Fills in [`ShareView::mail`].
pub(super) async fn add_mail_status(
    db: &mut PgConnection,
    tenant: TenantId,
    views: &mut [ShareView],
) -> Result<()> {
    let mailed: Vec<_> = views.iter_mut().filter(|view| view.share.mailing.is_some()).collect();
    if mailed.is_empty() {
        return Ok(());
    }
    let ids: Vec<_> = mailed.iter().map(|view| view.share.id).collect();
    let mails = Mails::load(db, tenant, &ids).await?;
    for view in mailed {
        view.mail = Some(mails.status(&view.share));
    }
    Ok(())
}
