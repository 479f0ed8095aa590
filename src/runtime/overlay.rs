//! Which resources of an overlay replace which of its target's.

use foldhash::HashMap;

use super::cookie::Cookie;
use crate::binary::table::{Overlayable, Package, Table};
use crate::binary::xml::Xml;
use crate::binary::{ResId, attr_id};

/// One resource of an overlay.
pub(crate) struct Pairing<'a> {
    pub kind: &'a str,
    pub name: &'a str,
    pub overlay: ResId,
    /// The target's resource of that type and name, if it has one.
    pub target: Option<ResId>,
}

/// Pairs resources by type and name, in the overlay's order. Ids are those in the tables.
///
/// In an obfuscated table several resources can have one name. The overlay's first resource of that name then replaces
/// all of the target's.
pub(crate) fn pair<'a, 't>(target: impl IntoIterator<Item = &'t Package>, overlay: &'a Package) -> Vec<Pairing<'a>> {
    let mut targets: HashMap<(&str, &str), Vec<ResId>> = HashMap::default();
    for (key, id) in target.into_iter().flat_map(named) {
        targets.entry(key).or_default().push(id);
    }
    let mut pairings = Vec::new();
    for ((kind, name), overlay) in named(overlay) {
        let mut ids = targets.remove(&(kind, name)).unwrap_or_default();
        ids.sort_unstable();
        ids.dedup();
        if ids.is_empty() {
            pairings.push(Pairing { kind, name, overlay, target: None });
        }
        for id in ids {
            pairings.push(Pairing { kind, name, overlay, target: Some(id) });
        }
    }
    pairings
}

/// Each resource's type and name, with its id.
fn named(package: &Package) -> impl Iterator<Item = ((&str, &str), ResId)> {
    package.types.iter().flat_map(move |kind| {
        kind.named().map(move |(index, name, _)| ((kind.name.as_str(), name), package.id_of(kind, index)))
    })
}

/// What an overlay's manifest says that it is for.
#[derive(Default)]
pub(crate) struct Declaration {
    pub target_package: Option<String>,
    /// The name of one of the target's `<overlayable>` sets.
    pub target_name: Option<String>,
}

impl Declaration {
    pub fn of(manifest: &Xml) -> Self {
        let mut elements = manifest.elements();
        let overlay = elements.find(|(depth, it)| *depth == 1 && manifest.strings.text(it.name) == "overlay");
        let text = |id| Some(manifest.strings.text_of(overlay?.1.attribute(id)?.value)?.to_owned());
        Self { target_package: text(attr_id::TARGET_PACKAGE), target_name: text(attr_id::TARGET_NAME) }
    }
}

/// What Android 10 and later ask of an overlay before it may replace a resource.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Permission<'a> {
    /// The target declares no `<overlayable>`.
    Unrestricted,
    /// The overlay must meet one of these [`Policy::FLAGS`](crate::binary::table::Policy::FLAGS).
    Policies(u32),
    /// The resource is in this set, which is not the one that the overlay names.
    OtherSet(&'a str),
    NotOverlayable,
}

/// A target's `<overlayable>` sets, by resource.
pub(crate) struct Permissions<'a> {
    /// A target with no set at all lets any resource be replaced.
    has_sets: bool,
    listings: HashMap<ResId, Listing<'a>>,
}

/// Where a target lists a resource as overlayable.
struct Listing<'a> {
    set: &'a Overlayable,
    policy_flags: u32,
}

impl<'a> Permissions<'a> {
    pub fn of(target: &'a Package) -> Self {
        let mut listings = HashMap::default();
        for set in &target.overlayables {
            for policy in &set.policies {
                for &id in &policy.resources {
                    listings.insert(id, Listing { set, policy_flags: policy.flags });
                }
            }
        }
        Self { has_sets: !target.overlayables.is_empty(), listings }
    }

    pub fn to_replace(&self, id: ResId, overlay: &Declaration) -> Permission<'a> {
        if !self.has_sets {
            return Permission::Unrestricted;
        }
        let Some(listing) = self.listings.get(&id) else { return Permission::NotOverlayable };
        if listing.set.name == overlay.target_name.as_deref().unwrap_or_default() {
            Permission::Policies(listing.policy_flags)
        } else {
            Permission::OtherSet(&listing.set.name)
        }
    }
}

/// An id map in both directions. It keeps ids with a package of 0, since loading another APK can change the package id
/// of the overlay and of its target.
pub(super) struct Overlay {
    pub target: Cookie,
    to_overlay: HashMap<ResId, ResId>,
    to_target: HashMap<ResId, ResId>,
}

impl Overlay {
    /// As on Android, only the first package of the overlay's `table` takes part.
    pub fn new<'t>(target: Cookie, target_packages: impl Iterator<Item = &'t Package>, table: &Table) -> Self {
        let mut map = Self { target, to_overlay: HashMap::default(), to_target: HashMap::default() };
        let Some(package) = table.packages.first() else { return map };
        for pairing in pair(target_packages, package) {
            if let Some(target_id) = pairing.target {
                let (target_id, overlay_id) = (target_id.in_package(0), pairing.overlay.in_package(0));
                map.to_overlay.insert(target_id, overlay_id);
                map.to_target.insert(overlay_id, target_id);
            }
        }
        map
    }

    /// The target's resource that a resource of the overlay replaces.
    pub fn target_of(&self, overlay_id: ResId) -> Option<ResId> {
        self.to_target.get(&overlay_id.in_package(0)).copied()
    }

    /// The overlay's resource that replaces a resource of the target.
    pub fn replacement_of(&self, target_id: ResId) -> Option<ResId> {
        self.to_overlay.get(&target_id.in_package(0)).copied()
    }
}
