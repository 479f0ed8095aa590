//! The overlay's table and files: the edited APK's values, with every id as the target has it.
//!
//! Up to Android 10 an overlay has no ids of its own, and a reference in it is read as the target's. From 11 on, one to
//! the package that the overlay was built as means the overlay. So an overlay that refers to its target is built as
//! another package than the target, and the same ids are right on both.

use std::collections::{BTreeMap, BTreeSet};

use super::carry::{Carried, MAX_REFERENCES};
use super::configs::Placed;
use super::left_out::Obstacle;
use crate::Diagnostic;
use crate::apk::{Archive, NewEntry};
use crate::binary::table::{Body, Entry, Library, Package, Table};
use crate::binary::xml::Xml;
use crate::binary::{ResId, Strings, Value, ValueType};
use crate::diagnostic::first_few;
use crate::error::{Context, Error, Result, bail, error};
use crate::model::files::missing_file;
use crate::symbols::{ResourceType, Symbols};
use crate::text::values::style_order;
use crate::tools::diff::{Comparison, Target};
use crate::tools::empty_zip;

/// How many resources a warning names.
const MAX_NAMED: usize = 5;

/// One value, with the target's ids and the overlay's strings.
pub struct OverlayValue<'a> {
    pub placed: Placed<'a>,
    body: Body,
    /// The resources whose ids it holds, if another build may give those ids to others.
    unstable: BTreeSet<String>,
}

/// Why a value could not be translated.
pub enum Failure {
    /// The overlay is made without it.
    LeftOut(Obstacle),
    /// No overlay is made.
    Fatal(Error),
}

