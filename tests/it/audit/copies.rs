//! An erasure reaches what a person uploaded, and every copy that is kept outside the log.

use std::fs;

use chrono::TimeDelta;
use serde_json::{Value, json};

use super::erasure::dump;
use super::{Auditor, check_passes, person, search, types};
use crate::notify::settled;
use crate::support::scratch::Scratch;
use crate::support::smtp::ReceivedMail;
use crate::support::{Owner, Server, text, until};

async fn erase(owner: &Owner, email: &str) -> Value {
    owner.post("/v1/audit/erasures", json!({ "email": email })).await.expect(200).json()
}

#[tokio::test]
async fn the_names_of_a_visitors_uploads_go_wherever_they_are_repeated() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let (inbox, archive) = (owner.folder("Inbox", None).await, owner.folder("Archive", None).await);
    let share = owner.share(json!({ "folder_id": inbox, "kind": "upload" })).await;
    let (pat, sam) = (person(&server, "203.0.113.7", "Firefox"), person(&server, "203.0.113.8", "Safari"));
    pat.open(&share, json!({ "email": "pat@example.org" })).await.expect(200);
    sam.open(&share, json!({ "email": "sam@example.org" })).await.expect(200);
    let names = ["Pat Quill passport.pdf", "Pat Quill visa.pdf", "Pat Quill cv.txt", "Sam Roe.pdf"];
    for (guest, name) in [&pat, &pat, &pat, &sam].into_iter().zip(names) {
        guest.post_file(&format!("{}/files", share.url), name, "scan").await.expect(201);
    }
    let uploads = search(&owner, "type=file.uploaded").await;
    let [purged, live, renamed, sams] = [0, 1, 2, 3].map(|place| text(&uploads[place]["stream"]));

    let route = |file: &str| format!("/v1/files/{file}");
    owner.patch(&route(&purged), json!({ "folder_id": archive })).await.expect(200);
    owner.post(&format!("{}/purge", route(&purged)), json!({})).await.expect(204);
    owner.patch(&route(&live), json!({ "name": "Pat Quill visa (checked).pdf" })).await.expect(200);
    owner.patch(&route(&renamed), json!({ "name": "Applicant 7.txt" })).await.expect(200);
    let (repeatable, fields) =
        (owner.with("idempotency-key", "1"), json!({ "file_id": live, "name": "Pat Quill visa.pdf" }));
    repeatable.post("/v1/shares", fields.clone()).await.expect(201);

    // A hold on the link keeps the names that came by it, also in the events that do not name it.
    let hold = owner.post("/v1/audit/holds", json!({ "share_id": share.id })).await.expect(201).json();
    let partly = json!({ "email": "pat@example.org", "except_held": true });
    assert_eq!(owner.post("/v1/audit/erasures", partly).await.expect(200).json()["erased"], 0);
    owner.delete(&format!("/v1/audit/holds/{}", text(&hold["id"]))).await.expect(204);

    assert_eq!(erase(&owner, "pat@example.org").await["files"], json!([live, renamed]));
    assert!(!dump(&server).contains("quill"));
    let name = async |file: &str| text(&owner.read(&route(file)).await["name"]);
    assert_eq!(name(&live).await, format!("Erased {}.pdf", owner.read(&route(&live)).await["number"]));
    assert_eq!([name(&renamed).await, name(&sams).await], ["Applicant 7.txt", "Sam Roe.pdf"]);
    assert_eq!(owner.get(&format!("{}/content", route(&live))).await.text(), "scan");
    repeatable.post("/v1/shares", fields).await.expect_code(409, "reply_lost");
    check_passes(&server).await;
    let auditor = Auditor::of(&owner).await;
    auditor.accepts(&auditor.bundle(&owner).await, None).await;
}

