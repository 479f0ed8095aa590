//! Whether a build gave the very file that was decoded.
//!
//! `arscribe.toml` has that file's SHA-256, which people can check with their own tools. A processor with no instructions
//! for that hash would spend a fifth of a build on it, so the record has a quicker hash beside it.

use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::Xxh3Default;

use crate::apk::Blob;
use crate::binary::to_hex;
use crate::error::Result;

/// Two hashes of one file.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct FileHashes {
    pub sha256: [u8; 32],
    pub xxh3: u128,
}

impl FileHashes {
    pub fn of(file: &Blob) -> Result<Self> {
        let (mut sha256, mut xxh3) = (Sha256::new(), Xxh3Default::new());
        file.feed(|chunk| {
            sha256.update(chunk);
            xxh3.update(chunk);
        })?;
        Ok(Self { sha256: sha256.finalize().into(), xxh3: xxh3.digest128() })
    }
}

/// What the original is known by.
pub enum Identity {
    Unknown,
    /// In hexadecimal.
    Sha256(String),
    Xxh3(u128),
}

impl Identity {
    /// `stated` is the SHA-256 of `arscribe.toml`. The record counts only if it is of that same file.
    pub fn new(stated: &str, recorded: Option<&FileHashes>) -> Self {
        match recorded {
            Some(hashes) if to_hex(&hashes.sha256).eq_ignore_ascii_case(stated) => Self::Xxh3(hashes.xxh3),
            _ if stated.is_empty() => Self::Unknown,
            _ => Self::Sha256(stated.to_owned()),
        }
    }

    pub fn matches(&self, file: &Blob) -> Result<bool> {
        Ok(match self {
            Self::Unknown => false,
            Self::Sha256(stated) => to_hex(&file.sha256()?).eq_ignore_ascii_case(stated),
            Self::Xxh3(recorded) => file.xxh3_hasher()?.digest128() == *recorded,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stated_hash_decides_whatever_the_record_has() {
        let files = [b"one", b"two"].map(|bytes| Blob::from(bytes.to_vec()));
        let [one, two] = files.each_ref().map(|file| FileHashes::of(file).unwrap());
        for recorded in [Some(&one), Some(&two), None] {
            let matches =
                |stated: &str| files.each_ref().map(|it| Identity::new(stated, recorded).matches(it).unwrap());
            assert_eq!(matches(&to_hex(&one.sha256).to_uppercase()), [true, false]);
            assert_eq!(matches(""), [false, false]);
        }
    }
}
