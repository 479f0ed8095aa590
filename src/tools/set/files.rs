//! File resources: compiling a source file, and finding it an entry.

use std::path::Path;

use foldhash::HashMap;

use super::assignment::Assignment;
use crate::apk::{Blob, NewEntry};
use crate::binary::table::Table;
use crate::binary::xml::{Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY, nine_patch};
use crate::error::{Context, Error, Result, bail, error};
use crate::project::Form;
use crate::text::Dialect;
use crate::text::document::{self, RawText, Unit};
use crate::text::source::SourceFile;
use crate::{Diagnostic, Limits};

/// A file that an assignment names.
pub struct Source {
    /// With its dot: `.xml`, `.9.png`.
    pub extension: String,
    pub content: Content,
}

pub enum Content {
    Ready(Blob),
    /// Compiled once every name has an id.
    Xml(SourceFile<'static>),
}

impl Source {
    /// `None` if the assignment's value is no path.
    pub fn of(assignment: &Assignment, limits: &Limits) -> Result<Option<Self>> {
        let Assignment { name, value, item, .. } = *assignment;
        if !name.resource_type.has_folders() || item.is_some() || value.is_empty() || value.starts_with(['#', '@', '?'])
        {
            return Ok(None);
        }
        let path = Path::new(value);
        let file = Blob::open(path).map_err(|cause| {
            error!(InvalidArgument, "expected a file, a reference or a colour such as #ff0000, but {cause}")
        })?;
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let read = || match file.len() > limits.max_resource_size {
            true => Err(error!(Limit(ResourceSize), "it is too large")).in_file(path),
            false => Ok(file.bytes().in_file(path)?.into_owned()),
        };
        let form = Form::of_resource(name.resource_type, &file_name);
        // Either kind may have been copied out of another APK.
        let content = match form {
            Form::Xml => match read()? {
                bytes if Xml::is_compiled(&bytes) => Content::Ready(bytes.into()),
                bytes => Content::Xml(SourceFile::new(value.to_owned(), bytes)?),
            },
            Form::NinePatch => match read()? {
                png if nine_patch::is_compiled(&png) => Content::Ready(png.into()),
                png => Content::Ready(nine_patch::compile(&png, limits).in_file(path)?.into()),
            },
            Form::Verbatim => Content::Ready(file),
        };
        let extension = if form == Form::NinePatch { ".9.png" } else { extension(&file_name) };
        Ok(Some(Self { extension: extension.to_owned(), content }))
    }
}

fn extension(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or(path);
    name.rfind('.').map_or("", |at| &name[at..])
}

/// A file's root, and then each resource that is written inside it.
pub fn with_inline_units(root: Unit<'_>) -> Vec<Unit<'_>> {
    let (mut units, mut next) = (vec![root], 0);
    while let Some(unit) = units.get(next) {
        let inline = unit.inline_units();
        units.extend(inline.into_iter().map(|(_, unit)| unit));
        next += 1;
    }
    units
}

/// An APK's entries while its file resources are replaced.
pub struct Entries {
    list: Vec<NewEntry>,
    /// The first entry of each name.
    by_name: HashMap<String, usize>,
    /// Paths that a resource had, and may have been the last to have.
    released: Vec<String>,
    min_sdk: u16,
    limits: Limits,
}

impl Entries {
    pub fn new(list: Vec<NewEntry>, min_sdk: u16, limits: Limits) -> Self {
        let by_name = list.iter().enumerate().rev().map(|(at, entry)| (entry.name.clone(), at)).collect();
        Self { list, by_name, released: Vec::new(), min_sdk, limits }
    }

    /// The entry at a resource's path.
    fn get(&self, path: Option<&str>) -> Option<&NewEntry> {
        let path = path.filter(|path| ![MANIFEST_ENTRY, TABLE_ENTRY].contains(path))?;
        self.by_name.get(path).map(|&at| &self.list[at])
    }

    fn read(&self, entry: &NewEntry) -> Option<Vec<u8>> {
        let bytes = (entry.content.len() <= self.limits.max_resource_size).then(|| entry.content.bytes());
        Some(bytes?.ok()?.into_owned())
    }

    /// Compiles XML as the file at the `old` path was compiled, so that the same text gives the same bytes.
    pub fn compile(
        &self,
        unit: &Unit,
        old: Option<&str>,
        dialect: Dialect,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Blob> {
        let old = self.get(old).and_then(|old| Xml::read_exactly(&self.read(old)?, &self.limits).ok());
        let (raw_text, layout) = match old {
            Some((xml, layout)) => (document::print(&xml, dialect, &self.limits)?.raw_text[0], layout),
            None => (RawText::default(), XmlLayout::for_min_sdk(self.min_sdk)),
        };
        let mut diagnostics = Vec::new();
        let xml = document::compile(unit, dialect, raw_text, &mut diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(diagnostics));
        }
        notes.append(&mut diagnostics);
        Ok(xml.write(&layout)?.into())
    }

    /// Whether the file at the `old` path is this one already.
    pub fn holds(&self, old: Option<&str>, content: &Blob) -> Result<bool> {
        let Some(old) = self.get(old) else { return Ok(false) };
        // Compiling a nine-patch gives back its picture, and not its bytes.
        let is_same_nine_patch = old.name.ends_with(".9.png")
            && content.len() <= self.limits.max_resource_size
            && nine_patch::picture_difference(&self.read(old).unwrap_or_default(), &content.bytes()?, &self.limits)
                .is_none();
        Ok(is_same_nine_patch || old.content.same_bytes(content).within(&old.name)?)
    }

    /// Stores a file, and returns its path: the `old` one if no other resource has that too and its extension fits, and
    /// otherwise a free one like `stem`.
    pub fn put(
        &mut self,
        content: Blob,
        stem: &str,
        extension: &str,
        old: Option<&str>,
        table: &Table,
    ) -> Result<String> {
        if self.by_name.is_empty() {
            bail!(Unsupported, "a bare table can't hold a file");
        }
        let fits = |path: &str| path.ends_with(extension) && path.ends_with(".9.png") == (extension == ".9.png");
        if let Some(old) = self.get(old).filter(|old| fits(&old.name) && uses(table, &old.name) == 1) {
            let entry = NewEntry::new(old.name.clone(), content, old.stored);
            let at = self.by_name[&entry.name];
            self.list[at] = entry;
            return Ok(self.list[at].name.clone());
        }
        let mut path = format!("{stem}{extension}");
        while self.by_name.contains_key(&path) {
            path.insert(stem.len(), '_');
        }
        self.by_name.insert(path.clone(), self.list.len());
        // An app can open only a stored file by descriptor, and most that aren't XML are compressed already.
        self.list.push(NewEntry::new(path.clone(), content, extension != ".xml"));
        Ok(path)
    }

    pub fn release(&mut self, path: Option<&str>) {
        let path = self.get(path).map(|entry| entry.name.clone());
        self.released.extend(path);
    }

    /// The entries, without the files that no resource has any more, and with the table if it changed.
    pub fn finish(mut self, table: &Table, encoded: Option<Vec<u8>>) -> Vec<NewEntry> {
        match (encoded, self.by_name.get(TABLE_ENTRY)) {
            (Some(encoded), Some(&at)) => self.list[at] = NewEntry::new(TABLE_ENTRY, encoded, self.list[at].stored),
            (Some(encoded), None) => self.list.push(NewEntry::new(TABLE_ENTRY, encoded, true)),
            (None, _) => {}
        }
        self.released.retain(|path| uses(table, path) == 0);
        self.list.retain(|entry| !self.released.contains(&entry.name));
        self.list
    }
}

fn uses(table: &Table, path: &str) -> usize {
    let entries = table.types().flat_map(|(_, kind)| &kind.groups).flat_map(|group| &group.entries);
    entries.flat_map(|entry| entry.body.values()).filter(|&value| table.strings.text_of(value) == Some(path)).count()
}
