//! Adds the `-vN` copies of a source folder's XML files to its table and its entries.

use foldhash::HashMap;

use super::BuildOptions;
use super::compile::Parts;
use crate::apk::NewEntry;
use crate::binary::Value;
use crate::binary::table::{Body, Entry, Variant};
use crate::binary::xml::{Xml, XmlLayout};
use crate::error::{Context, Result};
use crate::model::files::usual_entry;
use crate::project::settings::Form;
use crate::symbols::ResourceType;
use crate::text::versions::{Reach, VersionedXml, add_entries, split_xml, unsplit_xml};

pub fn add_copies(Parts { table, entries, .. }: &mut Parts, min_sdk: u16, options: &BuildOptions) -> Result<()> {
    let positions: HashMap<String, usize> = entries.iter().map(|entry| entry.name.clone()).zip(0..).collect();
    for kind in table.packages.iter_mut().flat_map(|package| &mut package.types) {
        let resource_type = ResourceType::of(kind);
        if resource_type == ResourceType::String {
            continue;
        }
        let mut copies = Vec::new();
        for (variant, entry) in kind.groups.iter().flat_map(|group| group.entries.iter().map(|it| (&group.variant, it)))
        {
            let Body::Value(value) = entry.body else { continue };
            let path = table.strings.text_of(value).filter(|path| Form::of_resource(resource_type, path) == Form::Xml);
            let Some((path, &at)) = path.and_then(|path| positions.get_key_value(path)) else { continue };
            let Some((_, file_name)) = path.strip_prefix("res/").and_then(|rest| rest.split_once('/')) else {
                continue;
            };
            let xml = Xml::read(&entries[at].content.bytes()?, &options.limits).within(path)?;
            let reach = Reach::of(kind, variant, entry.index, 0, min_sdk);
            let versions = if options.no_auto_version { unsplit_xml(xml, reach) } else { split_xml(xml, reach) };
            for (number, VersionedXml { version, xml }) in versions.into_iter().enumerate() {
                let content = xml.write(&XmlLayout::for_min_sdk(min_sdk)).within(path)?;
                if number == 0 {
                    entries[at].content = content.into();
                    continue;
                }
                let variant = Variant { config: variant.config.with_sdk_version(version), ..variant.clone() };
                let name = usual_entry(ResourceType::of(kind), &variant.config, file_name);
                let body = Body::Value(Value::string(table.strings.push(&name)));
                entries.push(NewEntry::new(name, content, false));
                copies.push((variant, Entry { body, ..entry.clone() }));
            }
        }
        add_entries(kind, copies);
    }
    Ok(())
}
