//! `.arscribe/encoding/files` and `.arscribe/cache/index`.

use minicbor::bytes::{ByteArray, ByteVec};
use minicbor::{Decode, Encode};

use super::baseline::Baseline;
use super::pool::{PoolForm, PoolOrder, Residue};
use crate::binary::Flaws;
use crate::binary::chunk::UnknownChunk;
use crate::binary::xml::layout;
use crate::project::record::{self, FilesRecord, XmlRecord, converted};
use crate::project::{cache, identity};

#[derive(Encode, Decode)]
pub struct Files {
    #[n(0)]
    xml: Vec<XmlFile>,
    #[n(1)]
    nine_patches: Vec<u64>,
    #[n(2)]
    baseline: Option<Baseline>,
    #[n(3)]
    original: Option<FileHashes>,
}

impl From<&FilesRecord> for Files {
    fn from(it: &FilesRecord) -> Self {
        Self {
            xml: converted(&it.xml),
            nine_patches: it.nine_patches.clone(),
            baseline: it.baseline.as_ref().map(Into::into),
            original: it.original.as_ref().map(Into::into),
        }
    }
}

impl From<Files> for FilesRecord {
    fn from(it: Files) -> Self {
        Self {
            xml: converted(it.xml),
            nine_patches: it.nine_patches,
            baseline: it.baseline.map(Into::into),
            original: it.original.map(Into::into),
        }
    }
}

#[derive(Encode, Decode)]
struct FileHashes {
    #[n(0)]
    sha256: ByteArray<32>,
    /// Big-endian.
    #[n(1)]
    xxh3: ByteArray<16>,
}

impl From<&identity::FileHashes> for FileHashes {
    fn from(it: &identity::FileHashes) -> Self {
        Self { sha256: it.sha256.into(), xxh3: it.xxh3.to_be_bytes().into() }
    }
}

impl From<FileHashes> for identity::FileHashes {
    fn from(it: FileHashes) -> Self {
        Self { sha256: it.sha256.into(), xxh3: u128::from_be_bytes(it.xxh3.into()) }
    }
}

#[derive(Encode, Decode)]
struct XmlFile {
    #[n(0)]
    key: FileKey,
    #[n(1)]
    layout: XmlLayout,
}

impl From<&XmlRecord> for XmlFile {
    fn from(it: &XmlRecord) -> Self {
        Self { key: (&it.key).into(), layout: (&it.layout).into() }
    }
}

impl From<XmlFile> for XmlRecord {
    fn from(it: XmlFile) -> Self {
        Self { key: it.key.into(), layout: it.layout.into() }
    }
}

#[derive(Encode, Decode)]
struct FileKey {
    #[n(0)]
    is_relocated: bool,
    #[n(1)]
    name: String,
}

impl From<&record::FileKey> for FileKey {
    fn from(it: &record::FileKey) -> Self {
        Self { is_relocated: it.is_relocated, name: it.name.clone() }
    }
}

impl From<FileKey> for record::FileKey {
    fn from(it: FileKey) -> Self {
        Self { is_relocated: it.is_relocated, name: it.name }
    }
}

#[derive(Encode, Decode)]
struct XmlLayout {
    #[n(0)]
    form: PoolForm,
    #[n(1)]
    order: PoolOrder,
    #[n(2)]
    has_empty_map: bool,
    #[n(3)]
    indexes_android_id: bool,
    #[n(4)]
    sizes_text_value: bool,
    #[n(5)]
    ends_repeat_line: bool,
    #[n(6)]
    shape: ByteVec,
    #[n(7)]
    lines: Vec<i32>,
    #[n(8)]
    namespace_lines: Vec<NamespaceLine>,
    #[n(9)]
    unknown: Vec<PlacedChunk>,
    #[n(10)]
    residue: Option<Residue>,
}

