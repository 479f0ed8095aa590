//! One manifest that declares what the splits did, and asks for none of them.

use std::ops::Range;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::parts::{Part, SplitApp};
use crate::Diagnostic;
use crate::apk::dex_name;
use crate::binary::xml::{Element, Node, Xml};
use crate::binary::{ResId, Value, attr_id};

/// How the names start of the `<meta-data>` that Play adds to a split app.
const PLAY_META_DATA: [&str; 3] =
    ["com.android.vending.splits", "com.android.vending.derived.apk.id", "com.android.stamp."];
/// Tells Play's library which features are in the APK, so that it doesn't try to download them.
const FUSED_MODULES: &str = "com.android.dynamic.apk.fused.modules";

pub fn merge(SplitApp { base, splits }: &SplitApp, diagnostics: &mut Vec<Diagnostic>) -> Xml {
    let mut xml = base.manifest_xml.clone();
    let application =
        |xml: &mut Xml| xml.find(1, "application").unwrap_or_else(|| xml.insert_element(0, "application"));
    for Part { manifest_xml: split, label, .. } in splits {
        let at = application(&mut xml);
        let mut left_out = copy_children(&mut xml, 0, Some(at), split, 0);
        if let Some(theirs) = split.find(1, "application") {
            let ours = application(&mut xml);
            left_out.extend(copy_children(&mut xml, ours, None, split, theirs));
        }
        if !left_out.is_empty() {
            let message = format!("left out what an earlier manifest declares otherwise: {}", left_out.join(", "));
            diagnostics.push(Diagnostic::warning(message).in_file(label));
        }
    }
    let split_attributes = [
        attr_id::SPLIT_NAME,
        attr_id::ISOLATED_SPLITS,
        attr_id::IS_SPLIT_REQUIRED,
        attr_id::REQUIRED_SPLIT_TYPES,
        attr_id::SPLIT_TYPES,
    ];
    xml.edit_attributes(|attributes, _| attributes.retain(|attribute| !split_attributes.contains(&attribute.id)));

    let application = application(&mut xml);
    let features: Vec<&str> = splits
        .iter()
        .filter_map(|part| part.manifest.split.as_ref())
        .filter(|split| split.is_feature)
        .map(|split| split.name.as_str())
        .collect();
    let is_stale = |name: &str| is_of_play(name) || name == FUSED_MODULES && !features.is_empty();
    let children = xml.children(application).into_iter();
    let stale =
        children.filter(|(it, _)| xml.strings.text(it.name) == "meta-data" && name_of(&xml, it).is_some_and(is_stale));
    for nodes in stale.map(|(_, nodes)| nodes).rev().collect::<Vec<_>>() {
        xml.nodes.drain(nodes);
    }
    if !features.is_empty() {
        let mut modules = IndexSet::from(["base"]);
        modules.extend([base].into_iter().chain(splits).flat_map(fused_modules));
        modules.extend(features);
        let (name, modules) = (xml.string_value(FUSED_MODULES), xml.string_value(&Vec::from_iter(modules).join(",")));
        let meta_data = xml.insert_element(application, "meta-data");
        xml.set_attribute(meta_data, "name", attr_id::NAME, name);
        xml.set_attribute(meta_data, "value", attr_id::VALUE, modules);
    }
    let has_code = splits.iter().any(|split| split.archive.find(&dex_name(1)).is_some());
    let denies_code = |(_, it): (_, &Element)| it.attribute(attr_id::HAS_CODE).is_some_and(|it| it.value.data == 0);
    if has_code && xml.elements().any(denies_code) {
        xml.set_attribute(application, "hasCode", attr_id::HAS_CODE, Value::boolean(true));
    }
    xml
}

fn is_of_play(name: &str) -> bool {
    PLAY_META_DATA.iter().any(|start| name.starts_with(start))
}

/// The modules that bundletool, or an earlier merge, has already put into an APK.
fn fused_modules<'a>(part: &Part<'a>) -> Vec<&'a str> {
    let xml = part.manifest_xml;
    let meta_data = xml.elements().find(|(_, element)| name_of(xml, element) == Some(FUSED_MODULES));
    names_in(meta_data.and_then(|(_, element)| xml.strings.text_of(element.attribute(attr_id::VALUE)?.value)))
}

