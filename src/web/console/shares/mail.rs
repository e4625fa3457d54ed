//! The mail that has to do with a link, and whether it arrived.

use axum::response::Response;
use events::{Scope, ShareId};
use maud::{Markup, html};

use super::activity::subpage;
use crate::Result;
use crate::http::extract::{Paged, Path};
use crate::web::console::desk::Desk;
use crate::web::console::ui::{self, delivery, story};
use crate::working::deliveries::{Delivery, Kind, Status};

pub async fn show_all(desk: Desk, Path(id): Path<ShareId>, Paged(paging): Paged) -> Result<Response> {
    let (view, paging) = (desk.app.share(&desk.caller, id).await?, ui::paging(paging));
    let page = desk.app.share_notices(&desk.caller, id, paging).await?;
    Ok(subpage(&desk, &view, "Mail", html! { (list(&desk, id, &page.rows)) (desk.pager(paging, &page)) }))
}

pub async fn resend(desk: Desk, Path(id): Path<ShareId>) -> Result<Response> {
    desk.app.resend_share(&desk.caller, id).await?;
    desk.done(format_args!("/shares/{id}"), "The link is being mailed again.")
}

pub fn list(desk: &Desk, id: ShareId, mails: &[Delivery]) -> Markup {
    html! {
        @if mails.is_empty() { p.padded.muted { "No mail has been sent about this link." } }
        ul.rows {
            @for mail in mails {
                li {
                    div {
                        (subject(mail)) span.hint { (desk.time(mail.created_at)) } (delivery::trouble(desk, mail))
                    }
                    (delivery::status(mail.status()))
                    @if mail.kind == Kind::Link && mail.status() == Status::Failed && desk.may(Scope::SharesWrite) {
                        (desk.command(format_args!("/shares/{id}/resend"), "Send again"))
                    }
                }
            }
        }
    }
}

fn subject(mail: &Delivery) -> String {
    let words = match mail.kind {
        Kind::Link => "Link to the recipient",
        Kind::Activity if mail.is_summary => "Hourly summary",
        Kind::Activity => "Activity notice",
        Kind::Expiry => "Expiry warning",
        Kind::Digest => "Daily digest",
        Kind::Letter | Kind::Webhook => return story::title(&mail.event_type),
    };
    words.to_owned()
}
