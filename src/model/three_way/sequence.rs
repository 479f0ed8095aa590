//! Merges lists whose order matters: an array's items, an element's children.

use super::{Merger, Versions};

/// Pairing two lists takes the product of their lengths. Beyond this, only what they start and end with is paired.
const MAX_COMPARISONS: usize = 4_000_000;

pub(super) trait Item: Clone {
    fn is_same(&self, other: &Self) -> bool;

    /// How sure it is that `other` is this item, perhaps changed. 0 if it is not.
    fn likeness(&self, other: &Self) -> u32;

    /// Whether both have a name that only one item in a list can have, and it is the same.
    fn is_namesake(&self, other: &Self) -> bool;

    /// Whether an item that differs from this one can be known to be a version of it. An array's item is only its value.
    const IS_RECOGNISED_WHEN_CHANGED: bool;

    /// Notes that the edit removes this item, and that the current list lacks it.
    fn note_missed(&self, merger: &mut Merger);

    /// What a conflict calls the item at this position.
    fn label(&self, position: usize) -> String;

    fn merge(merger: &mut Merger, items: Versions<Self>, position: usize) -> Self;
}

impl Merger {
    /// The current list, with what the edit changed, removed and inserted.
    pub(super) fn sequence<T: Item>(&mut self, lists: &Versions<[T]>) -> Vec<T> {
        let Versions { base, current, wanted } = *lists;
        let (mut in_current, in_wanted) = (align(base, current), align(base, wanted));
        pair_moved(base, current, &mut in_current);
        for at in (0..base.len()).filter(|at| in_wanted[*at].is_none()) {
            pair_removed(at, lists, &mut in_current);
            if in_current[at].is_none() && !wanted.iter().any(|it| it.is_same(&base[at])) {
                base[at].note_missed(self);
            }
        }

        let mut kept: Vec<Option<T>> = current.iter().cloned().map(Some).collect();
        // The positions in `current` of the items that are new since the base, and that the edit does not have too.
        let mut fresh: Vec<usize> = (0..current.len()).filter(|at| !in_current.contains(&Some(*at))).collect();
        // What goes before each current item, and at the end.
        let mut inserted: Vec<Vec<T>> = vec![Vec::new(); current.len() + 1];

        for (at, item) in base.iter().enumerate() {
            if let (Some(now), None) = (in_current[at], in_wanted[at])
                && (item.is_same(&current[now]) || self.conflict(item.label(now)))
            {
                kept[now] = None;
            }
        }
        let mut place = 0;
        for (at, item) in wanted.iter().enumerate() {
            let in_base = in_wanted.iter().position(|paired| *paired == Some(at));
            match in_base.map(|was| (&base[was], in_current[was])) {
                Some((base, Some(now))) => {
                    kept[now] = Some(T::merge(self, Versions { base, current: &current[now], wanted: item }, now));
                    place = now + 1;
                    continue;
                }
                Some((base, None)) if base.is_same(item) => continue,
                Some(_) | None => {}
            }
            // Both sides may have inserted it, as when the edit has been applied before.
            let twin = fresh.iter().position(|&now| current[now].is_same(item));
            if let Some(twin) = twin.or_else(|| fresh.iter().position(|&now| current[now].is_namesake(item))) {
                let now = fresh.remove(twin);
                if !current[now].is_same(item) && self.conflict(item.label(now)) {
                    kept[now] = Some(item.clone());
                }
                place = now + 1;
            } else if in_base.is_none() || self.conflict(item.label(at)) {
                // An array's positions may be known to code, so what the current side inserted here stays first.
                let after_fresh = (place..).find(|now| !fresh.contains(now)).unwrap_or(place);
                inserted[after_fresh].push(item.clone());
            }
        }
        let kept = kept.into_iter().chain([None]);
        inserted.into_iter().zip(kept).flat_map(|(before, item)| before.into_iter().chain(item)).collect()
    }
}

/// For each item of `base`, its position in `other`. The pairs keep their order, and have the greatest likeness in all.
fn align<T: Item>(base: &[T], other: &[T]) -> Vec<Option<usize>> {
    let start = base.iter().zip(other).take_while(|(a, b)| a.is_same(b)).count();
    let end = base[start..].iter().rev().zip(other[start..].iter().rev()).take_while(|(a, b)| a.is_same(b)).count();
    let (old, new) = (&base[start..base.len() - end], &other[start..other.len() - end]);

    let mut middle = vec![None; old.len()];
    if old.len().saturating_mul(new.len()) <= MAX_COMPARISONS {
        // `best[i][j]` is the greatest likeness of `old[i..]` and `new[j..]`.
        let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
        for i in (0..old.len()).rev() {
            for j in (0..new.len()).rev() {
                let if_paired = best[i + 1][j + 1] + u64::from(old[i].likeness(&new[j]));
                best[i][j] = if_paired.max(best[i + 1][j]).max(best[i][j + 1]);
            }
        }
        let (mut i, mut j) = (0, 0);
        while i < old.len() && j < new.len() {
            let likeness = u64::from(old[i].likeness(&new[j]));
            if likeness > 0 && best[i][j] == best[i + 1][j + 1] + likeness {
                middle[i] = Some(start + j);
                (i, j) = (i + 1, j + 1);
            } else if best[i][j] == best[i + 1][j] {
                i += 1;
            } else {
                j += 1;
            }
        }
    }
    (0..start).map(Some).chain(middle).chain((other.len() - end..other.len()).map(Some)).collect()
}

/// Pairs the named items that `other` has in another order.
fn pair_moved<T: Item>(base: &[T], other: &[T], pairs: &mut [Option<usize>]) {
    for (at, item) in base.iter().enumerate() {
        if pairs[at].is_none() {
            pairs[at] = (0..other.len()).find(|&now| item.is_namesake(&other[now]) && !pairs.contains(&Some(now)));
        }
    }
}

/// Finds the base's item at this position, which the edit removes, wherever the current list has it.
fn pair_removed<T: Item>(at: usize, lists: &Versions<[T]>, pairs: &mut [Option<usize>]) {
    let Versions { base, current, wanted } = *lists;
    let item = &base[at];
    if pairs[at].is_some_and(|now| item.is_same(&current[now]) || item.is_namesake(&current[now])) {
        return;
    }
    if !T::IS_RECOGNISED_WHEN_CHANGED {
        pairs[at] = None;
    }
    let copies_in = |list: &[T]| list.iter().filter(|it| item.is_same(it)).count();
    if copies_in(current) <= copies_in(wanted) {
        return;
    }
    let is_taken = |now: usize| pairs.iter().zip(base).any(|(paired, was)| *paired == Some(now) && was.is_same(item));
    if let Some(moved) = (0..current.len()).find(|&now| item.is_same(&current[now]) && !is_taken(now)) {
        // It may have been taken for a new version of its neighbour.
        pairs.iter_mut().filter(|paired| **paired == Some(moved)).for_each(|paired| *paired = None);
        pairs[at] = Some(moved);
    }
}
