//! Overlays against Android 13's idmap2 and runtime, and against Android 10's runtime.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use arscribe::{ResId, Rom};
use rayon::prelude::*;
use serde_json::Value;

use super::objects;
use super::oracle::{ANDROID_10, ANDROID_13, Line};
use super::source::{build, greedy_overlay, guarded_app};
use crate::support::{arscribe, arscribe_command, debian_framework, peer_file, run, shared, testdata, tool};

/// A value in our JSON, as the oracles print it.
fn shown(value: &Value) -> String {
    let Some(text) = value["string"].as_str() else {
        return format!("t={:#04x} d={:#010x}", value["type"].as_u64().unwrap(), value["data"].as_u64().unwrap());
    };
    let mut shown = super::oracle::quoted(text);
    for span in value["spans"].as_array().into_iter().flatten() {
        write!(shown, " <{} {}-{}>", span["tag"].as_str().unwrap(), span["first"], span["last"]).unwrap();
    }
    shown
}

/// Holds every resource of `target` against an oracle's lines. Returns how many values came from overlays.
#[track_caller]
fn compare(target: &Path, overlays: &[&Path], flags: &[&str], mut theirs: BTreeMap<ResId, Line>) -> usize {
    let mut command = arscribe_command();
    command.arg("resolve").arg(target).arg("--json").args(flags);
    command.args(overlays.iter().flat_map(|overlay| [Path::new("--overlay"), overlay]));
    let mut overlaid = 0;
    for ours in objects(&run(&mut command).ok()) {
        let line = theirs.remove(&ours["id"].as_str().unwrap().parse().unwrap());
        let line = line.unwrap_or_else(|| panic!("{target:?} {flags:?}: Android has no {ours}"));
        let item = |item: &Value| format!("[{} {}]", item["key"].as_str().unwrap(), shown(item));
        let value = ours["items"].as_array().map_or_else(|| shown(&ours), |items| items.iter().map(item).collect());
        // Android refuses a style whose parent is in a package that it wasn't given.
        let is_refused = line.value.is_empty() && ours["items"].is_array() && ours["error"].is_string();
        assert!(value == line.value || is_refused, "{target:?} {flags:?}: {ours}, and not {line:?}");
        overlaid += usize::from(Path::new(ours["apk"].as_str().unwrap()) != target);
    }
    assert!(theirs.is_empty(), "{target:?} {flags:?}: we lack {theirs:?}");
    overlaid
}

/// `policy` is the oracle's name for the partition.
#[track_caller]
fn compare_with_13(target: &Path, overlays: &[&Path], device: &str, policy: &str) -> usize {
    let named: Vec<PathBuf> = overlays.iter().map(|it| format!("{}:{policy}", it.display()).into()).collect();
    let options: Vec<_> = named.iter().map(|overlay| ("--overlay", overlay.as_path())).collect();
    let device = format!("{device}-v33");
    let theirs = ANDROID_13.ask(&device, target, &options).unwrap();
    compare(target, overlays, &["--config", &device, "--partition", policy], theirs)
}

/// Android 10 loads the maps that `idmap` writes.
#[track_caller]
fn compare_with_10(target: &Path, overlays: &[&Path], device: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let maps: Vec<PathBuf> = (0..overlays.len()).map(|number| folder.path().join(number.to_string())).collect();
    for (overlay, map) in overlays.iter().zip(&maps) {
        arscribe!("idmap", target, overlay, "--api", "29", "-o", map).ok();
    }
    let options: Vec<_> = maps.iter().map(|map| ("--idmap", map.as_path())).collect();
    let device = format!("{device}-v29");
    compare(target, overlays, &["--config", &device], ANDROID_10.ask(&device, target, &options).unwrap())
}

fn app(folder: &Path) -> PathBuf {
    let values = "<string name='a'>app a</string><string name='b'>app b</string><string name='c'>app c</string>
        <string name='d'>app d</string><integer name='n'>1</integer><attr name='gap' format='integer'/>
        <style name='S' parent=''><item name='gap'>1</item></style>
        <string-array name='list'><item>app</item></string-array>";
    let french =
        "<string name='b'>app b fr</string><string name='c'>app c fr</string><string name='only_fr'>app</string>";
    build(&folder.join("app.apk"), "org.app", "", &[("values/v.xml", values), ("values-fr/v.xml", french)])
}

#[test]
#[ignore = "needs android-resolve and android13-resolve"]
fn an_overlay_goes_by_names_and_its_references_by_version() {
    let folder = tempfile::tempdir().unwrap();
    let (app, manifest) = (app(folder.path()), "<overlay android:targetPackage='org.app'/>");
    let values =
        "<string name='a'>@string/b</string><string name='b'>first b</string><string name='only_fr'>first</string>
        <attr name='gap' format='integer'/><style name='S' parent=''><item name='gap'>2</item></style>
        <string-array name='list'><item>@string/own</item></string-array><string name='own'>own</string>";
    let first = build(&folder.path().join("first.apk"), "org.first", manifest, &[("values/v.xml", values)]);
    let files = [("values-land/v.xml", "<string name='b'>second b</string><string name='a'>second a</string>")];
    let second = build(&folder.path().join("second.apk"), "org.second", manifest, &files);
    for device in ["de", "fr", "de-land", "fr-land"] {
        assert!(compare_with_13(&app, &[&first, &second], device, "vendor") >= 3);
        assert!(compare_with_13(&app, &[&second, &first], device, "vendor") >= 3);
        assert!(compare_with_10(&app, &[&first, &second], device) >= 3);
    }
}

