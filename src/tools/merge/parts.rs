//! Tells the base from its splits, and checks that they belong together.

use crate::Apk;
use crate::apk::Archive;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Manifest, attr_id};
use crate::error::{Context, Result, bail, error};
use crate::model::Snapshot;

/// The APKs of one app.
pub struct SplitApp<'a> {
    pub base: Part<'a>,
    /// In the order of their names, which is the order in which Android loads them.
    pub splits: Vec<Part<'a>>,
}

/// A base or a split.
pub struct Part<'a> {
    /// What messages call it: its file, or its place among the APKs that were given.
    pub label: String,
    pub apk: &'a Snapshot,
    pub archive: &'a Archive,
    pub manifest: &'a Manifest,
    pub manifest_xml: &'a Xml,
}

impl<'a> Part<'a> {
    /// `number` counts the APKs that were given, from 1.
    fn of(apk: &'a Apk, number: usize) -> Result<Self> {
        let label = apk.path().map_or_else(|| format!("APK {number}"), |path| path.display().to_string());
        let apk = apk.snapshot()?;
        match (apk.archive(), apk.manifest_xml().within(&label)?, apk.manifest()) {
            (Some(archive), Some(manifest_xml), Some(manifest)) => {
                Ok(Self { label, apk, archive, manifest, manifest_xml })
            }
            _ => Err(error!(Malformed, "not an APK: it has no {MANIFEST_ENTRY}").within(label)),
        }
    }

    /// `None` for a base.
    pub fn split_name(&self) -> Option<&'a str> {
        self.manifest.split.as_ref().map(|split| split.name.as_str())
    }

    /// The feature whose languages, densities or native libraries this split holds. `None` if they are the base's.
    fn served_feature(&self) -> Option<&'a str> {
        let (_, root) = self.manifest_xml.elements().next()?;
        self.manifest_xml.plain_attribute(root, "configForSplit").filter(|name| !name.is_empty())
    }

    /// `None` for an asset pack, which need not state one.
    fn version(&self) -> Option<u64> {
        let (_, root) = self.manifest_xml.elements().next()?;
        let number = |id| {
            let value = root.attribute(id)?.value;
            self.manifest_xml.strings.text_of(value).map_or(Some(value.data.into()), |text| text.parse::<u64>().ok())
        };
        Some(number(attr_id::VERSION_CODE_MAJOR).unwrap_or(0) << 32 | number(attr_id::VERSION_CODE)?)
    }
}

impl<'a> SplitApp<'a> {
    /// An APK that is given twice is taken once.
    pub fn of(apks: &[&'a Apk]) -> Result<Self> {
        if apks.is_empty() {
            bail!(InvalidArgument, "there is no APK to merge");
        }
        let mut parts = apks.iter().zip(1..).map(|(apk, number)| Part::of(apk, number)).collect::<Result<Vec<_>>>()?;
        // A base has no name, so it sorts first.
        parts.sort_by_key(Part::split_name);
        if parts[0].split_name().is_some() {
            let labels: Vec<_> = parts.into_iter().map(|part| part.label).collect();
            bail!(NotFound, "there is no base APK, only splits: {}", labels.join(", "));
        }
        let base = parts.remove(0);
        let mut splits: Vec<Part> = Vec::new();
        for part in parts {
            let previous = splits.last().unwrap_or(&base);
            if previous.split_name() == part.split_name() && previous.apk.blob().same_bytes(part.apk.blob())? {
                continue;
            }
            check_belongs(&part, &base, previous).within(&part.label)?;
            splits.push(part);
        }
        for split in &splits {
            if let Some(feature) = split.served_feature()
                && splits.iter().all(|other| other.split_name() != Some(feature))
            {
                bail!(NotFound, "{}: it belongs to the split `{feature}`, which is missing", split.label);
            }
        }
        Ok(Self { base, splits })
    }
}

/// `previous` is the part that sorts before this one, and so the only one that may have the same name.
fn check_belongs(part: &Part, base: &Part, previous: &Part) -> Result<()> {
    let (package, expected) = (&part.manifest.package, &base.manifest.package);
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
    match part.split_name() {
        None => bail!(InvalidArgument, "it is a base APK, and so is {}", base.label),
        Some(split) if Some(split) == previous.split_name() => {
            bail!(InvalidArgument, "it is the split `{split}`, and so is {}", previous.label)
        }
        _ => Ok(()),
    }
}
