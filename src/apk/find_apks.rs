//! Finds the APKs in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::Container;
use crate::error::{Context, Result};
use crate::{Diagnostic, Limits};

/// The APKs directly in a folder, sorted.
pub fn apks_in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(children(folder)?.into_iter().map(|child| child.path).filter(|path| is_apk_file(path)).collect())
}

/// Files with these extensions may hold APKs, and are opened to see.
const CONTAINER_EXTENSIONS: [&str; 6] = ["aab", "aar", "apkm", "apks", "xapk", "zip"];

/// The file itself, or every APK below a folder, sorted. A folder that can't be listed is an error in its place.
/// `passed_over` names what may hold more APKs, and was not looked into.
pub fn apks_below(root: &Path, limits: &Limits, passed_over: &mut Vec<Diagnostic>) -> Vec<Result<PathBuf>> {
    if !root.is_dir() {
        return vec![Ok(root.to_owned())];
    }
    let mut found = Vec::new();
    let mut pending = vec![Child { path: root.to_owned(), is_folder: true }];
    while let Some(Child { path, is_folder }) = pending.pop() {
        if is_folder {
            match children(&path).in_file(&path) {
                Ok(children) => pending.extend(children.into_iter().rev()),
                Err(error) => found.push(Err(error)),
            }
        } else if is_apk_file(&path) {
            found.push(Ok(path));
        } else if let Some(remark) = why_passed_over(&path, root, limits) {
            passed_over.push(remark.in_file(path.display().to_string()));
        }
    }
    found
}

/// `None` for a file that nobody would expect to be read.
fn why_passed_over(path: &Path, root: &Path, limits: &Limits) -> Option<Diagnostic> {
    if path.is_dir() {
        let is_read_elsewhere = path.canonicalize().ok()?.starts_with(root.canonicalize().ok()?);
        return if is_read_elsewhere { None } else { Some(Diagnostic::note("passed over: this links to a folder")) };
    }
    if has_extension(path, "apk") {
        return Some(Diagnostic::warning("passed over: this is no file, or a link that leads nowhere"));
    }
    if ["apex", "capex"].iter().any(|extension| has_extension(path, extension)) {
        return Some(Diagnostic::note("passed over: an APEX module may have APKs in its image"));
    }
    if !CONTAINER_EXTENSIONS.iter().any(|extension| has_extension(path, extension)) {
        return None;
    }
    Some(Container::of_path(path, limits)?.refusal().to_warning(|cause| format!("passed over: {cause}")))
}

struct Child {
    path: PathBuf,
    /// False for a link to one: ROMs have loops of them.
    is_folder: bool,
}

/// What a folder holds, sorted.
fn children(folder: &Path) -> Result<Vec<Child>> {
    let mut children = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        children.push(Child { path: entry.path(), is_folder: entry.file_type()?.is_dir() });
    }
    children.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(children)
}

fn is_apk_file(path: &Path) -> bool {
    has_extension(path, "apk") && path.is_file()
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
