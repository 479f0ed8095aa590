//! What the oldest or the newest Android that an app is for can't cope with.

use std::collections::{BTreeMap, BTreeSet};

use super::fault::{Fault, Identity};
use super::subject::Subject;
use crate::apk::Entry;
use crate::binary::table::collisions;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::config::{Behaviour, Config};

/// The API level that brought three-letter codes, scripts and variants.
const FIRST_WITH_BCP_47: u16 = Behaviour::ScriptsAndVariants.since().number();

const NOT_INSTALLED: &str = "Android 11 and later refuse to install the app";

pub fn drawable_cache_collisions(subject: &Subject) -> Vec<Fault> {
    let pairs = subject.min_sdk.map(|min_sdk| collisions::find(subject.table, min_sdk)).unwrap_or_default();
    let fault = |pair: collisions::Collision| Fault {
        identity: Identity { resources: vec![pair.color, pair.drawable], ..Identity::default() },
        message: collisions::message(subject.table, pair),
        effect: "on Android 2.3 and earlier, whichever is loaded as a drawable first shows in place of the other",
        fix: collisions::FIX,
        ..Fault::default()
    };
    pairs.into_iter().map(fault).collect()
}

/// One fault for each locale.
pub fn new_locales(subject: &Subject) -> Vec<Fault> {
    let Some(min_sdk) = subject.min_sdk.filter(|&min_sdk| min_sdk < FIRST_WITH_BCP_47) else { return Vec::new() };
    let mut locales: BTreeMap<String, (&Config, BTreeSet<ResId>)> = BTreeMap::new();
    for (package, kind) in subject.table.types() {
        for group in kind.groups.iter().filter(|group| !group.entries.is_empty()) {
            let config = &group.variant.config;
            if config.locale_needs_api_21() && config.sdk_version() < FIRST_WITH_BCP_47 {
                let (_, resources) = locales.entry(config.locale_name()).or_insert((config, BTreeSet::new()));
                resources.extend(group.entries.iter().map(|entry| package.id_of(kind, entry.index)));
            }
        }
    }
    let fault = |(locale, (config, resources)): (String, (&Config, BTreeSet<ResId>))| Fault {
        identity: Identity::of_detail(&locale),
        also_affected: resources.into_iter().collect(),
        message: format!("the locale {locale} needs API {FIRST_WITH_BCP_47}, and minSdkVersion is {min_sdk}"),
        effect: if config.language().len() == 3 || config.region().len() == 3 {
            "before Android 5.0, these values are never chosen"
        } else {
            "before Android 5.0, the script or variant is ignored, so these values may show for the whole language"
        },
        fix: "add -v21 to the folder's name, use a two-letter language and region, or raise minSdkVersion to 21",
        ..Fault::default()
    };
    locales.into_iter().map(fault).collect()
}

pub fn compressed_table(subject: &Subject) -> Vec<Fault> {
    let Some(MappedTable { entry, target_sdk }) = MappedTable::of(subject) else { return Vec::new() };
    if entry.is_stored() {
        return Vec::new();
    }
    vec![Fault {
        message: format!("{TABLE_ENTRY} is compressed, and targetSdkVersion is {target_sdk}"),
        effect: NOT_INSTALLED,
        fix: "store it uncompressed, then align and sign the APK",
        ..Fault::default()
    }]
}

pub fn unaligned_table(subject: &Subject) -> Vec<Fault> {
    let Some(MappedTable { entry, target_sdk }) = MappedTable::of(subject) else { return Vec::new() };
    if !entry.is_stored() || entry.data_offset % 4 == 0 {
        return Vec::new();
    }
    vec![Fault {
        message: format!(
            "{TABLE_ENTRY} starts at offset {}, which is no multiple of 4, and targetSdkVersion is {target_sdk}",
            entry.data_offset
        ),
        effect: NOT_INSTALLED,
        fix: "align and sign the APK with `arscribe sign`",
        ..Fault::default()
    }]
}

/// A table that Android insists on mapping straight from the APK's file.
struct MappedTable<'a> {
    entry: &'a Entry,
    target_sdk: u16,
}

impl<'a> MappedTable<'a> {
    fn of(subject: &Subject<'a>) -> Option<Self> {
        let manifest = subject.apk.manifest().filter(|manifest| manifest.needs_stored_table())?;
        Some(Self { entry: subject.apk.archive()?.find(TABLE_ENTRY)?, target_sdk: manifest.target_sdk })
    }
}
