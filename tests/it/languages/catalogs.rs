//! The `.ftl` files agree with each other and with the code.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use chrono_tz::Tz;
use events::Language;
use events::access::Reason;
use sharelog_core::format;
use sharelog_core::http::refusal;
use sharelog_core::words::Words;

fn files_in(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { files_in(path, extension) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// Each key, with its text.
fn catalog(language: Language) -> BTreeMap<String, String> {
    let mut entries: Vec<(String, String)> = Vec::new();
    for path in files_in(format!("crates/core/locales/{}", language.tag()), "ftl") {
        let (text, name) = (fs::read_to_string(&path).unwrap(), path.file_stem().unwrap().to_str().unwrap());
        let is_marked =
            text.lines().next().is_some_and(|line| line.starts_with('#') && line.contains("model"));
        assert!(language == Language::En || is_marked, "{path:?} does not say that a model translated it");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if line.starts_with([' ', '}']) {
                entries.last_mut().unwrap().1.push_str(line);
                continue;
            }
            let (key, text) =
                line.split_once(" =").unwrap_or_else(|| panic!("{path:?} has the line {line:?}"));
            assert!(key.starts_with(&format!("{name}-")), "{key} does not start with the name of {path:?}");
            assert!(entries.iter().all(|(known, _)| known != key), "{key} is defined twice in {path:?}");
            entries.push((key.to_owned(), text.to_owned()));
        }
    }
    entries.into_iter().collect()
}

/// The names that follow `mark`.
fn names_after<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    let ends_name = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '-' | '_');
    text.split(mark).skip(1).filter_map(move |rest| rest.split(ends_name).next())
}

/// With those of the sentences that it includes.
fn variables<'a>(catalog: &'a BTreeMap<String, String>, key: &str) -> BTreeSet<&'a str> {
    let included = names_after(&catalog[key], "{ ").filter(|name| catalog.contains_key(*name));
    names_after(&catalog[key], "$").chain(included.flat_map(|key| variables(catalog, key))).collect()
}

fn reasons() -> Vec<Reason> {
    let codes = names_after(include_str!("../../../events/src/access/reason.rs"), " = \"");
    codes.map(|code| serde_json::from_value(code.into()).unwrap()).collect()
}

#[test]
fn every_language_has_every_sentence_with_the_same_variables() {
    let english = catalog(Language::En);
    for language in Language::ALL {
        let (catalog, tag) = (catalog(language), language.tag());
        let keys = english.keys().chain(catalog.keys());
        let odd: Vec<_> =
            keys.filter(|key| english.contains_key(*key) != catalog.contains_key(*key)).collect();
        assert!(odd.is_empty(), "only one of en and {tag} has {odd:?}");
        for key in catalog.keys() {
            let names = variables(&english, key);
            assert_eq!(variables(&catalog, key), names, "{key} in {tag}");
            // Fluent drops a sentence that it cannot parse, and writes what it cannot fill in braces.
            for count in [0, 1, 2] {
                let values: Vec<_> = names.iter().map(|name| (*name, count.into())).collect();
                let said = Words(language).fill(key, &values);
                assert!(said != *key && !said.contains("{$"), "{key} in {tag} gives {said:?}");
            }
        }
    }
}

#[test]
fn the_code_uses_every_sentence_and_no_other() {
    let english = catalog(Language::En);
    let sources = files_in("crates", "rs").into_iter().map(|path| fs::read_to_string(path).unwrap());
    let code: String =
        sources.flat_map(|text| text.into_bytes()).filter(u8::is_ascii_graphic).map(char::from).collect();

    let said = ["say(\"", "words.fill(\"", "sentence(words,\""]
        .into_iter()
        .flat_map(|call| names_after(&code, call));
    let missing: Vec<_> = said.filter(|key| key.contains('-') && !english.contains_key(*key)).collect();
    assert!(missing.is_empty(), "no language has {missing:?}");

    let of_refusals = reasons()
        .into_iter()
        .flat_map(|reason| ["", "-next"].map(|end| format!("pages-refused-{}{end}", reason.code())));
    let included = english.values().flat_map(|text| names_after(text, "{ "));
    let used: BTreeSet<_> =
        names_after(&code, "\"").chain(included).map(str::to_owned).chain(of_refusals).collect();
    // As in `format!("reader-{id}")`.
    let is_composed = |key: &str| {
        key.split_once('-')
            .is_some_and(|(file, rest)| code.contains(&format!("\"{file}-{{")) && used.contains(rest))
    };
    let unused: Vec<_> = english.keys().filter(|key| !used.contains(*key) && !is_composed(key)).collect();
    assert!(unused.is_empty(), "nothing uses {unused:?}");
}

#[test]
fn the_refusals_that_are_translated_are_those_of_the_api() {
    for reason in reasons() {
        let told = refusal::told(reason);
        assert_eq!(Words(Language::En).refusal(reason), (told.what.to_owned(), told.next.to_owned()));
    }
}

#[test]
fn figures_and_times_are_written_as_each_language_writes_them() {
    let midnight = "2027-03-01T23:00:00Z".parse().unwrap();
    let each = |write: &dyn Fn(Words) -> String| Language::ALL.map(|language| write(Words(language)));
    assert_eq!(
        each(&|words| words.deadline(midnight, Tz::Europe__Berlin)),
        [
            "1 Mar 2027, 23:59 CET",
            "1. März 2027, 23:59 CET",
            "1er mars 2027 à 23:59 CET",
            "1 de marzo de 2027, 23:59 CET",
            "2027年3月1日 23:59 CET"
        ]
    );
    assert_eq!(Words::default().time(midnight, Tz::Asia__Dubai), format::time(midnight, Tz::Asia__Dubai));
    assert_eq!(each(&|words| words.size(1_500_000)), ["1.5 MB", "1,5 MB", "1,5 Mo", "1,5 MB", "1.5 MB"]);
    assert_eq!(each(&|words| words.size(0)), ["0 bytes", "0 Byte", "0 octet", "0 bytes", "0 バイト"]);
    assert_eq!(each(&|words| words.number(1_200)), ["1,200", "1.200", "1\u{202f}200", "1200", "1,200"]);
    let left = |count: u64| Words(Language::Es).fill("pages-downloads-left", &[("n", count.into())]);
    assert_eq!([left(1), left(12_000)], ["Queda 1 descarga", "Quedan 12.000 descargas"]);
}
