//! Adds to the folder of installed frameworks, lists it and clears it.

use std::path::{Path, PathBuf};

use super::frameworks::Frameworks;
use super::snapshot::Snapshot;
use crate::apk::{NewEntry, Plan, search, write_atomically};
use crate::binary::table::Package;
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY};
use crate::error::{Result, bail, error};
use crate::remedy::Remedy;
use crate::{Diagnostic, Limits};

/// Which of the installed frameworks to take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tags {
    All,
    /// Those with [`Frameworks::tag`], or with no tag if that is not set.
    Chosen,
}

/// Some of the installed frameworks.
#[derive(Default)]
pub(crate) struct Installed {
    pub paths: Vec<PathBuf>,
    /// How many were passed over for their tag.
    pub with_other_tag: usize,
    pub diagnostics: Vec<Diagnostic>,
}

impl Installed {
    /// `on_removal` gets each file once it is gone.
    pub fn remove(&self, mut on_removal: impl FnMut(&Path) -> Result<()>) -> Result<()> {
        self.paths.iter().try_for_each(|path| search::remove_installed(path).and_then(|()| on_removal(path)))
    }
}

impl Frameworks {
    fn installed_folder(&self) -> Result<&PathBuf> {
        let homeless = || error!(NotFound, "there is no home folder").with_remedy(Remedy::NameFrameworkFolder);
        self.installed.as_ref().ok_or_else(homeless)
    }

    /// Keeps an APK's table and manifest in the folder of installed frameworks, and returns the new file's path.
    pub(crate) fn install(&self, apk: &Snapshot) -> Result<PathBuf> {
        let folder = self.installed_folder()?;
        let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-'));
        if let Some(tag) = self.tag.as_ref().filter(|tag| tag.is_empty() || !is_plain(tag)) {
            bail!(InvalidArgument, "the tag `{tag}` may have only letters, digits, `.`, `_` and `-`");
        }
        let table = apk.naming(apk.table())?;
        let Some(package) = table.packages.get(apk.own_package()?) else {
            return apk.naming(Err(error!(InvalidArgument, "it has no resources")));
        };
        let stem = installed_name(package);
        let path = folder.join(self.tag.as_ref().map_or(format!("{stem}.apk"), |tag| format!("{stem}-{tag}.apk")));
        let manifest = apk.archive().and_then(|archive| archive.find(MANIFEST_ENTRY)).map(|entry| entry.to_new_entry());
        let table = apk.naming(apk.table_bytes())?.map(|bytes| NewEntry::new(TABLE_ENTRY, bytes, true));
        let plan = apk.naming(Plan::new(manifest.into_iter().chain(table).collect(), None))?;
        write_atomically(&path, |out| plan.write(out, false))?;
        Ok(path)
    }

    /// The folder may be one of the user's own, so an APK counts only if its name is that of a package in its table.
    pub(crate) fn list_installed(&self, tags: Tags, limits: &Limits) -> Result<Installed> {
        let (folder, mut installed) = (self.installed_folder()?, Installed::default());
        if !folder.is_dir() {
            return Ok(installed);
        }
        for path in search::apks_at(folder)? {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let (name, tag) = stem.split_once('-').map_or((&*stem, None), |(name, tag)| (name, Some(tag)));
            let is_wanted = tags == Tags::All || tag == self.tag.as_deref();
            match is_installed_as(name, &path, limits) {
                Ok(true) if is_wanted => installed.paths.push(path),
                Ok(true) => installed.with_other_tag += 1,
                Err(error) if is_wanted && name.parse::<u8>().is_ok() => {
                    let message = |cause: &str| format!("passed over what may be a damaged framework: {cause}");
                    installed.diagnostics.push(error.to_warning(message));
                }
                Ok(false) | Err(_) => {}
            }
        }
        Ok(installed)
    }

    /// What Apktool 2's `empty-framework-dir` removes. Scripts run that before each job, and don't mean to lose a ROM's
    /// frameworks by it. So unless it is forced, it takes nothing but a lone `1.apk`.
    pub(crate) fn list_to_empty(&self, is_forced: bool, limits: &Limits) -> Result<Installed> {
        let mut installed = self.list_installed(if self.tag.is_some() { Tags::Chosen } else { Tags::All }, limits)?;
        if !is_forced && installed.paths.iter().any(|path| !path.ends_with("1.apk")) {
            let warning = Diagnostic::warning("removed nothing, since there are other frameworks than 1.apk");
            installed.diagnostics.push(warning.with_remedy(Remedy::ForceRemoval));
            installed.paths.clear();
        }
        Ok(installed)
    }
}

/// The name of a package's installed file, without the tag and `.apk`.
fn installed_name(package: &Package) -> String {
    match package.id {
        0 => package.name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_"),
        id => id.to_string(),
    }
}

/// People copy a whole framework to `1.apk` by hand. But every app has the id 127, and a library's file may well be named
/// after its package, so those count only if they are stripped as [`Frameworks::install`] strips them.
fn is_installed_as(name: &str, path: &Path, limits: &Limits) -> Result<bool> {
    let apk = Snapshot::open_alone(path, limits)?;
    let is_stripped = apk.archive().is_some_and(|archive| {
        archive.entries().iter().all(|entry| [MANIFEST_ENTRY, TABLE_ENTRY].contains(&entry.name.as_str()))
    });
    if !is_stripped && !name.parse::<u8>().is_ok_and(|id| id != ResId::APP) {
        return Ok(false);
    }
    Ok(apk.naming(apk.table())?.packages.iter().any(|package| installed_name(package) == name))
}
