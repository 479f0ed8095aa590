//! `<staging-public-group>` and `<staging-public-group-final>`: the ids that resources have in a preview of Android.

use crate::binary::table::{Entry, Package, ResourceSpec, StagedAlias};
use crate::symbols::PackageSymbols;
use crate::text::values::Contents;
use crate::text::versions::add_entries;

/// Repeats each finalised resource under its preview id. That can give a package two types of one name, of which
/// Android would find only the first, so such preview types move to further packages. Returns those packages.
pub(super) fn finish(package: &mut Package, scanned: &[Contents], symbols: &PackageSymbols) -> Vec<Package> {
    let grouped = scanned.iter().flat_map(|it| &it.pins).filter(|pin| pin.resource.is_staged && pin.is_in_group());
    let mut preview_types: Vec<u8> = grouped.filter_map(|pin| Some(pin.id?.type_id())).collect();
    for preview_id in scanned.iter().flat_map(|contents| &contents.preview_ids) {
        let (resource_type, name, staged) = (preview_id.resource_type, preview_id.name, preview_id.id);
        let Some(finalized) = symbols.by_name(resource_type, name).map(|symbol| symbol.id) else { continue };
        let groups = package.type_by_id(finalized.type_id()).into_iter().flat_map(|kind| &kind.groups);
        let copies = groups.filter_map(|group| {
            Some((group.variant.clone(), Entry { index: staged.entry(), ..group.entry(finalized.entry())?.clone() }))
        });
        let copies = copies.collect();
        let preview = package.type_or_insert(staged.type_id(), resource_type.as_str());
        let resource = preview.resource_or_insert(staged.entry());
        if resource.name.is_none() {
            *resource = ResourceSpec {
                name: Some(name.to_owned()),
                is_public: true,
                is_staged: true,
                ..ResourceSpec::default()
            };
            add_entries(preview, copies);
            package.staged_aliases.push(StagedAlias { staged, finalized });
            preview_types.push(staged.type_id());
        }
    }

    let previews: Vec<_> = package.types.extract_if(.., |kind| preview_types.contains(&kind.id)).collect();
    let mut further: Vec<Package> = Vec::new();
    let empty = Package { id: package.id, name: package.name.clone(), ..Package::default() };
    for kind in previews {
        let has_room = |package: &Package| package.types.iter().all(|other| other.name != kind.name);
        let home = match further.iter().position(has_room) {
            _ if has_room(package) => &mut *package,
            Some(at) => &mut further[at],
            None => further.push_mut(empty.clone()),
        };
        let type_id = kind.id;
        *home.type_or_insert(type_id, "") = kind;
    }
    further
}
