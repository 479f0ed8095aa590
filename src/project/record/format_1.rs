//! Format 1, which release 0.1 wrote. It is only read, and must stay readable.
//!
//! These are postcard values. Postcard goes by position and has no names, so no field or variant here may be added,
//! removed, moved or given another type. Only the conversions follow the working types.

use serde::Deserialize;

use super::converted;
use crate::apk::{self, layout as zip};
use crate::binary::chunk::UnknownChunk;
use crate::binary::table::collisions::Collision;
use crate::binary::table::{self, FeatureFlag, layout as table_layout};
use crate::binary::xml::layout as xml;
use crate::binary::{Flaws, ResId, Span, pool, residue};
use crate::config::Config;
use crate::project::{cache, digests};

/// `.arscribe/encoding/zip`.
#[derive(Deserialize)]
pub struct Zip {
    entries: Vec<ZipEntry>,
    local_order: Vec<usize>,
    gap: Vec<u8>,
    signing_block: Vec<u8>,
    end_records: Vec<u8>,
    comment: Vec<u8>,
    trailing: Vec<u8>,
    patches: Vec<(usize, u8)>,
    fingerprint: u64,
    unreadable: Vec<(usize, Vec<u8>)>,
}

impl From<Zip> for zip::ZipLayout {
    fn from(it: Zip) -> Self {
        let unreadable = it.unreadable.into_iter().map(|(position, bytes)| zip::UnreadableRecord { position, bytes });
        Self {
            entries: converted(it.entries),
            local_order: it.local_order,
            gap: it.gap,
            signing_block: it.signing_block,
            end_records: it.end_records,
            comment: it.comment,
            trailing: it.trailing,
            patches: it.patches.into_iter().map(|(distance, byte)| zip::Patch { distance, byte }).collect(),
            fingerprint: it.fingerprint,
            unreadable: unreadable.collect(),
        }
    }
}

#[derive(Deserialize)]
struct ZipEntry {
    name: String,
    crc32: u32,
    size: u64,
    stored: bool,
    version_made_by: u16,
    version_needed: u16,
    flags: u16,
    method: u16,
    time: u16,
    date: u16,
    internal_attributes: u16,
    external_attributes: u32,
    extra: Vec<u8>,
    comment: Vec<u8>,
    descriptor: Descriptor,
    local_extra: Vec<u8>,
    gap: Vec<u8>,
    directory_stream: Vec<u8>,
}

#[derive(Deserialize)]
enum Descriptor {
    Absent,
    Repeats,
    Replaces,
}

impl From<ZipEntry> for zip::EntryLayout {
    fn from(it: ZipEntry) -> Self {
        Self {
            name: it.name,
            crc32: it.crc32,
            size: it.size,
            stored: it.stored,
            header: apk::Header {
                version_made_by: it.version_made_by,
                version_needed: it.version_needed,
                flags: it.flags,
                method: it.method,
                time: it.time,
                date: it.date,
                internal_attributes: it.internal_attributes,
                external_attributes: it.external_attributes,
                extra: it.extra,
                comment: it.comment,
            },
            descriptor: match it.descriptor {
                Descriptor::Absent => zip::Descriptor::Absent,
                Descriptor::Repeats => zip::Descriptor::Repeats,
                Descriptor::Replaces => zip::Descriptor::Replaces,
            },
            local_extra: it.local_extra,
            gap: it.gap,
            directory_stream: it.directory_stream,
        }
    }
}

/// `.arscribe/encoding/table`.
#[derive(Deserialize)]
pub struct Table {
    value_form: PoolForm,
    value_order: PoolOrder,
    parts: Vec<TablePart>,
    variants: Vec<Variant>,
    packages: Vec<Package>,
    residue: Option<Residue>,
    digests: Vec<(u32, Vec<[u8; 4]>)>,
    collisions: Vec<(u32, u32)>,
}

