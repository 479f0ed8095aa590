//! `decode`, `build` and `verify` on the APKs in `testdata/`.

use std::fs;

use crate::support::{arscribe, arscribe_command, files_below, run, testdata};
use crate::tree::{Tree, differing_entries, entries};

#[test]
fn every_test_apk_comes_back_through_a_folder() {
    for apk in files_below(&testdata("apks")).into_iter().chain([testdata("Settings.apk")]) {
        Tree::of(&apk).assert_builds_the_original();
    }
}

#[test]
fn a_frozen_tree_of_each_format_builds_its_original() {
    let scratch = tempfile::tempdir().unwrap();
    let trees = ["format-1", "format-2"].into_iter().flat_map(|format| fs::read_dir(testdata(format)).unwrap());
    for tree in trees.map(|entry| entry.unwrap().path()) {
        let output = scratch.path().join("out.apk");
        // The tree's own record of the original's SHA-256 is what this is measured against.
        let ran = arscribe!("build", tree, "-o", output).ok();
        assert!(
            ran.stdout.contains("identical to the original") && ran.stderr.is_empty(),
            "{}: {ran:?}",
            tree.display()
        );
        // The recorded digests still match those that are computed now.
        let report = arscribe::build(&tree, &output, &Default::default()).unwrap();
        assert_eq!(report.changes, Some(Vec::new()), "{}", tree.display());
    }
}

