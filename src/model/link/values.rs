//! Owned values to compiled ones, with ids in place of names.
//!
//! Each function is given the value that stood in the same place, if any. Where the new one means the same, the old
//! bits stay, so that reading a style and setting it again with one item changed changes only that item.

use crate::binary::table::{Bag, BagItem, Body};
use crate::binary::{self, ResId, Strings, ValueType};
use crate::error::{Context, Error, Result, bail};
use crate::model::edits::Key;
use crate::model::name::{Reference, ResourceName};
use crate::model::value::{AttrDefinition, Parent, Style, Value};
use crate::symbols::{Attr, Formats, ResourceType, Symbols, implied_parent};
use crate::text::values::{Filler, style_order};
use crate::text::{ArrayKeys, Conventions, Dialect};

pub struct Compiler<'a> {
    pub symbols: &'a Symbols,
    pub own_package: usize,
    pub conventions: &'a Conventions,
    pub min_sdk: u16,
    /// Whether a value must suit its attribute, and a style have each attribute once and a style for its parent.
    pub checks_values: bool,
}

impl Compiler<'_> {
    pub fn dialect(&self) -> Dialect<'_> {
        Dialect { scope: self.symbols.scope(self.own_package), conventions: self.conventions }
    }

    pub fn id(&self, reference: &Reference) -> Result<ResId> {
        match reference {
            Reference::Id(id) => Ok(*id),
            Reference::Name(name) => name
                .find_id(self.symbols, self.own_package)
                .ok_or_else(|| name.not_defined(self.symbols, self.own_package)),
        }
    }

    /// The id of a resource that must have this type.
    pub fn id_of_type(&self, reference: &Reference, resource_type: ResourceType) -> Result<ResId> {
        match reference {
            Reference::Name(name) if name.resource_type != resource_type => {
                bail!(InvalidArgument, "expected a resource of the type `{resource_type}`, found `{name}`")
            }
            _ => self.id(reference),
        }
    }

    /// The value of a resource that is not a file.
    pub fn body(&self, value: &Value, key: &Key, old: Option<&Body>, strings: &mut Strings) -> Result<Body> {
        let (old_value, old_bag) = match old {
            Some(Body::Value(value)) => (Some(*value), None),
            Some(Body::Bag(bag)) => (None, Some(&**bag)),
            None => (None, None),
        };
        let old_item = |key: ResId| old_bag?.items.iter().find(|item| item.key == key).map(|item| item.value);
        let mut bag = Bag::default();
        match value {
            Value::Id => {
                let filler = old.filter(|old| Filler::of(old, strings).is_some());
                return Ok(filler.cloned().unwrap_or(Body::Value(binary::Value::FALSE)));
            }
            Value::Array(values) => {
                let keys = old_bag.and_then(ArrayKeys::of).unwrap_or(self.conventions.array_keys);
                let keeps_keys = old_bag.is_some_and(|old| old.items.len() == values.len());
                for (position, value) in values.iter().enumerate() {
                    let old = old_bag.and_then(|old| old.items.get(position));
                    let key = match old {
                        Some(old) if keeps_keys => old.key,
                        _ => keys.key(position),
                    };
                    bag.items.push(BagItem { key, value: self.value(value, None, old.map(|it| it.value), strings)? });
                }
            }
            Value::Plurals(plurals) => {
                let only_text = Attr::plain(Formats::STRING);
                for (quantity, value) in plurals.iter() {
                    let key = quantity.key();
                    bag.items
                        .push(BagItem { key, value: self.value(value, Some(&only_text), old_item(key), strings)? });
                }
            }
            Value::Style(style) => bag = self.style(style, key, old_bag, strings)?,
            Value::Attr(definition) => bag = self.attr(definition, old_item(BagItem::LOCALIZATION), strings)?,
            Value::RawBag(raw) => {
                bag.parent = raw.parent.as_ref().map_or(Ok(ResId::NONE), |parent| self.id(parent))?;
                for (key, value) in &raw.items {
                    bag.items.push(BagItem { key: *key, value: self.value(value, None, old_item(*key), strings)? });
                }
            }
            single => return self.value(single, None, old_value, strings).map(Body::Value),
        }
        Ok(Body::Bag(Box::new(bag)))
    }

    fn style(&self, style: &Style, key: &Key, old: Option<&Bag>, strings: &mut Strings) -> Result<Bag> {
        let parent = match (&style.parent, implied_parent(&key.name)) {
            (Parent::Style(parent), _) => {
                let id = self.id(parent)?;
                if self.checks_values && old.is_none_or(|old| old.parent != id) {
                    self.id_of_type(parent, ResourceType::Style).within("its parent")?;
                }
                id
            }
            (Parent::Implied, Some(parent)) => {
                let package = self.symbols.own().get(key.package).map(|package| package.name.to_string());
                let package = if key.package == self.own_package { None } else { package };
                let parent = ResourceName { package, ..ResourceName::new(ResourceType::Style, parent) };
                self.id(&parent.into()).within("it has no `parent`, and its name implies one")?
            }
            (Parent::Implied | Parent::None, _) => ResId::NONE,
        };
        let old_items = old.map_or(&[][..], |old| &old.items);
        let mut items: Vec<BagItem> = Vec::new();
        for (position, item) in style.items.iter().enumerate() {
            let key = self.id(&item.attribute)?;
            // The item at the same position comes first, for a style that has one attribute twice.
            let old = old_items.get(position).into_iter().chain(old_items).find(|old| old.key == key);
            let is_key = |it: &&BagItem| it.key == key;
            if self.checks_values
                && items.iter().filter(is_key).count() >= old_items.iter().filter(is_key).count().max(1)
            {
                bail!(InvalidArgument, "it has two items for `{}`", item.attribute);
            }
            if self.checks_values && old.is_none() {
                self.id_of_type(&item.attribute, ResourceType::Attr)?;
            }
            let value = self.value(&item.value, self.symbols.attr(key), old.map(|old| old.value), strings);
            items.push(BagItem { key, value: value.within(&item.attribute)? });
        }
        if !items.iter().map(|item| item.key).eq(old_items.iter().map(|item| item.key)) {
            items.sort_by_key(|item| style_order(item.key));
        }
        Ok(Bag { parent, items })
    }

    fn attr(
        &self,
        definition: &AttrDefinition,
        localization: Option<binary::Value>,
        strings: &mut Strings,
    ) -> Result<Bag> {
        if !definition.members.is_empty() && !definition.formats.allows(Formats::ENUM | Formats::FLAGS) {
            bail!(InvalidArgument, "an attribute with members needs `Formats::ENUM` or `Formats::FLAGS`");
        }
        let integer = |number: i32| binary::Value::new(ValueType::DECIMAL, number as u32);
        let settings = [
            (BagItem::FORMATS, Some(integer(definition.formats.0 as i32))),
            (BagItem::MIN, definition.min.map(integer)),
            (BagItem::MAX, definition.max.map(integer)),
            (BagItem::LOCALIZATION, localization),
        ];
        let mut items: Vec<BagItem> =
            settings.into_iter().filter_map(|(key, value)| Some(BagItem { key, value: value? })).collect();
        for member in &definition.members {
            let value =
                self.value(&member.value, Some(&Attr::plain(Formats::INTEGER)), None, strings).within(&member.id)?;
            items.push(BagItem { key: self.id(&member.id)?, value });
        }
        Ok(Bag { parent: ResId::NONE, items })
    }

    /// A single value, for a place that takes what `attr` does. `None` takes anything.
    pub fn value(
        &self,
        value: &Value,
        attr: Option<&Attr>,
        old: Option<binary::Value>,
        strings: &mut Strings,
    ) -> Result<binary::Value> {
        let attr = if self.checks_values || matches!(value, Value::Named(_)) { attr } else { None };
        let new = match value {
            Value::Text(text) => binary::Value::string(strings.push_styled(&text.text, text.spans.clone())),
            Value::Bool(value) => binary::Value::boolean(*value),
            Value::Integer(number)
                if attr.is_some_and(takes_only_floats) && old.is_none_or(|old| old.kind != ValueType::DECIMAL) =>
            {
                return Ok(binary::Value::new(ValueType::FLOAT, (*number as f32).to_bits()));
            }
            Value::Integer(number) => binary::Value::new(ValueType::DECIMAL, *number as u32),
            Value::Hex(bits) => binary::Value::new(ValueType::HEX, *bits),
            Value::Float(number) => binary::Value::new(ValueType::FLOAT, number.to_bits()),
            Value::Color(color) => color.0,
            Value::Dimension(dimension) => dimension.0,
            Value::Fraction(fraction) => fraction.0,
            Value::Reference(target) => self.dialect().reference(self.id(target)?, false),
            Value::ThemeAttribute(target) => self.dialect().reference(self.id(target)?, true),
            Value::Null => binary::Value::NULL_REFERENCE,
            Value::Empty => binary::Value::EMPTY,
            Value::Named(names) => match attr {
                Some(attr) => attr.value_of_members(names).map_err(|fault| Error::from_unplaced(&fault))?,
                None => bail!(InvalidArgument, "`{names}` can be an enum's or a flag's name only for an attribute"),
            },
            Value::Raw { value_type: ValueType::STRING, .. } => bail!(InvalidArgument, "a string can't be a raw value"),
            Value::Raw { value_type, data } => binary::Value::new(*value_type, *data),
            _ => bail!(InvalidArgument, "{} can't be an item or an attribute's value", value.noun()),
        };
        if let Some(old) = old.filter(|old| means_the_same(*old, new, strings)) {
            return Ok(old);
        }
        if self.checks_values {
            check_suits(value, new.data, attr)?;
        }
        Ok(new)
    }
}

