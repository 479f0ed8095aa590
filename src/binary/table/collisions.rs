//! Colours that Android 2.3 and earlier mistake for a drawable.
//!
//! There `Resources.loadDrawable` keeps colours and files in one cache, keyed by `cookie << 32 | data`. Every value of a
//! table has the same cookie, a colour's data is its ARGB, and a file's data is the index of its path in the value
//! pool. A colour written in an XML file has the cookie -1, so it can't collide.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::{Body, Table, Type, UnfinishedLayout};
use crate::Limits;
use crate::binary::ResId;
use crate::binary::pool::{Item, PoolOrder};
use crate::error::Result;

/// The API level that gave colours a cache of their own.
const SEPARATE_CACHES: u16 = 11;

/// What Android loads from a style as a drawable: `windowBackground`, `background`, `listSelector`, `foreground`, `src`
/// and `divider`. Other colours in a style, such as `textColor`, stay out of the cache.
const DRAWABLE_ATTRIBUTES: [u32; 6] = [0x0101_0054, 0x0101_00d4, 0x0101_00fb, 0x0101_0109, 0x0101_0119, 0x0101_0129];

pub const FIX: &str = "give the colour another value, such as #00ffffff in place of #00000000";

/// A colour resource, and the drawable that it has one cache key with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Collision {
    pub color: ResId,
    pub drawable: ResId,
}

pub fn applies_to(min_sdk: u16) -> bool {
    min_sdk < SEPARATE_CACHES
}

/// The collisions, sorted, of an app with this `minSdkVersion`. The table must be as it was read, since its
/// string ids are taken for pool indices.
pub fn find(table: &Table, min_sdk: u16) -> Vec<Collision> {
    if !applies_to(min_sdk) {
        return Vec::new();
    }
    let drawables = drawables(table);
    let pairs = colors(table).filter_map(|(color, argb)| Some(Collision { color, drawable: *drawables.get(&argb)? }));
    pairs.collect::<BTreeSet<_>>().into_iter().collect()
}

pub(super) fn holds_drawables(kind: &Type) -> bool {
    matches!(&*kind.name, "drawable" | "mipmap")
}

/// The drawable files, by the pool index of their paths.
fn drawables(table: &Table) -> HashMap<u32, ResId> {
    // Resources that share a path are one drawable to the cache, so the first stands for all.
    let mut drawables = HashMap::default();
    for (id, _, body) in old_entries(table).filter(|(_, kind, _)| holds_drawables(kind)) {
        for path in body.values().filter_map(|value| value.as_string()) {
            drawables.entry(path.0).or_insert(id);
        }
    }
    drawables
}

/// Each resource that has a colour which may be loaded as a drawable, with that colour's ARGB.
fn colors(table: &Table) -> impl Iterator<Item = (ResId, u32)> {
    old_entries(table).flat_map(|(id, _, body)| {
        let (single, items) = match body {
            Body::Value(value) => (Some(*value), &[][..]),
            Body::Bag(bag) => (None, &bag.items[..]),
        };
        let styled = items.iter().filter(|item| DRAWABLE_ATTRIBUTES.contains(&item.key.bits())).map(|item| item.value);
        single.into_iter().chain(styled).filter(|value| value.kind.is_color()).map(move |color| (id, color.data))
    })
}

/// An encoded table with no collision: an unused string takes each index that a colour and a drawable had in common.
pub(super) fn avoid(bytes: Vec<u8>, min_sdk: u16, limits: &Limits) -> Result<Vec<u8>> {
    if !applies_to(min_sdk) {
        return Ok(bytes);
    }
    let (table, UnfinishedLayout { mut layout, mut uses, style_count }) =
        Table::read_unfinished(&bytes, &Limits { max_resource_size: u64::MAX, ..*limits })?;
    if find(&table, min_sdk).is_empty() {
        return Ok(bytes);
    }
    let (drawables, colors) = (drawables(&table), colors(&table).map(|(_, argb)| argb).collect::<BTreeSet<_>>());
    let (mut items, mut new_indices) = (Vec::new(), Vec::new());
    for id in table.strings.ids() {
        while id.0 >= style_count && drawables.contains_key(&id.0) && colors.contains(&(items.len() as u32)) {
            items.push(Item::plain(""));
        }
        new_indices.push(items.len() as u32);
        items.push(Item::of(&table.strings, id));
    }
    for used in &mut uses {
        used.index = new_indices[used.index as usize];
    }
    layout.value_order = PoolOrder::record(&items, style_count, &uses, &[]);
    table.write_within(&layout, limits)
}

/// What is wrong with a pair that [`find`] gave. [`FIX`] says what to do.
pub fn message(table: &Table, Collision { color, drawable }: Collision) -> String {
    format!(
        "the colour of {} equals the index of {} in the value pool, so before API {SEPARATE_CACHES} they share a key in \
         the drawable cache",
        table.label(color),
        table.label(drawable)
    )
}

/// The entries that a device with one cache can choose.
fn old_entries(table: &Table) -> impl Iterator<Item = (ResId, &Type, &Body)> {
    table.types().flat_map(|(package, kind)| {
        let groups = kind.groups.iter().filter(|group| group.variant.config.sdk_version() < SEPARATE_CACHES);
        groups.flat_map(|group| &group.entries).map(move |entry| (package.id_of(kind, entry.index), kind, &entry.body))
    })
}
