//! Writes a delivery's mail, and hands it to the mail server.

use std::time::Duration;

use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::audit::saved_mail::Sources;
use sharelog_core::operational::deliveries::{Channel, Delivery, cause};
use sharelog_core::settings::Settings;
use sharelog_core::settings::mail::given;
use url::{Host, Url};

use super::letterhead::Letterhead;
use super::oauth::Tokens;
use super::smtp::{Mail, Mailer, MailerSettings, SendError};
use super::smtp_url::MOST_CONNECTIONS;
use super::templates;
use crate::schedule;
use crate::worker::{Outcome, Sender};

/// The mailer that the settings describe. It checks them, but does not connect.
pub fn mailer(settings: &Settings) -> anyhow::Result<Mailer> {
    let domain = match settings.public_url.as_ref().and_then(Url::host) {
        Some(Host::Domain(name)) => name,
        _ => "localhost",
    };
    let usual_sender = format!("Sharelog <sharelog@{domain}>");
    let basics = MailerSettings {
        smtp_url: settings.smtp_url.as_deref(),
        ca_file: settings.smtp_ca_file.as_deref(),
        from: settings.mail_from.as_deref().unwrap_or(&usual_sender),
        folder: &settings.mail_folder(),
    };
    Mailer::with(basics, given(&settings.bounces.bounce_address), Tokens::new(settings)?)
}

impl Sender for Mailer {
    const CHANNEL: Channel = Channel::Email;
    const AT_ONCE: usize = MOST_CONNECTIONS;
    type Parcel = (Mail, Letterhead);

    async fn pack(&self, app: &App, delivery: &Delivery) -> Result<Self::Parcel> {
        let sources = match self.saves_mail() {
            true => Some(Sources::read(&mut *app.log.db().await?, delivery).await?),
            false => None,
        };
        let content = templates::write(app, delivery).await?;
        let letterhead = content.letterhead.clone();
        let mail = content.into_mail(delivery.id, delivery.started_at.unwrap_or(delivery.created_at));
        if let Some(sources) = sources {
            let from = letterhead.from_name.as_deref().unwrap_or_default();
            let shown = [from, &mail.to, &mail.subject, &mail.text].join("\n");
            sources.note(&app.settings, delivery, &shown).await?;
        }
        Ok((mail, letterhead))
    }

    async fn send(&self, app: &App, delivery: &Delivery, (mail, letterhead): Self::Parcel) -> Outcome {
        let mark = app.mail_mark(delivery);
        let Err(error) = self.send_marked(&mail, &letterhead, Some(&mark)).await else {
            return Outcome::default();
        };
        let cause = cause::storable(&error.to_string(), &mail.to, app.urls.both());
        tracing::warn!(delivery = %delivery.id, error = cause, "cannot send a mail");
        match error {
            SendError::Permanent(_) => Outcome::permanent(cause),
            SendError::Temporary(_) => Outcome::temporary(cause),
        }
    }

    fn retry(tries: i32) -> Option<Duration> {
        schedule::mail_retry(tries)
    }
}
