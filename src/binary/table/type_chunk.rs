//! `ResTable_type`: the entries of one type in one configuration.

use foldhash::HashMap;

use super::layout::{OddEntryFlags, Offsets, SharedEntry, TypeForm, TypeLayout};
use super::{Bag, BagItem, Body, Entry, ResourceSpec, Type};
use crate::binary::chunk::{Budget, Chunk, ChunkType, NO_INDEX, OpenChunk, Put, Reader};
use crate::binary::pool::Pool;
use crate::binary::{Flaws, ResId, StringId, Value, ValueType};
use crate::config::Config;
use crate::error::{Context, Result, bail};

pub(super) const TYPE_SPARSE: u8 = 0x01;
const TYPE_OFFSET16: u8 = 0x02;
const NO_OFFSET16: u16 = 0xffff;
const ENTRIES_START: usize = 16;
/// As many as ids have room for. Android loads only a type that has fewer.
const MAX_ENTRIES: u32 = 0x1_0000;

pub const ENTRY_COMPLEX: u16 = 0x01;
pub(super) const ENTRY_PUBLIC: u16 = 0x02;
pub(super) const ENTRY_WEAK: u16 = 0x04;
pub const ENTRY_COMPACT: u16 = 0x08;
const ENTRY_USES_FEATURE_FLAGS: u16 = 0x10;
/// The flags that a layout has no say in.
const ENTRY_MEANINGFUL: u16 = ENTRY_COMPLEX | ENTRY_COMPACT | ENTRY_USES_FEATURE_FLAGS;

/// A type chunk as it was read.
pub(super) struct TypeChunk {
    pub config: Config,
    pub entries: Vec<Entry>,
    /// One for each of `entries`.
    pub headers: Vec<EntryHeader>,
    /// Complete but for what depends on other chunks.
    pub layout: TypeLayout,
}

pub(super) struct EntryHeader {
    /// The entry's name in the key pool, unless that is unreadable.
    pub key: Option<StringId>,
    /// Only those that carry no meaning.
    pub flags: u16,
}

/// Where an entry is, in bytes from the chunk's `entriesStart`.
#[derive(Clone, Copy)]
pub struct EntryOffset {
    pub index: u16,
    pub offset: u32,
}

/// An entry with its `key` and `flags` fields, as the file has them.
struct RawEntry {
    entry: Entry,
    key: u32,
    flags: u16,
}

pub(super) fn read_type(
    chunk: &Chunk,
    values: &Pool,
    keys: &Pool,
    budget: &mut Budget,
    flaws: &mut Flaws,
) -> Result<TypeChunk> {
    let mut header = chunk.header();
    let [type_id, flags, _, _] = header.array("id")?;
    let (count, entries_start) = (header.u32("entryCount")?, header.u32("entriesStart")?);
    let config_size = (header.u32("the config's size")? as usize).clamp(4, header.rest().len() + 4);
    let config_body = header.bytes(config_size - 4, "config")?;
    let config = Config::from_bytes(config_body);
    let offsets = offsets_of(flags);
    let is_canonical = config_body.strip_prefix(config.body()).is_some_and(|rest| rest.iter().all(|&byte| byte == 0));
    let mut layout = TypeLayout {
        type_id,
        form: TypeForm { config_size: config_size as u16, offsets, is_compact: false, flag_changes: 0 },
        config_body: if is_canonical { None } else { Some(config_body.to_vec()) },
        slot_count: if offsets == Offsets::Sparse { None } else { Some(count) },
        ..TypeLayout::default()
    };

    let stated = read_offsets(chunk.body(), count, offsets)?;
    let data = chunk.whole().ahead(if stated.is_empty() { 0 } else { entries_start as usize }, "entriesStart")?;
    budget.spend(stated.len() * Budget::ITEM)?;
    let mut slots = Vec::with_capacity(stated.len());
    let (mut entries, mut headers) = (Vec::with_capacity(stated.len()), Vec::with_capacity(stated.len()));
    for EntryOffset { index, offset } in stated {
        let place = || format!("entry {index:#06x}");
        let RawEntry { entry, key, flags } = match read_entry(data, offset, index, budget) {
            Err(flaw) if !flaw.is_limit() => {
                flaws.note(format_args!("{chunk}: {}: {flaw}", place()));
                continue;
            }
            read => read?,
        };
        for string in entry.body.values().filter_map(Value::as_string) {
            budget.spend(values.cost(values.checked_with_spans(string.0).within_with(place)?))?;
        }
        // Android needs a name only to find a resource by it.
        let key = keys.checked(key).map_err(|flaw| flaws.note(format_args!("{chunk}: {}: its name: {flaw}", place())));
        budget.spend(key.map_or(0, |key| keys.cost(key)))?;
        layout.form.is_compact |= flags & ENTRY_COMPACT != 0;
        slots.push(EntryOffset { index, offset });
        entries.push(entry);
        headers.push(EntryHeader { key: key.ok(), flags: flags & !ENTRY_MEANINGFUL });
    }
    if !slots.is_sorted_by(|a, b| a.offset < b.offset) {
        let mut first_at = HashMap::default();
        for EntryOffset { index, offset } in slots {
            let owner = *first_at.entry(offset).or_insert(index);
            if owner != index {
                layout.shared_entries.push(SharedEntry { entry: index, owner });
            }
        }
    }
    layout.was_empty = entries.is_empty();
    Ok(TypeChunk { config, entries, headers, layout })
}

