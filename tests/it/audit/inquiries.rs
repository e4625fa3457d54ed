//! Looking into the record is on the record.

use serde_json::{Value, json};

use super::erasure::dump;
use super::{person, search, visit};
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Owner, Server, text};

/// Who looked, at what, and for whom.
async fn inquiries(admin: &Owner) -> Vec<Value> {
    let found = search(admin, "type=audit.searched").await;
    let gist =
        |event: &Value| json!([event["actor_email"], event["data"]["what"], event["personal"]["email"]]);
    found.iter().map(gist).collect()
}

#[tokio::test]
async fn a_search_for_a_person_is_recorded_once_whatever_its_pages_and_nodes() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (auditor, second) = tokio::join!(server.colleague(&admin, "aud", "auditor"), server.second_node(&[]));
    let share = admin.share_file("plan.pdf", "plan", json!({})).await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &share, "pat@example.com").await;

    let (route, elsewhere) = ("/v1/audit/events?email=pat@example.com&limit=1", auditor.on(&second.url));
    let (first, _) = tokio::join!(auditor.read(route), elsewhere.read(route));
    let cursor = text(&first["next_cursor"]);
    assert_eq!(elsewhere.list(&format!("{route}&cursor={cursor}")).await.len(), 1);
    search(&auditor, "type=share.*").await;
    // A search that begins with a cursor is a search all the same.
    auditor.read(&format!("/v1/audit/events?email=sam@example.com&cursor={cursor}")).await;
    let asked = ["pat", "sam"].map(|name| json!([auditor.email, "events", format!("{name}@example.com")]));
    assert_eq!(inquiries(&admin).await, asked);

    admin.post("/v1/audit/erasures", json!({ "email": "pat@example.com" })).await.expect(200);
    assert!(!dump(&server).contains("pat@example.com"));
    for _ in 0..2 {
        assert_eq!(search(&auditor, "email=pat@example.com").await, [Value::Null; 0]);
        let export = auditor.get("/v1/audit/export?format=jsonl&email=pat@example.com").await;
        assert_eq!(export.expect(200).text(), "");
    }
    assert_eq!(search(&auditor, "email=pat@example.com&type=audit.searched").await.len(), 1);
}

#[tokio::test]
async fn a_look_at_anothers_visitors_or_at_exposure_is_recorded_once() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (ann, auditor) =
        tokio::join!(server.colleague(&admin, "ann", "member"), server.colleague(&admin, "aud", "auditor"));
    let share = ann.share_file("plan.pdf", "plan", json!({})).await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &share, "pat@example.com").await;
    let browser = server.browser();
    let page = browser.get("/console/sign-in").await.text();
    let token = page.split("name=\"csrf\" value=\"").nth(1).unwrap().split('"').next().unwrap();
    let sign_in = [("email", admin.email.as_str()), ("password", ADMIN_PASSWORD), ("csrf", token)];
    browser.post_form("/console/sign-in", &sign_in).await.expect(303);

    for _ in 0..2 {
        ann.sessions(&share).await;
        auditor.sessions(&share).await;
        auditor.read(&format!("/v1/files/{}/exposure", text(&share.json["file_id"]))).await;
        browser.get(&format!("/console/shares/{}", share.id)).await.expect(200);
        browser.get("/console/audit?email=pat@example.com").await.expect(200);
    }
    let expected = [
        json!([auditor.email, "visitors", null]),
        json!([auditor.email, "exposure", null]),
        json!([admin.email, "visitors", null]),
        json!([admin.email, "events", "pat@example.com"]),
    ];
    assert_eq!(inquiries(&admin).await, expected);
}
