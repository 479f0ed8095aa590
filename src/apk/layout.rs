//! The record of how an archive was laid out, and its exact replay.

use std::io::{BufRead, BufReader, Read};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::archive::{Archive, Entry};
use super::blob::{Blob, Reader};
use super::records::{CentralRecord, END_SIZE, Header, Sizes, Skeleton};
use crate::error::{Result, bail, error};
use crate::limits::Limits;
use crate::lossless;

/// All of an archive but its entries' data.
///
/// The *skeleton* is the file with that data cut out. The fields here predict it, and `patches` holds the exceptions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ZipLayout {
    /// In the order of the central directory.
    pub entries: Vec<EntryLayout>,
    /// Indices into `entries`, in the order of the local headers. Empty if the two orders are one.
    pub local_order: Vec<usize>,
    /// Bytes after the last entry that belong to nothing.
    pub gap: Vec<u8>,
    pub signing_block: Vec<u8>,
    /// From the last central record up to the comment: the end record, and any zip64 ones.
    pub end_records: Vec<u8>,
    pub comment: Vec<u8>,
    pub trailing: Vec<u8>,
    /// Each byte of the skeleton that was predicted wrongly.
    pub patches: Vec<Patch>,
    /// Tells whether a replay is the original; see [`fingerprint`].
    pub fingerprint: u64,
    /// Central records that lead to no entry.
    pub unreadable: Vec<UnreadableRecord>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Patch {
    /// Its offset in the skeleton, less that of the previous patch.
    pub distance: usize,
    pub byte: u8,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnreadableRecord {
    /// How many of the layout's entries come before it in the central directory.
    pub position: usize,
    pub bytes: Vec<u8>,
}

/// What an archive says of an entry's uncompressed content.
#[derive(Debug, Clone, Copy)]
pub struct Checksum {
    pub crc32: u32,
    pub size: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EntryLayout {
    pub name: String,
    pub crc32: u32,
    pub size: u64,
    pub stored: bool,
    pub header: Header,
    pub descriptor: Descriptor,
    pub local_extra: Vec<u8>,
    /// Bytes before the local header that belong to nothing, or to a data descriptor of an unusual form.
    pub gap: Vec<u8>,
    /// A directory has no content, but may have a deflate stream of it. It has no file in a tree, so that is kept here.
    pub directory_stream: Vec<u8>,
}

/// Whether the CRC and sizes follow the data, in the usual 16 bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Descriptor {
    Absent,
    /// They are in the local header too.
    Repeats,
    /// The local header has zeros.
    Replaces,
}

impl Descriptor {
    /// Writes an entry's local header, its data and its descriptor.
    pub(super) fn write_entry(
        self,
        out: &mut Skeleton,
        header: &Header,
        name: &[u8],
        extra: &[u8],
        sizes: Sizes,
        data: &Blob,
    ) {
        header.write_local(&mut out.bytes, name, if self == Self::Replaces { Sizes::default() } else { sizes }, extra);
        out.push_data(data);
        if self != Self::Absent {
            sizes.write_descriptor(&mut out.bytes);
        }
    }
}

/// An entry's bytes as they lie in the archive, compressed or not.
#[derive(Debug, Clone)]
pub(super) struct Data {
    pub bytes: Blob,
    pub crc32: u32,
}

impl Data {
    pub fn new(bytes: Blob) -> Result<Self> {
        Ok(Self { crc32: bytes.crc32()?, bytes })
    }
}

/// A hash of the skeleton and of the CRC of each entry's data.
fn fingerprint(skeleton: &[u8], data: &[Data]) -> u64 {
    let crcs: Vec<u8> = data.iter().flat_map(|data| data.crc32.to_le_bytes()).collect();
    xxh3_64_with_seed(skeleton, xxh3_64(&crcs))
}

impl Archive {
    /// Records all that is needed, beside the entries' contents and streams, to write this file again.
    pub fn layout(&self) -> Result<ZipLayout> {
        let (file, entries) = (self.blob(), self.entries());
        let kept_len = file.len() - entries.iter().filter(|e| !e.is_directory()).map(|e| e.data.len()).sum::<u64>();
        let limit = self.limits.max_resource_size;
        if kept_len > limit {
            bail!(Limit(ResourceSize), "{kept_len} bytes are in no file, over the limit of {limit}");
        }
        let recorded = entries.iter().map(EntryLayout::new).collect::<Result<_>>()?;
        let unreadable = self
            .unreadable()
            .iter()
            .map(|it| UnreadableRecord { position: it.position, bytes: it.record.clone() })
            .collect();
        let mut layout = ZipLayout { entries: recorded, unreadable, ..ZipLayout::default() };
        if !self.local_order.is_sorted() {
            layout.local_order = self.local_order.clone();
        }

        let mut walk = Walk::over(file)?;
        let mut crc32s = vec![0; entries.len()];
        let mut previous: Option<usize> = None;
        // Returns the gap between the previous entry's data and `next`.
        let read_gap = |walk: &mut Walk, layout: &mut ZipLayout, previous: Option<usize>, next: u64| -> Result<_> {
            let mut gap = walk.skeleton_up_to(next)?.to_vec();
            if let Some(index) = previous {
                layout.entries[index].claim_descriptor(&mut gap, entries[index].data.len());
            }
            Ok(gap)
        };
        for &index in &self.local_order {
            let entry = &entries[index];
            layout.entries[index].gap = read_gap(&mut walk, &mut layout, previous, entry.local_offset)?;
            let (local, recorded) = (walk.skeleton_up_to(entry.data_offset)?, &mut layout.entries[index]);
            recorded.local_extra = local[(entry.local_extra_offset() - entry.local_offset) as usize..].to_vec();
            recorded.descriptor = if local[14..26] == [0; 12] { Descriptor::Replaces } else { Descriptor::Repeats };
            crc32s[index] = walk.crc32_up_to(entry.data_end())?;
            previous = Some(index);
        }
        layout.gap = read_gap(&mut walk, &mut layout, previous, self.signing_block.start)?;
        walk.skeleton_up_to(file.len())?;
        let skeleton = walk.skeleton;

        let comment = self.comment_range()?;
        layout.signing_block = file.read_range(self.signing_block.clone())?;
        layout.end_records = file.read_range(self.directory_end..comment.start)?;
        layout.trailing = file.read_range(comment.end..file.len())?;
        layout.comment = file.read_range(comment)?;

        let data: Vec<Data> =
            entries.iter().zip(crc32s).map(|(entry, crc32)| Data { bytes: entry.data.clone(), crc32 }).collect();
        layout.fingerprint = fingerprint(&skeleton, &data);
        let predicted = layout.predict(&data).filter(|predicted| predicted.bytes.len() == skeleton.len());
        let predicted = predicted.ok_or_else(|| error!(Malformed, "the zip archive's records overlap"))?;
        layout.patches = patches(&predicted.bytes, &skeleton);
        Ok(layout)
    }

    pub(super) fn comment_range(&self) -> Result<std::ops::Range<u64>> {
        let start = self.end_offset + END_SIZE;
        let len = self.blob().read_range(start - 2..start)?;
        Ok(start..self.blob().len().min(start + u64::from(u16::from_le_bytes([len[0], len[1]]))))
    }
}

/// Goes once through an archive, from its start. That takes far fewer calls to the system than reading each entry.
struct Walk {
    reader: BufReader<Reader>,
    offset: u64,
    /// All so far that was no entry's data.
    skeleton: Vec<u8>,
}

impl Walk {
    fn over(file: &Blob) -> Result<Self> {
        Ok(Self { reader: BufReader::with_capacity(64 << 10, file.reader()?), offset: 0, skeleton: Vec::new() })
    }

    /// Adds the bytes from here to `end` to the skeleton, and returns them.
    fn skeleton_up_to(&mut self, end: u64) -> Result<&[u8]> {
        let start = self.skeleton.len();
        self.skeleton.resize(start + (end - self.offset) as usize, 0);
        self.reader.read_exact(&mut self.skeleton[start..])?;
        self.offset = end;
        Ok(&self.skeleton[start..])
    }

    fn crc32_up_to(&mut self, end: u64) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        let mut data = self.reader.by_ref().take(end - self.offset);
        while let piece @ [_, ..] = data.fill_buf()? {
            hasher.update(piece);
            let length = piece.len();
            data.consume(length);
        }
        self.offset = end;
        Ok(hasher.finalize())
    }
}

