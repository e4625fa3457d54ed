//! Upload links.

use events::Digest;
use futures_util::future::join_all;
use serde_json::json;

use super::pattern;
use crate::support::{Server, text};

#[tokio::test]
async fn an_upload_link_takes_what_fits_and_neither_lists_nor_overwrites() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let folder = owner.folder("Inbox", None).await;
    let there = owner.upload_into(&folder, "tax.pdf", "the owner's").await;
    let limits = json!({ "folder_id": folder, "kind": "upload", "password": "open sesame", "max_file_size": 9_000_000, "allowed_extensions": ".PDF" });
    let share = owner.share(limits).await;
    let url = format!("{}/files", share.url);

    guest.post_file(&url, "tax.pdf", "x").await.expect_code(401, "session_required");
    let opened = guest.open(&share, json!({ "password": "open sesame" })).await.expect(200);
    assert!(opened.json()["files"] == json!([]) && !opened.text().contains(&there));
    for route in [
        format!("items/{folder}"),
        format!("files/{there}"),
        format!("files/{there}/preview"),
        "zip".to_owned(),
    ] {
        guest.get(&format!("{}/{route}", share.url)).await.expect(403);
    }

    let receipt =
        guest.post_file(&url, "tax.pdf", pattern(9_000_000)).await.expect(201).json()["files"][0].clone();
    assert_eq!(
        json!([receipt["name"], receipt["sha256"]]),
        json!(["tax.pdf", Digest::of(pattern(9_000_000))])
    );
    guest.post_file(&url, "big.pdf", pattern(9_000_001)).await.expect_code(413, "file_too_large");
    guest.post_file(&url, "tax.pdf.exe", "x").await.expect_code(415, "file_type_denied");
    guest.post_file(&url, "../../x.pdf", "x").await.expect(201);
    guest.post_bytes(&url, "no form").await.expect_code(422, "invalid_field");
    let unfinished =
        "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"cut.pdf\"\r\n\r\nhalf of";
    guest
        .with("content-type", "multipart/form-data; boundary=b")
        .post_bytes(&url, unfinished)
        .await
        .expect(400);

    let files = owner.list(&format!("/v1/files?folder_id={folder}")).await;
    assert_eq!(
        files.iter().map(|file| text(&file["name"])).collect::<Vec<_>>(),
        ["tax.pdf", "tax.pdf", "x.pdf"]
    );
    assert_eq!(owner.get(&format!("/v1/files/{there}/content")).await.text(), "the owner's");
    assert_eq!(owner.sessions(&share).await[0]["uploads"], 2);

    let download_link = owner.share(json!({ "folder_id": folder })).await;
    guest.open(&download_link, json!({})).await.expect(200);
    guest
        .post_file(&format!("{}/files", download_link.url), "a.pdf", "x")
        .await
        .expect_code(403, "upload_disabled");
}

#[tokio::test]
async fn racing_uploads_fill_a_link_exactly() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Inbox", None).await;
    let share = owner.share(json!({ "folder_id": folder, "kind": "upload", "max_files": 3 })).await;
    let (url, guests) = (format!("{}/files", share.url), [(); 20].map(|()| server.visitor()));
    let replies = join_all(guests.iter().map(|guest| guest.post_file(&url, "a.txt", "a"))).await;
    let count = |status| replies.iter().filter(|reply| reply.status == status).count();
    assert_eq!((count(201), count(410)), (3, 17));
    assert_eq!(owner.list(&format!("/v1/files?folder_id={folder}")).await.len(), 3);
}
