//! Writes `arscribe.toml` for people to read: with comments, ids in hexadecimal, and nothing that is the default.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::{Compiler, Contents, FileSettings, PackageSettings, Settings, UsesSdkPlace};
use crate::diagnostic::printable;
use crate::text::{BagOrder, TextStyle};

/// A TOML string on one line, which line-end conversion can't alter.
fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// The name that serde reads a variant by.
fn word(variant: impl Serialize) -> String {
    serde_json::to_string(&variant).unwrap_or_default()
}

/// `key = [...]`, with as many items on a line as fit. Nothing for an empty list.
fn list(f: &mut Formatter, comment: &str, key: &str, items: impl Iterator<Item = String>) -> fmt::Result {
    const WIDTH: usize = 96;
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() < WIDTH && !item.starts_with('{')) {
            Some(line) => line.extend([", ", &item]),
            None => lines.push(item),
        }
    }
    match &lines[..] {
        [] => Ok(()),
        [line] => writeln!(f, "{comment}{key} = [{line}]"),
        _ => writeln!(f, "{comment}{key} = [\n    {},\n]", lines.join(",\n    ")),
    }
}

impl Display for Settings {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "# `arscribe build` reads this file, and you may edit it.\nformat = {}", self.format)?;
        if self.contents != Contents::Apk {
            writeln!(f, "contents = {}", word(self.contents))?;
        }
        let comment = "\n# The tree lacks these parts of the APK, so `build` refuses it.\n";
        list(f, comment, "left-out", self.left_out.iter().map(word))?;
        if self.style != TextStyle::default() {
            writeln!(f, "\n# The versions, and more entries to store without compression, are in apktool.yml.")?;
            writeln!(f, "style = {}", word(self.style))?;
        }
        if self.uses_sdk != UsesSdkPlace::default() {
            let UsesSdkPlace { after_application, position } = self.uses_sdk;
            writeln!(f, "uses-sdk = {{ after-application = {after_application}, position = {position} }}")?;
        }
        let ignored: Vec<String> = self.ignore.iter().map(|pattern| quoted(&pattern.written)).collect();
        writeln!(f, "\n# Files to leave out of the APK, such as README.md, *.patch or keys/.")?;
        writeln!(f, "ignore = [{}]", ignored.join(", "))?;
        let comment = "\n# Entries to store without compression, by name or by extension.\n";
        list(f, comment, "uncompressed", self.uncompressed.patterns().map(quoted))?;
        writeln!(f, "\n[original]")?;
        // In Apktool's style, the name is `apkFileName`.
        if self.style != TextStyle::Apktool || !self.original.name.is_empty() {
            writeln!(f, "name = {}", quoted(&self.original.name))?;
        }
        writeln!(f, "sha256 = {}", quoted(&self.original.sha256))?;
        if let Some(bundle) = &self.original.merged_from {
            writeln!(f, "merged-from = {}", quoted(bundle))?;
        }
        if let Some(package) = &self.original.package {
            writeln!(f, "package = {}", quoted(package))?;
        }
        if let Some(min_sdk) = self.original.min_sdk {
            writeln!(f, "min-sdk = {min_sdk}")?;
        }

        let Compiler { raw_text, array_keys, span_order, bag_order, dynamic_packages } = &self.compiler;
        writeln!(f, "\n# The habits of the original's compiler that an app can tell.\n[compiler]")?;
        writeln!(f, "raw-text = {}\narray-keys = \"{array_keys}\"\nspan-order = {}", word(raw_text), word(span_order))?;
        if *bag_order != BagOrder::default() {
            writeln!(f, "bag-order = {}", word(bag_order))?;
        }
        list(f, "", "dynamic-packages", dynamic_packages.iter().map(|id| format!("{id:#04x}")))?;

        let comment = "\n[qualifiers]\n# Folders that mean just what they say, with no implied -vN.\n";
        list(f, comment, "exact", self.qualifiers.exact.iter().map(|name| quoted(name)))?;
        if !self.qualifiers.aliases.is_empty() {
            writeln!(f, "\n# Short names for qualifiers that are too long for a folder.\n[qualifiers.aliases]")?;
            self.qualifiers
                .aliases
                .iter()
                .try_for_each(|(alias, name)| writeln!(f, "{} = {}", quoted(alias), quoted(name)))?;
        }
        self.packages.iter().try_for_each(|package| package.fmt(f))?;
        if !self.smali.is_empty() {
            writeln!(f, "\n# The API level that each folder is assembled for, once it is edited.\n[smali]")?;
            self.smali
                .iter()
                .try_for_each(|(folder, it)| writeln!(f, "{} = {{ api = {} }}", quoted(folder), it.api))?;
        }
        if !self.files.is_empty() {
            writeln!(
                f,
                "\n# Files whose name in the APK, or whose treatment, is not what their path implies.\n[files]"
            )?;
            self.files.iter().try_for_each(|(path, file)| writeln!(f, "{} = {file}", quoted(path)))?;
        }
        Ok(())
    }
}

impl Display for PackageSettings {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "\n[[package]]\nname = {}\nid = {:#04x}", quoted(&self.name), self.id)?;
        self.folder.iter().try_for_each(|folder| writeln!(f, "folder = {}", quoted(folder)))?;
        if self.type_id_offset != 0 {
            writeln!(f, "type-id-offset = {}", self.type_id_offset)?;
        }
        let types = self.types.iter().map(|it| {
            let counted = it.counted.map(|count| format!(", counted = {count}")).unwrap_or_default();
            format!("{{ id = {:#04x}, name = {}, entries = {}{counted} }}", it.id, quoted(&it.name), it.entries)
        });
        list(f, "# Types that public.xml does not tell in full.\n", "types", types)?;
        list(
            f,
            "",
            "libraries",
            self.libraries.iter().map(|it| format!("{{ id = {:#04x}, name = {} }}", it.id, quoted(&it.name))),
        )?;
        list(
            f,
            "",
            "staged-aliases",
            self.staged_aliases.iter().map(|(staged, last)| format!("[{staged:#010x}, {last:#010x}]")),
        )?;
        let comment = "# Whether the resources in public.xml are public or private, unless their lines say.";
        self.pins.iter().try_for_each(|pins| write!(f, "\n{comment}\n[package.pins]\n{pins}"))
    }
}

impl Display for FileSettings {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let repeats: Vec<String> =
            self.repeated_xmlns.iter().map(|(element, prefix)| format!("[{element}, {}]", quoted(prefix))).collect();
        let fields = [
            ("entry", self.entry.as_deref().map(quoted)),
            ("form", self.form.map(word)),
            ("raw-text", self.raw_text.map(word)),
            ("uncompressed", self.uncompressed.map(word)),
            ("uses-feature-flags", self.uses_feature_flags.map(word)),
            ("no-xmlns", self.no_xmlns.then(|| word(true))),
            ("repeated-xmlns", (!repeats.is_empty()).then(|| format!("[{}]", repeats.join(", ")))),
        ];
        let fields: Vec<String> =
            fields.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?))).collect();
        if fields.is_empty() { f.write_str("{}") } else { write!(f, "{{ {} }}", fields.join(", ")) }
    }
}
