use serde_json::json;

use crate::rendering::fixtures::pdf;
use crate::support::hooks::HookSink;
use crate::support::{Server, browser};

#[tokio::test]
async fn an_owner_uploads_shares_watches_and_revokes() {
    let server = Server::start().await;
    browser::run("console-sharing.js", &server, &server.tenant("acme").await, json!({})).await;
}

#[tokio::test]
async fn an_admin_runs_the_organisation_and_an_auditor_reads_it() {
    let (server, endpoint) = tokio::join!(Server::start(), HookSink::start());
    let owner = server.tenant("acme").await;
    let pages = ["Offer", "Prices", "Terms"].map(|title| format!("BT /F 32 Tf 60 340 Td ({title}) Tj ET"));
    let offer = owner.upload("Offer 2027.pdf", pdf(595, 420, &pages.each_ref().map(String::as_str))).await;
    browser::run("console-admin.js", &server, &owner, json!({ "offer": offer, "endpoint": endpoint.url() }))
        .await;
}
