//! The stack of APKs, and the device that it is seen from.

use std::fmt;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::linking::Links;
use super::overlay::Overlay;
use crate::Limits;
use crate::apk::{Archive, Input, canonical_path};
use crate::binary::table::{Table, Variant};
use crate::config::{Config, Device};
use crate::error::{Context, Result, error};

/// Which APK of an [`Assets`] something is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cookie(pub(super) usize);

impl Cookie {
    /// The APK's position in the stack plus one, as in Android's `TypedValue.assetCookie`.
    pub fn get(self) -> usize {
        self.0 + 1
    }
}

/// APKs in the order in which they were loaded, seen from one device.
pub struct Assets {
    pub(super) apks: Vec<Apk>,
    pub(super) links: Links,
    pub(super) device: Device,
    flags_on: HashSet<String>,
    limits: Limits,
}

pub(super) struct Apk {
    path: PathBuf,
    canonical_path: PathBuf,
    /// `None` for a bare table.
    archive: Option<Archive>,
    pub table: Table,
    pub overlay: Option<Overlay>,
    /// By package number and type id, the positions of the groups that the device can use.
    pub usable: HashMap<(usize, u8), Vec<usize>>,
}

impl Assets {
    /// An empty stack on the device that `config` describes: see [`Assets::set_config`].
    pub fn new(config: &Config) -> Self {
        Self::with_limits(config, Limits::default())
    }

    /// As [`Assets::new`], with other bounds on what an APK may expand to.
    pub fn with_limits(config: &Config, limits: Limits) -> Self {
        Self { apks: Vec::new(), links: Links::default(), device: device(config), flags_on: HashSet::default(), limits }
    }

    /// The device, with its API level filled in.
    pub fn config(&self) -> &Config {
        self.device.config()
    }

    /// Changes the device.
    ///
    /// A qualifier that is left out accepts only values that leave it out too, so give a `vN`. One that is missing, or too
    /// old for the other qualifiers, is raised to the version that they imply, as aapt2 raises it.
    pub fn set_config(&mut self, config: &Config) {
        self.device = device(config);
        self.filter_from(0);
    }

    /// Turns a feature flag, such as `com.example.new_icons`, on or off. All start off.
    pub fn set_feature_flag(&mut self, name: &str, is_on: bool) {
        if is_on {
            self.flags_on.insert(name.to_owned());
        } else {
            self.flags_on.remove(name);
        }
        self.filter_from(0);
    }

    /// Loads an APK or a bare `resources.arsc`. A file that is in the stack already keeps its cookie.
    ///
    /// Packages that have one id, as an app and its splits do, are searched together. A shared library gets the first
    /// free package id from 0x02 up, and references to it are rewritten to that.
    ///
    /// ```
    /// # let mut assets = arscribe::runtime::Assets::new(&Default::default());
    /// let library = assets.add("testdata/apks/shared-library.apk")?;
    /// let app = assets.add("testdata/apks/shared-client.apk")?;
    /// assert_eq!((library.get(), app.get()), (1, 2));
    /// assert_eq!(assets.add("testdata/apks/../apks/shared-library.apk")?, library);
    ///
    /// let entry = assets.resolve(assets.identifier("string/borrowed", app).unwrap(), None)?;
    /// assert_eq!((entry.id.package(), entry.value.cookie), (0x02, library));
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<Cookie> {
        self.load(path.as_ref(), None, None)
    }

    /// Loads a runtime resource overlay, whose resources replace those of `target` that have the same type and name.
    ///
    /// An overlay's value wins only if it suits the device at least as well as the best so far, so its default string
    /// does not replace the target's French one. The target's `<overlayable>` policies are not enforced, since they
    /// depend on where the overlay is installed and who signed it.
    pub fn add_overlay(&mut self, path: impl AsRef<Path>, target: Cookie) -> Result<Cookie> {
        self.load(path.as_ref(), None, Some(target))
    }

