//! The name and logo that recipients see, and the zone of all times.

use axum::response::Response;
use axum::routing::{get, post};
use chrono_tz::TZ_VARIANTS;
use events::tenant::TenantChange;
use events::{Rejection, Scope, logo};
use futures_util::TryStreamExt;
use maud::{Markup, html};

use super::page;
use crate::app::App;
use crate::http::{Router, multipart};
use crate::web::console::desk::Desk;
use crate::web::console::form::Form;
use crate::web::console::ui::{self, icons};
use crate::{Result, format};

const ROUTE: &str = "/settings/organisation";

pub fn routes() -> Router {
    Router::new()
        .route("/console/settings/organisation", get(show).post(save))
        .route("/console/settings/organisation/logo", get(ask_logo).post(set_logo))
        .route("/console/settings/organisation/logo/remove", post(remove_logo))
}

async fn show(desk: Desk, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantRead)?;
    let tenant = &desk.tenant;
    let form =
        form.or_else(|| Form::default().with("name", &tenant.name).with("timezone", tenant.timezone.name()));
    let zones: Vec<_> = TZ_VARIANTS.iter().map(|zone| (zone.name(), zone.name())).collect();
    let fields = html! {
        (form.field("name", "Name").required().hint("Recipients see it on pages and in mail."))
        (form.field("timezone", "Time zone").select(&zones)
            .hint("Times are shown in it, and an expiry date ends at its midnight."))
    };
    let quota = desk.app.quota(tenant.id).await?;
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
            (ui::section("Organisation", html! {}, desk.admin_form(&form, "Save", fields)))
            (logo_section(&desk))
            (ui::section("Quotas", html! { span.hint { "Set by the operator" } }, usage))
        }
    };
    Ok(form.answer(page(&desk, "Organisation", content)))
}

fn logo_section(desk: &Desk) -> Markup {
    let logo = App::logo_route(&desk.tenant);
    let actions = html! {
        @if desk.may(Scope::TenantAdmin) {
            @if logo.is_some() { (desk.command(format_args!("{ROUTE}/logo/remove"), "Remove")) }
            (desk.opener(format_args!("{ROUTE}/logo"), html! { (icons::UPLOAD) "Upload logo" }))
        }
    };
    let body = html! {
        div.padded {
            @if let Some(route) = logo {
                img.logo src=(desk.app.urls.path(route)) alt="The present logo";
            } @else {
                p.muted { "There is no logo, so recipients see the name alone." }
            }
        }
    };
    ui::section("Logo", actions, body)
}

async fn save(desk: Desk, form: Form) -> Result<Response> {
    let change = TenantChange { name: Some(form.text("name").to_owned()), timezone: form.owned("timezone") };
    match desk.app.change_tenant(&desk.caller, &change).await {
        Ok(_) => desk.done(ROUTE, "Saved."),
        Err(error) => show(desk, form.refused(error)).await,
    }
}

async fn ask_logo(desk: Desk, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let hint = format!("PNG, JPEG, GIF, WebP or SVG, up to {} KiB.", logo::MAX_BYTES / 1024);
    let fields = html! {
        noscript { p.notice.warn { "Uploading needs JavaScript." } }
        (form.field("logo", "Picture").kind("file").hint(&hint).required())
    };
    Ok(desk.ask(ui::Question::new("Upload logo", "Upload", ROUTE).with_file(), &form, fields))
}

async fn set_logo(desk: Desk, parts: Result<multipart::Form>) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    match async { desk.app.set_logo(&desk.caller, Some(&picture(parts?).await?)).await }.await {
        Ok(_) => desk.done(ROUTE, "The logo is saved."),
        Err(error) => ask_logo(desk, Form::default().refused(error)).await,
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

async fn remove_logo(desk: Desk) -> Result<Response> {
    desk.app.set_logo(&desk.caller, None).await?;
    desk.done(ROUTE, "The logo is removed.")
}
