//! Which entries are stored without compression.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::apk::MEDIA_EXTENSIONS;

/// Entry names, and `*.extension` patterns. A name that would be taken for something else has `./` before it.
#[derive(Debug, Default, PartialEq, Deserialize)]
pub struct Uncompressed(BTreeSet<String>);

fn extension(name: &str) -> Option<&str> {
    name.rsplit_once('.')
        .map(|(_, extension)| extension)
        .filter(|it| it.len() <= 8 && it.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

fn literal(name: &str) -> std::borrow::Cow<'_, str> {
    if name.starts_with("*.") || name.starts_with("./") { format!("./{name}").into() } else { name.into() }
}

impl Uncompressed {
    /// The shortest list for entries with these names, each stored or not. New media files will be stored too, unless
    /// the original compresses their kind.
    pub fn describing<'a>(entries: impl Iterator<Item = (&'a str, bool)> + Clone) -> Self {
        // For each extension: how many are stored, or `None` if one is not.
        let mut counts: BTreeMap<&str, Option<usize>> =
            MEDIA_EXTENSIONS.iter().map(|media| (*media, Some(usize::MAX))).collect();
        for (extension, is_stored) in
            entries.clone().filter_map(|(name, is_stored)| Some((extension(name)?, is_stored)))
        {
            let count = counts.entry(extension).or_insert(Some(0));
            *count = if is_stored { count.map(|count| count.saturating_add(1)) } else { None };
        }
        let is_whole = |extension: &str| counts.get(extension).is_some_and(|count| *count > Some(1));
        let patterns = counts.keys().filter(|extension| is_whole(extension)).map(|extension| format!("*.{extension}"));
        let names = entries.filter(|(name, is_stored)| *is_stored && !extension(name).is_some_and(is_whole));
        Self(patterns.chain(names.map(|(name, _)| literal(name).into_owned())).collect())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0.contains(&*literal(name))
            || extension(name).is_some_and(|extension| self.0.contains(&format!("*.{extension}")))
    }

    /// The entries that are listed by name.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.patterns().filter(|item| !item.starts_with("*.")).map(|name| name.strip_prefix("./").unwrap_or(name))
    }

    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_keeps_its_method() {
        let entries =
            [("a.png", true), ("b.png", false), ("*.png", true), ("a.so", true), ("b.so", true), ("c.txt", true)];
        let list = Uncompressed::describing(entries.into_iter());
        assert!(entries.iter().all(|(name, is_stored)| list.contains(name) == *is_stored));
        assert!(list.contains("new.so") && list.contains("new.ogg") && !list.contains("new.txt"));
    }
}
