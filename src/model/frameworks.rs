//! Where the frameworks and shared libraries that an APK was built against are found.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::snapshot::Snapshot;
use crate::apk::search;
use crate::binary::Manifest;
use crate::binary::table::{Library, Package, Table};
use crate::error::Result;
use crate::symbols::PackageSymbols;
use crate::{Diagnostic, Limits};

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
    /// Whether `installed` is merely the usual folder, which nobody asked for.
    pub(crate) is_installed_by_default: bool,
    /// If set, these are used and nothing is looked for.
    pub(crate) loaded: Option<Vec<Framework>>,
}

impl From<Vec<Framework>> for Frameworks {
    fn from(loaded: Vec<Framework>) -> Self {
        Self { loaded: Some(loaded), ..Self::default() }
    }
}

/// A framework's table, and where it came from. Clones share the table.
#[derive(Clone)]
pub(crate) struct Framework {
    pub path: PathBuf,
    pub table: Arc<Table>,
    /// Whether it was asked for, by its path or its tag, and not merely found.
    pub is_given: bool,
    /// Whether it merely lies among the installed ones.
    is_only_installed: bool,
    pub is_split: bool,
    /// The API level that its manifest targets, which for Android's own resources is their release.
    pub api_level: Option<u16>,
    /// The packages of splits that were given after it, and that have no id of their own.
    hidden_splits: Vec<Package>,
    /// Its names, once they have been listed. A shared library's are not kept, since its ids differ from app to app.
    symbols: Arc<OnceLock<Vec<PackageSymbols>>>,
}

impl Framework {
    pub fn of(apk: Snapshot) -> Result<Self> {
        apk.naming(apk.table())?;
        let api_level = apk.manifest().map(|manifest| manifest.target_sdk).filter(|level| *level > 1);
        Ok(Self {
            path: apk.path().map(Path::to_owned).unwrap_or_default(),
            is_given: false,
            is_only_installed: false,
            api_level,
            is_split: apk.manifest().is_some_and(|manifest| manifest.split.is_some()),
            table: Arc::new(apk.into_contents()?.table),
            hidden_splits: Vec::new(),
            symbols: Arc::default(),
        })
    }

    /// Whether it may have names for the package id of an APK in this role. Otherwise it is another app, or an earlier
    /// build of the same one, and its ids mean other resources.
    fn may_share_ids_with(&self, role: Role) -> bool {
        match role {
            Role::App => self.is_split && !self.is_only_installed,
            Role::Split => !self.is_split || !self.is_only_installed,
            Role::Overlay => !self.is_only_installed,
        }
    }

    fn symbols(&self, libraries: &[Library]) -> Vec<PackageSymbols> {
        let list = || PackageSymbols::of_framework(&self.table, libraries);
        let is_library = self.table.packages.iter().any(|package| package.id == 0);
        if is_library { list() } else { self.symbols.get_or_init(list).clone() }
    }
}

impl fmt::Debug for Framework {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Framework").field("path", &self.path).finish_non_exhaustive()
    }
}

/// Frameworks, best first, and what was noticed while they were read.
#[derive(Default)]
pub(crate) struct LoadedFrameworks {
    pub list: Vec<Framework>,
    pub notes: Vec<Diagnostic>,
}

impl LoadedFrameworks {
    /// Adds a framework, unless earlier ones have all its packages.
    pub fn add(&mut self, framework: Framework) {
        if !framework.table.packages.iter().all(|package| is_among(package, &self.list)) {
            self.list.push(framework);
        }
    }
}

