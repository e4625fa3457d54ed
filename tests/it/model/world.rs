//! Who may get which bytes, as the manual says it. It uses nothing of the product.

use std::collections::BTreeSet;

use super::step::{Api, Change, Held, PEOPLE, Role, Step, ip};

/// A file and its version.
pub type Content = (usize, u32);
/// The bytes that a step gets, if any, or why it is refused.
pub type Outcome = Result<Vec<Content>, &'static str>;

#[derive(Clone)]
pub struct User {
    pub role: Role,
    pub is_active: bool,
}

#[derive(Clone, Default)]
pub struct Item {
    pub owner: usize,
    pub parent: Option<usize>,
    pub is_file: bool,
    pub version: u32,
    pub trashed_in_step: Option<usize>,
    is_purged: bool,
    /// Itself, and every folder that it was ever below.
    ever_within: BTreeSet<usize>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Rules {
    is_draft: bool,
    is_disabled: bool,
    is_view_only: bool,
    pub has_password: bool,
    /// Goes up when the password is set or cleared.
    pub password_number: u32,
    network_of: Option<usize>,
    email_of: Option<usize>,
    max_views: Option<u32>,
    max_downloads: Option<u32>,
}

#[derive(Clone)]
pub struct Link {
    pub api: Api,
    pub owner: usize,
    pub target: usize,
    pub is_direct: bool,
    pub recipient: Option<usize>,
    pub rules: Rules,
    is_revoked: bool,
    views: u32,
    downloads: u32,
    ever_reached: BTreeSet<usize>,
}

#[derive(Clone)]
pub struct Session {
    pub link: usize,
    pub ip: String,
    /// Whose email address was typed.
    pub typed: Option<usize>,
    person: usize,
    password_number: u32,
}

#[derive(Clone, Copy)]
pub struct SignedUrl {
    pub maker: usize,
    pub api: Api,
    pub file: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Link { link: usize, typed: Option<usize> },
    User(usize),
    Url(usize),
}

/// One time that bytes left.
#[derive(Clone)]
pub struct Delivery {
    pub way: Way,
    pub ip: String,
    pub contents: Vec<Content>,
}

#[derive(Clone, Default)]
pub struct World {
    pub users: Vec<User>,
    pub items: Vec<Item>,
    pub links: Vec<Link>,
    /// `None` once released.
    pub holds: Vec<Option<Held>>,
    /// Of page links.
    pub sessions: Vec<Session>,
    pub urls: Vec<SignedUrl>,
    pub deliveries: Vec<Delivery>,
    /// How many steps were taken.
    pub steps: usize,
    forbids_direct_links: bool,
}

fn need(holds: bool, refusal: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(refusal) }
}

impl World {
    pub fn apply(&mut self, step: Step) -> Outcome {
        let delivered = self.deliveries.len();
        let outcome = self.decide(step);
        for item in 0..self.items.len() {
            let lineage = self.lineage(item);
            for link in self.links.iter_mut().filter(|link| lineage.contains(&link.target)) {
                link.ever_reached.insert(item);
            }
            self.items[item].ever_within.extend(lineage);
        }
        self.steps += 1;
        outcome.map(|()| self.deliveries.get(delivered).map(|new| new.contents.clone()).unwrap_or_default())
    }

