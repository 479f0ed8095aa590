//! Encodes the table, packs it with the other entries, and says what changed.

use rayon::prelude::*;

use super::compile::Parts;
use super::project::{Kind, Project};
use crate::apk::{NewEntry, ZipLayout};
use crate::binary::TABLE_ENTRY;
use crate::binary::table::TableLayout;
use crate::error::{Context, Result};
use crate::model::checks::Original;
use crate::model::{Change, Draft, DraftContents, History, Lineage, Packed, Signing};
use crate::project::cache::Cache;
use crate::project::digests::Digests;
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

    /// Whether the tree says what its original held, so that a list of changes is complete.
    pub fn knows_original(&self) -> bool {
        if self.project.settings.contents == Contents::Table {
            self.records.table.is_some()
        } else {
            self.records.zip.is_some()
        }
    }

    pub fn pack(self, signing: &Signing) -> Result<Packed> {
        self.into_draft()?.pack(signing)
    }

    /// Encodes the table, and puts it with the other entries.
    pub fn into_draft(mut self) -> Result<Draft> {
        let mut entries = std::mem::take(&mut self.parts.entries);
        let (table, (mut history, ())) =
            rayon::join(|| self.encode_table(), || (self.resource_changes(), read_small_files(&mut entries)));
        let table = table?;
        history.original = Some(self.original_faults());

        let settings = &self.project.settings;
        let contents = match table {
            table if settings.contents == Contents::Table => DraftContents::BareTable(table.unwrap_or_default().into()),
            Some(table) => {
                let stored = settings.uncompressed.contains(TABLE_ENTRY);
                let stream = if stored { None } else { self.records.cache.stream(&FileKey::table()) };
                entries.insert(0, NewEntry { name: TABLE_ENTRY.into(), content: table.into(), stored, stream });
                DraftContents::Entries(entries)
            }
            None => DraftContents::Entries(entries),
        };
        history.diagnostics.splice(..0, self.diagnostics);
        history.layout = self.records.zip;
        history.recompiled = self.parts.unedited_nine_patches;
        if self.project.lost_signature {
            history.lineage = Lineage::SignatureLeftOut;
        }
        Ok(Draft { contents, manifest: self.parts.manifest, history })
    }

    fn original_faults(&mut self) -> Original {
        if self.project.kind == Kind::Source {
            return Original::None;
        }
        if let Some(baseline) = self.records.files.baseline.take() {
            return Original::Checked(baseline.into());
        }
        if !self.knows_original() {
            return Original::Unknown;
        }
        Original::Collisions(self.records.table.as_ref().map(|record| record.collisions.clone()).unwrap_or_default())
    }

    /// `None` for an APK that has no table, or whose table is in the tree as it was compiled.
    fn encode_table(&self) -> Result<Option<Vec<u8>>> {
        match self.project.settings.contents {
            Contents::CompiledApk => return Ok(None),
            Contents::Apk if self.parts.table.packages.is_empty() => return Ok(None),
            _ => {}
        }
        let fresh = TableLayout::default();
        let layout = self.records.table.as_ref().map_or(&fresh, |record| &record.layout);
        self.parts.table.write_within(layout, &self.project.limits).within(TABLE_ENTRY).map(Some)
    }

    /// The resources that changed, if the record can tell, and warnings of the changes that were hardly meant.
    fn resource_changes(&self) -> History {
        let mut history = History::default();
        let Some(record) = &self.records.table else { return history };
        let comparison = record.digests.compare(&Digests::of(&self.parts.table));
        let retired: foldhash::HashMap<_, _> = self.parts.retired.iter().map(|symbol| (symbol.id, symbol)).collect();
        let name = |id| {
            let symbol = self.parts.symbols.own().iter().find_map(|package| package.by_id(id));
            let symbol = symbol.or_else(|| retired.get(&id).copied());
            symbol.map_or(format!("resource {id}"), |symbol| format!("{}/{}", symbol.resource_type, symbol.name))
        };
        if let [(from, to), others @ ..] = &comparison.moved[..] {
            let others =
                if others.is_empty() { String::new() } else { format!(", and {} more moved too", others.len()) };
            let warning = Diagnostic::warning(format!("`{}` moved from {from} to {to}{others}", name(*to)));
            history
                .diagnostics
                .push(warning.with_help("code finds resources by id, so keep their lines in public.xml".to_owned()));
        }
        history.changes = comparison.changes.into_iter().map(|(id, kind)| Change::new(kind, name(id))).collect();
        if !history.changes.is_empty() {
            history.explained.insert(TABLE_ENTRY.to_owned());
        }
        history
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
