//! Sends mail through an SMTP server, or saves it as .eml files when there is none.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lettre::Message;
use lettre::message::Mailbox;
use tokio::fs;
use uuid::Uuid;

use super::letterhead::Letterhead;
pub use super::mime::Mail;
use super::mime::{compose, mailbox};
use super::oauth::Tokens;
use super::smtp_connector::Connector;
use super::smtp_server::SmtpServer;
pub use super::smtp_server::{Concern, SendError};
use super::smtp_url::SmtpUrl;

#[derive(Clone, Copy)]
pub struct MailerSettings<'a> {
    pub smtp_url: Option<&'a str>,
    /// PEM certificates to trust beside the system's, or those of `SSL_CERT_FILE` if that is set.
    pub ca_file: Option<&'a Path>,
    /// `a@b` or `Name <a@b>`.
    pub from: &'a str,
    /// Where mail is saved when there is no URL.
    pub folder: &'a Path,
}

pub struct Mailer {
    from: Mailbox,
    route: Route,
}

enum Route {
    Smtp(Box<SmtpServer>),
    Folder(PathBuf),
}

impl Mailer {
    /// Checks the settings, but does not connect.
    pub fn new(settings: MailerSettings<'_>) -> Result<Self> {
        Self::with(settings, None, None)
    }

    /// `tokens` serve a login without a password.
    pub(super) fn with(
        settings: MailerSettings<'_>,
        bounce_address: Option<&str>,
        tokens: Option<Tokens>,
    ) -> Result<Self> {
        let from = mailbox(settings.from).with_context(|| {
            format!("the sender {:?} is neither name@domain nor Name <name@domain>", settings.from)
        })?;
        let sender = bounce_address.map_or_else(|| Ok(from.clone()), mailbox);
        let sender = sender.context("SHARELOG_BOUNCE_ADDRESS is not name@domain")?.email;
        let route = match settings.smtp_url.filter(|url| !url.trim().is_empty()) {
            Some(url) => {
                let url: SmtpUrl = url.parse()?;
                let connections = url.connections;
                let connector = Connector::new(url, settings.ca_file, tokens, from.email.domain())?;
                Route::Smtp(Box::new(SmtpServer::new(connector, sender, connections)))
            }
            None => Route::Folder(settings.folder.to_owned()),
        };
        Ok(Self { from, route })
    }

    pub async fn send(&self, mail: &Mail) -> Result<(), SendError> {
        self.send_marked(mail, &Letterhead::default(), None).await
    }

    /// A bounce of the mail quotes `mark`.
    pub(super) async fn send_marked(
        &self,
        mail: &Mail,
        letterhead: &Letterhead,
        mark: Option<&str>,
    ) -> Result<(), SendError> {
        let message = compose(&self.from, mail, letterhead, mark)
            .map_err(|error| SendError::Permanent(format!("{error:#}")))?;
        match &self.route {
            Route::Smtp(server) => server.deliver(message, mark).await,
            Route::Folder(folder) => save(folder, mail.id, &message).await.map_err(|error| {
                SendError::Temporary(format!("cannot save mail in {}: {error}", folder.display()))
            }),
        }
    }

    pub fn saves_mail(&self) -> bool {
        matches!(self.route, Route::Folder(_))
    }

    /// Connects, signs in and names the sender, without sending anything.
    pub async fn check(&self) -> Result<(), SendError> {
        self.concerns().await.map(drop)
    }

    /// Like [`Self::check`], and says what is amiss with a server that passes.
    pub async fn concerns(&self) -> Result<Vec<Concern>, SendError> {
        match &self.route {
            Route::Smtp(server) => server.rehearse().await,
            Route::Folder(_) => Ok(Vec::new()),
        }
    }
}

/// A second attempt replaces the first one's file.
async fn save(folder: &Path, id: Uuid, message: &Message) -> std::io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder).await?;
    let (draft, file) = (folder.join(format!(".{id}.part")), folder.join(format!("{id}.eml")));
    fs::write(&draft, message.formatted()).await?;
    fs::File::open(&draft).await?.sync_all().await?;
    fs::rename(&draft, &file).await?;
    tracing::info!("no SMTP server is set, so a mail was saved as {}", file.display());
    Ok(())
}
