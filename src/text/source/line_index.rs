//! From a byte offset to a line, a column and an excerpt.

use std::ops::Range;

use crate::diagnostic::Position;

/// Bytes of a long line that an excerpt shows on each side of the fault's start.
const EXCERPT_REACH: usize = 120;

/// Finds a line and a column without reading the text up to them, even when the file is one long line.
#[derive(Debug)]
pub(super) struct LineIndex {
    line_starts: Vec<usize>,
    /// The number of characters before each block of the text.
    block_starts: Vec<usize>,
}

impl LineIndex {
    const BLOCK: usize = 1024;

    pub fn new(text: &str) -> Self {
        let line_starts = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
        let block_starts = text.as_bytes().chunks(Self::BLOCK).scan(0, |count, block| {
            *count += count_chars(block);
            Some(*count)
        });
        Self {
            line_starts: [0].into_iter().chain(line_starts).collect(),
            block_starts: [0].into_iter().chain(block_starts).collect(),
        }
    }

    /// From 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn chars_before(&self, text: &str, offset: usize) -> usize {
        let block = offset / Self::BLOCK;
        self.block_starts[block] + count_chars(&text.as_bytes()[block * Self::BLOCK..offset])
    }

    pub fn position(&self, text: &str, range: Range<usize>) -> Position {
        let start = text.floor_char_boundary(range.start);
        let line = self.line_of(start);
        let line_start = self.line_starts[line - 1];
        let line_end = self.line_starts.get(line).map_or(text.len(), |next| next - 1);

        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_REACH)).max(line_start);
        let to = text.floor_char_boundary(start + EXCERPT_REACH).min(line_end);
        let end = text.floor_char_boundary(range.end).clamp(start, to);
        let ellipsis = |is_clipped| if is_clipped { "…" } else { "" };
        let (before, after) = (ellipsis(from > line_start), ellipsis(to < line_end));
        Position {
            line,
            column: self.chars_before(text, start) - self.chars_before(text, line_start) + 1,
            excerpt: format!("{before}{}{after}", &text[from..to]),
            marked: (before.len() + start - from, before.len() + end - from),
        }
    }
}

/// Counts the characters that start in `utf8`, which may be cut anywhere.
fn count_chars(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}
