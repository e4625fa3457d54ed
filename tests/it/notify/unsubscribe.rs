//! One-click unsubscribe, as in RFC 8058.

use reqwest::Method;
use reqwest::multipart::Form;
use serde_json::json;

use super::{assert_says, hurry, settled, watched_link};
use crate::support::Server;
use crate::support::smtp::ReceivedMail;

const ONE_CLICK: (&str, &str) = ("List-Unsubscribe", "One-Click");

fn link_in(mail: &ReceivedMail) -> String {
    assert_eq!(mail.header("List-Unsubscribe-Post"), Some("List-Unsubscribe=One-Click"));
    let url = mail.header("List-Unsubscribe").unwrap().trim().trim_matches(['<', '>']);
    assert_says(&mail.text, &[url]);
    assert_says(&mail.html, &[url]);
    url.to_owned()
}

#[tokio::test]
async fn a_get_shows_a_button_and_a_post_stops_the_mail() {
    let server = Server::start_with(&[("PUBLIC_URL", "https://example.test/files/")]).await;
    let (owner, reader) = (server.tenant("acme").await, server.browser());
    let (share, other) = (watched_link(&owner, "a.txt").await, watched_link(&owner, "b.txt").await);
    server.visitor().get(&share.url).await.expect(200);
    let url = link_in(&server.mail.wait_for(1).await[0]);
    assert!(url.starts_with("https://example.test/files/unsubscribe/"), "{url}");

    let before = server.event_count().await;
    assert_says(&reader.get(&url).await.expect(200).text(), &["<form", "<button"]);
    reader.post_form(&format!("{url}A"), &[ONE_CLICK]).await.expect(404);
    assert_eq!(server.event_count().await, before);

    let multipart = reader.request(Method::POST, &url).multipart(Form::new().text(ONE_CLICK.0, ONE_CLICK.1));
    reader.send(multipart).await.expect(200);
    reader.post_form(&url, &[ONE_CLICK]).await.expect(200);
    assert_eq!(server.event_count().await, before + 1, "a repeat appends nothing");
    assert_eq!(owner.events(&share, "share.rules_set").await[0]["actor"]["kind"], "mail_reader");
    assert!(!reader.get(&url).await.expect(200).text().contains("<form"));
    server.visitor().get(&share.url).await.expect(200);
    settled(&server).await;
    assert_eq!(server.mail.mails().len(), 1);

    // The link's mail now goes to somebody else, whom the first reader cannot unsubscribe.
    owner.change(&share, json!({ "notify": { "download": true, "email": "desk@example.org" } })).await;
    reader.post_form(&url, &[ONE_CLICK]).await.expect(200);
    assert_eq!(owner.read(&share.path).await["notify"]["download"], true);

    owner.put("/v1/me/notices", json!({ "cadence": "daily" })).await.expect(200);
    server.visitor().get(&other.url).await.expect(200);
    hurry(&server).await;
    server.visitor().get(&other.url).await.expect(200);
    settled(&server).await;
    reader.post_form(&link_in(&server.mail.mails()[1]), &[ONE_CLICK]).await.expect(200);
    assert_eq!(owner.read("/v1/me").await["notices"]["cadence"], "off");
    hurry(&server).await;
    assert_eq!(server.mail.mails().len(), 2, "the digest that was gathering stays unsent");
}
