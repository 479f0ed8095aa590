//! A ROM: the APKs below a folder or in a flashable zip, with their partitions, `build.prop` and frameworks.
//!
//! ```
//! use arscribe::Rom;
//!
//! let rom = Rom::open("testdata/roms/1.0", &Default::default())?;
//! assert_eq!(rom.properties().sdk_version(), Some(29));
//!
//! let settings = rom.app("org.example.settings").unwrap();
//! assert_eq!(settings.path, "system/priv-app/Settings/Settings.apk");
//! let title = rom.open_app(settings)?.get(&"string/app_name".parse()?, &Default::default())?;
//! assert_eq!(title, Some("Settings".into()));
//! # Ok::<(), arscribe::Error>(())
//! ```
//!
//! Opening a ROM reads each APK's manifest and keeps no file open. A damaged APK stops nothing: it is listed, with its
//! [`App::damage`].

mod app;
mod files;
mod frameworks;
mod magisk;
mod output;
pub(crate) mod overlays;
mod pairs;
mod partition;
mod patch_folder;
mod properties;

use std::fmt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

pub use self::app::App;
pub(crate) use self::files::Form;
use self::files::{Files, RomFile};
pub use self::output::Destination;
pub(crate) use self::output::Output;
pub(crate) use self::pairs::AppPair;
pub use self::partition::{Partition, PartitionKind};
pub use self::properties::Properties;
use self::properties::{PropertyReading, PropertySources};
use crate::apk::{Blob, Container};
use crate::error::{Context, Result, error};
use crate::model::Lazy;
use crate::model::frameworks::LoadedFrameworks;
use crate::project::is_tree;
use crate::{Diagnostic, Limits, OpenOptions};

/// The apps of an unpacked image, of a flat folder or of a flashable zip.
pub struct Rom {
    path: PathBuf,
    form: Form,
    apps: Vec<App>,
    partitions: Vec<Partition>,
    properties: Properties,
    texts: Vec<RomFile>,
    diagnostics: Vec<Diagnostic>,
    options: OpenOptions,
    frameworks: Lazy<Result<LoadedFrameworks>>,
}

impl Rom {
    /// Opens a folder that has APKs below it, or a zip of one. A single APK opens as a ROM of that one app, so that a
    /// tool can take either.
    ///
    /// Frameworks that `options` names come before the ROM's own.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let path = path.as_ref();
        if is_tree(path) {
            return Err(error!(InvalidArgument, "this folder is a tree, and not a ROM; build it first")).in_file(path);
        }
        Self::open_even_if_tree(path, options)
    }

    pub(crate) fn open_even_if_tree(path: &Path, options: &OpenOptions) -> Result<Self> {
        Self::of_files(Files::of(path, &options.limits)?, path, options)
    }

    /// A ROM of one APK that was made from the file at `path`, which must therefore not be written to.
    pub(crate) fn of_one_apk(apk: Blob, path: &Path, options: &OpenOptions) -> Result<Self> {
        Self::of_files(Files::of_one_apk(apk, path), path, options)
    }

    fn of_files(files: Files, path: &Path, options: &OpenOptions) -> Result<Self> {
        let limits = &options.limits;
        let Files { form, apks, texts, mut diagnostics } = files;
        let apps: Vec<App> = apks.into_par_iter().map(|file| App::read(file, path, form, limits)).collect();
        if let (Form::SingleApk, Some(damage)) = (form, &apps[0].damage) {
            return Err(damage.clone());
        }
        let partitions = partition::all_of(&apps, &texts, path);
        let sources = PropertySources { rom: path, partitions: &partitions, texts: &texts, at_boot: &[], limits };
        let PropertyReading { properties, warnings, .. } = sources.read();
        diagnostics.extend(warnings);
        let (path, options) = (path.to_owned(), options.clone());
        Ok(Self { path, form, apps, partitions, properties, texts, diagnostics, options, frameworks: Lazy::new() })
    }

    /// Whether a path is a ROM, and not an APK or a tree.
    pub fn is_at(path: impl AsRef<Path>, limits: &Limits) -> bool {
        let path = path.as_ref();
        if path.is_dir() { !is_tree(path) } else { Container::of_path(path, limits) == Some(Container::Rom) }
    }

    /// The folder or the file that it was opened from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Every APK, by path.
    pub fn apps(&self) -> &[App] {
        &self.apps
    }

    /// The base APK of a package. Where the ROM has the package twice, this is the first by path.
    pub fn app(&self, package: &str) -> Option<&App> {
        self.apps.iter().find(|app| app.package == package && app.split.is_none() && app.damage.is_none())
    }

    /// The overlays that name this package as their target, whether or not a device turns them on.
    pub fn overlays_of(&self, package: &str) -> impl Iterator<Item = &App> {
        self.apps.iter().filter(move |app| app.overlay_target.as_deref() == Some(package))
    }

    /// In the order in which Android scans them. A flat folder has none.
    pub fn partitions(&self) -> &[Partition] {
        &self.partitions
    }

    /// What its `build.prop` files say.
    pub fn properties(&self) -> &Properties {
        &self.properties
    }

    /// Its properties on a device that sets these names to these values at boot. They may choose which files are imported.
    pub(crate) fn properties_with(&self, at_boot: &[(String, String)]) -> PropertyReading {
        let Self { path, partitions, texts, .. } = self;
        PropertySources { rom: path, partitions, texts, at_boot, limits: self.limits() }.read()
    }

    /// Whether `written` is no package of the ROM, and is within a slip of the keys of `meant`.
    pub(crate) fn is_slip_for(&self, written: &str, meant: &str) -> bool {
        matches!(strsim::osa_distance(written, meant), 1 | 2) && self.app(written).is_none()
    }

    /// What was passed over while it was opened, and what is wrong with any framework that has been read since. A damaged
    /// APK is not among these.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let of_frameworks = self.frameworks.if_known().into_iter().flatten().flat_map(|loaded| &loaded.notes);
        self.diagnostics.iter().chain(of_frameworks).cloned().collect()
    }

    /// Whether it has a property file or a configuration of overlays at this path.
    pub(crate) fn has_text(&self, path: &str) -> bool {
        self.texts.iter().any(|text| text.path == path)
    }

    pub(crate) fn form(&self) -> Form {
        self.form
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.options.limits
    }
}

impl fmt::Debug for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rom").field("path", &self.path).field("apps", &self.apps.len()).finish_non_exhaustive()
    }
}
