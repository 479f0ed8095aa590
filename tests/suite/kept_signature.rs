//! `-c`: what is kept of a signature, so that Android takes the APK from a system partition.

use std::fs;
use std::path::{Path, PathBuf};

use crate::diff::{edit, entry_of, tree_of};
use crate::support::{arscribe, testdata};

const V2: u64 = 0x7109_871a;
const V3: u64 = 0xf053_68c0;

/// What an APK's signing block holds.
#[derive(Debug, PartialEq)]
struct Block {
    schemes: Vec<u64>,
    /// The length of the file without the block.
    rest: usize,
}

fn block_of(apk: &Path) -> Option<Block> {
    let bytes = fs::read(apk).unwrap();
    let number = |at: usize, len| bytes[at..at + len].iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let directory = number(bytes.len() - 6, 4) as usize;
    if !bytes[..directory].ends_with(b"APK Sig Block 42") {
        return None;
    }
    let size = number(directory - 24, 8) as usize;
    let (mut at, mut schemes) = (directory - size, Vec::new());
    while at < directory - 24 {
        schemes.push(number(at + 8, 4));
        at += 8 + number(at, 8) as usize;
    }
    schemes.retain(|id| [V2, V3].contains(id));
    Some(Block { schemes, rest: bytes.len() - size - 8 })
}

/// Builds with `-c`, and returns the APK and the messages.
fn build(tree: &Path) -> (PathBuf, String) {
    let apk = tree.with_file_name("kept.apk");
    let stderr = arscribe!("build", tree, "-c", "-o", apk).ok().stderr;
    (apk, stderr)
}

#[test]
fn an_untouched_apk_is_identical_and_nothing_is_said() {
    for name in ["Settings.apk", "apks/verity.apk", "apks/collision.apk"] {
        let folder = tempfile::tempdir().unwrap();
        let (apk, said) = build(&tree_of(&testdata(name), folder.path()));
        assert_eq!(said, "");
        assert!(fs::read(apk).unwrap() == fs::read(testdata(name)).unwrap());
    }
}

#[test]
fn v2_goes_where_v1_can_serve_every_version() {
    let (folder, stock) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let tree = tree_of(&stock, folder.path());
    edit(&tree, "res/values/bools.xml", ">false<", ">true<");
    let (apk, said) = build(&tree);
    assert!(said.starts_with("note: left out the v2 signature") && !said.contains("warning"), "{said}");
    assert_eq!(block_of(&apk), None);
    assert_eq!(entry_of(&apk, "META-INF/CERT.RSA").unwrap(), entry_of(&stock, "META-INF/CERT.RSA").unwrap());
}

#[test]
fn a_changed_manifest_leaves_only_android_9_and_later() {
    let folder = tempfile::tempdir().unwrap();
    let tree = tree_of(&testdata("Settings.apk"), folder.path());
    edit(&tree, "AndroidManifest.xml", "5.1.1", "5.1.2");
    let (apk, said) = build(&tree);
    assert!(said.contains("Android 6 and earlier will refuse") && said.contains("7.0 to 8.1 will refuse"), "{said}");
    assert_eq!(block_of(&apk).unwrap().schemes, [V2]);

    // The digests tell, also when no record says what the original held.
    fs::remove_dir_all(tree.join(".arscribe")).unwrap();
    let (_, said) = build(&tree);
    assert!(said.contains("every version of Android will refuse") && said.contains("AndroidManifest.xml"), "{said}");
}

#[test]
fn a_removed_asset_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let v1_only = folder.path().join("v1.apk");
    arscribe!("set", testdata("Settings.apk"), "string/app_name=Setup", "-c", "-o", v1_only).ok();
    let tree = tree_of(&v1_only, folder.path());
    fs::remove_file(tree.join("assets/help.html")).unwrap();
    let (apk, said) = build(&tree);
    assert!(said.contains("7.0 and later will refuse") && said.contains("assets/help.html, which is gone"), "{said}");
    assert!(entry_of(&apk, "assets/help.html").is_none());
}

#[test]
fn a_verity_digest_gets_the_length_that_it_states() {
    let (folder, stock) = (tempfile::tempdir().unwrap(), testdata("apks/verity.apk"));
    let expected = Some(Block { schemes: vec![V3], rest: block_of(&stock).unwrap().rest });
    let tree = tree_of(&stock, folder.path());
    edit(&tree, "res/values/strings.xml", "Short", "A little longer");
    let (apk, said) = build(&tree);
    assert!(!said.contains("warning"), "{said}");
    assert_eq!(block_of(&apk), expected);

    fs::remove_file(tree.join("res/raw/notes.txt")).unwrap();
    let (apk, said) = build(&tree);
    assert!(said.contains("kept 1 removed file with no content") && !said.contains("refuse"), "{said}");
    assert_eq!((block_of(&apk), entry_of(&apk, "res/raw/notes.txt")), (expected, Some(Vec::new())));
}

#[test]
fn an_apk_that_outgrows_its_verity_digest_falls_back_on_v1() {
    let folder = tempfile::tempdir().unwrap();
    let (apk, long) = (folder.path().join("long.apk"), format!("string/title={}", "x".repeat(5000)));
    let said = arscribe!("set", testdata("apks/verity.apk"), long, "-c", "-o", apk).ok().stderr;
    assert!(said.contains("left out the v2 and v3") && said.contains("Android 11 and later may refuse"), "{said}");
    assert_eq!(block_of(&apk), None);
}

#[test]
fn without_v1_the_block_stays_and_android_7_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let tree = tree_of(&testdata("apks/verity.apk"), folder.path());
    fs::remove_dir_all(tree.join("META-INF")).unwrap();
    let (apk, said) = build(&tree);
    assert!(said.contains("7.0 to 8.1 will refuse") && said.matches("warning").count() == 1, "{said}");
    assert_eq!(block_of(&apk).unwrap().schemes, [V2, V3]);

    fs::remove_dir_all(tree.join(".arscribe")).unwrap();
    assert!(build(&tree).1.contains("there is no signature to keep"));
}
