//! A mail's content, written once and shown both as text and as HTML. All that goes in is plain text.

use events::Time;
use events::input::Email;
use events::tenant::colour::Colour;
use maud::{DOCTYPE, Markup, html};
use sharelog_core::palette::{Palette, Scheme};
use uuid::Uuid;

use super::letterhead::{LOGO_ID, Letterhead};
use super::smtp::Mail;

// Mail programs drop style sheets, so styles are inline. The sheet only adds dark colours where it is kept.
const PAGE: &str = "margin:0;padding:24px 12px;background:#f4f5f7;color:#1c2430;\
                    font:16px/1.5 -apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";
const COLUMN: &str = "max-width:560px;margin:0 auto;overflow-wrap:anywhere;word-break:break-word";
const CARD: &str = "padding:28px 28px 12px;background:#ffffff;border:1px solid #e1e4e9;border-radius:12px";
const MUTED: &str = "color:#5a6472;font-size:14px";
const BUTTON: &str =
    "display:inline-block;padding:10px 21px;border-radius:8px;font-weight:600;text-decoration:none";
const USUAL_COLOUR: Colour = Colour::of(0x1f5fd1);
/// Most logos are drawn for white paper.
const LOGO: &str = "margin-right:10px;padding:4px;border-radius:8px;background:#ffffff;vertical-align:middle";
const DARK: &str = "@media (prefers-color-scheme:dark){body{background:#12161c!important;color:#e6e9ee!important}\
                    .card{background:#1b212a!important}.card,.card *{border-color:#2f3846!important}\
                    .muted{color:#a3adbb!important}}";

pub struct MailContent {
    to: String,
    reply_to: Option<String>,
    /// The organisation that it comes from.
    sender: String,
    subject: String,
    blocks: Vec<Block>,
    footnote: Option<String>,
    unsubscribe: Option<(&'static str, String)>,
    pub(super) letterhead: Letterhead,
}

enum Block {
    Title(String),
    Heading(String),
    Paragraph(String),
    Quote(String),
    Code(String),
    Verbatim(String),
    Entry { line: String, detail: String },
    Button { label: String, url: String },
}

impl MailContent {
    /// The subject is also the title, unless [`MailContent::title`] gives another.
    pub fn new(to: &Email, sender: &str, subject: impl Into<String>) -> Self {
        let subject = subject.into();
        Self {
            to: to.to_string(),
            reply_to: None,
            sender: sender.to_owned(),
            blocks: vec![Block::Title(subject.clone())],
            subject,
            footnote: None,
            unsubscribe: None,
            letterhead: Letterhead::default(),
        }
    }

    pub fn title(mut self, text: impl Into<String>) -> Self {
        self.blocks[0] = Block::Title(text.into());
        self
    }

    pub fn heading(self, text: impl Into<String>) -> Self {
        self.with(Block::Heading(text.into()))
    }

    pub fn paragraph(self, text: impl Into<String>) -> Self {
        self.with(Block::Paragraph(text.into()))
    }

    /// Somebody's own words.
    pub fn quote(self, text: impl Into<String>) -> Self {
        self.with(Block::Quote(text.into()))
    }

    /// A few characters to be typed somewhere.
    pub fn code(self, text: impl Into<String>) -> Self {
        self.with(Block::Code(text.into()))
    }

    /// Lines to be copied exactly.
    pub fn verbatim(self, text: impl Into<String>) -> Self {
        self.with(Block::Verbatim(text.into()))
    }

    /// One row of a list, with its detail in smaller type.
    pub fn entry(self, line: impl Into<String>, detail: impl Into<String>) -> Self {
        self.with(Block::Entry { line: line.into(), detail: detail.into() })
    }

    pub fn button(self, label: impl Into<String>, url: impl Into<String>) -> Self {
        self.with(Block::Button { label: label.into(), url: url.into() })
    }

    /// Why the reader gets this mail.
    pub fn footnote(self, text: impl Into<String>) -> Self {
        Self { footnote: Some(text.into()), ..self }
    }

    pub fn unsubscribe(self, label: &'static str, url: String) -> Self {
        Self { unsubscribe: Some((label, url)), ..self }
    }

    pub fn reply_to(self, address: Option<&Email>) -> Self {
        Self { reply_to: address.map(Email::to_string), ..self }
    }

