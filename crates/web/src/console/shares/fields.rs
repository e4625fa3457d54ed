//! Between the share form's values and a share's fields.

use events::identity::user::User;
use events::input::Patch;
use events::share::{Kind, NotifyFields, Rules, ShareFields, Topics};
use events::tenant::policy::{Policy, Requirement};
use events::{Language, Personal, Rejection};
use sharelog_core::app::share::view::ShareView;

use super::topics;
use crate::console::form::Form;
use crate::console::ui::{expiry, name_of};

const USUAL_DAYS: u32 = 7;
/// Long enough for a phone's browser to hand a download to another program.
pub const USUAL_GRACE_SECONDS: u64 = 120;
const MEGABYTE: f64 = 1e6;

/// The form of a new link: it expires, and asks of visitors what the policy demands.
pub fn defaults(policy: &Policy, owner: &User) -> Form {
    let days =
        policy.default_expiry_days.unwrap_or(USUAL_DAYS).min(policy.max_expiry_days.unwrap_or(u32::MAX));
    Form::default()
        .with("kind", "download")
        .with(expiry::FIELD, expiry::after(days))
        .with_tick("require_email", policy.demands_verified_email())
        .with_lines("allowed_emails", policy.allowed_domains.iter().map(|rule| rule.as_str()))
        .with_tick("allow_preview", true)
        .with_tick("allow_access_requests", true)
        .with_tick("only_recipient", true)
        .with("download_grace", USUAL_GRACE_SECONDS)
        .with("notices", "usual")
        .with_each("notify", topics::ticked(owner.notices.page_links))
}

pub fn password_hint(policy: &Policy) -> &'static str {
    match policy.require {
        Requirement::Password => "Your organisation requires one.",
        Requirement::PasswordOrVerifiedEmail => "Required, unless visitors verify their email address.",
        Requirement::Nothing | Requirement::VerifiedEmail => "",
    }
}

pub fn of(view: &ShareView) -> Form {
    let Rules {
        kind,
        delivery,
        ref name,
        ref message,
        language,
        ref terms,
        max_views,
        max_downloads,
        ref allowed_ips,
        ref allowed_emails,
        require_email,
        watermark,
        stamp_downloads,
        allow_text,
        hide_previews,
        max_files,
        max_file_size,
        ref allowed_extensions,
        ref notify,
        only_recipient,
        download_grace,
        ask_sender,
        no_access_requests,
        presented_as: _,
        extras: _,
        variant: _,
        allow_upload: _,
        upload_folder_id: _,
        unknown: _,
    } = view.share.rules;
    Form::default()
        .with("kind", name_of(kind))
        .with("delivery", name_of(delivery))
        .with(expiry::FIELD, expiry::KEEP)
        .with_each("slug", &view.slug)
        .with_each("name", name.as_ref().and_then(Personal::get))
        .with_each("message", message.as_ref().and_then(Personal::get))
        .with_each("language", language.map(Language::tag))
        .with_each("terms", terms.as_ref().map(|terms| &terms.text))
        .with_each("max_views", max_views)
        .with_each("max_downloads", max_downloads)
        .with_each("max_files", max_files)
        .with_each("max_file_size", max_file_size.map(|bytes| bytes as f64 / MEGABYTE))
        .with("allowed_extensions", allowed_extensions.join(", "))
        .with_lines("allowed_ips", allowed_ips.iter().filter_map(Personal::get))
        .with_lines(
            "allowed_emails",
            allowed_emails.iter().filter_map(Personal::get).map(|rule| rule.as_str()),
        )
        .with_tick("require_email", require_email)
        .with_tick("only_recipient", only_recipient)
        .with("download_grace", download_grace.unwrap_or(0))
        .with_tick("watermark", watermark)
        .with_tick("stamp_downloads", stamp_downloads)
        .with_tick("allow_text", allow_text)
        .with_tick("allow_preview", !hide_previews)
        .with_tick("ask_sender", ask_sender)
        .with_tick("allow_access_requests", !no_access_requests)
        .with_each("notify", topics::ticked(notify.topics))
        .with_each("notify.email", notify.email.as_ref().and_then(Personal::get))
        .noting_values()
}

