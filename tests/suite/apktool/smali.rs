//! Smali, through the real `smali` and `baksmali`.

use std::fs;
use std::io::Read;

use tempfile::tempdir;
use zip::ZipArchive;

use super::{APKTOOL_3, Tree, assert_has};
use crate::support::{Ran, arscribe_command, files_below, run, testdata};

const MAIN: &str = "app/smali/org/example/Main.smali";
const OTHER: &str = "app/smali_classes2/org/example/Other.smali";

fn class(name: &str) -> String {
    format!(
        ".class public Lorg/example/{name};\n.super Ljava/lang/Object;\n\n\
         .method public static text()Ljava/lang/String;\n.locals 1\n.line 7\nconst-string v0, \"old\"\nreturn-object v0\n.end method\n"
    )
}

impl Tree {
    /// `App.apk` has dex files of the versions 035 and 038, and one among its assets.
    fn with_code(flags: &str) -> Self {
        let tree = Self(tempdir().unwrap());
        tree.run(&format!("d {} -o source", testdata("Settings.apk").display())).ok();
        fs::create_dir_all(tree.path("source/assets")).unwrap();
        for (name, dex, api) in [("Main", "classes.dex", "21"), ("Other", "classes2.dex", "26")] {
            tree.write("class.smali", class(name));
            let arguments = ["assemble", "--api", api, "class.smali", "--output", &format!("source/{dex}")];
            run(std::process::Command::new("smali").current_dir(&tree.0).args(arguments)).ok();
        }
        fs::copy(tree.path("source/classes.dex"), tree.path("source/assets/plugin.dex")).unwrap();
        tree.run("b source --debug-key -o App.apk").ok();
        tree.run(&format!("d App.apk -o app {flags}")).ok();
        tree
    }

    fn run_with(&self, variable: &str, value: &str, arguments: &str) -> Ran {
        run(arscribe_command().current_dir(&self.0).env(variable, value).args(arguments.split(' ')))
    }

    fn replace(&self, path: &str, old: &str, new: &str) {
        let text = fs::read_to_string(self.path(path)).unwrap();
        assert!(text.contains(old), "{text}");
        self.write(path, text.replace(old, new));
    }

    fn built_dex(&self, name: &str) -> Vec<u8> {
        let mut archive = ZipArchive::new(fs::File::open(self.path("app/dist/App.apk")).unwrap()).unwrap();
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    }
}

fn has_string(dex: &[u8], text: &str) -> bool {
    memchr::memmem::find(dex, format!("{text}\0").as_bytes()).is_some()
}

#[test]
fn a_missing_program_is_named_with_what_to_install() {
    let tree = Tree::new(APKTOOL_3);
    tree.write(OTHER, class("Other"));
    let said = tree.run_with("PATH", "", "b app").expect_status(2).stderr;
    assert_has(&said, &["smali_classes2/", "libsmali-java", "ARSCRIBE_SMALI"]);
    assert_has(
        &tree.run_with("ARSCRIBE_SMALI", "no.jar", "b app").expect_status(2).stderr,
        &["ARSCRIBE_SMALI is no.jar"],
    );
}

#[test]
fn an_assembler_that_ends_well_and_writes_nothing_is_not_believed() {
    let tree = Tree::new(APKTOOL_3);
    tree.write(MAIN, class("Main"));
    tree.write("true.bat", "@exit /b 0\r\n");
    let said = tree.run_with("ARSCRIBE_SMALI", if cfg!(windows) { "true.bat" } else { "true" }, "b app");
    assert_has(&said.expect_status(2).stderr, &["only 0 of its 1 classes"]);
}

// Only there does a program's name have an extension.
#[cfg(windows)]
#[test]
fn a_batch_file_is_found_on_the_path_beside_a_script_for_other_systems() {
    let tree = Tree::new(APKTOOL_3);
    tree.write(MAIN, class("Main"));
    tree.write("my tools/smali", "#!/bin/sh\n");
    tree.write("my tools/smali.bat", "@echo asked to %1 1>&2\r\n");
    for name in ["", "smali", "smali.bat"] {
        let mut command = arscribe_command();
        command.current_dir(&tree.0).env("PATH", tree.path("my tools")).env("ARSCRIBE_SMALI", name);
        assert_has(&run(command.args(["b", "app"])).expect_status(2).stderr, &["smali failed: asked to assemble"]);
    }
}

