//! Finds the APKs to merge, and checks that they belong together.

use std::path::{Path, PathBuf};

use crate::Limits;
use crate::apk::bundle::{apks_in, folder_of_splits};
use crate::apk::{Archive, Blob};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, attr_id};
use crate::error::{Context, Result, bail, error};

/// Where bundletool puts the same app again, for devices that take no splits.
const ALTERNATIVES: [&str; 4] = ["standalones/", "instant/", "system/", "archive/"];

/// A base or a split.
pub struct Part {
    /// The file, for messages.
    pub label: String,
    pub archive: Archive,
    pub manifest: Xml,
}

impl Part {
    fn new(label: String, archive: Archive, limits: &Limits) -> Result<Self> {
        let entry =
            archive.find(MANIFEST_ENTRY).ok_or_else(|| error!(Malformed, "not an APK: it has no {MANIFEST_ENTRY}"));
        let manifest = entry.and_then(|entry| Xml::read(&entry.read(limits)?, limits).within(MANIFEST_ENTRY));
        Ok(Self { manifest: manifest.within(&label)?, label, archive })
    }

    /// An attribute of `<manifest>` that has no namespace; empty if it is missing.
    fn plain(&self, name: &str) -> &str {
        let root = self.manifest.elements().next();
        root.and_then(|(_, root)| self.manifest.plain_attribute(root, name)).unwrap_or_default()
    }

    /// Empty for a base.
    pub fn split(&self) -> &str {
        self.plain("split")
    }

    /// `None` for an asset pack, which need not state one.
    fn version(&self) -> Option<u64> {
        let (_, root) = self.manifest.elements().next()?;
        let number = |id| {
            let value = root.attribute(id)?.value;
            self.manifest.strings.text_of(value).map_or(Some(value.data.into()), |text| text.parse::<u64>().ok())
        };
        Some(number(attr_id::VERSION_CODE_MAJOR).unwrap_or(0) << 32 | number(attr_id::VERSION_CODE)?)
    }
}

/// The base, and the splits in the order of their names, which is the order in which Android loads them.
pub fn gather(paths: &[PathBuf], limits: &Limits) -> Result<(Part, Vec<Part>)> {
    let mut found = Vec::new();
    for path in paths {
        found.extend(parts_in(path, limits)?);
    }
    found.sort_by(|a, b| a.split().cmp(b.split()));
    let mut found = found.into_iter().peekable();
    let Some(base) = found.next_if(|part| part.split().is_empty()) else {
        let labels: Vec<_> = found.map(|part| part.label).collect();
        bail!(NotFound, "there is no base APK, only splits: {}", labels.join(", "));
    };
    let mut splits: Vec<Part> = Vec::new();
    for part in found {
        let previous = splits.last().unwrap_or(&base);
        if previous.split() == part.split() && previous.archive.blob().same_bytes(part.archive.blob())? {
            continue;
        }
        check(&part, &base, previous).within(&part.label)?;
        splits.push(part);
    }
    for split in &splits {
        let feature = split.plain("configForSplit");
        if !feature.is_empty() && splits.iter().all(|other| other.split() != feature) {
            bail!(NotFound, "{}: it belongs to the split `{feature}`, which is missing", split.label);
        }
    }
    Ok((base, splits))
}

fn check(part: &Part, base: &Part, previous: &Part) -> Result<()> {
    let (package, expected) = (part.plain("package"), base.plain("package"));
    if package != expected {
        bail!(
            InvalidArgument,
            "it belongs to another app: its package is {package}, and that of {} is {expected}",
            base.label
        );
    }
    let expected = base.version().unwrap_or(0);
    if let Some(version) = part.version().filter(|version| *version != expected) {
        bail!(
            InvalidArgument,
            "it belongs to another version: its versionCode is {version}, and that of {} is {expected}",
            base.label
        );
    }
    match part.split() {
        "" => bail!(InvalidArgument, "it is a base APK, and so is {}", base.label),
        split if split == previous.split() => {
            bail!(InvalidArgument, "it is the split `{split}`, and so is {}", previous.label)
        }
        _ => Ok(()),
    }
}

fn parts_in(path: &Path, limits: &Limits) -> Result<Vec<Part>> {
    let folder = folder_of_splits(path);
    let path = folder.as_deref().unwrap_or(path);
    if folder.is_none() {
        let archive = Archive::open(path, limits)?;
        if archive.find(MANIFEST_ENTRY).is_some() {
            return Ok(vec![Part::new(path.display().to_string(), archive, limits)?]);
        }
    }
    let mut apks = apks_in(path, limits)?;
    let is_alternative = |(name, _): &(String, Blob)| ALTERNATIVES.iter().any(|folder| name.starts_with(folder));
    if !apks.iter().all(is_alternative) {
        apks.retain(|apk| !is_alternative(apk));
    }
    let mut parts: Vec<(String, Part)> = Vec::new();
    for (name, file) in apks {
        let label = path.join(&name).display().to_string();
        let part = Part::new(label.clone(), Archive::from_blob(file, limits).within(&label)?, limits)?;
        // `base-master_2.apk` is `base-master.apk` again, for later versions of Android only.
        let numbered = name.strip_suffix(".apk").and_then(|stem| stem.rsplit_once('_'));
        let first = numbered.filter(|(_, number)| number.parse::<u16>().is_ok()).map(|(stem, _)| format!("{stem}.apk"));
        let is_variant = |(name, other): &(String, Part)| {
            Some(name) == first.as_ref()
                && (other.split(), other.plain("package")) == (part.split(), part.plain("package"))
        };
        if !parts.iter().any(is_variant) {
            parts.push((name, part));
        }
    }
    Ok(parts.into_iter().map(|(_, part)| part).collect())
}
