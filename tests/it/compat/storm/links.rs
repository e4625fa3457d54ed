use reqwest::Method;
use serde_json::{Value, json};

use super::{SHARES, fails, link, try_link, upload};
use crate::compat::common::*;
use crate::support::clamd::MARKER;
use crate::support::{Server, text};

fn own_url(link: &Value) -> String {
    format!("{SHARES}{}/", text(&link["id"]))
}

fn download_url(link: &Value) -> String {
    format!("{}download/", text(&link["url"]))
}

#[tokio::test]
async fn an_owner_creates_lists_reads_and_revokes() {
    let server = Server::start().await;
    let (owner, stranger) = (server.tenant("acme").await, server.tenant("other").await);
    let colleague = server.colleague(&owner, "ann", "admin").await;
    upload(&owner, "documents/report.pdf", "%PDF-1.4").await;

    let full = link(&owner, json!({ "expiry_days": 30, "password": "pw", "custom_slug": "my-report" })).await;
    assert_keys(
        &full,
        "id owner file_path token custom_slug url has_password expiry_days expires_at created_at
         view_count download_count last_accessed_at is_active is_expired",
    );
    assert_has(
        &full,
        json!({
            "file_path": "documents/report.pdf", "custom_slug": "my-report", "url": "/api/v1/public/my-report/",
            "has_password": true, "expiry_days": 30, "view_count": 0, "download_count": 0, "last_accessed_at": null,
            "is_active": true, "is_expired": false,
            "owner": owner.read("/api/v1/auth/me/").await["user"]["id"].as_i64().unwrap(),
        }),
    );
    assert_ne!(text(&full["token"]).parse::<uuid::Uuid>().unwrap().to_string(), text(&full["id"]));
    assert_eq!(text(&full["created_at"]).len(), "2026-05-01T09:00:00.123456Z".len());

    let plain = link(&owner, json!({ "password": "", "custom_slug": "" })).await;
    let url = format!("/api/v1/public/{}/", text(&plain["token"]));
    assert_has(&plain, json!({ "expiry_days": 7, "has_password": false, "custom_slug": null, "url": url }));
    for (given, days) in [(json!(1), 1), (json!("3"), 3), (json!(7), 7), (json!(90), 90), (Value::Null, 7)] {
        let made = link(&owner, json!({ "expiry_days": given })).await;
        assert_eq!((&made["expiry_days"], days_ahead(&made["expires_at"])), (&json!(days), f64::from(days)));
    }
    assert_has(
        &link(&owner, json!({ "expiry_days": 0 })).await,
        json!({ "expiry_days": 0, "expires_at": null }),
    );
    let by_form =
        owner.post_form(SHARES, &[("file_path", "documents/report.pdf"), ("expiry_days", "3")]).await;
    assert_eq!(by_form.expect(201).json()["expiry_days"], 3);
    let parts =
        reqwest::multipart::Form::new().text("file_path", "documents/report.pdf").text("custom_slug", "abc");
    let newest = owner.send(owner.request(Method::POST, SHARES).multipart(parts)).await.expect(201).json();

    let before = server.event_count().await;
    for (field, value) in [
        ("custom_slug", json!("ab")),
        ("custom_slug", json!("a".repeat(65))),
        ("custom_slug", json!("under_score")),
        ("custom_slug", json!("my-report")),
        ("custom_slug", Value::Null),
        ("expiry_days", json!(2)),
        ("expiry_days", json!("soon")),
        ("password", json!("p".repeat(129))),
        ("password", Value::Null),
        ("file_path", Value::Null),
    ] {
        let body = fails(try_link(&owner, json!({ field: value })).await, 400, "VALIDATION_ERROR");
        assert!(body[field][0].is_string(), "{body}");
    }
    fails(owner.post_bytes(SHARES, "{").await, 400, "VALIDATION_ERROR");
    for path in ["nothing.pdf", "/documents/report.pdf"] {
        let body = fails(try_link(&owner, json!({ "file_path": path })).await, 404, "FILE_NOT_FOUND");
        assert_eq!(body["error"]["path"], path);
    }
    fails(try_link(&colleague, json!({})).await, 404, "FILE_NOT_FOUND");
    for nobody in [server.visitor(), server.visitor().with("authorization", "Bearer wrong")] {
        fails(try_link(&nobody, json!({})).await, 403, "FORBIDDEN");
        fails(nobody.get(SHARES).await, 403, "FORBIDDEN");
    }
    for other in [&colleague, &stranger] {
        assert_eq!(other.read(SHARES).await, json!([]));
        fails(other.get(&own_url(&full)).await, 404, "NOT_FOUND");
        fails(other.delete(&own_url(&full)).await, 404, "NOT_FOUND");
    }
    fails(owner.get("/api/v1/shares/no-id/").await, 404, "NOT_FOUND");
    assert_eq!(server.event_count().await, before);

    assert_eq!(owner.read(&own_url(&full)).await, full);
    for _ in 0..2 {
        let revoked = owner.delete(&own_url(&full)).await.expect(200).json();
        assert_eq!(revoked, json!({ "message": "Share link revoked", "id": full["id"] }));
    }
    expire(&owner, &native(&plain["id"])).await;
    let foreign = owner.share_file("native.txt", "n", json!({ "slug": "made-natively" })).await;
    let list = owner.read(SHARES).await;
    assert_eq!((list.as_array().unwrap().len(), &list[0]), (10, &newest));
    assert_has(&list[8], json!({ "id": plain["id"], "is_active": true, "is_expired": true }));
    assert_has(&list[9], json!({ "id": full["id"], "is_active": false, "is_expired": false }));
    fails(owner.get(&own_url(&foreign.json)).await, 404, "NOT_FOUND");
    for gone in [
        full,
        plain,
        json!({ "url": "/api/v1/public/unknown/" }),
        json!({ "url": "/api/v1/public/made-natively/" }),
    ] {
        fails(server.visitor().get(&text(&gone["url"])).await, 404, "SHARE_NOT_FOUND");
        fails(server.visitor().get(&download_url(&gone)).await, 404, "SHARE_NOT_FOUND");
    }
}

