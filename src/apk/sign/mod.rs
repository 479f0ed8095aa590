//! Signs an APK.
//!
//! | `minSdkVersion` | schemes | digest of the JAR signature (v1) |
//! |---|---|---|
//! | under 18 | v1, v2, v3 | SHA-1; an EC key is refused, as those devices can't verify it |
//! | 18 to 23 | v1, v2, v3 | SHA-256 |
//! | 24 and up | v2, v3 | none: these devices never read it |
//!
//! Schemes v2 and v3 use SHA-256, or SHA-512 with a P-384 key or an RSA key of over 3072 bits. Each scheme names the
//! later ones, so that a device refuses an APK from which they were stripped. Old signatures and any source stamp are
//! removed, and stored entries are aligned. The same entries and key always give the same bytes.
//!
//! There is one signer, with no key rotation and no v4 signature. Android verifies no APK that needs zip64, so one of
//! 4 GiB or 65,535 entries is refused. [`SigningKey::load`] lists the key files that are read.

mod asn1;
mod block;
mod debug_key;
mod encryption;
mod jar;
mod jks;
mod key;
mod key_file;
mod key_folder;
mod keystore;
mod passwords;
#[cfg(test)]
mod tests;

use std::fmt;

use foldhash::HashSet;
pub use key::SigningKey;
pub use key_folder::KeyFolder;
pub use passwords::{PasswordOf, Passwords};

use super::deflate::Compressor;
use super::plan::Plan;
use super::planned::Planned;
use super::rewrite::Sections;
use super::{Blob, is_signature_file};
use crate::error::{Result, bail};
use crate::lossless;

/// Android 7.0, the first to verify scheme v2.
const FIRST_SDK_WITH_V2: u16 = 24;

/// The signature schemes that an APK was signed with. Prints as "v2 and v3".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Schemes {
    V1ToV3,
    V2AndV3,
}

impl fmt::Display for Schemes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::V1ToV3 => "v1, v2 and v3",
            Self::V2AndV3 => "v2 and v3",
        })
    }
}

impl Plan {
    /// The archive aligned and signed, for devices from API level `min_sdk` on.
    pub fn into_signed(mut self, key: &SigningKey, min_sdk: u16) -> Result<(Blob, Schemes)> {
        self.remove(is_signature_file);
        check_names(&self.entries)?;
        let schemes = if min_sdk < FIRST_SDK_WITH_V2 { Schemes::V1ToV3 } else { Schemes::V2AndV3 };
        if schemes == Schemes::V1ToV3 {
            let compressor = Compressor::default();
            for file in jar::signature_files(&self.entries, key, min_sdk)? {
                self.entries.push(Planned::new(&file, None, &compressor)?);
            }
        }
        let sections = Sections::new(&self.entries, &self.layout)?;
        let signing_block = block::signing_block(&sections, key)?;
        if sections.directory(signing_block.len() as u64).needs_zip64() {
            bail!(Signing, "an APK of 4 GiB or 65,535 entries can't be signed: Android does not verify zip64 archives");
        }
        Ok((sections.join(signing_block), schemes))
    }
}

/// Refuses the names that make a device reject an APK, however it is signed.
fn check_names(entries: &[Planned]) -> Result<()> {
    let mut seen = HashSet::default();
    for Planned { name, .. } in entries {
        if !seen.insert(name) {
            bail!(Signing, "{name}: can't sign an APK that has two entries of one name");
        }
        if name.contains('\0') || str::from_utf8(&lossless::to_bytes(name)).is_err() {
            bail!(Signing, "{name}: can't sign an entry whose name has a NUL or is not UTF-8");
        }
    }
    Ok(())
}
