//! Giving an app another package, so that it installs beside the original.
//!
//! This edits the manifest and the resources. The table's own name follows on saving, in `follow_manifest`.

mod leftovers;
mod names;
mod resources;
mod roles;

use std::collections::{BTreeMap, BTreeSet};

use self::leftovers::{listed, warning};
use self::names::{Names, Role};
use self::resources::{Mentions, Place};
use self::roles::{PERMISSION_DEFINITIONS, role_of};
use super::aliases::Referent;
use super::apk::Apk;
use super::element::Element;
use super::value::Value;
use crate::Diagnostic;
use crate::binary::{MANIFEST_ENTRY, full_class_name, is_package_name};
use crate::diagnostic::counted;
use crate::error::{Result, bail};

/// A table has room for this many characters of a package's name.
const MAX_LENGTH: usize = 127;

impl Apk {
    /// Gives the app another package, so that it installs beside the original.
    ///
    /// The manifest and the table get the name. Classes keep theirs, since the code doesn't move. Authorities and the
    /// app's own permissions are renamed, with their uses in the manifest and in XML resources. Returns notes of those
    /// names, and warnings of what can't be followed, such as a name in code.
    ///
    /// It takes the edits so far into account, so call it after the others.
    pub fn rename_package(&mut self, package: &str) -> Result<Vec<Diagnostic>> {
        if !is_package_name(package) || package.len() > MAX_LENGTH {
            bail!(
                InvalidArgument,
                "`{package}` can't name an app: expected two or more parts such as org.example.clone, each starting \
                 with a letter, and at most {MAX_LENGTH} characters"
            );
        }
        let mut root = self.manifest()?;
        let old_package = match root.text("package").unwrap_or_default() {
            "" => return self.naming(|| bail!(Malformed, "its manifest names no package")),
            "android" => return self.naming(|| bail!(Unsupported, "Android's framework can't be renamed")),
            old if old == package => return Ok(vec![Diagnostic::note(format!("the package is {package} already"))]),
            old => old.to_owned(),
        };

        let mut remarks = Vec::new();
        let names = self.names_to_change(&root, old_package, package, &mut remarks)?;
        let snapshot = self.snapshot()?;
        let mentions = self.naming(|| Mentions::find(snapshot, &names))?;
        let mut renamer = Renamer { apk: self, names: &names, edits: Vec::new(), left: BTreeSet::new() };
        root.set_attribute("package", package);
        renamer.document(&mut root, MANIFEST_ENTRY)?;
        renamer.resources(&mentions)?;
        let Renamer { edits, left, .. } = renamer;

        remarks.extend(leftovers::in_manifest(&root, snapshot, &names));
        remarks.push(self.naming(|| leftovers::in_code(snapshot, &names))?);
        if !left.is_empty() {
            let help = "nothing says what they are for; change those that mean this app";
            remarks.push(warning(format!("old names are kept in {}", listed(&left)), help));
        }
        if mentions.namespace_count > 0 {
            remarks.push(Diagnostic::note(format!(
                "the namespace res/{} is kept in {}, which matters only to code that makes it from getPackageName()",
                names.old_package,
                counted(mentions.namespace_count, "XML file")
            )));
        }
        for Referent { name, config, value } in edits {
            self.set(&name, &config, value)?;
        }
        self.set_manifest(root)?;
        Ok(remarks)
    }

    /// Finds what the manifest defines that must be unique on a device, and gives it new names.
    fn names_to_change(
        &self,
        root: &Element,
        old_package: String,
        new_package: &str,
        remarks: &mut Vec<Diagnostic>,
    ) -> Result<Names> {
        let (mut authorities, mut permissions, mut trees) = (Vec::new(), Vec::new(), Vec::new());
        let components = root.child("application").into_iter().flat_map(Element::elements);
        for provider in components.filter(|element| element.name == "provider") {
            for list in self.texts_to_rename(provider, "android:authorities", remarks)? {
                authorities.extend(list.split(';').filter(|name| !name.is_empty()).map(str::to_owned));
            }
        }
        for element in root.elements().filter(|element| PERMISSION_DEFINITIONS.contains(&element.name.as_str())) {
            for name in self.texts_to_rename(element, "android:name", remarks)? {
                let name = full_class_name(&old_package, &name);
                // Android passes over a second definition of one of its own, and the app needs the real one.
                if name.starts_with("android.permission") {
                    let help = "unless Android defines it too, both apps must be signed with one key";
                    remarks.push(warning(format!("<{}> `{name}` is kept, as a name of Android's", element.name), help));
                    continue;
                }
                if element.name == "permission-tree" {
                    trees.push(name.clone());
                }
                permissions.push(name);
            }
        }
        let mut names = Names {
            old_package,
            new_package: new_package.to_owned(),
            authorities: BTreeMap::new(),
            permissions: BTreeMap::new(),
            trees,
        };
        (names.authorities, names.permissions) = (names.new_names(&authorities), names.new_names(&permissions));
        for (noun, renamed) in [("authority", &names.authorities), ("permission", &names.permissions)] {
            remarks.extend(renamed.iter().map(|(old, new)| Diagnostic::note(format!("the {noun} {old} is now {new}"))));
        }
        Ok(names)
    }

