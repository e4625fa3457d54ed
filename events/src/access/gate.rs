//! The one check that every visitor's request of every API passes.

use std::sync::Arc;

use chrono::TimeDelta;

use super::reading::SEARCH_WINDOW;
use super::{
    AccessChannel, Admission, Answer, Attempt, Attribution, Conditions, Content, ContentKey, Decision,
    GateState, Grant, Identity, Intent, Opening, PasswordCheck, ReaderStep, Session, Stamp, Visitor,
};
use crate::access::Reason;
use crate::files::item::{FileVersion, Item};
use crate::files::scan::Quarantine;
use crate::share::access_request::NewRequest;
use crate::share::{BytesRoute, Kind, Rules};
use crate::tenant::watermark::Wording;
use crate::{Digest, Event, ItemId, Personal, SessionId};

pub const CODE_LIFETIME: TimeDelta = TimeDelta::minutes(10);

type Verdict = Result<Grant, Reason>;

pub fn decide(state: &GateState, attempt: &Attempt) -> Decision {
    // A transfer may outlast its session's idle time.
    let is_under_way = matches!(attempt.intent, Intent::Continue(_));
    let session = state.session.filter(|session| is_under_way || session.is_open(state.share, state.now));
    let mut gate = Gate {
        state,
        attempt,
        rules: &state.share.rules,
        session,
        visitor: Visitor {
            email: session.and_then(Session::email).cloned(),
            name: session.and_then(Session::name).map(str::to_owned),
            ..attempt.visitor.clone()
        },
        is_verified: session.is_some_and(|session| session.admission.email_verified),
        session_id: session.map(|session| session.id),
        events: Vec::new(),
    };
    let verdict = gate.pass();
    if let Err(reason) = verdict
        && !matches!(attempt.intent, Intent::SeeRequestForm)
    {
        let notify = reason == Reason::TooManyGuesses && gate.rules.notify.topics.guessing;
        gate.events.push(Event::ShareRefused { visitor: gate.visitor(), reason, notify });
    }
    Decision { verdict, session: gate.session_id, events: gate.events }
}

struct Gate<'a> {
    state: &'a GateState<'a>,
    attempt: &'a Attempt,
    rules: &'a Rules,
    /// The visitor's session, if it has not ended.
    session: Option<&'a Session>,
    visitor: Visitor,
    /// Whether a code has proved the visitor's email address.
    is_verified: bool,
    session_id: Option<SessionId>,
    events: Vec<Event>,
}

impl<'a> Gate<'a> {
    fn pass(&mut self) -> Verdict {
        self.check_link()?;
        match &self.attempt.intent {
            Intent::Look => self.look(),
            Intent::Unlock => self.check_password().map(|()| Grant::Landing),
            Intent::Describe => self.describe(),
            Intent::Open(opening) => self.open(opening),
            Intent::Verify(code) => self.verify(*code),
            Intent::Browse => self.browse(),
            Intent::Download { zip, conditions, headers_only, can_wait } => {
                self.download(zip.clone().map(Content::Zip), None, conditions, *headers_only, *can_wait)
            }
            Intent::DownloadStamped { stamp, zip, conditions, headers_only, can_wait } => self.download(
                zip.clone().map(Content::Zip),
                Some(stamp),
                conditions,
                *headers_only,
                *can_wait,
            ),
            Intent::Preview { page, thumbnail, rendered } => {
                self.preview(*page, *thumbnail, *rendered, None, false)
            }
            &Intent::Page { page, page_count, rendered, for_reader } => {
                self.preview(page, false, Some(rendered), Some(page_count), for_reader)
            }
            Intent::Read(step) => self.read(step),
            Intent::Upload { name, size, stored } => self.upload(name.as_deref(), *size, *stored),
            Intent::Comment(id) => self.comment(*id),
            Intent::SeeRequestForm => self.request_access(None),
            Intent::RequestAccess(request) => self.request_access(request.as_deref()),
            Intent::Continue(content) => self.go_on(*content),
            &Intent::EndTransfer { content, length, sent } => {
                self.session_id = self.attempt.session;
                self.events.push(match sent < length {
                    true => Event::ShareTransferCut { content, length, sent },
                    false => Event::ShareTransferFinished { content, sent },
                });
                Ok(Grant::Admitted)
            }
        }
    }

