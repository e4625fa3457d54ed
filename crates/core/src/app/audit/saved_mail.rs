//! Erasure of the .eml files that a node saves when there is no mail server.
//!
//! No event says who was erased, and other nodes cannot reach this one's disk. So beside each mail is a
//! note of the personal items that it shows, and each node removes its mails that show one that is gone.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use events::{EventType, Tag, TenantId};
use mail_parser::MessageParser;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use tokio::fs;
use tokio::sync::Mutex;
use uuid::Uuid;

use crate::log::read::{self, Row};
use crate::log::{Log, bloom_index};
use crate::operational::deliveries::{Delivery, gathering};
use crate::settings::Settings;
use crate::{Error, Result};

/// A folder in the data folder.
const NOTES: &str = "mail-notes";

/// The events that a mail may be written from. Read them before it is written: what is erased in between
/// is then either missing from the mail, or in its note.
pub struct Sources(Vec<Row>);

#[derive(Serialize, Deserialize)]
struct Note {
    tenant: TenantId,
    /// The seq and index of each.
    items: Vec<(i64, usize)>,
}

impl Sources {
    pub async fn read(db: &mut PgConnection, delivery: &Delivery) -> Result<Self> {
        let (mut seqs, mut streams) = (vec![delivery.seq], Vec::new());
        for gathering::Gathered { share_id, tally } in gathering::gathered(db, delivery).await? {
            seqs.extend(tally.accesses.into_iter().chain(tally.guessing));
            streams.push(share_id.0);
        }
        let (mut rows, mut seen) = (read::numbered(db, delivery.tenant, &seqs).await?, HashSet::new());
        let mut types = Tag::RepeatsText.type_names();
        types.extend([EventType::UserCreated, EventType::UserNameSet].map(EventType::name));
        // The answer to a request for access goes to the address in the request.
        let requests: Vec<_> =
            rows.iter().filter_map(|row| row.stored.body().ok()?.data["requested"].as_i64()).collect();
        if !requests.is_empty() {
            rows.extend(read::numbered(db, delivery.tenant, &requests).await?);
        }
        // Those events name links and files, and the links name their owner and what they share.
        for _ in 0..2 {
            for row in &rows {
                streams
                    .extend(bloom_index::ids_in(&row.stored.body).filter_map(|id| id.parse::<Uuid>().ok()));
            }
            streams.retain(|stream| seen.insert(*stream));
            rows.extend(read::in_streams(db, delivery.tenant, &streams, &types).await?);
        }
        Ok(Self(rows))
    }

    /// `shown` is all the mail's text, with its recipient and subject.
    pub async fn note(&self, settings: &Settings, delivery: &Delivery, shown: &str) -> Result<()> {
        let mut note = Note { tenant: delivery.tenant, items: Vec::new() };
        for row in &self.0 {
            for (index, value) in row.stored.personal_values()?.iter().enumerate() {
                let mut texts = [value, &value["email"], &value["name"], &value["ip"]]
                    .into_iter()
                    .filter_map(|text| text.as_str());
                if texts.any(|text| !text.is_empty() && shown.contains(text)) {
                    note.items.push((row.seq, index));
                }
            }
        }
        let (file, note) = (note_file(settings, delivery.id), serde_json::to_vec(&note)?);
        let draft = file.with_extension("part");
        let write = async {
            fs::DirBuilder::new().recursive(true).mode(0o700).create(settings.data_dir.join(NOTES)).await?;
            fs::write(&draft, note).await?;
            fs::File::open(&draft).await?.sync_all().await?;
            fs::rename(&draft, &file).await
        };
        write.await.map_err(Error::internal)
    }
}

/// Removes the mails that show an erased item. It looks at each once, and at all again after an erasure.
#[derive(Default)]
pub struct Sweeper(Mutex<Checked>);

#[derive(Default)]
struct Checked {
    generations: i64,
    mails: HashSet<Uuid>,
}

