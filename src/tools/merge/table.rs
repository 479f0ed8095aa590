//! Joins a split's table to the base's. Ids stay as they are, since code holds them.

use super::entries::NewPaths;
use crate::Diagnostic;
use crate::binary::table::{Body, Entry, Library, Package, Table, Type};
use crate::binary::{Strings, Value};
use crate::error::{Result, bail};
use crate::model::files::possible_path;
use crate::symbols::ResourceType;
use crate::tools::diff::ValueConfig;

/// Returns warnings of what the merged table can't hold.
pub fn join(table: &mut Table, split: &Table, new_paths: &NewPaths) -> Result<Vec<Diagnostic>> {
    let Table { strings, packages } = table;
    let mut warnings = Vec::new();
    for theirs in &split.packages {
        let at = packages.iter().position(|ours| ours.id == theirs.id).unwrap_or_else(|| {
            packages.push(Package { id: theirs.id, name: theirs.name.clone(), ..Package::default() });
            packages.len() - 1
        });
        let ours = &mut packages[at];
        for kind in &theirs.types {
            let resource_type = ResourceType::of(kind);
            let adopt = |body: &Body, strings: &mut Strings| {
                let path = possible_path(resource_type, body, &split.strings);
                if let Some(new_path) = path.and_then(|path| new_paths.get(path)) {
                    return Body::Value(Value::string(strings.push(new_path)));
                }
                let mut body = body.clone();
                body.map_values(|value| strings.adopt(value, &split.strings));
                body
            };
            ours.type_id_offset = ours.type_id_offset.min(kind.id.saturating_sub(1));
            join_type(ours.type_or_insert(kind.id, &kind.name), kind, strings, adopt, &mut warnings)?;
        }
        add_new(&mut ours.overlayables, &theirs.overlayables);
        add_new(&mut ours.staged_aliases, &theirs.staged_aliases);
        if at != 0 {
            add_libraries(ours, &theirs.libraries);
        }
        // Android reads all of an APK's XML files through the library table of its first package.
        for Library { id, name } in add_libraries(&mut packages[0], &theirs.libraries) {
            warnings.push(Diagnostic::warning(format!(
                "it knows the library {name} as {id:#04x}, and an earlier APK has another name or id for that; once \
                 merged, its references to the library may lead elsewhere"
            )));
        }
    }
    Ok(warnings)
}

/// Returns those that can't be added, because the package has their name or their id for another.
fn add_libraries<'a>(package: &mut Package, libraries: &'a [Library]) -> Vec<&'a Library> {
    let mut clashes = Vec::new();
    for library in libraries {
        if package.libraries.contains(library) {
            continue;
        }
        if package.libraries.iter().any(|known| known.id == library.id || known.name == library.name) {
            clashes.push(library);
        } else {
            package.libraries.push(library.clone());
        }
    }
    clashes
}

/// `adopt` copies one of the split's values, with its strings moved to the merged table's pool.
fn join_type(
    ours: &mut Type,
    theirs: &Type,
    strings: &mut Strings,
    adopt: impl Fn(&Body, &mut Strings) -> Body,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    if ours.named().next().is_none() {
        ours.name.clone_from(&theirs.name);
    } else if ours.name != theirs.name && theirs.named().next().is_some() {
        bail!(
            InvalidArgument,
            "it is of another build: its type {:#04x} is `{}`, and not `{}`",
            ours.id,
            theirs.name,
            ours.name
        );
    }
    for (index, resource) in (0..=u16::MAX).zip(&theirs.resources) {
        let known = ours.resource_or_insert(index);
        if let Some((known, name)) = known.name.as_ref().zip(resource.name.as_ref()).filter(|(a, b)| a != b) {
            bail!(
                InvalidArgument,
                "it is of another build: it gives the id of `{0}/{known}` to `{0}/{name}`",
                theirs.name
            );
        }
        known.name = known.name.take().or_else(|| resource.name.clone());
        known.is_public |= resource.is_public;
        known.is_staged |= resource.is_staged;
        known.also_varies |= resource.also_varies;
    }
    for group in theirs.groups.iter().filter(|group| !group.entries.is_empty()) {
        let joined = ours.group_or_insert(&group.variant);
        for entry in &group.entries {
            let body = adopt(&entry.body, strings);
            match joined.entry(entry.index) {
                None => joined.put(Entry { body, ..*entry }),
                Some(known) if are_same(&known.body, &body, strings) => {}
                Some(_) => {
                    let name = theirs.resources[usize::from(entry.index)].name.as_deref().unwrap_or_default();
                    warnings.push(Diagnostic::warning(format!(
                        "left out its value of {}/{name} ({}): an earlier APK has another, which a device takes",
                        theirs.name,
                        ValueConfig::of(&group.variant)
                    )));
                }
            }
        }
    }
    Ok(())
}

/// One text may be in the pool twice.
fn are_same(a: &Body, b: &Body, strings: &Strings) -> bool {
    let meaning = |value: Value| strings.text_of(value).ok_or(value);
    a.values().map(meaning).eq(b.values().map(meaning))
}

fn add_new<T: PartialEq + Clone>(ours: &mut Vec<T>, theirs: &[T]) {
    for item in theirs {
        if !ours.contains(item) {
            ours.push(item.clone());
        }
    }
}
