//! Seeded edits of every kind. What `build` makes of an edited tree must be what aapt2 makes of it, to `aapt2 dump` and to
//! the runtimes of Android 10 and 13. `docs/testing.md` describes the method.

mod chunks;
mod dumped;
pub mod edits;
mod facts;
mod known_values;
mod markup;
mod reference;
mod round;
mod runtimes;
mod tests;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use self::edits::{Dice, Editor, KINDS, LOWER_MIN_SDK, RAISE_MIN_SDK, RARE, RENAME_PACKAGE, USE_LIBRARY};
use self::round::{LIBRARY, Round};
use crate::support::{ONLY, assert_compared_enough, corpus_and_roms, shared};
use crate::tree::entries;

/// The time goes with the size of the table and the number of files, so larger APKs are left to [`known_values`].
const LARGEST_TABLE: usize = 128 << 10;
const MOST_FILES: usize = 130;
/// A table below this size has a value or two. Of such APKs one in four is taken, by a hash of its name.
const TINY_TABLE: usize = 1 << 10;
/// How often a whole run must make each kind of edit.
const LEAST_OF_EACH_KIND: usize = 5;
/// Set this variable to any text for other edits than the usual ones.
const SEED: &str = "ARSCRIBE_SEED";

fn is_chosen(name: &str, apk: &Path) -> bool {
    let entries = entries(apk);
    let table = entries.get("resources.arsc").map_or(0, |table| table.content.len());
    let is_special = name.starts_with("corpus/made/") || name.contains("-tests/");
    table <= LARGEST_TABLE
        && entries.len() <= MOST_FILES
        && (table >= TINY_TABLE || is_special || Dice::new(name).below(4) == 0)
}

enum Outcome {
    /// aapt2 can't compile the unedited tree, for this reason.
    NotJudged(String),
    Failed(String),
    Agreed {
        kinds: Vec<&'static str>,
        counts: [usize; 3],
    },
}

/// Tries each kind of edit with a chance of one in two. Returns the kinds that it made, and what each changed.
fn edit(round: &mut Round, seed: &str) -> Vec<(&'static str, String)> {
    let mut made = Vec::new();
    for kind in &KINDS {
        let mut editor = Editor { tree: &round.tree, dice: Dice::new(&format!("{seed} {}", kind.name)) };
        let is_tried = match kind.name {
            // Few tables have a new encoding or a library chunk, and these edits matter most to those.
            LOWER_MIN_SDK if round.needs.sdk > 0 => true,
            RENAME_PACKAGE if round.needs.has_libraries => true,
            // aapt2 would number the libraries afresh.
            USE_LIBRARY if round.needs.has_libraries => false,
            RAISE_MIN_SDK if made.iter().any(|(name, _)| *name == LOWER_MIN_SDK) => false,
            name => RARE.contains(&name) || editor.dice.below(2) == 0,
        };
        if is_tried && let Some(subject) = (kind.make)(&mut editor) {
            if kind.name == USE_LIBRARY {
                round.libraries.push(shared(LIBRARY));
            }
            made.push((kind.name, subject));
        }
    }
    made
}

fn judge(name: &str, apk: &Path) -> Outcome {
    let mut round = match Round::start(apk) {
        Ok(round) => round,
        Err(reason) => return Outcome::NotJudged(reason),
    };
    let mut made = edit(&mut round, &format!("{name}{}", std::env::var(SEED).unwrap_or_default()));
    let faults = match round.build().and_then(|()| round.compare()) {
        Ok(comparison) if comparison.differences.is_empty() => {
            made.retain(|(_, subject)| round.has_changed(&comparison, subject));
            return Outcome::Agreed { kinds: made.iter().map(|(kind, _)| *kind).collect(), counts: comparison.counts };
        }
        Ok(comparison) => comparison.differences.join("\n"),
        Err(refusal) => refusal,
    };
    let edits: String = made.iter().map(|(kind, subject)| format!("{kind}: {subject}\n")).collect();
    let kept = round.tree.scratch.keep();
    fs::write(kept.join("edits.txt"), edits).unwrap();
    fs::write(kept.join("faults.txt"), &faults).unwrap();
    let start: Vec<&str> = faults.lines().take(12).collect();
    Outcome::Failed(format!("== {name}, kept in {}\n{}\n", kept.display(), start.join("\n")))
}

#[test]
#[ignore = "needs the corpus, the ROMs, aapt2 and both oracles"]
fn every_kind_of_edit_builds_to_what_aapt2_builds() {
    let chosen = corpus_and_roms().into_par_iter().with_max_len(1).filter(|(name, apk)| is_chosen(name, apk));
    let outcomes: Vec<_> = chosen.map(|(name, apk)| (judge(&name, &apk), name)).collect();

    let mut times_made: BTreeMap<&str, usize> = KINDS.iter().map(|kind| (kind.name, 0)).collect();
    let (mut agreed, mut facts, mut failures) = (0, [0; 3], String::new());
    for (outcome, name) in &outcomes {
        match outcome {
            Outcome::NotJudged(reason) => {
                let error = reason.lines().find(|line| line.contains("error")).unwrap_or(reason);
                println!("not judged: {name}: {error}");
            }
            Outcome::Failed(report) => failures += report,
            Outcome::Agreed { kinds, counts } => {
                agreed += 1;
                kinds.iter().for_each(|kind| *times_made.get_mut(kind).unwrap() += 1);
                facts.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            }
        }
    }
    println!("{agreed} of {} APKs agree, in {facts:?} facts, after {times_made:#?}", outcomes.len());
    assert!(failures.is_empty(), "{failures}");

    assert_compared_enough(agreed, outcomes.len() * 2 / 3);
    facts.iter().for_each(|count| assert_compared_enough(*count, 10_000));
    if std::env::var_os(ONLY).is_none() {
        times_made.retain(|_, times| *times < LEAST_OF_EACH_KIND);
        assert!(times_made.is_empty(), "made too seldom: {times_made:?}");
    }
}
