//! `.arscribe/encoding/table`.

use std::sync::Arc;

use foldhash::HashMap;
use minicbor::bytes::ByteVec;
use minicbor::{Decode, Encode};

use super::pool::{PoolForm, PoolOrder, Residue};
use crate::binary::chunk::UnknownChunk;
use crate::binary::table::{self, collisions, layout};
use crate::binary::{Flaws, ResId};
use crate::config::Config;
use crate::project::digests;
use crate::project::record::{TableRecord, converted};

#[derive(Encode, Decode)]
pub struct Table {
    #[n(0)]
    layout: TableLayout,
    #[n(1)]
    digests: Vec<TypeDigests>,
    #[n(2)]
    collisions: Vec<Collision>,
}

impl From<&TableRecord> for Table {
    fn from(it: &TableRecord) -> Self {
        let variant_numbers = it.layout.variants.iter().zip(0..).collect();
        let digests = it.digests.types.iter().map(|kind| TypeDigests {
            first_id: kind.first_id.bits(),
            resources: pack(kind.resources.iter().copied()),
            by_variant: kind.by_variant.as_ref().and_then(|digests| VariantDigests::new(digests, &variant_numbers)),
            names: kind.names.as_ref().map(|it| TypeNames { type_name: it.type_name.clone(), lines: it.lines.clone() }),
        });
        Self { layout: (&it.layout).into(), digests: digests.collect(), collisions: converted(&it.collisions) }
    }
}

impl From<Table> for TableRecord {
    fn from(it: Table) -> Self {
        let layout = layout::TableLayout::from(it.layout);
        let variants: Vec<_> = layout.variants.iter().cloned().map(Arc::new).collect();
        let types = it.digests.into_iter().map(|kind| digests::TypeDigests {
            first_id: ResId::from_bits(kind.first_id),
            resources: unpack(&kind.resources).collect(),
            by_variant: kind.by_variant.and_then(|digests| digests.into_working(&variants)),
            names: kind.names.map(|it| digests::TypeNames { type_name: it.type_name, lines: it.lines }),
        });
        Self { layout, digests: digests::Digests { types: types.collect() }, collisions: converted(it.collisions) }
    }
}

#[derive(Encode, Decode)]
struct TableLayout {
    #[n(0)]
    value_form: PoolForm,
    #[n(1)]
    value_order: PoolOrder,
    #[n(2)]
    parts: Vec<TablePart>,
    #[n(3)]
    variants: Vec<Variant>,
    #[n(4)]
    packages: Vec<Package>,
    #[n(5)]
    residue: Option<Residue>,
}

impl From<&layout::TableLayout> for TableLayout {
    fn from(it: &layout::TableLayout) -> Self {
        Self {
            value_form: (&it.value_form).into(),
            value_order: (&it.value_order).into(),
            parts: converted(&it.parts),
            variants: converted(&it.variants),
            packages: converted(&it.packages),
            residue: it.residue.as_ref().map(Into::into),
        }
    }
}

impl From<TableLayout> for layout::TableLayout {
    fn from(it: TableLayout) -> Self {
        Self {
            value_form: it.value_form.into(),
            value_order: it.value_order.into(),
            parts: converted(it.parts),
            variants: converted(it.variants),
            packages: converted(it.packages),
            residue: it.residue.map(Into::into),
            flaws: Flaws::default(),
        }
    }
}

