//! Resources that some device finds no value for.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::Fault;
use super::subject::{ConfigValue, ResourceValues, Subject};
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId};
use crate::config::Config;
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

pub fn check(subject: &Subject) -> Vec<Fault> {
    if subject.apk.manifest().is_some_and(Manifest::adds_to_another_apk) {
        return Vec::new();
    }
    let phones: Vec<Config> = phones().collect();
    let has_value_on_all = |resource: &ResourceValues, config: &Config| {
        let mut devices = phones.iter().map(|phone| subject.oldest_device(&config.completed_by(phone)));
        resource.values.iter().any(|value| value.config.is_default())
            || devices.all(|device| resource.values.iter().any(|value| value.config.matches(&device)))
    };
    let is_lacking = |id: &ResId, resource: &ResourceValues| {
        // Only the number of an `id` is ever used, and additions to the framework have their defaults there.
        resource.resource_type != ResourceType::Id
            && !subject.adds_to_framework(*id)
            && !has_value_on_all(resource, &Config::default())
    };
    let lacking: Vec<_> = subject.resources.iter().filter(|(id, resource)| is_lacking(id, resource)).collect();
    let uses = uses_of(subject, &lacking.iter().map(|(id, _)| **id).collect());

    let mut faults = Vec::new();
    for (&id, resource) in lacking {
        let user = if subject.manifest_references().iter().any(|reference| reference.target == id) {
            format!(", but {MANIFEST_ENTRY} refers to it")
        } else if let Some(uses) = uses.get(&id) {
            // It is no fault if whatever refers to the resource is chosen only on devices where that has a value.
            let Some((config, user)) = uses.iter().find(|(config, _)| !has_value_on_all(resource, config)) else {
                continue;
            };
            format!(", but {} refers to it", subject.place(*user, config))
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
            resources: vec![id],
            message: format!("{} has no default value, only {first}{others}{user}", subject.table.label(id)),
            effect: "on a device that matches none of its configurations, loading it throws Resources.NotFoundException",
            fix: "add a value in the folder with no qualifier, or remove the resource if nothing uses it",
        });
    }
    faults
}

fn phones() -> impl Iterator<Item = Config> {
    let names = PHONE.iter().fold(vec![Vec::new()], |names: Vec<Vec<&str>>, choices| {
        names.iter().flat_map(|name| choices.iter().map(move |&choice| [&name[..], &[choice]].concat())).collect()
    });
    names.into_iter().filter_map(|name| Config::parse(&name.join("-")).ok())
}

/// For each of `targets`, the configurations in which something refers to it, with the first that does.
fn uses_of<'a>(subject: &Subject<'a>, targets: &HashSet<ResId>) -> HashMap<ResId, IndexMap<&'a Config, ResId>> {
    let mut uses: HashMap<_, IndexMap<_, _>> = HashMap::default();
    if targets.is_empty() {
        return uses;
    }
    for (&id, resource) in &subject.resources {
        for &ConfigValue { config, body } in &resource.values {
            for reference in subject.references(resource, body).iter().filter(|found| targets.contains(&found.target)) {
                uses.entry(reference.target).or_default().entry(config).or_insert(id);
            }
        }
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
