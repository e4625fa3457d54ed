//! Recipients' pages and mail: their language, their sender, and the tenant's logo and colour.

mod catalogs;
mod colours;
mod mail;
mod pages;

use image::{ImageFormat, Rgba, RgbaImage};
use reqwest::Method;
use serde_json::json;

use crate::rendering::fixtures::encode;
use crate::support::{Owner, Server, text};

/// Sam Seller of Acme, which is in Berlin and has a yellow colour and a WebP logo.
async fn sam(server: &Server) -> Owner {
    let owner = server.tenant("acme").await;
    let tenant = json!({ "name": "Acme", "timezone": "Europe/Berlin", "colour": "Yellow" });
    assert_eq!(owner.patch("/v1/tenant", tenant).await.expect(200).json()["colour"], "#ffff00");
    let logo = encode(RgbaImage::from_pixel(600, 200, Rgba([200, 30, 30, 255])), ImageFormat::WebP);
    owner.send(owner.request(Method::PUT, "/v1/tenant/logo").body(logo)).await.expect(200);
    rename(&owner, "Sam Seller").await;
    owner
}

async fn rename(owner: &Owner, name: &str) {
    let id = text(&owner.read("/v1/me").await["id"]);
    owner.patch(&format!("/v1/users/{id}"), json!({ "name": name })).await.expect(200);
}

#[track_caller]
fn assert_says(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "no {piece:?} in:\n{text}");
    }
}
