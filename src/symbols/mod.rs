//! Names and ids of resources, in both directions: the table's own, a framework's or library's, and Android's.

mod api_levels;
mod attr;
mod builtin;
mod listing;
mod name_hash;
mod naming;
mod new_ids;
mod package;
mod resource_type;
mod shared;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

pub use self::api_levels::first_api_level;
pub use self::attr::{Attr, Formats, Member, bit_names, parse_bit_names};
pub use self::builtin::LATEST_SDK;
pub use self::listing::{parse_listing, print_listing};
pub use self::naming::{NameHints, implied_parent, is_device_name, is_file_name, is_name_character, is_resource_name};
pub use self::new_ids::{IdRule, Splits, ids_in_text};
pub use self::package::{PackageSymbols, Symbol};
pub use self::resource_type::{PRIVATE_ATTR, ResourceType, TypeName};
use crate::binary::table::Table;
use crate::binary::{ResId, Span};

/// Every name that a table's text can use. Earlier packages hide later ones.
#[derive(Debug)]
pub struct Symbols {
    own: Vec<PackageSymbols>,
    /// With a mark for each symbol that has been looked up.
    external: Vec<(PackageSymbols, Vec<AtomicBool>)>,
    builtin: Option<&'static PackageSymbols>,
    /// For names that none of the above has.
    fallback: Vec<PackageSymbols>,
    /// The ids that those have given for a name.
    taken_from_fallback: Mutex<BTreeSet<ResId>>,
    /// For each package id, whether one of its ids was asked for in vain.
    has_unknown_ids: [AtomicBool; 256],
    /// How many symbols have been looked through for suggestions.
    searched: AtomicUsize,
    pub macros: foldhash::HashMap<String, Macro>,
    /// How many more bytes their uses may expand to.
    pub macro_room: AtomicU64,
    pub renamed: Option<RenamedPackage>,
}

/// An app whose manifest was given another `package`. Text may call it by either name.
#[derive(Debug, Clone)]
pub struct RenamedPackage {
    pub old_name: String,
    pub new_name: String,
}

/// What a `<macro>` holds.
#[derive(Debug)]
pub struct Macro {
    /// As it was written; `None` if it has spans, and so can only be a string.
    pub literal: Option<String>,
    /// As a string.
    pub text: String,
    pub spans: Vec<Span>,
}

/// A symbol and the package that has it.
#[derive(Debug, Clone, Copy)]
pub struct Found<'a> {
    pub package: &'a PackageSymbols,
    pub symbol: &'a Symbol,
}

impl Symbols {
    pub fn new(own: Vec<PackageSymbols>, external: Vec<PackageSymbols>) -> Self {
        // In the framework itself, a name that is gone must not be found among the built-in ones. An app has a package of
        // that name too if it says `@+android:id/`, but with no attributes.
        let is_android = |package: &PackageSymbols| {
            package.name == builtin::ANDROID.name
                && package.symbols().iter().any(|symbol| symbol.resource_type == ResourceType::Attr)
        };
        let builtin = (!own.iter().any(is_android)).then_some(&builtin::ANDROID);
        let with_marks = |package: PackageSymbols| {
            let marks = package.symbols().iter().map(|_| AtomicBool::new(false)).collect();
            (package, marks)
        };
        // A split may use its base's names. Any other package with one of our ids is another app.
        let is_usable = |package: &PackageSymbols| {
            own.iter().all(|ours| ours.id != package.id) || own.iter().any(|ours| ours.name == package.name)
        };
        let external = external.into_iter().filter(is_usable).map(with_marks).collect();
        Self {
            own,
            external,
            builtin,
            fallback: Vec::new(),
            taken_from_fallback: Mutex::default(),
            has_unknown_ids: [const { AtomicBool::new(false) }; 256],
            searched: AtomicUsize::new(0),
            macros: Default::default(),
            macro_room: AtomicU64::new(0),
            renamed: None,
        }
    }

