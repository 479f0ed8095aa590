//! Two APKs side by side, with their resources paired by name.

use foldhash::HashSet;
use rayon::prelude::*;

use super::index::{Index, Key, Target};
use super::values::Pair;
use crate::binary::table::Variant;
use crate::error::Result;
use crate::model::Snapshot;
use crate::{Apk, ResourceName};

pub struct Comparison<'a> {
    pub old: Index<'a>,
    pub new: Index<'a>,
    /// The lower of the two manifests'.
    pub min_sdk: u16,
    /// If not, two XML files with the same bytes refer to the same resources, and need not be parsed.
    pub(super) have_ids_moved: bool,
    /// The values that count as changed even if they are not.
    pub restated: HashSet<(ResourceName, Variant)>,
}

/// A resource that has a value which differs.
pub struct ChangedResource<'a> {
    pub key: Key<'a>,
    /// All its values, changed or not.
    pub pairs: Vec<Pair<'a>>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Apk, new: &'a Apk) -> Result<Self> {
        let (old, new) = (old.snapshot()?, new.snapshot()?);
        let (old_package, new_package) = rayon::join(|| own_package_name(old), || own_package_name(new));
        let (old_package, mut new_package) = (old_package?, new_package?);
        // The apps' own packages are paired whatever their names, since an app may have been renamed. It has not been if
        // either table has a package with the other's name.
        if has_package(new, old_package) || has_package(old, new_package) {
            new_package = old_package;
        }
        let min_sdk = [old, new].iter().filter_map(|apk| Some(apk.manifest()?.min_sdk)).min().unwrap_or(1);
        let (old, new) =
            rayon::join(|| old.naming(Index::of(old, old_package)), || new.naming(Index::of(new, new_package)));
        let (mut old, mut new) = (old?, new?);
        old.keep_frameworks_of(&new);
        new.keep_frameworks_of(&old);
        let have_ids_moved = old.frameworks != new.frameworks
            || old.resources.iter().any(|(key, listed)| new.target(listed.id) != Target::Own(*key));
        Ok(Self { old, new, min_sdk, have_ids_moved, restated: HashSet::default() })
    }

    /// Sorted by package, type and name.
    pub fn changed_resources(&self) -> Result<Vec<ChangedResource<'a>>> {
        self.changed_resources_among(|_| true)
    }

    /// The same, with only the wanted resources compared.
    pub fn changed_resources_among(&self, is_wanted: impl Fn(&Key) -> bool) -> Result<Vec<ChangedResource<'a>>> {
        let mut keys: Vec<Key> = self.old.resources.keys().chain(self.new.resources.keys()).copied().collect();
        keys.sort_unstable();
        keys.dedup();
        keys.retain(is_wanted);
        let if_changed = |key: Key<'a>| match self.pairs(key) {
            Ok(pairs) if pairs.iter().all(|pair| pair.is_same) => None,
            Ok(pairs) => Some(Ok(ChangedResource { key, pairs })),
            Err(error) => Some(Err(error)),
        };
        // Collected in two steps, so that the error reported is the first in order, not the first in time.
        keys.into_par_iter().filter_map(if_changed).collect::<Vec<_>>().into_iter().collect()
    }
}

/// Empty if the APK has no resources.
fn own_package_name(apk: &Snapshot) -> Result<&str> {
    let (table, number) = (apk.naming(apk.table())?, apk.naming(apk.own_package())?);
    Ok(table.packages.get(number).map_or("", |package| &package.name))
}

fn has_package(apk: &Snapshot, name: &str) -> bool {
    apk.table().is_ok_and(|table| table.packages.iter().any(|package| package.name == name))
}