    /// [`Assets::add`], for an APK whose table has been read.
    pub(crate) fn add_with_table(&mut self, path: &Path, table: Table) -> Result<Cookie> {
        self.load(path, Some(table), None)
    }

    fn load(&mut self, path: &Path, table: Option<Table>, target: Option<Cookie>) -> Result<Cookie> {
        let canonical_path = canonical_path(path)?;
        if let Some(at) = self.apks.iter().position(|apk| apk.canonical_path == canonical_path) {
            if target.is_some() && self.apks[at].overlay.as_ref().map(|overlay| overlay.target) != target {
                return Err(error!(AlreadyExists, "it is loaded already, and not as an overlay of this target"))
                    .in_file(path);
            }
            return Ok(Cookie(at));
        }
        let input = Input::open(path, &self.limits)?;
        let table = table.map_or_else(|| input.table(&self.limits), Ok).in_file(path)?;
        let archive = if let Input::Apk(archive) = input { Some(archive) } else { None };
        self.push(Apk { path: path.to_owned(), canonical_path, archive, ..Apk::from(table) }, target).in_file(path)
    }

    pub(super) fn push(&mut self, mut apk: Apk, target: Option<Cookie>) -> Result<Cookie> {
        apk.overlay = target.map(|target| Overlay::new(self, target, &apk.table)).transpose()?;
        let cookie = Cookie(self.apks.len());
        self.apks.push(apk);
        self.links = Links::new(&self.apks).inspect_err(|_| self.apks.truncate(cookie.0))?;
        self.filter_from(cookie.0);
        Ok(cookie)
    }

    fn filter_from(&mut self, first: usize) {
        for at in first..self.apks.len() {
            let mut usable = HashMap::default();
            for (number, package) in self.apks[at].table.packages.iter().enumerate() {
                for kind in &package.types {
                    let positions = (0..kind.groups.len()).filter(|&position| {
                        let variant = &kind.groups[position].variant;
                        self.flag_allows(variant) && variant.config.matches(&self.device)
                    });
                    usable.insert((number, kind.id), positions.collect());
                }
            }
            self.apks[at].usable = usable;
        }
    }

    pub(super) fn flag_allows(&self, variant: &Variant) -> bool {
        variant.flag.as_ref().is_none_or(|flag| self.flags_on.contains(&flag.name) != flag.is_negated)
    }

    /// The path by which an APK was first added.
    pub fn path(&self, apk: Cookie) -> Option<&Path> {
        Some(&self.apks.get(apk.0)?.path)
    }

    /// The content of an APK's entry, such as the file that a drawable's value names.
    ///
    /// ```
    /// # let mut assets = arscribe::runtime::Assets::new(&"xhdpi".parse()?);
    /// let app = assets.add("testdata/Settings.apk")?;
    /// let icon = assets.resolve(assets.identifier("drawable/ic_display", app).unwrap(), None)?.value;
    /// assert!(assets.read_file(icon.cookie, icon.text().unwrap())?.starts_with(b"\x89PNG"));
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn read_file(&self, apk: Cookie, name: &str) -> Result<Vec<u8>> {
        let apk = self.apks.get(apk.0).ok_or_else(|| error!(InvalidArgument, "no APK has the cookie {}", apk.get()))?;
        let entry = apk.archive.as_ref().and_then(|archive| archive.find(name));
        entry
            .ok_or_else(|| error!(NotFound, "it has no entry `{name}`"))
            .and_then(|it| it.read(&self.limits))
            .in_file(&apk.path)
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }
}

fn device(config: &Config) -> Device {
    Device::new(config.with_sdk_version(config.sdk_version().max(config.implied_sdk_version())))
}

impl From<Table> for Apk {
    fn from(table: Table) -> Self {
        let (path, canonical_path, usable) = Default::default();
        Self { path, canonical_path, archive: None, table, overlay: None, usable }
    }
}

impl fmt::Debug for Assets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths: Vec<_> = self.apks.iter().map(|apk| &apk.path).collect();
        f.debug_struct("Assets").field("config", self.config()).field("apks", &paths).finish_non_exhaustive()
    }
}
