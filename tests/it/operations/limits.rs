use std::time::{Duration, Instant};

use futures_util::future::join_all;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use crate::support::{Client, Server};

/// Sends these bytes and no more, and returns all that comes back before the server hangs up.
async fn raw(server: &Server, request: String) -> String {
    let mut socket = TcpStream::connect(server.port.address()).await.unwrap();
    socket.write_all(request.as_bytes()).await.unwrap();
    let mut reply = Vec::new();
    let reading = tokio::time::timeout(Duration::from_secs(45), socket.read_to_end(&mut reply));
    let _ = reading.await.expect("the connection stays open");
    String::from_utf8_lossy(&reply).into_owned()
}

#[tokio::test]
async fn what_is_past_a_limit_is_refused_by_name_and_appends_nothing() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("a.txt", "a").await;
    let before = server.event_count().await;
    let addresses = |count| (0..count).map(|n| format!("p{n}@example.com")).collect::<Vec<_>>();
    for (field, value) in [
        ("allowed_emails", json!(addresses(1_001))),
        ("name", json!("n".repeat(256))),
        ("password", json!("p".repeat(1_025))),
        ("message", json!("m".repeat(100_000))),
    ] {
        let refused = owner.post("/v1/shares", json!({ "file_id": file, field: value })).await.expect(422);
        assert_eq!(refused.json()["field"], field);
    }
    owner.post("/v1/shares", json!({ "message": "m".repeat(1 << 20) })).await.expect_code(413, "too_large");
    let nested = format!("{{\"name\":{}{}}}", "[".repeat(50_000), "]".repeat(50_000));
    assert!(owner.post_bytes("/v1/shares", nested).await.expect(422).text().contains("nests"));
    owner.get("/v1/shares?limit=1001").await.expect(422);

    let head = format!("Host: a\r\nConnection: close\r\nAuthorization: Bearer {}\r\n", owner.key);
    for (request, status) in [
        (format!("GET /v1/shares HTTP/1.1\r\n{head}{}\r\n", "A: b\r\n".repeat(101)), 431),
        (format!("GET /v1/shares HTTP/1.1\r\n{head}A: {}\r\n\r\n", "b".repeat(600_000)), 431),
        (format!("GET /{} HTTP/1.1\r\n{head}\r\n", "a".repeat(70_000)), 414),
        (format!("POST /v1/files?name=a HTTP/1.1\r\n{head}Content-Length: {}\r\n\r\n", 65_u64 << 30), 413),
    ] {
        let reply = raw(&server, request).await;
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{status}: {reply}");
    }
    assert_eq!(server.event_count().await, before);
    owner.share(json!({ "file_id": file, "allowed_emails": addresses(1_000) })).await;
}

#[tokio::test]
async fn input_as_people_send_it_makes_the_same_share() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("a.txt", "a").await;
    let rules = |share: Value| {
        ["name", "kind", "max_views", "allowed_emails", "allowed_ips", "expires_at"]
            .map(|field| share[field].clone())
    };
    let clean = json!({
        "file_id": file, "name": "Größe", "expires_at": "2090-06-30", "kind": "view", "max_views": 5,
        "allowed_emails": ["ann@example.com", "bo@example.com", "@example.org"], "allowed_ips": ["203.0.113.0/24"],
    });
    let expected = rules(owner.share(clean).await.json);
    let pasted = json!({
        "file_id": file.to_uppercase(), "name": " Größe\u{a0}", "expires_at": "30 June 2090 ",
        "kind": " View", "max_views": 5.0,
        "allowed_emails": "\"Lee, Ann\" <Ann@Example.com>;\r\n BO@example.com , *@example.org;",
        "allowed_ips": " 203.0.113.9/24\n",
    });
    let marked = format!("\u{feff}{pasted:#}").replace('\n', "\r\n");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for body in [utf16(&marked), utf16(&pasted.to_string()), marked.into_bytes()] {
        assert_eq!(rules(owner.post_bytes("/v1/shares", body).await.expect(201).json()), expected);
    }
    assert_eq!(owner.list("/v1/shares?kind=VIEW+&status=Active").await.len(), 4);
    owner.post("/v1/shares", json!({ "file_id": file, "max_views": 5.5 })).await.expect(422);
    let legacy = owner.post_bytes("/v1/shares", *b"{\"name\": \"Gr\xf6\xdfe\"}").await.expect(400);
    assert!(legacy.text().contains("not UTF-8"));
}

#[tokio::test]
async fn slow_clients_are_dropped_and_meanwhile_floods_leave_other_tenants_served() {
    let server = Server::start().await;
    let (noisy, quiet) = (server.tenant("noisy").await, server.tenant("quiet").await);
    let slow_body = format!("Authorization: Bearer {}\r\nContent-Length: 9\r\n\r\n{{", noisy.key);
    let slow =
        ["", "GET /healthz HTTP/1.1\r\n", &format!("POST /v1/shares HTTP/1.1\r\nHost: a\r\n{slow_body}")];
    let slow = join_all(slow.map(|request| raw(&server, request.to_owned())));

    let direct = json!({ "delivery": "attachment", "password": "right" });
    let (guessed, wanted) =
        tokio::join!(noisy.share_file("a", "a", direct.clone()), quiet.share_file("b", "b", direct));
    let floods = async {
        let mut flood = JoinSet::new();
        for sender in 0..300 {
            let guesser = server.visitor().at(&format!("10.0.{}.{}", sender / 200, sender % 200));
            let (client, url) = match sender % 3 {
                0 => (guesser.with("x-share-password", "wrong"), guessed.url.clone()),
                _ => (Client::clone(&noisy), "/v1/shares".to_owned()),
            };
            flood.spawn(async move {
                loop {
                    client.get(&url).await;
                }
            });
        }
        let (started, mut served) = (Instant::now(), 0);
        while started.elapsed() < Duration::from_secs(4) || served < 3 {
            let visitor = server.visitor().at(&format!("10.1.0.{}", served % 200));
            visitor.with("x-share-password", "right").get(&wanted.url).await.expect(200);
            quiet.post("/v1/folders", json!({ "name": "c" })).await.expect(201);
            served += 1;
        }
        assert!(started.elapsed() < Duration::from_secs(20), "{served} rounds in {:?}", started.elapsed());
    };
    let (replies, ()) = tokio::join!(slow, floods);
    assert!(replies[2].starts_with("HTTP/1.1 400") && replies[2].contains("to arrive"), "{replies:?}");
}
