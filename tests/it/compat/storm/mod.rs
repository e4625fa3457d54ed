//! Storm Cloud's reference page, and the routes that a client needs around it.

mod files;
mod links;

use serde_json::{Value, json};

use super::common::with;
use crate::support::{Client, Reply};

const SHARES: &str = "/api/v1/shares/";

async fn upload(owner: &Client, path: &str, content: &str) -> Value {
    owner.post_file(&format!("/api/v1/files/{path}/upload/"), "ignored", content).await.expect(201).json()
}

async fn try_link(owner: &Client, fields: Value) -> Reply {
    owner.post(SHARES, with(json!({ "file_path": "documents/report.pdf" }), fields)).await
}

async fn link(owner: &Client, fields: Value) -> Value {
    try_link(owner, fields).await.expect(201).json()
}

/// The body of an error, which has a message and this code.
#[track_caller]
fn fails(reply: Reply, status: u16, code: &str) -> Value {
    let body = reply.expect(status).json();
    assert_eq!(body["error"]["code"], code, "{body}");
    assert!(body["error"]["message"].is_string() && body["detail"].is_string(), "{body}");
    body
}