fn offsets_of(flags: u8) -> Offsets {
    match flags {
        _ if flags & TYPE_SPARSE != 0 => Offsets::Sparse,
        _ if flags & TYPE_OFFSET16 != 0 => Offsets::Dense16,
        _ => Offsets::Dense32,
    }
}

/// A type chunk's table of offsets.
#[derive(Default)]
pub struct OffsetTable {
    /// In bytes.
    pub size: usize,
    /// By entry number.
    pub present: Vec<EntryOffset>,
}

impl OffsetTable {
    pub fn read(body: Reader, count: u32, flags: u8) -> Result<Self> {
        let offsets = offsets_of(flags);
        let present = read_offsets(body, count, offsets)?;
        Ok(Self { size: count as usize * if offsets == Offsets::Dense16 { 2 } else { 4 }, present })
    }
}

pub(super) fn check_entry_count(count: u32) -> Result<()> {
    if count > MAX_ENTRIES {
        bail!(Malformed, "entryCount is {count}, and a type can have only {MAX_ENTRIES} entries");
    }
    Ok(())
}

/// The entry number and byte offset of each entry that is present, by number.
fn read_offsets(mut body: Reader, count: u32, offsets: Offsets) -> Result<Vec<EntryOffset>> {
    check_entry_count(count)?;
    let field = "the entry offsets";
    let words = |low: u8, high: u8| 4 * u32::from(u16::from_le_bytes([low, high]));
    let mut slots = Vec::new();
    match offsets {
        Offsets::Dense32 => {
            // Most slots of a translation's or an odd configuration's table are empty, so they are passed in runs.
            const RUN: usize = 8;
            for (run, offsets) in body.items::<4>(count, field)?.chunks(RUN).enumerate() {
                if offsets.as_flattened() != [0xff; 4 * RUN] {
                    let numbered = (RUN * run..)
                        .zip(offsets)
                        .map(|(index, at)| EntryOffset { index: index as u16, offset: u32::from_le_bytes(*at) });
                    slots.extend(numbered.filter(|slot| slot.offset != NO_INDEX));
                }
            }
        }
        Offsets::Dense16 => {
            let present =
                (0..=u16::MAX).zip(body.items(count, field)?).filter(|(_, at)| **at != NO_OFFSET16.to_le_bytes());
            slots.extend(present.map(|(index, &[low, high])| EntryOffset { index, offset: words(low, high) }));
        }
        Offsets::Sparse => {
            let pairs = body.items(count, field)?.iter();
            slots.extend(
                pairs.map(|&[a, b, low, high]| EntryOffset {
                    index: u16::from_le_bytes([a, b]),
                    offset: words(low, high),
                }),
            );
            slots.sort_by_key(|slot| slot.index);
            slots.dedup_by_key(|slot| slot.index);
        }
    }
    Ok(slots)
}