    /// The rules that no credential gets past.
    fn check_link(&self) -> Result<(), Reason> {
        let share = self.state.share;
        let (must_be_open, must_be_current) = match self.attempt.intent {
            // What was sent is recorded even if the link has closed since.
            Intent::EndTransfer { .. } => return Ok(()),
            Intent::Unlock => (false, false),
            Intent::Describe | Intent::Continue(_) => (true, false),
            Intent::SeeRequestForm | Intent::RequestAccess(_) => (true, false),
            _ => (true, true),
        };
        refuse_if(self.has_old_url(), Reason::NotFound)?;
        refuse_if(share.revoked, Reason::Revoked)?;
        refuse_if(must_be_open && !share.published, Reason::NotFound)?;
        refuse_if(must_be_open && share.disabled, Reason::Disabled)?;
        refuse_if(must_be_current && share.is_expired(self.state.now), Reason::Expired)?;
        let Rules {
            kind,
            delivery,
            unknown,
            // Checked here too, by `Rules::allows_ip`.
            allowed_ips: _,
            // Checked when a visitor is admitted, and again by `Session::satisfies`.
            terms: _,
            allowed_emails: _,
            require_email: _,
            only_recipient: _,
            ask_sender: _,
            // Caps, which `Rules::left` counts.
            max_views: _,
            max_downloads: _,
            max_files: _,
            // Checked by the step that they govern.
            download_grace: _,
            no_access_requests: _,
            stamp_downloads: _,
            allow_text: _,
            hide_previews: _,
            extras: _,
            allow_upload: _,
            max_file_size: _,
            allowed_extensions: _,
            // These keep nobody out.
            presented_as: _,
            name: _,
            message: _,
            language: _,
            watermark: _,
            variant: _,
            upload_folder_id: _,
            notify: _,
        } = self.rules;
        refuse_if(!unknown.is_empty(), Reason::UnknownRule)?;
        refuse_if(!self.rules.allows_ip(self.visitor.ip), Reason::IpDenied)?;
        // Its owner is told that it refuses everybody, so it shows no pictures either.
        refuse_if(delivery.is_direct() && *kind != Kind::Download, Reason::DownloadDisabled)
    }

    fn look(&mut self) -> Verdict {
        self.item()?;
        if self.admitted().is_some() {
            return Ok(Grant::Admitted);
        }
        self.check_caps()?;
        if self.session.is_some_and(|session| self.awaits_code(session)) {
            return Ok(Grant::CodeSent);
        }
        self.events.push(Event::ShareFetched { visitor: self.visitor() });
        Ok(Grant::Landing)
    }

    fn describe(&self) -> Verdict {
        let is_expired = self.state.share.is_expired(self.state.now);
        if self.admitted().is_some() && !is_expired {
            return self.item().map(|_| Grant::Admitted);
        }
        let refusal = if is_expired { Reason::Expired } else { Reason::SessionRequired };
        refuse_if(!(is_expired || self.rules.require_email) || self.check_password().is_err(), refusal)?;
        Ok(Grant::Landing)
    }

    fn open(&mut self, opening: &Opening) -> Verdict {
        let name = self.attempt.visitor.name.clone().filter(|_| self.rules.ask_sender);
        let same_person = |session: &&Session| {
            (opening.email.is_none() || session.email() == opening.email.as_ref())
                && (name.is_none() || session.name() == name.as_deref())
        };
        if let Some(session) = self.admitted().filter(same_person) {
            if self.attempt.door == AccessChannel::Direct || self.attempt.password != PasswordCheck::Absent {
                self.check_password()?;
            }
            if !opening.always_a_view {
                return self.item().map(|_| Grant::Admitted);
            }
            if !session.can_resume(self.state.now) {
                self.check_caps()?;
            }
            return self.view(session.admission);
        }

        self.session_id = None;
        (self.visitor.email, self.is_verified) = (opening.email.clone(), false);
        self.visitor.name = name;
        self.check_caps()?;
        self.check_password()?;
        if self.attempt.door == AccessChannel::Direct {
            refuse_if(self.rules.asks_email() || self.rules.terms.is_some(), Reason::PageRequired)?;
        }
        if self.rules.needs_email() {
            let email = opening.email.as_ref().ok_or(Reason::EmailRequired)?;
            refuse_if(!self.state.share.allows_email(email), Reason::EmailDenied)?;
        }
        refuse_if(self.rules.ask_sender && self.visitor.name.is_none(), Reason::NameRequired)?;
        let terms_sha256 = self.rules.terms.as_ref().map(|terms| terms.sha256);
        refuse_if(terms_sha256.is_some() && opening.accepted_terms != terms_sha256, Reason::TermsRequired)?;
        let admission = Admission { terms_sha256, ..self.admission() };
        if !self.rules.require_email {
            return self.view(admission);
        }

        self.item()?;
        let Some(code) = &opening.code else { return Ok(Grant::CodeNeeded) };
        let code = code.clone().ok_or(Reason::TooManyCodes)?.into();
        let (expires_at, language) = (self.state.now + CODE_LIFETIME, opening.language);
        self.record(Event::ShareCodeSent { visitor: self.visitor(), admission, code, expires_at, language });
        Ok(Grant::CodeSent)
    }

