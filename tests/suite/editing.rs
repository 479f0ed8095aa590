//! What people do to a tree, and what `build` makes of it.

use std::fs;

use crate::support::{arscribe, testdata, tool};
use crate::tree::{Tree, differing_entries, entries};

fn pins(tree: &Tree) -> Vec<String> {
    tree.read("res/values/public.xml")
        .lines()
        .filter(|line| line.contains("<public "))
        .map(|line| line.trim().to_owned())
        .collect()
}

#[test]
fn one_changed_letter_changes_one_byte_and_undoing_it_gives_the_original() {
    let tree = Tree::settings();
    tree.replace("res/values-b+ast+ES/strings.xml", ">Axustes<", ">Ajustes<");
    let ran = tree.build().ok();
    assert!(ran.stdout.ends_with(": 1 change\n  changed string/app_name (b+ast+ES)\n"), "{ran:?}");
    assert_eq!(differing_entries(&tree.original, &tree.output), ["resources.arsc"]);
    let [old, new] = [&tree.original, &tree.output].map(|apk| entries(apk).remove("resources.arsc").unwrap().content);
    assert_eq!((old.len(), old.iter().zip(&new).filter(|(old, new)| old != new).count()), (new.len(), 1));

    tree.replace("res/values-b+ast+ES/strings.xml", ">Ajustes<", ">Axustes<");
    tree.assert_builds_the_original();
}

#[test]
fn a_string_that_was_shared_changes_only_where_it_is_edited() {
    let tree = Tree::settings();
    assert!(tree.read("res/values-es/strings.xml").contains(">Pantalla<"));
    tree.replace("res/values-es/strings.xml", ">Pantalla<", ">La <b>pantalla</b><");
    tree.build().ok();
    assert_eq!(
        [tree.string("string/display_title", "es"), tree.string("string/display_title", "b+ast+ES")],
        ["La pantalla", "Pantalla"]
    );
}