impl From<Obstacle> for Failure {
    fn from(obstacle: Obstacle) -> Self {
        Self::LeftOut(obstacle)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

/// The overlay's table, and the files that it names.
pub struct Finished {
    pub table: Table,
    pub files: Vec<NewEntry>,
}

pub struct Contents<'c, 'a> {
    comparison: &'c Comparison<'a>,
    target: &'a Package,
    /// The package id by which the overlay knows the target: the target's own, unless that is a shared library.
    target_id: u8,
    strings: Strings,
    /// By type and name, as the target's table spells them.
    resources: BTreeMap<&'a str, BTreeMap<&'a str, Vec<OverlayValue<'a>>>>,
    files: BTreeMap<String, NewEntry>,
    packages_used: BTreeSet<u8>,
    /// What becomes `OverlayValue::unstable`, for the value that is being translated.
    unstable: BTreeSet<String>,
}

impl<'c, 'a> Contents<'c, 'a> {
    pub fn new(comparison: &'c Comparison<'a>, target: &'a Package) -> Result<Self> {
        Ok(Self {
            comparison,
            target,
            target_id: if target.id == 0 { free_id(2, &target.libraries)? } else { target.id },
            strings: Strings::default(),
            resources: BTreeMap::new(),
            files: BTreeMap::new(),
            packages_used: BTreeSet::new(),
            unstable: BTreeSet::new(),
        })
    }

    pub fn add(&mut self, type_name: &'a str, name: &'a str, values: Vec<OverlayValue<'a>>) {
        self.resources.entry(type_name).or_default().insert(name, values);
    }

    /// Gives a value the target's ids, and takes its file into the overlay if it is one.
    pub fn translate(&mut self, Carried { resource_type, placed }: Carried<'a>) -> Result<OverlayValue<'a>, Failure> {
        self.unstable.clear();
        let body = &placed.source.entry.body;
        let edited = self.comparison.new.apk;
        if let Some(file) = edited.file_of(resource_type, body) {
            let mut entry = file.to_new_entry();
            if resource_type != ResourceType::Raw && edited.is_xml(file)? {
                let limits = edited.limits();
                let (mut xml, layout) = Xml::read_exactly(&file.read(limits)?, limits).within(&file.name)?;
                self.relink_xml(&mut xml)?;
                entry = NewEntry::new(entry.name, xml.write(&layout).within(&file.name)?, entry.stored);
            }
            self.files.insert(entry.name.clone(), entry);
        } else if let Some(path) = self.missing_file(resource_type, body)? {
            return Err(Obstacle::MissingFile(path.to_owned()).into());
        }
        let body = self.relink_body(resource_type, body)?;
        Ok(OverlayValue { placed, body, unstable: std::mem::take(&mut self.unstable) })
    }

    fn missing_file(&self, resource_type: ResourceType, body: &Body) -> Result<Option<&'a str>> {
        let (edited, strings) = (self.comparison.new.apk, &self.comparison.new.table.strings);
        Ok(match edited.archive() {
            Some(archive) => missing_file(resource_type, body, strings, archive),
            // A bare table comes with none of its files.
            None => missing_file(resource_type, body, strings, &Archive::from_blob(empty_zip(), edited.limits())?),
        })
    }

    /// An overlay can't add a resource. But if an item or an attribute refers to a new one that has only a default value,
    /// that value can take the place of the reference.
    fn inlined(&self, mut value: Value) -> Option<Value> {
        let Comparison { old, new, .. } = self.comparison;
        let mut found = None;
        for _ in 0..MAX_REFERENCES {
            if !value.kind.is_reference() {
                break;
            }
            let Some(Target::Own(key)) = value.target().map(|id| new.target(id)) else { break };
            let [only] = new.resources.get(&key)?.values[..] else { break };
            let Body::Value(next) = only.entry.body else { break };
            if old.resources.contains_key(&key)
                || key.resource_type == ResourceType::Id
                || *only.variant != Default::default()
            {
                break;
            }
            found = Some(next);
            value = next;
        }
        found
    }

    fn relink_body(&mut self, resource_type: ResourceType, body: &Body) -> Result<Body, Obstacle> {
        let edited = &self.comparison.new;
        let mut body = body.clone();
        match &mut body {
            Body::Value(value) => *value = self.relink(*value)?,
            Body::Bag(bag) => {
                bag.parent = self.relink_id(bag.parent)?;
                for item in &mut bag.items {
                    item.key = if resource_type == ResourceType::Array { item.key } else { self.relink_id(item.key)? };
                    item.value = self.relink(item.value)?;
                }
                if resource_type == ResourceType::Style {
                    bag.items.sort_by_key(|item| style_order(item.key));
                }
            }
        }
        body.map_values(|value| self.strings.adopt(value, &edited.table.strings));
        Ok(body)
    }

    fn relink_xml(&mut self, xml: &mut Xml) -> Result<(), Obstacle> {
        let mut outcome = Ok(());
        xml.edit_attributes(|attributes, _| {
            for attribute in attributes {
                match (self.relink_id(attribute.id), self.relink(attribute.value)) {
                    (Ok(id), Ok(value)) => (attribute.id, attribute.value) = (id, value),
                    (Err(obstacle), _) | (_, Err(obstacle)) => outcome = Err(obstacle),
                }
            }
        });
        outcome
    }

    /// A value as the target would have it. A new number or colour takes the place of a reference to it.
    fn relink(&mut self, value: Value) -> Result<Value, Obstacle> {
        let value = match self.inlined(value) {
            Some(inlined) if inlined.as_string().is_none() => inlined,
            _ => value,
        };
        let Some(id) = value.target() else { return Ok(value) };
        let linked = self.relink_id(id)?;
        // A shared library gets its id when it is loaded, and only a dynamic reference follows it there.
        let kind = match (linked.package() == self.target_id && self.target.id == 0, value.kind.is_attribute()) {
            (false, _) => value.kind,
            (true, false) => ValueType::DYNAMIC_REFERENCE,
            (true, true) => ValueType::DYNAMIC_ATTRIBUTE,
        };
        Ok(Value::new(kind, linked.bits()))
    }

    fn relink_id(&mut self, id: ResId) -> Result<ResId, Obstacle> {
        let id = match self.comparison.new.target(id) {
            Target::Own(key) => {
                let in_target = self.comparison.old.resources.get(&key);
                let in_target = in_target.ok_or_else(|| Obstacle::NeedsNewResource(key.to_name()))?;
                // Only Android promises to keep its public ids. Apktool marks every resource of an app as public.
                if !(in_target.is_public && in_target.id.package() == ResId::FRAMEWORK) {
                    self.unstable.insert(key.to_string());
                }
                if in_target.id.package() == 0 { in_target.id.in_package(self.target_id) } else { in_target.id }
            }
            Target::Foreign(id) => {
                // The keys of plurals and attribute definitions are in Android's package, but have no type.
                let is_of_android = id.package() == ResId::FRAMEWORK && id.type_id() != 0;
                if is_of_android && Symbols::android().by_id(id).is_none() {
                    self.unstable.insert(format!("the framework's private {id}"));
                }
                id
            }
        };
        self.packages_used.insert(id.package());
        Ok(id)
    }

    /// Says so if the overlay holds ids that only this build is known to have.
    pub fn warning_of_ids(&self) -> Option<Diagnostic> {
        let mut holders = Vec::new();
        for (type_name, resources) in &self.resources {
            for (name, values) in resources {
                if let Some(referent) = values.iter().flat_map(|value| &value.unstable).next() {
                    holders.push(format!("{type_name}/{name} refers to {referent}"));
                }
            }
        }
        if holders.is_empty() {
            return None;
        }
        let list = first_few(holders, MAX_NAMED);
        let message = format!("the overlay fits only this build of its target, since it holds ids as numbers: {list}");
        Some(Diagnostic::warning(message).with_help("make it again after an update of the app or the ROM".to_owned()))
    }

    /// `name` is the overlay's own package.
    pub fn finish(mut self, name: &str) -> Result<Finished> {
        let mut package = Package { id: ResId::APP, name: name.to_owned(), ..Package::default() };
        let target = Library { id: self.target_id, name: self.target.name.clone() };
        let is_fixed = |id| [0, ResId::FRAMEWORK, ResId::APP].contains(&id);
        for library in self.target.libraries.iter().chain([&target]) {
            let is_needed = self.packages_used.contains(&library.id) && !is_fixed(library.id);
            if is_needed && !package.libraries.contains(library) {
                package.libraries.push(library.clone());
            }
        }
        if self.packages_used.contains(&ResId::APP) {
            // Android finds a package whose id is not 0x01 or 0x7f through the library table, even from inside it.
            package.id = free_id(ResId::APP + 1, &package.libraries)?;
            package.libraries.push(Library { id: package.id, name: name.to_owned() });
        }
        let mut files = Vec::new();
        for (type_id, (type_name, resources)) in (1..=u8::MAX).zip(self.resources) {
            let kind = package.type_or_insert(type_id, type_name);
            if resources.len() > usize::from(u16::MAX) {
                bail!(Unsupported, "the type `{}` has more resources than ids allow", kind.name);
            }
            for (index, (name, values)) in (0..=u16::MAX).zip(resources) {
                kind.resource_or_insert(index).name = Some(name.to_owned());
                for OverlayValue { placed, body, .. } in values {
                    let uses_feature_flags = placed.source.entry.uses_feature_flags;
                    files.extend(body.values().filter_map(|value| self.files.remove(self.strings.text_of(value)?)));
                    kind.group_or_insert(placed.variant).put(Entry { index, uses_feature_flags, body });
                }
            }
        }
        Ok(Finished { table: Table { strings: self.strings, packages: vec![package] }, files })
    }
}

fn free_id(first: u8, libraries: &[Library]) -> Result<u8> {
    let is_free = |id: &u8| *id != ResId::APP && libraries.iter().all(|library| library.id != *id);
    (first..=u8::MAX).find(is_free).ok_or_else(|| error!(Unsupported, "no package id is left for the overlay"))
}
