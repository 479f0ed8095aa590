//! Opens the APKs that a path stands for: one APK, a folder of them, or a bundle.

use std::path::Path;

use foldhash::HashMap;
use indexmap::IndexSet;

use crate::apk::Container;
use crate::apk::bundle::{Bundle, Member};
use crate::error::Result;
use crate::{Apk, Diagnostic, OpenOptions};

/// The folders in which bundletool puts the same app again, for devices that take no splits.
const ALTERNATIVES: [&str; 4] = ["standalones/", "instant/", "system/", "archive/"];

/// `diagnostics` gets the names of what is passed over.
pub fn open_all(path: &Path, options: &OpenOptions, diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<Apk>> {
    if !path.is_dir() && Container::of_path(path, &options.limits) != Some(Container::Splits) {
        return Ok(vec![Apk::open(path, options)?]);
    }
    let Bundle { apks: members, others } = Bundle::open(path, &options.limits)?;
    let has_splits = members.iter().any(|member| alternative_folder(&member.name).is_none());
    let mut repeats = IndexSet::new();
    let mut apks = Vec::new();
    let mut positions: HashMap<String, usize> = HashMap::default();
    for Member { name, file } in members {
        if has_splits && let Some(folder) = alternative_folder(&name) {
            repeats.insert(folder.to_owned());
            continue;
        }
        let apk = Apk::from_blob(file, Some(&path.join(&name)), options)?;
        if let Some(&first) = first_variant_of(&name).and_then(|first| positions.get(&first))
            && are_same_split(&apks[first], &apk)?
        {
            repeats.insert(name);
            continue;
        }
        positions.insert(name, apks.len());
        apks.push(apk);
    }

    let label = path.display().to_string();
    let (expansions, mut others): (Vec<_>, Vec<_>) = others.into_iter().partition(|name| is_expansion_file(name));
    repeats.extend(others.extract_if(.., |name| ALTERNATIVES.contains(&name.as_str())));
    for name in expansions {
        let message = format!("left out {name}: an APK can't hold an expansion file, so copy it to the device");
        diagnostics.push(Diagnostic::warning(message).in_file(&label));
    }
    for (names, what) in [(Vec::from_iter(repeats), "the same app for other devices"), (others, "what is no split")] {
        if !names.is_empty() {
            diagnostics.push(Diagnostic::note(format!("passed over {what}: {}", names.join(", "))).in_file(&label));
        }
    }
    Ok(apks)
}

fn alternative_folder(name: &str) -> Option<&'static str> {
    ALTERNATIVES.into_iter().find(|folder| name.starts_with(folder))
}

fn is_expansion_file(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".obb")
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
