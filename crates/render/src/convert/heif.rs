//! HEIC photos, through libheif's command.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::Failure;

pub fn program() -> Option<PathBuf> {
    ["/usr/bin/heif-dec", "/usr/bin/heif-convert"].into_iter().find_map(|path| fs::canonicalize(path).ok())
}

pub fn convert(mut command: Command, folder: &Path, file: &[u8]) -> io::Result<Result<Vec<u8>, Failure>> {
    fs::write(folder.join("input.heic"), file)?;
    command.args(["-q", "95", "input.heic", "output.jpg"]).status()?;
    Ok(fs::read(folder.join("output.jpg")).or(Err(Failure::Unreadable)))
}
