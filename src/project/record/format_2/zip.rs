//! `.arscribe/encoding/zip`.

use minicbor::bytes::ByteVec;
use minicbor::{Decode, Encode};

use crate::apk::{self, layout};
use crate::project::record::converted;

#[derive(Encode, Decode)]
pub struct Zip {
    #[n(0)]
    entries: Vec<Entry>,
    #[n(1)]
    local_order: Vec<usize>,
    #[n(2)]
    gap: ByteVec,
    #[n(3)]
    signing_block: ByteVec,
    #[n(4)]
    end_records: ByteVec,
    #[n(5)]
    comment: ByteVec,
    #[n(6)]
    trailing: ByteVec,
    #[n(7)]
    patches: Vec<Patch>,
    #[n(8)]
    fingerprint: u64,
    #[n(9)]
    unreadable: Vec<UnreadableRecord>,
}

impl From<&layout::ZipLayout> for Zip {
    fn from(it: &layout::ZipLayout) -> Self {
        Self {
            entries: converted(&it.entries),
            local_order: it.local_order.clone(),
            gap: it.gap.clone().into(),
            signing_block: it.signing_block.clone().into(),
            end_records: it.end_records.clone().into(),
            comment: it.comment.clone().into(),
            trailing: it.trailing.clone().into(),
            patches: converted(&it.patches),
            fingerprint: it.fingerprint,
            unreadable: converted(&it.unreadable),
        }
    }
}

impl From<Zip> for layout::ZipLayout {
    fn from(it: Zip) -> Self {
        Self {
            entries: converted(it.entries),
            local_order: it.local_order,
            gap: it.gap.into(),
            signing_block: it.signing_block.into(),
            end_records: it.end_records.into(),
            comment: it.comment.into(),
            trailing: it.trailing.into(),
            patches: converted(it.patches),
            fingerprint: it.fingerprint,
            unreadable: converted(it.unreadable),
        }
    }
}

#[derive(Encode, Decode)]
struct Entry {
    #[n(0)]
    name: String,
    #[n(1)]
    crc32: u32,
    #[n(2)]
    size: u64,
    #[n(3)]
    stored: bool,
    #[n(4)]
    header: Header,
    #[n(5)]
    descriptor: Descriptor,
    #[n(6)]
    local_extra: ByteVec,
    #[n(7)]
    gap: ByteVec,
    #[n(8)]
    directory_stream: ByteVec,
}

impl From<&layout::EntryLayout> for Entry {
    fn from(it: &layout::EntryLayout) -> Self {
        Self {
            name: it.name.clone(),
            crc32: it.crc32,
            size: it.size,
            stored: it.stored,
            header: (&it.header).into(),
            descriptor: (&it.descriptor).into(),
            local_extra: it.local_extra.clone().into(),
            gap: it.gap.clone().into(),
            directory_stream: it.directory_stream.clone().into(),
        }
    }
}

impl From<Entry> for layout::EntryLayout {
    fn from(it: Entry) -> Self {
        Self {
            name: it.name,
            crc32: it.crc32,
            size: it.size,
            stored: it.stored,
            header: it.header.into(),
            descriptor: it.descriptor.into(),
            local_extra: it.local_extra.into(),
            gap: it.gap.into(),
            directory_stream: it.directory_stream.into(),
        }
    }
}

#[derive(Encode, Decode)]
struct Header {
    #[n(0)]
    version_made_by: u16,
    #[n(1)]
    version_needed: u16,
    #[n(2)]
    flags: u16,
    #[n(3)]
    method: u16,
    #[n(4)]
    time: u16,
    #[n(5)]
    date: u16,
    #[n(6)]
    internal_attributes: u16,
    #[n(7)]
    external_attributes: u32,
    #[n(8)]
    extra: ByteVec,
    #[n(9)]
    comment: ByteVec,
}

impl From<&apk::Header> for Header {
    fn from(it: &apk::Header) -> Self {
        Self {
            version_made_by: it.version_made_by,
            version_needed: it.version_needed,
            flags: it.flags,
            method: it.method,
            time: it.time,
            date: it.date,
            internal_attributes: it.internal_attributes,
            external_attributes: it.external_attributes,
            extra: it.extra.clone().into(),
            comment: it.comment.clone().into(),
        }
    }
}

impl From<Header> for apk::Header {
    fn from(it: Header) -> Self {
        Self {
            version_made_by: it.version_made_by,
            version_needed: it.version_needed,
            flags: it.flags,
            method: it.method,
            time: it.time,
            date: it.date,
            internal_attributes: it.internal_attributes,
            external_attributes: it.external_attributes,
            extra: it.extra.into(),
            comment: it.comment.into(),
        }
    }
}

#[derive(Encode, Decode)]
#[cbor(index_only)]
enum Descriptor {
    #[n(0)]
    Absent,
    #[n(1)]
    Repeats,
    #[n(2)]
    Replaces,
}

impl From<&layout::Descriptor> for Descriptor {
    fn from(it: &layout::Descriptor) -> Self {
        match it {
            layout::Descriptor::Absent => Self::Absent,
            layout::Descriptor::Repeats => Self::Repeats,
            layout::Descriptor::Replaces => Self::Replaces,
        }
    }
}

impl From<Descriptor> for layout::Descriptor {
    fn from(it: Descriptor) -> Self {
        match it {
            Descriptor::Absent => Self::Absent,
            Descriptor::Repeats => Self::Repeats,
            Descriptor::Replaces => Self::Replaces,
        }
    }
}

#[derive(Encode, Decode)]
struct Patch {
    #[n(0)]
    distance: usize,
    #[n(1)]
    byte: u8,
}

impl From<&layout::Patch> for Patch {
    fn from(it: &layout::Patch) -> Self {
        Self { distance: it.distance, byte: it.byte }
    }
}

impl From<Patch> for layout::Patch {
    fn from(it: Patch) -> Self {
        Self { distance: it.distance, byte: it.byte }
    }
}

#[derive(Encode, Decode)]
struct UnreadableRecord {
    #[n(0)]
    position: usize,
    #[n(1)]
    bytes: ByteVec,
}

impl From<&layout::UnreadableRecord> for UnreadableRecord {
    fn from(it: &layout::UnreadableRecord) -> Self {
        Self { position: it.position, bytes: it.bytes.clone().into() }
    }
}

impl From<UnreadableRecord> for layout::UnreadableRecord {
    fn from(it: UnreadableRecord) -> Self {
        Self { position: it.position, bytes: it.bytes.into() }
    }
}
