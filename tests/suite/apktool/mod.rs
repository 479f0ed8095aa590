//! Apktool's trees and flags.

mod command_lines;
mod corpus;
mod exceptions;
mod extract_utils;
mod smali;
mod style;
mod style_corpus;
mod style_edits;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::{TempDir, tempdir};
use zip::{CompressionMethod, ZipArchive};

use crate::support::{Ran, arscribe, arscribe_command, run, testdata};

const MANIFEST: &str = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
    <application android:label="@string/name"><activity android:name=".Main" /></application>
</manifest>"#;

const APKTOOL_2: &str = "\
!!brut.androlib.meta.MetaInfo
apkFileName: App.apk
doNotCompress:
- resources.arsc
- txt
packageInfo:
  forcedPackageId: '127'
  renameManifestPackage: org.example.clone
sdkInfo:
  minSdkVersion: '21'
  targetSdkVersion: '28'
sharedLibrary: false
unknownFiles:
  extra/stored.json: '0'
usesFramework:
  ids:
  - 1
  tag: null
version: 2.7.0
versionInfo:
  versionCode: '7'
  versionName: '1.10'
";

const APKTOOL_3: &str = "\
version: 3.0.3
apkFileName: App.apk
usesFramework:
  ids:
  - 1
  - 63
  tag: rom
sdkInfo:
  minSdkVersion: 21
versionInfo:
  versionName: 1.10
resourcesInfo:
  packageId: 127
  packageName: org.example.table
doNotCompress:
- arsc
";

/// A small tree in Apktool's form, in a scratch folder that also stands in for the user's data folder.
struct Tree(TempDir);

impl Tree {
    fn new(settings: &str) -> Self {
        let tree = Self(tempdir().unwrap());
        tree.write("app/apktool.yml", settings);
        tree.write("app/AndroidManifest.xml", MANIFEST);
        tree.write("app/res/values/strings.xml", r#"<resources><string name="name">App</string></resources>"#);
        let pin = r#"<resources><public type="string" name="name" id="0x7f050003" /></resources>"#;
        tree.write("app/res/values/public.xml", pin);
        tree
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), content).unwrap();
    }

    fn run(&self, arguments: &str) -> Ran {
        let mut command = arscribe_command();
        run(command.current_dir(&self.0).env("XDG_DATA_HOME", self.0.path()).args(arguments.split(' ')))
    }

    /// Our binary, under the name `apktool`.
    fn apktool(&self) -> Command {
        let program = self.path(&format!("apktool{}", std::env::consts::EXE_SUFFIX));
        if !program.exists() {
            #[cfg(unix)]
            std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_arscribe"), &program).unwrap();
            #[cfg(not(unix))]
            fs::copy(env!("CARGO_BIN_EXE_arscribe"), &program).unwrap();
        }
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("ARSCRIBE_HOME", self.path("home")).env_remove("ARSCRIBE_STYLE");
        command
    }

    /// A file of the built APK, as `decode` prints it.
    fn decoded(&self, path: &str) -> String {
        self.run("d -f app/dist/App.apk -o decoded").ok();
        fs::read_to_string(self.path("decoded").join(path)).unwrap()
    }

    /// Names, with `=` after those that are stored.
    fn entries(&self) -> Vec<String> {
        let mut archive = ZipArchive::new(fs::File::open(self.path("app/dist/App.apk")).unwrap()).unwrap();
        let indices = 0..archive.len();
        let describe = |index| {
            let entry = archive.by_index(index).unwrap();
            format!(
                "{}{}",
                entry.name().unwrap(),
                if entry.compression() == CompressionMethod::Stored { "=" } else { "" }
            )
        };
        let mut entries: Vec<String> = indices.map(describe).collect();
        entries.sort();
        entries
    }
}

fn entry_of(apk: &Path, name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    ZipArchive::new(fs::File::open(apk).unwrap()).unwrap().by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part} in:\n{text}"));
}

