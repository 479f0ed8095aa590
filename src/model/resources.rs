//! Reading and editing resources, by name and configuration.

use std::collections::BTreeMap;

use super::apk::Apk;
use super::configs::with_implied_version;
use super::edits::{Key, Origin, ResourceEdit};
use super::entries::Content;
use super::files::extension_of;
use super::name::{Reference, ResourceName};
use super::read::Namer;
use super::value::{File, Value};
use crate::binary::ResId;
use crate::binary::table::{Body, Variant};
use crate::binary::xml::Xml;
use crate::config::Config;
use crate::error::{Context, Error, Result, bail, error};
use crate::symbols::{Formats, ResourceType, Scope, Symbols, is_file_name, is_resource_name};
use crate::text::values::formats_of;

/// What an APK says of one resource. [`Apk::get`] gives its values.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Resource {
    /// With a package only if that is not the APK's own.
    pub name: ResourceName,
    /// `None` for a new resource, which gets its id when the APK is saved.
    pub id: Option<ResId>,
    /// Whether other packages may refer to it.
    pub is_public: bool,
    /// The configurations in which it has a value. One that is behind a feature flag is not listed.
    pub configs: Vec<Config>,
}

/// A resource that is or was in the APK, or that a name would add.
pub(super) struct Located<'a> {
    pub key: Key,
    pub origin: Option<Origin>,
    pub edit: Option<&'a ResourceEdit>,
}

impl Located<'_> {
    fn exists(&self) -> bool {
        match self.edit {
            Some(edit) => !edit.is_removed,
            None => self.origin.is_some(),
        }
    }
}

impl Apk {
    /// Every resource, in the order of their ids, and then the new ones.
    pub fn resources(&self) -> Result<Vec<Resource>> {
        self.naming(|| {
            let mut keys = Vec::new();
            for (package, symbols) in self.original.symbols()?.own().iter().enumerate() {
                for symbol in symbols.symbols() {
                    let name = self.edits.of_id(symbol.id).map_or(&*symbol.name, |edit| &edit.key.name);
                    keys.push((
                        Some(symbol.id),
                        Key { package, resource_type: symbol.resource_type, name: name.to_owned() },
                    ));
                }
            }
            let new = self.edits.resources.iter().filter(|edit| edit.origin.is_none());
            keys.extend(new.map(|edit| (None, edit.key.clone())));

            let mut resources = Vec::new();
            for (id, key) in keys {
                // A framework repeats some names under the ids that they had in a preview. No name leads to those.
                let located = self.locate(&self.name_of(&key)?)?;
                if located.exists() && located.origin.as_ref().map(|origin| origin.id) == id {
                    resources.push(self.describe(&located)?);
                }
            }
            Ok(resources)
        })
    }

    /// The resource of this name, if the APK has it.
    pub fn resource(&self, name: &ResourceName) -> Result<Option<Resource>> {
        self.naming(|| {
            let located = self.locate(name)?;
            if located.exists() { self.describe(&located).map(Some) } else { Ok(None) }
        })
    }

    /// The value that a resource has in just this configuration. A `-vN` that the other qualifiers imply may be left out.
    ///
    /// There is no fallback from `es-rMX` to `es`; [`runtime`](crate::runtime) says what a device would choose.
    pub fn get(&self, name: &ResourceName, config: &Config) -> Result<Option<Value>> {
        self.naming(|| {
            let located = self.locate(name)?;
            let variant = self.variant_for(&located, config)?;
            if let Some(edited) = located.edit.and_then(|edit| edit.values.get(&variant)) {
                return Ok(edited.clone());
            }
            let Some(body) = self.original_body(&located, &variant)? else { return Ok(None) };
            self.read_value(name.resource_type, body).within(name).map(Some)
        })
    }

    /// Sets or adds a resource's value in one configuration, and leaves its others as they are.
    ///
    /// The resource must exist, so that a misspelt name is an error; [`add`](Self::add) makes a new one.
    pub fn set(&mut self, name: &ResourceName, config: &Config, value: impl Into<Value>) -> Result<()> {
        self.naming(|| self.existing(name).map(drop))?;
        self.put(name, config, value.into())
    }

