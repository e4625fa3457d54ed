//! Files that need a converter, and the programs that make and read them.

use std::fs;
use std::process::Command;

/// Runs a program in a new folder that holds `files`. Returns the file `output`, or else what it printed.
pub fn run_on(files: &[(&str, Vec<u8>)], program: &str, args: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let ran = Command::new(program).args(args).current_dir(&folder).output();
    let ran =
        ran.unwrap_or_else(|error| panic!("cannot run {program}, which scripts/test installs: {error}"));
    assert!(ran.status.success(), "{program}: {}", String::from_utf8_lossy(&ran.stderr));
    fs::read(folder.path().join("output")).unwrap_or(ran.stdout)
}

pub fn heic(options: &[&str], images: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: Vec<_> = images.iter().map(|(name, _)| *name).collect();
    run_on(images, "heif-enc", &[&["-q", "90", "-o", "output"], options, &names].concat())
}

pub fn rtf(pages: &[&str]) -> String {
    format!(r"{{\rtf1\ansi {}}}", pages.join(r"\page "))
}
