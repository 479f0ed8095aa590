//! A warning is about an edit or about damage. The first release printed none for any of these APKs while they were unedited.

use std::path::Path;

use rayon::prelude::*;

use crate::support::{arscribe, corpus_and_roms, testdata};

/// What `decode` and `build` print on stderr, apart from notes.
fn warnings(apk: &Path, edit: fn(&Path)) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let tree = scratch.path().join("tree");
    let decoded = arscribe!("decode", apk, "-o", tree).ok();
    edit(&tree);
    let built = arscribe!("build", tree, "-o", scratch.path().join("out.apk")).ok();
    let lines = decoded.stderr.lines().chain(built.stderr.lines());
    lines.filter(|line| !line.starts_with("note: ")).flat_map(|line| [line, "\n"]).collect()
}

#[test]
#[ignore = "needs the corpus and the ROMs"]
fn an_untouched_round_trip_prints_no_warning() {
    let report = |(name, apk): &(String, std::path::PathBuf)| {
        let printed = warnings(apk, |_| {});
        if printed.is_empty() { printed } else { format!("== {name}\n{printed}") }
    };
    let failures: String = corpus_and_roms().par_iter().map(report).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_warning_is_noticed() {
    let remove_pins = |tree: &Path| std::fs::write(tree.join("res/values/public.xml"), "<resources />").unwrap();
    assert!(warnings(&testdata("Settings.apk"), remove_pins).contains("warning"));
}
