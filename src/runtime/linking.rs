//! The ids that packages have at run time, and the rewriting of references to them.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::assets::Apk;
use super::{Assets, Cookie};
use crate::binary::table::Package;
use crate::binary::{ResId, Value, ValueType};
use crate::error::{Result, error};

const SHARED_LIBRARY: u8 = 0x00;
const FIRST_DYNAMIC_ID: u8 = 0x02;

#[derive(Default)]
pub(super) struct Links {
    groups: BTreeMap<u8, PackageGroup>,
    /// For each APK, the id of each of its packages.
    ids: Vec<Vec<u8>>,
    /// From the ids of a preview release to the final ones.
    aliases: HashMap<ResId, ResId>,
}

/// The packages that have one id.
#[derive(Default)]
struct PackageGroup {
    /// Each one's APK, and its number there.
    members: Vec<(Cookie, usize)>,
    /// From a loaded library's id at build time to its id now.
    libraries: HashMap<u8, u8>,
}

impl Links {
    pub fn new(apks: &[Apk]) -> Result<Self> {
        let mut links = Self { ids: vec![Vec::new(); apks.len()], ..Self::default() };
        // Overlays come last, so that switching one on moves no library.
        let mut order: Vec<_> = apks.iter().enumerate().collect();
        order.sort_by_key(|(_, apk)| apk.overlay.is_some());
        let mut id_of_name = HashMap::default();
        for (at, apk) in order {
            for (number, package) in apk.table.packages.iter().enumerate() {
                let is_dynamic = package.id == SHARED_LIBRARY || apk.overlay.is_some();
                let id = if is_dynamic { links.free_id()? } else { package.id };
                links.groups.entry(id).or_default().members.push((Cookie(at), number));
                links.ids[at].push(id);
                links.aliases.extend(package.staged_aliases.iter().map(|alias| (alias.staged, alias.finalized)));
                if apk.overlay.is_none() {
                    id_of_name.insert(&package.name, id);
                }
            }
        }
        for group in links.groups.values_mut() {
            let wanted = group.members.iter().flat_map(|&(apk, number)| &apks[apk.0].table.packages[number].libraries);
            group.libraries.extend(wanted.filter_map(|library| Some((library.id, *id_of_name.get(&library.name)?))));
        }
        Ok(links)
    }

    fn free_id(&self) -> Result<u8> {
        let free = (FIRST_DYNAMIC_ID..ResId::APP).find(|id| !self.groups.contains_key(id));
        free.ok_or_else(|| error!(Unsupported, "no package id is left for another shared library or overlay"))
    }

    pub fn ids_of(&self, apk: Cookie) -> &[u8] {
        self.ids.get(apk.0).map_or(&[], Vec::as_slice)
    }
}

/// A package with its place in the stack.
#[derive(Clone, Copy)]
pub(crate) struct Loaded<'a> {
    pub cookie: Cookie,
    /// Its position in its table.
    pub number: usize,
    /// Its id at run time.
    pub id: u8,
    pub package: &'a Package,
}

impl Assets {
    /// The packages that have this id at run time, in the order of loading.
    pub(crate) fn group(&self, id: u8) -> impl Iterator<Item = Loaded<'_>> {
        let members = self.links.groups.get(&id).map_or(&[][..], |group| &group.members);
        members.iter().map(move |&(cookie, number)| {
            let package = &self.apks[cookie.0].table.packages[number];
            Loaded { cookie, number, id, package }
        })
    }

    /// Every package, in the order of loading.
    pub(crate) fn packages(&self) -> impl Iterator<Item = Loaded<'_>> {
        (0..self.apks.len()).flat_map(|at| self.packages_of(Cookie(at)))
    }

    pub(crate) fn packages_of(&self, cookie: Cookie) -> impl Iterator<Item = Loaded<'_>> {
        self.links.ids_of(cookie).iter().enumerate().map(move |(number, &id)| {
            let package = &self.apks[cookie.0].table.packages[number];
            Loaded { cookie, number, id, package }
        })
    }

    /// What an id that `from` holds stands for now. `None` if it is in no package that `from` can reach.
    pub(super) fn link_id(&self, id: ResId, from: Loaded) -> Option<ResId> {
        if id == ResId::NONE {
            return Some(id);
        }
        let overlay = self.apks[from.cookie.0].overlay.as_ref();
        let id = self.links.aliases.get(&id).copied().unwrap_or(id);
        let package = match (id.package(), overlay) {
            (ResId::FRAMEWORK, _) => ResId::FRAMEWORK,
            (built_as, Some(overlay)) if built_as == from.package.id => {
                // An overlay that names one of its own replacements means the target's resource.
                let target = self.links.ids_of(overlay.target).first();
                let replaced = overlay.replaced_by(id).zip(target).filter(|_| from.number == 0);
                return Some(replaced.map_or(id.in_package(from.id), |(id, &target)| id.in_package(target)));
            }
            (ResId::APP, _) => ResId::APP,
            (SHARED_LIBRARY, _) => from.id,
            (built_as, _) => *self.links.groups.get(&from.id)?.libraries.get(&built_as)?,
        };
        Some(id.in_package(package))
    }

    /// The resource that an `@` in one of an APK's XML files stands for.
    pub(crate) fn reference_in(&self, apk: Cookie, value: Value) -> Option<ResId> {
        let linked = self.packages_of(apk).next().map_or(value, |from| self.link_value(value, from));
        linked.target().filter(|_| linked.kind.is_reference())
    }

    /// Rewrites a reference that may need it. One that can't be rewritten stays as it is.
    pub(super) fn link_value(&self, value: Value, from: Loaded) -> Value {
        let id = ResId::from_bits(value.data);
        let is_movable = id.package() == SHARED_LIBRARY || self.apks[from.cookie.0].overlay.is_some();
        let kind = match value.kind {
            ValueType::DYNAMIC_REFERENCE => ValueType::REFERENCE,
            ValueType::DYNAMIC_ATTRIBUTE => ValueType::ATTRIBUTE,
            ValueType::REFERENCE | ValueType::ATTRIBUTE if is_movable => value.kind,
            _ => return value,
        };
        self.link_id(id, from).map_or(value, |id| Value::new(kind, id.bits()))
    }
}
