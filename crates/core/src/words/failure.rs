//! Why a file or a page cannot be shown.

use render::{Failure, Undrawable};

use super::Words;

impl Words {
    /// A whole sentence, for a recipient.
    pub fn failure(self, failure: &Failure) -> String {
        self.say(match failure {
            Failure::NoSuchPage { pages } => {
                return self.fill("documents-no-such-page", &[("pages", (*pages).into())]);
            }
            Failure::Unreadable => "documents-unreadable",
            Failure::Encrypted => "documents-encrypted",
            Failure::TooLarge(_) => "documents-too-large",
            Failure::TooSlow => "documents-too-slow",
            Failure::Crashed => "documents-crashed",
            Failure::NoConverter | Failure::NoSandbox => "documents-no-converter",
            Failure::Withheld(Undrawable::Font) => "documents-withheld-font",
            Failure::Withheld(Undrawable::Image) => "documents-withheld-image",
            Failure::Withheld(Undrawable::Annotation) => "documents-withheld-annotation",
            Failure::Withheld(Undrawable::Form) => "documents-withheld-form",
            Failure::Withheld(Undrawable::Layer) => "documents-withheld-layer",
            Failure::Withheld(Undrawable::Content) => "documents-withheld-content",
        })
    }
}
