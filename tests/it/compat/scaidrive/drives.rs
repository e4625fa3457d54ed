use serde_json::json;

use super::{Drive, access_url, blamed, refused, upload};
use crate::compat::common::*;
use crate::support::{Server, text};

const DRIVES: &str = "/api/v1/shares";

#[tokio::test]
async fn a_drive_has_an_owner_and_a_quota() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let ann = server.colleague(&admin, "ann", "member").await;
    let (admins, anns) = (admin.read("/api/v1/users/me").await, ann.read("/api/v1/users/me").await);
    assert_has(&anns, json!({ "email": ann.email, "is_admin": false, "tenant_id": admins["tenant_id"] }));

    let fields = json!({
        "name": "Team", "share_type": "project", "owner_id": anns["id"], "description": "Ours",
        "quota_bytes": 8,
    });
    let drive = admin.post(DRIVES, fields.clone()).await.expect(201).json();
    assert_has(&drive, with(fields.clone(), json!({ "used_bytes": 0, "is_deleted": false })));
    ann.post(DRIVES, with(fields.clone(), json!({ "owner_id": admins["id"] }))).await.expect(403);
    assert_eq!(
        blamed(ann.post(DRIVES, json!({ "share_type": "odd" })).await),
        ["name", "share_type", "owner_id"]
    );
    let own = ann.read("/api/v1/users/me/shares").await;
    assert_eq!(
        (each(&own["shares"], "name"), each(&own["shares"], "type")),
        (json!(["My files", "Team"]), json!(["personal", "project"]))
    );
    assert_has(
        &ann.read(&format!("{DRIVES}?limit=1&offset=1")).await["shares"][0],
        json!({ "name": "Team", "role": "owner" }),
    );

    let (id, url) = (text(&drive["id"]), format!("{DRIVES}/{}", text(&drive["id"])));
    upload(&ann, "a.txt", "12345", &[("share_id", &id)]).await.expect(201);
    upload(&ann, "b.txt", "1234", &[("share_id", &id)]).await.expect(507);
    let (outside, uuid) = (ann.upload("c.txt", "1234").await, id.trim_start_matches("shr_"));
    ann.patch(&format!("/v1/files/{outside}"), json!({ "folder_id": uuid }))
        .await
        .expect_code(409, "quota_exceeded");
    assert_has(
        &ann.read(&format!("/v1/folders/{uuid}")).await,
        json!({ "description": "Ours", "quota_bytes": 8 }),
    );
    assert_eq!(blamed(ann.patch(&url, json!({ "name": "Lost", "quota_bytes": 4 })).await), ["quota_bytes"]);
    assert_eq!(ann.read(&url).await["name"], "Team");
    let changed = ann.patch(&url, json!({ "name": "Crew", "description": null })).await.expect(200).json();
    assert_has(
        &changed,
        json!({ "name": "Crew", "description": null, "quota_bytes": 8, "used_bytes": 5, "share_type": "project" }),
    );

    ann.delete(&url).await.expect(204);
    ann.get(&url).await.expect(410);
    assert_eq!(ann.read(DRIVES).await["total"], 1);
    assert_eq!(
        each(&ann.read(&format!("{DRIVES}?include_trashed=true")).await["shares"], "is_deleted"),
        json!([false, true])
    );
}

#[tokio::test]
async fn files_and_folders_have_unique_names() {
    let server = Server::start().await;
    let drive = Drive::of(server.tenant("acme").await).await;
    let (owner, stranger) = (&drive.owner, server.tenant("other").await);
    assert_has(
        &drive.file,
        json!({
            "share_id": drive.id, "folder_id": null, "path": "/budget.txt", "size": 10, "version": 1,
            "mime_type": "text/plain",
        }),
    );

    let folder = drive.folder("Plans").await;
    let folder_id = text(&folder["id"]);
    assert_has(&folder, json!({ "share_id": drive.id, "parent_id": null, "path": "/Plans" }));
    assert_eq!(owner.read(&format!("/api/v1/folders/{folder_id}")).await, folder);
    let fields = [("share_id", drive.id.as_str()), ("folder_id", &folder_id), ("name", "q3.txt")];
    let file = upload(owner, "local.txt", "third quarter", &fields).await.expect(201).json();
    assert_has(&file, json!({ "name": "q3.txt", "folder_id": folder_id, "path": "/Plans/q3.txt" }));

    let before = server.event_count().await;
    upload(owner, "other.txt", "x", &fields).await.expect(409);
    owner.post("/api/v1/folders", json!({ "share_id": drive.id, "name": "Plans" })).await.expect(409);
    assert_eq!(blamed(upload(owner, "a.txt", "x", &[]).await), ["share_id"]);
    upload(&stranger, "a.txt", "x", &fields).await.expect(404);
    assert_eq!(server.event_count().await, before);

    let top = owner.read(&format!("/api/v1/folders/root/children?share_id={}", drive.id)).await;
    assert_eq!(
        (each(&top["items"], "type"), &top["path"], &top["total"]),
        (json!(["folder", "file"]), &json!("/"), &json!(2))
    );
    let url = format!("/api/v1/files/{}", text(&file["id"]));
    assert_eq!(owner.read(&url).await, file);
    stranger.get(&url).await.expect(404);
    let part = owner.with("range", "bytes=0-4").get(&format!("{url}/content?version=1")).await.expect(206);
    assert_eq!(
        (part.text().as_str(), part.header("content-disposition")),
        ("third", "attachment; filename=\"q3.txt\"")
    );
    owner.get(&format!("{url}/content?version=2")).await.expect(404);

    let link = drive.link(json!({ "resource_id": file["id"] })).await;
    owner.delete(&url).await.expect(204);
    owner.get(&url).await.expect(410);
    owner.get(&format!("{url}/content")).await.expect(410);
    refused(server.visitor().post(&access_url(&link), json!({})).await, 410, "RESOURCE_DELETED");
}
