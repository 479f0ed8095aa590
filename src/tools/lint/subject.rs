//! What the rules look at: an APK's values, the references in its XML files, and its place among other APKs.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::Options;
use crate::apk::{Archive, Entry, Input};
use crate::binary::table::{Body, Table};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, Value, ValueType, attr_id};
use crate::config::{Config, Device};
use crate::error::{Context, Result};
use crate::model::frameworks::Framework;
use crate::remedy::Remedy;
use crate::symbols::ResourceType;
use crate::{Diagnostic, Limits};

/// The API level that brought splits and overlays, whose manifests seldom state one.
const FIRST_WITH_SPLITS: u16 = 21;

/// Compilers add this version to every density.
const FIRST_WITH_DENSITIES: u16 = 4;

pub struct Subject<'a> {
    pub table: &'a Table,
    pub archive: Option<&'a Archive>,
    pub frameworks: &'a [Framework],
    pub manifest: Option<Manifest>,
    /// `None` if nothing says.
    pub min_sdk: Option<u16>,
    pub role: Role,
    /// The resources that have a value.
    pub resources: BTreeMap<ResId, Resource<'a>>,
    /// The references in the manifest, and in each XML file that the table names.
    documents: HashMap<&'a str, Vec<Reference>>,
}

/// Whether some of an APK's resources are in another.
#[derive(Debug, PartialEq)]
pub enum Role {
    Whole,
    /// It can't be installed without splits.
    Base,
    Split,
    Overlay {
        target: String,
    },
}

pub struct Resource<'a> {
    pub resource_type: ResourceType,
    pub values: Vec<(&'a Config, &'a Body)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Reference {
    pub target: ResId,
    /// Whether loading the holder loads the target at once, so that a loop of these has no end.
    pub is_followed: bool,
}

impl Reference {
    fn of(value: Value, is_followed: bool) -> Option<Self> {
        Some(Self { target: value.target()?, is_followed: is_followed && value.kind.is_reference() })
    }
}

impl<'a> Subject<'a> {
    pub fn read(input: &'a Input, table: &'a Table, options: &Options<'a>, notes: &mut Vec<Diagnostic>) -> Self {
        let xml = input.manifest(options.limits).unwrap_or_else(|error| {
            notes.push(error.to_warning(|cause| format!("not checked: {cause}")));
            None
        });
        let (manifest, role) = (xml.as_ref().map(Manifest::of), xml.as_ref().map_or(Role::Whole, Role::of));
        let lowest = if role == Role::Whole { 1 } else { FIRST_WITH_SPLITS };
        // The framework runs only on its own release, and need not say which that is.
        let stated = manifest.as_ref().filter(|manifest| manifest.package != "android" || manifest.min_sdk > 1);
        let min_sdk = options.min_sdk.or(stated.map(|manifest| manifest.min_sdk.max(lowest)));
        if min_sdk.is_none() {
            notes.push(Diagnostic::note("no minSdkVersion is known").with_remedy(Remedy::GiveMinSdk));
        }
        let mut resources = BTreeMap::new();
        for (package, kind) in table.types() {
            let resource_type = ResourceType::of(kind);
            for (index, values) in (0..=u16::MAX).zip(kind.values_by_entry()).filter(|(_, values)| !values.is_empty()) {
                let new = || Resource { resource_type, values: Vec::new() };
                let values = values.into_iter().map(|(variant, entry)| (&variant.config, &entry.body));
                resources.entry(package.id_of(kind, index)).or_insert_with(new).values.extend(values);
            }
        }
        let documents = xml.iter().map(|xml| (MANIFEST_ENTRY, references_in(xml, None))).collect();
        let (archive, frameworks) = (input.archive(), options.frameworks);
        let mut subject = Self { table, archive, frameworks, manifest, min_sdk, role, resources, documents };
        subject.read_documents(options.limits, notes);
        subject
    }

    fn read_documents(&mut self, limits: &Limits, notes: &mut Vec<Diagnostic>) {
        for resource in self.resources.values().filter(|resource| resource.resource_type != ResourceType::Raw) {
            for (_, body) in &resource.values {
                let Some(path) = self.path_in(resource, body).filter(|path| !self.documents.contains_key(path)) else {
                    continue;
                };
                let entry = self.archive.and_then(|archive| archive.find(path));
                let xml = entry.map_or(Ok(None), |entry| read_if_xml(entry, limits)).unwrap_or_else(|error| {
                    notes.push(error.to_warning(|cause| format!("not checked: {cause}")));
                    None
                });
                self.documents
                    .insert(path, xml.map(|xml| references_in(&xml, Some(resource.resource_type))).unwrap_or_default());
            }
        }
    }

