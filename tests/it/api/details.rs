use serde_json::{Value, json};

use crate::support::{Client, Owner, Server, Share, text};

async fn attach(owner: &Owner, file: &str, name: &str, content: &str) -> String {
    text(
        &owner
            .post_bytes(&format!("/v1/files/{file}/attachments?name={name}"), content)
            .await
            .expect(201)
            .json()["id"],
    )
}

async fn details(visitor: &Client, share: &Share, file: &str) -> Value {
    visitor.get(&format!("{}/files/{file}/details", share.url)).await.expect(200).json()
}

#[tokio::test]
async fn a_link_shows_only_the_extras_that_it_names() {
    let server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    let folder = owner.folder("Cuts", None).await;
    let file = owner.upload_into(&folder, "cut.txt", "the cut").await;
    let metadata = json!([{ "name": "reel", "value": "7" }]);
    let described = json!({ "description": "<b>First</b> cut", "metadata": metadata });
    let path = format!("/v1/files/{file}");
    assert_eq!(
        owner.patch(&format!("{path}/details"), described.clone()).await.expect(200).json()["metadata"],
        metadata
    );
    let events = server.event_count().await;
    owner.patch(&format!("{path}/details"), described).await.expect(200);
    owner.post(&format!("{path}/comments"), json!({ "text": " " })).await.expect(422);
    assert_eq!(server.event_count().await, events);
    let notes = attach(&owner, &file, "notes.txt", "the notes").await;
    owner.post(&format!("{path}/comments"), json!({ "text": "Is it long?" })).await.expect(201);

    let share = owner.share(json!({ "folder_id": folder, "kind": "view" })).await;
    let (notes_url, comments_url) =
        (format!("{}/files/{notes}", share.url), format!("{}/files/{file}/comments", share.url));
    visitor.get(&format!("{}/files/{file}/details", share.url)).await.expect_code(401, "session_required");
    assert_eq!(
        visitor.open(&share, json!({})).await.expect(200).json()["files"].as_array().unwrap().len(),
        1
    );
    let hidden = details(&visitor, &share, &file).await;
    assert_eq!(
        [&hidden["description"], &hidden["metadata"], &hidden["attachments"], &hidden["comments"]],
        [&json!(null), &json!([]), &json!([]), &json!([])]
    );
    visitor.get(&notes_url).await.expect(404);
    visitor.get(&format!("{notes_url}/preview")).await.expect(404);
    visitor.post(&comments_url, json!({ "text": "No" })).await.expect_code(403, "comments_disabled");

    let all = json!({ "description": true, "metadata": true, "comments": true, "attachments": true });
    assert_eq!(owner.change(&share, json!({ "extras": all })).await["extras"], all);
    visitor.post(&comments_url, json!({ "text": "<i>No</i>", "name": "Bo" })).await.expect(201);
    let shown = details(&visitor, &share, &file).await;
    assert_eq!((&shown["description"], &shown["metadata"]), (&json!("<b>First</b> cut"), &metadata));
    assert_eq!([&shown["comments"][0]["text"], &shown["comments"][1]["author"]], ["Is it long?", "Bo"]);
    assert_eq!(visitor.get(&text(&shown["attachments"][0]["url"])).await.expect(200).text(), "the notes");
    visitor.get(&format!("{}/files/{file}", share.url)).await.expect_code(403, "download_disabled");
    let page = visitor
        .with("accept", "text/html")
        .get(&format!("{}/items/{file}", share.url))
        .await
        .expect(200)
        .text();
    for words in ["&lt;b&gt;First", "&lt;i&gt;No", "notes.txt", "reel"] {
        assert!(page.contains(words), "{words}");
    }

    let comments = owner.list(&format!("{path}/comments")).await;
    assert_eq!([&comments[1]["share_id"], &comments[1]["ip"]], [&*share.id, "127.0.0.1"]);
    assert_eq!(owner.events(&share, "share.commented").await[0]["data"]["comment_id"], comments[1]["id"]);
    let comment = format!("{path}/comments/{}", text(&comments[1]["id"]));
    for stranger in [server.colleague(&owner, "bo", "member").await, server.tenant("other").await] {
        stranger.get(&format!("{path}/comments")).await.expect(404);
        stranger.delete(&comment).await.expect(404);
        stranger.post_bytes(&format!("{path}/attachments?name=a"), "a").await.expect(404);
    }
    owner.delete(&comment).await.expect(204);
    assert_eq!(details(&visitor, &share, &file).await["comments"].as_array().unwrap().len(), 1);

    owner.post_bytes(&format!("/v1/files?name=a&folder_id={file}"), "a").await.expect(404);
    owner.post("/v1/folders", json!({ "name": "a", "parent_id": file })).await.expect(404);
    owner.patch(&format!("/v1/files/{notes}"), json!({ "name": "log.txt" })).await.expect(200);
    assert_eq!(owner.list(&format!("{path}/attachments")).await[0]["name"], "log.txt");
    owner.delete(&format!("/v1/folders/{folder}")).await.expect(204);
    owner.get(&format!("/v1/files/{notes}")).await.expect(404);
    server.expect_views_to_match_the_log().await;
}

