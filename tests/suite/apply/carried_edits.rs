//! Seeded edits of an app are saved as a patch, and applied to that app and to its next version.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::readings::{Reading, Subject, assert_same, differences, name_in};
use super::{EditedApp, PLATFORM, Report, shared_apps};
use crate::support::{arscribe, assert_compared_enough, shared};

const ROUNDS: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fate {
    /// The next version now has the edited value.
    Arrived,
    /// The next version had changed the value too, and now has both changes.
    Merged,
    Reported,
}

/// The lines of one value in the four APKs.
#[derive(Debug)]
struct Versions<'a> {
    old: &'a [String],
    edited: &'a [String],
    next: &'a [String],
    patched: &'a [String],
}

impl Versions<'_> {
    /// Whether the patched value has each line as much more or less often than the next version as the edit made it. A
    /// line that both sides added or removed counts once.
    fn is_merged(&self) -> bool {
        let all = [self.old, self.edited, self.next, self.patched];
        all.into_iter().flatten().all(|line| {
            let [old, edited, next, patched] = all.map(|lines| lines.iter().filter(|it| *it == line).count());
            patched + old == next + edited || (patched == next && next == edited)
        })
    }
}

fn read(apk: &Path, rom: &Path) -> Reading {
    let framework = if apk.ends_with(PLATFORM) { None } else { Some(rom.join(PLATFORM)) };
    Subject::new(apk, framework.as_deref()).by_aapt2()
}

/// Applies a patch to an APK, and once more to the result, which must not change.
fn apply(apk: &Path, patch: &Path, output: &Path) -> Report {
    let framework = apk.with_file_name(PLATFORM);
    let report = Report::of(arscribe!("apply", apk, patch, "--json", "-o", output));
    let again = output.with_extension("again");
    Report::of(arscribe!("apply", output, patch, "--json", "--framework", framework, "-o", again));
    assert!(fs::read(output).unwrap() == fs::read(again).unwrap(), "{}: applied twice", apk.display());
    report
}

/// Returns the kinds of edit that were made, and what became of each value that they changed.
fn carry(app: &str, round: usize) -> (Vec<&'static str>, Vec<Fate>) {
    let (old_rom, next_rom, seed) = (shared("corpus/cm12.1"), shared("corpus/cm13"), format!("{app} {round}"));
    let EditedApp { tree, patch, kinds } = EditedApp::new(&old_rom.join(app), &seed);
    let (old, edited) = (read(&tree.original, &old_rom), read(&tree.output, &old_rom));
    let output = tree.scratch.path().join(app);

    let report = apply(&tree.original, &patch, &output);
    assert!(report.unapplied.is_empty(), "{seed}: {:?}", report.unapplied);
    assert_same(&read(&output, &old_rom), &edited, &format!("{seed}, against build"));

    let report = apply(&next_rom.join(app), &patch, &output);
    let (next, patched) = (read(&next_rom.join(app), &next_rom), read(&output, &next_rom));
    let edits = differences(&old, &edited);
    let others: Vec<_> = differences(&next, &patched).into_iter().filter(|key| !edits.contains(key)).collect();
    assert!(others.is_empty(), "{seed}: these changed too: {others:?}");

    let fate_of = |key: &String| {
        let [old, edited, next, patched] =
            [&old, &edited, &next, &patched].map(|it| it.get(key).map_or(&[][..], |it| it));
        let versions = Versions { old, edited, next, patched };
        if report.unapplied.contains(name_in(key)) {
            Fate::Reported
        } else if patched == edited {
            Fate::Arrived
        } else {
            assert!(next != old && versions.is_merged(), "{seed}: the edit of {key} is lost: {versions:#?}");
            Fate::Merged
        }
    };
    (kinds, edits.into_iter().map(fate_of).collect())
}

#[test]
#[ignore = "needs the corpus and aapt2"]
fn each_edit_arrives_in_the_next_version_or_is_reported() {
    let apps = shared_apps();
    let rounds: Vec<_> = apps.iter().flat_map(|app| (0..ROUNDS).map(move |round| (app, round))).collect();
    let (kinds, fates): (Vec<_>, Vec<_>) = rounds.par_iter().map(|(app, round)| carry(app, *round)).unzip();
    let (kinds, fates) = (kinds.concat(), fates.concat());
    let distinct = BTreeSet::from_iter(&kinds).len();
    let count = |fate| fates.iter().filter(|it| **it == fate).count();
    let [arrived, merged, reported] = [Fate::Arrived, Fate::Merged, Fate::Reported].map(count);
    println!("{} edits of {distinct} kinds in {} apps", kinds.len(), apps.len());
    println!("of their values {arrived} arrived, {merged} were merged and {reported} reported");
    assert_compared_enough(distinct, 20);
    assert_compared_enough(arrived, reported);
}
