//! Deflate streams, made and expanded in bounded memory.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use flate2::write::DeflateEncoder;
use flate2::{Compression, Decompress, FlushDecompress, Status};

use super::blob::{Blob, Reader, write_at};
use crate::error::{Context, Result, error};

/// No stream expands by more than this factor.
pub const MAX_RATIO: u64 = 1032;
const INPUT_BUFFER_SIZE: u64 = 64 << 10;
/// Content above this size is compressed straight into a file.
const LARGE: u64 = 16 << 20;
/// How many bytes of new streams one archive keeps in memory.
const MEMORY_BUDGET: u64 = 32 << 20;

thread_local! {
    /// Setting up a decompressor costs more than inflating a typical entry.
    static SPARE: Cell<Option<Decompress>> = const { Cell::new(None) };
}

/// A fault of the stream, which stays one of the input on its way through `Read`.
fn damaged(message: &str) -> io::Error {
    io::Error::other(error!(Malformed, "{message}"))
}

/// Expands a stream to exactly its declared size, or fails.
pub struct Inflater {
    input: BufReader<Reader>,
    /// `None` once the stream has ended.
    state: Option<Decompress>,
    size: u64,
    remaining: u64,
}

impl Inflater {
    pub fn new(stream: &Blob, size: u64) -> Result<Self> {
        let input = BufReader::with_capacity(stream.len().min(INPUT_BUFFER_SIZE) as usize, stream.reader()?);
        // Some writers give an empty file no stream at all.
        let state = (!stream.is_empty()).then(|| SPARE.take().unwrap_or_else(|| Decompress::new(false)));
        let mut inflater = Self { input, state, size, remaining: size };
        inflater.check_end()?;
        Ok(inflater)
    }

    /// Returns 0 only at the end of the stream.
    fn inflate(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(state) = &mut self.state {
            let (read, written) = (state.total_in(), state.total_out());
            let status = state.decompress(self.input.fill_buf()?, buffer, FlushDecompress::None);
            let status = status.map_err(|_| damaged("the compressed data is damaged"))?;
            let (read, written) = (state.total_in() - read, state.total_out() - written);
            self.input.consume(read as usize);
            if status == Status::StreamEnd {
                state.reset(false);
                SPARE.set(self.state.take());
            } else if read == 0 && written == 0 {
                return Err(damaged("the compressed data is cut short"));
            }
            if written != 0 {
                return Ok(written as usize);
            }
        }
        Ok(0)
    }

    fn check_end(&mut self) -> io::Result<()> {
        if self.remaining == 0 && self.inflate(&mut [0])? != 0 {
            return Err(self.wrong_size("more"));
        }
        Ok(())
    }

    fn wrong_size(&self, comparison: &str) -> io::Error {
        damaged(&format!("the data expands to {comparison} than the {} bytes declared", self.size))
    }
}

impl Read for Inflater {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining.min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.inflate(&mut buffer[..wanted])?;
        if count == 0 {
            return Err(self.wrong_size("fewer"));
        }
        self.remaining -= count as u64;
        self.check_end()?;
        Ok(count)
    }
}

/// The CRC of `content`, and whether `stream` expands to it. Only a failure to read `content` is an error.
pub fn check_stream(content: &Blob, stream: &Blob) -> Result<(u32, bool)> {
    let mut inflater = Inflater::new(stream, content.len()).ok();
    let mut hasher = crc32fast::Hasher::new();
    let mut inflated = Vec::new();
    content.feed(|chunk| {
        hasher.update(chunk);
        inflated.resize(chunk.len(), 0);
        inflater.take_if(|inflater| inflater.read_exact(&mut inflated).is_err() || inflated != chunk);
    })?;
    Ok((hasher.finalize(), inflater.is_some()))
}

/// Compresses the entries of one archive, and keeps the streams: in memory at first, then in temporary files.
#[derive(Default)]
pub struct Compressor {
    kept: AtomicU64,
    /// One file for all small streams, since a process may have only so many open.
    overflow: Mutex<Option<(File, Blob)>>,
}

impl Compressor {
    pub fn compress(&self, content: &Blob) -> Result<Blob> {
        if content.len() > LARGE {
            let mut file = deflate(content, temporary_file()?, Compression::default())?;
            let len = file.stream_position()?;
            return Ok(Blob::from_file(file, len));
        }
        let mut stream = deflate(content, Vec::new(), Compression::best())?;
        if self.kept.fetch_add(stream.len() as u64, Ordering::Relaxed) < MEMORY_BUDGET {
            stream.shrink_to_fit();
            return Ok(stream.into());
        }
        let mut overflow = self.overflow.lock().unwrap_or_else(PoisonError::into_inner);
        let (file, whole) = match &mut *overflow {
            Some(overflow) => overflow,
            None => {
                let file = temporary_file()?;
                overflow.insert((file.try_clone()?, Blob::from_file(file, u64::MAX)))
            }
        };
        whole.slice(append(file, &stream).within("temporary file")?)
    }
}

/// Each stream gets a new encoder, so that its bytes can't depend on what the thread compressed before.
fn deflate<W: Write>(content: &Blob, out: W, level: Compression) -> Result<W> {
    let mut encoder = DeflateEncoder::new(out, level);
    content.write_to(&mut encoder)?;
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
        let streams = contents.each_ref().map(|content| compressor.compress(content).unwrap());
        for (content, stream) in contents.iter().zip(&streams) {
            assert_eq!(check_stream(content, stream).unwrap(), (content.crc32().unwrap(), true));
        }
        assert!(!check_stream(&vec![4; 100].into(), &streams[0]).unwrap().1);
    }
}