#[test]
#[ignore = "needs android-resolve and android13-resolve"]
fn a_resources_map_lists_the_replacements() {
    let folder = tempfile::tempdir().unwrap();
    let map = "<overlay>
        <item target='string/a' value='@string/one'/><item target='org.app:string/b' value='@string/two'/>
        <item target='string/c' value='inline'/><item target='integer/n' value='7'/>
        <item target='array/list' value='@array/mine'/><item target='string/absent' value='x'/>
        <item target='string/only_fr' value='@string/two'/></overlay>";
    let values =
        "<string name='one'>@string/two</string><string name='two'>two</string><string name='d'>unlisted</string>
        <string-array name='mine'><item>@string/one</item><item>@string/d</item></string-array>";
    let manifest = "<overlay android:targetPackage='org.app' android:resourcesMap='@xml/map'/>";
    let mapped =
        build(&folder.path().join("m.apk"), "org.m", manifest, &[("xml/map.xml", map), ("values/v.xml", values)]);
    let files = [("values/v.xml", "<string name='c'>later</string>")];
    let later = build(&folder.path().join("l.apk"), "org.l", "<overlay android:targetPackage='org.app'/>", &files);
    let app = app(folder.path());
    for device in ["de", "fr"] {
        assert!(compare_with_13(&app, &[&mapped], device, "vendor") >= 4);
        assert!(compare_with_13(&app, &[&mapped, &later], device, "vendor") >= 4);
        assert_eq!(compare_with_10(&app, &[&mapped], device), 1);
    }
}

#[test]
#[ignore = "needs android13-resolve"]
fn a_partition_meets_its_own_policy_and_the_public_one() {
    let folder = tempfile::tempdir().unwrap();
    let (app, overlay) = (guarded_app(&folder.path().join("a.apk")), greedy_overlay(&folder.path().join("o.apk"), ""));
    for partition in ["system", "vendor", "product", "odm", "oem"] {
        assert_eq!(compare_with_13(&app, &[&overlay], "de", partition), 2);
    }
}

#[test]
fn a_resource_that_only_a_split_names_is_not_overlaid() {
    let folder = tempfile::tempdir().unwrap();
    let app = app(folder.path());
    let files = [("values/v.xml", "<string name='app_name'>overlay</string>")];
    let overlay = build(&folder.path().join("o.apk"), "org.o", "<overlay android:targetPackage='org.app'/>", &files);
    // To the runtime, any further APK with the base's package id is a split.
    let split = testdata("Settings.apk");
    let ran = arscribe!("resolve", app, "org.example.settings:string/app_name", "--with", split, "--overlay", overlay);
    assert!(ran.ok().stdout.contains("= \"Settings\""));
}

/// Android 13 can't read the compact tables of Android 15, so aapt2 writes them anew.
fn in_old_encoding(apk: &Path, folder: &Path) -> PathBuf {
    let converted = folder.join(apk.file_name().unwrap());
    tool!(peer_file("aapt2"), "convert", "--output-format", "binary", apk, "-o", converted).ok();
    converted
}

#[test]
#[ignore = "needs the ROMs, aapt2, android-framework-res and android13-resolve"]
fn shipped_overlays_give_android_13s_values() {
    let mut stacks: BTreeMap<(PathBuf, &str), Vec<PathBuf>> = BTreeMap::new();
    for name in ["roms/motorola15", "roms/wear13"] {
        let rom = Rom::open(shared(name), &Default::default()).unwrap();
        for overlay in rom.apps() {
            let Some(package) = &overlay.overlay_target else { continue };
            let target = match rom.app(package) {
                Some(target) => rom.path().join(&target.path),
                None if package == "android" => debian_framework(),
                None => continue,
            };
            let path = rom.path().join(&overlay.path);
            // Android makes no map for an overlay that replaces nothing.
            let rows = objects(&arscribe!("idmap", target, path, "--json").ok());
            if rows.iter().any(|row| row["mapped"] == true && row["forbidden"].is_null()) {
                let partition = overlay.partition.unwrap().as_str().trim_end_matches("_ext");
                stacks.entry((target, partition)).or_default().push(path);
            }
        }
    }
    let compare = |((target, partition), overlays): (&(PathBuf, &str), &Vec<PathBuf>)| {
        let folder = tempfile::tempdir().unwrap();
        let target =
            if *target == debian_framework() { target.clone() } else { in_old_encoding(target, folder.path()) };
        let overlays: Vec<PathBuf> = overlays.iter().map(|overlay| in_old_encoding(overlay, folder.path())).collect();
        let overlays: Vec<&Path> = overlays.iter().map(PathBuf::as_path).collect();
        compare_with_13(&target, &overlays, "mcc310-mnc260-es-rMX-port-night-450dpi", partition)
    };
    let (overlays, overlaid) =
        (stacks.values().map(Vec::len).sum::<usize>(), stacks.par_iter().map(compare).sum::<usize>());
    println!("{overlays} overlays gave {overlaid} values");
    assert!(overlays >= 30 && overlaid >= 100);
}