impl Frameworks {
    /// Without the installed frameworks, unless their folder or a tag was named.
    pub(crate) fn only_those_asked_for(&self) -> Self {
        let installed = if self.is_installed_by_default && self.tag.is_none() { None } else { self.installed.clone() };
        Self { installed, ..self.clone() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.paths.is_empty() && self.installed_paths().is_empty()
    }

    /// Reads the frameworks for `apk`, best first, keeping only the first of each package. `notes` says which were
    /// found without being asked for, and what damage those in use have.
    pub(crate) fn load(
        &self,
        apk: Option<&Path>,
        limits: &Limits,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Framework>> {
        if let Some(loaded) = &self.loaded {
            return Ok(loaded.clone());
        }
        let mut paths = Vec::new();
        for path in &self.paths {
            let apks = search::apks_at(path)?;
            if apks.is_empty() {
                notes.push(Diagnostic::warning(format!("there is no framework directly in {}", path.display())));
            }
            paths.extend(apks);
        }
        let asked_for = paths.len();
        for folder in apk.map(search::frameworks_around).unwrap_or_default() {
            notes.push(Diagnostic::note(format!("using the ROM's frameworks in {}", folder.path.display())));
            paths.extend(folder.apks);
        }
        let installed = self.installed_paths();
        let has_tag = |tag: &str| installed.iter().any(|path| is_tagged(path, tag));
        if let Some(tag) = self.tag.as_ref().filter(|tag| !has_tag(tag)) {
            notes.push(Diagnostic::note(format!("no framework is installed with the tag `{tag}`")));
        }
        let first_installed = paths.len();
        paths.extend(installed);

        let opened: Vec<Result<OpenedFramework>> = paths.par_iter().map(|path| open(path, limits)).collect();
        let mut found = Vec::new();
        for (index, opened) in opened.into_iter().enumerate() {
            match opened {
                Ok(mut opened) => {
                    let has_tag = self.tag.as_ref().is_some_and(|tag| is_tagged(&opened.framework.path, tag));
                    opened.framework.is_given = index < asked_for || has_tag;
                    opened.framework.is_only_installed = index >= first_installed && !has_tag;
                    found.push(opened);
                }
                Err(error) if index < asked_for => return Err(error),
                Err(error) => notes.push(error.to_warning(|cause| format!("skipped a framework: {cause}"))),
            }
        }
        // A base has more of its package's names than any of its splits.
        found[..asked_for].sort_by_key(|opened| opened.framework.is_split);

        let mut frameworks: Vec<Framework> = Vec::new();
        for OpenedFramework { mut framework, damage } in found {
            let is_hidden = |package: &mut Package| is_among(package, &frameworks);
            let hidden: Vec<Package> = Arc::make_mut(&mut framework.table).packages.extract_if(.., is_hidden).collect();
            if framework.is_split
                && let Some(last) = frameworks.last_mut()
            {
                last.hidden_splits.extend(hidden);
            }
            if !framework.table.packages.is_empty() {
                frameworks.push(framework);
                notes.extend(damage);
            } else if !framework.is_split && self.paths.contains(&framework.path) {
                let path = framework.path.display();
                let message = format!("{path} is not used: it has no package that an earlier framework lacks");
                notes.push(Diagnostic::warning(message));
            }
        }
        Ok(frameworks)
    }

    fn installed_paths(&self) -> Vec<PathBuf> {
        match &self.installed {
            Some(folder) => search::installed_frameworks(folder, self.tag.as_deref()),
            None => Vec::new(),
        }
    }
}

struct OpenedFramework {
    framework: Framework,
    damage: Vec<Diagnostic>,
}

fn open(path: &Path, limits: &Limits) -> Result<OpenedFramework> {
    let apk = Snapshot::open_alone(path, limits)?;
    apk.naming(apk.table())?;
    // These are reported among an app's own warnings, where a bare entry name would be taken for one of the app's.
    let reword = |flaw: &Diagnostic| Diagnostic::warning(format!("a framework is damaged: {}", flaw.placed_message()));
    let damage = apk.diagnostics_with_path().iter().map(reword).collect();
    Ok(OpenedFramework { framework: Framework::of(apk)?, damage })
}

/// Whether one of the frameworks has this package. Shared libraries all have the id 0, so they go by name.
fn is_among(package: &Package, frameworks: &[Framework]) -> bool {
    let mut others = frameworks.iter().flat_map(|framework| &framework.table.packages);
    others.any(|other| other.id == package.id && (package.id != 0 || other.name == package.name))
}

/// The names that frameworks give, for a table with these libraries.
pub(crate) fn symbols_of(frameworks: &[Framework], libraries: &[Library]) -> Vec<PackageSymbols> {
    frameworks.iter().flat_map(|framework| framework.symbols(libraries)).collect()
}

/// What an APK is to other APKs.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// A whole app, a base, a library or a framework.
    App,
    Split,
    Overlay,
}

impl Role {
    pub fn of(manifest: Option<&Manifest>) -> Self {
        match manifest {
            Some(Manifest { split: Some(_), .. }) => Self::Split,
            Some(Manifest { overlay_target: Some(_), .. }) => Self::Overlay,
            _ => Self::App,
        }
    }
}

/// [`symbols_of`] for an APK whose main package is `own`, less the names that would be taken for its own.
pub(crate) fn symbols_for(
    own: Option<&Package>,
    role: Role,
    frameworks: &[Framework],
    libraries: &[Library],
) -> Vec<PackageSymbols> {
    let has_own_id = |package: &PackageSymbols| own.is_some_and(|own| own.id == package.id);
    let mut symbols = Vec::new();
    for framework in frameworks {
        let packages = framework.symbols(libraries).into_iter();
        symbols.extend(packages.filter(|package| !has_own_id(package) || framework.may_share_ids_with(role)));
    }
    symbols
}

/// The packages of those that are an app's splits.
pub(crate) fn split_packages(frameworks: &[Framework]) -> Vec<&Package> {
    let splits = frameworks.iter().filter(|framework| framework.is_split);
    let hidden = frameworks.iter().flat_map(|framework| &framework.hidden_splits);
    splits.flat_map(|split| &split.table.packages).chain(hidden).collect()
}

fn is_tagged(path: &Path, tag: &str) -> bool {
    path.to_string_lossy().ends_with(&format!("-{tag}.apk"))
}
