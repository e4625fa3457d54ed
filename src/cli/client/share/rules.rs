//! The flags that become a link's fields.

use events::input::TextList;
use events::share::{Delivery, Kind, NotifyFields, ShareFields};

use crate::cli::client::input::Password;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct Rules {
    #[command(flatten)]
    pub password: Password,

    /// When the link ends: a time, a date, or a phrase such as "+5 days"
    #[arg(long, value_name = "WHEN", value_parser = filled)]
    expires: Option<String>,

    /// How often the link may be opened
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_views: Option<u32>,

    /// How often the link may be downloaded
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_downloads: Option<u32>,

    /// The title that visitors see
    #[arg(long)]
    pub name: Option<String>,

    /// A note to visitors
    #[arg(long)]
    message: Option<String>,

    /// The language of the mail, and of the pages unless a browser names one: en, de, fr, es or ja
    #[arg(long, value_parser = filled)]
    language: Option<String>,

    /// The end of the link, in place of a random token
    #[arg(long)]
    slug: Option<String>,

    /// Show pictures of the pages, and never hand out the original
    #[arg(long)]
    view_only: bool,

    /// Draw the visitor and the time across every page. Implies --view-only
    #[arg(long)]
    watermark: bool,

    /// Put the watermark on every page of each downloaded PDF
    #[arg(long, conflicts_with_all = ["view_only", "watermark"])]
    stamp_downloads: bool,

    /// Give the words of a view-only link's pages, for screen readers and for copying
    #[arg(long)]
    allow_text: bool,

    /// Make the link the download itself, with no page before it
    #[arg(long, conflicts_with_all = ["view_only", "watermark", "require_email"])]
    direct: bool,

    /// Make the link to a folder an upload link, which takes files and shows none
    #[arg(long, conflicts_with_all = ["view_only", "watermark", "direct"])]
    drop_box: bool,

    /// Have visitors give their name and email address before they send files. Implies --drop-box
    #[arg(long, conflicts_with_all = ["view_only", "watermark", "direct"])]
    ask_sender: bool,

    /// Do not let visitors ask for access once the link has expired or is used up
    #[arg(long)]
    no_access_requests: bool,

    /// Admit only these addresses or networks
    #[arg(long, value_name = "CIDR", value_parser = filled)]
    allow_ip: Vec<String>,

    /// Admit only these email addresses, or all of an @domain
    #[arg(long, value_name = "ADDRESS", value_parser = filled)]
    allow_email: Vec<String>,

    /// Have visitors prove their email address with a mailed code
    #[arg(long)]
    require_email: bool,

    /// Send the owner no mail about views and downloads
    #[arg(long)]
    no_notify: bool,

    /// Leave the link unpublished
    #[arg(long)]
    draft: bool,
}

impl Rules {
    /// Only what was asked for, so that the server's defaults hold for the rest.
    pub fn fields(&self) -> anyhow::Result<ShareFields> {
        let count = |given: Option<u32>| given.map(|count| Some(count.into()));
        let list = |items: &[String]| (!items.is_empty()).then(|| Some(TextList::Entries(items.to_vec())));
        Ok(ShareFields {
            password: self.password.read()?.map(Some),
            expires_at: self.expires.clone().map(Some),
            max_views: count(self.max_views),
            max_downloads: count(self.max_downloads),
            name: self.name.clone().map(Some),
            message: self.message.clone().map(Some),
            language: self.language.clone().map(Some),
            slug: self.slug.clone().map(Some),
            kind: (self.view_only || self.watermark)
                .then_some(Kind::View)
                .or((self.drop_box || self.ask_sender).then_some(Kind::Upload)),
            ask_sender: self.ask_sender.then_some(Some(true)),
            allow_access_requests: self.no_access_requests.then_some(Some(false)),
            watermark: self.watermark.then_some(Some(true)),
            stamp_downloads: self.stamp_downloads.then_some(Some(true)),
            allow_text: self.allow_text.then_some(Some(true)),
            delivery: self.direct.then_some(Delivery::Attachment),
            allowed_ips: list(&self.allow_ip),
            allowed_emails: list(&self.allow_email),
            require_email: self.require_email.then_some(Some(true)),
            notify: self.no_notify.then(|| Some(NotifyFields::default())),
            published: self.draft.then_some(false),
            // Known once the upload is done.
            file_id: None,
            folder_id: None,
            // These have no flag.
            presented_as: None,
            disabled: None,
            terms: None,
            download_grace: None,
            only_recipient: None,
            allow_preview: None,
            extras: None,
            allow_upload: None,
            variant: None,
            upload_folder_id: None,
            max_files: None,
            max_file_size: None,
            allowed_extensions: None,
        })
    }
}

/// A script whose variable is empty must not make a link without that rule. The server splits lists.
pub fn filled(value: &str) -> Result<String, &'static str> {
    match value.chars().any(char::is_alphanumeric) {
        true => Ok(value.trim().to_owned()),
        false => Err("it names nothing; give a value, or leave the flag out"),
    }
}

/// The flag that sets one of the API's fields.
pub fn flag_for(field: &str) -> String {
    let flag = match field {
        "expires_at" => "expires",
        "delivery" => "direct",
        "kind" => "view-only",
        "allowed_ips" => "allow-ip",
        "allowed_emails" => "allow-email",
        "recipients" => "to",
        "published" => "draft",
        same => same,
    };
    format!("--{}", flag.replace('_', "-"))
}
