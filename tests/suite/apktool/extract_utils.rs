//! The steps by which LineageOS's extract-utils patches an app, with our binary under the name `apktool`.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use similar::{ChangeTag, TextDiff};
use tempfile::tempdir;
use zip::ZipArchive;

use super::Tree;
use crate::support::{files_below, peer_file, run, shared, tool};

const MANIFEST: &str = "AndroidManifest.xml";
const LAYOUT: &str = "res/layout/hello_world.xml";
const CLASS: &str = "io/appium/android/apis/ApiDemos.smali";

fn git(folder: &Path, arguments: &[&str]) -> String {
    run(Command::new("git").current_dir(folder).args(["-c", "core.autocrlf=false"]).args(arguments)).ok().stdout
}

/// The folders of smali at the top of a tree, with every file's text.
fn smali_of(tree: &Path) -> BTreeMap<String, String> {
    let named =
        files_below(tree).into_iter().map(|file| (file.strip_prefix(tree).unwrap().to_str().unwrap().to_owned(), file));
    named
        .filter(|(name, _)| name.ends_with(".smali"))
        .map(|(name, file)| (name, fs::read_to_string(file).unwrap()))
        .collect()
}

fn entries_of(apk: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut archive = ZipArchive::new(fs::File::open(apk).unwrap()).unwrap();
    let indices = 0..archive.len();
    let read = |index| {
        let (mut entry, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().unwrap().to_string(), bytes)
    };
    indices.map(read).collect()
}

/// The lines that differ, each after a `-` or a `+`.
fn changed_lines(old: &str, new: &str) -> Vec<String> {
    let diff = TextDiff::from_lines(old, new);
    let changes = diff.iter_all_changes().filter(|change| change.tag() != ChangeTag::Equal);
    changes.map(|change| format!("{}{}", change.tag(), change.value().trim())).collect()
}

#[test]
#[ignore = "needs Apktool, aapt2, smali, git and ApiDemos"]
fn a_patch_made_on_apktools_tree_changes_what_it_says_and_nothing_else() {
    let (tree, original) = (Tree(tempdir().unwrap()), peer_file("ApiDemos-debug.apk"));
    let (theirs, ours, patched) = (tree.path("theirs"), tree.path("ours"), tree.path("patched.apk"));
    tool!(shared("tools/peer"), "apktool", "d", original, "-o", theirs, "-p", tree.path("frameworks")).ok();
    let their_smali = smali_of(&theirs);
    let class = their_smali.keys().find(|path| path.ends_with(CLASS)).unwrap();
    git(&theirs, &["init", "-q"]);
    git(&theirs, &["add", MANIFEST, LAYOUT, class]);
    for (file, old, new) in [
        (MANIFEST, "android.permission.READ_CONTACTS", "android.permission.READ_CALENDAR"),
        (LAYOUT, "android:gravity=\"center\"", "android:gravity=\"top\""),
        (class, "\"appium.android.intent.category.SAMPLE_CODE\"", "\"org.example.PATCHED\""),
    ] {
        let text = fs::read_to_string(theirs.join(file)).unwrap();
        assert!(text.contains(old), "{text}");
        fs::write(theirs.join(file), text.replacen(old, new, 1)).unwrap();
    }
    tree.write("app.patch", git(&theirs, &["diff", "--no-ext-diff", "--no-color"]));

    run(tree.apktool().arg("d").arg(&original).arg("-o").arg(&ours).arg("-f")).ok();
    let our_smali = smali_of(&ours);
    assert!(our_smali.keys().eq(their_smali.keys()));
    let differing: Vec<_> = our_smali.keys().filter(|path| our_smali[*path] != their_smali[*path]).collect();
    assert!(differing.is_empty(), "{differing:?}");
    git(&ours, &["init", "-q"]);
    git(&ours, &["apply", "../app.patch"]);
    run(tree.apktool().arg("b").arg(&ours).arg("-o").arg(&patched)).ok();

    let dex = class.split('/').next().unwrap().strip_prefix("smali_").unwrap_or("classes").to_owned() + ".dex";
    let (mut old, new) = (entries_of(&original), entries_of(&patched));
    old.retain(|name, _| !["META-INF/CERT.SF", "META-INF/CERT.RSA", "META-INF/MANIFEST.MF"].contains(&name.as_str()));
    assert!(old.keys().eq(new.keys()));
    assert_eq!(old.keys().filter(|name| old[*name] != new[*name]).collect::<Vec<_>>(), [MANIFEST, &dex, LAYOUT]);

    let changes_in = |file: &str| {
        let dump = |apk: &Path| tool!(peer_file("aapt2"), "dump", "xmltree", apk, "--file", file).ok().stdout;
        changed_lines(&dump(&original), &dump(&patched))
    };
    let attribute = |sign: char, rest: &str| format!("{sign}A: http://schemas.android.com/apk/res/android:{rest}");
    let permission = |sign, name: &str| {
        attribute(sign, &format!("name(0x01010003)=\"android.permission.{name}\" (Raw: \"android.permission.{name}\")"))
    };
    assert_eq!(changes_in(MANIFEST), [permission('-', "READ_CONTACTS"), permission('+', "READ_CALENDAR")]);
    let gravity = |sign, bits: &str| attribute(sign, &format!("gravity(0x010100af)={bits}"));
    assert_eq!(changes_in(LAYOUT), [gravity('-', "0x00000011"), gravity('+', "0x00000030")]);

    let disassembled = |name: &str, bytes: &[u8]| {
        let file = format!("{name}.dex");
        tree.write(&file, bytes);
        tool!("baksmali", "disassemble", tree.path(&file), "--output", tree.path(name)).ok();
        // A static field starts as false anyway, so smali stores no such value at the end of a class's list.
        let mut classes = smali_of(&tree.path(name));
        classes.values_mut().for_each(|text| *text = text.replace(":Z = false\n", ":Z\n"));
        classes
    };
    assert_eq!(old[&dex][..8], new[&dex][..8]);
    let (before, after) = (disassembled("before", &old[&dex]), disassembled("after", &new[&dex]));
    assert!(before.keys().eq(after.keys()));
    let changes: Vec<String> = before.keys().flat_map(|path| changed_lines(&before[path], &after[path])).collect();
    let strings: Vec<_> = changes.iter().map(|line| (&line[..13], line.split('"').nth(1))).collect();
    assert_eq!(
        strings,
        [
            ("-const-string", Some("appium.android.intent.category.SAMPLE_CODE")),
            ("+const-string", Some("org.example.PATCHED"))
        ]
    );
}
