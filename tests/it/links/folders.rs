//! Browsing a folder link, and its zip.

use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use super::pattern;
use crate::support::{Server, Share, text};

fn names(items: &Value) -> Vec<String> {
    items.as_array().unwrap().iter().map(|item| text(&item["name"])).collect()
}

/// The entries of a zip whose checksums hold, as Python reads them.
fn entries(zip: &[u8]) -> Value {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(zip).unwrap();
    let script = "import json, sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(json.dumps(z.testzip() or z.namelist()))";
    serde_json::from_slice(
        &Command::new("python3").args(["-c", script]).arg(file.path()).output().unwrap().stdout,
    )
    .unwrap()
}

#[tokio::test]
async fn a_link_shows_what_is_in_its_folder_now_and_nothing_else() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let above = owner.folder("Above", None).await;
    let top = owner.folder("Top", Some(&above)).await;
    let inner = owner.folder("Inner", Some(&top)).await;
    owner.upload_into(&top, "a.txt", "a").await;
    let deep = owner.upload_into(&inner, "b.txt", "b").await;
    let beside = owner.upload_into(&above, "private.txt", "p").await;
    let foreign = server.tenant("other").await.upload("foreign.txt", "f").await;
    let share = owner.share(json!({ "folder_id": top })).await;

    let opened = guest.open(&share, json!({})).await.expect(200).json();
    assert_eq!([names(&opened["folders"]), names(&opened["files"])], [["Inner"], ["a.txt"]]);
    let url =
        text(&guest.get(&text(&opened["folders"][0]["url"])).await.expect(200).json()["files"][0]["url"]);
    assert_eq!(guest.get(&url).await.expect(200).text(), "b");
    for id in [&above, &beside, &foreign] {
        for route in
            [format!("items/{id}"), format!("files/{id}"), format!("files/{id}/preview"), format!("zip/{id}")]
        {
            guest.get(&format!("{}/{route}", share.url)).await.expect(404);
        }
    }
    owner.patch(&format!("/v1/files/{deep}"), json!({ "folder_id": above })).await.expect(200);
    guest.get(&url).await.expect(404);

    let another = owner.share(json!({ "folder_id": above })).await;
    let borrowed =
        server.visitor().with("authorization", format!("Bearer {}", text(&opened["session_token"])));
    borrowed.get(&format!("{}/files/{beside}", another.url)).await.expect_code(401, "session_required");
}

#[tokio::test]
async fn a_zip_is_one_download_that_can_be_resumed_and_whose_event_lists_its_files() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let top = owner.folder("資料", None).await;
    let files = [
        owner.upload_into(&top, "été.txt", "summer").await,
        owner.upload_into(&owner.folder("2027", Some(&top)).await, "big.bin", pattern(600_000)).await,
    ];
    let share = owner.share(json!({ "folder_id": top, "max_downloads": 1 })).await;
    let url = text(&guest.open(&share, json!({})).await.expect(200).json()["zip_url"]);

    let zip = guest.get(&url).await.expect(200);
    assert_eq!(zip.header("content-length"), zip.body.len().to_string());
    let mut listed: Vec<String> = serde_json::from_value(entries(&zip.body)).unwrap();
    listed.retain(|name| !name.ends_with('/'));
    listed.sort();
    assert_eq!(listed, ["資料/2027/big.bin", "資料/été.txt"]);
    let rest =
        guest.with("range", "bytes=400000-").with("if-range", zip.header("etag")).get(&url).await.expect(206);
    assert!(rest.body == zip.body[400_000..]);

    assert_eq!(owner.counts(&share).await, (1, 1));
    let event = owner.events(&share, "share.downloaded").await[0].to_string();
    assert!(files.iter().all(|file| event.contains(file)), "{event}");
}

