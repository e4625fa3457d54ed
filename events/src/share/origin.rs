//! The six APIs, and the one table of what differs between them.

use serde::{Deserialize, Serialize};

/// The API through which a link was made, or a caller came.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    #[default]
    Native,
    Storm,
    Slink,
    ScaiDrive,
    IoGates,
    FluidCloud,
}

/// What an API's clients expect that the native API does not do. Rules ask this, and never name an API.
#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    pub reach: Reach,
    pub token: TokenForm,
    /// Which of a user's top-level folders is the one that these clients expect to find.
    pub home: Home,
    pub bytes_route: BytesRoute,
    /// Its routes name a link, and what it shares, by id alone. So each target and variant has one link.
    pub finds_links_by_id: bool,
    /// A password can be set only on a link that exists, so the policy's demand waits for publication.
    pub sets_password_later: bool,
    /// A link can be given another target, or another recipient.
    pub repoints_links: bool,
    /// A mailed code is the recipient's second factor, so it goes to no other address.
    pub codes_only_to_recipient: bool,
    /// A link without an expiry takes no place in the quota.
    pub has_free_permanent_links: bool,
    /// An expired link gives up its place in the quota, because its owner's list no longer shows it.
    pub frees_expired_links: bool,
    /// No link is made to a file in quarantine. Elsewhere the link waits for the scanner's verdict.
    pub links_only_released_files: bool,
    /// A visitor learns what a locked link shares, by name, before they are admitted.
    pub names_locked_links: bool,
    /// Its own API keys are told apart by their form, and reach the whole tenant.
    pub has_own_keys: bool,
    /// Its replies tell an owner what a link cannot show. So they wait for the check, and so does its mail.
    pub shows_warnings: bool,
}

/// Who sees other users' files and links through an API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Nobody,
    Admins,
    AdminsAndAuditors,
    /// Also a member whose key is tenant-wide.
    AdminsAuditorsAndWideKeys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenForm {
    Random,
    Uuid,
    /// Random text with a keyed hash. It is shown once, and not kept.
    Signed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    AnyOwnFolder,
    ByName,
}

/// How an API's own public routes hand out a link's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BytesRoute {
    /// As the link's `delivery` says.
    ByDelivery,
    /// With no page before them.
    Direct,
    /// For embedding: each fetch is a view, and a page takes over where a code must be asked for.
    Embedded,
}

const NATIVE: Capabilities = Capabilities {
    reach: Reach::AdminsAndAuditors,
    token: TokenForm::Random,
    home: Home::AnyOwnFolder,
    bytes_route: BytesRoute::ByDelivery,
    finds_links_by_id: false,
    sets_password_later: false,
    repoints_links: false,
    codes_only_to_recipient: false,
    has_free_permanent_links: false,
    frees_expired_links: false,
    links_only_released_files: false,
    names_locked_links: false,
    has_own_keys: false,
    shows_warnings: true,
};

/// What all five compatible APIs start from.
const COMPATIBLE: Capabilities = Capabilities { shows_warnings: false, ..NATIVE };

impl Origin {
    pub const ALL: [Self; 6] =
        [Self::Native, Self::Storm, Self::Slink, Self::ScaiDrive, Self::IoGates, Self::FluidCloud];

    pub const fn capabilities(self) -> Capabilities {
        match self {
            Self::Native => NATIVE,
            Self::Storm => Capabilities {
                reach: Reach::Nobody,
                token: TokenForm::Uuid,
                bytes_route: BytesRoute::Direct,
                ..COMPATIBLE
            },
            Self::Slink => Capabilities {
                reach: Reach::Nobody,
                bytes_route: BytesRoute::Embedded,
                finds_links_by_id: true,
                sets_password_later: true,
                ..COMPATIBLE
            },
            Self::ScaiDrive => Capabilities { reach: Reach::Admins, names_locked_links: true, ..COMPATIBLE },
            Self::IoGates => Capabilities {
                reach: Reach::Nobody,
                repoints_links: true,
                codes_only_to_recipient: true,
                ..COMPATIBLE
            },
            Self::FluidCloud => Capabilities {
                reach: Reach::AdminsAuditorsAndWideKeys,
                token: TokenForm::Signed,
                home: Home::ByName,
                has_free_permanent_links: true,
                frees_expired_links: true,
                links_only_released_files: true,
                has_own_keys: true,
                ..COMPATIBLE
            },
        }
    }

    /// The one origin whose links this API knows, or `None` for all of them.
    pub fn confined_to(self) -> Option<Self> {
        (self != Self::Native).then_some(self)
    }

    pub fn knows(self, link: Self) -> bool {
        self.confined_to().is_none_or(|own| own == link)
    }
}