/// Where this fails, Android finds no entry.
fn read_entry(data: Reader, offset: u32, index: u16, budget: &mut Budget) -> Result<RawEntry> {
    let at = data.ahead(offset as usize, "its offset")?;
    if !offset.is_multiple_of(4) {
        bail!(Malformed, "its offset {:#x} is not a multiple of four", at.offset());
    }
    let mut reader = at;
    let (size, flags, key) = (reader.u16("its size")?, reader.u16("its flags")?, reader.u32("its key")?);
    let entry = |body| Entry { index, uses_feature_flags: flags & ENTRY_USES_FEATURE_FLAGS != 0, body };
    if flags & ENTRY_COMPACT != 0 {
        let value = Value::new(ValueType::from_bits((flags >> 8) as u8), key);
        return Ok(RawEntry { entry: entry(Body::Value(value)), key: size.into(), flags: flags & 0xff });
    }
    let mut rest = at.ahead(size.into(), "its size")?;
    let least_size = if flags & ENTRY_COMPLEX == 0 { 8 } else { 16 };
    if size < least_size {
        bail!(Malformed, "its size of {size} bytes is too small");
    }
    if flags & ENTRY_COMPLEX == 0 {
        if size < 16 && rest.peek().u16("its value")? < 8 {
            bail!(Malformed, "its value's size is too small");
        }
        return Ok(RawEntry { entry: entry(Body::Value(Value::read(&mut rest)?)), key, flags });
    }
    let (parent, count) = (ResId::from_bits(reader.u32("its parent")?), reader.u32("its count")?);
    budget.spend(rest.peek().items::<12>(count, "its items")?.len().saturating_mul(Budget::ITEM))?;
    let mut items = Vec::with_capacity(count as usize);
    for _ in 0..count {
        items.push(BagItem { key: ResId::from_bits(rest.u32("a key")?), value: Value::read(&mut rest)? });
    }
    Ok(RawEntry { entry: entry(Body::Bag(Box::new(Bag { parent, items }))), key, flags })
}

impl TypeChunk {
    /// Completes the layout, now that the type's resources are known.
    pub fn compare_with(&mut self, entries: &[Entry], resources: &[ResourceSpec]) {
        let against_prediction = || {
            entries.iter().zip(&self.headers).map(|(entry, header)| OddEntryFlags {
                entry: entry.index,
                changes: header.flags ^ predicted_flags(&resources[usize::from(entry.index)]),
            })
        };
        let weak = against_prediction().filter(|flags| flags.changes == ENTRY_WEAK).count();
        let usual = if 2 * weak > entries.len() { ENTRY_WEAK } else { 0 };
        self.layout.odd_flags = against_prediction().filter(|flags| flags.changes != usual).collect();
        self.layout.form.flag_changes = usual;
        self.layout.slot_count.take_if(|count| *count as usize == resources.len());
    }
}

fn predicted_flags(resource: &ResourceSpec) -> u16 {
    if resource.is_public { ENTRY_PUBLIC } else { 0 }
}

/// What [`write_type`] encodes.
pub(super) struct TypeContents<'a> {
    pub kind: &'a Type,
    pub config: &'a Config,
    pub entries: &'a [Entry],
    /// The key pool's index for each resource of the type.
    pub keys: &'a [u32],
}

/// Writes a type chunk. `next_string` gives the pool index of each string value in turn.
pub(super) fn write_type(
    out: &mut Vec<u8>,
    contents: &TypeContents,
    layout: &TypeLayout,
    next_string: &mut impl FnMut(StringId) -> u32,
) -> Result<()> {
    let (data, slots) = write_entries(contents, layout, next_string);
    let fits_16_bits = slots.iter().all(|slot| slot.offset / 4 < u32::from(NO_OFFSET16));
    let offsets = if fits_16_bits { layout.form.offsets } else { Offsets::Dense32 };
    let needed = slots.last().map_or(0, |slot| usize::from(slot.index) + 1);
    let stated = layout.slot_count.filter(|count| *count < MAX_ENTRIES);
    let dense_count = stated.map_or(contents.kind.resources.len(), |count| count as usize).max(needed);
    let (flags, count, width) = match offsets {
        Offsets::Dense32 => (0, dense_count, 4),
        Offsets::Dense16 => (TYPE_OFFSET16, dense_count, 2),
        Offsets::Sparse => (TYPE_SPARSE, slots.len(), 4),
    };

    let chunk = OpenChunk::begin(out, ChunkType::TYPE);
    out.extend_from_slice(&[contents.kind.id, flags, 0, 0]);
    out.put_u32(count as u32);
    out.put_u32(0);
    write_config(out, contents.config, layout)?;
    chunk.end_header(out);
    let table = out.len();
    out.resize(table + count * width, 0xff);
    for (position, &EntryOffset { index, offset }) in slots.iter().enumerate() {
        let index = usize::from(index);
        match offsets {
            Offsets::Dense32 => out.set_u32(table + 4 * index, offset),
            Offsets::Dense16 => out[table + 2 * index..][..2].copy_from_slice(&((offset / 4) as u16).to_le_bytes()),
            Offsets::Sparse => out.set_u32(table + 4 * position, (offset / 4) << 16 | index as u32),
        }
    }
    out.pad_to_word();
    chunk.point_here(out, ENTRIES_START);
    out.extend_from_slice(&data);
    chunk.finish(out);
    Ok(())
}

