//! Users, their roles and sign-ins, and what a tenant sets for all of them.

mod bearer_tokens;
mod branding;
mod fixtures;
mod overview;
mod policy;
mod quota;
mod sign_in;
mod sso;
mod tickets;
mod users;
mod walk;

use serde_json::{Value, json};

use crate::support::{Client, Owner, Reply, Server, text};

async fn try_sign_in(client: &Client, email: &str, password: &str) -> Reply {
    client.post("/v1/sign-in", json!({ "email": email, "password": password })).await
}

/// The user whom a reply has signed in.
fn signed_in(server: &Server, reply: Reply) -> Owner {
    let made = reply.expect(200).json();
    Owner::new(&server.url, "acme", &text(&made["user"]["email"]), &text(&made["token"]))
}

/// The bodies of all events of a type, oldest first.
async fn logged(server: &Server, name: &str) -> Vec<Value> {
    let query = sqlx::query_scalar("SELECT body::jsonb FROM events WHERE type = $1 ORDER BY tenant_id, seq");
    query.bind(name).fetch_all(server.database.pool()).await.unwrap()
}

async fn id_of(user: &Owner) -> String {
    text(&user.read("/v1/me").await["id"])
}

/// The field that a 422 blames.
#[track_caller]
fn blamed(reply: Reply) -> String {
    text(&reply.expect(422).json()["field"])
}
