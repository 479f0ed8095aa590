//! A small ROM, to which a test adds overlays.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::objects;
use super::source::{build, write};
use crate::support::{Ran, arscribe, arscribe_command, run};

pub const FOR_EVERY_VERSION: &str = "<uses-sdk android:minSdkVersion='21' android:targetSdkVersion='29'/>";

/// A ROM whose one app has `string/who`, which each overlay sets to its own name.
pub struct TestRom(pub TempDir);

impl TestRom {
    pub fn new(api: u16) -> Self {
        let rom = Self(tempfile::tempdir().unwrap());
        write(&rom.at("system/build.prop"), &format!("ro.build.version.sdk={api}\nro.carrier=home\n"));
        build(&rom.at("system/app/App.apk"), "org.app", "", &[("values/v.xml", "<string name='who'>app</string>")]);
        rom
    }

    pub fn at(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn overlay(&self, partition: &str, name: &str, attributes: &str) -> &Self {
        let manifest = format!("{FOR_EVERY_VERSION}<overlay android:targetPackage='org.app' {attributes}/>");
        let value = format!("<string name='who'>{name}</string>");
        let apk = self.at(&format!("{partition}/overlay/{name}.apk"));
        build(&apk, &format!("org.{name}"), &manifest, &[("values/v.xml", &value)]);
        self
    }

    pub fn fixed(&self, partition: &str, name: &str, priority: u16) -> &Self {
        self.overlay(partition, name, &format!("android:isStatic='true' android:priority='{priority}'"))
    }

    pub fn resolve(&self, flags: &[&str]) -> Ran {
        run(arscribe_command().arg("resolve").arg(self.0.path()).args(["org.app:string/who", "--json"]).args(flags))
    }

    #[track_caller]
    pub fn winner(&self, flags: &[&str]) -> String {
        objects(&self.resolve(flags).ok())[0]["string"].as_str().unwrap().to_owned()
    }

    /// Each overlay's package, outcome and reason.
    pub fn outcomes(&self) -> Vec<String> {
        let answer = objects(&self.resolve(&["--explain"]).ok()).remove(0);
        let words = |overlay: &serde_json::Value| {
            ["package", "outcome", "reason"].map(|field| overlay[field].as_str().unwrap_or_default()).join(" ")
        };
        answer["overlays"].as_array().unwrap().iter().map(words).collect()
    }
}

/// The first line of each finding.
pub fn findings(rom: &Path) -> Vec<String> {
    let line = |it: &serde_json::Value| ["apk", "rule", "message"].map(|field| it[field].as_str().unwrap()).join(" ");
    objects(&arscribe!("lint", rom, "--json")).iter().map(line).collect()
}
