//! Office documents, through LibreOffice.
//!
//! Its own `--convert-to` can neither widen a sheet's paper nor say why it failed. So it gets a new profile
//! with the macro in `office.bas`, and runs that.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use super::{Omissions, Outcome, contains, programs_named};
use crate::Failure;

/// The exit code by which LibreOffice asks to be started again, once it has completed its profile.
const RESTART: i32 = 81;
/// The libraries of Writer, Calc and Impress, which distributions pack apart.
const PARTS: [&str; 3] = ["libswlo.so", "libsclo.so", "libsdlo.so"];
/// How much is read of one part's list of relationships.
const RELATIONSHIP_BYTES: u64 = 16 << 20;

/// The beginnings of content types, which leave out whether a file is a template or has macros.
const FAMILIES: [&str; 10] = [
    "application/msword",
    "application/rtf",
    "application/vnd.ms-excel",
    "application/vnd.ms-powerpoint",
    "application/vnd.ms-word.",
    "application/vnd.oasis.opendocument.graphics",
    "application/vnd.oasis.opendocument.presentation",
    "application/vnd.oasis.opendocument.spreadsheet",
    "application/vnd.oasis.opendocument.text",
    "application/vnd.openxmlformats-officedocument.",
];

const PROFILE: [(&str, &str); 4] = [
    // Without this, LibreOffice would put its own macros in the place of ours.
    (
        "registrymodifications.xcu",
        r#"<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/Office">
           <prop oor:name="ooSetupInstCompleted"><value>true</value></prop></item></oor:items>"#,
    ),
    (
        "basic/script.xlc",
        r#"<library:libraries xmlns:library="http://openoffice.org/2000/library">
           <library:library library:name="Standard" library:link="false"/></library:libraries>"#,
    ),
    (
        "basic/Standard/script.xlb",
        r#"<library:library xmlns:library="http://openoffice.org/2000/library" library:name="Standard">
           <library:element library:name="Pdf"/></library:library>"#,
    ),
    (
        "basic/Standard/Pdf.xba",
        concat!(
            r#"<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Pdf"
               script:language="StarBasic"><![CDATA["#,
            include_str!("office.bas"),
            "]]></script:module>"
        ),
    ),
];

pub fn is_office(content_type: &str) -> bool {
    FAMILIES.iter().any(|family| content_type.starts_with(family))
}

/// The program itself, since the sandbox has no shell for the script that usually starts it.
pub fn program() -> Option<PathBuf> {
    let scripts = ["soffice", "libreoffice"].into_iter().flat_map(programs_named);
    let on_path = scripts.map(|script| script.with_file_name("soffice.bin"));
    let homes = ["/usr/lib/libreoffice", "/usr/lib64/libreoffice"].map(PathBuf::from).into_iter();
    let at_home =
        homes.chain(homes_in_opt()).flat_map(|home| home.join("program/soffice.bin").canonicalize());
    let is_whole = |program: &PathBuf| PARTS.iter().all(|part| program.with_file_name(part).exists());
    on_path.chain(at_home).find(|program| program.exists() && is_whole(program))
}

/// Where LibreOffice's own packages put it, as `/opt/libreoffice25.2`. The newest comes first.
fn homes_in_opt() -> impl Iterator<Item = PathBuf> {
    let version = |entry: &fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        Some(name.strip_prefix("libreoffice")?.split('.').flat_map(str::parse).collect::<Vec<u32>>())
    };
    let entries = fs::read_dir("/opt").into_iter().flatten().flatten();
    let mut homes: Vec<_> = entries.filter_map(|entry| Some((version(&entry)?, entry.path()))).collect();
    homes.sort();
    homes.into_iter().rev().map(|(_, home)| home)
}

pub fn convert(mut command: Command, folder: &Path, file: &[u8]) -> Outcome<(Omissions, Vec<u8>)> {
    if !may_be_document(file) {
        return Ok(Err(Failure::Unreadable));
    }
    command.arg(format!("-env:UserInstallation={}", url_of(folder)));
    // The one place that the macro can find by itself.
    let folder = &folder.join("user");
    write_profile(folder)?;
    // Without an extension, so that the bytes choose the parser.
    fs::write(folder.join("input"), file)?;
    command.args(["--headless", "--norestore", "--nolockcheck", "macro:///Standard.Pdf.Main"]);
    if command.status()?.code() == Some(RESTART) {
        command.status()?;
    }
    let linked_pictures = match fs::read_to_string(folder.join("outcome")).unwrap_or_default().trim() {
        "complete" => relates_to_outside_pictures(file),
        "lacks-pictures" => true,
        "encrypted" => return Ok(Err(Failure::Encrypted)),
        "unreadable" => return Ok(Err(Failure::Unreadable)),
        _ => return Ok(Err(Failure::Crashed)),
    };
    Ok(Ok((Omissions { linked_pictures }, fs::read(folder.join("output.pdf"))?)))
}

/// A zip, a compound file, or RTF to its end. LibreOffice would also take a web page, or half of an RTF file.
fn may_be_document(file: &[u8]) -> bool {
    let last = file.iter().rfind(|&&byte| byte > b' ');
    file.starts_with(b"PK\x03\x04")
        || file.starts_with(b"\xd0\xcf\x11\xe0")
        || file.starts_with(br"{\rtf") && last == Some(&b'}')
}

fn url_of(folder: &Path) -> String {
    let escaped = folder.as_os_str().as_encoded_bytes().iter().map(|&byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("file://{}", escaped.collect::<String>())
}

fn write_profile(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder.join("basic/Standard"))?;
    PROFILE.iter().try_for_each(|(name, content)| fs::write(folder.join(name), content))
}

/// Asks an Office Open XML file itself, because Writer drops such a picture without a trace.
fn relates_to_outside_pictures(file: &[u8]) -> bool {
    let Ok(archive) = ZipArchive::from_slice(file) else { return false };
    let entries = archive.entries().map_while(Result::ok);
    entries.filter(|entry| entry.file_path().as_ref().ends_with(b".rels")).any(|entry| {
        let Ok(stored) = archive.get_entry(entry.wayfinder()) else { return false };
        let mut xml = Vec::new();
        if entry.compression_method() == CompressionMethod::DEFLATE {
            DeflateDecoder::new(stored.data()).take(RELATIONSHIP_BYTES).read_to_end(&mut xml).ok();
        } else {
            xml.extend(stored.data());
        }
        let is_outside_picture =
            |tag| contains(tag, b"relationships/image") && contains(tag, br#""External""#);
        xml.split(|&byte| byte == b'<').any(is_outside_picture)
    })
}
