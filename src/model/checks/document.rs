//! What the rules need to know of an XML file.

use crate::binary::xml::Xml;
use crate::binary::{ResId, Value};

/// An XML file without its text and its structure.
pub struct Document {
    /// Those that have an id or a reference.
    pub(super) attributes: Vec<Attribute>,
}

#[derive(Clone, Copy)]
pub(super) struct Attribute {
    pub id: ResId,
    pub value: Value,
    pub is_on_include: bool,
}

impl Document {
    pub fn of(xml: &Xml) -> Self {
        let mut attributes = Vec::new();
        for (_, element) in xml.elements() {
            let is_on_include = xml.strings.text(element.name) == "include";
            let telling = element.attributes.iter().filter(|it| it.id != ResId::NONE || it.value.target().is_some());
            attributes.extend(telling.map(|it| Attribute { id: it.id, value: it.value, is_on_include }));
        }
        Self { attributes }
    }
}
