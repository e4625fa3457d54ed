use std::fs;

use serde_json::json;

use super::pattern;
use crate::support::postgres::Database;
use crate::support::scratch::Scratch;
use crate::support::{Node, python, text};

#[tokio::test]
async fn an_installation_moves_from_the_embedded_database_to_an_external_one_and_back() {
    let scratch = Scratch::create();
    let path = |name: &str| scratch.path().join(name).to_str().unwrap().to_owned();
    // So long that the embedded Postgres's socket is reached through a descriptor.
    let first_home = path(&"long ".repeat(20).replace(' ', "-"));
    let mut embedded = Node::new(&[("DATA_DIR", &first_home)]);
    embedded.restart().await;
    let owner = embedded.tenant("acme").await;
    let content = pattern(11 << 20);
    let share = owner.share_file("Größe.bin", content.clone(), json!({ "max_downloads": 3 })).await;
    embedded.visitor().download(&share).await.expect(200);
    let checkpoint = owner.get("/v1/audit/key").await.expect(200).text();

    assert!(embedded.cli(&["backup", &path("one")]).await.contains("1 files"));
    assert!(embedded.run(&["backup", &path("one")], "").await.stderr.contains("is not empty"));
    assert!(embedded.run(&["restore", &path("one")], "").await.stderr.contains("already in use"));
    embedded.stop().await;

    let database = Database::create().await;
    let key = fs::read_to_string(format!("{first_home}/secret.key")).unwrap();
    let (url, public) = (database.url(), ("PUBLIC_URL", embedded.url.as_str()));
    let external =
        Node::new(&[("DATA_DIR", &path("b")), ("DATABASE_URL", &url), ("SECRET_KEY", &key), public]);
    let embedded_again = Node::new(&[("DATA_DIR", &path("c")), ("SECRET_KEY", &key), public]);
    for (mut node, from, to, downloads) in [(external, "one", "two", 2), (embedded_again, "two", "three", 3)]
    {
        node.cli(&["restore", &path(from)]).await;
        node.restart().await;
        let owner = owner.on(&node.url);
        assert!(node.visitor().download(&share).await.expect(200).body == content);
        let now = owner.read(&share.path).await;
        assert_eq!((text(&now["url"]), &now["download_count"]), (share.url.clone(), &json!(downloads)));
        assert_eq!(owner.get("/v1/audit/key").await.text(), checkpoint);
        let origin = owner.get("/v1/audit/checkpoint").await.expect(200).text();
        assert_eq!(origin.lines().next().unwrap().matches('/').count(), 2, "a restore starts a new origin");
        node.cli(&["audit", "check"]).await;
        assert!(node.cli(&["rebuild"]).await.contains("wrong or missing: 0."));
        node.stop().await;
        node.cli(&["backup", &path(to)]).await;
    }
}

#[tokio::test]
async fn an_installation_moves_to_a_newer_postgres() {
    let newer = python::target_folder().join("newer-postgres/bin");
    assert!(newer.exists(), "there is no {}: run scripts/test, which installs it", newer.display());
    let scratch = Scratch::create();
    let path = |name: &str| scratch.path().join(name).to_str().unwrap().to_owned();
    let version = |home: &str| -> u32 {
        fs::read_to_string(path(home) + "/postgres/data/PG_VERSION").unwrap().trim().parse().unwrap()
    };
    let mut old = Node::new(&[("DATA_DIR", &path("old"))]);
    old.restart().await;
    let owner = old.tenant("acme").await;
    let share = owner.share_file("Größe.txt", "words", json!({ "max_downloads": 2 })).await;

    // Once the newer one is installed, the old cluster still starts, and its backups suit its own version.
    old.programs = Some(newer.clone());
    old.restart().await;
    old.visitor().download(&share).await.expect(200);
    old.stop().await;
    old.cli(&["backup", &path("backup")]).await;
    let key = fs::read_to_string(path("old/secret.key")).unwrap();
    Node::new(&[("DATA_DIR", &path("same")), ("SECRET_KEY", &key)]).cli(&["restore", &path("backup")]).await;

    let mut new = Node::new(&[("DATA_DIR", &path("new")), ("SECRET_KEY", &key)]);
    new.programs = Some(newer);
    new.cli(&["restore", &path("backup")]).await;
    assert_eq!(version("new"), version("old").max(18));
    new.restart().await;
    assert_eq!(new.visitor().download(&share).await.expect(200).text(), "words");
    assert_eq!(owner.on(&new.url).read(&share.path).await["download_count"], 2);
    let found = owner.on(&new.url).read("/v1/shares?search=GR%C3%96").await;
    assert_eq!(text(&found["data"][0]["id"]), share.id);
    new.cli(&["audit", "check"]).await;
    assert!(new.cli(&["rebuild"]).await.contains("wrong or missing: 0."));
    new.stop().await;
}
