//! The recipient routes' part of the OpenAPI document.

use utoipa::openapi::path::{ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{OpenApi, Required};
use utoipa::{OpenApi as _, PartialSchema};

use super::{asking, comments, content, drop_box, entry, folder, previews, reading};

const TAG: &str = "recipients";
const SESSION: &str = "access_session";

#[derive(utoipa::OpenApi)]
#[openapi(
    paths(
        entry::land,
        entry::open,
        entry::verify,
        content::browse,
        content::file,
        content::zip,
        folder::selection,
        folder::search,
        asking::ask,
        previews::preview,
        previews::thumbnail,
        reading::document,
        reading::page,
        reading::search,
        reading::report,
        drop_box::receive,
        comments::details,
        comments::add,
    ),
    tags((name = "recipients", description = "What a program does with a link that it was given. It needs no API key. \
        Send `Accept: application/json`, or the reply is a page. Open the link first, and then send its \
        `session_token` as the bearer token, or keep the cookie."))
)]
struct Recipient;

pub fn openapi() -> OpenApi {
    let mut document = Recipient::openapi();
    let session = HttpBuilder::new()
        .scheme(HttpAuthScheme::Bearer)
        .description(Some("The `session_token` from opening a link. Its cookie does the same."));
    document
        .components
        .get_or_insert_default()
        .add_security_scheme(SESSION, SecurityScheme::Http(session.build()));

    let token = ParameterBuilder::new()
        .name("token")
        .parameter_in(ParameterIn::Path)
        .required(Required::True)
        .description(Some("The last part of the link's URL: its token or its slug."))
        .schema(Some(String::schema()))
        .build();
    // A direct link has no access session.
    let optional = vec![SecurityRequirement::new(SESSION, [""; 0]), SecurityRequirement::default()];
    for path in document.paths.paths.values_mut() {
        for operation in path.get.iter_mut().chain(&mut path.post) {
            operation.tags = Some(vec![TAG.to_owned()]);
            operation.security.get_or_insert_with(|| optional.clone());
            operation.parameters.get_or_insert_default().insert(0, token.clone().into());
        }
    }
    document
}
