//! One of the two things compared, and what its values mean apart from ids and pools.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use indexmap::IndexMap;

use crate::apk::{self, Archive, Input};
use crate::binary::table::{Body, Entry, Resource, Table, Type, Variant};
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, Span, Strings, TABLE_ENTRY, Value, ValueType};
use crate::error::{Context, Result};
use crate::model::frameworks::symbols_of;
use crate::model::name_hints::find as name_hints;
use crate::project::{BuildOptions, bytes_of};
use crate::symbols::{ResourceType, Scope, Symbols};
use crate::text::Conventions;
use crate::{Diagnostic, Limits};

/// An APK, a bare table or a built tree.
pub struct Side {
    pub path: PathBuf,
    /// `None` for a file that doesn't exist yet, or any more.
    input: Option<Input>,
    pub table: Table,
    pub manifest: Option<Manifest>,
    pub symbols: Symbols,
    pub conventions: Conventions,
    pub limits: Limits,
}

impl Side {
    pub fn open(path: &Path, options: &BuildOptions, notes: &mut Vec<Diagnostic>) -> Result<Self> {
        let limits = options.limits;
        let input = Input::from_blob(bytes_of(path, options)?, &limits).in_file(path)?;
        let table = input.table(&limits).in_file(path)?;
        // One that can't be read is compared as bytes.
        let manifest = input.manifest(&limits).ok().flatten().map(|xml| Manifest::of(&xml));
        let libraries: Vec<_> = table.libraries().cloned().collect();
        let external = symbols_of(&options.frameworks.load(None, &limits, notes)?, &libraries);
        let symbols = Symbols::of_table(&table, external, &name_hints(&table, input.archive(), &limits));
        let conventions = Conventions::of(&table);
        Ok(Self { path: path.to_owned(), input: Some(input), table, manifest, symbols, conventions, limits })
    }

    pub fn absent(limits: Limits) -> Self {
        Self {
            path: PathBuf::new(),
            input: None,
            table: Table::default(),
            manifest: None,
            symbols: Symbols::new(Vec::new(), Vec::new()),
            conventions: Conventions::default(),
            limits,
        }
    }

    pub fn archive(&self) -> Option<&Archive> {
        self.input.as_ref()?.archive()
    }

    pub fn is_bare_table(&self) -> bool {
        matches!(self.input, Some(Input::Table(_)))
    }

    /// The entry that a value of this type is the path of.
    pub fn file_of(&self, resource_type: ResourceType, body: &Body) -> Option<&apk::Entry> {
        let Body::Value(value) = body else { return None };
        if matches!(resource_type, ResourceType::String | ResourceType::Id | ResourceType::Attr) {
            return None;
        }
        let path = self.table.strings.text_of(*value)?;
        self.archive()?
            .find(path)
            .filter(|entry| !entry.is_directory() && ![MANIFEST_ENTRY, TABLE_ENTRY].contains(&path))
    }

    pub fn read(&self, entry: &apk::Entry) -> Result<Vec<u8>> {
        entry.read(&self.limits).in_file(&self.path)
    }
}

/// What a resource is known by on both sides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key<'a> {
    /// Empty for the table's first package, which may have been renamed.
    pub package: &'a str,
    pub resource_type: ResourceType,
    pub name: &'a str,
    /// Above 0 where packages of one name repeat a resource, as a framework's staged ones do.
    repeat: usize,
}

impl std::fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}{}{}/{}",
            self.package,
            if self.package.is_empty() { "" } else { ":" },
            self.resource_type,
            self.name
        )
    }
}

/// A resource's value in one configuration.
#[derive(Debug, Clone, Copy)]
pub struct Slot<'a> {
    pub variant: &'a Variant,
    pub entry: &'a Entry,
}

pub struct Listed<'a> {
    pub id: ResId,
    pub scope: Scope<'a>,
    pub kind: &'a Type,
    pub resource: &'a Resource,
    /// In the table's order.
    pub slots: Vec<Slot<'a>>,
}

/// A side's resources, by name.
pub struct Index<'a> {
    pub side: &'a Side,
    pub resources: IndexMap<Key<'a>, Listed<'a>, foldhash::fast::RandomState>,
    keys: HashMap<ResId, Key<'a>>,
}

