//! Writes what differs between two versions of one app.

use crate::binary::table::Variant;
use crate::diff::{Filter, Subject};
use crate::error::Result;
use crate::model::Reference;
use crate::project::Sink;
use crate::project::patch::{LayerWriter, StoredValue};
use crate::remedy::Remedy;
use crate::tools::diff::{ChangedResource, Comparison, IndexedResource, TableValue};
use crate::{Apk, Diagnostic, ResourceName};

/// Returns a warning if the patch holds ids. Nothing is written if the two don't differ.
pub fn write(old: &Apk, new: &Apk, filter: &Filter, sink: &dyn Sink, folder: &str) -> Result<Option<Diagnostic>> {
    let comparison = Comparison::new(old, new)?;
    let (old, new) = (&comparison.old, &comparison.new);
    let package = old.apk.manifest().map_or("", |manifest| &manifest.package);
    let mut base = LayerWriter::for_base(old.apk, sink, folder);
    let mut wanted = LayerWriter::new(new.apk, sink, folder);

    for ChangedResource { key, pairs } in comparison.changed_resources()? {
        let name = key.to_name();
        let (was, is) = (old.resources.get(&key), new.resources.get(&key));
        // No name leads to a resource that repeats another's.
        if key.is_repeat() {
            continue;
        }
        for pair in pairs.iter().filter(|pair| !pair.is_same) {
            let Some(TableValue { variant, .. }) = pair.old.or(pair.new) else { continue };
            if !filter.takes_value(package, &name, &variant.config) {
                continue;
            }
            old.apk.naming(write_side(&mut base, &name, variant, was.zip(pair.old)))?;
            new.apk.naming(write_side(&mut wanted, &name, variant, is.zip(pair.new)))?;
            if was.is_none() {
                wanted.declare(&name);
                if is.is_some_and(|resource| resource.is_public) {
                    wanted.visibility(&name, true);
                }
            }
        }
    }

    let in_new = |name: &ResourceName| new.resources.iter().find(|(key, _)| key.is_named(name)).map(|(_, it)| it);
    let mut last_entry = None;
    for difference in comparison.beyond_values(&mut Vec::new())? {
        if !filter.takes_subject(package, &difference.subject) {
            continue;
        }
        match difference.subject {
            Subject::Visibility(name) => wanted.visibility(&name, in_new(&name).is_some_and(|it| it.is_public)),
            Subject::Overlayable(Reference::Name(name)) => wanted.overlayable(&name, in_new(&name).map(|it| it.id))?,
            // An archive may have a name twice.
            Subject::Entry(name) if last_entry.as_ref() != Some(&name) => {
                old.apk.naming(base.entry(&name))?;
                new.apk.naming(wanted.entry(&name))?;
                last_entry = Some(name);
            }
            _ => {}
        }
    }
    old.apk.naming(base.finish())?;
    new.apk.naming(wanted.finish())?;

    let symbols = new.apk.symbols()?;
    let is_own = |id: &u8| symbols.own().iter().any(|package| package.id == *id);
    let has_ids = symbols.packages_with_unknown_ids().any(|id| !is_own(&id));
    let warning =
        Diagnostic::warning("it refers to a framework's resources by id, and so fits only ROMs with the same ids");
    Ok(has_ids.then(|| warning.with_remedy(Remedy::GiveFramework).in_file(folder)))
}

/// Writes one side's value for `variant`, or says that it has none.
fn write_side<'a>(
    writer: &mut LayerWriter<'a>,
    name: &ResourceName,
    variant: &Variant,
    value: Option<(&IndexedResource<'a>, TableValue<'a>)>,
) -> Result<()> {
    let Some((resource, TableValue { variant: its_variant, entry })) = value else {
        writer.no_value(name, variant);
        return Ok(());
    };
    let IndexedResource { package, table_type, .. } = *resource;
    writer.value(name, &variant.config, StoredValue { package, table_type, variant: its_variant, entry })
}
