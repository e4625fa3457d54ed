//! Links: making them, finding them, and seeing what became of one.

mod access_requests;
mod activity;
mod detail;
mod editor;
mod fields;
mod link;
mod list;
mod mail;
mod reading;
mod revoke;
pub mod summary;
pub mod topics;

use axum::routing::{get, post};
use sharelog_core::http::Router;

pub fn routes() -> Router {
    Router::new()
        .route("/console/shares", get(list::show))
        .route("/console/shares/new", get(editor::ask_new).post(editor::create))
        .route("/console/shares/revoke", get(revoke::confirm).post(revoke::revoke))
        .route("/console/shares/{id}", get(detail::show))
        .route("/console/shares/{id}/pulse", get(detail::pulse))
        .route("/console/shares/{id}/link", get(link::show))
        .route("/console/shares/{id}/edit", get(editor::ask_change).post(editor::change))
        .route("/console/shares/{id}/switch/{command}", post(editor::switch))
        .route("/console/shares/{id}/sessions", get(activity::all_sessions))
        .route("/console/shares/{id}/history", get(activity::all_history))
        .route("/console/shares/{id}/mail", get(mail::show_all))
        .route("/console/shares/{id}/resend", post(mail::resend))
        .route("/console/shares/{id}/requests", get(access_requests::show_all))
        .route("/console/access-requests/{id}", get(access_requests::show).post(access_requests::answer))
}
