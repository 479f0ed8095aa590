//! Finds the items of `doNotCompress` in `apktool.yml` that are of no use.

use foldhash::HashSet;

use super::yaml::Yaml;
use crate::Diagnostic;
use crate::apk::{NewEntry, ZipLayout};
use crate::binary::TABLE_ENTRY;
use crate::project::settings::apktool_items_for;

/// Warns of each item that stands for no entry. One whose file was only removed is no mistake, so without a record of the
/// `original`, this goes by the item's spelling.
pub fn idle_items(yaml: &Yaml, entries: &[NewEntry], original: Option<&ZipLayout>) -> Vec<Diagnostic> {
    let old_entries = original.map(ZipLayout::checksums).unwrap_or_default();
    let names = entries.iter().map(|entry| entry.name.as_str()).chain(old_entries.keys().map(|name| &**name));
    let useful: HashSet<&str> = names.chain([TABLE_ENTRY]).flat_map(apktool_items_for).collect();
    let looks_like_pattern = |item: &str| item.contains('*') || item.starts_with('.') || item.ends_with('/');
    let mut warnings = Vec::new();
    for item in yaml.all("doNotCompress").filter(|item| !useful.contains(item.text.as_str())) {
        if original.is_some() || looks_like_pattern(&item.text) {
            let warning = yaml.warning(item, &format!("`{}` stands for no entry of the APK", item.text));
            warnings.push(warning.with_help("write an entry's whole name, or what follows its last dot".to_owned()));
        }
    }
    warnings
}
