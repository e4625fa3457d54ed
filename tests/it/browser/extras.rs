use serde_json::json;

use crate::support::{Server, browser};

#[tokio::test]
async fn visitors_read_and_add_comments_and_attachments() {
    let server = Server::start().await;
    browser::run("extras.js", &server, &server.tenant("acme").await, json!({})).await;
}
