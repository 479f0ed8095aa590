//! Flags and sizes exactly as a table stores them, which its model leaves out. Only a raw listing needs them.

use foldhash::HashMap;

use super::spec_chunk::read_spec;
use super::type_chunk::{ENTRY_COMPACT, ENTRY_COMPLEX, ENTRY_PUBLIC, EntryOffset, OffsetTable, TYPE_SPARSE};
use crate::Limits;
use crate::binary::chunk::{Budget, Chunk, ChunkType, Reader};
use crate::binary::pool::{Encoding, Pool};
use crate::error::Result;

/// Goes with the [`Table`](super::Table) that was read from the same bytes.
#[derive(Default)]
pub struct Stored {
    /// Of the value pool.
    pub encoding: Encoding,
    /// For each package, its types by id.
    pub packages: Vec<HashMap<u8, StoredType>>,
}

#[derive(Default)]
pub struct StoredType {
    pub spec_flags: Vec<u32>,
    /// In the order of the type's groups.
    pub groups: Vec<StoredGroup>,
}

pub struct StoredGroup {
    pub flags: u8,
    /// In the order of the group's entries.
    pub entries: Vec<StoredEntry>,
}

impl StoredGroup {
    pub fn is_sparse(&self) -> bool {
        self.flags & TYPE_SPARSE != 0
    }
}

pub struct StoredEntry {
    pub is_public: bool,
    /// The `size` and `res0` of a single value.
    pub value_size: u16,
    pub value_res0: u8,
}

impl Stored {
    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Self> {
        let chunks = Reader::new(bytes).chunk()?.map(|table| children(&table)).transpose()?.unwrap_or_default();
        let pool = chunks.iter().find(|chunk| chunk.kind == ChunkType::STRING_POOL);
        let pool = pool.map(|pool| Pool::read(pool, &mut Budget::new(limits))).transpose()?.unwrap_or_default();
        let packages = chunks.iter().filter(|chunk| chunk.kind == ChunkType::PACKAGE).map(read_package);
        Ok(Self { encoding: pool.form.encoding, packages: packages.collect::<Result<_>>()? })
    }
}

fn children<'a>(parent: &Chunk<'a>) -> Result<Vec<Chunk<'a>>> {
    let mut body = parent.body();
    std::iter::from_fn(|| body.chunk().transpose()).collect()
}

fn read_package(package: &Chunk) -> Result<HashMap<u8, StoredType>> {
    let mut types: HashMap<u8, StoredType> = HashMap::default();
    for child in children(package)? {
        if child.kind == ChunkType::TYPE_SPEC {
            let spec = read_spec(&child)?;
            let kind = types.entry(spec.type_id).or_default();
            if kind.spec_flags.is_empty() {
                kind.spec_flags = spec.flags;
            }
        }
        let chunks = if child.kind == ChunkType::FLAGGED { children(&child)? } else { vec![child] };
        for chunk in chunks.iter().filter(|chunk| chunk.kind == ChunkType::TYPE) {
            types.entry(chunk.header().u8("id")?).or_default().groups.push(read_group(chunk)?);
        }
    }
    Ok(types)
}

fn read_group(chunk: &Chunk) -> Result<StoredGroup> {
    let mut header = chunk.header();
    let [_, flags, _, _] = header.array("id")?;
    let (slots, start) =
        (OffsetTable::read(chunk.body(), header.u32("entryCount")?, flags)?, header.u32("entriesStart")?);
    let read = |&EntryOffset { offset, .. }: &EntryOffset| {
        let entry = chunk.whole().ahead(start as usize, "entriesStart")?.ahead(offset as usize, "an entry's offset")?;
        let mut header = entry;
        let (size, flags) = (header.u16("an entry's size")?, header.u16("an entry's flags")?);
        let mut stored = StoredEntry { is_public: flags & ENTRY_PUBLIC != 0, value_size: 8, value_res0: 0 };
        if flags & (ENTRY_COMPACT | ENTRY_COMPLEX) == 0 {
            let mut value = entry.ahead(size.into(), "an entry's size")?;
            stored.value_size = value.u16("a value's size")?;
            stored.value_res0 = value.u8("res0")?;
        }
        Ok(stored)
    };
    Ok(StoredGroup { flags, entries: slots.present.iter().map(read).collect::<Result<_>>()? })
}
