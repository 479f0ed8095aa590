//! References to resources and files that are not there.

use std::collections::BTreeMap;

use super::Fault;
use super::subject::{ConfigValue, Subject};
use crate::binary::table::Package;
use crate::binary::{MANIFEST_ENTRY, ResId};
use crate::model::files::missing_file;
use crate::symbols::ResourceType;

/// What refers to one missing resource.
struct Referrers {
    /// The first value or file that does.
    first_place: String,
    resources: Vec<ResId>,
}

/// One fault for each missing resource, with all that refer to it.
pub fn dangling(subject: &Subject) -> Vec<Fault> {
    let mut missing: BTreeMap<ResId, Referrers> = BTreeMap::new();
    for reference in subject.manifest_references().iter().filter(|reference| is_missing(subject, reference.target)) {
        missing.insert(reference.target, Referrers { first_place: MANIFEST_ENTRY.into(), resources: Vec::new() });
    }
    for (&id, resource) in &subject.resources {
        for &ConfigValue { config, body } in &resource.values {
            for reference in subject.references(resource, body).iter().filter(|found| is_missing(subject, found.target))
            {
                let referrers = missing.entry(reference.target).or_insert_with(|| {
                    let file = subject.file_of(resource, body);
                    let first_place = file.map_or_else(|| subject.place(id, config), |file| file.name.clone());
                    Referrers { first_place, resources: Vec::new() }
                });
                if referrers.resources.last() != Some(&id) {
                    referrers.resources.push(id);
                }
            }
        }
    }
    let fault = |(target, Referrers { first_place, resources })| Fault {
        resources,
        message: format!("{first_place} refers to {target}, which has no value"),
        effect: "the reference gives nothing, or loading it throws Resources.NotFoundException",
        fix: "define the resource, or refer to one that exists",
    };
    missing.into_iter().map(fault).collect()
}

/// Whether every package that could hold a resource is at hand, and none does.
fn is_missing(subject: &Subject, id: ResId) -> bool {
    if subject.resources.contains_key(&id) {
        return false;
    }
    let own: Vec<&Package> = subject.table.packages.iter().filter(|package| package.id == id.package()).collect();
    let mut libraries = subject.table.libraries();
    let library = libraries.find(|library| library.id == id.package()).map(|library| &library.name);
    let manifest = subject.apk.manifest();
    let overlay_target = manifest.and_then(|manifest| manifest.overlay_target.as_ref());
    // Whether a package of another APK is the one that the id points into.
    let is_meant = |package: &&Package| match (overlay_target, own.first(), library) {
        (Some(target), ..) if package.id == id.package() && package.name == *target => true,
        (_, Some(own), _) => (package.id, &package.name) == (own.id, &own.name),
        (_, None, Some(name)) => package.name == *name,
        (_, None, None) => package.id == id.package() && package.id != 0,
    };
    let others: Vec<&Package> =
        subject.frameworks.iter().flat_map(|framework| &framework.table.packages).filter(is_meant).collect();

    let is_all_at_hand = match manifest {
        // The rest of the package is in the base or the target.
        Some(manifest) if manifest.adds_to_another_apk() => !others.is_empty(),
        // Any resource of the app's own may be in a split.
        Some(manifest) if manifest.needs_splits => own.is_empty() && !others.is_empty(),
        _ => !others.is_empty() || !own.is_empty() && !subject.adds_to_framework(id),
    };
    is_all_at_hand && !own.iter().chain(&others).any(|package| may_supply(package, id))
}

fn may_supply(package: &Package, id: ResId) -> bool {
    if package.staged_aliases.iter().any(|alias| alias.staged == id) {
        return true;
    }
    let Some(kind) = package.type_by_id(id.type_id()) else { return false };
    let resource = kind.resources.get(usize::from(id.entry()));
    // aapt2 doesn't mark the base of density splits. It leaves gaps among drawables that have no density.
    let is_in_split = || {
        ResourceType::of(kind) == ResourceType::Drawable
            && kind.groups.iter().all(|group| group.variant.config.density() == 0)
    };
    // Only the number of an `id` is ever used.
    ResourceType::of(kind) == ResourceType::Id
        || resource.is_some_and(|resource| resource.name.is_some() || is_in_split())
}

pub fn missing_files(subject: &Subject) -> Vec<Fault> {
    let Some(archive) = subject.apk.archive() else { return Vec::new() };
    let mut faults = Vec::new();
    for (&id, resource) in &subject.resources {
        for &ConfigValue { config, body } in &resource.values {
            if let Some(path) = missing_file(resource.resource_type, body, &subject.table.strings, archive) {
                faults.push(Fault {
                    resources: vec![id],
                    message: format!("{} is the file {path}, which the APK doesn't have", subject.place(id, config)),
                    effect: "loading it in that configuration throws Resources.NotFoundException",
                    fix: "add the file, or remove the value so that another configuration is chosen",
                });
            }
        }
    }
    faults
}
