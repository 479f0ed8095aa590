//! The one rule by which a new resource gets its id, whether it was added to a tree or to an opened APK.
//!
//! Existing ids never move. New resources follow the last of their type, in the order of their names, and new types
//! follow the last type. They pass over every id that is spoken for. A split takes the id that its base has,
//! and a base the id that a split has.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::{NameHints, PackageSymbols, ResourceType};
use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::table::Package;
use crate::remedy::Remedy;

/// A base made by bundletool does not count the ids that only its splits have, and those may follow its last. So new
/// resources leave this many ids free, which costs 16 KB in each configuration of their type.
const IDS_LEFT_TO_SPLITS: usize = 0x1000;
/// For the same reason new types start here, well above the two dozen that Android has.
const FIRST_TYPE_BEYOND_SPLITS: u8 = 0x20;

/// What is known of the other APKs that share a package's ids.
#[derive(Clone, Copy, Default)]
pub struct Splits<'a> {
    /// The manifest says that there are such APKs, so there may be more than those that were given.
    pub are_expected: bool,
    /// The packages of the splits that were given.
    pub given: &'a [&'a Package],
}

/// What decides the ids of one package's new resources, beside their names.
pub struct IdRule<'a> {
    /// The ids that no new resource may have: pinned ones, and those that something refers to by number. Such a
    /// reference leads nowhere now, and must not come to lead to a stranger.
    pub taken: HashSet<ResId>,
    /// For a split whose ids are its base's: the packages that may be that base.
    pub base: Option<&'a [PackageSymbols]>,
    pub splits: Splits<'a>,
    /// Take the lowest free ids, as aapt2 does with source.
    pub fills_gaps: bool,
    /// Types that use up a type id although they have no resource, as `styleable` does in aapt2.
    pub empty_types: &'a [ResourceType],
}

