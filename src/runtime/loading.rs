//! Puts APKs on the stack.

use std::path::{Path, PathBuf};

use super::linking::Links;
use super::loaded::{LoadedApk, LoadedOverlay};
use super::overlay::{OverlayMap, OverlayTerms};
use super::{Assets, Cookie};
use crate::apk::Signer;
use crate::apk::search::canonical_path;
use crate::binary::table::Table;
use crate::error::{Context, Result, bail, error};
use crate::model::{ApkContents, Snapshot};

impl Assets {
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
        let path = path.as_ref();
        self.add_opened(Snapshot::open_alone(path, self.limits())?, path, None)
    }

    /// Loads a runtime resource overlay of `target`. Its resources replace those that its `android:resourcesMap` lists, or
    /// else those that have the same type and name.
    ///
    /// An overlay's value wins only if it suits the device at least as well as the best so far, so its default string
    /// does not replace the target's French one. The target's `<overlayable>` policies are not enforced, since they
    /// depend on where the overlay is installed and who signed it. A device before Android 5 applies no overlay.
    pub fn add_overlay(&mut self, path: impl AsRef<Path>, target: Cookie) -> Result<Cookie> {
        let path = path.as_ref();
        let overlay = Snapshot::open_alone(path, self.limits())?;
        let terms = OverlayTerms::of(&overlay)?;
        self.add_opened_overlay(overlay, path, target, terms)
    }

    /// [`Assets::add`] for an APK that is to be known as `path`. `table` is its table, if that has been read and its damage
    /// reported.
    pub(crate) fn add_opened(&mut self, apk: Snapshot, path: &Path, table: Option<Table>) -> Result<Cookie> {
        match self.cookie_of(apk.path()) {
            Some(cookie) => Ok(cookie),
            None => self.push(LoadedApk::of(apk, path, table)?).in_file(path),
        }
    }

    /// [`Assets::add_overlay`] for an APK that is to be known as `path`.
    pub(crate) fn add_opened_overlay(
        &mut self,
        overlay: Snapshot,
        path: &Path,
        target: Cookie,
        mut terms: OverlayTerms,
    ) -> Result<Cookie> {
        if let Some(cookie) = self.cookie_of(overlay.path()) {
            if self.apks[cookie.0].overlay.as_ref().map(|overlay| overlay.target) != Some(target) {
                let refusal = error!(AlreadyExists, "it is loaded already, and not as an overlay of this target");
                return Err(refusal).in_file(path);
            }
            return Ok(cookie);
        }
        let mut apk = LoadedApk::of(overlay, path, None)?;
        terms.move_texts_to(&mut apk.table.strings);
        self.push_overlay(apk, target, terms).in_file(path)
    }

    pub(crate) fn has_file(&self, path: &Path) -> bool {
        self.cookie_of(Some(path)).is_some()
    }

    fn cookie_of(&self, path: Option<&Path>) -> Option<Cookie> {
        let identity = identity_of(path);
        self.apks.iter().position(|loaded| loaded.canonical_path == identity).map(Cookie)
    }

    pub(super) fn push_overlay(&mut self, apk: LoadedApk, target: Cookie, terms: OverlayTerms) -> Result<Cookie> {
        let map = self.map_overlay(&apk.table, target, &terms)?;
        self.push(LoadedApk { overlay: Some(LoadedOverlay { target, terms, map }), ..apk })
    }

    pub(super) fn push(&mut self, apk: LoadedApk) -> Result<Cookie> {
        let cookie = Cookie(self.apks.len());
        self.apks.push(apk);
        match Links::new(&self.apks) {
            Ok(links) => self.links = links,
            Err(error) => {
                self.apks.pop();
                return Err(error);
            }
        }
        self.settle(cookie.0);
        Ok(cookie)
    }

    /// The map that this device makes for an overlay, whether or not that is loaded.
    pub(crate) fn map_overlay(&self, overlay: &Table, target: Cookie, terms: &OverlayTerms) -> Result<OverlayMap> {
        let Some(first) = self.packages_of(target).next() else {
            bail!(InvalidArgument, "its target has no resources")
        };
        OverlayMap::new(first.package, overlay.packages.first(), terms, self.level())
    }

    /// Another version of Android makes other maps. An overlay that it refuses replaces nothing.
    pub(super) fn map_overlays_again(&mut self) {
        for at in 0..self.apks.len() {
            let Some(mut overlay) = self.apks[at].overlay.take() else { continue };
            overlay.map = self.map_overlay(&self.apks[at].table, overlay.target, &overlay.terms).unwrap_or_default();
            self.apks[at].overlay = Some(overlay);
        }
    }

    /// The map of an APK that was loaded as an overlay.
    pub(crate) fn overlay_map(&self, apk: Cookie) -> Option<&OverlayMap> {
        Some(&self.apks.get(apk.0)?.overlay.as_ref()?.map)
    }

    /// The package that an APK's manifest names, by which overlays know it. A bare table goes by its own package.
    pub(crate) fn manifest_package(&self, apk: Cookie) -> &str {
        let of_table = || self.own_package(apk).map_or("", |own| &own.package.name);
        self.apks.get(apk.0).and_then(|apk| apk.manifest_package.as_deref()).unwrap_or_else(of_table)
    }

    /// The first APK that is no overlay and whose manifest has this package.
    pub(crate) fn apk_with_manifest(&self, package: &str) -> Option<Cookie> {
        self.possible_targets().find(|&apk| self.manifest_package(apk) == package)
    }

    /// The same, or else the first whose table has this package.
    pub(crate) fn apk_of_package(&self, package: &str) -> Option<Cookie> {
        let has_it = |apk: &Cookie| self.packages_of(*apk).any(|loaded| loaded.package.name == package);
        self.apk_with_manifest(package).or_else(|| self.possible_targets().find(has_it))
    }

    fn possible_targets(&self) -> impl Iterator<Item = Cookie> {
        (0..self.apks.len()).filter(|&at| self.apks[at].overlay.is_none()).map(Cookie)
    }

    pub(crate) fn signer(&self, apk: Cookie) -> Result<Signer> {
        let apk = &self.apks[apk.0];
        Signer::of(apk.archive.as_ref()).in_file(&apk.path)
    }
}

/// What tells whether two paths lead to one file. An APK inside a zip has only the path that it was given.
fn identity_of(path: Option<&Path>) -> PathBuf {
    let path = path.unwrap_or(Path::new(""));
    canonical_path(path).unwrap_or_else(|_| path.to_owned())
}

impl LoadedApk {
    fn of(apk: Snapshot, path: &Path, table: Option<Table>) -> Result<Self> {
        let manifest_package = apk.manifest().map(|manifest| manifest.package.clone());
        let named = Self {
            path: path.to_owned(),
            canonical_path: identity_of(apk.path()),
            manifest_package,
            ..Self::default()
        };
        if let Some(table) = table {
            return Ok(Self { table, archive: apk.into_archive(), ..named });
        }
        // This reads the table, so it comes before asking what damage was seen.
        let own_package = apk.naming(apk.own_package())?;
        let diagnostics = apk.diagnostics_with_path();
        let newer_forms = apk.newer_forms().to_vec();
        let ApkContents { table, archive } = apk.into_contents()?;
        Ok(Self { table, archive, own_package, diagnostics, newer_forms, ..named })
    }
}
