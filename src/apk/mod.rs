//! The container: exact zip layout, alignment and signing.
//!
//! An [`Archive`] splits a file into its entries' contents, their compressed streams, and a [`ZipLayout`] that holds
//! everything else. A [`Plan`] puts those together again: as the original where they all still fit, and otherwise as a
//! clean, aligned archive that keeps what it can.
//!
//! The `zip` crate reads bundles, and checks our output in tests. It can't read or write the APKs themselves: it folds
//! entries of one name into one, obeys the encryption flags and compression methods that Android ignores, and neither
//! shows nor takes the exact bytes of a header.

mod archive;
mod atomic;
mod blob;
pub mod bundle;
mod container;
mod deflate;
mod find_apks;
mod inflate;
mod input;
mod jar_signature;
mod key_material;
pub mod layout;
mod new_entry;
mod plan;
mod planned;
mod read_ahead;
mod records;
mod rename;
mod rewrite;
pub mod search;
#[cfg(feature = "sign")]
mod sign;
mod signer;
mod signing_block;
#[cfg(test)]
mod tests;
mod zip_place;

pub use archive::{Archive, Entry};
pub use atomic::{check_outputs_differ, is_windows_null, write_all_atomically, write_atomically};
pub use blob::Blob;
pub use container::{Container, is_partition_image};
pub use find_apks::{files_below, has_extension};
pub use input::Input;
pub use jar_signature::JarSignature;
pub use key_material::KeyMaterial;
pub use layout::ZipLayout;
pub use new_entry::NewEntry;
pub use plan::{ChangeKind, Plan, PlannedContent};
pub use records::Header;
pub use rename::{rename, replace_file};
#[cfg(feature = "sign")]
pub use sign::{KeyFolder, PasswordOf, Passwords, SigningKey};
pub use signer::Signer;
pub use signing_block::SigningBlock;

/// The entry that holds the digest of a source stamp's certificate. The stamp itself is in the signing block.
pub const SOURCE_STAMP_ENTRY: &str = "stamp-cert-sha256";

/// Whether an entry is there only for the APK's signature.
pub fn is_signature_file(name: &str) -> bool {
    is_v1_signature_file(name) || name == SOURCE_STAMP_ENTRY
}

/// Whether an entry belongs to a JAR signature, the scheme that Android calls v1.
pub fn is_v1_signature_file(name: &str) -> bool {
    let Some(file) = name.strip_prefix("META-INF/").filter(|file| !file.contains('/')) else { return false };
    let file = file.to_ascii_uppercase();
    file == "MANIFEST.MF"
        || file.starts_with("SIG-")
        || [".SF", ".RSA", ".DSA", ".EC"].iter().any(|extension| file.ends_with(extension))
}

/// Formats that are compressed already, or that an app opens by file descriptor, which needs a stored entry.
pub const MEDIA_EXTENSIONS: [&str; 34] = [
    "3g2", "3gp", "3gpp", "3gpp2", "aac", "amr", "awb", "gif", "imy", "jet", "jpeg", "jpg", "m4a", "m4v", "mid",
    "midi", "mkv", "mp2", "mp3", "mp4", "mpeg", "mpg", "ogg", "opus", "png", "rtttl", "smf", "tflite", "wav", "webm",
    "webp", "wma", "wmv", "xmf",
];

/// Whether compilers leave an entry of this name uncompressed.
pub fn is_usually_stored(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| MEDIA_EXTENSIONS.contains(&extension))
}

/// Android loads `classes.dex`, `classes2.dex` and so on, until one is missing.
pub fn dex_name(number: usize) -> String {
    if number == 1 { "classes.dex".to_owned() } else { format!("classes{number}.dex") }
}

/// Whether an entry has a name that Android loads code from: `classes.dex`, `classes2.dex` and so on.
pub fn is_code(name: &str) -> bool {
    let number = name.strip_prefix("classes").and_then(|rest| rest.strip_suffix(".dex"));
    number.is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}
