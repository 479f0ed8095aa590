//! The id map of one overlay and its target.

use std::fmt;

use foldhash::{HashMap, HashSet};

use super::declaration::Declaration;
use super::policy::{Permission, Permissions, Standing};
use super::resources_map::ResourcesMap;
use crate::binary::table::{Body, Entry, Package, Policy};
use crate::binary::{ResId, Strings};
use crate::config::{ApiLevel, Behaviour};
use crate::error::{Error, Result, bail};
use crate::model::Snapshot;
use crate::runtime::name::Name;
use crate::symbols::{PRIVATE_ATTR, bit_names};

/// All that decides an overlay's map, besides the two tables and the device's version.
#[derive(Clone)]
pub(crate) struct OverlayTerms {
    pub declaration: Declaration,
    pub standing: Standing,
    /// A fault in it counts only on a version that reads it.
    resources_map: Option<Result<ResourcesMap>>,
}

impl OverlayTerms {
    /// The overlay starts out exempt from policies.
    pub fn of(overlay: &Snapshot) -> Result<Self> {
        let declaration = overlay.naming(overlay.manifest_xml())?.and_then(Declaration::of).unwrap_or_default();
        let resources_map = declaration.resources_map.map(|id| ResourcesMap::read(overlay, id));
        Ok(Self { declaration, resources_map, ..Self::default() })
    }

    /// Whether a version of Android takes the replacements from `android:resourcesMap`, and not from the names.
    pub fn goes_by_list(&self, level: ApiLevel) -> bool {
        self.resources_map.is_some() && level.has(Behaviour::OverlayPackages)
    }

    /// Moves the texts that the list gives as values to the overlay's own pool, where a lookup expects them.
    pub fn move_texts_to(&mut self, pool: &mut Strings) {
        if let Some(Ok(map)) = &mut self.resources_map {
            map.items.iter_mut().for_each(|item| item.value = pool.adopt(item.value, &map.strings));
        }
    }
}

impl Default for OverlayTerms {
    fn default() -> Self {
        Self { declaration: Declaration::default(), standing: Standing::Exempt, resources_map: None }
    }
}

/// One replacement that an overlay offers. Ids are those in the tables.
pub(crate) struct Pairing {
    /// The `type/name` that it is meant for.
    pub name: String,
    /// The target's resource of that name, if it has one.
    pub target: Option<ResId>,
    pub replacement: Replacement,
    /// Whether it comes from the `resourcesMap`, and not from a name of the overlay's.
    pub is_listed: bool,
    /// Why it doesn't apply, although the target has the resource.
    pub refusal: Option<Refusal>,
}

pub(crate) enum Replacement {
    /// One of the overlay's resources, or of a framework's.
    Resource(ResId),
    /// A value in the `resourcesMap` itself. It holds for every configuration.
    Inline(Entry),
}

/// It displays as a phrase about the resource.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Refusal {
    /// The overlay has a `resourcesMap`, which leaves this resource out.
    NotListed,
    NotOverlayable,
    /// The resource is in the `<overlayable>` of this name.
    OtherSet(String),
    /// Both are sets of [`Policy::FLAGS`].
    Policies {
        needed: u32,
        met: u32,
    },
    /// The target declares no `<overlayable>`, and the overlay is neither preinstalled nor signed as it is.
    Stranger,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |flags| bit_names(flags, Policy::FLAGS.into_iter());
        match self {
            Self::NotListed => f.write_str("the overlay's android:resourcesMap does not list it"),
            Self::NotOverlayable => f.write_str("the target does not declare it overlayable"),
            Self::OtherSet(set) => write!(f, "the overlay needs android:targetName=\"{set}\""),
            Self::Policies { needed, met } => {
                write!(f, "the target's policy for it is {}, and the overlay meets {}", names(*needed), names(*met))
            }
            Self::Stranger => f.write_str("the overlay is neither preinstalled nor signed as its target is"),
        }
    }
}

impl Pairing {
    /// The target's resource, if Android does replace it.
    pub fn replaced(&self) -> Option<ResId> {
        if self.refusal.is_none() { self.target } else { None }
    }

    pub fn overlay_id(&self) -> Option<ResId> {
        match self.replacement {
            Replacement::Resource(id) => Some(id),
            Replacement::Inline(_) => None,
        }
    }
}

/// Its lookups ignore an id's package, since loading another APK can change that of the overlay and of its target.
#[derive(Default)]
pub(crate) struct OverlayMap {
    /// In the order of the overlay's list, and then of its table.
    pub pairings: Vec<Pairing>,
    /// Positions in `pairings`.
    by_target: HashMap<ResId, usize>,
    /// From the overlay's ids to the target's, for the overlay's references to itself.
    rewritten: HashMap<ResId, ResId>,
    /// Before Android 11: the overlay's ids that the target has for something else or not at all, with their positions in
    /// `pairings`.
    misread: HashMap<ResId, usize>,
}

