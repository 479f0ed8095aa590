//! Two ROMs, compared app by app.

mod app;
mod counts;

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;

pub use self::app::{AppDiff, AppStatus, DiffOptions};
pub use self::counts::{Counts, Tally};
use super::beyond_values::note_on_signatures;
use crate::diagnostic::counted;
use crate::error::{Context, Result, bail};
use crate::rom::{App, AppPair, Rom};
use crate::tools::in_order::for_each_in_order;

/// The sums of [`Rom::diff`]. It displays as the last line of `arscribe diff`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// The apps that were added, removed and changed.
    pub apps: Tally,
    /// The apps that have no difference.
    pub same: usize,
    /// The apps that lie at another path, whether they changed or not.
    pub moved: usize,
    /// The apps that could not be compared.
    pub failed: usize,
    /// The differences within the apps that changed.
    pub differences: Tally,
}

/// A pair of apps, before either is opened.
struct Job<'a> {
    pair: AppPair<'a>,
    has_same_bytes: Result<bool>,
}

impl Rom {
    /// Compares every app of this ROM with its version in `new`, several at a time. `each` gets them one by one, in the
    /// order of their paths, and an error from it ends the run. Call this from outside the rayon pool, since it blocks.
    ///
    /// An app is known by its package and split, wherever it lies. Each side has the names of its own ROM's frameworks.
    /// Two files with the same bytes are the same, and are not opened. An app that can't be read is
    /// [`AppStatus::Failed`], and the others go on. [`Rom::diagnostics`] then has the warnings about frameworks.
    ///
    /// ```
    /// # use arscribe::Rom;
    /// let old = Rom::open("testdata/roms/1.0", &Default::default())?;
    /// let new = Rom::open("testdata/roms/2.0", &Default::default())?;
    /// let mut options = arscribe::diff::DiffOptions::default();
    /// options.filter.only.push("org.example.clock:color/*".parse()?);
    ///
    /// let mut lines = Vec::new();
    /// old.diff(&new, &options, |app| {
    ///     lines.extend(app.differences.iter().map(ToString::to_string));
    ///     Ok(())
    /// })?;
    /// assert_eq!(lines, ["changed color/face (default): #263238 -> #21005d"]);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn diff(
        &self,
        new: &Self,
        options: &DiffOptions,
        mut each: impl FnMut(AppDiff) -> Result<()>,
    ) -> Result<Totals> {
        let mut pairs = self.pair_with(new);
        let is_taken = |pair: &AppPair| options.filter.takes_app(package_of(pair));
        if !pairs.iter().any(is_taken) {
            bail!(NotFound, "neither ROM has an app with a package that the patterns name");
        }
        options.filter.check_against_roms([self, new])?;
        // An APK that is too damaged to name its package may be the one that is wanted.
        pairs.retain(|pair| is_taken(pair) || package_of(pair).is_empty());
        let jobs: Vec<Job> = pairs.into_par_iter().map(Job::new).collect();
        if jobs.iter().any(Job::needs_opening) {
            let (of_old, of_new) = rayon::join(|| self.frameworks(), || new.frameworks());
            of_old.and(of_new)?;
        }
        let mut totals = Totals::default();
        let report = |_: &Job, app: AppDiff| {
            totals.add(&app);
            each(app)
        };
        for_each_in_order(&jobs, |job| job.run(self, new, options), report)?;
        Ok(totals)
    }
}

/// Empty if neither side says.
fn package_of<'a>(pair: &AppPair<'a>) -> &'a str {
    pair.new.into_iter().chain(pair.old).map(|app| &*app.package).find(|it| !it.is_empty()).unwrap_or_default()
}

impl<'a> Job<'a> {
    fn new(pair: AppPair<'a>) -> Self {
        let compare = |old: &App, new: &App| old.blob()?.same_bytes(&new.blob()?).within(&new.path);
        Self { pair, has_same_bytes: pair.old.zip(pair.new).map_or(Ok(false), |(old, new)| compare(old, new)) }
    }

    fn needs_opening(&self) -> bool {
        self.pair.old.is_some() && self.pair.new.is_some() && matches!(self.has_same_bytes, Ok(false))
    }

    fn run(&self, old_rom: &Rom, new_rom: &Rom, options: &DiffOptions) -> AppDiff {
        let latest = self.pair.latest();
        let failed = |error| AppDiff::new(latest.path.clone(), AppStatus::Failed(error));
        let mut app = self.compare(old_rom, new_rom, options).unwrap_or_else(failed);
        app.package = package_of(&self.pair).to_owned();
        app.split.clone_from(&latest.split);
        if let Some(old) = self.pair.old
            && old.path != latest.path
            && options.filter.takes_non_resources()
        {
            app.moved_from = Some(old.path.clone());
        }
        app
    }

    fn compare(&self, old_rom: &Rom, new_rom: &Rom, options: &DiffOptions) -> Result<AppDiff> {
        let latest = self.pair.latest();
        let path = latest.path.clone();
        if self.has_same_bytes.clone()? {
            let mut app = AppDiff::new(path, AppStatus::Same);
            let warn = |cause: &str| format!("damaged, but the same in both ROMs: {cause}");
            app.diagnostics.extend(latest.damage.iter().map(|damage| damage.to_warning(warn)));
            return Ok(app);
        }
        if let Some(damage) = &latest.damage {
            return Err(damage.clone());
        }
        let Some(old) = self.pair.old else { return Ok(AppDiff::new(path, AppStatus::Added)) };
        let Some(new) = self.pair.new else { return Ok(AppDiff::new(path, AppStatus::Removed)) };
        let mut app = AppDiff::between(&old_rom.open_app(old)?, &new_rom.open_app(new)?, path, options)?;
        // Any change to an app changes its signature.
        if matches!(app.status, AppStatus::Changed) {
            app.diagnostics.retain(|diagnostic| *diagnostic != note_on_signatures());
        }
        for diagnostic in app.diagnostics.iter_mut().filter(|diagnostic| diagnostic.file().is_none()) {
            *diagnostic = diagnostic.clone().in_file(&app.apk);
        }
        Ok(app)
    }
}

impl Totals {
    pub(crate) fn add(&mut self, app: &AppDiff) {
        match app.status {
            AppStatus::Same => self.same += 1,
            AppStatus::Added => self.apps.added += 1,
            AppStatus::Removed => self.apps.removed += 1,
            AppStatus::Changed => self.apps.changed += 1,
            AppStatus::Failed(_) => self.failed += 1,
        }
        self.moved += usize::from(app.moved_from.is_some());
        for (kind, count) in app.counts.total.parts() {
            self.differences.add(kind, count);
        }
    }

    /// Whether an app was added, removed or changed. A move alone is no difference.
    pub fn has_differences(&self) -> bool {
        self.apps.sum() > 0
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self.apps.parts().map(|(kind, count)| format!("{count} {kind}")).collect();
        for (word, count) in [("the same", self.same), ("failed", self.failed)] {
            if count > 0 {
                parts.push(format!("{count} {word}"));
            }
        }
        write!(f, "{}: {}", counted(self.apps.sum() + self.same + self.failed, "app"), parts.join(", "))?;
        if self.differences.sum() > 0 {
            write!(f, "; {}: {}", counted(self.differences.sum(), "difference"), self.differences)?;
        }
        Ok(())
    }
}