#[tokio::test]
async fn subjects_tokens_and_unfinished_uploads_go_with_the_recipient() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.read(&format!("/v1/folders/{}", owner.folder("Inbox", None).await)).await;
    let mut tokens = Vec::new();
    for (name, two_factor) in [("kim", false), ("kim", true), ("lee", false)] {
        let fields = json!({
            "file_id": folder["number"], "email": true, "receiver": format!("{name}@example.org"),
            "subject": format!("Offer for {name}berly"), "two_factor": two_factor, "permissions": { "upload": true },
        });
        owner.post("/api/share", fields).await.expect(200);
        let mail = until("the link arrives", async || {
            server.mail.mails().into_iter().filter(|mail| mail.to != [owner.email.as_str()]).nth(tokens.len())
        });
        let mail = mail.await.text;
        let url = mail.split_whitespace().find(|word| word.contains("/s/")).unwrap();
        let login = json!({ "url": url, "username": false, "password": null, "deviceId": "laptop" });
        let guest = person(&server, "203.0.113.7", &format!("{name}era"));
        let token = text(&guest.post("/api/authtoken", login).await.expect(200).json()["token"]);
        tokens.push((guest.with("authorization", format!("Bearer {token}")), token));
    }
    let unmailed = json!({ "file_id": folder["number"], "email": false, "receiver": "kim@example.org" });
    owner.post("/api/share", unmailed).await.expect(200);
    let (kim, token) = &tokens[0];
    let record =
        json!({ "name": "kimberly's/kimberly.mov", "type": "other", "description": "kimberly at home" });
    kim.post("/api/file", record).await.expect(200);
    kim.tus_begin(&format!("/upload/tus/{token}"), 9, &[("filename", "kimberly.txt")]).await;

    erase(&owner, "kim@example.org").await;
    let dump = dump(&server);
    let left =
        ["kim@", "kimberly", "kimera", "offer for leeberly", "leeera"].map(|trace| dump.contains(trace));
    assert_eq!(left, [false, false, false, true, true]);
    let sequels = search(&owner, "type=file.withdrawn,folder.name_replaced").await;
    assert_eq!(types(&sequels), ["folder.name_replaced", "file.withdrawn"]);
    check_passes(&server).await;
}

/// The recipient, subject and text of each.
fn saved_mail(server: &Server) -> Vec<String> {
    let files = fs::read_dir(server.data.path().join("mail")).into_iter().flatten().flatten();
    let mails = files.filter(|file| file.path().extension().is_some_and(|extension| extension == "eml"));
    let raw = mails.filter_map(|file| fs::read_to_string(file.path()).ok());
    let parsed = raw.map(|raw| ReceivedMail::parse(&raw, Vec::new(), false));
    parsed.map(|mail| format!("{}\n{}\n{}", mail.header("To").unwrap(), mail.subject, mail.text)).collect()
}

fn naming(server: &Server, words: &str) -> usize {
    saved_mail(server).iter().filter(|mail| mail.contains(words)).count()
}

#[tokio::test]
async fn saved_mail_goes_with_the_people_in_it_on_every_node() {
    let server = Server::start_with(&[("SMTP_URL", "")]).await;
    let (owner, other) = (server.tenant("acme").await, server.tenant("other").await);
    let recipients = ["pat@example.org", "kim@example.org", "old@example.org"];
    for (owner, recipients) in [(&owner, &recipients[..]), (&other, &recipients[..1])] {
        let share = json!({ "file_id": owner.upload("a.txt", "a").await });
        owner.post("/v1/shares/send", json!({ "recipients": recipients, "share": share })).await.expect(201);
    }
    for (ip, email) in [("203.0.113.7", "pat@example.org"), ("203.0.113.8", "sam@example.org")] {
        let share = owner.share_file("b.txt", "b", json!({ "notify": { "view": true } })).await;
        person(&server, ip, "Firefox").open(&share, json!({ "email": email })).await.expect(200);
    }
    until("the mails are saved", async || saved_mail(&server).len() == 6).await;

    assert_eq!(naming(&server, "pat@example.org"), 3);
    erase(&owner, "pat@example.org").await;
    assert_eq!((naming(&server, "pat@example.org"), saved_mail(&server).len()), (1, 4));

    let (data, key) = (Scratch::create(), fs::read_to_string(server.data.path().join("secret.key")).unwrap());
    let apart = [("DATA_DIR", data.path().to_str().unwrap()), ("SECRET_KEY", &key), ("NO_WORKERS", "true")];
    let mut second = server.second_node(&apart).await;
    erase(&owner.on(&second.url), "kim@example.org").await;
    until("the first node removes its copy", async || naming(&server, "kim@example.org") == 0).await;
    second.stop().await;

    // Version 0.1.0 left no note of what a mail shows.
    fs::remove_dir_all(server.data.path().join("mail-notes")).unwrap();
    for email in ["pat@example.org", "ld@example.org"] {
        erase(&owner, email).await;
    }
    assert_eq!(saved_mail(&server).len(), 3);
    erase(&owner, "old@example.org").await;
    assert_eq!((naming(&server, "pat@example.org"), saved_mail(&server).len()), (1, 2));
}