impl From<Table> for super::TableRecord {
    fn from(it: Table) -> Self {
        let types = it.digests.into_iter().map(|(first_id, resources)| digests::TypeDigests {
            first_id: ResId::from_bits(first_id),
            resources: resources.into_iter().map(u32::from_le_bytes).collect(),
            by_variant: None,
            names: None,
        });
        let collision =
            |(color, drawable)| Collision { color: ResId::from_bits(color), drawable: ResId::from_bits(drawable) };
        Self {
            layout: table::TableLayout {
                value_form: it.value_form.into(),
                value_order: it.value_order.into(),
                parts: converted(it.parts),
                variants: converted(it.variants),
                packages: converted(it.packages),
                residue: it.residue.map(Into::into),
                flaws: Flaws::default(),
            },
            digests: digests::Digests { types: types.collect() },
            collisions: it.collisions.into_iter().map(collision).collect(),
        }
    }
}

#[derive(Deserialize)]
enum TablePart {
    Package,
    FlagList,
    Unknown(Vec<u8>),
}

impl From<TablePart> for table_layout::TablePart {
    fn from(it: TablePart) -> Self {
        match it {
            TablePart::Package => Self::Package,
            TablePart::FlagList => Self::FlagList,
            TablePart::Unknown(bytes) => Self::Unknown(UnknownChunk(bytes)),
        }
    }
}

#[derive(Deserialize)]
struct Variant {
    config: Vec<u8>,
    flag: Option<(String, bool)>,
    copy: u32,
}

impl From<Variant> for table::Variant {
    fn from(it: Variant) -> Self {
        let flag = it.flag.map(|(name, is_negated)| FeatureFlag { name, is_negated });
        Self { config: Config::from_bytes(&it.config), flag, copy: it.copy }
    }
}

#[derive(Deserialize)]
struct Package {
    has_type_id_offset: bool,
    counts_names: bool,
    counts_chunks: bool,
    type_form: PoolForm,
    type_name_count: u32,
    spare_type_names: Vec<(u32, String)>,
    key_form: PoolForm,
    key_order: PoolOrder,
    parts: Vec<PackagePart>,
}

impl From<Package> for table_layout::PackageLayout {
    fn from(it: Package) -> Self {
        let spare = it.spare_type_names.into_iter().map(|(index, name)| table_layout::SpareTypeName { index, name });
        Self {
            has_type_id_offset: it.has_type_id_offset,
            counts_names: it.counts_names,
            counts_chunks: it.counts_chunks,
            type_form: it.type_form.into(),
            type_name_count: it.type_name_count,
            spare_type_names: spare.collect(),
            key_form: it.key_form.into(),
            key_order: it.key_order.into(),
            parts: converted(it.parts),
        }
    }
}

#[derive(Deserialize)]
enum PackagePart {
    Spec { type_id: u8, odd_flags: Vec<(u16, u32, u32)> },
    Type(TypeChunk),
    Libraries,
    Overlayable,
    StagedAliases,
    Unknown(Vec<u8>),
}

impl From<PackagePart> for table_layout::PackagePart {
    fn from(it: PackagePart) -> Self {
        match it {
            PackagePart::Spec { type_id, odd_flags } => {
                let odd = |(distance, predicted, actual)| table_layout::OddSpecFlags { distance, predicted, actual };
                Self::Spec(table_layout::SpecLayout { type_id, odd_flags: odd_flags.into_iter().map(odd).collect() })
            }
            PackagePart::Type(chunk) => Self::Type(chunk.into()),
            PackagePart::Libraries => Self::Libraries,
            PackagePart::Overlayable => Self::Overlayable,
            PackagePart::StagedAliases => Self::StagedAliases,
            PackagePart::Unknown(bytes) => Self::Unknown(UnknownChunk(bytes)),
        }
    }
}

#[derive(Deserialize)]
struct TypeChunk {
    type_id: u8,
    variant: u32,
    was_empty: bool,
    config_size: u16,
    offsets: Offsets,
    is_compact: bool,
    flag_changes: u16,
    config_body: Option<Vec<u8>>,
    slot_count: Option<u32>,
    odd_flags: Vec<(u16, u16)>,
    shared_entries: Vec<(u16, u16)>,
}

