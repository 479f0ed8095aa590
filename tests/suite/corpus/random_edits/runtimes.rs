//! The facts that Android 10's and Android 13's runtimes give for every resource on one device.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::facts::Facts;
use crate::by_name::split_version;
use crate::support::{run, shared};
use crate::tree::entries;

pub struct Runtime {
    pub name: &'static str,
    pub sdk: u32,
    program: &'static str,
    /// Between them, the two devices match each folder that an edit makes. They claim the latest version, because aapt2
    /// leaves out what only a device older than `minSdkVersion` would take.
    device: &'static str,
}

pub const RUNTIMES: [Runtime; 2] = [
    Runtime {
        name: "Android 10",
        sdk: 29,
        program: "tools/android-resolve",
        device: "mcc999-de-sw700dp-w900dp-h700dp-land-night-hdpi-v10000",
    },
    Runtime {
        name: "Android 13",
        sdk: 33,
        program: "tools/android13-resolve",
        device: "b+tlh+Latn+US-sw320dp-w320dp-h480dp-round-port-400dpi-v10000",
    },
];

impl Runtime {
    pub fn read(&self, apk: &Path, libraries: &[PathBuf]) -> Facts {
        let mut command = Command::new(shared(self.program));
        // Without a framework, a style whose parent is Android's has no items. Both runtimes load this one.
        command.arg(self.device).arg(apk).arg("--with").arg(shared("corpus/arsclib-tests/android-33.apk"));
        let ran = run(command.args(libraries.iter().flat_map(|library| [Path::new("--with"), library])));
        let mut facts = Facts::default();
        if ran.stderr.contains("Android refused to load") {
            facts.add("resources.arsc", "", "is refused");
            return facts;
        }
        let entries = entries(apk);
        for line in ran.ok().stdout.lines() {
            let [id, name, config, value] = line.splitn(4, '\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let (package, name) = name.split_once(':').unwrap();
            facts.add("resources.arsc", "", format!("has the package {package}"));
            facts.add(name, "", format!("is {id}, from ({})", split_version(config).0));
            let path = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            if config == "(bag)" {
                add_bag(&mut facts, name, value);
            } else if let Some(path) = path.filter(|path| entries.contains_key(*path)) {
                // The path is the compiler's choice, but Android tells XML from an image by its end.
                facts.add(name, "", format!("is a file that ends in {:?}", path.rsplit_once('.').map(|(_, end)| end)));
            } else {
                facts.add(name, "", value);
            }
        }
        facts
    }
}

/// From `[0x01010098 t=0x1c d=0xff000000][0x010100d4 "text"]`.
fn add_bag(facts: &mut Facts, name: &str, items: &str) {
    let items = items.strip_prefix("[0x").and_then(|rest| rest.strip_suffix(']'));
    let items: Vec<&str> = items.into_iter().flat_map(|items| items.split("][0x")).collect();
    if name.starts_with("style/") && !items.is_sorted_by_key(|item| &item[..8]) {
        facts.add(name, "", "has its items out of order");
    }
    for (index, item) in items.iter().enumerate() {
        if name.starts_with("array/") {
            // Android reads an array by position. Its keys follow the original's compiler (`compiler.array-keys`).
            facts.add(name, &format!("#{index}"), &item[9..]);
        } else {
            facts.add(name, "", *item);
        }
    }
}
