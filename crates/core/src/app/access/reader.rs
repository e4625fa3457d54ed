//! What the reader needs besides pictures: a file's layout, its links and words, search, and a way to say what
//! was on screen.

use std::time::Duration;

use events::access::{Intent, PageTime, ReaderStep, Reason};
use events::files::item::Item;
use events::{ConflictCode, Digest, ItemId, Rejection, input};
use render::Medium;
use render::outline::{self, Layout};
use render::protocol::Task;
use render::words::{Passage, Query, Rect, Word};
use serde::de::DeserializeOwned;

use super::source::no_preview;
use super::visit::Visit;
use crate::app::request::{Link, VisitorClient};
use crate::app::state::rate::Limit;
use crate::app::{App, boxed};
use crate::storage::preview::Source;
use crate::{Error, Result};

/// For each access session. A long document takes several requests to search.
const SEARCHES: Limit = Limit { name: "searches", requests: 120, window: Duration::from_secs(60) };
/// For each link and IP address, because a new access session may cost nothing.
const SEARCHES_FROM_ADDRESS: Limit = Limit { name: "searches from an address", requests: 600, ..SEARCHES };
/// A reply ends with the page on which it reaches so many.
const MATCHES_IN_A_REPLY: usize = 500;

pub struct Document {
    pub version: Digest,
    pub layout: Layout,
    pub is_searchable: bool,
    pub gives_text: bool,
}

pub struct PageContents {
    pub links: Vec<outline::Link>,
    /// `None` unless the link gives text.
    pub words: Option<Vec<Word>>,
}

pub struct Found {
    /// Each with its page, and a rectangle on each of its lines.
    pub matches: Vec<(u32, Vec<Rect>)>,
    pub next_page: Option<u32>,
}

impl App {
    #[boxed]
    pub async fn document(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
    ) -> Result<Document> {
        let (visit, source) = self.open_reader(link, client, file, None).await?;
        Ok(Document {
            version: version_of(visit.item())?,
            layout: self.ask_about::<Layout>(&source, Task::Layout).await?.bounded(),
            is_searchable: source.medium != Medium::Image,
            gives_text: visit.share.rules.gives_text(),
        })
    }

    /// Asks the gate again before words leave, to record them.
    #[boxed]
    pub async fn page_contents(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        version: Option<Digest>,
        page: u32,
    ) -> Result<PageContents> {
        let (visit, source) = self.open_reader(link, client, file, version).await?;
        let mut links: Vec<outline::Link> = self.ask_about(&source, Task::Links { page }).await?;
        links.retain(outline::Link::is_safe);
        if !visit.share.rules.gives_text() {
            return Ok(PageContents { links, words: None });
        }
        let words: Vec<Word> = self.ask_about(&source, Task::Words { page }).await?;
        if !words.is_empty() {
            let page_count = self.previews.describe(&source).await.map_err(no_preview)?.pages;
            let step = ReaderStep::Text { of: version_of(visit.item())?, page, page_count };
            self.attempt(link, client, file, Intent::Read(step)).await?;
        }
        Ok(PageContents { links, words: Some(words) })
    }

    /// The query stays in this process. The words are cached, so only a file's first search is slow.
    #[boxed]
    pub async fn search_document(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        version: Option<Digest>,
        query: &str,
        from_page: u32,
    ) -> Result<Found> {
        let (visit, source) = self.open_reader(link, client, file, version).await?;
        let query = Query::new(query).map_err(|fault| Rejection::invalid("query", fault.to_string()))?;
        self.rate.check(SEARCHES, visit.session)?;
        self.rate.check(SEARCHES_FROM_ADDRESS, (visit.share.id, input::neighbourhood(client.visitor.ip)))?;
        let passage: Passage = self.ask_about(&source, Task::Passage { from_page }).await?;
        self.attempt(link, client, file, Intent::Read(ReaderStep::Search)).await?;
        tokio::task::spawn_blocking(move || find(&query, &passage, from_page)).await.map_err(Error::internal)
    }

    /// `version` may be an earlier one, which the visitor still has open.
    #[boxed]
    pub async fn report_reading(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        version: Digest,
        pages: Vec<PageTime>,
    ) -> Result<()> {
        self.attempt(link, client, file, Intent::Read(ReaderStep::Report { of: version, pages }))
            .await
            .map(drop)
    }

    /// `version` is the content that the visitor is reading. If the file has another by now, this fails.
    async fn open_reader(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        version: Option<Digest>,
    ) -> Result<(Visit, Source)> {
        let visit = self.attempt(link, client, file, Intent::Read(ReaderStep::Navigate)).await?;
        check_version(visit.item(), version)?;
        let source = self.source(link.tenant, visit.item()).await?;
        Ok((visit, source))
    }

    async fn ask_about<T: DeserializeOwned>(&self, source: &Source, task: Task) -> Result<T> {
        self.previews.inquire(source, task).await.map_err(no_preview)
    }
}

fn find(query: &Query, passage: &Passage, from_page: u32) -> Found {
    let (mut matches, mut page) = (Vec::new(), from_page);
    for words in &passage.pages {
        if matches.len() >= MATCHES_IN_A_REPLY {
            return Found { matches, next_page: Some(page) };
        }
        matches.extend(query.find(words).into_iter().map(|rects| (page, rects)));
        page = page.saturating_add(1);
    }
    Found { matches, next_page: (passage.goes_on && page > from_page).then_some(page) }
}

pub(super) fn version_of(file: &Item) -> Result<Digest> {
    Ok(file.file_version().ok_or(Reason::FileNotFound)?.sha256)
}

/// Pages of two versions must not end up side by side.
pub(super) fn check_version(file: &Item, expected: Option<Digest>) -> Result<()> {
    let current = version_of(file)?;
    if expected.is_some_and(|expected| expected != current) {
        return Err(ConflictCode::FileChanged
            .rejection("This file has a new version. Open it again.")
            .into());
    }
    Ok(())
}
