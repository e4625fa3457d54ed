//! What recipients read, in their language. The sentences are in `locales/`, in Fluent's format.

mod failure;
mod figures;

use std::sync::LazyLock;

use events::Language;
pub use fluent_bundle::FluentValue as Value;
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use self::figures::write_count;

macro_rules! files_of {
    ($language:literal) => {
        files_of!($language: "documents", "folders", "mail", "pages", "reader", "reading", "requests")
    };
    ($language:literal: $($name:literal),*) => {
        concat!($(include_str!(concat!("../../locales/", $language, "/", $name, ".ftl")), "\n"),*)
    };
}

/// In the order of [`Language::ALL`].
const SOURCES: [&str; 5] =
    [files_of!("en"), files_of!("de"), files_of!("fr"), files_of!("es"), files_of!("ja")];

static BUNDLES: LazyLock<[FluentBundle<FluentResource>; 5]> = LazyLock::new(|| {
    Language::ALL.map(|language| {
        let mut bundle =
            FluentBundle::new_concurrent(vec![language.tag().parse().expect("the tags are sound")]);
        // The invisible marks that it would add spoil subjects, codes and URLs.
        bundle.set_use_isolating(false);
        let writers = [
            write_count::<0, _>,
            write_count::<1, _>,
            write_count::<2, _>,
            write_count::<3, _>,
            write_count::<4, _>,
        ];
        bundle.set_formatter(Some(writers[language as usize]));
        let resource = FluentResource::try_new(SOURCES[language as usize].to_owned());
        bundle.add_resource_overriding(resource.unwrap_or_else(|(readable, _)| readable));
        bundle
    })
});

/// The result is plain text, which a page must escape like any other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Words(pub Language);

impl Words {
    pub fn say(self, key: &str) -> String {
        self.fill(key, &[])
    }

    /// A number among the values chooses the plural form, and is written with the language's separators.
    pub fn fill(self, key: &str, values: &[(&str, Value)]) -> String {
        let bundle = &BUNDLES[self.0 as usize];
        let pattern = bundle.get_message(key).and_then(|message| message.value());
        debug_assert!(pattern.is_some(), "{} has no message {key}", self.0.tag());
        let (values, mut faults) = (values.iter().cloned().collect::<FluentArgs>(), Vec::new());
        let text =
            pattern.map_or(key.into(), |pattern| bundle.format_pattern(pattern, Some(&values), &mut faults));
        debug_assert!(faults.is_empty(), "{key}: {faults:?}");
        text.into_owned()
    }

    /// The line that tells a reader that a model translated what they read.
    pub fn translation_note(self) -> Option<String> {
        (self.0 != Language::En).then(|| self.say("pages-translated"))
    }
}
