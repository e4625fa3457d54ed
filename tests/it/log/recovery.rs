//! The log, the keys and the last checkpoints are all that must survive.

use std::collections::BTreeMap;

use chrono::SecondsFormat;
use serde_json::{Value, json};
use sqlx::AssertSqlSafe;

use crate::notify::settled;
use crate::operations::files_in;
use crate::operations::kept_backups::scenario;
use crate::support::hooks::HookSink;
use crate::support::{Owner, Server, Share, real_now, text};

const KEPT: [&str; 5] = ["_sqlx_migrations", "events", "installation", "replaced_keys", "checkpoints"];
/// These list the queue of notices itself, which is work in progress.
const QUEUES: [&str; 2] = ["/v1/shares/{id}/notices", "/v1/webhooks/{id}/deliveries"];
const ENDLESS: &str = "/v1/audit/feed";
const OF_OTHER_APIS: [&str; 11] = [
    "/api/shares",
    "/api/collections",
    "/api/share/{number}",
    "/api/v1/shares/",
    "/api/v1/dirs/",
    "/api/v1/shares?include_inactive=true",
    "/api/v1/spaces",
    "/api/v1/files/{id}",
    "/api/v1/quota",
    "/api/v1/external/links",
    "/api/v1/users/me/shares",
];

async fn column(server: &Server, sql: String) -> Vec<String> {
    sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(server.database.pool()).await.unwrap()
}

async fn empty_all_but_the_kept(server: &Server) {
    let mut tables =
        column(server, "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'".into()).await;
    tables.retain(|table| !KEPT.contains(&table.as_str()));
    assert!(tables.len() > 30, "{tables:?}");
    server.database.tamper(&format!("TRUNCATE {}", tables.join(", "))).await;
}

/// A route's URL for each thing that has ever been of the kind that it names.
async fn fill(server: &Server, route: &str) -> Vec<String> {
    let Some((before, rest)) = route.split_once("/{") else { return vec![route.to_owned()] };
    let sql = match before.rsplit('/').next().unwrap() {
        "events" => "SELECT min(seq)::text FROM events GROUP BY type LIKE 'share.%'".to_owned(),
        "numbers" | "share" => "SELECT state ->> 'number' FROM shares".to_owned(),
        "access-requests" => {
            "SELECT body::json #>> '{data,request_id}' FROM events WHERE type = 'share.access_requested'"
                .to_owned()
        }
        kind => {
            let family = kind.trim_end_matches('s');
            format!("SELECT DISTINCT stream::text FROM events WHERE type LIKE '{family}.%'")
        }
    };
    let after = rest.split_once('}').unwrap().1;
    column(server, sql).await.iter().map(|id| format!("{before}/{id}{after}")).collect()
}

/// Every GET of the native API, and the other APIs' lists. Reports end now, since reading adds events.
async fn read_routes(server: &Server, admin: &Owner) -> BTreeMap<String, Vec<String>> {
    let now = real_now().to_rfc3339_opts(SecondsFormat::Micros, true);
    let mut routes = BTreeMap::new();
    for (route, operations) in admin.read("/v1/openapi.json").await["paths"].as_object().unwrap() {
        let is_native_get = operations.get("get").is_some() && !route.starts_with("/s/");
        if !is_native_get || route == ENDLESS || QUEUES.contains(&route.as_str()) {
            continue;
        }
        let parameters = operations["get"]["parameters"].as_array().into_iter().flatten();
        let query = parameters.filter(|parameter| parameter["in"] == "query").filter_map(|parameter| {
            match parameter["name"].as_str().unwrap() {
                "to" if !route.contains("/proofs/") => Some(format!("to={now}")),
                "as_of" if route.ends_with("/exposure") => Some(format!("as_of={now}")),
                "limit" => Some("limit=1000".to_owned()),
                "format" => Some("format=jsonl".to_owned()),
                name if parameter["required"] == true => Some(format!("{name}=1")),
                _ => None,
            }
        });
        let query = query.collect::<Vec<_>>().join("&");
        routes.insert(route.clone(), fill(server, &format!("{route}?{query}")).await);
    }
    for route in OF_OTHER_APIS {
        routes.insert(route.to_owned(), fill(server, route).await);
    }
    routes
}

async fn answer(admin: &Owner, url: &str) -> (u16, String) {
    let reply = admin.get(url).await;
    (reply.status, reply.text())
}

async fn send(admin: &Owner, file: &Value, to: &str) -> Share {
    let sent = admin.post("/v1/shares/send", json!({ "recipients": to, "share": { "file_id": file } })).await;
    sent.expect(201).json()["data"][0].take().into()
}

/// After a new link is mailed, its mail and its webhook are the only ones that have come since.
async fn expect_only_new_notices(
    server: &Server,
    admin: &Owner,
    file: &Value,
    hooks: &HookSink,
    had: (usize, usize),
) {
    let share = send(admin, file, "new@example.org").await;
    settled(server).await;
    let mailed: Vec<_> = server.mail.mails()[had.0..].iter().flat_map(|mail| mail.to.clone()).collect();
    assert_eq!(mailed, ["new@example.org"]);
    let called: Vec<_> =
        hooks.received()[had.1..].iter().map(|hook| text(&hook.json()["data"]["share_id"])).collect();
    assert_eq!(called, [share.id]);
}

