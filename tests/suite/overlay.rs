//! `overlay`: the base with the overlay must resolve as the edited APK does.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use arscribe::ResId;
use arscribe::runtime::{Assets, Value};

use crate::diff::{edit, entry_of, tree_of};
use crate::resolve::objects;
use crate::resolve::oracle::{DEVICES, Line, ask};
use crate::support::{arscribe, debian_framework, testdata, tool};

const REFERENCE: u8 = 0x01;

/// Builds a tree and overlays it on `base`. Returns the edited APK and the overlay, and what was printed.
fn overlay_of(base: &Path, tree: &Path, status: i32) -> (PathBuf, PathBuf, String) {
    let [edited, overlay] = ["edited.apk", "overlay.apk"].map(|name| tree.with_file_name(name));
    arscribe!("build", tree, "-o", edited).ok();
    let ran = arscribe!("overlay", base, tree, "-o", overlay).expect_status(status);
    (edited, overlay, ran.stdout + &ran.stderr)
}

fn add_values(tree: &Path, folder: &str, values: &str) {
    fs::create_dir_all(tree.join("res").join(folder)).unwrap();
    fs::write(tree.join("res").join(folder).join("added.xml"), format!("<resources>{values}</resources>")).unwrap();
}

/// Edits of every kind that an overlay can express.
fn edited_settings(folder: &Path) -> PathBuf {
    let tree = tree_of(&testdata("Settings.apk"), folder);
    edit(&tree, "res/values/strings.xml", ">Settings<", ">Set<b>up</b><");
    edit(&tree, "res/values/strings.xml", ">nightly<", ">@string/switch_on<");
    edit(&tree, "res/values/colors.xml", "#00a3c4", "@color/warning");
    edit(&tree, "res/values/styles.xml", "@drawable/tile_background", "@drawable/card");
    edit(&tree, "res/values/styles.xml", ">0.6<", ">0.5<");
    edit(&tree, "res/values/arrays.xml", "#fff", "@color/primary");
    edit(&tree, "res/values/plurals.xml", "app installed", "app");
    edit(&tree, "res/drawable/tile_background.xml", "@android:color/transparent", "@color/primary");
    add_values(&tree, "values-land", "<string name='switch_off'>Wide</string>");
    add_values(&tree, "values-fr", "<string name='battery_title'>Batterie</string>");
    fs::remove_file(tree.join("res/values-pt-rBR/strings.xml")).unwrap();
    for density in ["mdpi-v4", "xhdpi-v4"] {
        fs::remove_file(tree.join(format!("res/drawable-{density}/ic_display.png"))).unwrap();
    }
    fs::write(tree.join("res/drawable/ic_display.xml"), "<shape/>").unwrap();
    tree
}

fn devices() -> impl Iterator<Item = &'static str> {
    let has_overlays = |device: &&str| device.parse::<arscribe::Config>().unwrap().sdk_version() >= 21;
    DEVICES.into_iter().filter(has_overlays).chain([
        "es-land-v29",
        "pt-rBR-land-hdpi-v29",
        "pt-rBR-v29",
        "gl-rES-land-nokeys-v29",
        "fr-land-v29",
    ])
}

/// Every value that a device has, by name. A reference is followed, since an overlay may hold what it leads to.
fn resolved(device: &str, apk: &Path, overlay: Option<&Path>) -> BTreeMap<String, String> {
    let mut assets = Assets::new(&device.parse().unwrap());
    let cookie = assets.add(apk).unwrap();
    overlay.into_iter().for_each(|overlay| _ = assets.add_overlay(overlay, cookie).unwrap());
    let show = |value: Value| match value.text() {
        Some(text) => format!("{text} {:?}", value.spans()),
        None => format!("{} {:#x}", value.kind, value.data),
    };
    let values = assets.ids(cookie).into_iter().filter_map(|id| {
        let mut entry = assets.get(id)?;
        // A bag's value is a reference to itself.
        for _ in 0..20 {
            if entry.value.kind.bits() == REFERENCE
                && let Some(next) = assets.get(ResId::from_bits(entry.value.data))
            {
                entry = next;
            }
        }
        let items = assets.bag(id).map(|bag| bag.items.iter().map(|it| (it.key, show(it.value))).collect::<Vec<_>>());
        Some((assets.name(id)?.to_string(), format!("{} {:?}", show(entry.value), items.ok())))
    });
    values.collect()
}

