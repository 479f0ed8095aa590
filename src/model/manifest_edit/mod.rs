//! Edits of the manifest that are written as text, such as `application@debuggable` and `true`.

mod attributes;
mod elements;
mod path;
mod permissions;

use self::attributes::{ManifestAttribute, RESOURCE, VALUE, check_place, meta_data_attribute};
use self::elements::Finder;
pub(crate) use self::path::is_manifest_path;
use self::path::{META_DATA, ManifestPath, Naming, USES_PERMISSION};
use self::permissions::Permission;
use super::apk::Apk;
use super::element::Element;
use crate::Diagnostic;
use crate::diagnostic::did_you_mean;
use crate::error::{Context, Result, bail};

impl Apk {
    /// Sets an attribute in the manifest, or a `<meta-data>`, to a text that is typed as it would be in source. Returns
    /// remarks on what was added, and on what may be a slip.
    ///
    /// | path | is |
    /// |---|---|
    /// | `manifest@versionCode`, `uses-sdk@minSdkVersion`, `application@debuggable` | an attribute of that element |
    /// | `activity:.Main@exported` | one of a component; likewise `activity-alias`, `service`, `receiver`, `provider` |
    /// | `uses-permission:NAME@maxSdkVersion` | one of a permission; likewise `uses-feature`, `uses-library`, `permission` |
    /// | `meta-data:KEY`, `activity:.Main@meta-data:KEY` | a `<meta-data>` of the application, or of a component |
    /// | `meta-data:KEY@value`, `meta-data:KEY@resource` | the same, saying which of its attributes is meant |
    ///
    /// ```
    /// let mut apk = arscribe::Apk::open("testdata/Settings.apk", &Default::default())?;
    /// apk.set_in_manifest("activity:.Settings@launchMode", "singleTop")?;
    /// apk.add_to_manifest("uses-permission:android.permission.INTERNET")?;
    /// apk.remove_from_manifest("application@supportsRtl")?;
    /// assert_eq!(apk.to_bytes(&Default::default())?.report.changes.len(), 1);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn set_in_manifest(&mut self, path: &str, text: &str) -> Result<Vec<Diagnostic>> {
        self.edit_manifest(path, |apk, root, path, finder| {
            let tag = path.tag();
            let word = match path.attribute {
                Some(word) => word,
                None if tag == META_DATA => "value",
                None => bail!(InvalidArgument, "only an attribute or a <meta-data> takes a value; add @ATTRIBUTE"),
            };
            let linker = apk.linker()?;
            let attribute = ManifestAttribute::named(word, tag, &linker)?;
            check_place(word, tag)?;
            let value = attribute.parse(text, &linker)?;
            finder.remarks.extend(attribute.lost_digits(text, &value));

            finder.add_missing(root, &path.steps);
            for element in finder.find(root, &path.steps)? {
                let name =
                    if path.attribute.is_some() { &attribute.name } else { meta_data_attribute(element, &value) };
                element.set_attribute(name, value.clone());
                // Android reads only one of the two.
                if tag == META_DATA && [VALUE, RESOURCE].contains(&name) {
                    element.remove_attribute(if name == VALUE { RESOURCE } else { VALUE });
                }
            }
            Ok(())
        })
    }

    /// Adds `uses-permission:NAME`, `uses-feature:NAME` or `uses-library:NAME`, unless the manifest has it. A permission
    /// with no dot, such as `CAMERA`, is the one of Android's that ends so, or else the one in the manifest.
    pub fn add_to_manifest(&mut self, path: &str) -> Result<Vec<Diagnostic>> {
        self.edit_manifest(path, |_, root, path, finder| {
            if path.attribute.is_some() || path.tag() == META_DATA {
                bail!(InvalidArgument, "it needs a value");
            }
            if path.steps.last().is_none_or(|step| step.kind.naming != Naming::Free) {
                finder.find(root, &path.steps)?;
                bail!(InvalidArgument, "name one of its attributes, and give that a value");
            }
            finder.add_missing(root, &path.steps);
            let found = finder.find(root, &path.steps)?;
            if path.tag() == USES_PERMISSION && found.iter().all(|it| it.attribute("android:maxSdkVersion").is_some()) {
                let name = found.first().and_then(|it| it.text("android:name")).unwrap_or_default();
                let message = format!("the app asks for `{name}` already, but only up to its android:maxSdkVersion");
                let help = format!("remove {USES_PERMISSION}:{name}@maxSdkVersion to ask on every Android");
                finder.remarks.push(Diagnostic::warning(message).with_help(help));
            }
            Ok(())
        })
    }

    /// Removes the attribute or the element that a [path](Self::set_in_manifest) names. If it is not there, the result is a
    /// warning. It is an error if the component that should hold it is not there.
    pub fn remove_from_manifest(&mut self, path: &str) -> Result<Vec<Diagnostic>> {
        self.edit_manifest(path, |apk, root, path, finder| {
            if let Some(word) = path.attribute {
                let name = ManifestAttribute::named(word, path.tag(), &apk.linker()?)?.name;
                let (mut is_removed, mut others) = (false, Vec::new());
                for element in finder.find(root, &path.steps)? {
                    is_removed |= element.remove_attribute(&name).is_some();
                    others.extend(element.attributes().iter().map(|it| it.name().replace("android:", "")));
                }
                if !is_removed {
                    let message = format!("there is no {name} to remove from <{}>", path.tag());
                    finder.remarks.push(Diagnostic::warning(message).with_help(did_you_mean(word, others)));
                }
                return Ok(());
            }
            let Some((last, above)) = path.steps.split_last().filter(|(last, _)| last.kind.naming != Naming::Single)
            else {
                bail!(InvalidArgument, "<{}> can't be removed as a whole; add @ATTRIBUTE", path.tag());
            };
            let parents = finder.find(root, above)?;
            if parents.is_empty() {
                finder.remarks.push(Diagnostic::warning("there is no <application> to remove anything from"));
            }
            parents.into_iter().try_for_each(|parent| finder.remove(parent, last))
        })
    }

    /// Runs an edit on a copy of the manifest, so that one which fails changes nothing.
    fn edit_manifest(
        &mut self,
        path: &str,
        edit: impl FnOnce(&Self, &mut Element, &ManifestPath, &mut Finder) -> Result<()>,
    ) -> Result<Vec<Diagnostic>> {
        let parsed = ManifestPath::parse(path).within(path)?;
        let before = self.manifest()?;
        let mut root = before.clone();
        let package = root.text("package").unwrap_or_default().to_owned();
        let mut finder = Finder { package, permission: None, remarks: Vec::new() };
        if let Some(step) = parsed.steps.iter().find(|step| step.kind.tag == USES_PERMISSION) {
            finder.permission = Some(Permission::named(step.name, &root, &mut finder.remarks).within(path)?);
        }
        edit(self, &mut root, &parsed, &mut finder).within(path)?;
        if root != before {
            self.set_manifest(root)?;
        }
        Ok(finder.remarks)
    }
}
