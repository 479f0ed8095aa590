//! Saving an APK.

use std::path::Path;

use super::apk::Apk;
use super::change::Change;
use super::checks::{Baseline, Original};
use super::edits::ResourceEdit;
use super::link::Linker;
use super::pack::Packed;
use super::signature::Signing;
use super::snapshot::Snapshot;
use crate::apk::write_atomically;
use crate::error::{Result, bail};
use crate::{Diagnostic, ResourceType};

/// How to save. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// What to do about the signature.
    pub signing: Signing,
    /// Fail, and write nothing, if the edits bring in a fault that [`Apk::lint`] would find. Otherwise that is a warning.
    pub strict: bool,
}

impl From<Signing> for SaveOptions {
    fn from(signing: Signing) -> Self {
        Self { signing, strict: false }
    }
}

/// What saving did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SaveReport {
    /// What differs from the file that was opened, or from the one that a tree was decoded from. Setting a value to what
    /// it was is no change.
    pub changes: Vec<Change>,
    /// Warnings and notes, those of [`Apk::diagnostics`] first.
    pub diagnostics: Vec<Diagnostic>,
}

/// An APK that was saved to memory.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Saved {
    /// The file.
    pub bytes: Vec<u8>,
    /// What saving did.
    pub report: SaveReport,
}

impl Apk {
    /// Writes the APK, aligned, to a file that appears whole or not at all. It may be the one that was opened.
    ///
    /// With no edit the file is the original, byte for byte. Otherwise only the table and the entries that were edited
    /// are encoded again. The `Apk` keeps its edits, so after an error it can be mended and saved again.
    pub fn save(&mut self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<SaveReport> {
        let Packed { file, changes, diagnostics, .. } = self.pack(options)?;
        write_atomically(path.as_ref(), |out| file.write_to(out))?;
        Ok(SaveReport { changes, diagnostics })
    }

    /// The same as [`save`](Self::save), to memory.
    pub fn to_bytes(&mut self, options: &SaveOptions) -> Result<Saved> {
        let Packed { file, changes, diagnostics, .. } = self.pack(options)?;
        let bytes = self.naming(|| Ok(file.bytes()?.into_owned()))?;
        Ok(Saved { bytes, report: SaveReport { changes, diagnostics } })
    }

    /// [Saves](Self::save) the APK with a new signature in place of any that it had.
    #[cfg(feature = "sign")]
    pub fn sign(
        &mut self,
        key: impl Into<std::sync::Arc<super::SigningKey>>,
        path: impl AsRef<Path>,
    ) -> Result<SaveReport> {
        self.save(path, &Signing::Sign(key.into()).into())
    }

    pub(crate) fn pack(&mut self, options: &SaveOptions) -> Result<Packed> {
        if self.edits.is_empty() && self.history.is_none() && !options.signing.has_key() {
            return Ok(Packed {
                file: self.original.blob().clone(),
                is_original: true,
                changes: Vec::new(),
                diagnostics: self.diagnostics(),
                edited_entries: Default::default(),
            });
        }
        let packed = self.pack_anew(options, None);
        self.original.naming(packed)
    }

    /// Packs it for the devices from `min_sdk` on, whatever its manifest says.
    pub(crate) fn pack_for_min_sdk(&mut self, options: &SaveOptions, min_sdk: u16) -> Result<Packed> {
        let packed = self.pack_anew(options, Some(min_sdk));
        self.original.naming(packed)
    }

    /// Whether any edit has been made. It may yet turn out to have set what was there.
    pub(crate) fn is_edited(&self) -> bool {
        !self.edits.is_empty()
    }

    /// Whether the edits change what other APKs can refer to.
    pub(crate) fn changes_names(&self) -> bool {
        let is_attr = |edit: &ResourceEdit| edit.key.resource_type == ResourceType::Attr;
        self.edits
            .resources
            .iter()
            .any(|it| it.origin.is_none() || it.is_removed || it.is_public.is_some() || is_attr(it))
    }

    /// A [snapshot](Self::snapshot) of its own.
    pub(crate) fn to_snapshot(&self) -> Result<Snapshot> {
        self.original.with_blob(self.snapshot()?.blob().clone())
    }

    fn pack_anew(&mut self, options: &SaveOptions, min_sdk: Option<u16>) -> Result<Packed> {
        let SaveOptions { signing, strict } = options;
        if signing.has_key() && self.original.manifest_xml()?.is_none() {
            bail!(Unsupported, "not an APK: it has no AndroidManifest.xml, so it can't be signed");
        }
        let linker = Linker::new(self)?;
        let noticed = self.diagnostics();
        let original = self.original_faults();
        let table = if linker.is_some() { Some(self.original.take_table_to_edit()?) } else { None };
        let mut draft = self.draft(linker.zip(table))?;
        draft.history.original = Some(original);
        draft.manifest.min_sdk = min_sdk.unwrap_or(draft.manifest.min_sdk);
        let packed = draft.pack_and_check(signing, *strict, |file| self.original.with_blob(file));
        let mut packed = packed.map_err(|error| error.after_remarks(&noticed))?;
        packed.diagnostics.splice(..0, noticed);
        Ok(packed)
    }

    fn original_faults(&self) -> Original {
        if let Some(original) = self.history.as_ref().and_then(|history| history.original.clone()) {
            return original;
        }
        let known = if self.edits.is_empty() {
            None
        } else if let (None, Some(texts)) = (&self.history, self.text_scope()) {
            Baseline::of_texts(&self.original, &texts).ok().map(|baseline| Original::Texts(baseline.into(), texts))
        } else {
            Baseline::of(&self.original).ok().map(|baseline| Original::Checked(baseline.into()))
        };
        // With no edit, or with a table that can't be read, only what changed can be at fault.
        known.unwrap_or(Original::Collisions(Vec::new()))
    }

    /// The APK as it would be saved, with its old signature. Every tool that only reads works on this.
    pub(crate) fn snapshot(&self) -> Result<&Snapshot> {
        if self.edits.is_empty() {
            return Ok(&self.original);
        }
        let apply_edits = || {
            let linker = Linker::new(self)?;
            let table = if linker.is_some() { Some(self.original.read_table_to_edit()?) } else { None };
            self.draft(linker.zip(table))?.assemble()
        };
        Ok(self.edited.try_get(|| self.original.with_blob(self.naming(apply_edits)?).map(Box::new))?)
    }
}
