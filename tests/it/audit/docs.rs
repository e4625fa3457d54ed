//! The parts of the manual that are made from code.

use std::fs;
use std::path::{Path, PathBuf};

use events::Event;

const MARK: &str = "<!-- The rest is made from events/src/catalog.rs by: scripts/regenerate -->\n";

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn catalog() -> String {
    let family = |name: &'static str| name.split('.').next().unwrap();
    let field = |(name, kind): &(&str, &str)| match (kind.contains("Personal"), kind.contains("Secret")) {
        (true, _) => format!("`{name}` (personal)"),
        (_, true) => format!("`{name}` (secret)"),
        _ => format!("`{name}`"),
    };
    let mut types: Vec<_> = Event::CATALOG.iter().zip(Event::FIELDS).collect();
    types.sort_by_key(|((name, _), _)| family(name));
    let mut page = String::new();
    for group in types.chunk_by(|((one, _), _), ((next, _), _)| family(one) == family(next)) {
        page += &format!("\n## `{}`\n\n| Type | Meaning | `data` |\n|---|---|---|\n", family(group[0].0.0));
        for ((name, meaning), fields) in group {
            page += &format!(
                "| `{name}` | {} | {} |\n",
                meaning.trim(),
                fields.iter().map(field).collect::<Vec<_>>().join(", ")
            );
        }
    }
    page
}

#[test]
fn the_events_page_lists_every_type() {
    let page = fs::read_to_string(path("docs/events.md")).unwrap();
    let current = format!("{}{MARK}{}", page.split_once(MARK).unwrap().0, catalog());
    if std::env::var_os("REGENERATE").is_some() {
        return fs::write(path("docs/events.md"), current).unwrap();
    }
    assert!(page == current, "docs/events.md is out of date; run scripts/regenerate");
}

#[test]
fn the_audit_page_shows_the_verifier_that_the_tests_run() {
    let [page, script] =
        ["docs/audit.md", "tests/verify_bundle.py"].map(|name| fs::read_to_string(path(name)).unwrap());
    assert!(page.contains(&script), "copy tests/verify_bundle.py into docs/audit.md");
}
