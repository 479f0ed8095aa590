//! Puts the new names into the manifest, the XML resources and the strings that they refer to.

use super::leftovers::Leftovers;
use super::names::{Names, Role};
use super::resources::{Mentions, Place};
use super::roles::{FileKind, role_of};
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Context, Result, bail};
use crate::model::aliases::Referent;
use crate::model::apk::Apk;
use crate::model::element::{Element, Node};
use crate::model::value::Value;

/// What a rename comes to, apart from the manifest.
#[derive(Default)]
pub struct Renamed {
    /// The resources with their new values.
    pub edits: Vec<Referent>,
    pub leftovers: Leftovers,
}

/// Edits `manifest`, and works out the edits of the resources without making them.
pub fn rename(apk: &Apk, names: &Names, manifest: &mut Element, mentions: &Mentions) -> Result<Renamed> {
    let mut documents = Vec::new();
    for place in &mentions.documents {
        if let Some(Value::Xml(root)) = apk.get_variant(&place.name, &place.variant)? {
            documents.push((place, root));
        }
    }

    // The strings come first, since what an attribute needs depends on what becomes of the string that it refers to.
    let mut renamer = Renamer { apk, names, strings: Vec::new(), leftovers: Leftovers::default() };
    renamer.rename_strings(manifest, FileKind::Manifest)?;
    for (_, root) in &documents {
        renamer.rename_strings(root, FileKind::of_resource(root))?;
    }
    for (Place { name, variant }, leftover) in &mentions.texts {
        if !renamer.strings.iter().any(|string| string.name == *name && string.config == variant.config) {
            renamer.leftovers.add(*leftover, name.to_string());
        }
    }

    renamer.rename_attributes(manifest, FileKind::Manifest, MANIFEST_ENTRY)?;
    let mut edits = Vec::new();
    for (Place { name, variant }, before) in documents {
        let mut root = before.clone();
        renamer.rename_attributes(&mut root, FileKind::of_resource(&before), &name.to_string())?;
        if root.name == "account-authenticator" {
            let place = format!("{name} (an account type, which only one app on a device can serve)");
            renamer.leftovers.old_names.insert(place);
        }
        if root != before && variant.flag.is_some() {
            renamer.leftovers.old_names.insert(name.to_string());
        } else if root != before {
            edits.push(Referent { name: name.clone(), config: variant.config.clone(), value: root.into() });
        }
    }
    edits.splice(..0, renamer.strings);
    Ok(Renamed { edits, leftovers: renamer.leftovers })
}

struct Renamer<'a> {
    apk: &'a Apk,
    names: &'a Names,
    /// The strings that change, with their new values.
    strings: Vec<Referent>,
    leftovers: Leftovers,
}

impl Renamer<'_> {
    /// A string that an attribute refers to is changed in place of the attribute, since code and other files that need
    /// the name are likely to read that string too. The first attribute that needs a change decides.
    fn rename_strings(&mut self, root: &Element, file: FileKind) -> Result<()> {
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            for attribute in element.attributes() {
                let role = role_of(element, &attribute.name(), file);
                for referent in self.referents(role, attribute.value())? {
                    if self.new_text_of(&referent).is_none()
                        && let Some(text) = referent.value.as_str().and_then(|text| self.names.rewrite(role, text))
                    {
                        self.strings.push(Referent { value: text.into(), ..referent });
                    }
                }
            }
            pending.extend(element.elements());
        }
        Ok(())
    }

    fn rename_attributes(&mut self, root: &mut Element, file: FileKind, place: &str) -> Result<()> {
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            for attribute in element.attributes().to_vec() {
                let (name, text) = (attribute.name(), attribute.value().as_str());
                let role = role_of(element, &name, file);
                let place = || format!("{place} (<{}> {name})", element.name);
                let new_text = match text {
                    Some(text) => self.names.rewrite(role, text),
                    None => self.text_in_place_of(role, attribute.value()).within(place())?,
                };
                if let Some(new_text) = new_text {
                    element.set_attribute(&name, new_text);
                } else if matches!(role, Role::Other | Role::DottedClass)
                    // In a manifest that is the name of an action or a key, which may be spelt as a permission is.
                    && !(file == FileKind::Manifest && name == "android:name")
                    && let Some(leftover) = text.and_then(|text| self.names.leftover_in(text))
                {
                    self.leftovers.add(leftover, place());
                }
            }
            for node in &element.children {
                if let Node::Text(text) = node
                    && let Some(leftover) = self.names.leftover_in(text.trim())
                {
                    self.leftovers.add(leftover, format!("{place} (the text of <{}>)", element.name));
                }
            }
            pending.extend(element.elements_mut());
        }
        Ok(())
    }

    /// The text that an attribute needs in place of its reference, if the string becomes something else than the
    /// attribute needs. That happens when one string names both a class and an authority.
    fn text_in_place_of(&self, role: Role, value: &Value) -> Result<Option<String>> {
        let (mut needed, mut clash) = (Vec::new(), None);
        for referent in self.referents(role, value)? {
            let Some(old) = referent.value.as_str() else { continue };
            let text = self.names.rewrite(role, old).unwrap_or_else(|| old.to_owned());
            if self.new_text_of(&referent).is_some_and(|new| new != text) {
                clash = Some(referent.name);
            }
            needed.push(text);
        }
        let Some(string) = clash else { return Ok(None) };
        needed.dedup();
        if needed.len() > 1 {
            bail!(
                Unsupported,
                "`{string}` must be renamed otherwise for another attribute, and differs by configuration; give this \
                 attribute a string of its own"
            );
        }
        Ok(needed.pop())
    }

    /// What a value refers to. Nothing, if the attribute's role is not known.
    fn referents(&self, role: Role, value: &Value) -> Result<Vec<Referent>> {
        match value {
            Value::Reference(target) if role != Role::Other => Ok(self.apk.referents(target)?.unwrap_or_default()),
            _ => Ok(Vec::new()),
        }
    }

    fn new_text_of(&self, string: &Referent) -> Option<&str> {
        let changed = self.strings.iter().find(|it| it.name == string.name && it.config == string.config)?;
        changed.value.as_str()
    }
}
