//! Shows an international domain to people.

/// The Greek, Cyrillic and Armenian letters that pass for Latin ones.
const LOOK_ALIKES: &str = "αβγεηικμνορτυχωϲϳавгекмнопрстухъьѕіјѡѵүһӏԁԛԝազհոռսցօ";

/// `bücher.example` for `xn--bcher-kva.example`. A domain that could pass for another stays in Punycode.
pub(super) fn as_written(ascii: &str) -> String {
    let (written, outcome) = idna::domain_to_unicode(ascii);
    let has_latin_ending = written.rsplit('.').next().is_some_and(str::is_ascii);
    let deceives = |label: &str| {
        let mut letters = label.chars().filter(|c| !c.is_ascii_digit() && *c != '-');
        let mixes = label.contains(is_near_latin) && label.contains(|c: char| c.is_ascii_alphabetic());
        let imitates = !label.is_ascii() && has_latin_ending && letters.all(|c| LOOK_ALIKES.contains(c));
        mixes || imitates || label.contains(is_rare_latin_or_sign)
    };
    if outcome.is_err() || written.split('.').any(deceives) { ascii.to_owned() } else { written }
}

/// Greek, Cyrillic, Armenian and Cherokee.
fn is_near_latin(c: char) -> bool {
    matches!(c, '\u{370}'..='\u{58f}' | '\u{13a0}'..='\u{13ff}')
}

/// Phonetic letters such as `ɡ`, and punctuation and symbols such as `‐`.
fn is_rare_latin_or_sign(c: char) -> bool {
    c != 'ə' && matches!(c, '\u{250}'..='\u{2ff}' | '\u{1d00}'..='\u{1dbf}' | '\u{2000}'..='\u{2bff}')
}
