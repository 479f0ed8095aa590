//! What differs between two builds, by resource name and configuration.

mod files;
mod side;
mod surroundings;
mod values;

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;

use self::side::Listed;
pub use self::side::{Index, Key, Side, Slot, Target};
pub use self::values::Pair;
use crate::Diagnostic;
use crate::apk::ChangeKind;
use crate::binary::table::{Bag, Body, Variant};
use crate::binary::{ResId, Value, ValueType};
use crate::diagnostic::printable;
use crate::error::Result;
use crate::symbols::ResourceType;
use crate::text::{describe, describe_key};

/// A string of more bytes than this gets a unified diff.
const LONG_TEXT: usize = 160;

/// One thing that is not the same on both sides.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Difference {
    #[serde(serialize_with = "super::as_text")]
    pub change: ChangeKind,
    pub subject: Subject,
    /// `type/name`, or the name of an entry or a package.
    pub name: String,
    pub config: Option<String>,
    /// The key of an item in a bag.
    pub item: Option<String>,
    pub old: Option<String>,
    pub new: Option<String>,
    /// How two images differ.
    pub reason: Option<String>,
    /// A unified diff.
    pub diff: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Value,
    Visibility,
    Overlayable,
    Package,
    Entry,
}

impl Difference {
    pub fn new(subject: Subject, name: String, old: Option<String>, new: Option<String>) -> Self {
        let change = match (&old, &new) {
            (None, _) => ChangeKind::Added,
            (_, None) => ChangeKind::Removed,
            _ => ChangeKind::Changed,
        };
        Self { change, subject, name, config: None, item: None, old, new, reason: None, diff: None }
    }

    /// What it is that differs: `plurals/apps[one] (es)`, `visibility of color/accent`.
    pub fn title(&self) -> String {
        let prefix = match self.subject {
            Subject::Value | Subject::Entry => "",
            Subject::Visibility => "visibility of ",
            Subject::Overlayable => "overlayable ",
            Subject::Package => "package ",
        };
        let item = self.item.as_ref().map(|item| format!("[{item}]")).unwrap_or_default();
        let config = self.config.as_ref().map(|config| format!(" ({config})")).unwrap_or_default();
        format!("{prefix}{}{item}{config}", self.name)
    }
}

/// One line and any unified diff, safe to show on a terminal.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7} {}", self.change, printable(&self.title()))?;
        match (&self.diff, &self.old, &self.new) {
            (Some(diff), ..) => diff
                .split_terminator('\n')
                .try_for_each(|line| write!(f, "\n{}", printable(&line.replace('\t', "    ")))),
            _ if let Some(reason) = &self.reason => write!(f, ": {reason}"),
            (_, Some(old), Some(new)) if old != new => write!(f, ": {} -> {}", printable(old), printable(new)),
            (_, Some(only), _) | (_, _, Some(only)) => write!(f, ": {}", printable(only)),
            _ => Ok(()),
        }
    }
}

/// A configuration's name, with what else sets its values apart.
pub fn variant_name(Variant { config, flag, copy }: &Variant) -> String {
    let flag = flag.as_ref().map(|flag| format!(", flag {flag}"));
    let copy = (*copy > 0).then(|| format!(", copy {copy}"));
    format!("{config}{}{}", flag.unwrap_or_default(), copy.unwrap_or_default())
}