    /// Adds a resource with its first value. It gets the id that it would get in a decoded tree.
    pub fn add(&mut self, name: &ResourceName, config: &Config, value: impl Into<Value>) -> Result<()> {
        self.naming(|| self.check_free(name))?;
        self.put(name, config, value.into())
    }

    /// Removes a resource with all its values and files. Its id stays unused. Saving fails while anything refers to it.
    pub fn remove(&mut self, name: &ResourceName) -> Result<()> {
        let variants = self.naming(|| self.variants(&self.existing(name)?))?;
        self.remove_variants(name, variants)
    }

    /// Removes a resource's value in one configuration, and says whether it had one. With its last value the resource
    /// is [removed](Self::remove).
    pub fn remove_value(&mut self, name: &ResourceName, config: &Config) -> Result<bool> {
        let variant = self.naming(|| {
            let located = self.existing(name)?;
            let variant = self.variant_for(&located, config)?;
            Ok(self.variants(&located)?.contains(&variant).then_some(variant))
        })?;
        let Some(variant) = variant else { return Ok(false) };
        self.remove_variants(name, vec![variant]).map(|()| true)
    }

    /// Gives a resource another name within its type. It keeps its id, so whatever referred to it still does.
    pub fn rename(&mut self, name: &ResourceName, new_name: &str) -> Result<()> {
        let (key, origin, references) = self.naming(|| {
            let located = self.existing(name)?;
            self.check_free(&self.name_of(&Key { name: new_name.to_owned(), ..located.key.clone() })?)?;
            if self.has_file(&located)? {
                check_file_name(new_name)?;
            }
            let references = self.spellings_of(&located.key)?;
            Ok((located.key, located.origin, references))
        })?;
        let edits = self.edits_mut();
        edits.resource_mut(&key, origin);
        edits.rename(&key, new_name);
        edits.for_each_reference(&mut |reference| match reference {
            Reference::Name(target) if references.contains(target) => new_name.clone_into(&mut target.name),
            _ => {}
        });
        Ok(())
    }

    pub(crate) fn has_value(&self, name: &ResourceName, config: &Config) -> Result<bool> {
        let located = self.locate(name)?;
        Ok(self.variants(&located)?.contains(&self.variant_for(&located, config)?))
    }

    /// The number of the table's package that has or would have a resource.
    pub(crate) fn package_of(&self, name: &ResourceName) -> Result<usize> {
        Ok(self.locate(name)?.key.package)
    }

