//! What goes into the gate, and what comes out.

use std::net::IpAddr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Answer, Conditions, ContentKey, Identity, ReaderStep, Session, Stamp, Usage, Zip};
use crate::access::Reason;
use crate::files::comment::MAX_NAME_CHARS;
use crate::files::item::{FileVersion, Item};
use crate::input::{self, Email};
use crate::share::Share;
use crate::share::access_request::NewRequest;
use crate::{Digest, Event, ItemId, PersonalValue, Rejection, Sealed, SessionId, ShareId, Time};

const MAX_USER_AGENT_CHARS: usize = 400;

/// Who is at the other end. One personal item.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visitor {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub email: Option<Email>,
    /// As typed, on an upload link that asks who is sending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub ip: IpAddr,
    pub user_agent: String,
    /// Set by the gate. It is left out for an anonymous visitor of a link that was not mailed, and by release 0.1.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub identity: Option<Identity>,
}

impl PersonalValue for Visitor {
    const KIND: &'static str = "visitor";
}

impl Visitor {
    pub fn new(ip: IpAddr, user_agent: &str) -> Self {
        let is_clean = user_agent.len() <= MAX_USER_AGENT_CHARS
            && user_agent.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        let user_agent = match is_clean {
            true => user_agent.to_owned(),
            false => user_agent.chars().filter(|c| !c.is_control()).take(MAX_USER_AGENT_CHARS).collect(),
        };
        Self { email: None, name: None, ip: ip.to_canonical(), user_agent, identity: None }
    }

    /// Takes the name that the visitor typed, for [`Intent::Open`].
    pub fn give_name(&mut self, typed: &str) -> Result<(), Rejection> {
        self.name = input::line(typed, MAX_NAME_CHARS).map_err(Rejection::of("name"))?;
        Ok(())
    }

    /// Finds the visitor's session on a route without cookies.
    pub fn fingerprint(&self, share: ShareId) -> uuid::Uuid {
        Digest::of_parts(&[share.0.as_bytes(), &self.ip_bytes(), self.user_agent.as_bytes()]).short()
    }

    /// Finds the sessions from the visitor's IP address, whatever their user agent.
    pub fn network_fingerprint(&self, share: ShareId) -> uuid::Uuid {
        Digest::of_parts(&[share.0.as_bytes(), &self.ip_bytes()]).short()
    }

    /// Equal for one person in reports: the email if known, else the address and user agent.
    pub fn report_key(&self) -> uuid::Uuid {
        match &self.email {
            Some(email) => Digest::of_parts(&[email.as_str().as_bytes()]).short(),
            None => Digest::of_parts(&[&self.ip_bytes(), self.user_agent.as_bytes()]).short(),
        }
    }

    fn ip_bytes(&self) -> [u8; 16] {
        match self.ip {
            IpAddr::V4(v4) => v4.to_ipv6_mapped().octets(),
            IpAddr::V6(v6) => v6.octets(),
        }
    }
}

/// How a route knows its visitor from one request to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AccessChannel {
    /// Credentials are shown once, and a cookie or token then holds the session.
    Page,
    /// Credentials come with every request, and the session is found by address and user agent.
    Direct,
}

/// The outcome of hashing what the visitor typed, which is too slow to do in the gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PasswordCheck {
    #[default]
    Absent,
    Right,
    Wrong,
    /// Not checked, because this address has guessed wrong too often.
    Throttled,
}

/// A code for proving an email address.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Code {
    /// A keyed hash: six digits would not withstand a plain one.
    pub digest: Digest,
    /// For the mail worker.
    pub sealed: Sealed,
}

#[derive(Clone, Debug)]
pub struct Attempt {
    /// The digest of the token or slug in the URL. `None` where a route names the share by its id.
    pub link: Option<Digest>,
    pub door: AccessChannel,
    pub visitor: Visitor,
    /// From a cookie or token whose signature holds.
    pub session: Option<SessionId>,
    /// The id to use if a session starts.
    pub new_session: SessionId,
    pub password: PasswordCheck,
    /// The file or folder that is asked for. `None` is the link's own target.
    pub item: Option<ItemId>,
    /// Whether a virus scanner is set.
    pub scanning: bool,
    pub intent: Intent,
}

