//! Given / when / then for the rules: a log in memory, and the state that it folds into.

use std::sync::Arc;

use chrono::TimeDelta;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::access::{
    self, Attempt, Door, Grant, Intent, Opening, PasswordCheck, Reason, Scene, Session, Visitor,
};
use crate::item::{Blob, Item, Place, ScanStatus};
use crate::share::{self, Change, Context, LinkName, Share, ShareFields};
use crate::*;

pub const FILE: Uuid = Uuid::from_u128(1);
pub const FOLDER: Uuid = Uuid::from_u128(2);
pub const SHARE: Uuid = Uuid::from_u128(3);
const OWNER: Uuid = Uuid::from_u128(4);
const TENANT: Uuid = Uuid::from_u128(5);
pub const FILE_SIZE: u64 = 10_000_000;

pub fn at(time: &str) -> Time {
    time.parse().unwrap()
}

pub struct Story {
    pub log: Vec<Recorded>,
    pub now: Time,
    pub caller: Caller,
    /// Where the events of the last command start.
    mark: usize,
}

impl Story {
    /// A tenant whose admin has a folder with a file in it.
    pub fn new() -> Self {
        let caller = Caller {
            tenant: TENANT.into(),
            user: OWNER.into(),
            role: Role::Admin,
            origin: share::Origin::Native,
            key: None,
            sign_in: None,
            tenant_wide: false,
            scopes: vec![],
            request: None,
        };
        let mut story =
            Self { log: vec![], now: at("2027-03-02T02:00:00Z"), caller: caller.clone(), mark: 0 };
        story.append(TENANT, [tenant::create("Acme", "UTC").unwrap()]);
        story.append(OWNER, [user::create("owner@example.com", None, Role::Admin).unwrap()]);
        story.append(FOLDER, [Place(&[]).create_folder(&caller, "Plans").unwrap()]);
        let blob = Blob {
            id: FILE.into(),
            size: FILE_SIZE,
            sha256: Digest::of("plan"),
            content_type: "application/pdf".into(),
            scan_status: ScanStatus::Skipped,
            scan_finding: None,
        };
        story.append(FILE, [Place(&[story.state(FOLDER)]).upload(&caller, "plan.pdf", blob).unwrap()]);
        story
    }

    pub fn sharing(fields: Value) -> Self {
        let mut story = Self::new();
        story.create(fields).unwrap();
        story
    }

    pub fn append(&mut self, stream: Uuid, events: impl IntoIterator<Item = Event>) {
        self.append_as(self.caller.actor(), stream, events);
    }

    fn append_as(&mut self, actor: Actor, stream: Uuid, events: impl IntoIterator<Item = Event>) {
        self.mark = self.log.len();
        for event in events {
            let seq = self.log.len() as i64;
            self.log.push(Recorded { tenant: TENANT.into(), seq, at: self.now, stream, actor, event });
        }
    }

