//! Which names the text of one XML file uses, for printing it without a tree.

use super::DecodeOptions;
use super::placement::Placement;
use crate::apk::Entry;
use crate::error::Result;
use crate::model::Snapshot;
use crate::text::Dialect;

/// The dialect in which `decode` prints an entry: that of the package whose resource it is, or else of the app's own.
///
/// An entry that several packages share is decoded once for each. This gives the app's own, or else the first.
pub(crate) fn dialect_of_entry<'a>(apk: &'a Snapshot, entry: &Entry) -> Result<Dialect<'a>> {
    let own_package = apk.own_package()?;
    let options = DecodeOptions { limits: *apk.limits(), ..DecodeOptions::default() };
    let keeps_compiled = false;
    let placement = Placement::new(apk.table()?, apk.symbols()?, apk.archive(), own_package, keeps_compiled, &options)?;
    let packages: Vec<usize> =
        placement.files.iter().filter(|file| file.entry.name == entry.name).map(|file| file.package).collect();
    match packages.first() {
        Some(&first) if !packages.contains(&own_package) => apk.dialect(first),
        _ => apk.dialect(own_package),
    }
}
