//! ioGates' reference page, statement by statement, and the routes that a client needs besides.

mod oversight;
mod permissions;
mod shares;
mod supporting;

use std::ops::Deref;

use serde_json::{Value, json};

use crate::support::server::ADMIN_PASSWORD;
use crate::support::smtp::ReceivedMail;
use crate::support::{Client, Owner, Reply, Server, Share, text, until};

/// An ioGates client that holds a user's token or a share's.
struct Gates {
    client: Client,
    token: String,
}

impl Deref for Gates {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

/// An installation, its admin as the native API knows them, and the same user on ioGates.
async fn start() -> (Server, Owner, Gates) {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let login = json!({ "username": owner.email, "password": ADMIN_PASSWORD, "deviceId": "desk" });
    let user = Gates::from_login(&server, server.visitor().post("/api/authtoken", login).await);
    (server, owner, user)
}

async fn log_in_to(server: &Server, url: &Value) -> Reply {
    let login = json!({ "url": url, "username": false, "password": null, "deviceId": "laptop", "appName": "Transfer" });
    server.visitor().post("/api/authtoken", login).await
}

async fn receiver(server: &Server, share: &Value) -> Gates {
    Gates::from_login(server, log_in_to(server, &share["url"]).await)
}

/// The same share, as the native API knows it.
async fn native(owner: &Owner, share: &Value) -> Share {
    let id = text(&owner.read(&format!("/v1/numbers/{}", share["id"])).await["id"]);
    owner.read(&format!("/v1/shares/{id}")).await.into()
}

fn path(share: &Value) -> String {
    format!("/api/share/{}", share["id"])
}

async fn mail_to(server: &Server, address: &str, words: &str) -> ReceivedMail {
    let is_it = |mail: &ReceivedMail| {
        mail.to == [address] && (mail.subject.contains(words) || mail.text.contains(words))
    };
    until("the mail arrives", async || server.mail.mails().into_iter().find(is_it)).await
}

fn url_in(mail: &ReceivedMail) -> Value {
    mail.text.split_whitespace().find(|word| word.contains("/s/")).unwrap().into()
}

/// The field that an error's message starts with.
#[track_caller]
fn blamed(reply: Reply) -> String {
    text(&reply.expect(400).json()["message"]).split(':').next().unwrap().to_owned()
}

impl Gates {
    fn holding(server: &Server, token: &str) -> Self {
        Self {
            client: server.visitor().with("authorization", format!("Bearer {token}")),
            token: token.to_owned(),
        }
    }

    #[track_caller]
    fn from_login(server: &Server, login: Reply) -> Self {
        Self::holding(server, &text(&login.expect(200).json()["token"]))
    }

    async fn read(&self, path: &str) -> Value {
        self.get(path).await.expect(200).json()
    }

    async fn make(&self, path: &str, body: Value) -> Value {
        self.post(path, body).await.expect(200).json()
    }

    fn tus_url(&self) -> String {
        format!("/upload/tus/{}", self.token)
    }

    /// Sends the bytes of a record, and returns the file as it then is.
    async fn fill(&self, record: &Value, content: &str) -> Value {
        self.tus_upload(&self.tus_url(), &[("filename", &text(&record["upload_filename"]))], content).await;
        self.read(&text(&record["href"])).await
    }

    async fn upload(&self, name: &str, content: &str) -> Value {
        self.fill(&self.make("/api/file", json!({ "name": name, "type": "other" })).await, content).await
    }

    /// A share that is not mailed.
    async fn share(&self, file: &Value, mut fields: Value) -> Value {
        (fields["file_id"], fields["email"]) = (file.clone(), false.into());
        self.make("/api/share", fields).await
    }

    async fn change(&self, share: &Value, fields: Value) -> Value {
        self.put(&path(share), fields).await.expect(200).json()
    }

    async fn files(&self) -> Vec<Value> {
        self.read("/api/files").await["files"].as_array().unwrap().clone()
    }
}
