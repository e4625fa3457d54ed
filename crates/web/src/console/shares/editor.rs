//! The share dialog, for a new link and for one that exists.

use axum::response::Response;
use events::files::item::Item;
use events::share::{Kind, Share, ShareFields};
use events::{Rejection, Scope, ShareId};
use maud::{Markup, html};
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::extract::Path;
use sharelog_core::{Result, format};

use super::{fields, topics};
use crate::console::context::ConsoleContext;
use crate::console::files::folder_route;
use crate::console::form::Form;
use crate::console::ui::field::{Choice, fold, languages};
use crate::console::ui::{Question, expiry, icons};

const KINDS: [(&str, &str, &str); 3] = [
    ("download", "Download", "Save a copy"),
    ("view", "View only", "No original leaves"),
    ("upload", "Upload", "Send you files"),
];
const DELIVERIES: [Choice; 3] = [
    ("page", "A landing page"),
    ("inline", "The file itself, shown in the browser"),
    ("attachment", "The file itself, saved at once"),
];

pub async fn ask_new(console: ConsoleContext, form: Form) -> Result<Response> {
    console.caller.require(Scope::SharesWrite)?;
    let item = console.app.item(&console.caller, form.required("item")?, ItemKind::Either).await?;
    let form = form.or_else(|| fields::defaults(&console.tenant.policy, &console.user).with("item", item.id));
    let fields = Editor { console: &console, form: &form, item: &item, share: None }.fields();
    Ok(console.ask(Question::new("Share", "Create link", &folder_route(item.parent_id)), &form, fields))
}

pub async fn create(console: ConsoleContext, form: Form) -> Result<Response> {
    match make(&console, &form).await.as_deref() {
        Ok([ShareView { share: Share { id, mailing: None, .. }, .. }]) => {
            Ok(console.redirect(format_args!("/shares/{id}/link")))
        }
        // They all share the same files, and the list has no room for warnings.
        Ok(mailed @ [first, ..]) if first.survey.first_fault().is_some() => console.done(
            format_args!("/shares/{}", first.share.id),
            format_args!("Made {}, with the warnings below.", format::count(mailed.len() as u64, "link")),
        ),
        Ok(mailed) => {
            let batch = mailed
                .iter()
                .find_map(|view| Some(view.share.mailing.as_ref()?.batch_id))
                .unwrap_or_default();
            let links = format::count(mailed.len() as u64, "link");
            console.done(
                format_args!("/shares?batch={batch}"),
                format_args!("Mailing {links}, one to each recipient."),
            )
        }
        Err(error) => ask_new(console, form.refused(error.clone())).await,
    }
}

async fn make(console: &ConsoleContext, form: &Form) -> Result<Vec<ShareView>> {
    let ConsoleContext { app, caller, .. } = console;
    let item = app.item(caller, form.required("item")?, ItemKind::Either).await?;
    let (folder_id, file_id) = if item.is_folder() { (Some(item.id), None) } else { (None, Some(item.id)) };
    let mut fields = ShareFields { file_id, folder_id, ..fields::read(form)? };
    fields.download_grace = fields.download_grace.map(|given| given.or(Some(fields::USUAL_GRACE_SECONDS)));
    match form.given("recipients") {
        Some(_) => app.send_share(caller, fields, &form.list("recipients"), form.given("subject")).await,
        None => Ok(vec![app.create_share(caller, fields).await?]),
    }
}

pub async fn ask_change(console: ConsoleContext, Path(id): Path<ShareId>, form: Form) -> Result<Response> {
    console.caller.require(Scope::SharesWrite)?;
    let view = console.app.share(&console.caller, id).await?;
    let form = form.or_else(|| fields::of(&view));
    let fields =
        Editor { console: &console, form: &form, item: &view.target, share: Some(&view.share) }.fields();
    Ok(console.ask(Question::new("Edit link", "Save changes", &format!("/shares/{id}")), &form, fields))
}

pub async fn change(console: ConsoleContext, Path(id): Path<ShareId>, form: Form) -> Result<Response> {
    match async { console.app.change_share(&console.caller, id, fields::read(&form)?).await }.await {
        Ok(_) => console.done(format_args!("/shares/{id}"), "Saved. The rules hold from now on."),
        Err(error) => ask_change(console, Path(id), form.refused(error)).await,
    }
}

pub async fn switch(
    console: ConsoleContext,
    Path((id, command)): Path<(ShareId, String)>,
) -> Result<Response> {
    let (published, disabled, message) = match command.as_str() {
        "publish" => (Some(true), None, "Published."),
        "disable" => (None, Some(true), "Disabled. Nobody can open this link until you enable it."),
        "enable" => (None, Some(false), "Enabled."),
        _ => return Err(Rejection::NotFound("page").into()),
    };
    console
        .app
        .change_share(&console.caller, id, ShareFields { published, disabled, ..ShareFields::default() })
        .await?;
    console.done(format_args!("/shares/{id}"), message)
}

struct Editor<'a> {
    console: &'a ConsoleContext,
    form: &'a Form,
    item: &'a Item,
    /// `None` for a new link.
    share: Option<&'a Share>,
}

