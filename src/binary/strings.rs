//! The strings of one table or document, in one buffer.

use std::ops::Range;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::Value;

/// A position in a [`Strings`]. In one that was just read, it is the index in the file's pool.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StringId(pub u32);

/// Markup over part of a string. With serde it has these three fields, as in JSON reports.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    /// The tag with its attributes, as the pool holds it: `font;color=#f00`.
    pub tag: String,
    /// The first UTF-16 unit covered.
    pub first: u32,
    /// The last unit covered, so one less than `first` (wrapping) for an empty span.
    pub last: u32,
}

/// An append-only list of strings, some with spans. It says nothing of a pool's order: writers lay that out anew.
#[derive(Debug, Clone, Default)]
pub struct Strings {
    buffer: String,
    /// Where each string ends in `buffer`, and so where the next begins.
    ends: Vec<usize>,
    spans: HashMap<StringId, Vec<Span>>,
    /// By id, up to the last string that has spans. Few have any, and this spares the others a lookup.
    is_styled: Vec<bool>,
}

impl Strings {
    pub fn with_capacity(count: usize, bytes: usize) -> Self {
        Self { buffer: String::with_capacity(bytes), ends: Vec::with_capacity(count), ..Self::default() }
    }

    pub fn reserve(&mut self, count: usize, bytes: usize) {
        self.ends.reserve(count);
        self.buffer.reserve(bytes);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = StringId> + use<> {
        (0..self.ends.len() as u32).map(StringId)
    }

    /// Ids come from this list or were checked by a reader; any other gives the empty string.
    #[inline]
    pub fn text(&self, id: StringId) -> &str {
        &self.buffer[self.range(id)]
    }

    #[inline]
    fn range(&self, id: StringId) -> Range<usize> {
        let at = id.0 as usize;
        let Some(&end) = self.ends.get(at) else { return 0..0 };
        if at == 0 { 0..end } else { self.ends[at - 1]..end }
    }

    /// In bytes, without touching the text.
    #[inline]
    pub fn length(&self, id: StringId) -> usize {
        self.range(id).len()
    }

    #[inline]
    pub fn spans(&self, id: StringId) -> &[Span] {
        if self.is_styled.get(id.0 as usize) == Some(&true) { &self.spans[&id] } else { &[] }
    }

    /// The text of a value that is a string.
    pub fn text_of(&self, value: Value) -> Option<&str> {
        value.as_string().map(|id| self.text(id))
    }

    pub fn push(&mut self, text: &str) -> StringId {
        self.push_with(|buffer| buffer.push_str(text))
    }

    /// Adds whatever `append` appends, with no copy in between.
    #[inline]
    pub fn push_with(&mut self, append: impl FnOnce(&mut String)) -> StringId {
        append(&mut self.buffer);
        self.ends.push(self.buffer.len());
        StringId(self.ends.len() as u32 - 1)
    }

    /// Adds the strings that end at these offsets of `joined`, each of which must be between two characters.
    pub fn push_joined(&mut self, joined: &str, ends: &[usize]) {
        let start = self.buffer.len();
        self.buffer.push_str(joined);
        self.ends.extend(ends.iter().map(|end| start + end));
    }

    pub fn push_styled(&mut self, text: &str, spans: Vec<Span>) -> StringId {
        let id = self.push(text);
        self.set_spans(id, spans);
        id
    }

    pub fn set_spans(&mut self, id: StringId, spans: Vec<Span>) {
        if !spans.is_empty() {
            let at = id.0 as usize;
            self.is_styled.resize(self.is_styled.len().max(at + 1), false);
            self.is_styled[at] = true;
            self.spans.insert(id, spans);
        }
    }

    /// Moves all of `other` to the end, and returns what its ids have to be raised by.
    pub fn append(&mut self, other: Self) -> u32 {
        let (first, start) = (self.ends.len() as u32, self.buffer.len());
        self.buffer.push_str(&other.buffer);
        self.ends.extend(other.ends.iter().map(|end| start + end));
        for (id, spans) in other.spans {
            self.set_spans(StringId(first + id.0), spans);
        }
        first
    }

    /// A value whose string is in `source`, as a value of this list.
    pub fn adopt(&mut self, value: Value, source: &Self) -> Value {
        value
            .as_string()
            .map_or(value, |id| Value::string(self.push_styled(source.text(id), source.spans(id).to_vec())))
    }
}
