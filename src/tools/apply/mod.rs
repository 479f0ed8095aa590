//! Applies patches to an APK or a whole ROM: see [`Rom::apply`].
//!
//! | step | file |
//! |---|---|
//! | find the app of each folder | `targets` |
//! | compile its folders, and list the wishes for each value | `wishes` |
//! | hold each wish against the ROM's value, and merge | `wish`, `in_turn`, `plan`, `surprises` |
//! | decide which new names are added | `new_names` |
//! | make the edits | `edit` |
//! | do so for all apps, frameworks first | `all_apps` |
//! | pack, sign and write | `finish`, `overlays`, `rivals` |

mod all_apps;
mod edit;
mod finish;
mod in_turn;
mod new_names;
mod overlays;
mod plan;
mod report;
mod rivals;
mod surprises;
mod targets;
mod wish;
mod wishes;

#[cfg(feature = "sign")]
use std::sync::Arc;

pub(super) use self::edit::{Remarks, apply_to};
use self::finish::Finisher;
pub use self::report::{AppReport, ApplyReport, Reason, Unapplied};
pub(super) use self::targets::{Job, Targets};
#[cfg(feature = "sign")]
pub use crate::apk::KeyFolder;
use crate::error::Result;
pub use crate::project::patch::Patch;
pub use crate::rom::Destination;
use crate::rom::{Form, Output};
use crate::{Rom, Signing};

/// How to apply patches. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ApplyOptions {
    /// Add each resource that the app lacks. Otherwise only those are added that the patch declares or refers to.
    pub add_missing: bool,
    /// Let the patch win each conflict.
    pub force: bool,
    /// Which `product="…"` to take, if not the default.
    pub product: Option<String>,
    /// Write an overlay for each app, and leave the apps alone.
    pub overlays: bool,
    /// Do all but write.
    pub dry_run: bool,
    /// Fail if the edits bring in a fault that [`Apk::lint`](crate::Apk::lint) would find. Otherwise that is a warning.
    pub strict: bool,
    /// What to do about the signatures.
    pub signing: Signing,
    /// Sign each APK with the key of its original, in place of `signing`. An overlay gets that of its target.
    #[cfg(feature = "sign")]
    pub keys: Option<Arc<KeyFolder>>,
}

impl Rom {
    /// Applies patches, of which the later win, and writes the APKs that change.
    ///
    /// What is stale or in conflict is reported, and the rest is written. After an error nothing is.
    ///
    /// ```
    /// use arscribe::Rom;
    /// use arscribe::apply::{Destination, Patch};
    /// # let scratch = tempfile::tempdir()?;
    /// # let out = scratch.path().join("out");
    ///
    /// let rom = Rom::open("testdata/roms/1.0", &Default::default())?;
    /// let patch = Patch::open("testdata/patches/asturian", &Default::default())?;
    /// let report = rom.apply(&[patch], &Destination::Path(out), &Default::default())?;
    /// assert_eq!(report.apps[0].changes[0].to_string(), "added   string/app_name (b+ast+ES)");
    /// assert_eq!(report.unapplied().count(), 0);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn apply(&self, patches: &[Patch], destination: &Destination, options: &ApplyOptions) -> Result<ApplyReport> {
        let output = Output::new(self, destination, options.dry_run)?;
        let Targets { mut jobs, stale_folders, diagnostics } = Targets::of(self, patches)?;
        // The output that was named for a lone APK is written even if no folder is for it.
        if self.form() == Form::SingleApk && jobs.is_empty() {
            jobs.push(Job { app: &self.apps()[0], folders: Vec::new() });
        }
        let finisher = Finisher { rom: self, output: &output, options };
        let mut apps = self.edit_apps(&jobs, options, |app, apk, remarks| finisher.finish(app, apk, remarks))?;
        apps.sort_by(|a, b| a.apk.cmp(&b.apk));

        let mut report = ApplyReport { apps, stale_folders, diagnostics: self.diagnostics() };
        report.diagnostics.extend(patches.iter().flat_map(Patch::diagnostics).cloned().chain(diagnostics));
        report.diagnostics.extend(output.commit()?);
        for reason in [Reason::Stale, Reason::Conflict] {
            if report.apps.iter().flat_map(|app| &app.unapplied).any(|unapplied| unapplied.reason == reason) {
                report.diagnostics.extend(plan::advice_on(reason));
            }
        }
        Ok(report)
    }
}
