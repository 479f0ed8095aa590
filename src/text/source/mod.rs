//! Reads XML files as people save them, and points at their faults.
//!
//! A [`SourceFile`] is text, whatever encoding and line ends it came in. A [`Document`] is its elements.

mod chars;
mod doctype;
mod document;
mod encoding;
mod entities;
mod faults;
mod file;
mod line_index;
mod offsets;
mod parser;
mod parser_state;
mod plain_tag;
mod strings;
mod tag;
#[cfg(test)]
mod tests;

pub(crate) use chars::{has_only_usual_characters, is_xml_char, is_xml_name};
pub(crate) use document::{Attribute, Document, Element, Node, Text};
pub(crate) use encoding::decode_text;
pub(crate) use file::{SourceFile, Span};
