//! How well the record knows a visitor, wherever it names one.

use serde_json::{Value, json};

use super::code_for;
use crate::support::hooks::HookSink;
use crate::support::{Client, Owner, Server, Share, text, until};

async fn send(owner: &Owner, to: &str, mut request: Value) -> Share {
    request["recipients"] = json!([to]);
    request["share"]["file_id"] = owner.upload("offer.txt", "the offer").await.into();
    owner.post("/v1/shares/send", request).await.expect(201).json()["data"][0].clone().into()
}

async fn download_as(guest: &Client, share: &Share, email: &str) {
    let opened = guest.open(share, json!({ "email": email })).await.expect(200).json();
    guest.get(&text(&opened["files"][0]["url"])).await.expect(200);
}

async fn prove(server: &Server, guest: &Client, share: &Share, email: &str) {
    guest.open(share, json!({ "email": email })).await.expect(202);
    let code = code_for(server, email, 0).await;
    let opened =
        guest.post(&format!("{}/verify", share.url), json!({ "code": code })).await.expect(200).json();
    guest.get(&text(&opened["files"][0]["url"])).await.expect(200);
}

fn known(visitor: &Value) -> Value {
    json!([visitor["identity"], visitor["email"], visitor["recipient"], visitor["forwarded"]])
}

async fn lines(owner: &Owner, url: &str) -> Vec<String> {
    owner.get(url).await.expect(200).text().lines().map(str::to_owned).collect()
}

/// The link's one download is told alike by every route, export and webhook. The owner's mail says `who`.
async fn expect_everywhere(
    server: &Server,
    owner: &Owner,
    hooks: &HookSink,
    share: &Share,
    wanted: Value,
    who: &str,
) {
    let filter = format!("share_id={}", share.id);
    let downloads = format!("{filter}&type=share.downloaded");
    let parse = |line: &String| serde_json::from_str::<Value>(line).unwrap();
    let exposure = owner.read(&format!("/v1/files/{}/exposure", text(&share.json["file_id"]))).await;
    let hook = until("the webhook comes", async || {
        hooks.received().iter().map(|hook| hook.json()).find(|hook| hook["data"]["share_id"] == share.id)
    })
    .await;
    let ocsf = parse(&lines(owner, &format!("/v1/audit/export?format=ocsf&{downloads}")).await[0]);
    let exported = parse(&lines(owner, &format!("/v1/audit/export?format=jsonl&{downloads}")).await[0]);
    for (place, visitor) in [
        ("sessions", &owner.sessions(share).await[0]),
        ("history", &owner.events(share, "share.downloaded").await[0]["personal"]["visitor"]),
        ("search", &owner.list(&format!("/v1/audit/events?{downloads}")).await[0]["personal"]["visitor"]),
        ("export", &exported["personal"]["visitor"]),
        ("sessions export", &parse(&lines(owner, &format!("/v1/audit/sessions/export?{filter}")).await[0])),
        ("ocsf", &ocsf["unmapped"]["personal"]["visitor"]),
        ("exposure", &exposure["links"][0]["visitors"][0]),
        ("webhook", &hook["data"]["personal"]["visitor"]),
    ] {
        assert_eq!(known(visitor), wanted, "{place}");
    }
    let proved = if wanted[0] == "verified" { &wanted[1] } else { &Value::Null };
    assert_eq!(&ocsf["actor"]["user"]["email_addr"], proved);
    let recipient = wanted[2].as_str().map(|email| format!("\"{email}\"")).unwrap_or_default();
    let cells = format!(",{},{recipient},{}", text(&wanted[0]), wanted[3]);
    for route in [format!("export?{downloads}"), format!("sessions/export?{filter}")] {
        let rows = lines(owner, &format!("/v1/audit/{route}&format=csv")).await;
        assert!(rows[0].ends_with(",identity,recipient,forwarded") && rows[1].ends_with(&cells), "{rows:?}");
    }
    let sentence = format!("{who} downloaded");
    until(&sentence, async || server.mail.mails().iter().any(|mail| mail.text.contains(&sentence))).await;
}

