//! Goes through a table and its XML files. Each pool is searched once, and values are then told by their index in it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::hit::{Hit, Holder, Part, Place};
use super::{MatchKind, Query};
use crate::apk::Entry;
use crate::binary::table::{Body, Table};
use crate::binary::xml::{Node, Xml};
use crate::binary::{ResId, StringId, Strings, Value};
use crate::error::{Context, Error, Result};
use crate::model::Snapshot;
use crate::symbols::ResourceType;

#[derive(Default)]
pub struct Scan<'a> {
    pub hits: Vec<Hit<'a>>,
    pub unreadable: Vec<Error>,
}

#[derive(Clone, Copy)]
pub enum Wanted<'w> {
    Matches(&'w Query),
    UsesOf(&'w HashSet<ResId>),
}

/// What is wanted, in one table or document.
struct Sieve<'w> {
    wanted: Wanted<'w>,
    /// By index in the pool.
    matching_strings: Vec<bool>,
}

/// An entry that may be compiled XML, and the resources whose file it is.
struct XmlFile<'a> {
    entry: &'a Entry,
    holders: Vec<Holder<'a>>,
}

impl<'a> Scan<'a> {
    pub fn for_query(apk: &'a Snapshot, query: &Query) -> Result<Self> {
        Self::of(apk, Wanted::Matches(query))
    }

    pub fn for_uses(apk: &'a Snapshot, targets: &HashSet<ResId>) -> Result<Self> {
        if targets.is_empty() { Ok(Self::default()) } else { Self::of(apk, Wanted::UsesOf(targets)) }
    }

    fn of(apk: &'a Snapshot, wanted: Wanted) -> Result<Self> {
        let mut scan = Self { hits: in_table(apk.table()?, wanted), unreadable: Vec::new() };
        let search = |file: &XmlFile<'a>| Ok(file.read(apk)?.map(|xml| in_xml(file, xml, wanted)).unwrap_or_default());
        let outcomes: Vec<Result<Vec<Hit>>> = xml_files(apk)?.par_iter().map(search).collect();
        for outcome in outcomes {
            match apk.naming(outcome) {
                Ok(hits) => scan.hits.extend(hits),
                Err(error) => scan.unreadable.push(error),
            }
        }
        Ok(scan)
    }
}

impl<'w> Sieve<'w> {
    fn new(wanted: Wanted<'w>, strings: &Strings) -> Self {
        let matching_strings = match wanted {
            Wanted::Matches(query) => strings.ids().map(|id| query.matches_text(strings.text(id))).collect(),
            Wanted::UsesOf(_) => Vec::new(),
        };
        Self { wanted, matching_strings }
    }

    fn takes_string(&self, id: StringId) -> bool {
        self.matching_strings.get(id.0 as usize) == Some(&true)
    }

    fn takes_value(&self, value: Value) -> bool {
        match (self.wanted, value.as_string()) {
            (Wanted::Matches(_), Some(id)) => self.takes_string(id),
            (Wanted::Matches(query), None) => query.matches_number(value),
            (Wanted::UsesOf(targets), _) => value.target().is_some_and(|target| targets.contains(&target)),
        }
    }

    /// For a style's parent, or the attribute that something sets.
    fn takes_id(&self, id: ResId) -> bool {
        matches!(self.wanted, Wanted::UsesOf(targets) if targets.contains(&id))
    }

    /// `key` and `value` are what is at the place. `kind` holds unless uses are wanted.
    fn hit<'a>(&self, kind: MatchKind, place: Place<'a>, key: ResId, value: Value) -> Hit<'a> {
        match self.wanted {
            Wanted::Matches(_) => Hit { kind, place, target: None },
            Wanted::UsesOf(_) => {
                let target = if self.takes_value(value) { value.target() } else { Some(key) };
                Hit { kind: MatchKind::Use, place, target }
            }
        }
    }
}

/// By id, and then in the table's order of configurations.
pub fn in_table<'a>(table: &'a Table, wanted: Wanted) -> Vec<Hit<'a>> {
    let sieve = Sieve::new(wanted, &table.strings);
    let mut hits = Vec::new();
    for (package, kind) in table.types() {
        let resource_type = ResourceType::of(kind);
        let mut named = vec![false; kind.resources.len()];
        if let Wanted::Matches(query) = wanted {
            for (index, name, _) in kind.named() {
                named[usize::from(index)] = query.matches_name(&kind.name, name);
            }
        }
        for group in &kind.groups {
            for entry in &group.entries {
                let id = package.id_of(kind, entry.index);
                let holder = Holder { id, resource_type, variant: &group.variant, body: &entry.body };
                in_body(holder, named[usize::from(entry.index)], &sieve, &mut hits);
            }
        }
    }
    hits.sort_by_key(|hit| hit.place.holder().map(|holder| holder.id));
    hits
}

