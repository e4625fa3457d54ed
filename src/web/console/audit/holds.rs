//! Legal holds.

use axum::response::Response;
use events::audit::{Held, HoldFields};
use events::{HoldId, Rejection, Scope};
use maud::{Markup, html};

use super::page;
use crate::Result;
use crate::http::extract::{Paged, Path};
use crate::web::console::desk::Desk;
use crate::web::console::form::Form;
use crate::web::console::shares::summary;
use crate::web::console::ui::{self, Question, icons};

const LIST: &str = "/audit/holds";
const EFFECT: &str = "While a hold lasts, its files cannot be deleted, and its visitors are not erased.";

pub async fn list(desk: Desk, Paged(paging): Paged) -> Result<Response> {
    let paging = ui::paging(paging);
    let holds = desk.app.holds(&desk.caller, paging).await?;
    let mut subjects = Vec::new();
    for hold in &holds.rows {
        subjects.push(subject(&desk, hold.held).await?);
    }
    let may_hold = desk.may(Scope::TenantAdmin);
    let rows = html! {
        @for (hold, subject) in holds.rows.iter().zip(subjects) {
            tr {
                td.lead { (subject) }
                td.whole { @if let Some(reason) = &hold.reason { bdi { (reason.as_str()) } } }
                td.muted { (desk.time(hold.placed_at)) }
                td.tools { @if may_hold { (desk.opener(format_args!("{LIST}/{}/release", hold.id), "Release")) } }
            }
        }
    };
    let next = html! {
        (EFFECT)
        @if may_hold {
            " To place one, find the link or file under " a href=(desk.href("/audit/as-of")) { "As of" } "."
        }
    };
    let list = html! {
        @if holds.rows.is_empty() { (ui::empty(icons::LOCK, "Nothing is on hold", next)) } @else {
            (ui::table(&["Held", "Reason", "Since", "_Actions"], rows))
        }
        (desk.pager(paging, &holds))
    };
    let place =
        html! { @if may_hold { a.button href=(desk.href("/audit/as-of")) { "Find something to hold" } } };
    Ok(page(&desk, "Legal holds", ui::section("Legal holds", place, list)))
}

async fn subject(desk: &Desk, held: Held) -> Result<Markup> {
    let id = match held {
        Held::Share(id) => return Ok(summary::title(desk, &desk.app.share(&desk.caller, id).await?)),
        Held::File(id) | Held::Folder(id) => id,
    };
    let item = desk.app.item_on_record(&desk.caller, id).await?;
    Ok(html! {
        div.named {
            (icons::of(&item))
            a href=(desk.href(format_args!("/audit/as-of?file_id={id}"))) { bdi { (item.name.as_str()) } }
        }
    })
}

fn read(form: &Form) -> Result<HoldFields, Rejection> {
    Ok(HoldFields {
        share_id: form.choice("share_id")?,
        file_id: form.choice("file_id")?,
        folder_id: form.choice("folder_id")?,
        reason: form.owned("reason"),
    })
}

pub async fn ask(desk: Desk, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let subject = subject(&desk, read(&form)?.held()?).await?;
    let fields = html! {
        @for name in ["share_id", "file_id", "folder_id"] { (form.hidden(name)) }
        (subject)
        p { (EFFECT) }
        (form.field("reason", "Reason").hint("Such as the name of the matter.").autofocus())
    };
    Ok(desk.ask(Question::new("Place a legal hold", "Place hold", LIST), &form, fields))
}

pub async fn place(desk: Desk, form: Form) -> Result<Response> {
    match desk.app.place_hold(&desk.caller, &read(&form)?).await {
        Ok(_) => desk.done(LIST, "The hold is placed."),
        Err(error) => ask(desk, form.refused(error)).await,
    }
}

pub async fn confirm(desk: Desk) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let words = html! {
        p { "Its files can be deleted again. Visitors who are past the retention period will be erased." }
    };
    Ok(desk.ask(Question::new("Release the hold", "Release", LIST).dangerous(), &Form::default(), words))
}

pub async fn release(desk: Desk, Path(id): Path<HoldId>) -> Result<Response> {
    desk.app.release_hold(&desk.caller, id).await?;
    desk.done(LIST, "The hold is released.")
}
