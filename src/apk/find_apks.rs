//! Finds the files in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::Container;
use super::bundle::has_bundle_extension;
use crate::error::{Context, Result};
use crate::{Diagnostic, Limits};

/// The APKs directly in a folder, sorted.
pub fn apks_in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(children(folder)?.into_iter().map(|child| child.path).filter(|path| is_apk_file(path)).collect())
}

/// Like bundles, files with these extensions may hold APKs, and are opened to see.
const CONTAINER_EXTENSIONS: [&str; 3] = ["aab", "aar", "zip"];

/// Every file below a folder, sorted. No link is followed, so nothing outside the folder is read and no file is listed
/// twice. `passed_over` names what may hold more APKs, and was not looked into.
pub fn files_below(root: &Path, limits: &Limits, passed_over: &mut Vec<Diagnostic>) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    let mut pending: Vec<Child> = children(root).in_file(root)?.into_iter().rev().collect();
    while let Some(Child { path, kind }) = pending.pop() {
        let remark = if kind.is_dir() {
            let listed = children(&path).map(|children| pending.extend(children.into_iter().rev()));
            listed.err().map(|error| error.to_warning(|cause| format!("passed over: {cause}")))
        } else if kind.is_file() {
            found.push(path.clone());
            remark_on_file(&path, limits)
        } else {
            remark_on_link(&path, root)
        };
        passed_over.extend(remark.map(|remark| remark.in_file(path.display().to_string())));
    }
    Ok(found)
}

/// `None` for a file that nobody would expect to hold APKs.
fn remark_on_file(path: &Path, limits: &Limits) -> Option<Diagnostic> {
    if ["apex", "capex"].iter().any(|extension| has_extension(path, extension)) {
        return Some(Diagnostic::note("passed over: an APEX module may have APKs in its image"));
    }
    if !has_bundle_extension(path) && !CONTAINER_EXTENSIONS.iter().any(|extension| has_extension(path, extension)) {
        return None;
    }
    Some(Container::of_path(path, limits)?.refusal().to_warning(|cause| format!("passed over: {cause}")))
}

/// `None` if what the link leads to is read at its own path, or is of no interest.
fn remark_on_link(path: &Path, root: &Path) -> Option<Diagnostic> {
    let real_root = root.canonicalize().ok()?;
    let leads_inside = path.is_symlink() && path.canonicalize().is_ok_and(|target| target.starts_with(real_root));
    if leads_inside {
        None
    } else if has_extension(path, "apk") {
        Some(Diagnostic::warning("passed over: this is no file, or a link that leads outside or nowhere"))
    } else if path.is_dir() {
        Some(Diagnostic::note("passed over: this links to a folder"))
    } else {
        None
    }
}

struct Child {
    path: PathBuf,
    /// Of a link itself, and not of what it leads to.
    kind: fs::FileType,
}

/// What a folder holds, sorted.
fn children(folder: &Path) -> Result<Vec<Child>> {
    let mut children = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        children.push(Child { path: entry.path(), kind: entry.file_type()? });
    }
    children.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(children)
}

fn is_apk_file(path: &Path) -> bool {
    has_extension(path, "apk") && path.is_file()
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
