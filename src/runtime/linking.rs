//! The ids that packages have at run time. Shared libraries and overlays get theirs only when they are loaded.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::cookie::Cookie;
use super::loaded::LoadedApk;
use crate::binary::ResId;
use crate::error::{Result, error};

/// The package id that a shared library is built with.
pub(super) const SHARED_LIBRARY: u8 = 0x00;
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
    members: Vec<Member>,
    /// From a loaded library's id at build time to its id now.
    libraries: HashMap<u8, u8>,
}

/// Where in the stack one package of a group is.
pub(super) struct Member {
    pub cookie: Cookie,
    /// Its position in that APK's table.
    pub number: usize,
}

impl Links {
    pub fn new(apks: &[LoadedApk]) -> Result<Self> {
        let mut links = Self { ids: vec![Vec::new(); apks.len()], ..Self::default() };
        // Overlays come last, so that adding one never changes the id of a shared library.
        let mut order: Vec<_> = apks.iter().enumerate().collect();
        order.sort_by_key(|(_, apk)| apk.overlay.is_some());
        let mut id_of_name = HashMap::default();
        for (at, apk) in order {
            for (number, package) in apk.table.packages.iter().enumerate() {
                let is_dynamic = package.id == SHARED_LIBRARY || apk.overlay.is_some();
                let id = if is_dynamic { links.free_id()? } else { package.id };
                links.groups.entry(id).or_default().members.push(Member { cookie: Cookie(at), number });
                links.ids[at].push(id);
                // Android ignores the aliases of any other package.
                if package.id == ResId::FRAMEWORK {
                    links.aliases.extend(package.staged_aliases.iter().map(|alias| (alias.staged, alias.finalized)));
                }
                if apk.overlay.is_none() {
                    id_of_name.insert(&package.name, id);
                }
            }
        }
        for group in links.groups.values_mut() {
            for member in &group.members {
                for library in &apks[member.cookie.0].table.packages[member.number].libraries {
                    if let Some(&id) = id_of_name.get(&library.name) {
                        group.libraries.insert(library.id, id);
                    }
                }
            }
        }
        Ok(links)
    }

    fn free_id(&self) -> Result<u8> {
        let free = (FIRST_DYNAMIC_ID..ResId::APP).find(|id| !self.groups.contains_key(id));
        free.ok_or_else(|| error!(Unsupported, "no package id is left for another shared library or overlay"))
    }

    /// The packages that have this id, in the order of loading.
    pub fn members(&self, id: u8) -> &[Member] {
        self.groups.get(&id).map_or(&[], |group| &group.members)
    }

    /// The id now of the library that the package `user` knew as `built_as`. `None` if that library is not loaded.
    pub fn library_id(&self, user: u8, built_as: u8) -> Option<u8> {
        self.groups.get(&user)?.libraries.get(&built_as).copied()
    }

    /// The final id of a resource from a preview release, or any other id as it is.
    pub fn finalized(&self, id: ResId) -> ResId {
        self.aliases.get(&id).copied().unwrap_or(id)
    }

    /// The id of each of an APK's packages.
    pub fn ids_of(&self, apk: Cookie) -> &[u8] {
        self.ids.get(apk.0).map_or(&[], Vec::as_slice)
    }
}
