//! Reads a zip archive as Android does.
//!
//! The central directory is the authority. CRCs, encryption flags, versions and disk numbers are not checked, since a
//! device checks none of them. An entry whose local header is missing or has another name is set aside, since a
//! device fails only when it opens that entry. Entries that share bytes are refused.

use std::ops::Range;

use foldhash::HashMap;

use super::blob::Blob;
use super::inflate::MAX_RATIO;
use super::new_entry::NewEntry;
use super::read_ahead::ReadAhead;
use super::records::{self, CentralRecord, DEFLATED, Directory, Header, STORED, Sizes};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Error, Result, bail, error};
use crate::limits::Limits;
use crate::lossless;

/// An open APK, or any other zip archive.
#[derive(Debug)]
pub struct Archive {
    file: Blob,
    entries: Vec<Entry>,
    by_name: HashMap<String, usize>,
    unreadable: Vec<Unreadable>,
    /// Indices into `entries`, in the order of their data in the file.
    pub(super) local_order: Vec<usize>,
    /// Empty if there is none. It ends where the central directory begins.
    pub(super) signing_block: Range<u64>,
    /// Where the last record of the central directory ends.
    pub(super) directory_end: u64,
    /// Of the end of central directory record.
    pub(super) end_offset: u64,
    pub(super) limits: Limits,
}

/// One file of an [`Archive`].
#[derive(Debug, Clone)]
pub struct Entry {
    /// Bytes that are not UTF-8 are kept as [`lossless`] describes. Two entries may have one name.
    pub name: String,
    /// Of the content.
    pub size: u64,
    /// As declared, which need not be the content's.
    pub crc32: u32,
    pub data_offset: u64,
    stored: bool,
    /// The content if it is stored, otherwise its stream.
    pub(super) data: Blob,
    pub(super) header: Header,
    pub(super) local_offset: u64,
    pub(super) central_offset: u64,
}

/// A record of the central directory that leads to no entry.
#[derive(Debug)]
pub struct Unreadable {
    pub name: String,
    pub reason: Error,
    /// How many readable entries come before it.
    pub(super) position: usize,
    pub(super) record: Vec<u8>,
}

/// A record of the central directory whose local header has been found.
struct FoundRecord<'a> {
    record: CentralRecord<'a>,
    central_offset: u64,
    data_offset: u64,
}

impl Archive {
    #[cfg(test)]
    pub fn open(path: &std::path::Path, limits: &Limits) -> Result<Self> {
        Self::from_blob(Blob::open(path)?, limits).in_file(path)
    }

    pub fn from_blob(file: Blob, limits: &Limits) -> Result<Self> {
        let (directory, end_offset) = Directory::find(&file)?;
        check_count(directory.count, limits)?;
        let bytes = file.read_range(directory.offset..directory.offset + directory.size)?;
        let mut rest = bytes.as_slice();
        let offset_of = |rest: &[u8]| directory.offset + directory.size - rest.len() as u64;
        let (mut records, mut unreadable) = (Vec::new(), Vec::new());
        let mut headers = ReadAhead::new(&file);
        for index in 0..directory.count {
            let offset = offset_of(rest);
            let place = || format!("central directory record {index} at {offset:#x}");
            let start = rest;
            let record = CentralRecord::read(&mut rest).within_with(place)?;
            let (name, local_offset) = (|| lossless::from_bytes(record.name).into_owned(), record.local_offset);
            // A bad local header usually spoils only its own entry. Android refuses the whole APK if the header's
            // offset is out of range, or if the entry is the manifest or the table.
            let is_vital =
                || !(1..directory.offset).contains(&local_offset) || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&&*name());
            let found = records::find_data(&mut headers, local_offset, record.name);
            match found.within_with(|| format!("local header at {local_offset:#x}")) {
                Ok(data_offset) => records.push(FoundRecord { record, central_offset: offset, data_offset }),
                Err(reason) if reason.is_io() || is_vital() => return Err(reason.within(name())),
                Err(reason) => {
                    let bytes = start[..start.len() - rest.len()].to_vec();
                    unreadable.push(Unreadable { name: name(), reason, position: records.len(), record: bytes });
                }
            }
        }
        check_total_size(records.iter().map(|found| found.record.sizes.uncompressed), limits)?;

        let mut local_order: Vec<usize> = (0..records.len()).collect();
        local_order.sort_by_key(|&index| records[index].record.local_offset);
        // Each entry's data must end before the next local header, or before the central directory.
        let mut bounds = vec![directory.offset; records.len()];
        for pair in local_order.windows(2) {
            bounds[pair[0]] = records[pair[1]].record.local_offset.min(directory.offset);
        }
        let locate = |(found, bound): (FoundRecord, u64)| {
            let name = found.record.name;
            Entry::locate(&file, found, bound).within_with(|| lossless::from_bytes(name))
        };
        let entries: Vec<Entry> = records.into_iter().zip(bounds).map(locate).collect::<Result<_>>()?;

