//! Turns a list of entries into an archive: the original if they fit its layout, otherwise a fresh one.

use std::io::Write;

use foldhash::HashMap;
use rayon::prelude::*;

use super::archive::is_directory;
use super::blob::Blob;
use super::deflate::Compressor;
use super::layout::{EntryLayout, ZipLayout};
use super::new_entry::NewEntry;
use super::planned::{Planned, check_name};
use super::rewrite::Sections;
use crate::FILES_PER_TASK;
use crate::error::{Context, Result};

/// How a resource or an entry differs from the original's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChangeKind {
    /// The original had none of this name.
    Added,
    /// Only the original has it.
    Removed,
    /// It has another content.
    Changed,
}

impl std::fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        })
    }
}

/// An archive that is ready to be written.
#[derive(Debug)]
pub struct Plan {
    /// In the order of the central directory.
    pub(super) entries: Vec<Planned>,
    pub(super) layout: ZipLayout,
    /// The original file, put together again, if the entries are exactly those that it had.
    original: Option<Blob>,
}

/// One entry of a [`Plan`].
pub struct PlannedContent<'p> {
    pub name: &'p str,
    pub content: &'p Blob,
    /// The original had no entry of this name.
    pub is_new_name: bool,
    /// The original had these bytes under no name.
    pub is_new_content: bool,
}

impl Plan {
    /// Checks and compresses the entries, in parallel. The layout supplies the directories that are not among them.
    pub fn new(entries: Vec<NewEntry>, layout: Option<&ZipLayout>) -> Result<Self> {
        let layout = layout.cloned().unwrap_or_default();
        let compressor = Compressor::default();
        let prepare = |Placed { entry, origin }| Planned::new(&entry, origin, &compressor).within(&entry.name);
        // Collected in two steps, so that the error reported is the first in order, not the first in time.
        let entries: Vec<Result<Planned>> =
            arrange(entries, &layout).into_par_iter().with_max_len(FILES_PER_TASK).map(prepare).collect();
        let entries = entries.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(Self::of_planned(entries, layout))
    }

    /// The plan as it would be had these entries never been given. It may well be the original again.
    pub fn without(mut self, is_unwanted: impl Fn(&str) -> bool) -> Self {
        self.entries.retain(|entry| !is_unwanted(&entry.name));
        Self::of_planned(self.entries, self.layout)
    }

    /// The plan as it would be had these entries been given as stored.
    pub fn storing(mut self, is_stored: impl Fn(&str) -> bool) -> Result<Self> {
        for entry in self.entries.iter_mut().filter(|entry| !entry.stored && is_stored(&entry.name)) {
            let stored = NewEntry::new(&entry.name, entry.content.clone(), true);
            *entry = Planned::new(&stored, entry.origin, &Compressor::default()).within(&stored.name)?;
        }
        Ok(Self::of_planned(self.entries, self.layout))
    }

    fn of_planned(entries: Vec<Planned>, layout: ZipLayout) -> Self {
        let fits = |(entry, recorded): (&Planned, &EntryLayout)| {
            entry.origin.is_some() && (entry.content.len(), entry.stored) == (recorded.size, recorded.stored)
        };
        let all_fit = entries.len() == layout.entries.len() && entries.iter().zip(&layout.entries).all(fits);
        let data = || entries.iter().map(|entry| entry.data.clone()).collect::<Vec<_>>();
        let original = if all_fit { layout.replay(&data()) } else { None };
        Self { entries, layout, original }
    }

    /// Whether the output is the file that the layout was taken from.
    pub fn is_exact(&self) -> bool {
        self.original.is_some()
    }

    /// Whether the original had an APK Signing Block.
    pub fn has_signing_block(&self) -> bool {
        !self.layout.signing_block.is_empty()
    }

    /// The original's APK Signing Block. Empty if it had none.
    pub fn signing_block(&self) -> &[u8] {
        &self.layout.signing_block
    }

    /// Whether there is a layout, which says what the original held.
    pub fn knows_original(&self) -> bool {
        !self.layout.entries.is_empty()
    }

    /// The entries whose content is not the original's, in archive order with the removed ones last. An entry
    /// whose original CRC was wrong counts too, once anything else changes.
    pub fn changes(&self) -> Vec<(String, ChangeKind)> {
        if self.is_exact() {
            return Vec::new();
        }
        let mut unused: Vec<Option<&EntryLayout>> = self.layout.entries.iter().map(Some).collect();
        let mut changes = Vec::new();
        for entry in &self.entries {
            let change = match entry.origin.and_then(|index| unused[index].take()) {
                None => ChangeKind::Added,
                Some(old) if (old.crc32, old.size) != (entry.crc32, entry.content.len()) => ChangeKind::Changed,
                Some(_) => continue,
            };
            changes.push((entry.name.clone(), change));
        }
        changes.extend(unused.into_iter().flatten().map(|old| (old.name.clone(), ChangeKind::Removed)));
        changes.extend(self.layout.unreadable_names().map(|name| (name, ChangeKind::Removed)));
        changes
    }

