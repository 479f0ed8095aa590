//! What a patch's values files say beside values: `<add-resource>`, `<public>` and `<arscribe:remove>`.

use super::layer::{EntryItem, Item, Layer, Place, Setting};
use super::names::Names;
use crate::Diagnostic;
use crate::symbols::ResourceType;
use crate::text::link::{Fragment, ValuesFile};
use crate::text::source::{Element, SourceFile};
use crate::text::values::{required, required_type, unescaped, variant_in};
use crate::text::{EXTENSIONS, Name};

/// Adds the statements of the package with this number to a layer.
pub fn read(fragment: &Fragment, package: usize, names: &Names, layer: &mut Layer) {
    layer.implied_ids.extend(fragment.implied_ids().map(|id| names.name_in(package, ResourceType::Id, id)));
    for (values, contents) in fragment.sources.values.iter().zip(&fragment.scanned) {
        let declared = contents.announced.iter().map(|&(kind, name)| names.name_in(package, kind, name));
        layer.declared.extend(declared);

        for pin in contents.pins.iter().filter(|pin| pin.id.is_none()) {
            let (name, value) = (names.name_in(package, pin.resource_type, pin.name), pin.resource.is_public);
            layer.is_public.push(Setting { name, value, place: place_of(pin.element, values) });
        }
        if contents.pins.iter().any(|pin| pin.id.is_some()) {
            let note = Diagnostic::note("a patch goes by name, so each <public> that has an id is passed over");
            layer.diagnostics.push(note.in_file(values.file.path()));
        }
        layer.diagnostics.extend(super::quotes::warnings_in(values));
        for &element in &contents.removals {
            if let Err(fault) = read_removal(element, values, package, names, layer) {
                layer.diagnostics.push(fault);
            }
        }
    }
}

fn read_removal(
    element: Element,
    values: &ValuesFile,
    package: usize,
    names: &Names,
    layer: &mut Layer,
) -> Result<(), Diagnostic> {
    let (file, place) = (values.file, place_of(element, values));
    if let Some(entry) = element.attribute("entry") {
        layer.entries.push(EntryItem { name: unescaped(entry, file)?, content: None, place });
        return Ok(());
    }
    if let Some(listed) = element.attribute("overlayable") {
        let expected = || file.error(listed.value_span(), "expected a name such as string/app_name");
        let Name { resource_type, name, .. } = Name::parse(listed.value(), None).ok_or_else(expected)?;
        layer.overlayable.push(Setting { name: names.name_in(package, resource_type, name), value: Vec::new(), place });
        return Ok(());
    }
    let resource_type = required_type(element, file)?;
    let name = names.name_in(package, resource_type, required(element, "name", file)?.value().trim_ascii());
    let variant = variant_in(element, 0, values.config, file)?.unwrap_or_else(|| values.config.clone().into());
    layer.items.push(Item { name, variant, value: None, place, diagnostics: Vec::new() });
    Ok(())
}

fn place_of(element: Element, values: &ValuesFile) -> Place {
    Place { file: values.file.path().to_owned(), line: Some(values.file.line_of(element.span().start)) }
}

/// A file that has an `<arscribe:remove>` and nothing else of ours is easily written with no declaration of the prefix,
/// which can mean only one thing. This adds it, on the root's line.
pub fn with_our_namespace(file: SourceFile<'_>) -> SourceFile<'_> {
    let text = file.text();
    if !text.contains("<arscribe:remove") || text.contains("xmlns:arscribe") {
        return file;
    }
    let declared = text.replace("<resources", &format!("<resources xmlns:arscribe=\"{EXTENSIONS}\""));
    SourceFile::from_text(file.path().to_owned(), declared)
}
