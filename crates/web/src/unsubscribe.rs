//! The unsubscribe link of a notice, with the one-click POST of RFC 8058.
//!
//! Mail programs fetch links by themselves, so a GET only shows a button. The token says everything, so
//! a POST needs no cookie, and its body may be of any form.

use axum::http::HeaderMap;
use axum::response::Response;
use axum::routing::get;
use maud::html;
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::share::notices::Subscription;
use sharelog_core::http::extract::Path;
use sharelog_core::http::problem::Problem;
use sharelog_core::http::{AppState, Router};

use crate::layout::Layout;

pub fn router() -> Router {
    Router::new().route("/unsubscribe/{token}", get(ask).post(confirm))
}

async fn ask(app: AppState, headers: HeaderMap, Path(token): Path<String>) -> Response {
    show(&app, &headers, app.subscription(&token).await)
}

async fn confirm(app: AppState, headers: HeaderMap, Path(token): Path<String>) -> Response {
    show(&app, &headers, app.unsubscribe(&token).await.map(|ended| (ended, false)))
}

fn show(app: &App, headers: &HeaderMap, state: Result<(Subscription, bool)>) -> Response {
    let layout = Layout::unbranded(&app.urls, headers);
    let say = |key| layout.words.say(key);
    let (subscription, is_on) = match state {
        Ok(state) => state,
        Err(error) => return layout.failure(&Problem::from(error), None),
    };
    let (question, outcome) = match subscription {
        Subscription::Link(_) => ("pages-unsubscribe-link", "pages-unsubscribed-link"),
        Subscription::AllLinks(_) => ("pages-unsubscribe-all", "pages-unsubscribed-all"),
    };
    if !is_on {
        let body = html! {
            h1 { (say("pages-unsubscribed-heading")) }
            p { (say(outcome)) }
        };
        return layout.card(&say("pages-unsubscribed"), body);
    }
    let body = html! {
        h1 { (say(question)) }
        p { (say("pages-unsubscribe-hint")) }
        form method="post" {
            div.actions {
                button.button.primary name="List-Unsubscribe" value="One-Click" { (say("pages-unsubscribe")) }
            }
        }
    };
    layout.card(&say("pages-unsubscribe"), body)
}
