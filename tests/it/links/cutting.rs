//! A transfer under way ends when the right to it does.

use std::time::{Duration, Instant};

use reqwest::{Method, Response};
use serde_json::json;

use super::pattern;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Server, text};

const SIZE: usize = 30_000_000;

async fn begin(client: &Client, url: &str) -> Response {
    let mut transfer = client.request(Method::GET, url).send().await.unwrap();
    assert_eq!(transfer.status(), 200);
    transfer.chunk().await.unwrap();
    transfer
}

/// Reads so slowly that the rest would take half a minute.
async fn expect_cut(mut transfer: Response, cause: &str) {
    let start = Instant::now();
    while let Ok(chunk) = transfer.chunk().await {
        let bytes = chunk.unwrap_or_else(|| panic!("the whole file arrived after {cause}")).len();
        tokio::time::sleep(Duration::from_micros(bytes as u64)).await;
    }
    assert!(start.elapsed() < Duration::from_secs(15), "{cause}: {:?}", start.elapsed());
}

#[tokio::test]
async fn a_visitors_download_is_cut_by_all_that_would_refuse_its_start() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("out", None).await;
    let inner = owner.folder("inner", Some(&folder)).await;
    let file = owner.upload_into(&inner, "big.bin", pattern(SIZE)).await;
    let (file_path, inner_path) = (format!("/v1/files/{file}"), format!("/v1/folders/{inner}"));
    let start = async |route: &str| {
        let (share, guest) = (owner.share(json!({ "folder_id": folder })).await, other.visitor());
        guest.open(&share, json!({})).await.expect(200);
        (begin(&guest, &format!("{}/{route}", share.url)).await, share)
    };
    let one = format!("files/{file}");

    for change in
        [json!({ "password": "new" }), json!({ "kind": "view" }), json!({ "allowed_ips": "192.0.2.1" })]
    {
        let (transfer, share) = start(&one).await;
        owner.change(&share, change.clone()).await;
        expect_cut(transfer, &change.to_string()).await;
    }
    for route in [&one, "zip"] {
        let (transfer, _) = start(route).await;
        owner.patch(&inner_path, json!({ "parent_id": null })).await.expect(200);
        expect_cut(transfer, "a move").await;
        owner.patch(&inner_path, json!({ "parent_id": folder })).await.expect(200);

        let (transfer, _) = start(route).await;
        owner.delete(&file_path).await.expect(204);
        expect_cut(transfer, "a deletion").await;
        owner.post(&format!("/v1/trash/{file}/restore"), json!({})).await.expect(204);
    }

    let (transfer, share) = start(&one).await;
    owner.change(&share, json!({ "name": "Renamed", "max_downloads": 1, "slug": "renamed" })).await;
    tokio::time::sleep(Duration::from_millis(1_500)).await;
    transfer.bytes().await.expect("a harmless change cuts nothing");

    let (transfer, _) = start(&one).await;
    owner.post(&format!("{file_path}/purge"), json!({})).await.expect(204);
    expect_cut(transfer, "a purge").await;
}

#[tokio::test]
async fn a_members_own_read_is_cut_when_their_right_ends() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let content = format!("/v1/files/{}/content", admin.upload("big.bin", pattern(SIZE)).await);
    for (name, method, command, body) in [
        ("ann", Method::PATCH, "", json!({ "role": "member" })),
        ("bob", Method::POST, "/offboard", json!({ "links": "revoke" })),
    ] {
        let transfer = begin(&*server.colleague(&admin, name, "admin").await, &content).await;
        let user = text(&admin.list("/v1/users").await.pop().unwrap()["id"]);
        admin
            .send(admin.request(method, &format!("/v1/users/{user}{command}")).json(&body))
            .await
            .expect(200);
        expect_cut(transfer, &body.to_string()).await;
    }

    let cuts = admin.list("/v1/audit/events?type=file.refused&order=asc").await;
    assert_eq!(
        cuts.iter().map(|cut| text(&cut["data"]["reason"])).collect::<Vec<_>>(),
        ["file_not_found", "revoked"]
    );

    let login = json!({ "username": admin.email, "password": ADMIN_PASSWORD });
    let token = text(&server.visitor().post("/api/authtoken", login).await.expect(200).json()["token"]);
    let transfer = begin(&server.visitor().with("authorization", format!("Bearer {token}")), &content).await;
    admin
        .put(
            "/v1/me/password",
            json!({ "current_password": ADMIN_PASSWORD, "new_password": "another long one" }),
        )
        .await
        .expect(200);
    expect_cut(transfer, "a new password").await;
}
