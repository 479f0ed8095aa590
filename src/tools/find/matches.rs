//! A match as users and programs see it.

use std::fmt;

use serde::Serialize;

use super::hit::{Hit, Holder, Part, Place};
use crate::binary::table::Body;
use crate::binary::xml::{ANDROID_NAMESPACE, Node, Xml};
use crate::binary::{ResId, Strings, Value, ValueType};
use crate::diagnostic::{as_optional_text, printable};
use crate::error::Result;
use crate::model::{Namer, Reference, Snapshot};
use crate::symbols::{ResourceType, Scope};
use crate::text::{describe, describe_key};
use crate::{Config, ResourceName};

/// Why a [`Match`] is listed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MatchKind {
    /// The resource's name matches, and this value of it doesn't.
    Name,
    /// A value in the table matches.
    Value,
    /// Something in a compiled XML file matches.
    Xml,
    /// It refers to a resource that was found.
    Use,
}

/// One value that was found. It displays and serializes as `arscribe find` prints it, less the app.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Match {
    /// Why it is listed.
    pub kind: MatchKind,
    /// The resource that has it. `None` in the manifest, and in any other file that is no resource.
    #[serde(serialize_with = "as_optional_text")]
    pub resource: Option<Reference>,
    /// That resource's id.
    #[serde(serialize_with = "as_optional_text")]
    pub id: Option<ResId>,
    /// The configuration in which the resource has it.
    #[serde(serialize_with = "as_optional_text")]
    pub config: Option<Config>,
    /// The XML file that it is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line of that file's source, as its compiler noted it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// Where it is in a bag or a file: `[2]`, `few`, `parent`, `android:textColor`, `<TextView> android:text`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// As a literal: `48dp`, `@string/title`, `"text"`. Empty for an id, and for a bag with nothing in it.
    pub value: String,
    /// The bare text, if the value is a string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string: Option<String>,
    /// For a use, the resource that was found.
    #[serde(serialize_with = "as_optional_text", skip_serializing_if = "Option::is_none")]
    pub uses: Option<Reference>,
}

impl Match {
    pub(super) fn of(hit: &Hit, apk: &Snapshot) -> Result<Self> {
        let (symbols, own_package) = (apk.symbols()?, apk.own_package()?);
        let (namer, scope) = (Namer::new(symbols, own_package), symbols.scope(own_package));
        let holder = hit.place.holder();
        let mut found = Self {
            kind: hit.kind,
            resource: holder.map(|holder| namer.reference(holder.id)),
            id: holder.map(|holder| holder.id),
            config: holder.map(|holder| holder.variant.config.clone()),
            file: None,
            line: None,
            item: None,
            value: String::new(),
            string: None,
            uses: hit.target.map(|target| namer.reference(target)),
        };
        match &hit.place {
            Place::Table { holder, part } => found.fill_from_table(holder, *part, &apk.table()?.strings, scope),
            Place::Xml { file, xml, node, attribute, .. } => {
                found.file = Some((*file).to_owned());
                found.fill_from_xml(xml, &xml.nodes[*node], *attribute, scope);
            }
        }
        Ok(found)
    }

    fn fill_from_table(&mut self, holder: &Holder, part: Part, strings: &Strings, scope: Scope) {
        match (holder.body, part) {
            (Body::Value(value), _) if holder.resource_type == ResourceType::Id && value.target().is_none() => {}
            (Body::Value(value), _) => self.set_value(*value, strings, None, scope),
            (Body::Bag(_), Part::Whole) => {}
            (Body::Bag(bag), Part::Parent) => {
                self.item = Some("parent".to_owned());
                self.set_value(Value::new(ValueType::REFERENCE, bag.parent.bits()), strings, None, scope);
            }
            (Body::Bag(bag), Part::Item(at)) => {
                let item = bag.items[at];
                let attr = if holder.resource_type == ResourceType::Style { Some(item.key) } else { None };
                self.item = Some(describe_key(holder.resource_type, item.key, at, scope));
                self.set_value(item.value, strings, attr, scope);
            }
        }
    }

    fn fill_from_xml(&mut self, xml: &Xml, node: &Node, attribute: Option<usize>, scope: Scope) {
        match node {
            Node::Start(element) => {
                self.line = Some(element.line);
                let tag = format!("<{}>", xml.strings.text(element.name));
                let Some(attribute) = attribute.map(|at| element.attributes[at]) else {
                    self.value = tag;
                    return;
                };
                // An obfuscator may have emptied the name that the file has.
                let name = if scope.symbols.by_id(attribute.id).is_some() {
                    describe_key(ResourceType::Style, attribute.id, 0, scope)
                } else if xml.text_or_empty(attribute.namespace) == ANDROID_NAMESPACE {
                    format!("android:{}", xml.strings.text(attribute.name))
                } else {
                    xml.strings.text(attribute.name).to_owned()
                };
                self.item = Some(format!("{tag} {name}"));
                self.set_value(attribute.value, &xml.strings, Some(attribute.id), scope);
            }
            Node::Text { text, line } => {
                self.line = Some(*line);
                self.set_value(Value::string(*text), &xml.strings, None, scope);
            }
            Node::End => {}
        }
    }

    fn set_value(&mut self, value: Value, strings: &Strings, attr: Option<ResId>, scope: Scope) {
        self.value = describe(value, strings, attr, scope);
        self.string = strings.text_of(value).map(str::to_owned);
    }

    /// The name that [`Apk::get`](crate::Apk::get) and [`Apk::set`](crate::Apk::set) know its resource by.
    pub fn name(&self) -> Option<&ResourceName> {
        if let Some(Reference::Name(name)) = &self.resource { Some(name) } else { None }
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = Vec::new();
        words.extend(self.resource.iter().map(Reference::to_string));
        words.extend(self.config.iter().map(|config| format!("({config})")));
        if let (Some(file), Some(line)) = (&self.file, self.line) {
            words.push(format!("{file}:{line}"));
        }
        words.extend(self.item.iter().map(|item| format!("{item} =")));
        if !self.value.is_empty() {
            words.push(self.value.clone());
        }
        words.extend(self.uses.iter().map(|target| format!("(uses {target})")));
        f.write_str(&printable(&words.join(" ")))
    }
}
