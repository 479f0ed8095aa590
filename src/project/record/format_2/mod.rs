//! Format 2, which `decode` writes: CBOR, with each struct an array in which a field's number is its position.
//!
//! A reader skips the fields after those that it knows, and an `Option` that is missing reads as `None`. So these types
//! can grow with no new format version, by these rules:
//!
//! - A new field takes the next number, and is an `Option` or has `#[cbor(default)]`.
//! - A tree must still build correctly, if not identically, for a release that skips the new field.
//! - No number is reused, no field changes its type or meaning, and no enum gains a variant.
//!
//! Each file here has stored types, and their conversions from and to the working types, which explain the fields.

mod baseline;
mod files;
mod pool;
mod table;
mod zip;

pub use self::files::{CacheIndex, Files};
pub use self::table::Table;
pub use self::zip::Zip;
