//! Overlays that seem to apply, and on a device don't.

use std::fs;

use arscribe::Rom;

use super::objects;
use super::source::{build, write};
use super::test_rom::{FOR_EVERY_VERSION, TestRom, findings};
use crate::support::{arscribe, testdata};

const STATIC: &str = "<overlay android:targetPackage='org.app' android:isStatic='true'/>";
const WHO: (&str, &str) = ("values/v.xml", "<string name='who'>overlay</string>");

#[test]
fn android_looks_only_in_some_folders() {
    let rom = TestRom::new(33);
    let mut apk = build(&rom.at("O.apk"), "org.o", STATIC, &[WHO]);
    for (path, is_on) in [
        ("vendor/overlays/O.apk", false),
        ("vendor/etc/overlay/O.apk", false),
        ("data/app/o/O.apk", false),
        ("O.apk", false),
        ("vendor/app/O/O.apk", true),
        ("system/vendor/overlay/O/O.apk", true),
        ("my_product/overlay/O.apk", true),
    ] {
        write(&rom.at(path), "");
        fs::rename(&apk, rom.at(path)).unwrap();
        apk = rom.at(path);
        assert_eq!(rom.winner(&[]) == "overlay", is_on, "{path}");
        assert_eq!(findings(rom.0.path()).concat().contains("overlay-off"), !is_on, "{path}");
    }

    let flat = tempfile::tempdir().unwrap();
    fs::copy(apk, flat.path().join("O.apk")).unwrap();
    fs::copy(rom.at("system/app/App.apk"), flat.path().join("App.apk")).unwrap();
    assert!(arscribe!("resolve", flat.path(), "org.app:string/who").ok().stdout.contains("\"overlay\""));
}

#[test]
fn an_installed_overlay_needs_its_targets_signature() {
    let rom = TestRom::new(33);
    let overlay = build(&rom.at("data/app/O.apk"), "org.o", "<overlay android:targetPackage='org.app'/>", &[WHO]);
    assert_eq!(rom.winner(&["--enable", "org.o"]), "app");
    assert!(findings(rom.0.path())[0].contains("Android does not install it"));
    for apk in [overlay, rom.at("system/app/App.apk")] {
        arscribe!("sign", apk, "--debug-key", "-o", apk).ok();
    }
    assert_eq!(rom.winner(&["--enable", "org.o"]), "overlay");
}

#[test]
fn an_unsigned_overlay_of_a_signed_app_gets_a_warning() {
    let rom = TestRom::new(33);
    rom.fixed("vendor", "bare", 1);
    let is_warned = || [rom.resolve(&[]), arscribe!("lint", rom.0.path())].map(|it| it.stderr.contains("not signed"));
    assert_eq!(is_warned(), [false; 2]);
    for (apk, expected) in [("system/app/App.apk", true), ("vendor/overlay/bare.apk", false)] {
        arscribe!("sign", rom.at(apk), "--debug-key", "-o", rom.at(apk)).ok();
        assert_eq!(is_warned(), [expected; 2]);
    }
}

#[test]
fn an_overlay_for_a_later_version_is_not_installed() {
    let rom = TestRom::new(33);
    let manifest = format!("<uses-sdk android:minSdkVersion='34'/>{STATIC}");
    let overlay = build(&rom.at("vendor/overlay/O.apk"), "org.o", &manifest, &[WHO]);
    assert_eq!([rom.winner(&[]), rom.winner(&["--config", "v34"])], ["app", "overlay"]);
    assert!(findings(rom.0.path())[0].contains("minSdkVersion"));
    assert!(rom.resolve(&["--overlay", overlay.to_str().unwrap()]).ok().stderr.contains("minSdkVersion"));
}

#[test]
fn an_apk_with_no_overlay_element_is_named() {
    let rom = TestRom::new(33);
    let apk = build(&rom.at("vendor/overlay/O.apk"), "org.o", "", &[WHO]);
    let by_hand = arscribe!("resolve", rom.at("system/app/App.apk"), "--overlay", apk).ok().stderr;
    for said in [rom.resolve(&[]).ok().stderr, findings(rom.0.path()).concat(), by_hand] {
        assert!(said.contains("its manifest has no <overlay>"), "{said}");
    }
}

