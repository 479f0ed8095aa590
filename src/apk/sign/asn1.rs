//! DER put together from parts that are already encoded.
//!
//! Android knows a signer by its certificate's exact bytes. The `cms` crate would parse and encode them again, which
//! changes or refuses the old certificates that are not strict DER.

use pkcs8::ObjectIdentifier;
use pkcs8::der::asn1::{AnyRef, Null};
use pkcs8::der::{self, Decode, Encode, Tag, TagNumber};

use crate::error::{Error, error};

pub const RSA_ENCRYPTION: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
pub const EC_PUBLIC_KEY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");

/// `[0]`
pub const FIRST_OPTION: Tag = Tag::ContextSpecific { constructed: true, number: TagNumber(0) };

pub fn tagged(tag: Tag, parts: &[&[u8]]) -> der::Result<Vec<u8>> {
    AnyRef::new(tag, &parts.concat())?.to_der()
}

pub fn sequence(parts: &[&[u8]]) -> der::Result<Vec<u8>> {
    tagged(Tag::Sequence, parts)
}

/// An `AlgorithmIdentifier` with no parameters.
pub fn algorithm(oid: ObjectIdentifier) -> der::Result<Vec<u8>> {
    sequence(&[&oid.to_der()?, &Null.to_der()?])
}

/// The fields of the `SEQUENCE` that `der` is. Empty if it is none.
pub fn fields(der: &[u8]) -> Vec<AnyRef<'_>> {
    Vec::from_der(der).unwrap_or_default()
}

pub fn unencodable(error: impl std::fmt::Display) -> Error {
    error!(Signing, "can't encode a key or signature: {error}")
}