pub struct Comparison<'a> {
    pub old: Index<'a>,
    pub new: Index<'a>,
    pub min_sdk: u16,
    /// If not, files with the same bytes mean the same.
    have_ids_moved: bool,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Side, new: &'a Side) -> Self {
        let min_sdk = [old, new].iter().filter_map(|side| Some(side.manifest.as_ref()?.min_sdk)).min().unwrap_or(1);
        let (old, new) = rayon::join(|| Index::of(old), || Index::of(new));
        let have_ids_moved = old.resources.iter().any(|(key, it)| new.target(it.id) != Target::Own(*key));
        Self { old, new, min_sdk, have_ids_moved }
    }

    /// Each resource that has a value which differs, sorted, with all its values.
    pub fn changed_resources(&self) -> Result<Vec<(Key<'a>, Vec<Pair<'a>>)>> {
        let mut keys: Vec<Key> = self.old.resources.keys().chain(self.new.resources.keys()).copied().collect();
        keys.sort_unstable();
        keys.dedup();
        let changed = |key: Key<'a>| {
            let pairs = self.pairs(key).map(|pairs| pairs.iter().any(|it| !it.is_same).then_some((key, pairs)));
            pairs.transpose()
        };
        // Collected in two steps, so that the error reported is the first in order, not the first in time.
        keys.into_par_iter().filter_map(changed).collect::<Vec<_>>().into_iter().collect()
    }

    pub fn differences(&self, notes: &mut Vec<Diagnostic>) -> Result<Vec<Difference>> {
        let mut found = Vec::new();
        for (key, pairs) in self.changed_resources()? {
            for pair in pairs.into_iter().filter(|pair| !pair.is_same) {
                found.extend(self.explain(key, pair)?);
            }
        }
        found.extend(self.beyond_values(notes)?);
        Ok(found)
    }

    fn explain(&self, key: Key<'a>, pair: Pair<'a>) -> Result<Vec<Difference>> {
        let [old, new] = [(&self.old, pair.old), (&self.new, pair.new)].map(|(index, slot)| {
            Some(Shown {
                side: index.side,
                resource_type: key.resource_type,
                listed: index.resources.get(&key)?,
                body: &slot?.entry.body,
            })
        });
        let config = pair.old.or(pair.new).map(|slot| variant_name(slot.variant));
        let difference = |item: Option<String>, old, new| Difference {
            config: config.clone(),
            item,
            ..Difference::new(Subject::Value, key.to_string(), old, new)
        };
        let mut whole = difference(None, old.map(Shown::whole), new.map(Shown::whole));
        let Some((old, new)) = old.zip(new) else { return Ok(vec![whole]) };
        if let (Body::Bag(old_bag), Body::Bag(new_bag)) = (old.body, new.body) {
            let parent = (!self.same_parent(old_bag, new_bag))
                .then(|| difference(Some("parent".into()), old.parent(old_bag), new.parent(new_bag)));
            let items = self.changed_items(key.resource_type, old_bag, new_bag).into_iter().map(|[old_at, new_at]| {
                let (old, new) = (old_at.map(|at| old.item(old_bag, at)), new_at.map(|at| new.item(new_bag, at)));
                let ((old_key, old), (new_key, new)) = (old.unzip(), new.unzip());
                difference(new_key.or(old_key), old, new)
            });
            return Ok(parent.into_iter().chain(items).collect());
        }
        if let Some((a, b)) = old.file().zip(new.file()) {
            self.detail(&mut whole, (a, old.listed.scope), (b, new.listed.scope))?;
        } else if let Some((a, b)) = old.text().zip(new.text()).filter(|(a, b)| a.len().max(b.len()) > LONG_TEXT) {
            whole.diff = files::unified([&whole.name; 2], &format!("{a}\n"), &format!("{b}\n"));
        }
        Ok(vec![whole])
    }
}

/// A value, with all that it takes to put it in words.
#[derive(Clone, Copy)]
struct Shown<'s> {
    side: &'s Side,
    resource_type: ResourceType,
    listed: &'s Listed<'s>,
    body: &'s Body,
}

impl<'s> Shown<'s> {
    fn file(self) -> Option<&'s crate::apk::Entry> {
        self.side.file_of(self.resource_type, self.body)
    }

    fn text(self) -> Option<&'s str> {
        if let Body::Value(value) = self.body { self.side.table.strings.text_of(*value) } else { None }
    }

    fn value(self, value: Value, attr: Option<ResId>) -> String {
        describe(value, &self.side.table.strings, attr, self.listed.scope)
    }

    fn parent(self, bag: &Bag) -> Option<String> {
        (bag.parent != ResId::NONE).then(|| self.value(Value::new(ValueType::REFERENCE, bag.parent.bits()), None))
    }

    /// Its key and its value.
    fn item(self, bag: &Bag, at: usize) -> (String, String) {
        let item = bag.items[at];
        let key = match self.resource_type {
            ResourceType::Array => at.to_string(),
            other => describe_key(other, item.key, at, self.listed.scope),
        };
        (key, self.value(item.value, (self.resource_type == ResourceType::Style).then_some(item.key)))
    }

    fn whole(self) -> String {
        match (self.body, self.file()) {
            (_, Some(file)) => file.name.clone(),
            (Body::Value(value), _) => self.value(*value, None),
            (Body::Bag(bag), _) => {
                let parent = self.parent(bag).map(|parent| ("parent".to_owned(), parent));
                let items = parent.into_iter().chain((0..bag.items.len()).map(|at| self.item(bag, at)));
                format!("{{{}}}", items.map(|(key, value)| format!("{key}: {value}")).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
