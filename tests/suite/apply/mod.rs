//! `apply` and `diff --patch` on real ROMs, judged by aapt2, apksigner and Android's runtimes. `docs/testing.md` describes
//! the method, and `tests/cases/apply/` has the rules one by one.

mod bad_input;
mod carried_edits;
mod keys;
mod overlays;
mod readings;
mod versions;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::corpus::random_edits::edits::{
    Dice, Editor, KINDS, LOWER_MIN_SDK, RAISE_MIN_SDK, RENAME_PACKAGE, USE_LIBRARY,
};
use crate::support::{Ran, arscribe, files_below, is_selected, shared, testdata};
use crate::tree::Tree;

const PLATFORM: &str = "org.cyanogenmod.platform-res.apk";

/// The file names of the apps that both CM 12.1 and CM 13 have.
fn shared_apps() -> Vec<String> {
    let names = files_below(&shared("corpus/cm13")).into_iter();
    let names = names.map(|path| path.file_name().unwrap().to_str().unwrap().to_owned());
    names.filter(|name| shared("corpus/cm12.1").join(name).exists() && is_selected(name)).collect()
}

/// Copies the files of a folder, as files that can be written.
fn copy_folder(from: &Path, to: &Path) {
    for file in files_below(from) {
        write(&to.join(file.strip_prefix(from).unwrap()), fs::read(&file).unwrap());
    }
}

fn write(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// A copy of the small ROM, in a folder `rom`.
fn small_rom(scratch: &Path) -> PathBuf {
    let rom = scratch.join("rom");
    copy_folder(&testdata("roms/1.0"), &rom);
    rom
}

/// An app with seeded edits. The tree's output is what `build` made of them.
struct EditedApp {
    tree: Tree,
    /// What `diff --patch` made of them.
    patch: PathBuf,
    kinds: Vec<&'static str>,
}

impl EditedApp {
    fn new(apk: &Path, seed: &str) -> Self {
        // These make it another app, or change what each of its configurations means.
        let left_out = [LOWER_MIN_SDK, RAISE_MIN_SDK, RENAME_PACKAGE, USE_LIBRARY];
        let seed = format!("{seed}{}", std::env::var("ARSCRIBE_SEED").unwrap_or_default());
        let (tree, mut kinds) = (Tree::of(apk), Vec::new());
        for kind in KINDS.iter().filter(|kind| !left_out.contains(&kind.name)) {
            let mut editor = Editor { tree: &tree, dice: Dice::new(&format!("{seed} {}", kind.name)) };
            if editor.dice.below(2) == 0 && (kind.make)(&mut editor).is_some() {
                kinds.push(kind.name);
            }
        }
        tree.build().ok();
        let patch = tree.scratch.path().join("patch");
        let ran = arscribe!("diff", apk, tree.output, "--stat", "--patch", patch).expect_status(1);
        assert!(!ran.stderr.contains("the patch"), "{seed}: {}", ran.stderr);
        Self { tree, patch, kinds }
    }
}

/// What `apply --json` said.
struct Report {
    /// The names that are stale, in conflict or left out.
    unapplied: BTreeSet<String>,
    /// The path in the output of the last file that was written.
    written: Option<String>,
}

impl Report {
    #[track_caller]
    fn of(ran: Ran) -> Self {
        let mut report = Self { unapplied: BTreeSet::new(), written: None };
        for line in ran.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            if let Some("stale" | "conflict" | "left-out") = line["status"].as_str() {
                report.unapplied.insert(line["name"].as_str().unwrap().to_owned());
            } else if let Some(path) = line["written"].as_str() {
                report.written = Some(path.to_owned());
            }
        }
        ran.expect_status(i32::from(!report.unapplied.is_empty()));
        report
    }
}
