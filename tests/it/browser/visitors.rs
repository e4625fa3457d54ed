use serde_json::json;

use crate::support::{Server, browser};

#[tokio::test]
async fn visitors_search_select_ask_for_access_and_say_who_is_sending() {
    let server = Server::start().await;
    browser::run("visitors.js", &server, &server.tenant("acme").await, json!({})).await;
}
