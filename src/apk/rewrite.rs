//! Lays out an archive that is not its original.
//!
//! Entries keep their order, times, attributes, comments and extra fields. Gaps go, and so does whatever was only there
//! to mislead a reader. Nothing that decides what an entry holds is taken from the layout.

use super::blob::Blob;
use super::layout::{Descriptor, EntryLayout, ZipLayout};
use super::planned::Planned;
use super::records::{self, DEFLATED, Directory, Header, IN_ZIP64, STORED, Sizes, Skeleton, ZIP64_EXTRA};
use crate::error::Result;
use crate::lossless;

const DEFLATE_OPTION_FLAGS: u16 = 0b110;
const DESCRIPTOR_FLAG: u16 = 1 << 3;
const UTF8_FLAG: u16 = 1 << 11;

/// Holds the alignment, then padding.
const ALIGNMENT_EXTRA: u16 = 0xd935;
/// zipalign pads with zeros, which parse as fields of this id.
const PADDING_EXTRA: u16 = 0;
/// Fields that would give an entry other sizes, another name (Unicode path) or another method (AES).
const OVERRIDING_EXTRAS: [u16; 3] = [ZIP64_EXTRA, 0x7075, 0x9901];
/// Leaves room for the fields that are added here.
const MAX_KEPT_EXTRA: usize = 32 << 10;

/// Native libraries are mapped straight from the archive, and the largest pages that Android uses are this size.
const LIBRARY_ALIGNMENT: u16 = 16 << 10;
const STORED_ALIGNMENT: u16 = 4;
/// 1 January 1981, as Android's build tools write. Midnight of 1980 is out of range in some time zones.
const FIXED_DATE: u16 = 1 << 9 | 1 << 5 | 1;
const DEFLATE_VERSION: u16 = 20;

/// The parts of an archive, between which a signing block may go.
pub struct Sections {
    pub entries: Blob,
    pub central_directory: Blob,
    count: u64,
    comment: Vec<u8>,
}

impl Sections {
    pub fn new(entries: &[Planned], layout: &ZipLayout) -> Result<Self> {
        let mut ranks = vec![0; layout.entries.len()];
        for (rank, index) in layout.local_order().into_iter().enumerate() {
            ranks[index] = rank;
        }
        let mut local_order: Vec<usize> = (0..entries.len()).collect();
        local_order.sort_by_key(|&index| entries[index].origin.map_or(usize::MAX, |origin| ranks[origin]));

        let mut out = Skeleton::default();
        let mut central_records = vec![Vec::new(); entries.len()];
        for index in local_order {
            let entry = &entries[index];
            central_records[index] = write_entry(&mut out, entry, entry.origin.map(|origin| &layout.entries[origin]));
        }
        // Readers search backwards for the end record, and could stop at a false one in the comment.
        let comment_misleads = layout.comment.len() >= u16::MAX.into()
            || memchr::memmem::find(&layout.comment, records::END_SIGNATURE).is_some();
        Ok(Self {
            entries: out.into_blob()?,
            central_directory: central_records.concat().into(),
            count: entries.len() as u64,
            comment: if comment_misleads { Vec::new() } else { layout.comment.clone() },
        })
    }

    pub fn directory(&self, signing_block_len: u64) -> Directory {
        Directory {
            count: self.count,
            size: self.central_directory.len(),
            offset: self.entries.len() + signing_block_len,
        }
    }

    pub fn end_records(&self, signing_block_len: u64) -> Blob {
        self.directory(signing_block_len).end_records(&self.comment).into()
    }

    /// Without a signing block.
    pub fn len(&self) -> u64 {
        self.entries.len() + self.central_directory.len() + self.end_records(0).len()
    }

    pub fn join(self, signing_block: Vec<u8>) -> Blob {
        let end_records = self.end_records(signing_block.len() as u64);
        Blob::concat(vec![self.entries, signing_block.into(), self.central_directory, end_records])
    }
}

