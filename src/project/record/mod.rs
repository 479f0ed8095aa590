//! `.arscribe/encoding/`: how the original was laid out.
//!
//! Each file is a mark that gives its format, then a gzip stream (for its checksum) of one value. The values have types
//! of their own in [`format_1`] and [`format_2`], so the types that the rest of the crate works with are free to change.

mod format_1;
mod format_2;
#[cfg(test)]
mod tests;

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::cache;
use super::digests::Digests;
use super::identity::FileHashes;
use super::paths::RELOCATED;
use super::tree::{Sink, Tree};
use crate::apk::{Blob, ZipLayout};
use crate::binary::TABLE_ENTRY;
use crate::binary::table::collisions::Collision;
use crate::binary::table::{Table, TableLayout};
use crate::binary::xml::XmlLayout;
use crate::error::{Result, bail, error};
use crate::model::checks::Baseline;
use crate::{Diagnostic, Limits};

/// The last byte is the format. The NUL tells git and editors that this is no text.
pub const MARK: &[u8] = b"arsc\0\x02";
pub const FORMAT_1_MARK: &[u8] = b"arsc\0\x01";

/// A file of the record or the cache.
pub trait Stored: Sized {
    const PATH: &str;
    /// It may expand to this share of the limit on a resource's size, since it takes many times as much in memory.
    const SHARE: u64 = 4;

    type Format1: DeserializeOwned + Into<Self>;
    type Format2: minicbor::Encode<()> + for<'b> minicbor::Decode<'b, ()> + for<'a> From<&'a Self> + Into<Self>;

    /// In format 2, before compression.
    fn encode(&self) -> Result<Vec<u8>> {
        minicbor::to_vec(Self::Format2::from(self)).map_err(|cause| error!(Unsupported, "{cause}"))
    }

    /// The reverse of [`Stored::encode`].
    fn decode(encoded: &[u8]) -> Option<Self> {
        let mut decoder = minicbor::Decoder::new(encoded);
        let stored: Self::Format2 = decoder.decode().ok()?;
        if decoder.position() == encoded.len() { Some(stored.into()) } else { None }
    }

    fn decode_format_1(encoded: &[u8]) -> Option<Self> {
        let (stored, rest) = postcard::take_from_bytes::<Self::Format1>(encoded).ok()?;
        if rest.is_empty() { Some(stored.into()) } else { None }
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut encoder = GzEncoder::new(MARK.to_vec(), Compression::new(2));
        encoder.write_all(&self.encode()?)?;
        Ok(encoder.finish()?)
    }

    fn from_bytes(bytes: &[u8], limits: &Limits) -> Result<Self> {
        let Some((mark @ (MARK | FORMAT_1_MARK), stream)) = bytes.split_at_checked(MARK.len()) else {
            bail!(Malformed, "it does not start as it should")
        };
        let mut encoded = Vec::new();
        let most = limits.max_resource_size / Self::SHARE;
        if GzDecoder::new(stream).take(most + 1).read_to_end(&mut encoded)? as u64 > most {
            bail!(Limit(ResourceSize), "it expands to more than {most} bytes");
        }
        let value = if mark == MARK { Self::decode(&encoded) } else { Self::decode_format_1(&encoded) };
        value.ok_or_else(|| error!(Malformed, "its contents make no sense"))
    }

    fn save(&self, sink: &dyn Sink) -> Result<()> {
        sink.put(Self::PATH, self.to_bytes()?.into())
    }

    /// `None` if the file is missing. A damaged one only costs the original's layout, so it is a warning.
    fn load(tree: &Tree, limits: &Limits) -> Result<Option<Self>, Diagnostic> {
        let value = tree
            .read_file(Self::PATH, limits)
            .and_then(|bytes| bytes.map(|bytes| Self::from_bytes(&bytes, limits)).transpose());
        value.map_err(|error| {
            let state = if error.is_limit() { "too large" } else { "damaged" };
            error.to_warning(|cause| format!("this file is {state} ({cause}); building without it")).in_file(Self::PATH)
        })
    }
}

/// Converts each item of a list, from its stored type to its working type or back.
fn converted<A: Into<B>, B>(items: impl IntoIterator<Item = A>) -> Vec<B> {
    items.into_iter().map(Into::into).collect()
}

impl Stored for ZipLayout {
    const PATH: &str = ".arscribe/encoding/zip";

    type Format1 = format_1::Zip;
    type Format2 = format_2::Zip;
}

#[derive(Default)]
pub struct TableRecord {
    pub layout: TableLayout,
    /// For saying which resources an edit changed.
    pub digests: Digests,
    /// The drawable cache collisions that the original had. Of use only to a tree with no [`FilesRecord::baseline`].
    pub collisions: Vec<Collision>,
}

impl TableRecord {
    /// Encodes a table in the recorded layout.
    pub fn encode_table(&self, table: &Table, limits: &Limits) -> Result<Blob> {
        Ok(Blob::concat(table.write_in_pieces(&self.layout, limits)?.into_iter().map(Blob::from).collect()))
    }
}

impl Stored for TableRecord {
    const PATH: &str = ".arscribe/encoding/table";
    const SHARE: u64 = 16;

    type Format1 = format_1::Table;
    type Format2 = format_2::Table;
}

/// What the record and the cache know a file by: its name in the APK, which stays when its folder is respelt. A
/// relocated file may share that name, and goes by its path.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileKey {
    is_relocated: bool,
    name: String,
}

impl FileKey {
    pub fn new(path: &str, entry: &str) -> Self {
        let is_relocated = path.split('/').next() == Some(RELOCATED);
        Self { is_relocated, name: if is_relocated { path } else { entry }.to_owned() }
    }

    pub fn table() -> Self {
        Self::new(TABLE_ENTRY, TABLE_ENTRY)
    }
}

#[derive(Default)]
pub struct FilesRecord {
    /// Sorted by key.
    pub xml: Vec<XmlRecord>,
    /// The [`nine_patch_digest`] of each nine-patch that `decode` wrote, sorted.
    pub nine_patches: Vec<u64>,
    /// The faults that the original had, of which `build` need not warn. `None` in format 1, and if the table was left
    /// compiled.
    pub baseline: Option<Baseline>,
    /// `None` in format 1.
    pub original: Option<FileHashes>,
}

pub struct XmlRecord {
    pub key: FileKey,
    pub layout: XmlLayout,
}

/// A hash of a nine-patch's name and of its visible file, so it changes when the file is edited or moved.
pub fn nine_patch_digest(key: &FileKey, source_hash: u64) -> u64 {
    xxh3_64_with_seed(key.name.as_bytes(), source_hash)
}

impl FilesRecord {
    pub fn layout_of(&self, key: &FileKey) -> Option<&XmlLayout> {
        let at = self.xml.binary_search_by_key(&key, |file| &file.key).ok()?;
        Some(&self.xml[at].layout)
    }

    /// Whether `source` is the file that `decode` wrote for this nine-patch.
    pub fn has_nine_patch(&self, key: &FileKey, source: &[u8]) -> bool {
        self.nine_patches.binary_search(&nine_patch_digest(key, xxh3_64(source))).is_ok()
    }
}

impl Stored for FilesRecord {
    const PATH: &str = ".arscribe/encoding/files";

    type Format1 = format_1::Files;
    type Format2 = format_2::Files;
}

impl Stored for cache::Index {
    const PATH: &str = ".arscribe/cache/index";

    type Format1 = format_1::CacheIndex;
    type Format2 = format_2::CacheIndex;
}
