//! A file's description, metadata, attachments and comments, for its owner and for visitors.

use std::time::Duration;

use bytes::Bytes;
use events::access::{Intent, Reason, Visitor};
use events::comment::{self, Author, Comment};
use events::details::{Details, DetailsFields};
use events::item::{Destination, Item};
use events::{Actor, Caller, CommentId, Entity, Event, ItemId, Rejection, Scope, TenantId, input};
use futures_util::Stream;
use projections::comments::{self, Signed};
use projections::{Page, Paging, items};

use super::files::visible;
use super::{App, Guest, ItemKind, Link, Visit, new_id};
use crate::keyring::Purpose;
use crate::working::throttle::Allowance;
use crate::{Error, Result};

const COMMENTERS: Purpose = Purpose("commenter");
/// For each link and sender.
const COMMENTS: Allowance = Allowance { uses: 60, window: Duration::from_secs(3_600) };
const ATTACHMENTS_SHOWN: usize = 1_000;

/// What a link shows of one file besides its content. What it does not show is empty.
pub struct About {
    pub visit: Visit,
    pub details: Details,
    pub attachments: Vec<Item>,
    pub comments: Page<Signed>,
}

impl App {
    pub async fn describe_file(&self, caller: &Caller, id: ItemId, fields: &DetailsFields) -> Result<Item> {
        let mut unit = self.begin(caller).await?;
        let event = visible(unit.find(id).await?, caller, ItemKind::File)?.describe(caller, fields)?;
        unit.append(id, event).await?;
        unit.commit_with(id).await
    }

    /// An attachment is a file like any other, whose parent is a file.
    pub async fn attach(
        &self,
        caller: &Caller,
        file: ItemId,
        name: &str,
        bytes: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Item> {
        caller.require(Scope::FilesWrite)?;
        visible(self.log.find(caller.tenant, file).await?, caller, ItemKind::File)?;
        let to = Destination { attached: true, ..Destination::new(new_id(), Some(file), name) };
        self.upload_to(caller, &to, bytes).await
    }

    pub async fn attachments(&self, caller: &Caller, file: ItemId, paging: Paging) -> Result<Page<Item>> {
        self.item(caller, file, ItemKind::File).await?;
        self.attached_to(caller.tenant, file, paging).await
    }

    pub async fn add_comment(&self, caller: &Caller, file: ItemId, text: &str) -> Result<Signed> {
        caller.require(Scope::FilesWrite)?;
        let id: CommentId = new_id();
        let mut unit = self.begin(caller).await?;
        visible(unit.find(file).await?, caller, ItemKind::File)?;
        unit.append(id, [comment::add(file, Author::User { id: caller.user }, text)?]).await?;
        let member = unit.find(caller.user).await?;
        Ok(Signed { comment: unit.commit_with(id).await?, member })
    }

    pub async fn comments(&self, caller: &Caller, file: ItemId, paging: Paging) -> Result<Page<Signed>> {
        self.item(caller, file, ItemKind::File).await?;
        Ok(comments::list(&mut *self.log.db().await?, caller.tenant, file, paging).await?)
    }

    /// Whoever may change a file may delete any comment on it.
    pub async fn delete_comment(&self, caller: &Caller, file_id: ItemId, id: CommentId) -> Result<()> {
        caller.require(Scope::FilesWrite)?;
        let mut unit = self.begin(caller).await?;
        visible(unit.find(file_id).await?, caller, ItemKind::File)?;
        let found =
            unit.find::<Comment>(id).await?.filter(|found| found.file_id == file_id && !found.deleted);
        found.ok_or(Rejection::NotFound(Comment::NOUN))?;
        unit.append(id, [Event::CommentDeleted { file_id }]).await?;
        unit.commit().await
    }

    /// `file` of `None` is the link's target. `paging` is for the comments.
    pub async fn about(
        &self,
        link: &Link,
        guest: &Guest,
        file: Option<ItemId>,
        paging: Paging,
    ) -> Result<About> {
        let visit = self.attempt(link, guest, file, Intent::Browse).await?;
        let (file, extras) = (visit.item(), visit.share.rules.extras);
        if file.is_folder() {
            return Err(Reason::FileNotFound.into());
        }
        let attachments = match extras.attachments {
            true => self.attached_to(link.tenant, file.id, Paging::first(ATTACHMENTS_SHOWN)).await?.rows,
            false => Vec::new(),
        };
        let comments = match extras.comments {
            true => comments::list(&mut *self.log.db().await?, link.tenant, file.id, paging).await?,
            false => Page { rows: Vec::new(), next: None },
        };
        Ok(About { details: extras.of(&file.details), attachments, comments, visit })
    }

    /// `name` is what the visitor calls themselves.
    pub async fn comment_as_visitor(
        &self,
        link: &Link,
        guest: &Guest,
        file: Option<ItemId>,
        name: Option<&str>,
        text: &str,
    ) -> Result<Signed> {
        let visit = self.attempt(link, guest, file, Intent::Comment(None)).await?;
        let identity = visit.attribution().identity.recorded();
        let visitor = Visitor { email: visit.email.clone(), identity, ..guest.visitor.clone() };
        let added =
            comment::add(visit.item().id, Author::visitor(link.share.id, visitor.into(), name)?, text)?;
        let sender = input::neighbourhood(guest.visitor.ip).to_string();
        let key = self.keyring.digest(COMMENTERS, &[link.share.id.0.as_bytes(), sender.as_bytes()]);
        COMMENTS.take(self.log.pool(), key).await?.map_err(|retry_after| Error::Throttled { retry_after })?;

        let id: CommentId = new_id();
        let unit = self.log.begin(link.tenant, Actor::Visitor { session: guest.session }).await?;
        let (mut unit, passage) = self.pass_gate(unit, link, guest, file, Intent::Comment(Some(id))).await?;
        unit.append(id, [added]).await?;
        unit.append(link.share.id, passage).await?;
        Ok(Signed { comment: unit.commit_with(id).await?, member: None })
    }

    async fn attached_to(&self, tenant: TenantId, file: ItemId, paging: Paging) -> Result<Page<Item>> {
        let filter = items::Filter { parent: Some(file), ..items::Filter::default() };
        Ok(items::list(&mut *self.log.db().await?, tenant, &filter, paging).await?)
    }
}