fn write_config(out: &mut Vec<u8>, config: &Config, layout: &TypeLayout) -> Result<()> {
    /// What the 16-bit `headerSize` leaves for the config.
    const MAX_SIZE: usize = 0xfffc - 20;
    let recorded =
        layout.config_body.as_deref().filter(|body| 4 + body.len() <= MAX_SIZE && Config::from_bytes(body) == *config);
    let body = recorded.unwrap_or(config.body());
    // A config that outgrows the table's size takes the current one, so that no field is cut in two.
    let size = match usize::from(layout.form.config_size) {
        size if (4 + body.len()..=MAX_SIZE).contains(&size) => size,
        _ => (4 + body.len()).max(TypeForm::default().config_size.into()),
    };
    if size > MAX_SIZE {
        bail!(Unsupported, "a configuration of {size} bytes is too large for a type chunk");
    }
    let size = size.next_multiple_of(4);
    out.put_u32(size as u32);
    out.extend_from_slice(body);
    out.resize(out.len() + size - 4 - body.len(), 0);
    Ok(())
}

/// The entries' bytes, and each one's number and offset.
fn write_entries(
    contents: &TypeContents,
    layout: &TypeLayout,
    next_string: &mut impl FnMut(StringId) -> u32,
) -> (Vec<u8>, Vec<EntryOffset>) {
    let mut pooled =
        |value: Value| value.as_string().map_or(value, |id| Value::new(ValueType::STRING, next_string(id)));
    let mut data = Vec::with_capacity(16 * contents.entries.len());
    let mut slots: Vec<EntryOffset> = Vec::with_capacity(contents.entries.len());
    for entry in contents.entries {
        let (start, key) = (data.len(), contents.keys[usize::from(entry.index)]);
        let odd = layout.odd_flags.binary_search_by_key(&entry.index, |odd| odd.entry);
        let changes = odd.map_or(layout.form.flag_changes, |at| layout.odd_flags[at].changes) & !ENTRY_MEANINGFUL;
        let mut flags = predicted_flags(&contents.kind.resources[usize::from(entry.index)]) ^ changes;
        if entry.uses_feature_flags {
            flags |= ENTRY_USES_FEATURE_FLAGS;
        }
        let mut header = |size: u16, flags: u16, key: u32| {
            data.put_u16(size);
            data.put_u16(flags);
            data.put_u32(key);
        };
        match (&entry.body, u16::try_from(key)) {
            (Body::Value(value), Ok(key)) if layout.form.is_compact => {
                let value = pooled(*value);
                header(key, u16::from(value.kind.bits()) << 8 | flags & 0xff | ENTRY_COMPACT, value.data);
            }
            (Body::Value(value), _) => {
                header(8, flags, key);
                pooled(*value).write(&mut data);
            }
            (Body::Bag(bag), _) => {
                header(16, flags | ENTRY_COMPLEX, key);
                data.put_u32(bag.parent.bits());
                data.put_u32(bag.items.len() as u32);
                for item in &bag.items {
                    data.put_u32(item.key.bits());
                    pooled(item.value).write(&mut data);
                }
            }
        }
        let mut offset = start as u32;
        // An entry that shared an earlier one's bytes does so again, if the two are still equal.
        if let Ok(shared) = layout.shared_entries.binary_search_by_key(&entry.index, |shared| shared.entry)
            && let Ok(owner) = slots.binary_search_by_key(&layout.shared_entries[shared].owner, |slot| slot.index)
            && data[slots[owner].offset as usize..start].starts_with(&data[start..])
        {
            offset = slots[owner].offset;
            data.truncate(start);
        }
        slots.push(EntryOffset { index: entry.index, offset });
    }
    (data, slots)
}
