//! One file of a tree to the content of its entry.

use super::BuildOptions;
use super::output::Records;
use super::parse::fault_in;
use super::pending::PendingEntry;
use super::project::Project;
use super::sources::FileSource;
use crate::apk::Blob;
use crate::binary::xml::{Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, Manifest, nine_patch};
use crate::error::Result;
use crate::project::declarations;
use crate::project::paths::APKTOOL_SETTINGS;
use crate::project::settings::Form;
use crate::project::tree::read_whole;
use crate::symbols::Symbols;
use crate::text::document::{self, Unit};
use crate::text::{Conventions, Dialect};
use crate::{Diagnostic, Limits};

pub struct Encoder<'a> {
    pub project: &'a Project,
    pub records: &'a Records,
    pub symbols: &'a Symbols,
    pub conventions: &'a Conventions,
    pub min_sdk: u16,
    pub options: &'a BuildOptions,
}

pub struct Encoded {
    pub content: Blob,
    /// A nine-patch that is as `decode` wrote it. Compiled anew it has other bytes than the original, but that is no edit.
    pub is_unedited_nine_patch: bool,
    pub manifest: Option<Manifest>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Encoder<'_> {
    pub fn encode(&self, pending: &PendingEntry) -> Encoded {
        let source = pending.source;
        let mut encoded = Encoded {
            content: source.content.clone(),
            is_unedited_nine_patch: false,
            manifest: None,
            diagnostics: Vec::new(),
        };
        let outcome = match (&pending.unit, source.form) {
            (Some(unit), _) => self.xml(pending, unit, &mut encoded),
            (None, Form::NinePatch) => self.nine_patch(source, &mut encoded),
            (None, Form::Verbatim) if source.path == MANIFEST_ENTRY => self.compiled_manifest(&mut encoded),
            (None, _) => Ok(()),
        };
        encoded.diagnostics.extend(outcome.err().map(|error| fault_in(source.path, &error)));
        self.options.progress.step();
        encoded
    }

    fn xml(&self, pending: &PendingEntry, unit: &Unit, encoded: &mut Encoded) -> Result<()> {
        let source = pending.source;
        let dialect = Dialect { scope: self.symbols.scope(source.package), conventions: self.conventions };
        let raw_text = source.settings.raw_text.unwrap_or(self.project.settings.compiler.raw_text);
        let mut xml = document::compile(unit, dialect, raw_text, &mut encoded.diagnostics);
        let is_manifest = source.path == MANIFEST_ENTRY;
        if is_manifest {
            let applied = self.project.manifest_edits.apply(&mut xml, dialect);
            let place = if self.project.apktool_settings.is_some() { APKTOOL_SETTINGS } else { MANIFEST_ENTRY };
            encoded.diagnostics.extend(applied.err().map(|fault| fault.in_file(place)));
            encoded.manifest = Some(Manifest::of(&xml));
        }
        declarations::restore(&mut xml, source.settings);
        let fresh = if is_manifest { XmlLayout::utf16() } else { XmlLayout::for_min_sdk(self.min_sdk) };
        let recorded = if pending.inline_entry.is_none() { self.records.files.layout_of(&source.key()) } else { None };
        encoded.content = xml.write(recorded.unwrap_or(&fresh))?.into();
        Ok(())
    }

    /// A manifest that was left compiled is read for its facts, and encoded again if it has to change.
    fn compiled_manifest(&self, encoded: &mut Encoded) -> Result<()> {
        let (limits, edits) = (&self.options.limits, &self.project.manifest_edits);
        let (mut xml, layout) = match Xml::read_exactly(&read_whole(&encoded.content, limits)?, limits) {
            Err(_) if !edits.debuggable => return Ok(()),
            read => read?,
        };
        if edits.debuggable {
            super::manifest::make_debuggable(&mut xml);
            encoded.content = xml.write(&layout)?.into();
        }
        encoded.manifest = Some(Manifest::of(&xml));
        Ok(())
    }

    fn nine_patch(&self, source: &FileSource, encoded: &mut Encoded) -> Result<()> {
        let (limits, key) = (&self.options.limits, source.key());
        let png = read_whole(source.content, limits)?;
        // One that was copied out of another APK goes in as it is.
        if nine_patch::is_compiled(&png) {
            return Ok(());
        }
        encoded.is_unedited_nine_patch = self.records.files.has_nine_patch(&key, &png);
        let compile = || nine_patch::compile(&png, limits);
        encoded.content = match self.records.cache.nine_patch(&key, &png, limits) {
            Some(original) if self.options.checks_nine_patch_compiler => {
                original_if_alike(original, compile()?, limits)?
            }
            Some(original) => original,
            None => compile()?.into(),
        };
        Ok(())
    }
}

/// The original nine-patch if the compiler's draws the same. Otherwise the compiler's, so that the APK differs there.
fn original_if_alike(original: Blob, compiled: Vec<u8>, limits: &Limits) -> Result<Blob> {
    let difference = nine_patch::picture_difference(&original.bytes()?, &compiled, limits);
    Ok(if difference.is_none() { original } else { compiled.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_of_the_compiler_keeps_the_original_only_if_it_draws_the_same() {
        let limits = Limits::default();
        let compile = |source: &[u8]| nine_patch::compile(source, &limits).unwrap();
        let card = compile(include_bytes!("../../../testdata/settings/res/drawable-mdpi/card.9.png"));
        let other = compile(include_bytes!("../../../testdata/settings/res/drawable-xhdpi/card.9.png"));
        let original = [&card[..], b"other bytes, same picture"].concat();
        let kept = |compiled: &[u8]| original_if_alike(original.clone().into(), compiled.to_vec(), &limits).unwrap();
        assert_eq!(kept(&card).bytes().unwrap(), original);
        assert_eq!(kept(&other).bytes().unwrap(), other);
    }
}
