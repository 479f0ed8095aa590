//! What the rules look at: an APK's values, the references in its XML files, and its place among other APKs.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::LintOptions;
use crate::Diagnostic;
use crate::apk::Entry;
use crate::binary::table::{Body, Table};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, Value, ValueType};
use crate::config::{Config, Device};
use crate::error::{Error, Result};
use crate::model::Snapshot;
use crate::model::frameworks::Framework;
use crate::remedy::Remedy;
use crate::symbols::ResourceType;

/// The API level that brought splits and overlays, whose manifests seldom state one.
const FIRST_WITH_SPLITS: u16 = 21;

/// Compilers add this version to every density.
const FIRST_WITH_DENSITIES: u16 = 4;

pub struct Subject<'a> {
    pub apk: &'a Snapshot,
    pub table: &'a Table,
    /// Other packages, whose resources are otherwise taken on trust: frameworks, libraries, a base or a target.
    pub frameworks: &'a [Framework],
    /// `None` if nothing says.
    pub min_sdk: Option<u16>,
    /// The resources that have a value.
    pub resources: BTreeMap<ResId, ResourceValues<'a>>,
    /// The id of the app's own package; `None` if it has no resources.
    own_package_id: Option<u8>,
    /// The references in the manifest, and in each XML file that the table names.
    documents: HashMap<&'a str, Vec<Mention>>,
}

/// All the values of one resource.
pub struct ResourceValues<'a> {
    pub resource_type: ResourceType,
    pub values: Vec<ConfigValue<'a>>,
}

/// A resource's value in one configuration.
#[derive(Clone, Copy)]
pub struct ConfigValue<'a> {
    pub config: &'a Config,
    pub body: &'a Body,
}

/// A reference in a value or an XML file.
#[derive(Debug, Clone, Copy)]
pub struct Mention {
    pub target: ResId,
    /// Whether Android loads the target along with what refers to it, so that a loop of such references never ends. It does
    /// for an alias or a style's parent, and not for a style's item.
    pub is_followed: bool,
}

impl Mention {
    fn of(value: Value, is_followed: bool) -> Option<Self> {
        Some(Self { target: value.target()?, is_followed: is_followed && value.kind.is_reference() })
    }
}

impl<'a> Subject<'a> {
    /// `unchecked` is told what the rules won't be able to check.
    pub fn of(apk: &'a Snapshot, options: &LintOptions, unchecked: &mut Vec<Diagnostic>) -> Result<Self> {
        let table = apk.table()?;
        let mut documents = HashMap::default();
        match apk.manifest_xml() {
            Ok(xml) => documents.extend(xml.map(|xml| (MANIFEST_ENTRY, references_in(xml, None)))),
            Err(error) => unchecked.push(not_checked(&error)),
        }
        let min_sdk = options.min_sdk.or_else(|| min_sdk_of(apk.manifest()?));
        if min_sdk.is_none() {
            unchecked.push(Diagnostic::note("no minSdkVersion is known").with_remedy(Remedy::GiveMinSdk));
        }
        let mut subject = Self {
            apk,
            table,
            frameworks: apk.frameworks()?,
            min_sdk,
            resources: values_by_id(table),
            own_package_id: table.packages.get(apk.own_package()?).map(|package| package.id),
            documents,
        };
        subject.read_documents(unchecked);
        Ok(subject)
    }

    fn read_documents(&mut self, unchecked: &mut Vec<Diagnostic>) {
        for resource in self.resources.values().filter(|resource| resource.resource_type != ResourceType::Raw) {
            for value in &resource.values {
                let Some(file) = self.file_of(resource, value.body) else { continue };
                if self.documents.contains_key(file.name.as_str()) {
                    continue;
                }
                let xml = self.apk.xml_in(file).unwrap_or_else(|error| {
                    unchecked.push(not_checked(&error));
                    None
                });
                let references = xml.map(|xml| references_in(&xml, Some(resource.resource_type)));
                self.documents.insert(&file.name, references.unwrap_or_default());
            }
        }
    }

    pub fn file_of(&self, resource: &ResourceValues, body: &Body) -> Option<&'a Entry> {
        self.apk.file_of(resource.resource_type, body)
    }

    /// What a value refers to, itself or in its file.
    pub fn references(&self, resource: &ResourceValues, body: &Body) -> Vec<Mention> {
        if let Some(file) = self.file_of(resource, body) {
            return self.documents.get(file.name.as_str()).cloned().unwrap_or_default();
        }
        match body {
            Body::Value(value) => Mention::of(*value, true).into_iter().collect(),
            Body::Bag(bag) => {
                let parent = Mention::of(Value::new(ValueType::REFERENCE, bag.parent.bits()), true);
                parent.into_iter().chain(body.values().filter_map(|value| Mention::of(value, false))).collect()
            }
        }
    }

    pub fn manifest_references(&self) -> &[Mention] {
        self.documents.get(MANIFEST_ENTRY).map_or(&[], Vec::as_slice)
    }

    /// A device with this configuration, and the oldest Android that both it and the app allow.
    pub fn oldest_device(&self, config: &Config) -> Device {
        // With no known minimum, any version may be the oldest that matters.
        Device::new(
            config
                .with_sdk_version(self.min_sdk.unwrap_or(u16::MAX).max(config.sdk_version()).max(FIRST_WITH_DENSITIES)),
        )
    }

    /// Some vendors' apps carry a few additions to the framework, as a second package with its id.
    pub fn adds_to_framework(&self, id: ResId) -> bool {
        id.package() == ResId::FRAMEWORK && self.own_package_id != Some(ResId::FRAMEWORK)
    }

    /// Such as `string/name (fr)`.
    pub fn place(&self, id: ResId, config: &Config) -> String {
        format!("{} ({config})", self.table.label(id))
    }
}

fn not_checked(error: &Error) -> Diagnostic {
    error.to_warning(|cause| format!("not checked: {cause}"))
}

fn min_sdk_of(manifest: &Manifest) -> Option<u16> {
    // The framework runs only on its own release, and need not say which that is.
    if manifest.package == "android" && manifest.min_sdk <= 1 {
        return None;
    }
    let lowest = if manifest.needs_splits || manifest.adds_to_another_apk() { FIRST_WITH_SPLITS } else { 1 };
    Some(manifest.min_sdk.max(lowest))
}

fn values_by_id(table: &Table) -> BTreeMap<ResId, ResourceValues<'_>> {
    let mut resources = BTreeMap::new();
    for (package, table_type) in table.types() {
        let resource_type = ResourceType::of(table_type);
        for group in &table_type.groups {
            for entry in &group.entries {
                let resource = resources
                    .entry(package.id_of(table_type, entry.index))
                    .or_insert_with(|| ResourceValues { resource_type, values: Vec::new() });
                resource.values.push(ConfigValue { config: &group.variant.config, body: &entry.body });
            }
        }
    }
    resources
}

/// `resource_type` is that of the file, and `None` for the manifest.
fn references_in(xml: &Xml, resource_type: Option<ResourceType>) -> Vec<Mention> {
    let mut references = Vec::new();
    for (_, element) in xml.elements() {
        let is_followed = match resource_type {
            Some(ResourceType::Drawable | ResourceType::Mipmap | ResourceType::Color) => true,
            Some(ResourceType::Layout) => xml.strings.text(element.name) == "include",
            _ => false,
        };
        references.extend(element.attributes.iter().filter_map(|attribute| Mention::of(attribute.value, is_followed)));
    }
    references
}
