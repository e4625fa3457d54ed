//! Mail to outsiders: links of their own, and codes.

use serde_json::{Value, json};

use super::{assert_says, count, hurry, settled};
use crate::support::{Owner, Server, text, until};

async fn send(owner: &Owner, recipients: &str, share: Value) -> Vec<Value> {
    let sent = owner.post("/v1/shares/send", json!({ "recipients": recipients, "share": share })).await;
    sent.expect(201).json()["data"].as_array().unwrap().clone()
}

fn path(share: &Value) -> String {
    format!("/v1/shares/{}", text(&share["id"]))
}

/// The types of the events that tell how a link's mail ended.
async fn outcomes(owner: &Owner, share: &str) -> Vec<String> {
    let events = owner.list(&format!("{share}/events")).await;
    events.iter().map(|event| text(&event["type"])).filter(|name| name.starts_with("share.mail")).collect()
}

#[tokio::test]
async fn each_recipient_is_mailed_their_own_link_and_the_owner_sees_how_it_went() {
    let server = Server::start_with(&[("PUBLIC_URL", "https://example.test/files/")]).await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("offer.pdf", "content").await;
    let fields = json!({ "file_id": file, "message": "Hello <you>,\nhere it is.", "expires_at": "2099-06-30T12:00:00Z" });
    let shares = send(&owner, "pat@example.org, sam@example.org", fields).await;
    assert_eq!(shares[0]["mail"]["status"], "pending");
    settled(&server).await;
    for (share, other) in [(&shares[0], &shares[1]), (&shares[1], &shares[0])] {
        let mail =
            server.mail.mails().into_iter().find(|mail| mail.to == [text(&share["recipient"])]).unwrap();
        assert_eq!(mail.subject, format!("{} shared offer.pdf with you", owner.email));
        assert_eq!(mail.header("Reply-To"), Some(owner.email.as_str()));
        assert!(text(&share["url"]).starts_with("https://example.test/files/s/"));
        assert_says(&mail.text, &[&text(&share["url"]), "> Hello <you>,", "2099"]);
        assert_says(&mail.html, &[&text(&share["url"]), "Hello &lt;you&gt;,"]);
        assert!(!mail.text.contains(&text(&other["url"])));
    }
    for listed in owner.list(&format!("/v1/shares?batch_id={}", text(&shares[0]["batch_id"]))).await {
        assert_eq!(listed["mail"]["status"], "sent");
        assert!(listed["mail"]["sent_at"].is_string());
    }
    owner.post(&format!("{}/resend", path(&shares[0])), json!({})).await.expect_code(409, "already_sent");

    server.mail.refuse_with(550);
    let refused =
        path(&send(&owner, "kim@example.org", json!({ "file_id": file, "password": "sesame" })).await[0]);
    settled(&server).await;
    let mail = owner.read(&refused).await["mail"].take();
    assert_eq!(mail["status"], "failed");
    assert_says(&text(&mail["cause"]), &["550"]);

    server.mail.refuse_with(451);
    let withdrawn = path(&send(&owner, "lee@example.org", json!({ "file_id": file })).await[0]);
    settled(&server).await;
    assert_eq!(owner.read(&withdrawn).await["mail"]["status"], "pending");
    owner.post(&format!("{withdrawn}/revoke"), json!({})).await.expect(200);

    server.mail.accept();
    owner.post(&format!("{refused}/resend"), json!({})).await.expect(200);
    hurry(&server).await;
    assert_eq!(owner.read(&refused).await["mail"]["status"], "sent");
    assert_eq!(owner.read(&withdrawn).await["mail"]["status"], "failed");
    assert_eq!(outcomes(&owner, &path(&shares[0])).await, ["share.mailed"]);
    assert_eq!(outcomes(&owner, &refused).await, ["share.mail_failed", "share.mailed"]);
    assert_eq!(outcomes(&owner, &withdrawn).await, ["share.mail_failed"]);
    let [_, _, locked] = &server.mail.mails()[..] else { panic!("expected three mails") };
    assert_says(&locked.text, &["asks for a password"]);
    assert!(!locked.text.contains("offer.pdf") && !locked.text.contains("sesame"));
    server.tenant("other").await.get(&format!("{refused}/notices")).await.expect(404);
}

#[tokio::test]
async fn the_mailed_code_opens_the_link_and_no_delivery_holds_anything_personal() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let fields = json!({ "require_email": true, "name": "Visit https://elsewhere.test" });
    let (share, pat) =
        (owner.share_file("secret-plan.pdf", "x", fields).await, server.visitor().at("203.0.113.7"));
    pat.open(&share, json!({ "email": "pat@example.org" })).await.expect(202);

    let mail = server.mail.wait_for(1).await.remove(0);
    assert_eq!(mail.to, ["pat@example.org"]);
    assert!(!mail.text.contains("http") && !mail.html.contains("http") && !mail.html.contains("href"));
    assert_eq!(mail.header("List-Unsubscribe"), None);
    let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
    let code = mail.text.split_whitespace().find(is_code).unwrap();
    pat.post(&format!("{}/verify", share.url), json!({ "code": code })).await.expect(200);
    assert_says(&server.mail.wait_for(2).await[1].text, &["pat@example.org opened"]);

    settled(&server).await;
    let personal = "SELECT count(*) FROM (SELECT deliveries::text FROM deliveries UNION SELECT tallies::text FROM tallies)
                    AS kept (line) WHERE line ~ 'pat|example|203\\.0\\.|secret-plan'";
    assert_eq!(count(&server, "SELECT count(*) FROM deliveries").await, 2);
    assert_eq!(count(&server, personal).await, 0);
}

#[tokio::test]
async fn a_mail_that_ends_while_the_log_is_locked_is_sent_once_and_logged_once() {
    let server = Server::start().await;
    let _other_node = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("offer.pdf", "content").await;
    server.mail.refuse_with(451);
    let share = path(&send(&owner, "pat@example.org", json!({ "file_id": file })).await[0]);
    settled(&server).await;

    let mut lock = server.database.pool().begin().await.unwrap();
    sqlx::query("SELECT FROM heads FOR UPDATE").execute(&mut *lock).await.unwrap();
    server.mail.accept();
    hurry(&server).await;
    assert_eq!(owner.read(&share).await["mail"]["status"], "sent");
    assert!(outcomes(&owner, &share).await.is_empty());

    lock.rollback().await.unwrap();
    until("the outcome is logged", async || count(&server, "SELECT count(*) FROM mail_outcomes").await == 0)
        .await;
    assert_eq!(outcomes(&owner, &share).await, ["share.mailed"]);
    assert_eq!(server.mail.mails().len(), 1);
}
