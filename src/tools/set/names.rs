//! Finds the resource that a name means, and gives new names their ids.

use std::collections::BTreeSet;

use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::table::{Package, Table};
use crate::diagnostic::did_you_mean;
use crate::error::{Result, bail, error};
use crate::symbols::{ResourceType, Symbols, is_resource_name, type_to_join};
use crate::text::Name;
use crate::text::link::unknown_to_base;

/// A resource, and the number of the package that holds it.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub package: usize,
    pub id: ResId,
}

/// A name without a package is looked for in the package `home`, and then in the others.
pub fn find(name: Name, symbols: &Symbols, home: usize) -> Option<Place> {
    let packages = symbols.own().iter().enumerate().filter(|(_, it)| name.package.is_none_or(|name| it.name == name));
    let places =
        packages.filter_map(|(package, it)| Some(Place { package, id: it.by_name(name.resource_type, name.name)?.id }));
    places.min_by_key(|place| place.package != home)
}

/// Adds the names that the table lacks, with the ids that `build` would give them. Returns whether it lacked any.
pub fn add_missing<'a>(
    table: &mut Table,
    names: impl Iterator<Item = Name<'a>>,
    symbols: &Symbols,
    home: usize,
) -> Result<bool> {
    let mut missing = BTreeSet::new();
    for name in names.filter(|&name| find(name, symbols, home).is_none()) {
        let package = name.package.map_or(Some(home), |name| table.packages.iter().position(|it| it.name == name));
        missing.insert((
            package.ok_or_else(|| error!(NotFound, "{name}: the table has no such package"))?,
            name.resource_type,
            name.name,
        ));
    }
    for &(package, resource_type, name) in &missing {
        let in_base = symbols.scope(package).by_name(None, resource_type, name).map(|found| found.symbol.id);
        add(&mut table.packages[package], resource_type, name, in_base)
            .map_err(|error| error.within(format!("{resource_type}/{name}")))?;
    }
    Ok(!missing.is_empty())
}

/// What to say of a name that `symbols` lacks. One that is close to another may well be a slip.
pub fn announce(name: Name, symbols: &Symbols, home: usize, is_split: bool) -> Diagnostic {
    match name.find(symbols.scope(home)) {
        Some(found) if is_split => {
            return Diagnostic::note(format!("`{name}` takes the base's id, {}", found.symbol.id));
        }
        None if is_split => return unknown_to_base(name.resource_type, name.name),
        _ => {}
    }
    let message = format!("`{name}` is a new resource");
    match did_you_mean(name.name, symbols.scope(home).names(name.package, name.resource_type)) {
        Some(help) => Diagnostic::warning(message).with_help(help),
        None => Diagnostic::note(message),
    }
}

/// `in_base` is the id that the name has in the base of this split.
fn add(package: &mut Package, resource_type: ResourceType, name: &str, in_base: Option<ResId>) -> Result<()> {
    if let Some(id) = in_base.filter(|id| id.package() == package.id && id.type_id() > package.type_id_offset) {
        let known = package.type_or_insert(id.type_id(), resource_type.as_str());
        if ResourceType::of(known) != resource_type || known.resource_or_insert(id.entry()).name.is_some() {
            bail!(AlreadyExists, "its id in the base, {id}, is another resource's here");
        }
        known.resource_or_insert(id.entry()).name = Some(name.to_owned());
        return Ok(());
    }
    if !is_resource_name(name) {
        bail!(
            InvalidArgument,
            "a name starts with a letter or `_`, and goes on with letters, digits, `_`, `.` and `-`"
        );
    }
    let existing = type_to_join(package, resource_type);
    if existing.is_none() && !resource_type.is_standard() {
        return Err(ResourceType::unknown(resource_type.as_str()));
    }
    let next = package.types.last().map_or(package.type_id_offset, |last| last.id).checked_add(1);
    let kind = package.type_or_insert(
        existing.or(next).ok_or_else(|| error!(Unsupported, "no type id is left"))?,
        resource_type.as_str(),
    );
    let entry = kind.resources.len().try_into().map_err(|_| error!(Unsupported, "its type has no id left"))?;
    kind.resource_or_insert(entry).name = Some(name.to_owned());
    Ok(())
}
