//! ScaiDrive's reference page, and the routes that a client needs around it.

mod access;
mod drives;
mod links;

use reqwest::Method;
use reqwest::multipart::{Form, Part};
use serde_json::{Value, json};

use super::common::with;
use crate::support::{Client, Owner, Reply, Server, text};

const LINKS: &str = "/api/v1/external/links";

/// A user, with a file in the drive that everybody has.
struct Drive {
    owner: Owner,
    id: String,
    file: Value,
}

impl Drive {
    async fn of(owner: Owner) -> Self {
        let id = text(&owner.read("/api/v1/users/me/shares").await["shares"][0]["id"]);
        let file = upload(&owner, "budget.txt", "the budget", &[("share_id", &id)]).await.expect(201).json();
        Self { owner, id, file }
    }

    async fn folder(&self, name: &str) -> Value {
        self.owner
            .post("/api/v1/folders", json!({ "share_id": self.id, "name": name }))
            .await
            .expect(201)
            .json()
    }

    /// A download link to the file, unless `fields` say otherwise.
    async fn try_link(&self, fields: Value) -> Reply {
        let usual = json!({
            "resource_type": "file", "resource_id": self.file["id"], "share_id": self.id,
            "link_type": "DOWNLOAD",
        });
        self.owner.post(LINKS, with(usual, fields)).await
    }

    async fn link(&self, fields: Value) -> Value {
        self.try_link(fields).await.expect(201).json()
    }
}

/// The file comes first, as it does with `curl -F file=@... -F share_id=...`.
async fn upload(owner: &Client, name: &str, content: &str, fields: &[(&str, &str)]) -> Reply {
    let form = Form::new().part("file", Part::text(content.to_owned()).file_name(name.to_owned()));
    let form = fields.iter().fold(form, |form, (name, value)| form.text(name.to_string(), value.to_string()));
    owner.send(owner.request(Method::POST, "/api/v1/files").multipart(form)).await
}

fn own_url(link: &Value) -> String {
    format!("{LINKS}/{}", text(&link["id"]))
}

fn access_url(link: &Value) -> String {
    format!("/api/v1/external/access/{}", text(&link["token"]))
}

/// Opens a link. Returns a client that holds only the session token, and what the link gives it.
async fn enter(server: &Server, link: &Value) -> (Client, Value) {
    let access = server.visitor().post(&access_url(link), json!({})).await.expect(200).json();
    let guest = server.visitor().with("authorization", format!("Bearer {}", text(&access["session_token"])));
    let contents = guest.get(&format!("/s/{}", text(&link["token"]))).await.expect(200).json();
    (guest, contents)
}

#[track_caller]
fn refused(reply: Reply, status: u16, code: &str) {
    let body = reply.expect(status).json();
    assert_eq!(body["error"]["code"], format!("EXTERNAL_LINK_{code}"), "{body}");
    assert!(body["detail"].is_string(), "{body}");
}

/// The fields that a 422 blames.
#[track_caller]
fn blamed(reply: Reply) -> Vec<String> {
    reply.expect(422).json()["detail"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| text(&entry["loc"][1]))
        .collect()
}