#[test]
fn smali_that_could_be_lost_is_refused() {
    let tree = Tree::new(APKTOOL_3);
    tree.write(MAIN, class("Main"));
    tree.write("app/classes.dex", "dex\n035\0");
    assert_has(&tree.run("b app").expect_status(2).stderr, &["classes.dex: smali/ stands for this file too"]);
    tree.write("app/smali2/A.smali", class("A"));
    assert_has(&tree.run("b app").expect_status(2).stderr, &["smali2: this has smali", "smali_classes2/"]);
}

#[test]
#[ignore = "needs smali"]
fn unedited_smali_gives_the_original_without_java_even_with_crlf() {
    let tree = Tree::with_code("--smali");
    assert!(!tree.path("app/classes.dex").exists() && tree.path("app/assets/plugin.dex").exists());
    assert_has(&fs::read_to_string(tree.path(OTHER)).unwrap(), &[".locals 1", ".line 7"]);
    assert_has(&tree.run_with("PATH", "", "b app").ok().stdout, &["identical to the original"]);
    for file in files_below(&tree.path("app")) {
        if file.extension().is_some_and(|end| ["smali", "digest", "toml"].iter().any(|text| end == *text)) {
            fs::write(&file, fs::read_to_string(&file).unwrap().replace('\n', "\r\n")).unwrap();
        }
    }
    assert_has(&tree.run_with("PATH", "", "b app").ok().stdout, &["identical to the original"]);

    let said = tree.run_with("PATH", "", "d App.apk --smali -o none").expect_status(2).stderr;
    assert_has(&said, &["classes.dex", "libsmali-java", "ARSCRIBE_BAKSMALI", "-s"]);
    assert!(!tree.path("none").exists());
}

#[test]
#[ignore = "needs smali"]
fn only_an_edited_folder_is_assembled_and_it_keeps_its_version() {
    let tree = Tree::with_code("--smali");
    tree.replace(OTHER, "\"old\"", "\"new\"");
    let built = tree.run_with("ARSCRIBE_SMALI", "/usr/share/java/smali.jar", "b app").ok();
    assert_has(&built.stdout, &["1 change", "classes2.dex"]);
    assert_has(&built.stderr, &["removed the signature"]);
    let dex = tree.built_dex("classes2.dex");
    assert!(dex.starts_with(b"dex\n038") && has_string(&dex, "new") && !has_string(&dex, "old"));
    assert_eq!(tree.built_dex("classes.dex"), fs::read(tree.path("source/classes.dex")).unwrap());

    assert_has(&tree.run("b app -api 28").ok().stderr, &["version 039, and the original had 038"]);

    fs::remove_dir_all(tree.path("app/.arscribe")).unwrap();
    tree.run("b app").ok();
    assert!(tree.built_dex("classes.dex").starts_with(b"dex\n035"));
    assert_eq!(tree.built_dex("classes2.dex"), dex);
}

#[test]
#[ignore = "needs smali"]
fn no_edit_of_code_is_lost() {
    let tree = Tree::with_code("--smali");
    let other_dex = fs::read(tree.path("source/classes2.dex")).unwrap();
    tree.write("app/classes.dex", &other_dex);
    assert_has(&tree.run("b app").ok().stderr, &["used in place of smali/"]);
    assert_eq!(tree.built_dex("classes.dex"), other_dex);
    tree.replace(MAIN, "return-object v0", "return-thing v0");
    assert_has(&tree.run("b app").expect_status(2).stderr, &["either may have edits"]);

    fs::remove_file(tree.path("app/classes.dex")).unwrap();
    assert_has(&tree.run("b app").expect_status(2).stderr, &["smali/org/example/Main.smali:", "return-thing v0"]);
    tree.replace(MAIN, "return-thing", "return-object");
    tree.write("app/smali/Twin.smali", class("Main"));
    assert_has(&tree.run("b app").expect_status(2).stderr, &["Lorg/example/Main;"]);
    fs::remove_file(tree.path("app/smali/Twin.smali")).unwrap();

    fs::remove_dir_all(tree.path("app/smali_classes2")).unwrap();
    tree.write("app/smali_classes3/New.smali", class("New"));
    tree.write("app/smali_classes3/New.smali.rej", "");
    let built = tree.run("b app").ok();
    assert_has(&built.stderr, &["the APK has no classes2.dex", "will not load classes3.dex", "did not apply"]);
    assert_has(&built.stdout, &["2 changes"]);
    assert!(has_string(&tree.built_dex("classes3.dex"), "Lorg/example/New;"));
}

#[test]
#[ignore = "needs smali"]
fn apktools_flags_for_smali_are_obeyed() {
    let tree = Tree::with_code("--smali -a -b -api 28 -r");
    let plugin = "app/smali_assets@plugin/org/example/Main.smali";
    assert!(!fs::read_to_string(tree.path(plugin)).unwrap().contains(".line"));
    assert_has(&tree.run("b app").ok().stdout, &["identical to the original"]);
    tree.replace(plugin, "\"old\"", "\"new\"");
    tree.run("b app").ok();
    let dex = tree.built_dex("assets/plugin.dex");
    assert!(dex.starts_with(b"dex\n039") && has_string(&dex, "new"));
}