#[derive(Clone, Debug)]
pub enum Intent {
    /// Fetch the landing page, as a mail scanner also does.
    Look,
    /// Prove the password ahead of use. That opens nothing, so the link may be closed for now.
    Unlock,
    /// Read the link's own settings. They tell a program that it must ask for a code, or that the link
    /// has expired, so the password is enough for a [`Grant::Landing`].
    Describe,
    /// Press Open, Preview or Download.
    Open(Opening),
    /// Type the mailed code, of which this is the keyed hash.
    Verify(Digest),
    /// List a folder, or read a file's details.
    Browse,
    /// Get a file's bytes, or the bytes of this zip.
    Download {
        zip: Option<Arc<Zip>>,
        conditions: Conditions,
        /// A HEAD request, which is free.
        headers_only: bool,
        /// The caller will ask again on [`Grant::Wait`].
        can_wait: bool,
    },
    /// As [`Intent::Download`], once the gate has answered [`Grant::StampNeeded`].
    DownloadStamped {
        stamp: Arc<Stamp>,
        zip: Option<Arc<Zip>>,
        conditions: Conditions,
        headers_only: bool,
        can_wait: bool,
    },
    /// Get a rendered picture. With `rendered` unset, only ask whether one may be made.
    Preview { page: u32, thumbnail: bool, rendered: Option<Digest> },
    /// Get the picture of a page that was rendered from this content. If it is for the reader, which fetches
    /// ahead, it does not count as seen yet.
    Page { page: u32, page_count: u32, rendered: Digest, for_reader: bool },
    /// Use the reader.
    Read(ReaderStep),
    /// Put a file in. With `stored` unset, only ask whether it would be taken. A piece of a file has no name.
    Upload { name: Option<String>, size: u64, stored: Option<FileVersion> },
    /// Comment on a file. Without the id of the comment, only ask whether it would be taken.
    Comment(Option<crate::CommentId>),
    /// Find out whether to offer "Ask for access". It goes with a refusal, so it records none of its own.
    SeeRequestForm,
    /// Ask the owner of a link that has run out to open it again. Without the request, only ask whether it would be
    /// taken. A link that has not run out answers [`Grant::Landing`].
    RequestAccess(Option<Box<NewRequest>>),
    /// Go on with a transfer that was granted earlier: a download of this content, or else an upload.
    Continue(Option<ContentKey>),
    /// Report how a transfer that was granted earlier ended.
    EndTransfer { content: ContentKey, length: u64, sent: u64 },
}

#[derive(Clone, Debug, Default)]
pub struct Opening {
    pub email: Option<Email>,
    /// Of the terms that the visitor accepts.
    pub accepted_terms: Option<Digest>,
    /// An API call is always a view. A button is one only when it starts a session.
    pub always_a_view: bool,
    /// Given once the gate has answered [`Grant::CodeNeeded`]; `Some(None)` if too many were mailed.
    pub code: Option<Option<Code>>,
    /// Of the visitor's browser, for the mail with their code.
    pub language: Option<crate::Language>,
}

/// The newest state of all that the gate looks at.
pub struct GateState<'a> {
    pub share: &'a Share,
    pub usage: &'a Usage,
    /// The session that the attempt names, or else the one that [`super::session_for`] chose.
    pub session: Option<&'a Session>,
    /// The item that is asked for, then each folder above it, as far as the link's target.
    pub lineage: &'a [Arc<Item>],
    pub now: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grant {
    /// Show the landing page, and nothing that is behind it.
    Landing,
    /// The visitor is in, and may do what they asked.
    Admitted,
    /// Ask again with a code to mail.
    CodeNeeded,
    /// A code is on its way, and the visitor has yet to type it.
    CodeSent,
    Send(Answer),
    /// Stamp the PDFs for this visitor, and ask again with [`Intent::DownloadStamped`].
    StampNeeded,
    /// Whether this is a retry depends on a transfer whose end is not recorded yet.
    Wait,
}

#[derive(Debug)]
pub struct Decision {
    pub verdict: Result<Grant, Reason>,
    /// The session in which the events happen.
    pub session: Option<SessionId>,
    pub events: Vec<Event>,
}
