//! Compares two tables or compiled XML files part by part, and leaves out what only follows from another difference.

use similar::DiffTag;
use xxhash_rust::xxh3::xxh3_64;

use super::{ByteDifference, RUN_LENGTH};
use crate::binary::locate::{FieldKind, Part, locate};
use crate::sequence_diff;

/// If files of one length differ in no more bytes than this, nothing has moved. Those bytes are then named directly,
/// which also serves when they are a size or an offset that was damaged.
const FEW_BYTES: usize = 8;

/// From 1 to `most` differences between files that are not identical.
pub fn explain(a: &[u8], b: &[u8], most: usize) -> Vec<ByteDifference> {
    let differing = || a.iter().zip(b).enumerate().filter(|(_, (a, b))| a != b).map(|(offset, _)| offset);
    let mut comparison = Comparison { found: Vec::new(), most };
    if a.len() == b.len() && differing().nth(FEW_BYTES).is_none() {
        comparison.found.extend(differing().filter_map(|offset| in_place(a, b, offset)));
        comparison.found.dedup_by(|next, last| (&next.chunk, &next.field) == (&last.chunk, &last.field));
    } else {
        comparison.compare(&Part::file(a), &Part::file(b), "");
    }
    if comparison.found.is_empty() {
        comparison.found.extend(in_place(a, b, common_length(a, b)));
    }
    comparison.found.truncate(most);
    comparison.found
}

/// The field at an offset, against whatever the other file has there.
fn in_place(a: &[u8], b: &[u8], offset: usize) -> Option<ByteDifference> {
    let place = locate(a, offset).or_else(|| locate(b, offset))?;
    let range = &place.field.range;
    let [a, b] = [a, b].map(|file| file.get(range.start..range.end.min(file.len())).unwrap_or_default());
    Some(in_field(&place.path, &place.field, a, b))
}

/// A short field is shown whole, and a long one from where the sides part.
fn in_field(path: &str, field: &Part, a: &[u8], b: &[u8]) -> ByteDifference {
    let skipped = if a.len().max(b.len()) > RUN_LENGTH { common_length(a, b) } else { 0 };
    ByteDifference::new(path, &field.name, (field.range.start + skipped) as u64, [a.get(skipped..), b.get(skipped..)])
}

fn common_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

struct Comparison {
    found: Vec<ByteDifference>,
    most: usize,
}

impl Comparison {
    fn compare(&mut self, a: &Part, b: &Part, path: &str) {
        let (ours, theirs, found_before) = (a.children(), b.children(), self.found.len());
        let mut bookkeeping = None;
        for pair in pair_up(&ours, &theirs) {
            if self.found.len() >= self.most {
                break;
            }
            let Some(part) = pair.iter().flatten().next() else { continue };
            let difference = match pair {
                [Some(a), Some(b)] if a.bytes() == b.bytes() || is_renumbered(a, b) => continue,
                [Some(a), Some(b)] if a.field_kind().is_none() => {
                    self.compare(a, b, &a.path_below(path));
                    continue;
                }
                [Some(a), Some(b)] => in_field(path, a, a.bytes(), b.bytes()),
                sides => {
                    let (offset, runs) = (part.range.start as u64, sides.map(|side| side.map(Part::bytes)));
                    match part.field_kind() {
                        Some(_) => ByteDifference::new(path, &part.name, offset, runs),
                        None => ByteDifference::new(&part.path_below(path), "", offset, runs),
                    }
                }
            };
            if part.field_kind() == Some(FieldKind::Bookkeeping) {
                bookkeeping.get_or_insert(difference);
            } else {
                self.found.push(difference);
            }
        }
        // A size or an offset changes along with what it measures, so it is reported only if nothing else differs.
        if self.found.len() == found_before {
            self.found.extend(bookkeeping);
        }
    }
}

/// Whether two indices differ only because their pools do, which is reported there.
fn is_renumbered(a: &Part, b: &Part) -> bool {
    let Some(((our_pool, ours), (their_pool, theirs))) = a.indexed().zip(b.indexed()) else { return false };
    ours == theirs && (our_pool.len() != their_pool.len() || our_pool != their_pool)
}

fn pair_up<'p, 'a>(ours: &'p [Part<'a>], theirs: &'p [Part<'a>]) -> Vec<[Option<&'p Part<'a>>; 2]> {
    let identities = |parts: &[Part]| parts.iter().map(|part| xxh3_64(&part.identity())).collect::<Vec<_>>();
    let mut pairs = Vec::new();
    for operation in sequence_diff::steps(&identities(ours), &identities(theirs)) {
        let (tag, our_range, their_range) = operation.as_tag_tuple();
        let (ours, theirs) = (&ours[our_range], &theirs[their_range]);
        for index in 0..ours.len().max(theirs.len()) {
            match [ours.get(index), theirs.get(index)] {
                [Some(a), Some(b)] if tag != DiffTag::Equal && !a.may_have_become(b) => {
                    pairs.extend([[Some(a), None], [None, Some(b)]]);
                }
                pair => pairs.push(pair),
            }
        }
    }
    pairs
}
