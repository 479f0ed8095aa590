//! Many small reads of a file that mostly lie close together, as an archive's local headers do.

use std::borrow::Cow;
use std::ops::Range;

use super::blob::Blob;
use crate::error::Result;

/// Copying this much costs about as much as asking the system for it.
const WINDOW: u64 = 8 << 10;

pub struct ReadAhead<'a> {
    file: &'a Blob,
    /// Where in the file `bytes` are from.
    start: u64,
    bytes: Cow<'a, [u8]>,
}

impl<'a> ReadAhead<'a> {
    pub fn new(file: &'a Blob) -> Self {
        Self { file, start: 0, bytes: file.in_memory().unwrap_or_default().into() }
    }

    pub fn read_range(&mut self, Range { start, end }: Range<u64>) -> Result<&[u8]> {
        if start < self.start || end > self.start + self.bytes.len() as u64 {
            let ahead = start.saturating_add(WINDOW).min(self.file.len());
            // If it is the range itself that is outside the file, the error should be about that range.
            self.bytes = self.file.read_range(start..end.max(ahead))?.into();
            self.start = start;
        }
        Ok(&self.bytes[(start - self.start) as usize..(end - self.start) as usize])
    }
}
