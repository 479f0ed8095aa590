//! What a file means to Android, as lines that can be compared.

use std::collections::BTreeSet;

use super::{ROOMY, must};
use crate::apk::Blob;
use crate::binary::table::{Body, Table};
use crate::binary::xml::{Node, Xml};
use crate::binary::{Strings, TABLE_ENTRY, Value, nine_patch};
use crate::error::Result;
use crate::model::{Frameworks, Snapshot};

pub fn assert_same_meaning(original: &Blob, rebuilt: &Blob) {
    let before = must("the original is unreadable", of_file(original));
    let after = must("the rebuilt file is unreadable", of_file(rebuilt));
    let (lost, gained) = (before.difference(&after).next(), after.difference(&before).next());
    assert!(before == after, "the meaning has changed\n  from {lost:?}\n    to {gained:?}");
}

fn of_file(file: &Blob) -> Result<BTreeSet<String>> {
    let input = Snapshot::from_blob(file.clone(), None, &Frameworks::default(), &ROOMY)?;
    let mut lines = of_table(input.table()?);
    let Some(archive) = input.archive() else { return Ok(lines) };
    for entry in archive.entries().iter().filter(|entry| !entry.is_directory() && entry.name != TABLE_ENTRY) {
        let (name, bytes) = (&entry.name, entry.read(&ROOMY)?);
        let is_first = archive.find(name).is_some_and(|first| std::ptr::eq(first, entry));
        let content = match Xml::read(&bytes, &ROOMY) {
            Ok(xml) => of_xml(&xml),
            Err(_) => vec![crc32fast::hash(&nine_patch::to_source(&bytes, &ROOMY).unwrap_or(bytes)).to_string()],
        };
        lines.extend(content.iter().enumerate().map(|(number, line)| format!("{name} {is_first} {number}: {line}")));
    }
    Ok(lines)
}

fn of_table(table: &Table) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for (number, package) in table.packages.iter().enumerate() {
        let extras = (&package.libraries, &package.overlayables, &package.staged_aliases);
        lines.insert(format!("{number} {} {} {extras:?}", package.id, package.name));
        for kind in &package.types {
            let mut insert = |index, line| lines.insert(format!("{number} {} {line}", package.id_of(kind, index)));
            for (index, _, resource) in kind.named() {
                insert(index, format!("{} {resource:?}", kind.name));
            }
            for (group, entry) in kind.groups.iter().flat_map(|group| group.entries.iter().map(move |it| (group, it))) {
                let values: Vec<_> = entry.body.values().map(|value| of_value(value, &table.strings)).collect();
                let keys: Vec<_> = match &entry.body {
                    Body::Bag(bag) => [bag.parent].into_iter().chain(bag.items.iter().map(|item| item.key)).collect(),
                    Body::Value(_) => Vec::new(),
                };
                insert(entry.index, format!("{:?} {} {keys:?} {values:?}", group.variant, entry.uses_feature_flags));
            }
        }
    }
    lines
}

fn of_xml(xml: &Xml) -> Vec<String> {
    let text = |id| xml.text_or_empty(id);
    let mut lines = Vec::new();
    for node in &xml.nodes {
        match node {
            Node::Start(element) => {
                lines.push(format!("<{:?}", (text(element.namespace), text(Some(element.name)), element.style_index)));
                lines.extend(element.flag.map(|it| format!("flag {:?}", (text(Some(it.name)), it.is_negated))));
                lines.extend(
                    element.declarations.iter().map(|it| format!("xmlns {:?}", (text(it.prefix), text(it.uri)))),
                );
                lines.extend(element.attributes.iter().map(|it| {
                    let (name, raw) = (text(Some(it.name)), it.raw.map(|raw| xml.strings.text(raw)));
                    // Only a table's strings have spans.
                    let value = xml.strings.text_of(it.value).ok_or(it.value);
                    format!("{:?}", (text(it.namespace), name, it.id, raw, value))
                }));
            }
            Node::End => lines.push(">".to_owned()),
            Node::Text { text, .. } => lines.push(format!("{:?}", xml.strings.text(*text))),
        }
    }
    lines
}

fn of_value(value: Value, strings: &Strings) -> String {
    value.as_string().map_or(format!("{value:?}"), |id| format!("{:?} {:?}", strings.text(id), strings.spans(id)))
}
