use serde_json::json;

use crate::support::{Server, browser};

#[tokio::test]
async fn recipients_read_documents_and_the_report_stays_true() {
    let server = Server::start().await;
    browser::run("reader.js", &server, &server.tenant("acme").await, json!({})).await;
}
