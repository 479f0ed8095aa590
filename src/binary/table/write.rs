//! A [`Table`] to bytes.

use std::ops::Range;

use foldhash::HashMap;

use super::extras::PACKAGE_NAME_UNITS;
use super::layout::{PackageLayout, PackagePart, TableLayout, TablePart, placeholder_type_name};
use super::plan::{ChunkNumbers, Planned, PlannedType, flag_site, key_site, plan, tag_sites, value_sites};
use super::spec_chunk::write_spec;
use super::type_chunk::{TypeContents, write_type};
use super::{Library, Package, StagedAlias, Table, collisions};
use crate::Limits;
use crate::binary::Strings;
use crate::binary::chunk::{ChunkType, OpenChunk, Put};
use crate::binary::pieces::{Buffers, Pieces};
use crate::binary::pool::{self, Item, Use};
use crate::error::{Context, Result, bail};

const TYPE_STRINGS: usize = 268;
const KEY_STRINGS: usize = 276;

/// The pool index of every string that the chunks use.
struct ValueIndices<'a> {
    strings: &'a Strings,
    /// In the order of sites.
    indices: Vec<u32>,
    /// Where each chunk's uses start and end in `indices`, by the chunk's number.
    ranges: HashMap<u32, Range<usize>>,
}

impl ValueIndices<'_> {
    /// Whether the indices that a chunk uses are the ids of its strings.
    fn are_ids_in(&self, chunk: &PlannedType) -> bool {
        let ids = value_sites(chunk.number, chunk.entries).map(|(_, id)| id.0);
        ids.eq(self.indices[self.ranges[&chunk.number].clone()].iter().copied())
    }

    fn flag_name(&self, chunk: &PlannedType) -> Option<u32> {
        chunk.variant.flag.as_ref().map(|_| self.indices[self.ranges[&chunk.number].end - 1])
    }
}

pub(super) fn write(table: &Table, layout: &TableLayout, limits: &Limits) -> Result<Vec<u8>> {
    Ok(write_to(Buffers::One, table, layout, limits)?.pieces.last)
}

pub(super) struct Output {
    pub pieces: Pieces,
    /// Whether the path of each drawable has its id for its index in the pool.
    pub keeps_path_ids: bool,
}

pub(super) fn write_to(buffers: Buffers, table: &Table, layout: &TableLayout, limits: &Limits) -> Result<Output> {
    let fresh = PackageLayout::default();
    let layouts = layout.packages.iter().chain(std::iter::repeat(&fresh));
    let recorded =
        layout.packages.iter().flat_map(|package| &package.parts).filter(|part| matches!(part, PackagePart::Type(_)));
    let mut numbers = ChunkNumbers { next_recorded: 0, next_new: recorded.count() as u32 };
    let mut plans = Vec::new();
    for (package, package_layout) in table.packages.iter().zip(layouts) {
        check(package).within_with(|| format!("package {}", package.name))?;
        plans.push((package, package_layout, plan(package, package_layout, &layout.variants, &mut numbers)));
    }
    let mut type_chunks: Vec<&PlannedType> = plans.iter().flat_map(|(_, _, plan)| types_in(plan)).collect();
    type_chunks.sort_by_key(|chunk| chunk.number);

    let mut out = Pieces::new(buffers);
    let chunk = OpenChunk::begin(&mut out.last, ChunkType::TABLE);
    out.last.put_u32(table.packages.len() as u32);
    chunk.end_header(&mut out.last);
    let chunk = out.as_parent(chunk);
    let values = write_value_pool(&mut out, &table.strings, &type_chunks, layout);
    out.expect(type_chunks.iter().map(|chunk| likely_length(chunk)).sum::<usize>().min(64 << 20));

    let mut flag_names: Vec<u32> = type_chunks.iter().filter_map(|chunk| values.flag_name(chunk)).collect();
    flag_names.sort_unstable();
    flag_names.dedup();
    let needs_flag_list = !flag_names.is_empty() && !layout.parts.contains(&TablePart::FlagList);
    let new_flag_list = if needs_flag_list { Some(&TablePart::FlagList) } else { None };
    let new_packages = std::iter::repeat_n(&TablePart::Package, plans.len());
    let mut plans = plans.iter();
    for part in new_flag_list.into_iter().chain(&layout.parts).chain(new_packages) {
        match part {
            TablePart::Package => {
                if let Some((package, package_layout, plan)) = plans.next() {
                    write_package(&mut out, package, package_layout, plan, &values, limits)?;
                }
            }
            TablePart::FlagList => {
                let list = OpenChunk::begin(&mut out.last, ChunkType::FLAG_LIST);
                flag_names.drain(..).for_each(|name| out.last.put_u32(name));
                list.finish(&mut out.last);
            }
            TablePart::Unknown(unknown) => unknown.write(&mut out.last),
        }
    }
    check_size(&out, limits)?;
    out.finish(chunk);
    let mut drawables = type_chunks.iter().filter(|chunk| collisions::holds_drawables(chunk.kind));
    Ok(Output { pieces: out, keeps_path_ids: drawables.all(|chunk| values.are_ids_in(chunk)) })
}

