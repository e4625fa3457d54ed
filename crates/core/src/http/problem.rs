//! Errors as RFC 9457 problem documents.

use std::time::Duration;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use events::Rejection;
use serde::Serialize;

use super::refusal;
use crate::Error;

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct Problem {
    /// Always `about:blank`; `code` tells problems apart.
    r#type: &'static str,
    pub title: &'static str,
    #[serde(serialize_with = "as_number")]
    #[schema(value_type = u16)]
    pub status: StatusCode,
    /// Stable, for programs.
    pub code: &'static str,
    /// For people.
    pub detail: String,
    /// The field at fault, if one is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// `detail` in the visitor's language. A link's routes add it if the request has `Accept-Language`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip)]
    pub retry_after: Option<Duration>,
    /// From which it can be told in another language.
    #[serde(skip)]
    pub cause: Option<Box<Error>>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status,
            code,
            detail: detail.into(),
            field: None,
            message: None,
            retry_after: None,
            cause: None,
        }
    }

    pub fn method_not_allowed() -> Self {
        Self::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "method_not_allowed",
            "This route does not take this method.",
        )
    }

    /// Gives another body, such as a page, this problem's status and headers.
    pub fn with_body(&self, body: impl IntoResponse) -> Response {
        let mut response = (self.status, [(header::CACHE_CONTROL, "no-store")], body).into_response();
        if let Some(time) = self.retry_after {
            response
                .headers_mut()
                .insert(header::RETRY_AFTER, HeaderValue::from(time.as_secs_f64().ceil().max(1.0) as u64));
        }
        response
    }
}

/// This is also where faults are logged. Their causes never reach the client.
impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let problem = |status, code| Self::new(status, code, error.to_string());
        let told = match &error {
            Error::Rejected(rejection) => match rejection {
                Rejection::Invalid { field, .. } => Self {
                    field: Some(field.clone()),
                    ..problem(StatusCode::UNPROCESSABLE_ENTITY, "invalid_field")
                },
                Rejection::Taken { field } => {
                    Self { field: Some((*field).to_owned()), ..problem(StatusCode::CONFLICT, "taken") }
                }
                Rejection::NotFound(_) => problem(StatusCode::NOT_FOUND, "not_found"),
                Rejection::Forbidden(_) => problem(StatusCode::FORBIDDEN, "forbidden"),
                Rejection::MissingScope(_) => problem(StatusCode::FORBIDDEN, "missing_scope"),
                Rejection::Conflict { code, .. } => problem(StatusCode::CONFLICT, code),
            },
            &Error::Refused { reason, retry_after } => {
                let told = refusal::told(reason);
                Self {
                    title: told.what,
                    retry_after,
                    ..Self::new(told.status, told.code, format!("{}. {}", told.what, told.next))
                }
            }
            Error::Unauthenticated(_) => problem(StatusCode::UNAUTHORIZED, "unauthenticated"),
            &Error::Throttled { retry_after } => Self {
                retry_after: Some(retry_after),
                ..Self::new(
                    StatusCode::TOO_MANY_REQUESTS,
                    "rate_limited",
                    "Too many requests. Wait a moment, and try again.",
                )
            },
            Error::TooLarge { .. } => problem(StatusCode::PAYLOAD_TOO_LARGE, "too_large"),
            Error::NoPreview(_) | Error::CannotShow(_) => {
                Self::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "no_preview", format!("No preview: {error}."))
            }
            Error::BrokenBody(_) => problem(StatusCode::BAD_REQUEST, "malformed_body"),
            Error::Unavailable(_) => {
                tracing::warn!(%error, "a request could not be served");
                let detail = "The service cannot do this just now. Try again in a moment.";
                Self {
                    retry_after: Some(Duration::from_secs(1)),
                    ..Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", detail)
                }
            }
            Error::Internal(_) => {
                tracing::error!(%error, "a request failed");
                Self::new(
                    StatusCode::INTERNAL_SERVER_ERROR,
                    "internal",
                    "Something went wrong on our side. The server's log has the cause.",
                )
            }
        };
        Self { cause: Some(Box::new(error)), ..told }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response =
            self.with_body(([(header::CONTENT_TYPE, "application/problem+json")], axum::Json(&self)));
        // So that a layer can tell it in another form.
        response.extensions_mut().insert(self);
        response
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let challenge =
            matches!(self, Self::Unauthenticated(_)).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (challenge, Problem::from(self)).into_response()
    }
}

fn as_number<S: serde::Serializer>(status: &StatusCode, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_u16(status.as_u16())
}
