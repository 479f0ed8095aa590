//! The order of a pool's strings, recorded without their text.
//!
//! Unless the order is one that can be predicted, the record names for each index the first [`Site`] that used it:
//! "index 7 is the string of entry 3 in type chunk 12". An edited string therefore takes the index of the one that it
//! replaces, and no other string moves.

use std::hash::BuildHasher;

use foldhash::{HashMap, HashMapExt};

use super::Item;
use crate::binary::{ResId, Span};

/// A place that uses a string. It stays the same when other places are edited.
///
/// | in | `outer` | `inner` | `item` | `part` |
/// |---|---|---|---|---|
/// | a table's values | type chunk | entry | bag item | 0 for the text, N for the tag of span N |
/// | a package's names | type id | entry | 0 | 0 |
/// | compiled XML | node | declarations, the node, or attributes | which of those | name, namespace, value… |
///
/// Trees hold these numbers, so they must keep their meaning.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub outer: u32,
    pub inner: u32,
    pub item: u32,
    pub part: u32,
}

impl Site {
    /// A number that orders as the site does, and is quicker to compare.
    pub(super) fn rank(self) -> u128 {
        [self.outer, self.inner, self.item, self.part].into_iter().fold(0, |rank, part| rank << 32 | u128::from(part))
    }
}

/// The pool index that a file has at one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct UsedIndex {
    pub site: Site,
    pub index: u32,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum PoolOrder {
    /// Each string once, where it is first used.
    #[default]
    FirstUse,
    /// Each string once, by attribute id and then by text, as aapt2 writes XML.
    Sorted,
    Listed(Listing),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Listing {
    /// One for each index of the pool.
    pub strings: Vec<ListedString>,
    /// How many strings, from the first, have a span list or a place in the resource map, even an empty one.
    pub leading: u32,
    /// A site that `strings` doesn't name gets the first index that has its text. These are the exceptions.
    pub repeats: Vec<UsedIndex>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum ListedString {
    /// Whatever string this site has when the pool is written.
    Used(Site),
    Unused(Box<UnusedString>),
}

/// A string of the pool that is no site's own. Usually nothing refers to it.
#[derive(Debug, Clone, PartialEq)]
pub struct UnusedString {
    pub text: UnusedText,
    pub spans: Vec<Span>,
    pub attribute: ResId,
}

#[derive(Debug, Clone, PartialEq)]
pub enum UnusedText {
    Own(String),
    /// The text of the used string at this index, which the record must not hold.
    SameAs(u32),
    /// The text at this site: the string has an attribute's id, but only a value refers to it.
    UsedAt(Site),
}

/// Whether a string must be among a pool's first: span lists and the resource map both go by index, from 0.
pub(super) fn is_leading(item: &Item) -> bool {
    !item.spans.is_empty() || item.attribute != ResId::NONE
}

/// The order of [`PoolOrder::Sorted`].
pub(super) fn sort_key<'a>(item: &Item<'a>) -> impl Ord + use<'a> {
    (!is_leading(item), item.attribute, item.text, item.spans)
}

/// For each of `count` indices, the first that has the same item.
pub(super) fn first_indices<'a>(count: usize, item_at: impl Fn(usize) -> Option<Item<'a>>) -> Vec<u32> {
    /// A hash table of more items would not stay within the processor's cache, where sorting their hashes does.
    const MOST_HASHED: usize = 8192;
    if count > MOST_HASHED {
        return first_indices_by_sorting(count, item_at);
    }
    let mut seen = HashMap::with_capacity(count);
    let first_of = |index: u32| item_at(index as usize).map_or(index, |item| *seen.entry(item).or_insert(index));
    (0..count as u32).map(first_of).collect()
}

