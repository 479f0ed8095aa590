//! Apktool's other commands, its partial trees, and the flags that arscribe does not have.

use std::fs;

use tempfile::tempdir;

use super::{APKTOOL_3, MANIFEST, Tree, assert_has};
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
fn another_commands_flag_takes_its_value_along() {
    let tree = with_settings_apk();
    for (line, warning) in [
        ("d --aapt x Settings.apk -api 0", "--aapt has no effect: it is a flag of `build`"),
        ("b --res-resolve-mode keep Settings", "--res-resolve-mode has no effect: it is a flag of `decode`"),
        ("-resm keep b Settings", "--resource-mode has no effect"),
        ("b --resource-mode=keep Settings", "--resource-mode has no effect"),
        ("b --ignore-raw-values Settings -api 0", "--ignore-raw-values has no effect"),
        ("if -api 28 Settings.apk -p kept", "--api-level has no effect"),
        ("-a aapt2 b Settings", "--aapt has no effect"),
        ("-a -fo d d Settings.apk -n", "-n has no effect"),
    ] {
        assert_has(&tree.run(line).ok().stderr, &[warning]);
    }
    assert!(tree.path("d/res").exists());
}

#[test]
fn what_apktools_scripts_add_to_our_own_tree_gets_advice() {
    let tree = with_settings_apk();
    tree.run("d Settings.apk -o app").ok();
    tree.write("app/apktool.yml", "- txt\n");
    tree.write("app/unknown/p.properties", "a=b");
    assert_has(
        &tree.run("b app").ok().stderr,
        &["warning: apktool.yml: this has no effect", "move it to p.properties"],
    );
}

#[test]
fn what_is_refused_says_what_to_do() {
    let tree = with_settings_apk();
    for (line, advice) in [
        ("b app -na", "unzip"),
        ("b app -srp", "aapt2 optimize"),
        ("d -d Settings.apk", "--debuggable"),
        ("b app -I android.jar", "--framework"),
        ("d Settings.apk --rename-package a.b", "unexpected argument"),
        ("d Settings.apk -r --only-manifest", "choose one"),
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
    let apps = ["framework-res", "1-release", "24", "127-release"].map(|name| tree.path(&format!("kept/{name}.apk")));
    for app in &apps {
        fs::copy(testdata("Settings.apk"), app).unwrap();
    }
    fs::copy(tree.path("kept/127.apk"), tree.path("kept/2.apk")).unwrap();
    assert_eq!((&*listed(""), &*listed(" -t one")), ("kept/127.apk\n", "kept/127-one.apk\n"));

    tree.run("clean-frameworks -p kept -t one").ok();
    assert_has(&tree.run("empty-framework-dir -p kept").ok().stderr, &["--force"]);
    assert_eq!(listed(" -a"), "kept/127-two.apk\nkept/127.apk\n");
    tree.run("empty-framework-dir -p kept --force").ok();
    assert_eq!(listed(" -a"), "");
    tree.write("kept/1.apk", "damaged");
    assert_has(&tree.run("cf -a -p kept").ok().stderr, &["may be a damaged framework", "1.apk"]);
    assert!(apps.iter().all(|app| app.exists()) && tree.path("kept/2.apk").exists());
}

#[test]
fn an_earlier_build_of_the_app_gives_no_name_to_a_deleted_resource() {
    let tree = Tree::new(APKTOOL_3);
    fs::remove_file(tree.path("app/apktool.yml")).unwrap();
    fs::remove_file(tree.path("app/res/values/public.xml")).unwrap();
    tree.write("app/res/values/more.xml", r#"<resources><string name="other">Other</string></resources>"#);
    tree.write("app/res/values/old.xml", r#"<resources><string name="past">Past</string></resources>"#);
    tree.run("b app -o App.apk").ok();
    tree.run("if App.apk -p kept").ok();
    tree.run("d App.apk -o decoded").ok();

    fs::remove_file(tree.path("app/res/values/old.xml")).unwrap();
    tree.run("b app -o New.apk").ok();
    let refusal = tree.run("set New.apk string/other=@string/past -p kept -o Set.apk").expect_status(2).stderr;
    assert_has(&refusal, &["string/past"]);

    fs::remove_file(tree.path("app/res/values/strings.xml")).unwrap();
    fs::remove_dir_all(tree.path("decoded/res/values")).unwrap();
    fs::create_dir(tree.path("decoded/res/values")).unwrap();
    fs::copy(tree.path("app/res/values/more.xml"), tree.path("decoded/res/values/more.xml")).unwrap();
    for line in ["b app -p kept", "b app --framework App.apk", "b decoded -p kept"] {
        assert_has(&tree.run(line).expect_status(2).stderr, &["`string/name` is not defined"]);
    }

    // A split is right to use its base's names.
    tree.write("app/AndroidManifest.xml", MANIFEST.replace(" package=", r#" split="extra" package="#));
    tree.run("b app --framework App.apk").ok();
}