#[test]
#[ignore = "needs smali"]
fn apktools_folders_are_assembled_for_its_min_sdk() {
    let tree = Tree::new(&(APKTOOL_3.replace("minSdkVersion: 21", "minSdkVersion: 26") + "- dex\n"));
    tree.write(MAIN, class("Main"));
    // Apktool 2's place for a dex file among the assets.
    tree.write("app/assets/ads.dex", "dex\n035\0");
    tree.write("app/smali_assets/ads/Ads.smali", class("Ads"));
    assert_has(&tree.run("b app").ok().stderr, &["replaced by what smali_assets/ads/ assembles to"]);
    assert_eq!(tree.entries(), ["AndroidManifest.xml", "assets/ads.dex=", "classes.dex=", "resources.arsc="]);
    assert!(tree.built_dex("classes.dex").starts_with(b"dex\n038"));
    assert!(has_string(&tree.built_dex("assets/ads.dex"), "Lorg/example/Ads;"));
}

#[test]
#[ignore = "needs smali"]
fn an_api_level_that_would_lose_an_instruction_is_refused() {
    let tree = Tree::with_code("--smali");
    tree.replace(OTHER, "const-string v0, \"old\"", "const-method-type v0, ()V");
    assert_has(&tree.run("b app").expect_status(2).stderr, &["Other.smali:", "API level 26", "--api-level"]);
    tree.run("b app -api 28 -o New.apk").ok();
    assert_has(&tree.run("d New.apk --smali -api 21").expect_status(2).stderr, &["Other.smali", "API level 21"]);
}

#[test]
#[ignore = "needs smali"]
fn smali_may_have_a_byte_order_mark_but_no_legacy_encoding() {
    let tree = Tree::new(APKTOOL_3);
    let text = class("Main").replace("old", "café");
    tree.write(MAIN, format!("\u{feff}{text}"));
    tree.run("b app").ok();
    assert!(has_string(&tree.built_dex("classes.dex"), "café"));
    tree.write(MAIN, text.chars().map(|c| c as u8).collect::<Vec<_>>());
    assert_has(&tree.run("b app").expect_status(2).stderr, &["Main.smali:7:", "not valid UTF-8"]);
}

#[test]
#[ignore = "needs smali"]
fn smali_is_assembled_for_the_min_sdk_that_the_apk_gets() {
    let tree = Tree::new(&APKTOOL_3.replace("minSdkVersion: 21", "minSdkVersion: 26"));
    tree.write(MAIN, class("Main"));
    let version_with = |flags: &str| {
        assert!(!tree.run(&format!("b app{flags}")).ok().stderr.contains("dex version"));
        String::from_utf8(tree.built_dex("classes.dex")[4..7].to_vec()).unwrap()
    };
    assert_eq!(version_with(" --min-sdk-version 21"), "035");
    assert_has(&tree.run("b app -api 28").ok().stderr, &["039 needs API level 28, and minSdkVersion is 26"]);

    tree.replace("app/apktool.yml", "minSdkVersion: 26", "minSdkVersion: '@integer/lowest'");
    tree.write("app/res/values/integers.xml", r#"<resources><integer name="lowest">21</integer></resources>"#);
    assert_eq!(version_with(""), "035");
    tree.replace("app/AndroidManifest.xml", "<application", r#"<uses-sdk android:minSdkVersion="24" /><application"#);
    assert_eq!(version_with(" -api 0"), "037");
}

#[test]
fn a_dex_file_that_is_too_new_for_the_min_sdk_is_named_unless_the_original_had_it_so() {
    let tree = Tree::new(&APKTOOL_3.replace("minSdkVersion: 21", "minSdkVersion: 26"));
    tree.write("app/classes.dex", "dex\n038\0");
    let warning = "classes.dex: dex version 038 needs API level 26";
    assert!(!tree.run("b app").ok().stderr.contains(warning));
    assert_has(&tree.run("b app --min-sdk-version 23 -o App.apk").ok().stderr, &[warning]);

    tree.run("d App.apk -o ours").ok();
    assert_eq!(tree.run("b ours").ok().stderr, "");
    tree.replace("ours/AndroidManifest.xml", r#"minSdkVersion="23""#, r#"minSdkVersion="21""#);
    assert_has(&tree.run("b ours").ok().stderr, &[warning]);
}
