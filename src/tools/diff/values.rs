//! Pairs a resource's values by configuration, and bags' items by key.

use indexmap::IndexMap;

use super::comparison::Comparison;
use super::index::{Identity, Index, Key, TableValue};
use super::meaning::Meaning;
use crate::binary::table::{Bag, BagItem, Body, Variant};
use crate::error::Result;
use crate::sequence_diff;
use crate::symbols::ResourceType;

/// A resource's values for one configuration, on either side or both.
#[derive(Debug, Clone, Copy)]
pub struct Pair<'a> {
    pub old: Option<TableValue<'a>>,
    pub new: Option<TableValue<'a>>,
    pub is_same: bool,
}

/// An item's position in the old bag and in the new. `None` where a bag lacks it.
pub struct ItemPair {
    pub old_at: Option<usize>,
    pub new_at: Option<usize>,
}

impl<'a> Comparison<'a> {
    /// Every value that a resource has on either side.
    pub fn pairs(&self, key: Key<'a>) -> Result<Vec<Pair<'a>>> {
        let mut by_config: IndexMap<Variant, [Vec<TableValue>; 2], foldhash::fast::RandomState> = IndexMap::default();
        for (side, index) in [&self.old, &self.new].into_iter().enumerate() {
            for value in index.resources.get(&key).into_iter().flat_map(|listed| &listed.values) {
                by_config.entry(self.without_needless_version(value.variant)).or_default()[side].push(*value);
            }
        }
        let pair = |old: Option<TableValue<'a>>, new: Option<TableValue<'a>>| {
            let is_same = old.zip(new).map_or(Ok(false), |(old, new)| self.same_body(key.resource_type, old, new))?;
            Ok::<_, crate::Error>(Pair { old, new, is_same })
        };
        let mut pairs = Vec::with_capacity(by_config.len());
        for [old, new] in by_config.into_values() {
            // With minSdkVersion 21, every device takes the value of `values-v21` over that of `values`, and aapt2 drops
            // the latter. So if one side has a single value here, it is compared with the other's highest version.
            let highest_version =
                |values: &[TableValue<'a>]| values.iter().copied().max_by_key(|it| it.variant.config.sdk_version());
            if old.len().min(new.len()) == 1 {
                let seen = pair(highest_version(&old), highest_version(&new))?;
                if seen.is_same || old.len() == new.len() {
                    pairs.push(seen);
                    continue;
                }
            }
            let twin = |value: &TableValue, others: &[TableValue<'a>]| {
                others.iter().copied().find(|it| it.variant == value.variant)
            };
            for value in &old {
                pairs.push(pair(Some(*value), twin(value, &new))?);
            }
            let added = new.iter().filter(|value| twin(value, &old).is_none());
            pairs.extend(added.map(|value| Pair { old: None, new: Some(*value), is_same: false }));
        }
        if !self.restated.is_empty() {
            let is_restated = |value: TableValue| self.restated.contains(&(key.to_name(), value.variant.clone()));
            pairs.iter_mut().filter(|pair| pair.new.is_some_and(is_restated)).for_each(|pair| pair.is_same = false);
        }
        Ok(pairs)
    }

    /// The configuration without its `-vN`, if the other qualifiers imply that version or the app needs it anyway.
    fn without_needless_version(&self, variant: &Variant) -> Variant {
        let version = variant.config.sdk_version();
        let is_needless = version != 0
            && (version <= self.min_sdk || version <= variant.config.implied_sdk_version())
            && variant.config == variant.config.with_sdk_version(0).with_sdk_version(version);
        let config = if is_needless { variant.config.with_sdk_version(0) } else { variant.config.clone() };
        Variant { config, ..variant.clone() }
    }

    fn same_body(&self, resource_type: ResourceType, old: TableValue, new: TableValue) -> Result<bool> {
        let (old, new) = (&old.entry.body, &new.entry.body);
        // Nothing reads the value of an `id`, so compilers put in what they like. Only an alias of another id counts.
        let is_alias = |body: &Body| body.values().any(|value| value.target().is_some());
        if resource_type == ResourceType::Id && !is_alias(old) && !is_alias(new) {
            return Ok(true);
        }
        if let (Some(old), Some(new)) =
            (self.old.apk.file_of(resource_type, old), self.new.apk.file_of(resource_type, new))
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
        self.old.identity(old.parent) == self.new.identity(new.parent)
    }

    /// An array's items are told apart by their order, and those of any other bag by their keys.
    pub(super) fn changed_items(&self, resource_type: ResourceType, old: &Bag, new: &Bag) -> Vec<ItemPair> {
        let meanings = |index: &Index<'a>, bag: &Bag| -> Vec<Meaning<'a>> {
            bag.items.iter().map(|item| index.table_meaning(item.value)).collect()
        };
        let (old_values, new_values) = (meanings(&self.old, old), meanings(&self.new, new));
        let mut pairs = Vec::new();
        if resource_type == ResourceType::Array && old_values.len() != new_values.len() {
            for step in sequence_diff::steps(&old_values, &new_values) {
                let (_, mut old, mut new) = step.as_tag_tuple();
                pairs
                    .extend((0..old.len().max(new.len())).map(|_| ItemPair { old_at: old.next(), new_at: new.next() }));
            }
        } else if resource_type == ResourceType::Array {
            pairs.extend((0..old_values.len()).map(|at| ItemPair { old_at: Some(at), new_at: Some(at) }));
        } else {
            let mut by_key: IndexMap<Identity, [Vec<usize>; 2]> = IndexMap::default();
            for (side, (index, bag)) in [(&self.old, old), (&self.new, new)].into_iter().enumerate() {
                // Only aapt reads whether an attribute asks for translation, and aapt2 leaves that out.
                for (at, item) in bag.items.iter().enumerate().filter(|(_, item)| item.key != BagItem::LOCALIZATION) {
                    by_key.entry(index.identity(item.key)).or_default()[side].push(at);
                }
            }
            for [old, new] in by_key.values() {
                pairs.extend(
                    (0..old.len().max(new.len()))
                        .map(|at| ItemPair { old_at: old.get(at).copied(), new_at: new.get(at).copied() }),
                );
            }
        }
        pairs.retain(|pair| pair.old_at.map(|at| &old_values[at]) != pair.new_at.map(|at| &new_values[at]));
        pairs
    }
}
