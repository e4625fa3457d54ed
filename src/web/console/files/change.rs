//! Making folders, renaming and deleting.

use axum::response::Response;
use events::share::Status;
use events::{ItemId, Scope};
use maud::html;
use projections::Paging;
use projections::shares::Filter;

use super::folder_route;
use crate::app::{ItemKind, Move};
use crate::http::extract::Path;
use crate::web::console::desk::Desk;
use crate::web::console::form::Form;
use crate::web::console::ui::Question;
use crate::{Result, format};

pub async fn ask_folder(desk: Desk, form: Form) -> Result<Response> {
    desk.caller.require(Scope::FilesWrite)?;
    let back = folder_route(form.choice("folder")?);
    let fields = html! { (form.hidden("folder")) (form.field("name", "Name").required().autofocus()) };
    Ok(desk.ask(Question::new("New folder", "Create folder", &back), &form, fields))
}

pub async fn create_folder(desk: Desk, form: Form) -> Result<Response> {
    let parent = form.choice("folder")?;
    match desk.app.create_folder(&desk.caller, form.text("name"), parent).await {
        Ok(folder) => desk.done(folder_route(parent), format_args!("Created {}.", folder.name.as_str())),
        Err(error) => ask_folder(desk, form.refused(error)).await,
    }
}

pub async fn ask_name(desk: Desk, Path(id): Path<ItemId>, form: Form) -> Result<Response> {
    desk.caller.require(Scope::FilesWrite)?;
    let item = desk.app.item(&desk.caller, id, ItemKind::Either).await?;
    let form = form.or_else(|| Form::default().with("name", item.name.as_str()));
    let fields =
        html! { (form.field("name", "Name").hint("Its links keep working.").required().autofocus()) };
    Ok(desk.ask(Question::new("Rename", "Rename", &folder_route(item.parent_id)), &form, fields))
}

pub async fn rename(desk: Desk, Path(id): Path<ItemId>, form: Form) -> Result<Response> {
    let to = Move { name: Some(form.text("name").to_owned()), folder: None };
    match desk.app.move_item(&desk.caller, id, ItemKind::Either, to).await {
        Ok(item) => {
            desk.done(folder_route(item.parent_id), format_args!("Renamed to {}.", item.name.as_str()))
        }
        Err(error) => ask_name(desk, Path(id), form.refused(error)).await,
    }
}

pub async fn confirm_deletion(desk: Desk, Path(id): Path<ItemId>, form: Form) -> Result<Response> {
    desk.caller.require(Scope::FilesWrite)?;
    let item = desk.app.item(&desk.caller, id, ItemKind::Either).await?;
    let active = Filter { target: Some(id), status: Some(Status::Active), ..Filter::default() };
    let links = desk.app.shares(&desk.caller, active, Paging::first(1_000)).await?.rows.len() as u64;
    let fields = html! {
        p {
            strong { bdi { (item.name.as_str()) } }
            @if item.is_folder() { " and all that is in it" }
            " will be deleted. This cannot be undone."
        }
        @if links > 0 { p.notice.warn { (format::count(links, "active link")) " to it will stop working." } }
    };
    let (title, back) =
        (if item.is_folder() { "Delete folder" } else { "Delete file" }, folder_route(item.parent_id));
    Ok(desk.ask(Question::new(title, "Delete", &back).dangerous(), &form, fields))
}

pub async fn delete(desk: Desk, Path(id): Path<ItemId>, form: Form) -> Result<Response> {
    match desk.app.delete_item(&desk.caller, id, ItemKind::Either).await {
        Ok(item) => desk.done(folder_route(item.parent_id), format_args!("Deleted {}.", item.name.as_str())),
        Err(error) => confirm_deletion(desk, Path(id), form.refused(error)).await,
    }
}
