//! What a superuser does to the database is caught.

use serde_json::json;

use super::{Auditor, behind_the_servers_back, check_fails, check_passes, person, search, visit};
use crate::support::Server;

#[tokio::test]
async fn every_change_to_the_stored_record_is_caught() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("plan.pdf", "plan", json!({})).await;
    visit(&person(&server, "203.0.113.7", "Firefox"), &share, "pat@example.com").await;
    let seq_of = async |name| search(&owner, &format!("type={name}")).await[0]["seq"].as_i64().unwrap();
    let (created, viewed) = (seq_of("share.created").await, seq_of("share.viewed").await);
    let auditor = Auditor::of(&owner).await;
    auditor.fetch(&owner, "/v1/audit/checkpoint", "kept").await;
    check_passes(&server).await;
    server.stop().await;

    let tables = ["events", "heads", "tiles", "checkpoints", "usage"];
    let each = |sql: &str| tables.map(|table| sql.replace('%', table)).join(";");
    behind_the_servers_back(&server, &each("CREATE TABLE true_% AS TABLE %")).await;
    let undo = each("DELETE FROM %; INSERT INTO % TABLE true_%");
    let set = |change: &str, seq: i64| format!("UPDATE events SET {change} WHERE seq = {seq}");
    let change_body = set("body = replace(body, '\"notify\":true', '\"notify\":false')", viewed);
    for (sql, fault) in [
        (change_body.clone(), format!("event {viewed} was changed")),
        (format!("DELETE FROM events WHERE seq = {viewed}"), format!("event {viewed} is missing")),
        (
            [
                set("seq = -1", viewed),
                set("seq = seq - 1", viewed + 1),
                set(&format!("seq = {viewed} + 1"), -1),
            ]
            .join(";"),
            format!("event {viewed} is missing or out of order"),
        ),
        (
            format!("DELETE FROM events WHERE seq >= {viewed}; UPDATE heads SET next_seq = {viewed}"),
            format!("cut short at event {viewed}"),
        ),
        (
            set("personal = replace(personal, 'pat@', 'sam@')", viewed),
            format!("item 0 of event {viewed} was changed"),
        ),
        (set("personal = ''", viewed), format!("item 0 of event {viewed} is missing")),
        (set("secret = secret || ' '", created), format!("secret part of event {created}")),
        (set("type = 'share.fetched'", viewed), format!("event {viewed} is filed under another")),
        (
            "UPDATE checkpoints SET note = replace(note, chr(10) || size, chr(10) || 1)".into(),
            "signature".into(),
        ),
        ("UPDATE usage SET downloads = 0".into(), "1 in usage".into()),
    ] {
        behind_the_servers_back(&server, &sql).await;
        check_fails(&server, &[], &fault).await;
        behind_the_servers_back(&server, &undo).await;
    }

    server.database.allow_damage();
    behind_the_servers_back(&server, &change_body).await;
    server.restart().await;
    auditor.refuses(&auditor.bundle(&owner).await, None, &format!("event {viewed} was changed")).await;
}

#[tokio::test]
async fn a_rewritten_log_is_not_signed_and_a_kept_checkpoint_exposes_one_that_is() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    owner.share_file("plan.pdf", "plan", json!({})).await;
    let auditor = Auditor::of(&owner).await;
    let kept = auditor.fetch(&owner, "/v1/audit/checkpoint", "kept").await;
    server.stop().await;

    server.database.allow_damage();
    let rewrite = "UPDATE events SET body = replace(body, '\"size\":4', '\"size\":5');
                   DELETE FROM tiles; DELETE FROM positions WHERE follower = 'tree'";
    behind_the_servers_back(&server, rewrite).await;
    server.restart().await;
    owner.get("/v1/audit/checkpoint").await.expect_code(409, "log_contradicted");
    behind_the_servers_back(&server, "DELETE FROM checkpoints").await;
    owner.get("/v1/audit/export?format=bundle").await.expect_code(409, "log_contradicted");

    // Whoever also has the node and its key can have the rewrite signed.
    std::fs::remove_dir_all(server.data.path().join("checkpoints")).unwrap();
    let bundle = auditor.bundle(&owner).await;
    auditor.accepts(&bundle, None).await;
    auditor.refuses(&bundle, Some(&kept), "are not those that the checkpoint in").await;
    check_fails(&server, &["--tenant", "acme", "--since", kept.to_str().unwrap()], "are not those").await;
}