    /// The names that were known before any edit, as the APK's own package sees them.
    pub(crate) fn original_scope(&self) -> Result<Scope<'_>> {
        self.naming(|| Ok(self.original.symbols()?.scope(self.original.own_package()?)))
    }

    /// The XML file that a value was before any edit, if it was one that can be read.
    pub(crate) fn original_xml(&self, name: &ResourceName, config: &Config) -> Result<Option<Xml>> {
        let located = self.locate(name)?;
        let body = self.original_body(&located, &self.variant_for(&located, config)?)?;
        let entry = body.and_then(|body| self.original.file_of(name.resource_type, body));
        Ok(entry.and_then(|entry| self.original.xml_in(entry).ok().flatten()))
    }

    /// Sets a value, whether or not the resource exists.
    fn put(&mut self, name: &ResourceName, config: &Config, value: Value) -> Result<()> {
        let (key, origin, variant, mut value) = self.naming(|| {
            let located = self.locate(name)?;
            if located.origin.is_none() {
                self.check_new_name(name, &located.key)?;
            }
            let variant = self.variant_for(&located, config)?;
            let value = self.checked(&located, value).within(name)?;
            Ok((located.key, located.origin, variant, value))
        })?;
        if let Value::Attr(definition) = &value {
            for member in &definition.members {
                if let Reference::Name(id) = &member.id
                    && id.package.is_none()
                    && self.resource(id)?.is_none()
                {
                    self.put(id, &Config::default(), Value::Id)?;
                }
            }
        }
        let edits = self.edits_mut();
        value.for_each_reference(&mut |reference| edits.note_reference(reference));
        let edit = edits.resource_mut(&key, origin);
        edit.values.insert(variant, Some(value));
        edit.is_removed = false;
        Ok(())
    }

    fn remove_variants(&mut self, name: &ResourceName, variants: Vec<Variant>) -> Result<()> {
        let located = self.locate(name)?;
        let is_last = self.variants(&located)?.len() == variants.len();
        let Located { key, origin, .. } = located;
        let edit = self.edits_mut().resource_mut(&key, origin);
        edit.values.extend(variants.into_iter().map(|variant| (variant, None)));
        edit.is_removed = is_last;
        Ok(())
    }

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

    fn existing(&self, name: &ResourceName) -> Result<Located<'_>> {
        let located = self.locate(name)?;
        if !located.exists() {
            return Err(not_defined(name, self.original.symbols()?, located.key.package));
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
    fn spellings_of(&self, key: &Key) -> Result<Vec<ResourceName>> {
        let plain = ResourceName::new(key.resource_type, &key.name);
        let full = ResourceName { package: self.package_name(key.package).map(str::to_owned), ..plain.clone() };
        Ok(if self.locate(&plain)?.key == *key { vec![plain, full] } else { vec![full] })
    }

    fn describe(&self, located: &Located) -> Result<Resource> {
        let id = located.origin.as_ref().map(|origin| origin.id);
        let symbols = self.original.symbols()?.own().get(located.key.package);
        let is_public = id.and_then(|id| symbols?.by_id(id)).is_some_and(|symbol| symbol.is_public);
        let plain = self.variants(located)?.into_iter().filter(|variant| variant.flag.is_none() && variant.copy == 0);
        Ok(Resource { name: self.name_of(&located.key)?, id, is_public, configs: plain.map(|it| it.config).collect() })
    }

    /// The original's values of a resource.
    pub(super) fn original_values(&self, located: &Located) -> Result<BTreeMap<&Variant, &Body>> {
        let table = self.original.table()?;
        let Some(Origin { id, .. }) = located.origin else { return Ok(BTreeMap::new()) };
        let table_type = table.packages[located.key.package].type_by_id(id.type_id());
        let groups = table_type.into_iter().flat_map(|table_type| &table_type.groups);
        Ok(groups.filter_map(|group| Some((&group.variant, &group.entry(id.entry())?.body))).collect())
    }

    fn original_body(&self, located: &Located, variant: &Variant) -> Result<Option<&Body>> {
        Ok(self.original_values(located)?.get(variant).copied())
    }

    /// Where a resource has values now, the default first.
    fn variants(&self, located: &Located) -> Result<Vec<Variant>> {
        let mut has_value: BTreeMap<&Variant, bool> =
            self.original_values(located)?.into_keys().map(|it| (it, true)).collect();
        for (variant, value) in located.edit.iter().flat_map(|edit| &edit.values) {
            has_value.insert(variant, value.is_some());
        }
        Ok(has_value.into_iter().filter(|(_, has_value)| *has_value).map(|(variant, _)| variant.clone()).collect())
    }

    /// Where a resource's value for a configuration is, or would go. One table may spell a configuration both with its
    /// implied version and without, and the spelling that this resource has wins.
    fn variant_for(&self, located: &Located, config: &Config) -> Result<Variant> {
        let usual = Variant::from(self.original.implied_versions()?.complete(config));
        let versioned = Variant::from(with_implied_version(config));
        let edited = located.edit.iter().flat_map(|edit| edit.values.keys());
        let known = self.original_values(located)?.into_keys().chain(edited);
        let alike =
            known.filter(|it| Variant { config: with_implied_version(&it.config), ..(*it).clone() } == versioned);
        Ok(alike.max_by_key(|variant| (variant.config == *config, **variant == usual)).unwrap_or(&usual).clone())
    }

    fn has_file(&self, located: &Located) -> Result<bool> {
        let resource_type = located.key.resource_type;
        let mut edited = located.edit.iter().flat_map(|edit| edit.values.values().flatten());
        Ok(edited.any(|value| matches!(value, Value::File(_) | Value::Xml(_)))
            || self.original_values(located)?.values().any(|body| self.original.file_of(resource_type, body).is_some()))
    }

    pub(super) fn namer(&self) -> Result<Namer<'_>> {
        Ok(Namer { edits: Some(&self.edits), ..Namer::new(self.original.symbols()?, self.original.own_package()?) })
    }

    fn read_value(&self, resource_type: ResourceType, body: &Body) -> Result<Value> {
        let Some(entry) = self.original.file_of(resource_type, body) else {
            return Ok(self.namer()?.body(resource_type, body, &self.original.table()?.strings));
        };
        let content = match self.content(&entry.name)? {
            Content::Xml(root) => return Ok(root.clone().into()),
            Content::Bytes(content) => content,
        };
        // An app reads a raw resource's bytes, whatever they are.
        if resource_type != ResourceType::Raw
            && let Some(root) = self.element_in(&entry.name, &content)?
        {
            return Ok(root.into());
        }
        Ok(File { extension: extension_of(&entry.name).to_owned(), content }.into())
    }

    fn check_free(&self, name: &ResourceName) -> Result<()> {
        let located = self.locate(name)?;
        if located.exists() {
            bail!(AlreadyExists, "`{name}` exists already");
        }
        self.check_new_name(name, &located.key)
    }

    fn check_new_name(&self, name: &ResourceName, key: &Key) -> Result<()> {
        if self.package_name(key.package).is_none() {
            bail!(NotFound, "it has no package to hold a resource");
        }
        let mut types = self.original.table()?.packages.get(key.package).into_iter().flat_map(|package| &package.types);
        if !name.resource_type.is_standard() && !types.any(|known| ResourceType::of(known) == name.resource_type) {
            return Err(ResourceType::unknown(name.resource_type.as_str()));
        }
        if !is_resource_name(&name.name) {
            bail!(
                InvalidArgument,
                "{name}: a name starts with a letter or `_`, and goes on with letters, digits, `_`, `.` and `-`"
            );
        }
        Ok(())
    }

    /// Refuses a value that a resource of this type can't have, and compiles a nine-patch.
    fn checked(&self, located: &Located, value: Value) -> Result<Value> {
        let resource_type = located.key.resource_type;
        let is_suitable = match &value {
            Value::File(_) | Value::Xml(_) if self.original.archive().is_none() => {
                bail!(Unsupported, "a bare table can't hold a file")
            }
            Value::File(file)
                if file.extension == ".xml" && resource_type != ResourceType::Raw && !is_compiled(file)? =>
            {
                bail!(InvalidArgument, "Android loads only compiled XML here; give the file as an `Element`")
            }
            Value::File(_) | Value::Xml(_) => {
                check_file_name(&located.key.name)?;
                resource_type.has_folders() || !resource_type.is_standard() || self.has_file(located)?
            }
            Value::Array(_) => resource_type == ResourceType::Array,
            Value::Plurals(_) => resource_type == ResourceType::Plurals,
            Value::Style(_) => resource_type == ResourceType::Style,
            Value::Attr(_) => resource_type == ResourceType::Attr,
            Value::Id => resource_type == ResourceType::Id,
            Value::Named(_) => false,
            // An <item> may have a format that its type's own element doesn't take, such as an integer that is a float.
            other => match other.format() {
                Some(format) => formats_of(resource_type).allows(format) || self.formats_had(located)?.allows(format),
                None => true,
            },
        };
        match value {
            _ if !is_suitable => {
                bail!(InvalidArgument, "a resource of the type `{resource_type}` can't be {}", value.noun())
            }
            Value::File(file) => file.compiled(self.original.limits()).map(Value::File),
            value => Ok(value),
        }
    }

    /// The formats of the original's single values for a resource. A file's path doesn't count as a string.
    fn formats_had(&self, located: &Located) -> Result<Formats> {
        let mut formats = Formats::NONE;
        for body in self.original_values(located)?.into_values() {
            if let Body::Value(value) = body
                && self.original.file_of(located.key.resource_type, body).is_none()
            {
                formats = formats | Formats::of(value.kind);
            }
        }
        Ok(formats)
    }
}

fn is_compiled(file: &File) -> Result<bool> {
    Ok(Xml::is_compiled(&file.content.head()?))
}

fn check_file_name(name: &str) -> Result<()> {
    if is_file_name(name) { Ok(()) } else { Err(error!(InvalidArgument, "`{name}` can't name a file on every system")) }
}

/// The error for a name that nothing has, with a near one if there is any.
pub(super) fn not_defined(name: &ResourceName, symbols: &Symbols, package: usize) -> Error {
    Error::from_unplaced(&name.as_written().not_found(symbols.scope(package))).with_kind(crate::ErrorKind::NotFound)
}