#[tokio::test]
async fn retention_removes_the_saved_mail_that_shows_a_visitor() {
    let mut server = Server::start_with(&[("SMTP_URL", "")]).await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "notify": { "view": true } })).await;
    person(&server, "203.0.113.8", "Firefox").open(&share, json!({})).await.expect(200);
    let mailed = json!({ "recipients": ["kim@example.org"], "share": { "file_id": share.json["file_id"] } });
    owner.post("/v1/shares/send", mailed).await.expect(201);
    until("the mails are saved", async || saved_mail(&server).len() == 2).await;
    assert_eq!(naming(&server, "203.0.113.8"), 1);

    settled(&server).await;
    server.advance(TimeDelta::days(40)).await;
    owner.patch("/v1/audit/settings", json!({ "retention_days": 30 })).await.expect(200);
    server.restart().await;
    until("retention reaches the notice", async || naming(&server, "203.0.113.8") == 0).await;
    assert_eq!(naming(&server, "kim@example.org"), 1);
}

#[tokio::test]
async fn who_sent_a_file_or_asked_for_access_is_shown_to_the_owner_until_they_are_erased() {
    let server = Server::start_with(&[("SMTP_URL", "")]).await;
    let (owner, pat, early) =
        (server.tenant("acme").await, server.visitor().at("203.0.113.7"), server.visitor());
    let folder = owner.folder("Inbox", None).await;
    let misplaced = owner.post("/v1/shares", json!({ "folder_id": folder, "ask_sender": true })).await;
    assert_eq!(misplaced.expect(422).json()["field"], "ask_sender");
    let rules =
        json!({ "folder_id": folder, "kind": "upload", "max_files": 1, "notify": { "upload": true } });
    let share = owner.share(rules).await;
    early.open(&share, json!({})).await.expect(200);
    owner.change(&share, json!({ "ask_sender": true })).await;

    let files = format!("{}/files", share.url);
    early.post_file(&files, "a.txt", "a").await.expect_code(401, "session_required");
    pat.open(&share, json!({ "name": "Pat Quill" })).await.expect_code(401, "email_required");
    pat.open(&share, json!({ "email": "pat@example.org", "name": " " }))
        .await
        .expect_code(401, "name_required");
    pat.open(&share, json!({ "email": "pat@example.org", "name": "Pat Quill" })).await.expect(200);
    pat.post_file(&files, "a.txt", "a").await.expect(201);
    let listed = format!("/v1/files?folder_id={folder}");
    let sent_by = json!({ "name": "Pat Quill", "email": "pat@example.org", "email_verified": false });
    assert_eq!(owner.list(&listed).await[0]["sent_by"], sent_by);
    let session = &owner.sessions(&share).await[0];
    assert_eq!(json!([session["name"], session["identity"]]), json!(["Pat Quill", "typed"]));

    let request = json!({ "email": "pat@example.org", "message": "Quill again, with one more." });
    pat.post(&format!("{}/ask", share.url), request).await.expect(202);
    until("the owner's mails are saved", async || naming(&server, "Quill") == 2).await;
    let requests = format!("{}/access-requests", share.path);
    let decline =
        format!("/v1/access-requests/{}/decline", owner.list(&requests).await[0]["id"].as_str().unwrap());
    owner.post(&decline, json!({ "tell": true })).await.expect(200);
    until("the answer is saved", async || naming(&server, "was declined") == 1).await;

    erase(&owner, "pat@example.org").await;
    assert_eq!(saved_mail(&server), [""; 0]);
    let kept = dump(&server);
    assert!(["quill", "pat@example.org", "203.0.113.7"].iter().all(|trace| !kept.contains(trace)));
    let request = &owner.list(&requests).await[0];
    assert_eq!(
        json!([request["status"], request["email"], request["message"]]),
        json!(["declined", null, null])
    );
    assert!(owner.list(&listed).await[0].get("sent_by").is_none());
}
