//! A short life of one tenant, in which every type of event happens.

use chrono::TimeDelta;
use image::ImageFormat;
use reqwest::Method;
use serde_json::{Value, json};

use crate::audit::age_the_log;
use crate::operations::{files_in, pattern};
use crate::rendering::fixtures::flag;
use crate::support::bounce;
use crate::support::clamd::Clamd;
use crate::support::documents::heic;
use crate::support::hooks::HookSink;
use crate::support::oidc::Provider;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::smtp::ReceivedMail;
use crate::support::{Client, Owner, Server, Share, real_now, text, until};

pub const PASSWORD: &str = "café-密码";
pub const CONTENT: &str = "The second version.\n";
const PICTURE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"></svg>"#;

/// Returns the admin, and a direct link that stays open.
pub async fn tell(server: &mut Server) -> (Owner, Share) {
    let admin = server.tenant("acme").await;
    long_ago(server, &admin).await;
    let share = files_and_links(server, &admin).await;
    visits(server, &admin).await;
    people(server, &admin).await;
    announcements(server, &admin).await;
    documents(&admin).await;
    administration(server, &admin, &share).await;

    // The scanner finds the files that were stored without one, and the clean-up takes the large one away.
    let clamd = Clamd::start().await;
    server.restart_with(&[("CLAMD", &clamd.tcp_url()), ("KEEP_DELETED", "0")]).await;
    let file = format!("/v1/files/{}", text(&share.json["file_id"]));
    until("the file is scanned", async || admin.read(&file).await["scan_status"] == "clean").await;
    let is_small = |file: &std::path::PathBuf| file.metadata().is_ok_and(|file| file.len() < 1_000);
    until("the large file is gone", async || {
        files_in(&server.data.path().join("files")).iter().all(is_small)
    })
    .await;
    logged(&admin, "share.expiring").await;
    (admin, share)
}

/// Sends a request such as `"POST /v1/keys"` that must succeed. Returns its reply, if that is JSON.
async fn call(client: &Client, request: impl AsRef<str>, body: Value) -> Value {
    let (method, route) = request.as_ref().split_once(' ').unwrap();
    let body = if body.is_null() { String::new() } else { body.to_string() };
    let sent = client.request(method.parse().unwrap(), route).header("content-type", "application/json");
    let reply = client.send(sent.body(body)).await;
    assert!(reply.status < 300, "{method} {route}: {}", reply.text());
    serde_json::from_slice(&reply.body).unwrap_or_default()
}

/// Returns the route of what was made.
async fn make(client: &Client, route: &str, body: Value) -> String {
    format!("{route}/{}", text(&call(client, format!("POST {route}"), body).await["id"]))
}

async fn logged(admin: &Owner, name: &str) {
    until(name, async || !admin.list(&format!("/v1/audit/events?type={name}")).await.is_empty()).await;
}

async fn long_ago(server: &mut Server, admin: &Owner) {
    let share = admin.share_file("old.txt", "old", json!({ "notify": {} })).await;
    server.visitor().at("203.0.113.1").download(&share).await.expect(200);
    age_the_log(server, 40).await;
    call(admin, "PATCH /v1/audit/settings", json!({ "retention_days": 30 })).await;
    server.restart().await;
    logged(admin, "audit.retention_applied").await;
    call(admin, "PATCH /v1/audit/settings", json!({ "retention_days": null, "checkpoint_seconds": 86_400 }))
        .await;
}

