//! The patch between two versions of a ROM turns the one into the other.

use std::fs;

use rayon::prelude::*;

use super::readings::{ANDROID_10, ANDROID_13, DEVICES, Subject, assert_same};
use super::{PLATFORM, copy_folder, shared_apps};
use crate::support::{arscribe, assert_compared_enough, files_below, shared};

fn assert_patch_turns(from: &str, into: &str) {
    let scratch = tempfile::tempdir().unwrap();
    let (rom, patch, goal) = (scratch.path().join("rom"), scratch.path().join("patch"), shared(into));
    copy_folder(&shared(from), &rom);
    let ran = arscribe!("diff", rom, goal, "--patch", patch).expect_status(1);
    assert!(!ran.stderr.contains("the patch"), "{}", ran.stderr);
    arscribe!("apply", rom, patch, "--in-place").ok();

    let bytes = || files_below(&rom).iter().map(|file| fs::read(file).unwrap()).collect::<Vec<_>>();
    let once = bytes();
    arscribe!("apply", rom, patch, "--in-place").ok();
    assert!(once == bytes(), "applying it again changed a file");

    let ran = arscribe!("diff", rom, goal).expect_status(1);
    assert!(!ran.stdout.contains("changed"), "{}", ran.stdout);
    let compare = |app: &String| {
        let [ours, theirs] = [&rom, &goal].map(|rom| {
            let framework = if app == PLATFORM { None } else { Some(rom.join(PLATFORM)) };
            Subject::new(&rom.join(app), framework.as_deref())
        });
        let values = theirs.by_aapt2();
        assert_same(&ours.by_aapt2(), &values, app);
        let mut lookups = 0;
        for (runtime, device) in [ANDROID_10, ANDROID_13].into_iter().flat_map(|it| DEVICES.map(|device| (it, device)))
        {
            let expected = theirs.on_device(runtime, device, None);
            assert_same(&ours.on_device(runtime, device, None), &expected, &format!("{app} on {device}"));
            lookups += expected.len();
        }
        [values.len(), lookups]
    };
    let apps = shared_apps();
    let [values, lookups] = apps.par_iter().map(compare).reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
    println!("{from} into {into}: {} apps, {values} values by aapt2, {lookups} lookups by Android", apps.len());
    assert_compared_enough(apps.len(), 9);
    assert_compared_enough(lookups, 2000);
}

#[test]
#[ignore = "needs the corpus, aapt2 and both oracles"]
fn a_patch_upgrades_a_rom() {
    assert_patch_turns("corpus/cm12.1", "corpus/cm13");
}

#[test]
#[ignore = "needs the corpus, aapt2 and both oracles"]
fn a_patch_downgrades_a_rom() {
    assert_patch_turns("corpus/cm13", "corpus/cm12.1");
}
