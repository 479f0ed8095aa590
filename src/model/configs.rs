//! Whether a configuration that a person names gets the `-vN` that its qualifiers imply.
//!
//! aapt turns `sw600dp` into `sw600dp-v13`. aapt2 leaves out a version that `minSdkVersion` covers. A new value does as
//! the APK's own compiler did, so that it lands beside the values that are there.

use foldhash::HashSet;

use crate::binary::table::Table;
use crate::config::Config;

/// What an APK's configurations show of its compiler.
#[derive(Default)]
pub struct ImpliedVersions {
    /// The configurations that lack the version which they imply.
    pub unversioned: HashSet<Config>,
    /// Every configuration in use.
    pub in_use: HashSet<Config>,
    pub min_sdk: u16,
}

impl ImpliedVersions {
    pub fn of(table: &Table, min_sdk: u16) -> Self {
        let groups = table.types().flat_map(|(_, table_type)| &table_type.groups);
        let filled = groups.filter(|group| !group.entries.is_empty());
        let in_use: HashSet<Config> = filled.map(|group| group.variant.config.clone()).collect();
        let unversioned = in_use.iter().filter(|config| with_implied_version(config) != **config).cloned().collect();
        Self { unversioned, in_use, min_sdk }
    }

    /// The configuration that the table gets for one that was written so.
    pub fn complete(&self, written: &Config) -> Config {
        let versioned = with_implied_version(written);
        let is_by_aapt2 = !self.unversioned.is_empty();
        let stays_unversioned = self.unversioned.contains(written)
            || is_by_aapt2 && versioned.sdk_version() <= self.min_sdk && !self.in_use.contains(&versioned);
        if stays_unversioned { written.clone() } else { versioned }
    }
}

pub(crate) fn with_implied_version(config: &Config) -> Config {
    config.with_sdk_version(config.sdk_version().max(config.implied_sdk_version()))
}