    fn verify(&mut self, typed: Digest) -> Verdict {
        if self.admitted().is_some() {
            return self.item().map(|_| Grant::Admitted);
        }
        let session = self.session.ok_or(Reason::SessionRequired)?;
        let pending = session.pending.as_ref().ok_or(Reason::SessionRequired)?;
        refuse_if(!self.awaits_code(session), Reason::CodeExpired)?;
        if pending.code.get().is_none_or(|code| code.digest != typed) {
            self.events.push(Event::ShareCodeFailed { visitor: self.visitor() });
            return Err(Reason::CodeIncorrect);
        }
        // The rules may have changed while the mail was on its way.
        let admission = Admission { email_verified: true, ..session.admission };
        let verified = Session { admission, pending: None, ..session.clone() };
        refuse_if(!verified.satisfies(self.state.share), Reason::SessionRequired)?;
        self.is_verified = true;
        self.check_caps()?;
        self.view(admission)
    }

    fn view(&mut self, admission: Admission) -> Verdict {
        self.item()?;
        let notify = self.rules.notify.topics.view;
        self.spend(
            Reason::ViewLimitReached,
            Event::ShareViewed { visitor: self.visitor(), admission, notify },
        )?;
        Ok(Grant::Admitted)
    }

    fn browse(&mut self) -> Verdict {
        self.enter()?;
        refuse_if(self.rules.kind == Kind::Upload, Reason::DownloadDisabled)?;
        self.item().map(|_| Grant::Admitted)
    }

    fn download(
        &mut self,
        zip: Option<Content>,
        stamp: Option<&Arc<Stamp>>,
        conditions: &Conditions,
        headers_only: bool,
        can_wait: bool,
    ) -> Verdict {
        let admission = self.enter()?;
        self.check_downloadable()?;
        let item = self.released_item()?;
        let original = zip.or(item.file_version().map(Content::File)).ok_or(Reason::FileNotFound)?;
        let stamp_is_due = || self.stamp_is_due(item, &original, conditions);
        if stamp.map_or_else(stamp_is_due, |stamp| !self.stamp_fits(stamp, &original)) {
            // Nothing is stamped for a download that is then refused.
            if !headers_only && self.wording(item.id).is_none() {
                self.check_cap(Reason::DownloadLimitReached)?;
            }
            return Ok(Grant::StampNeeded);
        }
        let content = original.as_sent(stamp.map(Arc::as_ref));
        let answer = conditions.answer(content.size(), content.key().tag);
        let charge = self.admitted().and_then(|session| session.charge(content.key()));
        // The bytes before such a range may bear the stamp of another visit.
        let may_mix = stamp.is_some_and(|stamp| !stamp.copies.is_empty())
            && charge.is_none()
            && !conditions.names_a_version();
        if may_mix && matches!(answer, Answer::Part(span) if span.start > 0) {
            return Ok(Grant::Send(Answer::PreconditionFailed));
        }
        if headers_only {
            return Ok(Grant::Send(answer));
        }
        let Some(span) = answer.span(content.size()) else {
            // A page that shows its cached copy of an embedded image has shown the image.
            if answer == Answer::NotModified && self.is_embedded() {
                self.view_by_fetching(admission, false)?;
            }
            return Ok(Grant::Send(answer));
        };

        let (is_range, grace, now) =
            (matches!(answer, Answer::Part(_)), self.rules.download_grace, self.state.now);
        if charge.is_some_and(|charge| charge.carries(is_range, now) || charge.is_in_grace(grace, now)) {
            self.record(Event::ShareDownloadResumed {
                visitor: self.visitor(),
                content: content.key(),
                range: span,
            });
            return Ok(Grant::Send(answer));
        }
        if can_wait && self.rules.max_downloads.is_some() && charge.is_some_and(|charge| charge.is_running())
        {
            return Ok(Grant::Wait);
        }
        // Before the view, so that none is spent on a download that is then refused.
        self.check_cap(Reason::DownloadLimitReached)?;
        let admission = self.view_by_fetching(admission, is_range)?;
        let (range, notify) = (is_range.then_some(span), self.rules.notify.topics.download);
        let downloaded = Event::ShareDownloaded {
            visitor: self.visitor(),
            admission,
            content: original,
            range,
            notify,
            grace,
            stamp: stamp.cloned(),
        };
        self.spend(Reason::DownloadLimitReached, downloaded)?;
        Ok(Grant::Send(answer))
    }

