//! The names that a patch is compiled with: the app's, and those that the app lacks.
//!
//! Which of the latter will be added is decided only when all of the patch has been read. Until then each has an id that
//! stands in for it. Compiled values go by name, so that id never reaches the APK.

use indexmap::IndexSet;

use crate::binary::ResId;
use crate::error::{Result, bail};
use crate::model::{Apk, ResourceName};
use crate::symbols::{PackageSymbols, ResourceType, Symbol, Symbols};

pub struct Names<'a> {
    pub(super) apk: &'a Apk,
    /// The app's packages. An app that has no table gets one.
    packages: Vec<PackageSymbols>,
    pub(super) own_package: usize,
    /// For each package.
    lacking: Vec<IndexSet<(ResourceType, String)>>,
}

impl<'a> Names<'a> {
    pub fn of(apk: &'a Apk) -> Result<Self> {
        let original = apk.original();
        let mut packages = original.naming(original.symbols())?.own().to_vec();
        if packages.is_empty() {
            let name = original.manifest().map(|manifest| manifest.package.clone()).unwrap_or_default();
            packages.push(PackageSymbols::new(name, ResId::APP, Vec::new()));
        }
        Ok(Self { apk, lacking: vec![IndexSet::new(); packages.len()], packages, own_package: original.own_package()? })
    }

    pub(super) fn packages(&self) -> &[PackageSymbols] {
        &self.packages
    }

    /// Makes sure that a name of the package with this number has an id. Returns whether it had none.
    pub(super) fn add(&mut self, package: usize, resource_type: ResourceType, name: &str) -> bool {
        self.packages[package].by_name(resource_type, name).is_none()
            && self.lacking[package].insert((resource_type, name.to_owned()))
    }

    /// The number of the package that has or would have a name, as text in the package `from` means it. `None` for a name
    /// of a framework.
    pub(super) fn package_of(&self, name: &ResourceName, from: usize) -> Option<usize> {
        match &name.package {
            Some(named) if *named != self.packages[from].name => self.packages.iter().position(|it| it.name == *named),
            _ => Some(from),
        }
    }

    /// What the model calls a resource of the package with this number.
    pub(super) fn name_in(&self, package: usize, resource_type: ResourceType, name: &str) -> ResourceName {
        let package = if package == self.own_package { None } else { Some(self.packages[package].name.to_string()) };
        ResourceName { package, ..ResourceName::new(resource_type, name) }
    }

    /// Whether a name in a compiled value is one that the app lacks.
    pub fn is_lacking(&self, name: &ResourceName) -> Result<bool> {
        let Some(package) = self.package_of(name, self.own_package) else { return Ok(false) };
        let is_known = self.packages[package].by_name(name.resource_type, &name.name).is_some();
        Ok(!is_known && !self.apk.knows(name)?)
    }

    pub(super) fn symbols(&self) -> Result<Symbols> {
        let mut own = Vec::new();
        for (package, lacking) in self.packages.iter().zip(&self.lacking) {
            own.push(if lacking.is_empty() { package.clone() } else { with_stand_ins(package, lacking)? });
        }
        let mut symbols = self.apk.original().symbols()?.with_own(own);
        symbols.macro_room = self.apk.limits().max_entity_size.into();
        Ok(symbols)
    }
}

/// The stand-ins take the highest type ids, which no compiler reaches.
fn with_stand_ins(package: &PackageSymbols, lacking: &IndexSet<(ResourceType, String)>) -> Result<PackageSymbols> {
    let last_used = package.symbols().last().map_or(0, |symbol| symbol.id.type_id());
    let free_types = (last_used..=u8::MAX).skip(1).rev();
    let mut free_ids = free_types.flat_map(|type_id| (0..=u16::MAX).map(move |it| ResId::new(package.id, type_id, it)));
    let mut symbols = package.symbols().to_vec();
    for (resource_type, name) in lacking {
        let Some(id) = free_ids.next() else { bail!(Unsupported, "its table has no room for new resources") };
        let name = name.clone().into();
        symbols.push(Symbol { id, resource_type: *resource_type, name, is_public: false, attr: None });
    }
    Ok(PackageSymbols::new(package.name.to_string(), package.id, symbols))
}