/// That of a dense chunk of single values.
fn likely_length(chunk: &PlannedType) -> usize {
    96 + 4 * chunk.kind.resources.len() + 16 * chunk.entries.len()
}

/// A dense chunk has a slot for every resource of its type, so a table can be far larger than its sources.
fn check_size(out: &Pieces, limits: &Limits) -> Result<()> {
    if u32::try_from(out.len()).is_err() {
        bail!(Unsupported, "the table would be larger than the 4 GiB that its format can state");
    }
    limits.check_resource_size("the table would have", out.len() as u64)
}

/// The model's rules that its types don't enforce.
fn check(package: &Package) -> Result<()> {
    for kind in &package.types {
        if kind.id <= package.type_id_offset {
            bail!(
                InvalidArgument,
                "type `{}` has id {:#04x}, which is not above the type id offset",
                kind.name,
                kind.id
            );
        }
        let is_named =
            |index: u16| kind.resources.get(usize::from(index)).is_some_and(|resource| resource.name.is_some());
        for group in &kind.groups {
            if !group.entries.is_sorted_by(|a, b| a.index < b.index)
                || !group.entries.iter().all(|entry| is_named(entry.index))
            {
                bail!(
                    InvalidArgument,
                    "the values of `{}` for {} are out of order, or lack a name",
                    kind.name,
                    group.variant.config
                );
            }
        }
    }
    Ok(())
}

fn types_in<'p, 'a>(plan: &'p [Planned<'a>]) -> impl Iterator<Item = &'p PlannedType<'a>> {
    plan.iter().filter_map(|chunk| if let Planned::Type(chunk) = chunk { Some(chunk) } else { None })
}

fn write_value_pool<'a>(
    out: &mut Pieces,
    strings: &'a Strings,
    chunks: &[&PlannedType],
    layout: &TableLayout,
) -> ValueIndices<'a> {
    let mut uses = Vec::with_capacity(chunks.iter().map(|chunk| chunk.entries.len()).sum());
    let mut ranges = HashMap::default();
    for chunk in chunks {
        let start = uses.len();
        for (site, string) in value_sites(chunk.number, chunk.entries) {
            let item = Item::of(strings, string);
            uses.push(Use::new(site, item));
            for (span, site) in item.spans.iter().zip(tag_sites(site)) {
                uses.push(Use::new(site, Item::plain(&span.tag)));
            }
        }
        uses.extend(chunk.variant.flag.iter().map(|flag| Use::new(flag_site(chunk.number), Item::plain(&flag.name))));
        ranges.insert(chunk.number, start..uses.len());
    }
    let arranged = layout.value_order.arrange(&uses);
    drop(uses);
    out.expect(arranged.items.iter().map(|item| item.text.len() + 9).sum());
    pool::write_in_pieces(out, &arranged.items, arranged.leading, layout.value_form);
    ValueIndices { strings, indices: arranged.indices, ranges }
}

