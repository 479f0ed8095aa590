//! An APK's entries while edits are applied to them.

use foldhash::HashMap;

use crate::Limits;
use crate::apk::{Archive, Blob, NewEntry, is_usually_stored};
use crate::binary::TABLE_ENTRY;

pub struct Entries {
    /// `None` where one has been removed.
    list: Vec<Option<NewEntry>>,
    /// The positions of the entries of each name. A damaged APK may have several, of which Android reads the first.
    by_name: HashMap<String, Vec<usize>>,
    pub limits: Limits,
}

impl Entries {
    pub fn new(archive: Option<&Archive>, limits: Limits) -> Self {
        let mut entries = Self { list: Vec::new(), by_name: HashMap::default(), limits };
        for entry in archive.map(Archive::to_new_entries).unwrap_or_default() {
            entries.push(entry);
        }
        entries
    }

    fn push(&mut self, entry: NewEntry) {
        self.by_name.entry(entry.name.clone()).or_default().push(self.list.len());
        self.list.push(Some(entry));
    }

    pub fn get(&self, name: &str) -> Option<&NewEntry> {
        self.list[*self.by_name.get(name)?.first()?].as_ref()
    }

    /// Replaces an entry, which stays stored or compressed as it was, or adds one.
    pub fn put(&mut self, name: &str, content: Blob) {
        let Some(old) = self.by_name.get(name).and_then(|positions| self.list[positions[0]].as_mut()) else {
            self.push(NewEntry::new(name, content, name == TABLE_ENTRY || is_usually_stored(name)));
            return;
        };
        // The old stream stays on offer, so that writing the same bytes again gives the same archive.
        old.content = content;
    }

    /// Adds an entry's content under a further name.
    pub fn copy(&mut self, from: &str, to: &str) {
        if let Some(entry) = self.get(from) {
            self.push(NewEntry { name: to.to_owned(), ..entry.clone() });
        }
    }

    pub fn remove(&mut self, name: &str) {
        for position in self.by_name.remove(name).unwrap_or_default() {
            self.list[position] = None;
        }
    }

    pub fn into_list(self) -> Vec<NewEntry> {
        self.list.into_iter().flatten().collect()
    }
}