#[test]
fn it_holds_only_what_changed_and_resolves_as_the_edit_does() {
    let (folder, base) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let (edited, overlay, report) = overlay_of(&base, &edited_settings(folder.path()), 0);
    for line in [
        "string/build_type (default, es)\n",
        "string/switch_off (land, es)\n",
        "drawable/ic_display (mdpi-v4, xhdpi-v4)\n",
    ] {
        assert!(report.contains(line), "{report}");
    }
    assert!(!report.contains("color/warning") && !report.contains("layout/"), "{report}");
    for device in devices() {
        let (overlaid, expected) = (resolved(device, &base, Some(&overlay)), resolved(device, &edited, None));
        assert_eq!(overlaid.iter().zip(&expected).find(|(a, b)| a != b), None, "{device}");
        assert_eq!(overlaid.len(), expected.len());
    }
    let file = "res/drawable/tile_background.xml";
    assert_eq!(entry_of(&overlay, file).unwrap(), entry_of(&edited, file).unwrap());
}

#[test]
fn ids_that_moved_are_the_targets_again() {
    let (folder, base) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let tree = edited_settings(folder.path());
    let pinned = fs::read(overlay_of(&base, &tree, 0).1).unwrap();
    fs::remove_file(tree.join("res/values/public.xml")).unwrap();
    assert!(pinned == fs::read(overlay_of(&base, &tree, 0).1).unwrap());
}

#[test]
fn what_cannot_be_expressed_is_reported_and_the_rest_written() {
    let (folder, base) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let tree = tree_of(&base, folder.path());
    let (_, overlay, report) = overlay_of(&base, &tree, 0);
    assert!(report.contains("nothing to overlay") && !overlay.exists());

    edit(&tree, "AndroidManifest.xml", "5.1.1", "5.1.2");
    edit(&tree, "assets/help.html", "<", " <");
    edit(&tree, "res/values/strings.xml", "<string name=\"build_type\">nightly</string>", "");
    add_values(&tree, "values", "<color name='pink'>#f0f</color><style name='Fresh'/>");
    edit(&tree, "res/values/colors.xml", "#00a3c4", "@color/pink");
    edit(&tree, "res/values/styles.xml", "@android:style/TextAppearance.Material.Subhead", "Fresh");
    fs::remove_file(tree.join("res/drawable-xhdpi-v4/ic_display.png")).unwrap();
    let (_, overlay, report) = overlay_of(&base, &tree, 1);
    for expected in [
        "changed AndroidManifest.xml: an overlay can't",
        "changed assets/help.html: an overlay can't",
        "string/build_type: an overlay can't remove",
        "color/pink: an overlay can't add",
        "style/TileTitle (default): it refers to style/Fresh",
        "drawable/ic_display (xhdpi-v4): an overlay can't remove",
        ": 1 resource\n",
    ] {
        assert!(report.contains(expected), "{expected}\n{report}");
    }
    let accent = objects(&arscribe!("resolve", base, "color/accent", "--overlay", overlay, "--json").ok());
    assert_eq!(accent[0]["data"], 0xffff_00ff_u32);
}

