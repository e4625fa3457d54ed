//! Finding files and folders by name, within what one link shares.

use events::TenantId;
use events::files::item::Item;
use sqlx::PgConnection;
use uuid::Uuid;

use crate::snapshot::states;
use crate::{Page, Paging};

/// What is below a folder, or in a collection, and has each of `words` in its name, whatever their case and
/// accents. Folders come first, then by name. Deleted items and attachments are left out.
pub async fn matching(
    db: &mut PgConnection,
    tenant: TenantId,
    top: &Item,
    words: &[&str],
    paging: Paging,
) -> sqlx::Result<Page<Item>> {
    let members: Vec<Uuid> = top.members.iter().flatten().map(|member| member.id.0).collect();
    // The cursor is looked up in the tree, so that it tells nothing of the names outside.
    let rows = sqlx::query_scalar(
        "WITH RECURSIVE tree AS (
             SELECT id, name, is_file, name_key, seq FROM items
             WHERE tenant_id = $1 AND (parent_id = $2 OR id = ANY($3)) AND NOT deleted
             UNION ALL
             SELECT items.id, items.name, items.is_file, items.name_key, items.seq
             FROM tree JOIN items ON items.tenant_id = $1 AND items.parent_id = tree.id
             WHERE NOT tree.is_file AND NOT deleted
         ), found AS (
             SELECT id, is_file, name_key, seq FROM tree
             WHERE NOT EXISTS (
                 SELECT FROM unnest($4) AS word WHERE strpos(plain_letters(name), plain_letters(word)) = 0
             ) AND ($5 IS NULL OR (is_file, name_key, seq) > (SELECT is_file, name_key, seq FROM tree WHERE seq = $5))
             ORDER BY is_file, name_key, seq LIMIT $6
         )
         SELECT state FROM found JOIN items ON (items.tenant_id, items.id) = ($1, found.id)
         ORDER BY found.is_file, found.name_key, found.seq",
    )
    .bind(tenant.0)
    .bind(top.id.0)
    .bind(members)
    .bind(words)
    .bind(paging.cursor)
    .bind(paging.rows_to_fetch())
    .fetch_all(db)
    .await?;
    Ok(paging.page(states::<Item>(rows), |item| item.seq))
}
