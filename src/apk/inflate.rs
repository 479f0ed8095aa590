//! Expands deflate streams in bounded memory.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use flate2::{Decompress, FlushDecompress, Status};

use crate::error::{Result, error};

/// No stream expands by more than this factor.
pub const MAX_RATIO: u64 = 1032;
const INPUT_BUFFER_SIZE: u64 = 64 << 10;

thread_local! {
    /// A decompressor kept for the next stream, since setting one up costs more than inflating a typical entry.
    static SPARE: Cell<Option<Decompress>> = const { Cell::new(None) };
}

/// `Read` can only return an `io::Error`. This one wraps our own, so that callers see a malformed APK and not a failed
/// disk.
fn damaged(message: &str) -> io::Error {
    io::Error::other(error!(Malformed, "{message}"))
}

/// Expands a stream to exactly its declared size, or fails.
pub struct Inflater<R> {
    input: BufReader<R>,
    /// `None` once the stream has ended.
    state: Option<Decompress>,
    size: u64,
    remaining: u64,
}

impl<R: Read> Inflater<R> {
    /// `stream` has `stream_len` bytes, which should expand to `size`.
    pub fn new(stream: R, stream_len: u64, size: u64) -> Result<Self> {
        let input = BufReader::with_capacity(stream_len.min(INPUT_BUFFER_SIZE) as usize, stream);
        // Some writers give an empty file no stream at all.
        let state = if stream_len == 0 { None } else { Some(SPARE.take().unwrap_or_else(|| Decompress::new(false))) };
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

impl<R: Read> Read for Inflater<R> {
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
