//! Styles, arrays and plurals with what they inherit.

use super::select::Stored;
use super::{Assets, ResolveError, Value};
use crate::binary::ResId;
use crate::binary::table::{self, Body};
use crate::config::{Behaviour, Config};

/// Far more than any real style has. It bounds the work that a hostile table can ask for.
const MAX_ANCESTORS: usize = 128;

/// A style, an array, a plural or an attribute's definition.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bag<'a> {
    /// Its own items and those that it inherits, sorted by key. Before Android 11, items that the table has out of
    /// order stay so.
    pub items: Vec<Item<'a>>,
    /// Its parent, that one's parent, and so on, as far as they could be read.
    pub ancestors: Vec<ResId>,
    /// Why the next ancestor could not be read, most often because the framework is not in the stack. The items are
    /// then incomplete, and a device with just these APKs would refuse the bag.
    pub missing_ancestor: Option<ResolveError>,
}

/// One value of a [`Bag`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Item<'a> {
    /// In a style, the attribute. In an array or a plural, a number that stands for the position or the quantity.
    pub key: ResId,
    /// With references not yet followed: see [`Assets::follow`].
    pub value: Value<'a>,
    /// The bag that sets it: this one or an ancestor.
    pub source: ResId,
    /// The configuration of that bag.
    pub config: &'a Config,
}

/// One bag as its table holds it, without what it inherits.
#[derive(Clone, Copy)]
struct StoredBag<'a> {
    id: ResId,
    stored: Stored<'a>,
    bag: &'a table::Bag,
}

impl Assets {
    /// The bag that the device picks for a resource, merged with its ancestors.
    pub fn bag(&self, id: ResId) -> Result<Bag<'_>, ResolveError> {
        let mut lineage = vec![self.stored_bag(id)?];
        let missing_ancestor = loop {
            let StoredBag { stored, bag, .. } = lineage[lineage.len() - 1];
            let parent = self.link_id(bag.parent, stored.owner).unwrap_or(bag.parent);
            if parent == ResId::NONE {
                break None;
            }
            if let Some(start) = lineage.iter().position(|ancestor| ancestor.id == parent) {
                return Err(ResolveError::Cycle(lineage[start..].iter().map(|ancestor| ancestor.id).collect()));
            }
            if lineage.len() > MAX_ANCESTORS {
                return Err(ResolveError::TooDeep(parent));
            }
            match self.stored_bag(parent) {
                Ok(found) => lineage.push(found),
                Err(error) => break Some(error),
            }
        };
        let mut items = Vec::new();
        for &StoredBag { id, stored, bag } in lineage.iter().rev() {
            items = merge(items, bag.items.iter().map(|item| self.item(item, id, stored)));
            if self.level().has(Behaviour::SortedBags) {
                items.sort_by_key(|item| item.key);
            }
        }
        Ok(Bag { items, ancestors: lineage[1..].iter().map(|ancestor| ancestor.id).collect(), missing_ancestor })
    }

    /// The parent that a bag names, whether or not that has a value.
    pub(crate) fn parent_of(&self, id: ResId) -> Option<ResId> {
        let StoredBag { stored, bag, .. } = self.stored_bag(id).ok()?;
        self.link_id(bag.parent, stored.owner).filter(|parent| *parent != ResId::NONE)
    }

    fn stored_bag(&self, id: ResId) -> Result<StoredBag<'_>, ResolveError> {
        let stored = self.select(id, &mut |_, _| {}).ok_or_else(|| self.absence(id))?;
        match &stored.entry.body {
            Body::Bag(bag) => Ok(StoredBag { id, stored, bag }),
            Body::Value(_) => Err(ResolveError::NotABag(id)),
        }
    }

    fn item<'a>(&'a self, item: &table::BagItem, source: ResId, stored: Stored<'a>) -> Item<'a> {
        // The keys of arrays, plurals and attribute definitions are not resource ids, so they are not rewritten.
        let is_special = item.key.type_id() == 0 && item.key.package() != 0;
        let key = if is_special { item.key } else { self.link_id(item.key, stored.owner).unwrap_or(item.key) };
        let value = self.value(self.link_value(item.value, stored.owner), stored.owner);
        Item { key, value, source, config: &stored.variant.config }
    }
}

/// Lays a bag's own items over those that it inherits. Like Android, this assumes that the own items are sorted by key:
/// an item that is out of order is kept beside the inherited one, and does not override it.
fn merge<'a>(inherited: Vec<Item<'a>>, own: impl Iterator<Item = Item<'a>>) -> Vec<Item<'a>> {
    let mut merged = Vec::with_capacity(inherited.len());
    let mut inherited = inherited.into_iter().peekable();
    for item in own {
        while let Some(earlier) = inherited.next_if(|earlier| earlier.key < item.key) {
            merged.push(earlier);
        }
        inherited.next_if(|overridden| overridden.key == item.key);
        merged.push(item);
    }
    merged.extend(inherited);
    merged
}
