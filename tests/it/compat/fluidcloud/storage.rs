use serde_json::json;

use super::{client, complete, detail, initiate, key, link, put, upload};
use crate::compat::common::*;
use crate::support::{Server, python, text};

#[tokio::test]
async fn the_vendors_sdk_works_with_either_kind_of_key() {
    let server = Server::start().await;
    let (acme, other) = (server.tenant("acme").await, server.tenant("other").await);
    for key in [key(&server, &acme, &[]).await, other.key.clone()] {
        python::run("tests/clients/fluidcloud_sdk.py", &[&server.url, &key]).await;
    }
    server.cli(&["rebuild"]).await;
}

#[tokio::test]
async fn an_upload_becomes_a_file_only_if_it_is_what_was_announced() {
    let server = Server::start().await;
    let (owner, nobody) = (server.tenant("acme").await, server.visitor());
    let (api, stranger) =
        (client(&server, &owner, &[]).await, client(&server, &server.tenant("other").await, &[]).await);
    let ticket = initiate(&api, "a.txt", 5).await.expect(200).json();
    let path = format!("/api/v1/files/{}", text(&ticket["file_id"]));

    detail(complete(&api, &ticket, json!({})).await, 400);
    detail(put(&nobody, &ticket, "too long").await, 413);
    detail(
        put(&nobody, &json!({ "upload_url": format!("{}A", text(&ticket["upload_url"])) }), "hello").await,
        403,
    );
    put(&nobody, &ticket, "cut").await.expect(200);
    detail(complete(&api, &ticket, json!({})).await, 400);
    put(&nobody, &ticket, "hello").await.expect(200);
    detail(complete(&api, &ticket, json!({ "sha256": "0".repeat(64) })).await, 400);
    detail(complete(&api, &ticket, json!({ "mime": "text/html\r\nx: y" })).await, 422);
    detail(complete(&stranger, &ticket, json!({})).await, 404);
    api.get(&path).await.expect(404);

    let file = complete(&api, &ticket, json!({})).await.expect(201).json();
    assert_has(
        &file,
        json!({ "id": ticket["file_id"], "size": 5, "scan_status": "clean", "mime": "text/plain" }),
    );
    assert_eq!(complete(&api, &ticket, json!({})).await.expect(201).json(), file);
    detail(put(&nobody, &ticket, "again").await, 409);

    // A signed URL ends with the key that asked for it.
    let url = text(&api.get(&format!("{path}/download")).await.json()["url"]);
    assert_eq!(nobody.get(&url).await.expect(200).text(), "hello");
    let keys = owner.list("/v1/keys").await;
    let key = keys.iter().find(|key| key["name"] != "First key").unwrap();
    assert!(owner.delete(&format!("/v1/keys/{}", text(&key["id"]))).await.status < 300);
    detail(nobody.get(&url).await, 403);
}

#[tokio::test]
async fn the_trash_gives_back_all_but_what_is_purged() {
    let mut server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    let api = client(&server, &owner, &[]).await;
    let (kept, purged) = (upload(&api, "kept.txt", "kept").await, upload(&api, "purged.txt", "purged").await);
    let (kept_link, purged_link) = (link(&api, &kept, json!({})).await, link(&api, &purged, json!({})).await);
    let (space, restore) = (text(&kept["space_id"]), |id: &str| format!("/v1/trash/{id}/restore"));

    owner.delete(&format!("/v1/folders/{space}")).await.expect(204);
    visitor.get(&text(&kept_link["url"])).await.expect(404);
    api.delete(&format!("/api/v1/gdpr/files/{}", text(&purged["id"]))).await.expect(204);
    assert_eq!(each(&owner.read("/v1/trash").await["data"], "name"), json!(["kept.txt", "My files"]));
    owner.post(&restore(&text(&kept["id"])), json!({})).await.expect_code(409, "parent_deleted");
    owner.post(&restore(&space), json!({})).await.expect(204);
    owner.post(&restore(&text(&purged["id"])), json!({})).await.expect(404);
    assert_eq!(visitor.get(&text(&kept_link["url"])).await.expect(200).text(), "kept");
    visitor.get(&text(&purged_link["url"])).await.expect_code(410, "revoked");
    assert_has(&owner.read("/v1/quota").await, json!({ "bytes_used": 4, "files": 1, "links_used": 1 }));

    server.restart_with(&[("KEEP_DELETED", "0")]).await;
    assert_eq!(visitor.get(&text(&kept_link["url"])).await.expect(200).text(), "kept");
    owner.delete(&format!("/v1/files/{}", text(&kept["id"]))).await.expect(204);
    owner.post(&restore(&text(&kept["id"])), json!({})).await.expect_code(409, "not_restorable");
}
