//! Gives each name its id. A pinned id never moves, and [`IdRule`] gives out the new ones.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{LinkOptions, PackageSources};
use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::table::{Package, Type};
use crate::diagnostic::did_you_mean;
use crate::symbols::{IdRule, PRIVATE_ATTR, PackageSymbols, ResourceType, Symbol, ids_in_text};
use crate::text::source::SourceFile;
use crate::text::values::{Contents, Pin, Strength};

/// What the sources say of one name.
#[derive(Default)]
struct Usage<'s, 'a> {
    pin: Option<&'s Pin<'a>>,
    is_defined: bool,
    /// An id that is named, as by `@+id/`.
    is_implied: bool,
    /// By `<add-resource>`.
    is_announced: bool,
}

impl Usage<'_, '_> {
    fn has_value(&self) -> bool {
        self.is_defined || self.is_implied
    }

    fn is_public(&self) -> bool {
        self.pin.is_some_and(|pin| pin.resource.is_public)
    }
}

/// The names of one package, with their ids.
pub(super) struct Assigned {
    pub symbols: PackageSymbols,
    /// The `id` resources that exist only for being named.
    pub implied: Vec<ResId>,
    /// What `<add-resource>` names and nothing gives a value.
    pub announced: Vec<Symbol>,
}

/// The names of one package.
pub(super) struct Names<'s, 'a> {
    usages: HashMap<(ResourceType, &'a str), Usage<'s, 'a>>,
    /// aapt2 gives `styleable` and `macro` a type id, and then leaves them out of the table.
    source_only_types: Vec<ResourceType>,
}

impl<'s, 'a> Names<'s, 'a> {
    /// Finds every name, and adds the pinned types and entries to `package`.
    pub fn collect(
        sources: &PackageSources<'a>,
        scanned: &'s [Contents<'a>],
        package: &mut Package,
        options: LinkOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let styleable = scanned.iter().any(|it| !it.styleables.is_empty()).then_some(ResourceType::STYLEABLE);
        let macros = scanned.iter().any(|it| !it.macros.is_empty()).then_some(ResourceType::MACRO);
        let source_only_types = styleable.into_iter().chain(macros).filter(|_| options.fills_gaps).collect();
        let mut names = Self { usages: HashMap::default(), source_only_types };
        let files = || sources.values.iter().map(|values| values.file).zip(scanned);
        declare_types(scanned.iter().flat_map(|contents| &contents.pins), package);
        let mut owners = HashMap::default();
        for (file, pin) in files().flat_map(|(file, contents)| contents.pins.iter().map(move |pin| (file, pin))) {
            diagnostics.extend(names.pin(pin, file, package, &mut owners).err());
        }

        let custom: Vec<_> = package.types.iter().map(ResourceType::of).collect();
        let is_known = |resource_type: ResourceType| resource_type.is_standard() || custom.contains(&resource_type);
        let unknown = |resource_type: ResourceType| unknown_type(resource_type.as_str());
        for (file, definition) in
            files().flat_map(|(file, contents)| contents.definitions.iter().map(move |it| (file, it)))
        {
            if !is_known(*definition.resource_type) {
                diagnostics.push(file.place(unknown(*definition.resource_type), definition.element.span()));
                continue;
            }
            names.usages.entry((*definition.resource_type, definition.name)).or_default().is_defined |=
                definition.strength != Strength::Excluded;
        }
        for file in &sources.files {
            match is_known(file.resource_type) {
                true => names.usages.entry((file.resource_type, file.name)).or_default().is_defined = true,
                false => diagnostics
                    .push(unknown(file.resource_type).in_file(file.path.rsplit_once('/').map_or(file.path, |it| it.0))),
            }
        }
        for name in scanned.iter().flat_map(|contents| &contents.implied_ids).chain(&sources.implied_ids) {
            names.usages.entry((ResourceType::Id, name)).or_default().is_implied = true;
        }

