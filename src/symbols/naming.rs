//! The names that a tree gives to resources. They are the table's, unless those are obfuscated, repeated, or
//! unfit for XML or for a file name.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::{ResourceType, Symbol};
use crate::binary::ResId;
use crate::binary::table::{Body, Package, Type};

/// Better names for resources whose own can't be used, as found in file paths and compiled XML.
pub type NameHints = HashMap<ResId, String>;

/// A name is written out at each use, and kept with each enum that has it.
const MAX_NAME: usize = 255;
/// File names must leave room for an extension within 255 bytes.
const MAX_FILE_NAME: usize = 200;

/// `$` marks what aapt2 split off an `<aapt:attr>`.
pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '-' | '$')
}

/// Whether aapt2 takes this name in source.
pub fn is_resource_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$') && name.chars().all(is_name_character)
}

/// Whether Windows takes a file with this name, before any extension, for a device.
pub fn is_device_name(stem: &str) -> bool {
    let stem = stem.trim_end_matches(' ');
    let is_port = |(port, digit): (&str, &str)| {
        ["com", "lpt"].iter().any(|name| port.eq_ignore_ascii_case(name))
            && matches!(digit, "0" | "1" | "2" | "3" | "4" | "5" | "6" | "7" | "8" | "9" | "¹" | "²" | "³")
    };
    ["con", "prn", "aux", "nul", "conin$", "conout$"].iter().any(|name| stem.eq_ignore_ascii_case(name))
        || stem.split_at_checked(3).is_some_and(is_port)
}

/// Whether a file resource can have this name on every system.
pub fn is_file_name(name: &str) -> bool {
    name.is_ascii() && name.len() <= MAX_FILE_NAME && !name.contains('.') && !is_device_name(name)
}

/// The style that a style inherits from if it names no parent: `Title` for `Title.Large`.
pub fn implied_parent(style: &str) -> Option<&str> {
    style.rsplit_once('.').map(|(parent, _)| parent)
}

/// For each resource of a type, whether one of its values may be a file's path.
fn may_be_files(kind: &Type) -> Vec<bool> {
    let mut is_file = vec![false; kind.resources.len()];
    if !ResourceType::of(kind).may_be_file() {
        return is_file;
    }
    for entry in kind.groups.iter().flat_map(|group| &group.entries) {
        is_file[usize::from(entry.index)] |= matches!(entry.body, Body::Value(value) if value.as_string().is_some());
    }
    is_file
}

/// The names in use within one type. Those of files must differ by more than case.
#[derive(Default)]
struct Taken<'a> {
    names: HashSet<Cow<'a, str>>,
    files: HashSet<String>,
}

impl<'a> Taken<'a> {
    fn claim(&mut self, name: Cow<'a, str>, is_file: bool) -> bool {
        name.len() <= MAX_NAME
            && is_resource_name(&name)
            && !self.names.contains(&name)
            && (!is_file || is_file_name(&name) && self.files.insert(name.to_ascii_lowercase()))
            && self.names.insert(name)
    }
}

pub(super) fn name_resources(package: &Package, hints: &NameHints) -> Vec<Symbol> {
    let mut taken: HashMap<ResourceType, Taken> = HashMap::default();
    let (mut symbols, mut unnamed) = (Vec::new(), Vec::new());
    for kind in &package.types {
        let (resource_type, is_file) = (ResourceType::of(kind), may_be_files(kind));
        let taken = taken.entry(resource_type).or_default();
        for (index, name, resource) in kind.named() {
            let is_file = is_file[usize::from(index)];
            if !taken.claim(name.into(), is_file) {
                unnamed.push((symbols.len(), is_file));
            }
            let (id, name) = (package.id_of(kind, index), name.to_owned().into());
            symbols.push(Symbol { id, resource_type, name, is_public: resource.is_public, attr: None });
        }
    }
    // Only now, so that a made-up name never takes one that a later resource really has.
    for (at, is_file) in unnamed {
        let Symbol { id, resource_type, name, .. } = &mut symbols[at];
        let taken = taken.entry(*resource_type).or_default();
        let stem = if is_resource_name(name) && name.len() < 100 && name.is_ascii() {
            name.replace('.', "_")
        } else {
            resource_type.to_string()
        };
        let numbered = (0..).map(|tries| format!("{stem}_{id}{}", "_".repeat(tries)));
        let chosen =
            hints.get(id).cloned().into_iter().chain(numbered).find(|name| taken.claim(name.clone().into(), is_file));
        *name = chosen.unwrap_or_default().into();
    }
    symbols
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binary::table::{Entry, Group, ResourceSpec};
    use crate::binary::{StringId, Value};

    fn names(kind: &str, names: &[&str]) -> Vec<String> {
        let resources =
            names.iter().map(|name| ResourceSpec { name: Some(name.to_string()), ..ResourceSpec::default() }).collect();
        let entries = (0..names.len() as u16).map(|index| Entry::new(index, Body::Value(Value::string(StringId(0)))));
        let groups = vec![Group { variant: Default::default(), entries: entries.collect() }];
        let package = Package {
            id: 0x7f,
            types: vec![Type { id: 2, name: kind.into(), resources, groups, counted: None }],
            ..Package::default()
        };
        name_resources(&package, &NameHints::default()).into_iter().map(|symbol| symbol.name.into_owned()).collect()
    }

    #[test]
    fn file_names_are_portable() {
        let expected = ["a", "A_0x7f020001", "nul_0x7f020002", "raw_0x7f020003", "a_b_0x7f020004"];
        assert_eq!(names("raw", &["a", "A", "nul", "../x", "a.b"]), expected);
    }

    #[test]
    fn a_made_up_name_gives_way_to_a_real_one() {
        assert_eq!(
            names("string", &["", "string_0x7f020000", "A", "a"]),
            ["string_0x7f020000_", "string_0x7f020000", "A", "a"]
        );
    }
}
