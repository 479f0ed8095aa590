//! Reading and editing resources, by name and configuration.

use super::apk::Apk;
use super::edits::Key;
use super::entries::Content;
use super::files::extension_of;
use super::lookup::Located;
use super::name::{Reference, ResourceName};
use super::read::Namer;
use super::refusals::check_file_name;
use super::value::{File, Value};
use crate::binary::ResId;
use crate::binary::table::{Body, Variant};
use crate::config::Config;
use crate::error::{Context, Result};
use crate::symbols::ResourceType;

/// What an APK says of one resource. [`Apk::get`] gives its values.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Resource {
    /// With a package only if that is not the APK's own.
    pub name: ResourceName,
    /// `None` for a new resource, which gets its id when the APK is saved; see [`Apk::id_of`].
    pub id: Option<ResId>,
    /// Whether other packages may refer to it.
    pub is_public: bool,
    /// The configurations in which it has a value. One that is behind a feature flag is not listed.
    pub configs: Vec<Config>,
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

    /// The id that a resource would have if the APK were saved now. A new resource's id depends on the names of the other
    /// new ones, so ask once they are all added.
    pub fn id_of(&self, name: &ResourceName) -> Result<ResId> {
        self.naming(|| {
            let located = self.existing(name)?;
            if let Some(origin) = located.origin {
                return Ok(origin.id);
            }
            let linker = self.linker()?;
            name.find_id(&linker.symbols, linker.own_package)
                .ok_or_else(|| name.not_defined(&linker.symbols, linker.own_package))
        })
    }

    /// The value that a resource has in just this configuration. A `-vN` that the other qualifiers imply may be left out.
    ///
    /// There is no fallback from `es-rMX` to `es`; [`runtime`](crate::runtime) says what a device would choose.
    pub fn get(&self, name: &ResourceName, config: &Config) -> Result<Option<Value>> {
        self.get_variant(name, &config.clone().into())
    }

    /// The same for a value that may be behind a feature flag.
    pub(crate) fn get_variant(&self, name: &ResourceName, variant: &Variant) -> Result<Option<Value>> {
        self.naming(|| {
            let located = self.locate(name)?;
            let variant = self.variant_for(&located, variant)?;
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
        self.remove_variant(name, &config.clone().into())
    }

    pub(crate) fn remove_variant(&mut self, name: &ResourceName, variant: &Variant) -> Result<bool> {
        let variant = self.naming(|| {
            let located = self.existing(name)?;
            let variant = self.variant_for(&located, variant)?;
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

    /// Sets a value, whether or not the resource exists.
    fn put(&mut self, name: &ResourceName, config: &Config, value: Value) -> Result<()> {
        let value = self.naming(|| self.checked(&self.locate(name)?, value).within(name))?;
        self.put_unchecked(name, &config.clone().into(), value)
    }

    /// The same for a value that the text compiler made. Source can say more than a program may, such as an integer that
    /// is a float, so from here on no value is held against its type or its attribute.
    pub(crate) fn put_compiled(&mut self, name: &ResourceName, variant: &Variant, value: Value) -> Result<()> {
        self.edits_mut().are_compiled = true;
        let value = match value {
            Value::File(_) | Value::Xml(_) => self.naming(|| self.checked(&self.locate(name)?, value).within(name))?,
            value => value,
        };
        self.put_unchecked(name, variant, value)
    }

    fn put_unchecked(&mut self, name: &ResourceName, variant: &Variant, value: Value) -> Result<()> {
        let (key, origin, variant) = self.naming(|| {
            let located = self.locate(name)?;
            if located.origin.is_none() {
                self.check_new_name(name, &located.key)?;
            }
            let variant = self.variant_for(&located, variant)?;
            Ok((located.key, located.origin, variant))
        })?;
        self.add_ids(value.defined_ids())?;
        self.supersede(name, std::slice::from_ref(&variant))?;
        let edits = self.edits_mut();
        value.add_numbers_to(&mut edits.mentioned_ids);
        let edit = edits.resource_mut(&key, origin);
        edit.values.insert(variant, Some(value));
        edit.is_removed = false;
        Ok(())
    }

    /// Adds those of these `id` resources that the APK lacks.
    pub(super) fn add_ids(&mut self, ids: Vec<ResourceName>) -> Result<()> {
        for id in ids {
            if self.resource(&id)?.is_none() {
                self.put(&id, &Config::default(), Value::Id)?;
            }
        }
        Ok(())
    }

    /// Notes the files that some of a resource's values were, before those are replaced or removed.
    fn supersede(&mut self, name: &ResourceName, variants: &[Variant]) -> Result<()> {
        if !name.resource_type.may_be_file() {
            return Ok(());
        }
        let values = self.original_values(&self.locate(name)?)?;
        let files =
            variants.iter().filter_map(|variant| self.original.file_of(name.resource_type, values.get(variant)?));
        let entries: Vec<String> = files.map(|file| file.name.clone()).collect();
        self.edits_mut().superseded.extend(entries.into_iter().map(|entry| (entry, name.clone())));
        Ok(())
    }

    fn remove_variants(&mut self, name: &ResourceName, variants: Vec<Variant>) -> Result<()> {
        self.supersede(name, &variants)?;
        let located = self.locate(name)?;
        let is_last = self.variants(&located)?.len() == variants.len();
        let Located { key, origin, .. } = located;
        let edit = self.edits_mut().resource_mut(&key, origin);
        edit.values.extend(variants.into_iter().map(|variant| (variant, None)));
        edit.is_removed = is_last;
        Ok(())
    }

    fn describe(&self, located: &Located) -> Result<Resource> {
        let id = located.origin.as_ref().map(|origin| origin.id);
        let symbols = self.original.symbols()?.own().get(located.key.package);
        let was_public = id.and_then(|id| symbols?.by_id(id)).is_some_and(|symbol| symbol.is_public);
        let is_public = located.edit.and_then(|edit| edit.is_public).unwrap_or(was_public);
        let plain = self.variants(located)?.into_iter().filter(|variant| variant.flag.is_none() && variant.copy == 0);
        Ok(Resource { name: self.name_of(&located.key)?, id, is_public, configs: plain.map(|it| it.config).collect() })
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
}
