//! The commands that take a whole ROM.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::measure::{self, Cost, measure};
use crate::{ARSCRIBE, peer, shared};

const LOCALE: &str = "b+ast+ES";
const FRAMEWORK: &str = "system/framework/framework-res.apk";

pub fn rom(scratch: &Path) {
    let (rom, patch, out) = (shared("roms/cm7.2"), scratch.join("patch"), scratch.join("out"));
    write_translation(&rom, &patch);
    let apply = measure(&[&*ARSCRIBE, &"apply", &rom, &patch, &"-o", &out], &[&out]);
    let Loop { cost, rebuilt } = apktool_loop(&rom, &patch, scratch);
    println!(
        "Adding a language: {apply}, {} MiB. Apktool takes {cost} for the {rebuilt} APKs that it rebuilds: {:.0}× as long.\n",
        apply.mebibytes(),
        cost.seconds / apply.seconds
    );

    let (changed, changed_app) = (scratch.join("changed"), "system/app/Settings.apk");
    copy(&rom, &changed);
    fs::remove_file(changed.join(changed_app)).unwrap();
    fs::copy(out.join(changed_app), changed.join(changed_app)).unwrap();
    // Ten times the apps around one framework. A patch for a package is for each copy of it.
    let (large, large_changed) = (scratch.join("large"), scratch.join("large-changed"));
    for (source, target) in [(&rom, &large), (&changed, &large_changed)] {
        copy(source, target);
        for number in 1..10 {
            let copied = target.join(format!("copy{number}"));
            copy(source, &copied);
            fs::remove_file(copied.join(FRAMEWORK)).unwrap();
        }
    }

    let costs_of = |rom: &Path, changed: &Path| {
        [
            ("verify", measure(&[&*ARSCRIBE, &"verify", &rom], &[])),
            ("find", measure(&[&*ARSCRIBE, &"find", &rom, &"battery level"], &[])),
            ("diff", measure(&[&*ARSCRIBE, &"diff", &rom, &changed], &[])),
            ("apply", measure(&[&*ARSCRIBE, &"apply", &rom, &patch, &"-o", &out], &[&out])),
        ]
    };
    let (small, large) = (costs_of(&rom, &changed), costs_of(&large, &large_changed));
    println!(
        "| command | time | of `verify`'s | peak | ten times the apps: time | memory |\n|---|---|---|---|---|---|"
    );
    for ((name, cost), (_, tenfold)) in small.iter().zip(large) {
        println!(
            "| `{name}` | {cost} | {:.0}% | {} MiB | {:.1}× | {:.1}× |",
            100.0 * cost.seconds / small[0].1.seconds,
            cost.mebibytes(),
            tenfold.seconds / cost.seconds,
            tenfold.kibibytes as f64 / cost.kibibytes as f64
        );
    }
}

fn copy(from: &Path, to: &Path) {
    measure::run(&[&"cp", &"-r", &"--no-preserve=mode", &from, &to]);
}

/// Every text of every app in a new language. Without its copy of the source, `apply` takes an export as translated.
fn write_translation(rom: &Path, patch: &Path) {
    measure::run(&[&*ARSCRIBE, &"translations", &rom, &"--locale", &LOCALE, &"--export", &patch]);
    measure::run(&[&"find", &patch, &"-name", &".arscribe", &"-prune", &"-exec", &"rm", &"-r", &"{}", &"+"]);
}

struct Loop {
    /// Of the APKs that were rebuilt.
    cost: Cost,
    rebuilt: usize,
}

/// Decodes each app that the patch is for, copies the language in, and builds it. It is run once, as it takes minutes.
fn apktool_loop(rom: &Path, patch: &Path, scratch: &Path) -> Loop {
    let (tree, frameworks) = (scratch.join("tree"), scratch.join("frameworks"));
    let apktool = |arguments: &[&Path]| {
        let mut command = Command::new("java");
        command.arg("-jar").arg(peer("apktool_3.0.3.jar")).args(arguments).arg("-p").arg(&frameworks);
        command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success()
    };
    assert!(apktool(&["if".as_ref(), &rom.join(FRAMEWORK)]));
    let opened = arscribe::Rom::open(rom, &Default::default()).unwrap();
    let mut total = Loop { cost: Cost::default(), rebuilt: 0 };
    for app in opened.apps() {
        let language: PathBuf = patch.join(opened.patch_folder_of(app)).join("res");
        if !language.exists() {
            continue;
        }
        _ = fs::remove_dir_all(&tree);
        let start = Instant::now();
        if apktool(&["d".as_ref(), "-s".as_ref(), &rom.join(&app.path), "-o".as_ref(), &tree]) {
            copy(&language, &tree);
            if apktool(&["b".as_ref(), &tree]) {
                total.cost.seconds += start.elapsed().as_secs_f64();
                total.rebuilt += 1;
            }
        }
    }
    total
}
