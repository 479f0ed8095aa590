//! Where the frameworks and shared libraries that an APK was built against are found.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use rayon::prelude::*;

use crate::apk::{Input, NewEntry, Plan, apks_in_folder, write_atomically};
use crate::binary::table::{Library, Table};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Result, bail, error};
use crate::remedy::Remedy;
use crate::symbols::PackageSymbols;
use crate::{Diagnostic, Limits};

/// The folders of a ROM's partition that hold APKs.
const APK_FOLDERS: [&str; 4] = ["app", "priv-app", "overlay", "framework"];
/// From a partition to where frameworks may be: its own, and those of `system` beside or above it.
const FRAMEWORK_FOLDERS: [&str; 4] = ["framework", "../framework", "../system/framework", "../system/system/framework"];

/// Where to look for the names of resources that are neither the APK's own nor public in Android.
///
/// The default looks only in the `framework/` folder of the unpacked ROM that an APK is in, if it is in one.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Frameworks {
    /// APKs, or folders of them. These come before all others.
    pub paths: Vec<PathBuf>,
    /// The folder that `install-framework` fills. These come after the ROM's.
    pub installed: Option<PathBuf>,
    /// Prefer the installed frameworks that have this tag.
    pub tag: Option<String>,
}

/// A framework's table, and where it came from.
pub(crate) struct Framework {
    pub path: PathBuf,
    pub table: Table,
}

/// Where installed frameworks and the debug key are kept: `ARSCRIBE_HOME`, or the system's place for an app's data.
pub(crate) fn data_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    let base = || {
        variable("XDG_DATA_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(|| Some(env::home_dir()?.join(in_home)))
    };
    variable("ARSCRIBE_HOME").or_else(|| Some(base()?.join("arscribe")))
}

impl Frameworks {
    pub(crate) fn is_empty(&self) -> bool {
        self.paths.is_empty() && self.installed_paths().is_empty()
    }

    /// Reads the frameworks for `apk`, best first, keeping only the first of each package. `notes` says which were
    /// found without being asked for.
    pub(crate) fn load(
        &self,
        apk: Option<&Path>,
        limits: &Limits,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Framework>> {
        let mut paths = Vec::new();
        for path in &self.paths {
            paths.extend(if path.is_dir() { apks_in_folder(path).in_file(path)? } else { vec![path.clone()] });
        }
        let asked_for = paths.len();
        for folder in apk.map(rom_folders).unwrap_or_default() {
            let others = apks_in_folder(&folder)
                .unwrap_or_default()
                .into_iter()
                .filter(|path| !apk.is_some_and(|apk| is_same_file(apk, path)));
            let count = paths.len();
            paths.extend(others);
            if paths.len() > count {
                notes.push(Diagnostic::note(format!("using the ROM's frameworks in {}", folder.display())));
            }
        }
        let installed = self.installed_paths();
        let has_tag = |tag: &str| installed.iter().any(|path| path.to_string_lossy().ends_with(&format!("-{tag}.apk")));
        if let Some(tag) = self.tag.as_ref().filter(|tag| !has_tag(tag)) {
            notes.push(Diagnostic::note(format!("no framework is installed with the tag `{tag}`")));
        }
        paths.extend(installed);

        let read = |path: &PathBuf| Input::open(path, limits)?.table(limits).in_file(path);
        let tables: Vec<Result<Table>> = paths.par_iter().map(read).collect();
        let mut frameworks: Vec<Framework> = Vec::new();
        for (index, (path, table)) in paths.into_iter().zip(tables).enumerate() {
            match table {
                Ok(mut table) => {
                    let earlier = || frameworks.iter().flat_map(|framework| &framework.table.packages);
                    table
                        .packages
                        .retain(|new| !earlier().any(|old| old.id == new.id && (new.id != 0 || old.name == new.name)));
                    frameworks.extend((!table.packages.is_empty()).then_some(Framework { path, table }));
                }
                Err(error) if index < asked_for => return Err(error),
                Err(error) => notes.push(error.to_warning(|cause| format!("skipped a framework: {cause}"))),
            }
        }
        Ok(frameworks)
    }

    /// Installed frameworks are named as Apktool names them: `ID.apk` or `ID-TAG.apk`.
    fn installed_paths(&self) -> Vec<PathBuf> {
        let mut chosen = BTreeMap::new();
        for path in self.installed.iter().flat_map(|folder| apks_in_folder(folder).unwrap_or_default()) {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            match stem.split_once('-') {
                Some((package, tag)) if Some(tag) == self.tag.as_deref() => {
                    chosen.insert(package.to_owned(), path);
                }
                Some(_) => {}
                None => _ = chosen.entry(stem).or_insert(path),
            }
        }
        chosen.into_values().collect()
    }

    /// Keeps an APK's table and manifest in the folder of installed frameworks, and returns the new file's path.
    pub(crate) fn install(&self, apk: &Path, limits: &Limits) -> Result<PathBuf> {
        let folder = self
            .installed
            .as_ref()
            .ok_or_else(|| error!(NotFound, "there is no home folder").with_remedy(Remedy::NameFrameworkFolder))?;
        let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-'));
        if let Some(tag) = self.tag.as_ref().filter(|tag| tag.is_empty() || !is_plain(tag)) {
            bail!(InvalidArgument, "the tag `{tag}` may have only letters, digits, `.`, `_` and `-`");
        }
        let input = Input::open(apk, limits)?;
        let table = input.table(limits).in_file(apk)?;
        let Some(package) = table.packages.first() else {
            return Err(error!(InvalidArgument, "it has no resources")).in_file(apk);
        };
        let stem = match package.id {
            0 => package.name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_"),
            id => id.to_string(),
        };
        let path = folder.join(self.tag.as_ref().map_or(format!("{stem}.apk"), |tag| format!("{stem}-{tag}.apk")));
        let manifest =
            input.archive().and_then(|archive| archive.find(MANIFEST_ENTRY)).map(|entry| entry.to_new_entry());
        let table = input.table_bytes(limits)?.map(|bytes| NewEntry::new(TABLE_ENTRY, bytes, true));
        let plan = Plan::new(manifest.into_iter().chain(table).collect(), None).in_file(apk)?;
        write_atomically(&path, |out| plan.write(out, false))?;
        Ok(path)
    }
}

/// The names that frameworks give, for a table with these libraries.
pub(crate) fn symbols_of(frameworks: &[Framework], libraries: &[Library]) -> Vec<PackageSymbols> {
    frameworks.iter().flat_map(|framework| PackageSymbols::of_framework(&framework.table, libraries)).collect()
}

fn rom_folders(apk: &Path) -> Vec<PathBuf> {
    let Ok(apk) = fs::canonicalize(apk) else { return Vec::new() };
    let holds_apks =
        |folder: &&Path| folder.file_name().is_some_and(|name| APK_FOLDERS.iter().any(|known| name == *known));
    let partition = apk.ancestors().skip(1).take(3).find(holds_apks).and_then(Path::parent);
    let candidates = partition.into_iter().flat_map(|partition| FRAMEWORK_FOLDERS.map(|folder| partition.join(folder)));
    let beside = apk.parent().map(|parent| parent.join("framework"));
    let found: indexmap::IndexSet<PathBuf> =
        candidates.chain(beside).filter_map(|folder| fs::canonicalize(folder).ok()).collect();
    found.into_iter().collect()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}
