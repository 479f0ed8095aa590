//! Values that are written in the source, and that no device would get.

use foldhash::HashSet;

use super::PackageSources;
use crate::Diagnostic;
use crate::remedy::Remedy;
use crate::text::values::{Contents, Strength};

/// An error for each configuration in which a resource has values only for other products than the one being built.
pub(super) fn lacking_default_product(sources: &PackageSources, scanned: &[Contents]) -> Vec<Diagnostic> {
    let definitions = || {
        let files = sources.values.iter().zip(scanned);
        files.flat_map(|(values, contents)| contents.definitions.iter().map(move |definition| (values, definition)))
    };
    let excluded = || definitions().filter(|(_, definition)| definition.strength == Strength::Excluded);
    let mut lacking: HashSet<_> = excluded().map(|(values, it)| (*it.resource_type, it.name, values.config)).collect();
    if lacking.is_empty() {
        return Vec::new();
    }
    for (values, built) in definitions().filter(|(_, definition)| definition.strength != Strength::Excluded) {
        lacking.remove(&(*built.resource_type, built.name, values.config));
    }
    for file in &sources.files {
        lacking.remove(&(file.resource_type, file.name, file.config));
    }

    let mut errors = Vec::new();
    for (values, definition) in excluded() {
        let (resource_type, name) = (*definition.resource_type, definition.name);
        if lacking.remove(&(resource_type, name, values.config)) {
            let place = if values.config.is_default() { String::new() } else { format!(" in `{}`", values.config) };
            let message = format!("`{resource_type}/{name}` has no value for the default product{place}");
            errors.push(values.file.error(definition.element.span(), message).with_remedy(Remedy::ChooseProduct));
        }
    }
    errors
}
