//! Tells what a file is, without decoding it.

use serde::{Deserialize, Serialize};

const UNKNOWN: &str = "application/octet-stream";

/// The kinds of file that can be drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Medium {
    Image,
    Pdf,
    /// Markup and scripts too: their source is shown, and nothing in them runs.
    Text,
    /// Values that are separated by commas, semicolons or tabs.
    Table,
}

impl Medium {
    pub fn of(content_type: &str) -> Option<Self> {
        let essence = content_type.split(';').next()?.trim().to_ascii_lowercase();
        match essence.split_once('/')? {
            ("image", "jpeg" | "png" | "apng" | "gif" | "webp" | "bmp" | "tiff") => Some(Self::Image),
            ("application", "pdf") => Some(Self::Pdf),
            ("text" | "application", "csv" | "x-csv" | "tab-separated-values") => Some(Self::Table),
            ("text", _) | ("message", "rfc822") => Some(Self::Text),
            (_, subtype) if subtype.ends_with("+xml") || subtype.ends_with("+json") => Some(Self::Text),
            ("application", subtype) => match subtype.trim_start_matches("x-") {
                "json" | "ndjson" | "xml" | "javascript" | "ecmascript" | "yaml" | "toml" | "sql" | "sh"
                | "csh" | "tex" | "latex" | "subrip" | "httpd-php" => Some(Self::Text),
                _ => None,
            },
            _ => None,
        }
    }
}

/// A file's content type, without parameters, from its name and its first bytes (a few KiB are plenty).
///
/// The bytes decide for pictures and PDFs, which are often misnamed. Otherwise the extension does, because it
/// tells apart formats that share a container, such as the many kinds of zip.
pub fn sniff(name: &str, first_bytes: &[u8]) -> String {
    let by_name =
        name.rsplit_once('.').and_then(|(_, extension)| mime_guess::from_ext(extension).first_raw());
    let by_name = by_name.filter(|&named| named != UNKNOWN);
    let by_bytes = if is_big_tiff(first_bytes) {
        Some("image/tiff")
    } else {
        infer::get(first_bytes).map(|kind| kind.mime_type())
    };
    let content_type = if first_bytes.starts_with(b"%PDF-") {
        "application/pdf"
    } else if first_bytes.is_empty() {
        by_name.unwrap_or("text/plain")
    } else if looks_like_text(first_bytes) {
        // Short signatures such as "BM" also begin ordinary sentences, so they are not heard here.
        match by_name {
            // Source code shares extensions with media: .ts is TypeScript more often than it is video.
            Some(named) if !is_text(named) && is_media(named) => "text/plain",
            named => named.unwrap_or("text/plain"),
        }
    } else {
        match (by_name, by_bytes) {
            // Camera raw files are TIFFs inside, but cannot be shown as such.
            (Some(named), Some("image/tiff")) if named.starts_with("image/x-") => named,
            (_, Some(found)) if found.starts_with("image/") => found,
            (Some(named), Some(found)) if Medium::of(named).is_some() => found,
            (Some(named), None) if is_text(named) => UNKNOWN,
            _ => by_name.or(by_bytes).unwrap_or(UNKNOWN),
        }
    };
    content_type.to_owned()
}

pub(crate) fn is_big_tiff(bytes: &[u8]) -> bool {
    bytes.starts_with(b"II+\0") || bytes.starts_with(b"MM\0+")
}

fn is_text(content_type: &str) -> bool {
    matches!(Medium::of(content_type), Some(Medium::Text | Medium::Table))
}

fn is_media(content_type: &str) -> bool {
    content_type.starts_with("video/") || content_type.starts_with("audio/")
}

/// Whether the bytes could be text in some encoding: text has next to no control characters.
pub(crate) fn looks_like_text(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(8192)];
    let controls = sample.iter().filter(|&&byte| is_binary(byte.into())).count();
    utf16_order(sample).is_some() || (!sample.contains(&0) && controls * 100 <= sample.len())
}

fn is_binary(unit: u16) -> bool {
    matches!(unit, 0..=6 | 0x0e..=0x19 | 0x1c..=0x1f)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

/// Recognises UTF-16 by its byte order mark, or else by the zero halves of its spaces and line ends.
pub(crate) fn utf16_order(bytes: &[u8]) -> Option<ByteOrder> {
    let (pairs, _) = bytes[..bytes.len().min(8192)].as_chunks::<2>();
    let score = |unit_of: fn([u8; 2]) -> u16| {
        let units = || pairs.iter().map(|&pair| unit_of(pair));
        let is_sound =
            !units().any(is_binary) && char::decode_utf16(units()).filter(Result::is_err).count() <= 1;
        match units().next() {
            Some(0xfeff) if is_sound => usize::MAX,
            _ if is_sound => units().filter(|&unit| unit < 0x80).count(),
            _ => 0,
        }
    };
    let (little, big) = (score(u16::from_le_bytes), score(u16::from_be_bytes));
    let order = if little >= big { ByteOrder::Little } else { ByteOrder::Big };
    (little.max(big) > pairs.len() / 64).then_some(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_and_the_bytes_both_count() {
        let png = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01";
        let zip = b"PK\x03\x04\x14\0\0\0\0\0\0\0";
        let cases: [(&str, &[u8], &str); 14] = [
            ("photo.jpg", png, "image/png"),
            ("photo", png, "image/png"),
            ("scan", b"%PDF-1.7\n", "application/pdf"),
            ("book.epub", zip, "application/epub+zip"),
            ("notes.txt", zip, "application/zip"),
            ("README", "Größe\n".as_bytes(), "text/plain"),
            ("README", b"H\0i\0\n\0", "text/plain"),
            ("cars.CSV", b"BMW,3\n", "text/csv"),
            ("page.html", b"<p>", "text/html"),
            ("logo.svg", b"<?xml version=\"1.0\"?><svg/>", "image/svg+xml"),
            ("main.ts", b"let a = 1;\n", "text/plain"),
            ("empty.txt", b"", "text/plain"),
            ("zeros", &[0; 64], UNKNOWN),
            ("data.txt", &[1, 0, 0, 2, 3, 0], UNKNOWN),
        ];
        for (name, bytes, expected) in cases {
            assert_eq!(sniff(name, bytes), expected, "{name}");
        }
    }

    #[test]
    fn markup_and_scripts_are_text() {
        for name in ["a.html", "a.svg", "a.js", "a.json", "a.md", "a.xml", "a.yaml", "a.sh", "a.log"] {
            assert_eq!(Medium::of(&sniff(name, b"words")), Some(Medium::Text), "{name}");
        }
        assert_eq!(Medium::of(&sniff("a.csv", b"words")), Some(Medium::Table));
        assert_eq!(Medium::of(&sniff("a.tsv", b"words")), Some(Medium::Table));
        assert_eq!(Medium::of("Image/JPEG; q=1"), Some(Medium::Image));
        assert_eq!(Medium::of("video/mp4"), None);
    }
}
