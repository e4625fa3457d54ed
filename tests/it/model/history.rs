//! Makes a random history from a seed. It needs no server, since the model says what each step leaves.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::step::{APIS, Api, Change, Held, PEOPLE, Role, Step};
use super::world::{Outcome, World};

const STEPS: usize = 400;
const FIRST_USERS: usize = 4;
const MOST_USERS: usize = 7;

pub struct History {
    pub seed: u64,
    pub steps: Vec<(Step, Outcome)>,
    pub end: World,
}

impl History {
    pub fn of(seed: u64) -> Self {
        let mut dice = Dice { random: StdRng::seed_from_u64(seed), world: World::default() };
        let mut steps = Vec::new();
        while steps.len() < STEPS {
            let step = match steps.len() {
                number if number < FIRST_USERS => Some(Step::AddUser),
                FIRST_USERS => Some(Step::SetRole { user: 1, role: Role::Admin }),
                number if number < 20 => dice.add(),
                _ => dice.step(),
            };
            steps.extend(step.map(|step| (step, dice.world.apply(step))));
        }
        Self { seed, steps, end: dice.world }
    }

    /// A line for each of the first steps.
    pub fn tell(&self, count: usize) -> String {
        let lines = self.steps.iter().take(count).enumerate();
        lines
            .map(|(number, (step, outcome))| format!("{number:3} {step:?} => {outcome:?}"))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// Most of its choices are sensible, so that a history goes somewhere. `None` means that there is no thing
/// yet to take the step on.
struct Dice {
    random: StdRng,
    world: World,
}

impl Dice {
    fn step(&mut self) -> Option<Step> {
        let person = self.random.random_range(0..PEOPLE);
        Some(match self.random.random_range(0..200) {
            0..2 => (self.world.users.len() < MOST_USERS).then_some(Step::AddUser)?,
            2..8 => {
                let role =
                    self.among(&[Role::Admin, Role::Admin, Role::Member, Role::Member, Role::Auditor])?;
                Step::SetRole { user: self.colleague()?, role }
            }
            8..10 => {
                let heir = self.random.random_range(0..self.world.users.len());
                Step::Offboard { user: self.colleague()?, heir: self.chance(75).then_some(heir) }
            }
            10..14 => Step::AllowDirectLinks(self.chance(70)),
            14..22 => self.add()?,
            22..26 => self.on_item(Some(true), |by, file| Step::NewVersion { by, file })?,
            26..38 => {
                let (item, is_sensible) = (self.inner_item(None)?, self.chance(90));
                let owner = self.world.items[item].owner;
                let to = self.item(|world, to| {
                    !world.items[to].is_file && (!is_sensible || world.items[to].owner == owner)
                })?;
                Step::Move { by: self.actor(owner), item, to }
            }
            38..46 => self.on_item(None, |by, item| Step::Trash { by, item })?,
            46..53 => {
                let trashed: Vec<_> =
                    (0..self.world.items.len()).filter(|&item| !self.world.is_live(item)).collect();
                let item = self.among(&trashed)?;
                Step::Restore { by: self.actor(self.world.items[item].owner), item }
            }
            53..56 => self.on_item(Some(true), |by, file| Step::Purge { by, file })?,
            56..58 => Step::Hold(Held::Item(self.item(|_, _| true)?)),
            58..60 => Step::Hold(Held::Link(self.recent(self.world.links.len())?)),
            60..63 => {
                let holds: Vec<_> =
                    (0..self.world.holds.len()).filter(|&hold| self.world.holds[hold].is_some()).collect();
                Step::Release { hold: self.among(&holds)? }
            }
            63..85 => self.make_link(person)?,
            85..113 => self.change_link(person)?,
            113..117 => {
                let link = self.recent(self.world.links.len())?;
                Step::Revoke { by: self.actor(self.world.links[link].owner), link }
            }
            117..163 => {
                let link = self.recent(self.world.links.len())?;
                let types_email = !self.world.links[link].is_direct && self.chance(50);
                Step::Visit {
                    person,
                    link,
                    file: self.wanted(link)?,
                    knows_password: self.chance(60),
                    types_email,
                }
            }
            163..181 => {
                let session = self.recent(self.world.sessions.len())?;
                Step::Return { session, file: self.wanted(self.world.sessions[session].link)? }
            }
            181..189 => {
                let api = self.among(&[Api::Native, Api::Storm, Api::ScaiDrive])?;
                self.on_item(Some(true), |by, file| Step::Read { by, api, file })?
            }
            189..193 => {
                let api = self.among(&[Api::IoGates, Api::FluidCloud])?;
                self.on_item(Some(true), |by, file| Step::SignUrl { by, api, file })?
            }
            _ => Step::FetchUrl { person, url: self.recent(self.world.urls.len())? },
        })
    }

    fn add(&mut self) -> Option<Step> {
        let folder = self.item(|world, item| !world.items[item].is_file)?;
        Some(Step::Add { by: self.actor(self.world.items[folder].owner), folder, is_file: self.chance(65) })
    }

    fn make_link(&mut self, person: usize) -> Option<Step> {
        let api = if self.chance(25) { Api::Native } else { self.among(&APIS)? };
        let is_direct = match api {
            Api::Native => self.chance(25),
            Api::Storm | Api::Slink | Api::FluidCloud => true,
            Api::ScaiDrive | Api::IoGates => false,
        };
        let wants_file = (is_direct && api != Api::Storm) || self.chance(35);
        // Slink has one link for each image.
        let is_taken = |world: &World, item| {
            api == Api::Slink && world.links.iter().any(|link| (link.api, link.target) == (api, item))
        };
        let target =
            self.item(|world, item| world.items[item].is_file == wants_file && !is_taken(world, item))?;
        let recipient = (!is_direct && api != Api::ScaiDrive && self.chance(50)).then_some(person);
        Some(Step::MakeLink {
            by: self.actor(self.world.items[target].owner),
            api,
            target,
            is_direct,
            recipient,
        })
    }

    fn change_link(&mut self, person: usize) -> Option<Step> {
        let (link, count) = (self.recent(self.world.links.len())?, self.random.random_range(1..4));
        let (api, is_page) = (self.world.links[link].api, !self.world.links[link].is_direct);
        let change = match self.random.random_range(0..14) {
            0 => Change::Published(count == 1),
            1 => Change::Disabled(count > 1),
            2..5 => Change::NewPassword,
            5 => Change::OnlyNetworkOf(person),
            6 | 7 => (is_page && api != Api::IoGates).then_some(Change::OnlyEmailOf(person))?,
            8 => Change::MaxViews(count),
            9 => Change::MaxDownloads(count),
            10 => is_page.then_some(Change::ViewOnly)?,
            _ => Change::Lift,
        };
        Some(Step::ChangeLink { by: self.actor(self.world.links[link].owner), link, change })
    }

    /// Mostly what the link has. ioGates has no zips, and a direct link no choice.
    fn wanted(&mut self, link: usize) -> Option<Option<usize>> {
        let link = self.world.links[link].clone();
        if link.is_direct || (link.api != Api::IoGates && self.chance(25)) {
            return Some(None);
        }
        let is_sensible = self.chance(80);
        let fits = |world: &World, item| !is_sensible || world.lineage(item).contains(&link.target);
        self.item(|world, item| world.items[item].is_file && fits(world, item)).map(Some)
    }

    fn on_item(&mut self, is_file: Option<bool>, step: impl Fn(usize, usize) -> Step) -> Option<Step> {
        let item = self.inner_item(is_file)?;
        Some(step(self.actor(self.world.items[item].owner), item))
    }

    /// Not a top-level folder.
    fn inner_item(&mut self, is_file: Option<bool>) -> Option<usize> {
        self.item(|world, item| {
            world.items[item].parent.is_some()
                && is_file.is_none_or(|is_file| world.items[item].is_file == is_file)
        })
    }

    /// Mostly one that is not in the trash, if there is one.
    fn item(&mut self, fits: impl Fn(&World, usize) -> bool) -> Option<usize> {
        let all: Vec<_> = (0..self.world.items.len()).filter(|&item| fits(&self.world, item)).collect();
        let live: Vec<_> = all.iter().copied().filter(|&item| self.world.is_live(item)).collect();
        let among = if self.chance(85) && !live.is_empty() { live } else { all };
        self.among(&among)
    }

    /// The thing's owner, an admin, or anybody.
    fn actor(&mut self, owner: usize) -> usize {
        let users = 0..self.world.users.len();
        let admins: Vec<_> =
            users.clone().filter(|&user| self.world.users[user].role == Role::Admin).collect();
        match self.random.random_range(0..10) {
            0..6 => owner,
            6..9 => self.among(&admins).unwrap_or(owner),
            _ => self.random.random_range(users),
        }
    }

    /// An active user other than user 0.
    fn colleague(&mut self) -> Option<usize> {
        let active: Vec<_> =
            (1..self.world.users.len()).filter(|&user| self.world.users[user].is_active).collect();
        self.among(&active)
    }

    /// Mostly one of the last few of so many.
    fn recent(&mut self, count: usize) -> Option<usize> {
        let first = if self.chance(70) { count.saturating_sub(5) } else { 0 };
        (count > 0).then(|| self.random.random_range(first..count))
    }

    fn among<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.choose(&mut self.random).copied()
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.random_range(0..100) < percent
    }
}
