//! Inviting users, changing their roles, and offboarding them.

use axum::response::Response;
use axum::routing::{get, post};
use events::input::Email;
use events::offboarding::Tally;
use events::user::{User, UserChange, UserStatus};
use events::{Scope, UserId};
use maud::{Markup, html};
use projections::Paging;

use super::page;
use crate::http::Router;
use crate::http::extract::{MAX_LIMIT, Paged, Path};
use crate::web::console::desk::Desk;
use crate::web::console::form::Form;
use crate::web::console::ui::{self, Question, Tone, icons};
use crate::{Result, format};

const LIST: &str = "/settings/users";
pub const ROLES: [(&str, &str, &str); 3] = [
    ("member", "Member", "Their own files and links"),
    ("admin", "Admin", "Everything, settings too"),
    ("auditor", "Auditor", "Reads all, changes nothing"),
];

pub fn routes() -> Router {
    Router::new()
        .route("/console/settings/users", get(show))
        .route("/console/settings/users/invite", get(ask_invitation).post(invite))
        .route("/console/settings/users/{id}/edit", get(ask_change).post(change))
        .route("/console/settings/users/{id}/offboard", get(ask_offboarding).post(offboard))
        .route("/console/settings/users/{id}/invite", post(invite_again))
        .route("/console/settings/users/{id}/reactivate", post(reactivate))
}

async fn show(desk: Desk, Paged(paging): Paged) -> Result<Response> {
    let paging = ui::paging(paging);
    let users = desk.app.users(&desk.caller, paging).await?;
    let invite = html! {
        @if desk.may(Scope::TenantAdmin) { (desk.main_opener("/settings/users/invite", "Invite user")) }
    };
    let list = html! {
        (ui::table(&["User", "Status", "Role", "Added", "_Actions"], html! {
            @for user in &users.rows { (row(&desk, user)) }
        }))
        (desk.pager(paging, &users))
    };
    Ok(page(&desk, "Users", ui::section("Users", invite, list)))
}

fn address(user: &User) -> &str {
    user.email.get().map_or("(erased)", Email::as_str)
}

fn row(desk: &Desk, user: &User) -> Markup {
    let (name, status, route) = (user.display_name(), user.status(), format!("{LIST}/{}", user.id));
    let tone = match status {
        UserStatus::Active => Tone::Good,
        UserStatus::Invited => Tone::Warn,
        UserStatus::Deactivated => Tone::Plain,
    };
    let (may_change, is_voided) = (desk.may(Scope::TenantAdmin), user.invitation_voided && !user.deactivated);
    html! {
        tr {
            td.lead {
                strong { bdi { (name) } } @if name != address(user) { span.hint { bdi { (address(user)) } } }
            }
            td {
                (ui::badge(tone, ui::in_words(&ui::name_of(status))))
                @if is_voided { span.hint { "The invitation is void" } }
            }
            td { (ui::in_words(&ui::name_of(user.role))) }
            td.muted { (desk.time(user.created_at)) }
            td.tools {
                div {
                    @if may_change && (status == UserStatus::Invited || is_voided) {
                        (desk.command(format_args!("{route}/invite"), "Invite again"))
                    }
                    @if may_change && user.deactivated {
                        (desk.command(format_args!("{route}/reactivate"), "Reactivate"))
                    }
                    (desk.shortcut(format_args!("/shares?owner={}", user.id), icons::LINK, "Links of", name))
                    @if may_change && !user.deactivated {
                        (desk.tool(format_args!("{route}/edit"), icons::PENCIL, "Edit", name))
                        (desk.tool(format_args!("{route}/offboard"), icons::EXIT, "Offboard", name))
                    }
                }
            }
        }
    }
}

async fn ask_invitation(desk: Desk, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let form = form.or_else(|| Form::default().with("role", "member"));
    let fields = html! {
        div.pair {
            (form.field("email", "Email").kind("email").required().autofocus())
            (form.field("name", "Name").placeholder("Optional"))
        }
        (form.radios("role", "Role", &ROLES))
    };
    Ok(desk.ask(Question::new("Invite a user", "Send invitation", LIST), &form, fields))
}

async fn invite(desk: Desk, form: Form) -> Result<Response> {
    let inviting = async {
        desk.app.invite(&desk.caller, form.text("email"), form.given("name"), form.required("role")?).await
    };
    match inviting.await {
        Ok(user) => invited(&desk, &user),
        Err(error) => ask_invitation(desk, form.refused(error)).await,
    }
}

