//! Joins a split's table to the base's. Ids stay as they are, since code holds them.

use foldhash::HashMap;

use crate::binary::table::{Package, Table, Type};
use crate::binary::{Strings, Value};
use crate::error::{Result, bail};
use crate::symbols::ResourceType;

/// `moved` has the new path of each of the split's files that had to give way to another.
pub fn join(table: &mut Table, split: Table, moved: &HashMap<String, String>) -> Result<()> {
    let Table { strings, packages } = table;
    for theirs in split.packages {
        let at = packages.iter().position(|ours| ours.id == theirs.id).unwrap_or_else(|| {
            packages.push(Package { id: theirs.id, name: theirs.name.clone(), ..Package::default() });
            packages.len() - 1
        });
        let ours = &mut packages[at];
        for kind in theirs.types {
            let is_text = ResourceType::of(&kind) == ResourceType::String;
            let adopt = |strings: &mut Strings, value| match split.strings.text_of(value).and_then(|it| moved.get(it)) {
                Some(path) if !is_text => Value::string(strings.push(path)),
                _ => strings.adopt(value, &split.strings),
            };
            ours.type_id_offset = ours.type_id_offset.min(kind.id.saturating_sub(1));
            join_type(ours.type_or_insert(kind.id, &kind.name), kind, |value| adopt(strings, value))?;
        }
        add_new(&mut ours.libraries, theirs.libraries);
        add_new(&mut ours.overlayables, theirs.overlayables);
        add_new(&mut ours.staged_aliases, theirs.staged_aliases);
    }
    Ok(())
}

fn join_type(ours: &mut Type, theirs: Type, mut adopt: impl FnMut(Value) -> Value) -> Result<()> {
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
    for (index, resource) in (0..=u16::MAX).zip(theirs.resources) {
        let known = ours.resource_or_insert(index);
        if let Some((known, name)) = known.name.as_ref().zip(resource.name.as_ref()).filter(|(a, b)| a != b) {
            bail!(
                InvalidArgument,
                "it is of another build: it gives the id of `{0}/{known}` to `{0}/{name}`",
                theirs.name
            );
        }
        known.name = known.name.take().or(resource.name);
        known.is_public |= resource.is_public;
        known.is_staged |= resource.is_staged;
        known.also_varies |= resource.also_varies;
    }
    for group in theirs.groups.into_iter().filter(|group| !group.entries.is_empty()) {
        let joined = ours.group_or_insert(&group.variant);
        // Of two values for one configuration, a device takes the first.
        for mut entry in group.entries {
            if joined.entry(entry.index).is_none() {
                entry.body.map_values(&mut adopt);
                joined.put(entry);
            }
        }
    }
    Ok(())
}

fn add_new<T: PartialEq>(ours: &mut Vec<T>, theirs: Vec<T>) {
    for item in theirs {
        if !ours.contains(&item) {
            ours.push(item);
        }
    }
}
