//! Finds the resources that name the app: XML files such as preferences and shortcuts, and strings.

use super::leftovers::Leftover;
use super::names::Names;
use super::roles::{ANDROIDX_CLASSES, NAVIGATION};
use crate::ResourceType;
use crate::binary::table::{Body, Variant};
use crate::binary::xml::Xml;
use crate::error::Result;
use crate::model::name::{Reference, ResourceName};
use crate::model::read::Namer;
use crate::model::snapshot::Snapshot;
use crate::text::namespace_of_package;

/// A resource's value in one configuration.
pub struct Place {
    pub name: ResourceName,
    pub variant: Variant,
}

#[derive(Default)]
pub struct Mentions {
    /// The XML files that may have to change.
    pub documents: Vec<Place>,
    /// The other values that hold one of the old names, or a relative class name.
    pub texts: Vec<(Place, Leftover)>,
    /// How many XML files have the old package in a namespace.
    pub namespace_count: usize,
}

impl Mentions {
    pub fn find(apk: &Snapshot, names: &Names) -> Result<Self> {
        let (table, namer) = (apk.table()?, Namer::new(apk.symbols()?, apk.own_package()?));
        let namespace = namespace_of_package(Some(&names.old_package));
        let mut mentions = Self::default();
        for (package, table_type) in table.types() {
            let resource_type = ResourceType::of(table_type);
            let leftover_in = |value| names.leftover_in(table.strings.text_of(value)?);
            for group in &table_type.groups {
                for entry in &group.entries {
                    let place = || match namer.reference(package.id_of(table_type, entry.index)) {
                        Reference::Name(name) => Some(Place { name, variant: group.variant.clone() }),
                        Reference::Id(_) => None,
                    };
                    let Some(file) = apk.file_of(resource_type, &entry.body) else {
                        let leftover = match &entry.body {
                            Body::Value(value) => leftover_in(*value),
                            Body::Bag(bag) => bag.items.iter().find_map(|item| leftover_in(item.value)),
                        };
                        mentions.texts.extend(leftover.and_then(|leftover| Some((place()?, leftover))));
                        continue;
                    };
                    // An image is not worth opening, and Android can't use a file that can't be read.
                    if resource_type == ResourceType::Raw || file.name.ends_with(".png") {
                        continue;
                    }
                    let Ok(Some(xml)) = apk.xml_in(file) else { continue };
                    if has_namespace(&xml, &namespace) {
                        mentions.namespace_count += 1;
                    }
                    // In res/xml the name may also be behind a reference, or be a word with no dot.
                    if resource_type == ResourceType::Xml || may_change(&xml, names) {
                        mentions.documents.extend(place());
                    }
                }
            }
        }
        Ok(mentions)
    }
}

fn has_namespace(xml: &Xml, namespace: &str) -> bool {
    let mut attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    attributes.any(|attribute| xml.text_or_empty(attribute.namespace) == namespace)
}

fn may_change(xml: &Xml, names: &Names) -> bool {
    let mut attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    xml.elements().next().is_some_and(|(_, root)| xml.strings.text(root.name) == NAVIGATION)
        || attributes.any(|attribute| {
            ANDROIDX_CLASSES.contains(&xml.strings.text(attribute.name))
                || xml.strings.text_of(attribute.value).is_some_and(|text| names.leftover_in(text).is_some())
        })
}
