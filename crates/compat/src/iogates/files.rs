//! Reading and deleting files, and their comments and attachments.

use std::collections::HashMap;

use axum::http::StatusCode;
use events::files::details::Details;
use events::files::item::Item;
use events::files::pending_upload::PendingUpload;
use events::share::{Kind, Rules};
use events::{ItemId, Rejection, Time, number};
use projections::Paging;
use projections::files::comments::Signed;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::access::signed_urls::{LONG_LIFETIME, UrlSigner};
use sharelog_core::app::access::source::is_showable;
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::app::uploads::uploader::Uploader as Who;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, MAX_LIMIT, Paged, Path};

use super::auth::Holder;
use super::error::Answer;
use super::{content, stamp};

/// Writes File objects for one token.
pub struct Writer<'a> {
    app: &'a App,
    holder: &'a Holder,
    /// Of a share token's link, as the gate has just seen them.
    rules: Option<&'a Rules>,
    /// For a user's token, once the log says that it gets URLs.
    signer: Option<UrlSigner<'a>>,
}

impl<'a> Writer<'a> {
    pub fn new(app: &'a App, holder: &'a Holder, rules: Option<&'a Rules>) -> Self {
        Self { app, holder, rules, signer: None }
    }

    /// For writing these items. `are_all` says that they are all that a user has.
    async fn with_urls(self, items: &[Item], are_all: bool) -> Result<Self> {
        let files: Vec<_> = items.iter().filter(|item| !item.is_folder()).map(|file| file.id).collect();
        let Holder { who: Who::Member(caller), peer, .. } = self.holder else { return Ok(self) };
        if files.is_empty() {
            return Ok(self);
        }
        let files = (!are_all).then_some(files);
        let signer = self.app.issue_urls(caller, peer.remote(), files, LONG_LIFETIME).await?;
        Ok(Self { signer: Some(signer), ..self })
    }

    fn record(
        &self,
        number: i64,
        parent: Option<i64>,
        name: &str,
        details: &Details,
        created: Time,
    ) -> Value {
        let details = self.rules.map_or_else(|| details.clone(), |rules| rules.extras.of(details));
        let mut file = json!({
            "id": number,
            "name": name,
            "type": details.category(),
            "attributes": details.metadata(),
            "created": stamp(created),
            "description": details.description(),
            "editable": self.rules.is_none(),
            "href": self.app.urls.absolute(format_args!("/api/file/{number}")),
            "size": null,
            "transfer_name": name,
            "download": null,
            "converted": null,
            "md5": null,
            "Etag": 0,
            "upload_filename": format!("{number:013x}"),
        });
        if let Some(parent) = parent {
            file["parent"] = parent.into();
        }
        file
    }

    pub fn announced(&self, file: &PendingUpload, parent: Option<i64>) -> Value {
        self.record(file.number, parent, file.name.as_str(), &file.details, file.created_at)
    }

    fn stored(&self, item: &Item, parent: Option<&Item>) -> Result<Value> {
        let mut file = self.record(
            item.number,
            parent.map(|parent| parent.number),
            item.name.as_str(),
            &item.details,
            item.created_at,
        );
        let Some(blob) = &item.blob else {
            file["type"] = "dir".into();
            return Ok(file);
        };
        let sort = match blob.content_type.split('/').next() {
            Some("video") => "movie",
            Some(sort @ ("audio" | "image")) => sort,
            _ => "other",
        };
        let is_attachment = parent.is_some_and(|parent| !parent.is_folder());
        let master = is_attachment || self.rules.is_none_or(|rules| rules.kind == Kind::Download);
        let converted = is_showable(&blob.content_type) && self.rules.is_none_or(Rules::shows_previews);
        let secret = match &self.signer {
            Some(signer) => signer.sign(item.id)?,
            None => content::secret(self.app, self.holder, item.number),
        };
        let url = |route| self.app.urls.absolute(format_args!("/download-{route}/{}/{secret}", item.number));
        file["type"] = item.details.category().unwrap_or(sort).into();
        file["size"] = blob.size.into();
        file["download"] = json!(master.then(|| url("file")));
        file["converted"] = json!(converted.then(|| url("converted")));
        file["md5"] = json!(item.md5);
        file["Etag"] = item.version.into();
        Ok(file)
    }
}

pub async fn list(app: AppState, holder: Holder) -> Answer<Json<Value>> {
    let (visit, tree) = match &holder.who {
        Who::Member(caller) => (None, app.own_tree(caller).await?),
        Who::Guest(link, client) => {
            app.browse_tree(link, client).await.map(|(visit, tree)| (Some(visit), tree))?
        }
    };
    let rules = visit.as_ref().map(|visit| &visit.share.rules);
    let writer = Writer::new(&app, &holder, rules).with_urls(&tree, true).await?;
    let folders: HashMap<ItemId, &Item> =
        tree.iter().filter(|item| item.is_folder()).map(|item| (item.id, item)).collect();
    let folder = |id: Option<ItemId>| folders.get(&id?).copied();
    let mut files: Vec<_> =
        tree.iter().map(|item| writer.stored(item, folder(item.parent_id))).collect::<Result<_>>()?;
    for waiting in app.pending_uploads(&holder.who).await? {
        let parent = folder(waiting.parent_id).map(|parent| parent.number);
        if parent.is_some() == waiting.parent_id.is_some() {
            files.push(writer.announced(&waiting, parent));
        }
    }
    let map: Map<_, _> = files.iter().map(|file| (file["id"].to_string(), file["type"].clone())).collect();
    Ok(Json(json!({ "files": files, "map": map })))
}

