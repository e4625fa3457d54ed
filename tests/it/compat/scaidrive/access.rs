use serde_json::{Value, json};

use super::{Drive, access_url, enter, own_url, refused};
use crate::compat::common::*;
use crate::support::{Server, text, until};

const VERIFY: &str = "/api/v1/external/verify-email";

#[tokio::test]
async fn access_follows_the_error_table() {
    let server = Server::start().await;
    let drive = Drive::of(server.tenant("acme").await).await;
    let (owner, visitor) = (&drive.owner, server.visitor().at("203.0.113.7").with("user-agent", "curl/8"));
    let open = async |link: &Value, body: Value| visitor.post(&access_url(link), body).await;
    let info = async |link: &Value| visitor.get(&format!("{}/info", access_url(link))).await;

    let link = drive
        .link(json!({ "password": "pw", "custom_name": "Budget", "custom_message": "Hello", "max_views": 2 }))
        .await;
    let offer = json!({
        "link_type": "DOWNLOAD", "resource_type": "file", "resource_name": "Budget", "allow_preview": true,
        "show_download_button": true, "watermark_enabled": false,
    });
    let demands = json!({
        "password_required": true, "requires_email_verification": false, "custom_message": null,
        "expires_at": null,
    });
    assert_eq!(info(&link).await.expect(200).json(), with(offer.clone(), demands));
    for url in [text(&link["url"]), text(&link["short_url"]), format!("/s/{}", text(&link["token"]))] {
        assert!(server.browser().get(&url).await.expect(200).text().contains("password"));
    }
    refused(open(&link, json!({})).await, 401, "PASSWORD_REQUIRED");
    refused(open(&link, json!({ "password": "wrong" })).await, 401, "PASSWORD_INCORRECT");
    let access = open(&link, json!({ "password": "pw" })).await.expect(200).json();
    assert_eq!(
        access,
        with(
            offer,
            json!({
                "resource_id": drive.file["id"], "email_verified": false,
                "session_token": text(&access["session_token"]),
            })
        )
    );
    open(&json!({ "token": link["short_code"] }), json!({ "password": "pw" })).await.expect(200);
    refused(open(&link, json!({ "password": "pw" })).await, 429, "MAX_VIEWS");

    let sessions = owner.read(&format!("{}/sessions", own_url(&link))).await;
    assert_eq!(sessions["total"], 2);
    assert_has(
        &sessions["sessions"][0],
        json!({
            "ip_address": "203.0.113.7", "user_agent": "curl/8", "email": null, "view_count": 1,
            "download_count": 0,
        }),
    );
    assert_has(&owner.read(&own_url(&link)).await, json!({ "view_count": 2, "status": "active" }));

    let (capped, fenced) = (
        drive.link(json!({ "max_downloads": 1 })).await,
        drive.link(json!({ "allowed_ips": ["198.51.100.0/24"] })).await,
    );
    let (guest, contents) = enter(&server, &capped).await;
    assert_eq!(guest.get(&text(&contents["files"][0]["url"])).await.expect(200).text(), "the budget");
    assert_eq!(owner.read(&own_url(&capped)).await["download_count"], 1);
    visitor.at("198.51.100.9").post(&access_url(&fenced), json!({})).await.expect(200);
    let (revoked, expired) = (drive.link(json!({})).await, drive.link(json!({})).await);
    owner.delete(&own_url(&revoked)).await.expect(204);
    expire(owner, &native(&expired["id"])).await;
    owner.share_file("native.txt", "n", json!({ "slug": "made-natively" })).await;
    for (link, status, code) in [
        (json!({ "token": "unknown" }), 404, "NOT_FOUND"),
        (json!({ "token": "made-natively" }), 404, "NOT_FOUND"),
        (expired, 410, "EXPIRED"),
        (revoked, 410, "REVOKED"),
        (fenced, 403, "IP_DENIED"),
        (capped, 429, "MAX_DOWNLOADS"),
    ] {
        refused(open(&link, json!({})).await, status, code);
        refused(info(&link).await, status, code);
    }
}

#[tokio::test]
async fn an_address_is_proved_by_a_mailed_code() {
    let server = Server::start().await;
    let (drive, visitor) = (Drive::of(server.tenant("acme").await).await, server.visitor());
    let rules = json!({
        "require_email": true, "allowed_emails": ["pat@example.com"],
        "notify_on_download": true, "notification_email": "desk@example.com",
    });
    let link = drive.link(rules).await;
    assert_eq!(
        visitor.get(&format!("{}/info", access_url(&link))).await.json()["requires_email_verification"],
        true
    );
    for body in [json!({}), json!({ "email": "sam@example.com" })] {
        refused(visitor.post(&access_url(&link), body).await, 403, "EMAIL_DENIED");
    }
    let access =
        visitor.post(&access_url(&link), json!({ "email": "Pat@Example.com" })).await.expect(200).json();
    assert_eq!(access["email_verified"], false);
    let token = text(&access["session_token"]);
    let guest = server.visitor().with("authorization", format!("Bearer {token}"));
    let file_id = drive.owner.read(&native(&link["id"]).path).await["file_id"].clone();
    let bytes_url = format!("/s/{}/files/{}", text(&link["token"]), text(&file_id));
    guest.get(&bytes_url).await.expect(401);

    let mail_to = async |address: &str| {
        until("the mail comes", async || server.mail.mails().into_iter().find(|mail| mail.to == [address]))
            .await
    };
    let mail = mail_to("pat@example.com").await;
    let code = mail.text.split(|c: char| !c.is_ascii_digit()).find(|digits| digits.len() == 6).unwrap();
    refused(
        visitor.post(VERIFY, json!({ "session_token": token, "code": "12345" })).await,
        401,
        "CODE_INCORRECT",
    );
    refused(
        visitor.post(VERIFY, json!({ "session_token": "forged", "code": code })).await,
        401,
        "SESSION_REQUIRED",
    );
    let verified =
        visitor.post(VERIFY, json!({ "session_token": token, "code": code })).await.expect(200).json();
    assert_has(&verified, json!({ "email_verified": true, "session_token": token }));
    assert_eq!(guest.get(&bytes_url).await.expect(200).text(), "the budget");
    let sessions = drive.owner.read(&format!("{}/sessions", own_url(&link))).await;
    assert_has(
        &sessions["sessions"][0],
        json!({ "email": "pat@example.com", "view_count": 1, "download_count": 1 }),
    );
    assert!(mail_to("desk@example.com").await.text.contains("budget.txt"));
}

