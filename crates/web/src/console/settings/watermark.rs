//! What watermarks say and how strong they are, with a sample.

use axum::response::Response;
use axum::routing::get;
use base64::prelude::{BASE64_STANDARD, Engine};
use events::Scope;
use events::tenant::watermark::{WatermarkStrength, WatermarkStyle};
use maud::html;
use sharelog_core::Result;
use sharelog_core::http::Router;

use super::page;
use crate::console::context::ConsoleContext;
use crate::console::form::Form;
use crate::console::ui;
use crate::console::ui::field::Choice;

const ROUTE: &str = "/settings/watermark";
const STRENGTHS: [Choice; 3] = [("light", "Light"), ("medium", "Medium"), ("strong", "Strong")];
const PLACEHOLDERS: [(&str, &str); 5] = [
    ("{session}", "Eight digits that lead to the visit. The text must hold them."),
    ("{visitor}", "The email address if a mailed code has proved it, or else the IP address."),
    ("{ip}", "The IP address."),
    ("{time}", "The date and time, in your time zone."),
    ("{organisation}", "Your organisation's name."),
];

pub fn routes() -> Router {
    Router::new().route("/console/settings/watermark", get(show).post(save))
}

async fn show(console: ConsoleContext, form: Form) -> Result<Response> {
    console.caller.require(Scope::TenantRead)?;
    let WatermarkStyle { text, strength } = &console.tenant.watermark;
    let strength = match strength {
        WatermarkStrength::Light => "light",
        WatermarkStrength::Medium => "medium",
        WatermarkStrength::Strong => "strong",
    };
    let form = form.or_else(|| Form::default().with("text", text).with("strength", strength));
    let fields = html! {
        (form.field("text", "Text").required().hint("Up to 100 characters, with these placeholders."))
        dl.facts { @for (name, meaning) in PLACEHOLDERS { dt { code { (name) } } dd { (meaning) } } }
        (form.field("strength", "Strength").select(&STRENGTHS))
    };
    let uses = html! { span.hint { "On links that have a watermark, or stamp their PDFs" } };
    let sample = match console.app.watermark_sample(&console.caller).await {
        Ok(picture) => {
            let source =
                format!("data:{};base64,{}", picture.content_type, BASE64_STANDARD.encode(picture.bytes));
            html! { img.sample src=(source) alt="A page with the saved watermark"; }
        }
        Err(_) => html! { p { "No sample can be drawn just now." } },
    };
    let content = html! {
        div.stack.readable {
            (ui::section("Watermark", uses, console.admin_form(&form, "Save", fields)))
            (ui::section("Sample", html! {}, sample))
        }
    };
    Ok(form.answer(page(&console, "Watermark", content)))
}

async fn save(console: ConsoleContext, form: Form) -> Result<Response> {
    let strength = form.choice("strength")?.unwrap_or_default();
    let style = WatermarkStyle { text: form.text("text").to_owned(), strength };
    match console.app.set_watermark(&console.caller, &style).await {
        Ok(_) => console.done(ROUTE, "Saved."),
        Err(error) => show(console, form.refused(error)).await,
    }
}
