//! `decode --style apktool` over the corpus: how near its text is to Apktool's, and that it loses nothing.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::corpus::{APPS, App};
use crate::corpus::assert_reads_the_same_without_any_record;
use crate::support::{ONLY, assert_compared_enough, corpus, files_below, is_selected};
use crate::tree::Tree;

/// A changed line, with the three lines of context that a patch has on each side.
const HUNK: usize = 7;

/// The kinds of file for which `docs/apktool-style.md` gives a lower share than 95%.
const LOWER_SHARES: [(&str, f64); 1] = [("apktool.yml", 85.0)];

/// The files that arscribe does not write, since each package of a table has a folder of its own.
const NOT_WRITTEN: [&str; 2] = ["values/public-final.xml", "values/public-staging.xml"];

#[derive(Default)]
struct Hunks {
    all: usize,
    /// Those that are in our file too.
    found: usize,
}

/// `None` for a file whose text neither tool makes.
fn kind_of(path: &str) -> Option<String> {
    let (folder, file) = match path.split('/').collect::<Vec<_>>()[..] {
        ["AndroidManifest.xml" | "apktool.yml"] => return Some(path.to_owned()),
        ["res", folder, file] if file.ends_with(".xml") => (folder, file),
        _ => return None,
    };
    match folder.split('-').next()? {
        "raw" => None,
        "values" => Some(format!("values/{file}")),
        kind @ ("layout" | "drawable") => Some(kind.to_owned()),
        _ => Some("other XML".to_owned()),
    }
}

/// Every run of seven lines is a hunk, and so is a shorter file.
fn count_hunks(theirs: &[u8], ours: &[u8]) -> Hunks {
    let [theirs, ours] = [theirs, ours].map(|text| text.split_inclusive(|byte| *byte == b'\n').collect::<Vec<_>>());
    let size = theirs.len().clamp(1, HUNK);
    let ours: HashSet<_> = ours.windows(size).collect();
    Hunks { all: theirs.windows(size).count(), found: theirs.windows(size).filter(|it| ours.contains(it)).count() }
}

fn compare_trees(theirs: &Path, ours: &Path) -> Vec<(String, Hunks)> {
    let compare = |file: PathBuf| {
        let path = file.strip_prefix(theirs).unwrap().to_str().unwrap().replace('\\', "/");
        let kind = kind_of(&path)?;
        Some((kind, count_hunks(&fs::read(file).unwrap(), &fs::read(ours.join(path)).unwrap_or_default())))
    };
    files_below(theirs).into_iter().filter_map(compare).collect()
}

#[test]
fn a_hunk_is_found_only_whole() {
    let counts = |theirs: &str, ours: &str| {
        let Hunks { all, found } = count_hunks(theirs.as_bytes(), ours.as_bytes());
        (found, all)
    };
    assert_eq!(counts("1\n2\n3\n4\n5\n6\n7\n8\n9\n", "0\n1\nx\n3\n4\n5\n6\n7\n8\n9\n"), (1, 3));
    assert_eq!(counts("1\n2\n", "1\n2\n"), (1, 1));
    assert_eq!(counts("1\n2\n", "1\n2"), (0, 1));
    assert_eq!(counts("1\n2\n", ""), (0, 1));
}

#[test]
#[ignore = "needs the corpus, Java and Apktool 3"]
fn apktools_hunks_are_in_our_trees() {
    // Apktool writes `apktool.yml` last, so a tree without it is one that it gave up on.
    let is_decoded = |app: &&App| is_selected(&app.name) && app.cache.join("tree/apktool.yml").exists();
    let apps: Vec<&App> = APPS.iter().filter(is_decoded).collect();
    assert_compared_enough(apps.len(), 183);
    let compare = |app: &&App| {
        let ours = Tree::with(&app.apk, &["--style", "apktool", "-p", app.frameworks().to_str().unwrap()]);
        ours.assert_builds_the_original();
        compare_trees(&app.cache.join("tree"), &ours.root)
    };
    let mut kinds: BTreeMap<String, Hunks> = BTreeMap::new();
    for (kind, Hunks { all, found }) in apps.par_iter().flat_map(compare).collect::<Vec<_>>() {
        let sum = kinds.entry(kind).or_default();
        (sum.all, sum.found) = (sum.all + all, sum.found + found);
    }
    assert_compared_enough(kinds.values().map(|hunks| hunks.all).sum(), 500_000);

    let mut too_low = Vec::new();
    for (kind, Hunks { all, found }) in &kinds {
        let share = 100.0 * *found as f64 / *all as f64;
        println!("{kind}: {found} of {all}, {share:.2}%");
        if NOT_WRITTEN.contains(&kind.as_str()) {
            continue;
        }
        if share < LOWER_SHARES.iter().find(|(lower, _)| lower == kind).map_or(95.0, |(_, least)| *least) {
            too_low.push(kind);
        }
    }
    // The bounds are for the whole corpus, and single APKs are below them.
    assert!(too_low.is_empty() || std::env::var_os(ONLY).is_some(), "{too_low:?}");
}

#[test]
#[ignore = "needs the corpus, aapt2 and the oracle"]
fn every_apk_comes_back_with_its_record_and_reads_the_same_without() {
    let check = |apk: &PathBuf| {
        let tree = Tree::with(apk, &["--style", "apktool"]);
        tree.assert_builds_the_original();
        assert_reads_the_same_without_any_record(&tree)
    };
    assert_compared_enough(corpus().par_iter().map(check).sum(), 500_000);
}