async fn invite_again(desk: Desk, Path(id): Path<UserId>) -> Result<Response> {
    invited(&desk, &desk.app.invite_again(&desk.caller, id).await?)
}

fn invited(desk: &Desk, user: &User) -> Result<Response> {
    desk.done(LIST, format_args!("An invitation is on its way to {}.", address(user)))
}

async fn ask_change(desk: Desk, Path(id): Path<UserId>, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let user = desk.app.user(&desk.caller, id).await?;
    let name = user.name.as_ref().and_then(|name| name.get());
    let form = form.or_else(|| Form::default().with_each("name", name).with("role", ui::name_of(user.role)));
    let fields = html! {
        (form.field("name", "Name").hint(address(&user)))
        (form.radios("role", "Role", &ROLES))
        p.hint { "The links, keys and invitations that a new role does not allow are switched off or ended." }
    };
    Ok(desk.ask(Question::new("Edit user", "Save changes", LIST), &form, fields))
}

async fn change(desk: Desk, Path(id): Path<UserId>, form: Form) -> Result<Response> {
    let change = UserChange { name: Some(form.owned("name")), role: form.choice("role")? };
    match desk.app.change_user_and_tally(&desk.caller, id, change).await {
        Ok((_, tally)) => {
            let settled = match tally {
                Some(tally) => what_was_settled(&desk, tally).await?,
                None => String::new(),
            };
            // An admin who made themselves a member can no longer see the list.
            desk.done(
                if id == desk.user.id { "/settings/account" } else { LIST },
                format_args!("Saved.{settled}"),
            )
        }
        Err(error) => ask_change(desk, Path(id), form.refused(error)).await,
    }
}

/// A sentence for each kind of thing that was touched, each after a space.
async fn what_was_settled(desk: &Desk, tally: Tally) -> Result<String> {
    let counts = [
        (tally.keys_revoked, "key", "revoked"),
        (tally.keys_narrowed, "key", "narrowed"),
        (tally.links_transferred, "link", "transferred"),
        (tally.links_disabled, "link", "switched off"),
        (tally.links_revoked, "link", "revoked"),
        (tally.invitations_voided, "invitation", "voided"),
        (desk.app.webhooks_to_review(&desk.caller).await?.len(), "webhook", "to review"),
    ];
    let touched = counts.into_iter().filter(|(count, ..)| *count > 0);
    Ok(touched.map(|(count, noun, fate)| format!(" {} {fate}.", format::count(count as u64, noun))).collect())
}

async fn ask_offboarding(desk: Desk, Path(id): Path<UserId>, form: Form) -> Result<Response> {
    desk.caller.require(Scope::TenantAdmin)?;
    let user = desk.app.user(&desk.caller, id).await?;
    let everybody = desk.app.users(&desk.caller, Paging::first(MAX_LIMIT)).await?.rows;
    let can_inherit =
        |heir: &&User| heir.id != id && !heir.deactivated && Scope::SharesWrite.is_open_to(heir.role);
    let heirs: Vec<_> = everybody
        .iter()
        .filter(can_inherit)
        .map(|heir| (heir.id.to_string(), format!("Transfer to {}", address(heir))))
        .collect();
    let mut choices = vec![("", "Revoke them")];
    choices.extend(heirs.iter().map(|(id, words)| (id.as_str(), words.as_str())));
    let fields = html! {
        p {
            strong { bdi { (user.display_name()) } }
            " will be signed out and deactivated, and their API keys and open invitations ended."
        }
        (form.field("to", "Their links").select(&choices)
            .hint("A transfer keeps the links working, and moves the files too."))
    };
    Ok(desk.ask(Question::new("Offboard user", "Offboard", LIST).dangerous(), &form, fields))
}

async fn offboard(desk: Desk, Path(id): Path<UserId>, form: Form) -> Result<Response> {
    let heir = form.choice("to")?;
    match desk.app.offboard(&desk.caller, id, heir).await {
        Ok((user, tally)) => {
            let settled = what_was_settled(&desk, tally).await?;
            desk.done(LIST, format_args!("{} is offboarded.{settled}", user.display_name()))
        }
        Err(error) => ask_offboarding(desk, Path(id), form.refused(error)).await,
    }
}

async fn reactivate(desk: Desk, Path(id): Path<UserId>) -> Result<Response> {
    let user = desk.app.reactivate(&desk.caller, id).await?;
    desk.done(LIST, format_args!("{} can sign in again.", user.display_name()))
}
