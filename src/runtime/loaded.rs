//! An APK in the stack, and a package in it.

use std::path::PathBuf;

use foldhash::HashMap;

use super::cookie::Cookie;
use super::overlay::{OverlayMap, OverlayTerms};
use crate::Diagnostic;
use crate::apk::Archive;
use crate::binary::table::{NewerForm, Package, Table};

#[derive(Default)]
pub(super) struct LoadedApk {
    /// As the caller gave it.
    pub path: PathBuf,
    /// Tells whether another path leads to the same file.
    pub canonical_path: PathBuf,
    /// `None` for a bare table.
    pub archive: Option<Archive>,
    pub table: Table,
    /// The forms in its table that only later versions of Android read.
    pub newer_forms: Vec<NewerForm>,
    /// It need not be the table's: a build may rename the one and not the other.
    pub manifest_package: Option<String>,
    /// The position of the app's own package in the table.
    pub own_package: usize,
    /// The damage that was seen in loading it.
    pub diagnostics: Vec<Diagnostic>,
    /// Set if it was loaded as an overlay.
    pub overlay: Option<LoadedOverlay>,
    /// For each package number and type id, the positions of the type's groups whose configuration suits the device, in
    /// any of the locales in use.
    pub usable: HashMap<(usize, u8), Vec<usize>>,
}

pub(super) struct LoadedOverlay {
    pub target: Cookie,
    pub terms: OverlayTerms,
    /// For the device's version.
    pub map: OverlayMap,
}

/// A package with its place in the stack.
#[derive(Clone, Copy)]
pub(crate) struct LoadedPackage<'a> {
    pub cookie: Cookie,
    /// Its position in its table.
    pub number: usize,
    /// Its id at run time.
    pub id: u8,
    pub package: &'a Package,
}
