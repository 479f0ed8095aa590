//! Follows references to the value that a picture or a swatch needs.

use crate::apk::Entry;
use crate::binary::table::{Body, Table};
use crate::binary::xml::{Element, Xml};
use crate::binary::{ResId, Strings, Value, ValueType};
use crate::config::{Config, Device};
use crate::model::ResourceName;
use crate::symbols::{Formats, LATEST_SDK, Symbols};
use crate::text::number;
use crate::tools::diff::index::Index;

/// Android gives up on a chain of references at this length.
const MAX_REFERENCES: usize = 20;

/// One side's resources and frameworks, as a current device with one configuration sees them. It has no theme.
pub struct Lookup<'a> {
    pub index: &'a Index<'a>,
    device: Device,
}

/// A value, and the strings of the table or the file that has it.
#[derive(Clone, Copy)]
pub struct Resolved<'a> {
    pub value: Value,
    pub strings: &'a Strings,
}

impl<'a> Lookup<'a> {
    pub fn new(index: &'a Index<'a>, config: &Config) -> Self {
        Self { index, device: Device::new(config.with_sdk_version(config.sdk_version().max(LATEST_SDK))) }
    }

    /// `None` if a reference leads nowhere, to a bag, or into a theme.
    pub fn resolve<'s>(&self, value: Value, strings: &'s Strings) -> Option<Resolved<'s>>
    where
        'a: 's,
    {
        let mut found = Resolved { value, strings };
        for _ in 0..MAX_REFERENCES {
            let Some(id) = found.value.target() else { return Some(found) };
            if found.value.kind.is_attribute() {
                return None;
            }
            let frameworks = self.index.apk.frameworks().ok()?.iter().map(|framework| &*framework.table);
            let in_tables = [self.index.table].into_iter().chain(frameworks).find_map(|it| self.value_in(it, id));
            found = in_tables.or_else(|| Some(Resolved { value: well_known_color(id)?, strings }))?;
        }
        None
    }

    /// The value that suits the device best, or else the first.
    fn value_in(&self, table: &'a Table, id: ResId) -> Option<Resolved<'a>> {
        let mut packages = table.packages.iter().filter(|package| package.id == id.package());
        let groups = &packages.find_map(|package| package.type_by_id(id.type_id()))?.groups;
        let values = || groups.iter().filter_map(|group| Some((&group.variant.config, group.entry(id.entry())?)));
        let suitable = values().filter(|(config, _)| config.matches(&self.device));
        let best = suitable.reduce(|best, next| if next.0.is_better_than(best.0, &self.device) { next } else { best });
        let (_, entry) = best.or_else(|| values().next())?;
        let Body::Value(value) = entry.body else { return None };
        Some(Resolved { value, strings: &table.strings })
    }

    /// The file that a value is the path of. Those of frameworks are not at hand.
    pub fn file(&self, Resolved { value, strings }: Resolved) -> Option<&'a Entry> {
        if !std::ptr::eq(strings, &self.index.table.strings) {
            return None;
        }
        self.index.apk.archive()?.find(strings.text_of(value)?)
    }

    /// `None` unless the file is compiled XML that can be read.
    pub fn xml(&self, entry: &Entry) -> Option<Xml> {
        self.index.apk.xml_in(entry).ok()?
    }

    /// What an element's attribute comes to.
    pub fn attribute<'s>(&self, xml: &'s Xml, element: &Element, name: &str) -> Option<Resolved<'s>>
    where
        'a: 's,
    {
        self.resolve(written_value(xml, element, name)?, &xml.strings)
    }

    /// The ARGB colour that the text of a difference stands for: `#f50`, or `@color/accent`.
    pub fn color_of_text(&self, text: &str) -> Option<u32> {
        let value = match text.strip_prefix('@') {
            Some(reference) => {
                let name: ResourceName = reference.trim_start_matches('*').parse().ok()?;
                let found =
                    self.index.dialect.scope.by_name(name.package.as_deref(), name.resource_type, &name.name)?;
                Value::new(ValueType::REFERENCE, found.symbol.id.bits())
            }
            None => number::parse(text, Formats::COLOR)?,
        };
        let Resolved { value, .. } = self.resolve(value, &self.index.table.strings)?;
        value.kind.is_color().then_some(value.data)
    }
}

/// An attribute of Android's, by its name without a prefix. Shrinkers blank names, so the id goes first.
pub fn written_value(xml: &Xml, element: &Element, name: &str) -> Option<Value> {
    let found = element.attributes.iter().find(|attribute| match Symbols::android().by_id(attribute.id) {
        Some(symbol) => symbol.name == name,
        None => xml.strings.text(attribute.name) == name,
    });
    found.map(|attribute| attribute.value)
}

/// The colours that icons take from Android most, for when its framework is not at hand.
fn well_known_color(id: ResId) -> Option<Value> {
    let argb = match Symbols::android().by_id(id)?.label().as_str() {
        "color/white" => 0xffff_ffff,
        "color/black" => 0xff00_0000,
        "color/transparent" => 0,
        _ => return None,
    };
    Some(Value::new(ValueType::ARGB8, argb))
}

/// An ARGB colour as CSS and SVG write it.
pub fn css_color(argb: u32) -> String {
    format!("#{:08x}", argb.rotate_left(8))
}