    /// The ranges of a stamped download stay stamped, even if the rule is switched off meanwhile.
    fn stamp_is_due(&self, item: &Item, content: &Content, conditions: &Conditions) -> bool {
        (self.rules.stamp_downloads || conditions.range.is_some() && self.wording(item.id).is_some())
            && (matches!(content, Content::Zip(_)) || item.is_pdf())
    }

    /// A stamp is made outside the lock, so the session or the file may have changed since.
    fn stamp_fits(&self, stamp: &Stamp, content: &Content) -> bool {
        stamp.wording.mark == self.session_id.unwrap_or(self.attempt.new_session).mark()
            && self.wording(content.key().id).is_none_or(|earlier| *earlier == stamp.wording)
            && match content {
                Content::File(file) => stamp.copy_of(*file).is_some(),
                Content::Zip(_) => true,
            }
    }

    fn wording(&self, item: ItemId) -> Option<&'a Wording> {
        self.admitted()?.wording(item)
    }

    fn preview(
        &mut self,
        page: u32,
        thumbnail: bool,
        rendered: Option<Digest>,
        page_count: Option<u32>,
        for_reader: bool,
    ) -> Verdict {
        let mut admission = self.enter()?;
        refuse_if(!self.rules.shows_previews(), Reason::PreviewDisabled)?;
        let file = self.released_item()?.file_version().ok_or(Reason::FileNotFound)?;
        if !thumbnail && self.owes_view(false) {
            self.check_caps()?;
        }
        if let Some(rendered) = rendered {
            refuse_if(rendered != file.sha256, Reason::FileNotFound)?;
            if !thumbnail {
                admission = self.view_by_fetching(admission, false)?;
            }
            self.record(Event::SharePreviewed {
                visitor: self.visitor(),
                admission,
                file,
                page,
                thumbnail,
                page_count,
                for_reader,
            });
        }
        Ok(Grant::Admitted)
    }

    /// The reader is part of a link's page, so none of its steps starts a session or counts as a view.
    fn read(&mut self, step: &ReaderStep) -> Verdict {
        refuse_if(self.attempt.door == AccessChannel::Direct, Reason::PageRequired)?;
        let session = self.admitted().ok_or(Reason::SessionRequired)?;
        refuse_if(!self.rules.shows_previews(), Reason::PreviewDisabled)?;
        let file = self.released_item()?.file_version().ok_or(Reason::FileNotFound)?;
        let (visitor, now) = (self.visitor(), self.state.now);
        match *step {
            ReaderStep::Navigate => {}
            ReaderStep::Text { of, page, page_count } => {
                refuse_if(!self.rules.gives_text(), Reason::PreviewDisabled)?;
                refuse_if(of != file.sha256, Reason::FileNotFound)?;
                self.record(Event::ShareTextSent { visitor, file, page, page_count });
            }
            ReaderStep::Search => {
                let last = session.activity(file.id).and_then(|activity| activity.searched_at);
                if last.is_none_or(|last| now - last >= SEARCH_WINDOW) {
                    self.record(Event::ShareSearched { visitor, file });
                }
            }
            ReaderStep::Report { of, ref pages } => {
                if let Some((file, pages)) = session.believe(file.id, of, pages, now) {
                    self.record(Event::SharePagesSeen { visitor, file, pages });
                }
            }
        }
        Ok(Grant::Admitted)
    }

    /// Whether fetching content is a view. It can be on a route that has no button to press.
    fn owes_view(&self, is_range: bool) -> bool {
        let is_first = self.admitted().is_none_or(|session| session.views == 0);
        let is_own_image = self.state.lineage.len() == 1 && !is_range;
        match self.attempt.door {
            AccessChannel::Page => false,
            AccessChannel::Direct if self.is_embedded() => is_first || is_own_image,
            AccessChannel::Direct => is_first && self.rules.max_views.is_some(),
        }
    }

    /// Records the view that a fetch owes. Returns the admission, if the session has yet to start.
    fn view_by_fetching(
        &mut self,
        admission: Option<Admission>,
        is_range: bool,
    ) -> Result<Option<Admission>, Reason> {
        if !self.owes_view(is_range) {
            return Ok(admission);
        }
        self.view(self.admitted().map_or_else(|| self.admission(), |session| session.admission))?;
        Ok(None)
    }

    /// Neither a cap nor the expiry ends a transfer. All else that would refuse its start does.
    fn go_on(&self, content: Option<ContentKey>) -> Verdict {
        let session = self.admitted().ok_or(Reason::SessionRequired)?;
        let has_password = session.admission.password_version == self.state.share.password_version;
        refuse_if(!has_password, Reason::PasswordRequired)?;
        let item = self.item()?;
        let Some(content) = content else {
            return refuse_if(!self.rules.takes_files(), Reason::UploadDisabled).map(|()| Grant::Admitted);
        };
        self.check_downloadable()?;
        let is_stamped = self.wording(content.id).is_some();
        let is_bare = !is_stamped && (item.is_folder() || item.is_pdf());
        refuse_if(self.rules.stamp_downloads && is_bare, Reason::DownloadDisabled)?;
        let is_same = is_stamped || item.file_version().is_some_and(|file| file.sha256 == content.tag);
        refuse_if(is_same && item.check_released(false) == Err(Quarantine::Blocked), Reason::Quarantined)?;
        Ok(Grant::Admitted)
    }

    fn upload(&mut self, name: Option<&str>, size: u64, stored: Option<FileVersion>) -> Verdict {
        refuse_if(self.attempt.door == AccessChannel::Direct, Reason::PageRequired)?;
        self.enter()?;
        refuse_if(!self.rules.takes_files(), Reason::UploadDisabled)?;
        let place = self.item()?;
        refuse_if(!place.is_folder() && place.id != self.state.share.target.id(), Reason::FileNotFound)?;
        self.check_cap(Reason::UploadLimitReached)?;
        refuse_if(name.is_some_and(|name| !self.rules.allows_file_name(name)), Reason::FileTypeDenied)?;
        refuse_if(self.rules.max_file_size.is_some_and(|max| size > max), Reason::FileTooLarge)?;
        if let Some(file) = stored {
            let notify = self.rules.notify.topics.upload;
            self.spend(
                Reason::UploadLimitReached,
                Event::ShareUploaded { visitor: self.visitor(), file, notify },
            )?;
        }
        Ok(Grant::Admitted)
    }

    fn comment(&mut self, id: Option<crate::CommentId>) -> Verdict {
        refuse_if(self.attempt.door == AccessChannel::Direct, Reason::PageRequired)?;
        self.enter()?;
        refuse_if(!self.rules.extras.comments, Reason::CommentsDisabled)?;
        let file_id = self.item()?.file_version().ok_or(Reason::FileNotFound)?.id;
        if let Some(comment_id) = id {
            self.record(Event::ShareCommented { visitor: self.visitor(), file_id, comment_id });
        }
        Ok(Grant::Admitted)
    }

    /// It needs no credential, since it gives nothing: the link's other rules outlast an extension.
    fn request_access(&mut self, request: Option<&NewRequest>) -> Verdict {
        let share = self.state.share;
        let Some(reason) = share.lapse(self.state.usage, self.state.now) else { return Ok(Grant::Landing) };
        refuse_if(self.rules.no_access_requests, reason)?;
        self.item()?;
        if let Some(NewRequest { id, email, message, language }) = request.cloned() {
            (self.visitor.email, self.is_verified) = (Some(email), false);
            self.events.push(Event::ShareAccessRequested {
                request_id: id,
                owner_id: share.owner_id,
                visitor: self.visitor(),
                message: message.map(Personal::from),
                reason,
                language,
                link: self.attempt.link.map(Into::into),
            });
        }
        Ok(Grant::Admitted)
    }

    /// Checks the credentials of a request for content. Returns an admission if that starts a session.
    fn enter(&mut self) -> Result<Option<Admission>, Reason> {
        let is_admitted = self.admitted().is_some();
        if self.attempt.door == AccessChannel::Page {
            return refuse_if(!is_admitted, Reason::SessionRequired).map(|()| None);
        }
        if !is_admitted {
            self.session_id = None;
            self.check_caps()?;
        }
        self.check_password()?;
        refuse_if(self.rules.asks_email() || self.rules.terms.is_some(), Reason::PageRequired)?;
        Ok((!is_admitted).then(|| self.admission()))
    }

    fn check_password(&self) -> Result<(), Reason> {
        match self.attempt.password {
            _ if self.state.share.password.is_none() => Ok(()),
            PasswordCheck::Right => Ok(()),
            PasswordCheck::Absent => Err(Reason::PasswordRequired),
            PasswordCheck::Wrong => Err(Reason::PasswordIncorrect),
            PasswordCheck::Throttled => Err(Reason::TooManyGuesses),
        }
    }

    /// A cap that is used up keeps newcomers out, and lets those who are in finish.
    fn check_caps(&self) -> Result<(), Reason> {
        self.rules.used_up(self.state.usage).map_or(Ok(()), Err)
    }

    fn check_cap(&self, cap: Reason) -> Result<(), Reason> {
        refuse_if(self.rules.left(cap, self.state.usage) == Some(0), cap)
    }

    /// Records an access that counts toward a cap.
    fn spend(&mut self, cap: Reason, event: Event) -> Result<(), Reason> {
        self.check_cap(cap)?;
        self.record(event);
        if self.rules.left(cap, self.state.usage) == Some(1) {
            self.events.push(Event::ShareExhausted { reason: cap, notify: self.rules.notify.topics.cap });
        }
        Ok(())
    }

    /// Records an event in the visitor's session, and starts one if they have none.
    fn record(&mut self, event: Event) {
        self.session_id.get_or_insert(self.attempt.new_session);
        self.events.push(event);
    }

    /// The item that is asked for, if the link covers it.
    fn item(&self) -> Result<&'a Item, Reason> {
        let lineage = self.state.lineage;
        let is_covered = lineage.last().is_some_and(|top| top.id == self.state.share.target.id());
        refuse_if(!is_covered || lineage.iter().any(|item| item.deleted_at.is_some()), Reason::FileNotFound)?;
        refuse_if(self.asks_for_attachment() && !self.rules.extras.attachments, Reason::FileNotFound)?;
        Ok(&lineage[0])
    }

    /// The item that is asked for, if its bytes may leave.
    fn released_item(&self) -> Result<&'a Item, Reason> {
        let item = self.item()?;
        item.check_released(self.attempt.scanning)?;
        Ok(item)
    }

    fn check_downloadable(&self) -> Result<(), Reason> {
        refuse_if(self.rules.kind != Kind::Download && !self.asks_for_attachment(), Reason::DownloadDisabled)
    }

    fn has_old_url(&self) -> bool {
        self.attempt.link.is_some_and(|name| !self.state.share.answers_to(name))
    }

    fn is_embedded(&self) -> bool {
        self.attempt.door == AccessChannel::Direct
            && self.state.share.origin.capabilities().bytes_route == BytesRoute::Embedded
    }

    fn asks_for_attachment(&self) -> bool {
        self.state.lineage.get(1).is_some_and(|parent| !parent.is_folder())
    }

    fn admitted(&self) -> Option<&'a Session> {
        self.session.filter(|session| session.satisfies(self.state.share))
    }

    fn awaits_code(&self, session: &Session) -> bool {
        session.pending.as_ref().is_some_and(|code| code.tries_left > 0 && self.state.now < code.expires_at)
    }

    fn admission(&self) -> Admission {
        let password_version = self.state.share.password_version;
        Admission { door: self.attempt.door, password_version, email_verified: false, terms_sha256: None }
    }

    fn visitor(&self) -> Personal<Visitor> {
        let (email, mailing) = (self.visitor.email.as_ref(), self.state.share.mailing.as_ref());
        let is_proved = self.is_verified && email.is_some();
        let identity = match mailing.is_some() && email.is_none() && self.has_old_url() {
            // Said outright, or the visit would be taken for that of the link's present recipient.
            true => Some(Identity::Anonymous),
            false => Attribution::of(email, is_proved, mailing).identity.recorded(),
        };
        Visitor { identity, ..self.visitor.clone() }.into()
    }
}

fn refuse_if(broken: bool, reason: Reason) -> Result<(), Reason> {
    if broken { Err(reason) } else { Ok(()) }
}
