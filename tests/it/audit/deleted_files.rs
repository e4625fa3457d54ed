//! The log says which deleted files still have their bytes.

use std::fs;

use serde_json::{Value, json};

use super::{behind_the_servers_back, check_passes, search};
use crate::operations::files_in;
use crate::support::nats::Nats;
use crate::support::postgres::Database;
use crate::support::scratch::Scratch;
use crate::support::{Node, Owner, Reply, Server, text, until};

async fn restore(owner: &Owner, item: &str) -> Reply {
    owner.post(&format!("/v1/trash/{item}/restore"), json!({})).await
}

async fn trash(owner: &Owner) -> Vec<String> {
    owner.list("/v1/trash").await.iter().map(|item| text(&item["name"])).collect()
}

async fn removed(owner: &Owner) -> Vec<String> {
    search(owner, "type=file.bytes_removed").await.iter().map(|event| text(&event["item_name"])).collect()
}

fn stored(server: &Server) -> Vec<String> {
    let files = files_in(&server.data.path().join("files"));
    let mut contents: Vec<_> = files.iter().filter_map(|file| fs::read_to_string(file).ok()).collect();
    contents.sort();
    contents
}

#[tokio::test]
async fn emptied_and_rebuilt_the_view_restores_and_removes_as_before() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let (deleted, purged) =
        (owner.upload("deleted", "deleted").await, owner.upload("purged", "purged").await);
    owner.delete(&format!("/v1/files/{deleted}")).await.expect(204);
    owner.post(&format!("/v1/files/{purged}/purge"), json!({})).await.expect(204);
    server.stop().await;
    behind_the_servers_back(&server, "DELETE FROM deleted_files").await;
    server.cli(&["rebuild"]).await;
    let rows = sqlx::query_scalar::<_, i64>("SELECT count(*) FROM deleted_files");
    assert_eq!(rows.fetch_one(server.database.pool()).await.unwrap(), 2);

    server.restart().await;
    until("the purged bytes are gone", async || stored(&server) == ["deleted"]).await;
    assert_eq!(removed(&owner).await, ["purged"]);
    assert_eq!(trash(&owner).await, ["deleted"]);
    restore(&owner, &deleted).await.expect(204);
    check_passes(&server).await;
}

#[tokio::test]
async fn what_the_last_release_removed_without_an_event_does_not_come_back() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let mut files = Vec::new();
    for name in ["gone", "unlisted", "listed"] {
        files.push(owner.upload(name, name).await);
        owner.delete(&format!("/v1/files/{}", files.last().unwrap())).await.expect(204);
    }
    server.stop().await;
    let blobs = files_in(&server.data.path().join("files"));
    fs::remove_file(blobs.iter().find(|blob| fs::read(blob).unwrap() == b"gone").unwrap()).unwrap();
    let sql = format!(
        "DELETE FROM deleted_files WHERE id <> '{}';
         UPDATE deleted_files SET deleted_at = deleted_at - interval '3 milliseconds'",
        files[2]
    );
    behind_the_servers_back(&server, &sql).await;

    server.restart().await;
    until("the removal is recorded", async || removed(&owner).await == ["gone"]).await;
    check_passes(&server).await;
    assert_eq!(trash(&owner).await, ["listed", "unlisted"]);
    restore(&owner, &files[0]).await.expect_code(409, "not_restorable");
    restore(&owner, &files[1]).await.expect(204);
}

#[tokio::test]
async fn an_upgrade_records_the_removals_of_the_last_release() {
    let backup = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/backups/0.1.0");
    let notes: Value = serde_json::from_slice(&fs::read(format!("{backup}/notes.json")).unwrap()).unwrap();
    let (database, nats, data) = (Database::create().await, Nats::start().await, Scratch::create());
    let mut node = Node::new(&[
        ("DATA_DIR", data.path().to_str().unwrap()),
        ("DATABASE_URL", &database.url()),
        ("NATS_URL", &nats.url()),
        ("SECRET_KEY", &text(&notes["secret_key"])),
        ("NO_WORKERS", "true"),
        ("KEEP_DELETED", "36500"),
    ]);
    node.cli(&["restore", backup]).await;
    assert!(node.cli(&["rebuild"]).await.ends_with(" 0.\n"));
    node.restart().await;

    let admin = Owner::new(&node.url, "acme", "", &text(&notes["api_key"]));
    assert_eq!(trash(&admin).await, ["Inbox"]);
    until("the removals are recorded", async || removed(&admin).await.len() == 3).await;
    let inbox = text(&admin.list("/v1/trash").await[0]["id"]);
    restore(&admin, &inbox).await.expect_code(409, "not_restorable");
}

#[tokio::test]
async fn held_evidence_can_be_produced_after_its_time() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Matter", None).await;
    let evidence = owner.upload_into(&folder, "evidence", "evidence").await;
    let other = owner.upload_into(&folder, "other", "other").await;
    owner.delete(&format!("/v1/folders/{folder}")).await.expect(204);
    owner.post("/v1/audit/holds", json!({ "file_id": evidence })).await.expect(201);
    server.restart_with(&[("KEEP_DELETED", "0")]).await;
    until("the other file is gone", async || stored(&server) == ["evidence"]).await;

    assert_eq!(trash(&owner).await, ["evidence"]);
    assert_eq!(owner.get(&format!("/v1/files/{evidence}/content")).await.text(), "evidence");
    owner.post("/v1/audit/holds", json!({ "file_id": other })).await.expect(201);
    owner.get(&format!("/v1/files/{other}/content")).await.expect(404);
    restore(&owner, &evidence).await.expect(204);
    assert_eq!(owner.get(&format!("/v1/files/{evidence}/content")).await.text(), "evidence");
    restore(&owner, &other).await.expect_code(409, "not_restorable");
    check_passes(&server).await;
}

#[tokio::test]
async fn a_hold_that_races_the_clean_up_keeps_all_the_bytes_or_follows_their_removal() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let mut files = Vec::new();
    for number in 0..20 {
        files.push(owner.upload("a", number.to_string()).await);
        owner.delete(&format!("/v1/files/{}", files[number])).await.expect(204);
    }
    let hold =
        async |file: &String| owner.post("/v1/audit/holds", json!({ "file_id": file })).await.expect(201);
    hold(&files[0]).await;
    let second = server.second_node(&[("KEEP_DELETED", "0")]).await;
    futures_util::future::join_all(files[1..].iter().map(hold)).await;

    let there = owner.on(&second.url);
    for (number, file) in files.iter().enumerate() {
        let outcome = restore(&there, file).await.status;
        let events = search(&owner, &format!("file_id={file}&type=hold.placed,file.bytes_removed")).await;
        if events[0]["type"] == "hold.placed" {
            assert_eq!((outcome, events.len()), (204, 1));
            assert_eq!(there.get(&format!("/v1/files/{file}/content")).await.text(), number.to_string());
        } else {
            assert_eq!(outcome, 409);
        }
    }
}
