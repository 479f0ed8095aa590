//! Packs, signs and stages an app that has been edited.

use super::edit::Remarks;
use super::report::AppReport;
use super::rivals::warnings_of_hiding;
use super::wishes::Slot;
use super::{ApplyOptions, overlays};
use crate::apk::Signer;
use crate::error::{Context, Result};
use crate::model::Packed;
use crate::rom::{App, Form, Output};
use crate::{Apk, Diagnostic, Rom, SaveOptions, Signing};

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
        Remarks { unapplied, diagnostics, confirmed, .. }: Remarks,
    ) -> Result<AppReport> {
        let (path, package) = (app.path.clone(), app.package.clone());
        let mut report = AppReport { apk: path, package, unapplied, diagnostics, ..AppReport::default() };
        if self.options.overlays {
            self.write_overlay(app, &apk, &confirmed, &mut report)?;
        } else {
            self.write_app(app, &mut apk, &mut report)?;
            report.diagnostics.extend(warnings_of_hiding(self.rom, app, &report.changes, &confirmed));
        }
        Ok(report)
    }

    fn write_app(&self, app: &App, apk: &mut Apk, report: &mut AppReport) -> Result<()> {
        let is_alone = self.rom.form() == Form::SingleApk;
        // Of a ROM, an app that has the values already is not even signed. A key that is given for a lone APK is obeyed.
        let is_changed = apk.is_edited();
        if !is_changed && !(is_alone && (self.options.signing.has_key() || !self.output.is_in_place())) {
            return self.warn_if_left_unsigned(app, report);
        }
        let signing = if is_changed { self.signing_for(app, report)? } else { self.options.signing.clone() };
        let packed = self.pack(apk, signing, app, report)?;
        if !is_alone && packed.changes.is_empty() {
            return self.warn_if_left_unsigned(app, report);
        }
        self.output.put(&app.path, packed.file)?;
        (report.written, report.changes) = (Some(app.path.clone()), packed.changes);
        Ok(())
    }

    /// An earlier run with no key may have patched the app, and so removed its signature.
    fn warn_if_left_unsigned(&self, app: &App, report: &mut AppReport) -> Result<()> {
        let has_key = self.options.signing.has_key();
        #[cfg(feature = "sign")]
        let has_key = has_key || self.options.keys.is_some();
        if has_key && matches!(self.signer_of(app)?, Signer::None) {
            let warning = Diagnostic::warning("it is unsigned, and stays so, since the patches change nothing in it");
            let help = "sign it by itself, or patch the signed original again".to_owned();
            report.diagnostics.push(warning.with_help(help).in_file(&app.path));
        }
        Ok(())
    }

    fn signer_of(&self, app: &App) -> Result<Signer> {
        Signer::of(app.open_alone(self.rom.limits())?.archive()).in_file(&app.full_path)
    }

    fn write_overlay(&self, app: &App, edited: &Apk, confirmed: &[Slot], report: &mut AppReport) -> Result<()> {
        let Some(mut overlay) = overlays::make(self.rom, app, edited, confirmed, report)? else { return Ok(()) };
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
        if let Some(keys) = &self.options.keys {
            return keys.key_of(&self.signer_of(app)?).in_file(&app.full_path).map(Signing::Sign);
        }
        if let Signing::Sign(key) = &self.options.signing
            && self.rom.form() != Form::SingleApk
            && !self.options.overlays
            && self.signer_of(app)?.is_other_than(key)
        {
            let warning =
                Diagnostic::warning("the original has another signer, and may share a user id with other apps");
            report.diagnostics.push(warning.with_remedy(crate::remedy::Remedy::GiveKeyFolder).in_file(&app.path));
        }
        Ok(self.options.signing.clone())
    }
}