async fn files_and_links(server: &Server, admin: &Owner) -> Share {
    let (folder, id) = (admin.folder("Pläne", None).await, admin.upload("draft.txt", "The first.\n").await);
    let file = format!("/v1/files/{id}");
    call(admin, format!("PATCH {file}"), json!({ "name": "報告書.txt", "folder_id": folder })).await;
    call(admin, format!("PATCH /v1/folders/{folder}"), json!({ "name": "Reports", "description": "All" }))
        .await;
    admin.post_bytes(&format!("{file}/versions"), CONTENT).await.expect(201);
    admin.get(&format!("{file}/content")).await.expect(200);
    call(admin, format!("PATCH {file}/details"), json!({ "description": "Quarterly" })).await;
    let comment = make(admin, &format!("{file}/comments"), json!({ "text": "Done." })).await;
    call(admin, format!("DELETE {comment}"), Value::Null).await;

    call(admin, format!("DELETE /v1/folders/{folder}"), Value::Null).await;
    call(admin, format!("POST /v1/trash/{folder}/restore"), Value::Null).await;
    call(admin, format!("POST /v1/files/{}/purge", admin.upload("slip.txt", "slip").await), Value::Null)
        .await;

    let collection = make(admin, "/v1/collections", json!({ "name": "Best" })).await;
    call(admin, format!("PATCH {collection}"), json!({ "name": "Better" })).await;
    for method in ["PUT", "DELETE"] {
        call(admin, format!("{method} {collection}/files/{id}"), Value::Null).await;
    }
    call(admin, format!("DELETE {collection}"), Value::Null).await;

    let other =
        admin.share(json!({ "file_id": id, "slug": "report", "allowed_ips": "203.0.113.0/24" })).await;
    admin.change(&other, json!({ "message": "For you" })).await;
    for command in ["unpublish", "publish", "disable", "enable", "revoke"] {
        admin.command(&other, command).await;
    }
    let in_a_day = real_now() + TimeDelta::days(1) + TimeDelta::seconds(3);
    admin.share(json!({ "file_id": id, "expires_at": in_a_day, "notify": { "expiry": true } })).await;
    call(
        admin,
        "POST /v1/shares/send",
        json!({ "share": { "file_id": id }, "recipients": "kim@example.org" }),
    )
    .await;
    logged(admin, "share.mailed").await;
    server.mail.refuse_with(550);
    call(
        admin,
        "POST /v1/shares/send",
        json!({ "share": { "file_id": id }, "recipients": "left@example.org" }),
    )
    .await;
    logged(admin, "share.mail_failed").await;
    server.mail.accept();
    call(
        admin,
        "POST /v1/shares/send",
        json!({ "share": { "file_id": id }, "recipients": "gone@example.org" }),
    )
    .await;
    let is_theirs = |mail: &ReceivedMail| mail.to == ["gone@example.org"];
    let mail = until("the link is mailed", async || server.mail.mails().into_iter().find(is_theirs)).await;
    bounce::post(&server.visitor(), bounce::unknown_user(&mail)).await.expect(200);

    let personal = json!({ "file_id": id, "only_recipient": true, "download_grace": 120 });
    call(admin, "POST /v1/shares/send", json!({ "share": personal, "recipients": "max@example.org" })).await;

    let share = admin.share(json!({ "file_id": id, "delivery": "attachment", "password": PASSWORD })).await;
    server.visitor().with("x-share-password", PASSWORD).get(&share.url).await.expect(200);
    share
}

async fn documents(admin: &Owner) {
    let folder = admin.folder("Photos", None).await;
    let photo =
        admin.upload_into(&folder, "flag.heic", heic(&[], &[("flag.png", flag(ImageFormat::Png))])).await;
    admin.share(json!({ "folder_id": folder, "kind": "view" })).await;
    logged(admin, "file.converted").await;
    call(admin, format!("POST /v1/files/{photo}/purge"), Value::Null).await;
    admin.upload_into(&folder, "film.mp4", [0; 64]).await;
    logged(admin, "share.warned").await;
}

