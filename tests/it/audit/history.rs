//! How things stood at a past moment.

use serde_json::{Value, json};

use super::{person, visit};
use crate::support::{Owner, Server, text};

/// The time of the latest event.
async fn now(owner: &Owner) -> String {
    text(&owner.list("/v1/audit/events?limit=1").await[0]["at"])
}

#[tokio::test]
async fn a_share_reads_as_it_did_at_each_past_moment() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("plan.pdf", "plan", json!({ "max_downloads": 1 })).await;
    let mut moments = Vec::new();
    let mut remember = async || moments.push((now(&owner).await, owner.read(&share.path).await));
    remember().await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &share, "pat@example.com").await;
    remember().await;
    let rules = json!({ "max_downloads": 5, "password": "open sesame", "allowed_ips": ["10.0.0.0/8"] });
    owner.change(&share, rules).await;
    owner
        .patch(&format!("/v1/files/{}", text(&share.json["file_id"])), json!({ "name": "b.pdf" }))
        .await
        .expect(200);
    remember().await;
    owner.command(&share, "revoke").await;
    remember().await;

    let statuses: Vec<_> = moments.iter().map(|(_, then)| text(&then["status"])).collect();
    assert_eq!(statuses, ["active", "exhausted", "active", "revoked"]);
    for (moment, then) in &moments {
        let past = owner.read(&format!("{}?as_of={moment}", share.path)).await;
        for field in [
            "status",
            "max_downloads",
            "has_password",
            "allowed_ips",
            "target_name",
            "download_count",
            "last_accessed_at",
        ] {
            assert_eq!(past[field], then[field], "{field} at {moment}");
        }
    }
    owner.get(&format!("{}?as_of=2020-01-01", share.path)).await.expect(404);
    owner.get(&format!("{}?as_of=once", share.path)).await.expect_code(422, "invalid_field");
    server.tenant("other").await.get(&format!("{}?as_of={}", share.path, moments[0].0)).await.expect(404);
}

#[tokio::test]
async fn a_files_exposure_follows_its_links_and_the_folders_that_it_was_in() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Plans", None).await;
    let file = owner.upload_into(&folder, "plan.pdf", "plan").await;
    let (direct, through_folder) =
        (owner.share(json!({ "file_id": file })).await, owner.share(json!({ "folder_id": folder })).await);
    owner.share(json!({ "file_id": file, "published": false })).await;
    owner.share(json!({ "folder_id": folder, "kind": "upload" })).await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &through_folder, "pat@example.com").await;
    let both = now(&owner).await;
    visit(&person(&server, "203.0.113.8", "Firefox"), &through_folder, "sam@example.com").await;
    owner.patch(&format!("/v1/files/{file}"), json!({ "folder_id": null })).await.expect(200);
    let moved_out = now(&owner).await;
    owner.delete(&format!("/v1/files/{file}")).await.expect(204);

    let links = async |at: &str| -> Vec<Value> {
        owner.read(&format!("/v1/files/{file}/exposure?as_of={at}")).await["links"]
            .as_array()
            .unwrap()
            .clone()
    };
    let ids = |links: &[Value]| links.iter().map(|link| text(&link["share"]["id"])).collect::<Vec<_>>();
    let then = links(&both).await;
    assert_eq!(ids(&then), [&*through_folder.id, &direct.id]);
    let visitors = then[0]["visitors"].as_array().unwrap();
    assert_eq!(
        (visitors.len(), &visitors[0]["email"], &visitors[0]["downloads"]),
        (1, &json!("pat@example.com"), &json!(1))
    );
    assert_eq!(ids(&links(&moved_out).await), [direct.id]);
    assert!(links("").await.is_empty());
}