#[tokio::test]
async fn every_report_says_how_well_a_visitor_is_known() {
    let (server, hooks) = tokio::join!(Server::start(), HookSink::start());
    let owner = server.tenant("acme").await;
    owner
        .post("/v1/webhooks", json!({ "url": hooks.url(), "events": ["share.downloaded"] }))
        .await
        .expect(201);
    let expect =
        async |share, wanted, who| expect_everywhere(&server, &owner, &hooks, share, wanted, who).await;

    let open = owner.share_file("a.txt", "a", json!({})).await;
    server.visitor().at("203.0.113.7").download(&open).await.expect(200);
    expect(&open, json!(["anonymous", null, null, false]), "Someone at 203.0.113.7").await;

    let listed = owner.share_file("a.txt", "a", json!({ "allowed_emails": "@example.org" })).await;
    download_as(&server.visitor(), &listed, "ceo@example.org").await;
    expect(&listed, json!(["typed", "ceo@example.org", null, false]), "ceo@example.org (unconfirmed)").await;

    let kims = send(&owner, "kim@example.org", json!({})).await;
    server.visitor().download(&kims).await.expect(200);
    let wanted = json!(["recipient_link", null, "kim@example.org", false]);
    expect(&kims, wanted, "Someone with the link sent to kim@example.org").await;

    let lees = send(&owner, "lee@example.org", json!({ "share": { "require_email": true } })).await;
    prove(&server, &server.visitor(), &lees, "stranger@example.net").await;
    let wanted = json!(["verified", "stranger@example.net", "lee@example.org", true]);
    expect(&lees, wanted, "stranger@example.net (by a forwarded link)").await;
    assert_eq!(owner.events(&lees, "share.code_sent").await[0]["personal"]["visitor"]["identity"], "typed");
}

#[tokio::test]
async fn whoever_types_a_proved_address_is_not_taken_for_its_owner() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let fields = json!({ "require_email": true, "extras": { "comments": true } });
    let share = owner.share_file("a.txt", "a", fields).await;
    let (ceo, impostor, file) = (server.visitor(), server.visitor(), text(&share.json["file_id"]));
    prove(&server, &ceo, &share, "ceo@example.org").await;
    owner.change(&share, json!({ "require_email": false })).await;
    download_as(&impostor, &share, "ceo@example.org").await;
    download_as(&server.visitor().at("198.51.100.66"), &share, "ceo@example.org").await;
    for guest in [&ceo, &impostor] {
        guest
            .post(&format!("{}/files/{file}/comments", share.url), json!({ "text": "Approved." }))
            .await
            .expect(201);
    }

    let identities =
        |rows: &Value| rows.as_array().unwrap().iter().map(|row| text(&row["identity"])).collect::<Vec<_>>();
    let exposure = owner.read(&format!("/v1/files/{file}/exposure")).await;
    assert_eq!(identities(&exposure["links"][0]["visitors"]), ["typed", "typed", "verified"]);
    assert_eq!(
        identities(&owner.read(&format!("/v1/files/{file}/comments")).await["data"]),
        ["verified", "typed"]
    );

    owner.post("/v1/audit/erasures", json!({ "email": "ceo@example.org" })).await.expect(200);
    let sessions = Value::from(owner.sessions(&share).await);
    assert!(
        !sessions.to_string().contains("ceo@") && !sessions.to_string().contains("127.0.0.1"),
        "{sessions}"
    );
}

#[tokio::test]
async fn a_link_for_only_its_recipient_admits_nobody_else() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = send(&owner, "lee@example.org", json!({ "only_recipient": true })).await;
    assert_eq!([&share.json["only_recipient"], &share.json["require_email"]], [true, true]);
    let stranger = json!({ "email": "stranger@example.net" });
    server.visitor().open(&share, stranger.clone()).await.expect_code(403, "email_denied");
    prove(&server, &server.visitor(), &share, "lee@example.org").await;

    let blamed = |reply: crate::support::Reply| text(&reply.expect(422).json()["field"]);
    assert_eq!(blamed(owner.patch(&share.path, json!({ "require_email": false })).await), "require_email");
    let unmailed = json!({ "file_id": share.json["file_id"], "only_recipient": true });
    assert_eq!(blamed(owner.post("/v1/shares", unmailed).await), "only_recipient");

    let fields = json!({ "file_id": share.json["file_id"], "allowed_emails": "@example.net" });
    let at_odds = json!({ "recipients": "lee@example.org", "only_recipient": true, "share": fields });
    assert_eq!(blamed(owner.post("/v1/shares/send", at_odds).await), "allowed_emails");
    let mailed = "/v1/audit/events?email=lee@example.org&type=share.mailed";
    until("the search for Lee finds the mail", async || owner.list(mailed).await.len() == 1).await;

    owner.post("/v1/audit/erasures", json!({ "email": "lee@example.org" })).await.expect(200);
    assert!(text(&owner.read(&share.path).await["warnings"][0]).contains("opens for nobody"));
    server.visitor().open(&share, stranger).await.expect_code(403, "email_denied");
}

#[tokio::test]
async fn only_a_link_with_a_newer_rule_is_unreadable_to_the_first_release() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = send(&owner, "lee@example.org", json!({})).await;
    for (change, is_readable) in [
        (json!({ "max_views": 5 }), true),
        (json!({ "only_recipient": true }), false),
        (json!({ "only_recipient": false, "download_grace": 5 }), false),
        (json!({ "download_grace": 0 }), true),
    ] {
        owner.change(&share, change).await;
        let has_field =
            sqlx::query_scalar("SELECT state ? 'issued' FROM shares").fetch_one(server.database.pool());
        assert_eq!(has_field.await.ok(), Some(is_readable));
    }
}
