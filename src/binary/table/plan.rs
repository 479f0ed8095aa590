//! Which chunks a package gets, and in what order: the layout's where it still fits, with new ones sorted in.

use std::borrow::Cow;

use foldhash::HashMap;

use super::layout::{OddSpecFlags, Offsets, PackageLayout, PackagePart, TypeForm, TypeLayout};
use super::type_chunk::ENTRY_WEAK;
use super::{Entry, Overlayable, Package, Type, Variant};
use crate::binary::StringId;
use crate::binary::chunk::UnknownChunk;
use crate::binary::pool::Site;

pub(super) enum Planned<'a> {
    Spec(&'a Type, &'a [OddSpecFlags]),
    Type(PlannedType<'a>),
    Libraries,
    Overlayable(&'a Overlayable),
    StagedAliases,
    Unknown(&'a UnknownChunk),
}

pub(super) struct PlannedType<'a> {
    pub kind: &'a Type,
    pub variant: &'a Variant,
    pub entries: &'a [Entry],
    pub layout: Cow<'a, TypeLayout>,
    /// What sites know the chunk by: its place among the original's type chunks, or a number above those.
    pub number: u32,
}

/// The site of each string value in a chunk.
pub(super) fn value_sites(chunk: u32, entries: &[Entry]) -> impl Iterator<Item = (Site, StringId)> {
    entries.iter().flat_map(move |entry| {
        let site = move |item| Site { outer: chunk, inner: entry.index.into(), item, part: 0 };
        (0..).zip(entry.body.values()).filter_map(move |(item, value)| Some((site(item), value.as_string()?)))
    })
}

/// The sites of the tags of a string's spans, in order.
pub(super) fn tag_sites(string: Site) -> impl Iterator<Item = Site> {
    (1..).map(move |part| Site { part, ..string })
}

/// The site of a chunk's feature flag name, after all its entries.
pub(super) fn flag_site(chunk: u32) -> Site {
    Site { outer: chunk, inner: 0x1_0000, item: 0, part: 0 }
}

pub(super) fn key_site(type_id: u8, entry: u16) -> Site {
    Site { outer: type_id.into(), inner: entry.into(), item: 0, part: 0 }
}

/// Numbers type chunks across all packages.
pub(super) struct ChunkNumbers {
    pub next_recorded: u32,
    pub next_new: u32,
}

/// Where a chunk goes. Recorded chunks count up from 1, and a new chunk has the rank of the one that it follows.
type Rank = usize;

/// The entries of each group that has no chunk yet, by type id and variant.
type Unplaced<'a> = HashMap<(u8, &'a Variant), &'a [Entry]>;

pub(super) fn plan<'a>(
    package: &'a Package,
    layout: &'a PackageLayout,
    variants: &'a [Variant],
    numbers: &mut ChunkNumbers,
) -> Vec<Planned<'a>> {
    let groups = package.types.iter().flat_map(|kind| kind.groups.iter().map(move |group| (kind.id, group)));
    let mut unplaced: Unplaced = groups
        .filter(|(_, group)| !group.entries.is_empty())
        .map(|(id, group)| ((id, &group.variant), &group.entries[..]))
        .collect();
    let mut overlayables = package.overlayables.iter();
    let mut planned: Vec<(Rank, Planned)> = Vec::new();
    let mut spec_ranks: [Option<Rank>; 256] = [None; 256];
    let (mut has_libraries, mut has_aliases) = (false, false);

    for (rank, part) in (1..).zip(&layout.parts) {
        let chunk = match part {
            PackagePart::Spec(spec) if spec_ranks[usize::from(spec.type_id)].is_none() => {
                spec_ranks[usize::from(spec.type_id)] = Some(rank);
                package.type_by_id(spec.type_id).map(|kind| Planned::Spec(kind, &spec.odd_flags))
            }
            PackagePart::Type(recorded) => {
                let number = numbers.next_recorded;
                numbers.next_recorded += 1;
                // Android refuses a type chunk before its spec, so without one the group is placed anew.
                if spec_ranks[usize::from(recorded.type_id)].is_none() {
                    continue;
                }
                plan_recorded_type(package, recorded, variants, number, &mut unplaced).map(Planned::Type)
            }
            PackagePart::Libraries if !has_libraries => {
                has_libraries = true;
                Some(Planned::Libraries)
            }
            PackagePart::StagedAliases if !has_aliases => {
                has_aliases = true;
                Some(Planned::StagedAliases)
            }
            // Each of these is written once, however often the layout has it.
            PackagePart::Spec(_) | PackagePart::Libraries | PackagePart::StagedAliases => None,
            PackagePart::Overlayable => overlayables.next().map(Planned::Overlayable),
            PackagePart::Unknown(chunk) => Some(Planned::Unknown(chunk)),
        };
        if let Some(chunk) = chunk {
            planned.push((rank, chunk));
        }
    }
    // A chunk that was empty takes the values that its configuration has gained.
    for (_, chunk) in &mut planned {
        if let Planned::Type(chunk) = chunk
            && let Some(entries) = unplaced.remove(&(chunk.kind.id, chunk.variant))
        {
            chunk.entries = entries;
        }
    }

    let mut added = plan_new(package, &planned, &spec_ranks, unplaced, numbers);
    let end = layout.parts.len() + 1;
    if !has_libraries && !package.libraries.is_empty() {
        added.push((end, Planned::Libraries));
    }
    added.extend(overlayables.map(|overlayable| (end, Planned::Overlayable(overlayable))));
    if !has_aliases && !package.staged_aliases.is_empty() {
        added.push((end, Planned::StagedAliases));
    }
    planned.append(&mut added);
    planned.sort_by_key(|(rank, _)| *rank);
    planned.into_iter().map(|(_, chunk)| chunk).collect()
}

