//! What the user calls resources, in both directions.

use crate::ResId;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Result, bail, error};
use crate::remedy::Remedy;
use crate::runtime::{Assets, Cookie, Name, ResolveError};
use crate::symbols::{NameHints, PackageSymbols, ResourceType, Scope, Symbol, Symbols};

/// The tables' own names, then those that a decoded tree would use, which include Android's public ones.
pub struct Names<'a> {
    pub assets: &'a Assets,
    pub apk: Cookie,
    symbols: Symbols,
    /// The position of the APK's own package among all. Past the end if the APK has none.
    home: usize,
}

impl<'a> Names<'a> {
    pub fn new(assets: &'a Assets, apk: Cookie) -> Self {
        let packages = assets.packages().map(|loaded| {
            let built = PackageSymbols::of(loaded.package, &NameHints::default());
            let moved = built.symbols().iter().map(|it| Symbol { id: it.id.in_package(loaded.id), ..it.clone() });
            PackageSymbols::new(loaded.package.name.clone(), loaded.id, moved.collect())
        });
        let own = assets.own_package(apk);
        let is_own = |cookie, number| own.is_some_and(|own| own.cookie == cookie && own.number == number);
        let home = assets.packages().position(|loaded| is_own(loaded.cookie, loaded.number)).unwrap_or(usize::MAX);
        Self { assets, apk, symbols: Symbols::new(packages.collect(), Vec::new()), home }
    }

    pub fn scope(&self) -> Scope<'_> {
        self.symbols.scope(self.home)
    }

    fn home_name(&self) -> &str {
        self.scope().home.map_or("", |home| &home.name)
    }

    pub fn of(&self, id: ResId) -> Option<Name<'_>> {
        self.assets.name(id).or_else(|| {
            let found = self.symbols.by_id(id)?;
            Some(Name {
                package: &found.package.name,
                kind: found.symbol.resource_type.as_str(),
                entry: &found.symbol.name,
            })
        })
    }

    /// Without the package if that is the APK's, and the id if there is no name.
    pub fn short(&self, id: ResId) -> String {
        match self.of(id) {
            Some(name) if name.package == self.home_name() => format!("{}/{}", name.kind, name.entry),
            Some(name) => name.to_string(),
            None => id.to_string(),
        }
    }

    pub fn path(&self, apk: Cookie) -> String {
        self.assets.path(apk).map(|path| path.display().to_string()).unwrap_or_default()
    }

    pub fn message(&self, fault: &ResolveError) -> String {
        fault.message(|id| self.short(id))
    }

    pub fn resource_type(&self, id: ResId) -> Option<ResourceType> {
        self.symbols.by_id(id).map(|found| found.symbol.resource_type)
    }

    pub fn is_attribute(&self, id: ResId) -> bool {
        self.resource_type(id) == Some(ResourceType::Attr)
    }

    /// The id of `[package:]type/name`, or of an id as text. The error suggests a near name.
    pub fn find(&self, text: &str) -> Result<ResId> {
        if let Ok(id) = text.trim_start_matches(['@', '?']).parse() {
            return self.of(id).map(|_| id).ok_or_else(|| error!(NotFound, "no resource has the id {id}"));
        }
        let Some(name) = Name::parse(text, self.home_name()) else {
            bail!(
                InvalidArgument,
                "`{text}` is neither `type/name` nor an id such as 0x7f010000{}",
                self.suggest(text, "", text)
            );
        };
        let in_tree = || {
            Some(self.scope().by_name(Some(name.package), ResourceType::from_name(name.kind)?, name.entry)?.symbol.id)
        };
        self.assets.identifier(text, self.apk).or_else(in_tree).ok_or_else(|| {
            if name.package != self.home_name() && !self.symbols.has_package_named(name.package) {
                return error!(NotFound, "no package named `{}` is loaded", name.package)
                    .with_remedy(Remedy::LoadPackage);
            }
            let help = self.suggest(&format!("{}/{}", name.kind, name.entry), name.package, name.entry);
            error!(NotFound, "there is no resource `{text}`{help}")
        })
    }

    /// As [`Names::find`], but the type may be left out.
    pub fn find_style(&self, text: &str) -> Result<ResId> {
        if text.contains('/') || text.trim_start_matches('@').parse::<ResId>().is_ok() {
            return self.find(text);
        }
        let (package, name) = text.split_at(text.find(':').map_or(0, |colon| colon + 1));
        self.find(&format!("{package}style/{name}"))
    }

    /// A near `type/name`, or else the same name under another type.
    fn suggest(&self, text: &str, package: &str, entry: &str) -> String {
        let package = if package.is_empty() { self.home_name() } else { package };
        let symbols = || self.symbols.own().iter().filter(|own| own.name == package).flat_map(PackageSymbols::symbols);
        let spell = |symbol: &Symbol| format!("{}/{}", symbol.resource_type, symbol.name);
        let stated = text.split_once('/').and_then(|(type_name, _)| ResourceType::from_name(type_name));
        let of_type = stated
            .into_iter()
            .flat_map(|stated| self.scope().names(Some(package), stated).map(move |name| format!("{stated}/{name}")));
        let elsewhere =
            symbols().find(|symbol| symbol.name == entry).map(|it| format!("did you mean `{}`?", spell(it)));
        let help = elsewhere.or_else(|| did_you_mean(text, of_type.chain(symbols().map(spell))));
        help_suffix(help)
    }
}
