//! A link in a few words, wherever one is listed.

use events::Personal;
use events::share::{Delivery, Kind, Rules, Share, Status};
use maud::{Markup, html};
use sharelog_core::app::share::view::ShareView;
use sharelog_core::format;
use sharelog_core::operational::deliveries;

use crate::console::context::ConsoleContext;
use crate::console::ui::{self, Tone, delivery, icons};

pub fn status(status: Status) -> Markup {
    let tone = match status {
        Status::Active => Tone::Good,
        Status::Exhausted | Status::Disabled => Tone::Warn,
        Status::Revoked => Tone::Bad,
        Status::Draft | Status::Expired => Tone::Plain,
    };
    ui::badge(tone, ui::in_words(status.name()))
}

pub fn kind(share: &Share) -> &'static str {
    match (share.rules.kind, share.rules.delivery) {
        (Kind::Download, Delivery::Page) => "Download",
        (Kind::Download, _) => "Direct link",
        (Kind::View, _) => "View only",
        (Kind::Upload, _) => "Upload",
    }
}

/// The link's title, leading to its page, over what kind of link it is.
pub fn title(console: &ConsoleContext, view: &ShareView) -> Markup {
    let (share, rules) = (&view.share, &view.share.rules);
    let guards = [
        (share.password.is_some(), "Password"),
        (rules.only_recipient, "Recipient only"),
        (rules.require_email && !rules.only_recipient, "Verified email"),
        (!rules.require_email && rules.asks_email(), "Listed emails"),
        (!rules.allowed_ips.is_empty(), "Listed networks"),
        (rules.stamp_downloads, "Stamped PDFs"),
    ];
    html! {
        div.named {
            (icons::of(&view.target))
            div {
                a href=(console.href(format_args!("/shares/{}", share.id))) { bdi { (view.title()) } }
                span.hint {
                    (kind(share))
                    @for (_, guard) in guards.iter().filter(|(applies, _)| *applies) { " · " (guard) }
                    @if let Some(recipient) = recipient(share) { " · For " bdi { (recipient) } }
                    @if let Some(mail) = view.mail.as_ref().filter(|mail| mail.status != deliveries::Status::Sent) {
                        " " (delivery::status(mail.status))
                    }
                }
            }
        }
    }
}

fn recipient(share: &Share) -> Option<&str> {
    Some(share.mailing.as_ref()?.recipient.get().map_or("(erased)", |email| email.as_str()))
}

pub fn expiry(console: &ConsoleContext, share: &Share) -> Markup {
    share.expires_at.map_or_else(|| html! { "Never" }, |end| console.deadline(end))
}

pub fn warnings(view: &ShareView) -> Markup {
    html! { @for warning in view.warnings() { p.notice.warn { (warning) } } }
}

/// Every rule that is set.
pub fn rules(console: &ConsoleContext, share: &Share) -> Markup {
    let Rules {
        kind,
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
        extras,
        allow_upload,
        max_files,
        max_file_size,
        ref allowed_extensions,
        only_recipient,
        download_grace,
        ask_sender,
        no_access_requests,
        language,
        presented_as: _,
        delivery: _,
        name: _,
        message: _,
        variant: _,
        upload_folder_id: _,
        notify: _,
        unknown: _,
    } = share.rules;
    let words = |applies: bool, words: &str| applies.then(|| words.to_owned());
    let facts = [
        ("Password", Some(if share.password.is_some() { "Required" } else { "None" }.to_owned())),
        ("Mailed to", recipient(share).map(str::to_owned)),
        ("Language", language.map(|language| language.names()[0].to_owned())),
        ("Email", words(require_email, "Verified by a mailed code")),
        ("Opens for", words(only_recipient, "Only its recipient")),
        ("Addresses", listed(allowed_emails, |rule| rule.as_str().to_owned())),
        ("Networks", listed(allowed_ips, ToString::to_string)),
        ("Terms", words(terms.is_some(), "Must be accepted")),
        ("View limit", max_views.map(format::number)),
        ("Download limit", max_downloads.map(format::number)),
        (
            "Free repeat",
            download_grace.map(|seconds| format!("Within {}", format::count(seconds.into(), "second"))),
        ),
        ("File limit", max_files.map(format::number)),
        ("Largest file", max_file_size.map(format::size)),
        ("File types", words(!allowed_extensions.is_empty(), &allowed_extensions.join(", "))),
        ("Uploads", words(allow_upload, "Allowed")),
        ("Senders", words(ask_sender, "Give their name and email address")),
        ("Requests for access", words(no_access_requests, "Off")),
        ("Comments", words(extras.comments, "Visitors read and write")),
        ("Attachments", words(extras.attachments, "Visitors download")),
        ("Watermark", words(watermark, "On")),
        ("Downloaded PDFs", words(stamp_downloads, "Stamped")),
        ("Text", words(kind == Kind::View && allow_text, "Can be copied and read aloud")),
        ("Previews", words(kind == Kind::Download && hide_previews, "Off")),
    ];
    html! {
        dl.facts {
            dt { "Kind" } dd { (self::kind(share)) }
            dt { "Created" } dd { (console.time(share.created_at)) }
            dt { "Expires" } dd { (expiry(console, share)) }
            @for (name, fact) in facts { @if let Some(fact) = fact { dt { (name) } dd { (fact) } } }
        }
    }
}

fn listed<T>(entries: &[Personal<T>], text: impl Fn(&T) -> String) -> Option<String> {
    const SHOWN: usize = 8;
    let mut texts: Vec<_> =
        entries.iter().take(SHOWN).map(|entry| entry.get().map_or("(erased)".to_owned(), &text)).collect();
    texts.extend((entries.len() > SHOWN).then(|| format!("and {} more", entries.len() - SHOWN)));
    (!texts.is_empty()).then(|| texts.join(", "))
}
