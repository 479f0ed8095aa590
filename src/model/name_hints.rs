//! Names that obfuscation took from the table and left elsewhere: in file paths, and in XML's attribute names.

use std::collections::BTreeSet;

use super::files::possible_path;
use crate::Limits;
use crate::apk::Archive;
use crate::binary::ResId;
use crate::binary::table::{Table, Type};
use crate::binary::xml::Xml;
use crate::symbols::{NameHints, ResourceType, is_resource_name};

pub fn find(table: &Table, archive: Option<&Archive>, limits: &Limits) -> NameHints {
    let lacks_names = |table_type: &Type| table_type.named().any(|(_, name, _)| !is_resource_name(name));
    let mut hints = NameHints::default();
    if !table.types().any(|(_, table_type)| lacks_names(table_type)) {
        return hints;
    }

    let mut xml_paths = BTreeSet::new();
    for (package, table_type) in table.types() {
        for entry in table_type.groups.iter().flat_map(|group| &group.entries) {
            let Some(path) = possible_path(ResourceType::of(table_type), &entry.body, &table.strings) else { continue };
            if path.ends_with(".xml") {
                xml_paths.insert(path);
            }
            if let ["res", folder, file] = path.split('/').collect::<Vec<_>>()[..]
                && folder.starts_with(&table_type.name)
            {
                let stem = file.split('.').next().unwrap_or(file);
                hints.entry(package.id_of(table_type, entry.index)).or_insert_with(|| stem.to_owned());
            }
        }
    }

    if table.types().any(|(_, table_type)| table_type.name == "attr" && lacks_names(table_type)) {
        let read = |path| Xml::read(&archive?.find(path)?.read(limits).ok()?, limits).ok();
        for xml in xml_paths.into_iter().filter_map(read) {
            for attribute in
                xml.elements().flat_map(|(_, element)| &element.attributes).filter(|it| it.id != ResId::NONE)
            {
                hints.entry(attribute.id).or_insert_with(|| xml.strings.text(attribute.name).to_owned());
            }
        }
    }
    hints
}
