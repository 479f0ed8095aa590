//! The faults that an overlay brings into its target.

use std::collections::BTreeSet;

use super::OverlaidResource;
use crate::Apk;
use crate::error::Result;
use crate::model::Snapshot;
use crate::model::checks::{Baseline, Edit, NewFault, Original};

/// An overlay alone doesn't show them: a translation, say, is wrong only beside the target's default. So they are sought
/// in the edited APK, among the resources that the overlay has.
pub fn brought_in(target: &Snapshot, edited: &Apk, overlaid: &[OverlaidResource]) -> Result<Vec<NewFault>> {
    let (private_ids, edited) = (edited.private_ids(), edited.snapshot()?);
    let mut entries = BTreeSet::new();
    for entry in edited.archive().into_iter().flat_map(|archive| archive.entries()) {
        let old = target.archive().and_then(|archive| archive.find(&entry.name));
        if old.is_none_or(|old| (old.crc32, old.size) != (entry.crc32, entry.size)) {
            entries.insert(entry.name.clone());
        }
    }
    let original = Original::Checked(Baseline::for_version(target, edited)?.into());
    let mut faults =
        Edit { original: &original, changes: &[], entries: &entries, private_ids: &private_ids }.new_faults(edited)?;

    let table = target.table()?;
    let labels: BTreeSet<String> = overlaid.iter().map(|resource| table.label(resource.id)).collect();
    faults.retain(|fault| !fault.rule.is_about_encoding() && fault.resources.iter().any(|it| labels.contains(it)));
    Ok(faults)
}