    pub fn into_mail(self, id: Uuid, date: Time) -> Mail {
        let (text, html) = (self.text(), self.html().into_string());
        let Self { to, reply_to, subject, unsubscribe, .. } = self;
        Mail { id, to, reply_to, subject, text, html, unsubscribe_url: unsubscribe.map(|(_, url)| url), date }
    }

    fn with(mut self, block: Block) -> Self {
        self.blocks.push(block);
        self
    }

    fn text(&self) -> String {
        let unsubscribe = self.unsubscribe.as_ref().map(|(label, url)| format!("{label}: {url}"));
        let translated = self.letterhead.words.translation_note();
        let closing = [Some(format!("-- \n{}", self.sender)), self.footnote.clone(), unsubscribe, translated];
        let closing = closing.into_iter().flatten().collect::<Vec<_>>().join("\n");
        self.blocks.iter().map(Block::text).chain([closing]).collect::<Vec<_>>().join("\n\n") + "\n"
    }

    fn html(&self) -> Markup {
        let Letterhead { words, colour, logo, .. } = &self.letterhead;
        let palette = Palette::new(colour.unwrap_or(USUAL_COLOUR), Scheme::LIGHT);
        html! {
            (DOCTYPE)
            html lang=(words.0.tag()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width,initial-scale=1";
                    meta name="color-scheme" content="light dark";
                    title { (self.subject) }
                    style { (DARK) }
                }
                body style=(PAGE) {
                    div style=(COLUMN) {
                        p.muted style={ "margin:0 4px 12px;font-weight:600;" (MUTED) } {
                            @if let Some(logo) = logo {
                                img src={ "cid:" (LOGO_ID) } width=(logo.width) height=(logo.height) alt="" style=(LOGO);
                            }
                            (self.sender)
                        }
                        div.card style=(CARD) { @for block in &self.blocks { (block.html(&palette)) } }
                        p.muted style={ "margin:16px 4px 0;" (MUTED) } {
                            @if let Some(footnote) = &self.footnote { (footnote) " " }
                            @if let Some((label, url)) = &self.unsubscribe {
                                a.muted href=(url) style=(MUTED) { (label) }
                            }
                            @if let Some(note) = words.translation_note() { br; (note) }
                        }
                    }
                }
            }
        }
    }
}

impl Block {
    fn text(&self) -> String {
        match self {
            Self::Title(text) | Self::Paragraph(text) | Self::Verbatim(text) => text.clone(),
            Self::Heading(text) => format!("== {text} =="),
            Self::Quote(text) => text.lines().map(|line| format!("> {line}")).collect::<Vec<_>>().join("\n"),
            Self::Code(text) => format!("    {text}"),
            Self::Entry { line, detail } => format!("* {line}\n  {detail}"),
            Self::Button { label, url } => format!("{label}:\n{url}"),
        }
    }

    fn html(&self, Palette { button, on_button, accent, .. }: &Palette) -> Markup {
        const FIXED_WIDTH: &str = "font-family:ui-monospace,Menlo,Consolas,monospace";
        html! {
            @match self {
                Self::Title(text) => h1 style="margin:0 0 16px;font-size:21px;line-height:1.3" { (text) },
                Self::Heading(text) => h2 style="margin:24px 0 8px;font-size:17px" { (text) },
                Self::Paragraph(text) => p style="margin:0 0 16px" { (text) },
                Self::Quote(text) => {
                    blockquote style="margin:0 0 16px;padding:2px 0 2px 16px;border-left:3px solid #c9cfd8" {
                        @for line in text.lines() { (line) br; }
                    }
                }
                Self::Code(text) => {
                    p style={ "margin:0 0 16px;font-size:32px;font-weight:600;letter-spacing:6px;" (FIXED_WIDTH) } { (text) }
                }
                Self::Verbatim(text) => {
                    pre style={ "margin:0 0 16px;font-size:13px;white-space:pre-wrap;" (FIXED_WIDTH) } { (text) }
                }
                Self::Entry { line, detail } => {
                    p style="margin:0 0 12px;padding-top:12px;border-top:1px solid #e1e4e9" {
                        (line) br; span.muted style=(MUTED) { (detail) }
                    }
                }
                Self::Button { label, url } => {
                    @let colours = format!(";border:1px solid {accent};background:{button};color:{on_button}");
                    p style="margin:20px 0 16px" { a href=(url) style={ (BUTTON) (colours) } { (label) } }
                }
            }
        }
    }
}
