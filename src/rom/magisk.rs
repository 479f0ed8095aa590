//! A Magisk module: a zip whose `system/` is laid over the device's at each boot.
//!
//! See <https://topjohnwu.github.io/Magisk/guides.html>.

use std::path::Path;

use super::{Form, Partition, PartitionKind, Rom};
use crate::apk::search::canonical_path;
use crate::apk::{Blob, NewEntry, Plan, write_atomically};
use crate::error::{Context, Result, error};

/// A recovery runs this, with the zip as its third argument. Magisk's app needs no installer.
const INSTALLER: &str = r#"#!/sbin/sh
OUTFD=$2
ZIPFILE=$3
umask 022
mount /data 2>/dev/null
functions=/data/adb/magisk/util_functions.sh
if [ ! -f $functions ]; then
  echo "ui_print This module needs Magisk 20.4 or later." >/proc/self/fd/$OUTFD
  exit 1
fi
. $functions
install_module
"#;

/// The name in the module of the file that has this path in the ROM.
pub fn entry_for(rom: &Rom, path: &str) -> Result<String> {
    // A lone APK may lie in an unpacked ROM.
    let is_lone_apk = rom.form == Form::SingleApk && path == rom.apps[0].path;
    let whole_path = canonical_path(&rom.path)?.to_string_lossy().replace('\\', "/");
    let full = if is_lone_apk { whole_path.as_str() } else { path };
    let Some(Partition { kind, prefix }) = Partition::around(full, &rom.path) else {
        let refusal =
            error!(InvalidArgument, "a module needs its path on the device, and it is in no partition's folder");
        return Err(refusal).within(path);
    };
    let within = &full[prefix.len()..];
    match kind {
        PartitionKind::System => Ok(format!("system/{within}")),
        PartitionKind::Odm if prefix.ends_with("vendor/odm/") => Ok(format!("system/vendor/odm/{within}")),
        PartitionKind::Odm | PartitionKind::Oem => {
            Err(error!(Unsupported, "Magisk lays no module over the {kind} partition")).within(path)
        }
        _ => Ok(format!("system/{kind}/{within}")),
    }
}

/// `files` has each APK with its path in the ROM. The module is named after `zip`.
pub fn write<'a>(rom: &Rom, files: impl Iterator<Item = (&'a str, Blob)>, zip: &Path) -> Result<()> {
    let text = |name: &str, text: &str| NewEntry::new(name, text.as_bytes().to_vec(), false);
    let mut entries = vec![
        text("module.prop", &properties(rom, zip)),
        text("META-INF/com/google/android/update-binary", INSTALLER),
        text("META-INF/com/google/android/updater-script", "#MAGISK\n"),
    ];
    for (path, content) in files {
        let name = entry_for(rom, path)?;
        if entries.iter().any(|entry| entry.name == name) {
            return Err(error!(AlreadyExists, "another APK is at {name} on the device too")).within(path);
        }
        entries.push(NewEntry::new(name, content, false));
    }
    let plan = Plan::new(entries, None)?;
    write_atomically(zip, |out| plan.write(out, false))
}

fn properties(rom: &Rom, zip: &Path) -> String {
    let name = zip.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    // An id starts with a letter, and goes on with letters, digits, `.`, `_` and `-`.
    let id = format!("arscribe.{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_"));
    let build = rom.properties.get("ro.build.display.id").unwrap_or("one build of one ROM");
    let description = format!("Patched resources for {build}. Remove it before you update the ROM.");
    format!("id={id}\nname={name}\nversion=1\nversionCode=1\nauthor=arscribe\ndescription={description}\n")
}
