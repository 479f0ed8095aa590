//! Chunks, and the one checked cursor that every reader uses.

use std::fmt;

use super::Flaws;
use crate::error::{Result, bail, error};
use crate::{Limits, lossless};

/// An index or offset that points at nothing.
pub const NO_INDEX: u32 = u32::MAX;

/// The `type` field of `ResChunk_header`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ChunkType(pub u16);

macro_rules! chunk_types {
    ($($constant:ident = $bits:literal, $name:literal;)*) => {
        impl ChunkType {
            $(pub const $constant: Self = Self($bits);)*

            fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($bits => Some($name),)*
                    _ => None,
                }
            }
        }
    };
}

chunk_types! {
    STRING_POOL = 0x0001, "string pool";
    TABLE = 0x0002, "table";
    XML = 0x0003, "xml";
    START_NAMESPACE = 0x0100, "start namespace";
    END_NAMESPACE = 0x0101, "end namespace";
    START_ELEMENT = 0x0102, "start element";
    END_ELEMENT = 0x0103, "end element";
    TEXT = 0x0104, "text";
    RESOURCE_MAP = 0x0180, "resource map";
    PACKAGE = 0x0200, "package";
    TYPE = 0x0201, "type";
    TYPE_SPEC = 0x0202, "type spec";
    LIBRARY = 0x0203, "library";
    OVERLAYABLE = 0x0204, "overlayable";
    OVERLAYABLE_POLICY = 0x0205, "overlayable policy";
    STAGED_ALIAS = 0x0206, "staged alias";
    FLAGGED = 0x0207, "flagged";
    FLAG_LIST = 0x0208, "flag list";
}

impl fmt::Display for ChunkType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "unknown ({:#06x})", self.0),
        }
    }
}

/// A little-endian cursor whose failures name the field and its offset in the file.
#[derive(Debug, Clone, Copy)]
pub struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self { rest: file, offset: 0 }
    }

    /// From the start of the file.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// A copy, for reading ahead without moving on.
    #[inline]
    pub fn peek(&self) -> Self {
        *self
    }

    #[inline]
    pub fn bytes(&mut self, length: usize, field: &str) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.rest.split_at_checked(length) else { return Err(self.cut_short(length, field)) };
        *self = Self { rest, offset: self.offset + length };
        Ok(taken)
    }

    #[cold]
    fn cut_short(&self, length: usize, field: &str) -> crate::Error {
        error!(
            Malformed,
            "{field} at offset {:#x} is cut short: it needs {length} bytes, and {} are left",
            self.offset,
            self.rest.len()
        )
    }

    #[inline]
    pub fn array<const N: usize>(&mut self, field: &str) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(N, field)?);
        Ok(array)
    }

    pub fn u8(&mut self, field: &str) -> Result<u8> {
        self.array(field).map(u8::from_le_bytes)
    }

    #[inline]
    pub fn u16(&mut self, field: &str) -> Result<u16> {
        self.array(field).map(u16::from_le_bytes)
    }

    #[inline]
    pub fn u32(&mut self, field: &str) -> Result<u32> {
        self.array(field).map(u32::from_le_bytes)
    }

    /// `count` items of `N` bytes. They are known to be there before anything is sized by `count`.
    pub fn items<const N: usize>(&mut self, count: u32, field: &str) -> Result<&'a [[u8; N]]> {
        Ok(self.bytes((count as usize).saturating_mul(N), field)?.as_chunks().0)
    }

    pub fn u32s(&mut self, count: u32, field: &str) -> Result<impl ExactSizeIterator<Item = u32> + Clone + use<'a>> {
        Ok(self.items(count, field)?.iter().map(|bytes| u32::from_le_bytes(*bytes)))
    }

    /// A name in a fixed field of `units` UTF-16 units, ended by a zero if it is shorter.
    pub fn fixed_utf16(&mut self, units: u32, field: &str) -> Result<String> {
        let units = self.items(units, field)?.iter().map(|bytes| u16::from_le_bytes(*bytes));
        let mut name = String::new();
        lossless::push_utf16(&mut name, units.take_while(|&unit| unit != 0));
        Ok(name)
    }

    /// A cursor `distance` bytes further on.
    #[inline]
    pub fn ahead(mut self, distance: usize, field: &str) -> Result<Self> {
        if distance > self.rest.len() {
            bail!(
                Malformed,
                "{field} points to offset {:#x}, past the end of its chunk",
                self.offset.saturating_add(distance)
            );
        }
        self.bytes(distance, field)?;
        Ok(self)
    }

    /// The next chunk, or `None` at the end.
    pub fn chunk(&mut self) -> Result<Option<Chunk<'a>>> {
        // Android stops quietly at a remainder too short for a header.
        if self.rest.len() < Chunk::MIN_SIZE {
            return Ok(None);
        }
        let (offset, mut header) = (self.offset, *self);
        let kind = ChunkType(header.u16("type")?);
        let (header_size, size) = (usize::from(header.u16("headerSize")?), header.u32("size")? as usize);
        if header_size < Chunk::MIN_SIZE || header_size > size {
            if self.rest.iter().all(|&byte| byte == 0) {
                return Ok(None);
            }
            bail!(
                Malformed,
                "{kind} chunk at offset {offset:#x} has a header of {header_size} bytes and a size of {size}"
            );
        }
        if size > self.rest.len() {
            bail!(
                Malformed,
                "{kind} chunk at offset {offset:#x} is truncated: its size is {size}, and {} bytes are left",
                self.rest.len()
            );
        }
        Ok(Some(Chunk { kind, offset, header_size, bytes: self.bytes(size, "chunk")? }))
    }
}

