//! The entries that a tree's files come to: one for each file, and one for each resource written inside an XML file.

use rayon::prelude::*;

use super::parse::Parsed;
use super::sources::FileSource;
use crate::model::files::usual_entry;
use crate::text::document::Unit;

/// An entry that has yet to be encoded.
pub struct PendingEntry<'a> {
    pub source: &'a FileSource<'a>,
    /// `None` unless the source is XML.
    pub unit: Option<Unit<'a>>,
    /// Set for a resource that was written inside the source's `<aapt:attr>`.
    pub inline_entry: Option<String>,
}

impl PendingEntry<'_> {
    pub fn entry(&self) -> &str {
        self.inline_entry.as_deref().unwrap_or(&self.source.entry)
    }

    /// The name of its resource, without the type. `None` for an entry that is no resource.
    pub fn resource_name(&self) -> Option<&str> {
        match self.unit.as_ref().and_then(|unit| unit.resource.as_ref()) {
            Some((_, name)) => Some(name),
            None => self.source.resource.as_ref().map(|resource| resource.name),
        }
    }
}

/// `parsed` has an item for each of `files`.
pub fn pending_entries<'a>(files: &'a [FileSource], parsed: &'a [Option<Parsed>]) -> Vec<PendingEntry<'a>> {
    files.par_iter().zip(parsed).flat_map_iter(|(source, parsed)| of_file(source, parsed.as_ref())).collect()
}

fn of_file<'a>(source: &'a FileSource, parsed: Option<&'a Parsed>) -> Vec<PendingEntry<'a>> {
    let unit = parsed.map(|Parsed { file, document }| {
        let name = source.resource.as_ref().map(|resource| (resource.resource_type, resource.name.to_owned()));
        Unit::new(file, document.root(), name)
    });
    let mut entries = vec![PendingEntry { source, unit, inline_entry: None }];
    let Some(resource) = &source.resource else { return entries };
    // An inline resource may hold further ones, so the list grows while it is walked.
    let mut next = 0;
    while let Some(outer) = entries.get(next) {
        for (_, unit) in outer.unit.iter().flat_map(Unit::inline_units).collect::<Vec<_>>() {
            let entry_of = |(resource_type, name): &(_, String)| {
                usual_entry(*resource_type, &resource.folder.config, &format!("{name}.xml"))
            };
            entries.push(PendingEntry { source, inline_entry: unit.resource.as_ref().map(entry_of), unit: Some(unit) });
        }
        next += 1;
    }
    entries
}
