//! Whether files are drawn in a sandbox, and which converters and fonts there are for that.

use std::path::Path;
use std::{env, fs};

use render::{Convertible, Protection};
use sharelog_core::storage::preview::Previews;

use super::{Finding, Findings, OrFix, ok, warning};

/// Pieces of the names of fonts that have Chinese, Japanese and Korean.
const CJK_FONTS: [&str; 4] = ["cjk", "sourcehan", "wqy", "droidsansfallback"];
const FONT_FOLDER_DEPTH: usize = 4;

pub async fn check() -> Findings {
    let fix = "Let the server's account run this program, which draws previews in a child process.";
    let previews = Previews::new(env::current_exe().or_fix(fix)?, env::temp_dir());
    let protection = previews.protection().await.or_fix(fix)?;
    let converters = Convertible::ALL.map(|from| converter(from, protection));
    Ok([sandbox(protection)].into_iter().chain(converters).chain([fonts()]).collect())
}

fn sandbox(protection: Protection) -> Finding {
    let missing = match (protection.files, protection.system_calls) {
        (true, true) => return ok("files are drawn in a sandbox, with Landlock and seccomp"),
        (false, true) => "Landlock",
        (true, false) => "seccomp",
        (false, false) => "Landlock and seccomp",
    };
    warning(
        format!("there is no sandbox without {missing}, so no converter runs, and drawing is less confined"),
        "Use Linux 5.13 or newer, with landlock in /sys/kernel/security/lsm. A container or a unit must allow \
         the landlock and seccomp system calls.",
    )
}

fn converter(from: Convertible, protection: Protection) -> Finding {
    let (files, fix) = match from {
        Convertible::Office => (
            "Office files",
            "Install it: apt-get install --no-install-recommends libreoffice-{writer,calc,impress}-nogui",
        ),
        Convertible::Heif => ("HEIC photos", "Install it: apt-get install libheif-examples"),
    };
    let name = from.converter();
    match from.program() {
        None => warning(format!("{name} is not installed in full, so this node converts no {files}"), fix),
        Some(_) if !protection.is_complete() => {
            warning(format!("{name} is installed, but this node converts no {files}"), "Give it a sandbox.")
        }
        Some(program) => ok(format!("{name} converts {files}: {}", program.display())),
    }
}

fn fonts() -> Finding {
    if render::FONT_FOLDERS.iter().any(|folder| has_cjk_font(Path::new(folder), FONT_FOLDER_DEPTH)) {
        return ok("a font for Chinese, Japanese and Korean is installed");
    }
    warning(
        "no font for Chinese, Japanese and Korean was found, so such text needs its font in the file",
        "Install one: apt-get install fonts-noto-cjk",
    )
}

fn has_cjk_font(folder: &Path, depth: usize) -> bool {
    fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        match path.is_dir() {
            true => depth > 0 && has_cjk_font(&path, depth - 1),
            false => CJK_FONTS.iter().any(|piece| name.contains(piece)),
        }
    })
}