        if options.fills_gaps {
            for &announced in scanned.iter().flat_map(|contents| &contents.announced) {
                names.usages.entry(announced).or_default().is_announced = true;
            }
        }
        if options.is_incomplete {
            names.usages.values_mut().for_each(|usage| usage.is_defined = true);
        }
        names
    }

    fn pin(
        &mut self,
        pin: &'s Pin<'a>,
        file: &SourceFile,
        package: &mut Package,
        owners: &mut HashMap<ResId, &'a str>,
    ) -> Result<(), Diagnostic> {
        let fault = |message: String| {
            Err(file.error(pin.element.attribute("id").map_or(pin.element.span(), |id| id.value_span()), message))
        };
        let usage = self.usages.entry((pin.resource_type, pin.name)).or_default();
        match (usage.pin.and_then(|earlier| earlier.id), pin.id) {
            (Some(earlier), Some(id)) if earlier != id => {
                return fault(format!("`{}/{}` already has the id {earlier}", pin.resource_type, pin.name));
            }
            (Some(_), _) => return Ok(()),
            (None, None) => {}
            (None, Some(id)) if id.package() != package.id => {
                return fault(format!("expected an id of package {:#04x}", package.id));
            }
            (None, Some(id)) if id.type_id() <= package.type_id_offset => {
                return fault("this type id belongs to the base APK".into());
            }
            (None, Some(id)) => {
                let kind = package.type_or_insert(id.type_id(), pin.table_type_name());
                let owner_type = ResourceType::of(kind);
                if owner_type != pin.resource_type {
                    return fault(format!(
                        "type id {:#04x} is that of `{owner_type}`, not of `{}`",
                        kind.id, pin.resource_type
                    ));
                }
                if let Some(owner) = owners.insert(id, pin.name) {
                    return fault(format!("{id} is already the id of `{}/{owner}`", pin.resource_type));
                }
                kind.resource_or_insert(id.entry());
            }
        }
        usage.pin = Some(pin);
        Ok(())
    }

    /// What is pinned and has no value.
    pub fn retired(&self) -> impl Iterator<Item = Symbol> {
        let pins = self.usages.values().filter(|usage| !usage.has_value()).filter_map(|usage| usage.pin);
        pins.filter_map(|pin| {
            let (resource_type, name) = (pin.resource_type, pin.name.to_owned().into());
            Some(Symbol { id: pin.id?, resource_type, name, is_public: pin.resource.is_public, attr: None })
        })
    }

    /// Whether attributes that aren't public get a type of their own, as aapt2 has it for Android itself. In `attr`
    /// they would take the ids that a later Android gives to public ones, and be set by apps that mean those.
    fn separates_private_attrs(&self, package: &Package) -> bool {
        let is_taken = |kind: &Type| kind.name == PRIVATE_ATTR || ResourceType::of(kind) == ResourceType::PRIVATE_ATTR;
        package.id == ResId::FRAMEWORK
            && !package.types.iter().any(is_taken)
            && self.usages.iter().any(|((kind, _), usage)| *kind == ResourceType::Attr && usage.is_public())
    }

    /// A copy of the package in which the types of `<staging-public-group>` have no name, so that they keep their ids and no
    /// new resource joins them. `None` if there are none.
    fn with_preview_types_closed(&self, package: &Package) -> Option<Package> {
        let pins = self.usages.values().filter_map(|usage| usage.pin);
        let staged = pins.filter(|pin| pin.resource.is_staged && pin.is_in_group());
        let type_ids: BTreeSet<u8> = staged.filter_map(|pin| Some(pin.id?.type_id())).collect();
        if type_ids.is_empty() {
            return None;
        }
        let mut closed = package.clone();
        closed.types.iter_mut().filter(|kind| type_ids.contains(&kind.id)).for_each(|kind| kind.name.clear());
        Some(closed)
    }

