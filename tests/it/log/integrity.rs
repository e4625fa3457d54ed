//! Events cannot be altered, and nothing is served without one.

use std::time::{Duration, Instant};

use serde_json::json;
use sqlx::AssertSqlSafe;

use crate::support::{Server, until};

#[tokio::test]
async fn the_database_refuses_to_alter_an_event() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    owner.share_file("a.txt", "a", json!({ "password": "open sesame" })).await;
    let run = async |sql: &str| sqlx::raw_sql(AssertSqlSafe(sql)).execute(server.database.pool()).await;
    for sql in [
        "UPDATE events SET body = body || ' '",
        "UPDATE events SET seq = seq + 1000",
        "UPDATE events SET at = now()",
        "UPDATE events SET type = 'share.viewed'",
        "UPDATE events SET personal = replace(personal, 'a.txt', 'b.txt')",
        "UPDATE events SET personal = personal || chr(10)",
        "UPDATE events SET personal = 'added' WHERE personal IS NULL",
        "UPDATE events SET secret = 'another'",
        "DELETE FROM events WHERE seq = 1",
        "TRUNCATE events",
        "DELETE FROM heads",
    ] {
        let refusal = run(sql).await.expect_err(sql).to_string();
        assert!(refusal.contains("append-only"), "{sql}: {refusal}");
    }
    server.database.allow_damage();
    let erased =
        run("UPDATE events SET personal = '', secret = NULL WHERE type = 'file.uploaded'").await.unwrap();
    assert_eq!(erased.rows_affected(), 1);
}

#[tokio::test]
async fn no_byte_is_served_while_the_log_cannot_be_written() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let direct =
        owner.share_file("a.txt", "the content", json!({ "delivery": "inline", "max_downloads": 2 })).await;
    let page = owner.share(json!({ "file_id": direct.json["file_id"] })).await;
    let file = guest.file_url(&page).await;
    let owners = format!("/v1/files/{}/content", direct.json["file_id"].as_str().unwrap());
    let urls = [direct.url.clone(), format!("{file}/preview"), format!("{}/zip", page.url), file];
    // With every cache warm, only the commit stands in the way.
    for url in &urls {
        guest.get(url).await.expect(200);
    }
    let run = async |sql: &'static str| sqlx::raw_sql(sql).execute(server.database.pool()).await.unwrap();
    run("CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
         CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON events INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION no_room()")
    .await;
    for url in &urls {
        guest.get(url).await.expect_code(503, "unavailable");
        guest.with("range", "bytes=1-").get(url).await.expect(503);
    }
    owner.get(&owners).await.expect(503);

    run("DROP TRIGGER at_commit ON events").await;
    assert_eq!(guest.get(&direct.url).await.expect(200).text(), "the content");
    assert_eq!(owner.counts(&direct).await, (0, 2));
}

#[tokio::test]
async fn a_locked_tenant_stalls_no_other() {
    let server = Server::start().await;
    let rules = json!({ "delivery": "inline" });
    let stuck = server.tenant("stuck").await.share_file("a.txt", "a", rules.clone()).await;
    let mut lock = server.database.pool().begin().await.unwrap();
    sqlx::query("SELECT FROM heads FOR UPDATE").execute(&mut *lock).await.unwrap();
    let guest = server.visitor();
    let waiting = async {
        let url = &stuck.url;
        // It may be told to come back, but never be served early.
        until("the locked tenant is served", async || guest.get(url).await.status == 200).await;
        Instant::now()
    };
    let meanwhile = async {
        let free = server.tenant("free").await.share_file("b.txt", "b", rules).await;
        let started = Instant::now();
        for _ in 0..5 {
            guest.get(&free.url).await.expect(200);
        }
        assert!(started.elapsed() < Duration::from_secs(3));
        let released = Instant::now();
        lock.rollback().await.unwrap();
        released
    };
    let (served, released) = tokio::join!(waiting, meanwhile);
    assert!(served > released);
}
