//! Which resources of an overlay replace which of its target's.

use foldhash::HashMap;

use super::{Assets, Cookie};
use crate::binary::table::{Overlayable, Package, Table};
use crate::binary::xml::Xml;
use crate::binary::{ResId, attr_id};
use crate::error::{Result, bail};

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
/// Where names repeat, as in an obfuscated table, the overlay's first replaces all of the target's.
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
        let targets = ids.iter().copied().map(Some).chain(ids.is_empty().then_some(None));
        pairings.extend(targets.map(|target| Pairing { kind, name, overlay, target }));
    }
    pairings
}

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
pub(crate) struct Permissions<'a>(Option<HashMap<ResId, (&'a Overlayable, u32)>>);

impl<'a> Permissions<'a> {
    pub fn of(target: &'a Package) -> Self {
        let mut listed = HashMap::default();
        for set in &target.overlayables {
            for policy in &set.policies {
                listed.extend(policy.resources.iter().map(|&id| (id, (set, policy.flags))));
            }
        }
        Self((!target.overlayables.is_empty()).then_some(listed))
    }

    pub fn to_replace(&self, id: ResId, overlay: &Declaration) -> Permission<'a> {
        match self.0.as_ref().map(|listed| listed.get(&id)) {
            None => Permission::Unrestricted,
            Some(None) => Permission::NotOverlayable,
            Some(Some((set, _))) if set.name != overlay.target_name.as_deref().unwrap_or_default() => {
                Permission::OtherSet(&set.name)
            }
            Some(Some(&(_, flags))) => Permission::Policies(flags),
        }
    }
}

/// An id map in both directions. Its ids have no package, since a later APK can move both packages.
pub(super) struct Overlay {
    pub target: Cookie,
    to_overlay: HashMap<ResId, ResId>,
    to_target: HashMap<ResId, ResId>,
}

impl Overlay {
    /// As on Android, only the first package of each table takes part.
    pub fn new(assets: &Assets, target: Cookie, table: &Table) -> Result<Self> {
        let Some(first) = assets.packages_of(target).next() else {
            bail!(InvalidArgument, "its target has no resources")
        };
        let targets = assets.group(first.id).map(|loaded| loaded.package);
        let pairings = table.packages.first().map(|overlay| pair(targets, overlay)).unwrap_or_default();
        let pairs = pairings.iter().filter_map(|it| Some((it.target?.in_package(0), it.overlay.in_package(0))));
        let to_target = pairs.clone().map(|(target, overlay)| (overlay, target)).collect();
        Ok(Self { target, to_overlay: pairs.collect(), to_target })
    }

    /// The target's resource that one of the overlay's replaces.
    pub fn replaced_by(&self, own: ResId) -> Option<ResId> {
        self.to_target.get(&own.in_package(0)).copied()
    }
}

impl Assets {
    /// The resources of overlays that stand in for this one, in the order of loading.
    pub(super) fn replacements(&self, id: ResId) -> impl Iterator<Item = ResId> {
        self.apks.iter().enumerate().filter_map(move |(at, apk)| {
            let overlay = apk.overlay.as_ref()?;
            self.links.ids_of(overlay.target).first().filter(|&&target| target == id.package())?;
            Some(overlay.to_overlay.get(&id.in_package(0))?.in_package(*self.links.ids_of(Cookie(at)).first()?))
        })
    }
}
