//! References to resources and files that are not there.

use super::api_levels::PublicIds;
use super::fault::{Fault, Identity};
use super::subject::{ConfigValue, Subject, Use};
use crate::binary::table::Package;
use crate::binary::{Manifest, ResId};
use crate::model::files::missing_file;
use crate::symbols::ResourceType;

pub fn dangling(subject: &Subject) -> Vec<Fault> {
    let public_ids = PublicIds::of(subject);
    let mut missing = subject.foreign_ids();
    // A public name that the framework lacks is too new, which has a rule of its own.
    missing.retain(|&id| is_missing(subject, id) && public_ids.level_of(id).is_none());
    let mut references: Vec<_> = subject.references().filter(|(_, target)| missing.contains(target)).collect();
    references.sort_by_key(|(_, target)| *target);
    let is_whole = !subject.apk.manifest().is_some_and(Manifest::adds_to_another_apk);
    let fault = |(place, target): (&Use, ResId)| {
        let has_package = subject.table.packages.iter().any(|package| package.id == target.package());
        let is_own = is_whole && has_package && !subject.adds_to_framework(target);
        Fault {
            message: format!("{} refers to {target}, which has no value", subject.place_of(place)),
            effect: "the reference gives nothing, or loading it throws Resources.NotFoundException",
            fix: "define the resource, or refer to one that exists",
            cause: Some(target.to_string()),
            foreign_id: if is_own { None } else { Some(target) },
            ..Fault::at(place, target)
        }
    };
    references.into_iter().map(fault).collect()
}

/// Whether every package that could hold a resource is at hand, and none does.
fn is_missing(subject: &Subject, id: ResId) -> bool {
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
    for (&id, resource) in subject.resources.iter().filter(|(_, resource)| resource.resource_type.may_be_file()) {
        for &ConfigValue { config, body } in &resource.values {
            if let Some(path) = missing_file(resource.resource_type, body, &subject.table.strings, archive) {
                faults.push(Fault {
                    identity: Identity::of_value(id, config, ""),
                    file: Some(path.to_owned()),
                    message: format!("{} is the file {path}, which the APK doesn't have", subject.place(id, config)),
                    effect: "loading it in that configuration throws Resources.NotFoundException",
                    fix: "add the file, or remove the value so that another configuration is chosen",
                    ..Fault::default()
                });
            }
        }
    }
    faults
}
