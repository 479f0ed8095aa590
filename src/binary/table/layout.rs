//! The choices behind a table's bytes that carry no meaning.

use super::Variant;
use super::newer_forms::{FIRST_WITH_COMPACT, FIRST_WITH_SPARSE};
use crate::binary::Flaws;
use crate::binary::chunk::UnknownChunk;
use crate::binary::pool::{Encoding, PoolForm, PoolOrder};
use crate::binary::residue::Residue;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TableLayout {
    pub value_form: PoolForm,
    pub value_order: PoolOrder,
    /// What follows the value pool.
    pub parts: Vec<TablePart>,
    /// Each variant once, for [`TypeLayout::variant`] to index.
    pub variants: Vec<Variant>,
    pub packages: Vec<PackageLayout>,
    pub residue: Option<Residue>,
    /// Only for reporting: trees do not keep these.
    pub flaws: Flaws,
}

#[derive(Debug, Clone, PartialEq)]
pub enum TablePart {
    /// The next package.
    Package,
    FlagList,
    Unknown(UnknownChunk),
}

#[derive(Debug, Clone, PartialEq)]
pub struct PackageLayout {
    /// The header has 288 bytes, not the 284 of the time before `typeIdOffset`.
    pub has_type_id_offset: bool,
    /// `lastPublicType` and `lastPublicKey` hold the sizes of the pools (aapt), not 0 (aapt2).
    pub counts_names: bool,
    /// Each type spec says how many type chunks it has.
    pub counts_chunks: bool,
    pub type_form: PoolForm,
    pub type_name_count: u32,
    /// Names at pool indices that no type has, unless they are aapt2's `?N`.
    pub spare_type_names: Vec<SpareTypeName>,
    pub key_form: PoolForm,
    pub key_order: PoolOrder,
    pub parts: Vec<PackagePart>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum PackagePart {
    Spec(SpecLayout),
    Type(TypeLayout),
    Libraries,
    /// The next overlayable.
    Overlayable,
    StagedAliases,
    Unknown(UnknownChunk),
}

#[derive(Debug, Clone, PartialEq)]
pub struct SpecLayout {
    pub type_id: u8,
    /// Flags of entries that have no value, and flags that lack a dimension because the compiler didn't know of it.
    pub odd_flags: Vec<OddSpecFlags>,
}

/// An entry whose spec flags were `actual` where its values call for `predicted`. Ignored once an edit changes that.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OddSpecFlags {
    /// Its entry number, less that of the previous one in the list.
    pub distance: u16,
    pub predicted: u32,
    pub actual: u32,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TypeLayout {
    pub type_id: u8,
    pub variant: u32,
    /// The chunk had no entries. It is written all the same.
    pub was_empty: bool,
    pub form: TypeForm,
    /// The config's bytes, where they hold a script that was only computed.
    pub config_body: Option<Vec<u8>>,
    /// The length of a dense offset table that is not as long as the type's spec.
    pub slot_count: Option<u32>,
    /// Entries whose flags differ from the prediction by other bits than `form.flag_changes`.
    pub odd_flags: Vec<OddEntryFlags>,
    /// Entries that have the offset of an earlier, equal entry.
    pub shared_entries: Vec<SharedEntry>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SpareTypeName {
    pub index: u32,
    pub name: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OddEntryFlags {
    pub entry: u16,
    /// The bits in which its flags differ from the prediction.
    pub changes: u16,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SharedEntry {
    pub entry: u16,
    /// The earlier entry whose bytes it uses.
    pub owner: u16,
}

/// What a new chunk takes over from its neighbours.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TypeForm {
    pub config_size: u16,
    pub offsets: Offsets,
    pub is_compact: bool,
    /// The bits in which most entries' flags differ from the prediction: `FLAG_WEAK` on ids, say.
    pub flag_changes: u16,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Offsets {
    Dense32,
    Dense16,
    Sparse,
}

impl TableLayout {
    fn type_forms(&self) -> impl Iterator<Item = TypeForm> {
        let parts = self.packages.iter().flat_map(|package| &package.parts);
        parts.filter_map(|part| if let PackagePart::Type(layout) = part { Some(layout.form) } else { None })
    }

    pub fn has_sparse_chunks(&self) -> bool {
        self.type_forms().any(|form| form.offsets == Offsets::Sparse)
    }

    /// Whether any chunk has another form than the one that every Android reads.
    pub(super) fn has_newer_forms(&self) -> bool {
        self.type_forms().any(|form| form.is_compact || form.offsets != Offsets::Dense32)
    }

    pub fn has_compact_entries(&self) -> bool {
        self.type_forms().any(|form| form.is_compact)
    }

    /// Gives up the forms of type chunks that this API level can't read. Returns whether there were any.
    pub fn fit_chunks_to(&mut self, min_sdk: u16) -> bool {
        let mut is_changed = false;
        for part in self.packages.iter_mut().flat_map(|package| &mut package.parts) {
            let PackagePart::Type(TypeLayout { form, .. }) = part else { continue };
            let before = *form;
            if min_sdk < FIRST_WITH_COMPACT {
                form.is_compact = false;
            }
            match form.offsets {
                Offsets::Dense16 if min_sdk < FIRST_WITH_COMPACT => form.offsets = Offsets::Dense32,
                Offsets::Sparse if min_sdk < FIRST_WITH_SPARSE => form.offsets = Offsets::Dense32,
                _ => {}
            }
            is_changed |= *form != before;
        }
        is_changed
    }

    /// The same for the encodings of its pools.
    pub fn fit_pools_to(&mut self, min_sdk: u16) -> bool {
        let mut is_changed = self.value_form.fit_to(min_sdk);
        for package in &mut self.packages {
            is_changed |= package.type_form.fit_to(min_sdk);
            is_changed |= package.key_form.fit_to(min_sdk);
        }
        is_changed
    }

    /// Whether the file had bytes that no compiler is known to write.
    #[cfg(test)]
    pub fn has_residue(&self) -> bool {
        self.residue.is_some()
    }
}

impl Default for PackageLayout {
    fn default() -> Self {
        Self {
            has_type_id_offset: true,
            counts_names: false,
            counts_chunks: true,
            type_form: PoolForm { encoding: Encoding::Utf16, shares_text: false },
            type_name_count: 0,
            spare_type_names: Vec::new(),
            key_form: PoolForm::default(),
            key_order: PoolOrder::FirstUse,
            parts: Vec::new(),
        }
    }
}

impl Default for TypeForm {
    fn default() -> Self {
        Self { config_size: 64, offsets: Offsets::Dense32, is_compact: false, flag_changes: 0 }
    }
}

/// What aapt2 names a type id that nothing uses.
pub(super) fn placeholder_type_name(index: u32) -> String {
    format!("?{}", index + 1)
}
