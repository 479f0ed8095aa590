//! A file on its way into an archive.

use super::blob::Blob;

/// A file to be put in an archive.
#[derive(Debug, Clone)]
pub struct NewEntry {
    pub name: String,
    pub content: Blob,
    /// Whether to leave it uncompressed.
    pub stored: bool,
    /// A deflate stream to use if it does expand to `content`.
    pub stream: Option<Blob>,
}

impl NewEntry {
    pub fn new(name: impl Into<String>, content: impl Into<Blob>, stored: bool) -> Self {
        Self { name: name.into(), content: content.into(), stored, stream: None }
    }
}
