//! The id of every name, once the edits' new, renamed and removed resources are counted in.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::archive::Entries;
use super::mentions;
use super::values::Compiler;
use crate::Diagnostic;
use crate::binary::table::{Body, Package};
use crate::binary::{ResId, Strings};
use crate::error::{Context, Error, Result};
use crate::model::apk::Apk;
use crate::model::edits::{Key, ResourceEdit};
use crate::model::frameworks::split_packages;
use crate::model::name::ResourceName;
use crate::model::value::Value;
use crate::symbols::{IdRule, PackageSymbols, Splits, Symbol, Symbols};
use crate::text::Conventions;

/// All that compiling an edit needs to know. It borrows nothing, so that the table can be handed over for editing.
pub struct Linker {
    pub symbols: Symbols,
    pub conventions: Conventions,
    pub own_package: usize,
    pub(super) min_sdk: u16,
    are_compiled: bool,
    /// For each resource that was edited, in the order of the edits. `None` for one that was added and removed again.
    pub(super) targets: Vec<Option<Target>>,
    pub(super) removed: HashMap<ResId, ResourceName>,
    /// The package to make, for an APK that has none yet.
    pub(super) first_package: Option<Package>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// The resource that an edit is for.
pub(super) struct Target {
    pub id: ResId,
    pub name: ResourceName,
}

impl Linker {
    /// `None` if no edit needs the table's names.
    pub(in crate::model) fn new(apk: &Apk) -> Result<Option<Self>> {
        if apk.edits.need_names() { apk.linker().map(Some) } else { Ok(None) }
    }

    pub(super) fn compiler(&self) -> Compiler<'_> {
        Compiler {
            symbols: &self.symbols,
            own_package: self.own_package,
            conventions: &self.conventions,
            min_sdk: self.min_sdk,
            checks_values: !self.are_compiled,
        }
    }

    /// Styles and XML files are checked against attributes, so the edited ones are defined first.
    fn define_attrs(&mut self, edits: &[ResourceEdit]) -> Result<()> {
        let mut definitions = Vec::new();
        for (edit, target) in edits.iter().zip(&self.targets) {
            for value in edit.values.values().flatten().filter(|value| matches!(value, Value::Attr(_))) {
                let Some(Target { id, name }) = target else { continue };
                let body: Body = self.compiler().body(value, &edit.key, None, &mut Strings::default()).within(name)?;
                definitions.push((edit.key.package, *id, body));
            }
        }
        for (package, id, body) in definitions {
            self.symbols.own_mut()[package].define_attr(id, &body);
        }
        Ok(())
    }
}

impl Apk {
    /// The names and ids that the APK would have if it were saved now.
    pub(crate) fn linker(&self) -> Result<Linker> {
        let (table, symbols) = (self.original.table()?, self.original.symbols()?);
        let has_new = self.edits.resources.iter().any(is_new);
        let first_package = match self.package_name(0) {
            Some(name) if has_new && table.packages.is_empty() => {
                Some(Package { id: ResId::APP, name: name.to_owned(), ..Package::default() })
            }
            _ => None,
        };

        let (mut own, mut new_ids, mut diagnostics) = (Vec::new(), HashMap::default(), Vec::new());
        for (number, package) in table.packages.iter().chain(&first_package).enumerate() {
            let added = self.new_symbols(number, package, &mut diagnostics)?;
            for Symbol { id, resource_type, name, .. } in &added {
                new_ids.insert(Key { package: number, resource_type: *resource_type, name: name.to_string() }, *id);
            }
            let original = symbols.own().get(number).map_or(&[][..], PackageSymbols::symbols);
            let kept = original.iter().filter_map(|symbol| match self.edits.of_id(symbol.id) {
                Some(edit) if edit.is_removed => None,
                Some(edit) => Some(Symbol { name: edit.key.name.clone().into(), ..symbol.clone() }),
                None => Some(symbol.clone()),
            });
            own.push(PackageSymbols::new(package.name.clone(), package.id, kept.chain(added).collect()));
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(diagnostics));
        }

        let (mut targets, mut removed) = (Vec::new(), HashMap::default());
        for edit in &self.edits.resources {
            let name = self.name_of(&edit.key)?;
            let id = match &edit.origin {
                Some(origin) => Some(origin.id),
                None if edit.is_removed => None,
                None => new_ids.get(&edit.key).copied(),
            };
            if let Some(id) = id
                && edit.is_removed
            {
                removed.insert(id, name.clone());
            }
            targets.push(id.map(|id| Target { id, name }));
        }
        let mut linker = Linker {
            symbols: symbols.with_own(own),
            conventions: self.original.conventions()?.clone(),
            own_package: self.original.own_package()?,
            min_sdk: self.original.manifest().map_or(1, |manifest| manifest.min_sdk),
            are_compiled: self.edits.are_compiled,
            targets,
            removed,
            first_package,
            diagnostics,
        };
        linker.define_attrs(&self.edits.resources)?;
        Ok(linker)
    }

    /// Keeps new resources from taking ids that values will refer to by number.
    pub(crate) fn reserve_ids(&mut self, ids: impl Iterator<Item = ResId>) {
        self.edits_mut().mentioned_ids.extend(ids);
    }

    /// The resources that are new to the table's package with this number, with their ids.
    fn new_symbols(&self, number: usize, package: &Package, diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<Symbol>> {
        let new = self.edits.resources.iter().filter(|edit| edit.key.package == number && is_new(edit));
        let names: BTreeSet<_> = new.map(|edit| (edit.key.resource_type, edit.key.name.as_str())).collect();
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let (table, symbols) = (self.original.table()?, self.original.symbols()?);
        let find_mentioned =
            || mentions::all_ids(table, &Entries::new(self.original.archive(), *self.original.limits()));
        let mut taken: HashSet<ResId> = self.original.mentioned_ids(find_mentioned).clone();
        taken.extend(&self.edits.mentioned_ids);
        taken.extend(symbols.own().iter().flat_map(PackageSymbols::symbols).map(|symbol| symbol.id));

        let split = self.original.manifest().and_then(|manifest| manifest.split.as_ref());
        let takes_base_ids = split.is_some_and(|split| split.takes_base_ids(package.type_id_offset));
        let base = takes_base_ids.then(|| symbols.externals());
        let splits = Splits {
            are_expected: self.original.manifest().is_some_and(|it| it.needs_splits || it.split.is_some()),
            given: &split_packages(self.original.frameworks()?),
        };
        let rule = IdRule { taken, base: base.as_deref(), splits, fills_gaps: false, empty_types: &[] };
        let symbol = |((resource_type, name), id): ((_, &str), _)| Symbol {
            id,
            resource_type,
            name: name.to_owned().into(),
            is_public: false,
            attr: None,
        };
        Ok(rule.assign(package, names, diagnostics).into_iter().map(symbol).collect())
    }
}

fn is_new(edit: &ResourceEdit) -> bool {
    edit.origin.is_none() && !edit.is_removed
}