    /// The text of an attribute, or all those that it refers to. It warns if they are out of reach.
    fn texts_to_rename(
        &self,
        element: &Element,
        attribute: &str,
        remarks: &mut Vec<Diagnostic>,
    ) -> Result<Vec<String>> {
        let Some(Value::Reference(target)) = element.attribute(attribute) else {
            return Ok(element.text(attribute).map(str::to_owned).into_iter().collect());
        };
        let Some(referents) = self.referents(target)? else {
            let message = format!("{attribute} of a <{}> is `{target}`, which this APK doesn't hold", element.name);
            remarks.push(warning(message, "it is not renamed, so the app won't install beside the original"));
            return Ok(Vec::new());
        };
        Ok(referents.iter().filter_map(|referent| referent.value.as_str()).map(str::to_owned).collect())
    }
}

/// Works out every edit before any is made, so that a string which two attributes refer to is renamed once.
struct Renamer<'a> {
    apk: &'a Apk,
    names: &'a Names,
    /// The resources with their new values.
    edits: Vec<Referent>,
    /// The places that have an old name for an unknown purpose.
    left: BTreeSet<String>,
}

impl Renamer<'_> {
    fn resources(&mut self, mentions: &Mentions) -> Result<()> {
        for Place { name, variant } in &mentions.documents {
            let Some(Value::Xml(before)) = self.apk.get_variant(name, variant)? else { continue };
            let mut root = before.clone();
            self.document(&mut root, &name.to_string())?;
            if root.name == "account-authenticator" {
                self.left.insert(format!("{name} (an account type, which only one app on a device can serve)"));
            }
            if root != before && variant.flag.is_some() {
                self.left.insert(name.to_string());
            } else if root != before {
                self.edits.push(Referent { name: name.clone(), config: variant.config.clone(), value: root.into() });
            }
        }
        for Place { name, variant } in &mentions.texts {
            if !self.edits.iter().any(|edit| edit.name == *name && edit.config == variant.config) {
                self.left.insert(name.to_string());
            }
        }
        Ok(())
    }

    fn document(&mut self, root: &mut Element, place: &str) -> Result<()> {
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            for attribute in element.attributes().to_vec() {
                let name = attribute.name();
                let role = role_of(element, &name, place == MANIFEST_ENTRY);
                if let Some(text) = self.attribute(role, attribute.value())? {
                    element.set_attribute(&name, text);
                } else if role == Role::Other
                    && name != "android:name"
                    && attribute.value().as_str().is_some_and(|text| self.names.is_mentioned_by(text))
                {
                    self.left.insert(format!("{place} (<{}> {name})", element.name));
                }
            }
            pending.extend(element.elements_mut());
        }
        Ok(())
    }

    /// The attribute's new text, if it needs one. A string that it refers to is changed instead, since code and other
    /// files that need the name are likely to read that string too.
    fn attribute(&mut self, role: Role, value: &Value) -> Result<Option<String>> {
        let Value::Reference(target) = value else {
            return Ok(value.as_str().and_then(|text| self.names.rewrite(role, text)));
        };
        if role == Role::Other {
            return Ok(None);
        }
        for referent in self.apk.referents(target)?.unwrap_or_default() {
            if let Some(text) = referent.value.as_str().and_then(|text| self.names.rewrite(role, text)) {
                let is_same_place = |edit: &&Referent| (&edit.name, &edit.config) == (&referent.name, &referent.config);
                match self.edits.iter().find(is_same_place) {
                    None => self.edits.push(Referent { value: text.into(), ..referent }),
                    // One string can't be both, as when it names a class and an authority.
                    Some(edit) if edit.value.as_str() != Some(&text) => return Ok(Some(text)),
                    Some(_) => {}
                }
            }
        }
        Ok(None)
    }
}
