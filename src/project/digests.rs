//! Short hashes of a table's values, by which `build` can say what an edit changed.
//!
//! Think of a type as a grid, with a row for each resource and a column for each configuration. A hash for every cell
//! would be several times the size of the whole record, so only sums are kept: two for each row, and one for each column.
//!
//! Trees hold these hashes, so the way in which they are computed must not change.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::binary::table::{Body, Package, Table, Type, Variant};
use crate::binary::{ResId, Strings};
use crate::symbols::PackageSymbols;

#[derive(Debug, Default)]
pub struct Digests {
    pub types: Vec<TypeDigests>,
}

#[derive(Debug)]
pub struct TypeDigests {
    pub first_id: ResId,
    /// By entry number: the sum of the hashes of a resource's name and values, or [`ABSENT`]. The lowest bit is
    /// replaced by [`HAS_DEFAULT`].
    pub resources: Vec<u32>,
    /// A tree of format 1 has none.
    pub by_variant: Option<VariantDigests>,
    /// A tree of format 1 has none.
    pub names: Option<TypeNames>,
}

#[derive(Debug, Default)]
pub struct TypeNames {
    pub type_name: String,
    /// A line for each entry number, which is empty if there is no resource.
    pub lines: String,
}

/// What tells in which configurations a resource changed.
#[derive(Debug)]
pub struct VariantDigests {
    pub groups: Vec<GroupDigest>,
    /// By entry number: the sum of the hashes of a resource's values, each times the [`weight`] of its variant. If just
    /// one value changes, this sum moves by that weight times as much as the plain sum, which gives its variant away.
    pub weighted: Vec<u32>,
}

/// A hash of all the values that a type has for one variant.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GroupDigest {
    /// Shared, since a record names each variant once for all its groups.
    pub variant: Arc<Variant>,
    pub hash: u32,
}

/// The digest of an entry number that has no resource.
const ABSENT: u32 = 0;
/// Set in the digest of a resource that has a value for the default configuration.
const HAS_DEFAULT: u32 = 1;

/// The digest of one resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ResourceDigest(u32);

/// The variants in which a resource's value was changed, added or removed.
#[derive(Debug, PartialEq)]
pub enum ChangedVariants {
    /// These and no others. A change to only its name or its public flag gives none, or the default variant if another
    /// resource of its type changed there.
    Exactly(Vec<Variant>),
    /// Some of these: it changed in more than one way, and other resources of its type changed too.
    Among(Vec<Variant>),
}

impl Digests {
    pub fn of(table: &Table) -> Self {
        Self { types: table.types().map(|(package, kind)| TypeDigests::of(package, kind, &table.strings)).collect() }
    }

    /// Adds the names that the resources have in the tree, so that one can be named after it is gone.
    pub fn with_names(mut self, packages: &[PackageSymbols]) -> Self {
        for kind in &mut self.types {
            let mut names = TypeNames::default();
            for entry in (0..=u16::MAX).take(kind.resources.len()) {
                if let Some(symbol) = packages.iter().find_map(|package| package.by_id(kind.id_of(entry))) {
                    symbol.resource_type.as_str().clone_into(&mut names.type_name);
                    names.lines.push_str(&symbol.name);
                }
                names.lines.push('\n');
            }
            kind.names = Some(names);
        }
        self
    }

    /// Each resource's `type/name`, if the names were recorded.
    pub fn names(&self) -> HashMap<ResId, String> {
        let mut names = HashMap::default();
        for kind in &self.types {
            let Some(TypeNames { type_name, lines }) = &kind.names else { continue };
            for (entry, name) in (0..=u16::MAX).zip(lines.lines()).filter(|(_, name)| !name.is_empty()) {
                names.insert(kind.id_of(entry), format!("{type_name}/{name}"));
            }
        }
        names
    }

    pub fn has_same_resources(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&TypeDigests, &TypeDigests)| a.first_id == b.first_id && a.resources == b.resources;
        self.types.len() == other.types.len() && self.types.iter().zip(&other.types).all(is_same)
    }

    pub fn by_id(&self) -> BTreeMap<ResId, ResourceDigest> {
        let numbered = self
            .types
            .iter()
            .flat_map(|kind| (0..=u16::MAX).zip(&kind.resources).map(|(entry, digest)| (kind.id_of(entry), *digest)));
        numbered.filter(|(_, digest)| *digest != ABSENT).map(|(id, digest)| (id, ResourceDigest(digest))).collect()
    }

    /// Where each resource changed, of those whose id is in both. Empty for a tree of format 1.
    pub fn changed_variants(&self, new: &Self) -> BTreeMap<ResId, ChangedVariants> {
        let mut changed = BTreeMap::new();
        for old in &self.types {
            if let Some(new) = new.types.iter().find(|new| new.first_id == old.first_id) {
                changed.extend(old.changed_variants(new));
            }
        }
        changed
    }
}