fn first_indices_by_sorting<'a>(count: usize, item_at: impl Fn(usize) -> Option<Item<'a>>) -> Vec<u32> {
    let hasher = foldhash::fast::RandomState::default();
    // Half a hash and then an index, as one number, which sorts fastest.
    let key_of = |index: usize| Some(hasher.hash_one(item_at(index)?) << 32 | index as u64);
    let index_in = |key: &u64| *key as u32 as usize;
    let mut keys = Vec::with_capacity(count);
    keys.extend((0..count).filter_map(key_of));
    keys.sort_unstable();
    let mut firsts: Vec<u32> = (0..count as u32).collect();
    for run in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
        for index in run[1..].iter().map(index_in) {
            let first = run.iter().map(index_in).find(|&other| item_at(other) == item_at(index));
            firsts[index] = first.unwrap_or(index) as u32;
        }
    }
    firsts
}

impl PoolOrder {
    /// The order of `items`, given every use of them, sorted by site. `borrowers` are the uses of an attribute's name
    /// as something else: in aapt's XML, the value `"text"` may have the index of the name `android:text`.
    pub fn record(items: &[Item], leading: u32, uses: &[UsedIndex], borrowers: &[UsedIndex]) -> Self {
        let firsts = first_indices(items.len(), |index| Some(items[index]));
        let are_distinct = (0..).zip(&firsts).all(|(index, first)| index == *first);
        let mut first_users = vec![None; items.len()];
        let mut repeats = borrowers.to_vec();
        let mut in_use_order = true;
        let mut used_count = 0;
        for &UsedIndex { site, index } in uses {
            if first_users[index as usize].is_none() {
                first_users[index as usize] = Some(site);
                in_use_order &= index == used_count;
                used_count += 1;
            } else if firsts[index as usize] != index {
                repeats.push(UsedIndex { site, index });
            }
        }
        let leads_as_predicted = (0..).zip(items).all(|(index, item)| is_leading(item) == (index < leading));
        if used_count as usize == items.len() && are_distinct && leads_as_predicted && repeats.is_empty() {
            if items.is_sorted_by_key(sort_key) {
                return Self::Sorted;
            } else if in_use_order {
                return Self::FirstUse;
            }
        }
        Self::Listed(Listing { strings: list_strings(items, &first_users, borrowers), leading, repeats })
    }
}

fn list_strings(items: &[Item], first_users: &[Option<Site>], borrowers: &[UsedIndex]) -> Vec<ListedString> {
    // Looked up only for unused strings, of which most pools have none.
    let mut used_texts = HashMap::new();
    if first_users.contains(&None) {
        let used = (0..).zip(items).zip(first_users).filter(|(_, user)| user.is_some());
        used_texts.extend(used.map(|((index, item), _)| (item.text, index)));
    }
    let borrowed: HashMap<u32, Site> = borrowers.iter().rev().map(|used| (used.index, used.site)).collect();
    let mut listed = Vec::with_capacity(items.len());
    for ((index, item), first_user) in (0..).zip(items).zip(first_users) {
        if let Some(site) = first_user {
            listed.push(ListedString::Used(*site));
            continue;
        }
        let text = match (used_texts.get(item.text), borrowed.get(&index)) {
            (Some(&used), _) => UnusedText::SameAs(used),
            (None, Some(&site)) => UnusedText::UsedAt(site),
            (None, None) => UnusedText::Own(item.text.to_owned()),
        };
        let unused = UnusedString { text, spans: item.spans.to_vec(), attribute: item.attribute };
        listed.push(ListedString::Unused(Box::new(unused)));
    }
    listed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashing_and_sorting_find_the_same_firsts() {
        let texts = [Some("a"), None, Some("b"), Some("a"), None, Some("b"), Some("a")];
        let item_at = |index: usize| texts[index].map(Item::plain);
        assert_eq!(first_indices(texts.len(), item_at), [0, 1, 2, 0, 4, 2, 0]);
        assert_eq!(first_indices_by_sorting(texts.len(), item_at), [0, 1, 2, 0, 4, 2, 0]);
    }
}
