//! The binary formats, with each reader beside its writer.
//!
//! Reading splits a file in two: a model of what it means, and a layout that holds the choices which mean nothing.
//! Writing encodes a model in full, and follows a layout wherever that still fits.

pub(crate) mod attr_id;
pub(crate) mod chunk;
mod flaws;
mod hex;
mod id;
pub(crate) mod idmap;
pub(crate) mod locate;
mod manifest;
pub(crate) mod nine_patch;
mod pieces;
pub(crate) mod pool;
pub(crate) mod residue;
mod strings;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod value;
pub(crate) mod xml;

pub(crate) use self::flaws::Flaws;
pub(crate) use self::hex::{parse_hex, to_hex};
pub use self::id::ResId;
pub(crate) use self::manifest::{CLASS_NAMES, Manifest, SPLITS_META_DATA, Split, full_class_name, is_package_name};
pub use self::strings::Span;
pub(crate) use self::strings::{StringId, Strings};
pub(crate) use self::value::Value;
pub use self::value::ValueType;

/// The entry of an APK that holds its table.
pub(crate) const TABLE_ENTRY: &str = "resources.arsc";
pub(crate) const MANIFEST_ENTRY: &str = "AndroidManifest.xml";