impl TypeDigests {
    fn of(package: &Package, kind: &Type, strings: &Strings) -> Self {
        let mut sums = vec![0u64; kind.resources.len()];
        for (entry, name, resource) in kind.named() {
            sums[usize::from(entry)] =
                mix_text(u64::from(resource.is_public) + 2 * u64::from(resource.is_staged), name);
        }
        let mut has_default = vec![false; sums.len()];
        let mut by_variant = VariantDigests { groups: Vec::new(), weighted: vec![0; sums.len()] };
        // The hashes are summed, since the order of groups means nothing.
        for group in kind.groups.iter().filter(|group| !group.entries.is_empty()) {
            let (seed, weight) = (variant_hash(&group.variant), weight(&group.variant));
            let is_default = group.variant.config.is_default();
            let mut group_sum = 0u64;
            for entry in &group.entries {
                let (index, hash) = (usize::from(entry.index), value_hash(seed, &entry.body, strings));
                sums[index] = sums[index].wrapping_add(hash);
                has_default[index] |= is_default;
                by_variant.weighted[index] = by_variant.weighted[index].wrapping_add(weight.wrapping_mul(hash as u32));
                // An odd factor for each entry, so that to swap two resources' values changes the sum.
                group_sum = group_sum.wrapping_add(hash.wrapping_mul(2 * index as u64 + 1));
            }
            by_variant
                .groups
                .push(GroupDigest { variant: Arc::new(group.variant.clone()), hash: (group_sum >> 32) as u32 });
        }
        let digest = |(sum, has_default): (u64, bool)| match sum {
            0 => ABSENT,
            _ => (sum as u32 & !HAS_DEFAULT).max(2) | u32::from(has_default),
        };
        let resources = sums.into_iter().zip(has_default).map(digest).collect();
        Self { first_id: package.id_of(kind, 0), resources, by_variant: Some(by_variant), names: None }
    }

    fn id_of(&self, entry: u16) -> ResId {
        ResId::new(self.first_id.package(), self.first_id.type_id(), entry)
    }

    fn digest(&self, entry: u16) -> u32 {
        self.resources.get(usize::from(entry)).copied().unwrap_or(ABSENT)
    }

    fn changed_variants(&self, new: &Self) -> Vec<(ResId, ChangedVariants)> {
        let (Some(old_variants), Some(new_variants)) = (&self.by_variant, &new.by_variant) else { return Vec::new() };
        let candidates = old_variants.differing_groups(new_variants);
        let weights: Vec<u32> = candidates.iter().map(weight).collect();
        let entries = (0..=u16::MAX).take(self.resources.len().max(new.resources.len()));
        let differing: Vec<u16> = entries.filter(|&entry| self.digest(entry) != new.digest(entry)).collect();

        let mut changed = Vec::new();
        for &entry in &differing {
            if self.digest(entry) == ABSENT || new.digest(entry) == ABSENT {
                continue;
            }
            let plain_change = (new.digest(entry) & !HAS_DEFAULT).wrapping_sub(self.digest(entry) & !HAS_DEFAULT);
            let weighted_change = new_variants.weighted(entry).wrapping_sub(old_variants.weighted(entry));
            // The digests lack the sums' lowest bit, so the plain change may be off by one.
            let explains = |weight: &u32| {
                (-1..=1).any(|error| weight.wrapping_mul(plain_change.wrapping_add_signed(error)) == weighted_change)
            };
            let variants = match weights.iter().position(explains) {
                Some(only) => ChangedVariants::Exactly(vec![candidates[only].clone()]),
                None if weighted_change == 0 => ChangedVariants::Exactly(Vec::new()),
                None if differing.len() == 1 => ChangedVariants::Exactly(candidates.clone()),
                None => ChangedVariants::Among(candidates.clone()),
            };
            changed.push((self.id_of(entry), variants));
        }
        changed
    }
}

impl VariantDigests {
    fn weighted(&self, entry: u16) -> u32 {
        self.weighted.get(usize::from(entry)).copied().unwrap_or(0)
    }

