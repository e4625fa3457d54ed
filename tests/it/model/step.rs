//! What can happen in a history. Users, items, links and the rest are numbered in the order of their making.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Api {
    Native,
    Storm,
    Slink,
    ScaiDrive,
    IoGates,
    FluidCloud,
}

pub const APIS: [Api; 6] =
    [Api::Native, Api::Storm, Api::Slink, Api::ScaiDrive, Api::IoGates, Api::FluidCloud];
/// How many outsiders there are. Each has an email address and a network.
pub const PEOPLE: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Admin,
    Member,
    Auditor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Held {
    Item(usize),
    Link(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Published(bool),
    Disabled(bool),
    NewPassword,
    OnlyNetworkOf(usize),
    OnlyEmailOf(usize),
    MaxViews(u32),
    MaxDownloads(u32),
    ViewOnly,
    /// Opens the link, and clears every rule.
    Lift,
}

/// A step without `by` is taken by user 0, who stays an admin, or by an outsider. A `file` of `None` asks
/// for all that the link shares: its file, or a zip of its folder.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A member, with a top-level folder.
    AddUser,
    SetRole {
        user: usize,
        role: Role,
    },
    Offboard {
        user: usize,
        heir: Option<usize>,
    },
    AllowDirectLinks(bool),
    Add {
        by: usize,
        folder: usize,
        is_file: bool,
    },
    NewVersion {
        by: usize,
        file: usize,
    },
    Move {
        by: usize,
        item: usize,
        to: usize,
    },
    Trash {
        by: usize,
        item: usize,
    },
    Restore {
        by: usize,
        item: usize,
    },
    Purge {
        by: usize,
        file: usize,
    },
    Hold(Held),
    Release {
        hold: usize,
    },
    MakeLink {
        by: usize,
        api: Api,
        target: usize,
        is_direct: bool,
        recipient: Option<usize>,
    },
    ChangeLink {
        by: usize,
        link: usize,
        change: Change,
    },
    Revoke {
        by: usize,
        link: usize,
    },
    /// By a new client, on the routes of the API that made the link.
    Visit {
        person: usize,
        link: usize,
        file: Option<usize>,
        knows_password: bool,
        types_email: bool,
    },
    /// By the client of an earlier visit to a page link.
    Return {
        session: usize,
        file: Option<usize>,
    },
    Read {
        by: usize,
        api: Api,
        file: usize,
    },
    SignUrl {
        by: usize,
        api: Api,
        file: usize,
    },
    FetchUrl {
        person: usize,
        url: usize,
    },
}

impl Step {
    /// The name of its variant.
    pub fn kind(&self) -> String {
        format!("{self:?}").chars().take_while(char::is_ascii_alphabetic).collect()
    }
}

pub fn email(person: usize) -> String {
    format!("person{person}@example.org")
}

pub fn network(person: usize) -> String {
    format!("2001:db8:{:x}::/48", person + 1)
}

/// Each step comes from an IP address of its own, by which its events are known.
pub fn ip(person: usize, step: usize) -> String {
    format!("2001:db8:{:x}:{:x}::1", person + 1, step + 1)
}
