//! Finds what refers to a resource, in the table and in the XML files.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::archive::Entries;
use crate::binary::table::{Body, Table};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, ResId, Strings, Value, ValueType};
use crate::error::{Result, bail};
use crate::model::apk::Apk;
use crate::model::edits::{Edits, EntryEdit};
use crate::model::files::possible_path;
use crate::model::name::ResourceName;
use crate::model::snapshot::read_if_xml;
use crate::symbols::{ResourceType, ids_in_text};

/// Every number that is used as an id, and every one that would look like an id in a decoded tree.
pub fn all_ids(table: &Table, entries: &Entries) -> HashSet<ResId> {
    let like_id = |value: Value| (value.kind == ValueType::HEX).then_some(ResId::from_bits(value.data));
    let in_strings = |strings: &Strings| strings.ids().flat_map(|id| ids_in_text(strings.text(id))).collect::<Vec<_>>();

    let mut ids = HashSet::from_iter(in_strings(&table.strings));
    for (_, _, body) in values(table) {
        ids.extend(targets_of(body).chain(body.values().filter_map(like_id)));
    }
    let overlayables = table.packages.iter().flat_map(|package| &package.overlayables);
    ids.extend(overlayables.flat_map(|set| &set.policies).flat_map(|policy| &policy.resources));
    let in_document = |xml: &Xml| {
        let values = xml.elements().flat_map(|(_, element)| &element.attributes).map(|attribute| attribute.value);
        targets_in(xml).chain(values.filter_map(like_id)).chain(in_strings(&xml.strings)).collect()
    };
    ids.extend(search_documents(table, entries, in_document).into_iter().flat_map(|(_, ids)| ids));
    ids
}

/// Fails if anything still refers to a resource that was removed.
pub fn check_removed_resources(table: &Table, entries: &Entries, removed: &HashMap<ResId, ResourceName>) -> Result<()> {
    if removed.is_empty() {
        return Ok(());
    }
    for (id, _, body) in values(table) {
        if let Some(name) = targets_of(body).find_map(|target| removed.get(&target)) {
            bail!(NotFound, "`{name}` was removed, but `{}` refers to it", table.label(id));
        }
    }
    for (entry, targets) in search_documents(table, entries, |xml| targets_in(xml).collect()) {
        if let Some(name) = targets.iter().find_map(|target| removed.get(target)) {
            bail!(NotFound, "`{name}` was removed, but {entry} refers to it");
        }
    }
    Ok(())
}

/// A reference to a resource.
pub struct Use {
    pub target: ResId,
    /// The resource whose value or file has the reference. `None` for the manifest.
    pub user: Option<ResId>,
}

impl Apk {
    /// Every reference to one of these resources, in the APK as it would be saved.
    pub(crate) fn uses_of(&self, targets: &HashSet<ResId>) -> Result<Vec<Use>> {
        let apk = self.snapshot()?;
        let (table, entries) = (apk.naming(apk.table())?, Entries::new(apk.archive(), *apk.limits()));
        let is_wanted = |target: &ResId| targets.contains(target);
        let in_documents: HashMap<&str, Vec<ResId>> =
            search_documents(table, &entries, |xml| targets_in(xml).filter(is_wanted).collect()).into_iter().collect();
        let in_document =
            |path: Option<&str>| path.and_then(|path| in_documents.get(path)).into_iter().flatten().copied();

        let mut uses: Vec<Use> = in_document(Some(MANIFEST_ENTRY)).map(|target| Use { target, user: None }).collect();
        for (user, resource_type, body) in values(table) {
            let in_file = in_document(possible_path(resource_type, body, &table.strings));
            uses.extend(
                targets_of(body).filter(is_wanted).chain(in_file).map(|target| Use { target, user: Some(user) }),
            );
        }
        Ok(uses)
    }
}

/// Fails if an entry that was removed is still a resource's file.
pub fn check_removed_entries(table: &Table, entries: &Entries, edits: &Edits) -> Result<()> {
    if edits.entries.is_empty() {
        return Ok(());
    }
    for (id, resource_type, body) in values(table) {
        if let Some(path) = possible_path(resource_type, body, &table.strings)
            && let Some(EntryEdit::Removed) = edits.entries.get(path)
            && entries.get(path).is_none()
        {
            bail!(NotFound, "{path} was removed, but it is the file of `{}`", table.label(id));
        }
    }
    Ok(())
}

/// Every value of the table, with its resource.
fn values(table: &Table) -> impl Iterator<Item = (ResId, ResourceType, &Body)> {
    table.types().flat_map(|(package, table_type)| {
        let (resource_type, entries) =
            (ResourceType::of(table_type), table_type.groups.iter().flat_map(|group| &group.entries));
        entries.map(move |entry| (package.id_of(table_type, entry.index), resource_type, &entry.body))
    })
}

fn targets_of(body: &Body) -> impl Iterator<Item = ResId> {
    let bag = match body {
        Body::Bag(bag) => Some(bag),
        Body::Value(_) => None,
    };
    let parent_and_keys = bag.into_iter().flat_map(|bag| bag.items.iter().map(|item| item.key).chain([bag.parent]));
    body.values().filter_map(Value::target).chain(parent_and_keys)
}

fn targets_in(xml: &Xml) -> impl Iterator<Item = ResId> {
    let attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    attributes.flat_map(|attribute| attribute.value.target().into_iter().chain([attribute.id]))
}

/// What `search` finds in the manifest and in each XML file that the table names. A file that can't be read refers to
/// nothing, on a device too.
fn search_documents<'t>(
    table: &'t Table,
    entries: &Entries,
    search: impl Fn(&Xml) -> Vec<ResId> + Sync,
) -> Vec<(&'t str, Vec<ResId>)> {
    let compiled = values(table).filter(|(_, resource_type, _)| *resource_type != ResourceType::Raw);
    let paths = compiled.filter_map(|(_, resource_type, body)| possible_path(resource_type, body, &table.strings));
    let paths: BTreeSet<&str> = paths.chain([MANIFEST_ENTRY]).collect();
    let search_file = |path: &'t str| {
        let xml = read_if_xml(path, &entries.get(path)?.content, &entries.limits).ok()??;
        Some((path, search(&xml)))
    };
    paths.into_par_iter().filter_map(search_file).collect()
}
