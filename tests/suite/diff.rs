//! `diff`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::resolve::objects;
use crate::support::{arscribe, debian_framework, run, shared, testdata, tool};

/// Decodes an APK into `folder`, and returns the tree.
pub fn tree_of(apk: &Path, folder: &Path) -> PathBuf {
    let tree = folder.join("tree");
    arscribe!("decode", apk, "-f", "-o", tree).ok();
    tree
}

#[track_caller]
pub fn edit(tree: &Path, file: &str, old: &str, new: &str) {
    let text = fs::read_to_string(tree.join(file)).unwrap();
    assert!(text.contains(old), "{file} has no {old}:\n{text}");
    fs::write(tree.join(file), text.replacen(old, new, 1)).unwrap();
}

pub fn entry_of(apk: &Path, name: &str) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(fs::File::open(apk).unwrap()).unwrap();
    let mut content = Vec::new();
    std::io::copy(&mut archive.by_name(name).ok()?, &mut content).unwrap();
    Some(content)
}

#[test]
fn every_kind_of_edit_is_told() {
    let (folder, apk) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let tree = tree_of(&apk, folder.path());
    assert_eq!(arscribe!("diff", apk, tree).ok().stdout, "");

    edit(&tree, "res/values-es/strings.xml", ">Ajustes<", ">Opciones<");
    edit(&tree, "res/values/arrays.xml", "<item>Right</item>", "<item>Left</item><item>Right</item>");
    edit(&tree, "res/values/styles.xml", ">0.6<", ">0.5<");
    edit(&tree, "res/values/bools.xml", "</resources>", "<bool name='fresh'>true</bool></resources>");
    edit(&tree, "res/drawable/tile_background.xml", "@android:color/transparent", "@color/accent");
    fs::remove_dir_all(tree.join("res/values-land")).unwrap();
    fs::copy(tree.join("res/drawable-mdpi-v4/ic_display.png"), tree.join("res/drawable-xhdpi-v4/ic_display.png"))
        .unwrap();
    fs::write(tree.join("assets/new.bin"), [0]).unwrap();
    let report = arscribe!("diff", apk, tree).expect_status(1).stdout;
    let is_title = |line: &&str| line.starts_with(char::is_alphabetic);
    let titles: Vec<&str> = report.lines().filter(is_title).collect();
    assert_eq!(
        titles,
        [
            "added   array/clock_style_entries[0] (default): \"Left\"",
            "added   bool/fresh (default): true",
            "changed drawable/ic_display (xhdpi-v4): the size was 48x48 and is 24x24",
            "changed drawable/tile_background (default)",
            "removed integer/config_dashboard_columns (land): 2",
            "changed string/app_name (es): \"Ajustes\" -> \"Opciones\"",
            "changed style/Theme.Settings.Dialog[android:backgroundDimAmount] (default): 0.6 -> 0.5",
            "added   assets/new.bin",
        ]
    );
    assert!(report.contains("\n+    <item android:drawable=\"@color/accent\" />\n"), "{report}");

    let json = objects(&arscribe!("diff", tree, apk, "--json").expect_status(1));
    assert_eq!(json.len(), titles.len());
    assert_eq!([&json[1]["change"], &json[1]["name"], &json[1]["old"]], ["removed", "bool/fresh", "true"]);
}

#[test]
fn ids_and_encodings_are_no_changes() {
    let (folder, apk) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let tree = tree_of(&apk, folder.path());
    fs::remove_dir_all(tree.join(".arscribe")).unwrap();
    fs::remove_file(tree.join("res/values/public.xml")).unwrap();
    let moved = folder.path().join("moved.apk");
    arscribe!("build", tree, "-o", moved).ok();
    let id = |apk| objects(&arscribe!("resolve", apk, "drawable/card", "--json").ok())[0]["id"].clone();
    assert_ne!(id(&apk), id(&moved));
    assert_eq!(arscribe!("diff", apk, moved).ok().stdout, "");
    assert_eq!(arscribe!("diff", testdata("apks/tricky.apk"), testdata("apks/tricky-compact.apk")).ok().stdout, "");
}

#[test]
fn visibility_and_overlayables_are_compared() {
    let (folder, apk) = (tempfile::tempdir().unwrap(), testdata("apks/tricky.apk"));
    let tree = tree_of(&apk, folder.path());
    edit(&tree, "res/values/overlayable.xml", "public|product", "product");
    edit(&tree, "res/values/public.xml", "name=\"yes\"", "name=\"yes\" arscribe:visibility=\"public\"");
    assert_eq!(
        arscribe!("diff", apk, tree).expect_status(1).stdout,
        "changed overlayable color/short: Skin for public|product, actor overlay://theme -> Skin for product, actor \
         overlay://theme\nchanged visibility of bool/yes: private -> public\n"
    );
}

