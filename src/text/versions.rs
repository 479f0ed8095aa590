//! The `-vN` copies that aapt2 makes of styles and XML files.
//!
//! Before Android 5.1, a private attribute could have the id that a later Android gave to a public one. So an older
//! device must not see the newer attributes, and gets a copy without them.

use std::collections::BTreeSet;

use super::document::android_attr;
use crate::binary::table::{Bag, Body, Entry, Type, Variant};
use crate::binary::xml::{Attribute, Node, Xml};
use crate::binary::{ResId, Value, ValueType};
use crate::config::Config;
use crate::symbols::first_api_level;

/// From here on Android ignores attributes that it doesn't know.
const FIRST_SAFE_SDK: u16 = 22;

/// Android 10 alone draws a gradient that has no angle from top to bottom.
const SDK_WITH_OTHER_ANGLE: u16 = 29;

/// aapt2 tells the attributes of API levels apart up to this one.
const LAST_TOLD_APART: u16 = 32;

/// Attributes of API 26, each with the two that say the same to older devices.
const SHORTHANDS: [(&str, [&str; 2]); 4] = [
    ("paddingHorizontal", ["paddingLeft", "paddingRight"]),
    ("paddingVertical", ["paddingTop", "paddingBottom"]),
    ("layout_marginHorizontal", ["layout_marginLeft", "layout_marginRight"]),
    ("layout_marginVertical", ["layout_marginTop", "layout_marginBottom"]),
];

/// The level that aapt2 goes by when it makes copies. For an attribute after [`LAST_TOLD_APART`] that is not its real one.
fn api_level(attribute: ResId) -> u16 {
    if (attribute.package(), attribute.type_id()) != (ResId::FRAMEWORK, 1) {
        return 0;
    }
    first_api_level(attribute).filter(|&level| level <= LAST_TOLD_APART).unwrap_or(FIRST_SAFE_SDK)
}

/// The versions that a value is for: from its own up to that of the next value in the same configuration.
#[derive(Clone, Copy)]
pub struct Reach {
    written: u16,
    min_sdk: u16,
    next: Option<u16>,
}

impl Reach {
    /// `dropped_version` is the `vN` that was removed from the value's folder for being within `minSdkVersion`, or 0.
    pub fn of(kind: &Type, variant: &Variant, index: u16, dropped_version: u16, min_sdk: u16) -> Self {
        let version = variant.config.sdk_version();
        let others = kind.groups.iter().filter(|group| group.entry(index).is_some()).map(|group| &group.variant.config);
        let later = others.filter(|it| it.sdk_version() > version && it.with_sdk_version(version) == variant.config);
        Self { written: version.max(dropped_version), min_sdk, next: later.map(Config::sdk_version).min() }
    }

    fn includes(self, version: u16) -> bool {
        self.next.is_none_or(|next| version < next)
    }
}

/// Adds entries to their groups, which don't have them yet.
pub fn add_entries(kind: &mut Type, entries: Vec<(Variant, Entry)>) {
    for (variant, entry) in entries {
        let entries = &mut kind.group_or_insert(&variant).entries;
        entries.insert(entries.partition_point(|other| other.index < entry.index), entry);
    }
}

/// Makes the copies of every style in `kind`. `dropped_versions` has, for each entry in order, what [`Reach::of`]
/// takes.
pub fn split_styles(kind: &mut Type, dropped_versions: &[u16], min_sdk: u16) {
    let (written, mut copies) = (kind.clone(), Vec::new());
    let entries =
        kind.groups.iter_mut().flat_map(|group| group.entries.iter_mut().map(|entry| (&group.variant, entry)));
    for ((variant, entry), &dropped_version) in entries.zip(dropped_versions) {
        let Body::Bag(style) = &mut entry.body else { continue };
        for (version, copy) in split_style(style, Reach::of(&written, variant, entry.index, dropped_version, min_sdk)) {
            let variant = Variant { config: variant.config.with_sdk_version(version), ..variant.clone() };
            copies.push((variant, Entry::new(entry.index, Body::Bag(Box::new(copy)))));
        }
    }
    add_entries(kind, copies);
}

