//! ROMs as they come: in flashable zips, and as unpacked images with links in them.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use serde_json::Value;
use zip::CompressionMethod::{self, Deflated, Stored};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{arscribe, testdata};

const CLOCK: &str = "roms/1.0/system/app/Clock/Clock.apk";

/// A flashable zip in which each of these entries is the clock app.
fn write_zip(path: &Path, entries: &[(&str, CompressionMethod)]) {
    let mut zip = ZipWriter::new(File::create(path).unwrap());
    for &(name, method) in entries {
        zip.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(&fs::read(testdata(CLOCK)).unwrap()).unwrap();
    }
    zip.start_file("META-INF/com/google/android/updater-script", SimpleFileOptions::default()).unwrap();
    zip.add_symlink("system/app/Link.apk", "/system/app/Stored.apk", SimpleFileOptions::default()).unwrap();
    zip.finish().unwrap();
}

/// `apk package status` of each file's line.
fn statuses(json_lines: &str) -> Vec<String> {
    let objects = json_lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let files = objects.filter(|object| object.get("totals").is_none());
    files.map(|file| ["apk", "package", "status"].map(|field| file[field].as_str().unwrap()).join(" ")).collect()
}

#[test]
fn each_entry_of_a_zip_is_verified_or_named() {
    let folder = tempfile::tempdir().unwrap();
    let zip = folder.path().join("rom.zip");
    let entries = [
        ("system/app/Damaged.apk", Deflated),
        ("system/app/Deflated.apk", Deflated),
        ("system/app/Stored.apk", Stored),
        ("../system/app/Outside.apk", Deflated),
    ];
    write_zip(&zip, &entries);
    let mut bytes = fs::read(&zip).unwrap();
    bytes[500..600].fill(0xff);
    fs::write(&zip, bytes).unwrap();

    let ran = arscribe!("verify", zip, "--json").expect_status(2);
    let expected = [
        "system/app/Damaged.apk  failed",
        "system/app/Deflated.apk org.example.clock identical",
        "system/app/Stored.apk org.example.clock identical",
    ];
    assert_eq!(statuses(&ran.stdout), expected);
    for told in
        ["rom.zip: system/app/Damaged.apk: ", "Outside.apk: its name is no plain path", "Link.apk: it is a link"]
    {
        assert!(ran.stderr.contains(told), "{}", ran.stderr);
    }
}

// Linux tells such names apart.
#[cfg(windows)]
#[test]
fn apps_whose_names_differ_only_in_case_are_not_written_over_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let [zip, out, patch] = ["rom.zip", "out", "patch"].map(|name| folder.path().join(name));
    write_zip(&zip, &[("system/app/Clock.apk", Stored), ("system/app/CLOCK.apk", Stored)]);
    crate::support::copy_folder(&testdata("patches/asturian/org.example.clock"), &patch.join("org.example.clock"));
    let ran = arscribe!("apply", zip, patch, "-o", out).expect_status(2);
    assert!(ran.stderr.contains("two of the outputs would be this one file") && !out.exists(), "{}", ran.stderr);
}

#[test]
fn a_zip_of_images_says_how_to_unpack_them() {
    let folder = tempfile::tempdir().unwrap();
    let zip = folder.path().join("rom.zip");
    for (image, tool) in [("system.new.dat.br", "brotli"), ("payload.bin", "payload-dumper-go")] {
        write_zip(&zip, &[(image, Stored)]);
        for command in ["verify", "lint", "translations"] {
            let ran = arscribe!(command, zip).expect_status(2);
            assert!(ran.stderr.contains(image) && ran.stderr.contains(tool), "{}", ran.stderr);
        }
    }
}

// On Windows a link takes a privilege, and Wine makes none.
#[cfg(unix)]
#[test]
fn links_out_of_a_rom_are_not_followed() {
    use std::os::unix::fs::symlink;

    let folder = tempfile::tempdir().unwrap();
    let (rom, outside) = (folder.path().join("rom"), folder.path().join("outside"));
    for apps in [rom.join("system/app"), outside.clone()] {
        fs::create_dir_all(&apps).unwrap();
        fs::copy(testdata(CLOCK), apps.join("Clock.apk")).unwrap();
    }
    symlink(&outside, rom.join("system/vendor")).unwrap();
    symlink(outside.join("Clock.apk"), rom.join("system/app/Absolute.apk")).unwrap();
    symlink("../../../outside/Clock.apk", rom.join("system/app/Relative.apk")).unwrap();
    symlink("..", rom.join("system/loop")).unwrap();

    let ran = arscribe!("verify", rom, "--json").ok();
    assert_eq!(statuses(&ran.stdout), ["system/app/Clock.apk org.example.clock identical"]);
    for link in ["vendor", "Absolute.apk", "Relative.apk"] {
        assert!(ran.stderr.contains(&format!("{link}: passed over")), "{}", ran.stderr);
    }
}
