//! Which of a target's resources an overlay replaces, and the id map file that tells Android so.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{self, Path, PathBuf};

use serde::Serialize;

use crate::apk::search::is_same_file;
use crate::apk::{Blob, write_atomically};
use crate::binary::idmap::{Idmap, Stamp};
use crate::binary::table::{Package, Policy};
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY};
use crate::config::{ApiLevel, Behaviour};
use crate::error::{Context, Result, bail, error};
use crate::model::Snapshot;
use crate::remedy::Remedy;
use crate::runtime::overlay::{OverlayMap, OverlayTerms, Pairing, Permission, Permissions, Refusal, Standing};
use crate::{Diagnostic, Limits};

/// An overlay's resources, paired with its target's.
pub struct Mapping {
    pub target: MappedApk,
    pub overlay: MappedApk,
    /// In the overlay's order.
    pub rows: Vec<MappingRow>,
    pub diagnostics: Vec<Diagnostic>,
    /// What an id map file holds: from the target's id to the overlay's.
    pairs: BTreeMap<ResId, ResId>,
    /// The version that the file is for.
    file_level: ApiLevel,
}

/// What a [`Mapping`] is made for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// Its rows follow a `resourcesMap`, unless an older version is named.
    Listing,
    /// Its rows are the file's.
    File,
}

/// The target or the overlay.
pub struct MappedApk {
    path: PathBuf,
    /// By this Android tells whether an id map is out of date.
    crc32: u32,
}

/// One resource of the overlay.
#[derive(Serialize)]
pub struct MappingRow {
    pub name: String,
    pub mapped: bool,
    pub target: Option<String>,
    /// `null` for a value that stands in the `resourcesMap` itself.
    pub overlay: Option<String>,
    /// Why Android 10 and later refuse the replacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forbidden: Option<String>,
    /// The overlay must meet one of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub policies: Vec<&'static str>,
}

impl Mapping {
    /// Pairs the resources as Android does at this API level. With none, policies are shown, and the file is for
    /// Android 5 to 9, which don't know them.
    pub fn new(
        target_path: &Path,
        overlay_path: &Path,
        level: Option<ApiLevel>,
        purpose: Purpose,
        limits: &Limits,
    ) -> Result<Self> {
        let file_level = level.unwrap_or(Behaviour::Overlays.since());
        let target_apk = Snapshot::open_alone(target_path, limits)?;
        let target = MappedApk::read(target_path, &target_apk, file_level)?;
        let target_package = first_package(&target_apk).in_file(target_path)?;
        let overlay_apk = Snapshot::open_alone(overlay_path, limits)?;
        let overlay = MappedApk::read(overlay_path, &overlay_apk, file_level)?;
        let overlay_package = overlay_apk.naming(overlay_apk.table())?.packages.first();
        let terms = OverlayTerms::of(&overlay_apk)?;

        let mut diagnostics = [target_apk.diagnostics_with_path(), overlay_apk.diagnostics_with_path()].concat();
        let mut say = |remark: Diagnostic| diagnostics.push(remark.in_file(overlay_path.display().to_string()));
        let target_name = target_apk.manifest().map_or(&target_package.name, |manifest| &manifest.package);
        if let Some(wanted) = terms.declaration.target_package.as_ref().filter(|wanted| *wanted != target_name) {
            say(Diagnostic::warning(format!("it targets {wanted}, not {target_name}")));
        }
        if overlay_package.is_none() {
            say(Diagnostic::note("it has no resources, so it replaces nothing"));
        }

        // Where the overlay will lie is not known, so only what no partition or signature could mend is refused.
        let mut strict = terms.clone();
        strict.standing = Standing::Meets(u32::MAX);
        let map_at = |level| OverlayMap::new(target_package, overlay_package, &strict, level).in_file(overlay_path);
        let in_file = map_at(file_level)?;
        let pairs = in_file.pairings.iter().filter_map(|it| Some((it.replaced()?, it.overlay_id()?))).collect();
        let shown_level = level.unwrap_or(match purpose {
            Purpose::Listing => ApiLevel::LATEST,
            // This version goes by names as the file does, and can say what policies will forbid.
            Purpose::File => Behaviour::OverlayPolicies.since(),
        });
        let permissions = Permissions::of(target_package);
        let policies_of = |id| match permissions.to_replace(id, &terms.declaration) {
            Permission::Policies(flags) if shown_level.has(Behaviour::OverlayPolicies) => flags,
            _ => 0,
        };
        if terms.goes_by_list(shown_level) && level.is_none() {
            say(Diagnostic::note("this follows its android:resourcesMap; Android 10 and earlier go by names"));
        }
        if let Some(warning) = terms.declaration.warning_of_unread_map(shown_level) {
            say(warning);
        }
        let shown = if shown_level == file_level { in_file } else { map_at(shown_level)? };
        let rows = shown.pairings.iter().map(|it| MappingRow::new(it, it.target.map_or(0, policies_of))).collect();
        Ok(Self { target, overlay, rows, diagnostics, pairs, file_level })
    }