    /// Android's public symbols.
    pub fn android() -> &'static PackageSymbols {
        &builtin::ANDROID
    }

    /// Adds frameworks that can't change what any name already means.
    pub fn with_fallback(self, mut fallback: Vec<PackageSymbols>) -> Self {
        fallback.retain(|package| package.id != ResId::FRAMEWORK || !self.is_framework());
        Self { fallback, ..self }
    }

    /// A table's own names, and those of the frameworks and libraries that it was built against.
    pub fn of_table(table: &Table, external: Vec<PackageSymbols>, hints: &NameHints) -> Self {
        Self::new(table.packages.iter().map(|package| PackageSymbols::of(package, hints)).collect(), external)
    }

    /// The same frameworks and libraries, for a table that has these names instead.
    pub fn with_own(&self, own: Vec<PackageSymbols>) -> Self {
        Self::new(own, self.externals()).with_fallback(self.fallback.clone())
    }

    /// The frameworks' and libraries' names, and a split's base's.
    pub fn externals(&self) -> Vec<PackageSymbols> {
        self.external.iter().map(|(package, _)| package.clone()).collect()
    }

    /// Those of the [externals](Self::externals) that were read from a table, and so have all their names.
    pub fn frameworks(&self) -> impl Iterator<Item = &PackageSymbols> {
        self.external.iter().map(|(package, _)| package).filter(|package| package.is_from_framework)
    }

    /// One for each of the table's packages.
    pub fn own(&self) -> &[PackageSymbols] {
        &self.own
    }

    pub fn own_mut(&mut self) -> &mut [PackageSymbols] {
        &mut self.own
    }

    /// The names as they are seen from the table's package with this number.
    pub fn scope(&self, package: usize) -> Scope<'_> {
        Scope { symbols: self, home: self.own.get(package) }
    }

    fn packages(&self) -> impl Iterator<Item = &PackageSymbols> {
        self.own
            .iter()
            .chain(self.external.iter().map(|(package, _)| package))
            .chain(self.builtin)
            .chain(&self.fallback)
    }

    /// The first symbol that `position` finds.
    fn search(&self, position: impl Fn(&PackageSymbols) -> Option<usize>) -> Option<Found<'_>> {
        let (package, at) = self.packages().find_map(|package| Some((package, position(package)?)))?;
        if let Some((_, marks)) = self.external.iter().find(|(external, _)| std::ptr::eq(external, package)) {
            marks[at].store(true, Ordering::Relaxed);
        }
        Some(Found { package, symbol: &package.symbols()[at] })
    }

    pub fn by_id(&self, id: ResId) -> Option<Found<'_>> {
        let found = self.search(|package| package.position_of(id));
        if found.is_none() && id.type_id() != 0 {
            self.has_unknown_ids[usize::from(id.package())].store(true, Ordering::Relaxed);
        }
        found
    }

    /// [`Symbols::by_id`] for an id that text was just compiled to. An old framework's private resource may have the id of
    /// a later public one, and is meant only if it has been looked up.
    pub fn by_compiled_id(&self, id: ResId) -> Option<Found<'_>> {
        let was_used = |(package, marks): &(PackageSymbols, Vec<AtomicBool>)| {
            package.position_of(id).is_some_and(|at| marks[at].load(Ordering::Relaxed))
        };
        if let Some(package) = self.builtin
            && let Some(symbol) = package.by_id(id)
            && !self.external.iter().any(was_used)
        {
            return Some(Found { package, symbol });
        }
        self.by_id(id)
    }

    /// The package of each id that was asked for and has no name.
    pub fn packages_with_unknown_ids(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&id| self.has_unknown_ids[usize::from(id)].load(Ordering::Relaxed))
    }

    pub fn attr(&self, id: ResId) -> Option<&Attr> {
        self.by_id(id)?.symbol.attr.as_ref()
    }

    /// Whether the table is Android's own.
    pub fn is_framework(&self) -> bool {
        self.builtin.is_none()
    }

    pub fn has_package_named(&self, name: &str) -> bool {
        self.packages().any(|package| package.name == self.known_name(name))
    }

    /// What the symbols call the package that text calls `name`.
    fn known_name<'n>(&'n self, name: &'n str) -> &'n str {
        match &self.renamed {
            Some(RenamedPackage { old_name, new_name }) if new_name == name => old_name,
            _ => name,
        }
    }

    /// Whether a framework or library with this package was given.
    pub fn has_framework_named(&self, name: &str) -> bool {
        self.packages().any(|package| package.is_from_framework && package.name == name)
    }

    pub fn has_package_id(&self, id: u8) -> bool {
        self.packages().any(|package| package.id == id)
    }

    /// The symbols that text has named, and that only the [fallback](Self::with_fallback) has.
    pub fn taken_from_fallback(&self) -> Vec<&Symbol> {
        let ids = self.taken_from_fallback.lock().unwrap_or_else(PoisonError::into_inner);
        ids.iter().filter_map(|id| self.fallback.iter().find_map(|package| package.by_id(*id))).collect()
    }

    /// The ids of the external symbols that have been looked up.
    pub fn used_external_ids(&self) -> Vec<ResId> {
        self.used_externals().iter().flat_map(PackageSymbols::symbols).map(|symbol| symbol.id).collect()
    }

    /// The external symbols that have been looked up, which is all that a later build needs.
    pub fn used_externals(&self) -> Vec<PackageSymbols> {
        let used = self.external.iter().map(|(package, marks)| {
            let used = package.symbols().iter().zip(marks).filter(|(_, mark)| mark.load(Ordering::Relaxed));
            PackageSymbols::new(package.name.to_string(), package.id, used.map(|(symbol, _)| symbol.clone()).collect())
        });
        used.filter(|package| !package.symbols().is_empty()).collect()
    }
}