async fn visits(server: &Server, admin: &Owner) {
    let guest = server.visitor().at("2001:db8::7");
    let fields = json!({ "require_email": true, "max_downloads": 1, "terms": "Be kind.", "extras": { "comments": true } });
    let share = admin.share_file("notes.txt", "Some notes.\n", fields).await;
    guest.get(&share.url).await;
    let terms = events::Digest::of("Be kind.");
    guest.open(&share, json!({ "email": "pat@example.org", "accept_terms": terms })).await.expect(202);
    let mail = until("the code arrives", async || {
        server.mail.mails().into_iter().find(|mail| mail.to == ["pat@example.org"])
    });
    let mail = mail.await.text;
    let code = mail.split_whitespace().find(|word| word.len() == 6 && word.parse::<u32>().is_ok()).unwrap();
    let (verify, wrong) =
        (format!("{}/verify", share.url), if code == "000000" { "111111" } else { "000000" });
    guest.post(&verify, json!({ "code": wrong })).await.expect(401);
    let file = guest.post(&verify, json!({ "code": code })).await.expect(200).json()["files"][0].clone();
    let reader = text(&file["url"]);
    guest.get(&format!("{reader}/pages/1")).await.expect(200);
    guest.post(&format!("{reader}/search"), json!({ "query": "notes" })).await.expect(200);
    let seen = json!({ "version": events::Digest::of("Some notes.\n"), "pages": [{ "page": 1, "milliseconds": 5 }] });
    guest.post(&format!("{reader}/reading"), seen).await.expect(204);
    guest.get(&text(&file["preview_url"])).await.expect(200);
    call(&guest, format!("POST {}/comments", text(&file["url"])), json!({ "text": "Thanks!" })).await;
    guest.get(&text(&file["url"])).await.expect(200);
    guest.with("range", "bytes=1-").get(&text(&file["url"])).await.expect(206);
    server.visitor().open(&share, json!({})).await.expect(410);
    for (email, answer) in [("ann@example.org", "decline"), ("bo@example.org", "grant")] {
        call(&guest, format!("POST {}/ask", share.url), json!({ "email": email, "message": "Once more?" }))
            .await;
        let id = text(&admin.list(&format!("{}/access-requests", share.path)).await[0]["id"]);
        call(admin, format!("POST /v1/access-requests/{id}/{answer}"), json!({})).await;
    }

    let folder = admin.folder("Inbox", None).await;
    let drop_box = admin.share(json!({ "folder_id": folder, "kind": "upload" })).await;
    server
        .visitor()
        .at("203.0.113.9")
        .post_file(&format!("{}/files", drop_box.url), "cv.txt", "cv")
        .await
        .expect(201);
    let large = admin.upload_into(&folder, "large.bin", pattern(24 << 20)).await;
    let large = admin.share(json!({ "file_id": large, "delivery": "attachment" })).await;
    drop(guest.request(Method::GET, &large.url).send().await.unwrap());
    logged(admin, "share.transfer_cut").await;
    guest.get(&large.url).await.expect(200);
    logged(admin, "share.transfer_finished").await;
    make_folder_as_visitor(&server.visitor().at("203.0.113.9"), admin, &folder).await;
    call(admin, format!("DELETE /v1/folders/{folder}"), Value::Null).await;
    call(admin, "POST /v1/audit/erasures", json!({ "ip": "203.0.113.9" })).await;
}

async fn make_folder_as_visitor(guest: &Client, admin: &Owner, folder: &str) {
    let number = admin.read(&format!("/v1/folders/{folder}")).await["number"].take();
    let fields = json!({ "file_id": number, "email": false, "permissions": { "upload": true } });
    let url = call(admin, "POST /api/share", fields).await["url"].take();
    let login = json!({ "url": url, "username": false, "password": null, "deviceId": "laptop" });
    let token = text(&call(guest, "POST /api/authtoken", login).await["token"]);
    let guest = guest.with("authorization", format!("Bearer {token}"));
    call(&guest, "POST /api/file", json!({ "name": "Scans/id.png", "type": "other" })).await;
}

async fn people(server: &Server, admin: &Owner) {
    let anybody = server.visitor();
    anybody.post("/v1/sign-in", json!({ "email": admin.email, "password": "a wrong one" })).await.expect(401);
    let sign_in =
        call(&anybody, "POST /v1/sign-in", json!({ "email": admin.email, "password": ADMIN_PASSWORD })).await;
    call(&Owner::new(&server.url, "", "", &text(&sign_in["token"])), "POST /v1/sign-out", Value::Null).await;
    call(&anybody, "POST /v1/password-resets", json!({ "email": admin.email })).await;
    call(admin, "POST /v1/invitations", json!({ "email": "new@acme.example.com" })).await;
    call(admin, "PUT /v1/me/notices", json!({ "cadence": "daily" })).await;

    let ann = server.colleague(admin, "ann", "member").await;
    ann.share(json!({ "folder_id": ann.folder("Ann's", None).await })).await;
    ann.upload("ann.txt", "Ann's").await;
    let url = text(&ann.read("/api/files").await["files"][1]["download"]);
    anybody.at("198.51.100.4").get(&url).await.expect(200);
    ann.get(&format!("/v1/files/{}/content", admin.upload("board.txt", "Not Ann's").await)).await.expect(404);
    let provider = Provider::start(&[admin]).await;
    call(admin, "PUT /v1/sso", provider.fields(json!({}))).await;
    let browser = server.browser();
    let departure = browser.get("/console/sso/acme").await.expect(303);
    let back =
        provider.authorize(departure.header("location"), &[("sub", "ann"), ("email", &ann.email)]).await;
    browser.get(&back).await.expect(303);
    call(admin, "DELETE /v1/sso", Value::Null).await;

    let (user, heir) =
        (format!("/v1/users/{}", text(&ann.read("/v1/me").await["id"])), admin.read("/v1/me").await);
    call(admin, format!("DELETE {user}/identity"), Value::Null).await;
    call(admin, format!("POST {user}/offboard"), json!({ "links": "transfer", "to": heir["id"] })).await;
    call(admin, format!("POST {user}/reactivate"), Value::Null).await;
    call(admin, format!("PATCH {user}"), json!({ "name": "Ann Lee", "role": "auditor" })).await;

    let (bo, endpoint) = (server.colleague(admin, "bo", "admin").await, HookSink::start().await);
    make(&bo, "/v1/users", json!({ "email": "added@acme.example.com" })).await;
    make(&bo, "/v1/keys", json!({ "name": "Reports", "scopes": ["reports:read", "audit:read"] })).await;
    let webhook =
        make(&bo, "/v1/webhooks", json!({ "url": endpoint.url(), "events": ["user.role_set"] })).await;
    call(
        admin,
        format!("PATCH /v1/users/{}", text(&bo.read("/v1/me").await["id"])),
        json!({ "role": "member" }),
    )
    .await;
    call(admin, format!("PATCH {webhook}"), json!({ "reviewed": true })).await;
    call(admin, format!("POST {webhook}/test"), Value::Null).await;
    let sent = format!("{webhook}/deliveries?status=sent");
    let delivery = until("the webhook is called", async || admin.list(&sent).await.pop()).await;
    call(admin, format!("POST {webhook}/deliveries/{}/redeliver", text(&delivery["id"])), Value::Null).await;
    call(admin, format!("DELETE {webhook}"), Value::Null).await;
}

