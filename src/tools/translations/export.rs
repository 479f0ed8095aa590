//! Writes missing translations as a patch, in which each entry holds its source text.

use std::path::Path;

use super::texts::{TYPES, TextValue};
use crate::Config;
use crate::apk::Blob;
use crate::binary::table::{Bag, BagItem, Body, Entry};
use crate::error::Result;
use crate::model::Snapshot;
use crate::project::patch::SOURCE;
use crate::project::{Sink, Staging};
use crate::symbols::ResourceType;
use crate::text::values::{Section, file_name, print_values};

pub struct Export<'a> {
    staging: Staging,
    locale: &'a Config,
}

pub struct ValuesFile {
    /// Within the app's folder.
    path: String,
    text: Blob,
}

impl<'a> Export<'a> {
    pub fn new(folder: &Path, locale: &'a Config) -> Result<Self> {
        Ok(Self { staging: Staging::for_new_or_empty(folder)?, locale })
    }

    /// One for each type that has something missing.
    pub fn files_for(&self, apk: &Snapshot, missing: &[TextValue]) -> Result<Vec<ValuesFile>> {
        let (table, own_package) = (apk.table()?, apk.own_package()?);
        let mut files = Vec::new();
        for resource_type in TYPES {
            let sources: Vec<_> = missing.iter().filter(|it| ResourceType::of(it.kind) == resource_type).collect();
            if sources.is_empty() {
                continue;
            }
            let entries: Vec<Entry> = sources.iter().map(|source| self.entry_for(source)).collect();
            let sections: Vec<Section> = sources
                .iter()
                .zip(&entries)
                .map(|(source, entry)| Section { kind: source.kind, variant: source.variant, entries: vec![entry] })
                .collect();
            let (package, dialect) = (&table.packages[own_package], apk.dialect(own_package)?);
            let text = print_values(package, &sections, &table.strings, dialect, apk.limits())?;
            let path = format!("res/values-{}/{}", self.locale, file_name(resource_type));
            files.push(ValuesFile { path, text: text.into_bytes().into() });
        }
        Ok(files)
    }

    fn entry_for(&self, source: &TextValue) -> Entry {
        let body = match (&source.entry.body, self.locale.plural_forms()) {
            (Body::Bag(bag), Some(forms)) if ResourceType::of(source.kind) == ResourceType::Plurals => {
                Body::Bag(Box::new(with_quantities(bag, forms)))
            }
            (body, _) => body.clone(),
        };
        Entry::new(source.entry.index, body)
    }

    pub fn put(&self, app_folder: &str, files: &[ValuesFile]) -> Result<()> {
        for ValuesFile { path, text } in files {
            self.staging.put(&format!("{app_folder}/{path}"), text.clone())?;
            self.staging.put(&format!("{app_folder}/{SOURCE}{path}"), text.clone())?;
        }
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        self.staging.commit()
    }
}

/// A plural with a language's quantities. One that the source lacks starts as its `other`.
fn with_quantities(source: &Bag, forms: [bool; 6]) -> Bag {
    let item_for = |key| source.items.iter().find(|item| item.key == key);
    let [.., (_, other)] = BagItem::QUANTITIES;
    let mut items = Vec::new();
    for ((_, key), is_needed) in BagItem::QUANTITIES.into_iter().zip(forms) {
        if is_needed && let Some(item) = item_for(key).or(item_for(other)).or(source.items.last()) {
            items.push(BagItem { key, value: item.value });
        }
    }
    Bag { parent: source.parent, items }
}
