//! Legal holds.

use serde_json::json;

use super::{person, search, types, visit};
use crate::support::{Server, text, until};

#[tokio::test]
async fn a_hold_blocks_deletion_and_erasure_until_it_is_released() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let outer = owner.folder("Outer", None).await;
    let inner = owner.folder("Inner", Some(&outer)).await;
    let file = owner.upload_into(&inner, "plan.pdf", "plan").await;
    let share = owner.share(json!({ "folder_id": inner })).await;
    let unrelated = owner.share_file("menu.pdf", "menu", json!({})).await;
    let pat = person(&server, "203.0.113.7", "Firefox");
    visit(&pat, &share, "pat@example.com").await;
    visit(&pat, &unrelated, "pat@example.com").await;
    let (erasure, file_route) = (json!({ "email": "pat@example.com" }), format!("/v1/files/{file}"));

    for held in [json!({ "file_id": file }), json!({ "share_id": share.id }), json!({ "folder_id": outer })] {
        let hold = owner.post("/v1/audit/holds", held.clone()).await.expect(201).json();
        assert_eq!(owner.list("/v1/audit/holds").await, std::slice::from_ref(&hold));
        let count = server.event_count().await;
        for route in [&file_route, &format!("/v1/folders/{outer}")] {
            owner.delete(route).await.expect_code(409, "legal_hold");
        }
        owner.post(&format!("{file_route}/purge"), json!({})).await.expect_code(409, "legal_hold");
        if held.get("file_id").is_none() {
            owner.patch(&file_route, json!({ "folder_id": null })).await.expect_code(409, "legal_hold");
        }
        owner.post("/v1/audit/erasures", erasure.clone()).await.expect_code(409, "legal_hold");
        assert_eq!(server.event_count().await, count + 1);
        owner.delete(&format!("/v1/audit/holds/{}", text(&hold["id"]))).await.expect(204);
    }
    assert_eq!(
        types(&search(&owner, &format!("type=hold.*&file_id={file}")).await),
        ["hold.placed", "hold.released"]
    );

    let refusals = search(&owner, "type=audit.erasure_refused&email=pat@example.com").await;
    let held: Vec<_> = refusals.iter().map(|refusal| &refusal["data"]["held_events"]).collect();
    assert_eq!(held, [3, 3, 3]);

    let hold = json!({ "share_id": share.id, "reason": "Case 17" });
    let route = format!(
        "/v1/audit/holds/{}",
        text(&owner.post("/v1/audit/holds", hold.clone()).await.expect(201).json()["id"])
    );
    let partly =
        owner.post("/v1/audit/erasures", json!({ "email": "pat@example.com", "except_held": true })).await;
    // Besides her other visit, three refusals and the search for them name her.
    assert_eq!(partly.expect(200).json(), json!({ "erased": 7, "held": 3 }));
    assert_eq!(owner.sessions(&share).await[0]["email"], "pat@example.com");
    assert!(owner.sessions(&unrelated).await[0]["email"].is_null());
    owner.delete(&format!("/v1/files/{}", text(&unrelated.json["file_id"]))).await.expect(204);

    let (other, member) = tokio::join!(server.tenant("other"), server.colleague(&owner, "ann", "member"));
    other.post("/v1/audit/holds", hold).await.expect(404);
    other.delete(&route).await.expect(404);
    member.delete(&route).await.expect(403);
    owner.post("/v1/audit/holds", json!({ "file_id": file, "folder_id": inner })).await.expect(422);

    owner.delete(&route).await.expect(204);
    assert_eq!(
        owner.post("/v1/audit/erasures", erasure).await.expect(200).json(),
        json!({ "erased": 3, "held": 0 })
    );
    owner.delete(&file_route).await.expect(204);
}

