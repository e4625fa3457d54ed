//! The name, logo, colour and language that recipients see, and the zone of all times.

use axum::response::Response;
use axum::routing::{get, post};
use chrono_tz::TZ_VARIANTS;
use events::tenant::{TenantChange, logo};
use events::{Language, Rejection, Scope};
use futures_util::TryStreamExt;
use maud::{Markup, html};
use sharelog_core::app::App;
use sharelog_core::http::{Router, multipart};
use sharelog_core::{Result, format};

use super::page;
use crate::console::context::ConsoleContext;
use crate::console::form::Form;
use crate::console::ui::field::languages;
use crate::console::ui::{self, icons};

const ROUTE: &str = "/settings/organisation";

pub fn routes() -> Router {
    Router::new()
        .route("/console/settings/organisation", get(show).post(save))
        .route("/console/settings/organisation/logo", get(ask_logo).post(set_logo))
        .route("/console/settings/organisation/logo/remove", post(remove_logo))
}

async fn show(console: ConsoleContext, form: Form) -> Result<Response> {
    console.caller.require(Scope::TenantRead)?;
    let tenant = &console.tenant;
    let form = form.or_else(|| {
        Form::default()
            .with("name", &tenant.name)
            .with("timezone", tenant.timezone.name())
            .with_each("colour", tenant.colour)
            .with_each("language", tenant.language.map(Language::tag))
    });
    let zones: Vec<_> = TZ_VARIANTS.iter().map(|zone| (zone.name(), zone.name())).collect();
    let fields = html! {
        (form.field("name", "Name").required().hint("Recipients see it on pages and in mail."))
        (form.field("timezone", "Time zone").select(&zones)
            .hint("Times are shown in it, and an expiry date ends at its midnight."))
        (form.field("colour", "Colour").placeholder("#1f5fd0")
            .hint("Of buttons and links on recipients' pages and in their mail. Text stays readable with any colour."))
        (form.field("language", "Recipients' language").select(&languages("None: English"))
            .hint("Used where neither the visitor's browser nor the link names a language."))
    };
    let quota = console.app.quota(tenant.id).await?;
    let of =
        |limit: Option<String>| limit.map_or(", with no limit".to_owned(), |limit| format!(" of {limit}"));
    let usage = html! {
        dl.facts.padded {
            dt { "Storage" } dd { (format::size(quota.bytes_used)) (of(quota.bytes_limit.map(format::size))) }
            dt { "Links" } dd { (format::number(quota.links_used)) (of(quota.links_limit.map(format::number))) }
        }
    };
    let content = html! {
        div.stack.readable {
            (ui::section("Organisation", html! {}, console.admin_form(&form, "Save", fields)))
            (logo_section(&console))
            (ui::section("Quotas", html! { span.hint { "Set by the operator" } }, usage))
        }
    };
    Ok(form.answer(page(&console, "Organisation", content)))
}

fn logo_section(console: &ConsoleContext) -> Markup {
    let logo = App::logo_route(&console.tenant);
    let actions = html! {
        @if console.may(Scope::TenantAdmin) {
            @if logo.is_some() { (console.command(format_args!("{ROUTE}/logo/remove"), "Remove")) }
            (console.opener(format_args!("{ROUTE}/logo"), html! { (icons::UPLOAD) "Upload logo" }))
        }
    };
    let body = html! {
        div.padded {
            @if let Some(route) = logo {
                img.logo src=(console.app.urls.path(route)) alt="The present logo";
            } @else {
                p.muted { "There is no logo, so recipients see the name alone." }
            }
        }
    };
    ui::section("Logo", actions, body)
}

async fn save(console: ConsoleContext, form: Form) -> Result<Response> {
    let change = TenantChange {
        name: Some(form.text("name").to_owned()),
        timezone: form.owned("timezone"),
        colour: Some(form.owned("colour")),
        language: Some(form.owned("language")),
    };
    match console.app.change_tenant(&console.caller, &change).await {
        Ok(_) => console.done(ROUTE, "Saved."),
        Err(error) => show(console, form.refused(error)).await,
    }
}

async fn ask_logo(console: ConsoleContext, form: Form) -> Result<Response> {
    console.caller.require(Scope::TenantAdmin)?;
    let hint = format!(
        "PNG, JPEG, GIF, WebP or SVG, up to {} KiB. Mail cannot show an SVG.",
        logo::MAX_BYTES / 1024
    );
    let fields = html! {
        noscript { p.notice.warn { "Uploading needs JavaScript." } }
        (form.field("logo", "Picture").kind("file").hint(&hint).required())
    };
    Ok(console.ask(ui::Question::new("Upload logo", "Upload", ROUTE).with_file(), &form, fields))
}

async fn set_logo(console: ConsoleContext, parts: Result<multipart::Form>) -> Result<Response> {
    console.caller.require(Scope::TenantAdmin)?;
    match async { console.app.set_logo(&console.caller, Some(&picture(parts?).await?)).await }.await {
        Ok(_) => console.done(ROUTE, "The logo is saved."),
        Err(error) => ask_logo(console, Form::default().refused(error)).await,
    }
}

/// Keeps one byte more than a logo may have, which is enough to refuse it.
async fn picture(mut parts: multipart::Form) -> Result<Vec<u8>> {
    while let Some(part) = parts.next_part().await? {
        if part.name() == "logo" {
            let keep = async |mut bytes: Vec<u8>, chunk: bytes::Bytes| {
                bytes.extend(chunk.iter().take(logo::MAX_BYTES + 1 - bytes.len()));
                Ok(bytes)
            };
            return part.chunks().try_fold(Vec::new(), keep).await;
        }
    }
    Err(Rejection::invalid("logo", "choose a picture").into())
}

async fn remove_logo(console: ConsoleContext) -> Result<Response> {
    console.app.set_logo(&console.caller, None).await?;
    console.done(ROUTE, "The logo is removed.")
}