    fn decide(&mut self, step: Step) -> Result<(), &'static str> {
        match step {
            Step::AddUser => {
                let owner = self.users.len();
                self.users.push(User {
                    role: if owner == 0 { Role::Admin } else { Role::Member },
                    is_active: true,
                });
                self.items.push(Item { owner, ..Item::default() });
            }
            Step::SetRole { user, role } => self.set_role(user, role),
            Step::Offboard { user, heir } => self.offboard(user, heir)?,
            Step::AllowDirectLinks(allowed) => self.forbids_direct_links = !allowed,
            Step::Add { by, folder, is_file } => {
                self.check_changes_live(by, Api::Native, folder)?;
                let owner = self.items[folder].owner;
                self.items.push(Item { owner, parent: Some(folder), is_file, version: 1, ..Item::default() });
            }
            Step::NewVersion { by, file } => {
                self.check_changes_live(by, Api::Native, file)?;
                self.items[file].version += 1;
            }
            Step::Move { by, item, to } => self.move_item(by, item, to)?,
            Step::Trash { by, item } => {
                self.check_changes_live(by, Api::Native, item)?;
                let family = self.live_below(item);
                need(!family.iter().any(|&item| self.is_held(item)), "held")?;
                for item in family {
                    self.items[item].trashed_in_step = Some(self.steps);
                }
            }
            Step::Restore { by, item } => self.restore(by, item)?,
            Step::Purge { by, file } => {
                self.check_changes(by, Api::Native, self.items[file].owner)?;
                need(!self.items[file].is_purged, "purged")?;
                need(!self.is_held(file), "held")?;
                self.items[file].is_purged = true;
                self.items[file].trashed_in_step.get_or_insert(self.steps);
                self.links
                    .iter_mut()
                    .filter(|link| link.target == file)
                    .for_each(|link| link.is_revoked = true);
            }
            Step::Hold(held) => self.holds.push(Some(held)),
            Step::Release { hold } => self.holds[hold] = None,
            Step::MakeLink { by, api, target, is_direct, recipient } => {
                self.check_changes_live(by, api, target)?;
                need(!(is_direct && self.forbids_direct_links), "policy")?;
                self.links.push(Link {
                    api,
                    owner: by,
                    target,
                    is_direct,
                    recipient,
                    rules: Rules::default(),
                    is_revoked: false,
                    views: 0,
                    downloads: 0,
                    ever_reached: BTreeSet::new(),
                });
            }
            Step::ChangeLink { by, link, change } => self.change_link(by, link, change)?,
            Step::Revoke { by, link } => {
                let Link { owner, target, .. } = self.links[link];
                self.check_changes(by, Api::Native, owner).or(self.check_changes(
                    by,
                    Api::Native,
                    self.items[target].owner,
                ))?;
                self.links[link].is_revoked = true;
            }
            Step::Visit { person, link, file, knows_password, types_email } => {
                self.visit(person, link, file, knows_password, types_email.then_some(person))?;
            }
            Step::Return { session, file } => self.download(&self.sessions[session].clone(), file)?,
            Step::Read { by, api, file } => {
                self.check_reads(by, api, file)?;
                self.deliver(Way::User(by), ip(PEOPLE, self.steps), &[file]);
            }
            Step::SignUrl { by, api, file } => {
                self.check_reads(by, api, file)?;
                self.urls.push(SignedUrl { maker: by, api, file });
            }
            Step::FetchUrl { person, url } => {
                self.check_url(url)?;
                self.deliver(Way::Url(url), ip(person, self.steps), &[self.urls[url].file]);
            }
        }
        Ok(())
    }

    /// The item, and the folders above it.
    pub fn lineage(&self, item: usize) -> Vec<usize> {
        std::iter::successors(Some(item), |&item| self.items[item].parent).collect()
    }

    pub fn is_live(&self, item: usize) -> bool {
        self.items[item].trashed_in_step.is_none()
    }

    /// With the item itself.
    pub fn live_below(&self, top: usize) -> Vec<usize> {
        (0..self.items.len())
            .filter(|&item| self.is_live(item) && self.lineage(item).contains(&top))
            .collect()
    }

    /// Whether somebody who meets the link's rules can reach the file by it.
    pub fn exposes(&self, link: usize, file: usize) -> bool {
        self.check_open(link).is_ok() && self.live_below(self.links[link].target).contains(&file)
    }

    pub fn check_url(&self, url: usize) -> Result<(), &'static str> {
        let SignedUrl { maker, api, file } = self.urls[url];
        self.check_reads(maker, api, file)?;
        need(!self.forbids_direct_links, "policy")
    }

    fn check_sees(&self, user: usize, api: Api, owner: usize) -> Result<(), &'static str> {
        let User { role, is_active } = self.users[user];
        let sees_all = match api {
            Api::Native | Api::FluidCloud => role != Role::Member,
            Api::ScaiDrive => role == Role::Admin,
            Api::Storm | Api::Slink | Api::IoGates => false,
        };
        need(is_active, "offboarded")?;
        need(sees_all || user == owner, "not theirs")
    }

    fn check_reads(&self, user: usize, api: Api, file: usize) -> Result<(), &'static str> {
        self.check_sees(user, api, self.items[file].owner)?;
        need(self.is_live(file), "trashed")
    }

    fn check_changes(&self, user: usize, api: Api, owner: usize) -> Result<(), &'static str> {
        self.check_sees(user, api, owner)?;
        need(self.users[user].role != Role::Auditor, "auditor")
    }

    fn check_changes_live(&self, user: usize, api: Api, item: usize) -> Result<(), &'static str> {
        self.check_changes(user, api, self.items[item].owner)?;
        need(self.is_live(item), "trashed")
    }

    fn is_held(&self, item: usize) -> bool {
        self.holds.iter().flatten().any(|held| match *held {
            Held::Item(top) => self.items[item].ever_within.contains(&top),
            Held::Link(link) => self.links[link].ever_reached.contains(&item),
        })
    }

    fn move_item(&mut self, by: usize, item: usize, to: usize) -> Result<(), &'static str> {
        self.check_changes_live(by, Api::Native, item)?;
        self.check_changes_live(by, Api::Native, to)?;
        let (from, into) = (self.lineage(item), self.lineage(to));
        need(self.items[item].owner == self.items[to].owner && !into.contains(&item), "no such place")?;
        let leaves = |held: &Held| {
            let folder = match *held {
                Held::Item(folder) => folder,
                Held::Link(link) => self.links[link].target,
            };
            from[1..].contains(&folder) && !into.contains(&folder)
        };
        need(!self.holds.iter().flatten().any(leaves), "held")?;
        self.items[item].parent = Some(to);
        Ok(())
    }

    fn restore(&mut self, by: usize, top: usize) -> Result<(), &'static str> {
        let Item { owner, parent, is_purged, trashed_in_step, .. } = self.items[top];
        self.check_changes(by, Api::Native, owner)?;
        need(!is_purged, "purged")?;
        need(parent.is_none_or(|parent| self.is_live(parent)), "trashed")?;
        for item in 0..self.items.len() {
            let went_with_it =
                self.items[item].trashed_in_step == trashed_in_step && self.lineage(item).contains(&top);
            if went_with_it && !self.items[item].is_purged {
                self.items[item].trashed_in_step = None;
            }
        }
        Ok(())
    }

    fn set_role(&mut self, user: usize, role: Role) {
        if std::mem::replace(&mut self.users[user].role, role) == role || role == Role::Admin {
            return;
        }
        for link in self.links_of(user) {
            let is_colleagues = self.items[self.links[link].target].owner != user;
            self.links[link].rules.is_disabled |= is_colleagues || role == Role::Auditor;
            if is_colleagues {
                self.pass_to_targets_owner(link);
            }
        }
    }

    fn offboard(&mut self, user: usize, heir: Option<usize>) -> Result<(), &'static str> {
        need(heir.is_none_or(|heir| heir != user && self.can_have_links(heir)), "no such heir")?;
        self.users[user].is_active = false;
        for item in self.items.iter_mut().filter(|item| item.owner == user) {
            item.owner = heir.unwrap_or(user);
        }
        for link in self.links_of(user) {
            match heir {
                None => self.links[link].is_revoked = true,
                Some(heir) if self.users[heir].role == Role::Admin => self.links[link].owner = heir,
                Some(_) => self.pass_to_targets_owner(link),
            }
        }
        Ok(())
    }

    fn links_of(&self, user: usize) -> Vec<usize> {
        (0..self.links.len())
            .filter(|&link| self.links[link].owner == user && !self.links[link].is_revoked)
            .collect()
    }

    fn can_have_links(&self, user: usize) -> bool {
        self.users[user].is_active && self.users[user].role != Role::Auditor
    }

    fn pass_to_targets_owner(&mut self, link: usize) {
        let owner = self.items[self.links[link].target].owner;
        match self.can_have_links(owner) {
            true => self.links[link].owner = owner,
            false => self.links[link].is_revoked = true,
        }
    }

    fn change_link(&mut self, by: usize, link: usize, change: Change) -> Result<(), &'static str> {
        self.check_changes(by, Api::Native, self.links[link].owner)?;
        let link = &mut self.links[link];
        need(!link.is_revoked, "revoked")?;
        let mut rules = link.rules.clone();
        match change {
            Change::Published(is_published) => rules.is_draft = !is_published,
            Change::Disabled(is_disabled) => rules.is_disabled = is_disabled,
            Change::NewPassword => {
                (rules.has_password, rules.password_number) = (true, rules.password_number + 1)
            }
            Change::OnlyNetworkOf(person) => rules.network_of = Some(person),
            Change::OnlyEmailOf(person) => rules.email_of = Some(person),
            Change::MaxViews(count) => rules.max_views = Some(count),
            Change::MaxDownloads(count) => rules.max_downloads = Some(count),
            Change::ViewOnly => rules.is_view_only = true,
            Change::Lift => {
                rules = Rules {
                    password_number: rules.password_number + u32::from(rules.has_password),
                    ..Rules::default()
                };
            }
        }
        // A link that breaks the policy can only be closed.
        let stays_in_breach =
            link.is_direct && self.forbids_direct_links && !rules.is_draft && !rules.is_disabled;
        need(rules == link.rules || !stays_in_breach, "policy")?;
        link.rules = rules;
        Ok(())
    }

    fn check_open(&self, link: usize) -> Result<(), &'static str> {
        let link = &self.links[link];
        need(!link.is_revoked, "revoked")?;
        need(!link.rules.is_draft, "draft")?;
        need(!link.rules.is_disabled, "disabled")
    }

    /// What is asked of a visitor anew with each request.
    fn check_session(&self, session: &Session) -> Result<(), &'static str> {
        let Link { rules, target, .. } = &self.links[session.link];
        self.check_open(session.link)?;
        need(rules.network_of.is_none_or(|person| person == session.person), "network")?;
        need(rules.email_of.is_none() || rules.email_of == session.typed, "email")?;
        need(rules.password_number == session.password_number, "password changed")?;
        need(self.is_live(*target), "trashed")
    }

    fn visit(
        &mut self,
        person: usize,
        link: usize,
        file: Option<usize>,
        knows_password: bool,
        typed: Option<usize>,
    ) -> Result<(), &'static str> {
        let Link { api, is_direct, rules, views, downloads, .. } = self.links[link].clone();
        let session = Session {
            link,
            ip: ip(person, self.steps),
            typed,
            person,
            password_number: rules.password_number,
        };
        self.check_session(&session)?;
        need(knows_password || !rules.has_password, "password")?;
        need(rules.max_views.is_none_or(|most| views < most), "views used up")?;
        need(rules.max_downloads.is_none_or(|most| downloads < most), "downloads used up")?;
        self.links[link].views += u32::from(!is_direct || api == Api::Slink || rules.max_views.is_some());
        self.sessions.extend((!is_direct).then(|| session.clone()));
        self.download(&session, file)
    }

    fn download(&mut self, session: &Session, file: Option<usize>) -> Result<(), &'static str> {
        self.check_session(session)?;
        let Link { target, ref rules, downloads, .. } = self.links[session.link];
        need(!rules.is_view_only, "view only")?;
        let mut files = self.live_below(target);
        files.retain(|&item| self.items[item].is_file && file.is_none_or(|file| file == item));
        need(file.is_none() || !files.is_empty(), "not in the link")?;
        need(rules.max_downloads.is_none_or(|most| downloads < most), "downloads used up")?;
        self.links[session.link].downloads += 1;
        self.deliver(Way::Link { link: session.link, typed: session.typed }, session.ip.clone(), &files);
        Ok(())
    }

    fn deliver(&mut self, way: Way, ip: String, files: &[usize]) {
        let contents = files.iter().map(|&file| (file, self.items[file].version)).collect();
        self.deliveries.push(Delivery { way, ip, contents });
    }
}
