//! An APK's values by name, as the current aapt2 dumps them, so that two compilers' output can be compared.

pub mod files;
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::aapt2::{dump_documents, dump_table, is_compiled_xml};
use crate::tree::entries;

/// By `type/name`. Resources that share a name are numbered in the order of their ids: `string/a`, `string/a #2`.
#[derive(Clone)]
pub struct Values(BTreeMap<String, Vec<Value>>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub config: String,
    /// For a file, its content and not its path.
    pub text: String,
}

const MANIFEST: &str = "AndroidManifest.xml";
/// aapt2 compiles our annotations as attributes, which nothing reads.
pub const EXTENSION: &str = "A: urn:arscribe:extensions:";
/// aapt2 adds this to gradients.
pub const DEFAULT_ANGLE: &str = ":angle(0x010101a0)=0.000000e+00";

impl Values {
    /// Fails if aapt2 can't read the table or one of its XML files.
    pub fn of(apk: &Path) -> Result<Self, String> {
        let mut values = Self::parse(&dump_table(apk)?);
        let manifest = Value { config: String::new(), text: format!("(file) {MANIFEST} type=XML") };
        values.0.insert(MANIFEST.to_owned(), vec![manifest]);
        values.read_files(apk)?;
        values.0.values_mut().for_each(|values| values.sort());
        Ok(values)
    }

    fn parse(dump: &str) -> Self {
        let mut resources: BTreeMap<String, Vec<Value>> = BTreeMap::new();
        let mut times_seen: BTreeMap<&str, usize> = BTreeMap::new();
        let mut key = String::new();
        for line in dump.lines().filter(|line| line.starts_with("    ")) {
            if let Some(heading) = line.strip_prefix("    resource ") {
                let name = heading.split(' ').nth(1).unwrap();
                let count = times_seen.entry(name).or_default();
                *count += 1;
                key = if *count == 1 { name.to_owned() } else { format!("{name} #{count}") };
            } else if let Some((config, text)) = line.strip_prefix("      (").and_then(|rest| rest.split_once(") ")) {
                let value = Value { config: config.to_owned(), text: text.to_owned() };
                resources.entry(key.clone()).or_default().push(value);
            } else if let Some(value) = resources.get_mut(&key).and_then(|values| values.last_mut()) {
                value.text.extend(["\n", line.trim_start()]);
            }
        }
        Self(resources)
    }

    /// Puts each file's content in place of its path. A path that names no entry stays as it is.
    fn read_files(&mut self, apk: &Path) -> Result<(), String> {
        let entries = entries(apk);
        let (mut documents, mut document_paths) = (Vec::new(), Vec::new());
        for (name, values) in &mut self.0 {
            for value in values {
                let found = file_path(name, &value.text).and_then(|path| entries.get_key_value(path));
                let Some((path, entry)) = found else { continue };
                if value.text.ends_with(" type=XML") || is_compiled_xml(&entry.content) {
                    document_paths.push(path.as_str());
                    documents.push(value);
                } else {
                    value.text = format!("(file) {}", files::describe(&entry.content));
                }
            }
        }
        for (value, text) in documents.into_iter().zip(dump_documents(apk, &document_paths)?) {
            value.text = text;
        }
        Ok(())
    }

    /// Without what depends on the compiler and not on the source: versions that go without saying, raw text beside a
    /// typed value, where namespaces are declared, and the order of an attribute's members.
    pub fn loosely(mut self) -> Self {
        let manifest = &self.0[MANIFEST][0].text;
        let min_sdk =
            manifest.split_once(":minSdkVersion(0x0101020c)=").map(|(_, rest)| rest.split([' ', '\n']).next().unwrap());
        let min_sdk = min_sdk.map_or(1, |version| version.parse().unwrap_or(u32::MAX));
        for values in self.0.values_mut() {
            let mut kept = Vec::new();
            for value in values.iter() {
                let (qualifiers, version) = split_version(&value.config);
                // With a minimum SDK of 21, no device that could take `land-v13` takes `land`.
                let hides_it = |other: &Value| {
                    let (other_qualifiers, other_version) = split_version(&other.config);
                    other_qualifiers == qualifiers && version < other_version && other_version <= min_sdk
                };
                if !values.iter().any(hides_it) {
                    let config = format!("{qualifiers} v{}", version.max(min_sdk));
                    kept.push(Value { config, text: loosely(&value.text) });
                }
            }
            kept.sort();
            *values = kept;
        }
        self
    }

    /// Each value with the name of its resource.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().flat_map(|(name, values)| values.iter().map(move |value| (name.as_str(), value)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.0.values_mut().flatten()
    }

    /// The names whose values differ.
    pub fn differences<'v>(&'v self, other: &'v Self) -> BTreeSet<&'v str> {
        let names = self.0.keys().chain(other.0.keys());
        names.filter(|name| self.0.get(*name) != other.0.get(*name)).map(String::as_str).collect()
    }

    /// For each of these resources, its name and the lines that differ.
    pub fn report<'n>(&self, other: &Self, names: impl IntoIterator<Item = &'n str>) -> String {
        names.into_iter().map(|name| self.describe_difference(other, name)).collect()
    }

    fn describe_difference(&self, other: &Self, name: &str) -> String {
        let text = |values: &Self| -> String {
            values.0.get(name).into_iter().flatten().map(|it| format!("({}) {}\n", it.config, it.text)).collect()
        };
        let (old, new) = (text(self), text(other));
        format!("{name}\n{}", similar::TextDiff::from_lines(&old, &new).unified_diff().context_radius(0))
    }
}

/// The path in `(file) res/a.png type=PNG`. aapt2 prints a path outside `res/` as a string.
pub fn file_path<'t>(resource: &str, text: &'t str) -> Option<&'t str> {
    match text.strip_prefix("(file) ") {
        Some(rest) => rest.split(" type=").next(),
        None if resource.starts_with("string/") => None,
        None => text.strip_prefix('"')?.strip_suffix('"'),
    }
}

pub fn split_version(config: &str) -> (&str, u32) {
    let (qualifiers, last) = config.rsplit_once('-').unwrap_or(("", config));
    last.strip_prefix('v').and_then(|digits| digits.parse().ok()).map_or((config, 0), |version| (qualifiers, version))
}

fn loosely(value: &str) -> String {
    let (mut open, mut groups) = (Vec::new(), vec![Vec::new()]);
    for line in value.lines() {
        let (indent, text) = (line.len() - line.trim_start().len(), line.trim_start().split(" (Raw: ").next().unwrap());
        if text.starts_with("E: ") {
            open.retain(|outer| *outer < indent);
            open.push(indent);
            groups.extend([vec![format!("{} {text}", open.len())], Vec::new()]);
        } else if !text.starts_with("N: ") && !text.starts_with(EXTENSION) && !text.ends_with(DEFAULT_ANGLE) {
            groups.last_mut().unwrap().push(text.to_owned());
        }
    }
    if groups.len() > 1 || value.starts_with("(attr)") {
        groups.iter_mut().for_each(|lines| lines.sort());
    }
    groups.concat().join("\n")
}
