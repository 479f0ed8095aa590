//! A file of compiled resources: an APK, or a bare table. Only `model::Snapshot` opens one; all else goes through that.

use super::{Archive, Blob, Container};
use crate::Limits;
use crate::binary::TABLE_ENTRY;
use crate::binary::chunk::ChunkType;
use crate::error::{Result, bail};

#[derive(Debug)]
pub enum Input {
    Apk(Archive),
    Table(Blob),
}

impl Input {
    pub fn from_blob(file: Blob, limits: &Limits) -> Result<Self> {
        let is_table = file.len() >= 2 && *file.slice(0..2)?.bytes()? == ChunkType::TABLE.0.to_le_bytes();
        if is_table {
            return Ok(Self::Table(file));
        }
        let archive = Archive::from_blob(file, limits)?;
        match Container::of(&archive) {
            Some(container) => Err(container.refusal()),
            None => Ok(Self::Apk(archive)),
        }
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

    pub fn into_archive(self) -> Option<Archive> {
        if let Self::Apk(archive) = self { Some(archive) } else { None }
    }

    /// `None` if the APK has no table.
    pub fn table_bytes(&self, limits: &Limits) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Apk(archive) => archive.find(TABLE_ENTRY).map(|entry| entry.read(limits)).transpose(),
            Self::Table(file) if file.len() > limits.max_resource_size => {
                bail!(Limit(ResourceSize), "the table has more than {} bytes", limits.max_resource_size)
            }
            Self::Table(file) => Ok(Some(file.bytes()?.into_owned())),
        }
    }
}