#[tokio::test]
async fn a_search_and_a_selection_reach_all_of_the_shared_tree_and_nothing_else() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let above = owner.folder("Above", None).await;
    let top = owner.folder("Top", Some(&above)).await;
    let (inner, binned) = (owner.folder("Plans", Some(&top)).await, owner.folder("Old", Some(&top)).await);
    let ten = owner.upload_into(&top, "Plan 10.txt", pattern(5_000)).await;
    let nine = owner.upload_into(&inner, "plan 9.txt", "9").await;
    owner.upload_into(&inner, "Café Straße 100%.txt", "c").await;
    owner.upload_into(&top, "Plan 2.txt", "2").await;
    let outside = owner.upload_into(&above, "Plan B.txt", "b").await;
    let deleted = owner.upload_into(&binned, "Plan 0.txt", "0").await;
    owner.delete(&format!("/v1/folders/{binned}")).await.expect(204);
    owner.post_bytes(&format!("/v1/files/{ten}/attachments?name=plan-notes.txt"), "n").await.expect(201);
    let open = async |fields: Value| {
        let share = owner.share(fields).await;
        guest.open(&share, json!({})).await.expect(200);
        share
    };
    // One at a time, so that the order must hold from page to page.
    let paths = async |share: &Share, query: &str| {
        let (mut next, mut paths) = (json!(format!("{}/search?q={query}", share.url)), Vec::new());
        while let Some(url) = next.as_str() {
            let page = guest.get(&format!("{url}&limit=1")).await.expect(200).json();
            paths.extend(page["matches"].as_array().unwrap().iter().map(|found| text(&found["path"])));
            next = page["next_url"].clone();
        }
        paths
    };

    let share = open(json!({ "folder_id": top, "max_downloads": 1 })).await;
    assert_eq!(paths(&share, "PLAN").await, ["/Plans", "/Plan 2.txt", "/Plans/plan 9.txt", "/Plan 10.txt"]);
    for query in ["strasse+cafe", "STRAßE", "cafe%CC%81", "%25"] {
        assert_eq!(paths(&share, query).await, ["/Plans/Café Straße 100%.txt"], "{query}");
    }
    assert_eq!(paths(&share, "top").await, [""; 0]);
    let search = format!("{}/search?q=plan", share.url);
    server.visitor().get(&search).await.expect_code(401, "session_required");
    let drop_box = open(json!({ "folder_id": top, "kind": "upload" })).await;
    guest.get(&format!("{}/search?q=plan", drop_box.url)).await.expect(403);
    let one_file = open(json!({ "file_id": ten })).await;
    guest.get(&format!("{}/search?q=plan", one_file.url)).await.expect(404);
    let picks =
        text(&owner.post("/v1/collections", json!({ "name": "Picks" })).await.expect(201).json()["id"]);
    owner.put(&format!("/v1/collections/{picks}/files/{nine}"), json!({})).await.expect(204);
    assert_eq!(paths(&open(json!({ "folder_id": picks })).await, "plan").await, ["/plan 9.txt"]);

    let selected = |share: &Share, ids: &str| format!("{}/zip/{top}/selected?only={ids}", share.url);
    for stranger in [&outside, &deleted, &above] {
        guest.get(&selected(&share, &format!("{ten},{stranger}"))).await.expect_code(404, "file_not_found");
    }
    guest.get(&selected(&share, "")).await.expect_code(422, "invalid_field");
    let view_only = open(json!({ "folder_id": top, "kind": "view" })).await;
    guest.get(&selected(&view_only, &ten)).await.expect_code(403, "download_disabled");
    let page = guest.with("accept", "text/html").get(&view_only.url).await.expect(200).text();
    assert!(page.contains("type=\"search\"") && !page.contains("checkbox"), "{page}");

    let zip = guest.get(&selected(&share, &format!("{nine}&only={ten}"))).await.expect(200);
    assert_eq!(entries(&zip.body), json!(["Top/Plans/", "Top/Plan 10.txt", "Top/Plans/plan 9.txt"]));
    let resuming = guest.with("range", "bytes=1000-").with("if-range", zip.header("etag"));
    let rest = resuming.get(&selected(&share, &format!("{ten},{nine}"))).await.expect(206);
    assert!(rest.body == zip.body[1_000..]);
    let [event] = &owner.events(&share, "share.downloaded").await[..] else { panic!("not one download") };
    let held = event["data"]["content"]["zip"]["files"].as_array().unwrap();
    assert_eq!(held.iter().map(|file| text(&file["id"])).collect::<Vec<_>>(), [ten, nine]);
    let another = guest.with("range", "bytes=0-").get(&selected(&share, &inner)).await;
    another.expect_code(410, "download_limit_reached");
}