#[test]
fn the_tree_is_ordinary_android_source() {
    let tree = Tree::settings();
    for (path, expected) in [
        ("res/values-b+ast+ES/strings.xml", r#"<string name="status_bar_title">Barra d\'estáu</string>"#),
        ("res/values-gl-rES-nokeys/strings.xml", "<string name="),
        ("res/values/strings.xml", r"This erases <b>all <u>your</u> data</b>.\nIt can\'t be undone."),
        ("res/values/plurals.xml", r#"<item quantity="one">%d minute left</item>"#),
        ("res/values/colors.xml", r#"<color name="tile_text">@android:color/black</color>"#),
        ("res/values/styles.xml", r#"<item name="android:textStyle">bold|italic</item>"#),
        ("res/values/attrs.xml", r#"<attr name="warningLevel" format="integer" min="0" max="100" />"#),
        ("res/values/public.xml", r#"<public type="string" name="app_name" id="0x7f0d0000" />"#),
        ("res/layout/dashboard.xml", r#"android:layout_width="match_parent""#),
        ("res/layout/dashboard.xml", r#"settings:meterShape="bar""#),
        ("AndroidManifest.xml", r#"android:configChanges="keyboardHidden|orientation|screenSize""#),
    ] {
        assert!(tree.read(path).contains(expected), "{path} lacks {expected}");
    }
    let extended: Vec<_> = tree.xml_files().into_iter().filter(|path| tree.read(path).contains("arscribe")).collect();
    assert_eq!(extended, ["res/values/ids.xml", "res/values/public.xml"]);
}

#[test]
fn legacy_locale_folders_build_the_same() {
    let tree = Tree::with(&testdata("apks/tricky.apk"), &["--locale-style", "legacy"]);
    for folder in ["values-ast-rES", "values-b+car", "values-car", "values-b+sr+Latn", "values-pt-rPT"] {
        assert!(tree.root.join("res").join(folder).is_dir(), "{folder}");
    }
    tree.assert_builds_the_original();
}

#[test]
fn obfuscated_names_and_paths_give_a_normal_tree() {
    let tree = Tree::of(&testdata("apks/tricky-obfuscated.apk"));
    assert!(tree.read("res/layout/layout_0x7f0a0000.xml").contains("app:shape="));
    assert!(tree.read("res/values/public.xml").contains(r#"arscribe:name="0_resource_name_obfuscated""#));
    assert!(tree.read("arscribe.toml").contains(r#""res/layout/layout_0x7f0a0000.xml" = { entry = "res/01.xml" }"#));
}

#[test]
fn a_bare_table_comes_back() {
    let scratch = tempfile::tempdir().unwrap();
    let table = scratch.path().join("resources.arsc");
    fs::write(&table, &entries(&testdata("Settings.apk"))["resources.arsc"].content).unwrap();
    let tree = Tree::of(&table);
    assert!(
        tree.read("res/values/layouts.xml")
            .contains(r#"<item type="layout" name="tile" format="string">res/layout/tile.xml</item>"#)
    );
    tree.assert_builds_the_original();
    arscribe!("verify", table).ok();
}

#[test]
fn resources_can_be_left_compiled() {
    let tree = Tree::with(&testdata("Settings.apk"), &["-r", "-s"]);
    assert!(tree.root.join("resources.arsc").is_file());
    tree.assert_builds_the_original();
    tree.build_with(&["--debuggable"]).ok();
    assert_eq!(differing_entries(&tree.original, &tree.output), ["AndroidManifest.xml"]);
}

#[test]
fn default_paths_are_apktools() {
    let scratch = tempfile::tempdir().unwrap();
    run(arscribe_command().current_dir(&scratch).arg("d").arg(testdata("Settings.apk"))).ok();
    run(arscribe_command().current_dir(scratch.path().join("Settings")).arg("b")).ok();
    // Twice, since the first output is now in the tree.
    run(arscribe_command().current_dir(&scratch).args(["b", "Settings"])).ok();
    assert!(
        fs::read(scratch.path().join("Settings/dist/Settings.apk")).unwrap()
            == fs::read(testdata("Settings.apk")).unwrap()
    );
}

#[test]
fn the_thread_count_changes_no_byte() {
    let [one, many] = ["1", "7"].map(|jobs| {
        let tree = Tree::with(&testdata("Settings.apk"), &["-j", jobs]);
        let files: Vec<_> = files_below(&tree.root).iter().map(|path| fs::read(path).unwrap()).collect();
        tree.remove(".arscribe");
        tree.build_with(&["-j", jobs]).ok();
        (files, fs::read(&tree.output).unwrap())
    });
    assert!(one == many);
}

#[test]
fn verify_goes_on_past_a_bad_file_and_ends_with_totals() {
    let scratch = tempfile::tempdir().unwrap();
    fs::create_dir(scratch.path().join("z")).unwrap();
    fs::write(scratch.path().join("bad.apk"), "not a zip").unwrap();
    fs::copy(testdata("Settings.apk"), scratch.path().join("z/good.apk")).unwrap();
    let ran = arscribe!("verify", scratch.path()).expect_status(2);
    assert_eq!(ran.stdout, "2 checked: 1 identical, 0 different, 1 failed; 0 files carried undecoded\n");
    assert!(ran.stderr.contains("bad.apk"), "{ran:?}");

    let lines = arscribe!("verify", "--json", scratch.path()).stdout;
    let objects: Vec<serde_json::Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!([&objects[0]["status"], &objects[1]["status"]], ["failed", "identical"]);
    assert_eq!(objects[2]["totals"]["identical"], 1);
}

#[test]
fn a_table_that_stays_compiled_keeps_its_compressed_stream() {
    let scratch = tempfile::tempdir().unwrap();
    let [apk, tree, rebuilt] = ["deflated.apk", "tree", "rebuilt.apk"].map(|name| scratch.path().join(name));
    // No stream of this level is one that `build` would make.
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    let mut original = zip::ZipArchive::new(fs::File::open(testdata("Settings.apk")).unwrap()).unwrap();
    let mut writer = zip::ZipWriter::new(fs::File::create(&apk).unwrap());
    for name in ["AndroidManifest.xml", "resources.arsc"] {
        writer.start_file(name, options).unwrap();
        std::io::copy(&mut original.by_name(name).unwrap(), &mut writer).unwrap();
    }
    writer.finish().unwrap();

    arscribe!("decode", "--no-res", apk, "-o", tree).ok();
    arscribe!("build", tree, "-o", rebuilt).ok();
    assert!(fs::read(rebuilt).unwrap() == fs::read(apk).unwrap());
}
