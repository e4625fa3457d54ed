use serde_json::json;

use super::blamed;
use crate::support::{Server, text};

#[tokio::test]
async fn the_admin_sees_which_links_would_break_a_policy_and_disables_them() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let good = admin.share_file("a.txt", "a", json!({ "password": "pw", "expires_at": "+1 day" })).await;
    let bad = admin.share_file("b.txt", "b", json!({ "delivery": "inline" })).await;
    let draft = admin.share_file("c.txt", "c", json!({ "published": false })).await;
    let policy = json!({ "max_expiry_days": 30, "require": "password", "allow_direct_links": false });

    let events = server.event_count().await;
    let preview = admin.post("/v1/policy/preview", policy.clone()).await.expect(200).json();
    assert_eq!((&preview["count"], &preview["data"][0]["share"]["id"]), (&json!(1), &json!(bad.id)));
    let breaches = preview["data"][0]["breaches"].as_array().unwrap();
    let fields: Vec<_> = breaches.iter().map(|breach| text(&breach["field"])).collect();
    assert_eq!(fields, ["delivery", "expires_at", "password"]);
    assert_eq!(server.event_count().await, events);

    assert_eq!(admin.put("/v1/policy", policy.clone()).await.expect(200).json()["links_disabled"], 0);
    assert_eq!(admin.read(&bad.path).await["status"], "active");
    let set = admin.put("/v1/policy?disable_offenders=true", policy).await.expect(200).json();
    assert_eq!(set["links_disabled"], 1);
    assert_eq!(admin.read(&bad.path).await["status"], "disabled");
    assert_eq!(admin.read(&good.path).await["status"], "active");
    assert_eq!(blamed(admin.post(&format!("{}/enable", bad.path), json!({})).await), "delivery");
    assert_eq!(blamed(admin.post(&format!("{}/publish", draft.path), json!({})).await), "expires_at");
    // What is read can be written back.
    admin.put("/v1/policy", admin.read("/v1/policy").await).await.expect(200);
}

#[tokio::test]
async fn links_are_mailed_only_to_the_allowed_domains() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    admin.put("/v1/policy", json!({ "allowed_domains": "Example.org, *@example.net" })).await.expect(200);
    let share = json!({ "file_id": admin.upload("a.txt", "a").await });
    let send = async |to| admin.post("/v1/shares/send", json!({ "recipients": to, "share": share })).await;
    assert_eq!(blamed(send("a@example.org, b@example.com").await), "recipients");
    assert!(admin.list("/v1/shares").await.is_empty());
    let sent = &send("a@example.org").await.expect(201).json()["data"][0];
    assert_eq!(sent["allowed_emails"], json!(["@example.org", "@example.net"]));
    assert_eq!(sent["require_email"], true);
}

#[tokio::test]
async fn a_blocked_type_finds_no_way_under_a_link() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (shared, private) = (admin.folder("Shared", None).await, admin.folder("Private", None).await);
    let old = admin.upload_into(&private, "Setup.EXE", "old").await;
    let harmless = admin.upload_into(&shared, "notes.txt", "notes").await;
    let deleted = admin.upload_into(&shared, "deleted.exe", "deleted").await;
    admin.delete(&format!("/v1/files/{deleted}")).await.expect(204);
    admin.share(json!({ "folder_id": shared })).await;
    admin.put("/v1/policy", json!({ "blocked_extensions": ["*.exe"] })).await.expect(200);

    assert_eq!(blamed(admin.post(&format!("/v1/trash/{deleted}/restore"), json!({})).await), "name");
    for name in ["new.exe", "new.Exe.", "new.exe%20"] {
        assert_eq!(blamed(admin.post_bytes(&format!("/v1/files?name={name}"), "new").await), "name");
    }
    let (drop_box, visitor) =
        (admin.share(json!({ "folder_id": shared, "kind": "upload" })).await, server.visitor());
    visitor.open(&drop_box, json!({})).await.expect(200);
    assert_eq!(blamed(visitor.post_file(&format!("{}/files", drop_box.url), "new.exe", "new").await), "name");
    assert_eq!(blamed(admin.post("/v1/shares", json!({ "file_id": old })).await), "file_id");
    assert_eq!(blamed(admin.post("/v1/shares", json!({ "folder_id": private })).await), "folder_id");
    for (path, change) in [
        (format!("/v1/files/{harmless}"), json!({ "name": "notes.exe" })),
        (format!("/v1/files/{old}"), json!({ "folder_id": shared })),
        (format!("/v1/folders/{private}"), json!({ "parent_id": shared })),
    ] {
        assert_eq!(blamed(admin.patch(&path, change).await), "name");
    }
    admin.patch(&format!("/v1/files/{old}"), json!({ "folder_id": null })).await.expect(200);
    admin.share(json!({ "folder_id": private })).await;
}