#[derive(Encode, Decode)]
#[cbor(flat)]
enum TablePart {
    #[n(0)]
    Package,
    #[n(1)]
    FlagList,
    #[n(2)]
    Unknown(#[n(0)] ByteVec),
}

impl From<&layout::TablePart> for TablePart {
    fn from(it: &layout::TablePart) -> Self {
        match it {
            layout::TablePart::Package => Self::Package,
            layout::TablePart::FlagList => Self::FlagList,
            layout::TablePart::Unknown(chunk) => Self::Unknown(chunk.0.clone().into()),
        }
    }
}

impl From<TablePart> for layout::TablePart {
    fn from(it: TablePart) -> Self {
        match it {
            TablePart::Package => Self::Package,
            TablePart::FlagList => Self::FlagList,
            TablePart::Unknown(bytes) => Self::Unknown(UnknownChunk(bytes.into())),
        }
    }
}

#[derive(Encode, Decode)]
struct Variant {
    #[n(0)]
    config: ByteVec,
    #[n(1)]
    copy: u32,
    #[n(2)]
    flag: Option<FeatureFlag>,
}

impl From<&table::Variant> for Variant {
    fn from(it: &table::Variant) -> Self {
        Self { config: it.config.body().to_vec().into(), copy: it.copy, flag: it.flag.as_ref().map(Into::into) }
    }
}

impl From<Variant> for table::Variant {
    fn from(it: Variant) -> Self {
        Self { config: Config::from_bytes(&it.config), copy: it.copy, flag: it.flag.map(Into::into) }
    }
}

#[derive(Encode, Decode)]
struct FeatureFlag {
    #[n(0)]
    name: String,
    #[n(1)]
    is_negated: bool,
}

impl From<&table::FeatureFlag> for FeatureFlag {
    fn from(it: &table::FeatureFlag) -> Self {
        Self { name: it.name.clone(), is_negated: it.is_negated }
    }
}

impl From<FeatureFlag> for table::FeatureFlag {
    fn from(it: FeatureFlag) -> Self {
        Self { name: it.name, is_negated: it.is_negated }
    }
}

#[derive(Encode, Decode)]
struct Package {
    #[n(0)]
    has_type_id_offset: bool,
    #[n(1)]
    counts_names: bool,
    #[n(2)]
    counts_chunks: bool,
    #[n(3)]
    type_form: PoolForm,
    #[n(4)]
    type_name_count: u32,
    #[n(5)]
    spare_type_names: Vec<SpareTypeName>,
    #[n(6)]
    key_form: PoolForm,
    #[n(7)]
    key_order: PoolOrder,
    #[n(8)]
    parts: Vec<PackagePart>,
}

impl From<&layout::PackageLayout> for Package {
    fn from(it: &layout::PackageLayout) -> Self {
        Self {
            has_type_id_offset: it.has_type_id_offset,
            counts_names: it.counts_names,
            counts_chunks: it.counts_chunks,
            type_form: (&it.type_form).into(),
            type_name_count: it.type_name_count,
            spare_type_names: converted(&it.spare_type_names),
            key_form: (&it.key_form).into(),
            key_order: (&it.key_order).into(),
            parts: converted(&it.parts),
        }
    }
}

impl From<Package> for layout::PackageLayout {
    fn from(it: Package) -> Self {
        Self {
            has_type_id_offset: it.has_type_id_offset,
            counts_names: it.counts_names,
            counts_chunks: it.counts_chunks,
            type_form: it.type_form.into(),
            type_name_count: it.type_name_count,
            spare_type_names: converted(it.spare_type_names),
            key_form: it.key_form.into(),
            key_order: it.key_order.into(),
            parts: converted(it.parts),
        }
    }
}

#[derive(Encode, Decode)]
struct SpareTypeName {
    #[n(0)]
    index: u32,
    #[n(1)]
    name: String,
}

impl From<&layout::SpareTypeName> for SpareTypeName {
    fn from(it: &layout::SpareTypeName) -> Self {
        Self { index: it.index, name: it.name.clone() }
    }
}

impl From<SpareTypeName> for layout::SpareTypeName {
    fn from(it: SpareTypeName) -> Self {
        Self { index: it.index, name: it.name }
    }
}

#[derive(Encode, Decode)]
#[cbor(flat)]
enum PackagePart {
    #[n(0)]
    Spec(#[n(0)] SpecChunk),
    #[n(1)]
    Type(#[n(0)] TypeChunk),
    #[n(2)]
    Libraries,
    #[n(3)]
    Overlayable,
    #[n(4)]
    StagedAliases,
    #[n(5)]
    Unknown(#[n(0)] ByteVec),
}

impl From<&layout::PackagePart> for PackagePart {
    fn from(it: &layout::PackagePart) -> Self {
        match it {
            layout::PackagePart::Spec(chunk) => Self::Spec(chunk.into()),
            layout::PackagePart::Type(chunk) => Self::Type(chunk.into()),
            layout::PackagePart::Libraries => Self::Libraries,
            layout::PackagePart::Overlayable => Self::Overlayable,
            layout::PackagePart::StagedAliases => Self::StagedAliases,
            layout::PackagePart::Unknown(chunk) => Self::Unknown(chunk.0.clone().into()),
        }
    }
}

impl From<PackagePart> for layout::PackagePart {
    fn from(it: PackagePart) -> Self {
        match it {
            PackagePart::Spec(chunk) => Self::Spec(chunk.into()),
            PackagePart::Type(chunk) => Self::Type(chunk.into()),
            PackagePart::Libraries => Self::Libraries,
            PackagePart::Overlayable => Self::Overlayable,
            PackagePart::StagedAliases => Self::StagedAliases,
            PackagePart::Unknown(bytes) => Self::Unknown(UnknownChunk(bytes.into())),
        }
    }
}

#[derive(Encode, Decode)]
struct SpecChunk {
    #[n(0)]
    type_id: u8,
    #[n(1)]
    odd_flags: Vec<OddSpecFlags>,
}

impl From<&layout::SpecLayout> for SpecChunk {
    fn from(it: &layout::SpecLayout) -> Self {
        Self { type_id: it.type_id, odd_flags: converted(&it.odd_flags) }
    }
}

impl From<SpecChunk> for layout::SpecLayout {
    fn from(it: SpecChunk) -> Self {
        Self { type_id: it.type_id, odd_flags: converted(it.odd_flags) }
    }
}

#[derive(Encode, Decode)]
struct OddSpecFlags {
    #[n(0)]
    distance: u16,
    #[n(1)]
    predicted: u32,
    #[n(2)]
    actual: u32,
}

impl From<&layout::OddSpecFlags> for OddSpecFlags {
    fn from(it: &layout::OddSpecFlags) -> Self {
        Self { distance: it.distance, predicted: it.predicted, actual: it.actual }
    }
}

impl From<OddSpecFlags> for layout::OddSpecFlags {
    fn from(it: OddSpecFlags) -> Self {
        Self { distance: it.distance, predicted: it.predicted, actual: it.actual }
    }
}

#[derive(Encode, Decode)]
struct TypeChunk {
    #[n(0)]
    type_id: u8,
    #[n(1)]
    variant: u32,
    #[n(2)]
    was_empty: bool,
    #[n(3)]
    form: TypeForm,
    #[n(4)]
    odd_flags: Vec<OddEntryFlags>,
    #[n(5)]
    shared_entries: Vec<SharedEntry>,
    #[n(6)]
    slot_count: Option<u32>,
    #[n(7)]
    config_body: Option<ByteVec>,
}

impl From<&layout::TypeLayout> for TypeChunk {
    fn from(it: &layout::TypeLayout) -> Self {
        Self {
            type_id: it.type_id,
            variant: it.variant,
            was_empty: it.was_empty,
            form: (&it.form).into(),
            odd_flags: converted(&it.odd_flags),
            shared_entries: converted(&it.shared_entries),
            slot_count: it.slot_count,
            config_body: it.config_body.clone().map(Into::into),
        }
    }
}

impl From<TypeChunk> for layout::TypeLayout {
    fn from(it: TypeChunk) -> Self {
        Self {
            type_id: it.type_id,
            variant: it.variant,
            was_empty: it.was_empty,
            form: it.form.into(),
            odd_flags: converted(it.odd_flags),
            shared_entries: converted(it.shared_entries),
            slot_count: it.slot_count,
            config_body: it.config_body.map(Into::into),
        }
    }
}

#[derive(Encode, Decode)]
struct TypeForm {
    #[n(0)]
    config_size: u16,
    #[n(1)]
    offsets: Offsets,
    #[n(2)]
    is_compact: bool,
    #[n(3)]
    flag_changes: u16,
}

impl From<&layout::TypeForm> for TypeForm {
    fn from(it: &layout::TypeForm) -> Self {
        Self {
            config_size: it.config_size,
            offsets: (&it.offsets).into(),
            is_compact: it.is_compact,
            flag_changes: it.flag_changes,
        }
    }
}

impl From<TypeForm> for layout::TypeForm {
    fn from(it: TypeForm) -> Self {
        Self {
            config_size: it.config_size,
            offsets: it.offsets.into(),
            is_compact: it.is_compact,
            flag_changes: it.flag_changes,
        }
    }
}

#[derive(Encode, Decode)]
#[cbor(index_only)]
enum Offsets {
    #[n(0)]
    Dense32,
    #[n(1)]
    Dense16,
    #[n(2)]
    Sparse,
}

impl From<&layout::Offsets> for Offsets {
    fn from(it: &layout::Offsets) -> Self {
        match it {
            layout::Offsets::Dense32 => Self::Dense32,
            layout::Offsets::Dense16 => Self::Dense16,
            layout::Offsets::Sparse => Self::Sparse,
        }
    }
}

impl From<Offsets> for layout::Offsets {
    fn from(it: Offsets) -> Self {
        match it {
            Offsets::Dense32 => Self::Dense32,
            Offsets::Dense16 => Self::Dense16,
            Offsets::Sparse => Self::Sparse,
        }
    }
}

#[derive(Encode, Decode)]
struct OddEntryFlags {
    #[n(0)]
    entry: u16,
    #[n(1)]
    changes: u16,
}

impl From<&layout::OddEntryFlags> for OddEntryFlags {
    fn from(it: &layout::OddEntryFlags) -> Self {
        Self { entry: it.entry, changes: it.changes }
    }
}

impl From<OddEntryFlags> for layout::OddEntryFlags {
    fn from(it: OddEntryFlags) -> Self {
        Self { entry: it.entry, changes: it.changes }
    }
}

#[derive(Encode, Decode)]
struct SharedEntry {
    #[n(0)]
    entry: u16,
    #[n(1)]
    owner: u16,
}

impl From<&layout::SharedEntry> for SharedEntry {
    fn from(it: &layout::SharedEntry) -> Self {
        Self { entry: it.entry, owner: it.owner }
    }
}

impl From<SharedEntry> for layout::SharedEntry {
    fn from(it: SharedEntry) -> Self {
        Self { entry: it.entry, owner: it.owner }
    }
}

#[derive(Encode, Decode)]
struct Collision {
    #[n(0)]
    color: u32,
    #[n(1)]
    drawable: u32,
}

impl From<&collisions::Collision> for Collision {
    fn from(it: &collisions::Collision) -> Self {
        Self { color: it.color.bits(), drawable: it.drawable.bits() }
    }
}

impl From<Collision> for collisions::Collision {
    fn from(it: Collision) -> Self {
        Self { color: ResId::from_bits(it.color), drawable: ResId::from_bits(it.drawable) }
    }
}

#[derive(Encode, Decode)]
struct TypeDigests {
    #[n(0)]
    first_id: u32,
    #[n(1)]
    resources: ByteVec,
    #[n(2)]
    by_variant: Option<VariantDigests>,
    #[n(3)]
    names: Option<TypeNames>,
}

#[derive(Encode, Decode)]
struct TypeNames {
    #[n(0)]
    type_name: String,
    #[n(1)]
    lines: String,
}

#[derive(Encode, Decode)]
struct VariantDigests {
    /// For each group, the position of its variant in the layout's list, less that for the group before.
    #[n(0)]
    variant_steps: Vec<i32>,
    #[n(1)]
    group_hashes: ByteVec,
    #[n(2)]
    weighted: ByteVec,
}

impl VariantDigests {
    /// `None` if the layout is of another table, and lacks a variant.
    fn new(it: &digests::VariantDigests, variant_numbers: &HashMap<&table::Variant, i32>) -> Option<Self> {
        let (mut variant_steps, mut previous) = (Vec::new(), 0);
        for group in &it.groups {
            let number = *variant_numbers.get(&*group.variant)?;
            variant_steps.push(number - previous);
            previous = number;
        }
        let group_hashes = pack(it.groups.iter().map(|group| group.hash));
        Some(Self { variant_steps, group_hashes, weighted: pack(it.weighted.iter().copied()) })
    }

    fn into_working(self, variants: &[Arc<table::Variant>]) -> Option<digests::VariantDigests> {
        let (mut groups, mut number) = (Vec::new(), 0usize);
        for (step, hash) in self.variant_steps.into_iter().zip(unpack(&self.group_hashes)) {
            number = number.checked_add_signed(step as isize)?;
            groups.push(digests::GroupDigest { variant: variants.get(number)?.clone(), hash });
        }
        Some(digests::VariantDigests { groups, weighted: unpack(&self.weighted).collect() })
    }
}

/// Hashes as little-endian bytes. As CBOR numbers they would take five bytes each.
fn pack(hashes: impl Iterator<Item = u32>) -> ByteVec {
    hashes.flat_map(u32::to_le_bytes).collect::<Vec<u8>>().into()
}

fn unpack(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|hash| u32::from_le_bytes(*hash))
}
