//! The signed checkpoint, the key that checks it, and who is sent it.

use axum::response::Response;
use events::audit::SettingsFields;
use events::{Personal, Scope};
use maud::html;

use super::page;
use crate::web::console::desk::Desk;
use crate::web::console::form::Form;
use crate::web::console::ui::{self, icons};
use crate::{Result, format};

const ROUTE: &str = "/audit/proof";

pub async fn show(desk: Desk, form: Form) -> Result<Response> {
    let Desk { app, caller, .. } = &desk;
    let (signed, keys, settings) =
        (app.checkpoint(caller).await?, app.verifier_keys(caller)?, app.audit_settings(caller).await?);
    let form = form.or_else(|| {
        Form::default()
            .with_lines("checkpoint_emails", settings.checkpoint_emails.iter().filter_map(Personal::get))
            .with("checkpoint_seconds", settings.checkpoint_seconds)
    });
    let bundle = html! {
        a.button href=(desk.href("/audit/export/events?format=bundle")) { (icons::DOWNLOAD) "Download bundle" }
    };
    let checking = html! {
        div.stack.padded {
            p {
                "A bundle is the whole log with its proof. Keep this key somewhere else, "
                "and check a bundle or a receipt with it offline."
            }
            @if let Some(key) = keys.first() { (ui::copyable("Verifier key", &key.to_string())) }
            pre { code { "sharelog verify BUNDLE --key VERIFIER_KEY" } }
        }
    };
    let checkpoint = html! {
        div.stack.padded {
            p {
                "It covers " (format::count(signed.tree.size.unsigned_abs(), "event"))
                ". Whoever keeps a copy can show later that none of them was changed."
            }
            pre { code { (signed.note) } }
        }
    };
    let publish =
        html! { @if desk.may(Scope::TenantAdmin) { (desk.command("/audit/proof/publish", "Send it now")) } };
    let witnesses = html! {
        (form.field("checkpoint_emails", "Mail checkpoints to").area().placeholder("Nobody")
            .hint("Webhooks can subscribe to them too."))
        (form.field("checkpoint_seconds", "Seconds between them, while the log grows").kind("number").required())
    };
    let content = html! {
        div.stack.readable {
            (ui::section("Verify the log", bundle, checking))
            (ui::section("Signed checkpoint", publish, checkpoint))
            (ui::section("Witnesses", html! {}, desk.admin_form(&form, "Save", witnesses)))
        }
    };
    Ok(form.answer(page(&desk, "Proof", content)))
}

pub async fn set_witnesses(desk: Desk, form: Form) -> Result<Response> {
    let saving = async {
        let fields = SettingsFields {
            checkpoint_emails: Some(Some(form.list("checkpoint_emails"))),
            checkpoint_seconds: form.count("checkpoint_seconds")?,
            ..SettingsFields::default()
        };
        desk.app.change_audit_settings(&desk.caller, &fields).await
    };
    match saving.await {
        Ok(_) => desk.done(ROUTE, "Saved."),
        Err(error) => show(desk, form.refused(error)).await,
    }
}

pub async fn publish(desk: Desk) -> Result<Response> {
    desk.app.publish_checkpoint(&desk.caller).await?;
    desk.done(ROUTE, "The checkpoint is on its way to the witnesses.")
}