/// Writes an entry, and returns its record for the central directory.
fn write_entry(out: &mut Skeleton, entry: &Planned, old: Option<&EntryLayout>) -> Vec<u8> {
    let (name, data, offset) = (lossless::to_bytes(&entry.name), &entry.data.bytes, out.offset());
    let mut sizes = Sizes { crc32: entry.crc32, compressed: data.len(), uncompressed: entry.content.len() };
    // Some zip readers refuse a deflate stream of zero bytes, so such an entry is written as stored.
    let stored = entry.stored || data.is_empty();
    let is_large = sizes.compressed.max(sizes.uncompressed) >= IN_ZIP64;
    let descriptor = match old {
        Some(old) if old.stored == stored && !is_large => old.descriptor,
        _ => Descriptor::Absent,
    };
    let mut header = header_for(&name, stored, descriptor, old);
    let mut local_extra = old.map_or_else(Vec::new, |old| harmless(&old.local_extra));

    // The values that are too large for their 32-bit fields, and go into a zip64 extra field.
    let mut wide = Vec::new();
    if is_large {
        wide.extend([sizes.uncompressed, sizes.compressed]);
        (sizes.uncompressed, sizes.compressed) = (IN_ZIP64, IN_ZIP64);
        local_extra = with_zip64(&wide, &local_extra);
    }
    if offset >= IN_ZIP64 {
        wide.push(offset);
    }
    if !wide.is_empty() {
        header.extra = with_zip64(&wide, &header.extra);
        header.version_needed = records::ZIP64_VERSION;
    }
    if stored {
        let alignment = if entry.name.ends_with(".so") { LIBRARY_ALIGNMENT } else { STORED_ALIGNMENT };
        align(&mut local_extra, offset + records::LOCAL_SIZE + name.len() as u64, alignment);
    }
    descriptor.write_entry(out, &header, &name, &local_extra, sizes, data);
    let mut central_record = Vec::new();
    header.write_central(&mut central_record, &name, sizes, offset);
    central_record
}

fn header_for(name: &[u8], stored: bool, descriptor: Descriptor, old: Option<&EntryLayout>) -> Header {
    let is_utf8 = str::from_utf8(name).is_ok();
    let mut header = old.map_or_else(
        || Header {
            version_made_by: DEFLATE_VERSION,
            version_needed: DEFLATE_VERSION,
            flags: UTF8_FLAG,
            date: FIXED_DATE,
            ..Header::default()
        },
        |old| old.header.clone(),
    );
    header.method = if stored { STORED } else { DEFLATED };
    header.version_needed = header.version_needed.min(DEFLATE_VERSION);
    header.flags &= DEFLATE_OPTION_FLAGS | if is_utf8 { UTF8_FLAG } else { 0 };
    if descriptor != Descriptor::Absent {
        header.flags |= DESCRIPTOR_FLAG;
    }
    header.extra = harmless(&header.extra);
    header.comment.truncate(u16::MAX.into());
    header
}

/// The well-formed fields of `extra` whose ids pass a test.
fn fields_where(extra: &[u8], is_wanted: impl Fn(u16) -> bool) -> Vec<u8> {
    let mut kept = Vec::new();
    for (id, data) in records::extra_fields(extra).filter(|(id, _)| is_wanted(*id)) {
        records::write_extra_field(&mut kept, id, data);
    }
    kept
}

/// `extra` without the fields that could change or spoil how the entry reads.
fn harmless(extra: &[u8]) -> Vec<u8> {
    if extra.is_empty() || extra.len() > MAX_KEPT_EXTRA {
        return Vec::new();
    }
    let kept = fields_where(extra, |id| !OVERRIDING_EXTRAS.contains(&id));
    // zipalign's padding can end in one to three zeros, too few to parse as a field. They are harmless, and stay.
    let is_only_padded = extra.strip_prefix(kept.as_slice()).is_some_and(|rest| rest.iter().all(|&byte| byte == 0));
    if is_only_padded { extra.to_vec() } else { kept }
}

fn with_zip64(values: &[u64], extra: &[u8]) -> Vec<u8> {
    let data: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut fields = Vec::new();
    records::write_extra_field(&mut fields, ZIP64_EXTRA, &data);
    fields.extend(extra);
    fields
}

/// Replaces the padding in an extra field that begins at `offset`, unless the data after it is aligned already.
fn align(extra: &mut Vec<u8>, offset: u64, alignment: u16) {
    let shortfall = |len: usize| {
        let end = offset + len as u64;
        (end.next_multiple_of(alignment.into()) - end) as usize
    };
    if shortfall(extra.len()) == 0 {
        return;
    }
    *extra = fields_where(extra, |id| id != ALIGNMENT_EXTRA && id != PADDING_EXTRA);
    let mut data = alignment.to_le_bytes().to_vec();
    data.resize(data.len() + shortfall(extra.len() + 4 + data.len()), 0);
    records::write_extra_field(extra, ALIGNMENT_EXTRA, &data);
}
