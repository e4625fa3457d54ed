//! Asking for access to a link that has run out.

use chrono::TimeDelta;
use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::notify::settled;
use crate::support::smtp::ReceivedMail;
use crate::support::{Client, Owner, Reply, Server, Share, text, until};

async fn ask(visitor: &Client, share: &Share, email: &str) -> Reply {
    let request = json!({ "email": email, "message": "<b>Please</b>\nBcc: x@example.net" });
    visitor.post(&format!("{}/ask", share.url), request).await
}

/// A link that allows one view, and has had it.
async fn spent(server: &Server, owner: &Owner, mut fields: Value) -> Share {
    (fields["max_views"], fields["notify"]) = (json!(1), json!({}));
    let share = owner.share_file("Offer.txt", "offer", fields.clone()).await;
    let credentials = json!({ "password": fields["password"] });
    server.visitor().open(&share, credentials).await.expect(200);
    share
}

/// The route of each, newest first.
async fn requests(owner: &Owner, share: &Share) -> Vec<String> {
    let all = owner.list(&format!("{}/access-requests", share.path)).await;
    all.iter().map(|request| format!("/v1/access-requests/{}", text(&request["id"]))).collect()
}

async fn mail_to(server: &Server, to: &str) -> ReceivedMail {
    until("the mail comes", async || server.mail.mails().into_iter().find(|mail| mail.to == [to])).await
}

#[tokio::test]
async fn only_a_link_that_has_run_out_offers_to_ask_and_a_grant_opens_it_as_the_policy_allows() {
    let server = Server::start().await;
    let (admin, guest, browser) = (server.tenant("acme").await, server.visitor(), server.browser());
    let sam = server.colleague(&admin, "sam", "member").await;
    let user = format!("/v1/users/{}", text(&sam.read("/v1/me").await["id"]));
    admin.patch(&user, json!({ "name": "Sam Seller" })).await.expect(200);
    let share = spent(&server, &sam, json!({ "expires_at": "+1 day", "slug": "offer" })).await;
    let locked = spent(&server, &sam, json!({ "password": "open sesame" })).await;

    let page = browser.get(&share.url).await.expect(410).text();
    assert!(page.contains("Sam Seller via acme") && page.contains("Ask for access"), "{page}");
    let page = browser.get(&locked.url).await.expect(410).text();
    assert!(page.contains("Ask for access") && !page.contains("Offer"), "{page}");
    browser.get(&format!("{}/ask?email=a@example.org", share.url)).await.expect(303);
    ask(&guest, &share, "nobody").await.expect_code(422, "invalid_field");
    let working = sam.share_file("a.txt", "a", json!({})).await;
    ask(&guest, &working, "pat@example.org").await.expect_code(409, "link_open");

    let mut closed = Vec::new();
    for (change, status, code) in [
        (json!({ "allow_access_requests": false }), 410, "expired"),
        (json!({ "allowed_ips": "192.0.2.0/24" }), 403, "ip_denied"),
        (json!({ "disabled": true }), 410, "disabled"),
        (json!({ "published": false }), 404, "not_found"),
        (json!({}), 410, "revoked"),
    ] {
        let link = sam.share_file("b.txt", "b", json!({ "expires_at": "+1 day" })).await;
        sam.change(&link, change).await;
        if code == "revoked" {
            sam.command(&link, "revoke").await;
        }
        closed.push((link, status, code));
    }
    server.advance(TimeDelta::days(2)).await;
    for (link, status, code) in &closed {
        let page = browser.get(&link.url).await.text();
        assert!(!page.contains("<form") && !page.contains("Sam"), "{code}: {page}");
        ask(&guest, link, "pat@example.org").await.expect_code(*status, code);
    }

    let german = guest.with("accept-language", "de");
    for _ in 0..2 {
        ask(&german, &share, "Pat <pat@example.org>").await.expect(202);
    }
    let [request] = &requests(&sam, &share).await[..] else { panic!("a repeat is no new request") };
    let visitor = &sam.events(&share, "share.access_requested").await[0]["personal"]["visitor"];
    assert_eq!(json!([visitor["email"], visitor["identity"]]), json!(["pat@example.org", "typed"]));
    let mail = mail_to(&server, &sam.email).await;
    assert_eq!((&*mail.subject, mail.header("Reply-To")), ("Someone asks for access to Offer.txt", None));
    assert!(
        mail.text.contains("pat@example.org (unconfirmed)") && mail.text.contains("> Bcc: x@example.net")
    );
    assert!(mail.text.contains(&request.replace("/v1", "/console")) && mail.html.contains("&lt;b&gt;Please"));

    admin.put("/v1/policy", json!({ "max_expiry_days": 3 })).await.expect(200);
    sam.change(&share, json!({ "disabled": false, "slug": "another", "expires_at": "+1 hour" })).await;
    settled(&server).await;
    server.advance(TimeDelta::hours(2)).await;
    let grant = format!("{request}/grant");
    for (fields, field) in [(json!({ "days": 30 }), "days"), (json!({ "downloads": 1 }), "downloads")] {
        assert_eq!(sam.post(&grant, fields).await.expect(422).json()["field"], field);
    }
    let granted = sam.post(&grant, json!({ "views": 2, "tell": true })).await.expect(200).json();
    let now = sam.read(&share.path).await;
    assert_eq!(json!([granted["status"], now["status"], now["max_views"]]), json!(["granted", "active", 3]));
    let end: events::Time = text(&now["expires_at"]).parse().unwrap();
    assert_eq!((end - server.now()).num_hours(), 71);
    sam.post(&format!("{request}/decline"), json!({})).await.expect_code(409, "already_answered");
    let answer = mail_to(&server, "pat@example.org").await;
    assert_eq!(answer.subject, "Der Link funktioniert wieder");
    // The URL that they knew is gone, and they are not told the new one.
    assert!(["/s/", "Please", "Offer"].iter().all(|piece| !answer.text.contains(piece)), "{}", answer.text);
}

