//! Says what part of an archive an offset is in.

use super::archive::{Archive, Entry};
use super::records::{DESCRIPTOR_SIGNATURE, END_SIZE};
use crate::diagnostic::printable;
use crate::lossless;

/// A field's name and width.
type Field = (&'static str, u64);

/// What local and central headers have in common.
const SHARED_FIELDS: [Field; 10] = [
    ("version needed to extract", 2),
    ("flags", 2),
    ("compression method", 2),
    ("modification time", 2),
    ("modification date", 2),
    ("crc-32", 4),
    ("compressed size", 4),
    ("uncompressed size", 4),
    ("name length", 2),
    ("extra field length", 2),
];
const CENTRAL_FIELDS: [Field; 5] = [
    ("comment length", 2),
    ("disk number", 2),
    ("internal attributes", 2),
    ("external attributes", 4),
    ("local header offset", 4),
];
const END_FIELDS: [Field; 8] = [
    ("signature", 4),
    ("disk number", 2),
    ("central directory's disk", 2),
    ("entries on this disk", 2),
    ("entry count", 2),
    ("central directory size", 4),
    ("central directory offset", 4),
    ("comment length", 2),
];
const DESCRIPTOR_FIELDS: [Field; 4] =
    [("signature", 4), ("crc-32", 4), ("compressed size", 4), ("uncompressed size", 4)];

/// The field that holds `offset`, or `last` if it is beyond them all.
fn field_at(mut offset: u64, fields: &[&[Field]], last: &'static str) -> &'static str {
    for &(name, width) in fields.iter().copied().flatten() {
        let Some(further) = offset.checked_sub(width) else { return name };
        offset = further;
    }
    last
}

/// A place in an archive's own structure.
pub struct ZipPlace {
    /// Such as `local header of res/a.png`. It is safe for a terminal.
    pub part: String,
    /// Such as `crc-32`, if the part has fields.
    pub field: Option<&'static str>,
}

impl ZipPlace {
    fn whole(part: &str) -> Self {
        Self { part: printable(part).into_owned(), field: None }
    }

    fn field(part: &str, field: &'static str) -> Self {
        Self { field: Some(field), ..Self::whole(part) }
    }
}

impl Archive {
    pub fn describe_offset(&self, offset: u64) -> ZipPlace {
        if offset >= self.blob().len() {
            ZipPlace::whole("past the end of the file")
        } else if offset >= self.end_offset + END_SIZE {
            let in_comment = self.comment_range().is_ok_and(|comment| comment.contains(&offset));
            ZipPlace::whole(if in_comment { "archive comment" } else { "bytes after the archive" })
        } else if let Some(within) = offset.checked_sub(self.end_offset) {
            ZipPlace::field("end of central directory record", field_at(within, &[&END_FIELDS], "comment"))
        } else if offset >= self.directory_end {
            ZipPlace::whole("zip64 records or unused bytes after the central directory")
        } else if self.signing_block.contains(&offset) {
            ZipPlace::whole(&format!("APK Signing Block, at byte {:#x}", offset - self.signing_block.start))
        } else if let Some(entry) = self.entries().iter().rfind(|entry| entry.central_offset <= offset) {
            entry.describe_central(offset)
        } else {
            let in_file_order = self.local_order.iter().map(|&index| &self.entries()[index]);
            match in_file_order.take_while(|entry| entry.local_offset <= offset).last() {
                Some(entry) => self.describe_local(entry, offset),
                None => ZipPlace::whole("bytes before the first entry"),
            }
        }
    }

    fn describe_local(&self, entry: &Entry, offset: u64) -> ZipPlace {
        let name = &entry.name;
        if let Some(within) = offset.checked_sub(entry.data_end()) {
            let signature = self.blob().read_range(entry.data_end()..entry.data_end() + 4);
            if within < 16 && signature.is_ok_and(|bytes| bytes == DESCRIPTOR_SIGNATURE) {
                return ZipPlace::field(
                    &format!("data descriptor of {name}"),
                    field_at(within, &[&DESCRIPTOR_FIELDS], ""),
                );
            }
            ZipPlace::whole(&format!("bytes after the data of {name}"))
        } else if let Some(within) = offset.checked_sub(entry.data_offset) {
            let form = if entry.is_stored() { "stored" } else { "compressed" };
            ZipPlace::whole(&format!("{form} data of {name}, at byte {within:#x}"))
        } else {
            let fields: [&[Field]; 3] = [&[("signature", 4)], &SHARED_FIELDS, &[entry.name_field()]];
            ZipPlace::field(&format!("local header of {name}"), field_at(offset - entry.local_offset, &fields, "extra"))
        }
    }
}

impl Entry {
    fn name_field(&self) -> Field {
        ("name", lossless::to_bytes(&self.name).len() as u64)
    }

    fn describe_central(&self, offset: u64) -> ZipPlace {
        let variable = [self.name_field(), ("extra", self.header.extra.len() as u64)];
        let fields: [&[Field]; 4] =
            [&[("signature", 4), ("version made by", 2)], &SHARED_FIELDS, &CENTRAL_FIELDS, &variable];
        let field = field_at(offset - self.central_offset, &fields, "comment");
        ZipPlace::field(&format!("central directory record of {}", self.name), field)
    }
}
