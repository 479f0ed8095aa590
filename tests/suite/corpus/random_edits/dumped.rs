//! The facts that `aapt2 dump` prints: each value, each file's content, and each XML attribute with its raw text.

use std::collections::BTreeMap;
use std::path::Path;

use super::facts::Facts;
use super::reference::RawText;
use crate::by_name::{DEFAULT_ANGLE, EXTENSION, Value, Values, files, split_version};
use crate::tree::entries;

/// The number after `android:NAME` in a dumped manifest. A codename is later than any number.
fn sdk_level(manifest: &str, attribute: &str) -> u32 {
    let line = manifest.lines().find(|line| line.contains(&format!("/android:{attribute}(0x")));
    let text = line.and_then(|line| line.split_once(")=")?.1.split(' ').next());
    text.map_or(1, |text| text.parse().unwrap_or(u32::MAX))
}

/// The release that brought the newest of these qualifiers. `build` adds it as `-vN` where an older device would misread
/// the folder, and the current aapt2 adds none.
fn implied_version(qualifiers: &str) -> u32 {
    let since = |qualifier: &str| match qualifier {
        "feminine" | "masculine" | "neuter" => 34,
        "widecg" | "nowidecg" | "highdr" | "lowdr" | "vrheadset" => 26,
        "round" | "notround" => 23,
        "anydpi" => 21,
        "night" | "notnight" | "car" | "desk" | "television" | "appliance" | "watch" => 8,
        "small" | "normal" | "large" | "xlarge" | "long" | "notlong" => 4,
        _ if qualifier.ends_with("dp") => 13,
        _ if qualifier.ends_with("dpi") => 4,
        _ => 0,
    };
    qualifiers.split('-').map(since).max().unwrap_or(0)
}

pub struct Dump {
    pub facts: Facts,
    pub min_sdk: u32,
}

/// `raw_text` is given for an APK from aapt2, and says how much of its raw text the original's compiler would have kept.
pub fn read(apk: &Path, raw_text: Option<&RawText>) -> Result<Dump, String> {
    let (values, mut facts) = (Values::of(apk)?, Facts::default());
    let manifest = &values.iter().find(|(name, _)| *name == "AndroidManifest.xml").unwrap().1.text;
    let min_sdk = sdk_level(manifest, "minSdkVersion");

    // aapt2 drops a version that every device has, and the values that it hides: at a minimum of 21, `land-v13` is `land`.
    let mut reachable: BTreeMap<(&str, String), (u32, &Value)> = BTreeMap::new();
    for (name, value) in values.iter() {
        let (qualifiers, version) = split_version(&value.config);
        let goes_without_saying = min_sdk.max(implied_version(qualifiers));
        let config = if version > goes_without_saying { value.config.clone() } else { qualifiers.to_owned() };
        let best = reachable.entry((name, config)).or_insert((version, value));
        if version > best.0 {
            *best = (version, value);
        }
    }
    for ((name, config), (_, value)) in reachable {
        facts.add(name, "", format!("has a value for ({config})"));
        if value.text.starts_with("N: ") || value.text.starts_with("E: ") {
            add_document(&mut facts, name, &config, &value.text, raw_text);
        } else if value.text.starts_with("(attr)") || value.text.starts_with("(style)") {
            value.text.lines().for_each(|line| facts.add(name, &config, line));
        } else {
            facts.add(name, &config, &value.text);
        }
    }

    for (path, entry) in entries(apk) {
        if path.starts_with("assets/") {
            facts.add(&path, "", files::describe(&entry.content));
        } else if path == "resources.arsc" && !entry.is_stored && sdk_level(manifest, "targetSdkVersion") >= 30 {
            facts.add(&path, "", "is compressed, which Android refuses for this targetSdkVersion");
        }
    }
    Ok(Dump { facts, min_sdk })
}

/// Where a namespace is declared is left out: each name is printed with its namespace.
fn add_document(facts: &mut Facts, name: &str, config: &str, dump: &str, raw_text: Option<&RawText>) {
    let (mut open, mut count, mut element, mut last_id) = (Vec::new(), 0, "", "");
    for line in &nodes(dump) {
        let text = line.trim_start();
        if text.starts_with("N: ") || text.starts_with(EXTENSION) || is_added_angle(text) {
            continue;
        }
        if let Some(tag) = text.strip_prefix("E: ") {
            let indent = line.len() - text.len();
            open.retain(|outer| *outer < indent);
            open.push(indent);
            (count, element, last_id) = (count + 1, tag, "");
            facts.add(name, &format!("{config} #{count}"), format!("<{element}> at depth {}", open.len()));
            continue;
        }
        let place = format!("{config} #{count}");
        let Some((attribute, value)) = text.strip_prefix("A: ").and_then(|rest| rest.split_once('=')) else {
            facts.add(name, &place, format!("<{element}> {text}"));
            continue;
        };
        let id = attribute.split_once("(0x").map(|(_, id)| id);
        if let Some(id) = id {
            if id < last_id {
                facts.add(name, &place, format!("<{element}> {attribute} is out of order, so Android misses it"));
            }
            last_id = id;
        }
        let value = match raw_text {
            Some(raw_text) => raw_text.as_kept(name, id.is_some(), value),
            None => value.to_owned(),
        };
        facts.add(name, &place, format!("<{element}> {attribute}={value}"));
    }
}

/// A line for each element, attribute and text. aapt2 prints the line breaks in a value as they are.
fn nodes(dump: &str) -> Vec<String> {
    let mut nodes: Vec<String> = Vec::new();
    for line in dump.lines() {
        let is_node = ["N: ", "E: ", "A: ", "T: "].iter().any(|start| line.trim_start().starts_with(start));
        match nodes.last_mut() {
            Some(last) if !is_node => last.extend(["\\n", line]),
            _ => nodes.push(line.to_owned()),
        }
    }
    nodes
}

/// aapt2 gives a gradient that has no angle the default one.
fn is_added_angle(line: &str) -> bool {
    line.split(" (Raw: ").next().unwrap().ends_with(DEFAULT_ANGLE)
}
