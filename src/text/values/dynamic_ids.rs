//! Android's own table has dynamic references to some of its resources, and plain ones to the rest. A device reads both
//! alike. In Apktool's style a file's root lists the ids to which its references are dynamic.

use std::collections::BTreeMap;

use super::Section;
use super::root_lists::ById;
use crate::Diagnostic;
use crate::binary::table::Body;
use crate::binary::{ResId, Value, ValueType};
use crate::text::source::{Element, SourceFile};

/// The annotation on the root.
pub const REFERENCES: &str = "references";
const DYNAMIC: &str = "dynamic";

#[derive(Default)]
pub struct DynamicIds(pub ById<&'static str>);

impl DynamicIds {
    /// Android's ids to which every reference in these sections is dynamic.
    pub fn of(sections: &[Section]) -> Self {
        let mut is_always_dynamic = BTreeMap::new();
        let mut note = |value: Value| {
            if let Some(id) = value.target()
                && id.package() == ResId::FRAMEWORK
                && !value.kind.is_attribute()
            {
                *is_always_dynamic.entry(id).or_insert(true) &= value.kind == ValueType::DYNAMIC_REFERENCE;
            }
        };
        for entry in sections.iter().flat_map(|section| &section.entries) {
            match &entry.body {
                Body::Value(value) => note(*value),
                Body::Bag(bag) => bag.items.iter().for_each(|item| note(item.value)),
            }
        }
        Self(is_always_dynamic.into_iter().filter(|(_, always)| *always).map(|(id, _)| (id, DYNAMIC)).collect())
    }

    pub fn read(root: Element, file: &SourceFile) -> Result<Self, Diagnostic> {
        let parse = |word: &str| match word {
            DYNAMIC => Ok(DYNAMIC),
            _ => Err(Diagnostic::error(format!("expected `{DYNAMIC}`, found `{word}`"))),
        };
        ById::read(root, REFERENCES, file, parse).map(Self)
    }

    /// The value as its line has it.
    pub fn to_plain(&self, value: Value) -> Value {
        self.convert(value, ValueType::DYNAMIC_REFERENCE, ValueType::REFERENCE)
    }

    /// The value as the table has it.
    pub fn to_dynamic(&self, value: Value) -> Value {
        self.convert(value, ValueType::REFERENCE, ValueType::DYNAMIC_REFERENCE)
    }

    fn convert(&self, value: Value, from: ValueType, to: ValueType) -> Value {
        let is_listed = value.kind == from && self.0.get(ResId::from_bits(value.data)).is_some();
        if is_listed { Value::new(to, value.data) } else { value }
    }
}
