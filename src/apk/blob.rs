//! Runs of bytes that need not be in memory.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::Xxh3Default;

use super::inflate::Inflater;
use crate::error::{Context, Error, Result, bail, error};

/// How much of a blob is held at once while it is streamed.
const CHUNK_SIZE: u64 = 128 << 10;

/// Bytes of known length that can be read any number of times, from any thread. Clones share their source.
#[derive(Clone)]
pub struct Blob {
    source: Arc<Source>,
    start: u64,
    len: u64,
}

enum Source {
    Memory(Vec<u8>),
    File(File),
    Path { path: PathBuf, len: u64 },
    Parts(Vec<Part>),
    Inflated { stream: Blob, size: u64, crc32: u32 },
}

/// One of the blobs that a concatenation is made of.
struct Part {
    blob: Blob,
    /// The offset in the concatenation at which it ends.
    end: u64,
}

/// What [`Blob::check_stream`] finds.
pub(super) struct StreamCheck {
    /// Of the content.
    pub crc32: u32,
    /// Whether the stream expands to exactly that content.
    pub is_match: bool,
}

impl Blob {
    fn new(source: Source, len: u64) -> Self {
        Self { source: Arc::new(source), start: 0, len }
    }

    /// A whole file, which stays open.
    pub fn open(path: &Path) -> Result<Self> {
        // Asked before opening, which on a named pipe would wait for a writer.
        if !path.metadata().in_file(path)?.is_file() {
            let what = if path.is_dir() { "a folder, where a file was expected" } else { "not a regular file" };
            return Err(error!(InvalidArgument, "{what}")).in_file(path);
        }
        let file = File::open(path).in_file(path)?;
        let len = file.metadata().in_file(path)?.len();
        Ok(Self::from_file(file, len))
    }

    pub(super) fn from_file(file: File, len: u64) -> Self {
        Self::new(Source::File(file), len)
    }

    /// A file that is open only while it is being read. Reading fails if its length is no longer `len`.
    pub fn from_path(path: impl Into<PathBuf>, len: u64) -> Self {
        Self::new(Source::Path { path: path.into(), len }, len)
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let mut end = 0u64;
        let with_end = |part: Self| {
            end = end.saturating_add(part.len);
            Part { blob: part, end }
        };
        let parts = parts.into_iter().filter(|part| !part.is_empty()).map(with_end).collect();
        Self::new(Source::Parts(parts), end)
    }

    /// What a deflate stream expands to. Reading fails unless that is exactly `size` bytes; `crc32` is only remembered.
    pub(super) fn inflated(stream: Self, size: u64, crc32: u32) -> Self {
        Self::new(Source::Inflated { stream, size, crc32 }, size)
    }

    /// Reads this blob as a deflate stream that should expand to `size` bytes.
    fn inflater(&self, size: u64) -> Result<Inflater<Reader>> {
        Inflater::new(self.reader()?, self.len, size)
    }

    /// Compares this content with what a deflate stream expands to. A damaged stream is a mismatch, not an error.
    pub(super) fn check_stream(&self, stream: &Self) -> Result<StreamCheck> {
        // It becomes `None` at the first difference; the rest of the content is then read only for its CRC.
        let mut inflater = stream.inflater(self.len).ok();
        let mut hasher = crc32fast::Hasher::new();
        let mut inflated = Vec::new();
        self.feed(|chunk| {
            hasher.update(chunk);
            inflated.resize(chunk.len(), 0);
            if let Some(reader) = &mut inflater
                && (reader.read_exact(&mut inflated).is_err() || inflated != chunk)
            {
                inflater = None;
            }
        })?;
        Ok(StreamCheck { crc32: hasher.finalize(), is_match: inflater.is_some() })
    }

    /// If `stream` expands to this content, a blob of the same bytes that remembers so. When that blob and the stream
    /// are packed as an entry, they are not compared a second time.
    pub fn as_inflation_of(&self, stream: Self) -> Option<Self> {
        let check = self.check_stream(&stream).ok()?;
        if check.is_match { Some(Self::inflated(stream, self.len, check.crc32)) } else { None }
    }

    /// The remembered CRC, if this blob was made by inflating the whole of `stream`. Nothing is read.
    pub(super) fn crc32_as_inflation_of(&self, stream: &Self) -> Option<u32> {
        match &*self.source {
            Source::Inflated { stream: own, size, crc32 } if *size == self.len && own.is(stream) => Some(*crc32),
            _ => None,
        }
    }

