//! Encodes the table, packs it with the other entries, and says what changed.

use rayon::prelude::*;

use super::compile::Parts;
use super::project::Project;
use super::{BuildReport, Change};
use crate::apk::{self, Blob, NewEntry, Signing, ZipLayout};
use crate::binary::TABLE_ENTRY;
use crate::binary::table::{TableLayout, collisions};
use crate::error::{Context, Result};
use crate::project::cache::Cache;
use crate::project::digests::{Comparison, Digests};
use crate::project::record::{FileKey, FilesRecord, Stored, TableRecord};
use crate::project::settings::Contents;
use crate::project::tree::Tree;
use crate::{Diagnostic, Limits};

/// What `.arscribe/` holds, or as much of it as is sound.
pub struct Records {
    pub zip: Option<ZipLayout>,
    pub table: Option<TableRecord>,
    pub files: FilesRecord,
    pub cache: Cache,
}

impl Records {
    pub fn load(tree: &Tree, limits: &Limits, diagnostics: &mut Vec<Diagnostic>) -> Self {
        fn sound<T: Default>(loaded: Result<T, Diagnostic>, diagnostics: &mut Vec<Diagnostic>) -> T {
            loaded.map_err(|warning| diagnostics.push(warning)).unwrap_or_default()
        }
        let ((zip, table), (files, cache)) = rayon::join(
            || (ZipLayout::load(tree, limits), TableRecord::load(tree, limits)),
            || (FilesRecord::load(tree, limits), Cache::load(tree, limits)),
        );
        let (zip, table) = (sound(zip, diagnostics), sound(table, diagnostics));
        Self { zip, table, files: sound(files, diagnostics).unwrap_or_default(), cache: sound(cache, diagnostics) }
    }
}

/// A tree that has compiled without error.
pub struct Compiled {
    pub(super) project: Project,
    records: Records,
    parts: Parts,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Compiled {
    pub(super) fn new(project: Project, records: Records, parts: Parts, diagnostics: Vec<Diagnostic>) -> Self {
        Self { project, records, parts, diagnostics }
    }

    /// The finished file. Whether it is identical to the original is left for the caller to find.
    pub fn pack(mut self, signing: &Signing) -> Result<(Blob, BuildReport)> {
        let mut entries = std::mem::take(&mut self.parts.entries);
        let settings = &self.project.settings;
        let has_table = settings.contents != Contents::CompiledApk
            && (settings.contents != Contents::Apk || !self.parts.table.packages.is_empty());
        let fresh = TableLayout::default();
        let layout = self.records.table.as_ref().map_or(&fresh, |record| &record.layout);
        let write = || {
            has_table
                .then(|| self.parts.table.write_within(layout, &self.project.limits).within(TABLE_ENTRY))
                .transpose()
        };
        let (table, ((resource_changes, warnings), ())) =
            rayon::join(write, || (self.resource_changes(), read_small_files(&mut entries)));
        let table = table?;
        self.diagnostics.extend(warnings);
        if let Some(table) = &table {
            let known = self.records.table.as_ref().map_or(&[][..], |record| &record.collisions);
            self.diagnostics.extend(collisions::warnings(table, self.parts.manifest.min_sdk, known)?);
        }
        if settings.contents == Contents::Table {
            let report = BuildReport { is_identical: false, changes: resource_changes, diagnostics: self.diagnostics };
            return Ok((table.unwrap_or_default().into(), report));
        }

        let (stored, stream) =
            (settings.uncompressed.contains(TABLE_ENTRY), self.records.cache.stream(&FileKey::table()));
        let table = table.map(|table| NewEntry {
            name: TABLE_ENTRY.into(),
            content: table.into(),
            stored,
            stream: stream.filter(|_| !stored),
        });
        let Parts { manifest, unedited_nine_patches, table: model, .. } = self.parts;
        drop(model);
        entries.splice(..0, table);
        let is_no_edit = |name: &str| unedited_nine_patches.contains(name);
        let packed = apk::pack(entries, self.records.zip.as_ref(), &manifest, signing, &is_no_edit)?;
        self.diagnostics.extend(packed.notes);
        if self.project.lost_signature && matches!(signing, Signing::Remove) {
            self.diagnostics.push(apk::signature_warning("left out the signature in original/, which no longer fits"));
        }

        let resource_changes = resource_changes.unwrap_or_default();
        let is_told = |name: &str| is_no_edit(name) || name == TABLE_ENTRY && !resource_changes.is_empty();
        let entry_changes: Vec<Change> = (packed.changes.into_iter().filter(|(name, _)| !is_told(name)))
            .map(|(name, kind)| Change { kind, name })
            .collect();
        let changes = self.records.zip.is_some().then(|| [resource_changes, entry_changes].concat());
        Ok((packed.file, BuildReport { is_identical: false, changes, diagnostics: self.diagnostics }))
    }

    /// The resources that changed, if the record can tell, and warnings of the changes that were hardly meant.
    fn resource_changes(&self) -> (Option<Vec<Change>>, Vec<Diagnostic>) {
        let Some(record) = &self.records.table else { return (None, Vec::new()) };
        let Comparison { changes, moved, lost_default } = record.digests.compare(&Digests::of(&self.parts.table));
        let retired: foldhash::HashMap<_, _> = self.parts.retired.iter().map(|symbol| (symbol.id, symbol)).collect();
        let name = |id| {
            let symbol = self.parts.symbols.own().iter().find_map(|package| package.by_id(id));
            let symbol = symbol.or_else(|| retired.get(&id).copied());
            symbol.map_or(format!("resource {id}"), |symbol| format!("{}/{}", symbol.resource_type, symbol.name))
        };
        let warnings = match moved.first() {
            Some(&(from, to)) => {
                let others =
                    if moved.len() > 1 { format!(", and {} more moved too", moved.len() - 1) } else { String::new() };
                let warning = Diagnostic::warning(format!("`{}` moved from {from} to {to}{others}", name(to)));
                vec![warning.with_help("code finds resources by id, so keep their lines in public.xml".to_owned())]
            }
            None => (lost_default.into_iter())
                .map(|id| {
                    Diagnostic::warning(format!(
                        "`{}` no longer has a default value, so it is missing on some devices",
                        name(id)
                    ))
                })
                .map(|warning| warning.with_help("restore it, or remove its other values too".to_owned()))
                .collect(),
        };
        (Some(changes.into_iter().map(|(id, kind)| Change { kind, name: name(id) }).collect()), warnings)
    }
}

/// Packing reads each file three times: to check, to hash and to write it. Opening a small one costs more than that.
fn read_small_files(entries: &mut [NewEntry]) {
    const SMALL: u64 = 256 << 10;
    const BUDGET: u64 = 32 << 20;
    let mut total = 0;
    let small = entries.iter_mut().filter(|entry| entry.content.is_unopened_file() && entry.content.len() <= SMALL);
    let within_budget = small.take_while(|entry| {
        total += entry.content.len();
        total <= BUDGET
    });
    within_budget.collect::<Vec<_>>().into_par_iter().for_each(|entry| {
        // A file that can't be read is reported when it is packed.
        if let Ok(bytes) = entry.content.bytes() {
            entry.content = bytes.into_owned().into();
        }
    });
}
