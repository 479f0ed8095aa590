//! Which values are files, and what their entries are called.

use crate::apk::{Archive, Entry};
use crate::binary::table::Body;
use crate::binary::{MANIFEST_ENTRY, Strings, TABLE_ENTRY};
use crate::config::Config;
use crate::symbols::ResourceType;

pub const NINE_PATCH: &str = ".9.png";

/// The text of a value that is a file if the APK has an entry of that name. A table has no mark for files: a path is a
/// string like any other.
pub fn possible_path<'s>(resource_type: ResourceType, body: &Body, strings: &'s Strings) -> Option<&'s str> {
    let Body::Value(value) = body else { return None };
    let id = value.as_string().filter(|_| resource_type.may_be_file())?;
    let path = strings.text(id);
    let is_possible = strings.spans(id).is_empty() && ![MANIFEST_ENTRY, TABLE_ENTRY].contains(&path);
    is_possible.then_some(path)
}

/// The entry that a value is the path of.
pub fn file_of<'a>(
    resource_type: ResourceType,
    body: &Body,
    strings: &Strings,
    archive: &'a Archive,
) -> Option<&'a Entry> {
    archive.find(possible_path(resource_type, body, strings)?).filter(|entry| !entry.is_directory())
}

/// The path of a value that was meant for a file, and that the APK has no entry for.
pub fn missing_file<'s>(
    resource_type: ResourceType,
    body: &Body,
    strings: &'s Strings,
    archive: &Archive,
) -> Option<&'s str> {
    let path = possible_path(resource_type, body, strings)?;
    let looks_like_path = path.starts_with("res/") || resource_type.has_folders() && path.contains(['/', '.']);
    (looks_like_path && file_of(resource_type, body, strings, archive).is_none()).then_some(path)
}

/// What follows the type in the name of a configuration's folders in an APK: `-xhdpi-v4`, or nothing for the default.
pub fn entry_suffix(config: &Config) -> String {
    if config.is_default() { String::new() } else { format!("-{config}") }
}

/// Where compilers put a resource's file: `res/drawable-xhdpi-v4/card.9.png`.
pub fn usual_entry(resource_type: ResourceType, config: &Config, file_name: &str) -> String {
    format!("res/{resource_type}{}/{file_name}", entry_suffix(config))
}

/// `wanted` if it is free, and otherwise the same with a number: `res/raw/note_2.txt`. The extension stays, since
/// Android goes by it.
pub fn free_entry_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let extension = extension_of(wanted);
    let stem = &wanted[..wanted.len() - extension.len()];
    let (mut name, mut number) = (wanted.to_owned(), 1);
    while is_taken(&name) {
        number += 1;
        name = format!("{stem}_{number}{extension}");
    }
    name
}

/// With its dot: `.xml`, `.9.png`, or nothing.
pub fn extension_of(path: &str) -> &str {
    if path.ends_with(NINE_PATCH) {
        return NINE_PATCH;
    }
    let name = path.rsplit('/').next().unwrap_or(path);
    name.rfind('.').map_or("", |dot| &name[dot..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_name_keeps_its_extension() {
        let taken = ["res/a.9.png", "res/a_2.9.png", "r.d/b"];
        let free = |wanted| free_entry_name(wanted, |name| taken.contains(&name));
        assert_eq!(["res/a.9.png", "r.d/b", "res/c.xml"].map(free), ["res/a_3.9.png", "r.d/b_2", "res/c.xml"]);
    }
}
