//! Slink's reference page, statement by statement, and the routes that a client needs besides.

mod list;
mod oversight;
mod shares;
mod supporting;

use std::ops::Deref;

use image::ImageFormat;
use reqwest::Method;
use reqwest::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::rendering::fixtures::flag;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Owner, Reply, Server, Share, text};

/// A Slink client that has logged in.
struct Slink(Client);

impl Deref for Slink {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.0
    }
}

/// An installation, its admin as the native API knows them, and the same user on Slink.
async fn start() -> (Server, Owner, Slink) {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let slink = Slink::holding(&server, &text(&log_in(&server, &owner).await["access_token"]));
    (server, owner, slink)
}

async fn log_in(server: &Server, owner: &Owner) -> Value {
    let credentials = json!({ "username": owner.email, "password": ADMIN_PASSWORD });
    server.visitor().post("/api/auth/login", credentials).await.expect(200).json()
}

fn png() -> Vec<u8> {
    flag(ImageFormat::Png)
}

fn size_of(picture: &Reply) -> (u32, u32) {
    let picture = image::load_from_memory(&picture.body).unwrap();
    (picture.width(), picture.height())
}

#[track_caller]
fn violated(reply: Reply, status: u16) -> String {
    text(&reply.expect(status).json()["error"]["violations"][0]["property"])
}

impl Slink {
    fn holding(server: &Server, token: &str) -> Self {
        Self(server.visitor().with("authorization", format!("Bearer {token}")))
    }

    /// The fields follow the image.
    async fn send_image(&self, name: &str, bytes: Vec<u8>, fields: &[(&str, &str)]) -> Reply {
        let form = Form::new().part("image", Part::bytes(bytes).file_name(name.to_owned()));
        let form =
            fields.iter().fold(form, |form, (name, value)| form.text(name.to_string(), value.to_string()));
        self.send(self.request(Method::POST, "/api/upload").multipart(form)).await
    }

    async fn image(&self, name: &str) -> String {
        text(&self.send_image(name, png(), &[]).await.expect(201).json()["id"])
    }

    async fn collection(&self, name: &str, images: &[&str]) -> String {
        let id = text(
            &self.post("/api/collection", json!({ "name": name })).await.expect(201).json()["data"]["id"],
        );
        for image in images {
            self.bare(Method::POST, &format!("/api/collection/{id}/items/{image}")).await.expect(201);
        }
        id
    }

    /// Slink's own test client names a content type and sends no body.
    async fn bare(&self, method: Method, path: &str) -> Reply {
        self.send(self.request(method, path).header("content-type", "application/json")).await
    }

    /// `what` is `image/{id}` or `collection/{id}`.
    async fn share(&self, what: &str, query: &str) -> Share {
        let json = self.bare(Method::POST, &format!("/api/{what}/share{query}")).await.expect(201).json();
        let id = text(&json["shareId"]);
        Share { path: format!("/v1/shares/{id}"), id, url: text(&json["shareUrl"]), json }
    }

    async fn published(&self, what: &str, query: &str) -> Share {
        let share = self.share(what, query).await;
        self.command(&share, "publish").await.expect(204);
        share
    }

    async fn command(&self, share: &Share, command: &str) -> Reply {
        self.bare(Method::PUT, &format!("/api/share/{}/{command}", share.id)).await
    }

    async fn set(&self, share: &Share, setting: &str, body: Value) -> Reply {
        self.put(&format!("/api/share/{}/{setting}", share.id), body).await
    }

    async fn read(&self, path: &str) -> Value {
        self.get(path).await.expect(200).json()
    }
}

async fn unlock(visitor: &Client, share: &Share, password: &str) -> Reply {
    visitor.post(&format!("/api/share/{}/unlock", share.id), json!({ "password": password })).await
}
