//! `.arscribe/smali/`: each dex file that was disassembled, and a digest that tells whether its smali was edited.
//! No assembler gives the original's bytes back, so these stand in for smali that is as it was written.

use std::collections::BTreeMap;

use rayon::prelude::*;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::folders::Folder;
use crate::Limits;
use crate::apk::Blob;
use crate::error::{Context, Result};
use crate::project::paths::PRIVATE;
use crate::project::tree::{Tree, read_whole};

pub struct Original {
    pub dex: Blob,
    /// Whether the folder has the very smali that this dex file gave.
    pub fits_smali: bool,
}

/// Not `.dex`, which many people's git ignores.
pub fn dex_path(folder: &str) -> String {
    format!("{PRIVATE}/smali/{folder}.original")
}

pub fn digest_path(folder: &str) -> String {
    format!("{PRIVATE}/smali/{folder}.digest")
}

impl Original {
    pub fn of(folder: &Folder, tree: &Tree, limits: &Limits) -> Result<Option<Self>> {
        let Some(dex) = tree.files.get(&dex_path(&folder.name)) else { return Ok(None) };
        let recorded = tree.read_file(&digest_path(&folder.name), limits)?.unwrap_or_default();
        let fits_smali = recorded.trim_ascii() == digest(dex, &folder.files, limits)?.as_bytes();
        Ok(Some(Self { dex: dex.clone(), fits_smali }))
    }
}

/// It covers the dex file too, so a damaged one is never used. It passes over what means nothing to the assembler and
/// may change between systems: the files' names, and their line ends.
///
/// Trees hold this digest, so the way in which it is computed must not change.
pub fn digest(dex: &Blob, files: &BTreeMap<String, Blob>, limits: &Limits) -> Result<String> {
    let hash_of = |(path, file): (&String, &Blob)| Ok(hash_with_lf(&read_whole(file, limits).within(path)?));
    let mut hashes = files.par_iter().map(hash_of).collect::<Result<Vec<u128>>>()?;
    hashes.sort_unstable();
    let mut bytes: Vec<u8> = hashes.into_iter().flat_map(u128::to_le_bytes).collect();
    bytes.extend(dex.sha256()?);
    Ok(format!("{:032x}", xxh3_128(&bytes)))
}

fn hash_with_lf(text: &[u8]) -> u128 {
    let (mut hasher, mut start) = (Xxh3::new(), 0);
    for at in memchr::memmem::find_iter(text, b"\r\n") {
        hasher.update(&text[start..at]);
        start = at + 1;
    }
    hasher.update(&text[start..]);
    hasher.digest128()
}