impl From<&layout::XmlLayout> for XmlLayout {
    fn from(it: &layout::XmlLayout) -> Self {
        Self {
            form: (&it.form).into(),
            order: (&it.order).into(),
            has_empty_map: it.has_empty_map,
            indexes_android_id: it.indexes_android_id,
            sizes_text_value: it.sizes_text_value,
            ends_repeat_line: it.ends_repeat_line,
            shape: it.shape.clone().into(),
            lines: it.lines.clone(),
            namespace_lines: converted(&it.namespace_lines),
            unknown: converted(&it.unknown),
            residue: it.residue.as_ref().map(Into::into),
        }
    }
}

impl From<XmlLayout> for layout::XmlLayout {
    fn from(it: XmlLayout) -> Self {
        Self {
            form: it.form.into(),
            order: it.order.into(),
            has_empty_map: it.has_empty_map,
            indexes_android_id: it.indexes_android_id,
            sizes_text_value: it.sizes_text_value,
            ends_repeat_line: it.ends_repeat_line,
            shape: it.shape.into(),
            lines: it.lines,
            namespace_lines: converted(it.namespace_lines),
            unknown: converted(it.unknown),
            residue: it.residue.map(Into::into),
            flaws: Flaws::default(),
        }
    }
}

#[derive(Encode, Decode)]
struct NamespaceLine {
    #[n(0)]
    number: u32,
    #[n(1)]
    line: u32,
}

impl From<&layout::NamespaceLine> for NamespaceLine {
    fn from(it: &layout::NamespaceLine) -> Self {
        Self { number: it.number, line: it.line }
    }
}

impl From<NamespaceLine> for layout::NamespaceLine {
    fn from(it: NamespaceLine) -> Self {
        Self { number: it.number, line: it.line }
    }
}

#[derive(Encode, Decode)]
struct PlacedChunk {
    #[n(0)]
    before_node: u32,
    #[n(1)]
    chunk: ByteVec,
}

impl From<&layout::PlacedChunk> for PlacedChunk {
    fn from(it: &layout::PlacedChunk) -> Self {
        Self { before_node: it.before_node, chunk: it.chunk.0.clone().into() }
    }
}

impl From<PlacedChunk> for layout::PlacedChunk {
    fn from(it: PlacedChunk) -> Self {
        Self { before_node: it.before_node, chunk: UnknownChunk(it.chunk.into()) }
    }
}

#[derive(Encode, Decode)]
pub struct CacheIndex {
    #[n(0)]
    files: Vec<CachedFile>,
    #[n(1)]
    data_hash: Option<u64>,
}

impl From<&cache::Index> for CacheIndex {
    fn from(it: &cache::Index) -> Self {
        Self { files: converted(&it.files), data_hash: it.data_hash }
    }
}

impl From<CacheIndex> for cache::Index {
    fn from(it: CacheIndex) -> Self {
        Self { files: converted(it.files), data_hash: it.data_hash }
    }
}

#[derive(Encode, Decode)]
struct CachedFile {
    #[n(0)]
    key: FileKey,
    #[n(1)]
    stream_length: u64,
    #[n(2)]
    nine_patch: Option<CachedNinePatch>,
}

impl From<&cache::IndexedFile> for CachedFile {
    fn from(it: &cache::IndexedFile) -> Self {
        Self {
            key: (&it.key).into(),
            stream_length: it.stream_length,
            nine_patch: it.nine_patch.as_ref().map(Into::into),
        }
    }
}

impl From<CachedFile> for cache::IndexedFile {
    fn from(it: CachedFile) -> Self {
        Self { key: it.key.into(), stream_length: it.stream_length, nine_patch: it.nine_patch.map(Into::into) }
    }
}

#[derive(Encode, Decode)]
struct CachedNinePatch {
    #[n(0)]
    length: u64,
    #[n(1)]
    hash: u64,
}

impl From<&cache::IndexedNinePatch> for CachedNinePatch {
    fn from(it: &cache::IndexedNinePatch) -> Self {
        Self { length: it.length, hash: it.hash }
    }
}

impl From<CachedNinePatch> for cache::IndexedNinePatch {
    fn from(it: CachedNinePatch) -> Self {
        Self { length: it.length, hash: it.hash }
    }
}