#[tokio::test]
async fn a_recipient_reads_the_info_and_downloads() {
    let server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    upload(&owner, "documents/report.pdf", "%PDF-1.4").await;
    let made = link(&owner, json!({ "password": "café", "custom_slug": "my-report" })).await;
    let (info_url, bytes_url) = (text(&made["url"]), download_url(&made));

    for url in [&info_url, &bytes_url] {
        fails(visitor.get(url).await, 401, "PASSWORD_REQUIRED");
        fails(visitor.get(&format!("{url}?password=caf%C3%A9")).await, 401, "PASSWORD_REQUIRED");
        fails(visitor.with("x-share-password", "cafe").get(url).await, 401, "INVALID_PASSWORD");
    }
    let visitor = visitor.with("x-share-password", "café");
    let info = json!({
        "name": "report.pdf", "size": 8, "content_type": "application/pdf", "requires_password": false,
        "download_url": bytes_url,
    });
    assert_eq!(visitor.get(&info_url).await.expect(200).json(), info);
    let by_token = format!("/api/v1/public/{}/", text(&made["token"]));
    assert_eq!(
        visitor.get(&by_token).await.expect(200).json()["download_url"],
        format!("{by_token}download/")
    );
    visitor.head(&info_url).await.expect(200);
    assert_has(&owner.read(&own_url(&made)).await, json!({ "view_count": 2, "download_count": 0 }));

    for _ in 0..3 {
        let file = visitor.get(&bytes_url).await.expect(200);
        let headers = (file.header("content-type"), file.header("content-disposition"));
        assert_eq!(
            (headers, file.text().as_str()),
            (("application/pdf", "attachment; filename=\"report.pdf\""), "%PDF-1.4")
        );
        assert_eq!(file.header("access-control-allow-origin"), "*");
        assert!(file.header("access-control-expose-headers").contains("Content-Disposition"));
    }
    let counted = owner.read(&own_url(&made)).await;
    assert_has(&counted, json!({ "view_count": 2, "download_count": 3 }));
    assert_eq!(days_ahead(&counted["last_accessed_at"]), 0.0);

    let browser = visitor
        .with("access-control-request-method", "GET")
        .with("access-control-request-headers", "x-share-password");
    let preflight = browser.send(browser.request(Method::OPTIONS, &bytes_url)).await.expect(204);
    assert_eq!(
        (
            preflight.header("access-control-allow-headers"),
            preflight.header("access-control-allow-credentials")
        ),
        ("x-share-password", "")
    );
    assert_eq!(visitor.get("/api/v1/public/my-report").await.expect(301).header("location"), info_url);
    fails(visitor.with("authorization", "Bearer wrong").get(&info_url).await, 403, "FORBIDDEN");

    upload(&owner, "documents/report.pdf", "%PDF-2.0").await;
    assert_eq!(visitor.get(&bytes_url).await.text(), "%PDF-2.0");
    let directory = link(&owner, json!({ "file_path": "documents" })).await;
    assert_eq!(
        visitor.get(&download_url(&directory)).await.expect(200).header("content-type"),
        "application/zip"
    );
    owner.delete("/api/v1/files/documents/report.pdf/delete/").await.expect(200);
    fails(visitor.get(&bytes_url).await, 404, "FILE_NOT_FOUND");
    assert_eq!(owner.read(&own_url(&made)).await["file_path"], "documents/report.pdf");
}