#[test]
fn a_bare_table_is_compared_by_value_or_by_byte() {
    let (folder, apk) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let [table, edited] = ["a.arsc", "b.arsc"].map(|name| folder.path().join(name));
    fs::write(&table, entry_of(&apk, "resources.arsc").unwrap()).unwrap();
    arscribe!("diff", apk, table).ok();
    arscribe!("diff", table, table, "--bytes").ok();
    arscribe!("set", table, "integer/config_low_battery_level=16", "-o", edited).ok();
    assert!(arscribe!("diff", apk, edited).expect_status(1).stdout.ends_with("(default): 15 -> 16\n"));
    let bytes = arscribe!("diff", table, edited, "--bytes").expect_status(1).stdout;
    assert!(bytes.contains("config_low_battery_level") && bytes.lines().count() == 1, "{bytes}");
    assert!(arscribe!("diff", table, folder.path()).expect_status(2).stderr.contains("not a tree"));
    arscribe!("diff", table).expect_status(2);
}

#[test]
fn everything_is_added_to_an_absent_side() {
    let ran = arscribe!("diff", "/dev/null", testdata("Settings.apk")).expect_status(1);
    assert!(
        ran.stdout.contains("added   AndroidManifest.xml\n") && ran.stdout.contains("added   string/app_name (es)")
    );
    assert_eq!(ran.stderr, "");
}

#[test]
#[ignore = "needs git"]
fn git_shows_an_apk_through_it() {
    let folder = tempfile::tempdir().unwrap();
    let git = |arguments: &[&str]| {
        let identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"];
        run(Command::new("git").current_dir(&folder).args(identity).args(arguments)).ok().stdout
    };
    let apk = folder.path().join("Settings.apk");
    fs::copy(testdata("Settings.apk"), &apk).unwrap();
    fs::write(folder.path().join(".gitattributes"), "*.apk diff=apk\n").unwrap();
    git(&["init"]);
    git(&["config", "diff.apk.command", &format!("'{}' diff --", env!("CARGO_BIN_EXE_arscribe"))]);
    git(&["add", "."]);
    git(&["commit", "-m", "Add Settings"]);
    assert!(git(&["show", "--ext-diff"]).contains("added   string/app_name (es): \"Ajustes\""));
    arscribe!("set", apk, "string/app_name=Setup", "-o", apk).ok();
    assert_eq!(
        git(&["diff"]),
        "diff --arscribe a/Settings.apk b/Settings.apk\nchanged string/app_name (default): \"Settings\" -> \"Setup\"\n"
    );
}

#[test]
#[ignore = "needs Apktool 2.7 and 3, and the corpus"]
fn an_apktool_rebuild_shows_only_real_changes() {
    let folder = tempfile::tempdir().unwrap();
    let (tree, rebuilt, frameworks) =
        (folder.path().join("tree"), folder.path().join("out.apk"), folder.path().join("f"));
    let rebuild = |apk: &Path| {
        tool!(shared("tools/peer"), "apktool", "d", "-s", "-f", "-p", frameworks, apk, "-o", tree).ok();
        tool!(shared("tools/peer"), "apktool", "b", "-p", frameworks, tree, "-o", rebuilt).ok();
    };
    let apk = shared("corpus/lineage17/NetworkStack.apk");
    rebuild(&apk);
    assert_ne!(entry_of(&apk, "resources.arsc"), entry_of(&rebuilt, "resources.arsc"));
    assert_eq!(arscribe!("diff", apk, rebuilt).ok().stdout, "");

    // Apktool rounds the colour of translucent pixels, which is a change.
    let apk = testdata("Settings.apk");
    // Not the framework in the home folder: Apktool 3 may have put one there that 2.7 can't read.
    fs::copy(debian_framework(), frameworks.join("1.apk")).unwrap();
    tool!("apktool", "d", "-s", "-f", "-p", frameworks, apk, "-o", tree).ok();
    edit(&tree, "res/values/strings.xml", ">Battery<", ">Power<");
    tool!("apktool", "b", "-p", frameworks, tree, "-o", rebuilt).ok();
    assert_eq!(
        arscribe!("diff", apk, rebuilt).expect_status(1).stdout.lines().collect::<Vec<_>>(),
        [
            "changed drawable/tile_pressed (mdpi-v4): pixels differ by up to 1 in 255",
            "changed drawable/tile_pressed (xhdpi-v4): pixels differ by up to 1 in 255",
            "changed string/battery_title (default): \"Battery\" -> \"Power\"",
        ]
    );
}
