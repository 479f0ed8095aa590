//! Which of a target's resources an overlay replaces, and the id map file that tells Android so.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{self, Path, PathBuf};

use serde::Serialize;

use crate::apk::search::is_same_file;
use crate::apk::{Blob, write_atomically};
use crate::binary::idmap::{Idmap, Stamp};
use crate::binary::table::{Package, Policy};
use crate::binary::{ResId, TABLE_ENTRY};
use crate::error::{Context, Result, bail, error};
use crate::model::Snapshot;
use crate::remedy::Remedy;
use crate::runtime::overlay::{Declaration, Pairing, Permission, Permissions, pair};
use crate::{Diagnostic, Limits};

/// An overlay's resources, paired with its target's.
pub struct Mapping {
    pub target: MappedApk,
    pub overlay: MappedApk,
    /// In the overlay's order.
    pub rows: Vec<MappingRow>,
    pub diagnostics: Vec<Diagnostic>,
    /// From the target's id to the overlay's.
    pairs: BTreeMap<ResId, ResId>,
}

/// The target or the overlay.
pub struct MappedApk {
    path: PathBuf,
    /// By this Android tells whether an id map is out of date.
    table_crc32: u32,
}

/// One resource of the overlay.
#[derive(Serialize)]
pub struct MappingRow {
    pub name: String,
    pub mapped: bool,
    pub target: Option<String>,
    pub overlay: String,
    /// Why Android 10 and later refuse the replacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forbidden: Option<String>,
    /// The overlay must meet one of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub policies: Vec<&'static str>,
}

impl Mapping {
    pub fn new(target_path: &Path, overlay_path: &Path, limits: &Limits) -> Result<Self> {
        let target_apk = Snapshot::open_alone(target_path, limits)?;
        let target = MappedApk::read(target_path, &target_apk)?;
        let target_package = first_package(&target_apk).in_file(target_path)?;
        let overlay_apk = Snapshot::open_alone(overlay_path, limits)?;
        let overlay = MappedApk::read(overlay_path, &overlay_apk)?;
        let overlay_package = first_package(&overlay_apk).in_file(overlay_path)?;
        let declaration = overlay_apk.manifest_xml().in_file(overlay_path)?.map(Declaration::of).unwrap_or_default();

        let mut diagnostics = [target_apk.diagnostics_with_path(), overlay_apk.diagnostics_with_path()].concat();
        if let Some(wanted) = &declaration.target_package
            && *wanted != target_package.name
        {
            let warning = Diagnostic::warning(format!("it targets {wanted}, not {}", target_package.name));
            diagnostics.push(warning.in_file(overlay_path.display().to_string()));
        }

        let pairings = pair([target_package], overlay_package);
        let pairs = pairings.iter().filter_map(|it| Some((it.target?, it.overlay))).collect();
        let permissions = Permissions::of(target_package);
        let permission = |id| permissions.to_replace(id, &declaration);
        let rows = pairings.iter().map(|it| MappingRow::new(it, it.target.map(permission))).collect();
        Ok(Self { target, overlay, rows, diagnostics, pairs })
    }

    /// How many of the target's resources are replaced.
    pub fn mapped_count(&self) -> usize {
        self.pairs.len()
    }

    /// Writes the id map. The stamps come from [`MappedApk::stamp`].
    pub fn write(&self, target: Stamp, overlay: Stamp, output: &Path) -> Result<()> {
        if is_same_file(output, &self.target.path) || is_same_file(output, &self.overlay.path) {
            return Err(error!(InvalidArgument, "this is an input").with_remedy(Remedy::NameOtherOutput))
                .in_file(output);
        }
        let idmap = Idmap::new(target, overlay, &self.pairs).in_file(&self.overlay.path)?;
        write_atomically(output, |out| Ok(out.write_all(&idmap.write())?))
    }
}

/// Android maps only a table's first package, whether or not that is the app's own.
fn first_package(apk: &Snapshot) -> Result<&Package> {
    apk.table()?.packages.first().ok_or_else(|| error!(InvalidArgument, "it has no package in {TABLE_ENTRY}"))
}

impl MappedApk {
    fn read(path: &Path, apk: &Snapshot) -> Result<Self> {
        let source = apk.table_source().in_file(path)?;
        Ok(Self { path: path.to_owned(), table_crc32: source.map_or(0, |source| crc32fast::hash(&source.bytes)) })
    }

    /// What an id map says of this APK. With no path on the device, it has the absolute path on this machine.
    pub fn stamp(&self, on_device: Option<&str>) -> Result<Stamp> {
        let here = path::absolute(&self.path)?;
        let stored =
            on_device.or(here.to_str()).ok_or_else(|| error!(InvalidArgument, "{} is not UTF-8", here.display()))?;
        Stamp::new(stored, self.table_crc32)
    }
}

impl MappingRow {
    fn new(pairing: &Pairing, permission: Option<Permission>) -> Self {
        let (forbidden, flags) = match permission {
            Some(Permission::NotOverlayable) => (Some("the target does not declare it overlayable".to_owned()), 0),
            Some(Permission::OtherSet(set)) => (Some(format!("the overlay needs android:targetName=\"{set}\"")), 0),
            Some(Permission::Policies(flags)) => (None, flags),
            Some(Permission::Unrestricted) | None => (None, 0),
        };
        Self {
            name: format!("{}/{}", pairing.kind, pairing.name),
            mapped: pairing.target.is_some(),
            target: pairing.target.map(|id| id.to_string()),
            overlay: pairing.overlay.to_string(),
            forbidden,
            policies: Policy::FLAGS.iter().filter(|(_, bit)| flags & bit != 0).map(|(name, _)| *name).collect(),
        }
    }
}

/// Reads an id map file.
pub fn read_idmap(path: &Path) -> Result<Idmap> {
    let file = Blob::open(path)?;
    let read = || {
        // One byte more than any id map has is enough for the reader to refuse a larger file.
        let start = file.slice(0..file.len().min(Idmap::MAX_SIZE + 1))?;
        let bytes = start.bytes()?;
        if bytes.starts_with(b"PK") {
            bail!(Malformed, "this is an APK, not an id map; to make a map, name the overlay after it");
        }
        Idmap::read(&bytes)
    };
    read().in_file(path)
}
