//! Giving an app another package, so that it installs beside the original.
//!
//! This edits the manifest and the resources. The table's own name follows on saving, in `follow_manifest`.

mod leftovers;
mod names;
mod renamer;
mod resources;
mod roles;

use std::collections::BTreeMap;

use self::leftovers::warning;
use self::names::Names;
use self::renamer::Renamed;
use self::resources::Mentions;
use self::roles::PERMISSION_DEFINITIONS;
use super::aliases::Referent;
use super::apk::Apk;
use super::element::Element;
use super::value::Value;
use crate::Diagnostic;
use crate::binary::{full_class_name, is_package_name};
use crate::diagnostic::counted;
use crate::error::{Result, bail};

/// A table has room for this many characters of a package's name.
const MAX_LENGTH: usize = 127;

impl Apk {
    /// Gives the app another package, so that it installs beside the original.
    ///
    /// The manifest and the table get the name. Classes keep theirs, since the code doesn't move, so relative ones are
    /// written in full. Authorities and the app's own permissions are renamed, with their uses in the manifest and in XML
    /// resources. Returns notes of those names, and warnings of what can't be followed, such as a name in code.
    ///
    /// It takes the edits so far into account, so call it after the others. The manifest's `package` must not be
    /// among them, since it is taken for the one that the code is in.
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
        root.set_attribute("package", package);
        let Renamed { edits, leftovers } = self.naming(|| renamer::rename(self, &names, &mut root, &mentions))?;

        remarks.extend(leftovers::in_manifest(&root, snapshot, &names));
        remarks.push(self.naming(|| leftovers::in_code(snapshot, &names))?);
        remarks.extend(leftovers.warnings());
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
