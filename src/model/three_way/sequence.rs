//! Merges an array's items, and pairs the items of any two lists whose order matters.

use super::{Merger, Versions};
use crate::model::value::Value;

/// The longest list that is merged, since pairing two takes the product of their lengths.
pub(super) const MAX_ITEMS: usize = 2000;

impl Merger {
    /// The current list, with what the edit changed, removed and inserted.
    pub(super) fn sequence(&mut self, lists: &Versions<[Value]>) -> Vec<Value> {
        let Versions { base, current, wanted } = *lists;
        // Any item may have become any other, but one that stayed is a far surer sign.
        let in_wanted = align(base, wanted, Value::means, |a, b| if a.means(b) { 3 } else { 1 });
        let mut in_current = align_with_current(lists, &in_wanted);
        for at in (0..base.len()).filter(|at| in_wanted[*at].is_none()) {
            pair_removed(at, lists, &mut in_current);
            if in_current[at].is_none() && !wanted.iter().any(|it| it.means(&base[at])) {
                self.missed_items.push(base[at].clone());
            }
        }

        let mut kept: Vec<Option<Value>> = current.iter().cloned().map(Some).collect();
        // The positions in `current` of the items that are new since the base, and that the edit does not have too.
        let mut fresh: Vec<usize> = (0..current.len()).filter(|at| !in_current.contains(&Some(*at))).collect();
        // What goes before each current item, and at the end.
        let mut inserted: Vec<Vec<Value>> = vec![Vec::new(); current.len() + 1];

        for (at, item) in base.iter().enumerate() {
            if let (Some(now), None) = (in_current[at], in_wanted[at])
                && (item.means(&current[now]) || self.conflict(now.to_string()))
            {
                kept[now] = None;
            }
        }
        let mut place = 0;
        for (at, item) in wanted.iter().enumerate() {
            let in_base = in_wanted.iter().position(|paired| *paired == Some(at));
            match in_base.map(|was| (&base[was], in_current[was])) {
                Some((base, Some(now))) => {
                    let items = Versions { base, current: &current[now], wanted: item };
                    kept[now] = Some(self.choose(items, Value::means, || now.to_string()).clone());
                    place = now + 1;
                    continue;
                }
                Some((base, None)) if base.means(item) => continue,
                Some(_) | None => {}
            }
            // Both sides may have inserted it, as when the edit has been applied before.
            if let Some(twin) = fresh.iter().position(|&now| current[now].means(item)) {
                place = fresh.remove(twin) + 1;
            } else if in_base.is_none() || self.conflict(at.to_string()) {
                // An array's positions may be known to code, so what the current side inserted here stays first.
                let after_fresh = (place..).find(|now| !fresh.contains(now)).unwrap_or(place);
                inserted[after_fresh].push(item.clone());
            }
        }
        let kept = kept.into_iter().chain([None]);
        inserted.into_iter().zip(kept).flat_map(|(before, item)| before.into_iter().chain(item)).collect()
    }
}

/// For each item of the base, its position in the current list. An item that is already what the edit makes of the base's
/// is a surer partner than any other that has changed, as when the edit has been applied before. For the same reason, one
/// that the edit inserts is no rewording of any.
fn align_with_current(lists: &Versions<[Value]>, in_wanted: &[Option<usize>]) -> Vec<Option<usize>> {
    let Versions { base, current, wanted } = *lists;
    let is_same = |&was: &usize, &now: &usize| base[was].means(&current[now]);
    let inserted: Vec<usize> = (0..wanted.len()).filter(|at| !in_wanted.contains(&Some(*at))).collect();
    let is_inserted: Vec<bool> = current.iter().map(|item| inserted.iter().any(|&at| wanted[at].means(item))).collect();
    let likeness = |was: &usize, now: &usize| match in_wanted[*was] {
        _ if is_same(was, now) => 3,
        Some(edited) if wanted[edited].means(&current[*now]) => 2,
        _ if is_inserted[*now] => 0,
        _ => 1,
    };
    align(&Vec::from_iter(0..base.len()), &Vec::from_iter(0..current.len()), is_same, likeness)
}

/// For each item of `base`, its position in `other`. The pairs keep their order, and have the greatest likeness in all.
pub(super) fn align<T>(
    base: &[T],
    other: &[T],
    is_same: impl Fn(&T, &T) -> bool,
    likeness: impl Fn(&T, &T) -> u32,
) -> Vec<Option<usize>> {
    let start = base.iter().zip(other).take_while(|(a, b)| is_same(a, b)).count();
    let end = base[start..].iter().rev().zip(other[start..].iter().rev()).take_while(|(a, b)| is_same(a, b)).count();
    let (old, new) = (&base[start..base.len() - end], &other[start..other.len() - end]);

    let mut middle = vec![None; old.len()];
    // `best[i][j]` is the greatest likeness of `old[i..]` and `new[j..]`.
    let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
    for i in (0..old.len()).rev() {
        for j in (0..new.len()).rev() {
            let if_paired = best[i + 1][j + 1] + u64::from(likeness(&old[i], &new[j]));
            best[i][j] = if_paired.max(best[i + 1][j]).max(best[i][j + 1]);
        }
    }
    let (mut i, mut j) = (0, 0);
    while i < old.len() && j < new.len() {
        let likeness = u64::from(likeness(&old[i], &new[j]));
        if likeness > 0 && best[i][j] == best[i + 1][j + 1] + likeness {
            middle[i] = Some(start + j);
            (i, j) = (i + 1, j + 1);
        } else if best[i][j] == best[i + 1][j] {
            i += 1;
        } else {
            j += 1;
        }
    }
    (0..start).map(Some).chain(middle).chain((other.len() - end..other.len()).map(Some)).collect()
}

/// Finds the base's item at this position, which the edit removes, wherever the current list has it.
fn pair_removed(at: usize, lists: &Versions<[Value]>, pairs: &mut [Option<usize>]) {
    let Versions { base, current, wanted } = *lists;
    let item = &base[at];
    if pairs[at].is_some_and(|now| item.means(&current[now])) {
        return;
    }
    pairs[at] = None;
    let copies_in = |list: &[Value]| list.iter().filter(|it| item.means(it)).count();
    if copies_in(current) <= copies_in(wanted) {
        return;
    }
    let is_taken = |now: usize| pairs.iter().zip(base).any(|(paired, was)| *paired == Some(now) && was.means(item));
    if let Some(moved) = (0..current.len()).find(|&now| item.means(&current[now]) && !is_taken(now)) {
        // It may have been taken for a new version of its neighbour.
        pairs.iter_mut().filter(|paired| **paired == Some(moved)).for_each(|paired| *paired = None);
        pairs[at] = Some(moved);
    }
}