    /// The types of the events that the last command appended.
    pub fn appended(&self) -> Vec<&'static str> {
        self.log[self.mark..].iter().map(|recorded| recorded.event.name()).collect()
    }

    pub fn find<E: Entity>(&self, id: Uuid) -> Option<E> {
        let about_it = |recorded: &&Recorded| E::changed_by(recorded).map(Into::into) == Some(id);
        self.log.iter().filter(about_it).fold(None, E::evolve)
    }

    pub fn state<E: Entity>(&self, id: Uuid) -> E {
        self.find(id).unwrap()
    }

    pub fn share(&self) -> Share {
        self.state(SHARE)
    }

    pub fn usage(&self) -> access::Usage {
        self.state(SHARE)
    }

    pub fn status(&self) -> share::Status {
        self.share().status(&self.usage(), self.now)
    }

    pub fn wait(&mut self, time: TimeDelta) {
        self.now += time;
    }

    pub fn create(&mut self, mut fields: Value) -> Result<Vec<&'static str>, Rejection> {
        if fields.get("folder_id").is_none() {
            fields["file_id"] = json!(FILE);
        }
        let target = if fields.get("folder_id").is_some() { FOLDER } else { FILE };
        self.command(target, fields, |context, change| {
            share::create(context, change, link_name("token"), None)
        })
    }

    pub fn change(&mut self, fields: Value) -> Result<Vec<&'static str>, Rejection> {
        let share = self.share();
        self.command(share.target.id().0, fields, |context, change| share.change(context, change))
    }

    pub fn revoke(&mut self) -> Result<Vec<&'static str>, Rejection> {
        let event = self.share().revoke(&self.caller)?;
        self.append(SHARE, event);
        Ok(self.appended())
    }

    fn command(
        &mut self,
        target: Uuid,
        fields: Value,
        decide: impl FnOnce(&Context, &Change) -> Result<Vec<Event>, Rejection>,
    ) -> Result<Vec<&'static str>, Rejection> {
        let fields: ShareFields = serde_json::from_value(fields).unwrap();
        let slug = fields.slug.clone().map(|slug| slug.as_deref().map(link_name));
        let change = Change { password_hash: fields.password.clone(), slug, fields };
        let (tenant, owner, target) = (self.state(TENANT), self.state(OWNER), self.state(target));
        let context = Context {
            caller: &self.caller,
            tenant: &tenant,
            owner: &owner,
            target: &target,
            blocked_files: &[self.state(FILE)],
            now: self.now,
        };
        let events = decide(&context, &change)?;
        self.append(SHARE, events);
        Ok(self.appended())
    }

    /// The guest tries something, and keeps the session that comes of it.
    pub fn attempt(&mut self, guest: &mut Guest, intent: Intent) -> Result<Grant, Reason> {
        let share = self.share();
        let attempt = Attempt {
            link: Some(LinkName::digest_of(guest.link)),
            door: guest.door,
            visitor: Visitor::new(guest.ip.parse().unwrap(), "a browser"),
            session: guest.session,
            new_session: Uuid::from_u128(1000 + self.log.len() as u128).into(),
            password: guest.password,
            item: None,
            scanning: false,
            intent,
        };
        let session = guest.session.and_then(|id| self.find::<Session>(id.0));
        let lineage = [Arc::new(self.state::<Item>(share.target.id().0))];
        let scene = Scene {
            share: &share,
            usage: &self.usage(),
            session: session.as_ref(),
            lineage: &lineage,
            now: self.now,
        };
        let decision = access::decide(&scene, &attempt);
        guest.session = decision.session.or(guest.session);
        self.append_as(Actor::Visitor { session: decision.session }, SHARE, decision.events);
        decision.verdict
    }

    pub fn open(&mut self, guest: &mut Guest) -> Result<Grant, Reason> {
        self.attempt(guest, Intent::Open(Opening::default()))
    }

    /// A guest who has opened the link.
    pub fn admit(&mut self) -> Guest {
        let mut guest = Guest { password: PasswordCheck::Right, ..Guest::on_page() };
        assert_eq!(self.open(&mut guest), Ok(Grant::Admitted));
        Guest { password: PasswordCheck::Absent, ..guest }
    }
}

fn link_name(name: &str) -> LinkName {
    LinkName { digest: LinkName::digest_of(name), sealed: Some(Sealed(format!("sealed {name}"))) }
}

#[derive(Clone)]
pub struct Guest {
    pub link: &'static str,
    pub door: Door,
    pub ip: &'static str,
    pub password: PasswordCheck,
    pub session: Option<SessionId>,
}

impl Guest {
    pub fn on_page() -> Self {
        Self {
            link: "token",
            door: Door::Page,
            ip: "203.0.113.7",
            password: PasswordCheck::Absent,
            session: None,
        }
    }

    pub fn direct() -> Self {
        Self { door: Door::Direct, ..Self::on_page() }
    }
}