/// Only ioGates' API causes these.
async fn announcements(server: &Server, admin: &Owner) {
    let login = json!({ "username": admin.email, "password": ADMIN_PASSWORD, "deviceId": "desk" });
    let token = text(&call(&server.visitor(), "POST /api/authtoken", login).await["token"]);
    let client = server.visitor().with("authorization", format!("Bearer {token}"));
    let announce =
        async |name| call(&client, "POST /api/file", json!({ "name": name, "type": "other" })).await;
    let (sent, withdrawn) = (announce("cut.txt").await, announce("never.txt").await);
    let name = text(&sent["upload_filename"]);
    client.tus_upload(&format!("/upload/tus/{token}"), &[("filename", &name)], "cut").await;
    call(&client, format!("DELETE /api/file/{}", withdrawn["id"]), Value::Null).await;
    let share = call(&client, "POST /api/share", json!({ "file_id": sent["id"], "email": false })).await;
    let other = admin.post_bytes("/v1/files?name=recut.txt", "recut").await.expect(201).json();
    let mailed = json!({ "file_id": other["number"], "email": true, "receiver": "lee@example.org" });
    call(&client, format!("PUT /api/share/{}", share["id"]), mailed).await;
}

async fn administration(server: &Server, admin: &Owner, share: &Share) {
    call(admin, "PATCH /v1/tenant", json!({ "name": "Acme & Söhne", "timezone": "Europe/Berlin" })).await;
    call(admin, "PATCH /v1/tenant", json!({ "colour": "teal", "language": "en" })).await;
    admin.send(admin.request(Method::PUT, "/v1/tenant/logo").body(PICTURE)).await.expect(200);
    admin
        .put("/v1/tenant/watermark", json!({ "text": "Draft {session}", "strength": "light" }))
        .await
        .expect(200);
    call(admin, "PUT /v1/policy", json!({ "blocked_extensions": ["exe"] })).await;
    server.cli(&["key", "create", "--tenant", "acme", "--user", &admin.email, "--api", "fluidcloud"]).await;
    server.cli(&["tenant", "quota", "acme", "--storage", "500GB"]).await;

    let endpoint = HookSink::start().await;
    let webhook =
        make(admin, "/v1/webhooks", json!({ "url": endpoint.url(), "events": ["share.revoked"] })).await;
    call(admin, format!("POST {webhook}/rotate-secret"), Value::Null).await;
    for change in
        [json!({ "events": ["share.viewed"] }), json!({ "disabled": true }), json!({ "disabled": false })]
    {
        call(admin, format!("PATCH {webhook}"), change).await;
    }
    call(admin, format!("DELETE {webhook}"), Value::Null).await;

    let hold = make(admin, "/v1/audit/holds", json!({ "share_id": share.id, "reason": "A dispute" })).await;
    admin.post("/v1/audit/erasures", json!({ "ip": "127.0.0.1" })).await.expect(409);
    call(admin, format!("DELETE {hold}"), Value::Null).await;
    call(admin, "GET /v1/audit/events?email=kim@example.org", Value::Null).await;
    call(admin, "GET /v1/audit/export?format=csv", Value::Null).await;
    call(admin, "POST /v1/audit/checkpoint", Value::Null).await;
}
