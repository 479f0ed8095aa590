//! Resources, their configurations and XML elements, with values as a tree would show them.

use std::fmt;

use foldhash::HashMap;
use serde::Serialize;

use super::Listing;
use crate::binary::table::{Body, Entry, Package, Table, Type, Variant};
use crate::binary::xml::{Node, Xml};
use crate::binary::{ResId, Strings, Value, ValueType};
use crate::config::Config;
use crate::diagnostic::printable;
use crate::error::Result;
use crate::symbols::{ResourceType, Scope, Symbols};
use crate::text::{describe, describe_key};

#[derive(Serialize)]
struct Shown<'a> {
    #[serde(rename = "type")]
    kind: u8,
    data: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    string: Option<&'a str>,
    value: String,
}

impl<'a> Shown<'a> {
    fn new(value: Value, strings: &'a Strings, attr: Option<ResId>, scope: Scope) -> Self {
        let text = describe(value, strings, attr, scope);
        Self { kind: value.kind.bits(), data: value.data, string: strings.text_of(value), value: text }
    }
}

/// A bag's item, or an XML attribute.
#[derive(Serialize)]
struct Item<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    namespace: Option<&'a str>,
    name: String,
    id: Option<String>,
    #[serde(flatten)]
    value: Shown<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content<'a> {
    Value(Shown<'a>),
    Bag { parent: Option<String>, items: Vec<Item<'a>> },
}

/// One resource in one configuration.
#[derive(Serialize)]
struct ValueRow<'a> {
    id: &'a str,
    package: &'a str,
    name: &'a str,
    public: bool,
    config: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    flag: Option<String>,
    #[serde(flatten)]
    content: Content<'a>,
}

impl fmt::Display for ValueRow<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "      ({})", self.config)?;
        self.flag.iter().try_for_each(|flag| write!(f, " flag={}", printable(flag)))?;
        match &self.content {
            Content::Value(shown) => write!(f, " {}", shown.value),
            Content::Bag { parent, items } => {
                parent.iter().try_for_each(|parent| write!(f, " parent={parent}"))?;
                items
                    .iter()
                    .try_for_each(|item| write!(f, "\n        {} = {}", printable(&item.name), item.value.value))
            }
        }
    }
}

/// Every value, by package, type and resource.
pub fn resources(table: &Table, symbols: &Symbols, listing: &mut impl Listing) -> Result<()> {
    for (number, package) in table.packages.iter().enumerate() {
        package_headings(package).try_for_each(|heading| listing.text(&printable(&heading)))?;
        for kind in &package.types {
            let (resources, configs) = (kind.named().count(), kind.groups.len());
            let heading =
                format!("  type {:#04x} {} (resources: {resources}, configurations: {configs})", kind.id, kind.name);
            listing.text(&printable(&heading))?;
            let values = kind.values_by_entry();
            for (index, name, resource) in kind.named() {
                let (id, name) = (package.id_of(kind, index).to_string(), format!("{}/{name}", kind.name));
                let public = resource.is_public;
                listing.text(&format!("    {id} {}{}", printable(&name), if public { " public" } else { "" }))?;
                for (Variant { config, flag, .. }, entry) in &values[usize::from(index)] {
                    listing.row(&ValueRow {
                        id: &id,
                        package: &package.name,
                        name: &name,
                        public,
                        config: config.to_string(),
                        flag: flag.as_ref().map(ToString::to_string),
                        content: content(kind, entry, &table.strings, symbols.scope(number)),
                    })?;
                }
            }
        }
    }
    Ok(())
}

fn package_headings(package: &Package) -> impl Iterator<Item = String> {
    let libraries = package.libraries.iter().map(|library| format!("  library {:#04x} {}", library.id, library.name));
    let overlayables = package.overlayables.iter().map(|overlayable| {
        let count: usize = overlayable.policies.iter().map(|policy| policy.resources.len()).sum();
        format!("  overlayable {} (resources: {count})", overlayable.name)
    });
    std::iter::once(format!("package {:#04x} {}", package.id, package.name)).chain(libraries).chain(overlayables)
}

fn content<'a>(kind: &Type, entry: &Entry, strings: &'a Strings, scope: Scope) -> Content<'a> {
    let bag = match &entry.body {
        Body::Value(value) => return Content::Value(Shown::new(*value, strings, None, scope)),
        Body::Bag(bag) => bag,
    };
    let resource_type = ResourceType::of(kind);
    let items = bag.items.iter().enumerate().map(|(position, item)| Item {
        namespace: None,
        name: describe_key(resource_type, item.key, position, scope),
        id: Some(item.key.to_string()),
        value: Shown::new(item.value, strings, Some(item.key), scope),
    });
    let parent = Value::new(ValueType::REFERENCE, bag.parent.bits());
    Content::Bag { parent: parent.target().map(|_| describe(parent, strings, None, scope)), items: items.collect() }
}

#[derive(Serialize)]
struct ConfigRow<'a> {
    config: String,
    values: usize,
    types: Vec<&'a str>,
}

impl fmt::Display for ConfigRow<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.config)
    }
}

/// Each configuration once, in Android's order.
pub fn configs(table: &Table, listing: &mut impl Listing) -> Result<()> {
    let mut rows: HashMap<&Config, ConfigRow> = HashMap::default();
    for (_, kind) in table.types() {
        for group in &kind.groups {
            let config = &group.variant.config;
            let row = rows.entry(config).or_insert_with(|| ConfigRow {
                config: config.to_string(),
                values: 0,
                types: Vec::new(),
            });
            row.values += group.entries.len();
            if !row.types.contains(&&*kind.name) {
                row.types.push(&kind.name);
            }
        }
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by(|a, b| a.0.android_cmp(b.0));
    rows.iter().try_for_each(|(_, row)| listing.row(row))
}

/// An element or a text node.
#[derive(Serialize)]
#[serde(untagged)]
enum NodeRow<'a> {
    Element { depth: usize, line: u32, namespace: Option<&'a str>, element: &'a str, attributes: Vec<Item<'a>> },
    Text { depth: usize, line: u32, text: &'a str },
}

/// A document's nodes, for a program to read.
pub fn elements<'a>(xml: &'a Xml, scope: Scope<'a>) -> impl Iterator<Item = impl Serialize> {
    let (strings, mut open) = (&xml.strings, 0usize);
    xml.nodes.iter().filter_map(move |node| {
        let depth = open;
        match node {
            Node::Start(element) => {
                open += 1;
                let attributes = element.attributes.iter().map(|attribute| {
                    let id = if attribute.id == ResId::NONE { None } else { Some(attribute.id) };
                    Item {
                        namespace: attribute.namespace.map(|namespace| strings.text(namespace)),
                        name: strings.text(attribute.name).to_owned(),
                        id: id.map(|id| id.to_string()),
                        value: Shown::new(attribute.value, strings, id, scope),
                    }
                });
                Some(NodeRow::Element {
                    depth,
                    line: element.line,
                    namespace: element.namespace.map(|namespace| strings.text(namespace)),
                    element: strings.text(element.name),
                    attributes: attributes.collect(),
                })
            }
            Node::Text { text, line } => Some(NodeRow::Text { depth, line: *line, text: strings.text(*text) }),
            Node::End => {
                open = open.saturating_sub(1);
                None
            }
        }
    })
}
