//! Decides the wishes that several patches have for one value, each against what the earlier ones made of it.

use super::wish::{Base, Decision, Doubt, Wish};
use crate::Limits;
use crate::model::{ObjectionKind, Value};

/// `original` is the ROM's value. With `force` the wishes win each conflict, which is told all the same.
pub fn decide_in_turn(wishes: &[Wish], original: Option<&Value>, force: bool, limits: &Limits) -> Decision {
    let Turns { value, mut earlier_doubts, last_doubts } = take_turns(wishes, original, false, limits);
    let has_conflict = earlier_doubts.iter().chain(&last_doubts).any(Doubt::is_conflict);
    let mut forced = value.clone();
    if has_conflict {
        let turns = take_turns(wishes, original, true, limits);
        forced = turns.value;
        if force {
            // A mistake may show only once the wishes have won.
            let doubts = turns.earlier_doubts.into_iter().chain(turns.last_doubts);
            earlier_doubts.extend(doubts.filter(|doubt| doubt.kind == ObjectionKind::Mistake));
        }
    }
    // A conflict is of no account if a later patch decides that place anyway, as when all have been applied before.
    if wishes.last().is_some_and(|last| last.is_same(value.as_ref(), forced.as_ref(), limits)) {
        earlier_doubts.retain(|doubt| !doubt.is_conflict());
    }
    earlier_doubts.extend(last_doubts);
    Decision { value: if force { forced } else { value }, doubts: earlier_doubts }
}

struct Turns {
    value: Option<Value>,
    /// Those of all wishes but the last.
    earlier_doubts: Vec<Doubt>,
    last_doubts: Vec<Doubt>,
}

fn take_turns(wishes: &[Wish], original: Option<&Value>, force: bool, limits: &Limits) -> Turns {
    let is_made_on = |earlier: &Wish, later: &Wish| match &later.base {
        Base::Was(base) => earlier.has_base() && later.is_same(base.as_ref(), earlier.wanted.as_ref(), limits),
        _ => false,
    };
    let mut turns = Turns { value: original.cloned(), earlier_doubts: Vec::new(), last_doubts: Vec::new() };
    for series in wishes.chunk_by(is_made_on) {
        if is_applied(series, turns.value.as_ref(), limits) {
            continue;
        }
        for wish in series {
            let Decision { value, doubts } = wish.decide_after(turns.value.as_ref(), original, force, limits);
            turns.value = value;
            turns.earlier_doubts.extend(std::mem::replace(&mut turns.last_doubts, doubts));
        }
    }
    turns
}

/// Whether a value has the outcome of patches that were made on top of each other. Taken one by one, the first would
/// insert an item again that the second has reworded.
fn is_applied(series: &[Wish], value: Option<&Value>, limits: &Limits) -> bool {
    let [first, .., last] = series else { return false };
    let changes_nothing = |wish: &Wish| {
        let decision = wish.decide(value, false, limits);
        !decision.has_conflict() && wish.is_same(decision.value.as_ref(), value, limits)
    };
    changes_nothing(last) && changes_nothing(&Wish { base: first.base.clone(), ..last.clone() })
}
