//! Compiled files to the archive's entries.

use foldhash::HashMap;
use rayon::prelude::*;

use super::output::Records;
use super::pending::PendingEntry;
use super::project::{Kind, Project};
use crate::Diagnostic;
use crate::apk::layout::Checksum;
use crate::apk::{Blob, NewEntry};
use crate::error::{Context, Result};
use crate::model::{History, is_usual_place};
use crate::project::cache::Cache;
use crate::project::paths::{RELOCATED, path_below};
use crate::project::record::FileKey;
use crate::project::settings::Form;
use crate::project::settings::is_media;
use crate::project::tree::Tree;
use crate::text::TextStyle;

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

pub struct EncodedEntry<'a> {
    pub pending: &'a PendingEntry<'a>,
    pub name: String,
    pub content: Blob,
}

/// One entry for each name that resources share, and one for each other file.
pub fn collect(
    mut files: Vec<EncodedEntry>,
    project: &Project,
    records: &Records,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<NewEntry>> {
    // An APK may have several entries of one name. `decode` left the first at its own path, or in Apktool's style under
    // `unknown/` or `original/`, and moved the others under `relocated/`. So this order gives each its old place.
    files.sort_by_key(|EncodedEntry { pending: PendingEntry { source, .. }, name, .. }| {
        let is_relocated = path_below(RELOCATED, source.path).is_some();
        (source.resource.is_none() && source.path != name, is_relocated, duplicate_number(source.path))
    });
    let originals = match &records.zip {
        Some(layout) if project.has_converted_line_ends => layout.checksums(),
        _ => HashMap::default(),
    };
    // Apktool stores new media, whatever the original did with their kind.
    let old_entries = match &records.zip {
        Some(layout) if project.settings.style == TextStyle::Apktool => Some(layout.checksums()),
        _ => None,
    };
    let is_new_media = |name: &str| is_media(name) && old_entries.as_ref().is_some_and(|old| !old.contains_key(name));
    let (mut entries, mut of_resources) = (Vec::with_capacity(files.len() + 1), foldhash::HashSet::default());
    for EncodedEntry { pending: PendingEntry { source, .. }, name, mut content } in files {
        if source.resource.is_some() && !of_resources.insert(name.clone()) {
            continue;
        }
        if source.form == Form::Verbatim
            && let Some(&original) = originals.get(name.as_str())
            && let Some(restored) = with_original_line_ends(&content, original).within(source.path)?
        {
            let note = Diagnostic::note("its line ends were converted with the whole tree's, and are restored");
            diagnostics.push(note.in_file(source.path));
            content = restored;
        }
        // An edited copy of a shared entry has a name of its own, and is stored as that entry is.
        let is_listed = |name| project.settings.uncompressed.contains(name);
        let stored = source
            .settings
            .uncompressed
            .unwrap_or_else(|| is_listed(&name) || is_listed(&source.entry) || is_new_media(&source.entry));
        let stream = if stored { None } else { records.cache.stream(&source.key()) };
        entries.push(NewEntry { name, content, stored, stream });
    }
    Ok(entries)
}

/// Without a record of the original's entries, only what the tree lists by name is known to have been there.
pub fn vouch_without_record(entries: &[NewEntry], project: &Project, history: &mut History) {
    match project.kind {
        Kind::Source => {}
        Kind::Apktool => history.inherited.clone_from(&project.unknown_files),
        Kind::Decoded => {
            let listed = project.settings.files.iter().map(|(path, file)| file.entry.as_ref().unwrap_or(path).clone());
            history.inherited.extend(listed);
            for entry in entries.iter().filter(|it| !is_usual_place(&it.name) && !history.inherited.contains(&it.name))
            {
                let note =
                    Diagnostic::note("APKs have few files here, and nothing says whether the original had this one");
                history.diagnostics.push(note.in_file(&entry.name));
            }
        }
    }
}

/// The `N` of `relocated/N/name`, which counts up through the archive; 0 for any other path.
fn duplicate_number(path: &str) -> usize {
    path_below(RELOCATED, path).and_then(|rest| rest.split_once('/')?.0.parse().ok()).unwrap_or(0)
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
