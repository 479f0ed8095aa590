//! Android obeys the feature flags in an XML file only if the file's table entry has a mark.

use foldhash::HashMap;

use super::archive::Entries;
use crate::Limits;
use crate::apk::{Archive, Blob};
use crate::binary::table::Table;
use crate::binary::xml::Xml;
use crate::model::files::possible_path;
use crate::symbols::ResourceType;

/// Sets the mark for each written file that gained its first flag, and clears it for each that lost its last. Returns
/// whether the table changed.
pub fn update_marks<'a>(
    table: &mut Table,
    written: impl Iterator<Item = &'a String>,
    entries: &Entries,
    original: Option<&Archive>,
) -> bool {
    let mut marks: HashMap<&str, bool> = HashMap::default();
    for name in written {
        let Some(now) = entries.get(name).map(|entry| has_flags(&entry.content, &entries.limits)) else { continue };
        let old_entry = original.and_then(|archive| archive.find(name));
        if old_entry.is_none_or(|old| has_flags(&old.content(), &entries.limits) != now) {
            marks.insert(name, now);
        }
    }
    if marks.is_empty() {
        return false;
    }

    let mut is_changed = false;
    for table_type in table.packages.iter_mut().flat_map(|package| &mut package.types) {
        let resource_type = ResourceType::of(table_type);
        if resource_type == ResourceType::Raw {
            continue;
        }
        for entry in table_type.groups.iter_mut().flat_map(|group| &mut group.entries) {
            let path = possible_path(resource_type, &entry.body, &table.strings);
            if let Some(&mark) = path.and_then(|path| marks.get(path)) {
                is_changed |= entry.uses_feature_flags != mark;
                entry.uses_feature_flags = mark;
            }
        }
    }
    is_changed
}

/// A file that is not readable as compiled XML has none.
fn has_flags(content: &Blob, limits: &Limits) -> bool {
    if content.len() > limits.max_resource_size || !content.head().is_ok_and(|head| Xml::is_compiled(&head)) {
        return false;
    }
    content.bytes().and_then(|bytes| Xml::read(&bytes, limits)).is_ok_and(|xml| xml.uses_feature_flags())
}