fn patches(predicted: &[u8], actual: &[u8]) -> Vec<Patch> {
    if predicted == actual {
        return Vec::new();
    }
    let (mut patches, mut previous) = (Vec::new(), 0);
    for at in (0..actual.len()).filter(|&at| predicted[at] != actual[at]) {
        patches.push(Patch { distance: at - previous, byte: actual[at] });
        previous = at;
    }
    patches
}

impl EntryLayout {
    fn new(entry: &Entry) -> Result<Self> {
        Ok(Self {
            name: entry.name.clone(),
            crc32: entry.crc32,
            size: entry.size,
            stored: entry.is_stored(),
            header: entry.header.clone(),
            descriptor: Descriptor::Absent,
            local_extra: Vec::new(),
            gap: Vec::new(),
            directory_stream: if entry.is_directory() { entry.data.bytes()?.into_owned() } else { Vec::new() },
        })
    }

    fn sizes(&self, compressed: u64) -> Sizes {
        Sizes { crc32: self.crc32, compressed, uncompressed: self.size }
    }

    /// Takes the usual descriptor from the front of the bytes that follow the data, or notes that there is none.
    fn claim_descriptor(&mut self, following: &mut Vec<u8>, compressed: u64) {
        let mut usual = Vec::new();
        self.sizes(compressed).write_descriptor(&mut usual);
        if following.starts_with(&usual) {
            following.drain(..usual.len());
        } else {
            self.descriptor = Descriptor::Absent;
        }
    }
}

