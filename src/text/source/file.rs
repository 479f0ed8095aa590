//! A file's text, and positions in it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::encoding::decode_xml;
use super::line_index::LineIndex;
use super::offsets::written_offset;
use crate::diagnostic::Diagnostic;
use crate::text::markup::DECLARATION;

/// The most bytes of text in a file, and the most that its entities may add. Every offset then fits in a `u32`.
pub(super) const MAX_TEXT: usize = 1 << 30;

/// A stretch of a [`SourceFile`]'s text, in bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub(super) fn new(start: usize, len: usize) -> Self {
        Self { start: start as u32, end: (start + len) as u32 }
    }

    /// Where `part` lies in `whole`, if it is a slice of it.
    pub(super) fn of(part: &str, whole: &str) -> Option<Self> {
        let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
        (start + part.len() <= whole.len()).then(|| Self::new(start, part.len()))
    }

    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of one XML file, in UTF-8 with LF line ends.
#[derive(Debug)]
pub(crate) struct SourceFile<'s> {
    path: String,
    text: Cow<'s, str>,
    index: OnceLock<LineIndex>,
}

impl<'s> SourceFile<'s> {
    /// Decodes `bytes`. The `path` is only for diagnostics.
    pub fn new(path: String, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        match decode_xml(bytes) {
            Ok(text) if text.len() <= MAX_TEXT => Ok(Self::from_text(path, text)),
            Ok(_) => Err(Diagnostic::error("an XML file can hold at most 1 GiB of text").in_file(path)),
            Err(fault) => Err(fault.in_file(path)),
        }
    }

    /// Like [`SourceFile::new`], but borrows bytes that are already UTF-8 with LF line ends, as `decode` writes them.
    /// This spares `verify` a second copy of every file.
    pub fn from_bytes(path: String, bytes: Cow<'s, [u8]>) -> Result<Self, Diagnostic> {
        if let Cow::Borrowed(bytes) = bytes
            && bytes.starts_with(DECLARATION.as_bytes())
            && bytes.len() <= MAX_TEXT
            && memchr::memchr(b'\r', bytes).is_none()
            && let Some(text) = encoding_rs::UTF_8.decode_without_bom_handling_and_without_replacement(bytes)
        {
            return Ok(Self { path, text, index: OnceLock::new() });
        }
        Self::new(path, bytes.into_owned())
    }

    /// Text that is decoded already, for pointing into.
    pub fn from_text(path: String, text: String) -> Self {
        Self { path, text: text.into(), index: OnceLock::new() }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message), span)
    }

    pub fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::warning(message), span)
    }

    /// The line that holds the byte at `offset`, from 1.
    pub fn line_of(&self, offset: u32) -> u32 {
        self.index().line_of(offset as usize) as u32
    }

    /// Points a diagnostic at one character of a parsed value. `text` is the value, `offset` is a byte in it, and
    /// `span` is where the value is written. If that character can't be traced, all of `span` is marked.
    pub fn place_within(&self, span: Span, text: &str, offset: usize, diagnostic: Diagnostic) -> Diagnostic {
        let found = written_offset(&self.text[span.range()], text, offset);
        self.place(diagnostic, found.map_or(span, |at| Span::new(span.start as usize + at, 1)))
    }

    pub fn place(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        // A value on a line of its own begins with the end of the line before.
        let trimmed = self.text.get(span.range()).map(str::trim_ascii).filter(|text| !text.is_empty());
        let span = trimmed.and_then(|text| Span::of(text, &self.text)).unwrap_or(span);
        diagnostic.in_file(&self.path).at(self.index().position(&self.text, span.range()))
    }

    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| LineIndex::new(&self.text))
    }
}
