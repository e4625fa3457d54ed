//! The way in: the landing page, the pressed button, and the mailed code.

use axum::body::Body;
use axum::extract::RawQuery;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use events::access::{AccessChannel, Grant, Intent, Opening, Reason};
use events::input::Email;
use events::share::{Kind, Target};
use events::{Digest, Rejection};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use sharelog_core::app::access::download::Fetch;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::http::extract::{self, Query, from_form};
use sharelog_core::http::problem::Problem;
use sharelog_core::{Error, Result};
use utoipa::ToSchema;

use super::content::{self, FileQuery};
use super::json::{self, ContentsOut, LandingOut, LinkOut};
use super::link_request::LinkRequest;
use super::pages::{self, Typed};

/// Mail programs add parameters of their own to a link, so unknown ones are let through.
#[derive(Default, Deserialize)]
struct LandingQuery {
    /// Shows the first form again to one who awaits a code.
    again: Option<String>,
}

/// See what a link demands, or download a direct link
///
/// On a link with a page, this spends nothing. Once the link is open, the reply is what it holds.
#[utoipa::path(get, path = "/s/{token}", operation_id = "look_at_link",
    params(("X-Share-Password" = Option<String>, Header, description = "A direct link's password. HTTP Basic works too.")),
    responses(
        (status = 200, description = "What the link demands or holds. For a direct link, the file's bytes.",
            content((LinkOut = "application/json"), ("*/*"))),
        (status = 206, content(("*/*")))))]
pub async fn land(request: LinkRequest, fetch: Fetch, RawQuery(query): RawQuery) -> Result<Response> {
    if request.client.door == AccessChannel::Direct {
        return content::file(request, fetch, Query(FileQuery::default())).await;
    }
    // Boxed, or every direct download would carry the state of all pages.
    Box::pin(show_page(request, query)).await
}

async fn show_page(request: LinkRequest, query: Option<String>) -> Result<Response> {
    let LandingQuery { again } =
        from_form(query.unwrap_or_default().as_bytes(), |_| true).unwrap_or_default();
    let visit = look(&request).await?;
    let code_failed = request.app.has_code_failed(&request.link, &visit).await?;
    match visit.grant {
        Grant::Admitted => content::show(&request, &visit).await,
        _ if request.wants_json => Ok(json::landing(&request, &visit, code_failed)),
        _ if code_failed => {
            let email = visit.email.as_ref().map(ToString::to_string);
            let problem = Problem::new(
                StatusCode::UNPROCESSABLE_ENTITY,
                "email_undeliverable",
                request.words.say("pages-code-undeliverable"),
            );
            pages::landing(
                &request,
                &visit,
                &Typed { email, name: None, accepted: None, problem: Some(problem) },
            )
            .await
        }
        Grant::CodeSent if again.is_none() => pages::code(&request, &visit, None).await,
        _ if visit.share.rules.kind == Kind::Upload && visit.share.demands_nothing() => {
            pages::drop_box(&request, &visit, &[], None).await
        }
        _ => pages::landing(&request, &visit, &Typed::default()).await,
    }
}

/// For a form's URL that was reloaded or bookmarked.
pub async fn start_again(request: LinkRequest) -> Response {
    request.redirect("")
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct OpenFields {
    password: Option<String>,
    /// The visitor's email address, if the link asks for one.
    email: Option<String>,
    /// The visitor's name, if an upload link asks who is sending.
    name: Option<String>,
    /// The SHA-256 of the terms.
    accept_terms: Option<Digest>,
    #[serde(default)]
    #[schema(ignore, value_type = String)]
    then: Then,
}

/// Which button was pressed.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Then {
    #[default]
    Show,
    Download,
}

/// Open a link
///
/// This starts an access session, and counts as a view. The body may also be a form.
#[utoipa::path(post, path = "/s/{token}/open", operation_id = "open_link", security(()),
    request_body(content = OpenFields, example = json!({ "password": "<password>" })),
    responses(
        (status = 200, body = ContentsOut, description = "The link is open. This is what it holds."),
        (status = 202, body = LandingOut, description = "A code was mailed. Send it to `verify_url`.")))]
