//! `.arscribe/encoding/`: how the original was laid out.
//!
//! Each file is a mark, then a gzip stream (for its checksum) of one postcard value. Postcard goes by position, so the
//! fields of these types and of the layouts inside them are part of the tree format.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::digests::Digests;
use super::paths::RELOCATED;
use super::tree::{Sink, Tree};
use crate::apk::ZipLayout;
use crate::binary::table::TableLayout;
use crate::binary::xml::XmlLayout;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::error::{Result, bail, error};
use crate::{Diagnostic, Limits};

/// The NUL tells git and editors that this is no text.
pub const MARK: &[u8] = b"arsc\0\x01";

/// A file of the record or the cache.
pub trait Stored: Serialize + DeserializeOwned {
    const PATH: &str;
    /// It may expand to this share of the limit on a resource's size, since it takes many times as much in memory.
    const SHARE: u64 = 4;

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut encoder = GzEncoder::new(MARK.to_vec(), Compression::new(2));
        encoder.write_all(&postcard::to_stdvec(self).map_err(|cause| error!(Unsupported, "{cause}"))?)?;
        Ok(encoder.finish()?)
    }

    fn from_bytes(bytes: &[u8], limits: &Limits) -> Result<Self> {
        let Some(stream) = bytes.strip_prefix(MARK) else { bail!(Malformed, "it does not start as it should") };
        let mut serialised = Vec::new();
        let most = limits.max_resource_size / Self::SHARE;
        if GzDecoder::new(stream).take(most + 1).read_to_end(&mut serialised)? as u64 > most {
            bail!(Limit(ResourceSize), "it expands to more than {most} bytes");
        }
        match postcard::take_from_bytes(&serialised) {
            Ok((value, [])) => Ok(value),
            _ => bail!(Malformed, "its contents make no sense"),
        }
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

impl Stored for ZipLayout {
    const PATH: &str = ".arscribe/encoding/zip";
}

#[derive(Default, Serialize, Deserialize)]
pub struct TableRecord {
    pub layout: TableLayout,
    /// For saying which resources an edit changed.
    pub digests: Digests,
    /// The drawable cache collisions that the original had, of which `build` need not warn.
    pub collisions: Vec<(ResId, ResId)>,
}

impl Stored for TableRecord {
    const PATH: &str = ".arscribe/encoding/table";
    const SHARE: u64 = 16;
}

/// What the record and the cache know a file by: its name in the APK, which stays when its folder is respelt. A
/// relocated file may share that name, and goes by its path.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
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

#[derive(Default, Serialize, Deserialize)]
pub struct FilesRecord {
    /// Sorted.
    pub xml: Vec<(FileKey, XmlLayout)>,
    /// The sum of the nine-patch sources' hashes. While it holds, a recompiled nine-patch is no edit.
    pub nine_patches: u64,
}

impl FilesRecord {
    pub fn layout_of(&self, key: &FileKey) -> Option<&XmlLayout> {
        self.xml.binary_search_by_key(&key, |(key, _)| key).ok().map(|at| &self.xml[at].1)
    }
}

impl Stored for FilesRecord {
    const PATH: &str = ".arscribe/encoding/files";
}
