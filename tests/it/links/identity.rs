//! Who a visitor is: their network address, and their email.

use serde_json::json;

use crate::support::{Server, text, until};

#[tokio::test]
async fn forwarded_addresses_count_only_as_far_as_proxies_are_trusted() {
    let mut server = Server::start_with(&[("TRUSTED_PROXIES", "127.0.0.1, 10.0.0.0/8")]).await;
    let owner = server.tenant("acme").await;
    let rules = json!({ "delivery": "attachment", "allowed_ips": ["203.0.113.7", "2001:db8:1::/48"] });
    let share = owner.share_file("a.txt", "a", rules).await;
    for (forwarded, status) in [
        ("203.0.113.7, 10.0.0.5", 200),
        ("203.0.113.7, 198.51.100.9", 403),
        ("::ffff:203.0.113.7", 200),
        ("[2001:DB8:1::9]:4711", 200),
        ("2001:db8:2::9", 403),
    ] {
        server.visitor().at(forwarded).get(&share.url).await.expect(status);
    }
    server.restart_with(&[("TRUSTED_PROXIES", "")]).await;
    server.visitor().at("203.0.113.7, 10.0.0.5").get(&share.url).await.expect_code(403, "ip_denied");

    for (name, addresses) in [
        ("share.downloaded", ["203.0.113.7", "203.0.113.7", "2001:db8:1::9"]),
        ("share.refused", ["198.51.100.9", "2001:db8:2::9", "127.0.0.1"]),
    ] {
        let events = owner.events(&share, name).await;
        assert_eq!(
            events.iter().map(|event| text(&event["personal"]["visitor"]["ip"])).collect::<Vec<_>>(),
            addresses
        );
    }
}

#[tokio::test]
async fn an_allow_list_knows_an_address_in_any_spelling() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner
        .share_file("a.txt", "a", json!({ "allowed_emails": ["pat@example.com", "@example.org"] }))
        .await;
    for (email, status) in [
        ("Pat@Example.COM", 200),
        ("pat@example.com", 200),
        ("x@EXAMPLE.org", 200),
        ("x@badexample.org", 403),
        ("", 401),
        ("pat", 422),
    ] {
        server.visitor().open(&share, json!({ "email": email })).await.expect(status);
    }
    let totals = &owner.read(&format!("{}/analytics", share.path)).await["totals"];
    assert_eq!([&totals["views"], &totals["visitors"]], [3, 2]);
}

#[tokio::test]
async fn a_mailed_code_proves_an_address_and_cannot_flood_it() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("a.txt", "a", json!({ "require_email": true, "notify": {} })).await;
    let (verify, file) =
        (format!("{}/verify", share.url), format!("{}/files/{}", share.url, text(&share.json["file_id"])));

    guest.open(&share, json!({ "email": "pat@example.com" })).await.expect(202);
    guest.get(&file).await.expect_code(401, "session_required");
    let mail = until("the code comes", async || server.mail.mails().pop()).await;
    assert!(
        mail.to == ["pat@example.com"] && !mail.text.contains("/s/") && !mail.html.contains("/s/"),
        "{mail:?}"
    );
    let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
    let code = mail.text.split(|c: char| !c.is_alphanumeric()).find(is_code).unwrap();

    server.visitor().post(&verify, json!({ "code": code })).await.expect_code(401, "session_required");
    guest.post(&verify, json!({ "code": "1" })).await.expect_code(401, "code_incorrect");
    assert_eq!(owner.counts(&share).await, (0, 0));
    guest.post(&verify, json!({ "code": format!(" {} {}\n", &code[..3], &code[3..]) })).await.expect(200);
    guest.get(&file).await.expect(200);
    assert_eq!(owner.sessions(&share).await[0]["email_verified"], true);

    let mut statuses = Vec::new();
    for n in 0..6 {
        let stranger = server.visitor().at(&format!("203.0.113.{n}"));
        statuses.push(stranger.open(&share, json!({ "email": format!("Pat+{n}@example.com") })).await.status);
    }
    assert_eq!(statuses, [202, 202, 202, 202, 202, 429]);
}

#[tokio::test]
async fn changed_terms_must_be_accepted_again() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("a.txt", "a", json!({ "terms": "Keep it to yourself." })).await;
    guest.open(&share, json!({})).await.expect_code(403, "terms_required");
    let shown = guest.get(&share.url).await.expect(200).json()["terms"].clone();
    assert_eq!(shown["sha256"], events::Digest::of(text(&shown["text"])).to_string());
    let accepted = json!({ "accept_terms": shown["sha256"] });
    let url = text(&guest.open(&share, accepted.clone()).await.expect(200).json()["files"][0]["url"]);
    assert_eq!(
        owner.events(&share, "share.viewed").await[0]["data"]["admission"]["terms_sha256"],
        shown["sha256"]
    );

    owner.change(&share, json!({ "terms": "Keep it to yourself, for ever." })).await;
    guest.get(&url).await.expect(401);
    guest.open(&share, accepted).await.expect_code(403, "terms_required");
}