pub async fn open(mut request: LinkRequest, body: Body) -> Result<Response> {
    let OpenFields { password, email, name, accept_terms, then } = read(body).await?;
    request.client.password = password.filter(|password| !password.is_empty()).or(request.client.password);
    let opened = async {
        let typed = email.as_deref().filter(|email| !email.trim().is_empty());
        let email = typed.map(Email::parse).transpose().map_err(Rejection::of("email"))?;
        request.client.visitor.give_name(name.as_deref().unwrap_or_default())?;
        let opening = Opening {
            email,
            accepted_terms: accept_terms,
            always_a_view: request.wants_json,
            code: None,
            language: request.language,
        };
        request.app.open_link_or_keep_place(&request.link, &mut request.client, opening).await
    };
    match opened.await {
        Ok(visit) => admit(request, &visit, then).await,
        Err(error) if !request.wants_json && can_be_mended(&error) => {
            let typed = Typed { email, name, accepted: accept_terms, problem: Some(error.into()) };
            request.client.password = None;
            pages::landing(&request, &look(&request).await?, &typed).await
        }
        Err(error @ Error::Unavailable(_)) if request.client.door == AccessChannel::Page => {
            request.with_cookie(error.into_response())
        }
        Err(error) => Err(error),
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct VerifyFields {
    /// The six digits from the mail.
    #[schema(value_type = String)]
    code: Digits,
}

/// Programs send a code as a number too.
#[derive(Deserialize)]
#[serde(untagged, expecting = "must be the six digits from the mail")]
enum Digits {
    Text(String),
    Number(u32),
}

/// Finish opening a link with the mailed code
#[utoipa::path(post, path = "/s/{token}/verify", operation_id = "verify_code", request_body = VerifyFields,
    responses((status = 200, body = ContentsOut, description = "The link is open. This is what it holds.")))]
pub async fn verify(request: LinkRequest, body: Body) -> Result<Response> {
    let code = match read::<VerifyFields>(body).await?.code {
        Digits::Text(text) => text,
        Digits::Number(number) => format!("{number:06}"),
    };
    match request.app.verify_code(&request.link, &request.client, &code).await {
        Ok(visit) => admit(request, &visit, Then::Show).await,
        Err(error) if !request.wants_json && can_be_mended(&error) => {
            let visit = look(&request).await?;
            if visit.grant == Grant::CodeSent {
                return pages::code(&request, &visit, Some(&error.into())).await;
            }
            let email = visit.email.as_ref().map(ToString::to_string);
            let problem = Some(Problem::from(Error::from(Reason::CodeExpired)));
            pages::landing(&request, &visit, &Typed { email, name: None, accepted: None, problem }).await
        }
        Err(error) => Err(error),
    }
}

async fn admit(mut request: LinkRequest, visit: &Visit, then: Then) -> Result<Response> {
    request.join(visit);
    let is_in = visit.grant == Grant::Admitted;
    let response = match visit.share.target {
        _ if request.wants_json && is_in => content::show(&request, visit).await?,
        _ if request.wants_json => {
            (StatusCode::ACCEPTED, json::landing(&request, visit, false)).into_response()
        }
        Target::File(id) if is_in && then == Then::Download => request.redirect(format_args!("/files/{id}")),
        Target::Folder(_) if is_in && then == Then::Download => request.redirect("/zip"),
        _ => request.redirect(""),
    };
    request.with_cookie(response)
}

pub async fn look(request: &LinkRequest) -> Result<Visit> {
    request.app.attempt(&request.link, &request.client, None, Intent::Look).await
}

/// Whether typing something else into the same form may help.
fn can_be_mended(error: &Error) -> bool {
    use Reason::*;
    matches!(
        error,
        Error::Rejected(Rejection::Invalid { .. })
            | Error::Refused {
                reason: PasswordRequired
                    | PasswordIncorrect
                    | TooManyGuesses
                    | EmailRequired
                    | EmailDenied
                    | NameRequired
                    | TermsRequired
                    | CodeIncorrect
                    | CodeExpired
                    | TooManyCodes,
                ..
            }
    )
}

/// JSON or a form, told apart by content, because `curl -d` calls both a form.
pub async fn read<T: DeserializeOwned>(body: Body) -> Result<T> {
    let bytes = extract::read_body(body).await?;
    let is_form = bytes.first().is_none_or(u8::is_ascii_alphabetic);
    if is_form { from_form(&bytes, |_| true) } else { extract::from_json(&bytes) }
}
