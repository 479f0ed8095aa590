//! Whether two values are the same to an app, however a compiler spelt them.

use super::element::{Attribute, AttributeName, Element, Node};
use super::value::{AttrDefinition, File, Style, Text, Value};
use crate::Limits;
use crate::binary::nine_patch;

impl Value {
    /// Unlike `==`, this takes `0x10` for `16`, and minds the order of items only in an array. Files must have the same
    /// bytes; see [`File::draws_the_same`].
    pub(crate) fn means(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Integer(decimal), Self::Hex(bits)) | (Self::Hex(bits), Self::Integer(decimal)) => {
                decimal.cast_unsigned() == *bits
            }
            (Self::Float(a), Self::Float(b)) => a.to_bits() == b.to_bits(),
            (Self::Dimension(a), Self::Dimension(b)) => (a.amount(), a.unit()) == (b.amount(), b.unit()),
            (Self::Fraction(a), Self::Fraction(b)) => (a.share(), a.is_of_parent()) == (b.share(), b.is_of_parent()),
            (Self::Text(a), Self::Text(b)) => same_text(a, b),
            (Self::Array(a), Self::Array(b)) => same_in_order(a, b, Self::means),
            (Self::Plurals(a), Self::Plurals(b)) => {
                same_in_any_order(&a.items, &b.items, |(a, a_value), (b, b_value)| a == b && a_value.means(b_value))
            }
            (Self::Style(a), Self::Style(b)) => same_style(a, b),
            (Self::Attr(a), Self::Attr(b)) => same_definition(a, b),
            // An obfuscator may have taken the extension from a name.
            (Self::File(a), Self::File(b)) => a.content.same_bytes(&b.content).unwrap_or(false),
            (Self::Xml(a), Self::Xml(b)) => a.means(b),
            _ => self == other,
        }
    }
}

impl File {
    /// Whether both are PNGs with the same pixels and nine-patch regions.
    pub(crate) fn draws_the_same(&self, other: &Self, limits: &Limits) -> bool {
        let is_png = |file: &Self| file.content.head().is_ok_and(|head| head.starts_with(b"\x89PNG"));
        let read = |file: &Self| if is_png(file) { file.read_within(limits).ok() } else { None };
        let (Some(ours), Some(theirs)) = (read(self), read(other)) else { return false };
        nine_patch::picture_difference(&ours, &theirs, limits).is_none()
    }
}

impl Element {
    pub(crate) fn means(&self, other: &Self) -> bool {
        (&self.name, &self.namespace) == (&other.name, &other.namespace)
            && same_in_any_order(&self.attributes, &other.attributes, Attribute::means)
            && same_in_order(&self.children, &other.children, Node::means)
    }
}

impl Node {
    pub(super) fn means(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Element(a), Self::Element(b)) => a.means(b),
            _ => self == other,
        }
    }
}

impl Attribute {
    pub(super) fn means(&self, other: &Self) -> bool {
        self.name == other.name && self.value.means(&other.value) && self.odd_spelling() == other.odd_spelling()
    }

    /// An app may read the text of an attribute that has no id, and `1.10` or `007` then says more than its number.
    fn odd_spelling(&self) -> Option<&str> {
        let raw = self.value_as_read.as_ref()?.raw_text.as_deref()?;
        let usual = match (&self.name, &self.value) {
            (AttributeName::Plain(_), Value::Integer(number)) => number.to_string(),
            (AttributeName::Plain(_), Value::Float(number)) => format!("{number:?}"),
            _ => return None,
        };
        if raw == usual { None } else { Some(raw) }
    }
}

fn same_text(a: &Text, b: &Text) -> bool {
    a.text == b.text && same_in_any_order(&a.spans, &b.spans, PartialEq::eq)
}

fn same_style(a: &Style, b: &Style) -> bool {
    a.parent == b.parent
        && same_in_any_order(&a.items, &b.items, |a, b| a.attribute == b.attribute && a.value.means(&b.value))
}

fn same_definition(a: &AttrDefinition, b: &AttrDefinition) -> bool {
    (a.formats, a.min, a.max) == (b.formats, b.min, b.max)
        && same_in_any_order(&a.members, &b.members, |a, b| a.id == b.id && a.value.means(&b.value))
}

fn same_in_order<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}

fn same_in_any_order<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    let holds_all = |these: &[T], those: &[T]| those.iter().all(|that| these.iter().any(|this| same(this, that)));
    same_in_order(a, b, &same) || a.len() == b.len() && holds_all(a, b) && holds_all(b, a)
}
