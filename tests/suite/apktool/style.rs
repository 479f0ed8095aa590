//! `decode --style apktool`. The expected text is what Apktool 3.0.3 writes for the same APKs.

use std::fs;
use std::process::Command;

use super::assert_has;
use crate::support::{arscribe, arscribe_command, files_below, run, testdata};
use crate::tree::{Tree, differing_entries, entries};

const STYLE: [&str; 2] = ["--style", "apktool"];
const MANIFEST: &str = "AndroidManifest.xml";
const SETTINGS: &str = "apktool.yml";
const TOML: &str = "arscribe.toml";
const PINS: &str = "res/values/public.xml";
const ANDROID: &str = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
const EXTENSIONS: &str = r#"xmlns:arscribe="urn:arscribe:extensions""#;

fn settings() -> Tree {
    Tree::with(&testdata("Settings.apk"), &STYLE)
}

/// Builds an edited tree of the default style, and decodes the APK in Apktool's. That must give the APK back, and
/// without its record an APK that decodes to the same text.
fn restyled(edited: &Tree) -> Tree {
    edited.build().ok();
    let tree = Tree::with(&edited.output, &STYLE);
    tree.assert_builds_the_original();
    assert_means_the_same_without_record(&tree);
    tree
}

fn assert_means_the_same_without_record(tree: &Tree) {
    tree.remove(".arscribe");
    let (old, new) = (Tree::of(&tree.original), tree.rebuilt());
    assert_eq!(old.xml_files(), new.xml_files());
    old.xml_files().iter().for_each(|path| assert_eq!(old.read(path), new.read(path), "{path}"));
    let methods = |apk| entries(apk).into_iter().map(|(name, entry)| (name, entry.is_stored));
    let kept: Vec<_> = methods(&tree.original).filter(|(name, _)| !name.starts_with("META-INF/")).collect();
    assert_eq!(kept, methods(&tree.output).filter(|(name, _)| !name.starts_with("META-INF/")).collect::<Vec<_>>());
}

#[test]
fn every_test_apk_comes_back() {
    for apk in files_below(&testdata("apks")).into_iter().chain([testdata("Settings.apk")]) {
        let tree = Tree::with(&apk, &STYLE);
        tree.assert_builds_the_original();
        assert_means_the_same_without_record(&tree);
    }
}

