//! `idmap`, and overlays in `resolve`.

use std::fs;
use std::path::Path;

use arscribe::runtime::Assets;

use crate::resolve::objects;
use crate::resolve::oracle::{Tally, ask, compile};
use crate::support::{arscribe, debian_framework, shared, testdata};

#[test]
fn a_map_is_written_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("map");
    let (target, overlay) = (testdata("apks/tricky.apk"), testdata("apks/split-config.ast.apk"));
    let made =
        objects(&arscribe!("idmap", target, overlay, "-o", file, "--target-path", "/system/a.apk", "--json").ok());
    assert_eq!((made.len(), &made[0]["name"], &made[0]["mapped"]), (1, &"string/hello".into(), &true.into()));

    let read = objects(&arscribe!("idmap", file, "--json").ok());
    assert_eq!(read[0]["target_path"], "/system/a.apk");
    assert_eq!(read[0]["overlay_path"], std::path::absolute(&overlay).unwrap().to_str().unwrap());
    let mut archive = zip::ZipArchive::new(fs::File::open(&target).unwrap()).unwrap();
    assert_eq!(read[0]["target_crc"], archive.by_name("resources.arsc").unwrap().crc32());
    assert_eq!(read[1]["target"], made[0]["target"]);

    let bytes = fs::read(&file).unwrap();
    fs::write(&file, &bytes[..bytes.len() - 1]).unwrap();
    assert!(arscribe!("idmap", file).expect_status(2).stderr.contains("cut short"));
}

#[test]
fn the_listing_says_what_does_not_map_and_what_is_forbidden() {
    let tricky = testdata("apks/tricky.apk");
    let listing = arscribe!("idmap", testdata("apks/split-config.ast.apk"), tricky).ok().stdout;
    assert!(listing.contains("string/alias  (not in the target)") && listing.contains("1 mapped"), "{listing}");
    let listing = arscribe!("idmap", tricky, testdata("apks/tricky-compact.apk")).ok().stdout;
    assert!(
        listing.contains("color/short  (forbidden from Android 10 on: the overlay needs android:targetName=\"Skin\")")
    );
    assert!(listing.contains("color/clear  (forbidden from Android 10 on: the target does not declare"));
}

#[test]
fn nothing_is_written_that_android_would_refuse_or_that_loses_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let (file, target) = (folder.path().join("map"), folder.path().join("target.apk"));
    fs::copy(testdata("apks/tricky.apk"), &target).unwrap();
    let overlay = testdata("apks/split-config.ast.apk");
    arscribe!("idmap", target, testdata("apks/shared-client.apk"), "-o", file).expect_status(2);
    arscribe!("idmap", target, overlay, "-o", file, "--overlay-path", "a".repeat(256)).expect_status(2);
    arscribe!("idmap", target, overlay, "-o", target).expect_status(2);
    arscribe!("idmap", testdata("apks/tricky.apk"), overlay, "-o", target).expect_status(2);
    assert!(!file.exists() && fs::read(&target).unwrap().starts_with(b"PK"));
}

#[test]
fn an_overlay_replaces_a_value_of_the_same_configuration() {
    let (target, overlay) = (testdata("apks/tricky.apk"), testdata("apks/split-config.ast.apk"));
    // From Android 10 on, the target's <overlayable> forbids it.
    for (device, from) in [("b+ast+ES-v28", &overlay), ("pt-v28", &target), ("b+ast+ES-v29", &target)] {
        let ran = arscribe!("resolve", target, "string/alias", "--overlay", overlay, "--config", device, "--json").ok();
        assert_eq!(objects(&ran)[0]["resolved"]["apk"], from.to_str().unwrap());
    }
}

/// Has Android load our maps, and compares every resource of the target. Returns how many values overlays gave.
fn compare_with_android(target: &Path, overlays: &[&Path], devices: &[&str]) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let mut assets = Assets::new(&Default::default());
    let apk = assets.add(target).unwrap();
    let maps: Vec<_> = (0..overlays.len()).map(|number| folder.path().join(number.to_string())).collect();
    for (overlay, map) in overlays.iter().zip(&maps) {
        arscribe!("idmap", target, overlay, "-o", map).ok();
        assets.add_overlay(overlay, apk).unwrap();
    }
    let options: Vec<_> = maps.iter().map(|map| ("--idmap", map.as_path())).collect();
    let (mut tally, mut overlaid) = (Tally::default(), 0);
    for device in devices {
        assets.set_config(&device.parse().unwrap());
        tally.check(&assets, apk, ask(device, target, &options).unwrap());
        overlaid +=
            assets.ids(apk).into_iter().filter_map(|id| assets.get(id)).filter(|it| it.value.cookie != apk).count();
    }
    tally.expect_agreement(overlaid);
    overlaid
}

#[test]
#[ignore = "needs aapt2, android-framework-res and android-resolve"]
fn android_loads_our_maps_and_shows_the_same_values() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = "<overlay android:targetPackage='any'/>";
    let overlay = |package, files: &[(&str, &str)]| compile(folder.path(), package, manifest, files);
    let defaults =
        "<string name='app_name'>One</string><string name='switch_off'>Nay</string><string name='new'>x</string>
        <color name='accent'>#123456</color><dimen name='tile_text_size'>9sp</dimen>
        <plurals name='minutes_left'><item quantity='other'>soon</item></plurals>";
    let first = overlay(
        "org.first",
        &[("values/v.xml", defaults), ("values-es/v.xml", "<string name='app_name'>Uno</string>")],
    );
    let second = overlay(
        "org.second",
        &[
            ("values/v.xml", "<color name='accent'>#654321</color>"),
            ("values-land/v.xml", "<string name='switch_on'>Aye</string>"),
        ],
    );
    let devices = ["v29", "es-rMX-v29", "pt-rBR-land-v22", "b+ast+ES-xhdpi-v29", "sw600dp-land-v29"];
    assert!(compare_with_android(&testdata("Settings.apk"), &[&first, &second], &devices) >= 15);
}

#[test]
#[ignore = "needs the corpus, android-framework-res and android-resolve"]
fn real_overlays_of_the_framework_show_the_same_values() {
    let names = ["DisplayCutoutEmulationCornerOverlay", "NavigationBarMode2ButtonOverlay", "AccentColorOceanOverlay"];
    let overlays = names.map(|name| shared(&format!("corpus/lineage17/{name}.apk")));
    let overlays = overlays.each_ref().map(|path| path.as_path());
    assert!(
        compare_with_android(&debian_framework(), &overlays, &["port-xhdpi-v29", "de-land-night-xxhdpi-v29"]) >= 10
    );
}