/// A chunk whose sizes have been checked against its parent.
#[derive(Debug, Clone, Copy)]
pub struct Chunk<'a> {
    pub kind: ChunkType,
    /// From the start of the file.
    pub offset: usize,
    pub header_size: usize,
    /// The whole chunk, header included.
    pub bytes: &'a [u8],
}

impl<'a> Chunk<'a> {
    pub const MIN_SIZE: usize = 8;

    /// From the chunk's first byte, which is what offsets inside it count from.
    pub fn whole(&self) -> Reader<'a> {
        Reader { rest: self.bytes, offset: self.offset }
    }

    /// The header's own fields, after the three that every chunk has.
    pub fn header(&self) -> Reader<'a> {
        Reader { rest: &self.bytes[Self::MIN_SIZE..self.header_size], offset: self.offset + Self::MIN_SIZE }
    }

    pub fn body(&self) -> Reader<'a> {
        Reader { rest: &self.bytes[self.header_size..], offset: self.offset + self.header_size }
    }

    /// The chunks inside a chunk of a table.
    ///
    /// Android stops quietly at one that is larger than what is left. So does this if that is junk, but one of a known
    /// type is an error: the file has lost part of its resources.
    pub fn children(&self, budget: &mut Budget, flaws: &mut Flaws) -> Result<Vec<Self>> {
        let (mut body, mut children) = (self.body(), Vec::new());
        loop {
            if let Ok([a, b, _, _, size @ ..]) = body.peek().array::<8>("a chunk's header")
                && ChunkType(u16::from_le_bytes([a, b])).name().is_none()
                && u32::from_le_bytes(size) as usize > body.rest.len()
            {
                flaws.note(format_args!("the {} bytes at offset {:#x} are no chunk", body.rest.len(), body.offset));
                return Ok(children);
            }
            let Some(child) = body.chunk()? else { return Ok(children) };
            budget.spend(Budget::NODE)?;
            children.push(child);
        }
    }
}

impl fmt::Display for Chunk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} chunk at offset {:#x}", self.kind, self.offset)
    }
}

/// A chunk of a type that Android skips, kept as it is.
#[derive(Debug, Clone, PartialEq)]
pub struct UnknownChunk(pub Vec<u8>);

impl UnknownChunk {
    pub fn keep(chunk: &Chunk) -> Option<Self> {
        if chunk.kind.name().is_none() { Some(Self(chunk.bytes.to_vec())) } else { None }
    }

