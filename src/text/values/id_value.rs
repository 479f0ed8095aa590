//! The value of an `id` resource, which is only a filler. aapt2 gives every id `false`, and aapt gives `""` to those that
//! a values file declares. A file's root says once which its ids have.

use foldhash::HashMap;

use crate::binary::table::{Body, Entry};
use crate::binary::{Strings, Value, ValueType};
use crate::text::literal::Exact;

/// The annotation on the root.
pub const ID_VALUE: &str = "id-value";

/// What an id has if nothing says otherwise.
pub const FALSE: Exact = Exact { kind: ValueType::BOOLEAN, data: Some(0) };

/// `None` for a value that is more than a filler: a reference, or a string that is not empty.
pub fn filler(value: Value, strings: &Strings) -> Option<Exact> {
    match value.as_string() {
        Some(id) if strings.text(id).is_empty() && strings.spans(id).is_empty() => Some(Exact::STRING),
        Some(_) => None,
        None if value.target().is_some() => None,
        None => Some(Exact { kind: value.kind, data: Some(value.data) }),
    }
}

fn filler_of(entry: &Entry, strings: &Strings) -> Option<Exact> {
    match entry.body {
        Body::Value(value) => filler(value, strings),
        Body::Bag(_) => None,
    }
}

/// The filler that more than half of these ids have, or else [`FALSE`].
pub fn usual_filler<'a>(ids: impl Iterator<Item = &'a Entry>, strings: &Strings) -> Exact {
    let mut counts: HashMap<Exact, usize> = HashMap::default();
    for filler in ids.filter_map(|entry| filler_of(entry, strings)) {
        *counts.entry(filler).or_default() += 1;
    }
    let total: usize = counts.values().sum();
    counts.into_iter().find(|(_, count)| 2 * count > total).map_or(FALSE, |(filler, _)| filler)
}

/// Takes out the ids whose filler is not the usual one, if they are enough to be worth a file of their own.
pub fn take_unusual_ids<'a>(ids: &mut Vec<&'a Entry>, strings: &Strings) -> Vec<&'a Entry> {
    const MIN_COUNT: usize = 4;
    let usual = usual_filler(ids.iter().copied(), strings);
    let is_unusual = |entry: &Entry| filler_of(entry, strings).is_some_and(|filler| filler != usual);
    if ids.iter().filter(|entry| is_unusual(entry)).count() < MIN_COUNT {
        return Vec::new();
    }
    ids.extract_if(.., |entry| is_unusual(entry)).collect()
}
