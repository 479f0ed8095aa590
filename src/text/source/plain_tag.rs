//! A quick way through the tags that nearly every file is made of: `<item android:name="value">` and `</item>`.
//!
//! It goes over each byte once, where `quick-xml` and the checks after it take four passes. It reads only what needs no
//! rewriting and has no fault of syntax. All else takes the general way, which also words the errors.

use super::chars::{is_usual_byte, starts_name};
use super::document::{AttributeData, Name};
use super::entities::is_special_in_value;
use super::file::Span;
use super::strings::Piece;

/// A start tag that has been read.
pub(super) struct PlainTag {
    pub name: Name,
    /// Whether it ends with `/>`.
    pub is_empty: bool,
    /// The offset just past it.
    pub end: usize,
}

/// Reads the start tag at an offset of the source, and adds its attributes to the list. If the tag is not a plain one,
/// the list is left as it was.
pub(super) fn read_start(source: &str, start: usize, attributes: &mut Vec<AttributeData>) -> Option<PlainTag> {
    let count = attributes.len();
    let tag = Cursor { bytes: source.as_bytes(), at: start }.start_tag(attributes);
    if tag.is_none() {
        attributes.truncate(count);
    }
    tag
}

/// The offset just past `</name>`, if that is at this offset of the source.
pub(super) fn read_end(source: &str, start: usize, name: &str) -> Option<usize> {
    let mut cursor = Cursor { bytes: source.as_bytes(), at: start };
    let is_there = cursor.take(b"</") && cursor.take(name.as_bytes()) && cursor.take(b">");
    if is_there { Some(cursor.at) } else { None }
}

struct Cursor<'s> {
    bytes: &'s [u8],
    at: usize,
}

impl Cursor<'_> {
    fn start_tag(&mut self, attributes: &mut Vec<AttributeData>) -> Option<PlainTag> {
        if !self.take(b"<") {
            return None;
        }
        let name = self.name()?;
        loop {
            let has_space = self.skip(|byte| matches!(byte, b' ' | b'\n' | b'\t')) > 0;
            if self.take(b">") {
                return Some(PlainTag { name, is_empty: false, end: self.at });
            }
            if self.take(b"/>") {
                return Some(PlainTag { name, is_empty: true, end: self.at });
            }
            if !has_space || self.rest().starts_with(b"xmlns") {
                return None;
            }
            attributes.push(AttributeData { name: self.name()?, value: self.value()? });
        }
    }

    #[inline]
    fn name(&mut self) -> Option<Name> {
        let start = self.at;
        self.name_part()?;
        let mut local_start = 0;
        if self.take(b":") {
            local_start = self.at - start;
            self.name_part()?;
        }
        Some(Name::new(self.piece_from(start)?, local_start))
    }

    #[inline]
    fn name_part(&mut self) -> Option<()> {
        let first = *self.rest().first()?;
        if starts_name(first.into()) && self.skip(is_usual_byte) > 0 { Some(()) } else { None }
    }

    /// Reads `="value"`.
    #[inline]
    fn value(&mut self) -> Option<Piece> {
        if !self.take(b"=\"") {
            return None;
        }
        let start = self.at;
        self.skip(|byte| byte != b'"' && !is_special_in_value(byte));
        let value = self.piece_from(start)?;
        if self.take(b"\"") { Some(value) } else { None }
    }

    fn piece_from(&self, start: usize) -> Option<Piece> {
        Piece::as_written(Span::new(start, self.at - start))
    }

    #[inline]
    fn rest(&self) -> &[u8] {
        &self.bytes[self.at..]
    }

    #[inline]
    fn take(&mut self, expected: &[u8]) -> bool {
        let is_there = self.rest().starts_with(expected);
        if is_there {
            self.at += expected.len();
        }
        is_there
    }

    /// Returns how many bytes it passed.
    #[inline]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) -> usize {
        let count = self.rest().iter().position(|&byte| !is_skipped(byte)).unwrap_or(self.rest().len());
        self.at += count;
        count
    }
}