    /// Fills in the package's resources.
    pub fn assign(
        self,
        sources: &PackageSources,
        package: &mut Package,
        options: LinkOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Assigned {
        let (mut placed, mut new, mut announced) = (Vec::new(), BTreeSet::new(), Vec::new());
        let separates_private_attrs = options.fills_gaps && self.separates_private_attrs(package);
        // A pin with no value only keeps its id from being used again.
        for (&(resource_type, name), usage) in self.usages.iter().filter(|(_, it)| it.has_value() || it.is_announced) {
            match usage.pin.and_then(|pin| pin.id) {
                Some(id) if usage.has_value() => placed.push((id, name, usage)),
                Some(_) => {}
                None if separates_private_attrs && resource_type == ResourceType::Attr && !usage.is_public() => {
                    new.insert((ResourceType::PRIVATE_ATTR, name));
                }
                None => _ = new.insert((resource_type, name)),
            }
        }
        if !new.is_empty() {
            let mut taken: foldhash::HashSet<ResId> = self.usages.values().filter_map(|usage| usage.pin?.id).collect();
            if !options.fills_gaps {
                let texts =
                    sources.values.iter().map(|values| values.file.text()).chain(sources.documents.iter().copied());
                taken.extend(texts.flat_map(ids_in_text));
            }
            let rule = IdRule {
                taken,
                base: options.base,
                splits: options.splits,
                fills_gaps: options.fills_gaps,
                empty_types: &self.source_only_types,
            };
            let closed = if options.fills_gaps { self.with_preview_types_closed(package) } else { None };
            for ((resource_type, name), id) in rule.assign(closed.as_ref().unwrap_or(package), new, diagnostics) {
                let (usage, type_name) = if separates_private_attrs && resource_type == ResourceType::PRIVATE_ATTR {
                    (&self.usages[&(ResourceType::Attr, name)], PRIVATE_ATTR)
                } else {
                    (&self.usages[&(resource_type, name)], resource_type.as_str())
                };
                if usage.has_value() {
                    package.type_or_insert(id.type_id(), type_name);
                    placed.push((id, name, usage));
                } else {
                    let resource_type = if type_name == PRIVATE_ATTR { ResourceType::Attr } else { resource_type };
                    let (name, is_public) = (name.to_owned().into(), usage.is_public());
                    announced.push(Symbol { id, resource_type, name, is_public, attr: None });
                }
            }
        }

        placed.sort_unstable_by_key(|(id, ..)| *id);
        let mut symbols = Vec::with_capacity(placed.len());
        for &(id, name, usage) in &placed {
            let kind = package.type_or_insert(id.type_id(), "");
            let mut resource = usage.pin.map(|pin| pin.resource.clone()).unwrap_or_default();
            resource.name.get_or_insert_with(|| name.to_owned());
            let (resource_type, is_public) = (ResourceType::of(kind), resource.is_public);
            symbols.push(Symbol { id, resource_type, name: name.to_owned().into(), is_public, attr: None });
            *kind.resource_or_insert(id.entry()) = resource;
        }
        let implied = placed.iter().filter(|(_, _, usage)| !usage.is_defined).map(|(id, ..)| *id).collect();
        Assigned { symbols: PackageSymbols::new(package.name.clone(), package.id, symbols), implied, announced }
    }
}

/// Gives each type id to the type that most pins say, so that one mistyped id is one error.
fn declare_types<'s, 'a: 's>(pins: impl Iterator<Item = &'s Pin<'a>>, package: &mut Package) {
    let mut votes = BTreeMap::<_, usize>::new();
    for (id, type_name) in pins.filter_map(|pin| Some((pin.id?, pin.table_type_name()))) {
        if id.package() == package.id && id.type_id() > package.type_id_offset {
            *votes.entry((id.type_id(), type_name)).or_default() += 1;
        }
    }
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    for ((type_id, type_name), _) in votes {
        package.type_or_insert(type_id, type_name);
    }
}

/// For a folder or an element whose type is neither a standard one nor the package's own.
pub fn unknown_type(name: &str) -> Diagnostic {
    let help = did_you_mean(name, ResourceType::standard_names().chain(["values"]));
    Diagnostic::error(format!("`{name}` is not a resource type")).with_help(help)
}
