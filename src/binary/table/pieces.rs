//! A table's bytes while they are written, in one buffer or in several.

use crate::binary::chunk::{OpenChunk, Put};

/// How the writer keeps its output.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Buffers {
    One,
    /// Small buffers fit into the memory that a build's sources have just left, where one large buffer would add to it.
    Several,
}

const PIECE_SIZE: usize = 256 << 10;

pub(super) struct Pieces {
    buffers: Buffers,
    full: Vec<Vec<u8>>,
    /// The sum of the lengths of `full`.
    full_length: usize,
    /// The one that is being written to.
    pub last: Vec<u8>,
}

/// A chunk whose children may be in later pieces than its header.
#[must_use = "the size is written by `Pieces::finish`"]
pub(super) struct OpenParent {
    piece: usize,
    /// In that piece.
    start: usize,
    /// In the whole table.
    offset: usize,
}

impl Pieces {
    pub fn new(buffers: Buffers) -> Self {
        Self { buffers, full: Vec::new(), full_length: 0, last: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.full_length + self.last.len()
    }

    /// Says about how many bytes are still to come.
    pub fn expect(&mut self, length: usize) {
        if self.buffers == Buffers::One {
            self.last.reserve(length);
        }
    }

    /// Makes room for a chunk of about this length, perhaps in a new piece. Only parents may be open.
    pub fn make_room(&mut self, length: usize) {
        let is_full = self.last.capacity() - self.last.len() < length;
        // Chunks are padded by their place in a piece, so each piece must start at a word.
        if self.buffers == Buffers::Several && is_full && self.last.len().is_multiple_of(4) {
            self.full_length += self.last.len();
            self.full.push(std::mem::replace(&mut self.last, Vec::with_capacity(length.max(PIECE_SIZE))));
        }
    }

    /// `chunk` must have been begun in the last piece.
    pub fn as_parent(&self, chunk: OpenChunk) -> OpenParent {
        OpenParent { piece: self.full.len(), start: chunk.start, offset: self.full_length + chunk.start }
    }

    pub fn finish(&mut self, parent: OpenParent) {
        self.last.pad_to_word();
        let size = (self.len() - parent.offset) as u32;
        self.full.get_mut(parent.piece).unwrap_or(&mut self.last).set_u32(parent.start + 4, size);
    }

    pub fn into_list(mut self) -> Vec<Vec<u8>> {
        self.full.push(self.last);
        self.full
    }
}
