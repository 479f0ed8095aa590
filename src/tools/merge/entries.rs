//! Joins the splits' code, libraries, assets and resource files to the base's.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::parts::Part;
use crate::Diagnostic;
use crate::apk::{NewEntry, SOURCE_STAMP_ENTRY, dex_name, is_signature_file};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Result};
use crate::model::files::free_entry_name;
use crate::symbols::ResourceType;

/// For each resource file of a split that had to be renamed, its new path by its old one.
pub type NewPaths = HashMap<String, String>;

#[derive(Default)]
pub struct MergedEntries {
    pub by_name: IndexMap<String, NewEntry>,
}

impl MergedEntries {
    pub fn of_base(base: &Part, warnings: &mut Vec<Diagnostic>) -> Self {
        let mut merged = Self::default();
        for entry in base.archive.to_new_entries() {
            if merged.by_name.contains_key(&entry.name) {
                let message = format!("left out a second entry named {}: Android reads the first", entry.name);
                warnings.push(Diagnostic::warning(message).in_file(&base.label));
            } else if entry.name != SOURCE_STAMP_ENTRY {
                merged.put(entry);
            }
        }
        merged
    }

    pub fn put(&mut self, entry: NewEntry) {
        self.by_name.insert(entry.name.clone(), entry);
    }

    pub fn add_split(&mut self, split: &Part, warnings: &mut Vec<Diagnostic>) -> Result<NewPaths> {
        let mut code = HashSet::default();
        for dex in (1..).map_while(|number| split.archive.find(&dex_name(number))) {
            code.insert(&dex.name);
            let mut number = 1;
            while self.by_name.contains_key(&dex_name(number)) {
                number += 1;
            }
            self.put(NewEntry { name: dex_name(number), ..dex.to_new_entry() });
        }
        let resource_files = resource_files(split)?;
        let mut new_paths = NewPaths::default();
        for entry in split.archive.to_new_entries() {
            let name = entry.name.clone();
            if code.contains(&name) || is_signature_file(&name) || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&&*name) {
                continue;
            }
            match self.by_name.get(&name) {
                None => self.put(entry),
                Some(known) if known.content.same_bytes(&entry.content).within(&name)? => {}
                Some(_) if resource_files.contains(&*name) => {
                    let is_taken = |path: &str| self.by_name.contains_key(path) || split.archive.find(path).is_some();
                    let path = free_entry_name(&name, is_taken);
                    self.put(NewEntry { name: path.clone(), ..entry });
                    new_paths.insert(name, path);
                }
                Some(_) => {
                    // A device looks for an asset in the last APK first, and for all else in the first.
                    let wins = name.starts_with("assets/");
                    let outcome = if wins { "which this one replaces" } else { "so this one is left out" };
                    let message = format!("an earlier APK has another {name}, {outcome}");
                    warnings.push(Diagnostic::warning(message).in_file(&split.label));
                    if wins {
                        self.put(entry);
                    }
                }
            }
        }
        Ok(new_paths)
    }
}

/// The names of the entries that are resources' values.
fn resource_files<'a>(split: &Part<'a>) -> Result<HashSet<&'a str>> {
    let mut names = HashSet::default();
    for (_, table_type) in split.apk.table()?.types() {
        let resource_type = ResourceType::of(table_type);
        let entries = table_type.groups.iter().flat_map(|group| &group.entries);
        let files = entries.filter_map(|entry| split.apk.file_of(resource_type, &entry.body));
        names.extend(files.map(|file| file.name.as_str()));
    }
    Ok(names)
}
