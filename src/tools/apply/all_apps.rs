//! Edits all the apps that patches are for, and minds what an app and a framework need of each other.

use std::sync::{Mutex, PoisonError};

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::edit::{Remarks, Removed, apply_to};
use super::{ApplyOptions, Job};
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Error, Result};
use crate::model::Snapshot;
use crate::model::frameworks::Framework;
use crate::rom::App;
use crate::tools::in_order::{for_each_in_order, map_largest_first};
use crate::{Apk, Diagnostic, ResId, ResourceName, Rom};

impl Rom {
    /// Edits each app in memory, and hands it to `finish`, perhaps more than once. The error has the faults of all apps.
    pub(in crate::tools) fn edit_apps<T: Send>(
        &self,
        jobs: &[Job],
        options: &ApplyOptions,
        finish: impl Fn(&App, Apk, Remarks) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        // A framework that is patched is read twice: for its names, and to be edited. Every app waits for both.
        let (loaded, read_ahead) = rayon::join(|| self.frameworks(), || self.read_likely_frameworks(jobs));
        loaded?;
        let (mut frameworks, apps): (Vec<&Job>, Vec<&Job>) = jobs.iter().partition(|job| self.is_framework(job.app));
        frameworks.sort_by_key(|job| job.app.package != "android");
        let mut run =
            Run { rom: self, frameworks, apps, options, needed: HashSet::default(), read_ahead: read_ahead.into() };
        // Only compiling an app's patch shows that it needs a name which a framework's patch has, and does not declare.
        loop {
            match run.edit_all(&finish) {
                Err(error) if run.note_needed_names(&error) => {}
                outcome => return outcome,
            }
        }
    }

    fn read_likely_frameworks<'a>(&self, jobs: &[Job<'a>]) -> HashMap<&'a str, Snapshot> {
        jobs.iter().filter(|job| job.app.may_be_framework).filter_map(|job| self.read_ahead(job.app)).collect()
    }

    /// An app's path, and the app with its table read. An error shows when the app is opened to be edited.
    fn read_ahead<'a>(&self, app: &'a App) -> Option<(&'a str, Snapshot)> {
        let apk = app.open_alone(self.limits()).ok()?;
        apk.table().ok()?;
        Some((app.path.as_str(), apk))
    }
}

struct Run<'a> {
    rom: &'a Rom,
    frameworks: Vec<&'a Job<'a>>,
    apps: Vec<&'a Job<'a>>,
    options: &'a ApplyOptions,
    /// The names, with their packages, that the patches refer to and the frameworks lack.
    needed: HashSet<ResourceName>,
    read_ahead: Mutex<HashMap<&'a str, Snapshot>>,
}

/// An app that has been edited in memory.
struct Edited<'a> {
    app: &'a App,
    apk: Apk,
    remarks: Remarks,
}

impl<'a> Run<'a> {
    /// Returns whether the error is about a name of a patched framework that was not known to be needed.
    fn note_needed_names(&mut self, error: &Error) -> bool {
        let count = self.needed.len();
        for name in error.diagnostics().iter().filter_map(|it| it.undefined_name()?.parse::<ResourceName>().ok()) {
            if self.frameworks.iter().any(|job| name.package.as_ref() == Some(&job.app.package)) {
                self.needed.insert(name);
            }
        }
        self.needed.len() > count
    }

