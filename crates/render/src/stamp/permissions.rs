//! A PDF that opens without a password may still be encrypted, to forbid printing or copying.

use lopdf::{Document, EncryptionState, EncryptionVersion, Object};

use crate::Failure;

/// Encrypts such a file again, with the same permissions.
///
/// The cipher is RC4, because AES would make each copy differ. With an empty password, neither hides anything.
pub fn keep(pdf: &mut Document) -> Result<(), Failure> {
    let Some(before) = pdf.encryption_state.take() else { return Ok(()) };
    if !pdf.trailer.has(b"ID") {
        pdf.trailer.set("ID", vec![Object::string_literal("stamped"); 2]);
    }
    // Only whoever has the original can know this.
    let owner_password: String =
        before.owner_value().iter().map(|byte| char::from(b'a' + byte % 26)).collect();
    let state = EncryptionState::try_from(EncryptionVersion::V2 {
        document: pdf,
        owner_password: &owner_password,
        user_password: "",
        key_length: 128,
        permissions: before.permissions(),
    })?;
    pdf.encrypt(&state)?;
    // The second half of this entry is padding, which the library fills at random.
    let dictionary = pdf.trailer.get(b"Encrypt")?.as_reference()?;
    pdf.get_dictionary_mut(dictionary)?.get_mut(b"U")?.as_str_mut()?[16..].fill(0);
    Ok(())
}
