//! From a name and a configuration to a resource and its value, in the original and among the edits.

use std::collections::BTreeMap;

use super::apk::Apk;
use super::configs::with_implied_version;
use super::edits::{Key, Origin, ResourceEdit};
use super::name::ResourceName;
use super::snapshot::Snapshot;
use super::value::Value;
use crate::binary::table::{Body, Variant};
use crate::binary::xml::Xml;
use crate::config::Config;
use crate::error::{Result, bail};
use crate::symbols::Scope;

/// A resource that is or was in the APK, or that a name would add.
pub(super) struct Located<'a> {
    pub key: Key,
    pub origin: Option<Origin>,
    pub edit: Option<&'a ResourceEdit>,
}

impl Located<'_> {
    pub fn exists(&self) -> bool {
        match self.edit {
            Some(edit) => !edit.is_removed,
            None => self.origin.is_some(),
        }
    }
}

impl Apk {
    /// Finds the resource that a name means. One with no package is sought in the APK's own, and then in the others.
    pub(super) fn locate(&self, name: &ResourceName) -> Result<Located<'_>> {
        let (symbols, own_package) = (self.original.symbols()?.own(), self.original.own_package()?);
        let mut packages: Vec<usize> = (0..symbols.len().max(1)).collect();
        if let Some(wanted) = &name.package {
            packages.retain(|&package| self.package_name(package) == Some(wanted));
        }
        packages.sort_by_key(|&package| package != own_package);