#[derive(Deserialize)]
enum Offsets {
    Dense32,
    Dense16,
    Sparse,
}

impl From<TypeChunk> for table_layout::TypeLayout {
    fn from(it: TypeChunk) -> Self {
        let odd = it.odd_flags.into_iter().map(|(entry, changes)| table_layout::OddEntryFlags { entry, changes });
        let shared = it.shared_entries.into_iter().map(|(entry, owner)| table_layout::SharedEntry { entry, owner });
        Self {
            type_id: it.type_id,
            variant: it.variant,
            was_empty: it.was_empty,
            form: table_layout::TypeForm {
                config_size: it.config_size,
                offsets: match it.offsets {
                    Offsets::Dense32 => table_layout::Offsets::Dense32,
                    Offsets::Dense16 => table_layout::Offsets::Dense16,
                    Offsets::Sparse => table_layout::Offsets::Sparse,
                },
                is_compact: it.is_compact,
                flag_changes: it.flag_changes,
            },
            config_body: it.config_body,
            slot_count: it.slot_count,
            odd_flags: odd.collect(),
            shared_entries: shared.collect(),
        }
    }
}

/// `.arscribe/encoding/files`.
#[derive(Deserialize)]
pub struct Files {
    xml: Vec<XmlFile>,
    /// One sum for all nine-patches. It can't tell which were edited, nor that two were swapped, so it is not used.
    _nine_patch_sum: u64,
}

impl From<Files> for super::FilesRecord {
    fn from(it: Files) -> Self {
        Self { xml: converted(it.xml), nine_patches: Vec::new(), baseline: None, original: None }
    }
}

#[derive(Deserialize)]
struct FileKey {
    is_relocated: bool,
    name: String,
}

impl From<FileKey> for super::FileKey {
    fn from(it: FileKey) -> Self {
        Self { is_relocated: it.is_relocated, name: it.name }
    }
}

#[derive(Deserialize)]
struct XmlFile {
    key: FileKey,
    form: PoolForm,
    order: PoolOrder,
    has_empty_map: bool,
    indexes_android_id: bool,
    sizes_text_value: bool,
    ends_repeat_line: bool,
    shape: Vec<u8>,
    lines: Vec<i32>,
    namespace_lines: Vec<(u32, u32)>,
    unknown: Vec<(u32, Vec<u8>)>,
    residue: Option<Residue>,
}

impl From<XmlFile> for super::XmlRecord {
    fn from(it: XmlFile) -> Self {
        let namespace_line = |(number, line)| xml::NamespaceLine { number, line };
        let placed = |(before_node, bytes)| xml::PlacedChunk { before_node, chunk: UnknownChunk(bytes) };
        let layout = xml::XmlLayout {
            form: it.form.into(),
            order: it.order.into(),
            has_empty_map: it.has_empty_map,
            indexes_android_id: it.indexes_android_id,
            sizes_text_value: it.sizes_text_value,
            ends_repeat_line: it.ends_repeat_line,
            shape: it.shape,
            lines: it.lines,
            namespace_lines: it.namespace_lines.into_iter().map(namespace_line).collect(),
            unknown: it.unknown.into_iter().map(placed).collect(),
            residue: it.residue.map(Into::into),
            flaws: Flaws::default(),
        };
        Self { key: it.key.into(), layout }
    }
}

#[derive(Deserialize)]
struct PoolForm {
    encoding: Encoding,
    shares_text: bool,
}

#[derive(Deserialize)]
enum Encoding {
    Utf8,
    StandardUtf8,
    Utf16,
}

impl From<PoolForm> for pool::PoolForm {
    fn from(it: PoolForm) -> Self {
        let encoding = match it.encoding {
            Encoding::Utf8 => pool::Encoding::Utf8,
            Encoding::StandardUtf8 => pool::Encoding::StandardUtf8,
            Encoding::Utf16 => pool::Encoding::Utf16,
        };
        Self { encoding, shares_text: it.shares_text }
    }
}