#[test]
fn the_settings_go_back_into_the_manifest() {
    let tree = Tree::new(APKTOOL_2);
    tree.run("b app --debuggable").ok();
    assert_has(
        &tree.decoded("AndroidManifest.xml"),
        &[
            r#"android:versionCode="7""#,
            r#"android:versionName="1.10""#,
            r#"android:minSdkVersion="21""#,
            r#"android:targetSdkVersion="28""#,
            r#"android:debuggable="true""#,
            r#"package="org.example.clone""#,
            r#"android:name="org.example.app.Main""#,
        ],
    );
    assert_has(&tree.decoded("res/values/public.xml"), &["0x7f050003"]);
    assert_has(&tree.decoded("arscribe.toml"), &["org.example.app"]);

    let tree = Tree::new(APKTOOL_3);
    tree.run("b app").ok();
    assert_has(&tree.decoded("AndroidManifest.xml"), &[r#"versionName="1.10""#, r#"package="org.example.app""#]);
    assert_has(&tree.decoded("arscribe.toml"), &["org.example.table"]);
}

#[test]
fn files_go_where_apktool_puts_them() {
    let tree = Tree::new(APKTOOL_2);
    let taken =
        "assets/a.txt classes2.dex kotlin/k.bin lib/x86/l.so META-INF/services/s unknown/extra/stored.json unknown/b";
    let left_out = "build/apk/classes.dex dist/old.apk notes.md AndroidManifest.xml.orig original/META-INF/CERT.RSA";
    taken.split(' ').chain(left_out.split(' ')).for_each(|path| tree.write(&format!("app/{path}"), "content"));
    assert_has(&tree.run("b app").ok().stderr, &["signature", "-c"]);
    let expected = "AndroidManifest.xml META-INF/services/s assets/a.txt= b classes2.dex extra/stored.json= kotlin/k.bin \
        lib/x86/l.so resources.arsc=";
    assert_eq!(tree.entries().join(" "), expected);
}

#[test]
fn copy_original_takes_the_signature_and_the_compiled_manifest() {
    let (tree, original) = (Tree::new(APKTOOL_2), testdata("Settings.apk"));
    let names = ["AndroidManifest.xml", "META-INF/CERT.RSA", "META-INF/CERT.SF", "META-INF/MANIFEST.MF"];
    names.iter().for_each(|name| tree.write(&format!("app/original/{name}"), entry_of(&original, name)));
    assert_has(&tree.run("b -c app").ok().stderr, &["original/"]);
    names.iter().for_each(|name| assert_eq!(entry_of(&tree.path("app/dist/App.apk"), name), entry_of(&original, name)));
}

#[test]
fn a_tree_with_compiled_resources_is_only_packed() {
    let (tree, original) = (Tree::new(APKTOOL_2), testdata("apks/tricky.apk"));
    fs::remove_dir_all(tree.path("app/res")).unwrap();
    let names = ["AndroidManifest.xml", "resources.arsc", "res/layout/main.xml"];
    names.iter().for_each(|name| tree.write(&format!("app/{name}"), entry_of(&original, name)));
    tree.run("b app").ok();
    names.iter().for_each(|name| assert_eq!(entry_of(&tree.path("app/dist/App.apk"), name), entry_of(&original, name)));
}

#[test]
fn a_missing_framework_is_named_and_then_found() {
    let tree = Tree::new(APKTOOL_3);
    tree.write("app/res/values/more.xml", r#"<resources><color name="c">@rom:color/accent</color></resources>"#);
    assert_has(&tree.run("b app").expect_status(2).stderr, &["more.xml:1:", "63-rom.apk", "-p DIR"]);

    tree.write("rom/AndroidManifest.xml", r#"<manifest package="rom" />"#);
    tree.write("rom/res/values/colors.xml", r#"<resources><color name="accent">#fff</color></resources>"#);
    tree.run("b rom --package-id 63 -o rom.apk").ok();
    tree.run("if rom.apk -p installed -t rom").ok();
    tree.run("b app -p installed").ok();
    assert_has(&tree.decoded("res/values/colors.xml"), &["@0x3f010000"]);

    if cfg!(target_os = "linux") {
        tree.run("if rom.apk -p apktool/framework -t rom").ok();
        assert_has(&tree.run("b app").ok().stderr, &["using Apktool's framework", "63-rom.apk"]);
    }
}

#[test]
fn dummies_and_private_attributes_keep_their_ids() {
    let tree = Tree::new(APKTOOL_2);
    let values = r#"<resources>
        <public type="attr" name="open" id="0x7f010000" />
        <public type="^attr-private" name="hidden" id="0x7f020000" />
        <public type="drawable" name="APKTOOL_DUMMY_2" id="0x7f030002" />
        <attr name="open" format="color" />
        <attr name="hidden" format="color" />
        <item type="drawable" name="APKTOOL_DUMMY_2">false</item>
        <style name="Look">
            <item name="android:APKTOOL_DUMMY_0x01150419">@drawable/APKTOOL_DUMMY_2</item>
            <item name="open">?^attr-private/hidden</item>
        </style>
    </resources>"#;
    tree.write("app/res/values/more.xml", values);
    tree.run("b app").ok();
    assert_has(&tree.decoded("arscribe.toml"), &["^attr-private"]);
    assert_has(&tree.decoded("res/values/public.xml"), &[r#""hidden" id="0x7f020000""#, "0x7f030002"]);
    assert_has(
        &tree.decoded("res/values/styles.xml"),
        &[r#""0x01150419">@drawable/APKTOOL_DUMMY_2<"#, ">?attr/hidden<"],
    );
}

#[test]
fn bad_settings_are_explained() {
    let tree = Tree::new(&APKTOOL_3.replace("127", "app"));
    assert_has(&tree.run("b app").expect_status(2).stderr, &["apktool.yml:13:", "expected a package id"]);
}

#[test]
fn the_flags_of_apktool_scripts_are_taken() {
    let tree = Tree(tempdir().unwrap());
    fs::copy(testdata("Settings.apk"), tree.path("Settings.apk")).unwrap();
    tree.run("-q d -f -s -b -k -m -api 22 --only-main-classes -j 1 -p frameworks -t rom Settings.apk").ok();
    tree.run("b -v -f --use-aapt2 -nc -api 22 -a aapt2 -p frameworks Settings").ok();
    assert_eq!(fs::read(tree.path("Settings/dist/Settings.apk")).unwrap(), fs::read(testdata("Settings.apk")).unwrap());
    // It would change the APK, so it can't be passed over.
    arscribe!("b", "--no-apk", tree.path("Settings")).expect_status(2);
}