#[tokio::test]
async fn requests_are_bounded_for_each_visitor_link_and_owner_on_all_nodes_together() {
    let server = Server::start().await;
    let (owner, second) = tokio::join!(server.tenant("acme"), server.second_node(&[]));
    let nodes = [server.visitor(), second.visitor()];
    let taken = async |share: &Share, count: usize, address: fn(usize) -> String| {
        let nodes = &nodes;
        let one = |n: usize| async move {
            ask(&nodes[n % 2].at(&address(n)), share, &format!("v{n}@example.org")).await.status
        };
        let statuses = join_all((0..count).map(one)).await;
        assert!(statuses.iter().all(|status| [202, 429].contains(status)), "{statuses:?}");
        statuses.iter().filter(|status| **status == 202).count()
    };
    let mut links = Vec::new();
    for _ in 0..3 {
        links.push(spent(&server, &owner, json!({})).await);
    }
    assert_eq!(taken(&links[0], 8, |n| format!("2001:db8::{n}")).await, 3);
    assert_eq!(taken(&links[1], 2, |n| format!("2001:db8::{n}")).await, 0);
    assert_eq!(taken(&links[1], 14, |n| format!("203.0.113.{n}")).await, 10);
    assert_eq!(taken(&links[2], 10, |n| format!("198.51.100.{n}")).await, 7);
    server.mail.wait_for(20).await;
    settled(&server).await;
    assert!(server.mail.mails().iter().all(|mail| mail.to == [owner.email.as_str()]));

    let before = server.event_count().await;
    let refused = ask(&nodes[0].at("192.0.2.1"), &links[0], "late@example.org").await.expect(429);
    assert!(refused.header("retry-after").parse::<u32>().unwrap() > 80_000);
    let sql = "SELECT count(*) FROM events WHERE seq >= $1 AND type LIKE 'share.%'";
    let since: i64 = sqlx::query_scalar(sql).bind(before).fetch_one(server.database.pool()).await.unwrap();
    assert_eq!(since, 0);
    server.advance(TimeDelta::hours(25)).await;
    ask(&nodes[0].at("192.0.2.1"), &links[0], "late@example.org").await.expect(202);
}
