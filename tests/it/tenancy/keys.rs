//! The end of a key, and the key that reads only reports.

use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::{accept, key_of, mailed_token, signed_in, try_sign_in};
use crate::support::hooks::HookSink;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Owner, Server, text, until};

fn names(descendants: &Value) -> Vec<String> {
    descendants["keys"].as_array().unwrap().iter().map(|key| text(&key["name"])).collect()
}

#[tokio::test]
async fn revoking_a_key_lists_what_it_made_and_ends_that_if_asked() {
    let (server, hooks) = (Server::start().await, HookSink::start().await);
    let admin = server.tenant("acme").await;
    let (root, root_path) = key_of(&server, &admin, json!({ "name": "root" })).await;
    let (child, child_path) = key_of(&server, &root, json!({ "name": "child" })).await;
    let (grandchild, _) = key_of(&server, &child, json!({ "name": "grandchild" })).await;
    let (sibling, _) = key_of(&server, &admin, json!({ "name": "sibling" })).await;
    let invited =
        grandchild.post("/v1/invitations", json!({ "email": "kim@example.org" })).await.expect(201).json();
    let token = mailed_token(&server, 1, "kim@example.org", "invitation").await;
    let hook = child.post("/v1/webhooks", json!({ "url": hooks.url() })).await.expect(201).json();
    assert_eq!(names(&admin.read(&format!("{root_path}/descendants")).await), ["child", "grandchild"]);

    let left = admin.post(&format!("{child_path}/revoke"), json!({})).await.expect(200).json();
    assert_eq!((names(&left), &left["keys"][0]["revoked"]), (vec!["grandchild".to_owned()], &json!(false)));
    grandchild.get("/v1/me").await.expect(200);

    let ended =
        admin.post(&format!("{root_path}/revoke"), json!({ "descendants": true })).await.expect(200).json();
    assert_eq!((names(&ended), &ended["keys"][0]["revoked"]), (vec!["grandchild".to_owned()], &json!(true)));
    assert_eq!(
        [&ended["invited_user_ids"], &ended["webhook_ids"]],
        [&json!([invited["id"]]), &json!([hook["id"]])]
    );
    for (key, status) in [(&root, 401), (&child, 401), (&grandchild, 401), (&sibling, 200), (&admin, 200)] {
        key.get("/v1/me").await.expect(status);
    }
    accept(&server, &token).await.expect_code(409, "link_spent");
    assert_eq!(admin.list("/v1/webhooks").await[0]["needs_review"], true);
}

/// Sends half of a file, lets `meanwhile` happen, sends the rest, and returns the status line.
async fn upload_around(server: &Server, sender: &Owner, meanwhile: impl AsyncFnOnce()) -> String {
    let mut stream = tokio::net::TcpStream::connect(server.port.address()).await.unwrap();
    let head = format!(
        "POST /v1/files?name=late.txt HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer {}\r\n\
         expect: 100-continue\r\nconnection: close\r\ncontent-length: 4\r\n\r\n",
        sender.key
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    // The server asks for the body only once it has accepted the credential.
    let mut go_on = [0; 25];
    stream.read_exact(&mut go_on).await.unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(b"la").await.unwrap();
    meanwhile().await;
    stream.write_all(b"te").await.unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).await.unwrap();
    reply.lines().next().unwrap().to_owned()
}

#[tokio::test]
async fn a_request_under_way_ends_with_its_key_or_its_sign_in() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (key, path) = key_of(&server, &admin, json!({ "name": "stolen" })).await;
    let laptop = signed_in(&server, try_sign_in(&server.visitor(), &admin.email, ADMIN_PASSWORD).await);

    let revoke = async || drop(admin.delete(&path).await.expect(204));
    assert_eq!(upload_around(&server, &key, revoke).await, "HTTP/1.1 401 Unauthorized");
    let sign_out = async || drop(laptop.post("/v1/sign-out", json!({})).await.expect(204));
    assert_eq!(upload_around(&server, &laptop, sign_out).await, "HTTP/1.1 401 Unauthorized");
    assert!(admin.list("/v1/files").await.is_empty());
    assert_eq!(upload_around(&server, &admin, async || ()).await, "HTTP/1.1 201 Created");
}

