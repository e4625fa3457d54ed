//! The things that the placeholders of routes.txt stand for.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::hooks::HookSink;
use crate::support::{Owner, text, until};

/// In the name of everything that is the owner's.
pub const SECRET_WORD: &str = "confidential";

pub struct Workshop<'a> {
    admin: &'a Owner,
    owner: &'a Owner,
    hooks: HookSink,
    made: HashMap<String, String>,
    serial: u32,
}

impl<'a> Workshop<'a> {
    pub async fn new(admin: &'a Owner, owner: &'a Owner) -> Self {
        let mut workshop =
            Self { admin, owner, hooks: HookSink::start().await, made: HashMap::new(), serial: 0 };
        // So that every list has something to give away.
        workshop.fill("<share> <folder> <key> <collection> <deleted>").await;
        workshop
    }

    /// A call may have changed or removed its things, so the next one gets new ones.
    pub fn use_up(&mut self) {
        self.made.clear();
    }

    pub async fn fill(&mut self, template: &str) -> String {
        self.serial += 1;
        let mut filled = template.replace("$n", &self.serial.to_string()).replace("$hook", &self.hooks.url());
        while let Some((before, (name, after))) =
            filled.split_once('<').and_then(|(before, rest)| Some((before, rest.split_once('>')?)))
        {
            if !self.made.contains_key(name) {
                let id = Box::pin(self.make(name)).await;
                self.made.insert(name.to_owned(), id);
            }
            filled = format!("{before}{}{after}", self.made[name]);
        }
        filled
    }

    async fn make(&mut self, name: &str) -> String {
        let (admin, owner) = (self.admin, self.owner);
        match name {
            "file" => owner.upload(&format!("{SECRET_WORD}.txt"), SECRET_WORD).await,
            "folder" => owner.folder(SECRET_WORD, None).await,
            "share" => self.post(owner, "/v1/shares", json!({ "file_id": "<file>" })).await,
            "key" => self.post(owner, "/v1/keys", json!({ "name": SECRET_WORD })).await,
            "user" => {
                self.post(admin, "/v1/users", json!({ "email": format!("{SECRET_WORD}$n@example.com") }))
                    .await
            }
            "deleted" => {
                let id = owner.upload(SECRET_WORD, SECRET_WORD).await;
                owner.delete(&format!("/v1/files/{id}")).await.expect(204);
                id
            }
            "comment" => self.post(owner, "/v1/files/<file>/comments", json!({ "text": SECRET_WORD })).await,
            "collection" => self.post(owner, "/v1/collections", json!({ "name": SECRET_WORD })).await,
            "collected" => {
                owner
                    .put(&self.fill("/v1/collections/<collection>/files/<file>").await, json!({}))
                    .await
                    .expect(204);
                self.fill("<file>").await
            }
            "number" => owner.read(&self.fill("/v1/files/<file>").await).await["number"].to_string(),
            "mailed" => {
                let fields = json!({ "recipients": "a@example.com", "share": { "file_id": "<file>" } });
                let id = self.post(owner, "/v1/shares/send", fields).await;
                let notices = format!("/v1/shares/{id}/notices");
                let is_sent = |mail: &Value| mail["status"] == "sent";
                until("the link is mailed", async || owner.list(&notices).await.iter().any(is_sent)).await;
                id
            }
            "request" => {
                let share = owner.share_file("a.txt", "a", json!({ "max_views": 1 })).await;
                let visitor = owner.at(&format!("2001:db8:{}::1", self.serial));
                visitor.open(&share, json!({})).await.expect(200);
                let request = json!({ "email": "a@example.com", "message": SECRET_WORD });
                visitor.post(&format!("{}/ask", share.url), request).await.expect(202);
                text(&owner.list(&format!("{}/access-requests", share.path)).await[0]["id"])
            }
            "hold" => self.post(admin, "/v1/audit/holds", json!({ "share_id": "<share>" })).await,
            "webhook" => {
                let fields = json!({ "url": "$hook", "events": ["folder.created"] });
                self.post(admin, "/v1/webhooks", fields).await
            }
            "delivery" => {
                let deliveries = self.fill("/v1/webhooks/<webhook>/deliveries?status=sent").await;
                owner.folder(SECRET_WORD, None).await;
                text(
                    &until("the webhook is called", async || admin.list(&deliveries).await.pop()).await["id"],
                )
            }
            "upload" => {
                let url = owner.tus_begin("/v1/uploads", 9, &[("filename", SECRET_WORD)]).await;
                url.rsplit('/').next().unwrap().to_owned()
            }
            _ => panic!(
                "tests/it/tenancy/fixtures.rs does not know how to make a <{name}>; add an arm to `make`"
            ),
        }
    }

    /// Returns the id of what was made.
    async fn post(&mut self, maker: &Owner, path: &str, body: Value) -> String {
        let (path, body) = (self.fill(path).await, self.fill(&body.to_string()).await);
        let made = maker.post_bytes(&path, body).await.expect(201).json();
        text(&made.get("data").map_or(&made, |list| &list[0])["id"])
    }
}
