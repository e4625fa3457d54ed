//! Settings: each user's own, and the organisation's.

mod account;
mod keys;
mod organisation;
mod policy;
mod sso;
mod users;
mod webhooks;

use axum::response::Response;
use axum::routing::get;
use events::Scope;
use maud::{Markup, html};

use super::desk::Desk;
use super::ui;
use crate::http::Router;

const TABS: [(&str, &str, Scope); 8] = [
    ("/settings/account", "Account", Scope::AccountWrite),
    ("/settings/notices", "Notices", Scope::SharesWrite),
    ("/settings/keys", "API keys", Scope::AccountWrite),
    ("/settings/users", "Users", Scope::TenantRead),
    ("/settings/sso", "Single sign-on", Scope::TenantRead),
    ("/settings/policy", "Link policy", Scope::TenantRead),
    ("/settings/webhooks", "Webhooks", Scope::TenantRead),
    ("/settings/organisation", "Organisation", Scope::TenantRead),
];

pub fn routes() -> Router {
    Router::new()
        .route("/console/settings", get(async |desk: Desk| desk.redirect(TABS[0].0)))
        .merge(account::routes())
        .merge(keys::routes())
        .merge(organisation::routes())
        .merge(policy::routes())
        .merge(sso::routes())
        .merge(users::routes())
        .merge(webhooks::routes())
}

fn page(desk: &Desk, title: &str, content: Markup) -> Response {
    let tabs: Vec<_> = TABS
        .into_iter()
        .filter(|(.., scope)| desk.may(*scope))
        .map(|(route, name, _)| (route, name))
        .collect();
    desk.page(
        title,
        html! { (ui::heading("Settings", "", html! {})) (desk.tabs("Settings", &tabs)) (content) },
    )
}
