//! A patch is refused, or gives sound APKs that applying it again leaves alone.

use std::fs;

use super::folder::{Folder, files_in, input_of};
use super::{LIMITS, ROOMY, assert_sound, must, open_options};
use crate::Rom;
use crate::apply::{ApplyOptions, ApplyReport, Destination, Patch};

// The bits of an input's first byte.
const TO_NEWER_ROM: u8 = 1;
const ADD_MISSING: u8 = 2;
const FORCE: u8 = 4;
const AS_OVERLAYS: u8 = 8;

pub fn check(input: &[u8]) {
    let Some((&choice, files)) = input.split_first() else { return };
    let files = Folder::with(&files_in(files));
    let Ok(patch) = Patch::open(files.path(), &LIMITS) else { return };
    let (patches, rom) = ([patch], Folder::with_rom(usize::from(choice & TO_NEWER_ROM)));
    let options = ApplyOptions {
        add_missing: choice & ADD_MISSING != 0,
        force: choice & FORCE != 0,
        overlays: choice & AS_OVERLAYS != 0,
        ..ApplyOptions::default()
    };
    let apply = |limits| Rom::open(rom.path(), &open_options(limits))?.apply(&patches, &Destination::InPlace, &options);

    let Ok(first) = apply(LIMITS) else { return };
    if written(&first).is_empty() {
        return;
    }
    let read = |path: &&str| fs::read(rom.join(path)).expect("what is reported as written is there");
    let apks: Vec<Vec<u8>> = written(&first).iter().map(read).collect();
    apks.iter().for_each(|apk| assert_sound(apk.clone().into()));

    let second = must("the patch is refused the second time", apply(ROOMY));
    if !options.overlays {
        let changes: Vec<_> = second.apps.iter().flat_map(|app| &app.changes).collect();
        assert!(written(&second).is_empty(), "applying it again has changed {changes:?}");
    }
    assert!(written(&first).iter().map(read).eq(apks), "applying it again has changed an APK");
}

fn written(report: &ApplyReport) -> Vec<&str> {
    report.apps.iter().filter_map(|app| app.written.as_deref()).collect()
}

const VALUES: &[u8] = br#"<resources><string name="app_name">a "b" <b>c</b></string><color name="hands">@color/new</color>
<color name="new">#123</color><add-resource type="bool" name="b"/><bool name="b">true</bool><integer name="stale">1</integer>
<plurals name="alarms"><item quantity="few">%d</item></plurals><public type="color" name="face"/></resources>"#;
const STATEMENTS: &[u8] = br#"<resources><arscribe:remove type="plurals" name="alarms"/><arscribe:remove entry="assets/b"/>
<arscribe:remove overlayable="color/face"/><overlayable name="o"><policy type="public"><item type="dimen" name="digits"/>
</policy></overlayable></resources>"#;
const ATTRIBUTES: &[u8] = br#"<resources><attr name="e"><enum name="x" value="1"/></attr>
<style name="Theme.Clock" parent="S"><item name="e">x</item></style><style name="S"/></resources>"#;
const MANIFEST: &[u8] = br#"<manifest xmlns:android="http://schemas.android.com/apk/res/android"
xmlns:tools="http://schemas.android.com/tools"><uses-permission android:name="${applicationId}.P"/>
<uses-sdk android:minSdkVersion="21"/><application android:label="A" tools:replace="android:label" tools:remove="android:theme">
<activity android:name=".Clock" tools:node="remove"/><service android:name=".S" tools:node="merge"><intent-filter>
<action android:name="a"/></intent-filter></service></application></manifest>"#;
const BAGS: &str = r#"<resources><string-array name="tabs"><item>Alarm</item><item>Clock</item><item>Timer</item></string-array>
<color name="face">#263238</color><style name="Theme.Clock" parent="android:Theme.Material">
<item name="android:windowNoTitle">true</item></style></resources>"#;
const LAYOUT: &str = include_str!("../../testdata/roms/source/clock/res/layout/clock.xml");
const PICTURE: &[u8] = include_bytes!("../../testdata/roms/source/clock/2.0/drawable-mdpi/backdrop.png");

pub fn seeds() -> Vec<Vec<u8>> {
    let bags = BAGS.replace("<item>Clock</item>", "<item>Sun</item>").replace("true", "false").replace("#26", "#00");
    let layout = LAYOUT.replace("\"vertical", "\"horizontal").replace("</Lin", "<View android:id=\"@+id/v\"/></Lin");
    let translation = br#"<resources><string name="snooze">%d</string><string name="app_name"/></resources>"#;
    let framework = br#"<resources><add-resource type="color" name="n"/><color name="n">#fff</color></resources>"#;
    let client = br#"<resources><color name="face">@*org.example.platform:color/n</color></resources>"#;
    let with_base = |choice, path: &str, base: &str, wanted: &str| {
        let paths = [format!("Clock/.arscribe/base/{path}"), format!("Clock/{path}")];
        input_of(choice, &[(&paths[0], base.as_bytes()), (&paths[1], wanted.as_bytes())])
    };
    vec![
        input_of(0, &[("Clock/res/values/a.xml", VALUES)]),
        input_of(AS_OVERLAYS, &[("org.example.clock/res/values-land/a.xml", VALUES)]),
        input_of(0, &[("Clock.apk/values/a.xml", STATEMENTS), ("Clock.apk/assets/a", b"a")]),
        input_of(ADD_MISSING, &[("Clock/res/values/a.xml", ATTRIBUTES), ("Clock/relocated/a/b", b"b")]),
        input_of(0, &[("Clock/AndroidManifest.xml", MANIFEST)]),
        input_of(0, &[("Clock/res/drawable-hdpi/backdrop.png", PICTURE), ("Clock/README", b"")]),
        input_of(0, &[("platform-res/res/values/a.xml", framework), ("Clock/res/values/a.xml", client)]),
        input_of(
            0,
            &[("Clock/res/values-de/a.xml", translation), ("Clock/.arscribe/source/res/values-de/a.xml", translation)],
        ),
        with_base(TO_NEWER_ROM, "res/values/a.xml", BAGS, &bags),
        with_base(TO_NEWER_ROM | FORCE, "res/values/a.xml", BAGS, &bags),
        with_base(TO_NEWER_ROM, "res/layout/clock.xml", LAYOUT, &layout),
        with_base(AS_OVERLAYS, "res/layout/clock.xml", LAYOUT, &LAYOUT.replace("16dp", "1dp")),
    ]
}