        let data_end = local_order.last().map_or(0, |&last| entries[last].data_end());
        let block_len = records::signing_block_len(&file.slice(data_end..directory.offset)?).unwrap_or(0);
        Ok(Self {
            by_name: entries.iter().enumerate().rev().map(|(index, entry)| (entry.name.clone(), index)).collect(),
            file,
            entries,
            unreadable,
            local_order,
            signing_block: directory.offset - block_len..directory.offset,
            directory_end: offset_of(rest),
            end_offset,
            limits: *limits,
        })
    }

    /// In the order of the central directory.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The records that are not among [`entries`](Self::entries).
    pub fn unreadable(&self) -> &[Unreadable] {
        &self.unreadable
    }

    /// The first entry of that name.
    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|&index| &self.entries[index])
    }

    /// Every file, for another archive.
    pub fn to_new_entries(&self) -> Vec<NewEntry> {
        self.entries.iter().filter(|entry| !entry.is_directory()).map(Entry::to_new_entry).collect()
    }

    /// The whole file.
    pub fn blob(&self) -> &Blob {
        &self.file
    }

    /// Whether there is an APK Signing Block, which holds the signatures of scheme v2 and later.
    pub fn has_signing_block(&self) -> bool {
        !self.signing_block.is_empty()
    }
}

impl Entry {
    /// Finds a record's data, which must end by `bound`: where the next entry or the central directory begins.
    fn locate(file: &Blob, found: FoundRecord, bound: u64) -> Result<Self> {
        let FoundRecord { record, central_offset, data_offset } = found;
        let CentralRecord { name, header, sizes: Sizes { crc32, compressed, uncompressed: size }, local_offset } =
            record;
        let overlap = || error!(Malformed, "the entry at {local_offset:#x} overlaps what begins at {bound:#x}");
        let room = bound.checked_sub(data_offset).ok_or_else(overlap)?;
        let stored = match header.method {
            STORED => true,
            DEFLATED => false,
            // Android's asset manager takes an unknown method to mean stored, and its JAR verifier to mean deflated.
            _ => size <= room,
        };
        // Android ignores a stored entry's compressed size, and stops inflating where the stream ends.
        let len = if stored { size } else { compressed.min(room) };
        if len > room {
            return Err(overlap());
        }
        if size > len.saturating_mul(MAX_RATIO) {
            bail!(Malformed, "{len} compressed bytes can't expand to the {size} declared");
        }
        let data = file.slice(data_offset..data_offset + len)?;
        let name = lossless::from_bytes(name).into_owned();
        Ok(Self { name, size, crc32, data_offset, stored, data, header, local_offset, central_offset })
    }

    pub fn is_stored(&self) -> bool {
        self.stored
    }

    /// Whether this only marks a folder. An entry with content is a file, however its name ends.
    pub fn is_directory(&self) -> bool {
        is_directory(&self.name, self.size)
    }

    pub fn content(&self) -> Blob {
        if self.stored { self.data.clone() } else { Blob::inflated(self.data.clone(), self.size, self.crc32) }
    }

    /// The compressed bytes, unless the entry is stored.
    pub fn stream(&self) -> Option<Blob> {
        if self.stored { None } else { Some(self.data.clone()) }
    }

    /// The content of a table, an XML file or anything else that is needed whole.
    pub fn read(&self, limits: &Limits) -> Result<Vec<u8>> {
        let (size, limit) = (self.size, limits.max_resource_size);
        if size > limit {
            let refusal = error!(Limit(ResourceSize), "its {size} bytes are over the limit of {limit}");
            return Err(refusal.within(&self.name));
        }
        self.content().read_range(0..size).within(&self.name)
    }

    /// This entry for another archive, into which its bytes are copied without being inflated.
    pub fn to_new_entry(&self) -> NewEntry {
        NewEntry { name: self.name.clone(), content: self.content(), stored: self.stored, stream: self.stream() }
    }

    pub(super) fn data_end(&self) -> u64 {
        self.data_offset + self.data.len()
    }

    /// Where the local header's extra field begins.
    pub(super) fn local_extra_offset(&self) -> u64 {
        self.local_offset + records::LOCAL_SIZE + lossless::to_bytes(&self.name).len() as u64
    }
}

pub(super) fn is_directory(name: &str, size: u64) -> bool {
    size == 0 && name.ends_with('/')
}

pub(super) fn check_count(count: u64, limits: &Limits) -> Result<()> {
    let limit = limits.max_entries;
    if count > limit as u64 {
        bail!(Limit(Entries), "its {count} entries are over the limit of {limit}");
    }
    Ok(())
}

pub(super) fn check_total_size(sizes: impl IntoIterator<Item = u64>, limits: &Limits) -> Result<()> {
    let (total, limit) = (sizes.into_iter().fold(0, u64::saturating_add), limits.max_size);
    if total > limit {
        bail!(Limit(Size), "its entries expand to {total} bytes, over the limit of {limit}");
    }
    Ok(())
}
