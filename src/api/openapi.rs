//! Adds to the generated OpenAPI document what holds for every route.

use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, ResponseBuilder, Server};
use utoipa::{OpenApi as _, PartialSchema};

use crate::app::Urls;
use crate::http::problem::Problem;

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "Sharelog", description = "Share links with an audit trail that can be proved."),
    components(schemas(Problem))
)]
struct Common;

pub fn complete(routes: OpenApi, urls: &Urls) -> OpenApi {
    let mut document = Common::openapi().merge_from(routes);
    document.info.license = None;
    document.servers = Some(vec![Server::new(&urls.public)]);
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("api_key", bearer);
    document.security = Some(vec![SecurityRequirement::new("api_key", Vec::<String>::new())]);
    for path in document.paths.paths.values_mut() {
        path.post.iter_mut().filter(|post| post.security.is_none()).for_each(takes_idempotency_key);
        [&mut path.get, &mut path.post, &mut path.put, &mut path.patch, &mut path.delete]
            .into_iter()
            .flatten()
            .for_each(can_fail);
    }
    document
}

fn can_fail(operation: &mut Operation) {
    let problem = Content::new(Some(Ref::from_schema_name("Problem")));
    let response =
        ResponseBuilder::new().description("What went wrong.").content("application/problem+json", problem);
    operation.responses.responses.insert("default".to_owned(), response.build().into());
}

fn takes_idempotency_key(operation: &mut Operation) {
    let key = ParameterBuilder::new()
        .name("Idempotency-Key")
        .parameter_in(ParameterIn::Header)
        .description(Some(
            "A repeat with the same key, within 24 hours, gets the first reply and does nothing.",
        ))
        .schema(Some(String::schema()));
    operation.parameters.get_or_insert_default().push(key.build().into());
}
