//! The zip format's records, read and written side by side. Names follow PKWARE's APPNOTE.

use super::blob::Blob;
use super::read_ahead::ReadAhead;
use crate::error::{Result, bail, error};

pub const LOCAL_SIGNATURE: &[u8] = b"PK\x03\x04";
const CENTRAL_SIGNATURE: &[u8] = b"PK\x01\x02";
pub const END_SIGNATURE: &[u8] = b"PK\x05\x06";
pub const DESCRIPTOR_SIGNATURE: &[u8] = b"PK\x07\x08";
const ZIP64_END_SIGNATURE: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR_SIGNATURE: &[u8] = b"PK\x06\x07";
pub const SIGNING_BLOCK_MAGIC: &[u8] = b"APK Sig Block 42";

pub const LOCAL_SIZE: u64 = 30;
pub const END_SIZE: u64 = 22;
const ZIP64_END_SIZE: u64 = 56;
const ZIP64_LOCATOR_SIZE: u64 = 20;

pub const STORED: u16 = 0;
pub const DEFLATED: u16 = 8;
pub const ZIP64_VERSION: u16 = 45;
pub const ZIP64_EXTRA: u16 = 0x0001;
/// In a 32-bit field, says that the value is in a zip64 record.
pub const IN_ZIP64: u64 = u32::MAX as u64;

/// Little-endian fields, taken from the front of a record.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| error!(Malformed, "the record is cut short"))
    }

    fn number(&mut self, len: usize) -> Result<u64> {
        Ok(self.bytes(len)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn u16(&mut self) -> Result<u16> {
        Ok(self.number(2)? as u16)
    }

    fn u32(&mut self) -> Result<u32> {
        Ok(self.number(4)? as u32)
    }

    fn signature(&mut self, expected: &[u8]) -> Result<()> {
        if self.bytes(expected.len())? != expected {
            bail!(Malformed, "the record's signature is missing");
        }
        Ok(())
    }
}

/// Appends each value in that many bytes, or all ones if it is too large for them.
fn put(out: &mut Vec<u8>, width: usize, values: &[u64]) {
    for value in values {
        out.extend_from_slice(&(*value).min(u64::MAX >> (64 - 8 * width)).to_le_bytes()[..width]);
    }
}

/// What a central directory record says about an entry, apart from its name, content and place.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Header {
    pub version_made_by: u16,
    pub version_needed: u16,
    pub flags: u16,
    pub method: u16,
    pub time: u16,
    pub date: u16,
    pub internal_attributes: u16,
    pub external_attributes: u32,
    pub extra: Vec<u8>,
    pub comment: Vec<u8>,
}

/// The three fields that describe an entry's content, wherever they appear.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sizes {
    pub crc32: u32,
    pub compressed: u64,
    pub uncompressed: u64,
}

impl Sizes {
    fn write(self, out: &mut Vec<u8>) {
        put(out, 4, &[self.crc32.into(), self.compressed, self.uncompressed]);
    }

    pub fn write_descriptor(self, out: &mut Vec<u8>) {
        out.extend(DESCRIPTOR_SIGNATURE);
        self.write(out);
    }
}

impl Header {
    fn write_shared(&self, out: &mut Vec<u8>, sizes: Sizes) {
        put(out, 2, &[self.version_needed, self.flags, self.method, self.time, self.date].map(u64::from));
        sizes.write(out);
    }

    pub fn write_local(&self, out: &mut Vec<u8>, name: &[u8], sizes: Sizes, extra: &[u8]) {
        out.extend(LOCAL_SIGNATURE);
        self.write_shared(out, sizes);
        put(out, 2, &[name.len() as u64, extra.len() as u64]);
        out.extend(name);
        out.extend(extra);
    }

    pub fn write_central(&self, out: &mut Vec<u8>, name: &[u8], sizes: Sizes, local_offset: u64) {
        out.extend(CENTRAL_SIGNATURE);
        put(out, 2, &[self.version_made_by.into()]);
        self.write_shared(out, sizes);
        let disk = 0;
        put(out, 2, &[name.len(), self.extra.len(), self.comment.len(), disk].map(|field| field as u64));
        put(out, 2, &[self.internal_attributes.into()]);
        put(out, 4, &[self.external_attributes.into(), local_offset]);
        out.extend(name);
        out.extend(&self.extra);
        out.extend(&self.comment);
    }
}

pub struct CentralRecord<'a> {
    pub name: &'a [u8],
    pub header: Header,
    pub sizes: Sizes,
    pub local_offset: u64,
}

