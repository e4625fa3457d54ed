//! The public routes of images, and unlocking. An owner's token gets past the share's rules.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use events::access::{AccessChannel, Intent, Opening, Reason};
use events::share::{FixedVariant, Origin, Share, Target};
use events::{Caller, ItemId, Rejection, ShareId};
use render::Variant;
use sharelog_core::app::App;
use sharelog_core::app::access::download::Fetch;
use sharelog_core::app::access::preview::{Look, variant_of};
use sharelog_core::app::access::unlock::PROOF_LIFETIME;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::app::request::{Link, VisitorClient};
use sharelog_core::app::state::rate;
use sharelog_core::http::download::{self, Disposition};
use sharelog_core::http::extract::{Json, Path, Query};
use sharelog_core::http::{AppState, Peer, accept, credentials};
use sharelog_core::storage::preview::Picture;
use sharelog_core::{Error, Result};

use super::auth::caller_of;
use super::error::{Answer, Fault};
use super::images::can_be_drawn;
use super::shares::PasswordIn;
use super::variant::{ImageName, VariantQuery};
use crate::FrontPage;

/// Whoever asks on a public route.
pub struct Public {
    peer: Peer,
    headers: HeaderMap,
    fetch: Fetch,
    /// A token that does not hold makes its sender a visitor like any other.
    caller: Option<Caller>,
    front_page: FrontPage,
}

impl FromRequestParts<Arc<App>> for Public {
    type Rejection = Fault;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Answer<Self> {
        let peer = Peer::from_request_parts(parts, app).await?;
        app.rate.check(rate::VISITOR, events::input::neighbourhood(peer.visitor.ip))?;
        let Ok(fetch) = Fetch::from_request_parts(parts, app).await;
        let caller = match caller_of(app, &parts.headers).await {
            Err(Error::Unauthenticated(_)) => None,
            caller => Some(caller?),
        };
        let front_page = *parts.extensions.get().expect("the router gives every route the front page");
        Ok(Self { peer, headers: parts.headers.clone(), fetch, caller, front_page })
    }
}

impl Public {
    /// The caller, if the item is theirs.
    pub async fn owner_of(&self, app: &App, id: ItemId) -> Result<Option<&Caller>> {
        let Some(caller) = &self.caller else { return Ok(None) };
        match app.item(caller, id, ItemKind::Either).await {
            Err(Error::Rejected(_)) => Ok(None),
            found => found.map(|_| Some(caller)),
        }
    }

    fn client(&self) -> VisitorClient {
        self.peer.clone().into_client(AccessChannel::Direct)
    }

    fn client_of(&self, app: &App, share: &Share) -> VisitorClient {
        let proof = credentials::cookie(&self.headers, &cookie_name(share));
        VisitorClient { unlocked: proof.and_then(|token| app.proof_in(share, token)), ..self.client() }
    }

    /// Whether a person's browser asks for a page.
    pub fn wants_page(&self) -> bool {
        accept::wants_page(&self.headers)
    }

    /// The link's own page, which can ask for a password or a code, with the status of `instead`.
    pub async fn page(self, app: &Arc<App>, link: Link, code: String, instead: Response) -> Response {
        let page = (self.front_page)(app, link, code, self.client(), accept::language(&self.headers));
        (instead.status(), page.await).into_response()
    }

    /// Passes the gate, and spends nothing.
    pub async fn peek(&self, app: &App, link: &Link, item: Option<ItemId>) -> Answer<Visit> {
        app.attempt(link, &self.client_of(app, &link.share), item, Intent::Browse)
            .await
            .map_err(Fault::at(link.share.id))
    }

    /// Whether a program asks, by name, for what the API answers. A chat preview takes anything.
    pub fn asks_for_json(&self) -> bool {
        self.headers
            .get(header::ACCEPT)
            .and_then(|accept| accept.to_str().ok())
            .is_some_and(|accept| accept.contains("json"))
    }

    /// Opens a collection. With `counts`, this is a view even for a visitor who is in already. A HEAD never is.
    pub async fn enter(&self, app: &App, link: &Link, counts: bool) -> Answer<Visit> {
        if self.fetch.headers_only {
            return self.peek(app, link, None).await;
        }
        let intent = Intent::Open(Opening { always_a_view: counts, ..Opening::default() });
        app.attempt(link, &self.client_of(app, &link.share), None, intent)
            .await
            .map_err(Fault::at(link.share.id))
    }

    async fn as_owner(&self, app: &App, caller: &Caller, id: ItemId, look: Option<Look>) -> Answer {
        let image = app.item(caller, id, ItemKind::File).await?;
        let reading = self.peer.reading(caller, id);
        let is_drawn = can_be_drawn(app, &image).await?;
        Ok(match look.filter(|_| is_drawn) {
            Some(look) => picture(app.read_as_picture(reading, &look.rendition_of(&image)).await?),
            None => download::respond(app.read(reading, None, &self.fetch).await?, Disposition::Inline),
        })
    }