fn write_package(
    pieces: &mut Pieces,
    package: &Package,
    layout: &PackageLayout,
    plan: &[Planned],
    values: &ValueIndices,
    limits: &Limits,
) -> Result<()> {
    let out = &mut pieces.last;
    let chunk = OpenChunk::begin(out, ChunkType::PACKAGE);
    out.put_u32(package.id.into());
    out.put_fixed_utf16(&package.name, PACKAGE_NAME_UNITS as usize, "package name")?;
    out.extend_from_slice(&[0; 16]);
    if layout.has_type_id_offset || package.type_id_offset != 0 {
        out.put_u32(package.type_id_offset.into());
    }
    chunk.end_header(out);
    chunk.point_here(out, TYPE_STRINGS);
    let type_count = write_type_names(out, package, layout);
    chunk.point_here(out, KEY_STRINGS);
    let keys = write_keys(out, package, layout);
    if layout.counts_names {
        out.set_u32(chunk.start + TYPE_STRINGS + 4, type_count);
        out.set_u32(chunk.start + KEY_STRINGS + 4, keys.count);
    }
    let chunk = pieces.as_parent(chunk);

    let mut chunk_counts = [0u16; 256];
    if layout.counts_chunks {
        for chunk in types_in(plan) {
            let count = &mut chunk_counts[usize::from(chunk.kind.id)];
            *count = count.saturating_add(1);
        }
    }
    let flag_of = |planned: &Planned| match planned {
        Planned::Type(chunk) => values.flag_name(chunk).zip(chunk.variant.flag.as_ref().map(|flag| flag.is_negated)),
        _ => None,
    };
    for run in plan.chunk_by(|a, b| flag_of(a) == flag_of(b)) {
        let flagged = flag_of(&run[0]).map(|(name, is_negated)| {
            let out = &mut pieces.last;
            let flagged = OpenChunk::begin(out, ChunkType::FLAGGED);
            out.put_u32(name);
            out.put_u32(is_negated.into());
            flagged.end_header(out);
            pieces.as_parent(flagged)
        });
        for planned in run {
            if let Planned::Type(chunk) = planned {
                pieces.make_room(likely_length(chunk));
            }
            let out = &mut pieces.last;
            match planned {
                Planned::Spec(kind, odd_flags) => write_spec(out, kind, chunk_counts[usize::from(kind.id)], odd_flags),
                Planned::Type(chunk) => write_group(out, chunk, &keys.by_type[&chunk.kind.id], values)?,
                Planned::Libraries => Library::write_all(out, &package.libraries)?,
                Planned::Overlayable(overlayable) => overlayable.write(out)?,
                Planned::StagedAliases => StagedAlias::write_all(out, &package.staged_aliases),
                Planned::Unknown(unknown) => unknown.write(out),
            }
            check_size(pieces, limits)?;
        }
        if let Some(flagged) = flagged {
            pieces.finish(flagged);
        }
    }
    pieces.finish(chunk);
    Ok(())
}

fn write_group(out: &mut Vec<u8>, chunk: &PlannedType, keys: &[u32], values: &ValueIndices) -> Result<()> {
    let mut next = values.ranges[&chunk.number].start;
    let mut next_string = |string| {
        let index = values.indices[next];
        next += 1 + values.strings.spans(string).len();
        index
    };
    let contents = TypeContents { kind: chunk.kind, config: &chunk.variant.config, entries: chunk.entries, keys };
    write_type(out, &contents, &chunk.layout, &mut next_string)
}

/// Returns how many names it wrote.
fn write_type_names(out: &mut Vec<u8>, package: &Package, layout: &PackageLayout) -> u32 {
    let index_of = |id: u8| u32::from(id - 1 - package.type_id_offset);
    let needed = package.types.last().map_or(0, |kind| index_of(kind.id) + 1);
    // A type id is one byte, so a larger count can only come from a damaged record.
    let mut names: Vec<String> =
        (0..layout.type_name_count.min(0x100).max(needed)).map(placeholder_type_name).collect();
    let spare = layout.spare_type_names.iter().map(|spare| (spare.index, &spare.name));
    for (index, name) in spare.chain(package.types.iter().map(|kind| (index_of(kind.id), &kind.name))) {
        if let Some(slot) = names.get_mut(index as usize) {
            slot.clone_from(name);
        }
    }
    pool::write(out, &names.iter().map(|name| Item::plain(name)).collect::<Vec<_>>(), 0, layout.type_form);
    names.len() as u32
}

/// A package's pool of resource names, as it was written.
struct Keys {
    count: u32,
    /// For each type id, the pool index of each resource's name.
    by_type: HashMap<u8, Vec<u32>>,
}

fn write_keys(out: &mut Vec<u8>, package: &Package, layout: &PackageLayout) -> Keys {
    let named = || package.types.iter().flat_map(|kind| kind.named().map(move |(index, name, _)| (kind, index, name)));
    let uses: Vec<Use> =
        named().map(|(kind, index, name)| Use::new(key_site(kind.id, index), Item::plain(name))).collect();
    let arranged = layout.key_order.arrange(&uses);
    pool::write(out, &arranged.items, arranged.leading, layout.key_form);
    let mut keys: HashMap<u8, Vec<u32>> =
        package.types.iter().map(|kind| (kind.id, vec![0; kind.resources.len()])).collect();
    for ((kind, index, _), key) in named().zip(arranged.indices) {
        keys.entry(kind.id).or_default()[usize::from(index)] = key;
    }
    Keys { count: arranged.items.len() as u32, by_type: keys }
}
