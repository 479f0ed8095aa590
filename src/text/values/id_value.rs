//! The value of an `id` resource, which is only a filler. aapt2 gives every id `false`. aapt gives `""` to those that a
//! values file declares, and up to Android 2.3 an empty bag to those that name an enum's value. A file's root says once
//! which its ids have.

use std::cmp::Reverse;
use std::fmt;

use indexmap::IndexMap;

use crate::Diagnostic;
use crate::binary::table::{Bag, Body, Entry};
use crate::binary::{Strings, ValueType};
use crate::text::literal::Exact;

/// The annotation on the root.
pub const ID_VALUE: &str = "id-value";

/// The annotation on the root that lists the ids with another filler.
pub const OTHER_IDS: &str = "other-ids";

const EMPTY_BAG: &str = "bag";
/// Fewer ids than this are not worth a file of their own.
const MIN_IDS_IN_FILE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Filler {
    Value(Exact),
    EmptyBag,
}

impl Filler {
    /// What an id has if nothing says otherwise.
    pub const FALSE: Self = Self::Value(Exact { kind: ValueType::BOOLEAN, data: Some(0) });

    /// `None` for what is more than a filler: a reference, a string that is not empty, or a bag with items.
    pub fn of(body: &Body, strings: &Strings) -> Option<Self> {
        let value = match body {
            Body::Bag(bag) => return (**bag == Bag::default()).then_some(Self::EmptyBag),
            Body::Value(value) => value,
        };
        match value.as_string() {
            Some(id) if strings.text(id).is_empty() && strings.spans(id).is_empty() => Some(Self::Value(Exact::STRING)),
            Some(_) => None,
            None if value.target().is_some() => None,
            None => Some(Self::Value(Exact { kind: value.kind, data: Some(value.data) })),
        }
    }

    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        if text == EMPTY_BAG { Ok(Self::EmptyBag) } else { Exact::parse(text).map(Self::Value) }
    }

    /// The filler that more than half of these ids have, or else [`Filler::FALSE`].
    pub fn usual<'a>(ids: impl Iterator<Item = &'a Entry>, strings: &Strings) -> Self {
        let counts = count(ids, strings);
        let total: usize = counts.values().sum();
        counts.into_iter().find(|(_, count)| 2 * count > total).map_or(Self::FALSE, |(filler, _)| filler)
    }
}

impl fmt::Display for Filler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(exact) => exact.fmt(f),
            Self::EmptyBag => f.write_str(EMPTY_BAG),
        }
    }
}

fn count<'a>(ids: impl Iterator<Item = &'a Entry>, strings: &Strings) -> IndexMap<Filler, usize> {
    let mut counts = IndexMap::new();
    for filler in ids.filter_map(|entry| Filler::of(&entry.body, strings)) {
        *counts.entry(filler).or_default() += 1;
    }
    counts
}

/// Takes out the ids of each filler but the most common, where they are enough to be worth a file of their own.
pub fn take_unusual_ids<'a>(ids: &mut Vec<&'a Entry>, strings: &Strings) -> Vec<Vec<&'a Entry>> {
    let mut counts = Vec::from_iter(count(ids.iter().copied(), strings));
    counts.sort_by_key(|&(filler, count)| (Reverse(count), filler != Filler::FALSE));
    // Compilers know three fillers. A table with more must not get a file for each.
    let unusual = counts.into_iter().skip(1).take(2).filter(|(_, count)| *count >= MIN_IDS_IN_FILE);
    unusual
        .map(|(filler, _)| ids.extract_if(.., |entry| Filler::of(&entry.body, strings) == Some(filler)).collect())
        .collect()
}