impl Sweeper {
    pub async fn run(&self, settings: &Settings, log: &Log) -> Result<()> {
        let mails = saved(settings).await.map_err(Error::internal)?;
        if mails.is_empty() {
            return Ok(());
        }
        let mut checked = self.0.lock().await;
        let sql = "SELECT coalesce(sum(generation), 0)::bigint FROM heads";
        let generations: i64 = sqlx::query_scalar(sql).fetch_one(log.pool()).await?;
        if generations != checked.generations {
            *checked = Checked { generations, mails: HashSet::new() };
        }
        for id in mails {
            if checked.mails.contains(&id) {
                continue;
            }
            let note = read_if_there(&note_file(settings, id)).await?;
            if let Some(note) = note.and_then(|note| serde_json::from_slice::<Note>(&note).ok())
                && note.has_lost_item(&mut *log.db().await?).await?
            {
                remove(settings, id).await?;
            } else {
                checked.mails.insert(id);
            }
        }
        Ok(())
    }
}

impl Note {
    async fn has_lost_item(&self, db: &mut PgConnection) -> Result<bool> {
        let seqs: Vec<_> = self.items.iter().map(|(seq, _)| *seq).collect();
        Ok(read::numbered(db, self.tenant, &seqs).await?.iter().any(|row| {
            let mut lines = row.stored.personal_lines().enumerate();
            lines.any(|(index, line)| line.is_none() && self.items.contains(&(row.seq, index)))
        }))
    }
}

/// Version 0.1.0 saved mails without a note. Removes those that have one of these texts, unless they are
/// known to be another tenant's.
pub(crate) async fn remove_unnoted(
    settings: &Settings,
    log: &Log,
    tenant: TenantId,
    texts: &[String],
) -> Result<()> {
    let mut found = Vec::new();
    for id in saved(settings).await.map_err(Error::internal)? {
        if read_if_there(&note_file(settings, id)).await?.is_none()
            && read_if_there(&mail_file(settings, id)).await?.is_some_and(|mail| mentions(&mail, texts))
        {
            found.push(id);
        }
    }
    if found.is_empty() {
        return Ok(());
    }
    let sql = "SELECT id FROM deliveries WHERE tenant_id <> $1 AND id = ANY($2)";
    let others: Vec<Uuid> = sqlx::query_scalar(sql).bind(tenant.0).bind(&found).fetch_all(log.pool()).await?;
    found.retain(|id| !others.contains(id));
    for id in found {
        remove(settings, id).await?;
    }
    Ok(())
}

fn mentions(mail: &[u8], texts: &[String]) -> bool {
    let Some(mail) = MessageParser::new().parse(mail) else { return false };
    let (to, body) = (mail.to().and_then(|to| to.first()?.address()), mail.body_text(0));
    let shown = [to, mail.subject(), body.as_deref()].map(Option::unwrap_or_default).join("\n");
    let stands_alone = |(at, text): (usize, &str)| {
        !shown[..at].ends_with(char::is_alphanumeric)
            && !shown[at + text.len()..].starts_with(char::is_alphanumeric)
    };
    texts.iter().any(|text| shown.match_indices(text.as_str()).any(stands_alone))
}

fn note_file(settings: &Settings, id: Uuid) -> PathBuf {
    settings.data_dir.join(NOTES).join(format!("{id}.json"))
}

fn mail_file(settings: &Settings, id: Uuid) -> PathBuf {
    settings.mail_folder().join(format!("{id}.eml"))
}

async fn saved(settings: &Settings) -> io::Result<Vec<Uuid>> {
    let mut ids = Vec::new();
    let Some(mut entries) = if_there(fs::read_dir(settings.mail_folder()).await)? else { return Ok(ids) };
    while let Some(entry) = entries.next_entry().await? {
        ids.extend(
            entry.file_name().to_str().and_then(|name| name.strip_suffix(".eml")?.parse::<Uuid>().ok()),
        );
    }
    Ok(ids)
}

async fn read_if_there(file: &Path) -> Result<Option<Vec<u8>>> {
    if_there(fs::read(file).await).map_err(Error::internal)
}

async fn remove(settings: &Settings, id: Uuid) -> Result<()> {
    for file in [mail_file(settings, id), note_file(settings, id)] {
        if_there(fs::remove_file(file).await).map_err(Error::internal)?;
    }
    Ok(())
}

fn if_there<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