#[tokio::test]
async fn limits_are_per_address_and_per_user() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    upload(&owner, "documents/report.pdf", "%PDF-1.4").await;
    let made = link(&owner, json!({})).await;
    let (visitor, neighbour) = (server.visitor().at("203.0.113.1"), server.visitor().at("203.0.113.2"));
    for (allowed, url) in [(60, text(&made["url"])), (30, download_url(&made))] {
        fails(assert_limit(allowed, 60, async || visitor.get(&url).await).await, 429, "RATE_LIMITED");
        neighbour.get(&url).await.expect(200);
    }
    assert_eq!(owner.counts(&native(&made["id"])).await, (61, 31));

    let ann = server.colleague(&owner, "ann", "member").await;
    assert_limit(100, 3_600, async || ann.post_bytes("/api/v1/files/a/upload/", "").await).await;
    assert_limit(500, 3_600, async || ann.get("/api/v1/files/a/download/").await).await;
    assert_limit(1_000 - 602, 3_600, async || ann.get("/api/v1/shares/no-id/").await).await;
    owner.get(SHARES).await.expect(200);
}

#[tokio::test]
async fn the_core_records_it_and_binds_it() {
    let server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor().at("203.0.113.7"));
    upload(&owner, "documents/report.pdf", "%PDF-1.4").await;
    let made = link(&owner, json!({})).await;
    let (share, info_url, bytes_url) = (native(&made["id"]), text(&made["url"]), download_url(&made));
    visitor.get(&bytes_url).await.expect(200);
    assert_accounted_for(&server, &owner, &share, "share.downloaded", "203.0.113.7", "report.pdf").await;
    assert_eq!(owner.list("/v1/shares?origin=storm").await[0]["id"], made["id"]);

    for (rule, undo, status, code) in [
        (json!({ "allowed_ips": "198.51.100.0/24" }), json!({ "allowed_ips": null }), 403, "FORBIDDEN"),
        (json!({ "require_email": true }), json!({ "require_email": false }), 403, "FORBIDDEN"),
        (json!({ "kind": "view" }), json!({ "kind": "download" }), 403, "DOWNLOAD_DISABLED"),
        (json!({ "max_downloads": 1 }), json!({ "max_downloads": null }), 404, "SHARE_NOT_FOUND"),
        (json!({ "published": false }), json!({ "published": true }), 404, "SHARE_NOT_FOUND"),
    ] {
        owner.change(&share, rule).await;
        fails(visitor.get(&bytes_url).await, status, code);
        owner.change(&share, undo).await;
        visitor.get(&info_url).await.expect(200);
    }

    let policy = json!({ "max_expiry_days": 3, "require": "password", "blocked_extensions": "exe" });
    owner.put("/v1/policy", policy).await.expect(200);
    assert!(fails(try_link(&owner, json!({})).await, 400, "VALIDATION_ERROR")["password"].is_array());
    assert!(
        fails(try_link(&owner, json!({ "password": "pw", "expiry_days": 7 })).await, 400, "VALIDATION_ERROR")
            ["expiry_days"]
            .is_array()
    );
    fails(
        try_link(&owner, json!({ "password": "pw", "expiry_days": 0 })).await,
        400,
        "UNLIMITED_NOT_ALLOWED",
    );
    assert_eq!(link(&owner, json!({ "password": "pw" })).await["expiry_days"], 3);
    fails(owner.post_file("/api/v1/files/a.exe/upload/", "a", "MZ").await, 400, "VALIDATION_ERROR");
    owner.put("/v1/policy", json!({ "allow_direct_links": false })).await.expect(200);
    assert!(
        text(&fails(try_link(&owner, json!({})).await, 400, "VALIDATION_ERROR")["detail"])
            .contains("direct links")
    );
}

#[tokio::test]
async fn a_file_in_quarantine_is_not_served() {
    let mut server = Server::start().await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    upload(&owner, "documents/report.pdf", MARKER).await;
    // The limit of 30 downloads a minute would end the wait for the verdict.
    server.restart_with(&[("RATE_LIMITS", "off")]).await;
    let url = download_url(&link(&owner, json!({})).await);
    assert_quarantined(&mut server, MARKER, &visitor, std::slice::from_ref(&url)).await;
    fails(visitor.get(&url).await, 403, "QUARANTINED");
    fails(owner.get("/api/v1/files/documents/report.pdf/download/").await, 409, "QUARANTINED");
}
