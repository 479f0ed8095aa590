//! Opens the APKs that a path stands for: one APK, a folder of them, or a bundle.

use std::path::Path;

use foldhash::HashMap;

use crate::apk::bundle::{apks_in, folder_of_splits};
use crate::binary::MANIFEST_ENTRY;
use crate::error::Result;
use crate::{Apk, OpenOptions};

/// The folders in which bundletool puts the same app again, for devices that take no splits.
const ALTERNATIVES: [&str; 4] = ["standalones/", "instant/", "system/", "archive/"];

pub fn open_all(path: &Path, options: &OpenOptions) -> Result<Vec<Apk>> {
    if let Some(folder) = folder_of_splits(path) {
        return open_members(&folder, options);
    }
    // A bundle is a zip file too, but has no manifest.
    let apk = Apk::open(path, options)?;
    let is_bundle = apk.snapshot()?.archive().is_some_and(|archive| archive.find(MANIFEST_ENTRY).is_none());
    if is_bundle { open_members(path, options) } else { Ok(vec![apk]) }
}

/// The APKs in a folder or a bundle, without those that repeat the app for other devices.
fn open_members(path: &Path, options: &OpenOptions) -> Result<Vec<Apk>> {
    let mut members = apks_in(path, &options.limits)?;
    let is_alternative = |name: &str| ALTERNATIVES.iter().any(|folder| name.starts_with(folder));
    if !members.iter().all(|(name, _)| is_alternative(name)) {
        members.retain(|(name, _)| !is_alternative(name));
    }
    let mut apks = Vec::new();
    let mut positions: HashMap<String, usize> = HashMap::default();
    for (name, file) in members {
        let apk = Apk::from_blob(file, Some(&path.join(&name)), options)?;
        if let Some(&first) = first_variant_of(&name).and_then(|first| positions.get(&first))
            && are_same_split(&apks[first], &apk)?
        {
            continue;
        }
        positions.insert(name, apks.len());
        apks.push(apk);
    }
    Ok(apks)
}

/// `base-master.apk` for `base-master_2.apk`, which bundletool makes of the same split for later versions of Android.
fn first_variant_of(name: &str) -> Option<String> {
    let (stem, number) = name.strip_suffix(".apk")?.rsplit_once('_')?;
    number.parse::<u16>().is_ok().then(|| format!("{stem}.apk"))
}

fn are_same_split(a: &Apk, b: &Apk) -> Result<bool> {
    let (Some(a), Some(b)) = (a.snapshot()?.manifest(), b.snapshot()?.manifest()) else { return Ok(false) };
    Ok(a.package == b.package && a.split == b.split)
}