#[test]
fn the_manifest_names_the_target_and_its_policy_is_heeded() {
    let (folder, base) = (tempfile::tempdir().unwrap(), testdata("apks/tricky.apk"));
    let [edited, overlay] = ["edited.apk", "overlay.apk"].map(|name| folder.path().join(name));
    arscribe!("set", base, "color/short=#123", "-o", edited).ok();
    arscribe!("overlay", base, edited, "--package", "org.example.skin", "--priority", "7", "--static", "-o", overlay)
        .ok();
    let manifest = fs::read_to_string(tree_of(&overlay, folder.path()).join("AndroidManifest.xml")).unwrap();
    for expected in [
        "package=\"org.example.skin",
        "targetPackage=\"org.example.tricky",
        "targetName=\"Skin",
        "priority=\"7",
        "isStatic=\"true",
    ] {
        assert!(manifest.contains(expected), "{manifest}");
    }
    let stderr = arscribe!("overlay", base, edited, "--target-name", "Other", "-o", overlay).expect_status(1).stderr;
    assert!(stderr.contains("only with --target-name Skin"), "{stderr}");
    arscribe!("set", base, "color/clear=#123", "-o", edited).ok();
    let stderr = arscribe!("overlay", base, edited, "-o", overlay).expect_status(1).stderr;
    assert!(stderr.contains("color/clear: forbidden"), "{stderr}");
    arscribe!("overlay", base, edited, "--package", "no name", "-o", overlay).expect_status(2);
}

#[test]
fn a_shared_librarys_references_stay_its_own() {
    let (folder, base) = (tempfile::tempdir().unwrap(), testdata("apks/shared-library.apk"));
    let [library, edited, overlay] = ["library.apk", "edited.apk", "overlay.apk"].map(|name| folder.path().join(name));
    arscribe!("set", base, "integer/a=1", "array/b=<item>2</item>", "-o", library).ok();
    arscribe!("set", library, "array/b[0]=@integer/a", "-o", edited).ok();
    arscribe!("overlay", library, edited, "-o", overlay).ok();
    assert_eq!(resolved("v29", &library, Some(&overlay)), resolved("v29", &edited, None));
}

#[test]
#[ignore = "needs Android's runtime, aapt2 and Debian's framework"]
fn android_shows_the_overlaid_values() {
    let folder = tempfile::tempdir().unwrap();
    let (map, framework) = (folder.path().join("map"), debian_framework());
    let compare = |base: &Path, edited: &Path, overlay: &Path, with: &[(&str, &Path)], devices: &[&str]| {
        tool!("aapt2", "dump", "resources", overlay).ok();
        arscribe!("idmap", base, overlay, "-o", map).ok();
        let values = |device, apk, options: &[(&str, &Path)]| -> Vec<_> {
            let lines = ask(device, apk, &[with, options].concat()).unwrap();
            let referent = |value: &str| lines.get(&value.strip_prefix("t=0x01 d=")?.parse().ok()?);
            let followed = |line| std::iter::successors(Some(line), |it: &&Line| referent(&it.value)).take(20).last();
            lines.iter().map(|(id, line)| (*id, followed(line).unwrap().value.clone())).collect()
        };
        for device in devices {
            let (overlaid, expected) = (values(device, base, &[("--idmap", &map)]), values(device, edited, &[]));
            assert_eq!(overlaid.iter().zip(&expected).find(|(a, b)| a != b), None, "{device}");
            assert!(overlaid.len() == expected.len() && overlaid != values(device, base, &[]));
        }
    };
    let base = testdata("Settings.apk");
    let (edited, overlay, _) = overlay_of(&base, &edited_settings(folder.path()), 0);
    compare(&base, &edited, &overlay, &[("--with", &framework)], &devices().collect::<Vec<_>>());

    let (flag, text) = ("bool/config_showNavigationBar=true", "string/cancel=@string/no");
    arscribe!("set", framework, flag, text, "style/Theme.Material[colorAccent]=@color/white", "-o", edited).ok();
    arscribe!("overlay", framework, edited, "-o", overlay).ok();
    compare(&framework, &edited, &overlay, &[], &["v29", "fr-land-xhdpi-v29"]);
}
