//! One request to a link: which link, by whom, and in what form they want the answer.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};
use events::access::{AccessChannel, Reason, SESSION_LIFETIME};
use events::{ItemId, Language, input};
use serde::Deserialize;
use sharelog_core::app::App;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::app::request::{Link, VisitorClient};
use sharelog_core::app::state::rate;
use sharelog_core::http::extract::Path;
use sharelog_core::http::{Peer, accept, credentials};
use sharelog_core::words::Words;
use sharelog_core::{Error, Result};

/// What a sentence or a mail program leaves stuck to the end of a link.
const STRAY_ENDINGS: &[char] =
    &['.', ',', ';', ':', '!', ')', ']', '>', '\'', '"', ' ', '\u{a0}', '\u{200b}', '。'];

pub struct LinkRequest {
    pub app: Arc<App>,
    pub link: Link,
    pub client: VisitorClient,
    /// The file or folder that the path names, if it names one.
    pub item: Option<ItemId>,
    pub wants_json: bool,
    /// The one that the visitor's browser asks for, if Sharelog speaks it.
    pub language: Option<Language>,
    /// In that language, or else in the link's or the tenant's.
    pub words: Words,
    /// The token or slug.
    name: String,
}

#[derive(Deserialize)]
struct Named {
    name: String,
    id: Option<ItemId>,
}

impl FromRequestParts<Arc<App>> for LinkRequest {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        let peer = Peer::from_request_parts(parts, app).await?;
        app.rate.check(rate::VISITOR, input::neighbourhood(peer.visitor.ip))?;
        let Path(Named { name, id }) =
            Path::from_request_parts(parts, app).await.or(Err(Reason::NotFound))?;
        let (link, name) = find(app, name).await?;

        let headers = &parts.headers;
        let door =
            if link.share.rules.delivery.is_direct() { AccessChannel::Direct } else { AccessChannel::Page };
        let mut client =
            VisitorClient { password: credentials::share_password(headers), ..peer.into_client(door) };
        if door == AccessChannel::Page {
            let token =
                credentials::bearer(headers).or_else(|| credentials::cookie(headers, &cookie_name(&link)));
            client.session = token.and_then(|token| app.session_of(token));
        }
        let wants_json = [header::ACCEPT, header::CONTENT_TYPE]
            .into_iter()
            .any(|name| accept::names(headers, name, "application/json"));
        let language = accept::language(headers);
        // What gets bytes or JSON reads no words, and should not wait for the tenant to be loaded.
        let is_program =
            !accept::names_a_language(headers) && (wants_json || parts.uri.path().contains("/files/"));
        let words = match door == AccessChannel::Direct || is_program {
            true => Words(language.unwrap_or_default()),
            false => app.words_of_link(&link, language).await?,
        };
        Ok(Self { app: app.clone(), link, client, item: id, wants_json, language, words, name })
    }
}

/// Finds a link as it was given, or else as it was probably meant. Returns the name that it answers to.
pub async fn find(app: &App, given: String) -> Result<(Link, String)> {
    let mut name = given;
    loop {
        match app.link(&name).await {
            Err(error @ Error::Refused { reason: Reason::NotFound, .. }) => {
                let mended = [name.trim_end_matches(STRAY_ENDINGS).to_owned(), name.to_lowercase()];
                name = mended.into_iter().find(|mended| *mended != name).ok_or(error)?;
            }
            found => return Ok((found?, name)),
        }
    }
}

fn cookie_name(link: &Link) -> String {
    format!("visit_{}", link.share.id.0.simple())
}

impl LinkRequest {
    pub async fn on_page(
        app: &Arc<App>,
        link: Link,
        name: String,
        client: VisitorClient,
        language: Option<Language>,
    ) -> Result<Self> {
        Ok(Self {
            app: app.clone(),
            words: app.words_of_link(&link, language).await?,
            link,
            client: VisitorClient { door: AccessChannel::Page, ..client },
            item: None,
            wants_json: false,
            language,
            name,
        })
    }

    /// A route below the link, for a page. `rest` is empty or starts with a slash.
    pub fn path(&self, rest: impl std::fmt::Display) -> String {
        self.app.urls.path(format_args!("/s/{}{rest}", self.name))
    }

    /// The same in full, for JSON.
    pub fn url(&self, rest: impl std::fmt::Display) -> String {
        let urls = &self.app.urls;
        let base = if self.client.door == AccessChannel::Direct { &urls.files } else { &urls.public };
        format!("{base}/s/{}{rest}", self.name)
    }

    pub fn redirect(&self, rest: impl std::fmt::Display) -> Response {
        Redirect::to(&self.path(rest)).into_response()
    }

    /// Goes on in the access session that a visit has started.
    pub fn join(&mut self, visit: &Visit) {
        self.client.session = visit.session.filter(|_| self.client.door == AccessChannel::Page);
    }

    pub fn session_token(&self) -> Option<String> {
        self.client.session.map(|session| self.app.session_token(session))
    }

    /// Hands the visitor their access session, or prolongs it.
    pub fn with_cookie(&self, mut response: Response) -> Result<Response> {
        if let Some(token) = self.session_token() {
            let (name, route) = (cookie_name(&self.link), format!("/s/{}", self.name));
            let lifetime = SESSION_LIFETIME.to_std().map_err(Error::internal)?;
            let cookie = credentials::set_cookie(&self.app.urls, &name, &token, &route, lifetime)?;
            response.headers_mut().append(header::SET_COOKIE, cookie);
        }
        Ok(response)
    }
}