#[tokio::test]
async fn a_link_that_shows_files_can_take_them_too() {
    let server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    let folder = owner.folder("Cuts", None).await;
    let share = owner.share(json!({ "folder_id": folder, "allow_upload": true, "max_files": 1 })).await;
    let upload = text(&visitor.open(&share, json!({})).await.expect(200).json()["upload"]["url"]);
    assert!(visitor.with("accept", "text/html").get(&share.url).await.text().contains("Add files"));
    visitor.post_file(&upload, "a.txt", "mine").await.expect(201);
    visitor.post_file(&upload, "b.txt", "more").await.expect_code(410, "upload_limit_reached");
    assert_eq!(server.visitor().download(&share).await.expect(200).text(), "mine");
    assert_eq!(owner.list("/v1/shares?status=active").await.len(), 1);

    let share = owner.share_file("cut.txt", "the cut", json!({ "allow_upload": true })).await;
    visitor.open(&share, json!({})).await.expect(200);
    visitor.post_file(&format!("{}/files", share.url), "notes.txt", "notes").await.expect(201);
    let attachments = owner.list(&format!("/v1/files/{}/attachments", text(&share.json["file_id"]))).await;
    assert_eq!(attachments[0]["name"], "notes.txt");
}

#[tokio::test]
async fn a_collection_is_shared_as_a_folder_is_and_its_links_follow_its_members() {
    let server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    let folder = owner.folder("Private", None).await;
    let (one, two) =
        (owner.upload_into(&folder, "one.txt", "first").await, owner.upload("two.txt", "second").await);
    let beside = owner.upload_into(&folder, "beside.txt", "not shared").await;
    let made = owner.post("/v1/collections", json!({ "name": "Best of 1/2" })).await.expect(201).json();
    let path = format!("/v1/collections/{}", text(&made["id"]));
    for file in [&two, &one, &one] {
        owner.put(&format!("{path}/files/{file}"), json!({})).await.expect(204);
    }
    owner.put(&format!("{path}/files/{folder}"), json!({})).await.expect(404);
    let colleague = server.colleague(&owner, "bo", "member").await;
    owner
        .put(&format!("{path}/files/{}", colleague.upload("bo.txt", "bo").await), json!({}))
        .await
        .expect(422);
    colleague.get(&path).await.expect(404);
    assert_eq!(
        owner.patch(&path, json!({ "description": "Picks" })).await.expect(200).json()["file_count"],
        2
    );
    assert_eq!(owner.list("/v1/collections").await[0]["description"], "Picks");
    assert_eq!(owner.list("/v1/folders").await.len(), 1);
    let first = owner.read(&format!("{path}/files?limit=1")).await;
    assert_eq!(
        owner.list(&format!("{path}/files?cursor={}", text(&first["next_cursor"]))).await[0]["id"],
        one
    );
    owner.post_bytes(&format!("/v1/files?name=a&folder_id={}", text(&made["id"])), "a").await.expect(404);
    owner.post("/v1/shares", json!({ "collection_id": made["id"], "kind": "upload" })).await.expect(422);

    let share = owner.share(json!({ "collection_id": made["id"], "extras": { "comments": true } })).await;
    let opened = visitor.open(&share, json!({})).await.expect(200).json();
    assert_eq!([&opened["files"][0]["name"], &opened["files"][1]["name"]], ["two.txt", "one.txt"]);
    let url = |id: &str| format!("{}/files/{id}", share.url);
    assert_eq!(visitor.get(&url(&one)).await.expect(200).text(), "first");
    visitor.post(&format!("{}/comments", url(&one)), json!({ "text": "Good" })).await.expect(201);
    visitor.get(&url(&beside)).await.expect(404);
    visitor.get(&format!("{}/items/{folder}", share.url)).await.expect(404);
    let zip = visitor.get(&text(&opened["zip_url"])).await.expect(200).text();
    assert!(zip.contains("2/one.txt") && zip.contains("second") && !zip.contains("Private"));

    owner.delete(&format!("{path}/files/{one}")).await.expect(204);
    visitor.get(&url(&one)).await.expect(404);
    for (number, kind, id) in [
        (&made["number"], "collection", text(&made["id"])),
        (&share.json["number"], "share", share.id.clone()),
    ] {
        assert_eq!(owner.read(&format!("/v1/numbers/{number}")).await, json!({ "type": kind, "id": id }));
        colleague.get(&format!("/v1/numbers/{number}")).await.expect(404);
    }
    owner.delete(&path).await.expect(204);
    visitor.get(&url(&two)).await.expect(404);
    owner.get(&format!("/v1/files/{two}")).await.expect(200);
    server.expect_views_to_match_the_log().await;
}
