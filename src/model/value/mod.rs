//! Owned, typed values, which refer to resources by name.

mod bags;
mod file;
mod numbers;
mod text;

use foldhash::HashSet;

pub use self::bags::{AttrDefinition, AttrMember, Parent, Plurals, Quantity, RawBag, Style, StyleItem};
pub use self::file::File;
pub use self::numbers::{Color, Dimension, Fraction, Unit};
pub use self::text::Text;
use super::element::Element;
use super::name::{Reference, ResourceName};
use crate::binary::{ResId, ValueType};
use crate::symbols::{Formats, ResourceType, ids_in_text};

/// What a resource is in one configuration, or what a style's item or an XML attribute is set to.
///
/// A value holds no id of the APK that it came from, unless it is a [`Reference::Id`]. So it can be set in another APK
/// that has the resources which it names.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A string, with any markup.
    Text(Text),
    /// `true` or `false`.
    Bool(bool),
    /// An integer written in decimal.
    Integer(i32),
    /// An integer written in hexadecimal, as flags are.
    Hex(u32),
    /// A number such as `1.5`.
    Float(f32),
    /// `#ff5500`.
    Color(Color),
    /// `48dp`.
    Dimension(Dimension),
    /// `50%`.
    Fraction(Fraction),
    /// `@string/app_name`.
    Reference(Reference),
    /// `?attr/colorAccent`, which is looked up in a theme.
    ThemeAttribute(Reference),
    /// `@null`.
    Null,
    /// `@empty`.
    Empty,
    /// An attribute's enum value such as `match_parent`, or its flags such as `top|start`. It is for setting a style's
    /// item or an XML attribute, and reads back from the saved APK as the integer.
    Named(String),
    /// The value of an `id` resource, of which only the number matters.
    Id,
    /// An image, a font or any other file that is not compiled XML.
    File(File),
    /// A layout, a vector drawable or any other compiled XML.
    Xml(Element),
    /// `<array>`, `<string-array>` or `<integer-array>`.
    Array(Vec<Value>),
    /// `<plurals>`.
    Plurals(Plurals),
    /// `<style>`.
    Style(Style),
    /// `<attr>`.
    Attr(AttrDefinition),
    /// Bits that none of the above stands for. It is written as it is, wherever it is put.
    Raw {
        /// Any but [`ValueType::STRING`].
        value_type: ValueType,
        /// The value's 32 bits.
        data: u32,
    },
    /// A list of items that is no well-formed array, plural, style or attribute.
    RawBag(RawBag),
}

