//! Where Apktool's trees differ beyond their text: versions are in `apktool.yml`, and some entries in folders of their own.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::apk::is_v1_signature_file;
use crate::binary::xml::{Element, Node, Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY, ValueType};
use crate::error::Result;
use crate::project::build::manifest::ManifestEdits;
use crate::project::paths::{APKTOOL_SETTINGS, ORIGINAL, UNKNOWN};
use crate::project::settings::{Settings, USES_SDK, UsesSdkPlace};
use crate::symbols::Symbols;
use crate::text::Dialect;
use crate::text::document::{self, Printed, RawText, android_attr};
use crate::{Diagnostic, Limits};

/// The release whose text this style follows.
const APKTOOL_VERSION: &str = "3.0.3";

const APP_VERSIONS: [&str; 2] = ["versionCode", "versionName"];
const SDK_VERSIONS: [&str; 3] = ["minSdkVersion", "targetSdkVersion", "maxSdkVersion"];

/// Where Apktool puts an entry that is no resource.
pub(super) fn path_of(entry: &str, keeps_compiled: bool) -> Cow<'_, str> {
    let is_in = |folder: &str| entry.starts_with(folder);
    let is_resource = is_in("res/") || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&entry);
    if is_in("assets/")
        || is_in("lib/")
        || entry.ends_with(".dex") && !entry.contains('/')
        || keeps_compiled && is_resource
    {
        return entry.into();
    }
    let is_signature = is_v1_signature_file(entry) || entry == "stamp-cert-sha256";
    format!("{}/{entry}", if is_signature { ORIGINAL } else { UNKNOWN }).into()
}

/// The versions that were taken out of a manifest.
#[derive(Default)]
pub(super) struct MovedVersions {
    /// What puts them back.
    pub edits: ManifestEdits,
    /// For a script's author, who expects all versions in `apktool.yml`, if some stayed.
    pub warning: Option<Diagnostic>,
}

/// Prints a manifest without its versions. Those that `build` would not put back just as they were stay in the text.
pub(super) fn print_manifest(
    manifest: &Xml,
    layout: &XmlLayout,
    dialect: Dialect,
    limits: &Limits,
) -> Result<(Printed, MovedVersions)> {
    let original = manifest.write(layout)?;
    let (mut rest, mut edits) = (manifest.clone(), ManifestEdits::default());
    for take_out in [take_app_versions, take_uses_sdk] {
        let (mut smaller, mut more) = (rest.clone(), edits.clone());
        take_out(&mut smaller, &mut more, dialect);
        let mut restored = smaller.clone();
        if more.apply(&mut restored, dialect).is_ok() && restored.write(layout).is_ok_and(|bytes| bytes == original) {
            (rest, edits) = (smaller, more);
        }
    }
    let print = if has_any(manifest, &APP_VERSIONS) { document::print_as_rewritten } else { document::print };
    let mut warning = None;
    if has_any(&rest, &APP_VERSIONS) || has_any(&rest, &SDK_VERSIONS) {
        let message =
            format!("edit the versions that are in this file here: {APKTOOL_SETTINGS} can't hold them exactly");
        warning = Some(Diagnostic::warning(message).in_file(MANIFEST_ENTRY));
    }
    Ok((print(&rest, dialect, limits)?, MovedVersions { edits, warning }))
}

/// Whether the root or `<uses-sdk>` has one of these attributes of Android's.
fn has_any(manifest: &Xml, names: &[&str]) -> bool {
    let is_holder =
        |depth, element: &Element| depth == 0 || depth == 1 && manifest.strings.text(element.name) == USES_SDK;
    let mut holders = manifest.elements().filter(|(depth, element)| is_holder(*depth, element));
    holders.any(|(_, element)| names.iter().any(|name| element.attribute(android_attr(name).id).is_some()))
}

fn take_app_versions(manifest: &mut Xml, edits: &mut ManifestEdits, dialect: Dialect) {
    [edits.version_code, edits.version_name] = APP_VERSIONS.map(|name| take_attribute(manifest, 0, name, dialect));
}

fn take_uses_sdk(manifest: &mut Xml, edits: &mut ManifestEdits, dialect: Dialect) {
    let (Some(node), Some(place)) = (manifest.find(1, USES_SDK), UsesSdkPlace::of(manifest)) else { return };
    if matches!(manifest.nodes.get(node + 1), Some(Node::End)) {
        edits.uses_sdk_place = place;
        [edits.min_sdk_version, edits.target_sdk_version, edits.max_sdk_version] =
            SDK_VERSIONS.map(|name| take_attribute(manifest, node, name, dialect));
        manifest.nodes.drain(node..node + 2);
    }
}

/// Removes one of Android's attributes and returns its text, if a line of `apktool.yml` can hold that.
fn take_attribute(manifest: &mut Xml, node: usize, name: &str, dialect: Dialect) -> Option<String> {
    let Some(Node::Start(element)) = manifest.nodes.get_mut(node) else { return None };
    let at = element.attributes.iter().position(|attribute| attribute.id == android_attr(name).id)?;
    let value = element.attributes[at].value;
    let mut text = String::new();
    match manifest.strings.text_of(value) {
        Some(string) => text.push_str(string),
        None if value.kind == ValueType::DECIMAL || value.target().is_some() => {
            dialect.print_symbolic(&mut text, value, android_attr(name).accepts);
        }
        None => return None,
    }
    if !is_plain(&text) || element.style_index != 0 {
        return None;
    }
    element.attributes.remove(at);
    Some(text)
}

/// Whether text needs no escape in `apktool.yml`.
fn is_plain(text: &str) -> bool {
    let is_plain_character = |c: char| c.is_alphanumeric() || c == ' ' || c.is_ascii_graphic() && !"\\\"'".contains(c);
    !["", "null", "~"].contains(&text) && text.trim_ascii() == text && text.chars().all(is_plain_character)
}

/// The text of `apktool.yml`.
pub(super) fn print_settings(
    settings: &Settings,
    edits: &ManifestEdits,
    symbols: &Symbols,
    do_not_compress: &[String],
) -> String {
    let mut out = format!("version: {APKTOOL_VERSION}\n");
    if is_plain(&settings.original.name) {
        out += &format!("apkFileName: {}\n", scalar(&settings.original.name));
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

    let mut section = |title: &str, fields: &[(&str, &Option<String>)]| {
        let line = |(key, text): &(&str, &Option<String>)| Some(format!("  {key}: {}\n", scalar(text.as_ref()?)));
        let lines: String = fields.iter().filter_map(line).collect();
        if !lines.is_empty() {
            out.extend([title, ":\n", &lines]);
        }
    };
    section(
        "sdkInfo",
        &[
            ("minSdkVersion", &edits.min_sdk_version),
            ("targetSdkVersion", &edits.target_sdk_version),
            ("maxSdkVersion", &edits.max_sdk_version),
        ],
    );
    section("versionInfo", &[("versionCode", &edits.version_code), ("versionName", &edits.version_name)]);
    let keeps_raw_values = (settings.compiler.raw_text != RawText::Strings).then(|| true.to_string());
    let package_id = package.map(|package| package.id.to_string());
    section("resourcesInfo", &[("packageId", &package_id), ("keepRawValues", &keeps_raw_values)]);
    push_list(&mut out, "doNotCompress", "", do_not_compress.iter().map(|item| scalar(item)));
    out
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
