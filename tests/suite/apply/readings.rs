//! What aapt2 and Android's runtimes read in an APK, with each id replaced by its name.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::aapt2::{dump_table, is_compiled_xml};
use crate::by_name::{Values, files};
use crate::support::{run, shared};
use crate::tree::entries;

pub const ANDROID_10: &str = "tools/android-resolve";
pub const ANDROID_13: &str = "tools/android13-resolve";

/// Between them they match each folder that a seeded edit makes.
pub const DEVICES: [&str; 3] = [
    "en-rUS-sw360dp-port-xxhdpi-v10000",
    "mcc999-de-sw700dp-w900dp-h700dp-land-night-hdpi-v10000",
    "b+tlh+Latn+US-sw320dp-w320dp-h480dp-round-port-400dpi-v10000",
];

/// The lines of each value. The key is `type/name`, or an entry's name, and may go on with a space and a configuration.
pub type Reading = BTreeMap<String, Vec<String>>;

pub fn name_in(key: &str) -> &str {
    key.split(' ').next().unwrap()
}

/// The keys whose values differ.
pub fn differences<'a>(a: &'a Reading, b: &'a Reading) -> BTreeSet<&'a String> {
    a.keys().chain(b.keys()).filter(|key| a.get(*key) != b.get(*key)).collect()
}

#[track_caller]
pub fn assert_same(a: &Reading, b: &Reading, subject: &str) {
    let differing: Vec<_> = differences(a, b).into_iter().take(5).map(|key| (key, a.get(key), b.get(key))).collect();
    assert!(differing.is_empty(), "{subject}: {differing:#?}");
}

/// An APK, and the names that aapt2 finds in it and in its ROM's own framework.
pub struct Subject {
    apk: PathBuf,
    framework: Option<PathBuf>,
    names: HashMap<String, String>,
}

impl Subject {
    pub fn new(apk: &Path, framework: Option<&Path>) -> Self {
        let mut names = HashMap::new();
        for apk in framework.into_iter().chain([apk]) {
            for heading in dump_table(apk).unwrap().lines().filter_map(|line| line.strip_prefix("    resource ")) {
                let words: Vec<&str> = heading.split(' ').collect();
                names.insert(words[0].to_owned(), words[1].to_owned());
            }
        }
        Self { apk: apk.to_owned(), framework: framework.map(Path::to_owned), names }
    }

    fn named(&self, text: &str) -> String {
        let mut parts = text.split("0x");
        let mut named = parts.next().unwrap().to_owned();
        for part in parts {
            match part.get(..8).and_then(|digits| self.names.get(&format!("0x{digits}"))) {
                Some(name) => named.extend([name, &part[8..]]),
                None => named.extend(["0x", part]),
            }
        }
        named
    }

    /// Every value in every configuration, the manifest and the assets.
    pub fn by_aapt2(&self) -> Reading {
        let mut values = Values::of(&self.apk).unwrap();
        values.values_mut().for_each(|value| value.text = self.named(&value.text));
        let mut reading = Reading::new();
        for (name, value) in values.loosely().iter() {
            // The version is left out, since it goes with `minSdkVersion`.
            let qualifiers = value.config.rsplit_once(' ').unwrap().0;
            reading.entry(format!("{name} {qualifiers}")).or_default().extend(lines_of(&value.text));
        }
        for (name, entry) in entries(&self.apk).into_iter().filter(|(name, _)| name.starts_with("assets/")) {
            reading.insert(name, vec![files::describe(&entry.content)]);
        }
        reading
    }

    /// What a device gets for each resource. `overlay` is an APK and its policy.
    pub fn on_device(&self, runtime: &str, device: &str, overlay: Option<(&Path, &str)>) -> Reading {
        let mut command = Command::new(shared(runtime));
        command.arg(device).arg(&self.apk).arg("--with").arg(shared("corpus/arsclib-tests/android-33.apk"));
        command.args(self.framework.iter().flat_map(|framework| [Path::new("--with"), framework]));
        let mut files = entries(&self.apk);
        if let Some((overlay, policy)) = overlay {
            command.arg("--overlay").arg(format!("{}:{policy}", overlay.display()));
            files.extend(entries(overlay));
        }
        let ran = run(&mut command);
        // A device goes on without an overlay that it refuses.
        if ran.stderr.contains("idmap2: no resources were overlaid") {
            println!("Android refuses the overlay of {}", self.apk.display());
            return self.on_device(runtime, device, None);
        }
        let mut reading = Reading::new();
        for line in ran.ok().stdout.lines() {
            let [_, name, config, value] = line.splitn(4, '\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let (name, value) = (name.split_once(':').unwrap().1, self.named(value));
            let lines = match files.get(value.trim_matches('"')) {
                // An overlay's XML has its target's ids, but another version's has other ids. aapt2 reads those.
                Some(file) if is_compiled_xml(&file.content) => vec!["compiled XML".to_owned()],
                Some(file) => vec![files::describe(&file.content)],
                None if config == "(bag)" => items_of(name, &value),
                None => vec![value],
            };
            reading.insert(name.to_owned(), lines);
        }
        reading
    }
}

/// A line for each item of a bag, and for each element and attribute of XML.
fn lines_of(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    if text.starts_with("(array)") {
        let items = lines[1..].join(" ");
        return items.trim_matches(['[', ']']).split(", ").map(|item| item.trim().to_owned()).collect();
    }
    for line in lines.iter_mut().filter(|line| line.starts_with('(') && line.contains(" size=")) {
        *line = line.split(' ').filter(|word| !word.starts_with("size=")).collect::<Vec<_>>().join(" ");
    }
    // These are in the order of their ids.
    if text.starts_with("(style)") {
        lines.sort();
    }
    lines
}

/// From `[0x01010098 t=0x1c d=0xff000000][0x010100d4 "text"]`. Android reads an array by position, and the rest by key.
fn items_of(name: &str, bag: &str) -> Vec<String> {
    let items = bag.trim_start_matches('[').trim_end_matches(']').split("][");
    if name.starts_with("array/") {
        return items.map(|item| item.split_once(' ').map_or("", |(_, value)| value).to_owned()).collect();
    }
    let mut items: Vec<String> = items.map(str::to_owned).collect();
    items.sort();
    items
}
