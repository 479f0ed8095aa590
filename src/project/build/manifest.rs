//! What a build reads from the manifest's text, and what it adds to the compiled manifest.

use std::collections::BTreeMap;

use super::manifest_version::Version;
use crate::Diagnostic;
use crate::binary::xml::{ANDROID_NAMESPACE, Declaration, Node, Xml};
use crate::binary::{CLASS_NAMES, ResId, SPLITS_META_DATA, Value, attr_id, full_class_name};
use crate::project::settings::UsesSdkPlace;
use crate::symbols::LATEST_SDK;
use crate::text::Dialect;
use crate::text::document::{AndroidAttr, android_attr, compile_value};
use crate::text::source::Element;

/// The Android release of [`LATEST_SDK`].
const LATEST_RELEASE: &str = "16";

/// The versions are text as source would have it, and count only where the manifest has none of its own.
#[derive(Debug, Clone, Default)]
pub struct ManifestEdits {
    pub debuggable: bool,
    /// Do what aapt2 does to source: say which Android this was compiled against, and spell out `featureSplit`.
    pub completes_source: bool,
    pub versions: BTreeMap<Version, String>,
    /// Where `<uses-sdk>` goes if it has to be added.
    pub uses_sdk_place: UsesSdkPlace,
    /// The attributes of `<manifest>` whose own values give way to these.
    pub replaced: Vec<ResId>,
    /// A new name for the app. Its classes and its table keep the old one.
    pub package: Option<String>,
}

impl ManifestEdits {
    /// The `minSdkVersion` that the compiled manifest will have, which folder names are read by.
    pub fn min_sdk(&self, manifest: Option<Element>) -> u16 {
        let written = manifest.and_then(|root| Version::MinSdk.stated_in(root)).map(|it| it.value());
        let given = self.versions.get(&Version::MinSdk).map(String::as_str);
        let version = written.or(given).unwrap_or_default().trim_ascii();
        let is_preview = version.starts_with(|c: char| c.is_ascii_uppercase());
        if is_preview { LATEST_SDK } else { version.parse().unwrap_or(1) }
    }

    pub fn apply(&self, xml: &mut Xml, dialect: Dialect) -> Result<(), Diagnostic> {
        if let Some(Node::Start(root)) = xml.nodes.first_mut() {
            root.attributes.retain(|attribute| !self.replaced.contains(&attribute.id));
        }
        let mut editor = Editor { xml, dialect };
        for (version, text) in &self.versions {
            let holder = if version.is_of_app() { 0 } else { self.uses_sdk_place.find_or_insert(editor.xml) };
            editor.add(holder, version.name(), text)?;
        }
        if let Some(package) = &self.package {
            rename_package(editor.xml, package);
        }
        if self.completes_source {
            editor.complete_source()?;
        }
        if self.debuggable {
            make_debuggable(xml);
        }
        Ok(())
    }
}

/// [`Manifest::needs_splits`](crate::binary::Manifest::needs_splits), for a manifest that is still text.
pub fn needs_splits(root: Element) -> bool {
    let applications = root.elements().filter(|element| element.name() == "application");
    let mut elements = applications.clone().flat_map(Element::elements).chain(applications).chain([root]);
    elements.any(|element| {
        let text = |name| element.attribute_in(ANDROID_NAMESPACE, name).map_or("", |attribute| attribute.value());
        !["", "false"].contains(&text("isSplitRequired"))
            || !text("requiredSplitTypes").is_empty()
            || text("name").starts_with(SPLITS_META_DATA)
    })
}

pub fn make_debuggable(xml: &mut Xml) {
    let application = child(xml, "application");
    declare_android(xml);
    xml.set_attribute(application, "debuggable", attr_id::DEBUGGABLE, Value::boolean(true));
}

/// A child of the root, which is added if there is none.
fn child(xml: &mut Xml, name: &str) -> usize {
    xml.find(1, name).unwrap_or_else(|| xml.insert_element(0, name))
}

fn declare_android(xml: &mut Xml) {
    let Some(Node::Start(root)) = xml.nodes.first_mut() else { return };
    if !root.declarations.iter().any(|it| it.uri.is_some_and(|uri| xml.strings.text(uri) == ANDROID_NAMESPACE)) {
        let (prefix, uri) = (Some(xml.strings.push("android")), Some(xml.strings.push(ANDROID_NAMESPACE)));
        root.declarations.push(Declaration { prefix, uri });
    }
}

fn rename_package(xml: &mut Xml, package: &str) {
    let old =
        xml.elements().next().and_then(|(_, root)| xml.plain_attribute(root, "package")).unwrap_or_default().to_owned();
    let value = xml.string_value(package);
    xml.set_attribute(0, "package", ResId::NONE, value);
    let Xml { strings, nodes } = xml;
    for element in
        nodes.iter_mut().filter_map(|node| if let Node::Start(element) = node { Some(element) } else { None })
    {
        for attribute in &mut element.attributes {
            let is_class = CLASS_NAMES.contains(&(strings.text(element.name), strings.text(attribute.name)));
            if !is_class {
                continue;
            }
            let Some(class) = strings.text_of(attribute.value) else { continue };
            let full = strings.push(&full_class_name(&old, class));
            (attribute.raw, attribute.value) = (Some(full), Value::string(full));
        }
    }
}

struct Editor<'e> {
    xml: &'e mut Xml,
    dialect: Dialect<'e>,
}

impl Editor<'_> {
    /// Adds an attribute unless it is there: Android's of that name, or a plain one if Android has none.
    fn add(&mut self, node: usize, name: &str, text: &str) -> Result<(), Diagnostic> {
        let Some(Node::Start(element)) = self.xml.nodes.get(node) else { return Ok(()) };
        if element.attributes.iter().all(|attribute| self.xml.strings.text(attribute.name) != name) {
            let AndroidAttr { id, accepts: attr } = android_attr(name);
            let value = compile_value(text, attr, self.dialect, &mut self.xml.strings)
                .map_err(|fault| Diagnostic::error(format!("`{name}`: {}", fault.message())))?;
            declare_android(self.xml);
            self.xml.set_attribute(node, name, id, value);
        }
        Ok(())
    }

    fn complete_source(&mut self) -> Result<(), Diagnostic> {
        let (level, release) = (&LATEST_SDK.to_string(), LATEST_RELEASE);
        self.add(0, "compileSdkVersion", level)?;
        self.add(0, "compileSdkVersionCodename", release)?;
        self.add(0, "platformBuildVersionCode", level)?;
        self.add(0, "platformBuildVersionName", release)?;
        let Xml { strings, nodes } = &mut *self.xml;
        let Some(Node::Start(root)) = nodes.first_mut() else { return Ok(()) };
        let feature = root.attributes.iter_mut().find(|it| strings.text(it.name) == "featureSplit");
        let is_feature = feature.map(|attribute| attribute.name = strings.push("split")).is_some();
        root.attributes.sort_by_key(|attribute| (attribute.sort_key(), strings.text(attribute.name)));
        if is_feature { self.add(0, "isFeatureSplit", "true") } else { Ok(()) }
    }
}