/// Whether `24` would be compiled to `24.0` for this attribute.
fn takes_only_floats(attr: &Attr) -> bool {
    attr.formats.allows(Formats::FLOAT) && !attr.formats.allows(Formats::INTEGER | Formats::ENUM | Formats::FLAGS)
}

fn check_suits(value: &Value, data: u32, attr: Option<&Attr>) -> Result<()> {
    if let Value::Text(text) = value
        && let Some(span) = text.overlong_span()
    {
        bail!(InvalidArgument, "its `{}` span reaches beyond its text", span.tag);
    }
    let (Some(format), Some(attr)) = (value.format(), attr) else { return Ok(()) };
    // An enum or a set of flags is an integer once it is compiled.
    let all_flags = attr.members.iter().fold(0, |bits, member| bits | member.value);
    let is_member = attr.formats.allows(Formats::ENUM) && attr.members_with(data).next().is_some()
        || attr.formats.allows(Formats::FLAGS) && data & !all_flags == 0;
    if !(attr.formats.allows(format) || format == Formats::INTEGER && is_member) {
        bail!(InvalidArgument, "expected {}, found {}", attr.formats, value.noun());
    }
    Ok(())
}

fn means_the_same(old: binary::Value, new: binary::Value, strings: &Strings) -> bool {
    if let (Some(old), Some(new)) = (old.as_string(), new.as_string()) {
        return strings.text(old) == strings.text(new) && strings.spans(old) == strings.spans(new);
    }
    if old.kind == ValueType::BOOLEAN && new.kind == ValueType::BOOLEAN {
        return (old.data == 0) == (new.data == 0);
    }
    if old.target().is_some() {
        return old.target() == new.target() && old.kind.is_attribute() == new.kind.is_attribute();
    }
    old == new
}

/// Whether two values of one table mean the same.
pub fn is_same(old: &Body, new: &Body, strings: &Strings) -> bool {
    match (old, new) {
        (Body::Value(old), Body::Value(new)) => means_the_same(*old, *new, strings),
        (Body::Bag(old), Body::Bag(new)) => {
            let is_same_item =
                |(old, new): (&BagItem, &BagItem)| old.key == new.key && means_the_same(old.value, new.value, strings);
            old.parent == new.parent
                && old.items.len() == new.items.len()
                && old.items.iter().zip(&new.items).all(is_same_item)
        }
        _ => false,
    }
}
