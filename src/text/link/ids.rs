//! Gives each name its id. Pinned ids never move; new ones are given out by type name and then resource name.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{LinkOptions, PackageSources};
use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::table::Package;
use crate::diagnostic::did_you_mean;
use crate::remedy::Remedy;
use crate::symbols::{PackageSymbols, ResourceType, Symbol, type_to_join};
use crate::text::source::SourceFile;
use crate::text::values::{Contents, Pin, Strength};

#[derive(Default)]
struct Slot<'s, 'a> {
    pin: Option<&'s Pin<'a>>,
    is_defined: bool,
    /// An id that is named, as by `@+id/`.
    is_implied: bool,
}

/// The names of one package.
pub(super) struct Names<'s, 'a> {
    slots: HashMap<(ResourceType, &'a str), Slot<'s, 'a>>,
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
        let styleable = scanned.iter().any(|it| it.has_styleables).then_some(ResourceType::STYLEABLE);
        let macros = scanned.iter().any(|it| !it.macros.is_empty()).then_some(ResourceType::MACRO);
        let source_only_types = styleable.into_iter().chain(macros).filter(|_| options.fills_gaps).collect();
        let mut names = Self { slots: HashMap::default(), source_only_types };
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
            if !is_known(definition.resource_type) {
                diagnostics.push(file.place(unknown(definition.resource_type), definition.element.span()));
                continue;
            }
            names.slots.entry((definition.resource_type, definition.name)).or_default().is_defined |=
                definition.strength != Strength::Excluded;
        }
        for file in &sources.files {
            match is_known(file.resource_type) {
                true => names.slots.entry((file.resource_type, file.name)).or_default().is_defined = true,
                false => diagnostics
                    .push(unknown(file.resource_type).in_file(file.path.rsplit_once('/').map_or(file.path, |it| it.0))),
            }
        }
        for name in scanned.iter().flat_map(|contents| &contents.implied_ids).chain(&sources.implied_ids) {
            names.slots.entry((ResourceType::Id, name)).or_default().is_implied = true;
        }

