//! Files that an outside program must turn into a PDF or an image before they can be drawn.

mod heif;
mod office;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::{Failure, Medium};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convertible {
    /// Word, Excel, PowerPoint and OpenDocument files, through LibreOffice.
    Office,
    /// HEIC photos, through libheif.
    Heif,
}

impl Convertible {
    pub fn of(content_type: &str) -> Option<Self> {
        match content_type {
            "image/heic" | "image/heif" => Some(Self::Heif),
            _ => office::is_office(content_type).then_some(Self::Office),
        }
    }

    /// What the converted file is.
    pub fn result(self) -> Medium {
        match self {
            Self::Office => Medium::Pdf,
            Self::Heif => Medium::Image,
        }
    }

    /// The converter, if it is installed.
    pub fn program(self) -> Option<PathBuf> {
        match self {
            Self::Office => office::program(),
            Self::Heif => heif::program(),
        }
    }
}

/// What a converter may read and run, besides the system's libraries.
#[cfg(target_os = "linux")]
pub fn installation_of(program: &Path) -> &Path {
    program.parent().filter(|folder| folder.ends_with("program")).and_then(Path::parent).unwrap_or(program)
}

/// The outer error is the server's fault, such as a full disk. The inner one is the file's.
pub fn run(
    from: Convertible,
    program: &Path,
    folder: &Path,
    file: &[u8],
) -> io::Result<Result<Vec<u8>, Failure>> {
    let mut command = Command::new(program);
    command.env_clear().env("HOME", folder).env("TMPDIR", folder).env("LC_ALL", "C.UTF-8");
    // Standard output belongs to the protocol.
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    match from {
        Convertible::Office => office::convert(command, folder, file),
        Convertible::Heif => heif::convert(command, folder, file),
    }
}
