//! What a resource table means.

use std::fmt;

use super::{Library, Overlayable, StagedAlias};
use crate::binary::{ResId, Strings, Value};
use crate::config::{Config, Dimensions};

#[derive(Debug, Clone, Default)]
pub struct Table {
    /// What the string values of all packages index.
    pub strings: Strings,
    /// Several may have one id, as in a framework with staged resources.
    pub packages: Vec<Package>,
}

#[derive(Debug, Clone, Default)]
pub struct Package {
    /// 0 for a shared library, which gets its id when it is loaded.
    pub id: u8,
    pub name: String,
    /// How many type ids belong to a base APK, so that this package's type names start after them.
    pub type_id_offset: u8,
    /// Sorted by id.
    pub types: Vec<Type>,
    pub libraries: Vec<Library>,
    pub overlayables: Vec<Overlayable>,
    pub staged_aliases: Vec<StagedAlias>,
}

/// The resources of one type, such as `string`.
#[derive(Debug, Clone, Default)]
pub struct Type {
    pub id: u8,
    pub name: String,
    /// By entry number. Some have no name and no value: gaps, or resources that are in another split.
    pub resources: Vec<ResourceSpec>,
    pub groups: Vec<Group>,
    /// How many resources the type's spec counts, if that is not all of them. Android finds the rest, but lists only these.
    pub counted: Option<u32>,
}

/// What holds for a resource in every configuration.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ResourceSpec {
    pub name: Option<String>,
    pub is_public: bool,
    pub is_staged: bool,
    /// What it is marked as varying by, beyond what its values here show. The other values are in a split, or were
    /// stripped.
    pub also_varies: Dimensions,
}

/// The values of one type for one configuration.
#[derive(Debug, Clone)]
pub struct Group {
    pub variant: Variant,
    /// Sorted by entry number. Empty only in a table that was read so.
    pub entries: Vec<Entry>,
}

/// When a group's values apply.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variant {
    pub config: Config,
    pub flag: Option<FeatureFlag>,
    /// From 0. Above that when a type has one configuration twice, in which case the earlier value wins.
    pub copy: u32,
}

/// A condition that the device checks when it loads the table.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FeatureFlag {
    pub name: String,
    pub is_negated: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// The low 16 bits of the id.
    pub index: u16,
    /// The XML file that this names has elements behind feature flags.
    pub uses_feature_flags: bool,
    pub body: Body,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Body {
    Value(Value),
    Bag(Box<Bag>),
}

/// A style, array, plural or attribute definition.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bag {
    pub parent: ResId,
    pub items: Vec<BagItem>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BagItem {
    /// An attribute's id in a style; otherwise one of the special keys, or an enum's or flag's `id`.
    pub key: ResId,
    pub value: Value,
}

impl Table {
    /// Every type with its package.
    pub fn types(&self) -> impl Iterator<Item = (&Package, &Type)> {
        self.packages.iter().flat_map(|package| package.types.iter().map(move |kind| (package, kind)))
    }

    /// The number of the app's own package: the one that the manifest names, or else the one with an app's usual id, or
    /// else the first. Some vendors' tables start with additions to the framework.
    pub fn own_package(&self, manifest_package: &str) -> usize {
        let named = self.packages.iter().position(|package| package.name == manifest_package);
        named.or_else(|| self.packages.iter().position(|package| package.id == ResId::APP)).unwrap_or(0)
    }

    /// The shared libraries that any package was built against.
    pub fn libraries(&self) -> impl Iterator<Item = &Library> {
        self.packages.iter().flat_map(|package| &package.libraries)
    }

    /// `type/name` as the table has it, or the id of a resource that it doesn't name.
    pub fn label(&self, id: ResId) -> String {
        let packages = self.packages.iter().filter(|package| package.id == id.package());
        let mut types = packages.filter_map(|package| package.type_by_id(id.type_id()));
        let label = |kind: &Type| {
            let name = kind.resources.get(usize::from(id.entry()))?.name.as_ref()?;
            Some(format!("{}/{name}", kind.name))
        };
        types.find_map(label).unwrap_or_else(|| id.to_string())
    }
}

impl Package {
    /// What a package counts for against the limit on size. Names are sought in each in turn, so later ones cost more.
    pub fn cost(earlier_packages: usize) -> usize {
        earlier_packages.saturating_mul(4096)
    }

    pub fn type_by_id(&self, id: u8) -> Option<&Type> {
        self.types.binary_search_by_key(&id, |kind| kind.id).ok().map(|at| &self.types[at])
    }

    /// The type with this id, made empty with this name if there is none.
    pub fn type_or_insert(&mut self, id: u8, name: &str) -> &mut Type {
        let at = self.types.binary_search_by_key(&id, |kind| kind.id).unwrap_or_else(|at| {
            self.types.insert(at, Type { id, name: name.to_owned(), ..Type::default() });
            at
        });
        &mut self.types[at]
    }

