//! What file systems and command lines do differently: files that are open, long paths, and names.

use std::fs;
use std::path::Path;

use crate::support::{Ran, arscribe_command, copy_folder, files_below, run, testdata};

const SPLITS: [&str; 3] = ["split-base.apk", "split-config.ast.apk", "split-config.xhdpi.apk"];
const CLOCK: &str = "rom/system/app/Clock/Clock.apk";

/// Fills a folder with `app.apk`, `splits/`, `rom/` and `patch/`.
pub fn add_inputs(folder: &Path) {
    copy_folder(&testdata("roms/1.0"), &folder.join("rom"));
    copy_folder(&testdata("patches/asturian"), &folder.join("patch"));
    fs::create_dir(folder.join("splits")).unwrap();
    for name in SPLITS {
        fs::write(folder.join("splits").join(name), fs::read(testdata("apks").join(name)).unwrap()).unwrap();
    }
    fs::write(folder.join("app.apk"), fs::read(testdata("Settings.apk")).unwrap()).unwrap();
}

/// Runs a command line in which `~` stands for `folder`.
fn run_on(folder: &Path, line: &str) -> Ran {
    let prefix = format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR);
    run(arscribe_command().args(line.split(' ').map(|word| word.replace('~', &prefix))))
}

#[test]
fn every_command_can_replace_its_input() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    add_inputs(folder);
    run_on(folder, "decode ~app.apk -o ~tree").ok();
    let files = files_below(folder);
    for (line, replaced) in [
        ("set ~app.apk string/app_name=New -o ~app.apk", "app.apk"),
        ("sign ~app.apk --debug-key -o ~app.apk", "app.apk"),
        ("build ~tree --framework ~app.apk -o ~app.apk", "app.apk"),
        ("sign ~splits --debug-key -o ~splits", "splits/split-config.ast.apk"),
        ("merge ~splits -o ~splits/split-base.apk", "splits/split-base.apk"),
        ("apply ~rom ~patch --in-place", CLOCK),
    ] {
        let before = fs::read(folder.join(replaced)).unwrap();
        run_on(folder, line).ok();
        assert!(fs::read(folder.join(replaced)).unwrap() != before, "{line}");
        run_on(folder, &format!("verify ~{replaced}")).ok();
        assert_eq!(files_below(folder), files, "{line}");
    }
}

#[test]
fn a_read_only_file_is_replaced_and_stays_so() {
    let scratch = tempfile::tempdir().unwrap();
    let apk = scratch.path().join("app.apk");
    fs::copy(testdata("Settings.apk"), &apk).unwrap();
    let mut permissions = apk.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&apk, permissions).unwrap();
    run_on(scratch.path(), "set ~app.apk string/app_name=New -o ~app.apk").ok();
    assert_eq!(run_on(scratch.path(), "resolve ~app.apk string/app_name").ok().stdout.matches("New").count(), 1);
    assert!(apk.metadata().unwrap().permissions().readonly());
    assert_eq!(files_below(scratch.path()), [apk]);
}

/// Runs the commands that write, each on what the one before wrote.
fn work_in(folder: &Path) {
    add_inputs(folder);
    run_on(folder, "decode ~app.apk -o ~tree").ok();
    run_on(folder, "decode -f ~app.apk -o ~tree").ok();
    run_on(folder, "build ~tree -o ~built.apk").ok();
    assert!(fs::read(folder.join("built.apk")).unwrap() == fs::read(folder.join("app.apk")).unwrap());
    run_on(folder, "set ~built.apk string/app_name=Ñandú設定🎨 -o ~built.apk").ok();
    run_on(folder, "diff ~app.apk ~built.apk --patch ~made --html ~page.html").expect_status(1);
    run_on(folder, "apply ~app.apk ~made --in-place").ok();
    let found = run_on(folder, "find ~app.apk 設定🎨").ok().stdout;
    assert!(found.contains("Ñandú設定🎨"), "{found}");
    run_on(folder, "apply ~rom ~patch -o ~out").ok();
    run_on(folder, "install-framework ~rom/system/framework/platform-res.apk -p ~frameworks").ok();
    let verified = run_on(folder, "verify -v ~out").ok().stdout;
    assert!(verified.contains(folder.to_str().unwrap()), "{verified}");
}

#[test]
fn paths_may_be_longer_than_260_characters() {
    let scratch = tempfile::tempdir().unwrap();
    // The files of a tree or a ROM in here pass the limit. Wine 8 can't give the canonical path of a much longer folder.
    let folder = scratch.path().join("x".repeat(250 - 1 - scratch.path().as_os_str().len()));
    work_in(&folder);
    let apk = folder.join("app.apk");
    run(arscribe_command().env("ARSCRIBE_HOME", &folder).args(["sign", "--debug-key", "-o"]).args([&apk, &apk])).ok();
    assert!(folder.join("debug-key.pem").is_file());

    let deeper = folder.join("y".repeat(200));
    copy_folder(&folder.join("splits"), &deeper);
    run_on(&deeper, "merge ~split-base.apk ~split-config.ast.apk -o ~split-base.apk").ok();
    run_on(&deeper, "decode ~split-base.apk -o ~tree").ok();
}

#[test]
fn paths_and_arguments_may_be_in_any_script() {
    let scratch = tempfile::tempdir().unwrap();
    work_in(&scratch.path().join("Ñandú Настройки 設定 🎨"));
}

// Elsewhere the shell does it.
#[cfg(windows)]
#[test]
fn wildcards_are_expanded() {
    let scratch = tempfile::tempdir().unwrap();
    add_inputs(scratch.path());
    let run_line = |line: &str| run(arscribe_command().current_dir(&scratch).args(line.split(' ')));
    let merged = run_line(r"merge splits\split-base.apk splits\SPLIT-config.*.apk -o merged.apk").ok().stdout;
    assert!(merged.contains("2 splits"), "{merged}");
    // Apktool's order, with a flag that is passed over.
    run_line("--use-aapt2 -f d ap?.apk -o tree").ok();
    let whole = scratch.path().canonicalize().unwrap();
    assert_eq!(run_on(&whole, r"verify -v ~splits\*").ok().stdout.matches(".apk: identical").count(), 3);
    run_line("diff app.apk tr* --only */*").ok();
    assert!(run_line("verify *.zip").expect_status(2).stderr.contains("*.zip: no file or folder matches this"));
}

// Only Windows has this name.
#[cfg(windows)]
#[test]
fn nul_is_no_file() {
    let scratch = tempfile::tempdir().unwrap();
    add_inputs(scratch.path());
    run_on(scratch.path(), "set ~app.apk string/app_name=New -o NUL").ok();
    run_on(scratch.path(), "diff nul ~app.apk").expect_status(1);
}
