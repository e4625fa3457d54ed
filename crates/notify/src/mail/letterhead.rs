//! Whom a mail says that it is from, in which language, and how it looks. Mail to users has the default.

use events::tenant::colour::Colour;
use sharelog_core::app::tenant::branding::MailLogo;
use sharelog_core::words::Words;

/// By which the HTML names the logo. That travels with the mail, so opening the mail calls no server.
pub const LOGO_ID: &str = "logo@sharelog.invalid";

#[derive(Clone, Debug, Default)]
pub struct Letterhead {
    /// Takes the place of the name in `SHARELOG_MAIL_FROM`. The address stays, as SPF and DKIM need it to.
    pub from_name: Option<String>,
    pub words: Words,
    pub colour: Option<Colour>,
    pub logo: Option<MailLogo>,
}
