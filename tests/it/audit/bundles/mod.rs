//! What an auditor checks offline.

mod ambiguous_zips;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::{Auditor, person, search, visit};
use crate::support::Server;

fn run(program: &str, args: &[&str], folder: &Path) {
    let output = Command::new(program).args(args).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{program}: {output:?}");
}

type Edit<'a> = &'a dyn Fn(&mut Vec<String>);

/// Unpacks the auditor's bundle, edits the lines of one part, and packs it again with Python.
fn edited(auditor: &Auditor, part: &str, edit: Edit) -> PathBuf {
    let desk = auditor.desk.path();
    run("unzip", &["-oq", "bundle.zip"], desk);
    let mut lines = fs::read_to_string(desk.join(part)).unwrap().lines().map(str::to_owned).collect();
    edit(&mut lines);
    auditor.keep(part, lines.join("\n") + "\n");
    let parts = ["events.jsonl", "personal.jsonl", "checkpoint", "leaves"];
    run("python3", &[&["-m", "zipfile", "-c", "edited.zip"], &parts[..]].concat(), desk);
    desk.join("edited.zip")
}

#[tokio::test]
async fn a_whole_bundle_verifies_and_each_kind_of_tampering_is_named() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let auditor = Auditor::of(&owner).await;
    let earlier = auditor.fetch(&owner, "/v1/audit/checkpoint", "earlier").await;
    let share = owner.share_file("Größe \"1\".pdf", "plan", json!({ "password": null })).await;
    visit(&person(&server, "203.0.113.7", "Pat's browser"), &share, "pat@example.com").await;
    let at = search(&owner, "type=share.downloaded").await[0]["seq"].as_u64().unwrap() as usize;

    let bundle = auditor.bundle(&owner).await;
    let size = server.event_count().await as usize;
    assert!(auditor.accepts(&bundle, Some(&earlier)).await.contains(&format!("{size} events")));
    assert_eq!(auditor.second_opinion(&bundle).await.stdout, format!("{size} events verified\n").as_bytes());
    run("7z", &["t", "bundle.zip"], auditor.desk.path());
    auditor.accepts(&edited(&auditor, "events.jsonl", &|_| {}), None).await;
    auditor.accepts(auditor.desk.path(), None).await;

    let replace = |from: &'static str, to: &'static str| {
        move |lines: &mut Vec<String>| {
            let line = lines.iter_mut().rfind(|line| line.contains(from)).unwrap();
            *line = line.replace(from, to);
        }
    };
    let misplaced = format!("event {} is missing or out of order", at - 1);
    let cases: [(&str, Edit, String); 9] = [
        ("events.jsonl", &replace("share.downloaded", "share.previewed"), format!("event {at} was changed")),
        ("events.jsonl", &|lines| drop(lines.remove(at - 1)), misplaced.clone()),
        ("events.jsonl", &|lines| lines.swap(at - 1, at), misplaced),
        ("events.jsonl", &|lines| lines.truncate(at), format!("cut short at event {at}")),
        ("events.jsonl", &|lines| lines.push(lines[0].clone()), format!("event {size} is not signed")),
        ("personal.jsonl", &replace("pat@", "sam@"), format!("item 0 of event {at} was changed")),
        ("personal.jsonl", &|lines| drop(lines.pop()), format!("item 0 of event {at} is missing")),
        ("personal.jsonl", &|lines| lines.push(lines[0].clone()), "out of order".to_owned()),
        ("checkpoint", &|lines| lines[1] = at.to_string(), "signature does not match".to_owned()),
    ];
    for (part, edit, fault) in cases {
        let tampered = edited(&auditor, part, edit);
        auditor.refuses(&tampered, None, &fault).await;
        assert!(!auditor.second_opinion(&tampered).await.status.success(), "{fault}");
    }

    edited(&auditor, "events.jsonl", &replace("share.downloaded", "share.previewed"));
    fs::remove_file(auditor.desk.path().join("leaves")).unwrap();
    auditor.refuses(auditor.desk.path(), None, "are not those that the bundle's checkpoint signs").await;
    let whole = fs::read(&bundle).unwrap();
    auditor.refuses(&auditor.keep("half.zip", &whole[..whole.len() / 2]), None, "cut short").await;
    Auditor::of(&server.tenant("other").await).await.refuses(&bundle, None, "not a key that was given").await;
    owner.command(&share, "revoke").await;
    let later = auditor.fetch(&owner, "/v1/audit/checkpoint", "later").await;
    auditor.refuses(&bundle, Some(&later), "cut short").await;
}

#[tokio::test]
async fn a_receipt_proves_that_this_file_went_to_this_person() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (owner, stranger) =
        tokio::join!(server.colleague(&admin, "ann", "member"), server.colleague(&admin, "bob", "member"));
    let share = owner.share_file("plan.pdf", "the plan", json!({})).await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &share, "pat@example.com").await;
    let (auditor, download) = (Auditor::of(&admin).await, &owner.events(&share, "share.downloaded").await[0]);

    let receipt = auditor.receipt(&owner, download, "receipt").await;
    let said = auditor.accepts(&receipt, None).await;
    for fact in ["share.downloaded", "pat@example.com", &events::Digest::of("the plan").to_string()] {
        assert!(said.contains(fact), "{said}");
    }
    stranger.get(&format!("/v1/audit/events/{}/receipt", download["seq"])).await.expect(404);
    admin.get("/v1/audit/events/1000/receipt").await.expect(404);

    let genuine = fs::read_to_string(receipt).unwrap();
    let extra = genuine.lines().nth(1).unwrap().strip_prefix("extra ").unwrap();
    let event = String::from_utf8(STANDARD.decode(extra).unwrap()).unwrap();
    for (forged, fault) in [
        (event.replace("pat@", "sam@"), "was changed"),
        (event.replace("\"size\":8", "\"size\":9"), "not in the signed log"),
        (event.lines().next().unwrap().to_owned(), "no erasure covers it"),
    ] {
        let forged = auditor.keep("forged", genuine.replace(extra, &STANDARD.encode(forged)));
        auditor.refuses(&forged, None, fault).await;
    }
}
