//! Turns a mail into a MIME message in which users' text stays text.

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{DateTime, Utc};
use lettre::message::header::{self, ContentType, HeaderName, HeaderValue};
use lettre::message::{Attachment, Mailbox, Mailboxes, MultiPart, SinglePart};
use lettre::{Address, Message};
use url::{Host, Url};
use uuid::Uuid;

use super::letterhead::{LOGO_ID, Letterhead};

/// Keeps even a subject without spaces within SMTP's line length.
const LONGEST_SUBJECT: usize = 500;
/// So many characters always fit one encoded word of RFC 2047.
const ENCODED_WORD_CHARS: usize = 10;

/// Holds the mark by which a bounce is known. The Message-ID would not do, as Amazon SES replaces it.
pub const MARK_HEADER: &str = "X-Sharelog-Delivery";

#[derive(Clone, Debug)]
pub struct Mail {
    /// Makes the Message-ID, so keep it for every attempt.
    pub id: Uuid,
    pub to: String,
    pub reply_to: Option<String>,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub unsubscribe_url: Option<String>,
    pub date: DateTime<Utc>,
}

pub fn compose(from: &Mailbox, mail: &Mail, letterhead: &Letterhead, mark: Option<&str>) -> Result<Message> {
    let mut message = Message::builder()
        .from(from.clone())
        .to(mailbox(&mail.to).context("the recipient is not one mail address")?)
        .date(mail.date.into())
        .message_id(Some(format!("<{}@{}>", mail.id, from.email.domain())))
        .raw_header(subject(&mail.subject))
        .raw_header(header("Content-Language", letterhead.words.0.tag()))
        .raw_header(header("Auto-Submitted", "auto-generated"));
    if let Some(mark) = mark {
        message = message.raw_header(header(MARK_HEADER, mark));
    }
    if let Some(Ok(address)) = mail.reply_to.as_deref().map(mailbox) {
        message = message.reply_to(address);
    }
    if let Some(url) = &mail.unsubscribe_url {
        let url = Url::parse(url).context("the unsubscribe link is not a URL")?;
        message = message
            .raw_header(header("List-Unsubscribe", &format!("<{url}>")))
            .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click"));
    }
    let mut message = message.multipart(body(mail, letterhead)?)?;
    if let Some(name) = &letterhead.from_name {
        // Set last, because the builder parses this header again, and cannot read every name that it can write.
        let named = Mailbox::new(Some(display_name(name)), from.email.clone());
        message.headers_mut().set(header::From::from(Mailboxes::from(named)));
    }
    Ok(message)
}

fn body(mail: &Mail, letterhead: &Letterhead) -> Result<MultiPart> {
    let text = MultiPart::alternative().singlepart(SinglePart::plain(mail.text.clone()));
    let html = SinglePart::html(mail.html.clone());
    let Some(logo) = &letterhead.logo else { return Ok(text.singlepart(html)) };
    let logo =
        Attachment::new_inline(LOGO_ID.to_owned()).body(logo.png.to_vec(), ContentType::parse("image/png")?);
    Ok(text.multipart(MultiPart::related().singlepart(html).singlepart(logo)))
}

/// One line that cannot pass for an address, and cannot turn the address after it around.
fn display_name(name: &str) -> String {
    let misleads = |c: char| {
        c.is_control() || matches!(c, '<' | '>' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let plain = name.replace(misleads, " ").replace(['@', '＠'], " at ");
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Reads `a@b` or `Name <a@b>`. The domain is given its ASCII form, which every server takes.
pub fn mailbox(text: &str) -> Result<Mailbox> {
    let text = text.trim();
    anyhow::ensure!(!text.contains(char::is_control), "it holds a line break or control character");
    // Split by hand because people do not quote names such as `Acme, Inc.`.
    let (name, address) = match text.strip_suffix('>').and_then(|text| text.rsplit_once('<')) {
        Some((name, address)) => (name.trim().trim_matches('"'), address.trim()),
        None => ("", text),
    };
    let mut address: Address = address.parse()?;
    if !address.domain().is_ascii() {
        address = Address::new(address.user(), Host::parse(address.domain())?.to_string())?;
    }
    Ok(Mailbox::new((!name.is_empty()).then(|| name.to_owned()), address))
}

fn header(name: &'static str, value: &str) -> HeaderValue {
    HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned())
}

fn subject(text: &str) -> HeaderValue {
    let mut chars: Vec<char> = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    if chars.len() > LONGEST_SUBJECT {
        chars.truncate(LONGEST_SUBJECT - 1);
        chars.push('…');
    }
    let line = String::from_iter(&chars);
    if !line.contains("=?") {
        return header("Subject", &line);
    }
    // lettre would pass this on as it is, and mail programs would decode it into something else.
    let words: Vec<_> = chars
        .chunks(ENCODED_WORD_CHARS)
        .map(|chunk| format!("=?utf-8?b?{}?=", BASE64_STANDARD.encode(String::from_iter(chunk))))
        .collect();
    HeaderValue::dangerous_new_pre_encoded(
        HeaderName::new_from_ascii_str("Subject"),
        line,
        words.join("\r\n "),
    )
}
