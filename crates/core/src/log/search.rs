//! Finds events: by time through their order, and by all else through the blocks' filters.

use std::collections::{HashSet, VecDeque};
use std::ops::Range;

use events::audit::{MailedLinks, Person};
use events::search::Addresses;
use events::{Digest, EventType, SessionId, TenantId, Time};
use sqlx::{PgConnection, Postgres, QueryBuilder};
use uuid::Uuid;

use super::bloom_index::{self, BLOCK};
use super::head::Head;
use super::read::{self, Order, Row};
use crate::Result;

/// How many filters one query tests.
const WINDOW: i64 = 2_048 * BLOCK;
/// How many events one query reads at most.
const STRETCH: i64 = 16 * BLOCK;
/// A criterion with more terms than this rules out too few blocks to be worth testing.
const MAX_TERMS: usize = 200;
/// A limit that no scan reaches.
pub const ALL: usize = i32::MAX as usize;

#[derive(Clone, Debug)]
pub enum Criterion {
    /// One of these types.
    Types(Vec<&'static str>),
    /// The id is the event's stream or actor, or is in its data.
    Names(Uuid),
    /// The hash is in the event's data.
    Hash(Digest),
    /// A personal item is this person, or a visit of theirs.
    Person(Person),
    /// A personal item is an email address at this domain, or a visit that gave one.
    Domain(String),
    /// As [`Self::Person`], or a visit that gave no address, by a link that was then mailed to them.
    Recipient(MailedLinks),
    /// A visitor's details are not erased yet.
    HasVisitor,
    /// In this stream, and not caused by a visitor.
    ChangeTo(Uuid),
    /// None of these types.
    NotTypes(Vec<&'static str>),
    /// Caused by a visitor in one of these access sessions.
    InSessions(Vec<SessionId>),
    /// Meets one of these, each of which has terms.
    Any(Vec<Criterion>),
}

impl Criterion {
    /// So many in a [`Self::Any`] still let the filters rule out most blocks.
    pub const AT_ONCE: usize = 50;

    fn of(addresses: &Addresses) -> Self {
        match addresses {
            Addresses::One(email) => Self::Person(Person::Email(email.clone())),
            Addresses::Domain(rule) => Self::Domain(rule.domain().to_owned()),
        }
    }

    /// An event that matches has one of these. Empty if the filters cannot tell.
    fn terms(&self) -> Vec<String> {
        match self {
            Self::Types(names) => names.iter().map(ToString::to_string).collect(),
            Self::Names(id) => vec![id.to_string()],
            Self::Person(person) => person.spellings(),
            Self::Recipient(mailed) => {
                let Addresses::One(recipient) = mailed.recipients() else { return Vec::new() };
                let links = mailed.spans().map(|(link, _)| link.to_string());
                links.chain([recipient.to_string()]).collect()
            }
            Self::HasVisitor => vec![bloom_index::VISITOR.to_owned()],
            Self::ChangeTo(stream) => vec![bloom_index::change_to(*stream)],
            Self::Hash(_) | Self::Domain(_) | Self::NotTypes(_) | Self::InSessions(_) => Vec::new(),
            Self::Any(criteria) => criteria.iter().flat_map(Self::terms).collect(),
        }
    }

    /// JSON escapes each quote in a user's text, so no such text can pass for a field.
    fn push_condition(&self, query: &mut QueryBuilder<Postgres>) {
        let holds = |query: &mut QueryBuilder<Postgres>, column: &str, text: String| {
            query.push(format_args!("strpos({column}, ")).push_bind(text).push(") > 0");
        };
        match self {
            Self::Types(names) => {
                query.push("type = ANY(").push_bind(names.clone()).push(")");
            }
            Self::Names(id) => holds(query, "body", format!("\"{id}\"")),
            Self::Hash(hash) => holds(query, "body", format!("\"{hash}\"")),
            Self::Person(person) => {
                let field = if matches!(person, Person::Email(_)) { "email" } else { "ip" };
                let spellings = person.spellings();
                holds(query, "personal", format!("\"{field}\":\"{}\"", spellings[0]));
                for spelling in spellings {
                    holds(query.push(" OR "), "personal", format!("\"value\":\"{spelling}\""));
                }
            }
            Self::Domain(domain) => {
                // The plain search spares most rows the pattern.
                holds(query, "personal", format!("@{domain}\""));
                let pattern = format!(r#""(email|value)":"[^" ]*@{}""#, domain.replace('.', r"\."));
                query.push(" AND personal ~ ").push_bind(pattern);
            }
            Self::Recipient(mailed) => {
                Self::of(mailed.recipients()).push_condition(query);
                let (links, (firsts, ends)): (Vec<_>, (Vec<_>, Vec<_>)) =
                    mailed.spans().map(|(link, seqs)| (link.0, (seqs.start, seqs.end))).unzip();
                if links.is_empty() {
                    return;
                }
                // The mail that carries a link belongs to the moment at which the link was issued.
                let about_mail = [EventType::ShareMailed, EventType::ShareMailFailed].map(EventType::name);
                Self::Types(about_mail.to_vec()).push_condition(query.push(" OR ("));
                Self::HasVisitor.push_condition(query.push(" OR "));
                holds(query.push(" AND NOT "), "personal", "\"email\":\"".to_owned());
                holds(query.push(" AND NOT "), "personal", "\"identity\":\"anonymous\"".to_owned());
                query.push(") AND EXISTS (SELECT FROM unnest(").push_bind(links).push(", ").push_bind(firsts);
                query.push(", ").push_bind(ends);
                query.push(") AS mailed (link, first, past) WHERE (stream = link OR type = ");
                query.push_bind(EventType::CommentAdded.name()).push(
                    r#" AND strpos(body, link::text) > 0)
                     AND coalesce(substring(body FROM '"issued":([0-9]+)')::bigint, seq) BETWEEN first AND past - 1)"#,
                );
            }
            Self::HasVisitor => holds(query, "personal", "\"ip\":\"".to_owned()),
            Self::ChangeTo(stream) => {
                query.push("stream = ").push_bind(*stream).push(" AND NOT ");
                holds(query, "body", bloom_index::BY_VISITOR.to_owned());
            }
            Self::NotTypes(names) => {
                query.push("type <> ALL(").push_bind(names.clone()).push(")");
            }
            Self::InSessions(ids) => {
                let ids: Vec<_> = ids.iter().map(ToString::to_string).collect();
                query.push(r#"substring(body FROM '"session":"([^"]*)"') = ANY("#).push_bind(ids).push(")");
            }
            Self::Any(criteria) => {
                query.push("false");
                for criterion in criteria {
                    criterion.push_condition(query.push(" OR ("));
                    query.push(")");
                }
            }
        }
    }
}

/// A walk over the events that meet all criteria. It holds no connection between its steps.
pub struct Scan {
    tenant: TenantId,
    criteria: Vec<Criterion>,
    order: Order,
    /// Where the filters have not been asked yet.
    unexplored: Range<i64>,
    /// What they could not rule out, in the walk's order.
    stretches: VecDeque<Range<i64>>,
}

impl Scan {
    pub fn new(tenant: TenantId, seqs: Range<i64>, criteria: Vec<Criterion>, order: Order) -> Self {
        Self { tenant, criteria, order, unexplored: seqs, stretches: VecDeque::new() }
    }

    /// The next events. Fewer than `limit` means that there are no more.
    pub async fn next(&mut self, db: &mut PgConnection, limit: usize) -> Result<Vec<Row>> {
        let mut found = Vec::new();
        while found.len() < limit {
            let Some(stretch) = self.stretches.pop_front() else {
                if self.unexplored.is_empty() {
                    break;
                }
                self.explore(db).await?;
                continue;
            };
            found.extend(self.read(db, &stretch, limit - found.len()).await?);
            if let Some(last) = found.last().filter(|_| found.len() == limit) {
                self.stretches.push_front(match self.order {
                    Order::Asc => last.seq + 1..stretch.end,
                    Order::Desc => stretch.start..last.seq,
                });
            }
        }
        Ok(found)
    }

    async fn explore(&mut self, db: &mut PgConnection) -> Result<()> {
        let Range { start, end } = self.unexplored;
        let (low, high) = (end.min(start + WINDOW), start.max(end - WINDOW));
        let (window, rest) = match self.order {
            Order::Asc => (start..low, low..end),
            Order::Desc => (high..end, start..high),
        };
        let blocks = window.start / BLOCK..(window.end - 1) / BLOCK + 1;
        let ruled_out = self.ruled_out(db, &blocks).await?;
        let mut stretches: Vec<Range<i64>> = Vec::new();
        for block in blocks.filter(|block| !ruled_out.contains(block)) {
            let seqs = window.start.max(block * BLOCK)..window.end.min((block + 1) * BLOCK);
            match stretches.last_mut() {
                Some(last) if last.end == seqs.start && seqs.end - last.start <= STRETCH => {
                    last.end = seqs.end
                }
                _ => stretches.push(seqs),
            }
        }
        if self.order == Order::Desc {
            stretches.reverse();
        }
        (self.stretches, self.unexplored) = (stretches.into(), rest);
        Ok(())
    }

    async fn ruled_out(&self, db: &mut PgConnection, blocks: &Range<i64>) -> Result<HashSet<i64>> {
        if self.criteria.is_empty() {
            return Ok(HashSet::new());
        }
        let mut query = QueryBuilder::new("SELECT block FROM summaries WHERE tenant_id = ");
        query.push_bind(self.tenant.0).push(" AND block >= ").push_bind(blocks.start);
        query.push(" AND block < ").push_bind(blocks.end).push(" AND NOT (true");
        for terms in
            self.criteria.iter().map(Criterion::terms).filter(|terms| (1..=MAX_TERMS).contains(&terms.len()))
        {
            query.push(" AND (false");
            for term in terms {
                query.push(" OR true");
                for probe in bloom_index::probes(&term) {
                    query
                        .push(" AND get_bit(bits, ")
                        .push_bind(i64::from(probe))
                        .push(" % bit_length(bits)) = 1");
                }
            }
            query.push(")");
        }
        Ok(query.push(")").build_query_scalar::<i64>().fetch_all(db).await?.into_iter().collect())
    }

    async fn read(&self, db: &mut PgConnection, seqs: &Range<i64>, limit: usize) -> Result<Vec<Row>> {
        let mut query = QueryBuilder::new("SELECT * FROM events WHERE tenant_id = ");
        query.push_bind(self.tenant.0).push(" AND seq >= ").push_bind(seqs.start);
        query.push(" AND seq < ").push_bind(seqs.end);
        for criterion in &self.criteria {
            criterion.push_condition(query.push(" AND ("));
            query.push(")");
        }
        let direction = if self.order == Order::Asc { "ASC" } else { "DESC" };
        query.push(format_args!(" ORDER BY seq {direction} LIMIT ")).push_bind(limit as i64);
        Ok(query.build_query_as().fetch_all(db).await?)
    }
}

pub async fn log_size(db: &mut PgConnection, tenant: TenantId) -> Result<i64> {
    Ok(Head::read(db, tenant).await?.map_or(0, |head| head.next_seq))
}

/// Brings a person's links up to date with these events, which follow those that `mailed` has seen.
pub(crate) async fn follow_mailings(
    db: &mut PgConnection,
    tenant: TenantId,
    mailed: &mut MailedLinks,
    seqs: Range<i64>,
) -> Result<()> {
    let recipient = Criterion::of(mailed.recipients());
    let to_them = vec![Criterion::Types(MailedLinks::TYPES.to_vec()), recipient];
    let mut rows = Scan::new(tenant, seqs.clone(), to_them, Order::Asc).next(db, ALL).await?;
    if !rows.is_empty() || mailed.spans().next().is_some() {
        let to_anybody = vec![Criterion::Types(vec![EventType::ShareMailingSet.name()])];
        rows.extend(Scan::new(tenant, seqs, to_anybody, Order::Asc).next(db, ALL).await?);
    }
    rows.sort_by_key(|row| row.seq);
    rows.dedup_by_key(|row| row.seq);
    read::recorded(&rows)?.iter().for_each(|recorded| mailed.apply(recorded));
    Ok(())
}

/// How many events happened before a time. Time never runs backwards along a log, so this bisects it.
pub async fn count_before(db: &mut PgConnection, tenant: TenantId, time: Time) -> Result<i64> {
    Ok(sqlx::query_scalar(
        "WITH RECURSIVE bounds (low, high) AS (
             SELECT 0::bigint, next_seq FROM heads WHERE tenant_id = $1
             UNION ALL
             SELECT CASE WHEN is_before THEN middle + 1 ELSE low END, CASE WHEN is_before THEN high ELSE middle END
             FROM bounds, LATERAL (SELECT (low + high) / 2 AS middle) AS half,
                  LATERAL (SELECT at < $2 AS is_before FROM events
                           WHERE tenant_id = $1 AND seq >= middle ORDER BY seq LIMIT 1) AS event
             WHERE low < high
         )
         SELECT coalesce(max(low), 0) FROM bounds",
    )
    .bind(tenant.0)
    .bind(time)
    .fetch_one(db)
    .await?)
}

/// A link's counters as they stood before this seq.
pub async fn usage_before(
    db: &mut PgConnection,
    tenant: TenantId,
    share: events::ShareId,
    seq: i64,
) -> Result<events::access::Usage> {
    let (views, downloads, uploads, last_accessed_at): (i64, i64, i64, _) = sqlx::query_as(
        "SELECT count(*) FILTER (WHERE type = $4), count(*) FILTER (WHERE type = $5),
                count(*) FILTER (WHERE type = $6), max(at)
         FROM events WHERE tenant_id = $1 AND stream = $2 AND seq < $3 AND type IN ($4, $5, $6)",
    )
    .bind(tenant.0)
    .bind(share.0)
    .bind(seq)
    .bind(EventType::ShareViewed.name())
    .bind(EventType::ShareDownloaded.name())
    .bind(EventType::ShareUploaded.name())
    .fetch_one(db)
    .await?;
    let [views, downloads, uploads] = [views, downloads, uploads].map(i64::unsigned_abs);
    Ok(events::access::Usage { views, downloads, uploads, last_accessed_at })
}
