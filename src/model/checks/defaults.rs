//! Resources that some device finds no value for.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::fault::{Fault, Identity};
use super::subject::{ResourceValues, Subject, Use};
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId};
use crate::config::{ApiLevel, Behaviour, Config, Device};
use crate::symbols::ResourceType;

/// A small phone, as a folder name orders its qualifiers. Every device has one of each pair, so a resource that has both
/// needs no default.
const PHONE: [&[&str]; 7] = [
    &["ldltr", "ldrtl"],
    &["sw320dp-w320dp-h320dp-normal"],
    &["notlong", "long"],
    &["notround", "round"],
    &["port", "land"],
    &["notnight", "night"],
    &["mdpi"],
];

static PHONES: LazyLock<Vec<Config>> = LazyLock::new(|| phones().collect());

pub fn check(subject: &Subject) -> Vec<Fault> {
    without_value(subject, |config| subject.oldest_device(config))
}

/// Resources that have a value wherever they are used only because a device falls back on another region's.
pub fn needing_locale_fallback(subject: &Subject) -> Vec<Fault> {
    let oldest = subject.oldest_api(&Config::default());
    let Some(min_sdk) = oldest.filter(|&oldest| !ApiLevel::new(oldest).has(Behaviour::LocaleFallback)) else {
        return Vec::new();
    };
    let mut faults = without_value(subject, |config| Device::new(subject.oldest_device(config).config().clone()));
    if !faults.is_empty() {
        let on_every_version: HashSet<Identity> = check(subject).into_iter().map(|fault| fault.identity).collect();
        faults.retain(|fault| !on_every_version.contains(&fault.identity));
    }
    let on_old_versions = |fault: Fault| Fault {
        message: format!("{}, and minSdkVersion is {min_sdk}", fault.message),
        effect: "before Android 7.0 no other region's value is taken, so loading it throws Resources.NotFoundException",
        fix: "add a value in the folder of the language alone, or in the one with no qualifier",
        ..fault
    };
    faults.into_iter().map(on_old_versions).collect()
}

/// `oldest_device` makes the oldest device that has a configuration and runs the app.
fn without_value<'a>(subject: &Subject<'a>, oldest_device: impl Fn(&Config) -> Device) -> Vec<Fault> {
    if subject.apk.manifest().is_some_and(Manifest::adds_to_another_apk) {
        return Vec::new();
    }
    let phones_with = |config: &Config| -> Vec<Device> {
        PHONES.iter().map(|phone| oldest_device(&config.completed_by(phone))).collect()
    };
    // Most resources with no default are drawables, which share a few densities. So each configuration is matched once.
    let plain_phones: Vec<Device> = PHONES.iter().map(&oldest_device).collect();
    let mut suits_all_phones: HashMap<&Config, bool> = HashMap::default();
    let mut is_lacking = |id: &ResId, resource: &ResourceValues<'a>| {
        let mut suits_all = |config: &'a Config| {
            let work_out = || plain_phones.iter().all(|phone| config.matches(phone));
            config.is_default() || *suits_all_phones.entry(config).or_insert_with(work_out)
        };
        // Only the number of an `id` is ever used, and additions to the framework have their defaults there.
        resource.resource_type != ResourceType::Id
            && !subject.adds_to_framework(*id)
            && !resource.values.iter().any(|value| suits_all(value.config))
            && !has_value_on_all(resource, &plain_phones)
    };
    let lacking: Vec<_> = subject.resources.iter().filter(|(id, resource)| is_lacking(id, resource)).collect();
    let uses = uses_of(subject, &lacking.iter().map(|(id, _)| **id).collect());

    let (mut faults, mut phones_by_config) = (Vec::new(), HashMap::default());
    for (&id, resource) in lacking {
        let user = if let Some(uses) = uses.get(&id) {
            // It is no fault if whatever refers to the resource is chosen only on devices where that has a value.
            let lacks_value = |place: &&Use<'a>| {
                let phones = phones_by_config.entry(place.config).or_insert_with(|| phones_with(place.config));
                !has_value_on_all(resource, phones)
            };
            let Some(place) = uses.values().find(lacks_value) else { continue };
            let user = place.holder.map_or(MANIFEST_ENTRY.to_owned(), |holder| subject.place(holder, place.config));
            format!(", but {user} refers to it")
        } else if subject.texts.is_some() {
            // A file may be what uses it, and only where it has a value.
            continue;
        } else if resource.resource_type == ResourceType::Style
            && resource.values.iter().any(|value| value.config.with_sdk_version(0).is_default())
        {
            // Support libraries bring styles for later versions that nothing uses.
            continue;
        } else {
            String::new()
        };
        let (first, others) = (resource.values[0].config, resource.values.len() - 1);
        let others = if others == 0 { String::new() } else { format!(" and {others} more") };
        faults.push(Fault {
            identity: Identity { resources: vec![id], ..Identity::default() },
            message: format!("{} has no default value, only {first}{others}{user}", subject.table.label(id)),
            effect: "on a device that matches none of its configurations, loading it throws Resources.NotFoundException",
            fix: "add a value in the folder with no qualifier, or remove the resource if nothing uses it",
            ..Fault::default()
        });
    }
    faults
}

fn has_value_on_all(resource: &ResourceValues, devices: &[Device]) -> bool {
    devices.iter().all(|device| resource.values.iter().any(|value| value.config.matches(device)))
}

fn phones() -> impl Iterator<Item = Config> {
    let names = PHONE.iter().fold(vec![Vec::new()], |names: Vec<Vec<&str>>, choices| {
        names.iter().flat_map(|name| choices.iter().map(move |&choice| [&name[..], &[choice]].concat())).collect()
    });
    names.into_iter().filter_map(|name| Config::parse(&name.join("-")).ok())
}

/// For each of `targets`, the configurations in which something refers to it, with the first that does.
fn uses_of<'a>(subject: &Subject<'a>, targets: &HashSet<ResId>) -> HashMap<ResId, IndexMap<&'a Config, Use<'a>>> {
    let mut uses: HashMap<_, IndexMap<_, _>> = HashMap::default();
    if targets.is_empty() {
        return uses;
    }
    for (place, target) in subject.references().filter(|(_, target)| targets.contains(target)) {
        uses.entry(target).or_default().entry(place.config).or_insert(*place);
    }
    uses
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_phone_has_a_valid_name() {
        assert_eq!(super::phones().count(), 32);
    }
}
