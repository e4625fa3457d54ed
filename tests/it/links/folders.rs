//! Browsing a folder link, and its zip.

use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use super::pattern;
use crate::support::{Server, text};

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