    /// The entries, each with how it relates to the original.
    pub fn contents(&self) -> Vec<PlannedContent<'_>> {
        let known: foldhash::HashSet<_> = self.layout.entries.iter().map(|old| (old.crc32, old.size)).collect();
        let contents = self.entries.iter().map(|entry| PlannedContent {
            name: &entry.name,
            content: &entry.content,
            is_new_name: entry.origin.is_none(),
            is_new_content: !known.contains(&(entry.crc32, entry.content.len())),
        });
        contents.collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// The content of the first entry of this name.
    pub fn content(&self, name: &str) -> Option<&Blob> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| &entry.content)
    }

    /// A copy that ends with an empty entry for each name.
    pub fn with_empty_entries(&self, names: &[String]) -> Result<Self> {
        let (mut entries, compressor) = (self.entries.clone(), Compressor::default());
        for name in names {
            entries.push(Planned::new(&NewEntry::new(name, Vec::new(), true), None, &compressor)?);
        }
        Ok(Self { entries, layout: self.layout.clone(), original: None })
    }

    /// Leaves out the entries with these names, and returns how many there were.
    pub fn remove(&mut self, mut is_unwanted: impl FnMut(&str) -> bool) -> usize {
        let count = self.entries.extract_if(.., |entry| is_unwanted(&entry.name)).count();
        if count != 0 {
            self.original = None;
        }
        count
    }

    /// The whole archive. If it is the original, it has its signing block whatever `keep_signing_block` says.
    pub fn to_blob(&self, keep_signing_block: bool) -> Result<Blob> {
        if let Some(original) = &self.original {
            return Ok(original.clone());
        }
        let signing_block = if keep_signing_block { self.layout.signing_block.clone() } else { Vec::new() };
        self.to_blob_with(signing_block, None)
    }

    /// The archive laid out anew, with this signing block. Zeros after the last entry bring the length without that block
    /// up to `padded_len`.
    pub fn to_blob_with(&self, signing_block: Vec<u8>, padded_len: Option<u64>) -> Result<Blob> {
        let mut sections = Sections::new(&self.entries, &self.layout)?;
        if let Some(padded_len) = padded_len {
            let padding = vec![0u8; padded_len.saturating_sub(sections.len()) as usize];
            sections.entries = Blob::concat(vec![sections.entries, padding.into()]);
        }
        Ok(sections.join(signing_block))
    }

    /// The length of the archive if it is laid out anew.
    pub fn len_without_signing_block(&self) -> Result<u64> {
        Ok(Sections::new(&self.entries, &self.layout)?.len())
    }

    pub fn write(&self, out: &mut impl Write, keep_signing_block: bool) -> Result<()> {
        self.to_blob(keep_signing_block)?.write_to(out)
    }
}

/// An entry, with the index of the original's entry that it takes the place of.
struct Placed {
    entry: NewEntry,
    origin: Option<usize>,
}

/// Puts the entries in the original's order, with new ones last, and adds the original's directory entries. Where
/// several have one name, the first takes the place of the original's first, and so on.
fn arrange(entries: Vec<NewEntry>, layout: &ZipLayout) -> Vec<Placed> {
    let mut unclaimed: HashMap<&str, Vec<usize>> = HashMap::default();
    for (index, recorded) in layout.entries.iter().enumerate().rev() {
        unclaimed.entry(&recorded.name).or_default().push(index);
    }
    let with_origin = |entry: NewEntry| {
        let origin = unclaimed.get_mut(entry.name.as_str()).and_then(|indices| {
            // An archive can have both a directory `a/` and a file `a/` with content. Callers pass only the file, which
            // must not be matched with the directory.
            let is_folder = is_directory(&entry.name, entry.content.len());
            let is_alike = |&index: &usize| is_folder || !is_directory(&entry.name, layout.entries[index].size);
            indices.iter().rposition(is_alike).map(|at| indices.remove(at))
        });
        Placed { entry, origin }
    };
    let mut arranged: Vec<_> = entries.into_iter().map(with_origin).collect();
    for index in unclaimed.into_values().flatten() {
        let EntryLayout { name, size, stored, directory_stream, .. } = &layout.entries[index];
        if is_directory(name, *size) && check_name(name).is_ok() {
            let stream = Some(directory_stream.clone().into());
            let entry = NewEntry { stream, ..NewEntry::new(name, Vec::new(), *stored) };
            arranged.push(Placed { entry, origin: Some(index) });
        }
    }
    arranged.sort_by_key(|placed| placed.origin.unwrap_or(usize::MAX));
    arranged
}