        for (file, contents) in files() {
            for excluded in contents.definitions.iter().filter(|definition| definition.strength == Strength::Excluded) {
                if names.slots.get(&(excluded.resource_type, excluded.name)).is_some_and(|slot| !slot.is_defined) {
                    let message =
                        format!("`{}/{}` has no value for the default product", excluded.resource_type, excluded.name);
                    diagnostics.push(file.error(excluded.element.span(), message).with_remedy(Remedy::ChooseProduct));
                }
            }
        }
        if options.is_incomplete {
            names.slots.values_mut().for_each(|slot| slot.is_defined = true);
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
        let slot = self.slots.entry((pin.resource_type, pin.name)).or_default();
        match (slot.pin.and_then(|earlier| earlier.id), pin.id) {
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
        slot.pin = Some(pin);
        Ok(())
    }

    /// What is pinned and has no value.
    pub fn retired(&self) -> impl Iterator<Item = Symbol> {
        let pins = self.slots.values().filter(|slot| !slot.is_defined && !slot.is_implied).filter_map(|slot| slot.pin);
        pins.filter_map(|pin| {
            let (resource_type, name) = (pin.resource_type, pin.name.to_owned().into());
            Some(Symbol { id: pin.id?, resource_type, name, is_public: pin.resource.is_public, attr: None })
        })
    }

    /// Fills in the package's resources. Returns its symbols, and the ids that exist only for being named.
    pub fn assign(
        self,
        sources: &PackageSources,
        package: &mut Package,
        options: LinkOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> (PackageSymbols, Vec<ResId>) {
        let mut taken: foldhash::HashSet<ResId> = self.slots.values().filter_map(|slot| slot.pin?.id).collect();
        let (mut placed, mut new) = (Vec::new(), BTreeMap::<ResourceType, Vec<_>>::new());
        // A pin with no value only keeps its id from being used again.
        for (&(resource_type, name), slot) in self.slots.iter().filter(|(_, slot)| slot.is_defined || slot.is_implied) {
            match slot
                .pin
                .and_then(|pin| pin.id)
                .or_else(|| id_in_base(options.base?, resource_type, name, package, &mut taken))
            {
                Some(id) => placed.push((id, name, slot)),
                None => new.entry(resource_type).or_default().push((name, slot)),
            }
        }
        if let Some((&resource_type, names)) = new.first_key_value().filter(|_| options.base.is_some()) {
            diagnostics
                .extend(names.iter().map(|(name, _)| name).min().map(|name| unknown_to_base(resource_type, name)));
        }
        if !new.is_empty() {
            // An id that is used by number has no resource here, and a new one must not become its target.
            let texts = sources.values.iter().map(|values| values.file.text()).chain(sources.documents.iter().copied());
            taken.extend(texts.flat_map(ids_by_number).filter(|_| !options.fills_gaps));
        }
        for &resource_type in &self.source_only_types {
            new.entry(resource_type).or_default();
        }
        for (resource_type, mut names) in new {
            names.sort_unstable_by_key(|(name, _)| *name);
            let Some(type_id) = type_id_for(resource_type, package, options.fills_gaps) else {
                diagnostics.push(Diagnostic::error(format!(
                    "package {} has no type id left for `{resource_type}`",
                    package.name
                )));
                continue;
            };
            let count = package.type_or_insert(type_id, resource_type.as_str()).resources.len();
            let entries = (if options.fills_gaps { 0 } else { count }..usize::from(u16::MAX)).map(|entry| entry as u16);
            let free = entries.map(|entry| ResId::new(package.id, type_id, entry)).filter(|id| !taken.contains(id));
            let before = placed.len();
            placed.extend(names.iter().zip(free).map(|(&(name, slot), id)| (id, name, slot)));
            if placed.len() - before < names.len() {
                diagnostics.push(Diagnostic::error(format!(
                    "the type `{resource_type}` has more than the 65535 resources that Android allows"
                )));
            }
        }
        package
            .types
            .retain(|kind| !(self.source_only_types.contains(&ResourceType::of(kind)) && kind.resources.is_empty()));

        placed.sort_unstable_by_key(|(id, ..)| *id);
        let mut symbols = Vec::with_capacity(placed.len());
        for &(id, name, slot) in &placed {
            let kind = package.type_or_insert(id.type_id(), "");
            let mut resource = slot.pin.map(|pin| pin.resource.clone()).unwrap_or_default();
            resource.name.get_or_insert_with(|| name.to_owned());
            let (resource_type, is_public) = (ResourceType::of(kind), resource.is_public);
            symbols.push(Symbol { id, resource_type, name: name.to_owned().into(), is_public, attr: None });
            *kind.resource_or_insert(id.entry()) = resource;
        }
        let implied = placed.iter().filter(|(_, _, slot)| !slot.is_defined).map(|(id, ..)| *id).collect();
        (PackageSymbols::new(package.name.clone(), package.id, symbols), implied)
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

/// The id that a split's base has for a name, if the split can take it.
fn id_in_base(
    base: &[PackageSymbols],
    resource_type: ResourceType,
    name: &str,
    package: &mut Package,
    taken: &mut foldhash::HashSet<ResId>,
) -> Option<ResId> {
    let id = base
        .iter()
        .filter(|base| (base.id, &*base.name) == (package.id, &package.name))
        .find_map(|base| base.by_name(resource_type, name))?
        .id;
    let fits = package.type_by_id(id.type_id()).is_none_or(|known| ResourceType::of(known) == resource_type);
    (fits && id.type_id() > package.type_id_offset && taken.insert(id)).then(|| {
        package.type_or_insert(id.type_id(), resource_type.as_str());
        id
    })
}

/// For a folder or an element whose type is neither a standard one nor the package's own.
pub fn unknown_type(name: &str) -> Diagnostic {
    let help = did_you_mean(name, ResourceType::standard_names().chain(["values"]));
    Diagnostic::error(format!("`{name}` is not a resource type")).with_help(help)
}

/// For a resource that is new to a configuration split, whose ids are its base's.
pub fn unknown_to_base(resource_type: ResourceType, name: &str) -> Diagnostic {
    Diagnostic::warning(format!(
        "`{resource_type}/{name}` is new to this split, and its id may be another resource's in the base APK"
    ))
    .with_remedy(Remedy::GiveBase)
}

fn ids_by_number(text: &str) -> impl Iterator<Item = ResId> {
    text.match_indices("0x").filter_map(|(at, _)| text.get(at..at + 10)?.parse().ok())
}

/// The type that new resources join, or a free id for it.
fn type_id_for(resource_type: ResourceType, package: &Package, fills_gaps: bool) -> Option<u8> {
    let next = package.types.last().filter(|_| !fills_gaps).and_then(|last| last.id.checked_add(1));
    let free = || (1..=u8::MAX).find(|&id| id > package.type_id_offset && package.type_by_id(id).is_none());
    type_to_join(package, resource_type).or(next).or_else(free)
}
