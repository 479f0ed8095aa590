//! Compiled files to the archive's entries.

use foldhash::HashMap;
use rayon::prelude::*;

use super::output::Records;
use super::project::Project;
use super::sources::FileSource;
use crate::Diagnostic;
use crate::apk::layout::Checksum;
use crate::apk::{Blob, NewEntry, ZipLayout};
use crate::error::{Context, Result};
use crate::project::cache::Cache;
use crate::project::paths::RELOCATED;
use crate::project::record::FileKey;
use crate::project::settings::Form;
use crate::project::tree::Tree;

/// Larger files are not tried with other line ends.
const MAX_TEXT: u64 = 16 << 20;

/// The large files whose cached streams still fit, by path. Checking a dex file takes as long as compiling an app's
/// resources, so it is done meanwhile.
pub struct LargeFiles<'t>(HashMap<&'t str, (&'t Blob, Blob)>);

impl<'t> LargeFiles<'t> {
    pub fn check(tree: &'t Tree, cache: &Cache) -> Self {
        let large: Vec<_> = tree.files.iter().filter(|(_, file)| file.len() >= 1 << 20).collect();
        let checked = large.into_par_iter().filter_map(|(path, file)| {
            Some((path.as_str(), (file, file.as_inflation_of(cache.stream(&FileKey::new(path, path))?)?)))
        });
        Self(checked.collect())
    }

    pub fn apply_to(&self, entries: &mut [NewEntry]) {
        for entry in entries.iter_mut().filter(|entry| !entry.stored) {
            if let Some((_, checked)) = self.0.get(entry.name.as_str()).filter(|(file, _)| file.is(&entry.content)) {
                entry.content = checked.clone();
            }
        }
    }
}

/// Resources that shared an entry each have a copy in the tree. A copy that now differs gets an entry of its own.
pub fn unshare_edited(files: &mut [FileSource], original: Option<&ZipLayout>) {
    let mut sharers: HashMap<String, Vec<usize>> = HashMap::default();
    if files.iter().any(|file| file.resource.is_some() && file.settings.entry.is_some()) {
        for (index, file) in files.iter().enumerate().filter(|(_, file)| file.resource.is_some()) {
            sharers.entry(file.entry.clone()).or_default().push(index);
        }
    }
    let mut shared: Vec<_> = sharers.iter().filter(|(_, sharers)| sharers.len() > 1).collect();
    shared.sort_unstable();
    let originals = original.filter(|_| !shared.is_empty()).map(ZipLayout::checksums).unwrap_or_default();
    for (entry, indices) in shared {
        let checksums: Vec<_> = indices.iter().map(|&index| files[index].content.crc32().ok()).collect();
        // The entry stays with the original's content if that can be told, and otherwise with the most copies.
        let recorded = originals.get(entry.as_str()).map(|original| original.crc32);
        let mut votes: HashMap<_, usize> = HashMap::default();
        checksums.iter().for_each(|checksum| *votes.entry(checksum).or_default() += 1);
        let keeper = (0..indices.len())
            .rev()
            .max_by_key(|&at| (checksums[at] == recorded, votes[&checksums[at]]))
            .map_or(0, |at| indices[at]);
        for &index in indices.iter().filter(|&&index| index != keeper) {
            if !files[index].content.same_bytes(files[keeper].content).unwrap_or(false) {
                let own = files[index].resource.as_ref().map(|resource| resource.own_entry.clone()).unwrap_or_default();
                let (folder, name) = own.rsplit_once('/').unwrap_or(("", &own));
                let mut candidates = (0..).map(|tries| format!("{folder}/{}{name}", "_".repeat(tries)));
                files[index].entry = candidates.find(|candidate| !sharers.contains_key(candidate)).unwrap_or_default();
            }
        }
    }
}

/// One entry for each name that resources share, and one for each other file.
pub fn collect<'a>(
    files: impl Iterator<Item = (&'a FileSource<'a>, &'a str, Blob)>,
    project: &Project,
    records: &Records,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<NewEntry>> {
    let mut files: Vec<_> = files.collect();
    // Of two entries with one name the container takes the first for the original's first, which is the one in place.
    files.sort_by_key(|(source, name, _)| {
        (source.resource.is_none() && source.path != *name, duplicate_number(source.path))
    });
    let (mut entries, mut of_resources) = (Vec::with_capacity(files.len() + 1), foldhash::HashSet::default());
    let originals =
        records.zip.as_ref().filter(|_| project.has_converted_line_ends).map(ZipLayout::checksums).unwrap_or_default();
    for (source, name, mut content) in files {
        if source.resource.is_some() && !of_resources.insert(name) {
            continue;
        }
        if let Some(&original) = originals.get(name).filter(|_| source.form == Form::Verbatim)
            && let Some(restored) = with_original_line_ends(&content, original).within(source.path)?
        {
            diagnostics.push(
                Diagnostic::note("its line ends were converted with the whole tree's, and are restored")
                    .in_file(source.path),
            );
            content = restored;
        }
        let stored = source.settings.uncompressed.unwrap_or_else(|| project.settings.uncompressed.contains(name));
        entries.push(NewEntry {
            name: name.to_owned(),
            content,
            stored,
            stream: records.cache.stream(&source.key()).filter(|_| !stored),
        });
    }
    Ok(entries)
}

/// The `N` of `relocated/N/name`, which counts up through the archive; 0 for any other path.
fn duplicate_number(path: &str) -> usize {
    let below = path.strip_prefix(RELOCATED).and_then(|rest| rest.strip_prefix('/'));
    below.and_then(|rest| rest.split_once('/')?.0.parse().ok()).unwrap_or(0)
}

/// The file with LF for CRLF, if that and only that makes it the original.
fn with_original_line_ends(file: &Blob, Checksum { crc32, size }: Checksum) -> Result<Option<Blob>> {
    if file.len() <= size || file.len() > MAX_TEXT {
        return Ok(None);
    }
    let bytes = file.bytes()?;
    let restored: Vec<u8> =
        bytes.iter().enumerate().filter(|&(at, _)| !bytes[at..].starts_with(b"\r\n")).map(|(_, byte)| *byte).collect();
    Ok((restored.len() as u64 == size && crc32fast::hash(&restored) == crc32).then(|| restored.into()))
}