#[tokio::test]
async fn holds_and_exposure_reach_through_a_collection() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("plan.pdf", "plan").await;
    let collection =
        text(&owner.post("/v1/collections", json!({ "name": "Picks" })).await.expect(201).json()["id"]);
    let membership = format!("/v1/collections/{collection}/files/{file}");
    owner.put(&membership, json!({})).await.expect(204);
    let share = owner.share(json!({ "collection_id": collection })).await;
    let opened =
        person(&server, "203.0.113.7", "Firefox").open(&share, json!({ "email": "pat@example.com" })).await;
    opened.expect(200);
    let exposure = format!("/v1/files/{file}/exposure");
    assert_eq!(owner.read(&exposure).await["links"][0]["visitors"][0]["email"], "pat@example.com");

    for held in [json!({ "file_id": file }), json!({ "share_id": share.id })] {
        let hold = owner.post("/v1/audit/holds", held.clone()).await.expect(201).json();
        owner.delete(&format!("/v1/files/{file}")).await.expect_code(409, "legal_hold");
        owner.post("/v1/audit/erasures", json!({ "ip": "203.0.113.7" })).await.expect_code(409, "legal_hold");
        if held.get("share_id").is_some() {
            owner.delete(&membership).await.expect_code(409, "legal_hold");
        }
        owner.delete(&format!("/v1/audit/holds/{}", text(&hold["id"]))).await.expect(204);
    }
    owner.delete(&membership).await.expect(204);
    assert_eq!(owner.read(&exposure).await["links"], json!([]));
}

#[tokio::test]
async fn a_hold_covers_what_was_ever_in_it() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let matter = owner.folder("Matter", None).await;
    let collection =
        text(&owner.post("/v1/collections", json!({ "name": "Picks" })).await.expect(201).json()["id"]);
    let (mut files, mut links) = (Vec::new(), Vec::new());
    for (number, folder) in [matter.as_str(), &matter, "", &matter, ""].into_iter().enumerate() {
        files.push(owner.upload_into(folder, &format!("{number}.txt"), "a").await);
        let file = owner.read(&format!("/v1/files/{}", files[number])).await;
        let link = json!({ "file_id": file["number"], "email": false });
        links.push(owner.post("/api/share", link).await.expect(200).json());
        let guest = person(&server, &format!("203.0.113.{number}"), "Firefox");
        guest.post(&format!("{}/open", text(&links[number]["url"])), json!({})).await.expect(200);
    }
    // One is trashed, one moved out, one taken out of a collection, and one's link is pointed elsewhere.
    owner.delete(&format!("/v1/files/{}", files[0])).await.expect(204);
    owner.patch(&format!("/v1/files/{}", files[1]), json!({ "folder_id": null })).await.expect(200);
    let membership = format!("/v1/collections/{collection}/files/{}", files[2]);
    owner.put(&membership, json!({})).await.expect(204);
    owner.delete(&membership).await.expect(204);
    let elsewhere = json!({ "file_id": links[4]["file_id"] });
    owner.put(&format!("/api/share/{}", links[3]["id"]), elsewhere).await.expect(200);
    for folder in [matter, collection] {
        owner.post("/v1/audit/holds", json!({ "folder_id": folder })).await.expect(201);
    }

    let mut outcomes = Vec::new();
    for (number, file) in files.iter().enumerate() {
        let erasure = owner.post("/v1/audit/erasures", json!({ "ip": format!("203.0.113.{number}") })).await;
        outcomes
            .push((erasure.status, owner.post(&format!("/v1/files/{file}/purge"), json!({})).await.status));
    }
    assert_eq!(outcomes, [(409, 409), (409, 409), (409, 409), (409, 409), (200, 204)]);
}

#[tokio::test]
async fn a_hold_keeps_the_bytes_of_a_file_that_was_just_deleted() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let (held, other) = (owner.upload("held.pdf", "held").await, owner.upload("other.pdf", "other").await);
    for file in [&held, &other] {
        owner.delete(&format!("/v1/files/{file}")).await.expect(204);
    }
    owner.post("/v1/audit/holds", json!({ "file_id": held })).await.expect(201);
    let waiting = async |server: &Server| -> Vec<String> {
        sqlx::query_scalar("SELECT id::text FROM deleted_files")
            .fetch_all(server.database.pool())
            .await
            .unwrap()
    };
    until("both wait for removal", async || waiting(&server).await.len() == 2).await;
    server.restart_with(&[("KEEP_DELETED", "0")]).await;
    until("the other is removed", async || !waiting(&server).await.contains(&other)).await;
    assert_eq!(waiting(&server).await, [held]);
}
