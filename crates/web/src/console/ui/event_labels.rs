//! Events in words: what happened, and who did it.

use std::collections::HashSet;

use events::access::{Attribution, Identity, Reason, Visitor};
use events::stored::Readable;
use events::{Actor, EventType, Time, UserId};
use maud::{Markup, html};
use serde::Deserialize;
use serde_json::{Map, Value};
use sharelog_core::app::audit::entry::Entry;
use sharelog_core::app::audit::reports::device;
use sharelog_core::format;
use sharelog_core::log::attribution;

use super::event_title::event_title;
use super::{Tone, badge, in_words};
use crate::console::context::{ConsoleContext, Names};

/// As much of an event as is told, whether it comes from a link's history or from a search.
pub struct Happening<'a> {
    name: &'a str,
    actor: Actor,
    data: &'a Value,
    personal: &'a Map<String, Value>,
}

impl<'a> From<&'a Readable> for Happening<'a> {
    fn from(Readable { body, personal }: &'a Readable) -> Self {
        Self { name: &body.name, actor: body.actor, data: &body.data, personal }
    }
}

impl<'a> From<&'a Entry> for Happening<'a> {
    fn from(entry: &'a Entry) -> Self {
        Self { name: &entry.r#type, actor: entry.actor, data: &entry.data, personal: &entry.personal }
    }
}

pub fn title(name: &str) -> String {
    EventType::parse(name).map_or_else(|| in_words(name), |known| event_title(known).to_owned())
}

/// A refusal as the owner thinks of it. The visitor's wording is in `http::refusal`.
pub fn reason(code: &str) -> String {
    let words = match serde_json::from_value(code.into()) {
        Ok(Reason::NotFound) => "Not published",
        Ok(Reason::IpDenied) => "Network not allowed",
        Ok(Reason::EmailDenied) => "Email address not allowed",
        Ok(Reason::PasswordIncorrect) => "Wrong password",
        Ok(Reason::TooManyGuesses) => "Too many wrong passwords",
        Ok(Reason::CodeIncorrect) => "Wrong code",
        Ok(Reason::SessionRequired) => "Skipped the landing page",
        Ok(Reason::CredentialRequired) => "The policy allows no open links",
        Ok(Reason::TermsRequired) => "Terms not accepted",
        Ok(Reason::FileTypeDenied) => "File type not allowed",
        _ => return in_words(code),
    };
    words.to_owned()
}

/// The one thing about an event that is worth a glance.
fn gist(console: &ConsoleContext, &Happening { name, data, personal, .. }: &Happening) -> Option<String> {
    let named =
        || ["name", "email", "url"].iter().find_map(|key| personal.get(*key)?.as_str()).map(str::to_owned);
    match EventType::parse(name) {
        Some(EventType::FileRead) if !data["signed_url"].is_null() => Some("By a signed URL".to_owned()),
        Some(EventType::FileRefused) if data["reason"] == Reason::FileNotFound.code() => {
            Some("Not theirs, or deleted".to_owned())
        }
        Some(EventType::ShareRefused | EventType::ShareExhausted | EventType::FileRefused) => {
            data["reason"].as_str().map(reason)
        }
        Some(EventType::ShareMailBounced) => {
            personal.get("cause").and_then(Value::as_str).or(data["status"].as_str()).map(str::to_owned)
        }
        Some(EventType::ShareExpirySet) => Some(match Time::deserialize(&data["expires_at"]) {
            Ok(end) => format::deadline(end, console.tenant.timezone),
            Err(_) => "Never".to_owned(),
        }),
        Some(EventType::SharePreviewed) if data["thumbnail"] == true => Some("Thumbnail".to_owned()),
        Some(EventType::SharePreviewed | EventType::ShareTextSent) => Some(format!("Page {}", data["page"])),
        Some(EventType::SharePagesSeen) => data["pages"].as_array().map(|pages| {
            format!("{}, as reported by the browser", format::count(pages.len() as u64, "page"))
        }),
        Some(EventType::ShareTransferCut | EventType::ShareTransferFinished) => {
            data["sent"].as_u64().map(|sent| format!("{} sent", format::size(sent)))
        }
        _ => named().or_else(|| {
            ["role", "method", "cause", "what"].iter().find_map(|key| data[key].as_str()).map(in_words)
        }),
    }
}

pub fn what<'a>(console: &ConsoleContext, event: impl Into<Happening<'a>>) -> Markup {
    let event = event.into();
    html! {
        // The reader fetches ahead, so nobody need have looked.
        strong { @if event.data["for_reader"] == true { "Page sent" } @else { (title(event.name)) } }
        @if let Some(gist) = gist(console, &event) { span.hint { bdi { (gist) } } }
    }
}

pub fn users<'a>(events: impl IntoIterator<Item: Into<Happening<'a>>>) -> HashSet<UserId> {
    let user = |event: Happening| match event.actor {
        Actor::User { id, .. } => Some(id),
        _ => None,
    };
    events.into_iter().map(Into::into).filter_map(user).collect()
}

pub fn who<'a>(names: &Names, event: impl Into<Happening<'a>>) -> Markup {
    let Happening { actor, personal, .. } = event.into();
    let seen = personal
        .get("visitor")
        .or(personal.get("author.visitor"))
        .map(|visitor| Visitor::deserialize(visitor).ok());
    match (actor, seen) {
        (Actor::User { id, key }, seen) => html! {
            bdi { (names.of(id)) }
            @if key.is_some() { span.hint { "With an API key" } }
            @if let Some(Some(seen)) = seen { (whence(&seen)) }
        },
        (_, Some(seen)) => visitor(seen.as_ref(), &attribution::in_items(personal).unwrap_or_default()),
        (Actor::Visitor { .. }, None) => html! { "A visitor" },
        (Actor::MailReader, None) => html! { "The reader of a mail" },
        (Actor::Operator, None) => html! { "The operator" },
        (Actor::System, None) => html! { "Sharelog" },
    }
}

/// `None` is a visitor who was erased.
pub fn visitor(visitor: Option<&Visitor>, known: &Attribution) -> Markup {
    let Some(visitor) = visitor else { return html! { span.muted { "Erased" } } };
    let sent_to = html! { "the link sent to " bdi { (known.recipient.as_ref().map_or("(erased)", |email| email.as_str())) } };
    html! {
        @match (known.identity, &visitor.email) {
            (Identity::Verified, Some(email)) => { strong { bdi { (email) } } " " (badge(Tone::Good, "Verified")) }
            (Identity::Typed, Some(email)) => { bdi { (email) } " " span.muted.small { "(unverified)" } }
            (Identity::RecipientLink, _) => { "Someone, by " (sent_to) }
            _ => { "Anonymous" }
        }
        @if let Some(name) = &visitor.name { span.hint { "Gave the name " bdi { (name) } } }
        @if known.forwarded { " " (badge(Tone::Warn, "Forwarded")) span.hint { "By " (sent_to) } }
        (whence(visitor))
    }
}

fn whence(Visitor { ip, user_agent, .. }: &Visitor) -> Markup {
    html! { span.hint title=(user_agent) { (ip) " · " (device_of(user_agent)) } }
}

fn device_of(user_agent: &str) -> String {
    device(user_agent).unwrap_or_else(|| "Unknown device".to_owned())
}
