//! Names that obfuscation took from the table and left elsewhere: in file paths, and in XML's attribute names.

use crate::Limits;
use crate::apk::Archive;
use crate::binary::ResId;
use crate::binary::table::{Body, Table};
use crate::binary::xml::Xml;
use crate::symbols::{NameHints, ResourceType, is_resource_name};

pub fn find(table: &Table, archive: Option<&Archive>, limits: &Limits) -> NameHints {
    let (mut hints, mut compiled, mut lacks_attr_names) = (NameHints::default(), Vec::new(), false);
    let is_lost = |name: &str| !is_resource_name(name);
    if !table.types().any(|(_, kind)| kind.named().any(|(_, name, _)| is_lost(name))) {
        return hints;
    }
    for (package, kind) in table.types().filter(|(_, kind)| ResourceType::of(kind) != ResourceType::String) {
        lacks_attr_names |=
            ResourceType::of(kind) == ResourceType::Attr && kind.named().any(|(_, name, _)| is_lost(name));
        for entry in kind.groups.iter().flat_map(|group| &group.entries) {
            let Body::Value(value) = entry.body else { continue };
            let Some(path) = table.strings.text_of(value) else { continue };
            compiled.extend(archive.and_then(|archive| archive.find(path)).filter(|_| path.ends_with(".xml")));
            if let ["res", folder, file] = path.split('/').collect::<Vec<_>>()[..]
                && folder.starts_with(&kind.name)
            {
                hints
                    .entry(package.id_of(kind, entry.index))
                    .or_insert_with(|| file.split('.').next().unwrap_or(file).to_owned());
            }
        }
    }
    compiled.sort_by_key(|entry| &entry.name);
    compiled.dedup_by_key(|entry| &entry.name);
    for xml in compiled
        .iter()
        .filter(|_| lacks_attr_names)
        .filter_map(|entry| Xml::read(&entry.read(limits).ok()?, limits).ok())
    {
        for attribute in xml.elements().flat_map(|(_, element)| &element.attributes).filter(|it| it.id != ResId::NONE) {
            hints.entry(attribute.id).or_insert_with(|| xml.strings.text(attribute.name).to_owned());
        }
    }
    hints
}
