//! The forms of type chunks that only later versions of Android read.

use super::UnfinishedLayout;
use super::layout::{Offsets, PackagePart, TypeForm};
use crate::config::Behaviour;

pub(super) const FIRST_WITH_SPARSE: u16 = Behaviour::SparseEntries.since().number();
/// Of compact entries and of 16-bit offsets.
pub(super) const FIRST_WITH_COMPACT: u16 = Behaviour::CompactEntries.since().number();

/// One such form that a table uses.
#[derive(Clone, Copy)]
pub struct NewerForm {
    /// A plural, such as "compact entries".
    pub name: &'static str,
    /// The first API level that reads it.
    pub first_sdk: u16,
    /// The lowest `vN` of the chunks that have it. Older devices never choose those chunks.
    pub lowest_version: u16,
}

impl UnfinishedLayout {
    pub fn newer_forms(&self) -> Vec<NewerForm> {
        let used = |name, first_sdk, has_it: fn(TypeForm) -> bool| {
            let parts = self.layout.packages.iter().flat_map(|package| &package.parts);
            let versions = parts.filter_map(|part| match part {
                PackagePart::Type(chunk) if has_it(chunk.form) && !chunk.was_empty => {
                    Some(self.layout.variants.get(chunk.variant as usize)?.config.sdk_version())
                }
                _ => None,
            });
            Some(NewerForm { name, first_sdk, lowest_version: versions.min()? })
        };
        let forms = [
            used("sparse entries", FIRST_WITH_SPARSE, |form| form.offsets == Offsets::Sparse),
            used("16-bit offsets", FIRST_WITH_COMPACT, |form| form.offsets == Offsets::Dense16),
            used("compact entries", FIRST_WITH_COMPACT, |form| form.is_compact),
        ];
        forms.into_iter().flatten().collect()
    }
}
