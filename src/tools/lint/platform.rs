//! What the oldest or the newest Android that an app is for can't cope with.

use std::collections::{BTreeMap, BTreeSet};

use super::Fault;
use super::subject::Subject;
use crate::apk::Entry;
use crate::binary::table::collisions;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::config::Config;

/// The API level that brought three-letter codes, scripts and variants.
const FIRST_WITH_BCP_47: u16 = 21;

const NOT_INSTALLED: &str = "Android 11 and later refuse to install the app";

pub fn drawable_cache_collisions(subject: &Subject) -> Vec<Fault> {
    let pairs = subject.min_sdk.map(|min_sdk| collisions::find(subject.table, min_sdk)).unwrap_or_default();
    let fault = |pair: collisions::Collision| Fault {
        resources: vec![pair.color, pair.drawable],
        message: collisions::message(subject.table, pair),
        effect: "on Android 2.3 and earlier, whichever is loaded as a drawable first shows in place of the other",
        fix: collisions::FIX,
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
        resources: resources.into_iter().collect(),
        message: format!("the locale {locale} needs API {FIRST_WITH_BCP_47}, and minSdkVersion is {min_sdk}"),
        effect: if config.language().len() == 3 || config.region().len() == 3 {
            "before Android 5.0, these values are never chosen"
        } else {
            "before Android 5.0, the script or variant is ignored, so these values may show for the whole language"
        },
        fix: "add -v21 to the folder's name, use a two-letter language and region, or raise minSdkVersion to 21",
    };
    locales.into_iter().map(fault).collect()
}

pub fn compressed_table(subject: &Subject) -> Vec<Fault> {
    let fault = |(_, target)| Fault {
        resources: Vec::new(),
        message: format!("{TABLE_ENTRY} is compressed, and targetSdkVersion is {target}"),
        effect: NOT_INSTALLED,
        fix: "store it uncompressed, then align and sign the APK",
    };
    mapped_table(subject).filter(|(entry, _)| !entry.is_stored()).map(fault).into_iter().collect()
}

pub fn unaligned_table(subject: &Subject) -> Vec<Fault> {
    let fault = |(entry, target): (&Entry, u16)| Fault {
        resources: Vec::new(),
        message: format!(
            "{TABLE_ENTRY} starts at offset {}, which is no multiple of 4, and targetSdkVersion is {target}",
            entry.data_offset
        ),
        effect: NOT_INSTALLED,
        fix: "align and sign the APK with `arscribe sign`",
    };
    let unaligned = mapped_table(subject).filter(|(entry, _)| entry.is_stored() && entry.data_offset % 4 != 0);
    unaligned.map(fault).into_iter().collect()
}

/// The table's entry and the target SDK, if Android insists on mapping it straight from the file.
fn mapped_table<'a>(subject: &Subject<'a>) -> Option<(&'a Entry, u16)> {
    let manifest = subject.manifest.as_ref().filter(|manifest| manifest.needs_stored_table())?;
    Some((subject.archive?.find(TABLE_ENTRY)?, manifest.target_sdk))
}
