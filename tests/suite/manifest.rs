//! Edits of the manifest, renaming and `--net-sec-conf`, as aapt2 reads them. `tests/cases/editing` has the details.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use crate::support::{arscribe, assert_compared_enough, corpus, corpus_name, peer_file, tool};

const CLONE: &str = "org.example.clone";

/// The manifest's lines, without indentation, line numbers or namespaces. `None` if aapt2 can't read the APK.
fn manifest_lines(apk: &Path) -> Option<Vec<String>> {
    let ran = tool!(peer_file("aapt2"), "dump", "xmltree", "--file", "AndroidManifest.xml", apk);
    let plain = |line: &str| {
        let line = line.split(" (line=").next().unwrap().split(" (Raw: ").next().unwrap();
        line.trim().replace("http://schemas.android.com/apk/res/android:", "")
    };
    ran.stdout.contains("E: manifest").then(|| ran.stdout.lines().map(plain).collect())
}

/// The texts of an attribute, on the elements that have one of these tags.
fn texts(lines: &[String], tags: &[&str], attribute: &str) -> Vec<String> {
    let (mut tag, mut texts) = ("", Vec::new());
    for line in lines {
        tag = line.strip_prefix("E: ").unwrap_or(tag);
        if tags.contains(&tag) && line.starts_with(&format!("A: {attribute}")) {
            texts.extend(line.split('"').nth(1).map(str::to_owned));
        }
    }
    texts
}

/// The classes that Android would load.
fn classes(lines: &[String]) -> Vec<String> {
    let package = &texts(lines, &["manifest"], "package=")[0];
    let in_full = |name: String| match name.find('.') {
        Some(0) => format!("{package}{name}"),
        None => format!("{package}.{name}"),
        Some(_) => name,
    };
    let tags = ["application", "activity", "activity-alias", "service", "receiver", "provider"];
    texts(lines, &tags, "name(").into_iter().map(in_full).collect()
}

/// What only one app on a device may have.
fn unique_names(lines: &[String]) -> BTreeSet<String> {
    let application = lines.iter().skip_while(|line| *line != "E: application").take_while(|it| *it != "E: queries");
    let authorities = texts(&application.cloned().collect::<Vec<_>>(), &["provider"], "authorities(").join(";");
    let permissions = texts(lines, &["permission", "permission-group", "permission-tree"], "name(");
    let names = authorities.split(';').map(str::to_owned).chain(permissions);
    names.filter(|name| !name.is_empty() && !name.starts_with("android.permission")).collect()
}

#[test]
#[ignore = "needs aapt2 and the corpus"]
fn a_clone_keeps_its_classes_and_shares_no_unique_name() {
    let check = |apk: &Path| {
        let (name, before) = (corpus_name(apk), manifest_lines(apk)?);
        if texts(&before, &["manifest"], "package=").first()? == "android" {
            return None;
        }
        let folder = tempfile::tempdir().unwrap();
        let clone = folder.path().join("clone.apk");
        arscribe!("set", apk, "--rename-package", CLONE, "--strict", "-o", clone).ok();
        let after = manifest_lines(&clone).unwrap();
        assert_eq!(texts(&after, &["manifest"], "package="), [CLONE], "{name}");
        assert_eq!((after.len(), classes(&after)), (before.len(), classes(&before)), "{name}");

        let (old, new) = (unique_names(&before), unique_names(&after));
        assert!(old.len() == new.len() && old.is_disjoint(&new), "{name}: {new:?}");
        let used = texts(&after, &["uses-permission"], "name(");
        let guards = texts(&after, &["application", "activity", "service", "receiver", "provider"], "permission(");
        assert!(!used.iter().chain(&guards).any(|permission| old.contains(permission)), "{name}");
        Some(())
    };
    assert_compared_enough(corpus().par_iter().filter_map(|apk| check(apk)).count(), 150);
}

#[test]
#[ignore = "needs aapt2 and ApiDemos"]
fn aapt2_sees_the_edits_and_no_others() {
    let (apk, folder) = (peer_file("ApiDemos-debug.apk"), tempfile::tempdir().unwrap());
    let set = |from: &Path, to: &str| {
        let out = folder.path().join(to);
        arscribe!(
            "set",
            from,
            "manifest@versionName=1.5",
            "activity:.ApiDemos@configChanges=orientation|screenSize",
            "activity:.ApiDemos@launchMode=singleTop",
            "uses-permission:BODY_SENSORS",
            "meta-data:count=3",
            "--remove",
            "uses-permission:CAMERA",
            "--net-sec-conf",
            "--strict",
            "-o",
            out
        )
        .ok();
        out
    };
    let once = set(&apk, "once.apk");
    assert!(fs::read(&once).unwrap() == fs::read(set(&once, "twice.apk")).unwrap());

    let badging = tool!(peer_file("aapt2"), "dump", "badging", once).ok().stdout;
    assert!(badging.contains("versionName='1.5'") && badging.contains("name='android.permission.BODY_SENSORS'"));
    assert!(!badging.contains("android.permission.CAMERA"));

    let (mut removed, mut added) = (manifest_lines(&apk).unwrap(), Vec::new());
    for line in manifest_lines(&once).unwrap() {
        match removed.iter().position(|old| *old == line) {
            Some(at) => _ = removed.remove(at),
            None => added.push(line.split("=@").next().unwrap().to_owned()),
        }
    }
    added.sort();
    assert_eq!(
        added,
        [
            "A: configChanges(0x0101001f)=0x00000480",
            "A: launchMode(0x0101001d)=1",
            "A: name(0x01010003)=\"android.permission.BODY_SENSORS\"",
            "A: name(0x01010003)=\"count\"",
            "A: networkSecurityConfig(0x01010527)",
            "A: value(0x01010024)=3",
            "A: versionName(0x0101021c)=\"1.5\"",
            "E: meta-data",
        ]
    );
    assert_eq!(removed.len(), 2, "{removed:?}");
}
