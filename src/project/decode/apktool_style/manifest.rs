//! Takes the versions out of a manifest, for `apktool.yml`.

use super::settings::is_plain;
use crate::binary::xml::{Element, Node, Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, ValueType};
use crate::error::Result;
use crate::project::build::manifest::ManifestEdits;
use crate::project::build::manifest_version::Version;
use crate::project::paths::APKTOOL_SETTINGS;
use crate::project::settings::{USES_SDK, UsesSdkPlace};
use crate::text::Dialect;
use crate::text::document::{self, Printed, android_attr};
use crate::{Diagnostic, Limits};

/// The versions that were taken out of a manifest.
#[derive(Default)]
pub struct MovedVersions {
    /// What puts them back.
    pub edits: ManifestEdits,
    /// For a script's author, who expects all versions in `apktool.yml`, if some stayed.
    pub warning: Option<Diagnostic>,
    /// The manifest keeps the text of a value that is no string, from which Apktool concludes `keepRawValues`.
    pub has_raw_values: bool,
}

/// Prints a manifest without its versions. Those that `build` would not put back just as they were stay in the text.
pub fn print_manifest(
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
    let print = if has_any(manifest, &Version::OF_APP) { document::print_as_rewritten } else { document::print };
    let mut warning = None;
    if has_any(&rest, &Version::OF_APP) || has_any(&rest, &Version::OF_SDK) {
        let message =
            format!("edit the versions that are in this file here: {APKTOOL_SETTINGS} can't hold them exactly");
        warning = Some(Diagnostic::warning(message).in_file(MANIFEST_ENTRY));
    }
    let mut attributes = manifest.elements().flat_map(|(_, element)| &element.attributes);
    let has_raw_values = attributes.any(|it| it.raw.is_some() && it.value.kind != ValueType::STRING);
    Ok((print(&rest, dialect, limits)?, MovedVersions { edits, warning, has_raw_values }))
}

/// Whether the root or `<uses-sdk>` has one of these attributes of Android's.
fn has_any(manifest: &Xml, versions: &[Version]) -> bool {
    let is_holder =
        |depth, element: &Element| depth == 0 || depth == 1 && manifest.strings.text(element.name) == USES_SDK;
    let mut holders = manifest.elements().filter(|(depth, element)| is_holder(*depth, element));
    holders.any(|(_, element)| versions.iter().any(|it| element.attribute(android_attr(it.name()).id).is_some()))
}

fn take_app_versions(manifest: &mut Xml, edits: &mut ManifestEdits, dialect: Dialect) {
    edits
        .versions
        .extend(Version::OF_APP.into_iter().filter_map(|it| Some((it, take_attribute(manifest, 0, it, dialect)?))));
}

fn take_uses_sdk(manifest: &mut Xml, edits: &mut ManifestEdits, dialect: Dialect) {
    let (Some(node), Some(place)) = (manifest.find(1, USES_SDK), UsesSdkPlace::of(manifest)) else { return };
    if matches!(manifest.nodes.get(node + 1), Some(Node::End)) {
        edits.uses_sdk_place = place;
        edits.versions.extend(
            Version::OF_SDK.into_iter().filter_map(|it| Some((it, take_attribute(manifest, node, it, dialect)?))),
        );
        manifest.nodes.drain(node..node + 2);
    }
}

/// Removes one of Android's attributes and returns its text, if a line of `apktool.yml` can hold that.
fn take_attribute(manifest: &mut Xml, node: usize, version: Version, dialect: Dialect) -> Option<String> {
    let name = version.name();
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
    if !is_plain(&text) || version.expected_in_place_of(&text).is_some() || element.style_index != 0 {
        return None;
    }
    element.attributes.remove(at);
    Some(text)
}
