//! Finds the resources that name the app: XML files such as preferences and shortcuts, and strings.

use super::names::Names;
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
    /// The other values that hold one of the old names.
    pub texts: Vec<Place>,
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
            let is_mention = |value| table.strings.text_of(value).is_some_and(|text| names.is_mentioned_by(text));
            for group in &table_type.groups {
                for entry in &group.entries {
                    let place = || match namer.reference(package.id_of(table_type, entry.index)) {
                        Reference::Name(name) => Some(Place { name, variant: group.variant.clone() }),
                        Reference::Id(_) => None,
                    };
                    let Some(file) = apk.file_of(resource_type, &entry.body) else {
                        let has_mention = match &entry.body {
                            Body::Value(value) => is_mention(*value),
                            Body::Bag(bag) => bag.items.iter().any(|item| is_mention(item.value)),
                        };
                        if has_mention {
                            mentions.texts.extend(place());
                        }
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
                    if resource_type == ResourceType::Xml || has_mention(&xml, names) {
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

fn has_mention(xml: &Xml, names: &Names) -> bool {
    let attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    attributes.filter_map(|attribute| xml.strings.text_of(attribute.value)).any(|text| names.is_mentioned_by(text))
}
