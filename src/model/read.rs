//! Compiled values and XML to owned ones, with names in place of ids.

use super::edits::Edits;
use super::element::{Attribute, AttributeName, Declaration, Element, NameAsRead, Node, Spelling, ValueAsRead};
use super::name::{Reference, ResourceName};
use super::value::{
    AttrDefinition, AttrMember, Color, Dimension, Fraction, Parent, Plurals, Quantity, RawBag, Style, StyleItem, Text,
    Value,
};
use crate::binary::table::{Bag, BagItem, Body};
use crate::binary::xml::{self, Xml};
use crate::binary::{self, ResId, StringId, Strings, ValueType};
use crate::symbols::{Formats, Found, ResourceType, Symbols};
use crate::text::values::Filler;

/// Gives the ids in compiled values their names.
pub struct Namer<'a> {
    pub(super) symbols: &'a Symbols,
    /// The number of the table's package whose names need no prefix.
    pub(super) own_package: usize,
    /// The renames that `symbols` doesn't know of.
    pub(super) edits: Option<&'a Edits>,
    /// Whether the values were just compiled from text with `symbols`, and so should get back the names in that text.
    pub(super) is_for_new_text: bool,
}

impl<'a> Namer<'a> {
    pub fn new(symbols: &'a Symbols, own_package: usize) -> Self {
        Self { symbols, own_package, edits: None, is_for_new_text: false }
    }

    /// For values that were just compiled from text with these symbols.
    pub fn for_new_text(symbols: &'a Symbols, own_package: usize) -> Self {
        Self { is_for_new_text: true, ..Self::new(symbols, own_package) }
    }

    /// The name that leads back to an id, or else the id itself.
    pub fn reference(&self, id: ResId) -> Reference {
        let found = if self.is_for_new_text { self.symbols.by_compiled_id(id) } else { self.symbols.by_id(id) };
        let Some(Found { package, symbol }) = found else { return Reference::Id(id) };
        let is_own = self.symbols.scope(self.own_package).is_home(package);
        let mut name = ResourceName {
            package: if is_own { None } else { Some(package.name.to_string()) },
            resource_type: symbol.resource_type,
            name: symbol.name.to_string(),
        };
        if name.find_id(self.symbols, self.own_package) != Some(id) {
            return Reference::Id(id);
        }
        if let Some(edit) = self.edits.and_then(|edits| edits.of_id(id)) {
            name.name.clone_from(&edit.key.name);
        }
        Reference::Name(name)
    }

    /// The same for an attribute. An app that says `@+android:id/` has ids of its own that are those of Android's
    /// attributes too.
    fn attribute(&self, id: ResId) -> Reference {
        match (self.reference(id), Symbols::android().by_id(id)) {
            (Reference::Name(name), Some(public))
                if name.resource_type != ResourceType::Attr && public.resource_type == ResourceType::Attr =>
            {
                ResourceName::android(ResourceType::Attr, &*public.name).into()
            }
            (reference, _) => reference,
        }
    }

    /// The value of a resource that is not a file.
    pub fn body(&self, resource_type: ResourceType, body: &Body, strings: &Strings) -> Value {
        let bag = match body {
            _ if resource_type == ResourceType::Id && Filler::of(body, strings).is_some() => return Value::Id,
            Body::Value(value) => return self.value(*value, strings),
            Body::Bag(bag) => bag,
        };
        let typed = match resource_type {
            ResourceType::Style => Some(self.style(bag, strings).into()),
            _ if bag.parent != ResId::NONE => None,
            ResourceType::Array => {
                Some(Value::Array(bag.items.iter().map(|item| self.value(item.value, strings)).collect()))
            }
            ResourceType::Plurals => self.plurals(bag, strings).map(Value::Plurals),
            ResourceType::Attr => self.attr(bag, strings).map(Value::Attr),
            _ => None,
        };
        typed.unwrap_or_else(|| {
            let items = bag.items.iter().map(|item| (item.key, self.value(item.value, strings)));
            Value::RawBag(RawBag { parent: self.parent(bag), items: items.collect() })
        })
    }

    pub fn value(&self, value: binary::Value, strings: &Strings) -> Value {
        if let Some(id) = value.as_string() {
            return Value::Text(Text { text: strings.text(id).to_owned(), spans: strings.spans(id).to_vec() });
        }
        if let Some(target) = value.target() {
            let reference = self.reference(target);
            return if value.kind.is_attribute() {
                Value::ThemeAttribute(reference)
            } else {
                Value::Reference(reference)
            };
        }
        let raw = Value::Raw { value_type: value.kind, data: value.data };
        match value.kind {
            _ if value == binary::Value::NULL_REFERENCE => Value::Null,
            _ if value == binary::Value::EMPTY => Value::Empty,
            _ if value.kind.is_color() => Value::Color(Color(value)),
            ValueType::BOOLEAN => Value::Bool(value.data != 0),
            ValueType::DECIMAL => Value::Integer(value.data as i32),
            ValueType::HEX => Value::Hex(value.data),
            ValueType::FLOAT => Value::Float(f32::from_bits(value.data)),
            ValueType::DIMENSION => Dimension::read(value).map_or(raw, Value::Dimension),
            ValueType::FRACTION => Value::Fraction(Fraction(value)),
            _ => raw,
        }
    }

