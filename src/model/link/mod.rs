//! Applies an APK's edits: names get ids, values are compiled, and files get entries.

mod archive;
mod feature_flags;
mod ids;
mod mentions;
mod resources;
mod values;
mod xml;

use self::archive::Entries;
pub use self::ids::Linker;
pub use self::mentions::Use;
use self::resources::TableEditor;
use super::apk::Apk;
use super::edits::EntryEdit;
use super::follow_manifest::{EarlierManifest, follow_manifest};
use super::pack::{Draft, DraftContents, History};
use super::snapshot::{EditableTable, read_if_xml};
use crate::apk::{Archive, Blob};
use crate::binary::{MANIFEST_ENTRY, Manifest, TABLE_ENTRY};
use crate::error::{Context, Result, bail};

impl Apk {
    /// The APK with its edits applied. `linking` is `None` if no edit needs the table.
    pub(super) fn draft(&self, linking: Option<(Linker, EditableTable)>) -> Result<Draft> {
        let (archive, limits) = (self.original.archive(), self.original.limits());
        let mut history = self.history.clone().unwrap_or_default();
        let mut entries = Entries::new(archive, *limits);
        let (table, zip_layout) = rayon::join(
            || self.apply_edits(linking, &mut entries, &mut history),
            || if self.history.is_none() { archive.map(Archive::layout).transpose() } else { Ok(None) },
        );
        let table = table?;
        if let Some(layout) = zip_layout? {
            history.layout = Some(layout);
        }

        let manifest = manifest_in(&entries)?;
        let contents = match (archive, table) {
            (None, table) => DraftContents::BareTable(table.unwrap_or_else(|| self.original.blob().clone())),
            (Some(_), table) => {
                if let Some(table) = table {
                    entries.put(TABLE_ENTRY, table);
                    history.explained.insert(TABLE_ENTRY.to_owned());
                }
                let mut entries = entries.into_list();
                if let Some(Manifest { package, min_sdk, .. }) = self.original.manifest() {
                    let earlier = EarlierManifest { package: Some(package), min_sdk: Some(*min_sdk) };
                    follow_manifest(&mut entries, &earlier, &manifest, limits, &mut history.diagnostics)?;
                }
                DraftContents::Entries(entries)
            }
        };
        Ok(Draft { contents, manifest, history })
    }

    /// Returns the encoded table, if it changed.
    fn apply_edits(
        &self,
        linking: Option<(Linker, EditableTable)>,
        entries: &mut Entries,
        history: &mut History,
    ) -> Result<Option<Blob>> {
        for (name, edit) in &self.edits.entries {
            match edit {
                EntryEdit::Bytes(content) => entries.put(name, content.clone()),
                EntryEdit::Removed => entries.remove(name),
                EntryEdit::Xml(_) => {}
            }
        }
        let Some((mut linker, EditableTable { mut table, layout })) = linking else {
            if self.edits.entries.values().any(|edit| matches!(edit, EntryEdit::Removed)) {
                mentions::check_removed_entries(self.original.table()?, entries, &self.edits)?;
            }
            return Ok(None);
        };
        history.diagnostics.append(&mut linker.diagnostics);
        let compiler = linker.compiler();
        for (name, edit) in &self.edits.entries {
            if let EntryEdit::Xml(root) = edit {
                let content = compiler.document(root, Some(name), entries).within(name)?;
                entries.put(name, content);
            }
        }

        let mut is_table_changed = TableEditor::new(&mut table, &linker, entries, history).apply(&self.edits)?;
        let written = history.explained.iter().chain(self.edits.entries.keys());
        is_table_changed |= feature_flags::update_marks(&mut table, written, entries, self.original.archive());
        history.private_ids.extend(linker.symbols.used_external_ids());
        mentions::check_removed_entries(&table, entries, &self.edits)?;
        if !is_table_changed {
            return Ok(None);
        }
        mentions::check_removed_resources(&table, entries, &linker.removed)?;
        let encoded = self.original.in_table(table.write_edited(&layout))?;
        if encoded.is_like_table {
            history.edited_table = Some(table);
        }
        Ok(Some(encoded.bytes.into()))
    }
}

/// The facts of the manifest as it is now. One that can't be read is an error, since they decide how the APK is packed.
fn manifest_in(entries: &Entries) -> Result<Manifest> {
    let Some(entry) = entries.get(MANIFEST_ENTRY) else { return Ok(Manifest::default()) };
    match read_if_xml(MANIFEST_ENTRY, &entry.content, &entries.limits)? {
        Some(xml) => Ok(Manifest::of(&xml)),
        None => bail!(Malformed, "{MANIFEST_ENTRY} is not compiled XML"),
    }
}
