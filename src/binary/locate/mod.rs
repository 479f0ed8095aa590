//! Names every byte of a table or a compiled XML file, however damaged the file is.
//!
//! A file is a tree of [`Part`]s: chunks, the records in them, and fields. The children of a part cover it exactly and
//! never overlap, so a walk takes time in proportion to the file's size whatever its counts and offsets claim.

mod chunks;
mod fields;
mod records;

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

pub use self::fields::FieldKind;
use self::fields::{Field, Fields};
use super::ValueType;
use super::chunk::{Chunk, ChunkType};
use super::pool::Pool;

/// The most bytes of the file that go into a name.
const NAME_LENGTH: usize = 1024;

/// A chunk, a record or a field.
#[derive(Debug, Clone)]
pub struct Part<'a> {
    /// Such as `type string (fr)`, `entry 0x0003 app_name` or `data`. It may hold any text of the file.
    pub name: Cow<'static, str>,
    pub range: Range<usize>,
    shape: Shape<'a>,
    scope: Rc<Scope<'a>>,
}

#[derive(Debug, Clone, Copy)]
enum Shape<'a> {
    File,
    Chunk(Chunk<'a>),
    Entry { index: u16 },
    String { is_utf8: bool },
    Style,
    Record(&'static [Fields]),
    Field(FieldKind),
}

/// What the chunks around a part say about it.
#[derive(Debug, Clone, Default)]
struct Scope<'a> {
    file: &'a [u8],
    /// How many chunks are around it.
    depth: usize,
    strings: Option<Chunk<'a>>,
    type_names: Option<Chunk<'a>>,
    keys: Option<Chunk<'a>>,
    type_id_offset: usize,
}

/// The field that holds an offset.
#[derive(Debug)]
pub struct Place<'a> {
    /// Such as `table > package 0x7f > type string (fr) > entry 0x0003 app_name`.
    pub path: String,
    pub field: Part<'a>,
}

/// `None` only past the end of the file.
pub fn locate(file: &[u8], offset: usize) -> Option<Place<'_>> {
    let (mut path, mut part) = (String::new(), Part::file(file));
    loop {
        part = part.children().into_iter().find(|child| child.range.contains(&offset))?;
        if part.field_kind().is_some() {
            return Some(Place { path, field: part });
        }
        path = part.path_below(&path);
    }
}

impl<'a> Part<'a> {
    pub fn file(file: &'a [u8]) -> Self {
        let scope = Rc::new(Scope { file, ..Scope::default() });
        Self { name: "".into(), range: 0..file.len(), shape: Shape::File, scope }
    }

