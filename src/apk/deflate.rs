//! Makes deflate streams in bounded memory.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::blob::{Blob, write_at};
use crate::binary::TABLE_ENTRY;
use crate::error::{Context, Result};

/// Content above this size is compressed straight into a file.
const LARGE: u64 = 16 << 20;
/// Above this size the best compression takes most of the time of an edit, and gains about one per cent.
const SMALL: u64 = 64 << 10;
/// Most edits change the table. On a ROM's tables this saves a third of the time of zlib's default level, and the APKs
/// are 2% larger. With level 1 they would be 9% larger.
const FOR_TABLES: Compression = Compression::new(2);
/// How many bytes of new streams one archive keeps in memory.
const MEMORY_BUDGET: u64 = 32 << 20;

/// Compresses the entries of one archive, and keeps the streams: in memory at first, then in temporary files.
#[derive(Default)]
pub struct Compressor {
    kept: AtomicU64,
    /// One file for all small streams, since a process may have only so many open.
    overflow: Mutex<Option<OverflowFile>>,
}

struct OverflowFile {
    for_writing: File,
    /// The same file, with no end, so that each stream is a slice of it.
    for_reading: Blob,
}

impl Compressor {
    pub fn compress(&self, name: &str, content: &Blob) -> Result<Blob> {
        let level = match name {
            TABLE_ENTRY => FOR_TABLES,
            _ if content.len() <= SMALL => Compression::best(),
            _ => Compression::default(),
        };
        if content.len() > LARGE {
            let mut file = deflate(content, temporary_file()?, level)?;
            let len = file.stream_position()?;
            return Ok(Blob::from_file(file, len));
        }
        let mut stream = deflate(content, Vec::new(), level)?;
        if self.kept.fetch_add(stream.len() as u64, Ordering::Relaxed) < MEMORY_BUDGET {
            stream.shrink_to_fit();
            return Ok(stream.into());
        }
        let mut overflow = self.overflow.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *overflow {
            Some(overflow) => overflow,
            None => {
                let file = temporary_file()?;
                overflow.insert(OverflowFile {
                    for_writing: file.try_clone()?,
                    for_reading: Blob::from_file(file, u64::MAX),
                })
            }
        };
        file.for_reading.slice(append(&file.for_writing, &stream).within("temporary file")?)
    }
}

/// Each stream gets a new encoder, so that its bytes can't depend on what the thread compressed before.
fn deflate<W: Write>(content: &Blob, out: W, level: Compression) -> Result<W> {
    let mut encoder = DeflateEncoder::new(out, level);
    content.for_each_chunk(|chunk| Ok(encoder.write_all(chunk)?))?;
    Ok(encoder.finish()?)
}

/// Writes by offset: on Windows, the threads that read earlier streams move the file's cursor.
fn append(file: &File, bytes: &[u8]) -> io::Result<Range<u64>> {
    let start = file.metadata()?.len();
    let mut written = 0;
    while written < bytes.len() {
        match write_at(file, &bytes[written..], start + written as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => written += count,
        }
    }
    Ok(start..start + bytes.len() as u64)
}

pub fn temporary_file() -> Result<File> {
    tempfile::tempfile().within_with(|| format!("temporary file in {}", std::env::temp_dir().display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_kept_in_files_expand_to_their_content() {
        let compressor = Compressor { kept: MEMORY_BUDGET.into(), ..Compressor::default() };
        let contents = [vec![1; 100], vec![2; LARGE as usize + 1], vec![3; 200]].map(Blob::from);
        let streams = contents.each_ref().map(|content| compressor.compress("a", content).unwrap());
        for (content, stream) in contents.iter().zip(&streams) {
            let check = content.check_stream(stream).unwrap();
            assert!(check.is_match);
            assert_eq!(check.crc32, content.crc32().unwrap());
        }
        assert!(!Blob::from(vec![4; 100]).check_stream(&streams[0]).unwrap().is_match);
    }
}