    /// `image` is one of a collection, or `None` for the link's own.
    async fn as_visitor(&self, app: &App, link: &Link, image: Option<ItemId>, look: Option<Look>) -> Answer {
        let (client, refused) = (self.client_of(app, &link.share), Fault::at(link.share.id));
        let Some(look) = look else {
            let (download, _) = app.download(link, &client, image, &self.fetch).await.map_err(refused)?;
            return Ok(download::respond(download, Disposition::Inline));
        };
        if self.fetch.headers_only {
            let thumbnail = matches!(look, Look::Thumbnail);
            let asked = app
                .attempt(link, &client, image, Intent::Preview { page: 1, thumbnail, rendered: None })
                .await;
            return asked.map(|_| StatusCode::OK.into_response()).map_err(refused);
        }
        Ok(picture(app.preview(link, &client, image, look).await.map_err(refused)?))
    }
}

fn picture(Picture { bytes, content_type }: Picture) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CACHE_CONTROL, "private, no-cache"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, bytes).into_response()
}

/// `None` is the original.
fn look(variant: Option<&FixedVariant>, thumbnail: bool) -> Result<Option<Look>> {
    let variant: Option<Variant> = variant.map(variant_of).transpose()?;
    Ok(if thumbnail { Some(Look::Thumbnail) } else { variant.map(Look::Exactly) })
}

pub async fn image_by_code(app: AppState, public: Public, code: Result<Path<String>>) -> Answer {
    let code = code?.0;
    let link = app.link_of(Origin::Slink, &code).await?;
    let Target::File(id) = link.share.target else { return Err(Reason::NotFound.into()) };
    let look = look(link.share.rules.variant.as_ref(), false)?;
    if let Some(owner) = public.owner_of(&app, id).await? {
        return public.as_owner(&app, owner, id, look).await;
    }
    match public.as_visitor(&app, &link, None, look).await {
        Err(fault @ (Fault::Locked(_) | Fault::Plain(Error::Refused { .. }))) if public.wants_page() => {
            Ok(public.page(&app, link, code, fault.into_response()).await)
        }
        answer => answer,
    }
}

pub async fn image(
    app: AppState,
    public: Public,
    name: Result<Path<String>>,
    query: Result<Query<VariantQuery>>,
) -> Answer {
    let ImageName { id, thumbnail } = ImageName::parse(&name?.0)?;
    let variant = query.and_then(|query| query.0.read()).map_err(Fault::malformed)?;
    let look = look(variant.as_ref(), thumbnail)?;
    if let Some(owner) = public.owner_of(&app, id).await? {
        return public.as_owner(&app, owner, id, look).await;
    }
    let link = app.link_to(id, variant).await?;
    let Target::File(_) = link.share.target else { return Err(Reason::NotFound.into()) };
    public.as_visitor(&app, &link, None, look).await
}

pub async fn collected_image(
    app: AppState,
    public: Public,
    path: Result<Path<(ItemId, String)>>,
    query: Result<Query<VariantQuery>>,
) -> Answer {
    let (collection, name) = path?.0;
    let ImageName { id, thumbnail } = ImageName::parse(&name)?;
    let look = look(query.and_then(|query| query.0.read()).map_err(Fault::malformed)?.as_ref(), thumbnail)?;
    if let Some(owner) = public.owner_of(&app, collection).await? {
        app.collection(owner, collection).await?.collection.member(id).ok_or(Rejection::NotFound("image"))?;
        return public.as_owner(&app, owner, id, look).await;
    }
    public.as_visitor(&app, &app.link_to(collection, None).await?, Some(id), look).await
}

pub async fn unlock(
    app: AppState,
    public: Public,
    id: Result<Path<ShareId>>,
    body: Result<Json<PasswordIn>>,
) -> Answer {
    let link = app.link_with_id(id?.0).await?;
    let client = VisitorClient { password: body.map_err(Fault::malformed)?.0.password, ..public.client() };
    let unlocked =
        app.unlock(&link, &client).await.map_err(|error| match Fault::at(link.share.id)(error) {
            Fault::Locked(_) => Fault::WrongPassword,
            other => other,
        })?;
    let Some(unlocked) = unlocked else { return Ok(StatusCode::NO_CONTENT.into_response()) };
    let proof = app.proof_token(&link.share, unlocked)?;
    let cookie = credentials::set_cookie(&app.urls, &cookie_name(&link.share), &proof, "/", PROOF_LIFETIME)?;
    Ok((StatusCode::NO_CONTENT, [(header::SET_COOKIE, cookie)]).into_response())
}

fn cookie_name(share: &Share) -> String {
    format!("__share_{}", share.id)
}