pub async fn get(app: AppState, holder: Holder, id: Result<Path<i64>>) -> Answer<Json<Value>> {
    let number = id?.0;
    let waiting = app.pending_upload(&holder.who, number).await?.filter(|waiting| !waiting.closed);
    let id = match &waiting {
        Some(waiting) => waiting.parent_id,
        None => Some(find(&app, &holder, number).await?),
    };
    let (rules, lineage) = lineage(&app, &holder, id).await?;
    let writer = Writer::new(&app, &holder, rules.as_ref());
    Ok(Json(match waiting {
        Some(waiting) => writer.announced(&waiting, lineage.first().map(|parent| parent.number)),
        None => writer.with_urls(&lineage[..1], false).await?.stored(&lineage[0], lineage.get(1))?,
    }))
}

/// An item and its parent, as far as the token reaches, with a share token's rules.
pub async fn lineage(app: &App, holder: &Holder, id: Option<ItemId>) -> Result<(Option<Rules>, Vec<Item>)> {
    match &holder.who {
        Who::Guest(link, client) => {
            let visit = app.attempt(link, client, id, events::access::Intent::Browse).await?;
            Ok((
                Some(visit.share.rules.clone()),
                visit.lineage.iter().take(2).map(|item| Item::clone(item)).collect(),
            ))
        }
        Who::Member(caller) => {
            let (mut next, mut lineage) = (id, Vec::new());
            while let Some(id) = next.filter(|_| lineage.len() < 2) {
                next = lineage.push_mut(app.item(caller, id, ItemKind::Either).await?).parent_id;
            }
            Ok((None, lineage))
        }
    }
}

pub async fn find(app: &App, holder: &Holder, number: i64) -> Result<ItemId> {
    Ok(app.item_numbered(holder.tenant(), number).await?.ok_or(Rejection::NotFound("file"))?)
}

pub async fn delete(app: AppState, holder: Holder, id: Result<Path<i64>>) -> Answer<StatusCode> {
    let (caller, number) = (holder.user()?, id?.0);
    match app.pending_upload(&holder.who, number).await?.filter(|waiting| !waiting.closed) {
        Some(waiting) => app.withdraw_pending_upload(caller, waiting.id).await?,
        None => drop(app.delete_item(caller, find(&app, &holder, number).await?, ItemKind::Either).await?),
    }
    Ok(StatusCode::NO_CONTENT)
}

fn lacks(permission: &str) -> Rejection {
    Rejection::Forbidden(format!("This share lacks the permission \"{permission}\"."))
}

pub async fn attachments(app: AppState, holder: Holder, id: Result<Path<i64>>) -> Answer<Json<Value>> {
    let id = find(&app, &holder, id?.0).await?;
    let (rules, file, attachments) = match &holder.who {
        Who::Member(caller) => {
            let file = app.item(caller, id, ItemKind::File).await?;
            (None, file, app.attachments(caller, id, Paging::first(MAX_LIMIT)).await?.rows)
        }
        Who::Guest(link, client) => {
            let about = app.about(link, client, Some(id), Paging::first(0)).await?;
            (Some(about.visit.share.rules.clone()), about.visit.item().clone(), about.attachments)
        }
    };
    if rules.as_ref().is_some_and(|rules| !rules.extras.attachments) {
        return Err(lacks("attachments").into());
    }
    let writer = Writer::new(&app, &holder, rules.as_ref()).with_urls(&attachments, false).await?;
    let attachments: Value =
        attachments.iter().map(|item| writer.stored(item, Some(&file))).collect::<Result<_>>()?;
    Ok(Json(json!({ "attachments": attachments })))
}

fn remark(holder: &Holder, signed: &Signed) -> Value {
    json!({
        "id": number::at(holder.tenant(), signed.comment.seq),
        "author": signed.author_name(),
        "comment": signed.comment.text.get(),
        "created": stamp(signed.comment.created_at),
    })
}

pub async fn comments(
    app: AppState,
    holder: Holder,
    id: Result<Path<i64>>,
    paged: Result<Paged>,
) -> Answer<Json<Value>> {
    let (id, Paged(paging)) = (find(&app, &holder, id?.0).await?, paged?);
    let page = match &holder.who {
        Who::Member(caller) => app.comments(caller, id, paging).await?,
        Who::Guest(link, client) => {
            let about = app.about(link, client, Some(id), paging).await?;
            about
                .visit
                .share
                .rules
                .extras
                .comments
                .then_some(about.comments)
                .ok_or_else(|| lacks("comments"))?
        }
    };
    let comments: Value = page.rows.iter().map(|signed| remark(&holder, signed)).collect();
    Ok(Json(json!({ "comments": comments, "next_cursor": page.next.map(|next| next.to_string()) })))
}

#[derive(Deserialize)]
pub struct CommentIn {
    #[serde(alias = "text")]
    comment: String,
    /// What the holder of a share token calls themselves.
    author: Option<String>,
}

pub async fn comment(
    app: AppState,
    holder: Holder,
    id: Result<Path<i64>>,
    body: Result<Json<CommentIn>>,
) -> Answer<Json<Value>> {
    let (id, Json(CommentIn { comment, author })) = (find(&app, &holder, id?.0).await?, body?);
    let signed = match &holder.who {
        Who::Member(_) if author.is_some() => {
            return Err(Rejection::invalid(
                "author",
                "is only for a share's token; a user signs as themselves",
            )
            .into());
        }
        Who::Member(caller) => app.add_comment(caller, id, &comment).await?,
        Who::Guest(link, client) => {
            app.comment_as_visitor(link, client, Some(id), author.as_deref(), &comment).await?
        }
    };
    Ok(Json(remark(&holder, &signed)))
}
