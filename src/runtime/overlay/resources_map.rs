//! The file that `android:resourcesMap` names.

use crate::binary::table::Body;
use crate::binary::xml::{Element, Xml};
use crate::binary::{ResId, Strings, Value};
use crate::error::{Context, Result, bail, error};
use crate::model::Snapshot;

/// `<overlay>`, with an `<item target="string/title" value="@string/my_title" />` for each replacement.
#[derive(Clone)]
pub(super) struct ResourcesMap {
    pub items: Vec<MapItem>,
    /// The texts of the items' values.
    pub strings: Strings,
}

#[derive(Clone)]
pub(super) struct MapItem {
    /// `type/name` in the target.
    pub target: String,
    /// A reference, or the value itself.
    pub value: Value,
}

impl ResourcesMap {
    /// What is an error here makes Android refuse the whole overlay.
    pub fn read(overlay: &Snapshot, id: ResId) -> Result<Self> {
        let path = path_of(overlay, id)?;
        let Some(xml) = overlay.xml_in(overlay.entry(path)?)? else {
            bail!(Malformed, "its android:resourcesMap, {path}, is not compiled XML");
        };
        let mut items = Vec::new();
        for (depth, element) in xml.elements() {
            let (name, expected) = (xml.strings.text(element.name), if depth == 0 { "overlay" } else { "item" });
            let place = format!("{path}:{}", element.line);
            if name != expected {
                return Err(error!(Malformed, "a map of resources needs <{expected}> here, not <{name}>"))
                    .within(place);
            }
            if depth > 0 {
                items.push(MapItem::read(&xml, element).within(place)?);
            }
        }
        Ok(Self { items, strings: xml.strings })
    }
}

fn path_of(overlay: &Snapshot, id: ResId) -> Result<&str> {
    let table = overlay.table()?;
    let kind = table.packages.first().and_then(|package| package.type_by_id(id.type_id()));
    let groups = kind.into_iter().flat_map(|kind| &kind.groups);
    let values = groups.filter_map(|group| Some((&group.variant.config, group.entry(id.entry())?)));
    let path = match values.min_by_key(|(config, _)| !config.is_default()).map(|(_, entry)| &entry.body) {
        Some(Body::Value(value)) => table.strings.text_of(*value),
        _ => None,
    };
    path.ok_or_else(|| error!(Malformed, "its android:resourcesMap, {id}, is not a file of its own"))
}

impl MapItem {
    fn read(xml: &Xml, element: &Element) -> Result<Self> {
        let value_of = |name| Some(element.attributes.iter().find(|it| xml.strings.text(it.name) == name)?.value);
        let Some(target) = value_of("target").and_then(|value| xml.strings.text_of(value)) else {
            bail!(Malformed, "<item> needs a `target` such as \"string/title\", with no @");
        };
        let Some(value) = value_of("value") else { bail!(Malformed, "<item> needs a `value`") };
        Ok(Self { target: target.to_owned(), value })
    }
}
