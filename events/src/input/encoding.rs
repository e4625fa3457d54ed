use std::borrow::Cow;

/// A document that starts with an ASCII character, as UTF-8. It may come with a byte-order mark or in
/// UTF-16, as Windows saves it. Bytes in any other encoding stay as they are, for the caller to refuse.
pub fn as_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf16 = |units: &[u8], read: fn([u8; 2]) -> u16| {
        let text = String::from_utf16(&units.as_chunks().0.iter().copied().map(read).collect::<Vec<_>>());
        text.map_or(Cow::Borrowed(bytes), |text| Cow::Owned(text.into_bytes()))
    };
    match bytes {
        [0xff, 0xfe, units @ ..] | units @ [1..0x80, 0, ..] => utf16(units, u16::from_le_bytes),
        [0xfe, 0xff, units @ ..] | units @ [0, 1..0x80, ..] => utf16(units, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, text @ ..] | text => Cow::Borrowed(text),
    }
}
