//! A file of compiled resources: an APK, or a bare table.

use std::path::{Path, PathBuf};

use super::{Archive, Blob};
use crate::Limits;
use crate::binary::chunk::ChunkType;
use crate::binary::table::Table;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Result, bail};

#[derive(Debug)]
pub enum Input {
    Apk(Archive),
    Table(Blob),
}

impl Input {
    /// Errors of `open` name the file. Those of the other methods name only the entry.
    pub fn open(path: &Path, limits: &Limits) -> Result<Self> {
        Self::from_blob(Blob::open(path)?, limits).in_file(path)
    }

    pub fn from_blob(file: Blob, limits: &Limits) -> Result<Self> {
        let is_table = file.len() >= 2 && *file.slice(0..2)?.bytes()? == ChunkType::TABLE.0.to_le_bytes();
        if is_table { Ok(Self::Table(file)) } else { Archive::from_blob(file, limits).map(Self::Apk) }
    }

    /// The whole file.
    pub fn blob(&self) -> &Blob {
        match self {
            Self::Apk(archive) => archive.blob(),
            Self::Table(file) => file,
        }
    }

    pub fn archive(&self) -> Option<&Archive> {
        if let Self::Apk(archive) = self { Some(archive) } else { None }
    }

    pub fn table_bytes(&self, limits: &Limits) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Apk(archive) => archive.find(TABLE_ENTRY).map(|entry| entry.read(limits)).transpose(),
            Self::Table(file) if file.len() > limits.max_resource_size => {
                bail!(Limit(ResourceSize), "the table has more than {} bytes", limits.max_resource_size)
            }
            Self::Table(file) => Ok(Some(file.bytes()?.into_owned())),
        }
    }

    /// Reads the table, if there is one, with one of [`Table`]'s readers.
    pub fn read_table<T>(&self, read: fn(&[u8], &Limits) -> Result<T>, limits: &Limits) -> Result<Option<T>> {
        self.in_table(self.table_bytes(limits)?.map(|bytes| read(&bytes, limits)).transpose())
    }

    /// Names the table's entry in an error, if the table is in one.
    pub fn in_table<T>(&self, result: Result<T>) -> Result<T> {
        if self.archive().is_some() { result.within(TABLE_ENTRY) } else { result }
    }

    /// The table's meaning; an empty one for an APK that has none.
    pub fn table(&self, limits: &Limits) -> Result<Table> {
        Ok(self.read_table(Table::read, limits)?.unwrap_or_default())
    }

    pub fn manifest(&self, limits: &Limits) -> Result<Option<Xml>> {
        let entry = self.archive().and_then(|archive| archive.find(MANIFEST_ENTRY));
        entry.map(|entry| Xml::read(&entry.read(limits)?, limits).within(MANIFEST_ENTRY)).transpose()
    }
}

/// The one spelling of an existing file's path.
pub fn canonical_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().in_file(path)
}
