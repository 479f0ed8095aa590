//! `resources.arsc`: what it means ([`Table`]) apart from how it is laid out ([`TableLayout`]).

pub mod collisions;
mod extras;
pub mod layout;
mod model;
mod newer_forms;
mod plan;
mod read;
mod spec_chunk;
pub mod stored;
#[cfg(test)]
mod tests;
pub(super) mod type_chunk;
mod write;

pub use self::extras::{Library, Overlayable, Policy, StagedAlias};
pub use self::layout::TableLayout;
pub use self::model::{Bag, BagItem, Body, Entry, FeatureFlag, Group, Package, ResourceSpec, Table, Type, Variant};
pub use self::newer_forms::NewerForm;
use super::Flaws;
use super::pieces::Buffers;
use super::pool::{Item, PoolOrder, UsedIndex};
use super::residue::Residue;
use crate::Limits;
use crate::error::Result;

/// A layout that still lacks the order of the values, and any residue.
pub struct UnfinishedLayout {
    layout: TableLayout,
    /// Each use of the value pool, by site.
    uses: Vec<UsedIndex>,
    style_count: u32,
}

/// What [`Table::write_edited`] gives.
pub struct EncodedTable {
    pub bytes: Vec<u8>,
    /// Whether reading `bytes` would show the checks nothing that the table doesn't. It would if the path of a drawable has
    /// moved in the pool, which [`collisions`] go by, or if a chunk may have a [`NewerForm`].
    pub is_like_table: bool,
}

impl UnfinishedLayout {
    pub fn flaws(&self) -> &Flaws {
        &self.layout.flaws
    }

    /// The layout for a table that is going to be edited, to which no residue would apply. `table` must be the one that
    /// was read with this, still unedited.
    pub fn without_residue(self, table: &Table) -> TableLayout {
        let items: Vec<Item> = table.strings.ids().map(|id| Item::of(&table.strings, id)).collect();
        TableLayout { value_order: PoolOrder::record(&items, self.style_count, &self.uses, &[]), ..self.layout }
    }

    /// The whole layout. `table` must be the one that was read with this, from `bytes`.
    pub fn finish(self, table: &Table, bytes: &[u8], limits: &Limits) -> Result<TableLayout> {
        let layout = self.without_residue(table);
        Ok(TableLayout { residue: Residue::between(&write::write(table, &layout, limits)?, bytes), ..layout })
    }
}

impl Table {
    /// Reads a table for its meaning. String ids are the file's pool indices, and groups are in the file's order.
    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Self> {
        Ok(Self::read_unfinished(bytes, limits)?.0)
    }

    /// Reads a table, and the layout with which [`Table::write`] gives the same bytes again.
    #[cfg(test)]
    pub fn read_exactly(bytes: &[u8], limits: &Limits) -> Result<(Self, TableLayout)> {
        let (table, unfinished) = Self::read_unfinished(bytes, limits)?;
        let layout = unfinished.finish(&table, bytes, limits)?;
        Ok((table, layout))
    }

    /// Reads a table. [`UnfinishedLayout::finish`] then gives its layout, for a caller that needs that.
    pub fn read_unfinished(bytes: &[u8], limits: &Limits) -> Result<(Self, UnfinishedLayout)> {
        Ok(read::read(bytes, limits)?.split())
    }

    /// Encodes the table, following `layout` wherever it still fits. The default layout is a current compiler's.
    pub fn write(&self, layout: &TableLayout) -> Result<Vec<u8>> {
        self.write_within(layout, &limits_of_the_format())
    }

    /// [`Table::write`] for a table that was read and then edited, to which no residue applies.
    pub fn write_edited(&self, layout: &TableLayout) -> Result<EncodedTable> {
        let output = write::write_to(Buffers::One, self, layout, &limits_of_the_format())?;
        let is_like_table = output.keeps_path_ids && !layout.has_newer_forms();
        Ok(EncodedTable { bytes: output.pieces.last, is_like_table })
    }

    /// Encodes a table that has no layout to follow, for an app with this `minSdkVersion`.
    pub fn write_anew(&self, min_sdk: u16, limits: &Limits) -> Result<Vec<u8>> {
        collisions::avoid(self.write_within(&TableLayout::default(), limits)?, min_sdk, limits)
    }

    /// [`Table::write`], but fails if the result is over `limits`. For a table or a layout that comes from a tree.
    pub fn write_within(&self, layout: &TableLayout, limits: &Limits) -> Result<Vec<u8>> {
        let rewrite = |original: &[u8]| write::write(&Self::read(original, limits).ok()?, layout, limits).ok();
        Ok(Residue::restore(layout.residue.as_ref(), write::write(self, layout, limits)?, rewrite))
    }

    /// The bytes of [`Table::write_within`], in pieces that are to be put end to end.
    pub fn write_in_pieces(&self, layout: &TableLayout, limits: &Limits) -> Result<Vec<Vec<u8>>> {
        if layout.residue.is_some() {
            return Ok(vec![self.write_within(layout, limits)?]);
        }
        Ok(write::write_to(Buffers::Several, self, layout, limits)?.pieces.into_list())
    }
}

fn limits_of_the_format() -> Limits {
    Limits { max_resource_size: u64::from(u32::MAX), ..Limits::default() }
}