#[test]
fn a_named_overlay_replaces_the_roms_own_of_its_package() {
    let rom = TestRom::new(33);
    rom.fixed("vendor", "low", 1).fixed("vendor", "high", 2);
    assert_eq!(rom.winner(&["--overlay", rom.at("vendor/overlay/low.apk").to_str().unwrap()]), "low");
    let folder = tempfile::tempdir().unwrap();
    let files = [("values-fr/v.xml", "<string name='who'>new</string>")];
    let new_build = build(&folder.path().join("new.apk"), "org.high", STATIC, &files);
    assert_eq!(rom.winner(&["--overlay", new_build.to_str().unwrap()]), "low");
}

#[test]
fn the_targets_better_values_are_pointed_out() {
    let rom = TestRom::new(33);
    let app =
        |folder: &str| build(&rom.at("system/app/App.apk"), "org.app", FOR_EVERY_VERSION, &[WHO, (folder, WHO.1)]);
    rom.fixed("vendor", "plain", 1);
    app("values-sw320dp/v.xml");
    assert!(rom.resolve(&[]).ok().stderr.contains("may take the sw320dp value of string/who"));
    assert!(arscribe!("resolve", rom.0.path(), "org.app").ok().stderr.contains("does not say its smallest width"));
    assert!(!rom.resolve(&["--config", "sw192dp"]).ok().stderr.contains("may take"));

    app("values-v34/v.xml");
    assert_eq!(findings(rom.0.path()), [""; 0]);
    app("values-v26/v.xml");
    assert!(findings(rom.0.path())[0].ends_with("never applies: the target's v26 value always beats it"));
    let manifest = format!("{FOR_EVERY_VERSION}{STATIC}");
    build(&rom.at("vendor/overlay/plain.apk"), "org.plain", &manifest, &[WHO, ("values-v28/v.xml", WHO.1)]);
    assert_eq!(findings(rom.0.path()), [""; 0]);
}

#[test]
fn android_10_misreads_an_overlays_references_to_itself() {
    for (api, is_misread) in [(29, true), (30, false)] {
        let rom = TestRom::new(api);
        let values = "<string name='who'>@string/zeta</string><string name='zeta'>own</string>";
        build(&rom.at("vendor/overlay/O.apk"), "org.o", STATIC, &[("values/v.xml", values)]);
        assert_eq!(rom.resolve(&[]).stderr.contains("string/who refers to the overlay's own string/zeta"), is_misread);
        assert_eq!(findings(rom.0.path()).concat().contains("overlay-self-reference string/who"), is_misread);
    }
}

#[test]
fn android_10_and_an_id_map_file_ignore_a_resources_map() {
    let rom = TestRom::new(29);
    let manifest = STATIC.replace("/>", " android:resourcesMap='@xml/map'/>");
    let map = ("xml/map.xml", "<overlay><item target='string/absent' value='x'/></overlay>");
    let overlay = build(&rom.at("vendor/overlay/O.apk"), "org.o", &manifest, &[WHO, map]);
    let (app, file) = (rom.at("system/app/App.apk"), rom.at("map"));
    let written = arscribe!("idmap", app, overlay, "-o", file, "--json").ok();
    assert!(objects(&written).iter().any(|row| row["name"] == "string/who" && row["mapped"] == true));
    for ran in [written, rom.resolve(&[]), arscribe!("lint", rom.0.path())] {
        assert!(ran.stderr.contains("ignore its android:resourcesMap"), "{ran:?}");
    }
}

#[test]
fn slips_in_names_get_help() {
    let rom = TestRom::new(33);
    build(&rom.at("vendor/overlay/O.apk"), "org.o", &STATIC.replace("org.app", "org.ap"), &[WHO]);
    assert!(arscribe!("lint", rom.0.path()).ok().stderr.contains("did you mean `org.app`?"));
    let in_rom = ["system", "app", "App.apk"].join(std::path::MAIN_SEPARATOR_STR);
    for app in ["App", &in_rom, rom.at("system/app/App.apk").to_str().unwrap()] {
        arscribe!("resolve", rom.0.path(), format!("{app}:string/who")).ok();
    }
    let only_split = TestRom::new(33);
    fs::copy(testdata("apks/split-config.ast.apk"), only_split.at("system/app/App.apk")).unwrap();
    let package = &Rom::open(only_split.0.path(), &Default::default()).unwrap().apps()[0].package.clone();
    build(&only_split.at("vendor/overlay/O.apk"), "org.o", &STATIC.replace("org.app", package), &[WHO]);
    assert!(!arscribe!("lint", only_split.0.path()).stderr.contains("did you mean"));
    assert!(arscribe!("resolve", rom.0.path(), "android:string/ok").expect_status(2).stderr.contains("--with"));
}
