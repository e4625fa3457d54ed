//! The life of a converted file.

use std::{fs, thread};

use chrono::TimeDelta;
use events::Digest;
use image::ImageFormat;
use nix::libc;
use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
use serde_json::{Value, json};

use crate::operations::files_in;
use crate::rendering::fixtures::flag;
use crate::support::clamd::Clamd;
use crate::support::documents::{heic, rtf};
use crate::support::{Node, Owner, Server, Share, text, until};

/// The processes that `work` starts find a kernel without Landlock.
fn without_landlock<T: Send>(work: impl AsyncFnOnce() -> T + Send) -> T {
    let confined = || {
        let calls = [(libc::SYS_landlock_create_ruleset, Vec::new())].into();
        let (absent, machine) = (SeccompAction::Errno(libc::ENOSYS as u32), std::env::consts::ARCH);
        let filter = SeccompFilter::new(calls, SeccompAction::Allow, absent, machine.try_into().unwrap());
        // It holds for this thread only.
        seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work())
    };
    thread::scope(|scope| scope.spawn(confined).join().unwrap())
}

async fn conversions(owner: &Owner) -> Vec<Value> {
    let events = owner.list("/v1/audit/events?type=file.converted&order=asc").await;
    events.into_iter().map(|mut event| event["data"].take()).collect()
}

#[tokio::test]
async fn nothing_is_converted_without_a_sandbox_until_a_node_has_one() {
    let mut server = Server::start().await;
    let abandoned = server.data.path().join("scratch/conversion-of-a-killed-server");
    server.kill();
    fs::create_dir_all(abandoned.join("profile")).unwrap();
    let node: &mut Node = &mut server;
    let doctor = without_landlock(async || {
        node.restart().await;
        // The test's mail server cannot answer meanwhile.
        node.command(&["doctor"]).env_remove("SHARELOG_SMTP_URL").output().unwrap()
    });
    let doctor = String::from_utf8(doctor.stdout).unwrap();
    assert!(doctor.contains("there is no sandbox without Landlock, so no converter runs"), "{doctor}");
    assert!(doctor.contains("LibreOffice is installed, but this node converts no Office files"), "{doctor}");
    until("the abandoned folder is gone", async || !abandoned.exists()).await;
    // What the first process announced runs out.
    server.advance(TimeDelta::minutes(2)).await;

    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let file = owner.upload("offer.rtf", rtf(&["One", "Two"])).await;
    let fields = json!({ "recipients": "pat@example.org", "share": { "file_id": file, "kind": "view" } });
    let share = Share::from(owner.post("/v1/shares/send", fields).await.expect(201).json()["data"][0].take());
    assert!(text(&share.json["warnings"][0]).contains("needs LibreOffice"), "{}", share.json);
    let page = text(&guest.open(&share, json!({})).await.expect(200).json()["files"][0]["preview_url"]);
    guest.get(&page).await.expect_code(415, "no_preview");
    until("the mail is held", async || owner.read(&share.path).await["mail"]["cause"].is_string()).await;
    let is_mailed = || server.mail.mails().iter().any(|mail| mail.to == ["pat@example.org"]);
    assert!(conversions(&owner).await.is_empty() && !is_mailed());

    let _able = server.second_node(&[]).await;
    until("the other node has converted it", async || !conversions(&owner).await.is_empty()).await;
    for (number, status) in [(2, 200), (3, 404)] {
        guest.get(&format!("{page}?page={number}&width=50")).await.expect(status);
    }
    guest.get(&format!("{}/files/{file}", share.url)).await.expect_code(403, "download_disabled");
    assert_eq!(owner.read(&share.path).await["warnings"], json!([]));
    until("the mail goes out", async || {
        owner.post(&format!("{}/resend", share.path), json!({})).await;
        is_mailed()
    })
    .await;
}

#[tokio::test]
async fn each_released_version_is_converted_once_and_the_result_stays_and_goes_with_the_file() {
    let clamd = Clamd::finding("harmful").await;
    let mut server = Server::start_with(&[("CLAMD", &clamd.tcp_url())]).await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let photo =
        |format| heic(&[], &[(if format == ImageFormat::Png { "a.png" } else { "a.jpg" }, flag(format))]);
    let (first, second) = (photo(ImageFormat::Png), photo(ImageFormat::Jpeg));

    let folder = owner.folder("Photos", None).await;
    let share = owner.share(json!({ "folder_id": folder })).await;
    owner.upload("unshared.heic", first.clone()).await;
    owner.upload_into(&folder, "infected.heic", [&first[..], b"\0\0\0\x0ffreeharmful"].concat()).await;
    let file = owner.upload_into(&folder, "flag.heic", first.clone()).await;
    until("it is converted before anybody asks", async || !conversions(&owner).await.is_empty()).await;
    owner.post_bytes(&format!("/v1/files/{file}/versions"), second.clone()).await.expect(201);
    guest.open(&share, json!({})).await.expect(200);
    let page = format!("{}/files/{file}/preview", share.url);
    let waiting = |_| until("the new version is shown", async || guest.get(&page).await.status == 200);
    futures_util::future::join_all((0..3).map(waiting)).await;
    assert_eq!(guest.get(&format!("{}/files/{file}", share.url)).await.expect(200).body, second);

    // A day later the clean-up has looked at every blob, and a rebuild at every table.
    server.stop().await;
    server.database.tamper("TRUNCATE conversions, preparations").await;
    server.cli(&["rebuild"]).await;
    server.advance(TimeDelta::days(2)).await;
    server.restart().await;
    let unsettled = || sqlx::query_scalar::<_, i64>("SELECT count(*) FROM new_blobs");
    until("the clean-up ends", async || unsettled().fetch_one(server.database.pool()).await.unwrap() == 0)
        .await;
    guest.open(&share, json!({})).await.expect(200);
    guest.get(&page).await.expect(200);

    let converted = conversions(&owner).await;
    let versions: Vec<_> =
        converted.iter().map(|data| json!([data["file"]["id"], data["file"]["version"]])).collect();
    assert_eq!(versions, [json!([file, 1]), json!([file, 2])]);
    let storage = server.data.path().join("files");
    let kept = || {
        let stored = files_in(&storage).into_iter().flat_map(fs::read);
        let hashes: Vec<_> = stored.map(|bytes| json!(Digest::of(bytes))).collect();
        converted.iter().filter(|data| hashes.contains(&data["blob"]["sha256"])).count()
    };
    assert_eq!(kept(), 2);
    owner.post(&format!("/v1/files/{file}/purge"), json!({})).await;
    server.restart().await;
    until("the converted files are gone too", async || kept() == 0).await;
}
