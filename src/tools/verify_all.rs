//! Verifies many files, such as a whole ROM.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::in_order::for_each_in_order;
use super::verify::{Verification, verify_blob};
use crate::error::Result;
use crate::progress::Progress;
use crate::project::DecodeOptions;
use crate::rom::App;
use crate::{Diagnostic, ErrorKind, Limits, OpenOptions, Rom};

/// How one file of many fared.
pub struct Checked<'a> {
    pub file: &'a App,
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

/// The files themselves, and every APK of the ROMs. `passed_over` names what may hold more.
pub fn files_to_verify(paths: &[PathBuf], limits: &Limits, passed_over: &mut Vec<Diagnostic>) -> Result<Vec<App>> {
    let (mut files, mut without_apks) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() && !Rom::is_at(path, limits) {
            files.push(App::alone(path, limits));
            continue;
        }
        match Rom::open_even_if_tree(path, &OpenOptions { limits: *limits, ..OpenOptions::default() }) {
            Ok(rom) => {
                passed_over.extend(rom.diagnostics());
                files.extend(rom.apps().iter().cloned());
            }
            Err(error) if error.kind() == ErrorKind::NotFound => without_apks.push(error),
            Err(error) => return Err(error),
        }
    }
    if files.is_empty()
        && let Some(error) = without_apks.pop()
    {
        return Err(error);
    }
    passed_over.extend(without_apks.iter().map(|error| error.to_warning(str::to_owned)));
    Ok(files)
}

/// Verifies what [`files_to_verify`] found. `report` is given each file in that order.
pub fn verify_all(
    files: &[App],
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
    let verify = |file: &App| {
        let outcome = file.blob().and_then(|blob| verify_blob(blob, &file.full_path, &file_options));
        options.progress.step();
        outcome
    };

    let mut totals = Totals::default();
    for_each_in_order(files, verify, |file, outcome| {
        totals.count(&outcome);
        report(Checked { file, outcome, is_alone })
    })?;
    Ok(totals)
}