    pub fn header_size(&self) -> usize {
        Reader::new(&self.0).chunk().ok().flatten().map_or(0, |chunk| chunk.header_size)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        // Checked again, so that a layout record cannot smuggle in a chunk that means something, or that Android refuses.
        if let Ok(Some(chunk)) = Reader::new(&self.0).chunk()
            && chunk.kind.name().is_none()
            && chunk.header_size.is_multiple_of(4)
        {
            out.extend_from_slice(chunk.bytes);
            out.pad_to_word();
            let padded = chunk.bytes.len().next_multiple_of(4);
            let start = out.len() - padded;
            out.set_u32(start + 4, padded as u32);
        }
    }
}

/// Little-endian output. Every chunk starts on a multiple of four bytes.
pub trait Put {
    fn put_u16(&mut self, value: u16);
    fn put_u32(&mut self, value: u32);
    fn set_u32(&mut self, at: usize, value: u32);
    fn put_fixed_utf16(&mut self, name: &str, units: usize, field: &str) -> Result<()>;
    fn pad_to_word(&mut self);
}

impl Put for Vec<u8> {
    #[inline]
    fn put_u16(&mut self, value: u16) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn put_u32(&mut self, value: u32) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn set_u32(&mut self, at: usize, value: u32) {
        self[at..at + 4].copy_from_slice(&value.to_le_bytes());
    }

    fn put_fixed_utf16(&mut self, name: &str, units: usize, field: &str) -> Result<()> {
        if lossless::utf16_length(name) > units || name.contains('\0') {
            bail!(Unsupported, "the {field} `{name}` does not fit: it may have {units} characters, and no NUL");
        }
        lossless::to_utf16(name).chain(std::iter::repeat(0)).take(units).for_each(|unit| self.put_u16(unit));
        Ok(())
    }

    fn pad_to_word(&mut self) {
        self.resize(self.len().next_multiple_of(4), 0);
    }
}

/// A chunk being written, whose sizes are filled in as they become known.
#[must_use = "the size is written by `finish`"]
pub struct OpenChunk {
    pub start: usize,
}

impl OpenChunk {
    pub fn begin(out: &mut Vec<u8>, kind: ChunkType) -> Self {
        let start = out.len();
        out.put_u16(kind.0);
        out.put_u16(Chunk::MIN_SIZE as u16);
        out.put_u32(0);
        Self { start }
    }

    /// How much of the chunk has been written.
    pub fn length(&self, out: &[u8]) -> u32 {
        (out.len() - self.start) as u32
    }

    pub fn end_header(&self, out: &mut [u8]) {
        let size = self.length(out) as u16;
        out[self.start + 2..self.start + 4].copy_from_slice(&size.to_le_bytes());
    }

    /// Points the field at `field` bytes into the chunk to what is written next.
    pub fn point_here(&self, out: &mut Vec<u8>, field: usize) {
        let offset = self.length(out);
        out.set_u32(self.start + field, offset);
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        out.pad_to_word();
        self.point_here(out, 4);
    }
}

/// How much more a file may expand to. Indices let a small file use one long string a million times.
#[derive(Debug)]
pub struct Budget {
    spent: u64,
    limits: Limits,
}

impl Budget {
    /// What a string, an entry or a bag's item counts for beyond its text: about a line of the decoded XML.
    pub const ITEM: usize = 64;
    /// What a chunk or an attribute counts for.
    pub const NODE: usize = 256;

    pub fn new(limits: &Limits) -> Self {
        Self { spent: 0, limits: *limits }
    }

    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes as u64);
        self.limits.check_resource_size("its values expand to", self.spent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_truncated_chunk_is_named_with_its_offset() {
        let mut reader = Reader::new(&[0, 0, 0, 0, 1, 2, 8, 0, 99, 0, 0, 0]).ahead(4, "start").unwrap();
        let message = reader.chunk().unwrap_err().to_string();
        assert_eq!(message, "type chunk at offset 0x4 is truncated: its size is 99, and 8 bytes are left");
    }

    #[test]
    fn a_huge_count_allocates_nothing() {
        assert!(Reader::new(&[0; 16]).u32s(u32::MAX, "offsets").is_err());
    }

    #[test]
    fn a_record_cannot_pass_off_a_known_chunk_as_unknown() {
        let mut out = Vec::new();
        UnknownChunk(vec![1, 2, 8, 0, 8, 0, 0, 0]).write(&mut out);
        assert!(out.is_empty());
    }
}
