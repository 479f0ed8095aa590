//! Reading and editing an APK's entries: as bytes, or as elements where they are compiled XML.

use super::apk::Apk;
use super::edits::EntryEdit;
use super::element::Element;
use super::snapshot::read_if_xml;
use crate::apk::Blob;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Result, bail, error};

/// What an entry holds, apart from any edit of the resource whose file it is.
pub(super) enum Content<'a> {
    Bytes(Blob),
    Xml(&'a Element),
}

impl Apk {
    /// The names of the files in the APK as it would be saved, in their order there.
    pub fn entries(&self) -> Result<Vec<String>> {
        let entries = self.snapshot()?.archive().map_or(&[][..], |archive| archive.entries());
        Ok(entries.iter().filter(|entry| !entry.is_directory()).map(|entry| entry.name.clone()).collect())
    }

    /// An entry's bytes as they would be saved, uncompressed.
    pub fn read_entry(&self, name: &str) -> Result<Vec<u8>> {
        // The table and edited files hold ids, which are settled only when all the edits are applied.
        let content = match self.content(name) {
            Ok(Content::Bytes(bytes)) if name != TABLE_ENTRY && !self.edits.superseded.contains_key(name) => bytes,
            _ => {
                let edited = self.snapshot()?;
                edited.naming(edited.entry(name))?.content()
            }
        };
        self.naming(|| Ok(content.bytes().within(name)?.into_owned()))
    }

    /// Replaces or adds an entry, such as `assets/notes.txt` or `classes.dex`. The bytes are stored as they are given;
    /// for a resource's file, [`set`](Self::set) is the way.
    pub fn write_entry(&mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Result<()> {
        self.write_blob(name, bytes.into().into())
    }

    pub(crate) fn write_blob(&mut self, name: &str, content: Blob) -> Result<()> {
        self.edit_entry(name, EntryEdit::Bytes(content))
    }

    /// Removes an entry. Saving fails if it is still a resource's file.
    pub fn remove_entry(&mut self, name: &str) -> Result<()> {
        self.naming(|| self.content(name).map(drop))?;
        if name == MANIFEST_ENTRY {
            return self.naming(|| bail!(InvalidArgument, "an APK can't do without its {MANIFEST_ENTRY}"));
        }
        self.edit_entry(name, EntryEdit::Removed)
    }

    /// The root element of `AndroidManifest.xml`.
    pub fn manifest(&self) -> Result<Element> {
        self.xml(MANIFEST_ENTRY)
    }

    /// Replaces the manifest.
    pub fn set_manifest(&mut self, root: Element) -> Result<()> {
        self.set_xml(MANIFEST_ENTRY, root)
    }

    /// The same for one that the text compiler made; see [`put_compiled`](Self::put_compiled).
    pub(crate) fn set_compiled_manifest(&mut self, root: Element) -> Result<()> {
        self.edits_mut().are_compiled = true;
        self.set_manifest(root)
    }

    /// The root element of an entry that is compiled XML. For a layout or another resource, [`get`](Self::get) finds the
    /// entry.
    pub fn xml(&self, entry: &str) -> Result<Element> {
        self.naming(|| {
            self.check_not_superseded(entry)?;
            match self.content(entry)? {
                Content::Xml(root) => Ok(root.clone()),
                Content::Bytes(content) => self
                    .element_in(entry, &content)?
                    .ok_or_else(|| error!(InvalidArgument, "{entry} is not compiled XML")),
            }
        })
    }

    /// Replaces or adds an entry that is compiled XML.
    pub fn set_xml(&mut self, entry: &str, root: Element) -> Result<()> {
        root.add_numbers_to(&mut self.edits_mut().mentioned_ids);
        self.edit_entry(entry, EntryEdit::Xml(root))
    }

    /// `None` if the content is not compiled XML.
    pub(super) fn element_in(&self, entry: &str, content: &Blob) -> Result<Option<Element>> {
        let Some(xml) = read_if_xml(entry, content, self.original.limits())? else { return Ok(None) };
        Ok(Some(self.namer()?.element(&xml)))
    }

    pub(super) fn content(&self, entry: &str) -> Result<Content<'_>> {
        match self.edits.entries.get(entry) {
            Some(EntryEdit::Bytes(bytes)) => Ok(Content::Bytes(bytes.clone())),
            Some(EntryEdit::Xml(root)) => Ok(Content::Xml(root)),
            Some(EntryEdit::Removed) => bail!(NotFound, "its entry `{entry}` has been removed"),
            None => Ok(Content::Bytes(self.original.entry(entry)?.content())),
        }
    }

    fn edit_entry(&mut self, name: &str, edit: EntryEdit) -> Result<()> {
        self.naming(|| {
            let Some(archive) = self.original.archive() else { bail!(Unsupported, "a bare table can't hold a file") };
            if name == TABLE_ENTRY {
                bail!(InvalidArgument, "{TABLE_ENTRY} is written from the resources, so edit those");
            }
            let is_plain = |part: &str| !["", ".", ".."].contains(&part) && !part.contains(['\\', '\0']);
            if archive.find(name).is_none() && !name.split('/').all(is_plain) {
                bail!(InvalidArgument, "expected an entry's name such as assets/notes.txt, found `{name}`");
            }
            self.check_not_superseded(name)
        })?;
        self.edits_mut().entries.insert(name.to_owned(), edit);
        Ok(())
    }

    /// Refuses an entry whose resource has been given another value, since that value is what will be saved.
    fn check_not_superseded(&self, entry: &str) -> Result<()> {
        if let Some(name) = self.edits.superseded.get(entry) {
            bail!(InvalidArgument, "{entry} is the file of `{name}`, which has been edited; go on by that name");
        }
        Ok(())
    }
}
