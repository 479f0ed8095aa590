//! A base APK and its splits, to one APK.

mod manifest;
mod parts;
mod table;

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use self::parts::Part;
use crate::apk::{Blob, NewEntry, SOURCE_STAMP_ENTRY, is_signature_file};
use crate::binary::table::Table;
use crate::binary::xml::XmlLayout;
use crate::binary::{MANIFEST_ENTRY, Manifest, TABLE_ENTRY};
use crate::error::{Context, Result};
use crate::model::{Draft, DraftContents, History, Lineage, Signing};
use crate::symbols::ResourceType;
use crate::{Diagnostic, Limits};

pub struct Merged {
    pub file: Blob,
    /// The splits' names.
    pub splits: Vec<String>,
    pub notes: Vec<Diagnostic>,
}

pub fn merge(paths: &[PathBuf], signing: &Signing, limits: &Limits) -> Result<Merged> {
    let (base, splits) = parts::gather(paths, limits)?;
    let (table, layout) = read_table(&base, Table::read_exactly, limits)?;
    let mut joined = Joined { table, entries: IndexMap::new(), notes: Vec::new() };
    for entry in base.archive.to_new_entries().into_iter().filter(|entry| entry.name != SOURCE_STAMP_ENTRY) {
        joined.entries.entry(entry.name.clone()).or_insert(entry);
    }
    for split in &splits {
        joined.add(split, read_table(split, Table::read, limits)?).within(&split.label)?;
    }
    let Joined { table, mut entries, mut notes } = joined;
    notes.extend(manifest::missing_splits(&base, &splits));

    let has_code = splits.iter().any(|split| split.archive.find(&dex_name(1)).is_some());
    let manifest = manifest::merge(&base, &splits, has_code);
    let encoded = manifest.write(&XmlLayout::utf16()).within(MANIFEST_ENTRY)?;
    entries.insert(MANIFEST_ENTRY.into(), NewEntry::new(MANIFEST_ENTRY, encoded, false));
    if !table.packages.is_empty() {
        entries.insert(TABLE_ENTRY.into(), NewEntry::new(TABLE_ENTRY, table.write(&layout).within(TABLE_ENTRY)?, true));
    }
    let layout = base.archive.layout().within(&base.label)?;
    let history = History { layout: Some(layout), lineage: Lineage::Merged, ..History::default() };
    let contents = DraftContents::Entries(entries.into_values().collect());
    let packed = Draft { contents, manifest: Manifest::of(&manifest), history }.pack(signing)?;
    notes.extend(packed.diagnostics);
    Ok(Merged { file: packed.file, splits: splits.iter().map(|split| split.split().to_owned()).collect(), notes })
}

fn read_table<T: Default>(part: &Part, read: fn(&[u8], &Limits) -> Result<T>, limits: &Limits) -> Result<T> {
    let table = part.archive.find(TABLE_ENTRY).map(|entry| read(&entry.read(limits)?, limits).within(TABLE_ENTRY));
    Ok(table.transpose().within(&part.label)?.unwrap_or_default())
}

/// Android loads `classes.dex`, `classes2.dex` and so on, until one is missing.
fn dex_name(number: usize) -> String {
    if number == 1 { "classes.dex".to_owned() } else { format!("classes{number}.dex") }
}

struct Joined {
    table: Table,
    entries: IndexMap<String, NewEntry>,
    notes: Vec<Diagnostic>,
}

impl Joined {
    fn add(&mut self, split: &Part, table: Table) -> Result<()> {
        let mut code = HashSet::default();
        for dex in (1..).map_while(|number| split.archive.find(&dex_name(number))) {
            code.insert(&dex.name);
            self.put_as((1..).map(dex_name), dex.to_new_entry());
        }
        let groups = table
            .types()
            .filter(|(_, kind)| ResourceType::of(kind) != ResourceType::String)
            .flat_map(|(_, kind)| &kind.groups);
        let values = groups.flat_map(|group| &group.entries).flat_map(|entry| entry.body.values());
        let resource_files: HashSet<&str> = values.filter_map(|value| table.strings.text_of(value)).collect();
        let mut moved = HashMap::default();
        for entry in split.archive.to_new_entries() {
            let name = entry.name.clone();
            if code.contains(&name) || is_signature_file(&name) || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&&*name) {
                continue;
            }
            match self.entries.get(&name) {
                None => _ = self.entries.insert(name, entry),
                Some(known) if known.content.same_bytes(&entry.content).within(&name)? => {}
                Some(_) if resource_files.contains(&*name) => {
                    let (folder, file) = name.split_at(name.rfind('/').map_or(0, |at| at + 1));
                    let paths = (2..).map(|number| format!("{folder}{number}_{file}"));
                    let path = self.put_as(paths.filter(|path| split.archive.find(path).is_none()), entry);
                    moved.insert(name, path);
                }
                Some(_) => {
                    // As on a device, which looks for an asset in the last APK first, and for all else in the first.
                    let wins = name.starts_with("assets/");
                    let outcome = if wins { "which this one replaces" } else { "so this one is left out" };
                    let message = format!("an earlier APK has another {name}, {outcome}");
                    self.notes.push(Diagnostic::warning(message).in_file(&split.label));
                    self.entries.extend(wins.then_some((name, entry)));
                }
            }
        }
        table::join(&mut self.table, table, &moved)
    }

    /// Adds an entry under the first of the names that is free, and returns that.
    fn put_as(&mut self, mut names: impl Iterator<Item = String>, entry: NewEntry) -> String {
        let name = names.find(|name| !self.entries.contains_key(name)).unwrap_or_default();
        self.entries.insert(name.clone(), NewEntry { name: name.clone(), ..entry });
        name
    }
}