    /// The file that a value names.
    pub fn path_in(&self, resource: &Resource, body: &Body) -> Option<&'a str> {
        let Body::Value(value) = body else { return None };
        let text = self.table.strings.text_of(*value)?;
        let is_path = text.starts_with("res/") || resource.resource_type.has_folders() && text.contains(['/', '.']);
        (is_path && resource.resource_type != ResourceType::String).then_some(text)
    }

    /// What a value refers to, itself or in its file.
    pub fn references(&self, resource: &Resource, body: &Body) -> Vec<Reference> {
        match (body, self.path_in(resource, body)) {
            (_, Some(path)) => self.documents.get(path).cloned().unwrap_or_default(),
            (Body::Value(value), None) => Reference::of(*value, true).into_iter().collect(),
            (Body::Bag(bag), None) => {
                let parent = Reference::of(Value::new(ValueType::REFERENCE, bag.parent.bits()), true);
                parent.into_iter().chain(body.values().filter_map(|value| Reference::of(value, false))).collect()
            }
        }
    }

    pub fn manifest_references(&self) -> &[Reference] {
        self.documents.get(MANIFEST_ENTRY).map_or(&[], Vec::as_slice)
    }

    /// The oldest device that the app runs on and that has a configuration.
    pub fn oldest_device(&self, config: &Config) -> Device {
        // With no known minimum, any version may be the oldest that matters.
        Device::new(
            config
                .with_sdk_version(self.min_sdk.unwrap_or(u16::MAX).max(config.sdk_version()).max(FIRST_WITH_DENSITIES)),
        )
    }

    /// Some vendors' apps carry a few additions to the framework, as a second package with its id.
    pub fn adds_to_framework(&self, id: ResId) -> bool {
        id.package() == ResId::FRAMEWORK && self.table.packages.iter().any(|package| package.id == ResId::APP)
    }

    /// Such as `string/name (fr)`.
    pub fn place(&self, id: ResId, config: &Config) -> String {
        format!("{} ({config})", self.table.label(id))
    }
}

fn read_if_xml(entry: &Entry, limits: &Limits) -> Result<Option<Xml>> {
    if !Xml::is_compiled(&entry.content().head().within(&entry.name)?) {
        return Ok(None);
    }
    Xml::read(&entry.read(limits)?, limits).within(&entry.name).map(Some)
}

/// `resource_type` is that of the file, and `None` for the manifest.
fn references_in(xml: &Xml, resource_type: Option<ResourceType>) -> Vec<Reference> {
    let mut references = Vec::new();
    for (_, element) in xml.elements() {
        let is_followed = match resource_type {
            Some(ResourceType::Drawable | ResourceType::Mipmap | ResourceType::Color) => true,
            Some(ResourceType::Layout) => xml.strings.text(element.name) == "include",
            _ => false,
        };
        references
            .extend(element.attributes.iter().filter_map(|attribute| Reference::of(attribute.value, is_followed)));
    }
    references
}

impl Role {
    fn of(manifest: &Xml) -> Self {
        let mut role = Self::Whole;
        for (depth, element) in manifest.elements() {
            let value = |id| element.attribute(id).map(|attribute| attribute.value);
            let text = |id| value(id).and_then(|value| manifest.strings.text_of(value)).unwrap_or_default();
            if depth == 0 && manifest.plain_attribute(element, "split").is_some_and(|name| !name.is_empty()) {
                return Self::Split;
            } else if depth == 1 && manifest.strings.text(element.name) == "overlay" {
                return Self::Overlay { target: text(attr_id::TARGET_PACKAGE).to_owned() };
            } else if value(attr_id::IS_SPLIT_REQUIRED).is_some_and(|value| value.data != 0)
                || !text(attr_id::REQUIRED_SPLIT_TYPES).is_empty()
                || text(attr_id::NAME).starts_with("com.android.vending.splits")
            {
                role = Self::Base;
            }
        }
        role
    }

    /// Whether its values are laid over another APK's.
    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Split | Self::Overlay { .. })
    }
}
