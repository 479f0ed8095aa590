//! Where on this machine frameworks are: in the unpacked ROM around an APK, or among the installed ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, io};

use indexmap::IndexSet;

use super::find_apks::apks_in_folder;
use crate::error::{Context, Result};

/// The folders of a ROM's partition that hold APKs.
pub const APK_FOLDERS: [&str; 4] = ["app", "priv-app", "overlay", "framework"];
/// From a partition to where frameworks may be: its own, and those of `system` beside or above it.
const FRAMEWORK_FOLDERS: [&str; 4] = ["framework", "../framework", "../system/framework", "../system/system/framework"];

/// One of a ROM's `framework` folders.
pub struct FrameworkFolder {
    pub path: PathBuf,
    /// Sorted, and never empty.
    pub apks: Vec<PathBuf>,
}

/// The file itself, or the APKs directly in a folder.
pub fn apks_at(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_dir() { apks_in_folder(path).in_file(path) } else { Ok(vec![path.to_owned()]) }
}

/// The frameworks of the unpacked ROM that `apk` lies in, nearest first, and without `apk` itself.
pub fn frameworks_around(apk: &Path) -> Vec<FrameworkFolder> {
    let Ok(apk) = canonical_path(apk) else { return Vec::new() };
    let mut candidates = Vec::new();
    if let Some(partition) = partition_of(&apk) {
        candidates.extend(FRAMEWORK_FOLDERS.map(|folder| partition.join(folder)));
    }
    candidates.extend(apk.parent().map(|parent| parent.join("framework")));
    let existing: IndexSet<PathBuf> =
        candidates.iter().filter_map(|folder| plain_canonical_path(folder).ok()).collect();

    let mut found = Vec::new();
    for path in existing {
        let mut apks = apks_in_folder(&path).unwrap_or_default();
        apks.retain(|other| !is_same_file(&apk, other));
        if !apks.is_empty() {
            found.push(FrameworkFolder { path, apks });
        }
    }
    found
}

/// `system` for `system/priv-app/Settings/Settings.apk`.
fn partition_of(apk: &Path) -> Option<&Path> {
    let holds_apks =
        |folder: &&Path| folder.file_name().is_some_and(|name| APK_FOLDERS.iter().any(|known| name == *known));
    apk.ancestors().skip(1).take(3).find(holds_apks)?.parent()
}

/// One installed framework for each package. They are named as Apktool names them, and `ID-TAG.apk` with the given tag
/// takes the place of `ID.apk`.
pub fn installed_frameworks(folder: &Path, tag: Option<&str>) -> Vec<PathBuf> {
    let mut chosen = BTreeMap::new();
    for path in apks_in_folder(folder).unwrap_or_default() {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        match stem.split_once('-') {
            Some((package, its_tag)) if Some(its_tag) == tag => {
                chosen.insert(package.to_owned(), path);
            }
            Some(_) => {}
            None => {
                chosen.entry(stem).or_insert(path);
            }
        }
    }
    chosen.into_values().collect()
}

pub fn remove_installed(framework: &Path) -> Result<()> {
    std::fs::remove_file(framework).in_file(framework)
}

/// Where installed frameworks and the debug key are kept: `ARSCRIBE_HOME`, or the system's place for an app's data.
pub fn data_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    let base = || {
        variable("XDG_DATA_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(|| Some(env::home_dir()?.join(in_home)))
    };
    variable("ARSCRIBE_HOME").or_else(|| Some(base()?.join("arscribe")))
}

/// The one spelling of an existing file's path.
pub fn canonical_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().in_file(path)
}

/// The same for people and for other programs: on Windows, without `\\?\` if it can do without. So one such path need
/// not start with that of its folder.
pub fn plain_canonical_path(path: &Path) -> io::Result<PathBuf> {
    #[cfg(windows)]
    return dunce::canonicalize(path);
    #[cfg(not(windows))]
    path.canonicalize()
}

/// Whether two paths lead to one existing file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    canonical_path(a).is_ok_and(|a| canonical_path(b).is_ok_and(|b| a == b))
}