#[tokio::test]
async fn a_key_for_reports_is_given_no_way_into_a_link_by_any_api() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (reader, _) = key_of(
        &server,
        &admin,
        json!({ "name": "a", "scopes": ["reports:read", "tenant:read", "account:write"] }),
    )
    .await;
    let native = admin.share_file("a.txt", "a", json!({ "slug": "the-slug" })).await;
    let file = admin.read(&format!("/v1/files/{}", text(&native.json["file_id"]))).await;
    server.visitor().download(&native).await.expect(200);
    admin
        .post(
            "/v1/shares/send",
            json!({ "recipients": "kim@example.org", "share": { "file_id": file["id"] } }),
        )
        .await
        .expect(201);

    admin.post_file("/api/v1/files/s.txt/upload/", "s.txt", "s").await.expect(201);
    let storm = admin.post("/api/v1/shares/", json!({ "file_path": "s.txt" })).await.expect(201).json();
    let drive = admin.read("/api/v1/users/me/shares").await["shares"][0]["id"].clone();
    let folder =
        admin.post("/api/v1/folders", json!({ "share_id": drive, "name": "a" })).await.expect(201).json();
    let fields = json!({ "resource_type": "folder", "resource_id": folder["id"], "share_id": drive, "link_type": "DOWNLOAD" });
    let scaidrive = admin.post("/api/v1/external/links", fields).await.expect(201).json();
    let iogates = admin.post("/api/share", json!({ "file_id": file["number"], "email": false })).await.json();
    let collection =
        text(&admin.post("/v1/collections", json!({ "name": "Set" })).await.expect(201).json()["id"]);
    let slink =
        admin.post(&format!("/api/collection/{collection}/share"), json!({})).await.expect(201).json();
    admin.put(&format!("/api/share/{}/publish", text(&slink["shareId"])), json!({})).await.expect(204);

    let links = admin.list("/v1/shares").await;
    let name = |link: &Value| text(&link["url"]).rsplit('/').next().unwrap().to_owned();
    // Slink serves a link to whoever knows the id of what it shares.
    let secrets: Vec<_> = links.iter().map(name).chain([collection]).collect();
    let seen = reader.list("/v1/shares").await;
    assert_eq!((links.len(), seen.len()), (6, 5));
    let mut routes = vec![
        "/v1/shares".to_owned(),
        "/v1/overview".to_owned(),
        "/api/v1/shares/".to_owned(),
        format!("/api/v1/shares/{}/", text(&storm["id"])),
        "/api/v1/external/links".to_owned(),
        format!("/api/v1/external/links/{}", text(&scaidrive["id"])),
        format!("/api/share/{}", iogates["id"]),
    ];
    for link in &seen {
        let reports = ["", "?as_of=2099-01-01", "/events", "/sessions", "/analytics", "/notices"];
        routes.extend(reports.map(|report| format!("/v1/shares/{}{report}", text(&link["id"]))));
    }
    let mut replies =
        vec![reader.post("/v1/policy/preview", json!({ "require": "password" })).await.expect(200)];
    for route in &routes {
        let reply = reader.get(route).await;
        assert_eq!(reply.status, 200, "{route}: {}", reply.text());
        replies.push(reply);
    }
    for reply in replies {
        assert_eq!(secrets.iter().find(|secret| reply.text().contains(*secret)), None, "{}", reply.text());
    }
    for closed in ["/api/shares", &format!("/v1/files/{}/content", text(&file["id"]))] {
        reader.get(closed).await.expect(403);
    }
    reader.post("/v1/keys", json!({ "name": "b", "scopes": ["shares:read"] })).await.expect(403);

    let (with_urls, _) =
        key_of(&server, &admin, json!({ "name": "c", "scopes": ["shares:read", "account:write"] })).await;
    assert_eq!(with_urls.read(&native.path).await["url"], native.url);
    key_of(&server, &with_urls, json!({ "name": "d", "scopes": ["reports:read"] })).await;
}

#[tokio::test]
async fn a_test_and_a_redelivery_of_a_webhook_are_on_the_record() {
    let (server, hooks) = (Server::start().await, HookSink::start().await);
    let admin = server.tenant("acme").await;
    let made = admin.post("/v1/webhooks", json!({ "url": hooks.url(), "events": ["folder.created"] })).await;
    let path = format!("/v1/webhooks/{}", text(&made.expect(201).json()["id"]));
    admin.post(&format!("{path}/test"), json!({})).await.expect(200);
    admin.folder("a", None).await;
    let sent = format!("{path}/deliveries?status=sent");
    let delivery = until("it is delivered", async || admin.list(&sent).await.pop()).await;
    hooks.answer_retry_after(503, "3600");
    admin
        .post(&format!("{path}/deliveries/{}/redeliver", text(&delivery["id"])), json!({}))
        .await
        .expect(202);
    let all = format!("{path}/redeliver");
    until("it waits", async || admin.post(&all, json!({})).await.expect(202).json()["count"] == 1).await;

    let created = super::logged(&server, "folder.created").await.remove(0);
    let again: Vec<_> = super::logged(&server, "webhook.redelivered")
        .await
        .iter()
        .map(|event| event["data"].clone())
        .collect();
    assert_eq!(
        again,
        [json!({ "event_seq": created["seq"], "count": 1 }), json!({ "event_seq": null, "count": 1 })]
    );
    let tests = super::logged(&server, "webhook.tested").await;
    assert_eq!((tests.len(), &tests[0]["actor"]["kind"]), (1, &json!("user")));
}
