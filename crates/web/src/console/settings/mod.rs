//! Settings: each user's own, and the organisation's.

mod account;
mod keys;
mod organisation;
mod policy;
mod sso;
mod users;
mod watermark;
mod webhooks;

use axum::response::Response;
use axum::routing::get;
use events::Scope;
use maud::{Markup, html};
use sharelog_core::http::Router;

use super::context::ConsoleContext;
use super::ui;

const TABS: [(&str, &str, Scope); 9] = [
    ("/settings/account", "Account", Scope::AccountWrite),
    ("/settings/notices", "Notices", Scope::SharesWrite),
    ("/settings/keys", "API keys", Scope::AccountWrite),
    ("/settings/users", "Users", Scope::TenantRead),
    ("/settings/sso", "Single sign-on", Scope::TenantRead),
    ("/settings/policy", "Link policy", Scope::TenantRead),
    ("/settings/watermark", "Watermark", Scope::TenantRead),
    ("/settings/webhooks", "Webhooks", Scope::TenantRead),
    ("/settings/organisation", "Organisation", Scope::TenantRead),
];

pub fn routes() -> Router {
    Router::new()
        .route("/console/settings", get(async |console: ConsoleContext| console.redirect(TABS[0].0)))
        .merge(account::routes())
        .merge(keys::routes())
        .merge(organisation::routes())
        .merge(policy::routes())
        .merge(sso::routes())
        .merge(users::routes())
        .merge(watermark::routes())
        .merge(webhooks::routes())
}

fn page(console: &ConsoleContext, title: &str, content: Markup) -> Response {
    let tabs: Vec<_> = TABS
        .into_iter()
        .filter(|(.., scope)| console.may(*scope))
        .map(|(route, name, _)| (route, name))
        .collect();
    console.page(
        title,
        html! { (ui::heading("Settings", "", html! {})) (console.tabs("Settings", &tabs)) (content) },
    )
}