impl ZipLayout {
    /// The CRC and the size that each entry had, by name.
    pub fn checksums(&self) -> foldhash::HashMap<&str, Checksum> {
        self.entries
            .iter()
            .rev()
            .map(|entry| (entry.name.as_str(), Checksum { crc32: entry.crc32, size: entry.size }))
            .collect()
    }

    /// The names in the central directory that lead to no entry.
    pub fn unreadable_names(&self) -> impl Iterator<Item = String> {
        let records = self.unreadable.iter().filter_map(|record| CentralRecord::read(&mut &record.bytes[..]).ok());
        records.map(|record| lossless::from_bytes(record.name).into_owned())
    }

    /// Indices into `entries` in the order of the local headers. A damaged order counts as none.
    pub(super) fn local_order(&self) -> Vec<usize> {
        let unchanged: Vec<usize> = (0..self.entries.len()).collect();
        let mut sorted = self.local_order.clone();
        sorted.sort_unstable();
        if sorted == unchanged { self.local_order.clone() } else { unchanged }
    }

    fn predict(&self, data: &[Data]) -> Option<Skeleton> {
        let mut out = Skeleton::default();
        let mut offsets = vec![0; self.entries.len()];
        for index in self.local_order() {
            let (entry, data) = (&self.entries[index], &data.get(index)?.bytes);
            out.bytes.extend(&entry.gap);
            offsets[index] = out.offset();
            let (name, sizes) = (lossless::to_bytes(&entry.name), entry.sizes(data.len()));
            entry.descriptor.write_entry(&mut out, &entry.header, &name, &entry.local_extra, sizes, data);
        }
        out.bytes.extend(&self.gap);
        out.bytes.extend(&self.signing_block);
        let mut unreadable = self.unreadable.iter().peekable();
        for (index, ((entry, data), offset)) in self.entries.iter().zip(data).zip(offsets).enumerate() {
            while let Some(record) = unreadable.next_if(|record| record.position <= index) {
                out.bytes.extend(&record.bytes);
            }
            let (name, sizes) = (lossless::to_bytes(&entry.name), entry.sizes(data.bytes.len()));
            entry.header.write_central(&mut out.bytes, &name, sizes, offset);
        }
        for bytes in unreadable.map(|record| &record.bytes).chain([&self.end_records, &self.comment, &self.trailing]) {
            out.bytes.extend(bytes);
        }
        Some(out)
    }

    /// The original's skeleton, if the fingerprint says that `data` is what each of its entries had.
    pub(super) fn patched_skeleton(&self, data: &[Data]) -> Option<Skeleton> {
        let mut skeleton = self.predict(data)?;
        let mut at = 0usize;
        for &Patch { distance, byte } in &self.patches {
            at = at.checked_add(distance)?;
            *skeleton.bytes.get_mut(at)? = byte;
        }
        if fingerprint(&skeleton.bytes, data) == self.fingerprint { Some(skeleton) } else { None }
    }

    /// The original file, if `data` is what each of its entries had.
    pub(super) fn replay(&self, data: &[Data]) -> Option<Blob> {
        let skeleton = self.patched_skeleton(data)?;
        let offsets = skeleton.data_offsets();
        let file = skeleton.into_blob().ok()?;

        // Anyone can compute a fingerprint, so read the result back: it must hold this data under these names.
        let max_entries = self.entries.len() + self.unreadable.len();
        let limits = Limits { max_size: u64::MAX, max_entries, ..Limits::default() };
        let archive = Archive::from_blob(file, &limits).ok()?;
        let is_as_meant = |(index, offset): (usize, u64)| {
            let (found, meant) = (&archive.entries()[index], &self.entries[index]);
            (&found.name, found.size, found.is_stored()) == (&meant.name, meant.size, meant.stored)
                && (found.data_offset, found.data.len()) == (offset, data[index].bytes.len())
        };
        let is_faithful = archive.entries().len() == self.entries.len()
            && self.local_order().into_iter().zip(offsets).all(is_as_meant);
        if is_faithful { Some(archive.blob().clone()) } else { None }
    }
}
