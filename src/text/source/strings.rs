//! The text of a document's names, values and character data, and where in the file each was written.

use std::num::NonZeroU32;

use super::file::Span;

/// A string in [`DocumentStrings`]. A large table's sources have a million, so it is kept to eight bytes.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// A stretch of the source. Markup comes before every piece, so none ends at 0.
    AsWritten { start: u32, end: NonZeroU32 },
    /// An index among the strings that parsing changed, as by expanding `&amp;`.
    Rewritten(u32),
}

impl Piece {
    /// `None` for the empty stretch at the start of the source.
    pub fn as_written(span: Span) -> Option<Self> {
        Some(Self::AsWritten { start: span.start, end: NonZeroU32::new(span.end)? })
    }
}

pub(super) struct DocumentStrings<'s> {
    source: &'s str,
    rewritten: Vec<Rewritten>,
    /// The text of all of `rewritten`.
    buffer: String,
}

struct Rewritten {
    in_buffer: Span,
    in_source: Span,
}

impl<'s> DocumentStrings<'s> {
    pub fn new(source: &'s str) -> Self {
        Self { source, rewritten: Vec::new(), buffer: String::new() }
    }

    #[inline]
    pub fn text(&self, piece: Piece) -> &str {
        match piece {
            Piece::AsWritten { start, end } => &self.source[start as usize..end.get() as usize],
            Piece::Rewritten(index) => &self.buffer[self.rewritten[index as usize].in_buffer.range()],
        }
    }

    pub fn span(&self, piece: Piece) -> Span {
        match piece {
            Piece::AsWritten { start, end } => Span { start, end: end.get() },
            Piece::Rewritten(index) => self.rewritten[index as usize].in_source,
        }
    }

    /// Adds the text that the source at `span` stands for. It is copied unless it is that very slice.
    #[inline]
    pub fn add(&mut self, text: &str, span: Span) -> Piece {
        match Piece::as_written(span) {
            Some(piece) if Span::of(text, self.source) == Some(span) => piece,
            _ => self.copy(text, span),
        }
    }

    /// Appends to `piece`, which must be the last one added. `span` is where the further text was written.
    pub fn extend(&mut self, mut piece: Piece, text: &str, span: Span) -> Piece {
        if matches!(piece, Piece::AsWritten { .. }) {
            let (source, so_far) = (self.source, self.span(piece));
            piece = self.copy(&source[so_far.range()], so_far);
        }
        debug_assert!(matches!(piece, Piece::Rewritten(index) if index as usize + 1 == self.rewritten.len()));
        self.buffer.push_str(text);
        if let Some(last) = self.rewritten.last_mut() {
            last.in_buffer.end = self.buffer.len() as u32;
            last.in_source.end = span.end;
        }
        piece
    }

    fn copy(&mut self, text: &str, in_source: Span) -> Piece {
        self.rewritten.push(Rewritten { in_buffer: Span::new(self.buffer.len(), text.len()), in_source });
        self.buffer.push_str(text);
        Piece::Rewritten(self.rewritten.len() as u32 - 1)
    }
}
