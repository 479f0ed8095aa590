//! Encodes the table, packs it with the other entries, and says what changed.

use rayon::prelude::*;

use super::changes::{ResourceChanges, resource_changes};
use super::compile::Parts;
use super::do_not_compress;
use super::entries;
use super::outdated;
use super::project::{Kind, Project};
use super::r_files::{self, RFile, RFileOptions};
use crate::apk::{Blob, NewEntry, ZipLayout};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Result};
use crate::model::checks::Original;
use crate::model::{Draft, DraftContents, EarlierManifest, History, Lineage, follow_manifest};
use crate::project::cache::Cache;
use crate::project::identity::Identity;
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

    pub(super) fn original_identity(&self) -> Identity {
        Identity::new(&self.project.settings.original.sha256, self.records.files.original.as_ref())
    }

    pub(super) fn r_files(&mut self, options: &RFileOptions) -> Result<Vec<RFile>> {
        r_files::make(options, &self.project, &self.parts, &mut self.diagnostics)
    }

    /// Encodes the table, and puts it with the other entries.
    pub fn into_draft(mut self) -> Result<Draft> {
        let mut entries = std::mem::take(&mut self.parts.entries);
        let (table, (mut history, ())) =
            rayon::join(|| self.encode_table(), || (self.resource_changes(), read_small_files(&mut entries)));
        let table = table?;
        history.original = Some(self.original_faults());

        if self.records.zip.is_none() {
            entries::vouch_without_record(&entries, &self.project, &mut history);
        }

        let settings = &self.project.settings;
        history.diagnostics.extend(outdated::check_uncompressed(settings, &entries, self.records.zip.as_ref()));
        if let Some(yaml) = &self.project.apktool_settings {
            history.diagnostics.extend(do_not_compress::idle_items(yaml, &entries, self.records.zip.as_ref()));
        }
        let mut contents = match table {
            table if settings.contents == Contents::Table => {
                DraftContents::BareTable(table.unwrap_or_else(|| Vec::new().into()))
            }
            Some(table) => {
                let stored = settings.uncompressed.contains(TABLE_ENTRY);
                let stream = if stored { None } else { self.records.cache.stream(&FileKey::table()) };
                entries.insert(0, NewEntry { name: TABLE_ENTRY.into(), content: table, stored, stream });
                DraftContents::Entries(entries)
            }
            None => DraftContents::Entries(entries),
        };
        if let DraftContents::Entries(entries) = &mut contents {
            self.follow_manifest(entries, &mut history.diagnostics)?;
        }
        history.diagnostics.splice(..0, self.diagnostics);
        history.private_ids.extend(self.parts.symbols.used_external_ids());
        history.layout = self.records.zip;
        history.recompiled = self.parts.unedited_nine_patches;
        if self.project.lost_signature {
            history.lineage = Lineage::SignatureLeftOut;
        } else if self.project.settings.original.merged_from.is_some() {
            history.lineage = Lineage::Merged;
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

    fn follow_manifest(&self, entries: &mut [NewEntry], diagnostics: &mut Vec<Diagnostic>) -> Result<()> {
        let settings = &self.project.settings;
        let earlier =
            EarlierManifest { package: settings.original.package.as_deref(), min_sdk: settings.original.min_sdk };
        // A tree of format 1 does not say what its manifest had, and its record tells only whether that was edited.
        if earlier.min_sdk.is_none() {
            if !self.is_manifest_edited(entries)? {
                return Ok(());
            }
            diagnostics.extend(outdated::check_package_name(settings, &self.parts));
        }
        follow_manifest(entries, &earlier, &self.parts.manifest, &self.project.limits, diagnostics)
    }

    /// False if the record can't tell.
    fn is_manifest_edited(&self, entries: &[NewEntry]) -> Result<bool> {
        let original = self.records.zip.as_ref().and_then(|layout| layout.checksums().remove(MANIFEST_ENTRY));
        match (original, entries.iter().find(|entry| entry.name == MANIFEST_ENTRY)) {
            (Some(original), Some(entry)) => Ok(entry.content.crc32()? != original.crc32),
            _ => Ok(false),
        }
    }

    /// `None` for an APK that has no table, or whose table is in the tree as it was compiled.
    fn encode_table(&self) -> Result<Option<Blob>> {
        match self.project.settings.contents {
            Contents::CompiledApk => return Ok(None),
            Contents::Apk if self.parts.table.packages.is_empty() => return Ok(None),
            _ => {}
        }
        let (table, limits) = (&self.parts.table, &self.project.limits);
        let encoded = match (&self.parts.encoded_table, &self.records.table) {
            (Some(encoded), _) => Ok(encoded.clone()),
            (None, Some(record)) => record.encode_table(table, limits),
            (None, None) => table.write_anew(self.parts.manifest.min_sdk, limits).map(Blob::from),
        };
        encoded.within(TABLE_ENTRY).map(Some)
    }

    /// The resources that changed, if the record can tell, and warnings of the changes that were hardly meant.
    fn resource_changes(&self) -> History {
        let mut history = History::default();
        let Some(record) = &self.records.table else { return history };
        let ResourceChanges { changes, diagnostics } = resource_changes(&record.digests, &self.parts);
        (history.changes, history.diagnostics) = (changes, diagnostics);
        history.diagnostics.extend(outdated::check_libraries(&self.project.settings, &self.parts, record));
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
