//! Edits of a tree in Apktool's style that must be obeyed or remarked on, and never just lost.

use std::fs;

use super::assert_has;
use crate::support::{arscribe, testdata};
use crate::tree::{Tree, entries};

const STYLE: [&str; 2] = ["--style", "apktool"];
const MANIFEST: &str = "AndroidManifest.xml";
const SETTINGS: &str = "apktool.yml";
const PINS: &str = "res/values/public.xml";

fn settings() -> Tree {
    Tree::with(&testdata("Settings.apk"), &STYLE)
}

#[test]
fn such_a_tree_is_no_patch() {
    let tree = settings();
    let refused = arscribe!("apply", tree.original, tree.root, "-o", tree.output);
    assert_has(&refused.expect_status(2).stderr, &["diff APK TREE --patch"]);
}

#[test]
fn a_plain_public_xml_makes_nothing_public() {
    let tree = settings();
    assert!(!tree.read(PINS).contains("arscribe"));
    tree.replace(PINS, "<resources>", r#"<resources><public type="string" name="pinned" id="0x7f0d0100" />"#);
    let values =
        r#"<string name="pinned">a</string><string name="open">b</string><public type="string" name="open" />"#;
    tree.write_values("res/values/more.xml", values);
    let pins = tree.rebuilt().read(PINS);
    let public: Vec<&str> = pins.lines().filter(|line| line.contains(r#"visibility="public""#)).collect();
    assert!(matches!(public[..], [only] if only.contains(r#"name="open""#)), "{public:?}");
}

#[test]
fn a_new_pin_with_no_resource_is_warned_of() {
    for tree in [settings(), Tree::settings()] {
        tree.write_values("res/values/more.xml", r#"<string name="my_string">a</string>"#);
        tree.replace(PINS, "</resources>", r#"<public type="string" name="my_strng" id="0x7f0d0100" /></resources>"#);
        assert_has(&tree.build().ok().stderr, &["public.xml:", "`string/my_strng` is pinned, but nothing defines it"]);
    }
}

#[test]
fn a_private_name_of_another_android_is_warned_of() {
    let tree = settings();
    tree.write_values("res/values/more.xml", r#"<color name="mine">@android:color/secret</color>"#);
    let (source, framework) = (tree.root.with_file_name("android"), tree.root.with_file_name("framework.apk"));
    fs::create_dir_all(source.join("res/values")).unwrap();
    let values = r#"<resources xmlns:arscribe="urn:arscribe:extensions" arscribe:visibility="private">
        <public type="color" name="secret" id="0x01061000" /><color name="secret">#fff</color></resources>"#;
    fs::write(source.join("res/values/values.xml"), values).unwrap();
    for (level, is_other) in [(36, true), (29, false)] {
        let manifest = format!(
            r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="android">
            <uses-sdk android:minSdkVersion="{level}" /></manifest>"#
        );
        fs::write(source.join(MANIFEST), manifest).unwrap();
        arscribe!("build", source, "-o", framework).ok();
        let stderr = tree.build_with(&["--framework", framework.to_str().unwrap()]).ok().stderr;
        assert_eq!(stderr.contains("gives the private id of `android:color/secret`"), is_other, "{stderr}");
    }
}

#[test]
fn the_top_of_the_tree_is_read_as_that_of_apktools() {
    let tree = settings();
    let packed = ["META-INF/services/x", "kotlin/a.kotlin_builtins", "res/layout/z.xml"];
    for path in [packed[0], packed[1], "unknown/res/layout/z.xml", "smali.patch"] {
        tree.write(path, "content");
    }
    let warnings = ["warning: smali.patch: left out", "unknown/res/layout/z.xml: this is packed as it is"];
    assert_has(&tree.build().ok().stderr, &warnings);
    let built = entries(&tree.output);
    assert!(packed.iter().all(|name| built.contains_key(*name)) && !built.contains_key("smali.patch"));
    tree.write("unknown/kotlin/a.kotlin_builtins", "other");
    assert_has(&tree.build().expect_status(2).stderr, &["would be a second"]);
}

#[test]
fn an_item_of_do_not_compress_that_is_of_no_use_is_warned_of() {
    let tree = settings();
    tree.write("assets/a.tar.gz", "content");
    tree.remove("assets/help.html");
    tree.write(SETTINGS, tree.read(SETTINGS) + "- .gz\n- tar.gz\n- assets/*.gz\n");
    let stderr = tree.build().ok().stderr;
    assert_has(&stderr, &["`.gz` stands for no entry", "`tar.gz` stands for", "`assets/*.gz` stands for"]);
    assert_eq!(stderr.matches("stands for no entry").count(), 3);
}

#[test]
fn new_media_is_stored_although_the_original_compresses_some() {
    let edited = Tree::settings();
    edited.replace("arscribe.toml", r#""*.ogg""#, r#""assets/stored.ogg""#);
    edited.write("assets/stored.ogg", "content".repeat(50));
    edited.write("assets/deflated.ogg", "content".repeat(50));
    edited.build().ok();
    let tree = Tree::with(&edited.output, &STYLE);
    tree.write("assets/new.ogg", "content".repeat(50));
    tree.build().ok();
    let built = entries(&tree.output);
    assert_eq!(
        ["stored", "deflated", "new"].map(|name| built[&format!("assets/{name}.ogg")].is_stored),
        [true, false, true]
    );
}

#[test]
fn what_only_describes_the_original_is_accepted() {
    let tree = settings();
    tree.replace(SETTINGS, "packageId: 127\n", "packageId: 127\n  sparseEntries: false\n  compactEntries: false\n");
    tree.replace(MANIFEST, "<application", r#"<uses-sdk android:minSdkVersion="0x15"/><application"#);
    assert!(!tree.build().ok().stderr.contains("wins over"));
}

#[test]
fn the_files_name_is_in_one_place() {
    let tree = settings();
    assert!(!tree.read("arscribe.toml").contains("Settings.apk"));
    tree.replace("arscribe.toml", "[original]\n", "[original]\nname = \"Other.apk\"\n");
    assert_has(&tree.build().ok().stderr, &["apktool.yml:2:1: this wins over `name = \"Other.apk\"`"]);
}
