//! What differs in one app.

use std::collections::BTreeMap;
use std::fmt;

use super::counts::{Counts, Tally, sign_of};
use crate::diagnostic::printable;
use crate::error::{Error, Result};
use crate::tools::diff::page::Rows;
use crate::tools::diff::{Comparison, Difference, Filter};
use crate::{Apk, Diagnostic};

/// What to compare, and how much to say of it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DiffOptions {
    /// Which resources are compared.
    pub filter: Filter,
    /// Leaves [`AppDiff::differences`] empty.
    pub counts_only: bool,
    /// Fills [`AppDiff::rows`].
    pub(crate) is_for_page: bool,
}

/// What became of an app. It displays as a line about the app and any counts, safe to show on a terminal.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AppDiff {
    /// Its path in the newer ROM, or in the older if it was removed.
    pub apk: String,
    /// Its path in the older ROM, if that is another.
    pub moved_from: Option<String>,
    /// Empty if the APK is too damaged to tell.
    pub package: String,
    /// The name of the split. `None` for a base.
    pub split: Option<String>,
    /// The outcome.
    pub status: AppStatus,
    /// Zero unless the app is [`AppStatus::Changed`].
    pub counts: Counts,
    /// As [`Apk::diff`] gives them.
    pub differences: Vec<Difference>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) rows: Rows,
}

/// How an app compares. It displays as one word, such as `added`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum AppStatus {
    /// Nothing that the filter takes differs. The app may have moved.
    Same,
    /// Only the newer ROM has it.
    Added,
    /// Only the older ROM has it.
    Removed,
    /// It has differences.
    Changed,
    /// One side can't be read.
    Failed(Error),
}

impl AppDiff {
    pub(super) fn new(apk: String, status: AppStatus) -> Self {
        Self {
            apk,
            moved_from: None,
            package: String::new(),
            split: None,
            status,
            counts: Counts::default(),
            differences: Vec::new(),
            diagnostics: Vec::new(),
            rows: Rows::default(),
        }
    }

    /// Compares two APKs. `apk` is what the report calls the app.
    pub(crate) fn between(old: &Apk, new: &Apk, apk: String, options: &DiffOptions) -> Result<Self> {
        let comparison = Comparison::new(old, new)?;
        let mut app = Self::new(apk, AppStatus::Same);
        app.package = comparison.package().to_owned();
        app.split = comparison.new.apk.manifest().and_then(|it| Some(it.split.as_ref()?.name.clone()));
        app.diagnostics = crate::tools::diagnostics_of_all([old, new]);
        let findings = comparison.findings(&options.filter, &mut app.diagnostics)?;
        for finding in &findings {
            app.status = AppStatus::Changed;
            app.counts.add(&finding.difference);
        }
        if options.is_for_page {
            app.rows = Rows::of(&comparison, &findings);
        }
        if !options.counts_only {
            app.differences = findings.into_iter().map(|finding| finding.difference).collect();
        }
        Ok(app)
    }

    /// The status as reports word it. `None` for an app that they don't list.
    pub(crate) fn listed_as(&self) -> Option<&'static str> {
        match self.status {
            AppStatus::Same => self.moved_from.is_some().then_some("moved"),
            _ => Some(self.status.as_str()),
        }
    }
}

impl AppStatus {
    fn as_str(&self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
            Self::Failed(_) => "failed",
        }
    }
}

impl fmt::Display for AppStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for AppDiff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7} {}", self.listed_as().unwrap_or(self.status.as_str()), printable(&self.apk))?;
        if !self.package.is_empty() {
            write!(f, " ({})", printable(&self.package))?;
        }
        if let Some(path) = &self.moved_from {
            write!(f, ", from {}", printable(path))?;
        }
        if self.counts.total.sum() > 0 {
            write!(f, ": {}\n  types:   {}", self.counts.total, in_brief(&self.counts.types))?;
        }
        if !self.counts.locales.is_empty() {
            write!(f, "\n  locales: {}", in_brief(&self.counts.locales))?;
        }
        Ok(())
    }
}

/// Such as `color ~1, string +2 -1`.
fn in_brief(tallies: &BTreeMap<String, Tally>) -> String {
    let mut parts = Vec::new();
    for (name, tally) in tallies {
        let counts: Vec<String> = tally.parts().map(|(kind, count)| format!("{}{count}", sign_of(kind))).collect();
        parts.push(format!("{} {}", printable(name), counts.join(" ")));
    }
    parts.join(", ")
}
