//! One APK's resources, listed by the names under which they are paired with another's.

use std::fmt;

use foldhash::HashMap;
use indexmap::IndexMap;

use crate::binary::ResId;
use crate::binary::table::{Entry, Table, Type, Variant};
use crate::error::Result;
use crate::model::{ResourceName, Snapshot};
use crate::symbols::{PackageSymbols, ResourceType, Scope, Symbols};
use crate::text::Dialect;

/// What a resource is known by on both sides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key<'a> {
    /// `None` for the app's own package, which may have been renamed.
    pub package: Option<&'a str>,
    pub resource_type: ResourceType,
    pub name: &'a str,
    /// Above 0 where packages of one name repeat a resource, as a framework's staged ones do.
    repeat: usize,
}

impl Key<'_> {
    pub fn is_repeat(self) -> bool {
        self.repeat > 0
    }

    pub fn is_named(self, name: &ResourceName) -> bool {
        (self.package, self.resource_type, self.name) == (name.package.as_deref(), name.resource_type, &name.name)
    }

    pub fn to_name(self) -> ResourceName {
        ResourceName { package: self.package.map(str::to_owned), ..ResourceName::new(self.resource_type, self.name) }
    }
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_name().fmt(f)
    }
}

/// A resource's value in one configuration.
#[derive(Debug, Clone, Copy)]
pub struct TableValue<'a> {
    pub variant: &'a Variant,
    pub entry: &'a Entry,
}

/// What an [`Index`] has on one resource.
pub struct IndexedResource<'a> {
    pub id: ResId,
    /// The names, as seen from the resource's package.
    pub scope: Scope<'a>,
    /// The number of its package.
    pub package: usize,
    pub table_type: &'a Type,
    /// The name in the table. That of its [`Key`] is made up if this one is obfuscated or repeated.
    pub stored_name: &'a str,
    pub is_public: bool,
    /// In the table's order.
    pub values: Vec<TableValue<'a>>,
}

/// An APK's resources, by name.
pub struct Index<'a> {
    pub apk: &'a Snapshot,
    pub table: &'a Table,
    /// How the app's own package is printed.
    pub dialect: Dialect<'a>,
    pub resources: IndexMap<Key<'a>, IndexedResource<'a>, foldhash::fast::RandomState>,
    keys: HashMap<ResId, Key<'a>>,
    pub(super) own_package: &'a str,
    /// The packages of frameworks whose resources are compared by name.
    pub(super) frameworks: Vec<&'a PackageSymbols>,
}

/// What an id stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target<'a> {
    /// A resource of the same table.
    Own(Key<'a>),
    /// One of a framework or a library, or none at all.
    Foreign(ResId),
}

/// What an id is compared by. Two builds of a framework give different ids to one name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Identity<'a> {
    /// A resource of the same table, or of a framework that both sides have.
    Name(Key<'a>),
    Number(ResId),
}

impl<'a> Index<'a> {
    /// The keys of the packages called `own_package` have no package.
    pub fn of(apk: &'a Snapshot, own_package: &'a str) -> Result<Self> {
        let (table, symbols, dialect) = (apk.table()?, apk.symbols()?, apk.dialect(apk.own_package()?)?);
        let (resources, keys, frameworks) = (IndexMap::default(), HashMap::default(), symbols.frameworks().collect());
        let mut index = Self { apk, table, dialect, resources, keys, own_package, frameworks };
        for (number, (package, names)) in table.packages.iter().zip(symbols.own()).enumerate() {
            let package_name = if package.name == own_package { None } else { Some(package.name.as_str()) };
            for table_type in &package.types {
                let mut values_by_entry = vec![Vec::new(); table_type.resources.len()];
                for group in &table_type.groups {
                    for entry in &group.entries {
                        values_by_entry[usize::from(entry.index)].push(TableValue { variant: &group.variant, entry });
                    }
                }
                for (entry, stored_name, resource) in table_type.named() {
                    let Some(symbol) = names.by_id(package.id_of(table_type, entry)) else { continue };
                    let mut key = Key {
                        package: package_name,
                        resource_type: symbol.resource_type,
                        name: &symbol.name,
                        repeat: 0,
                    };
                    while index.resources.contains_key(&key) {
                        key.repeat += 1;
                    }
                    let indexed = IndexedResource {
                        id: symbol.id,
                        scope: symbols.scope(number),
                        package: number,
                        table_type,
                        stored_name,
                        is_public: resource.is_public,
                        values: std::mem::take(&mut values_by_entry[usize::from(entry)]),
                    };
                    index.resources.insert(key, indexed);
                    index.keys.entry(symbol.id).or_insert(key);
                }
            }
        }
        Ok(index)
    }

    pub fn target(&self, id: ResId) -> Target<'a> {
        self.keys.get(&id).map_or(Target::Foreign(id), |key| Target::Own(*key))
    }

    pub fn identity(&self, id: ResId) -> Identity<'a> {
        let key = self.keys.get(&id).copied().or_else(|| self.key_in_framework(id));
        key.map_or(Identity::Number(id), Identity::Name)
    }

    fn key_in_framework(&self, id: ResId) -> Option<Key<'a>> {
        // The symbols of Android's framework leave out those that are built in.
        let android = Symbols::android();
        let built_in = self.frameworks.iter().any(|package| package.name == android.name).then_some(android);
        let mut packages = self.frameworks.iter().copied().chain(built_in);
        let (package, symbol) = packages.find_map(|package| Some((&*package.name, package.by_id(id)?)))?;
        // A split's base is among its frameworks.
        let package = if package == self.own_package { None } else { Some(package) };
        Some(Key { package, resource_type: symbol.resource_type, name: &symbol.name, repeat: 0 })
    }

    /// Goes by number for the frameworks that the other side has no names for.
    pub(super) fn keep_frameworks_of(&mut self, other: &Self) {
        self.frameworks.retain(|ours| other.frameworks.iter().any(|theirs| theirs.name == ours.name));
    }
}
