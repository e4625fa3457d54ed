//! The limits on codes and on guesses stop abuse, and not honest recipients.

use futures_util::{StreamExt, stream};
use serde_json::json;

use super::code_for;
use crate::support::{Server, Share};

async fn ask(server: &Server, ip: &str, share: &Share, email: &str) -> u16 {
    server.visitor().at(ip).open(share, json!({ "email": email })).await.status
}

#[tokio::test]
async fn a_code_that_was_typed_does_not_count() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "require_email": true, "notify": {} })).await;
    for nth in 0..7 {
        let guest = server.visitor();
        guest.open(&share, json!({ "email": "sam@example.org" })).await.expect(202);
        let code = code_for(&server, "sam@example.org", nth).await;
        guest.post(&format!("{}/verify", share.url), json!({ "code": code })).await.expect(200);
    }
}

#[tokio::test]
async fn a_stranger_neither_uses_up_a_recipients_codes_nor_floods_her_inbox() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let (file, mut links) = (owner.upload("a.txt", "a").await, Vec::new());
    for _ in 0..5 {
        links.push(owner.share(json!({ "file_id": file, "require_email": true })).await);
    }
    let mut sent = 0;
    for n in 0..10 {
        sent += usize::from(
            ask(&server, "198.51.100.1", &links[n % 4], &format!("pat+{n}@example.org")).await == 202,
        );
    }
    assert_eq!(sent, 5);
    assert_eq!(ask(&server, "203.0.113.7", &links[4], "pat@example.org").await, 202);

    for n in 0..30 {
        let (ip, email) = (format!("192.0.2.{n}"), format!("pat+{n}@example.org"));
        sent += usize::from(ask(&server, &ip, &links[n % 5], &email).await == 202);
    }
    assert_eq!(sent, 14);
    let own = owner
        .share(json!({ "file_id": file, "require_email": true, "allowed_emails": "pat@example.org" }))
        .await;
    assert_eq!(ask(&server, "203.0.113.7", &own, "pat@example.org").await, 202);
}

#[tokio::test]
async fn an_office_of_500_gets_its_codes_and_a_sprayer_is_told_the_truth() {
    let server = Server::start_with(&[("NO_WORKERS", "true")]).await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "require_email": true })).await;
    let (guest, share) = (server.visitor().at("203.0.113.7"), &share);
    let asking = stream::iter(0..500).map(|n| {
        let request = guest.request(reqwest::Method::POST, &format!("{}/open", share.url));
        request.json(&json!({ "email": format!("n{n}@example.org") })).send()
    });
    let statuses: Vec<_> = asking.buffer_unordered(8).map(|reply| reply.unwrap().status()).collect().await;
    assert!(statuses.iter().all(|status| *status == 202), "{statuses:?}");

    for n in 0..60 {
        assert_eq!(ask(&server, "198.51.100.1", share, &format!("a@{n}.example.net")).await, 202);
    }
    let refusal = server.visitor().at("198.51.100.1").open(share, json!({ "email": "a@example.net" })).await;
    assert!(refusal.expect_code(429, "rate_limited").text().contains("No code was sent"));
}

#[tokio::test]
async fn a_new_password_ends_a_lockout_on_every_node() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "password": "first" })).await;
    for _ in 0..10 {
        other.visitor().open(&share, json!({ "password": "wrong" })).await.expect(401);
    }
    other.visitor().open(&share, json!({ "password": "first" })).await.expect(429);
    owner.change(&share, json!({ "password": "second" })).await;
    other.visitor().open(&share, json!({ "password": "second" })).await.expect(200);
}
