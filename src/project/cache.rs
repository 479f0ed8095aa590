//! `.arscribe/cache/`: the original's deflate streams and compiled nine-patches, which no encoder gives back exactly.

use foldhash::{HashMap, HashMapExt};
use xxhash_rust::xxh3::xxh3_64;

use super::record::{FileKey, Stored};
use super::tree::{Sink, Tree, read_whole};
use crate::apk::Blob;
use crate::binary::nine_patch;
use crate::error::Result;
use crate::{Diagnostic, Limits};

const DATA: &str = ".arscribe/cache/data";
/// Data below this size has a hash, and its small parts are kept in memory once they are read.
const SMALL_DATA: u64 = 32 << 20;
const SMALL_PART: u64 = 16 << 10;

/// What is kept for one file of the tree.
pub struct Cached {
    pub key: FileKey,
    pub stream: Option<Blob>,
    pub nine_patch: Option<NinePatch>,
}

/// A compiled nine-patch, as the APK had it.
pub struct NinePatch {
    pub compiled: Blob,
    /// Of `compiled`.
    pub hash: u64,
}

/// What the data holds: for each file its stream, then its nine-patch.
#[derive(Default)]
pub struct Index {
    pub files: Vec<IndexedFile>,
    /// Only to tell damage by, and only of small data. Each part is checked when it is used.
    pub data_hash: Option<u64>,
}

pub struct IndexedFile {
    pub key: FileKey,
    pub stream_length: u64,
    pub nine_patch: Option<IndexedNinePatch>,
}

#[derive(Clone, Copy)]
pub struct IndexedNinePatch {
    pub length: u64,
    /// Only to tell damage by.
    pub hash: u64,
}

pub fn save(files: Vec<Cached>, sink: &dyn Sink) -> Result<()> {
    let (mut index, mut data) = (Index::default(), Vec::new());
    for Cached { key, stream, nine_patch } in files {
        if stream.is_none() && nine_patch.is_none() {
            continue;
        }
        index.files.push(IndexedFile {
            key,
            stream_length: stream.as_ref().map_or(0, Blob::len),
            nine_patch: nine_patch.as_ref().map(|it| IndexedNinePatch { length: it.compiled.len(), hash: it.hash }),
        });
        data.extend(stream);
        data.extend(nine_patch.map(|it| it.compiled));
    }
    let data = Blob::concat(data);
    if data.is_empty() {
        return Ok(());
    }
    let describe = || {
        if data.len() < SMALL_DATA {
            index.data_hash = Some(data.xxh3_hasher()?.digest());
        }
        index.save(sink)
    };
    let (described, written) = rayon::join(describe, || sink.put(DATA, data.clone()));
    described.and(written)
}

#[derive(Default)]
pub struct Cache {
    data: Option<Blob>,
    places: HashMap<FileKey, Place>,
}

/// Where in the data one file's parts are.
struct Place {
    start: u64,
    stream_length: u64,
    nine_patch: Option<IndexedNinePatch>,
}

impl Cache {
    pub fn load(tree: &Tree, limits: &Limits) -> Result<Self, Diagnostic> {
        let Some(index) = Index::load(tree, limits)? else { return Ok(Self::default()) };
        let mut places = HashMap::with_capacity(index.files.len());
        let mut end = 0u64;
        for IndexedFile { key, stream_length, nine_patch } in index.files {
            places.insert(key, Place { start: end, stream_length, nine_patch });
            end = end.saturating_add(stream_length).saturating_add(nine_patch.map_or(0, |it| it.length));
        }
        match sound_data(tree, end, index.data_hash) {
            Some(data) => Ok(Self { data: Some(data), places }),
            None => Err(Diagnostic::warning("this file is missing or damaged; building without it").in_file(DATA)),
        }
    }

    fn part(&self, start: u64, length: u64) -> Option<Blob> {
        if length == 0 {
            return None;
        }
        let data = self.data.as_ref()?;
        let part = data.slice(start..start + length).ok()?;
        if length <= SMALL_PART && data.len() < SMALL_DATA {
            Some(part.bytes().ok()?.into_owned().into())
        } else {
            Some(part)
        }
    }

    /// The original's stream for a file. The container uses it only if it inflates to what was freshly encoded.
    pub fn stream(&self, key: &FileKey) -> Option<Blob> {
        let place = self.places.get(key)?;
        self.part(place.start, place.stream_length)
    }

    /// The original's compiled nine-patch for a file, if it has the very pixels and regions of `source`, the visible
    /// file. Both images are decoded to find that out, so nothing that the index says can overrule `source`.
    pub fn nine_patch(&self, key: &FileKey, source: &[u8], limits: &Limits) -> Option<Blob> {
        let place = self.places.get(key)?;
        let indexed = place.nine_patch?;
        let compiled = self.part(place.start + place.stream_length, indexed.length)?;
        let bytes = read_whole(&compiled, limits).ok()?;
        if xxh3_64(&bytes) != indexed.hash || !nine_patch::is_compiled_from(&bytes, source, limits) {
            return None;
        }
        drop(bytes);
        Some(compiled)
    }
}

/// The data, if it is what the index describes.
fn sound_data(tree: &Tree, length: u64, hash: Option<u64>) -> Option<Blob> {
    let data = tree.files.get(DATA).filter(|data| data.len() == length)?.kept_open().ok()?;
    if length >= SMALL_DATA || data.xxh3_hasher().ok()?.digest() == hash? { Some(data) } else { None }
}
