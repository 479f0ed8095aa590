//! The names of one package.

use std::borrow::Cow;

use foldhash::HashSet;

use super::name_hash::name_hash;
use super::naming::{NameHints, name_resources};
use super::shared::Shared;
use super::{Attr, ResourceType, builtin};
use crate::binary::ResId;
use crate::binary::table::{Body, Library, Package, Table};

#[derive(Debug, Clone, PartialEq)]
pub struct Symbol {
    pub id: ResId,
    pub resource_type: ResourceType,
    /// Valid, and unique within its package and type, whatever the table calls the resource.
    pub name: Cow<'static, str>,
    pub is_public: bool,
    pub attr: Option<Attr>,
}

impl Symbol {
    /// `type/name`.
    pub fn label(&self) -> String {
        format!("{}/{}", self.resource_type, self.name)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct PackageSymbols {
    pub name: Cow<'static, str>,
    pub id: u8,
    /// It was read from a framework or library, so a name that it lacks is not there.
    pub(super) is_from_framework: bool,
    /// Sorted by id.
    pub(super) symbols: Shared<Symbol>,
    /// See [`type_starts`].
    pub(super) type_starts: Shared<u32>,
    /// The hash of each name and its position in `symbols`, sorted by hash, name and type.
    pub(super) by_name: Shared<(u32, u32)>,
}

impl PackageSymbols {
    pub fn new(name: String, id: u8, mut symbols: Vec<Symbol>) -> Self {
        symbols.sort_by_key(|symbol| symbol.id);
        let mut by_name: Vec<_> =
            symbols.iter().map(|symbol| name_hash(symbol.resource_type.as_str(), &symbol.name)).zip(0..).collect();
        by_name.sort_unstable_by_key(|&(hash, at)| {
            (hash, &symbols[at as usize].name, &symbols[at as usize].resource_type, at)
        });
        let (type_starts, by_name) = (type_starts(&symbols).to_vec().into(), by_name.into());
        Self { name: name.into(), id, is_from_framework: false, symbols: symbols.into(), type_starts, by_name }
    }

    pub fn of(package: &Package, hints: &NameHints) -> Self {
        let mut symbols = Self::new(package.name.clone(), package.id, name_resources(package, hints));
        for kind in package.types.iter().filter(|kind| ResourceType::of(kind) == ResourceType::Attr) {
            // An attribute that is defined in several configurations goes by the least of them.
            let mut groups: Vec<_> = kind.groups.iter().collect();
            groups.sort_by(|a, b| b.variant.cmp(&a.variant));
            for entry in groups.iter().flat_map(|group| &group.entries) {
                symbols.define_attr(package.id_of(kind, entry.index), &entry.body);
            }
        }
        symbols
    }

    /// The packages of a framework or library, for a table with these libraries. A shared library has no id of its
    /// own, so it is of use only to a table that gives it one.
    pub fn of_framework(framework: &Table, libraries: &[Library]) -> Vec<Self> {
        let superseded = superseded_preview_ids(framework);
        let packages = framework.packages.iter().filter_map(|package| {
            let given = libraries.iter().find(|library| library.name == package.name).map(|library| library.id);
            let id = if package.id == 0 { given? } else { package.id };
            let mut symbols = std::mem::take(Self::of(package, &NameHints::default()).symbols.to_mut());
            symbols.retain(|symbol| !superseded.contains(&symbol.id));
            symbols.iter_mut().for_each(|symbol| symbol.id = ResId::new(id, symbol.id.type_id(), symbol.id.entry()));
            if package.name == builtin::ANDROID.name {
                symbols.retain(|symbol| {
                    builtin::ANDROID
                        .by_name(symbol.resource_type, &symbol.name)
                        .is_none_or(|known| known.id != symbol.id)
                });
            }
            Some(Self { is_from_framework: true, ..Self::new(package.name.clone(), id, symbols) })
        });
        packages.collect()
    }

    /// Notes what the attribute with this id accepts.
    pub fn define_attr(&mut self, id: ResId, body: &Body) {
        let id_name =
            |key| self.by_id(key).filter(|symbol| symbol.resource_type == ResourceType::Id).map(|symbol| &*symbol.name);
        let attr = if let Body::Bag(bag) = body { Attr::from_bag(bag, id_name) } else { None };
        if let Some(at) = self.position_of(id) {
            self.symbols.to_mut()[at].attr = attr;
        }
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub fn by_id(&self, id: ResId) -> Option<&Symbol> {
        self.position_of(id).map(|at| &self.symbols[at])
    }

    pub fn by_name(&self, resource_type: ResourceType, name: &str) -> Option<&Symbol> {
        self.position_named(resource_type, name).map(|at| &self.symbols[at])
    }

    pub(super) fn position_of(&self, id: ResId) -> Option<usize> {
        if id.package() != self.id {
            return None;
        }
        // Right unless an earlier id of its type is unused.
        let likely = self.type_starts[usize::from(id.type_id())] as usize + usize::from(id.entry());
        if self.symbols.get(likely).is_some_and(|symbol| symbol.id == id) {
            return Some(likely);
        }
        self.symbols.binary_search_by_key(&id, |symbol| symbol.id).ok()
    }

    pub(super) fn position_named(&self, resource_type: ResourceType, name: &str) -> Option<usize> {
        let wanted = name_hash(resource_type.as_str(), name);
        // Comparing hashes alone takes no branch, and nearly always ends at the right name.
        let candidates = &self.by_name[self.by_name.partition_point(|&(hash, _)| hash < wanted)..];
        let &(_, first) = candidates.first().filter(|(hash, _)| *hash == wanted)?;
        let name_at = |at: u32| (&*self.symbols[at as usize].name, self.symbols[at as usize].resource_type);
        if name_at(first) == (name, resource_type) {
            return Some(first as usize);
        }
        let found =
            candidates.binary_search_by_key(&(wanted, (name, resource_type)), |&(hash, at)| (hash, name_at(at)));
        found.ok().map(|at| candidates[at].1 as usize)
    }
}

/// For each type id, the position of its first symbol in a sorted list; 0 if it has none.
pub(super) const fn type_starts(symbols: &[Symbol]) -> [u32; 256] {
    let (mut starts, mut at) = ([0; 256], symbols.len());
    while at > 0 {
        at -= 1;
        starts[symbols[at].id.type_id() as usize] = at as u32;
    }
    starts
}

/// The preview ids of resources that have their final id too. Since Android 12 a framework lists such a resource under
/// both, for apps that were built against the preview. Its name must mean the final id, which every later Android has.
fn superseded_preview_ids(framework: &Table) -> HashSet<ResId> {
    let mut previews = Vec::new();
    let mut finished = HashSet::default();
    for (package, kind) in framework.types() {
        for (index, name, resource) in kind.named() {
            let full_name = (package.id, kind.name.as_str(), name);
            if resource.is_staged {
                previews.push((full_name, package.id_of(kind, index)));
            } else if resource.is_public {
                finished.insert(full_name);
            }
        }
    }
    let repeated = previews.into_iter().filter(|(name, _)| finished.contains(name)).map(|(_, id)| id);
    let aliases = framework.packages.iter().flat_map(|package| &package.staged_aliases);
    repeated.chain(aliases.map(|alias| alias.staged)).collect()
}
