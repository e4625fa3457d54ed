//! A link from its making to its end.

use std::time::{Duration, Instant};

use chrono::TimeDelta;
use events::Digest;
use reqwest::Method;
use serde_json::json;

use super::pattern;
use crate::support::{Server, real_now, text, until};

#[tokio::test]
async fn a_link_is_published_protected_used_and_revoked_and_the_log_tells_it_all() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor().with("user-agent", "a guest"));
    let share = owner.share_file("plan.pdf", pattern(50_000), json!({ "published": false })).await;
    guest.open(&share, json!({})).await.expect_code(404, "not_found");
    owner.command(&share, "publish").await;
    owner.change(&share, json!({ "password": "open sesame", "expires_at": "2099-01-01T00:00:00Z" })).await;

    guest.open(&share, json!({})).await.expect_code(401, "password_required");
    guest.open(&share, json!({ "password": "another" })).await.expect_code(401, "password_incorrect");
    let opened = guest.open(&share, json!({ "password": "open sesame" })).await.expect(200).json();
    let url = text(&opened["files"][0]["url"]);
    server.visitor().get(&url).await.expect_code(401, "session_required");
    assert!(guest.get(&url).await.expect(200).body == pattern(50_000));
    let by_token =
        server.visitor().with("authorization", format!("Bearer {}", text(&opened["session_token"])));
    by_token.head(&url).await.expect(200);

    owner.command(&share, "disable").await;
    guest.get(&url).await.expect_code(410, "disabled");
    owner.command(&share, "enable").await;
    guest.head(&url).await.expect(200);
    assert_eq!(owner.command(&share, "revoke").await["status"], "revoked");
    guest.get(&url).await.expect_code(410, "revoked");
    owner.post(&format!("{}/publish", share.path), json!({})).await.expect(409);

    assert_eq!(owner.counts(&share).await, (1, 1));
    let [session] = &owner.sessions(&share).await[..] else { panic!("not one session") };
    assert_eq!(
        json!([session["ip"], session["user_agent"], session["downloads"]]),
        json!(["127.0.0.1", "a guest", 1])
    );
    let events = owner.list(&format!("{}/events", share.path)).await;
    let story: Vec<_> = events.iter().map(|event| text(&event["type"]).replace("share.", "")).collect();
    assert_eq!(
        story.join(" "),
        "created refused published password_set expiry_set refused refused viewed refused downloaded \
         disabled refused enabled revoked refused"
    );
    let downloaded = owner.events(&share, "share.downloaded").await[0].to_string();
    assert!(downloaded.contains(&Digest::of(pattern(50_000)).to_string()), "{downloaded}");
    server.tenant("other").await.get(&share.path).await.expect(404);
}

#[tokio::test]
async fn an_expired_link_is_extended_at_the_same_url() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({})).await;
    let url = server.visitor().file_url(&share).await;
    let end = real_now() + TimeDelta::seconds(2);
    owner.change(&share, json!({ "expires_at": end })).await;
    until("the link ends", async || server.visitor().get(&share.url).await.status != 200).await;
    assert!(real_now() + TimeDelta::milliseconds(1) >= end);
    server.visitor().get(&url).await.expect_code(410, "expired");
    assert!(server.browser().get(&share.url).await.expect(410).text().contains("Ask for access"));

    owner.patch("/v1/tenant", json!({ "timezone": "America/Chicago" })).await.expect(200);
    let extended = owner.change(&share, json!({ "expires_at": "2097-03-02" })).await;
    assert_eq!(json!([extended["url"], extended["expires_at"]]), json!([share.url, "2097-03-03T06:00:00Z"]));
    let page = server.browser().get(&share.url).await.expect(200).text();
    assert!(page.contains("Available until 2 Mar 2097, 23:59 CST"), "{page}");
}

#[tokio::test]
async fn a_link_opens_as_mail_and_chat_programs_pass_it_on() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "slug": "q3-report" })).await;
    assert_eq!(share.url, format!("{}/s/q3-report", server.url));
    for ending in [
        "q3-report/",
        "q3-report.",
        "q3-report).",
        "Q3-Report",
        "q3-report%20",
        "q3-report?utm_source=x&a=%00",
    ] {
        let page = server.browser().get(&format!("/s/{ending}")).await.expect(200).text();
        assert!(page.contains(r#"action="/s/q3-report/open""#), "{ending}");
    }
    let taken = json!({ "file_id": share.json["file_id"], "slug": "q3-report" });
    owner.post("/v1/shares", taken).await.expect_code(409, "taken");

    owner.command(&share, "unpublish").await;
    let (hidden, unknown) = (server.browser().get(&share.url).await, server.browser().get("/s/%FF%00").await);
    assert_eq!(hidden.expect(404).text(), unknown.expect(404).text());
}

#[tokio::test]
async fn revoking_on_one_node_cuts_a_transfer_on_another_within_two_seconds() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("big.bin", pattern(50_000_000), json!({ "delivery": "attachment" })).await;
    let mut transfer = other.visitor().request(Method::GET, &share.url).send().await.unwrap();
    transfer.chunk().await.unwrap();

    owner.command(&share, "revoke").await;
    let revoked = Instant::now();
    while let Ok(chunk) = transfer.chunk().await {
        let pause = chunk.expect("the whole file arrived").len() as u64 / 10;
        tokio::time::sleep(Duration::from_micros(pause)).await;
    }
    assert!(revoked.elapsed() < Duration::from_secs(2), "{:?}", revoked.elapsed());
    other.visitor().get(&share.url).await.expect_code(410, "revoked");
    until("the cut is in the log", async || owner.events(&share, "share.transfer_cut").await.len() == 1)
        .await;
}
