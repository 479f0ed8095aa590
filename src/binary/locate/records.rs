//! What is inside chunks: strings, styles, entries and attributes.

use super::fields::{self, FieldKind, Fields, REST};
use super::{Parts, Scope, Shape, text_at};
use crate::binary::chunk::{Chunk, NO_INDEX};
use crate::binary::pool::UTF8_FLAG;
use crate::binary::table::type_chunk::{ENTRY_COMPACT, ENTRY_COMPLEX, EntryOffset, OffsetTable};

impl Parts<'_> {
    /// Records of one size, up to the end. `name` is given each one's number and offset.
    pub(super) fn records(
        &mut self,
        start: usize,
        fields: &'static [Fields],
        name: impl Fn(&Scope, usize, usize) -> String,
    ) {
        let size = fields.iter().copied().flatten().map(|field| field.1).sum();
        for (index, at) in (start..self.within.end).step_by(size).enumerate() {
            self.add(name(&self.scope, index, at), at, size, Shape::Record(fields));
        }
    }

    pub(super) fn pool(&mut self, chunk: &Chunk) {
        let scope = self.scope.clone();
        let header = |name| scope.header_field(chunk, name);
        let string = Shape::String { is_utf8: header("flags") as u32 & UTF8_FLAG != 0 };
        let mut table = chunk.offset + chunk.header_size;
        for (noun, offsets, count, start, shape) in [
            ("string", "string offsets", "stringCount", "stringsStart", string),
            ("style", "style offsets", "styleCount", "stylesStart", Shape::Style),
        ] {
            let end = self.field(table, (offsets, header(count).saturating_mul(4), FieldKind::Bookkeeping));
            let data = chunk.offset.saturating_add(header(start));
            for (index, slot) in (table..end).step_by(4).enumerate() {
                let at = data.saturating_add(scope.number(slot, 4));
                let size = match shape {
                    Shape::String { is_utf8 } => string_widths(&scope, at, is_utf8).iter().sum(),
                    _ => REST,
                };
                self.add(format!("{noun} {index}"), at, size, shape);
            }
            table = end;
        }
    }

    pub(super) fn string(&mut self, is_utf8: bool) {
        let [length, text, terminator] = string_widths(&self.scope, self.within.start, is_utf8);
        let at = self.field(self.within.start, ("length", length, FieldKind::Bookkeeping));
        let at = self.field(at, ("text", text, FieldKind::Content));
        self.field(at, ("terminator", terminator, FieldKind::Content));
    }

    pub(super) fn style(&mut self) {
        let mut at = self.within.start;
        while at < self.within.end && self.scope.number(at, 4) as u32 != NO_INDEX {
            at = self.add(format!("span {}", self.scope.string_at(at)), at, 12, Shape::Record(&[fields::SPAN]));
        }
        self.field(at, ("end mark", REST, FieldKind::Bookkeeping));
    }

    pub(super) fn entries(&mut self, chunk: &Chunk) {
        let scope = self.scope.clone();
        let header = |name| scope.header_field(chunk, name);
        let offsets =
            OffsetTable::read(chunk.body(), header("entryCount") as u32, header("flags") as u8).unwrap_or_default();
        self.field(chunk.offset + chunk.header_size, ("entry offsets", offsets.size, FieldKind::Bookkeeping));
        for EntryOffset { index, offset } in offsets.present {
            let at = chunk.offset.saturating_add(header("entriesStart")).saturating_add(offset as usize);
            if at < self.within.end {
                let is_compact = scope.number(at + 2, 2) as u16 & ENTRY_COMPACT != 0;
                let key = if is_compact { scope.number(at, 2) } else { scope.number(at + 4, 4) };
                let name = format!("entry {index:#06x} {}", text_at(scope.keys, key).unwrap_or_default());
                self.add(name.trim_end().to_owned(), at, REST, Shape::Entry { index });
            }
        }
    }

    pub(super) fn entry(&mut self) {
        let start = self.within.start;
        let flags = self.scope.number(start + 2, 2) as u16;
        if flags & ENTRY_COMPACT != 0 {
            self.fields(start, &[fields::COMPACT_ENTRY]);
        } else if flags & ENTRY_COMPLEX == 0 {
            self.fields(start, &[fields::ENTRY, fields::VALUE]);
        } else {
            let items = self.fields(start, &[fields::ENTRY, fields::BAG]);
            let name = |scope: &Scope, _, at| format!("item {:#010x}", scope.number(at, 4));
            self.records(items, &[fields::BAG_ITEM, fields::VALUE], name);
        }
    }

    pub(super) fn element(&mut self, body: usize) {
        const ATTRIBUTE_SIZE: usize = 20;
        self.fields(body, &[fields::NAME, fields::ELEMENT]);
        let [first, size, count] = [8, 10, 12].map(|field| self.scope.number(body + field, 2));
        for at in (body + first..self.within.end).step_by(size.max(ATTRIBUTE_SIZE)).take(count) {
            let shape = Shape::Record(&[fields::NAME, fields::RAW_VALUE, fields::VALUE]);
            self.add(format!("attribute {}", self.scope.string_at(at + 4)), at, ATTRIBUTE_SIZE, shape);
        }
    }
}

/// The bytes of a string's lengths, of its text and of its terminator.
fn string_widths(scope: &Scope, start: usize, is_utf8: bool) -> [usize; 3] {
    let (unit, length_count) = if is_utf8 { (1, 2) } else { (2, 1) };
    let continues = 1 << (8 * unit - 1);
    let (mut width, mut length) = (0, 0);
    for _ in 0..length_count {
        length = scope.number(start.saturating_add(width), unit);
        width += unit;
        if length & continues != 0 {
            length = (length ^ continues) << (8 * unit) | scope.number(start.saturating_add(width), unit);
            width += unit;
        }
    }
    [width, length.min(scope.file.len()) * unit, unit]
}