#[test]
fn new_resources_get_the_next_ids_in_name_order_and_old_ids_stay() {
    let tree = Tree::settings();
    let old = pins(&tree);
    tree.write_values(
        "res/values/anything.xml",
        r#"<string name="zebra">z</string><string name="aardvark">a</string><attr name="tone" format="color"/>"#,
    );
    tree.write("res/raw/notes.txt", "a whole new type");
    tree.replace(
        "res/layout/dashboard.xml",
        "<EditText",
        r##"<View android:id="@+id/rule" settings:tone="#123"/><EditText"##,
    );
    let new = pins(&tree.rebuilt());
    assert!(old.iter().all(|pin| new.contains(pin)));
    let added: Vec<_> = new.iter().filter(|pin| !old.contains(pin)).collect();
    let expected = [
        ("attr", "tone", "010004"),
        ("id", "rule", "0a000a"),
        ("string", "aardvark", "0d001a"),
        ("string", "zebra", "0d001b"),
        ("raw", "notes", "100000"),
    ];
    assert_eq!(
        added,
        expected.map(|(kind, name, id)| format!(r#"<public type="{kind}" name="{name}" id="0x7f{id}" />"#)).each_ref()
    );
}

#[test]
fn locale_folders_are_added_merged_and_removed() {
    let tree = Tree::settings();
    tree.write_values("res/values-ast-rES/more.xml", r#"<string name="battery_title">Batería</string>"#);
    tree.write_values("res/values-b+sr+Latn/strings.xml", r#"<string name="app_name">Podešavanja</string>"#);
    tree.remove("res/values-es");
    let again = tree.rebuilt();
    assert_eq!(tree.string("string/battery_title", "b+ast+ES"), "Batería");
    assert_eq!(tree.string("string/app_name", "b+ast+ES"), "Axustes");
    assert_eq!(tree.string("string/app_name", "b+sr+Latn+RS-v21"), "Podešavanja");
    assert!(!again.root.join("res/values-es").exists());
}

#[test]
fn spec_flags_follow_the_configurations() {
    let tree = Tree::settings();
    let bool_flags = |apk| {
        let table = entries(apk).remove("resources.arsc").unwrap().content;
        let spec = table.windows(9).position(|bytes| bytes == [2, 2, 16, 0, 28, 0, 0, 0, 8]).unwrap();
        u32::from_le_bytes(table[spec + 16..][..4].try_into().unwrap())
    };
    tree.write_values("res/values-land/b.xml", r#"<bool name="config_show_battery_percent">true</bool>"#);
    tree.build().ok();
    assert_eq!([bool_flags(&tree.original), bool_flags(&tree.output)], [0, 0x80]);
}

#[test]
fn files_assets_dex_and_manifest_elements_come_and_go() {
    let tree = Tree::settings();
    tree.remove("assets/help.html");
    tree.remove("res/drawable-mdpi-v4/ic_display.png");
    tree.write("classes.dex", "dex");
    tree.write(
        "res/drawable-xxhdpi/ic_display.png",
        fs::read(tree.root.join("res/drawable-xhdpi-v4/ic_display.png")).unwrap(),
    );
    tree.replace(
        "AndroidManifest.xml",
        "<uses-feature",
        r#"<uses-permission android:name="android.permission.INTERNET" /><uses-feature"#,
    );
    let again = tree.rebuilt();
    let expected = [
        "AndroidManifest.xml",
        "assets/help.html",
        "classes.dex",
        "res/drawable-mdpi-v4/ic_display.png",
        "res/drawable-xxhdpi-v4/ic_display.png",
        "resources.arsc",
    ];
    assert_eq!(differing_entries(&tree.original, &tree.output), expected);
    assert!(again.read("AndroidManifest.xml").contains("android.permission.INTERNET"));
}

#[test]
fn an_edited_nine_patch_is_compiled_and_an_untouched_one_keeps_its_bytes() {
    let tree = Tree::settings();
    let card = fs::read(tree.root.join("res/drawable-xhdpi-v4/card.9.png")).unwrap();
    tree.write("res/drawable-xhdpi-v4/tile_pressed.9.png", &card);
    let again = tree.rebuilt();
    assert_eq!(differing_entries(&tree.original, &tree.output), ["res/drawable-xhdpi-v4/tile_pressed.9.png"]);
    assert!(
        entries(&tree.output)["res/drawable-xhdpi-v4/tile_pressed.9.png"].content.windows(4).any(|tag| tag == b"npLb")
    );
    assert!(fs::read(again.root.join("res/drawable-xhdpi-v4/tile_pressed.9.png")).unwrap() == card);
}

#[test]
fn an_edit_to_one_of_two_resources_that_shared_a_file_leaves_the_other() {
    let tree = Tree::settings();
    let (first, second) = ("res/drawable-mdpi-v4/ic_display.png", "res/drawable/twin.png");
    tree.write(second, fs::read(tree.root.join(first)).unwrap());
    tree.write(
        "arscribe.toml",
        tree.read("arscribe.toml") + &format!("[files]\n{second:?} = {{ entry = {first:?} }}\n"),
    );
    let shared = tree.rebuilt();
    assert!(!entries(&tree.output).contains_key(second));
    shared.assert_builds_the_original();

    shared.write(first, "edited");
    let again = shared.rebuilt();
    assert_eq!(again.read(first), "edited");
    assert!(fs::read(again.root.join(second)).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_broken_signature_is_removed_unless_it_is_asked_for() {
    let tree = Tree::settings();
    let has_block = || fs::read(&tree.output).unwrap().windows(16).any(|bytes| bytes == b"APK Sig Block 42");
    tree.replace("res/values/bools.xml", ">false<", ">true<");
    assert!(tree.build().ok().stderr.contains("removed the signature"));
    assert!(!entries(&tree.output).keys().any(|name| name.starts_with("META-INF/")) && !has_block());

    assert!(!tree.build_with(&["-c"]).ok().stderr.contains("warning"));
    assert!(entries(&tree.output)["META-INF/CERT.RSA"] == entries(&tree.original)["META-INF/CERT.RSA"]);
}

#[test]
fn the_table_is_stored_when_the_target_sdk_needs_it() {
    let tree = Tree::settings();
    tree.replace("arscribe.toml", "\"resources.arsc\"", "\"other\"");
    tree.build().ok();
    assert!(!entries(&tree.output)["resources.arsc"].is_stored);
    tree.replace("AndroidManifest.xml", r#"targetSdkVersion="22""#, r#"targetSdkVersion="30""#);
    tree.build().ok();
    assert!(entries(&tree.output)["resources.arsc"].is_stored);
}

#[test]
#[ignore = "needs zipalign"]
fn an_edited_apk_is_aligned() {
    let tree = Tree::settings();
    tree.replace("res/values/strings.xml", ">Settings<", ">Settings!<");
    tree.replace("AndroidManifest.xml", "<application", r#"<application android:extractNativeLibs="false""#);
    tree.write("lib/arm64-v8a/libx.so", "a library");
    tree.write("assets/a.ogg", "odd");
    tree.build().ok();
    tool!("zipalign", "-c", "-p", "4", tree.output).ok();
    let library = fs::read(&tree.output).unwrap().windows(9).position(|bytes| bytes == b"a library").unwrap();
    assert_eq!(library % 16384, 0);
}

#[test]
fn an_edit_that_causes_a_drawable_cache_collision_is_warned_of() {
    let tree = Tree::of(&testdata("apks/collision.apk"));
    assert_eq!(tree.build().ok().stderr, "");
    tree.replace("res/values/colors.xml", "#00000000", "#00ffffff");
    let cured = tree.rebuilt();
    cured.replace("res/values/colors.xml", "#00ffffff", "#00000000");
    assert!(cured.build().ok().stderr.contains("drawable-cache-collision"));
}

#[test]
fn a_librarys_names_are_used_and_travel_with_the_tree() {
    let (client, library) = (testdata("apks/shared-client.apk"), testdata("apks/shared-library.apk"));
    let scratch = tempfile::tempdir().unwrap();
    let hint = arscribe!("decode", client, "-o", scratch.path().join("bare")).ok().stderr;
    assert!(hint.lines().count() == 1 && hint.contains("package 0x02") && hint.contains("--framework"), "{hint}");

    let installed = scratch.path().join("installed");
    arscribe!("if", library, "-p", installed, "-t", "rom").ok();
    let rom = scratch.path().join("system");
    for (apk, path) in [(&client, "app/Client/Client.apk"), (&library, "framework/library.apk")] {
        fs::create_dir_all(rom.join(path).parent().unwrap()).unwrap();
        fs::copy(apk, rom.join(path)).unwrap();
    }
    let in_rom = rom.join("app/Client/Client.apk");
    assert!(arscribe!("decode", in_rom, "-o", scratch.path().join("found")).ok().stderr.contains("framework"));
    let (library, installed) = (library.to_str().unwrap(), installed.to_str().unwrap());
    let ways: [(_, &[&str]); 4] = [
        (&client, &["--framework", library]),
        (&client, &["-l", &format!("org.example.library:{library}")]),
        (&client, &["-p", installed, "-t", "rom"]),
        (&in_rom, &[]),
    ];
    for (apk, flags) in ways {
        let tree = Tree::with(apk, flags);
        assert!(tree.read("res/values/strings.xml").contains("@org.example.library:string/shared"), "{flags:?}");
        tree.assert_builds_the_original();
    }
    assert!(Tree::with(&client, &["-p", installed]).read("res/values/strings.xml").contains("@0x02010000"));
}

#[test]
fn a_resource_added_to_a_split_takes_its_bases_id() {
    let (base, split) = (testdata("apks/split-base.apk"), testdata("apks/split-config.ast.apk"));
    let expected = r#"name="quotes" id="0x7f0d0012""#;
    let tree = Tree::of(&split);
    tree.write_values("res/values-b+ast+ES/new.xml", r#"<string name="quotes">x</string>"#);
    assert!(tree.build().ok().stderr.contains("`string/quotes` is new to this split"));
    assert_eq!(tree.build_with(&["--framework", base.to_str().unwrap()]).ok().stderr, "");
    assert!(Tree::of(&tree.output).read("res/values/public.xml").contains(expected));

    assert!(arscribe!("set", split, "string/quotes=x", "-o", tree.output).ok().stderr.contains("is new to this split"));
    arscribe!("set", split, "string/quotes=x", "--config", "b+ast+ES", "--framework", base, "-o", tree.output).ok();
    assert!(Tree::of(&tree.output).read("res/values/public.xml").contains(expected));
}

#[test]
fn a_removed_resource_takes_its_staged_alias_with_it() {
    let tree = Tree::settings();
    let aliases = "staged-aliases = [[0x7fff0000, 0x7f0d0019], [0x7fff0001, 0x7f0d0000]]";
    tree.replace("arscribe.toml", "id = 0x7f\n", &format!("id = 0x7f\n{aliases}\n"));
    tree.replace("res/values/strings.xml", r#"<string name="build_type">nightly</string>"#, "");
    assert!(tree.rebuilt().read("arscribe.toml").contains("staged-aliases = [[0x7fff0001, 0x7f0d0000]]"));
}
