//! The entries that a tree's files come to: one for each file, and one for each resource written inside an XML file.

use rayon::prelude::*;

use super::parse::Parsed;
use super::sources::FileSource;
use crate::model::files::usual_entry;
use crate::text::document::{Unit, UnitName};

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
            Some(resource) => Some(&resource.name),
            None => self.source.resource.as_ref().map(|resource| resource.name),
        }
    }
}

/// `parsed` has an item for each of `files`.
pub fn pending_entries<'a>(files: &'a [FileSource], parsed: &'a [Option<Box<Parsed>>]) -> Vec<PendingEntry<'a>> {
    files.par_iter().zip(parsed).flat_map_iter(|(source, parsed)| of_file(source, parsed.as_deref())).collect()
}

fn of_file<'a>(source: &'a FileSource, parsed: Option<&'a Parsed>) -> Vec<PendingEntry<'a>> {
    let Some(Parsed { file, document }) = parsed else {
        return vec![PendingEntry { source, unit: None, inline_entry: None }];
    };
    let name =
        source.resource.as_ref().map(|it| UnitName { resource_type: it.resource_type, name: it.name.to_owned() });
    let mut entries = Vec::new();
    for unit in Unit::new(file, document.root(), name).with_inline_units() {
        let inline_entry = match (&source.resource, &unit.resource) {
            (Some(outer), Some(UnitName { resource_type, name })) if !entries.is_empty() => {
                Some(usual_entry(*resource_type, &outer.folder.config, &format!("{name}.xml")))
            }
            _ => None,
        };
        entries.push(PendingEntry { source, unit: Some(unit), inline_entry });
    }
    entries
}