/// [`Symbols`] from inside one package, whose own names need no prefix.
#[derive(Debug, Clone, Copy)]
pub struct Scope<'a> {
    pub symbols: &'a Symbols,
    /// `None` in an APK that has no table.
    pub home: Option<&'a PackageSymbols>,
}

impl<'a> Scope<'a> {
    pub fn by_name(self, package: Option<&str>, resource_type: ResourceType, name: &str) -> Option<Found<'a>> {
        let package = package.map(|package| self.symbols.known_name(package));
        let at_home = self.home.filter(|home| package.is_none_or(|package| package == home.name));
        let local = at_home.and_then(|home| Some(Found { package: home, symbol: home.by_name(resource_type, name)? }));
        local.or_else(|| {
            let package = package.or(self.home.map(|home| &*home.name))?;
            let found = self.symbols.search(|candidate| {
                (candidate.name == package).then(|| candidate.position_named(resource_type, name))?
            })?;
            if self.symbols.fallback.iter().any(|fallback| std::ptr::eq(fallback, found.package)) {
                self.symbols.taken_from_fallback.lock().unwrap_or_else(PoisonError::into_inner).insert(found.symbol.id);
            }
            Some(found)
        })
    }

    pub fn is_home(self, package: &PackageSymbols) -> bool {
        self.home.is_some_and(|home| (home.id, &home.name) == (package.id, &package.name))
    }

    /// The names of one type, for suggestions. These run out, since thousands of errors would each search them all.
    pub fn names(self, package: Option<&'a str>, resource_type: ResourceType) -> impl Iterator<Item = &'a str> {
        const MAX_SEARCHED: usize = 2_000_000;
        let package = package.or(self.home.map(|home| &*home.name));
        let packages = self.symbols.packages().filter(move |candidate| {
            let search = || self.symbols.searched.fetch_add(candidate.symbols().len(), Ordering::Relaxed);
            Some(&*candidate.name) == package && search() < MAX_SEARCHED
        });
        packages
            .flat_map(PackageSymbols::symbols)
            .filter(move |symbol| symbol.resource_type == resource_type)
            .map(|symbol| &*symbol.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn android_is_built_in() {
        let symbols = Symbols::new(Vec::new(), Vec::new());
        let white = symbols.scope(0).by_name(Some("android"), ResourceType::Color, "white").unwrap();
        assert_eq!(white.symbol.id, ResId::from_bits(0x0106_000b));
        let width = symbols.attr(ResId::from_bits(0x0101_00f4)).unwrap();
        assert!(width.members.iter().any(|member| member.name == "match_parent" && member.value == u32::MAX));
    }

    #[test]
    fn only_the_external_symbols_that_were_used_are_kept() {
        let listing = "package rom 0x3f\n0x3f020000 color/one\n0x3f020001 color/two private\n";
        let symbols = Symbols::new(Vec::new(), parse_listing(listing).unwrap());
        assert_eq!(symbols.by_id(ResId::from_bits(0x3f02_0001)).unwrap().symbol.name, "two");
        assert_eq!(print_listing(&symbols.used_externals()), "package rom 0x3f\n0x3f020001 color/two private\n");
    }
}