    /// Writes the id map. The stamps come from [`MappedApk::stamp`].
    pub fn write(&self, target: Stamp, overlay: Stamp, output: &Path) -> Result<()> {
        if !self.file_level.has(Behaviour::Overlays) || self.file_level.has(Behaviour::OverlayPackages) {
            bail!(Unsupported, "a {} device takes no such file: it is for API levels 21 to 29", self.file_level);
        }
        if is_same_file(output, &self.target.path) || is_same_file(output, &self.overlay.path) {
            return Err(error!(InvalidArgument, "this is an input").with_remedy(Remedy::NameOtherOutput))
                .in_file(output);
        }
        if output.is_file() && is_zip(&Blob::open(output)?)? {
            let refusal = error!(AlreadyExists, "this is an APK or a zip, which an id map must not replace");
            return Err(refusal.with_remedy(Remedy::NameOtherOutput)).in_file(output);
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
    fn read(path: &Path, apk: &Snapshot, level: ApiLevel) -> Result<Self> {
        let mut crc32 = apk.table_bytes().in_file(path)?.map_or(0, |bytes| crc32fast::hash(&bytes));
        // Since policies, the manifest's `targetName` has a say in the map.
        if level.has(Behaviour::OverlayPolicies) && apk.archive().is_some() {
            let manifest = apk.entry(MANIFEST_ENTRY).and_then(|entry| entry.read(apk.limits()));
            crc32 ^= crc32fast::hash(&manifest.in_file(path)?);
        }
        Ok(Self { path: path.to_owned(), crc32 })
    }

    /// What an id map says of this APK. With no path on the device, it has the absolute path on this machine.
    pub fn stamp(&self, on_device: Option<&str>) -> Result<Stamp> {
        let here = path::absolute(&self.path)?;
        let stored =
            on_device.or(here.to_str()).ok_or_else(|| error!(InvalidArgument, "{} is not UTF-8", here.display()))?;
        Stamp::new(stored, self.crc32)
    }
}

impl MappingRow {
    fn new(pairing: &Pairing, flags: u32) -> Self {
        let (is_listed, forbidden) = match &pairing.refusal {
            Some(Refusal::NotListed) => (false, None),
            refusal => (true, refusal.as_ref().map(Refusal::to_string)),
        };
        Self {
            name: pairing.name.clone(),
            mapped: pairing.target.is_some() && is_listed,
            target: pairing.target.map(|id| id.to_string()),
            overlay: pairing.overlay_id().map(|id| id.to_string()),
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
        if is_zip(&file)? {
            bail!(Malformed, "this is an APK, not an id map; to make a map, name the overlay after it");
        }
        Idmap::read(&bytes)
    };
    read().in_file(path)
}

fn is_zip(file: &Blob) -> Result<bool> {
    Ok(file.slice(0..file.len().min(2))?.bytes()?.starts_with(b"PK"))
}
