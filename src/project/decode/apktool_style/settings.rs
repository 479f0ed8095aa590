//! Writes `apktool.yml`.

use std::collections::BTreeSet;

use super::MovedVersions;
use crate::binary::ResId;
use crate::project::build::manifest_version::Version;
use crate::project::settings::Settings;
use crate::symbols::Symbols;
use crate::text::APKTOOL_VERSION;
use crate::text::document::RawText;

/// Whether text needs no escape in `apktool.yml`.
pub(super) fn is_plain(text: &str) -> bool {
    let is_plain_character = |c: char| c.is_alphanumeric() || c == ' ' || c.is_ascii_graphic() && !"\\\"'".contains(c);
    !["", "null", "~"].contains(&text) && text.trim_ascii() == text && text.chars().all(is_plain_character)
}

/// The text of `apktool.yml`. The file's name moves there from the settings.
pub fn take_settings(
    settings: &mut Settings,
    moved: &MovedVersions,
    symbols: &Symbols,
    do_not_compress: &[String],
) -> String {
    let mut out = format!("version: {APKTOOL_VERSION}\n");
    if is_plain(&settings.original.name) {
        out += &format!("apkFileName: {}\n", scalar(&std::mem::take(&mut settings.original.name)));
    }
    let package = settings.packages.iter().find(|package| package.folder.is_none());
    let libraries = package.map_or(&[][..], |package| &package.libraries);
    let named = symbols.used_externals().into_iter().map(|framework| framework.id);
    let mut frameworks: BTreeSet<u8> = named.chain(symbols.packages_with_unknown_ids()).collect();
    frameworks.retain(|id| ![0, ResId::APP].contains(id) && libraries.iter().all(|library| library.id != *id));
    frameworks.insert(ResId::FRAMEWORK);
    frameworks.retain(|id| settings.packages.iter().all(|own| own.id != *id));
    push_list(&mut out, "usesFramework:\n  ids", "  ", frameworks.iter().map(u8::to_string));
    let others = libraries.iter().filter(|it| is_plain(&it.name) && package.is_some_and(|own| own.name != it.name));
    push_list(&mut out, "usesLibrary", "", others.map(|library| scalar(&library.name)));

    let field = |version: Version| (version.name(), moved.edits.versions.get(&version).cloned());
    push_section(&mut out, "sdkInfo", &Version::OF_SDK.map(field));
    push_section(&mut out, "versionInfo", &Version::OF_APP.map(field));
    let keeps_raw_values = moved.has_raw_values && settings.compiler.raw_text != RawText::Strings;
    let package_id = ("packageId", package.map(|package| package.id.to_string()));
    push_section(
        &mut out,
        "resourcesInfo",
        &[package_id, ("keepRawValues", keeps_raw_values.then(|| true.to_string()))],
    );
    push_list(&mut out, "doNotCompress", "", do_not_compress.iter().map(|item| scalar(item)));
    out
}

/// Appends nothing if no key has a value.
fn push_section(out: &mut String, title: &str, fields: &[(&str, Option<String>)]) {
    let line = |(key, text): &(&str, Option<String>)| Some(format!("  {key}: {}\n", scalar(text.as_ref()?)));
    let lines: String = fields.iter().filter_map(line).collect();
    if !lines.is_empty() {
        out.extend([title, ":\n", &lines]);
    }
}

/// Appends nothing for a list that is empty.
fn push_list(out: &mut String, key: &str, indent: &str, items: impl Iterator<Item = String>) {
    let lines: String = items.map(|item| format!("{indent}- {item}\n")).collect();
    if !lines.is_empty() {
        out.extend([key, ":\n", &lines]);
    }
}

/// Plain text, in quotes if YAML would make something else of it.
fn scalar(text: &str) -> String {
    let is_safe = text.starts_with(char::is_alphanumeric) && !text.contains([':', '#']);
    if is_safe { text.to_owned() } else { format!("'{text}'") }
}
