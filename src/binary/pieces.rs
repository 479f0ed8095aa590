//! A table's bytes while they are written, in one buffer or in several.

use super::chunk::{OpenChunk, Put};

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

/// A chunk whose body may go on in later pieces than its header.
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

    /// One buffer, which goes on from these bytes.
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { last: bytes, ..Self::new(Buffers::One) }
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

    /// Makes room for about this many bytes, perhaps in a new piece. Only parents may be open.
    #[inline]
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

    /// Sets the field at `field` bytes into a chunk. It must be in the same piece as the chunk's header.
    #[inline]
    pub fn set_u32(&mut self, parent: &OpenParent, field: usize, value: u32) {
        self.full.get_mut(parent.piece).unwrap_or(&mut self.last).set_u32(parent.start + field, value);
    }

    /// Points such a field to what is written next.
    pub fn point_here(&mut self, parent: &OpenParent, field: usize) {
        self.set_u32(parent, field, (self.len() - parent.offset) as u32);
    }

    pub fn finish(&mut self, parent: OpenParent) {
        self.last.pad_to_word();
        self.point_here(&parent, 4);
    }

    pub fn into_list(mut self) -> Vec<Vec<u8>> {
        self.full.push(self.last);
        self.full
    }
}