    /// Whether two blobs are the same range of the same source. No bytes are compared.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && (self.start, self.len) == (other.start, other.len)
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Part of this blob. Part of an inflated one is read by inflating all that comes before it.
    pub fn slice(&self, Range { start, end }: Range<u64>) -> Result<Self> {
        if start > end || end > self.len {
            bail!(Malformed, "bytes {start:#x} to {end:#x} are outside the {:#x} that there are", self.len);
        }
        Ok(Self { source: self.source.clone(), start: self.start + start, len: end - start })
    }

    /// The same bytes, for many small readings: a file is opened now, and not for each of them.
    pub fn kept_open(&self) -> Result<Self> {
        let Source::Path { path, len } = &*self.source else { return Ok(self.clone()) };
        Self::from_file(open_at(path, *len, 0).in_file(path)?, *len).slice(self.start..self.start + self.len)
    }

    /// Whether each reading opens a file.
    pub fn is_unopened_file(&self) -> bool {
        matches!(*self.source, Source::Path { .. })
    }

    pub(super) fn in_memory(&self) -> Option<&[u8]> {
        let Source::Memory(bytes) = &*self.source else { return None };
        bytes.get(self.start as usize..(self.start + self.len) as usize)
    }

    /// All the bytes at once. The caller makes sure that [`len`](Self::len) is within its limits.
    pub fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        if let Some(bytes) = self.in_memory() {
            return Ok(Cow::Borrowed(bytes));
        }
        let len = usize::try_from(self.len)
            .map_err(|_| error!(Io(io::ErrorKind::OutOfMemory), "{} bytes don't fit in memory", self.len))?;
        if let Source::Path { path, len: whole } = &*self.source
            && self.len == *whole
        {
            return read_file_of_length(path, len).in_file(path).map(Cow::Owned);
        }
        let mut bytes = vec![0; len];
        self.reader()?.read_exact(&mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    /// The same bytes in memory, unless they are many. It is for a reader that will go through all of them in small steps.
    pub fn loaded_if_small(self) -> Result<Self> {
        const SMALL: u64 = 8 << 20;
        if self.len > SMALL || self.in_memory().is_some() {
            return Ok(self);
        }
        Ok(self.bytes()?.into_owned().into())
    }

    /// Enough of the first bytes to tell a file's format by.
    pub fn head(&self) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.reader()?.take(12).read_to_end(&mut head)?;
        Ok(head)
    }

    pub(super) fn read_range(&self, range: Range<u64>) -> Result<Vec<u8>> {
        Ok(self.slice(range)?.bytes()?.into_owned())
    }

    pub fn reader(&self) -> Result<Reader> {
        let mut inner: Option<Box<dyn Read + Send>> = None;
        match &*self.source {
            Source::Path { path, len } => inner = Some(Box::new(open_at(path, *len, self.start).in_file(path)?)),
            Source::Inflated { stream, size, .. } => {
                let mut inflater = stream.inflater(*size)?;
                io::copy(&mut inflater.by_ref().take(self.start), &mut io::sink())?;
                inner = Some(Box::new(inflater));
            }
            Source::Memory(_) | Source::File(_) | Source::Parts(_) => {}
        }
        Ok(Reader { rest: self.clone(), inner })
    }

    /// Hands over the bytes in order, in pieces whose sizes depend on the length alone.
    pub fn for_each_chunk(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if let Some(bytes) = self.in_memory() {
            return bytes.chunks(CHUNK_SIZE as usize).try_for_each(visit);
        }
        let mut reader = self.reader()?;
        let mut buffer = vec![0; self.len.min(CHUNK_SIZE) as usize];
        while !reader.rest.is_empty() {
            let chunk = &mut buffer[..reader.rest.len.min(CHUNK_SIZE) as usize];
            reader.read_exact(chunk)?;
            visit(chunk)?;
        }
        Ok(())
    }

    /// The same in pieces of any size, so that the parts of a concatenation need no copying.
    fn for_each_piece(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match &*self.source {
            Source::Parts(parts) if parts.last().is_some_and(|last| last.end == self.len) => {
                parts.iter().try_for_each(|part| part.blob.for_each_piece(visit))
            }
            _ => self.for_each_chunk(visit),
        }
    }

    pub fn write_to(&self, out: &mut impl Write) -> Result<()> {
        self.for_each_piece(&mut |piece| Ok(out.write_all(piece)?))
    }

    /// Hands all the bytes to a hasher.
    pub fn feed(&self, mut update: impl FnMut(&[u8])) -> Result<()> {
        self.for_each_piece(&mut |piece| {
            update(piece);
            Ok(())
        })
    }

