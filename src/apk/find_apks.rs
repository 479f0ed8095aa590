//! Finds the APKs in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Context, Result};

/// The APKs directly in a folder, sorted.
pub fn apks_in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(children(folder)?.into_iter().map(|child| child.path).filter(|path| is_apk_file(path)).collect())
}

/// The file itself, or every APK below a folder, sorted. A folder that can't be listed is an error in its place.
pub fn apks_below(path: &Path) -> Vec<Result<PathBuf>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let mut found = Vec::new();
    let mut pending = vec![Child { path: path.to_owned(), is_folder: true }];
    while let Some(Child { path, is_folder }) = pending.pop() {
        if is_folder {
            match children(&path).in_file(&path) {
                Ok(children) => pending.extend(children.into_iter().rev()),
                Err(error) => found.push(Err(error)),
            }
        } else if is_apk_file(&path) {
            found.push(Ok(path));
        }
    }
    found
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
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("apk")) && path.is_file()
}
