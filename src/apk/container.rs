//! Zip files that people take for an APK, and that are something else.

use std::path::Path;

use super::bundle::is_apk;
use super::{Archive, Blob};
use crate::Limits;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Error, error};
use crate::remedy::Remedy;

/// Entries that only a flashable zip or a firmware package has.
const ROM_ENTRIES: [&str; 5] = [
    "META-INF/com/google/android/update-binary",
    "META-INF/com/google/android/updater-script",
    "META-INF/com/android/metadata",
    "payload.bin",
    "system.transfer.list",
];
const PARTITIONS: [&str; 6] = ["system", "system_ext", "vendor", "product", "odm", "super"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    /// An `.aab`.
    AppBundle,
    /// What aapt2 makes on the way to an `.aab`, with its resources as protocol buffers.
    ProtoApk,
    /// An `.aar`.
    Library,
    /// An `.apks`, `.xapk` or `.apkm`, or any other zip of APKs.
    Splits,
    /// A ROM, an update or another flashable zip.
    Rom,
}

impl Container {
    /// Goes by the entries, and never by the file's name. `None` for an APK, and for a zip of no known kind, such as a JAR.
    pub fn of(archive: &Archive) -> Option<Self> {
        let has = |name: &str| archive.find(name).is_some();
        if has(TABLE_ENTRY) {
            return None;
        }
        let names = || archive.entries().iter().map(|entry| entry.name.as_str());
        if let Some(manifest) = archive.find(MANIFEST_ENTRY) {
            // Android's own reader takes a manifest whose first bytes are damaged, so other entries have to agree.
            if manifest.content().head().is_ok_and(|head| Xml::is_compiled(&head)) {
                return None;
            }
            if has("resources.pb") {
                return Some(Self::ProtoApk);
            }
            let is_library = has("classes.jar") || has("R.txt") || names().any(|name| name.starts_with("res/values"));
            return if is_library { Some(Self::Library) } else { None };
        }
        if has("BundleConfig.pb") || names().any(|name| name.ends_with("manifest/AndroidManifest.xml")) {
            Some(Self::AppBundle)
        } else if ROM_ENTRIES.into_iter().any(has) || names().any(is_partition_image) {
            Some(Self::Rom)
        } else if has("classes.dex") {
            // A JAR may carry an APK as its data.
            None
        } else if names().any(is_apk_of_partition) {
            Some(Self::Rom)
        } else if names().any(is_apk) {
            Some(Self::Splits)
        } else {
            None
        }
    }

    /// `None` also for a file that can't be read as a zip.
    pub fn of_file(file: Blob, limits: &Limits) -> Option<Self> {
        Self::of(&Archive::from_blob(file, limits).ok()?)
    }

    pub fn of_path(path: &Path, limits: &Limits) -> Option<Self> {
        Self::of_file(Blob::open(path).ok()?, limits)
    }

    /// Says what the file is, and how to get an APK from it.
    pub fn refusal(self) -> Error {
        match self {
            Self::AppBundle => error!(
                Unsupported,
                "this is an app bundle (.aab), not an APK; make a universal one with `bundletool build-apks`"
            ),
            Self::ProtoApk => error!(
                Unsupported,
                "this has its resources as protocol buffers, which no device reads; make an APK of it with `aapt2 convert`"
            ),
            Self::Library => error!(
                Unsupported,
                "this is a library (.aar) or other zipped source, not an APK; unzip it, since its res/ is text already"
            ),
            Self::Splits => {
                error!(Unsupported, "this is a bundle of APKs, not an APK").with_remedy(Remedy::MergeBundle)
            }
            Self::Rom => {
                error!(Unsupported, "this is the zip of a ROM, not an APK; unpack it, and name the APKs in it")
            }
        }
    }
}

/// `system/app/Settings.apk`, perhaps below another folder. bundletool's `system/system.apk` is none.
fn is_apk_of_partition(name: &str) -> bool {
    let mut below_partition =
        name.split('/').skip_while(|part| !PARTITIONS.contains(&part.to_ascii_lowercase().as_str()));
    is_apk(name) && below_partition.nth(2).is_some()
}

/// `system.img`, `images/super.img`, `vendor.new.dat.br`, or the zip of them that a factory image has.
pub fn is_partition_image(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    let Some((stem, extension)) = file.split_once('.') else { return false };
    PARTITIONS.contains(&stem) && (extension.starts_with("img") || extension.starts_with("new.dat"))
        || stem.starts_with("image-") && extension.ends_with("zip")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apk::{NewEntry, Plan};

    #[test]
    fn each_kind_is_told_by_its_entries() {
        let kinds: [(&[&str], _); 12] = [
            (&["BundleConfig.pb", "base/manifest/AndroidManifest.xml"], Some(Container::AppBundle)),
            (&["AndroidManifest.xml", "resources.pb"], Some(Container::ProtoApk)),
            (&["AndroidManifest.xml", "classes.jar"], Some(Container::Library)),
            (&["base.APK", "manifest.json"], Some(Container::Splits)),
            (&["toc.pb", "splits/base-master.apk", "system/system.apk"], Some(Container::Splits)),
            (&["rom/system/app/Settings.apk"], Some(Container::Rom)),
            (&["__MACOSX/._base.apk"], None),
            (&["payload.bin"], Some(Container::Rom)),
            (&["images/super.img"], Some(Container::Rom)),
            (&["classes.dex", "assets/plugin.apk"], None),
            (&["AndroidManifest.xml", "assets/plugin.apk", "payload.bin"], None),
            (&["resources.arsc", "classes.jar", "base.apk"], None),
        ];
        for (names, kind) in kinds {
            let entries = names.iter().map(|name| NewEntry::new(*name, b"text".to_vec(), true)).collect();
            let file = Plan::new(entries, None).unwrap().to_blob(false).unwrap();
            assert_eq!(Container::of_file(file, &Limits::default()), kind, "{names:?}");
        }
    }
}