/// A recorded type chunk with the entries that it has now, or `None` if it is no longer to be written there.
fn plan_recorded_type<'a>(
    package: &'a Package,
    recorded: &'a TypeLayout,
    variants: &'a [Variant],
    number: u32,
    unplaced: &mut Unplaced<'a>,
) -> Option<PlannedType<'a>> {
    let kind = package.type_by_id(recorded.type_id)?;
    let variant = variants.get(recorded.variant as usize)?;
    // Of two chunks for one configuration the first wins, so they can't change places.
    if variant.copy > 0 {
        let earlier = Variant { copy: variant.copy - 1, ..variant.clone() };
        if unplaced.contains_key(&(kind.id, &earlier)) {
            return None;
        }
    }
    let entries = if recorded.was_empty { &[] } else { unplaced.remove(&(kind.id, variant))? };
    Some(PlannedType { kind, variant, entries, layout: Cow::Borrowed(recorded), number })
}

/// The specs and groups that the layout doesn't know, each after the recorded chunk that aapt2 would have it follow.
fn plan_new<'a>(
    package: &'a Package,
    recorded: &[(Rank, Planned<'a>)],
    spec_ranks: &[Option<Rank>; 256],
    unplaced: Unplaced<'a>,
    numbers: &mut ChunkNumbers,
) -> Vec<(Rank, Planned<'a>)> {
    let order = |a: &Variant, b: &Variant| a.flag.cmp(&b.flag).then(a.config.android_cmp(&b.config)).then(a.cmp(b));
    let mut unplaced: Vec<_> = unplaced.into_iter().collect();
    unplaced.sort_by(|((a_type, a), _), ((b_type, b), _)| a_type.cmp(b_type).then_with(|| order(a, b)));
    let mut unplaced = unplaced.into_iter().peekable();
    let type_chunks = || {
        recorded
            .iter()
            .filter_map(|(rank, chunk)| if let Planned::Type(chunk) = chunk { Some((*rank, chunk)) } else { None })
    };
    let config_size =
        type_chunks().next().map_or(TypeForm::default().config_size, |(_, chunk)| chunk.layout.form.config_size);

    let (mut added, mut flagged) = (Vec::new(), Vec::new());
    let mut previous_type_end = 0;
    for kind in &package.types {
        let spec_rank = spec_ranks[usize::from(kind.id)].unwrap_or_else(|| {
            added.push((previous_type_end, Planned::Spec(kind, &[])));
            previous_type_end
        });
        let siblings: Vec<_> = type_chunks().filter(|(_, chunk)| chunk.kind.id == kind.id).collect();
        let form = TypeForm {
            config_size,
            offsets: Offsets::Dense32,
            is_compact: siblings.iter().any(|(_, chunk)| chunk.layout.form.is_compact),
            flag_changes: if kind.name == "id" { ENTRY_WEAK } else { 0 },
        };
        while let Some(((_, variant), entries)) = unplaced.next_if(|((id, _), _)| *id == kind.id) {
            let before = siblings.partition_point(|(_, sibling)| order(sibling.variant, variant).is_lt());
            let layout = Cow::Owned(TypeLayout { form, ..TypeLayout::default() });
            let chunk = PlannedType { kind, variant, entries, layout, number: numbers.next_new };
            numbers.next_new += 1;
            match variant.flag {
                Some(_) => flagged.push(chunk),
                None => {
                    added.push((siblings[..before].last().map_or(spec_rank, |sibling| sibling.0), Planned::Type(chunk)))
                }
            }
        }
        previous_type_end = previous_type_end.max(siblings.last().map_or(spec_rank, |sibling| sibling.0));
    }
    // One flagged chunk holds all types' values for its flag, so it follows every spec.
    flagged.sort_by_key(|chunk| &chunk.variant.flag);
    added.extend(flagged.into_iter().map(|chunk| (previous_type_end, Planned::Type(chunk))));
    added
}
