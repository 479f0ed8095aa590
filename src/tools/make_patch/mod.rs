//! Writes what differs between two APKs or two ROMs as a patch, with its base: see [`Rom::write_patch`].
//!
//! Each patch is then applied in memory, and whatever still differs is reported.

mod app;

use std::path::Path;

use super::apply::{ApplyOptions, Job, Patch, Remarks, Targets, apply_to};
use super::in_order::for_each_in_order;
use crate::apk::search::frameworks_around;
use crate::diagnostic::counted;
use crate::diff::Filter;
use crate::error::Result;
use crate::project::{Staging, is_portable_name};
use crate::rom::{App, AppPair};
use crate::tools::merge::ReadOnlyInput;
use crate::{Apk, Diagnostic, OpenOptions, Rom};

impl Rom {
    /// Writes a patch that turns this ROM's apps into those of `new`, into a folder that is new or empty. An app that only
    /// one side has is left out, and so is a damaged one.
    ///
    /// Returns a warning for anything that a patch can't say.
    pub fn write_patch(&self, new: &Self, folder: impl AsRef<Path>, filter: &Filter) -> Result<Vec<Diagnostic>> {
        let (folder, mut diagnostics) = (folder.as_ref(), Vec::new());
        let staging = Staging::for_new_or_empty(folder)?;
        let mut pairs = Vec::new();
        for AppPair { old, new } in self.pair_with(new) {
            match (old, new) {
                (Some(old), Some(new))
                    if !filter.takes_app(&old.package) || old.blob()?.same_bytes(&new.blob()?)? => {}
                (Some(old), Some(new)) => pairs.push((old, new)),
                _ => {}
            }
        }
        filter.check_against_roms([self, new])?;
        self.frameworks()?;
        new.frameworks()?;
        let write = |&(was, is): &(&App, &App)| {
            let (old, new) = (self.open_app(was)?, new.open_app(is)?);
            // So that a damaged table is found before anything is written.
            for apk in [&old, &new] {
                apk.original().naming(apk.original().table().map(drop))?;
            }
            app::write(&old, &new, filter, &staging, &self.patch_folder_of(was))
        };
        for_each_in_order(&pairs, write, |_, outcome| {
            match outcome {
                Err(error) if error.is_io() => return Err(error),
                Err(error) => {
                    diagnostics.push(error.to_warning(|cause| format!("not in the patch, or not whole: {cause}")))
                }
                Ok(warning) => diagnostics.extend(warning),
            }
            Ok(())
        })?;
        staging.commit()?;
        diagnostics.extend(warnings_of(self.check_patch(new, &pairs, folder, filter)));
        Ok(diagnostics)
    }

    fn check_patch(
        &self,
        new: &Self,
        pairs: &[(&App, &App)],
        folder: &Path,
        filter: &Filter,
    ) -> Result<Vec<Diagnostic>> {
        let patch = [Patch::open(folder, self.limits())?];
        let mut jobs = Targets::of(self, &patch)?.jobs;
        // An app may differ only in what no patch can say, and then has no folder.
        for &(app, counterpart) in pairs {
            if app.damage.is_none() && counterpart.damage.is_none() && jobs.iter().all(|job| job.app.path != app.path) {
                jobs.push(Job { app, folders: Vec::new() });
            }
        }
        let check = |app: &App, edited: Apk, _: Remarks| {
            let Some((_, counterpart)) = pairs.iter().find(|(old, _)| old.path == app.path) else {
                return Ok(Vec::new());
            };
            let warnings = warnings_of(new.open_app(counterpart).and_then(|new| what_remains(&edited, &new, filter)));
            Ok(warnings.into_iter().map(|warning| warning.within_file(&app.path)).collect())
        };
        Ok(self.edit_apps(&jobs, &ApplyOptions::default(), check)?.concat())
    }
}

impl Apk {
    /// The same as [`Rom::write_patch`] for one app. Edits that are not saved yet count.
    pub fn write_patch(&self, new: &Self, folder: impl AsRef<Path>, filter: &Filter) -> Result<Vec<Diagnostic>> {
        filter.check_against([self, new])?;
        let (folder, old) = (folder.as_ref(), self.snapshot()?);
        let staging = Staging::for_new_or_empty(folder)?;
        let package =
            old.manifest().filter(|manifest| manifest.split.is_none()).map(|manifest| manifest.package.clone());
        let file_name = old.path().and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned());
        let name = package.into_iter().chain(file_name).find(|name| is_portable_name(name) && !name.starts_with('.'));
        let mut diagnostics =
            Vec::from_iter(app::write(self, new, filter, &staging, name.as_deref().unwrap_or("app"))?);
        staging.commit()?;

        let check = || {
            let (patch, mut edited) = (Patch::open(folder, self.limits())?, Self::of_snapshot(self.to_snapshot()?));
            apply_to(
                &mut edited,
                &patch.folders.iter().collect::<Vec<_>>(),
                Default::default(),
                &ApplyOptions::default(),
            )?;
            what_remains(&edited, new, filter)
        };
        diagnostics.extend(warnings_of(check()));
        Ok(diagnostics)
    }
}

/// Writes the patch from one path to another: two ROMs, or two of APKs and trees.
///
/// A patch should hold no id, so an APK gets the names of the ROM that it lies in, or else of the one that the other does.
pub fn write_patch_between(
    paths: [&Path; 2],
    folder: &Path,
    filter: &Filter,
    options: &OpenOptions,
) -> Result<Vec<Diagnostic>> {
    let [old, new] = paths;
    if Rom::is_at(old, &options.limits) {
        return Rom::open(old, options)?.write_patch(&Rom::open(new, options)?, folder, filter);
    }
    let mut diagnostics = Vec::new();
    let mut open = |path: &Path, other: &Path| {
        let around = [path, other].map(frameworks_around).into_iter().find(|folders| !folders.is_empty());
        let mut options = options.clone();
        options.frameworks.paths.extend(around.into_iter().flatten().flat_map(|folder| folder.apks));
        ReadOnlyInput::at(path, &options.limits, &mut diagnostics)?.open_to_compare(&options)
    };
    let of_patch = open(old, new)?.write_patch(&open(new, old)?, folder, filter)?;
    Ok([diagnostics, of_patch].concat())
}

fn what_remains(patched: &Apk, new: &Apk, filter: &Filter) -> Result<Vec<Diagnostic>> {
    let package = patched.original().manifest().map_or("", |manifest| &manifest.package);
    let mut differences = patched.diff(new)?.differences;
    differences.retain(|difference| filter.takes_subject(package, &difference.subject));
    let warning = |it: &crate::diff::Difference| {
        Diagnostic::warning(format!("the patch does not bring about: {} {}", it.kind, it.subject))
    };
    Ok(differences.iter().map(warning).collect())
}

/// A patch that fails its check is written all the same, since a person can mend it.
fn warnings_of(checked: Result<Vec<Diagnostic>>) -> Vec<Diagnostic> {
    checked.unwrap_or_else(|error| {
        let faults: Vec<&Diagnostic> = error.diagnostics().iter().filter(|it| it.is_error()).collect();
        vec![match faults.first() {
            Some(first) => {
                let (count, first) = (counted(faults.len(), "error"), first.placed_message());
                Diagnostic::warning(format!("applying the patch gives {count}, such as {first}"))
            }
            None => error.to_warning(|cause| format!("the patch does not apply: {cause}")),
        }]
    })
}
