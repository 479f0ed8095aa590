//! What the parser knows at one point in a file. `parser.rs` moves it through the file, and `tag.rs` through a tag.

use super::document::Document;
use super::file::{SourceFile, Span};
use super::strings::Piece;
use crate::diagnostic::Diagnostic;

pub(super) struct Parser<'s> {
    pub file: &'s SourceFile<'s>,
    pub document: Document<'s>,
    pub max_depth: usize,
    /// The elements whose end tags are still to come, outermost first.
    pub open: Vec<OpenElement>,
    /// Whether text has come since the last tag.
    pub in_text: bool,
    /// The last entity reference in the file's own text, which stands in for any place inside the entity.
    pub reference: Span,
    /// For the attribute value being expanded.
    pub scratch: String,
}

pub(super) struct OpenElement {
    /// Among the document's elements.
    pub index: usize,
    /// With its prefix.
    pub name: Piece,
}

impl Parser<'_> {
    /// Where in the file `part` was read from.
    pub fn span_of(&self, part: &str) -> Span {
        Span::of(part, self.file.text()).unwrap_or(self.reference)
    }

    /// Adds a part of the file, or of an entity, to the document.
    pub fn piece_of(&mut self, part: &str) -> Piece {
        let span = self.span_of(part);
        self.document.strings.add(part, span)
    }

    pub fn at(&self, part: &str, fault: Diagnostic) -> Diagnostic {
        self.file.place(fault, self.span_of(part))
    }

    pub fn error(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        self.at(part, Diagnostic::error(message))
    }
}