impl<'a> CentralRecord<'a> {
    /// Takes one record from the front of `directory`.
    pub fn read(directory: &mut &'a [u8]) -> Result<Self> {
        let mut fields = Cursor(directory);
        fields.signature(CENTRAL_SIGNATURE)?;
        let mut header = Header {
            version_made_by: fields.u16()?,
            version_needed: fields.u16()?,
            flags: fields.u16()?,
            method: fields.u16()?,
            time: fields.u16()?,
            date: fields.u16()?,
            ..Header::default()
        };
        let mut sizes = Sizes { crc32: fields.u32()?, compressed: fields.number(4)?, uncompressed: fields.number(4)? };
        let (name_len, extra_len, comment_len, _disk) = (fields.u16()?, fields.u16()?, fields.u16()?, fields.u16()?);
        header.internal_attributes = fields.u16()?;
        header.external_attributes = fields.u32()?;
        let mut local_offset = fields.number(4)?;
        let name = fields.bytes(name_len.into())?;
        header.extra = fields.bytes(extra_len.into())?.to_vec();
        header.comment = fields.bytes(comment_len.into())?.to_vec();
        *directory = fields.0;

        if let Some((_, wide)) = extra_fields(&header.extra).find(|(id, _)| *id == ZIP64_EXTRA) {
            let fields = [&mut sizes.uncompressed, &mut sizes.compressed, &mut local_offset];
            // Go writes all three values when any is needed, and Android reads that.
            let has_all = matches!(wide.len(), 24 | 28) && fields.iter().any(|field| **field == IN_ZIP64);
            let mut wide = Cursor(wide);
            for field in fields {
                if *field == IN_ZIP64 || has_all {
                    *field = wide.number(8)?;
                }
            }
        }
        Ok(Self { name, header, sizes, local_offset })
    }
}

/// Where the data begins, of the entry whose local header is at `offset`. Android takes little else from that header.
pub fn find_data(file: &mut ReadAhead, offset: u64, name: &[u8]) -> Result<u64> {
    let name_end = offset.saturating_add(LOCAL_SIZE + name.len() as u64);
    let mut fields = Cursor(file.read_range(offset..name_end)?);
    fields.signature(LOCAL_SIGNATURE)?;
    fields.bytes(22)?;
    let (name_len, extra_len) = (fields.u16()?, fields.number(2)?);
    if usize::from(name_len) != name.len() || fields.0 != name {
        bail!(Malformed, "the name is not the one in the central directory");
    }
    Ok(name_end + extra_len)
}

/// The id and data of each extra field, up to the first that is malformed.
pub fn extra_fields(extra: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut rest = extra;
    std::iter::from_fn(move || {
        let (&[id_low, id_high, len_low, len_high], after) = rest.split_first_chunk()?;
        let data;
        (data, rest) = after.split_at_checked(u16::from_le_bytes([len_low, len_high]).into())?;
        Some((u16::from_le_bytes([id_low, id_high]), data))
    })
}

pub fn write_extra_field(out: &mut Vec<u8>, id: u16, data: &[u8]) {
    put(out, 2, &[id.into(), data.len() as u64]);
    out.extend(data);
}

/// Where the central directory is, according to the records that end the file.
#[derive(Debug, Clone, Copy)]
pub struct Directory {
    pub count: u64,
    pub size: u64,
    pub offset: u64,
}

impl Directory {
    /// Returns the offset of the end record too. Like Android, takes the last signature that has room for one.
    pub fn find(file: &Blob) -> Result<(Self, u64)> {
        for comment_len in [0, u64::from(u16::MAX)] {
            let start = file.len().saturating_sub(END_SIZE + comment_len);
            let tail = file.read_range(start..file.len())?;
            if let Some(at) = tail.windows(END_SIZE as usize).rposition(|record| record.starts_with(END_SIGNATURE)) {
                let end_offset = start + at as u64;
                return Ok((Self::read(file, &tail[at..], end_offset)?, end_offset));
            }
        }
        if file.read_range(0..4).is_ok_and(|start| start == LOCAL_SIGNATURE) {
            bail!(Malformed, "the zip archive is cut short: it has no end of central directory record");
        }
        bail!(Malformed, "not a zip archive")
    }