impl OverlayMap {
    /// Android maps the first package of the overlay's table to the first of the base APK's, and leaves splits out. It is
    /// an error if Android would refuse the overlay.
    pub fn new(target: &Package, overlay: Option<&Package>, terms: &OverlayTerms, level: ApiLevel) -> Result<Self> {
        let Some(overlay) = overlay else { return Ok(Self::default()) };
        let list = match &terms.resources_map {
            Some(list) if terms.goes_by_list(level) => Some(list.as_ref().map_err(Error::clone)?),
            _ => None,
        };
        let names = TargetNames::of(target);
        let permissions = Permissions::of(target);
        let refusal_of = |id| match terms.standing {
            Standing::Meets(met) if level.has(Behaviour::OverlayPolicies) => {
                Refusal::of(permissions.to_replace(id, &terms.declaration), met)
            }
            _ => None,
        };

        let mut map = Self::default();
        for item in list.into_iter().flat_map(|list| &list.items) {
            let target = names.find_listed(&item.target);
            let replacement = if item.value.kind.is_reference() {
                Replacement::Resource(ResId::from_bits(item.value.data))
            } else {
                Replacement::Inline(Entry::new(0, Body::Value(item.value)))
            };
            let pairing = Pairing {
                name: item.target.clone(),
                target,
                replacement,
                is_listed: true,
                refusal: target.and_then(refusal_of),
            };
            if let Some(replaced) = pairing.replaced() {
                if map.pairing_for(replaced).is_some() {
                    bail!(Malformed, "its android:resourcesMap lists {} twice", item.target);
                }
                if let Some(own) = pairing.overlay_id().filter(|id| id.package() == overlay.id) {
                    map.rewritten.entry(own.in_package(0)).or_insert(replaced);
                }
            }
            map.add(pairing);
        }
        let listed: HashSet<ResId> = map.pairings.iter().filter_map(Pairing::overlay_id).collect();
        for ((kind, name), id) in named(overlay).filter(|(_, id)| !listed.contains(id)) {
            let pairing = |target, refusal| Pairing {
                name: format!("{kind}/{name}"),
                target,
                replacement: Replacement::Resource(id),
                is_listed: false,
                refusal,
            };
            // In an obfuscated table several resources have one name. The overlay's first then replaces all the target's.
            let free: Vec<ResId> =
                names.find(kind, name).iter().copied().filter(|&target| map.pairing_for(target).is_none()).collect();
            if free.is_empty() {
                map.add(pairing(None, None));
            }
            for target in free {
                map.add(pairing(
                    Some(target),
                    if list.is_some() { Some(Refusal::NotListed) } else { refusal_of(target) },
                ));
            }
        }
        if !level.has(Behaviour::OverlayPackages) {
            map.find_misread_ids();
        }
        Ok(map)
    }

    fn find_misread_ids(&mut self) {
        for (at, pairing) in self.pairings.iter().enumerate() {
            let Some(id) = pairing.overlay_id() else { continue };
            let is_the_targets_too =
                self.pairing_for(id).is_some_and(|it| it.target == Some(id) && it.name == pairing.name);
            if !is_the_targets_too {
                self.misread.insert(id, at);
            }
        }
    }

    /// What goes wrong if a resource of the overlay refers to this id, as a phrase about that resource.
    pub fn misreading_of(&self, id: ResId) -> Option<String> {
        let name = &self.pairings[*self.misread.get(&id)?].name;
        Some(format!("refers to the overlay's own {name}, but before Android 11 {id} is not looked up in the overlay"))
    }

    fn add(&mut self, pairing: Pairing) {
        if let Some(target) = pairing.target {
            self.by_target.entry(target.in_package(0)).or_insert(self.pairings.len());
        }
        self.pairings.push(pairing);
    }

    /// What the overlay offers for a resource of the target, whether or not that applies.
    pub fn pairing_for(&self, target: ResId) -> Option<&Pairing> {
        Some(&self.pairings[*self.by_target.get(&target.in_package(0))?])
    }

    /// What does replace a resource of the target.
    pub fn replacement_of(&self, target: ResId) -> Option<&Replacement> {
        self.pairing_for(target).filter(|pairing| pairing.refusal.is_none()).map(|pairing| &pairing.replacement)
    }

    /// The target's resource that the overlay means when it refers to one of its own. Only a `resourcesMap` makes it so.
    pub fn meant_by(&self, own: ResId) -> Option<ResId> {
        self.rewritten.get(&own.in_package(0)).copied()
    }
}

impl Refusal {
    fn of(permission: Permission, met: u32) -> Option<Self> {
        match permission {
            Permission::Unrestricted if met & !(Policy::PUBLIC | Policy::ACTOR) == 0 => Some(Self::Stranger),
            Permission::Policies(needed) if needed & met == 0 => Some(Self::Policies { needed, met }),
            Permission::Unrestricted | Permission::Policies(_) => None,
            Permission::OtherSet(set) => Some(Self::OtherSet(set.to_owned())),
            Permission::NotOverlayable => Some(Self::NotOverlayable),
        }
    }
}

/// A target's ids by type and name.
struct TargetNames<'a> {
    package: &'a str,
    ids: HashMap<(&'a str, &'a str), Vec<ResId>>,
}

impl<'a> TargetNames<'a> {
    fn of(target: &'a Package) -> Self {
        let mut ids: HashMap<_, Vec<ResId>> = HashMap::default();
        for (key, id) in named(target) {
            ids.entry(key).or_default().push(id);
        }
        Self { package: &target.name, ids }
    }

    fn find(&self, kind: &'a str, name: &'a str) -> &[ResId] {
        // A framework keeps its private attributes in a type of their own.
        let private = || if kind == "attr" { self.ids.get(&(PRIVATE_ATTR, name)) } else { None };
        self.ids.get(&(kind, name)).or_else(private).map_or(&[], Vec::as_slice)
    }

    /// For `[package:]type/name`.
    fn find_listed(&self, text: &'a str) -> Option<ResId> {
        let name = Name::parse(text, self.package).filter(|name| name.package == self.package)?;
        self.find(name.kind, name.entry).first().copied()
    }
}

/// Each resource's type and name, with its id.
fn named(package: &Package) -> impl Iterator<Item = ((&str, &str), ResId)> {
    package.types.iter().flat_map(move |kind| {
        kind.named().map(move |(index, name, _)| ((kind.name.as_str(), name), package.id_of(kind, index)))
    })
}
