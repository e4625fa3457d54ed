//! Office documents, through LibreOffice.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::Failure;

/// The exit code by which LibreOffice asks to be started again, once it has made its profile.
const RESTART: i32 = 81;

pub fn is_office(content_type: &str) -> bool {
    ["application/vnd.openxmlformats-officedocument.", "application/vnd.oasis.opendocument."]
        .iter()
        .any(|family| content_type.starts_with(family))
}

/// The program itself, since the sandbox has no shell for the scripts that usually start it.
pub fn program() -> Option<PathBuf> {
    let homes = ["/usr/lib/libreoffice", "/usr/lib64/libreoffice"];
    homes.into_iter().find_map(|home| fs::canonicalize(Path::new(home).join("program/soffice.bin")).ok())
}

pub fn convert(mut command: Command, folder: &Path, file: &[u8]) -> io::Result<Result<Vec<u8>, Failure>> {
    fs::write(folder.join("input"), file)?;
    // By way of `/proc`, the folder needs no escaping as a URL.
    command.arg("-env:UserInstallation=file:///proc/self/cwd/profile");
    command.args(["--headless", "--norestore", "--nolockcheck"]);
    command.args(["--convert-to", "pdf", "input"]);
    if command.status()?.code() == Some(RESTART) {
        command.status()?;
    }
    // It exits with 0 even if it could not read the file.
    Ok(fs::read(folder.join("input.pdf")).or(Err(Failure::Unreadable)))
}
