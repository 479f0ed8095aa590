//! Compresses one entry, or reuses the stream that it came with.

use super::blob::Blob;
use super::deflate::Compressor;
use super::layout::Data;
use super::new_entry::NewEntry;
use crate::error::{Result, bail};
use crate::lossless;

/// An entry that is ready to be written.
#[derive(Debug, Clone)]
pub(super) struct Planned {
    pub name: String,
    pub content: Blob,
    pub crc32: u32,
    pub stored: bool,
    /// What goes into the archive: the content if it is stored, and otherwise its deflate stream.
    pub data: Data,
    /// The index of the original's entry of this name in the layout. `None` for an entry that was added.
    pub origin: Option<usize>,
}

impl Planned {
    pub fn new(entry: &NewEntry, origin: Option<usize>, compressor: &Compressor) -> Result<Self> {
        let NewEntry { name, content, stored, stream } = entry.clone();
        check_name(&name)?;
        if stored {
            let data = Data::new(content.clone())?;
            return Ok(Self { name, content, crc32: data.crc32, stored, data, origin });
        }
        let (crc32, stream) = match stream {
            None => (content.crc32()?, compressor.compress(&name, &content)?),
            Some(stream) if let Some(crc32) = content.crc32_as_inflation_of(&stream) => (crc32, stream),
            Some(stream) => {
                let check = content.check_stream(&stream)?;
                (check.crc32, if check.is_match { stream } else { compressor.compress(&name, &content)? })
            }
        };
        Ok(Self { name, content, crc32, stored, data: Data::new(stream)?, origin })
    }
}

pub(super) fn check_name(name: &str) -> Result<()> {
    if lossless::to_bytes(name).len() > u16::MAX.into() {
        bail!(Unsupported, "the name is too long for a zip archive");
    }
    Ok(())
}
