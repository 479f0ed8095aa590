//! Which partition a file of a ROM belongs to.

use std::fmt;
use std::path::Path;

use super::app::App;
use super::files::{RomFile, marks_a_partition};
use crate::apk::search::APK_FOLDERS;

/// One of the partitions that hold apps, in the order in which Android scans them. It displays as its folder's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "these are Android's names")]
pub enum PartitionKind {
    System,
    Vendor,
    Odm,
    Oem,
    Product,
    SystemExt,
}

impl PartitionKind {
    pub(crate) const ALL: [Self; 6] =
        [Self::System, Self::Vendor, Self::Odm, Self::Oem, Self::Product, Self::SystemExt];

    /// Such as `system_ext`.
    pub fn as_str(self) -> &'static str {
        ["system", "vendor", "odm", "oem", "product", "system_ext"][self as usize]
    }

    /// Unpackers keep the slot of an A/B image, as in `vendor_a`, and a build's target files are in capitals.
    pub(crate) fn of_folder(name: &str) -> Option<Self> {
        let name = name.strip_suffix("_a").or(name.strip_suffix("_b")).unwrap_or(name);
        Self::ALL.into_iter().find(|kind| kind.as_str().eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for PartitionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A partition's folder in a ROM.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Partition {
    /// Which it is.
    pub kind: PartitionKind,
    /// What the paths of its files start with, such as `system/system/` or `vendor/odm/`. Empty if the ROM's own folder
    /// is the partition.
    pub prefix: String,
}

impl Partition {
    /// The partition of the file at `path` in the ROM at `rom`. The innermost name counts, so `system/vendor` is vendor.
    pub(super) fn around(path: &str, rom: &Path) -> Option<Self> {
        let (mut found, mut end) = (None, 0);
        let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders);
        for folder in folders.split('/').take_while(|folder| !APK_FOLDERS.contains(folder)) {
            end += folder.len() + 1;
            if let Some(kind) = PartitionKind::of_folder(folder) {
                found = Some(Self { kind, prefix: path[..end].to_owned() });
            }
        }
        let top = path.split('/').next().unwrap_or(path);
        if found.is_none() && (APK_FOLDERS.contains(&top) || ["build.prop", "etc/build.prop"].contains(&path)) {
            let own_name = rom.canonicalize().ok().and_then(|rom| PartitionKind::of_folder(rom.file_name()?.to_str()?));
            return Some(Self { kind: own_name.unwrap_or(PartitionKind::System), prefix: String::new() });
        }
        found
    }
}

/// The partitions that have an app or describe the device.
pub(super) fn all_of(apps: &[App], texts: &[RomFile], rom: &Path) -> Vec<Partition> {
    let of_texts = texts.iter().map(|text| &text.path).filter(|path| marks_a_partition(path));
    let paths = apps.iter().map(|app| &app.path).chain(of_texts);
    let mut partitions: Vec<Partition> = paths.filter_map(|path| Partition::around(path, rom)).collect();
    partitions.sort();
    partitions.dedup();
    partitions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_partition_counts() {
        for (path, expected) in [
            ("system/system/app/A.apk", Some((PartitionKind::System, "system/system/"))),
            ("gapps/SYSTEM/priv-app/vendor/A.apk", Some((PartitionKind::System, "gapps/SYSTEM/"))),
            ("vendor_a/odm/overlay/A.apk", Some((PartitionKind::Odm, "vendor_a/odm/"))),
            ("app/A/A.apk", Some((PartitionKind::System, ""))),
            ("apps/A.apk", None),
            ("system.apk", None),
        ] {
            let found = Partition::around(path, Path::new("."));
            assert_eq!(found.as_ref().map(|it| (it.kind, it.prefix.as_str())), expected, "{path}");
        }
    }
}