impl Editor<'_> {
    fn fields(&self) -> Markup {
        let Self { console, form, item, share } = *self;
        let present = share.map(|share| {
            share.expires_at.map_or("Never".to_owned(), |end| format::deadline(end, console.tenant.timezone))
        });
        html! {
            (form.hidden("item"))
            p.named { (icons::of(item)) strong { bdi { (item.name.as_str()) } } }
            (form.radios("kind", "People with the link can", &self.kinds()))
            div.pair { (expiry::select(form, &console.tenant.policy, present.as_deref())) (self.password()) }
            div.folds {
                @if share.is_none() {
                    (fold("Send by mail", "A link of their own for each person", self.mailing()))
                }
                (fold("Who may open it", "Email addresses, networks, terms", self.audience()))
                (fold("Limits", "How often, and how much", self.limits()))
                (fold("Appearance", "Title, message, language, address", self.appearance()))
                (fold("Notices", "What you are mailed about", self.notices()))
            }
        }
    }

    /// A link cannot change to or from a drop box.
    fn kinds(&self) -> Vec<(&str, &str, &str)> {
        let offered = match self.share.map(|share| &share.rules) {
            Some(rules) if rules.kind == Kind::Upload => &KINDS[2..],
            Some(rules) if rules.delivery.is_direct() && rules.kind == Kind::Download => &KINDS[..1],
            None if self.item.is_folder() => &KINDS[..],
            _ => &KINDS[..2],
        };
        offered.to_vec()
    }

    fn password(&self) -> Markup {
        let form = self.form;
        html! {
            div.stack {
                @if self.share.is_some_and(|share| share.password.is_some()) {
                    (form.field("password", "New password").placeholder("Unchanged")
                        .hint("Ends the visits under way."))
                    (form.field("remove_password", "Remove the password").tick())
                } @else {
                    (form.field("password", "Password").placeholder("None")
                        .hint(fields::password_hint(&self.console.tenant.policy)))
                }
            }
        }
    }

    fn mailing(&self) -> Markup {
        html! {
            (self.form.field("recipients", "Recipients").area()
                .hint("Email addresses, with commas or new lines between them."))
            (self.form.field("subject", "Subject"))
            (self.only_recipient())
        }
    }

    fn only_recipient(&self) -> Markup {
        html! {
            (self.form.field("only_recipient", "Only the recipient can open it").tick()
                .hint("They must enter a code that is mailed to them, so a forwarded link opens for nobody else."))
        }
    }

    fn audience(&self) -> Markup {
        let form = self.form;
        html! {
            (form.field("allowed_emails", "Allowed email addresses").area()
                .hint("Addresses, or whole domains such as @example.com."))
            (form.field("require_email", "Verify the visitor's address").tick()
                .hint("They must enter a code that is mailed to them. Otherwise their word is taken."))
            @if self.share.is_some_and(|share| share.mailing.is_some()) { (self.only_recipient()) }
            (form.field("allowed_ips", "Allowed networks").area()
                .hint("IP addresses, or ranges such as 203.0.113.0/24."))
            (form.field("terms", "Terms to accept").area())
            div.if-upload {
                (form.field("ask_sender", "Ask who is sending").tick()
                    .hint("Visitors give their name and email address before their files."))
            }
            (form.field("allow_access_requests", "Let visitors ask for access").tick()
                .hint("Once the link has expired or is used up, its page names you and offers to mail you."))
        }
    }

    fn limits(&self) -> Markup {
        let number = |name, label| self.form.field(name, label).kind("number").placeholder("No limit");
        html! {
            div.pair {
                (number("max_views", "Views"))
                div.if-download { (number("max_downloads", "Downloads")) }
                div.if-download {
                    (self.form.field("download_grace", "Seconds in which to repeat a download")
                        .hint("Phones often ask twice. The repeat is not counted. 0 to 600."))
                }
                div.if-upload { (number("max_files", "Files")) }
                div.if-upload { (number("max_file_size", "Size of a file, in MB")) }
                div.if-upload {
                    (self.form.field("allowed_extensions", "File types").placeholder("Any")
                        .hint("Such as pdf, docx."))
                }
            }
        }
    }

    fn appearance(&self) -> Markup {
        let (form, policy) = (self.form, &self.console.tenant.policy);
        let deliveries = match self.share {
            Some(share) if share.rules.delivery.is_direct() => &DELIVERIES[1..],
            None if !self.item.is_folder()
                && policy.allow_direct_links
                && !policy.demands_verified_email() =>
            {
                &DELIVERIES[..]
            }
            _ => &[],
        };
        let address = format!(
            "Takes the place of the random part in {}/s/…. A short one is easier to guess.",
            self.console.app.urls.public
        );
        html! {
            (form.field("name", "Title").placeholder(self.item.name.as_str()))
            (form.field("message", "Message").area())
            (form.field("language", "Language").select(&languages("As for the organisation"))
                .hint("Of the mail, and of the pages unless the visitor's browser asks for another."))
            (form.field("slug", "Custom address").hint(&address))
            @if !deliveries.is_empty() { (form.field("delivery", "The link leads to").select(deliveries)) }
            div.if-download { (form.field("allow_preview", "Show previews").tick()) }
            div.if-download {
                (form.field("stamp_downloads", "Stamp downloaded PDFs").tick()
                    .hint("Puts the watermark on every page. Other files go as they are."))
            }
            div.if-view {
                (form.field("watermark", "Watermark").tick()
                    .hint("Draws the visitor, the time and their session into every page."))
            }
            div.if-view {
                (form.field("allow_text", "Allow text").tick()
                    .hint("Screen readers need it. Visitors can then copy the words, which bear no watermark."))
            }
            @if self.share.is_none() {
                (form.field("draft", "Keep as a draft").tick().hint("It opens to nobody until you publish it."))
            }
        }
    }

    fn notices(&self) -> Markup {
        let form = self.form;
        let ways = [("usual", "As in my preferences"), ("own", "Choose for this link")];
        html! {
            @if self.share.is_none() { (form.field("notices", "Mail about this link").select(&ways)) }
            div.stack.if-own {
                (form.ticks("notify", "Send mail when", &topics::CHOICES))
                (form.field("notify.email", "Send it to").kind("email").placeholder("The link's owner"))
            }
        }
    }
}