#[tokio::test]
async fn after_every_other_table_is_emptied_a_rebuild_gives_the_same_answers() {
    let settings = [("BOUNCE_SECRET", crate::support::bounce::SECRET)];
    let (mut server, hooks) = tokio::join!(Server::start_with(&settings), HookSink::start());
    let (admin, share) = scenario::tell(&mut server).await;
    server.restart_with(&[("CLAMD", ""), ("KEEP_DELETED", "")]).await;
    let file = &share.json["file_id"];
    admin.post("/v1/webhooks", json!({ "url": hooks.url(), "events": ["share.created"] })).await.expect(201);
    admin.post("/v1/collections", json!({ "name": "Kept" })).await.expect(201);
    admin.post("/v1/audit/holds", json!({ "share_id": share.id })).await.expect(201);
    let trashed = admin.upload("trashed.txt", "trashed").await;
    admin.delete(&format!("/v1/files/{trashed}")).await.expect(204);
    let sent = send(&admin, file, "sam@example.org").await;
    settled(&server).await;
    server.mail.refuse_with(550);
    let refused = send(&admin, file, "gone@example.org").await;
    settled(&server).await;
    server.mail.accept();

    // Reads that are themselves recorded come first, and last after the rebuild.
    let (mut recorded, mut plain) = (Vec::new(), Vec::new());
    for (route, urls) in read_routes(&server, &admin).await {
        let mut has_answered = false;
        for url in urls {
            let (events, said) = (server.event_count().await, answer(&admin, &url).await);
            has_answered |= said.0 == 200;
            if server.event_count().await > events { &mut recorded } else { &mut plain }.push((url, said));
        }
        assert!(has_answered, "{route} never answered 200: give it a thing to show, or mend `fill`");
    }
    for (url, said) in &mut plain {
        *said = answer(&admin, url).await;
    }
    settled(&server).await;
    server.stop().await;
    let folder = server.data.path().join("files");
    let (files, had) = (files_in(&folder), (server.mail.mails().len(), hooks.received().len()));

    empty_all_but_the_kept(&server).await;
    server.cli(&["rebuild"]).await;
    server.cli(&["audit", "check"]).await;
    server.restart().await;
    let mut differences = Vec::new();
    for (url, before) in plain.iter().chain(&recorded) {
        let after = answer(&admin, url).await;
        differences
            .extend((&after != before).then(|| format!("{url}\nbefore: {before:?}\nafter:  {after:?}")));
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    for route in QUEUES {
        let urls = fill(&server, route).await;
        for url in urls {
            assert!(matches!(answer(&admin, &url).await.0, 200 | 404), "{url}");
        }
    }
    assert_eq!(admin.read(&sent.path).await["mail"]["status"], "sent");
    assert_eq!(admin.read(&refused.path).await["mail"]["status"], "failed");
    let visitor = server.visitor().with("x-share-password", scenario::PASSWORD);
    assert_eq!(visitor.get(&share.url).await.expect(200).text(), scenario::CONTENT);
    expect_only_new_notices(&server, &admin, file, &hooks, had).await;
    assert_eq!(files_in(&folder), files);
    admin.post(&format!("/v1/trash/{trashed}/restore"), json!({})).await.expect(204);
    assert_eq!(admin.get(&format!("/v1/files/{trashed}/content")).await.text(), "trashed");
}

#[tokio::test]
async fn a_running_relay_that_loses_its_place_sends_nothing_again_and_a_lost_mail_can_be_resent() {
    let (server, hooks) = tokio::join!(Server::start(), HookSink::start());
    let admin = server.tenant("acme").await;
    admin.post("/v1/webhooks", json!({ "url": hooks.url(), "events": ["share.created"] })).await.expect(201);
    let file = json!(admin.upload("a.txt", "a").await);
    send(&admin, &file, "sam@example.org").await;
    settled(&server).await;
    server.mail.refuse_with(451);
    let waiting = send(&admin, &file, "lee@example.org").await;
    settled(&server).await;

    let loss = "DELETE FROM tallies; DELETE FROM deliveries; DELETE FROM positions WHERE follower = 'relay'";
    server.database.tamper(loss).await;
    server.mail.accept();
    settled(&server).await;
    expect_only_new_notices(&server, &admin, &file, &hooks, (1, 2)).await;

    let mail = admin.read(&waiting.path).await["mail"].take();
    assert!(mail["status"] == "failed" && text(&mail["cause"]).contains("lost"), "{mail}");
    admin.post(&format!("{}/resend", waiting.path), json!({})).await.expect(200);
    assert_eq!(server.mail.wait_for(3).await[2].to, ["lee@example.org"]);
}

#[tokio::test]
async fn a_tree_is_rebuilt_only_from_the_events_that_were_signed() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    for number in 0..40 {
        owner.folder(&number.to_string(), None).await;
    }
    owner.upload("a.txt", "four").await;
    let checkpoint = owner.get("/v1/audit/checkpoint").await.expect(200).text();

    server.database.tamper("DELETE FROM tiles WHERE level = 0; UPDATE tiles SET hashes = sha256('')").await;
    assert!(server.cli(&["rebuild"]).await.ends_with("wrong or missing: 3.\n"));
    assert_eq!(owner.get("/v1/audit/checkpoint").await.expect(200).text(), checkpoint);
    server.stop().await;

    server.database.allow_damage();
    let tiles = async || column(&server, "SELECT tiles::text FROM tiles ORDER BY 1".into()).await;
    let signed = tiles().await;
    let refuses = async |fault: &str| {
        let ran = server.run(&["rebuild"], "").await;
        assert!(ran.status == 1 && ran.stderr.contains(fault), "{}", ran.stderr);
        assert_eq!(tiles().await, signed);
    };
    server.database.tamper(r#"UPDATE events SET body = replace(body, '"size":4', '"size":5')"#).await;
    refuses("the events are not those that the checkpoint in the database signs").await;
    server.database.tamper("DELETE FROM checkpoints").await;
    refuses("the events are not those that the checkpoint in /").await;
    server
        .database
        .tamper("DELETE FROM heads; DELETE FROM positions; DELETE FROM events WHERE seq > 20")
        .await;
    refuses("cut short at event 21").await;
}