    fn read(file: &Blob, record: &[u8], end_offset: u64) -> Result<Self> {
        let mut fields = Cursor(record);
        fields.bytes(10)?;
        let mut directory = Self { count: fields.number(2)?, size: fields.number(4)?, offset: fields.number(4)? };
        if directory.needs_zip64() {
            let locator = file.read_range(end_offset.saturating_sub(ZIP64_LOCATOR_SIZE)..end_offset)?;
            if locator.starts_with(ZIP64_LOCATOR_SIGNATURE) {
                directory = Self::read_zip64(file, &locator).map_err(|error| error.within("zip64 end record"))?;
            }
        }
        let Self { size, offset, .. } = directory;
        if offset.saturating_add(size) > end_offset {
            bail!(
                Malformed,
                "the central directory ({size} bytes at {offset:#x}) runs past its end record at {end_offset:#x}"
            );
        }
        Ok(directory)
    }

    fn read_zip64(file: &Blob, locator: &[u8]) -> Result<Self> {
        let offset = Cursor(locator.get(8..).unwrap_or_default()).number(8)?;
        let record = file.read_range(offset..offset.saturating_add(ZIP64_END_SIZE))?;
        let mut fields = Cursor(&record);
        fields.signature(ZIP64_END_SIGNATURE)?;
        fields.bytes(28)?;
        Ok(Self { count: fields.number(8)?, size: fields.number(8)?, offset: fields.number(8)? })
    }

    pub fn needs_zip64(self) -> bool {
        self.count >= u16::MAX.into() || self.size >= IN_ZIP64 || self.offset >= IN_ZIP64
    }

    /// The records that follow the central directory.
    pub fn end_records(self, comment: &[u8]) -> Vec<u8> {
        let Self { count, size, offset } = self;
        let mut out = Vec::new();
        if self.needs_zip64() {
            out.extend(ZIP64_END_SIGNATURE);
            put(&mut out, 8, &[ZIP64_END_SIZE - 12]);
            put(&mut out, 2, &[ZIP64_VERSION.into(); 2]);
            put(&mut out, 4, &[0, 0]);
            put(&mut out, 8, &[count, count, size, offset]);
            out.extend(ZIP64_LOCATOR_SIGNATURE);
            put(&mut out, 4, &[0]);
            put(&mut out, 8, &[offset + size]);
            put(&mut out, 4, &[1]);
        }
        out.extend(END_SIGNATURE);
        put(&mut out, 2, &[0, 0, count, count]);
        put(&mut out, 4, &[size, offset]);
        put(&mut out, 2, &[comment.len() as u64]);
        out.extend(comment);
        out
    }
}

/// The length of the APK Signing Block that ends `bytes`, if one does.
pub fn signing_block_len(bytes: &Blob) -> Option<u64> {
    let end = bytes.len();
    let footer = bytes.read_range(end.checked_sub(24)?..end).ok()?;
    let size = Cursor(footer.strip_suffix(SIGNING_BLOCK_MAGIC)?).number(8).ok()?;
    let start = end.checked_sub(size)?.checked_sub(8)?;
    // The block states its size at both ends.
    if size < 24 || bytes.read_range(start..start + 8).ok()? != size.to_le_bytes() {
        return None;
    }
    Some(size + 8)
}

/// An archive being put together: the bytes of its records, and the places where entries' data goes between them.
#[derive(Default)]
pub struct Skeleton {
    pub bytes: Vec<u8>,
    data: Vec<(usize, Blob)>,
    data_len: u64,
}

impl Skeleton {
    /// The offset in the archive of whatever is added next.
    pub fn offset(&self) -> u64 {
        self.data_len.saturating_add(self.bytes.len() as u64)
    }

    pub fn push_data(&mut self, data: &Blob) {
        self.data_len = self.data_len.saturating_add(data.len());
        self.data.push((self.bytes.len(), data.clone()));
    }

    /// The offset in the archive of each entry's data.
    pub fn data_offsets(&self) -> Vec<u64> {
        let mut before = 0u64;
        let offset = |(at, data): &(usize, Blob)| {
            let offset = before.saturating_add(*at as u64);
            before = before.saturating_add(data.len());
            offset
        };
        self.data.iter().map(offset).collect()
    }

    pub fn into_blob(self) -> Result<Blob> {
        let records = Blob::from(self.bytes);
        let mut parts = Vec::with_capacity(2 * self.data.len() + 1);
        let mut start = 0;
        for (end, data) in self.data {
            parts.extend([records.slice(start..end as u64)?, data]);
            start = end as u64;
        }
        parts.push(records.slice(start..records.len())?);
        Ok(Blob::concat(parts))
    }
}
