//! What the rules need to know of an XML file.

use std::sync::Arc;

use super::markup::{Flaw, flaws_of};
use crate::binary::xml::Xml;
use crate::binary::{ResId, Value, attr_id};
use crate::symbols::ResourceType;

/// An XML file without its text and its structure.
pub struct Document {
    /// Those that have an id or a reference.
    pub(super) attributes: Vec<Attribute>,
    pub(super) flaws: Arc<[Flaw]>,
}

#[derive(Clone, Copy)]
pub(super) struct Attribute {
    pub id: ResId,
    pub value: Value,
    pub is_on_include: bool,
    /// The type that it must refer to, if no other will do.
    pub wanted: Option<ResourceType>,
}

impl Document {
    pub fn of(xml: &Xml) -> Self {
        let mut attributes = Vec::new();
        for (_, element) in xml.elements() {
            let is_on_include = xml.strings.text(element.name) == "include";
            let telling = element.attributes.iter().filter(|it| it.id != ResId::NONE || it.value.target().is_some());
            attributes.extend(telling.map(|it| {
                let wanted = match (it.id, it.namespace, xml.strings.text(it.name)) {
                    (attr_id::THEME | attr_id::TEXT_APPEARANCE, ..) | (ResId::NONE, None, "style") => {
                        Some(ResourceType::Style)
                    }
                    (ResId::NONE, None, "layout") if is_on_include => Some(ResourceType::Layout),
                    _ => None,
                };
                Attribute { id: it.id, value: it.value, is_on_include, wanted }
            }));
        }
        Self { attributes, flaws: flaws_of(xml).into() }
    }
}