    fn parent(&self, bag: &Bag) -> Option<Reference> {
        if bag.parent == ResId::NONE { None } else { Some(self.reference(bag.parent)) }
    }

    fn style(&self, bag: &Bag, strings: &Strings) -> Style {
        let item =
            |item: &BagItem| StyleItem { attribute: self.attribute(item.key), value: self.value(item.value, strings) };
        Style {
            parent: self.parent(bag).map_or(Parent::None, Parent::Style),
            items: bag.items.iter().map(item).collect(),
        }
    }

    /// `None` if a key is no quantity, or is there twice.
    fn plurals(&self, bag: &Bag, strings: &Strings) -> Option<Plurals> {
        let mut plurals = Plurals::default();
        for item in &bag.items {
            plurals.set(Quantity::from_key(item.key)?, self.value(item.value, strings));
        }
        if plurals.items.len() == bag.items.len() { Some(plurals) } else { None }
    }

    /// `None` if the bag has no formats, or has a member that is no integer.
    fn attr(&self, bag: &Bag, strings: &Strings) -> Option<AttrDefinition> {
        // They come first, except in a shared library whose compiler sorted the items by id.
        let formats = bag.items.iter().find(|item| item.key == BagItem::FORMATS)?;
        let mut definition = AttrDefinition::new(Formats(formats.value.data));
        for item in bag.items.iter().filter(|item| item.key != BagItem::FORMATS) {
            match item.key {
                _ if Formats::of(item.value.kind) != Formats::INTEGER => return None,
                BagItem::MIN => definition.min = Some(item.value.data as i32),
                BagItem::MAX => definition.max = Some(item.value.data as i32),
                // Only aapt reads whether an attribute asks for translation.
                BagItem::LOCALIZATION => {}
                key => definition
                    .members
                    .push(AttrMember { id: self.reference(key), value: self.value(item.value, strings) }),
            }
        }
        Some(definition)
    }

    /// A document's root element.
    pub fn element(&self, xml: &Xml) -> Element {
        // The root ends up as the only child of this.
        let mut current = Element::new("");
        let mut ancestors = Vec::new();
        for node in &xml.nodes {
            match node {
                xml::Node::Start(start) => {
                    ancestors.push(std::mem::replace(&mut current, self.start(start, &xml.strings)))
                }
                xml::Node::Text { text, .. } => current.children.push(Node::Text(xml.strings.text(*text).to_owned())),
                xml::Node::End => {
                    let Some(parent) = ancestors.pop() else { break };
                    let finished = std::mem::replace(&mut current, parent);
                    if ancestors.is_empty() {
                        return finished;
                    }
                    current.push(finished);
                }
            }
        }
        current
    }

    fn start(&self, start: &xml::Element, strings: &Strings) -> Element {
        let owned = |id: Option<StringId>| id.map(|id| strings.text(id).to_owned());
        let attribute = |attribute: &xml::Attribute| {
            let spelling =
                Spelling { namespace: owned(attribute.namespace), name: strings.text(attribute.name).to_owned() };
            Attribute {
                name: match attribute.id {
                    ResId::NONE => AttributeName::Plain(spelling.clone()),
                    id => AttributeName::Resource(self.attribute(id)),
                },
                value: self.value(attribute.value, strings),
                name_as_read: Some(NameAsRead { id: attribute.id, spelling }),
                value_as_read: Some(ValueAsRead { bits: attribute.value, raw_text: owned(attribute.raw) }),
            }
        };
        let declaration = |it: &xml::Declaration| Declaration { prefix: owned(it.prefix), uri: owned(it.uri) };
        let mut element = Element {
            name: strings.text(start.name).to_owned(),
            namespace: owned(start.namespace).unwrap_or_default(),
            children: Vec::new(),
            attributes: start.attributes.iter().map(attribute).collect(),
            declarations: start.declarations.iter().map(declaration).collect(),
            style_index: Some(start.style_index),
            has_flag_in_header: false,
            line: start.line,
        };
        if let Some(flag) = start.flag {
            element.add_header_flag(format!("{}{}", if flag.is_negated { "!" } else { "" }, strings.text(flag.name)));
        }
        element
    }
}
