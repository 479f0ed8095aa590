//! Prints a document without the habits of its compiler, for text that is compiled into another APK.

use super::RawText;
use super::print::print_as;
use super::tag_layout::TagLayout;
use crate::Limits;
use crate::binary::xml::{Attribute, Xml};
use crate::binary::{ResId, Strings};
use crate::error::Result;
use crate::symbols::Scope;
use crate::text::{Dialect, describe};

/// The text has the same meaning under every [`RawText`].
pub fn print_by_meaning(xml: &Xml, dialect: Dialect, limits: &Limits) -> Result<String> {
    let mut xml = xml.clone();
    xml.edit_attributes(|attributes, strings| {
        for attribute in attributes {
            if telling_raw_text(attribute, strings, dialect.scope).is_none() {
                attribute.raw = attribute.value.as_string();
            }
        }
    });
    Ok(print_as(&xml, vec![RawText::Strings], TagLayout::Studio, dialect, limits)?.text)
}

/// The source text that compilers keep beside an attribute's value, if it matters. An app may read it for an attribute
/// that has no id, and `1.10` then says more than the float 1.1.
pub fn telling_raw_text<'x>(attribute: &Attribute, strings: &'x Strings, scope: Scope) -> Option<&'x str> {
    if attribute.id != ResId::NONE {
        return None;
    }
    let raw = strings.text(attribute.raw?);
    let is_telling = match strings.text_of(attribute.value) {
        Some(text) => text != raw,
        None => !raw.starts_with(['@', '?', '#']) && describe(attribute.value, strings, None, scope) != raw,
    };
    is_telling.then_some(raw)
}
