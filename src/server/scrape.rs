//! `/metrics`, on a listener of its own so that the public never reaches it.

use std::time::Duration;

use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;

use super::background::Background;
use super::listener;
use crate::Result;
use crate::app::App;
use crate::http::AppState;
use crate::log::follow;
use crate::metrics::Page;

const DATABASE_PATIENCE: Duration = Duration::from_secs(3);

/// Does nothing unless the settings name an address.
pub fn start(app: &App, background: &Background) -> anyhow::Result<()> {
    if let Some(address) = app.settings.metrics_listen {
        let socket = listener::bind(address, "SHARELOG_METRICS_LISTEN")?;
        background.spawn(|app, stop| {
            let router = axum::Router::new().route("/metrics", get(scrape)).with_state(app.clone());
            listener::serve(socket, router, app, stop)
        });
    }
    Ok(())
}

async fn scrape(app: AppState) -> impl IntoResponse {
    let mut page = Page::of_this_process();
    let backlogs = tokio::time::timeout(DATABASE_PATIENCE, backlogs(&app, &mut page)).await;
    page.family("database_up", "gauge", "Whether Postgres answered this scrape.")
        .sample(&[], u8::from(matches!(backlogs, Ok(Ok(())))));
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], page.text)
}

/// These are the installation's, so every node reports the same.
async fn backlogs(app: &App, page: &mut Page) -> Result<()> {
    let lags = follow::lags(&mut *app.log.db().await?).await?;
    page.family("follower_lag_events", "gauge", "Events that a follower has yet to read, in all tenants.");
    for lag in &lags {
        page.sample(&[("follower", &lag.follower)], lag.events);
    }
    page.family("follower_lag_seconds", "gauge", "The age of the oldest of those events.");
    for lag in &lags {
        page.sample(&[("follower", &lag.follower)], lag.seconds);
    }

    let channels = app.pending_deliveries().await?;
    page.family("pending_deliveries", "gauge", "Mails and webhooks that have yet to be sent.");
    for pending in &channels {
        page.sample(&[("channel", pending.channel.name())], pending.count);
    }
    page.family("overdue_delivery_seconds", "gauge", "How long the oldest of them has been due.");
    for pending in &channels {
        page.sample(&[("channel", pending.channel.name())], pending.overdue_seconds);
    }
    Ok(())
}