    pub fn id_of(&self, kind: &Type, entry: u16) -> ResId {
        ResId::new(self.id, kind.id, entry)
    }
}

impl Type {
    /// Each resource that has a name, with its entry number.
    pub fn named(&self) -> impl Iterator<Item = (u16, &str, &ResourceSpec)> {
        (0..=u16::MAX)
            .zip(&self.resources)
            .filter_map(|(index, resource)| Some((index, resource.name.as_deref()?, resource)))
    }

    /// For each resource, its values in the order of the groups.
    pub fn values_by_entry(&self) -> Vec<Vec<(&Variant, &Entry)>> {
        let mut values = vec![Vec::new(); self.resources.len()];
        for group in &self.groups {
            group.entries.iter().for_each(|entry| values[usize::from(entry.index)].push((&group.variant, entry)));
        }
        values
    }

    /// The resource with this entry number, after any gaps that it takes to reach it.
    pub fn resource_or_insert(&mut self, index: u16) -> &mut ResourceSpec {
        if self.resources.len() <= usize::from(index) {
            self.resources.resize_with(usize::from(index) + 1, ResourceSpec::default);
            self.counted = None;
        }
        &mut self.resources[usize::from(index)]
    }

    /// The group for this variant, made empty if there is none.
    pub fn group_or_insert(&mut self, variant: &Variant) -> &mut Group {
        let at = self.groups.iter().position(|group| group.variant == *variant).unwrap_or_else(|| {
            self.groups.push(Group { variant: variant.clone(), entries: Vec::new() });
            self.groups.len() - 1
        });
        &mut self.groups[at]
    }

    /// For each resource, the dimensions in which the configurations of its values differ.
    pub fn dimensions_of_values(&self) -> Vec<Dimensions> {
        let mut dimensions = vec![Dimensions::default(); self.resources.len()];
        // Any two configurations differ only where one of them differs from the first.
        let mut first_group = vec![None; self.resources.len()];
        for (number, group) in self.groups.iter().enumerate() {
            let mut last = (number, Dimensions::default());
            for index in group.entries.iter().map(|entry| usize::from(entry.index)) {
                let Some(first) = first_group.get_mut(index).map(|first| *first.get_or_insert(number)) else {
                    continue;
                };
                if last.0 != first {
                    last = (first, self.groups[first].variant.config.diff(&group.variant.config));
                }
                dimensions[index] |= last.1;
            }
        }
        dimensions
    }
}

impl Group {
    pub fn entry(&self, index: u16) -> Option<&Entry> {
        self.entries.binary_search_by_key(&index, |entry| entry.index).ok().map(|at| &self.entries[at])
    }

    /// Adds an entry, in place of any that has its number.
    pub fn put(&mut self, entry: Entry) {
        match self.entries.binary_search_by_key(&entry.index, |old| old.index) {
            Ok(at) => self.entries[at] = entry,
            Err(at) => self.entries.insert(at, entry),
        }
    }
}

/// As `android:featureFlag` has it: `name` or `!name`.
impl fmt::Display for FeatureFlag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_negated { "!" } else { "" }, self.name)
    }
}

impl From<Config> for Variant {
    fn from(config: Config) -> Self {
        Self { config, ..Self::default() }
    }
}

impl Entry {
    pub fn new(index: u16, body: Body) -> Self {
        Self { index, uses_feature_flags: false, body }
    }
}

impl Body {
    /// The one value, or those of the bag's items.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let (single, items) = match self {
            Self::Value(value) => (Some(*value), &[][..]),
            Self::Bag(bag) => (None, &bag.items[..]),
        };
        single.into_iter().chain(items.iter().map(|item| item.value))
    }

    pub fn map_values(&mut self, mut change: impl FnMut(Value) -> Value) {
        match self {
            Self::Value(value) => *value = change(*value),
            Self::Bag(bag) => bag.items.iter_mut().for_each(|item| item.value = change(item.value)),
        }
    }
}

impl BagItem {
    /// In an attribute's definition: the formats that it takes, then its bounds.
    pub const FORMATS: ResId = ResId::from_bits(0x0100_0000);
    pub const MIN: ResId = ResId::from_bits(0x0100_0001);
    pub const MAX: ResId = ResId::from_bits(0x0100_0002);
    pub const LOCALIZATION: ResId = ResId::from_bits(0x0100_0003);

    /// The keys of a plural, in the order in which aapt2 writes them.
    pub const QUANTITIES: [(&str, ResId); 6] = [
        ("zero", ResId::from_bits(0x0100_0005)),
        ("one", ResId::from_bits(0x0100_0006)),
        ("two", ResId::from_bits(0x0100_0007)),
        ("few", ResId::from_bits(0x0100_0008)),
        ("many", ResId::from_bits(0x0100_0009)),
        ("other", ResId::from_bits(0x0100_0004)),
    ];
}
