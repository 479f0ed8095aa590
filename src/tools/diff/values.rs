//! Pairs a resource's values by configuration, and bags' items by key.

use indexmap::IndexMap;
use similar::{Algorithm, capture_diff_slices};

use super::Comparison;
use super::side::{Index, Key, Meaning, Slot, Target};
use crate::binary::table::{Bag, BagItem, Body, Variant};
use crate::error::Result;
use crate::symbols::ResourceType;

/// A resource's values for one configuration, on either side or both.
#[derive(Debug, Clone, Copy)]
pub struct Pair<'a> {
    pub old: Option<Slot<'a>>,
    pub new: Option<Slot<'a>>,
    pub is_same: bool,
}

/// An item's position in the old bag and in the new.
pub type ItemPair = [Option<usize>; 2];

impl<'a> Comparison<'a> {
    /// Every value that a resource has on either side.
    pub fn pairs(&self, key: Key<'a>) -> Result<Vec<Pair<'a>>> {
        let mut classes: IndexMap<Variant, [Vec<Slot>; 2], foldhash::fast::RandomState> = IndexMap::default();
        for (side, index) in [&self.old, &self.new].into_iter().enumerate() {
            for slot in index.resources.get(&key).into_iter().flat_map(|listed| &listed.slots) {
                classes.entry(self.without_needless_version(slot.variant)).or_default()[side].push(*slot);
            }
        }
        let pair = |old: Option<Slot<'a>>, new: Option<Slot<'a>>| {
            let is_same = old.zip(new).map_or(Ok(false), |(old, new)| self.same_body(key.resource_type, old, new))?;
            Ok::<_, crate::Error>(Pair { old, new, is_same })
        };
        let mut pairs = Vec::with_capacity(classes.len());
        for [old, new] in classes.into_values() {
            // Of values that differ only in such a version a device sees the last, and aapt2 keeps no other.
            let last = |slots: &[Slot<'a>]| slots.iter().copied().max_by_key(|it| it.variant.config.sdk_version());
            if old.len().min(new.len()) == 1 {
                let seen = pair(last(&old), last(&new))?;
                if seen.is_same || old.len() == new.len() {
                    pairs.push(seen);
                    continue;
                }
            }
            let twin = |slot: &Slot, others: &[Slot<'a>]| others.iter().copied().find(|it| it.variant == slot.variant);
            for slot in &old {
                pairs.push(pair(Some(*slot), twin(slot, &new))?);
            }
            let added = new.iter().filter(|slot| twin(slot, &old).is_none());
            pairs.extend(added.map(|slot| Pair { old: None, new: Some(*slot), is_same: false }));
        }
        Ok(pairs)
    }

    /// Without a version that the other qualifiers imply, or that every device which installs the app has.
    fn without_needless_version(&self, variant: &Variant) -> Variant {
        let version = variant.config.sdk_version();
        let is_needless = version != 0
            && (version <= self.min_sdk || version <= variant.config.implied_sdk_version())
            && variant.config == variant.config.with_sdk_version(0).with_sdk_version(version);
        let config = if is_needless { variant.config.with_sdk_version(0) } else { variant.config.clone() };
        Variant { config, ..variant.clone() }
    }

    fn same_body(&self, resource_type: ResourceType, old: Slot, new: Slot) -> Result<bool> {
        let (old, new) = (&old.entry.body, &new.entry.body);
        // An id is only a number. Compilers fill its place as they like, unless it stands for another.
        let is_alias = |body: &Body| body.values().any(|value| value.target().is_some());
        if resource_type == ResourceType::Id && !is_alias(old) && !is_alias(new) {
            return Ok(true);
        }
        if let (Some(old), Some(new)) =
            (self.old.side.file_of(resource_type, old), self.new.side.file_of(resource_type, new))
        {
            return self.same_file(old, new);
        }
        Ok(match (old, new) {
            (Body::Value(old), Body::Value(new)) => self.old.table_meaning(*old) == self.new.table_meaning(*new),
            (Body::Bag(old), Body::Bag(new)) => {
                self.same_parent(old, new) && self.changed_items(resource_type, old, new).is_empty()
            }
            _ => false,
        })
    }

    pub(super) fn same_parent(&self, old: &Bag, new: &Bag) -> bool {
        self.old.target(old.parent) == self.new.target(new.parent)
    }

    /// An array's items are told apart by their order, and those of any other bag by their keys.
    pub(super) fn changed_items(&self, resource_type: ResourceType, old: &Bag, new: &Bag) -> Vec<ItemPair> {
        let meanings = |index: &Index<'a>, bag: &Bag| -> Vec<Meaning<'a>> {
            bag.items.iter().map(|item| index.table_meaning(item.value)).collect()
        };
        let (old_values, new_values) = (meanings(&self.old, old), meanings(&self.new, new));
        let mut pairs = Vec::new();
        if resource_type == ResourceType::Array && old_values.len() != new_values.len() {
            for step in capture_diff_slices(Algorithm::Myers, &old_values, &new_values) {
                let (_, mut old, mut new) = step.as_tag_tuple();
                pairs.extend((0..old.len().max(new.len())).map(|_| [old.next(), new.next()]));
            }
        } else if resource_type == ResourceType::Array {
            pairs.extend((0..old_values.len()).map(|at| [Some(at); 2]));
        } else {
            let mut by_key: IndexMap<Target, [Vec<usize>; 2]> = IndexMap::default();
            for (side, (index, bag)) in [(&self.old, old), (&self.new, new)].into_iter().enumerate() {
                // Only aapt reads whether an attribute asks for translation, and aapt2 leaves that out.
                for (at, item) in bag.items.iter().enumerate().filter(|(_, item)| item.key != BagItem::LOCALIZATION) {
                    by_key.entry(index.target(item.key)).or_default()[side].push(at);
                }
            }
            for [old, new] in by_key.values() {
                pairs.extend((0..old.len().max(new.len())).map(|at| [old.get(at).copied(), new.get(at).copied()]));
            }
        }
        pairs.retain(|[old, new]| old.map(|at| &old_values[at]) != new.map(|at| &new_values[at]));
        pairs
    }
}

impl<'a> Index<'a> {
    fn table_meaning(&self, value: crate::binary::Value) -> Meaning<'a> {
        self.meaning(value, &self.side.table.strings)
    }
}
