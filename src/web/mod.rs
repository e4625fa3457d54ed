//! Pages.
pub fn router() -> crate::http::Router {
    crate::http::Router::new()
}
pub async fn not_found() -> crate::Error {
    events::Rejection::NotFound("page").into()
}