impl Value {
    /// The characters of a [`Value::Text`].
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(&text.text),
            _ => None,
        }
    }

    /// The format that a place must accept to take this value. `None` for one that has no format to check.
    pub(crate) fn format(&self) -> Option<Formats> {
        match self {
            Self::Text(_) => Some(Formats::STRING),
            Self::Bool(_) => Some(Formats::BOOLEAN),
            Self::Integer(_) | Self::Hex(_) => Some(Formats::INTEGER),
            Self::Float(_) => Some(Formats::FLOAT),
            Self::Color(_) => Some(Formats::COLOR),
            Self::Dimension(_) => Some(Formats::DIMENSION),
            Self::Fraction(_) => Some(Formats::FRACTION),
            _ => None,
        }
    }

    /// What a message calls a value like this one.
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Text(_) => "text, which is never parsed",
            Self::Bool(_) => "a boolean",
            Self::Integer(_) | Self::Hex(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Color(_) => "a colour",
            Self::Dimension(_) => "a dimension",
            Self::Fraction(_) => "a fraction",
            Self::Reference(_) | Self::ThemeAttribute(_) | Self::Null | Self::Empty => "a reference",
            Self::Named(_) => "an enum's or a flag's name",
            Self::Id => "an id",
            Self::File(_) => "a file",
            Self::Xml(_) => "an XML file",
            Self::Array(_) => "an array",
            Self::Plurals(_) => "a plural",
            Self::Style(_) => "a style",
            Self::Attr(_) => "an attribute's definition",
            Self::Raw { .. } | Self::RawBag(_) => "a raw value",
        }
    }

    /// The APK's own `id` resources that this value brings into being, as its source would: an attribute's members, and
    /// each `android:id` of a layout.
    pub(super) fn defined_ids(&self) -> Vec<ResourceName> {
        let mut references = Vec::new();
        match self {
            Self::Attr(definition) => references.extend(definition.members.iter().map(|member| &member.id)),
            Self::Xml(root) => {
                let mut pending = vec![root];
                while let Some(element) = pending.pop() {
                    if let Some(Self::Reference(id)) = element.attribute("android:id") {
                        references.push(id);
                    }
                    pending.extend(element.elements());
                }
            }
            _ => {}
        }
        let own_id = |reference: &Reference| match reference {
            Reference::Name(name) if name.package.is_none() && name.resource_type == ResourceType::Id => {
                Some(name.clone())
            }
            _ => None,
        };
        references.into_iter().filter_map(own_id).collect()
    }

    /// Adds each number in this value that is an id, or that would look like one in a decoded tree.
    pub(super) fn add_numbers_to(&self, ids: &mut HashSet<ResId>) {
        match self {
            Self::Reference(reference) | Self::ThemeAttribute(reference) => ids.extend(reference.number()),
            Self::Hex(data) | Self::Raw { data, .. } => _ = ids.insert(ResId::from_bits(*data)),
            Self::Text(text) => ids.extend(ids_in_text(&text.text)),
            Self::Xml(element) => element.add_numbers_to(ids),
            Self::Array(items) => items.iter().for_each(|item| item.add_numbers_to(ids)),
            Self::Plurals(plurals) => plurals.iter().for_each(|(_, item)| item.add_numbers_to(ids)),
            Self::Style(style) => {
                if let Parent::Style(parent) = &style.parent {
                    ids.extend(parent.number());
                }
                for item in &style.items {
                    ids.extend(item.attribute.number());
                    item.value.add_numbers_to(ids);
                }
            }
            Self::Attr(definition) => {
                for member in &definition.members {
                    ids.extend(member.id.number());
                    member.value.add_numbers_to(ids);
                }
            }
            Self::RawBag(bag) => {
                ids.extend(bag.parent.as_ref().and_then(Reference::number));
                for (key, item) in &bag.items {
                    ids.insert(*key);
                    item.add_numbers_to(ids);
                }
            }
            _ => {}
        }
    }

    /// Visits every reference in this value, however deep.
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut Reference)) {
        match self {
            Self::Reference(reference) | Self::ThemeAttribute(reference) => visit(reference),
            Self::Xml(element) => element.for_each_reference(visit),
            Self::Array(items) => items.iter_mut().for_each(|item| item.for_each_reference(visit)),
            Self::Plurals(plurals) => plurals.items.iter_mut().for_each(|(_, item)| item.for_each_reference(visit)),
            Self::Style(style) => {
                if let Parent::Style(parent) = &mut style.parent {
                    visit(parent);
                }
                for item in &mut style.items {
                    visit(&mut item.attribute);
                    item.value.for_each_reference(visit);
                }
            }
            Self::Attr(definition) => definition.members.iter_mut().for_each(|member| visit(&mut member.id)),
            Self::RawBag(bag) => {
                bag.parent.iter_mut().for_each(&mut *visit);
                bag.items.iter_mut().for_each(|(_, item)| item.for_each_reference(visit));
            }
            _ => {}
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident,)*) => {
        $(impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        })*
    };
}

value_from! {
    &str => Text,
    String => Text,
    Text => Text,
    bool => Bool,
    i32 => Integer,
    f32 => Float,
    Color => Color,
    Dimension => Dimension,
    Fraction => Fraction,
    Reference => Reference,
    ResourceName => Reference,
    File => File,
    Element => Xml,
    Vec<Value> => Array,
    Plurals => Plurals,
    Style => Style,
    AttrDefinition => Attr,
}