/// Warns of what the base requires and no split brings.
pub fn missing_splits(SplitApp { base, splits }: &SplitApp) -> Option<Diagnostic> {
    let given: Vec<&str> = splits.iter().flat_map(|split| split_types(split, attr_id::SPLIT_TYPES)).collect();
    let required = [base].into_iter().chain(splits).flat_map(|part| split_types(part, attr_id::REQUIRED_SPLIT_TYPES));
    let missing: Vec<&str> = required.filter(|name| !given.contains(name)).collect();
    let message = match &missing[..] {
        [] if splits.is_empty() => "no split was given beside it".to_owned(),
        [] => return None,
        _ => format!("no split of the required type {} was given, so the app may not run", missing.join(" or ")),
    };
    Some(Diagnostic::warning(message).in_file(&base.label))
}

/// The names in one of the root's lists of split types, such as `base__abi,base__density`.
fn split_types<'a>(part: &Part<'a>, attribute: ResId) -> Vec<&'a str> {
    let xml = part.manifest_xml;
    names_in(xml.elements().next().and_then(|(_, root)| xml.strings.text_of(root.attribute(attribute)?.value)))
}

fn names_in(list: Option<&str>) -> Vec<&str> {
    list.unwrap_or_default().split(',').map(str::trim).filter(|name| !name.is_empty()).collect()
}

fn name_of<'x>(xml: &'x Xml, element: &Element) -> Option<&'x str> {
    xml.strings.text_of(element.attribute(attr_id::NAME)?.value)
}

/// Copies the children of the split's element `their_parent` that the element `parent` lacks. They go before the node
/// `before`, or else last, because an `<activity-alias>` must follow its activity. Elements are given by node index.
///
/// Returns the children that `parent` has in another form.
fn copy_children(xml: &mut Xml, parent: usize, before: Option<usize>, split: &Xml, their_parent: usize) -> Vec<String> {
    let ours = xml.children(parent);
    let mut at = before.or(ours.last().map(|(_, nodes)| nodes.end)).unwrap_or(parent + 1);
    let mut known: HashMap<String, String> =
        ours.into_iter().map(|(it, nodes)| (identity(xml, it, nodes.clone()), contents(xml, nodes))).collect();
    let mut left_out = Vec::new();
    for (element, nodes) in split.children(their_parent) {
        // What has a namespace, such as `<dist:module>`, tells the store how to deliver the split.
        let is_about_split = !split.text_or_empty(element.namespace).is_empty()
            || ["application", "uses-sdk", "uses-split"].contains(&split.strings.text(element.name));
        if is_about_split {
            continue;
        }
        let (identity, contents) = (identity(split, element, nodes.clone()), contents(split, nodes.clone()));
        let is_rewritten = name_of(split, element).is_some_and(|name| is_of_play(name) || name == FUSED_MODULES);
        match known.get(&identity) {
            Some(ours) if *ours == contents || is_rewritten => {}
            Some(_) => left_out.push(identity),
            None => {
                known.insert(identity, contents);
                xml.insert_copy(at, split, nodes.clone());
                at += nodes.len();
            }
        }
    }
    left_out
}

/// The same for two elements that declare one thing: their tag and name, or all that they hold if they have no name.
fn identity(xml: &Xml, element: &Element, nodes: Range<usize>) -> String {
    match name_of(xml, element) {
        Some(name) => format!("{} {name}", xml.strings.text(element.name)),
        None => contents(xml, nodes),
    }
}

/// All that an element holds, apart from the `android:splitName` that a base gives to a feature's components.
fn contents(xml: &Xml, nodes: Range<usize>) -> String {
    let describe = |node: &Node| {
        let Node::Start(element) = node else { return String::new() };
        let attributes = element.attributes.iter().filter(|it| it.id != attr_id::SPLIT_NAME);
        let values = attributes.map(|it| (it.id, xml.strings.text_of(it.value).ok_or(it.value)));
        format!("{} {:?}", xml.strings.text(element.name), values.collect::<Vec<_>>())
    };
    xml.nodes[nodes].iter().map(describe).collect()
}
