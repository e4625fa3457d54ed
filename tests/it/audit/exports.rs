//! Searches, exports and the live feed.

use std::io::Write;
use std::process::{Command, Stdio};

use reqwest::{Method, Response};
use serde_json::{Value, json};

use super::{person, search, types, visit};
use crate::support::{Client, Owner, Server, text};

async fn lines(owner: &Owner, route: &str) -> Vec<Value> {
    owner
        .get(route)
        .await
        .expect(200)
        .text()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// As Python's csv module reads it.
fn table(csv: &[u8], separator: &str) -> Vec<Vec<String>> {
    let script = "import csv, json, sys
rows = csv.reader(open(0, encoding='utf-8-sig', newline=''), delimiter=sys.argv[1])
print(json.dumps(list(rows)))";
    let mut python = Command::new("python3");
    let mut python =
        python.args(["-c", script, separator]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    python.stdin.take().unwrap().write_all(csv).unwrap();
    serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap()
}

#[tokio::test]
async fn each_filter_narrows_a_search_and_an_export_alike() {
    let server = Server::start().await;
    let (admin, other) = tokio::join!(server.tenant("acme"), server.tenant("other"));
    let (ann, auditor) =
        tokio::join!(server.colleague(&admin, "ann", "member"), server.colleague(&admin, "aud", "auditor"));
    let first = admin.share_file("one.txt", "1", json!({})).await;
    let second = ann.share_file("two.txt", "2", json!({ "allowed_emails": ["sam@example.com"] })).await;
    visit(&person(&server, "203.0.113.7", "\"ip\":\"2001:db8::9\""), &first, "pat@example.com").await;
    visit(&person(&server, "2001:db8::9", "Firefox"), &second, "sam@example.com").await;
    let views = search(&auditor, "type=share.viewed").await;
    let (file, user) = (text(&second.json["file_id"]), text(&second.json["owner_id"]));

    let a_visit = ["share.fetched", "share.viewed", "share.downloaded"];
    for (query, expected) in [
        ("ip=2001:DB8:0::9".to_owned(), &a_visit[..]),
        ("email=Sam@Example.com".to_owned(), &["share.created", "share.viewed", "share.downloaded"]),
        ("email=pat@example.com&ip=2001:db8::9".to_owned(), &[]),
        (format!("share_id={}&type=share.f*,share.viewed,share.downloaded", first.id), &a_visit),
        (format!("file_id={file}"), &["file.uploaded", "share.created", "share.downloaded"]),
        (format!("user_id={user}&type=file.*,user.created"), &["user.created", "file.uploaded"]),
        (
            format!("from={}&to={}", text(&views[0]["at"]), text(&views[1]["at"])),
            &["share.viewed", "share.downloaded", "share.fetched"],
        ),
        ("to=2020-01-01".to_owned(), &[]),
    ] {
        let found = search(&auditor, &query).await;
        assert_eq!(types(&found), expected, "{query}");
        let mut exported = lines(&auditor, &format!("/v1/audit/export?format=jsonl&{query}")).await;
        exported.retain(|event| event["type"] != "audit.exported");
        assert_eq!(exported, found, "{query}");
        assert!(search(&other, &query).await.is_empty());
    }
    let exports = search(&admin, "type=audit.exported").await;
    assert_eq!((exports.len(), &exports[0]["actor_email"]), (8, &json!(auditor.email)));
    for query in [
        "email=sam@example.com",
        "ip=2001:db8::9",
        &format!("file_id={file}"),
        &format!("user_id={user}"),
        &format!("share_id={}", second.id),
    ] {
        let sessions = lines(&auditor, &format!("/v1/audit/sessions/export?{query}")).await;
        assert_eq!((sessions.len(), &sessions[0]["files"][0]["name"]), (1, &json!("two.txt")), "{query}");
    }

    let count = server.event_count().await;
    for (route, field) in [
        ("events?type=share.seen", "type"),
        ("events?ip=pat", "ip"),
        ("events?from=2030-01-02&to=2030-01-01", "from"),
        ("events?share=1", "share"),
        ("export?format=xml", "format"),
        ("export?format=bundle&ip=203.0.113.7", "format"),
        ("sessions/export?format=ocsf", "format"),
        ("feed?after=9999", "Last-Event-ID"),
    ] {
        assert_eq!(admin.get(&format!("/v1/audit/{route}")).await.expect(422).json()["field"], field);
    }
    for route in ["events", "export", "sessions/export", "feed", "checkpoint", "key", "holds", "settings"] {
        ann.get(&format!("/v1/audit/{route}")).await.expect(403);
    }
    auditor.post("/v1/audit/erasures", json!({ "ip": "203.0.113.7" })).await.expect(403);
    assert_eq!(server.event_count().await, count);
}

#[tokio::test]
async fn users_text_stays_text_in_every_format() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let name = "@a,\"b\".txt";
    let share = owner.share_file(name, "a", json!({ "message": "Größe;=2+2\n-3" })).await;
    visit(&person(&server, "203.0.113.7", "=1+1"), &share, "+pat@example.com").await;

    for route in ["export", "sessions/export"] {
        let csv = owner.get(&format!("/v1/audit/{route}?format=csv")).await.expect(200);
        assert!(csv.text().starts_with('\u{feff}') && csv.header("content-disposition").ends_with(".csv\""));
        let rows = table(&csv.body, ",");
        assert!(rows.iter().all(|row| row.len() == rows[0].len()));
        for cell in ["'=1+1", "'+pat@example.com", &format!("'{name}")] {
            assert!(rows.concat().contains(&cell.to_owned()), "no {cell} in {rows:?}");
        }
        for cell in [rows, table(&csv.body, ";")].concat().concat() {
            assert!(!cell.starts_with(['=', '+', '-', '@', '\t', '\r']), "{cell}");
        }
    }

    let event = &lines(&owner, "/v1/audit/export?format=jsonl&type=share.downloaded").await[0];
    assert_eq!(
        (&event["item_name"], &event["personal"]["visitor"]["user_agent"]),
        (&json!(name), &json!("=1+1"))
    );

    let ocsf = lines(&owner, "/v1/audit/export?format=ocsf").await;
    assert_eq!(ocsf.len() as i64, server.event_count().await);
    for event in &ocsf {
        let number = |field: &str| event[field].as_i64().unwrap();
        assert_eq!(number("type_uid"), number("class_uid") * 100 + number("activity_id"));
        let subject = match number("class_uid") {
            6006 => &event["file"]["name"],
            3004 => &event["entity"]["uid"],
            _ => &event["user"]["uid"],
        };
        assert!(subject.is_string() && event["metadata"]["version"].is_string(), "{event}");
        assert!(number("time") > 1_700_000_000_000 && number("severity_id") > 0);
    }
    let download = ocsf.iter().find(|event| event["type_uid"] == 600602).unwrap();
    assert_eq!(
        (&download["file"]["name"], &download["src_endpoint"]["ip"]),
        (&json!(name), &json!("203.0.113.7"))
    );
    assert_eq!(download["file"]["hashes"][0]["value"], events::Digest::of("a").to_string());
    assert_eq!(download["actor"]["user"], json!({ "name": "visitor who typed +pat@example.com" }));
}

struct Feed {
    response: Response,
    unread: String,
}

impl Feed {
    async fn open(client: &Client) -> Self {
        let response =
            client.request(Method::GET, "/v1/audit/feed?type=folder.created").send().await.unwrap();
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        Self { response, unread: String::new() }
    }

    /// The id and the folder's name of the next event, or `None` at the end of the stream.
    async fn next(&mut self) -> Option<(String, String)> {
        loop {
            while let Some(end) = self.unread.find("\n\n") {
                let message: String = self.unread.drain(..end + 2).collect();
                if let Some((id, data)) =
                    message.strip_prefix("id: ").and_then(|rest| rest.split_once("\ndata: "))
                {
                    return Some((
                        id.to_owned(),
                        text(&serde_json::from_str::<Value>(data).unwrap()["item_name"]),
                    ));
                }
            }
            self.unread += std::str::from_utf8(&self.response.chunk().await.unwrap()?).unwrap();
        }
    }
}

#[tokio::test]
async fn the_feed_resumes_where_it_left_off_and_ends_with_its_key() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let siem = server.colleague(&owner, "siem", "auditor").await;
    owner.folder("before", None).await;
    let mut feed = Feed::open(&siem).await;
    owner.folder("one", None).await;
    let (id, name) = feed.next().await.unwrap();
    assert_eq!(name, "one");

    server.restart().await;
    assert_eq!(feed.next().await, None);
    owner.folder("two", None).await;
    let mut feed = Feed::open(&siem.with("last-event-id", id)).await;
    owner.folder("three", None).await;
    assert_eq!([feed.next().await.unwrap().1, feed.next().await.unwrap().1], ["two", "three"]);

    let key = text(&search(&owner, "type=audit.exported").await[0]["actor"]["key"]);
    owner.delete(&format!("/v1/keys/{key}")).await.expect(204);
    owner.folder("four", None).await;
    assert_eq!(feed.next().await, None);
}
