//! A tree that is to hold only part of its APK.

use std::collections::BTreeSet;

use super::DecodeOptions;
use super::placement::{File, Placement, Purpose};
use crate::project::settings::Part;

/// Takes out what the options leave out, and returns the parts that the tree lacks for that.
pub(super) fn leave_out(placement: &mut Placement, options: &DecodeOptions) -> BTreeSet<Part> {
    let mut left_out = BTreeSet::new();
    if options.without_resources && !placement.roots.is_empty() {
        placement.roots.clear();
        placement.values.clear();
        left_out.insert(Part::Resources);
    }
    let unwanted_part = |file: &File| {
        let is_resource = matches!(file.purpose, Purpose::ResourceFile { .. }) || file.entry.name.starts_with("res/");
        if is_resource {
            options.without_resources.then_some(Part::Resources)
        } else {
            (options.without_assets && file.entry.name.starts_with("assets/")).then_some(Part::Assets)
        }
    };
    left_out.extend(placement.files.iter().filter_map(unwanted_part));
    placement.files.retain(|file| unwanted_part(file).is_none());
    left_out
}
