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

impl Origin {
    /// The one origin whose links this API knows, or `None` for all of them.
    pub fn confined_to(self) -> Option<Self> {
        (self != Self::Native).then_some(self)
    }

    pub fn knows(self, link: Self) -> bool {
        self.confined_to().is_none_or(|own| own == link)
    }
}
