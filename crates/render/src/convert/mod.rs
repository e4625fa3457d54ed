//! Files that an outside program must turn into a PDF or an image before they can be drawn.

mod heif;
mod heif_items;
mod office;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use serde::{Deserialize, Serialize};

use crate::{Failure, Medium, protocol};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convertible {
    /// Word, Excel, PowerPoint and OpenDocument files, through LibreOffice.
    Office,
    /// HEIC photos, through libheif.
    Heif,
}

/// What a converted file lacks. It is the line before that file, in the child's reply.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Omissions {
    /// The original links to pictures outside itself, which the sandbox keeps it from.
    pub linked_pictures: bool,
}

/// The outer error is the server's fault, such as a full disk. The inner one is the file's.
type Outcome<T> = io::Result<Result<T, Failure>>;

impl Convertible {
    pub const ALL: [Self; 2] = [Self::Office, Self::Heif];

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

    /// The converter's name.
    pub fn converter(self) -> &'static str {
        match self {
            Self::Office => "LibreOffice",
            Self::Heif => "libheif",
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

/// The programs of this name on the `PATH` and in the usual folders, with symbolic links followed.
fn programs_named(name: &str) -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain(["/usr/local/bin", "/usr/bin"].map(PathBuf::from));
    folders
        .filter(|folder| folder.is_absolute())
        .flat_map(|folder| folder.join(name).canonicalize())
        .collect()
}

/// What a converter may read and run, besides the system's libraries.
#[cfg(target_os = "linux")]
pub fn installation_of(program: &Path) -> &Path {
    program.parent().filter(|folder| folder.ends_with("program")).and_then(Path::parent).unwrap_or(program)
}

/// Returns a line with the [`Omissions`], and then the converted file.
pub fn run(from: Convertible, program: &Path, folder: &Path, file: &[u8]) -> Outcome<Vec<u8>> {
    let mut command = Command::new(program);
    command.env_clear().env("HOME", folder).env("TMPDIR", folder).env("LC_ALL", "C.UTF-8");
    // Standard output belongs to the protocol.
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let converted = match from {
        Convertible::Office => office::convert(command, folder, file)?,
        Convertible::Heif => heif::convert(command, folder, file)?.map(|image| (Omissions::default(), image)),
    };
    Ok(converted.map(|(omissions, bytes)| [protocol::header(&omissions), bytes].concat()))
}

fn contains(bytes: &[u8], piece: &[u8]) -> bool {
    bytes.windows(piece.len()).any(|window| window == piece)
}
