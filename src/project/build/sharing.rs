//! Resources whose files would have one entry.
//!
//! Resources that shared an entry in the original each have a copy in the tree, and two packages may each have a
//! `res/raw/note.txt`. Those that compile to the same bytes share the entry. Any other gets an entry of its own.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::entries::EncodedEntry;
use crate::apk::ZipLayout;
use crate::binary::Value;
use crate::binary::table::Body;
use crate::error::{Context, Result};
use crate::model::files::{free_entry_name, usual_entry};
use crate::text::link::Linked;

/// Renames the entries that can't be shared, and points their resources' values to the new names. Returns whether
/// there were any.
pub fn separate(files: &mut [EncodedEntry], linked: &mut Linked, original: Option<&ZipLayout>) -> Result<bool> {
    let mut by_name: IndexMap<&str, Vec<usize>, foldhash::fast::RandomState> = IndexMap::default();
    for (at, file) in files.iter().enumerate().filter(|(_, file)| file.pending.source.resource.is_some()) {
        by_name.entry(file.pending.entry()).or_default().push(at);
    }
    by_name.retain(|_, sharers| sharers.len() > 1);
    if by_name.is_empty() {
        return Ok(false);
    }
    let mut has_renamed = false;
    let checksums = original.map(ZipLayout::checksums).unwrap_or_default();
    let mut taken: HashSet<String> = files.iter().map(|file| file.name.clone()).collect();
    for (name, sharers) in by_name {
        let keeper = keeper(files, &sharers, checksums.get(name).map(|original| original.crc32))?;
        for at in sharers {
            let (file, path) = (&files[at], files[at].pending.source.path);
            let Some(resource) = &file.pending.source.resource else { continue };
            if file.content.same_bytes(&files[keeper].content).within(path)? {
                continue;
            }
            let own_path = file.pending.inline_entry.as_deref().unwrap_or(path);
            let file_name = own_path.rsplit('/').next().unwrap_or(own_path);
            let usual = usual_entry(resource.resource_type, &resource.folder.config, file_name);
            files[at].name = free_entry_name(&usual, |name| taken.contains(name));
            taken.insert(files[at].name.clone());
            point_to(&files[at], linked);
            has_renamed = true;
        }
    }
    Ok(has_renamed)
}

/// The entry stays with the original's content if that can be told, and otherwise with the most copies.
fn keeper(files: &[EncodedEntry], sharers: &[usize], original_crc32: Option<u32>) -> Result<usize> {
    let (mut crc32s, mut copies) = (Vec::new(), HashMap::<u32, usize>::default());
    for &at in sharers {
        let crc32 = files[at].content.crc32().within(files[at].pending.source.path)?;
        *copies.entry(crc32).or_default() += 1;
        crc32s.push(crc32);
    }
    // Of equals `max_by_key` takes the last, and the first is wanted.
    let candidates = sharers.iter().zip(crc32s).rev();
    let best = candidates.max_by_key(|(_, crc32)| (Some(*crc32) == original_crc32, copies[crc32]));
    Ok(best.map_or(sharers[0], |(at, _)| *at))
}

fn point_to(file: &EncodedEntry, Linked { table, symbols, .. }: &mut Linked) -> Option<()> {
    let (source, name) = (file.pending.source, file.pending.resource_name()?);
    let resource = source.resource.as_ref()?;
    let id = symbols.own().get(source.package)?.by_name(resource.resource_type, name)?.id;
    let path = Body::Value(Value::string(table.strings.push(&file.name)));
    let table_type = table.packages[source.package].types.iter_mut().find(|known| known.id == id.type_id())?;
    let entries = &mut table_type.group_or_insert(&resource.folder.config.clone().into()).entries;
    entries.iter_mut().find(|entry| entry.index == id.entry())?.body = path;
    Some(())
}