#[test]
fn the_text_is_apktools() {
    let tree = settings();
    assert_eq!(
        tree.read(SETTINGS),
        "version: 3.0.3\napkFileName: Settings.apk\nusesFramework:\n  ids:\n  - 1\n\
         sdkInfo:\n  minSdkVersion: 21\n  targetSdkVersion: 22\n\
         versionInfo:\n  versionCode: 22\n  versionName: 5.1.1\n\
         resourcesInfo:\n  packageId: 127\n  keepRawValues: true\n\
         doNotCompress:\n- arsc\n- png\n- assets/help.html\n"
    );
    assert_eq!(
        tree.read("res/layout/tile.xml"),
        r#"<?xml version="1.0" encoding="utf-8"?>
<RelativeLayout android:background="?tileBackground" android:layout_width="match_parent" android:layout_height="@dimen/tile_height" android:paddingStart="@dimen/tile_padding"
  xmlns:android="http://schemas.android.com/apk/res/android">
    <ImageView android:id="@id/icon" android:layout_width="24.0dp" android:layout_height="24.0dp" android:src="@drawable/ic_display" android:contentDescription="@null" />
    <TextView android:textAppearance="@style/TileTitle" android:gravity="start|center" android:id="@android:id/title" android:layout_width="wrap_content" android:layout_height="wrap_content" android:text="@string/display_title" android:layout_toEndOf="@id/icon" />
</RelativeLayout>
"#
    );
    let start = r#"platformBuildVersionName="10.0.0">
    <uses-permission android:name="android.permission.WRITE_SETTINGS"/>
    <uses-feature android:name="android.hardware.wifi" android:required="false"/>
    <application android:hasCode="false" android:icon="@mipmap/ic_launcher" android:label="@string/app_name" "#;
    assert_has(&tree.read(MANIFEST), &[start, r#"="10.0.0" package="org.example.settings" "#]);
    assert_has(&tree.read("res/values/dimens.xml"), &[">72.0dp<", ">16.0sp<", ">0.5dp<"]);
    assert_has(&tree.read("res/values/ids.xml"), &["    <id name=\"tile_tag\" />\n    <id name=\"bar\" />\n"]);
    assert_has(&tree.read("res/values-ast-rES/strings.xml"), &[r#"name="status_bar_title">"Barra d'estáu"<"#]);
    assert!(tree.root.join("original/META-INF/CERT.RSA").is_file());

    let tree = Tree::with(&testdata("apks/tricky.apk"), &STYLE);
    assert!(tree.root.join("res/values-mcc310-mnc04").is_dir());
    assert_has(&tree.read("res/values/drawables.xml"), &[r#"<drawable name="nothing" />"#]);
}

#[test]
fn the_text_departs_where_apktools_would_lose_something() {
    // Apktool drops the <b>, and writes the other two so that they would compile to a number and a reference.
    assert_has(&settings().read("res/values/strings.xml"), &["This erases <b>all <u>your</u> data</b>"]);
    let tree = Tree::with(&testdata("apks/tricky.apk"), &STYLE);
    assert_has(&tree.read("res/values/arrays.xml"), &[r#"<item>"1"</item>"#]);
    assert_has(&tree.read("res/layout/main.xml"), &[r#"android:tag="\@literal""#]);
}

#[test]
fn the_flag_wins_over_the_variable_and_that_over_the_programs_name() {
    let scratch = super::Tree(tempfile::tempdir().unwrap());
    let is_apktools = |mut command: Command, variable: Option<&str>, flags: &[&str]| {
        command.envs(variable.map(|style| ("ARSCRIBE_STYLE", style))).args(["d", "-s", "-f"]).args(flags);
        run(command.arg(testdata("Settings.apk")).arg("-o").arg(scratch.path("tree"))).ok();
        scratch.path("tree/apktool.yml").exists()
    };
    assert!(!is_apktools(arscribe_command(), None, &[]));
    assert!(is_apktools(arscribe_command(), Some("apktool"), &[]));
    assert!(!is_apktools(arscribe_command(), Some("apktool"), &["--style", "arscribe"]));
    assert!(is_apktools(scratch.apktool(), None, &[]));
    assert!(is_apktools(scratch.apktool(), Some(""), &[]));
    assert!(!is_apktools(scratch.apktool(), Some("arscribe"), &[]));

    let refused = run(arscribe_command().env("ARSCRIBE_STYLE", "other").args(["d", "App.apk"]));
    assert_has(&refused.expect_status(2).stderr, &["ARSCRIBE_STYLE is `other`"]);
    let refused = arscribe!("d", testdata("Settings.apk"), "--style", "apktool", "--locale-style", "bcp47");
    assert_has(&refused.expect_status(2).stderr, &["--style arscribe"]);
}

#[test]
fn edited_versions_reach_the_manifest() {
    let tree = settings();
    tree.replace(SETTINGS, "minSdkVersion: 21", "minSdkVersion: 19");
    tree.replace(SETTINGS, "  targetSdkVersion: 22\n", "  maxSdkVersion: 30\n");
    tree.replace(SETTINGS, "versionCode: 22", "versionCode: 23");
    tree.replace(SETTINGS, "versionName: 5.1.1", "versionName: 1.10");
    let manifest = tree.rebuilt().read(MANIFEST);
    let edited = [r#"minSdkVersion="19""#, r#"maxSdkVersion="30""#, r#"versionCode="23""#, r#"versionName="1.10""#];
    assert_has(&manifest, &edited);
    assert!(!manifest.contains("targetSdkVersion") && manifest.find("<uses-sdk") < manifest.find("<application"));
    assert_eq!(differing_entries(&tree.original, &tree.output), [MANIFEST]);
}

#[test]
fn a_version_that_is_put_in_the_manifest_wins_with_a_warning() {
    let tree = settings();
    tree.replace(MANIFEST, "<application", r#"<uses-sdk android:targetSdkVersion="28"/><application"#);
    assert_has(&tree.build().ok().stderr, &["this wins over `targetSdkVersion: 22` in apktool.yml"]);
    assert_has(&Tree::of(&tree.output).read(MANIFEST), &[r#"minSdkVersion="21""#, r#"targetSdkVersion="28""#]);
}

#[test]
fn versions_that_stay_in_the_manifest_are_announced() {
    let scratch = tempfile::tempdir().unwrap();
    let tree = scratch.path().join("tree");
    let ran = arscribe!("d", testdata("apks/tricky-raw-values.apk"), "--style", "apktool", "-o", tree).ok();
    assert_has(&ran.stderr, &["edit the versions that are in this file here"]);
    assert_has(&fs::read_to_string(tree.join(MANIFEST)).unwrap(), &["<uses-sdk "]);
    assert!(!fs::read_to_string(tree.join(SETTINGS)).unwrap().contains("sdkInfo"));
}

#[test]
fn a_setting_that_cannot_be_obeyed_is_refused() {
    for (old, new, message) in [
        ("versionCode: 22", "versionCode: many", "apktool.yml:10:3: `versionCode`: expected a whole number"),
        ("minSdkVersion: 21", "minSdkVersion: 2l", "apktool.yml:7:3: `minSdkVersion`: expected an API level"),
        ("minSdkVersion: 21", "minSdkVersion:\n  - 19\n  - 21", "`sdkInfo.minSdkVersion` takes one value"),
        ("minSdkVersion", "minSdkVerson", "`sdkInfo.minSdkVerson` can't be set here"),
        ("packageId: 127", "packageId: 126", "can't be set here: it is `id` under [[package]]"),
        ("keepRawValues: true", "sparseEntries: true", "`resourcesInfo.sparseEntries` can't be set here"),
    ] {
        let tree = settings();
        tree.replace(SETTINGS, old, new);
        assert_has(&tree.build().expect_status(2).stderr, &[SETTINGS, message]);
    }
    let tree = settings();
    tree.write(SETTINGS, "");
    assert_has(&tree.build().expect_status(2).stderr, &[SETTINGS, "should have the app's versions"]);
    tree.remove(SETTINGS);
    assert_has(&tree.build().expect_status(2).stderr, &[SETTINGS, "missing"]);

    let tree = Tree::with(&testdata("Settings.apk"), &["--style", "apktool", "-r"]);
    tree.assert_builds_the_original();
    tree.write(SETTINGS, tree.read(SETTINGS) + "versionInfo:\n  versionCode: 23\n");
    assert_has(&tree.build().expect_status(2).stderr, &["this tree's manifest is not decoded"]);
}

#[test]
fn added_files_go_where_apktool_puts_them() {
    let tree = settings();
    for path in ["unknown/extra/a.json", "assets/b.database1", "assets/c.ogg", "fix.patch", "build/apk/classes.dex"] {
        tree.write(path, "content");
    }
    tree.replace(SETTINGS, "- assets/help.html\n", "- extra/a.json\n- database1\n");
    assert_has(&tree.build().ok().stderr, &["fix.patch", "goes in unknown/"]);
    let added = ["assets/b.database1", "assets/c.ogg", "extra/a.json"];
    assert_eq!(differing_entries(&tree.original, &tree.output), added);
    let built = entries(&tree.output);
    assert!(added.iter().all(|name| built[*name].is_stored) && !built["assets/help.html"].is_stored);
}

#[test]
fn an_added_file_must_not_repeat_an_entry() {
    let paths = "unknown/assets/help.html original/AndroidManifest.xml unknown/resources.arsc unknown/META-INF/CERT.SF";
    for path in paths.split(' ') {
        let tree = settings();
        tree.write(path, "content");
        assert_has(&tree.build().expect_status(2).stderr, &[path, "would be a second"]);
    }
}

#[test]
fn repeated_and_missing_declarations_stay_out_of_the_text() {
    let edited = Tree::settings();
    edited.write("res/xml/repeated.xml", format!(r#"<a {ANDROID}><b /><c {ANDROID} android:text="x" /></a>"#));
    let children = r#"<b android:text="x"><c android:text="y" /></b><d android:text="z" />"#;
    edited.write("res/xml/bare.xml", format!(r#"<a {ANDROID} {EXTENSIONS} arscribe:xmlns="">{children}</a>"#));
    let tree = restyled(&edited);
    assert_has(&tree.read("res/xml/repeated.xml"), &["    <c android:text=\"x\" />\n"]);
    let made_up = ["<a>\n    <b n0:text=\"x\"\n      xmlns:n0=", "<c n0:text=\"y\" />", "<d n1:text=\"z\"\n"];
    assert_has(&tree.read("res/xml/bare.xml"), &made_up);

    // The repeat's element is gone.
    tree.write("res/xml/repeated.xml", "<a><b /><d /></a>");
    assert!(!tree.rebuilt().read("res/xml/repeated.xml").contains("xmlns"));
}

#[test]
fn the_root_says_what_single_lines_would() {
    let edited = Tree::settings();
    for id in ["0x7f0d0000", "0x7f0d0001"] {
        edited.replace(PINS, &format!("\"{id}\""), &format!("\"{id}\" arscribe:visibility=\"public\""));
    }
    edited.replace(PINS, "\"0x7f0d0002\"", "\"0x7f0d0002\" arscribe:varies=\"uiMode\"");
    let colors = "res/values/colors.xml";
    edited.replace(colors, "<resources", &format!("<resources {EXTENSIONS}"));
    edited.replace(colors, "\"tile_text\"", r#""tile_text" arscribe:copy="1" arscribe:type="dynamic-reference""#);
    edited.write_values("res/values/layouts.xml", r#"<item type="layout" name="alias">@layout/tile</item>"#);
    let tree = restyled(&edited);

    assert_has(&tree.read(TOML), &[r#"visibilities = "public=0x7f0d0000-0x7f0d0001""#, r#""uiMode=0x7f0d0002""#]);
    assert!(!tree.read(PINS).contains("arscribe"));
    let lists = r#"arscribe:copies="1=tile_text" arscribe:references="dynamic=0x0106000c">"#;
    assert_has(&tree.read(colors), &[lists, r#"<color name="tile_text">@android:color/black</color>"#]);
    assert_has(&tree.read("res/values/layouts.xml"), &[r#"<layout name="alias">@layout/tile</layout>"#]);

    tree.replace(colors, "1=tile_text", "1=tile_text,nosuch");
    assert_has(&tree.build().ok().stderr, &["`arscribe:copies` lists `nosuch`, which this file does not define"]);
    let text = tree.read(colors);
    for (list, message) in [("1=a 2=a", "has `a` twice"), ("1=a, 2=b", "expected a name")] {
        tree.write(colors, text.replace("1=tile_text,nosuch", list));
        assert_has(&tree.build().expect_status(2).stderr, &[message]);
    }
    tree.write(colors, text.replace("arscribe:copies", r#"arscribe:other-ids="bag=zzz" arscribe:copies"#));
    assert_has(&tree.build().ok().stderr, &["`arscribe:other-ids` lists `zzz`"]);

    let toml = tree.read(TOML);
    for (list, message) in [
        ("public", "expected `value=first,second`"),
        ("open=0x7f0d0000", "expected `public` or `private`"),
        ("public=0x7f0d0001-0x7f0d0000", "expected an id or a run of ids"),
        ("public=0x7f0d0000-0xffffffff private=0x7f0d0001", "has 0x7f0d0001 twice"),
    ] {
        tree.write(TOML, toml.replace("public=0x7f0d0000-0x7f0d0001", list));
        assert_has(&tree.build().expect_status(2).stderr, &[message]);
    }
}

#[test]
fn entries_with_one_name_or_a_confusing_one_come_back() {
    let scratch = tempfile::tempdir().unwrap();
    let apk = scratch.path().join("odd.apk");
    fs::copy(testdata("apks/tricky.apk"), &apk).unwrap();
    let mut archive =
        zip::ZipWriter::new_append(fs::File::options().read(true).write(true).open(&apk).unwrap()).unwrap();
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for name in ["twin-1", "twin-2", "twin-3", "unknown/twin-1", "original/a", "build/a", "png", "arsc", "apktool.yml"]
    {
        archive.start_file(name, stored).unwrap();
        std::io::Write::write_all(&mut archive, name.to_uppercase().as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    // The `zip` crate writes no name twice.
    let mut bytes = fs::read(&apk).unwrap();
    for at in memchr::memmem::find_iter(&bytes, b"twin-").collect::<Vec<_>>() {
        bytes[at + 5] = b'1';
    }
    fs::write(&apk, bytes).unwrap();
    let tree = Tree::with(&apk, &STYLE);
    assert_eq!([tree.read("unknown/twin-1"), tree.read("relocated/unknown/twin-1")], ["TWIN-1", "TWIN-2"]);
    tree.assert_builds_the_original();
}
