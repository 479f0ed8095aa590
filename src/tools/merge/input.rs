//! Lets a command that only reads an app take a bundle of splits in place of an APK.
//!
//! The commands that check or rewrite the very file that they are given, such as `verify`, `set` and `apply`, don't come
//! through here, and so refuse a bundle.

use std::path::Path;

use super::Merged;
use crate::apk::{Blob, Container};
use crate::diagnostic::counted;
use crate::error::Result;
use crate::model::Snapshot;
use crate::{Apk, Diagnostic, Limits, OpenOptions, Rom};

/// What a path stands for: the merged APK if it is a bundle, and otherwise whatever is there.
pub struct ReadOnlyInput<'a> {
    pub path: &'a Path,
    merged: Option<Blob>,
}

impl<'a> ReadOnlyInput<'a> {
    /// `diagnostics` gets a note that a bundle was merged, and the names of what that dropped.
    pub fn at(path: &'a Path, limits: &Limits, diagnostics: &mut Vec<Diagnostic>) -> Result<Self> {
        if Container::of_path(path, limits) != Some(Container::Splits) {
            return Ok(Self { path, merged: None });
        }
        let Merged { apk, splits, diagnostics: of_merging } =
            Apk::merge_paths([path], &OpenOptions { limits: *limits, ..OpenOptions::default() })?;
        let parts = match splits.len() {
            0 => "its base, which has no split here".to_owned(),
            count => format!("its base and {} ({})", counted(count, "split"), splits.join(", ")),
        };
        let note = Diagnostic::note(format!(
            "this is a bundle, so one APK was merged from {parts}; that drops the signatures, the source stamp and what \
             the manifest says of splits"
        ));
        diagnostics.push(note.in_file(path.display().to_string()));
        diagnostics.extend(of_merging);
        Ok(Self { path, merged: Some(apk.snapshot()?.blob().clone()) })
    }

    pub fn snapshot(&self, OpenOptions { frameworks, limits }: &OpenOptions) -> Result<Snapshot> {
        match &self.merged {
            Some(file) => Snapshot::of_merged(file.clone(), self.path, frameworks, limits),
            None => Snapshot::open(self.path, frameworks, limits),
        }
    }

    pub fn open(&self, options: &OpenOptions) -> Result<Apk> {
        self.snapshot(options).map(Apk::of_snapshot)
    }

    /// See [`Apk::open_to_compare`].
    pub fn open_to_compare(&self, options: &OpenOptions) -> Result<Apk> {
        if self.merged.is_some() { self.open(options) } else { Apk::open_to_compare(self.path, options) }
    }

    pub fn open_as_rom(&self, options: &OpenOptions) -> Result<Rom> {
        match &self.merged {
            Some(file) => Rom::of_one_apk(file.clone(), self.path, options),
            None => Rom::open(self.path, options),
        }
    }
}
