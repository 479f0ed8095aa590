//! Finds chunks, names them, and says what is in each kind.

use std::rc::Rc;

use super::fields::{self, FieldKind, REST};
use super::{NAME_LENGTH, Parts, Scope, Shape, text_at};
use crate::binary::chunk::{Chunk, ChunkType};
use crate::config::Config;

/// A table holds packages, which hold flagged chunks, which hold types.
const MAX_DEPTH: usize = 3;

impl<'a> Scope<'a> {
    /// The chunk at an offset, with sizes that make no sense brought within `end`.
    fn chunk_at(&self, offset: usize, end: usize) -> Option<Chunk<'a>> {
        let rest = self.file.get(offset..end).filter(|rest| rest.len() >= Chunk::MIN_SIZE)?;
        let (kind, header_size) = (ChunkType(self.number(offset, 2) as u16), self.number(offset + 2, 2));
        let size = self.number(offset + 4, 4);
        // Zeros are padding.
        if kind.0 == 0 && size == 0 {
            return None;
        }
        let bytes = if (Chunk::MIN_SIZE..=rest.len()).contains(&size) { &rest[..size] } else { rest };
        let header_size = header_size.clamp(Chunk::MIN_SIZE, bytes.len());
        Some(Chunk { kind, offset, header_size, bytes })
    }

    pub(super) fn has_chunks_in(&self, chunk: &Chunk) -> bool {
        let is_container = matches!(chunk.kind, ChunkType::PACKAGE | ChunkType::FLAGGED | ChunkType::OVERLAYABLE);
        // Android ignores the type of a compiled XML file's outer chunk.
        self.depth == 0 || is_container && self.depth < MAX_DEPTH
    }

    /// The scope of a chunk's children.
    fn inside(&self, chunk: &Chunk<'a>) -> Self {
        let mut scope = Self { depth: self.depth + 1, ..self.clone() };
        let end = chunk.offset + chunk.bytes.len();
        let is_pool = |found: &Chunk| found.kind == ChunkType::STRING_POOL;
        let pool_at = |distance: usize| self.chunk_at(chunk.offset.saturating_add(distance), end).filter(is_pool);
        if self.depth == 0 {
            scope.strings = pool_at(chunk.header_size);
        } else if chunk.kind == ChunkType::PACKAGE {
            scope.type_names = pool_at(self.header_field(chunk, "typeStrings"));
            scope.keys = pool_at(self.header_field(chunk, "keyStrings"));
            scope.type_id_offset = self.header_field(chunk, "typeIdOffset");
        }
        scope
    }

    /// A number in a chunk's header; 0 if the header is too short to have it.
    pub(super) fn header_field(&self, chunk: &Chunk, name: &str) -> usize {
        let mut at = Chunk::MIN_SIZE;
        for &(field, width, _) in fields::header(chunk.kind) {
            if field == name && at + width <= chunk.header_size {
                return self.number(chunk.offset + at, width);
            }
            at = at.saturating_add(width);
        }
        0
    }

    pub(super) fn string_at(&self, field: usize) -> String {
        text_at(self.strings, self.number(field, 4)).unwrap_or_default()
    }

    fn name_of(&self, chunk: &Chunk) -> String {
        let is = |pool: Option<Chunk>| pool.is_some_and(|pool| pool.offset == chunk.offset);
        let type_name = || {
            let id = self.header_field(chunk, "id");
            let index = id.checked_sub(self.type_id_offset.saturating_add(1));
            index.and_then(|index| text_at(self.type_names, index)).unwrap_or_else(|| format!("{id:#04x}"))
        };
        let body = chunk.offset + chunk.header_size;
        let detail = match chunk.kind {
            ChunkType::STRING_POOL if is(self.type_names) => "(type names)".into(),
            ChunkType::STRING_POOL if is(self.keys) => "(entry names)".into(),
            ChunkType::PACKAGE => format!("{:#04x}", self.header_field(chunk, "id")),
            ChunkType::TYPE_SPEC => type_name(),
            ChunkType::TYPE => {
                let config = chunk.bytes.get(24..chunk.header_size.min(NAME_LENGTH)).unwrap_or_default();
                format!("{} ({})", type_name(), Config::from_bytes(config))
            }
            ChunkType::FLAGGED => self.string_at(chunk.offset + Chunk::MIN_SIZE),
            ChunkType::START_NAMESPACE | ChunkType::END_NAMESPACE => self.string_at(body),
            ChunkType::START_ELEMENT | ChunkType::END_ELEMENT => self.string_at(body + 4),
            _ => String::new(),
        };
        if detail.is_empty() { chunk.kind.to_string() } else { format!("{} {detail}", chunk.kind) }
    }
}

impl<'a> Parts<'a> {
    pub(super) fn chunks(&mut self, mut at: usize) {
        while let Some(chunk) = self.scope.chunk_at(at, self.within.end) {
            at = self.add(self.scope.name_of(&chunk), at, chunk.bytes.len(), Shape::Chunk(chunk));
        }
    }

    pub(super) fn chunk(&mut self, chunk: &Chunk<'a>) {
        let (body, end) = (chunk.offset + chunk.header_size, self.within.end);
        self.within.end = body;
        self.fields(chunk.offset, &[fields::CHUNK, fields::header(chunk.kind)]);
        self.within.end = end;

        if self.scope.has_chunks_in(chunk) {
            self.scope = Rc::new(self.scope.inside(chunk));
            return self.chunks(body);
        }
        let numbered = |noun: &'static str| move |_: &Scope, index: usize, _: usize| format!("{noun} {index}");
        match chunk.kind {
            ChunkType::STRING_POOL => self.pool(chunk),
            ChunkType::TYPE => self.entries(chunk),
            ChunkType::TYPE_SPEC => {
                self.records(body, &[fields::SPEC_FLAGS], |_, index, _| format!("entry {index:#06x}"))
            }
            ChunkType::LIBRARY => self.records(body, &[fields::LIBRARY], numbered("library")),
            ChunkType::STAGED_ALIAS => self.records(body, &[fields::ALIAS], numbered("alias")),
            ChunkType::FLAG_LIST => self.records(body, &[fields::FLAG_NAME], numbered("flag")),
            ChunkType::RESOURCE_MAP => self.records(body, &[fields::ID], |scope, index, _| {
                format!("attribute {}", text_at(scope.strings, index).unwrap_or_default())
            }),
            ChunkType::OVERLAYABLE_POLICY => {
                self.records(body, &[fields::ID], |scope, _, at| format!("resource {:#010x}", scope.number(at, 4)));
            }
            ChunkType::START_NAMESPACE | ChunkType::END_NAMESPACE => _ = self.fields(body, &[fields::NAMESPACE]),
            ChunkType::START_ELEMENT => self.element(body),
            ChunkType::END_ELEMENT => _ = self.fields(body, &[fields::NAME]),
            ChunkType::TEXT => _ = self.fields(body, &[fields::TEXT, fields::VALUE]),
            _ => _ = self.field(body, ("body", REST, FieldKind::Content)),
        }
    }
}