/// The fields that the user touched. Those that the page hides for the chosen kind count as empty.
pub fn read(form: &Form) -> Result<ShareFields, Rejection> {
    let kind: Kind = form.choice("kind")?.unwrap_or_default();
    let is_upload = kind == Kind::Upload;
    let text = |name| touched(form, name, form.owned(name));
    let list = |name| touched(form, name, Some(form.list(name)));
    let count = |name, applies: bool| match applies {
        true => form.count(name).map(|count| touched(form, name, count)),
        false => Ok(None),
    };
    // On a new link the box starts ticked, and means nothing without recipients. It turns the code on.
    let is_personal =
        form.ticked("only_recipient") && (form.given("item").is_none() || form.given("recipients").is_some());
    let is_watermarked = kind == Kind::View && form.ticked("watermark");
    Ok(ShareFields {
        kind: form.changed("kind").then_some(kind),
        delivery: form.choice("delivery")?.filter(|_| form.changed("delivery")),
        published: form.ticked("draft").then_some(false),
        password: if form.ticked("remove_password") {
            Some(None)
        } else {
            form.all("password").next().map(|typed| Some(typed.to_owned()))
        },
        expires_at: expiry::read(form)?.map(Some),
        slug: text("slug"),
        name: text("name"),
        message: text("message"),
        language: text("language"),
        terms: text("terms"),
        max_views: count("max_views", true)?,
        max_downloads: count("max_downloads", kind == Kind::Download)?,
        download_grace: if kind == Kind::Download {
            touched(form, "download_grace", grace(form)?)
        } else {
            None
        },
        only_recipient: touched(form, "only_recipient", Some(is_personal)),
        max_files: count("max_files", is_upload)?,
        max_file_size: if is_upload {
            touched(form, "max_file_size", form.bytes("max_file_size", MEGABYTE)?)
        } else {
            None
        },
        allowed_extensions: list("allowed_extensions").filter(|_| is_upload),
        allowed_ips: list("allowed_ips"),
        allowed_emails: list("allowed_emails"),
        require_email: touched(form, "require_email", Some(form.ticked("require_email")))
            .filter(|_| !(is_personal && form.changed("only_recipient"))),
        watermark: (form.changed("watermark") || form.changed("kind")).then_some(Some(is_watermarked)),
        stamp_downloads: (form.changed("stamp_downloads") || form.changed("kind"))
            .then_some(Some(kind == Kind::Download && form.ticked("stamp_downloads"))),
        allow_text: (form.changed("allow_text") || form.changed("kind"))
            .then_some(Some(kind == Kind::View && form.ticked("allow_text"))),
        allow_preview: touched(form, "allow_preview", Some(form.ticked("allow_preview")))
            .filter(|_| kind == Kind::Download),
        ask_sender: touched(form, "ask_sender", Some(form.ticked("ask_sender"))).filter(|_| is_upload),
        allow_access_requests: touched(
            form,
            "allow_access_requests",
            Some(form.ticked("allow_access_requests")),
        ),
        notify: notify(form).map(Some),
        // The form has no input for these. Each of those above has one in `editor`.
        file_id: None,
        folder_id: None,
        presented_as: None,
        disabled: None,
        extras: None,
        allow_upload: None,
        variant: None,
        upload_folder_id: None,
    })
}

fn grace(form: &Form) -> Result<Option<u64>, Rejection> {
    let wrong = |_| Rejection::invalid("download_grace", "must be a whole number of seconds");
    form.given("download_grace").map(|text| text.trim().parse().map_err(wrong)).transpose()
}

fn touched<T>(form: &Form, name: &str, value: Option<T>) -> Patch<T> {
    form.changed(name).then_some(value)
}

fn notify(form: &Form) -> Option<NotifyFields> {
    let is_chosen =
        form.text("notices") != "usual" && (form.changed("notify") || form.changed("notify.email"));
    let Topics { view, download, upload, expiry, cap, guessing } = topics::read(form, "notify");
    is_chosen.then(|| NotifyFields {
        view,
        download,
        upload,
        expiry,
        cap,
        guessing,
        email: form.owned("notify.email"),
    })
}