    pub fn bytes(&self) -> &'a [u8] {
        &self.scope.file[self.range.clone()]
    }

    /// This part's path, given its parent's.
    pub fn path_below(&self, parent: &str) -> String {
        if parent.is_empty() { self.name.to_string() } else { format!("{parent} > {}", self.name) }
    }

    /// The chunk that this is, cut to what the file has of it.
    pub fn chunk(&self) -> Option<Chunk<'a>> {
        if let Shape::Chunk(chunk) = self.shape { Some(chunk) } else { None }
    }

    pub fn holds_chunks(&self) -> bool {
        self.chunk().is_some_and(|chunk| self.scope.has_chunks_in(&chunk))
    }

    /// `None` unless this is a field.
    pub fn field_kind(&self) -> Option<FieldKind> {
        let Shape::Field(kind) = self.shape else { return None };
        let is_string = || self.scope.number(self.range.start - 1, 1) == usize::from(ValueType::STRING.bits());
        Some(match kind {
            FieldKind::Data if is_string() => FieldKind::Text,
            FieldKind::Data => FieldKind::Content,
            kind => kind,
        })
    }

    /// For a field that is an index: the pool, and the string there unless it is very long.
    pub fn indexed(&self) -> Option<(&'a [u8], String)> {
        let pool = match self.field_kind()? {
            FieldKind::Text => self.scope.strings,
            FieldKind::Key => self.scope.keys,
            _ => None,
        };
        Some((pool?.bytes, text_at(pool, self.scope.number(self.range.start, self.range.len()))?))
    }

    /// What to know this part by in another version of the file, where its position may differ.
    pub fn identity(&self) -> Cow<'_, [u8]> {
        let records = || {
            let fields = self.children().into_iter().flat_map(|record| record.children());
            fields.flat_map(|field| field.indexed().map_or(field.bytes().to_vec(), |(_, text)| text.into()))
        };
        match self.shape {
            Shape::String { .. } => self.bytes().into(),
            Shape::Style => records().collect(),
            // A document has many elements of one name.
            Shape::Chunk(chunk) if chunk.kind == ChunkType::START_ELEMENT => {
                self.name.bytes().chain(records()).collect()
            }
            _ => self.name.as_bytes().into(),
        }
    }

    /// Whether `other`, which stands where this does but has another identity, is best seen as this part changed.
    pub fn may_have_become(&self, other: &Self) -> bool {
        match (self.shape, other.shape) {
            (Shape::Chunk(ours), Shape::Chunk(theirs)) => ours.kind == theirs.kind,
            (Shape::String { .. }, Shape::String { .. }) | (Shape::Style, Shape::Style) => true,
            (Shape::Record(ours), Shape::Record(theirs)) => ours == theirs,
            (Shape::Entry { index: ours }, Shape::Entry { index: theirs }) => ours == theirs,
            _ => false,
        }
    }

    /// In the order of their offsets. A field has none.
    pub fn children(&self) -> Vec<Self> {
        let mut parts = Parts { scope: self.scope.clone(), within: self.range.clone(), found: Vec::new() };
        match self.shape {
            Shape::Field(_) => return Vec::new(),
            Shape::File => parts.chunks(0),
            Shape::Chunk(chunk) => parts.chunk(&chunk),
            Shape::Entry { .. } => parts.entry(),
            Shape::String { is_utf8 } => parts.string(is_utf8),
            Shape::Style => parts.style(),
            Shape::Record(fields) => _ = parts.fields(self.range.start, fields),
        }
        parts.into_tiles()
    }
}

impl Scope<'_> {
    /// A little-endian number of up to four bytes; 0 past the end of the file.
    fn number(&self, at: usize, width: usize) -> usize {
        let bytes = self.file.get(at..).and_then(|rest| rest.get(..width)).unwrap_or_default();
        bytes.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
    }
}

fn text_at(pool: Option<Chunk>, index: usize) -> Option<String> {
    Pool::peek(&pool?, index, NAME_LENGTH)
}

/// Collects the children of one part.
struct Parts<'a> {
    scope: Rc<Scope<'a>>,
    within: Range<usize>,
    found: Vec<Part<'a>>,
}

impl<'a> Parts<'a> {
    /// Adds as much of a part as there is room for, and returns where it ends.
    fn add(&mut self, name: impl Into<Cow<'static, str>>, start: usize, size: usize, shape: Shape<'a>) -> usize {
        let end = start.saturating_add(size).min(self.within.end);
        if start < end {
            self.found.push(Part { name: name.into(), range: start..end, shape, scope: self.scope.clone() });
        }
        end
    }

    fn field(&mut self, start: usize, (name, width, kind): Field) -> usize {
        self.add(name, start, width, Shape::Field(kind))
    }

    fn fields(&mut self, start: usize, fields: &[Fields]) -> usize {
        fields.iter().copied().flatten().fold(start, |at, &field| self.field(at, field))
    }

    /// Sorts the parts, ends each where the next begins, and names the gaps.
    fn into_tiles(mut self) -> Vec<Part<'a>> {
        let mut parts = std::mem::take(&mut self.found);
        parts.sort_by_key(|part| part.range.start);
        parts.dedup_by_key(|part| part.range.start);
        let mut at = self.within.start;
        for part in parts {
            self.fill(at, part.range.start);
            at = part.range.end;
            self.found.push(part);
        }
        self.fill(at, self.within.end);
        self.found
    }

    fn fill(&mut self, start: usize, end: usize) {
        if let Some(gap) = self.scope.file.get(start..end) {
            let is_padding = gap.len() < 4 && gap.iter().all(|&byte| byte == 0);
            let (name, kind) =
                if is_padding { ("padding", FieldKind::Bookkeeping) } else { ("unused bytes", FieldKind::Content) };
            self.field(start, (name, gap.len(), kind));
        } else if let Some(last) = self.found.last_mut() {
            last.range.end = end;
        }
    }
}
