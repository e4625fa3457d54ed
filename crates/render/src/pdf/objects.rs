//! Small helps for reading a file's objects.

use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, Name, Object};
use hayro::hayro_syntax::xref::XRef;

/// How deeply forms, fields and expressions may nest. Anything deeper is taken for a cycle.
pub const DEEPEST: usize = 40;

pub fn catalog(xref: &XRef) -> Dict<'_> {
    xref.get(xref.root_id()).unwrap_or_default()
}

/// A reference to an object that the file lacks gives `None`.
pub fn resolve<'a>(xref: &'a XRef, item: MaybeRef<Object<'a>>) -> Option<Object<'a>> {
    match item {
        MaybeRef::Ref(reference) => xref.get(reference.into()),
        MaybeRef::NotRef(object) => Some(object),
    }
}

/// The name under a key, or else an empty string.
pub fn name(dict: &Dict<'_>, key: &str) -> String {
    dict.get::<Name<'_>>(key).map(|name| name.as_str().to_owned()).unwrap_or_default()
}

pub fn numbers(dict: &Dict<'_>, key: &str) -> Option<Vec<f64>> {
    Some(dict.get::<Array<'_>>(key)?.iter::<f64>().collect())
}

/// The entry under a key, unless it is null.
pub fn entry<'a>(dict: &Dict<'a>, key: impl AsRef<[u8]>) -> Option<Object<'a>> {
    dict.get::<Object<'a>>(key).filter(|object| !matches!(object, Object::Null(_)))
}

/// Decodes text that is meant for people, which a file may hold as a string or as a stream.
pub fn text(object: &Object<'_>) -> Option<String> {
    let bytes = match object {
        Object::String(string) => string.to_vec(),
        Object::Stream(stream) => stream.decoded_data().ok()?.into_owned(),
        _ => return None,
    };
    match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => Some(encoding.decode(&bytes).0.into_owned()),
        None => lopdf::decode_text_string(&lopdf::Object::string_literal(bytes)).ok(),
    }
}

/// A name as a content stream spells it.
pub fn spelled(name: &[u8]) -> String {
    name.iter().fold("/".to_owned(), |spelling, byte| format!("{spelling}#{byte:02x}"))
}
