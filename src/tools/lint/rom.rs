//! Lints every app of a ROM, and leaves out what an older one had.

use foldhash::{HashMap, HashSet};

use super::overlays::{self, OverlayFaults};
use super::{LintOptions, LintReport};
use crate::error::Result;
use crate::rom::{App, Form};
use crate::tools::in_order::for_each_app;
use crate::{Apk, Diagnostic, Rom};

impl Rom {
    /// Runs [`Apk::lint`] on each app with the ROM's frameworks, on each split with its base, and on each overlay with its
    /// target and the other overlays of that.
    ///
    /// With a `baseline`, a finding keeps only the places whose [keys](super::Finding::keys) the same app lacks there, and
    /// is left out if none remains. If that app can't be read, every finding is kept, and the report's diagnostics have an
    /// error.
    ///
    /// `report` is given each app in the order of [`Rom::apps`], with its findings or with why it can't be read. An error
    /// from `report` ends the run.
    ///
    /// ```
    /// use arscribe::Rom;
    ///
    /// let old = Rom::open("testdata/roms/1.0", &Default::default())?;
    /// let new = Rom::open("testdata/roms/2.0", &Default::default())?;
    /// let mut faulty = Vec::new();
    /// new.lint(&Default::default(), Some(&old), |app, report| {
    ///     faulty.extend(report?.findings.iter().map(|finding| format!("{}: {}", app.package, finding.rule)));
    ///     Ok(())
    /// })?;
    /// assert_eq!(faulty, ["org.example.clock: format-mismatch"]);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn lint(
        &self,
        options: &LintOptions,
        baseline: Option<&Self>,
        mut report: impl FnMut(&App, Result<LintReport>) -> Result<()>,
    ) -> Result<()> {
        let mut old_by_path: HashMap<&str, &App> = HashMap::default();
        let mut old_faults = OverlayFaults::default();
        if let Some(baseline) = baseline {
            baseline.frameworks()?;
            old_faults = baseline.overlay_faults(&mut Vec::new()).unwrap_or_default();
            let pairs = baseline.pair_with(self);
            old_by_path.extend(pairs.iter().filter_map(|pair| Some((pair.new?.path.as_str(), pair.old?))));
        }
        self.frameworks()?;
        let mut about_rom = Vec::new();
        let faults = self.overlay_faults(&mut about_rom).unwrap_or_else(|error| {
            match error.diagnostics() {
                [] => about_rom.push(error.to_diagnostic()),
                placed => about_rom.extend_from_slice(placed),
            }
            OverlayFaults::default()
        });
        let lint = |app: &App| {
            let (mut known, mut unread) = (HashSet::default(), None);
            if let (Some(baseline), Some(old)) = (baseline, old_by_path.get(app.path.as_str())) {
                match baseline.lint_app(old, &old_faults, options, &HashSet::default()) {
                    Ok(old) => known.extend(old.findings.into_iter().flat_map(|finding| finding.keys)),
                    Err(error) => unread = Some(error.to_diagnostic()),
                }
            }
            let mut report = self.lint_app(app, &faults, options, &known)?;
            report.diagnostics.extend(unread);
            Ok(report)
        };
        for_each_app(self, lint, |app, mut outcome| {
            // What is wrong with the overlays' configuration goes with the first report.
            if let Ok(first) = &mut outcome {
                first.diagnostics.append(&mut about_rom);
            }
            report(app, outcome)
        })
    }

    fn lint_app(
        &self,
        app: &App,
        faults: &OverlayFaults,
        options: &LintOptions,
        known: &HashSet<String>,
    ) -> Result<LintReport> {
        let mut notes = Vec::new();
        let mut report = self.open_with_target(app, &mut notes)?.lint_except(options, known)?;
        report.diagnostics.append(&mut notes);
        if let Some(wrongs) = faults.get(&app.path) {
            report.findings.extend(overlays::findings(&wrongs.faults, &options.allowed, known));
            report.diagnostics.extend_from_slice(&wrongs.warnings);
        }
        if self.form() != Form::SingleApk {
            let path = app.full_path.display().to_string();
            report.diagnostics = report.diagnostics.iter().map(|it| it.clone().within_file(&path)).collect();
        }
        Ok(report)
    }

    /// Opens an app. An overlay gets the names of its target too, or else a note.
    fn open_with_target(&self, app: &App, notes: &mut Vec<Diagnostic>) -> Result<Apk> {
        let Some(package) = app.overlay_target.as_ref().filter(|_| self.form() != Form::SingleApk) else {
            return self.open_app(app);
        };
        let mut packages = self.frameworks()?.list.iter().flat_map(|framework| &framework.table.packages);
        if packages.any(|it| it.name == *package) {
            return self.open_app(app);
        }
        match self.app(package).map(|target| self.as_framework(target)) {
            Some(Ok(target)) => return self.open_app_with(app, vec![target]),
            Some(Err(error)) => {
                notes.push(error.to_warning(|cause| format!("not checked against its target: {cause}")))
            }
            None => {
                let message = format!("not checked against its target: the ROM has no {package}");
                let mut targets = self.apps().iter().filter(|other| other.overlay.is_none());
                notes.push(match targets.find(|other| self.is_slip_for(package, &other.package)) {
                    Some(meant) => Diagnostic::warning(message).with_help(format!("did you mean `{}`?", meant.package)),
                    None => Diagnostic::note(message),
                });
            }
        }
        self.open_app(app)
    }
}
