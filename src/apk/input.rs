//! A file of compiled resources: an APK, or a bare table. Only `model::Snapshot` opens one; all else goes through that.

use std::path::Path;

use super::bundle::Bundle;
use super::{Archive, Blob, Container};
use crate::Limits;
use crate::binary::TABLE_ENTRY;
use crate::binary::chunk::ChunkType;
use crate::binary::xml::Xml;
use crate::error::{Context, Result, bail, error};
use crate::remedy::Remedy;

#[derive(Debug)]
pub enum Input {
    Apk(Archive),
    Table(Blob),
}

impl Input {
    /// [`Blob::open`], with advice for a folder of APKs.
    pub fn open_file(path: &Path, limits: &Limits) -> Result<Blob> {
        if path.is_dir() && Bundle::open(path, limits).is_ok() {
            let refusal = error!(InvalidArgument, "this is a folder of APKs, where one APK was expected");
            return Err(refusal.with_remedy(Remedy::MergeFolder)).in_file(path);
        }
        Blob::open(path)
    }

    pub fn from_blob(file: Blob, limits: &Limits) -> Result<Self> {
        let head = file.head()?;
        if is_table(&head) {
            return Ok(Self::Table(file));
        }
        let archive = match Archive::from_blob(file, limits) {
            Err(_) if Xml::is_compiled(&head) => {
                let refusal = error!(Unsupported, "this is a compiled XML file, not an APK");
                return Err(refusal.with_remedy(Remedy::DumpXml));
            }
            Err(_) if is_markup(&head) => {
                bail!(Malformed, "not a zip archive, but XML that is text already; an editor shows it")
            }
            archive => archive?,
        };
        match Container::of(&archive) {
            Some(container) => Err(container.refusal()),
            None => Ok(Self::Apk(archive)),
        }
    }

    /// Whether a file is compiled XML that someone took out of an APK, and so no input of this kind.
    pub fn is_loose_xml(path: &Path) -> bool {
        let head = Blob::open(path).and_then(|file| file.head()).unwrap_or_default();
        !is_table(&head) && Xml::is_compiled_entry(&path.to_string_lossy(), &head)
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

fn is_table(head: &[u8]) -> bool {
    head.starts_with(&ChunkType::TABLE.0.to_le_bytes())
}

fn is_markup(head: &[u8]) -> bool {
    head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start().starts_with(b"<")
}