/// What an id stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target<'a> {
    Own(Key<'a>),
    Foreign(ResId),
}

/// A value as an app sees it, with none of the ways that compilers have to spell one thing.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Meaning<'a> {
    Text(&'a str, Vec<&'a Span>),
    Link(ValueType, Target<'a>),
    Number(ValueType, u64),
}

impl<'a> Index<'a> {
    pub fn of(side: &'a Side) -> Self {
        let mut index = Self { side, resources: IndexMap::default(), keys: HashMap::default() };
        for (number, (package, symbols)) in side.table.packages.iter().zip(side.symbols.own()).enumerate() {
            let package_name = if package.name == side.table.packages[0].name { "" } else { &package.name };
            for kind in &package.types {
                let mut slots = vec![Vec::new(); kind.resources.len()];
                for group in &kind.groups {
                    for entry in &group.entries {
                        slots[usize::from(entry.index)].push(Slot { variant: &group.variant, entry });
                    }
                }
                for (entry, _, resource) in kind.named() {
                    let Some(symbol) = symbols.by_id(package.id_of(kind, entry)) else { continue };
                    let mut key = Key {
                        package: package_name,
                        resource_type: symbol.resource_type,
                        name: &symbol.name,
                        repeat: 0,
                    };
                    while index.resources.contains_key(&key) {
                        key.repeat += 1;
                    }
                    let (scope, slots) = (side.symbols.scope(number), std::mem::take(&mut slots[usize::from(entry)]));
                    index.resources.insert(key, Listed { id: symbol.id, scope, kind, resource, slots });
                    index.keys.entry(symbol.id).or_insert(key);
                }
            }
        }
        index
    }

    pub fn target(&self, id: ResId) -> Target<'a> {
        self.keys.get(&id).map_or(Target::Foreign(id), |key| Target::Own(*key))
    }

    pub fn meaning<'s>(&self, value: Value, strings: &'s Strings) -> Meaning<'s>
    where
        'a: 's,
    {
        if let Some(id) = value.as_string() {
            let mut spans: Vec<&Span> = strings.spans(id).iter().collect();
            spans.sort();
            return Meaning::Text(strings.text(id), spans);
        }
        let Value { kind, data } = value;
        if let Some(id) = value.target() {
            // Only a library's id changes on loading, so only there does it matter whether a reference is dynamic.
            let kind = match kind {
                _ if ![0, ResId::FRAMEWORK, ResId::APP].contains(&id.package()) => kind,
                _ if kind.is_attribute() => ValueType::ATTRIBUTE,
                _ => ValueType::REFERENCE,
            };
            return Meaning::Link(kind, self.target(id));
        }
        match kind {
            _ if kind.is_color() => Meaning::Number(ValueType::ARGB8, data.into()),
            _ if kind.is_reference() => Meaning::Number(ValueType::REFERENCE, 0),
            ValueType::HEX => Meaning::Number(ValueType::DECIMAL, data.into()),
            ValueType::BOOLEAN => Meaning::Number(kind, (data != 0).into()),
            ValueType::DIMENSION | ValueType::FRACTION => Meaning::Number(kind, with_one_radix(data)),
            _ => Meaning::Number(kind, data.into()),
        }
    }
}

/// A fixed-point number with 23 bits after the point, whichever of the four radixes it has, and then its unit.
fn with_one_radix(data: u32) -> u64 {
    let mantissa = i64::from(data as i32 >> 8);
    let fraction_bits = [0, 7, 15, 23][(data >> 4 & 3) as usize];
    (mantissa << (23 - fraction_bits) << 4) as u64 | u64::from(data & 0xf)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dimension_is_the_same_in_any_radix() {
        let (minus_two_dp, with_fraction_bits) = (0xffff_fe01, 0xffff_0011);
        assert_eq!(with_one_radix(minus_two_dp), with_one_radix(with_fraction_bits));
        assert_ne!(with_one_radix(minus_two_dp), with_one_radix(minus_two_dp + 1));
    }
}