impl IdRule<'_> {
    /// An id for each name, unless an error in `diagnostics` says why not. The caller adds any new type to the package.
    pub fn assign<'n>(
        mut self,
        package: &Package,
        names: BTreeSet<(ResourceType, &'n str)>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> HashMap<(ResourceType, &'n str), ResId> {
        let mut ids = HashMap::default();
        let mut types: BTreeMap<u8, ResourceType> =
            package.types.iter().map(|it| (it.id, ResourceType::of(it))).collect();
        let is_ours = |split: &&&Package| split.id == package.id && split.name == package.name;
        let splits: Vec<_> = self.splits.given.iter().filter(is_ours).collect();
        let split_symbols: Vec<_> = splits.iter().map(|it| PackageSymbols::of(it, &NameHints::default())).collect();
        let bases = self.base.unwrap_or_default().iter().filter(|it| it.id == package.id && it.name == package.name);
        let others: Vec<&PackageSymbols> = bases.chain(&split_symbols).collect();

        let mut unplaced: BTreeMap<ResourceType, Vec<&str>> = BTreeMap::new();
        for (resource_type, name) in names {
            match self.id_elsewhere(package, &others, &types, resource_type, name) {
                Some(id) => {
                    self.taken.insert(id);
                    types.insert(id.type_id(), resource_type);
                    ids.insert((resource_type, name), id);
                }
                None => unplaced.entry(resource_type).or_default().push(name),
            }
        }
        if let Some((&resource_type, names)) = unplaced.first_key_value() {
            if self.base.is_some() {
                diagnostics.push(unknown_to_base(resource_type, names[0]));
            } else if self.splits.are_expected && splits.is_empty() {
                diagnostics.push(unknown_splits(resource_type, names[0]));
            }
        }
        let own_ids = if self.splits.are_expected { self.taken.clone() } else { HashSet::default() };
        for symbol in others.iter().flat_map(|other| other.symbols()) {
            self.taken.insert(symbol.id);
            if symbol.id.type_id() > package.type_id_offset {
                types.entry(symbol.id.type_id()).or_insert(symbol.resource_type);
            }
        }

        for &resource_type in self.empty_types {
            unplaced.entry(resource_type).or_default();
        }
        for (resource_type, names) in unplaced {
            let Some(type_id) = self.type_id(package, &types, resource_type) else {
                let message = format!("package {} has no type id left for `{resource_type}`", package.name);
                diagnostics.push(Diagnostic::error(message));
                continue;
            };
            let is_new_type = types.insert(type_id, resource_type).is_none();
            let mut count = package.type_by_id(type_id).map_or(0, |known| known.resources.len());
            if self.splits.are_expected
                && !is_new_type
                && type_id < FIRST_TYPE_BEYOND_SPLITS
                && !has_room_for_splits(&own_ids, ResId::new(package.id, type_id, 0), count)
                && count + IDS_LEFT_TO_SPLITS + names.len() < usize::from(u16::MAX)
            {
                count += IDS_LEFT_TO_SPLITS;
            }
            let first = if self.fills_gaps { 0 } else { u16::try_from(count).unwrap_or(u16::MAX) };
            let mut free = (first..u16::MAX).map(|entry| ResId::new(package.id, type_id, entry));
            for name in names {
                let Some(id) = free.find(|id| !self.taken.contains(id)) else {
                    let message =
                        format!("the type `{resource_type}` has more than the 65535 resources that Android allows");
                    diagnostics.push(Diagnostic::error(message));
                    break;
                };
                ids.insert((resource_type, name), id);
            }
        }
        ids
    }

    /// The id that the app's other APKs have for a name, if this one can take it.
    fn id_elsewhere(
        &self,
        package: &Package,
        others: &[&PackageSymbols],
        types: &BTreeMap<u8, ResourceType>,
        resource_type: ResourceType,
        name: &str,
    ) -> Option<ResId> {
        let id = others.iter().find_map(|other| other.by_name(resource_type, name))?.id;
        let type_fits = types.get(&id.type_id()).is_none_or(|known| *known == resource_type);
        let is_free = type_fits && id.type_id() > package.type_id_offset && !self.taken.contains(&id);
        is_free.then_some(id)
    }

    /// The id of the type that new resources join, or a free one for a new type.
    fn type_id(&self, package: &Package, types: &BTreeMap<u8, ResourceType>, wanted: ResourceType) -> Option<u8> {
        // A framework has both `attr` and `^attr-private`, and a new attribute joins the former.
        let is_misnamed = |id: u8| package.type_by_id(id).is_some_and(|known| known.name != wanted.as_str());
        let alike = types.iter().filter(|(_, known)| **known == wanted).map(|(id, _)| *id);
        if let Some(id) = alike.min_by_key(|&id| (is_misnamed(id), id)) {
            return Some(id);
        }
        if !self.fills_gaps
            && let Some(next) = types.last_key_value().and_then(|(last, _)| last.checked_add(1))
        {
            return Some(if self.splits.are_expected { next.max(FIRST_TYPE_BEYOND_SPLITS) } else { next });
        }
        (1..=u8::MAX).find(|id| *id > package.type_id_offset && !types.contains_key(id))
    }
}

/// Whether an earlier edit has left room already, among the first `count` ids of the type that starts at `first`.
fn has_room_for_splits(taken: &HashSet<ResId>, first: ResId, count: usize) -> bool {
    let entries = (0..=u16::MAX).take(count);
    let is_taken: Vec<bool> =
        entries.map(|entry| taken.contains(&ResId::new(first.package(), first.type_id(), entry))).collect();
    is_taken.split(|is_taken| *is_taken).any(|gap| gap.len() >= IDS_LEFT_TO_SPLITS)
}

fn unknown_splits(resource_type: ResourceType, name: &str) -> Diagnostic {
    let message = format!(
        "this APK comes with splits, whose ids are not known, so `{resource_type}/{name}` gets an id well beyond its own"
    );
    Diagnostic::warning(message).with_remedy(Remedy::GiveSplits)
}

fn unknown_to_base(resource_type: ResourceType, name: &str) -> Diagnostic {
    let message =
        format!("`{resource_type}/{name}` is new to this split, and its id may be another resource's in the base APK");
    Diagnostic::warning(message).with_remedy(Remedy::GiveBase)
}

/// Every number in a text that may be a resource id.
pub fn ids_in_text(text: &str) -> impl Iterator<Item = ResId> {
    let length = "0x7f010000".len();
    text.match_indices("0x").filter_map(move |(at, _)| text.get(at..at + length)?.parse().ok())
}
