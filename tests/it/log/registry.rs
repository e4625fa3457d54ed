//! The registry of projections agrees with the database.

use std::collections::HashSet;

use projections::registry;
use sharelog_core::operational::deliveries;
use sharelog_core::proof::tree;

use crate::support::Server;

const LOG_TABLES: &[&str] = &["events", "heads", "positions", "tiles", "checkpoints", "summaries"];

/// What no replay of the log could bring back.
const OPERATIONAL_TABLES: &[&str] = &[
    "_sqlx_migrations",
    "converters",
    "deliveries",
    "installation",
    "lanes",
    "link_tokens",
    "mail_outcomes",
    "new_blobs",
    "preparations",
    "replaced_keys",
    "requests",
    "staged_uploads",
    "tallies",
    "throttles",
    "unconfirmed_files",
    "upload_failures",
    "upload_parts",
    "uploads",
];

#[tokio::test]
async fn each_table_belongs_to_exactly_one_projection_or_is_listed_as_no_projection() {
    let server = Server::start().await;
    let sql = "SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()";
    let mut migrated: Vec<String> = sqlx::query_scalar(sql).fetch_all(server.database.pool()).await.unwrap();
    let mut declared = [&registry::tables()[..], LOG_TABLES, OPERATIONAL_TABLES].concat();
    migrated.sort_unstable();
    declared.sort_unstable();
    assert_eq!(
        migrated, declared,
        "A projection needs a line in `projections::registry::PROJECTIONS`. Any other table needs one in this file."
    );
}

#[test]
fn no_projection_shares_its_name_with_another_or_with_a_follower() {
    let mut names = HashSet::from([tree::FOLLOWER, deliveries::FOLLOWER]);
    for projection in registry::PROJECTIONS {
        assert!(
            names.insert(projection.name()),
            "{} is taken, and positions are stored by name",
            projection.name()
        );
    }
}
