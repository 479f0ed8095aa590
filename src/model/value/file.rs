//! The value of a resource that is a file.

use std::fmt;
use std::path::Path;

use crate::Limits;
use crate::apk::Blob;
use crate::binary::nine_patch;
use crate::error::{Context, Result, bail};
use crate::model::files::{NINE_PATCH, extension_of};

/// A file resource's content, which is read only when it is needed. Files with the same extension and bytes are equal.
///
/// A nine-patch may be given with its one-pixel border, and is compiled when it is set. One that is read from an
/// APK is compiled already.
#[derive(Clone)]
pub struct File {
    /// With its dot, or empty.
    pub(in crate::model) extension: String,
    pub(in crate::model) content: Blob,
}

impl File {
    /// A file with these bytes, and an extension such as `png` or `9.png`.
    pub fn new(extension: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let extension = extension.trim_start_matches('.').to_ascii_lowercase();
        let extension = if extension.is_empty() { extension } else { format!(".{extension}") };
        Self { extension, content: bytes.into().into() }
    }

    /// A file on disk, which stays open and must not change until the APK is saved.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self::named(&path.file_name().unwrap_or_default().to_string_lossy(), Blob::open(path)?))
    }

    /// A file with the extension that this name or path has.
    pub(crate) fn named(name: &str, content: Blob) -> Self {
        Self { extension: extension_of(&name.to_ascii_lowercase()).to_owned(), content }
    }

    pub(crate) fn content(&self) -> &Blob {
        &self.content
    }

    /// Such as `png` or `9.png`.
    pub fn extension(&self) -> &str {
        self.extension.trim_start_matches('.')
    }

    /// The number of bytes.
    pub fn size(&self) -> u64 {
        self.content.len()
    }

    /// The whole content.
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(self.content.bytes()?.into_owned())
    }

    /// The content, for a file that has to be held in memory to be compiled.
    pub(crate) fn read_within(&self, limits: &Limits) -> Result<Vec<u8>> {
        limits.check_resource_size("it has", self.size())?;
        self.read()
    }

    /// The same file with its nine-patch compiled, if it is one and has a border still.
    pub(crate) fn compiled(&self, limits: &Limits) -> Result<Self> {
        if !self.extension.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte)) {
            bail!(InvalidArgument, "`{}` can't be a file's extension", self.extension());
        }
        if self.extension != NINE_PATCH {
            return Ok(self.clone());
        }
        let png = self.read_within(limits)?;
        let png = if nine_patch::is_compiled(&png) {
            png
        } else {
            nine_patch::compile(&png, limits).within("its nine-patch")?
        };
        Ok(Self { extension: self.extension.clone(), content: png.into() })
    }
}

impl PartialEq for File {
    fn eq(&self, other: &Self) -> bool {
        self.extension == other.extension && self.content.same_bytes(&other.content).unwrap_or(false)
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").field("extension", &self.extension()).field("size", &self.size()).finish()
    }
}