        let key_in = |package| Key { package, resource_type: name.resource_type, name: name.name.clone() };
        for &package in &packages {
            let key = key_in(package);
            if let Some(edit) = self.edits.of_key(&key) {
                return Ok(Located { key, origin: edit.origin.clone(), edit: Some(edit) });
            }
            let symbol = symbols.get(package).and_then(|symbols| symbols.by_name(name.resource_type, &name.name));
            // An edit that the name didn't lead to is one that renamed the resource.
            if let Some(symbol) = symbol.filter(|symbol| self.edits.of_id(symbol.id).is_none()) {
                return Ok(Located {
                    key,
                    origin: Some(Origin { id: symbol.id, name: name.name.clone() }),
                    edit: None,
                });
            }
        }
        let Some(&package) = packages.first() else { bail!(NotFound, "{name}: the table has no such package") };
        Ok(Located { key: key_in(package), origin: None, edit: None })
    }

    pub(super) fn existing(&self, name: &ResourceName) -> Result<Located<'_>> {
        let located = self.locate(name)?;
        if !located.exists() {
            if located.edit.is_none() && name.find_id(self.original.symbols()?, located.key.package).is_some() {
                bail!(NotFound, "`{name}` is its base's or a framework's, and has no value here yet; add it");
            }
            return Err(name.not_defined(self.original.symbols()?, located.key.package));
        }
        Ok(located)
    }

    /// An APK with no table gets its first package from the manifest.
    pub(super) fn package_name(&self, package: usize) -> Option<&str> {
        match self.original.table().ok()?.packages.get(package) {
            Some(package) => Some(&package.name),
            None => self.original.manifest().map(|manifest| manifest.package.as_str()).filter(|name| !name.is_empty()),
        }
    }

    /// The name that a program is given for a resource.
    pub(super) fn name_of(&self, key: &Key) -> Result<ResourceName> {
        let (package, own) = (self.package_name(key.package), self.package_name(self.original.own_package()?));
        let package = if package == own { None } else { package.map(str::to_owned) };
        Ok(ResourceName { package, resource_type: key.resource_type, name: key.name.clone() })
    }

    /// The names that lead to a resource: with its package, and perhaps without.
    pub(super) fn spellings_of(&self, key: &Key) -> Result<Vec<ResourceName>> {
        let plain = ResourceName::new(key.resource_type, &key.name);
        let full = ResourceName { package: self.package_name(key.package).map(str::to_owned), ..plain.clone() };
        Ok(if self.locate(&plain)?.key == *key { vec![plain, full] } else { vec![full] })
    }

    /// The original's values of a resource.
    pub(super) fn original_values(&self, located: &Located) -> Result<BTreeMap<&Variant, &Body>> {
        let table = self.original.table()?;
        let Some(Origin { id, .. }) = located.origin else { return Ok(BTreeMap::new()) };
        let table_type = table.packages[located.key.package].type_by_id(id.type_id());
        let groups = table_type.into_iter().flat_map(|table_type| &table_type.groups);
        Ok(groups.filter_map(|group| Some((&group.variant, &group.entry(id.entry())?.body))).collect())
    }

    pub(super) fn original_body(&self, located: &Located, variant: &Variant) -> Result<Option<&Body>> {
        let Some(Origin { id, .. }) = located.origin else { return Ok(None) };
        let table_type = self.original.table()?.packages[located.key.package].type_by_id(id.type_id());
        let group = table_type.and_then(|table_type| table_type.groups.iter().find(|group| group.variant == *variant));
        Ok(group.and_then(|group| group.entry(id.entry())).map(|entry| &entry.body))
    }

    /// Where a resource has values now, the default first.
    pub(super) fn variants(&self, located: &Located) -> Result<Vec<Variant>> {
        let mut has_value: BTreeMap<&Variant, bool> =
            self.original_values(located)?.into_keys().map(|it| (it, true)).collect();
        for (variant, value) in located.edit.iter().flat_map(|edit| &edit.values) {
            has_value.insert(variant, value.is_some());
        }
        Ok(has_value.into_iter().filter(|(_, has_value)| *has_value).map(|(variant, _)| variant.clone()).collect())
    }

    /// Where a resource's value for a configuration is, or would go. One table may spell a configuration both with its
    /// implied version and without, and the spelling that this resource has wins.
    pub(super) fn variant_for(&self, located: &Located, written: &Variant) -> Result<Variant> {
        let usual = Variant { config: self.original.implied_versions()?.complete(&written.config), ..written.clone() };
        let versioned = with_implied_version(&written.config);
        if versioned == written.config && written.config.sdk_version() == 0 {
            return Ok(usual);
        }
        let edited = located.edit.iter().flat_map(|edit| edit.values.keys());
        let known = self.original_values(located)?.into_keys().chain(edited);
        let alike = known.filter(|it| {
            (&it.flag, it.copy) == (&written.flag, written.copy) && with_implied_version(&it.config) == versioned
        });
        Ok(alike.max_by_key(|variant| (*variant == written, **variant == usual)).unwrap_or(&usual).clone())
    }

    /// The same by name.
    pub(crate) fn variant_of(&self, name: &ResourceName, written: &Variant) -> Result<Variant> {
        self.variant_for(&self.locate(name)?, written)
    }

    /// Where a resource has values now.
    pub(crate) fn variants_of(&self, name: &ResourceName) -> Result<Vec<Variant>> {
        self.variants(&self.locate(name)?)
    }

    /// Whether the APK has a resource, or for a split, whether its base has.
    pub(crate) fn knows(&self, name: &ResourceName) -> Result<bool> {
        let located = self.locate(name)?;
        Ok(located.exists() || located.edit.is_none() && name.as_written().find(self.original_scope()?).is_some())
    }

    pub(super) fn has_file(&self, located: &Located) -> Result<bool> {
        let resource_type = located.key.resource_type;
        let mut edited = located.edit.iter().flat_map(|edit| edit.values.values().flatten());
        Ok(edited.any(|value| matches!(value, Value::File(_) | Value::Xml(_)))
            || self.original_values(located)?.values().any(|body| self.original.file_of(resource_type, body).is_some()))
    }

    pub(crate) fn has_value(&self, name: &ResourceName, config: &Config) -> Result<bool> {
        let located = self.locate(name)?;
        Ok(self.variants(&located)?.contains(&self.variant_for(&located, &config.clone().into())?))
    }

    /// The number of the table's package that has or would have a resource.
    pub(crate) fn package_of(&self, name: &ResourceName) -> Result<usize> {
        Ok(self.locate(name)?.key.package)
    }

    /// The names that were known before any edit, as the APK's own package sees them.
    pub(crate) fn original_scope(&self) -> Result<Scope<'_>> {
        self.naming(|| Ok(self.original.symbols()?.scope(self.original.own_package()?)))
    }

    /// The APK as it was opened.
    pub(crate) fn original(&self) -> &Snapshot {
        &self.original
    }

    /// The XML file that a value was before any edit, if it was one that can be read.
    pub(crate) fn original_xml(&self, name: &ResourceName, config: &Config) -> Result<Option<Xml>> {
        let located = self.locate(name)?;
        let body = self.original_body(&located, &self.variant_for(&located, &config.clone().into())?)?;
        let entry = body.and_then(|body| self.original.file_of(name.resource_type, body));
        Ok(entry.and_then(|entry| self.original.xml_in(entry).ok().flatten()))
    }
}
