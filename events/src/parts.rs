//! Wrappers that send a field of an event to its personal or its secret part.
//!
//! They serialize with a marker, which [`crate::stored`] looks for when it splits an event.

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

pub(crate) const PERSONAL_MARKER: &str = "$personal";
pub(crate) const SECRET_MARKER: &str = "$secret";

/// A value that can be stored as a personal item.
pub trait PersonalValue {
    /// Stays in the event's body, so that a verifier can tell what kind of item is missing.
    const KIND: &'static str;
}

impl PersonalValue for String {
    const KIND: &'static str = "text";
}

impl PersonalValue for ipnet::IpNet {
    const KIND: &'static str = "network";
}

/// One erasable item. Once erased it keeps its place and matches nobody.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Personal<T> {
    value: Option<T>,
}

impl<T> Personal<T> {
    pub fn erased() -> Self {
        Self { value: None }
    }

    /// `None` once erased.
    pub fn get(&self) -> Option<&T> {
        self.value.as_ref()
    }
}

impl Personal<String> {
    pub fn as_str(&self) -> &str {
        self.value.as_deref().unwrap_or("(erased)")
    }
}

impl<T> From<T> for Personal<T> {
    fn from(value: T) -> Self {
        Self { value: Some(value) }
    }
}

impl<T: PersonalValue + Serialize> Serialize for Personal<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        marked(serializer, PERSONAL_MARKER, T::KIND, &self.value)
    }
}

/// A hash or a ciphertext that is never exported. Once blanked, nothing matches it.
#[derive(Clone, PartialEq, Eq, Deserialize)]
pub struct Secret<T> {
    value: Option<T>,
}

impl<T> Secret<T> {
    /// `None` once blanked.
    pub fn get(&self) -> Option<&T> {
        self.value.as_ref()
    }
}

impl<T> From<T> for Secret<T> {
    fn from(value: T) -> Self {
        Self { value: Some(value) }
    }
}

impl<T> std::fmt::Debug for Secret<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Secret")
    }
}

impl<T: Serialize> Serialize for Secret<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        marked(serializer, SECRET_MARKER, "", &self.value)
    }
}

fn marked<S: Serializer>(
    serializer: S,
    marker: &'static str,
    kind: &str,
    value: &impl Serialize,
) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_struct(marker, 2)?;
    fields.serialize_field(marker, kind)?;
    fields.serialize_field("value", value)?;
    fields.end()
}

/// Text encrypted under the installation's secret key. It names the key that sealed it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sealed(pub String);
