use mail_parser::{MessageParser, MimeHeaders};
use serde_json::{Value, json};

use super::{assert_says, rename, sam};
use crate::support::smtp::ReceivedMail;
use crate::support::{Owner, Server, text, until};

async fn mail_to(server: &Server, address: &str) -> ReceivedMail {
    until("the mail comes", async || server.mail.mails().into_iter().find(|mail| mail.to == [address])).await
}

/// Mails a link to a new address.
async fn send(server: &Server, owner: &Owner, mut fields: Value) -> ReceivedMail {
    let address = format!("buyer{}@example.org", server.mail.mails().len());
    fields["recipients"] = json!(address);
    owner.post("/v1/shares/send", fields).await.expect(201);
    mail_to(server, &address).await
}

#[tokio::test]
async fn mail_to_recipients_has_the_senders_language_name_logo_and_colour() {
    let server = Server::start_with(&[("MAIL_FROM", "Files <files@acme.test>")]).await;
    let owner = sam(&server).await;
    let file = owner.upload("offer.txt", vec![b'a'; 1_500]).await;
    let share = json!({ "file_id": file, "expires_at": "2099-03-02T17:00:00Z" });

    let german = send(&server, &owner, json!({ "share": share, "language": "Deutsch" })).await;
    assert_eq!(german.subject, "Sam Seller hat offer.txt mit Ihnen geteilt");
    assert_eq!(german.from_name, "Sam Seller über Acme");
    assert_eq!(
        [german.header("Content-Language"), german.header("Reply-To")],
        [Some("de"), Some(&*owner.email)]
    );
    for part in [&german.text, &german.html] {
        assert_says(part, &["Link öffnen", "1,5 kB", "2. März 2099, 18:00 CET", "KI-Modell"]);
    }
    assert_says(
        &german.html,
        &["lang=\"de\"", "background:#ffff00;color:#000000", "width=\"120\" height=\"40\""],
    );
    // The WebP logo travels with the mail, as a PNG.
    let parsed = MessageParser::new().parse(&german.raw).unwrap();
    let logo = parsed.parts.iter().find(|part| part.content_id().is_some()).unwrap();
    let picture = image::load_from_memory_with_format(logo.contents(), image::ImageFormat::Png).unwrap();
    assert_eq!((picture.width(), picture.height()), (240, 80));
    assert_says(&german.html, &[&format!("src=\"cid:{}\"", logo.content_id().unwrap())]);
    assert_eq!(german.html.matches("src=").count(), 1);

    let english = send(&server, &owner, json!({ "share": share })).await;
    assert_eq!(english.header("From"), Some("\"Sam Seller via Acme\" <files@acme.test>"));
    assert!(english.header("Content-Language") == Some("en") && !english.text.contains("model"));
    let unknown = json!({ "recipients": "a@example.org", "share": share, "language": "Klingon" });
    assert_eq!(owner.post("/v1/shares/send", unknown).await.expect(422).json()["field"], "language");

    owner.patch("/v1/tenant", json!({ "language": "fr-CA" })).await.expect(200);
    assert_eq!(
        send(&server, &owner, json!({ "share": share })).await.subject,
        "Sam Seller a partagé offer.txt avec vous"
    );

    // A code is in the language of the browser that asks, and else in the link's.
    let locked = owner.share(json!({ "file_id": file, "require_email": true, "language": "es" })).await;
    for (browser, address, subject) in
        [("ja", "a@example.org", "が確認コードです"), ("it", "b@example.org", "es su código")]
    {
        server
            .visitor()
            .with("accept-language", browser)
            .open(&locked, json!({ "email": address }))
            .await
            .expect(202);
        let code = mail_to(&server, address).await;
        assert!(code.subject.ends_with(subject) && code.from_name.starts_with("Sam Seller"), "{}", code.raw);
        assert!(!code.raw.contains(&owner.email), "anybody can ask for a code");
    }

    owner.patch("/v1/tenant", json!({ "language": null, "name": "Acme <pay@bank.test>" })).await.expect(200);
    for (name, shown) in [
        ("Seller, \"Sam\" \\ (EU)\r\nBcc: x", "Seller, \"Sam\" \\ (EU) Bcc: x via Acme pay at bank.test"),
        ("=?utf-8?q?Boss?=", "=?utf-8?q?Boss?= via Acme pay at bank.test"),
        ("boss@bank.test", "Acme pay at bank.test"),
    ] {
        rename(&owner, name).await;
        let mail = send(&server, &owner, json!({ "share": share })).await;
        assert_eq!((mail.from_name.as_str(), mail.header("Bcc")), (shown, None));
        assert!(mail.header("From").unwrap().ends_with(" <files@acme.test>"));
    }

    // Somebody who has left is no longer named.
    let pat = server.colleague(&owner, "pat", "member").await;
    rename(&pat, "Pat Lee").await;
    let link = pat.share_file("a.txt", "a", json!({})).await;
    assert_says(&server.browser().get(&link.url).await.text(), &["Pat Lee via Acme"]);
    let id = text(&link.json["owner_id"]);
    owner.post(&format!("/v1/users/{id}/offboard"), json!({ "links": "revoke" })).await.expect(200);
    let page = server.browser().get(&link.url).await.expect(410).text();
    assert!(!page.contains("Pat Lee") && !page.contains(&pat.email), "{page}");
}
