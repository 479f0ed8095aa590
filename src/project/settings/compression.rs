//! Which entries are stored without compression.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::apk::MEDIA_EXTENSIONS;

/// Entry names, and `*.extension` patterns. A name that would be taken for something else has `./` before it.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct Uncompressed(BTreeSet<String>);

fn extension(name: &str) -> Option<&str> {
    name.rsplit_once('.')
        .map(|(_, extension)| extension)
        .filter(|it| it.len() <= 8 && it.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

fn literal(name: &str) -> std::borrow::Cow<'_, str> {
    if name.starts_with("*.") || name.starts_with("./") { format!("./{name}").into() } else { name.into() }
}

/// Whether a name is that of a kind of file that is compressed already.
pub fn is_media(name: &str) -> bool {
    extension(name).is_some_and(|extension| MEDIA_EXTENSIONS.contains(&extension))
}

/// The items of `doNotCompress` in `apktool.yml` that stand for an entry: its name, and what follows its last dot.
pub fn apktool_items_for(name: &str) -> impl Iterator<Item = &str> {
    [name].into_iter().chain(name.rsplit_once('.').map(|(_, end)| end))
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

    /// The items of `doNotCompress` in `apktool.yml` for entries with these names, each stored or not: extensions, and
    /// then names. Whatever they cover is taken out of this list, so that removing an item there has its effect.
    pub fn take_apktool_items<'a>(&mut self, entries: impl Iterator<Item = (&'a str, bool)> + Clone) -> Vec<String> {
        let is_whole = |wanted: &&str| {
            let mut of_kind = entries.clone().filter(|(name, _)| extension(name) == Some(wanted)).peekable();
            // A bare word is also the name of an entry.
            let is_name = entries.clone().any(|(name, _)| name == *wanted);
            of_kind.peek().is_some() && of_kind.all(|(_, is_stored)| is_stored) && !is_name
        };
        let extensions: BTreeSet<&str> =
            MEDIA_EXTENSIONS.into_iter().chain(["arsc", "dex", "so"]).filter(is_whole).collect();
        let needs_name = |name: &&str| {
            let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-/+@$".contains(c));
            is_plain && name.contains(['.', '/']) && extension(name).is_none_or(|it| !extensions.contains(it))
        };
        let stored = entries.clone().filter(|(_, is_stored)| *is_stored).map(|(name, _)| name);
        let names: BTreeSet<&str> = stored.filter(needs_name).collect();

        // Only the kinds of media that the APK has none of are left.
        let used: BTreeSet<&str> = entries.filter_map(|(name, _)| extension(name)).collect();
        self.0.retain(|item| item.strip_prefix("*.").is_some_and(|extension| !used.contains(extension)));
        extensions.into_iter().chain(names).map(String::from).collect()
    }

    /// Adds an item of `doNotCompress`. `names` are the entries that it may stand for.
    pub fn add_apktool_item<'a>(&mut self, item: &str, names: impl Iterator<Item = &'a str>) {
        if item.contains(['.', '/']) {
            self.0.insert(literal(item).into_owned());
            return;
        }
        self.0.insert(format!("*.{item}"));
        // A pattern covers only short extensions.
        let is_meant = |name: &&str| extension(name).is_none() && apktool_items_for(name).any(|it| it == item);
        self.0.extend(names.filter(is_meant).map(|name| literal(name).into_owned()));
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
