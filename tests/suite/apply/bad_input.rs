//! Links that lead outside, and runs that are killed.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{copy_folder, small_rom, write};
use crate::support::{arscribe, arscribe_command, files_below, testdata};

const CLOCK: &str = "system/app/Clock/Clock.apk";

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |file: PathBuf| (file.strip_prefix(folder).unwrap().to_owned(), fs::read(&file).unwrap());
    files_below(folder).into_iter().map(read).collect()
}

// On Windows a link takes a privilege, and Wine makes none.
#[cfg(unix)]
#[test]
fn a_patch_reads_nothing_outside_its_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let (outside, out) = (scratch.path().join("outside"), scratch.path().join("out"));
    write(&outside.join("res/values/strings.xml"), "<resources><string name='app_name'>Outside</string></resources>");
    let links = [
        ("Clock.apk", ""),
        ("Clock.apk/res", "res"),
        ("Clock.apk/res/values/strings.xml", "res/values/strings.xml"),
        ("Clock.apk/assets/a.txt", "res/values/strings.xml"),
        ("Clock.apk/.arscribe/base", ""),
    ];
    for (number, (link, target)) in links.into_iter().enumerate() {
        let patch = scratch.path().join(number.to_string());
        fs::create_dir_all(patch.join(link).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(outside.join(target), patch.join(link)).unwrap();
        let stderr = arscribe!("apply", testdata("roms/1.0"), patch, "-o", out).expect_status(2).stderr;
        assert!(stderr.contains(link) && stderr.contains("link") && !out.exists(), "{stderr}");
    }
}

// On Windows a link takes a privilege, and Wine makes none.
#[cfg(unix)]
#[test]
fn nothing_is_written_outside_the_output() {
    use std::os::unix::fs::symlink;

    let scratch = tempfile::tempdir().unwrap();
    let (rom, patch) = (small_rom(scratch.path()), testdata("patches/asturian"));
    let [outside, out] = ["outside", "out"].map(|name| scratch.path().join(name));
    write(&outside.join("Clock.apk"), "not ours");
    let before = contents(&outside);

    fs::create_dir_all(out.join("system/app")).unwrap();
    symlink(&outside, out.join("system/app/Clock")).unwrap();
    let stderr = arscribe!("apply", rom, patch, "-o", out).expect_status(2).stderr;
    assert!(stderr.contains("leads out of"), "{stderr}");
    fs::remove_file(out.join("system/app/Clock")).unwrap();
    assert!(files_below(&out).is_empty());

    // A link in an APK's own place is replaced, and not followed.
    fs::create_dir(out.join("system/app/Clock")).unwrap();
    symlink(outside.join("Clock.apk"), out.join(CLOCK)).unwrap();
    arscribe!("apply", rom, patch, "-o", out).ok();
    assert!(!out.join(CLOCK).is_symlink());

    fs::remove_dir_all(rom.join("vendor")).unwrap();
    symlink(&outside, rom.join("system/vendor")).unwrap();
    let stderr = arscribe!("apply", rom, patch, "--overlays", "--in-place").expect_status(2).stderr;
    assert!(stderr.contains("leads out of"), "{stderr}");
    assert!(contents(&outside) == before);
}

/// Kills `apply --in-place` as soon as the folder has so many more files, for each of `moments`. `target` is within it.
fn assert_survives_kills(original: &Path, target: &str, moments: &[usize]) {
    let (scratch, patch) = (tempfile::tempdir().unwrap(), testdata("patches/asturian"));
    let whole = scratch.path().join("whole");
    copy_folder(original, &whole);
    arscribe!("apply", whole.join(target), patch, "--in-place").ok();
    let (old, new) = (contents(original), contents(&whole));

    for &more_files in moments {
        let folder = scratch.path().join(more_files.to_string());
        copy_folder(original, &folder);
        let mut command = arscribe_command();
        command.arg("apply").arg(folder.join(target)).arg(&patch).arg("--in-place");
        let mut child = crate::support::start(|| command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()).unwrap();
        while child.try_wait().unwrap().is_none() && files_below(&folder).len() < old.len() + more_files {}
        child.kill().unwrap();
        child.wait().unwrap();

        let left = contents(&folder);
        for (path, bytes) in &old {
            assert!(left[path] == *bytes || left[path] == new[path], "{} is not whole", path.display());
        }
        arscribe!("apply", folder.join(target), patch, "--in-place").ok();
        let finished = contents(&folder);
        assert!(finished == new, "killed at {more_files}: {:?}", finished.keys());
    }
}

#[test]
fn a_kill_leaves_each_apk_of_a_rom_whole_and_the_next_run_finishes() {
    let scratch = tempfile::tempdir().unwrap();
    let rom = small_rom(scratch.path());
    for number in 0..18 {
        write(&rom.join(format!("product/app/Clock{number}.apk")), fs::read(rom.join(CLOCK)).unwrap());
    }
    assert_survives_kills(&rom, "", &[0, 1, 5, 12, 19, 20]);
}

#[test]
fn a_kill_leaves_a_lone_apk_whole_and_the_next_run_finishes() {
    let scratch = tempfile::tempdir().unwrap();
    let apk = scratch.path().join("Settings.apk");
    write(&apk, fs::read(testdata("Settings.apk")).unwrap());
    // So large that it can be caught while it is written.
    let mut zip = ZipWriter::new_append(fs::File::options().read(true).write(true).open(&apk).unwrap()).unwrap();
    zip.start_file("assets/large", SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
    zip.write_all(&vec![0; 16 << 20]).unwrap();
    zip.finish().unwrap();
    assert_survives_kills(scratch.path(), "Settings.apk", &[1, 2]);
}

/// A kill can't be aimed between two renames, so this lays out what it would leave. The patch adds a name to a framework
/// or removes one, and changes an app's reference to that name.
#[test]
fn the_next_run_finishes_when_only_the_framework_is_left() {
    for (from, into) in [("roms/1.0", "roms/2.0"), ("roms/2.0", "roms/1.0")] {
        let scratch = tempfile::tempdir().unwrap();
        let [patch, whole, half] = ["patch", "whole", "half"].map(|name| scratch.path().join(name));
        arscribe!("diff", testdata(from), testdata(into), "--patch", patch).expect_status(1);
        copy_folder(&testdata(from), &whole);
        copy_folder(&testdata(from), &half);
        arscribe!("apply", whole, patch, "--in-place").ok();
        fs::copy(whole.join(CLOCK), half.join(CLOCK)).unwrap();
        arscribe!("apply", half, patch, "--in-place").ok();
        assert!(contents(&half) == contents(&whole));
    }
}
