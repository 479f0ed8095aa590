//! The options that a tree can't obey.

use super::BuildOptions;
use super::parse::load;
use super::project::Project;
use crate::Diagnostic;
use crate::apk::Blob;
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Result, bail};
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
