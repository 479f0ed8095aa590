//! `arscribe:for`, which ties an annotation to what it was written for, so that an edit wins over the annotation.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::source::{Attribute, SourceFile};
use crate::Diagnostic;
use crate::binary::table::{Bag, Body};
use crate::binary::xml::{self, Xml};
use crate::binary::{Strings, Value};

/// The annotation's name.
pub const FOR: &str = "for";

/// A short hash. A copy of the text would not do, since a search and replace would change both.
///
/// Trees hold these, so how each is computed must stay as it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub fn of_text(text: &str) -> Self {
        Self::default().with_text(text)
    }

    /// A string counts for its text alone, without its spans.
    pub fn of_value(value: Value, strings: &Strings) -> Self {
        Self::default().with_value(value, strings)
    }

    pub fn of_bag(bag: &Bag, strings: &Strings) -> Self {
        let start = Self::default().with_number(bag.parent.bits());
        bag.items.iter().fold(start, |sum, item| sum.with_number(item.key.bits()).with_value(item.value, strings))
    }

    pub fn of_body(body: &Body, strings: &Strings) -> Self {
        match body {
            Body::Value(value) => Self::of_value(*value, strings),
            Body::Bag(bag) => Self::of_bag(bag, strings),
        }
    }

    /// Of an element's attributes, in this order.
    pub fn of_attributes(attributes: &[xml::Attribute], xml: &Xml) -> Self {
        attributes.iter().fold(Self::default(), |sum, attribute| {
            let named = sum.with_number(attribute.id.bits()).with_text(xml.strings.text(attribute.name));
            named.with_value(attribute.value, &xml.strings)
        })
    }

    /// Of an element's prefixes and their URIs, in any order.
    pub fn of_declarations<'a>(declarations: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        Self(declarations.fold(0, |sum, (prefix, uri)| sum ^ Self::of_text(prefix).with_text(uri).0))
    }

    fn with_text(self, text: &str) -> Self {
        Self(xxh3_64_with_seed(text.as_bytes(), self.0))
    }

    fn with_number(self, number: u32) -> Self {
        Self(xxh3_64_with_seed(&number.to_le_bytes(), !self.0))
    }

    fn with_value(self, value: Value, strings: &Strings) -> Self {
        match strings.text_of(value) {
            Some(text) => self.with_text(text),
            None => self.with_number(value.kind.bits().into()).with_number(value.data),
        }
    }

    /// Whether an `arscribe:for` was written for this, and so nothing was edited.
    pub fn matches(self, stated: Attribute) -> bool {
        u32::from_str_radix(stated.value(), 16) == Ok(self.0 as u32)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0 as u32)
    }
}

/// The warning for an annotation that gives way to an edit. `subject` is what was edited, such as "value".
pub fn outdated(annotation: Attribute, subject: &str, file: &SourceFile) -> Diagnostic {
    let message = format!("`arscribe:{}` is ignored, since the {subject} changed", annotation.name());
    file.warning(annotation.name_span(), message).with_help("remove it".to_owned())
}