#[tokio::test]
async fn each_type_of_link_gives_what_it_says() {
    let server = Server::start().await;
    let drive = Drive::of(server.tenant("acme").await).await;
    let owner = &drive.owner;

    let viewer = drive.link(json!({ "link_type": "VIEW" })).await;
    let (guest, contents) = enter(&server, &viewer).await;
    let preview_url = text(&contents["files"][0]["preview_url"]);
    let bytes_url = preview_url.strip_suffix("/preview").unwrap();
    guest.get(&preview_url).await.expect(200);
    guest.get(bytes_url).await.expect_code(403, "download_disabled");
    let with_button =
        owner.patch(&own_url(&viewer), json!({ "show_download_button": true })).await.expect(200).json();
    assert_has(&with_button, json!({ "link_type": "VIEW", "show_download_button": true }));
    guest.get(bytes_url).await.expect(200);
    owner.patch(&own_url(&viewer), json!({ "show_download_button": false })).await.expect(200);
    guest.get(bytes_url).await.expect(403);

    let (guest, contents) = enter(&server, &drive.link(json!({ "allow_preview": false })).await).await;
    guest
        .get(&format!("{}/preview", text(&contents["files"][0]["url"])))
        .await
        .expect_code(403, "preview_disabled");
    let (guest, contents) =
        enter(&server, &drive.link(json!({ "resource_type": "share", "resource_id": drive.id })).await).await;
    assert!(guest.get(&text(&contents["zip_url"])).await.expect(200).text().contains("budget.txt"));

    let (inbox, later) = (drive.folder("Inbox").await, drive.folder("Later").await);
    let rules = json!({
        "link_type": "UPLOAD", "resource_type": "share", "resource_id": drive.id, "upload_folder_id": inbox["id"],
        "max_file_size": 5, "allowed_extensions": ["pdf"], "notify_on_upload": true,
    });
    let drop_box = drive.link(rules.clone()).await;
    assert_has(&drop_box, rules);
    let (guest, contents) = enter(&server, &drop_box).await;
    assert_eq!(contents["files"], json!([]));
    let upload_url = text(&contents["upload"]["url"]);
    guest.post_file(&upload_url, "a.txt", "small").await.expect(415);
    guest.post_file(&upload_url, "a.pdf", "too large").await.expect(413);
    guest.post_file(&upload_url, "first.pdf", "small").await.expect(201);
    owner.patch(&own_url(&drop_box), json!({ "upload_folder_id": later["id"] })).await.expect(200);
    guest.post_file(&upload_url, "second.pdf", "small").await.expect(201);
    for (folder, name) in [(&inbox, "first.pdf"), (&later, "second.pdf")] {
        let children = owner.read(&format!("/api/v1/folders/{}/children", text(&folder["id"]))).await;
        assert_eq!(each(&children["items"], "name"), json!([name]));
    }
    until("the owner hears of the upload", async || {
        server.mail.mails().iter().any(|mail| mail.text.contains("first.pdf"))
    })
    .await;
}

#[tokio::test]
async fn a_file_in_quarantine_is_not_served() {
    let mut server = Server::start().await;
    let drive = Drive::of(server.tenant("acme").await).await;
    let (guest, contents) = enter(&server, &drive.link(json!({})).await).await;
    let urls = ["url", "preview_url"].map(|key| text(&contents["files"][0][key]));
    assert_quarantined(&mut server, "the budget", &guest, &urls).await;
    drive.owner.get(&format!("/api/v1/files/{}/content", text(&drive.file["id"]))).await.expect(409);
}

#[tokio::test]
async fn info_keeps_the_message_of_a_locked_link_to_itself() {
    let server = Server::start().await;
    let drive = Drive::of(server.tenant("acme").await).await;
    for (mut fields, message) in [
        (json!({}), json!("We offer 4.2M")),
        (json!({ "password": "long enough" }), json!(null)),
        (json!({ "require_email": true }), json!(null)),
    ] {
        fields["custom_message"] = "We offer 4.2M".into();
        let info =
            server.visitor().get(&format!("{}/info", access_url(&drive.link(fields).await))).await.json();
        assert_eq!([&info["custom_message"], &info["resource_name"]], [&message, &json!("budget.txt")]);
    }
}
