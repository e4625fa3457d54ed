//! FluidCloud's reference page, and its own SDK.

mod links;
mod storage;

use reqwest::Method;
use serde_json::{Value, json};

use super::common::with;
use crate::support::{Client, Owner, Reply, Server, text};

const SHARES: &str = "/api/v1/shares";

async fn key(server: &Server, user: &Owner, scopes: &[&str]) -> String {
    let mut args =
        vec!["key", "create", "--tenant", &user.tenant, "--user", &user.email, "--api", "fluidcloud"];
    args.extend(scopes.iter().flat_map(|scope| ["--scope", scope]));
    text(&serde_json::from_str::<Value>(&server.cli(&args).await).unwrap()["api_key"])
}

async fn client(server: &Server, user: &Owner, scopes: &[&str]) -> Client {
    server.visitor().with("x-api-key", key(server, user, scopes).await)
}

async fn initiate(client: &Client, name: &str, size: usize) -> Reply {
    let space = &client.get("/api/v1/spaces").await.expect(200).json()[0]["id"];
    client
        .post("/api/v1/uploads/initiate", json!({ "original_name": name, "size": size, "space_id": space }))
        .await
}

async fn put(client: &Client, ticket: &Value, content: &str) -> Reply {
    client.send(client.request(Method::PUT, &text(&ticket["upload_url"])).body(content.to_owned())).await
}

async fn complete(client: &Client, ticket: &Value, fields: Value) -> Reply {
    client
        .post(
            "/api/v1/uploads/complete",
            with(json!({ "file_id": ticket["file_id"], "key": ticket["key"] }), fields),
        )
        .await
}

async fn upload(client: &Client, name: &str, content: &str) -> Value {
    let ticket = initiate(client, name, content.len()).await.expect(200).json();
    put(client, &ticket, content).await.expect(200);
    complete(client, &ticket, json!({})).await.expect(201).json()
}

async fn try_link(client: &Client, file: &Value, fields: Value) -> Reply {
    client.post(SHARES, with(json!({ "file_id": file["id"] }), fields)).await
}

async fn link(client: &Client, file: &Value, fields: Value) -> Value {
    try_link(client, file, fields).await.expect(201).json()
}

#[track_caller]
fn detail(reply: Reply, status: u16) -> Value {
    let body = reply.expect(status).json();
    super::common::assert_keys(&body, "detail");
    body["detail"].clone()
}