/// Every part of a resource counts if its name matches.
fn in_body<'a>(holder: Holder<'a>, name_matches: bool, sieve: &Sieve, hits: &mut Vec<Hit<'a>>) {
    let mut look_at = |part: Part, key: ResId, value: Value| {
        if sieve.takes_value(value) || sieve.takes_id(key) {
            hits.push(sieve.hit(MatchKind::Value, Place::Table { holder, part }, key, value));
        } else if name_matches {
            hits.push(sieve.hit(MatchKind::Name, Place::Table { holder, part }, key, value));
        }
    };
    match holder.body {
        // An id holds a filler, often `false`, which means nothing.
        Body::Value(value) if holder.resource_type == ResourceType::Id && value.target().is_none() => {
            look_at(Part::Whole, ResId::NONE, Value::EMPTY);
        }
        Body::Value(value) => look_at(Part::Whole, ResId::NONE, *value),
        Body::Bag(bag) => {
            if bag.parent != ResId::NONE {
                look_at(Part::Parent, bag.parent, Value::EMPTY);
            } else if bag.items.is_empty() {
                look_at(Part::Whole, ResId::NONE, Value::EMPTY);
            }
            for (at, item) in bag.items.iter().enumerate() {
                look_at(Part::Item(at), item.key, item.value);
            }
        }
    }
}

/// In the order of the archive.
fn xml_files(apk: &Snapshot) -> Result<Vec<XmlFile<'_>>> {
    let Some(archive) = apk.archive() else { return Ok(Vec::new()) };
    let mut holders: HashMap<&str, Vec<Holder>> = HashMap::default();
    for (package, kind) in apk.table()?.types() {
        let resource_type = ResourceType::of(kind);
        if resource_type == ResourceType::String {
            continue;
        }
        // Other types' files may have any name in an obfuscated app.
        let goes_by_name = matches!(resource_type, ResourceType::Drawable | ResourceType::Mipmap | ResourceType::Raw);
        for group in &kind.groups {
            for entry in &group.entries {
                let Some(file) = apk.file_of(resource_type, &entry.body) else { continue };
                if !goes_by_name || file.name.ends_with(".xml") {
                    let id = package.id_of(kind, entry.index);
                    let holder = Holder { id, resource_type, variant: &group.variant, body: &entry.body };
                    holders.entry(&file.name).or_default().push(holder);
                }
            }
        }
    }
    let files = archive
        .entries()
        .iter()
        .map(|entry| XmlFile { entry, holders: holders.remove(entry.name.as_str()).unwrap_or_default() });
    Ok(files.filter(|file| !file.holders.is_empty() || file.entry.name.ends_with(".xml")).collect())
}

impl XmlFile<'_> {
    /// `None` if it is not compiled XML.
    fn read(&self, apk: &Snapshot) -> Result<Option<Xml>> {
        let name = &self.entry.name;
        if self.holders.is_empty() || !name.ends_with(".xml") {
            return apk.xml_in(self.entry);
        }
        // This is nearly sure to be compiled. A look at its first bytes would inflate it twice.
        let bytes = self.entry.read(apk.limits())?;
        if Xml::is_compiled_entry(name, &bytes) {
            Xml::read(&bytes, apk.limits()).within(name).map(Some)
        } else {
            Ok(None)
        }
    }
}

fn in_xml<'a>(file: &XmlFile<'a>, xml: Xml, wanted: Wanted) -> Vec<Hit<'a>> {
    let (sieve, xml) = (Sieve::new(wanted, &xml.strings), Arc::new(xml));
    let mut hits = Vec::new();
    // Several resources may share a file.
    for number in 0..file.holders.len().max(1) {
        let holder = file.holders.get(number).copied();
        let mut add = |node, attribute, key, value| {
            let place = Place::Xml { holder, file: &file.entry.name, xml: xml.clone(), node, attribute };
            hits.push(sieve.hit(MatchKind::Xml, place, key, value));
        };
        for (at, node) in xml.nodes.iter().enumerate() {
            match node {
                Node::Start(element) => {
                    if sieve.takes_string(element.name) {
                        add(at, None, ResId::NONE, Value::EMPTY);
                    }
                    for (position, it) in element.attributes.iter().enumerate() {
                        if sieve.takes_value(it.value) || sieve.takes_string(it.name) || sieve.takes_id(it.id) {
                            add(at, Some(position), it.id, it.value);
                        }
                    }
                }
                Node::Text { text, .. } if sieve.takes_string(*text) => add(at, None, ResId::NONE, Value::EMPTY),
                Node::Text { .. } | Node::End => {}
            }
        }
    }
    hits
}
