//! Apktool's other commands, its partial trees, and the flags that arscribe does not have.

use std::fs;

use tempfile::tempdir;

use super::{APKTOOL_3, Tree, assert_has};
use crate::support::{run, testdata};

fn with_settings_apk() -> Tree {
    let tree = Tree(tempdir().unwrap());
    fs::copy(testdata("Settings.apk"), tree.path("Settings.apk")).unwrap();
    tree
}

#[test]
fn the_version_is_a_bare_number_only_under_the_name_apktool() {
    let tree = with_settings_apk();
    assert_eq!(tree.run("version").ok().stdout, tree.run("--version").ok().stdout);
    for argument in ["v", "version", "-version", "--version"] {
        let ran = run(tree.apktool().arg(argument)).ok();
        assert_eq!((&*ran.stdout, &*ran.stderr), ("3.0.3\n", ""));
    }
}

#[test]
fn flags_may_come_first_or_be_another_commands() {
    let tree = with_settings_apk();
    assert_has(&tree.run("-r -o b d Settings.apk --use-aapt2").ok().stderr, &["--use-aapt2 has no effect"]);
    assert!(tree.path("b/resources.arsc").exists());
    let built = tree.run("-f b b -r").ok();
    assert_has(&(built.stderr + &built.stdout), &["-r has no effect: it is a flag of `decode`", "identical"]);
    assert_has(&tree.run("h").ok().stdout, &["Usage"]);
}

#[test]
fn what_is_refused_says_what_to_do() {
    let tree = with_settings_apk();
    for (line, advice) in [
        ("b app -na", "unzip"),
        ("b app -srp", "aapt2 optimize"),
        ("d -d Settings.apk", "--debuggable"),
        ("pr resources.arsc", "--framework"),
    ] {
        assert_has(&tree.run(line).expect_status(2).stderr, &[advice]);
    }
}

#[test]
fn a_partial_tree_is_not_built() {
    let tree = with_settings_apk();
    tree.run("d Settings.apk -o whole").ok();
    tree.write("whole/assets/a.txt", "text");
    tree.run("b whole -o App.apk").ok();

    tree.run("d App.apk --no-assets -o app").ok();
    assert!(!tree.path("app/assets").exists() && tree.path("app/res/values/strings.xml").exists());
    assert_has(&tree.run("b app").expect_status(2).stderr, &["decoded without its assets"]);

    let read_manifest = |folder: &str| fs::read(tree.path(folder).join("AndroidManifest.xml")).unwrap();
    for flags in ["--only-manifest", "-r --force-manifest"] {
        tree.run(&format!("d App.apk -f -o app {flags}")).ok();
        assert!(!tree.path("app/res").exists() && read_manifest("app") == read_manifest("whole"));
        assert_has(&tree.run("b app").expect_status(2).stderr, &["decoded without its resources"]);
    }
}

#[test]
fn apktools_own_partial_trees_are_noticed() {
    let tree = Tree::new(APKTOOL_3);
    tree.write("app/original/META-INF/MANIFEST.MF", "Manifest-Version: 1.0\r\n\r\nName: assets/a.txt\r\n");
    assert_has(&tree.run("b app").ok().stderr, &["the original had assets"]);
    tree.write("app/resources.arsc", "");
    assert_has(&tree.run("b app").expect_status(2).stderr, &["AndroidManifest.xml: this is text"]);
}

#[test]
fn frameworks_are_listed_and_removed_by_tag_and_other_files_stay() {
    let tree = with_settings_apk();
    let listed = |flags: &str| tree.run(&format!("lf -p kept{flags}")).ok().stdout.replace('\\', "/");
    assert_eq!(listed(""), "");
    for flags in ["", " -t one", " -t two"] {
        tree.run(&format!("if Settings.apk -p kept{flags}")).ok();
    }
    fs::copy(testdata("Settings.apk"), tree.path("kept/framework-res.apk")).unwrap();
    assert_eq!((&*listed(""), &*listed(" -t one")), ("kept/127.apk\n", "kept/127-one.apk\n"));

    tree.run("clean-frameworks -p kept -t one").ok();
    assert_has(&tree.run("empty-framework-dir -p kept").ok().stderr, &["--force"]);
    assert_eq!(listed(" -a"), "kept/127-two.apk\nkept/127.apk\n");
    tree.run("empty-framework-dir -p kept --force").ok();
    assert_eq!(listed(" -a"), "");
    assert!(tree.path("kept/framework-res.apk").exists());
}
