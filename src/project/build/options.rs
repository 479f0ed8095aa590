//! The options that a tree can't obey.

use super::BuildOptions;
use super::parse::load;
use super::project::{Project, manifest_package};
use crate::Diagnostic;
use crate::apk::Blob;
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Result, bail};
use crate::project::paths::APKTOOL_SETTINGS;
use crate::project::tree::Tree;
use crate::text::source::Document;

/// Refuses an option that would be passed over.
pub fn check(options: &BuildOptions, tree: &Tree, project: &mut Project) -> Result<()> {
    if let Some(id) = options.package_id {
        match project.settings.packages.iter().find(|package| package.folder.is_none()) {
            Some(package) if package.id == id => {}
            Some(package) => bail!(
                InvalidArgument,
                "the package id can't be {id:#04x}: this tree's is {:#04x}, and its code finds resources by id",
                package.id
            ),
            None => bail!(InvalidArgument, "the package id can't be {id:#04x}: this tree has no resources to compile"),
        }
    }
    if options.debuggable && !tree.files.contains_key(MANIFEST_ENTRY) {
        bail!(InvalidArgument, "this tree can't be made debuggable: it has no {MANIFEST_ENTRY}");
    }
    if options.app_edits.package.is_some() {
        check_not_renamed(options, tree, project)?;
    }
    if !options.app_edits.is_empty() && options.r_files.asks_for_any() {
        bail!(
            InvalidArgument,
            "R.txt and the Java classes would not describe the APK, which is renamed or given a network security config \
             after they are made; build it first, and then edit it with `set`"
        );
    }
    // Android's build names a product for every app, whether or not the app has values for it. So this is no error.
    if let Some(product) = options.product.as_deref()
        && product != "default"
        && !tree.files.iter().any(|(path, content)| has_product(path, content, product, options))
    {
        let message = format!("no value has product=\"{product}\", so the default ones are built");
        project.notes.push(Diagnostic::warning(message));
    }
    Ok(())
}

/// A rename takes the manifest's package for the one that the code, the authorities and the permissions are named after.
/// After another rename, nothing says which of the two packages that is.
fn check_not_renamed(options: &BuildOptions, tree: &Tree, project: &Project) -> Result<()> {
    // A manifest that is compiled was not edited, and any other fault is reported when it is read again.
    let package = manifest_package(tree, options).unwrap_or_default();
    if package.is_empty() {
        return Ok(());
    }
    if let Some(renamed) = &project.manifest_edits.package
        && *renamed != package
    {
        bail!(
            InvalidArgument,
            "the app can't be renamed twice, and renameManifestPackage in {APKTOOL_SETTINGS} makes it {renamed}; remove \
             that line, or if {renamed} is the original's name, build the tree and rename the APK"
        );
    }
    if let Some(original) = &project.settings.original.package
        && *original != package
    {
        bail!(
            InvalidArgument,
            "the app can't be renamed twice, and {MANIFEST_ENTRY} has `{package}` for the original's `{original}`; put \
             that back, or if the code moved too, build the tree and rename the APK"
        );
    }
    Ok(())
}

fn has_product(path: &str, content: &Blob, product: &str, options: &BuildOptions) -> bool {
    if !path.to_ascii_lowercase().contains("/values") {
        return false;
    }
    // A file's faults are reported when it is read again with the rest.
    let Ok(file) = load(path, content, options) else { return false };
    if !file.text().contains(product) {
        return false;
    }
    let Ok(document) = Document::parse(&file, &options.limits) else { return false };
    document
        .root()
        .elements()
        .filter_map(|value| value.attribute("product"))
        .any(|it| it.value().trim_ascii() == product)
}
