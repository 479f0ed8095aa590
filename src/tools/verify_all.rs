//! Verifies many files, such as a whole ROM.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::in_order::for_each_in_order;
use super::verify::{Verification, verify_file};
use crate::apk::apks_below;
use crate::error::{Result, bail};
use crate::progress::Progress;
use crate::project::DecodeOptions;
use crate::{Diagnostic, Limits};

/// How one file of many fared.
pub struct Checked<'a> {
    /// `None` for a folder that can't be listed. The error names it.
    pub path: Option<&'a Path>,
    pub outcome: Result<Verification>,
    /// Whether there is no other file.
    pub is_alone: bool,
}

/// Counts of files, except that `undecoded` counts the entries in them that were carried as they are.
#[derive(Default, Serialize)]
pub struct Totals {
    pub files: usize,
    pub identical: usize,
    pub different: usize,
    pub failed: usize,
    pub undecoded: usize,
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { files, identical, different, failed, undecoded } = self;
        write!(f, "{files} checked: {identical} identical, {different} different, {failed} failed; ")?;
        write!(f, "{undecoded} files carried undecoded")
    }
}

impl Totals {
    fn count(&mut self, outcome: &Result<Verification>) {
        self.files += 1;
        let Ok(verification) = outcome else {
            self.failed += 1;
            return;
        };
        if verification.is_identical() {
            self.identical += 1;
        } else {
            self.different += 1;
        }
        self.undecoded += verification.undecoded.len();
    }
}

/// The files themselves, and every APK below the folders. `passed_over` names what may hold more.
pub fn files_to_verify(
    paths: &[PathBuf],
    limits: &Limits,
    passed_over: &mut Vec<Diagnostic>,
) -> Result<Vec<Result<PathBuf>>> {
    let (mut files, mut without_apks) = (Vec::new(), Vec::new());
    for path in paths {
        let found = apks_below(path, limits, passed_over);
        if found.is_empty() {
            without_apks.push(format!("there is no APK below {}", path.display()));
        }
        files.extend(found);
    }
    if files.is_empty() {
        bail!(NotFound, "{}", without_apks.join("; "));
    }
    passed_over.extend(without_apks.into_iter().map(Diagnostic::warning));
    Ok(files)
}

/// Verifies what [`files_to_verify`] found. `report` is given each file in that order.
pub fn verify_all(
    files: &[Result<PathBuf>],
    options: &DecodeOptions,
    mut report: impl FnMut(Checked) -> Result<()>,
) -> Result<Totals> {
    // Progress is counted in files, unless there is only one. Then its parts are counted too.
    let is_alone = files.len() == 1;
    let mut file_options = options.clone();
    if !is_alone {
        file_options.progress = Progress::default();
    }
    options.progress.expect(files.len());
    let verify = |file: &Result<PathBuf>| {
        let outcome = file.clone().and_then(|path| verify_file(&path, &file_options));
        options.progress.step();
        outcome
    };

    let mut totals = Totals::default();
    for_each_in_order(files, verify, |file, outcome| {
        totals.count(&outcome);
        report(Checked { path: file.as_deref().ok(), outcome, is_alone })
    })?;
    Ok(totals)
}