    pub fn sha256(&self) -> Result<[u8; 32]> {
        let mut hasher = Sha256::new();
        self.feed(|chunk| hasher.update(chunk))?;
        Ok(hasher.finalize().into())
    }

    /// A hasher that has had all the bytes, for a digest of 64 or 128 bits. It is many times quicker than
    /// [`sha256`](Self::sha256), but no proof against someone who seeks a collision.
    pub fn xxh3_hasher(&self) -> Result<Xxh3Default> {
        let mut hasher = Xxh3Default::new();
        self.feed(|chunk| hasher.update(chunk))?;
        Ok(hasher)
    }

    pub fn crc32(&self) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        self.feed(|chunk| hasher.update(chunk))?;
        Ok(hasher.finalize())
    }

    pub fn same_bytes(&self, other: &Self) -> Result<bool> {
        Ok(self.len == other.len && self.first_difference(other)?.is_none())
    }

    /// The offset of the first byte that differs, or that only one of the two has.
    pub fn first_difference(&self, other: &Self) -> Result<Option<u64>> {
        let shared = self.len.min(other.len);
        let (mut our_reader, mut their_reader) = (self.reader()?, other.reader()?);
        let mut buffer = vec![0; 2 * shared.min(CHUNK_SIZE) as usize];
        for offset in (0..shared).step_by(CHUNK_SIZE as usize) {
            let len = (shared - offset).min(CHUNK_SIZE) as usize;
            let (ours, theirs) = buffer[..2 * len].split_at_mut(len);
            our_reader.read_exact(ours)?;
            their_reader.read_exact(theirs)?;
            if ours != theirs {
                return Ok(Some(offset + ours.iter().zip(theirs).take_while(|(a, b)| a == b).count() as u64));
            }
        }
        Ok(if self.len == other.len { None } else { Some(shared) })
    }
}

impl From<Vec<u8>> for Blob {
    fn from(bytes: Vec<u8>) -> Self {
        let len = bytes.len() as u64;
        Self::new(Source::Memory(bytes), len)
    }
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Blob({} bytes)", self.len)
    }
}

/// Reads a blob from its start. It gives exactly the blob's length, or an error.
pub struct Reader {
    rest: Blob,
    /// The open file, the inflater, or the reader of the current part.
    inner: Option<Box<dyn Read + Send>>,
}

impl Reader {
    fn read_source(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let position = self.rest.start;
        let count = self.inner.as_mut().map_or(Ok(0), |inner| inner.read(buffer))?;
        match &*self.rest.source {
            Source::Memory(bytes) => bytes.get(position as usize..).unwrap_or_default().read(buffer),
            Source::File(file) => read_at(file, buffer, position),
            // The current part is used up, or none has been started: go on with the one that holds `position`.
            Source::Parts(parts) if count == 0 => {
                let Some(Part { blob, end }) = parts.get(parts.partition_point(|part| part.end <= position)) else {
                    return Ok(0);
                };
                let unread = blob.slice(blob.len - (end - position)..blob.len);
                let reader = unread.and_then(|unread| unread.reader()).map_err(io::Error::other)?;
                self.inner.insert(Box::new(reader)).read(buffer)
            }
            _ => Ok(count),
        }
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.rest.len.min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.read_source(&mut buffer[..wanted])? as u64;
        if count == 0 {
            return Err(io::Error::other("the file became shorter while it was being read"));
        }
        self.rest.start += count;
        self.rest.len -= count;
        Ok(count as usize)
    }
}

/// Asks for a byte more than there should be, which shows a change of length with no further call to the system.
fn read_file_of_length(path: &Path, len: usize) -> Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut bytes = vec![0; len + 1];
    let first = file.read(&mut bytes)?;
    bytes.truncate(first);
    if first < len {
        file.take((len + 1 - first) as u64).read_to_end(&mut bytes)?;
    }
    if bytes.len() == len { Ok(bytes) } else { Err(changed_meanwhile()) }
}

fn changed_meanwhile() -> Error {
    error!(Io(io::ErrorKind::Other), "the file changed while it was being read")
}

fn open_at(path: &Path, len: u64, offset: u64) -> Result<File> {
    let mut file = File::open(path)?;
    if file.metadata()?.len() != len {
        return Err(changed_meanwhile());
    }
    if offset != 0 {
        file.seek(SeekFrom::Start(offset))?;
    }
    Ok(file)
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

#[cfg(unix)]
pub(super) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::write_at(file, bytes, offset)
}

#[cfg(windows)]
pub(super) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_write(file, bytes, offset)
}
