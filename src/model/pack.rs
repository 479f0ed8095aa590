//! The last step of everything that writes an APK: entries to a file that is ready for a device.
//!
//! That file is the original if nothing changed. Otherwise it is aligned, what must be stored is stored, and its
//! signature is seen to.

use std::collections::BTreeSet;

use super::change::Change;
use super::checks::{self, Edit, NewFault, Original};
use super::damage;
use super::screening::Screening;
use super::signature::{self, Fidelity, Lineage, Signing};
use super::snapshot::Snapshot;
use crate::Diagnostic;
use crate::apk::{Blob, NewEntry, Plan, ZipLayout};
use crate::binary::table::Table;
use crate::binary::{Manifest, ResId, TABLE_ENTRY};
use crate::error::{Error, Result, bail};

/// An APK whose entries are all encoded, and not yet packed.
pub struct Draft {
    pub contents: DraftContents,
    pub manifest: Manifest,
    pub history: History,
}

pub enum DraftContents {
    Entries(Vec<NewEntry>),
    BareTable(Blob),
}

/// What a draft was made from, and what has happened to it since.
#[derive(Clone, Default)]
pub struct History {
    /// Of the original's archive. `None` if there was no original, or if nothing says what it held.
    pub layout: Option<ZipLayout>,
    pub lineage: Lineage,
    /// The changes to resources.
    pub changes: Vec<Change>,
    /// The entries whose differences `changes` accounts for, so that they are not listed again.
    pub explained: BTreeSet<String>,
    /// The entries that may differ from the original's although nobody edited them.
    pub recompiled: BTreeSet<String>,
    /// The entries that are known to come from an original, although `layout` doesn't have them.
    pub inherited: BTreeSet<String>,
    pub diagnostics: Vec<Diagnostic>,
    /// What is known of the original's faults. `None` if the original is at hand, and has not been checked yet.
    pub original: Option<Original>,
    /// The ids that linking took from a framework, and not from the built-in names.
    pub private_ids: BTreeSet<ResId>,
    /// The faults that the draft itself can't show: those that an overlay brings into its target.
    pub faults_elsewhere: Vec<NewFault>,
    /// What the table's entry was encoded from, if an edit of texts can be checked on that.
    pub edited_table: Option<Table>,
}

pub struct Packed {
    pub file: Blob,
    /// Whether the entries made the very archive that the history has the layout of.
    pub is_original: bool,
    /// Those of resources, and then those of other entries, apart from the signature.
    pub changes: Vec<Change>,
    pub diagnostics: Vec<Diagnostic>,
    /// The entries that someone added, changed or removed.
    pub edited_entries: BTreeSet<String>,
}

impl Draft {
    /// The file with all of its old signature, whether or not that fits. It is for reading back, and not for a device.
    pub fn assemble(self) -> Result<Blob> {
        match self.contents {
            DraftContents::BareTable(file) => Ok(file),
            DraftContents::Entries(entries) => {
                plan(entries, self.history.layout.as_ref(), &self.manifest, &Signing::Keep)?.to_blob(true)
            }
        }
    }

    /// Packs an APK that is to be written, and warns of the faults that the edit brought in. If `is_strict`, those are an
    /// error. `open` gives the result the frameworks and limits to be checked with.
    pub fn pack_and_check(
        mut self,
        signing: &Signing,
        is_strict: bool,
        open: impl FnOnce(Blob) -> Result<Snapshot>,
    ) -> Result<Packed> {
        let original = self.history.original.take().unwrap_or_default();
        let mut faults = std::mem::take(&mut self.history.faults_elsewhere);
        let private_ids = std::mem::take(&mut self.history.private_ids);
        let (content, mut edited_table) = (self.table(), self.history.edited_table.take());
        if !matches!(original, Original::Texts(..)) {
            edited_table = None;
        }
        let with_table = |result: Snapshot| match edited_table {
            Some(table) => result.knowing_table(table),
            None => result.knowing_table_content(content),
        };
        let mut packed = self.pack(signing)?;
        // A value that was edited since may have been mended.
        faults.retain(|fault| !packed.changes.iter().any(|change| fault.resources.contains(&change.name)));

        let edit = Edit {
            original: &original,
            changes: &packed.changes,
            entries: &packed.edited_entries,
            private_ids: &private_ids,
        };
        if edit.needs_check() {
            match open(packed.file.clone()).and_then(|result| edit.new_faults(&with_table(result))) {
                Ok(found) => faults.extend(found),
                Err(error) if is_strict => return Err(error),
                Err(error) => packed.diagnostics.push(error.to_warning(|cause| format!("not checked: {cause}"))),
            }
        }
        packed.diagnostics.splice(..0, checks::report(&faults, &original, is_strict));
        if is_strict && !faults.is_empty() {
            return Err(Error::from_diagnostics(packed.diagnostics));
        }
        Ok(packed)
    }

