//! Joins a split's table to the base's. Ids stay as they are, since code holds them.

use super::entries::NewPaths;
use crate::binary::Value;
use crate::binary::table::{Body, Entry, Package, Table, Type};
use crate::error::{Result, bail};
use crate::model::files::possible_path;
use crate::symbols::ResourceType;

pub fn join(table: &mut Table, split: &Table, new_paths: &NewPaths) -> Result<()> {
    let Table { strings, packages } = table;
    for theirs in &split.packages {
        let at = packages.iter().position(|ours| ours.id == theirs.id).unwrap_or_else(|| {
            packages.push(Package { id: theirs.id, name: theirs.name.clone(), ..Package::default() });
            packages.len() - 1
        });
        let ours = &mut packages[at];
        for kind in &theirs.types {
            let resource_type = ResourceType::of(kind);
            let adopt = |body: &Body| {
                let path = possible_path(resource_type, body, &split.strings);
                if let Some(new_path) = path.and_then(|path| new_paths.get(path)) {
                    return Body::Value(Value::string(strings.push(new_path)));
                }
                let mut body = body.clone();
                body.map_values(|value| strings.adopt(value, &split.strings));
                body
            };
            ours.type_id_offset = ours.type_id_offset.min(kind.id.saturating_sub(1));
            join_type(ours.type_or_insert(kind.id, &kind.name), kind, adopt)?;
        }
        add_new(&mut ours.libraries, &theirs.libraries);
        add_new(&mut ours.overlayables, &theirs.overlayables);
        add_new(&mut ours.staged_aliases, &theirs.staged_aliases);
    }
    Ok(())
}

/// `adopt` copies one of the split's values, with its strings moved to the merged table's pool.
fn join_type(ours: &mut Type, theirs: &Type, mut adopt: impl FnMut(&Body) -> Body) -> Result<()> {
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
        // Of two values for one configuration, a device takes the first.
        for entry in &group.entries {
            if joined.entry(entry.index).is_none() {
                joined.put(Entry { body: adopt(&entry.body), ..*entry });
            }
        }
    }
    Ok(())
}

fn add_new<T: PartialEq + Clone>(ours: &mut Vec<T>, theirs: &[T]) {
    for item in theirs {
        if !ours.contains(item) {
            ours.push(item.clone());
        }
    }
}