/// Takes the newer attributes out of a style, and returns the copies that have them, each with its version.
fn split_style(style: &mut Bag, reach: Reach) -> Vec<(u16, Bag)> {
    let whole = style.clone();
    let for_version = |version: u16| {
        let mut copy = whole.clone();
        copy.items.retain(|item| version >= FIRST_SAFE_SDK || api_level(item.key) <= version.max(1));
        copy
    };
    let levels: BTreeSet<u16> = whole.items.iter().map(|item| api_level(item.key)).collect();
    let (mut copies, mut version) = (Vec::new(), reach.written);
    *style = for_version(version);
    for level in levels.into_iter().filter(|&level| level > reach.written.max(1) && reach.includes(level)) {
        // The copy before this one has all the attributes already.
        if version >= FIRST_SAFE_SDK {
            break;
        }
        version = level;
        if level <= reach.min_sdk { *style = for_version(level) } else { copies.push((level, for_version(level))) }
    }
    copies
}

/// A document as it is for the devices from one API level on.
pub struct VersionedXml {
    pub version: u16,
    pub xml: Xml,
}

/// A document for the first version that it reaches, and then its copies. Empty if it needs no change.
pub fn split_xml(mut xml: Xml, reach: Reach) -> Vec<VersionedXml> {
    let first = reach.written.max(reach.min_sdk);
    let has_new_angles = state_gradient_angles(&mut xml, reach);
    let levels = xml.elements().flat_map(|(_, element)| &element.attributes).map(|attribute| api_level(attribute.id));
    let newer: BTreeSet<u16> = levels.filter(|&level| level > first).collect();
    let mut versions = BTreeSet::new();
    if has_new_angles || !newer.is_empty() {
        versions.insert(first);
    }
    if first < FIRST_SAFE_SDK {
        for level in newer.into_iter().filter(|&level| reach.includes(level)) {
            versions.insert(level.min(FIRST_SAFE_SDK));
        }
    }
    versions.into_iter().map(|version| VersionedXml { version, xml: xml_for_version(xml.clone(), version) }).collect()
}

/// [`split_xml`] for a build that makes no copies, in which aapt2 still gives gradients their angle.
pub fn unsplit_xml(mut xml: Xml, reach: Reach) -> Vec<VersionedXml> {
    if state_gradient_angles(&mut xml, reach) { vec![VersionedXml { version: reach.written, xml }] } else { Vec::new() }
}

/// Gives `android:angle="0"` to each `<gradient>` that has no angle, and says whether there was one.
fn state_gradient_angles(xml: &mut Xml, reach: Reach) -> bool {
    if reach.min_sdk > SDK_WITH_OTHER_ANGLE {
        return false;
    }
    let angle = android_attr("angle").id;
    let lacks_angle = |node: &usize| match &xml.nodes[*node] {
        Node::Start(it) => xml.strings.text(it.name) == "gradient" && it.attribute(angle).is_none(),
        _ => false,
    };
    let nodes: Vec<usize> = (0..xml.nodes.len()).filter(lacks_angle).collect();
    for &node in &nodes {
        xml.set_attribute(node, "angle", angle, Value::new(ValueType::FLOAT, 0));
    }
    !nodes.is_empty()
}

fn xml_for_version(mut xml: Xml, version: u16) -> Xml {
    for node in 0..xml.nodes.len() {
        let Node::Start(element) = &mut xml.nodes[node] else { continue };
        let is_newer = |attribute: &Attribute| api_level(attribute.id) > version;
        let newer: Vec<Attribute> = element.attributes.iter().copied().filter(is_newer).collect();
        let mut attributes = std::mem::take(&mut element.attributes);
        attributes.retain(|attribute| version >= FIRST_SAFE_SDK || !is_newer(attribute));
        for shorthand in newer {
            let sides = SHORTHANDS.iter().filter(|(name, _)| android_attr(name).id == shorthand.id).flat_map(|it| it.1);
            for side in sides {
                let id = android_attr(side).id;
                attributes.retain(|attribute| attribute.id != id);
                attributes.push(Attribute { name: xml.strings.push(side), id, ..shorthand });
            }
        }
        attributes.sort_by_key(Attribute::sort_key);
        let style_index = xml.usual_style_index(&attributes);
        if let Node::Start(element) = &mut xml.nodes[node] {
            (element.attributes, element.style_index) = (attributes, style_index);
        }
    }
    xml
}