    /// The content of the table's entry.
    fn table(&self) -> Option<Blob> {
        let DraftContents::Entries(entries) = &self.contents else { return None };
        entries.iter().find(|entry| entry.name == TABLE_ENTRY).map(|entry| entry.content.clone())
    }

    pub fn pack(self, signing: &Signing) -> Result<Packed> {
        let History { layout, lineage, mut changes, explained, recompiled, inherited, mut diagnostics, .. } =
            self.history;
        let entries = match self.contents {
            DraftContents::BareTable(_) if signing.has_key() => bail!(Unsupported, "a bare table can't be signed"),
            DraftContents::BareTable(file) => {
                return Ok(Packed { file, is_original: false, changes, diagnostics, edited_entries: BTreeSet::new() });
            }
            DraftContents::Entries(entries) => entries,
        };
        let plan = plan(entries, layout.as_ref(), &self.manifest, signing)?;
        let screening = Screening { signing, lineage, knows_original: layout.is_some(), inherited: &inherited };
        let plan = screening.apply(plan, &mut diagnostics)?;
        let is_original = plan.is_exact() && !signing.has_key();
        if !is_original {
            diagnostics.extend(layout.iter().flat_map(ZipLayout::unreadable_names).map(|name| damage::left_out(&name)));
        }

        let mut entry_changes = plan.changes();
        let has_other_content = !entry_changes.is_empty();
        entry_changes.retain(|(name, _)| !recompiled.contains(name));
        let edited_entries = entry_changes.iter().map(|(name, _)| name.clone()).collect();
        let fidelity =
            Fidelity { is_edited: layout.is_none() || !entry_changes.is_empty(), has_other_content, lineage };
        if layout.is_some() {
            let unexplained = entry_changes.into_iter().filter(|(name, _)| !explained.contains(name));
            changes.extend(unexplained.map(|(name, kind)| Change::new(kind, name)));
        }
        let file = signature::finish(plan, signing, &self.manifest, fidelity, &mut diagnostics)?;
        Ok(Packed { file, is_original, changes, diagnostics, edited_entries })
    }
}

/// Stores the entries that Android must be able to map from the file. An original that breaks that rule comes back as
/// it was.
fn plan(
    mut entries: Vec<NewEntry>,
    layout: Option<&ZipLayout>,
    manifest: &Manifest,
    signing: &Signing,
) -> Result<Plan> {
    let is_mapped = |name: &str| {
        if name.starts_with("lib/") && name.ends_with(".so") {
            !manifest.extracts_native_libs
        } else {
            name == TABLE_ENTRY && manifest.needs_stored_table()
        }
    };
    let mut to_store: Vec<_> = entries.iter_mut().filter(|entry| !entry.stored && is_mapped(&entry.name)).collect();
    let may_be_original = layout.is_some() && !signing.has_key();
    if may_be_original && !to_store.is_empty() {
        let as_given = Plan::new(entries, layout)?;
        return if as_given.is_exact() { Ok(as_given) } else { as_given.storing(is_mapped) };
    }
    for entry in &mut to_store {
        entry.stored = true;
        entry.stream = None;
    }
    Plan::new(entries, layout)
}
