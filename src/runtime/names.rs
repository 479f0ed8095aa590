//! Between names and ids.

use super::{Assets, Cookie, Name};
use crate::binary::ResId;
use crate::symbols::{PRIVATE_ATTR, ResourceType};

impl Assets {
    /// The id of `[package:]type/name`, like Android's `getIdentifier`. It may start with `@` or `?`.
    ///
    /// A name with no package is looked for in the packages of the APK `home`, the app's own first, and in their splits.
    pub fn identifier(&self, name: &str, home: Cookie) -> Option<ResId> {
        let homes =
            self.own_package(home).into_iter().chain(self.packages_of(home)).map(|home| home.package.name.as_str());
        homes.chain([""]).find_map(|home| {
            let name = Name::parse(name, home)?;
            match self.find(name) {
                // A framework keeps its private attributes in a type of their own.
                None if name.kind == "attr" => self.find(Name { kind: PRIVATE_ATTR, ..name }),
                found => found,
            }
        })
    }

    fn find(&self, name: Name) -> Option<ResId> {
        self.packages().filter(|loaded| loaded.package.name == name.package).find_map(|loaded| {
            loaded.package.types.iter().filter(|kind| kind.name == name.kind).find_map(|kind| {
                let (index, ..) = kind.named().find(|(_, entry, _)| *entry == name.entry)?;
                Some(ResId::new(loaded.id, kind.id, index))
            })
        })
    }

    /// The name of a resource that has a value in any configuration.
    pub fn name(&self, id: ResId) -> Option<Name<'_>> {
        self.group(id.package()).find_map(|loaded| {
            let kind = loaded.package.type_by_id(id.type_id())?;
            let entry = kind.resources.get(usize::from(id.entry()))?.name.as_deref()?;
            Some(Name { package: &loaded.package.name, kind: &kind.name, entry })
        })
    }

    /// The type of a resource that has a name.
    pub(crate) fn resource_type(&self, id: ResId) -> Option<ResourceType> {
        self.name(id).map(|name| ResourceType::in_table(id.type_id(), name.kind))
    }

    /// A resource's name, or its id if it has none.
    pub(crate) fn label(&self, id: ResId) -> String {
        self.name(id).map_or_else(|| id.to_string(), |name| name.to_string())
    }

    /// The resources that an APK declares, sorted. A split also declares those of its base that share its types.
    pub fn ids(&self, apk: Cookie) -> Vec<ResId> {
        let mut ids = Vec::new();
        for loaded in self.packages_of(apk) {
            for kind in &loaded.package.types {
                let declared = (0..=u16::MAX).take(kind.resources.len());
                ids.extend(declared.map(|index| ResId::new(loaded.id, kind.id, index)));
            }
        }
        ids.sort_unstable();
        ids.dedup();
        ids.retain(|&id| self.name(id).is_some());
        ids
    }
}