    fn edit(&self, job: &Job<'a>, frameworks: &[Framework]) -> Result<Edited<'a>> {
        let mut apk = self.rom.open_app_to_edit(job.app, frameworks.to_vec())?;
        if let Some(twin) = self.read_ahead.lock().unwrap_or_else(PoisonError::into_inner).remove(&*job.app.path) {
            apk.original().adopt_table(twin);
        }
        let own = self.needed.iter().filter(|name| name.package.as_ref() == Some(&job.app.package));
        let needed = own.map(|name| ResourceName { package: None, ..name.clone() }).collect();
        let remarks = apply_to(&mut apk, &job.folders, needed, self.options)?;
        Ok(Edited { app: job.app, apk, remarks })
    }

    /// Reads the table of the largest app that is still unread. It is for a thread that would wait for a framework.
    fn read_next_app_ahead(&self) {
        let read_ahead = || self.read_ahead.lock().unwrap_or_else(PoisonError::into_inner);
        let unread = self.apps.iter().filter(|job| !read_ahead().contains_key(&*job.app.path));
        let read = unread.max_by_key(|job| job.app.table_size).and_then(|job| self.rom.read_ahead(job.app));
        read_ahead().extend(read);
    }

    /// Frameworks go first, since an app's patch may use a name that theirs adds.
    fn edit_all<T: Send>(&self, finish: &(impl Fn(&App, Apk, Remarks) -> Result<T> + Sync)) -> Result<Vec<T>> {
        let (mut results, mut edited, mut frameworks) = (Vec::new(), Vec::new(), Vec::new());
        let mut removed: Vec<Removed> = Vec::new();
        for job in &self.frameworks {
            let (outcome, ()) = rayon::join(|| self.edit(job, &frameworks), || self.read_next_app_ahead());
            let framework = match outcome {
                Ok(framework) => framework,
                Err(error) => {
                    results.push(Err(error));
                    continue;
                }
            };
            // An overlay adds no name to its target, and removes none.
            if !self.options.overlays && framework.apk.changes_names() {
                // The original stays behind it, since the apps may still refer to names that the patch removes.
                frameworks.extend([Framework::of(framework.apk.to_snapshot()?)?, self.rom.as_framework(job.app)?]);
                removed.extend(framework.remarks.removed.iter().cloned());
            }
            edited.push(framework);
        }

        let finish_checked = |Edited { app, apk, mut remarks }: Edited| {
            remarks.diagnostics.extend(uses_of_removed(app, &apk, &removed)?);
            remarks.stop_at_errors()?;
            finish(app, apk, remarks)
        };
        let work = |parts: &Vec<&Job<'a>>| self.edit_parts(parts, &frameworks, &finish_checked);
        if !removed.is_empty() {
            edited[0].remarks.diagnostics.extend(self.uses_in_other_apps(&removed)?);
        }
        let has_failed = !results.is_empty();
        let mut of_frameworks = Vec::new();
        rayon::in_place_scope(|scope| {
            // A framework takes as long to save as many apps, so it is saved beside them.
            scope.spawn(|_| of_frameworks.extend(edited.into_iter().map(finish_checked)));
            let size = |parts: &Vec<&Job>| parts.iter().map(|job| job.app.table_size).sum();
            let of_apps = map_largest_first(&self.parts_of_apps(), size, work).into_iter().flatten();
            // The name that an app lacks may be one that the failed framework's patch adds.
            let lacks_name = |error: &Error| error.diagnostics().iter().any(Diagnostic::lacks_foreign_name);
            results.extend(of_apps.filter(|it| !(has_failed && it.as_ref().is_err_and(lacks_name))));
        });
        of_frameworks.append(&mut results);
        Error::all_of(of_frameworks)
    }

    /// The jobs of each app: its base, and then its splits.
    fn parts_of_apps(&self) -> Vec<Vec<&'a Job<'a>>> {
        let mut by_base: IndexMap<&str, Vec<&Job>> = IndexMap::new();
        for &job in &self.apps {
            let base = if job.app.split.is_some() { self.rom.base_of(job.app) } else { None };
            by_base.entry(&base.unwrap_or(job.app).path).or_default().push(job);
        }
        by_base.values_mut().for_each(|parts| parts.sort_by_key(|job| job.app.split.is_some()));
        by_base.into_values().collect()
    }

    /// The parts of an app share their ids, so each is opened with the names that those before it have gained.
    fn edit_parts<T>(
        &self,
        parts: &[&Job<'a>],
        frameworks: &[Framework],
        finish: &impl Fn(Edited<'a>) -> Result<T>,
    ) -> Vec<Result<T>> {
        let mut known = frameworks.to_vec();
        let edit_part = |(at, job): (usize, &&Job<'a>)| {
            let part = self.edit(job, &known)?;
            if at + 1 < parts.len() && !self.options.overlays && part.apk.changes_names() {
                known.push(Framework::of(part.apk.to_snapshot()?)?);
            }
            finish(part)
        };
        parts.iter().enumerate().map(edit_part).collect()
    }

    /// The same as [`uses_of_removed`] for the apps that no patch is for. A damaged one stops nothing.
    fn uses_in_other_apps(&self, removed: &[Removed]) -> Result<Vec<Diagnostic>> {
        let patched: HashSet<&str> = self.frameworks.iter().chain(&self.apps).map(|job| &*job.app.path).collect();
        let others: Vec<&App> = self.rom.apps().iter().filter(|app| !patched.contains(&*app.path)).collect();
        let check = |app: &&App| uses_of_removed(app, &self.rom.open_app(app)?, removed);
        let mut diagnostics = Vec::new();
        for_each_in_order(&others, check, |_, found| {
            diagnostics.extend(found.unwrap_or_default());
            Ok(())
        })?;
        Ok(diagnostics)
    }
}

/// A fault for each resource that a framework loses while this app refers to it. It is only a warning if the patch has a
/// base, since a patch between two ROMs can't take away the apps that the second has dropped.
fn uses_of_removed(app: &App, apk: &Apk, removed: &[Removed]) -> Result<Vec<Diagnostic>> {
    if removed.is_empty() {
        return Ok(Vec::new());
    }
    let ids: HashSet<ResId> = removed.iter().map(|resource| resource.id).collect();
    let (uses, table) = (apk.uses_of(&ids)?, apk.snapshot()?.table()?);
    let mut faults = Vec::new();
    for Removed { id, name, has_base, place } in removed {
        // A package with the same number is the app's own, and not the framework's.
        let is_own = table.packages.iter().any(|package| package.id == id.package());
        let Some(first) = uses.iter().find(|it| it.target == *id && !is_own) else { continue };
        let user = first.user.map_or(MANIFEST_ENTRY.to_owned(), |user| table.label(user));
        let fault = if *has_base {
            Diagnostic::warning(format!("`{name}` is removed, although {user} of {} refers to it", app.path))
        } else {
            Diagnostic::error(format!("`{name}` can't be removed: {user} of {} refers to it", app.path))
        };
        faults.push(fault.in_file(place.to_string()));
    }
    Ok(faults)
}
