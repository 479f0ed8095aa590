//! Puts two values that differ into words.

use super::comparison::Comparison;
use super::difference::{Difference, Subject, ValueConfig};
use super::files::{ShownFile, unified_diff};
use super::index::{Index, Key, TableValue};
use super::values::{ItemPair, Pair};
use crate::binary::table::{Bag, Body};
use crate::binary::{ResId, Value, ValueType};
use crate::error::Result;
use crate::symbols::{ResourceType, Scope};
use crate::text::{describe, describe_key};

/// A string of more bytes than this gets a unified diff.
const LONG_TEXT: usize = 160;

impl<'a> Comparison<'a> {
    /// One difference for the value, or, if it is a bag (an array, a style…) on both sides, one for each item that differs.
    pub(super) fn put_in_words(&self, key: Key<'a>, pair: Pair<'a>) -> Result<Vec<Difference>> {
        let Some(either) = pair.old.or(pair.new) else { return Ok(Vec::new()) };
        let difference = |item, old_text, new_text| {
            let subject = Subject::Value { resource: key.to_name(), config: ValueConfig::of(either.variant), item };
            Difference::between(subject, old_text, new_text)
        };
        let (old, new) = (ShownValue::of(&self.old, key, pair.old), ShownValue::of(&self.new, key, pair.new));
        let mut whole = difference(None, old.map(ShownValue::whole), new.map(ShownValue::whole));
        let (Some(old), Some(new)) = (old, new) else { return Ok(vec![whole]) };

        if let (Body::Bag(old_bag), Body::Bag(new_bag)) = (old.body, new.body) {
            let mut found = Vec::new();
            if !self.same_parent(old_bag, new_bag) {
                found.push(difference(Some("parent".into()), old.parent(old_bag), new.parent(new_bag)));
            }
            for ItemPair { old_at, new_at } in self.changed_items(key.resource_type, old_bag, new_bag) {
                let item = new_at.map(|at| new.item_key(new_bag, at)).or_else(|| Some(old.item_key(old_bag, old_at?)));
                let old_text = old_at.map(|at| old.item_value(old_bag, at));
                let new_text = new_at.map(|at| new.item_value(new_bag, at));
                found.push(difference(item, old_text, new_text));
            }
            return Ok(found);
        }
        if let (Some(old), Some(new)) = (old.file(), new.file()) {
            self.add_file_details(&mut whole, old, new)?;
        } else if let (Some(old), Some(new)) = (old.text(), new.text())
            && old.len().max(new.len()) > LONG_TEXT
        {
            let name = key.to_string();
            whole.unified_diff = unified_diff(&name, &name, &format!("{old}\n"), &format!("{new}\n"));
        }
        Ok(vec![whole])
    }
}

/// A value, with all that it takes to put it in words.
#[derive(Clone, Copy)]
struct ShownValue<'s> {
    index: &'s Index<'s>,
    scope: Scope<'s>,
    resource_type: ResourceType,
    body: &'s Body,
}

impl<'s> ShownValue<'s> {
    fn of(index: &'s Index<'s>, key: Key<'s>, value: Option<TableValue<'s>>) -> Option<Self> {
        let scope = index.resources.get(&key)?.scope;
        Some(Self { index, scope, resource_type: key.resource_type, body: &value?.entry.body })
    }

    fn file(self) -> Option<ShownFile<'s>> {
        Some(ShownFile { entry: self.index.apk.file_of(self.resource_type, self.body)?, scope: self.scope })
    }

    fn text(self) -> Option<&'s str> {
        if let Body::Value(value) = self.body { self.index.table.strings.text_of(*value) } else { None }
    }

    /// `attr` is the attribute whose enums and flags may name the value.
    fn value(self, value: Value, attr: Option<ResId>) -> String {
        describe(value, &self.index.table.strings, attr, self.scope)
    }

    fn parent(self, bag: &Bag) -> Option<String> {
        (bag.parent != ResId::NONE).then(|| self.value(Value::new(ValueType::REFERENCE, bag.parent.bits()), None))
    }

    fn item_key(self, bag: &Bag, at: usize) -> String {
        match self.resource_type {
            ResourceType::Array => at.to_string(),
            other => describe_key(other, bag.items[at].key, at, self.scope),
        }
    }

    fn item_value(self, bag: &Bag, at: usize) -> String {
        let item = bag.items[at];
        self.value(item.value, (self.resource_type == ResourceType::Style).then_some(item.key))
    }

    fn whole(self) -> String {
        if let Some(file) = self.file() {
            return file.entry.name.clone();
        }
        match self.body {
            Body::Value(value) => self.value(*value, None),
            Body::Bag(bag) => {
                let parent = self.parent(bag).map(|parent| format!("parent: {parent}"));
                let items =
                    (0..bag.items.len()).map(|at| format!("{}: {}", self.item_key(bag, at), self.item_value(bag, at)));
                format!("{{{}}}", parent.into_iter().chain(items).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
