//! Small apps and overlays, built from source.

use std::fs;
use std::path::{Path, PathBuf};

use super::oracle::ANDROID;
use crate::support::arscribe;

/// Builds `apk` from its manifest's children and its files under `res/`. A values file gets its root element here.
pub fn build(apk: &Path, package: &str, manifest: &str, files: &[(&str, &str)]) -> PathBuf {
    let source = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let text = if path.starts_with("values") { format!("<resources>{text}</resources>") } else { text.to_string() };
        write(&source.path().join("res").join(path), &text);
    }
    let sdk = if manifest.contains("<uses-sdk") { "" } else { "<uses-sdk android:minSdkVersion='29'/>" };
    let manifest = format!("<manifest {ANDROID} package='{package}'>{sdk}{manifest}</manifest>");
    write(&source.path().join("AndroidManifest.xml"), &manifest);
    fs::create_dir_all(apk.parent().unwrap()).unwrap();
    arscribe!("build", source.path(), "-o", apk).ok();
    apk.to_owned()
}

pub fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// A target with a string for each policy, one in another set, and one in none.
pub fn guarded_app(apk: &Path) -> PathBuf {
    let mut values = String::from("<string name='closed'>app</string><string name='elsewhere'>app</string>");
    let mut policies = String::new();
    for policy in POLICIES {
        values += &format!("<string name='{policy}'>app</string>");
        policies += &format!("<policy type='{policy}'><item type='string' name='{policy}'/></policy>");
    }
    values += &format!(
        "<overlayable name='Main'>{policies}</overlayable>
        <overlayable name='Other'><policy type='public'><item type='string' name='elsewhere'/></policy></overlayable>"
    );
    build(apk, "org.app", "", &[("values/v.xml", &values)])
}

/// An overlay of every string of [`guarded_app`].
pub fn greedy_overlay(apk: &Path, more_manifest: &str) -> PathBuf {
    let names = POLICIES.iter().chain(&["closed", "elsewhere"]);
    let values: String = names.map(|name| format!("<string name='{name}'>overlay</string>")).collect();
    let overlay = "<overlay android:targetPackage='org.app' android:targetName='Main' android:isStatic='true'/>";
    build(apk, "org.greedy", &format!("{more_manifest}{overlay}"), &[("values/v.xml", &values)])
}

const POLICIES: [&str; 7] = ["public", "system", "vendor", "product", "odm", "oem", "signature"];
