//! Compares files by what they hold: compiled XML by its elements, and PNGs by their pixels.

use super::comparison::Comparison;
use super::difference::Difference;
use super::index::{Identity, Index};
use super::meaning::Meaning;
use crate::apk::Entry;
use crate::binary::table::FeatureFlag;
use crate::binary::xml::{Attribute, Node, Xml};
use crate::binary::{ResId, ValueType, nine_patch};
use crate::error::{Context, Result};
use crate::sequence_diff;
use crate::symbols::Scope;
use crate::text::Dialect;
use crate::text::document::{self, telling_raw_text};

/// Larger files that aren't compiled XML are only named.
const MAX_TEXT: u64 = 1 << 20;

/// What a parser reports of a document.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event<'a> {
    Start { namespace: &'a str, name: &'a str, flag: Option<FeatureFlag>, attributes: Vec<ParsedAttribute<'a>> },
    Text(&'a str),
    End,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ParsedAttribute<'a> {
    key: AttributeKey<'a>,
    value: Meaning<'a>,
    raw_text: Option<&'a str>,
}

/// Android finds an attribute by its id if it has one, and otherwise by its name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum AttributeKey<'a> {
    Attr(Identity<'a>),
    Plain { namespace: &'a str, name: &'a str },
}

/// A file, and the names to print it with if it is compiled XML.
#[derive(Clone, Copy)]
pub struct ShownFile<'a> {
    pub entry: &'a Entry,
    pub scope: Scope<'a>,
}

impl Comparison<'_> {
    pub(super) fn same_file(&self, old: &Entry, new: &Entry) -> Result<bool> {
        let same_bytes = same_bytes(old, new).within_with(|| self.place_in_both(&new.name))?;
        if same_bytes && !self.have_ids_moved {
            return Ok(true);
        }
        if let (Some(old), Some(new)) = (self.old.xml(old)?, self.new.xml(new)?) {
            return Ok(events(&old, &self.old) == events(&new, &self.new));
        }
        Ok(same_bytes || self.are_images(old, new)? && self.image_change(old, new)?.is_none())
    }

    /// For an error that may come from either APK: `a.apk and b.apk: classes.dex`.
    fn place_in_both(&self, entry: &str) -> String {
        match (self.old.apk.path(), self.new.apk.path()) {
            (Some(old), Some(new)) => format!("{} and {}: {entry}", old.display(), new.display()),
            _ => entry.to_owned(),
        }
    }

    /// Whether both are PNGs that Android draws. Of an asset or a raw resource an app reads the bytes, so those count.
    fn are_images(&self, old: &Entry, new: &Entry) -> Result<bool> {
        let is_read_as_bytes = old.name.starts_with("assets/") || old.name.starts_with("res/raw");
        Ok(!is_read_as_bytes && self.old.is_png(old)? && self.new.is_png(new)?)
    }

    /// `None` if the two PNGs look the same.
    fn image_change(&self, old: &Entry, new: &Entry) -> Result<Option<String>> {
        Ok(nine_patch::picture_difference(&self.old.read(old)?, &self.new.read(new)?, self.old.apk.limits()))
    }

    /// Says how two files differ, if both are text, compiled XML or PNGs.
    pub(super) fn add_file_details(&self, difference: &mut Difference, old: ShownFile, new: ShownFile) -> Result<()> {
        if self.are_images(old.entry, new.entry)? {
            difference.image_change = self.image_change(old.entry, new.entry)?;
        }
        if let (Some(old_text), Some(new_text)) = (self.old.text(old)?, self.new.text(new)?) {
            difference.unified_diff = unified_diff(&old.entry.name, &new.entry.name, &old_text, &new_text);
        }
        Ok(())
    }
}

fn same_bytes(old: &Entry, new: &Entry) -> Result<bool> {
    // Equal compressed data need not be expanded.
    if let (Some(old), Some(new)) = (old.stream(), new.stream())
        && old.same_bytes(&new)?
    {
        return Ok(true);
    }
    old.content().same_bytes(&new.content())
}

/// `None` if the texts are the same.
pub(super) fn unified_diff(old_name: &str, new_name: &str, old: &str, new: &str) -> Option<String> {
    let hunks = sequence_diff::unified(old, new);
    if hunks.is_empty() { None } else { Some(format!("--- a/{old_name}\n+++ b/{new_name}\n{hunks}")) }
}

impl Index<'_> {
    fn read(&self, entry: &Entry) -> Result<Vec<u8>> {
        self.apk.naming(entry.read(self.apk.limits()))
    }

    fn is_png(&self, entry: &Entry) -> Result<bool> {
        Ok(self.apk.naming(entry.content().head().within(&entry.name))?.starts_with(b"\x89PNG"))
    }

    /// `None` unless the entry is compiled XML that can be parsed. Any other is compared as bytes.
    fn xml(&self, entry: &Entry) -> Result<Option<Xml>> {
        match self.apk.xml_in(entry) {
            Err(error) if !error.is_io() => Ok(None),
            read => self.apk.naming(read),
        }
    }

    /// `None` unless the file is compiled XML or plain text.
    fn text(&self, ShownFile { entry, scope }: ShownFile) -> Result<Option<String>> {
        let Some(mut xml) = self.xml(entry)? else {
            if entry.size > MAX_TEXT {
                return Ok(None);
            }
            return Ok(String::from_utf8(self.read(entry)?).ok().filter(|text| !text.contains('\0')));
        };
        // The order of attributes and the spelling of values are no changes, so both sides are printed alike.
        xml.edit_attributes(|attributes, strings| {
            attributes.sort_by_key(|it| (strings.text(it.name), it.namespace.map(|uri| strings.text(uri))));
            for attribute in attributes.iter_mut().filter(|it| it.value.as_string().is_none()) {
                if telling_raw_text(attribute, strings, scope).is_none() {
                    attribute.raw = None;
                }
                if attribute.value.kind.is_color() {
                    attribute.value.kind = ValueType::ARGB8;
                }
            }
        });
        Ok(Some(document::print(&xml, Dialect { scope, ..self.dialect }, self.apk.limits())?.text))
    }
}

fn events<'x>(xml: &'x Xml, index: &Index<'x>) -> Vec<Event<'x>> {
    let attribute = |it: &Attribute| {
        let key = match it.id {
            ResId::NONE => {
                AttributeKey::Plain { namespace: xml.text_or_empty(it.namespace), name: xml.strings.text(it.name) }
            }
            id => AttributeKey::Attr(index.identity(id)),
        };
        let raw_text = telling_raw_text(it, &xml.strings, index.dialect.scope);
        ParsedAttribute { key, value: index.meaning(it.value, &xml.strings), raw_text }
    };
    let event = |node: &Node| match node {
        Node::Start(element) => {
            let mut attributes: Vec<_> = element.attributes.iter().map(attribute).collect();
            attributes.sort();
            let (namespace, name) = (xml.text_or_empty(element.namespace), xml.strings.text(element.name));
            let flag = element
                .flag
                .map(|flag| FeatureFlag { name: xml.strings.text(flag.name).to_owned(), is_negated: flag.is_negated });
            Some(Event::Start { namespace, name, flag, attributes })
        }
        Node::Text { text, .. } => {
            Some(xml.strings.text(*text).trim_ascii()).filter(|it| !it.is_empty()).map(Event::Text)
        }
        Node::End => Some(Event::End),
    };
    xml.nodes.iter().filter_map(event).collect()
}
