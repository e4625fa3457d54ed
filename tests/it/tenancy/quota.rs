use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::{Reply, Server, text};

/// The bodies of those that were let through.
fn admitted(replies: Vec<Reply>) -> Vec<Value> {
    let (made, refused): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
    for reply in refused {
        reply.expect_code(409, "quota_exceeded");
    }
    made.iter().map(Reply::json).collect()
}

#[tokio::test]
async fn quotas_are_exact_under_a_race_on_two_nodes() {
    let server = Server::start().await;
    let (owner, other_node) = (server.tenant("acme").await, server.second_node(&[]).await);
    server.cli(&["tenant", "quota", "acme", "--storage", "5kB", "--links", "3"]).await;
    let racers = [owner.clone(), owner.on(&other_node.url)];
    let racers = || racers.iter().cycle().take(20);

    let files =
        admitted(join_all(racers().map(|racer| racer.post_bytes("/v1/files?name=a", [0; 1000]))).await);
    let fields = json!({ "file_id": files[0]["id"] });
    let links = admitted(join_all(racers().map(|racer| racer.post("/v1/shares", fields.clone()))).await);
    assert_eq!((files.len(), links.len()), (5, 3));
    let full =
        json!({ "bytes_used": 5000, "bytes_limit": 5000, "files": 5, "links_used": 3, "links_limit": 3 });
    assert_eq!(owner.read("/v1/quota").await, full);

    owner.post(&format!("/v1/shares/{}/revoke", text(&links[0]["id"])), json!({})).await.expect(200);
    let to_two = json!({ "recipients": "a@example.com b@example.com", "share": fields });
    owner.post("/v1/shares/send", to_two).await.expect_code(409, "quota_exceeded");
    owner.share(fields).await;
}

#[tokio::test]
async fn every_version_counts_until_its_file_is_deleted_and_a_rebuild_agrees() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Plans", None).await;
    let versions = format!("/v1/files/{}/versions", owner.upload_into(&folder, "a.txt", [0; 40]).await);
    owner.post_bytes(&versions, [1; 50]).await.expect(201);
    let kept = owner.upload("b.txt", [2; 10]).await;

    let printed = server.cli(&["tenant", "quota", "acme", "--storage", "60"]).await;
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()["bytes_used"], 100);
    owner.post_bytes(&versions, [3]).await.expect_code(409, "quota_exceeded");
    owner.share(json!({ "file_id": kept })).await;
    let (drop_box, visitor) =
        (owner.share(json!({ "folder_id": folder, "kind": "upload" })).await, server.visitor());
    visitor.open(&drop_box, json!({})).await.expect(200);
    visitor.post_file(&format!("{}/files", drop_box.url), "c", "c").await.expect_code(409, "quota_exceeded");

    assert!(owner.delete(&format!("/v1/folders/{folder}")).await.status < 300);
    owner.post_bytes("/v1/files?name=c", [4; 51]).await.expect_code(409, "quota_exceeded");
    owner.tus_create("/v1/uploads", 51, &[("filename", "c")]).await.expect_code(409, "quota_exceeded");
    let overtaken = owner.tus_begin("/v1/uploads", 50, &[("filename", "c")]).await;
    owner.upload("c", [4; 50]).await;
    owner.tus_send(&overtaken, 0, [4; 50]).await.expect_code(409, "quota_exceeded");

    let before = owner.read("/v1/quota").await;
    sqlx::query("DELETE FROM holdings").execute(server.database.pool()).await.unwrap();
    server.cli(&["rebuild"]).await;
    assert_eq!(owner.read("/v1/quota").await, before);
    server.cli(&["tenant", "quota", "acme", "--storage", "none"]).await;
    owner.upload("d", [5; 1000]).await;
}