    /// The variants in which any resource of the type differs, sorted.
    fn differing_groups(&self, new: &Self) -> Vec<Variant> {
        let (old, new): (BTreeSet<_>, BTreeSet<_>) = (self.groups.iter().collect(), new.groups.iter().collect());
        let variants: BTreeSet<&Variant> = old.symmetric_difference(&new).map(|group| &*group.variant).collect();
        variants.into_iter().cloned().collect()
    }
}

/// 0 for the default variant, so that the many resources with only a default value take almost no room in the record.
fn weight(variant: &Variant) -> u32 {
    if *variant == Variant::default() { 0 } else { (variant_hash(variant) >> 32) as u32 | 1 }
}

fn variant_hash(variant: &Variant) -> u64 {
    let flag: Option<(&str, bool)> = variant.flag.as_ref().map(|flag| (flag.name.as_str(), flag.is_negated));
    let fields: (&[u8], _, u32) = (variant.config.body(), flag, variant.copy);
    xxh3_64(&postcard::to_stdvec(&fields).unwrap_or_default())
}

fn value_hash(seed: u64, body: &Body, strings: &Strings) -> u64 {
    let mut hash = seed;
    if let Body::Bag(bag) = body {
        for item in &bag.items {
            hash = mix_numbers(hash, bag.parent.bits(), item.key.bits());
        }
        hash = mix_numbers(hash, bag.parent.bits(), 0);
    }
    for value in body.values() {
        let Some(string) = value.as_string() else {
            hash = mix_numbers(hash, value.kind.bits().into(), value.data);
            continue;
        };
        hash = mix_text(hash, strings.text(string));
        for span in strings.spans(string) {
            hash = mix_numbers(mix_text(hash, &span.tag), span.first, span.last);
        }
    }
    hash
}

fn mix_text(hash: u64, text: &str) -> u64 {
    xxh3_64_with_seed(text.as_bytes(), hash)
}

fn mix_numbers(hash: u64, high: u32, low: u32) -> u64 {
    xxh3_64_with_seed(&(u64::from(high) << 32 | u64::from(low)).to_le_bytes(), hash)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binary::Value;
    use crate::binary::table::Entry;

    fn variant(qualifiers: &str) -> Variant {
        if qualifiers.is_empty() { Variant::default() } else { qualifiers.parse::<crate::Config>().unwrap().into() }
    }

    /// Of 40 strings in the default configuration, French and German, after each edit has set a text or removed it.
    fn digests(edits: &[(u16, &str, Option<&str>)]) -> Digests {
        let mut table = Table { packages: vec![Package::default()], ..Table::default() };
        let kind = table.packages[0].type_or_insert(1, "string");
        let originals = (0..40).flat_map(|entry| ["", "fr", "de"].map(|qualifiers| (entry, qualifiers, Some("old"))));
        for (entry, qualifiers, text) in originals.chain(edits.iter().copied()) {
            kind.resource_or_insert(entry).name = Some(format!("s{entry}"));
            let group = kind.group_or_insert(&variant(qualifiers));
            match text {
                Some(text) => group.put(Entry::new(entry, Body::Value(Value::string(table.strings.push(text))))),
                None => group.entries.retain(|it| it.index != entry),
            }
        }
        Digests::of(&table)
    }

    fn changed(edits: &[(u16, &str, Option<&str>)]) -> Vec<ChangedVariants> {
        digests(&[]).changed_variants(&digests(edits)).into_values().collect()
    }

    #[test]
    fn each_resource_with_one_changed_value_is_told_with_its_configuration() {
        let kinds = [("", Some("new")), ("fr", Some("new")), ("de", None), ("es", Some("added")), ("", None)];
        let edits: Vec<_> = (0..40).zip(kinds.iter().cycle()).map(|(entry, edit)| (entry, edit.0, edit.1)).collect();
        let expected: Vec<_> = edits.iter().map(|edit| ChangedVariants::Exactly(vec![variant(edit.1)])).collect();
        assert_eq!(changed(&edits), expected);
    }

    #[test]
    fn several_changed_values_are_exact_only_for_a_types_one_changed_resource() {
        let edits = [(3, "fr", Some("new")), (3, "de", Some("new")), (4, "", Some("new"))];
        assert_eq!(changed(&edits[..2]), [ChangedVariants::Exactly(vec![variant("de"), variant("fr")])]);
        let all = vec![variant(""), variant("de"), variant("fr")];
        assert_eq!(changed(&edits), [ChangedVariants::Among(all), ChangedVariants::Exactly(vec![variant("")])]);
    }
}
