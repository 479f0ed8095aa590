//! Packs, signs and stages an app that has been edited.

use super::edit::Remarks;
use super::report::AppReport;
use super::{ApplyOptions, overlays};
use crate::error::{Context, Result};
use crate::model::Packed;
use crate::rom::{App, Form, Output};
use crate::{Apk, Change, Diagnostic, Rom, SaveOptions, Signing};

pub struct Finisher<'a> {
    pub rom: &'a Rom,
    pub output: &'a Output<'a>,
    pub options: &'a ApplyOptions,
}

impl Finisher<'_> {
    pub fn finish(
        &self,
        app: &App,
        mut apk: Apk,
        Remarks { unapplied, diagnostics, .. }: Remarks,
    ) -> Result<AppReport> {
        let (path, package) = (app.path.clone(), app.package.clone());
        let mut report = AppReport { apk: path, package, unapplied, diagnostics, ..AppReport::default() };
        if self.options.overlays {
            self.write_overlay(app, &apk, &mut report)?;
            return Ok(report);
        }
        let is_alone = self.rom.form() == Form::SingleApk;
        // Of a ROM, an app that has the values already is not even signed. A key that is given for a lone APK is obeyed.
        let is_changed = apk.is_edited();
        if !is_changed && !(is_alone && (self.options.signing.has_key() || !self.output.is_in_place())) {
            return Ok(report);
        }
        let signing = if is_changed { self.signing_for(app, &mut report)? } else { self.options.signing.clone() };
        let packed = self.pack(&mut apk, signing, app, &mut report)?;
        if !is_alone && packed.changes.is_empty() {
            return Ok(report);
        }
        self.output.put(&app.path, packed.file)?;
        report.diagnostics.extend(self.overlaid(app, &packed.changes));
        Ok(AppReport { written: Some(app.path.clone()), changes: packed.changes, ..report })
    }

    fn write_overlay(&self, app: &App, edited: &Apk, report: &mut AppReport) -> Result<()> {
        let Some(mut overlay) = overlays::make(self.rom, app, edited, report)? else { return Ok(()) };
        let signing = self.signing_for(app, report)?;
        let packed = self.pack(&mut overlay.apk, signing, app, report)?;
        if self.output.has_already(&overlay.path, &packed.file) {
            report.changes.clear();
            return Ok(());
        }
        self.output.put(&overlay.path, packed.file)?;
        report.written = Some(overlay.path);
        Ok(())
    }

    fn pack(&self, apk: &mut Apk, signing: Signing, app: &App, report: &mut AppReport) -> Result<Packed> {
        let mut packed = apk.pack(&SaveOptions { signing, strict: self.options.strict })?;
        let in_app = |it: Diagnostic| if self.rom.form() == Form::SingleApk { it } else { it.within_file(&app.path) };
        report.diagnostics.extend(packed.diagnostics.drain(..).map(in_app));
        Ok(packed)
    }

    #[cfg(not(feature = "sign"))]
    fn signing_for(&self, _: &App, _: &mut AppReport) -> Result<Signing> {
        Ok(self.options.signing.clone())
    }

    #[cfg(feature = "sign")]
    fn signing_for(&self, app: &App, report: &mut AppReport) -> Result<Signing> {
        let signer = || crate::apk::Signer::of(app.open_alone(self.rom.limits())?.archive()).in_file(&app.full_path);
        if let Some(keys) = &self.options.keys {
            return keys.key_of(&signer()?).in_file(&app.full_path).map(Signing::Sign);
        }
        if let Signing::Sign(key) = &self.options.signing
            && self.rom.form() != Form::SingleApk
            && !self.options.overlays
            && signer()?.is_other_than(key)
        {
            let warning =
                Diagnostic::warning("the original has another signer, and may share a user id with other apps");
            report.diagnostics.push(warning.with_remedy(crate::remedy::Remedy::GiveKeyFolder).in_file(&app.path));
        }
        Ok(self.options.signing.clone())
    }

    /// A warning for each of the ROM's own overlays that has one of the changed resources, and so may hide the change.
    fn overlaid(&self, app: &App, changes: &[Change]) -> Vec<Diagnostic> {
        let changed: foldhash::HashSet<&str> = changes.iter().map(|change| change.name.as_str()).collect();
        let mut warnings = Vec::new();
        for overlay in self.rom.overlays_of(&app.package) {
            let Ok(contents) = overlay.open_alone(self.rom.limits()).and_then(|apk| apk.into_contents()) else {
                continue;
            };
            let types = contents.table.types().map(|(_, table_type)| table_type);
            let names = types.flat_map(|it| it.named().map(|(_, name, _)| format!("{}/{name}", it.name)));
            let hidden: Vec<String> = names.filter(|name| changed.contains(name.as_str())).collect();
            let more = if hidden.len() > 1 { format!(" and {} more", hidden.len() - 1) } else { String::new() };
            if let Some(first) = hidden.first() {
                let message = format!("{} overlays `{first}`{more}, and may hide the change", overlay.path);
                let help = format!("to patch that too, add a folder {}", self.rom.patch_folder_of(overlay));
                warnings.push(Diagnostic::warning(message).with_help(help).in_file(&app.path));
            }
        }
        warnings
    }
}
