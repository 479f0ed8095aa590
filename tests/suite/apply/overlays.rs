//! With its overlay, an app gives Android 13 the values that the patched app gives.

use rayon::prelude::*;

use super::readings::{ANDROID_13, DEVICES, Reading, Subject, differences};
use super::{EditedApp, Report};
use crate::support::{arscribe, assert_compared_enough, is_selected, shared};

/// A ROM, and an app in it. Android 13 can't read the tables of Motorola's larger apps.
const APPS: [(&str, &str); 8] = [
    ("roms/motorola15", "product/app/EuiccPartnerApp/EuiccPartnerApp.apk"),
    ("corpus/cm13", "Development.apk"),
    ("corpus/cm13", "LiveWallpapersPicker.apk"),
    ("corpus/cm13", "Screencast.apk"),
    ("corpus/cm13", "WallpaperCropper.apk"),
    ("roms/motorola15", "system/system/priv-app/NetworkStackGoogle/NetworkStackGoogle.apk"),
    ("roms/motorola15", "system_ext/priv-app/MotorolaSettingsProvider/MotorolaSettingsProvider.apk"),
    ("roms/wear13", "system/system/app/SecureElement/SecureElement.apk"),
];

/// An overlay may hold the value that a reference leads to.
fn followed<'a>(reading: &'a Reading, name: &str) -> Option<&'a Vec<String>> {
    let referent = |lines: &&Vec<String>| reading.get(lines.first()?.strip_prefix("t=0x01 d=")?);
    std::iter::successors(reading.get(name), referent).take(20).last()
}

/// Of the lookups that the patch changes, returns how many the overlay changes alike and how many are reported.
fn compare(rom: &str, app: &str) -> [usize; 2] {
    let (rom, apk) = (shared(rom), shared(rom).join(app));
    let EditedApp { tree, patch, .. } = EditedApp::new(&apk, app);
    let [apps, overlays] = ["apps", "overlays"].map(|name| tree.scratch.path().join(name));
    arscribe!("apply", rom, patch, "-o", apps).ok();
    let report = Report::of(arscribe!("apply", rom, patch, "--overlays", "--json", "-o", overlays));
    let overlay = report.written.as_ref().map(|path| {
        let policy = if path.starts_with("product/") { "product" } else { "vendor" };
        (overlays.join(path), policy)
    });
    let overlay = overlay.as_ref().map(|(path, policy)| (path.as_path(), *policy));

    let (original, patched) = (Subject::new(&apk, None), Subject::new(&apps.join(app), None));
    let (mut same, mut reported) = (0, 0);
    for device in DEVICES {
        let (before, expected) =
            (original.on_device(ANDROID_13, device, None), patched.on_device(ANDROID_13, device, None));
        let overlaid = original.on_device(ANDROID_13, device, overlay);
        let mut wrong = differences(&overlaid, &expected);
        wrong.retain(|name| followed(&overlaid, name) != followed(&expected, name));
        for name in &wrong {
            let values = (overlaid.get(*name), expected.get(*name));
            assert!(report.unapplied.contains(*name), "{app} on {device}: {name}: {values:#?}\n{:?}", report.unapplied);
        }
        same += differences(&before, &expected).difference(&wrong).count();
        reported += wrong.len();
    }
    [same, reported]
}

#[test]
#[ignore = "needs the corpus, the ROMs, aapt2 and Android 13's oracle"]
fn an_overlay_gives_the_patched_values_or_the_edit_is_reported() {
    let counts = APPS.par_iter().filter(|(_, app)| is_selected(app)).map(|(rom, app)| compare(rom, app));
    let [same, reported] = counts.reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
    println!("of the lookups that the patches change, overlays give {same} the same, and {reported} are reported");
    assert_compared_enough(same, 20);
}