#[derive(Deserialize)]
enum PoolOrder {
    FirstUse,
    Sorted,
    Listed { strings: Vec<ListedString>, leading: u32, repeats: Vec<([u32; 4], u32)> },
}

#[derive(Deserialize)]
enum ListedString {
    /// The two steps are from the site of the previous used string.
    Used {
        outer_step: i32,
        inner_step: i32,
        item: u32,
        part: u32,
    },
    /// Unused, with the text of the string at this index.
    Twin(u32),
    Unused(Box<UnusedString>),
}

#[derive(Deserialize)]
struct UnusedString {
    text: String,
    spans: Vec<(String, u32, u32)>,
    attribute: u32,
}

impl From<PoolOrder> for pool::PoolOrder {
    fn from(it: PoolOrder) -> Self {
        match it {
            PoolOrder::FirstUse => Self::FirstUse,
            PoolOrder::Sorted => Self::Sorted,
            PoolOrder::Listed { strings, leading, repeats } => {
                let repeat = |([outer, inner, item, part], index): ([u32; 4], u32)| pool::UsedIndex {
                    site: pool::Site { outer, inner, item, part },
                    index,
                };
                let repeats = repeats.into_iter().map(repeat).collect();
                Self::Listed(pool::Listing { strings: listed_strings(strings), leading, repeats })
            }
        }
    }
}

fn listed_strings(stored: Vec<ListedString>) -> Vec<pool::ListedString> {
    let unused = |text, spans, attribute| {
        pool::ListedString::Unused(Box::new(pool::UnusedString { text, spans, attribute: ResId::from_bits(attribute) }))
    };
    let mut site = pool::Site::default();
    let convert = |string| match string {
        ListedString::Used { outer_step, inner_step, item, part } => {
            let (outer, inner) =
                (site.outer.wrapping_add_signed(outer_step), site.inner.wrapping_add_signed(inner_step));
            site = pool::Site { outer, inner, item, part };
            pool::ListedString::Used(site)
        }
        ListedString::Twin(index) => unused(pool::UnusedText::SameAs(index), Vec::new(), 0),
        ListedString::Unused(it) => {
            let spans = it.spans.into_iter().map(|(tag, first, last)| Span { tag, first, last }).collect();
            unused(pool::UnusedText::Own(it.text), spans, it.attribute)
        }
    };
    stored.into_iter().map(convert).collect()
}

#[derive(Deserialize)]
struct Residue {
    regular_hash: u64,
    steps: Vec<(Vec<u8>, i64, u64)>,
}

impl From<Residue> for residue::Residue {
    fn from(it: Residue) -> Self {
        let steps = it.steps.into_iter().map(|(bytes, skip, length)| residue::ResidueStep { bytes, skip, length });
        Self { regular_hash: it.regular_hash, steps: steps.collect(), strings: Vec::new() }
    }
}

/// `.arscribe/cache/index`.
#[derive(Deserialize)]
pub struct CacheIndex {
    files: Vec<CachedFile>,
    data_hash: Option<u64>,
}

#[derive(Deserialize)]
struct CachedFile {
    key: FileKey,
    stream_length: u64,
    nine_patch: Option<CachedNinePatch>,
}

#[derive(Deserialize)]
struct CachedNinePatch {
    length: u64,
    _source_hash: [u8; 8],
    hash: [u8; 8],
}

impl From<CacheIndex> for cache::Index {
    fn from(it: CacheIndex) -> Self {
        let nine_patch =
            |it: CachedNinePatch| cache::IndexedNinePatch { length: it.length, hash: u64::from_le_bytes(it.hash) };
        let files = it.files.into_iter().map(|file| cache::IndexedFile {
            key: file.key.into(),
            stream_length: file.stream_length,
            nine_patch: file.nine_patch.map(nine_patch),
        });
        Self { files: files.collect(), data_hash: it.data_hash }
    }
}
