//! `ResStringPool`: the chunk, and the order of its strings.

mod arrange;
mod encoding;
mod order;
mod write;

use std::ops::Range;

use foldhash::HashMap;

pub use self::arrange::Use;
pub use self::encoding::Encoding;
use self::encoding::utf8_bytes;
pub use self::order::{ListedString, Listing, PoolOrder, Site, UnusedString, UnusedText, UsedIndex};
pub use self::write::write;
pub(super) use self::write::write_in_pieces;
use super::chunk::{Budget, Chunk, NO_INDEX, Reader};
use super::{ResId, Span, StringId, Strings};
use crate::error::{Context, Result, bail};

pub(super) const UTF8_FLAG: u32 = 0x100;
/// How many strings are checked at once, and how many bytes they may have.
const BATCH: usize = 128;
const BATCH_BYTES: usize = 64 << 10;

/// How a pool stores its strings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PoolForm {
    pub encoding: Encoding,
    /// Two indices with one text have one offset, as aapt arranges.
    pub shares_text: bool,
}

impl PoolForm {
    /// Changes to an encoding that this API level reads. Returns whether it had another.
    pub fn fit_to(&mut self, min_sdk: u16) -> bool {
        let is_too_new = self.encoding != Encoding::Utf16 && !reads_utf8(min_sdk);
        if is_too_new {
            self.encoding = Encoding::Utf16;
        }
        is_too_new
    }
}

/// Whether Android of this API level reads a pool in UTF-8.
pub fn reads_utf8(sdk: u16) -> bool {
    sdk >= 7
}

/// A pool as it was read.
#[derive(Debug, Default)]
pub struct Pool {
    pub strings: Strings,
    pub form: PoolForm,
    /// How many strings, from the first, have a list of spans, even an empty one.
    pub style_count: u32,
    /// The pool index of each span's tag.
    tags: HashMap<StringId, Vec<StringId>>,
    /// Android finds a string unreadable only when it is asked for, so these are an error only when used.
    unreadable: HashMap<StringId, crate::Error>,
    /// The same for spans, which only a table's values have a use for.
    unreadable_spans: HashMap<StringId, crate::Error>,
}

/// What a writer puts at one index.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Item<'a> {
    pub text: &'a str,
    pub spans: &'a [Span],
    /// What an XML file's resource map holds at this index.
    pub attribute: ResId,
}

impl<'a> Item<'a> {
    pub fn plain(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    #[inline]
    pub fn of(strings: &'a Strings, id: StringId) -> Self {
        Self { text: strings.text(id), spans: strings.spans(id), attribute: ResId::NONE }
    }
}

/// One result of [`Pool::locate_strings`].
pub struct LocatedString {
    pub index: u32,
    pub text: String,
    /// The offsets in the file of its characters, without its lengths and its terminator.
    pub characters: Range<usize>,
}

/// `ResStringPool_header`.
struct PoolHeader {
    string_count: u32,
    style_count: u32,
    encoding: Encoding,
    strings_start: u32,
    styles_start: u32,
}

impl PoolHeader {
    fn read(chunk: &Chunk) -> Result<Self> {
        let mut header = chunk.header();
        Ok(Self {
            string_count: header.u32("stringCount")?,
            style_count: header.u32("styleCount")?,
            encoding: if header.u32("flags")? & UTF8_FLAG == 0 { Encoding::Utf16 } else { Encoding::Utf8 },
            strings_start: header.u32("stringsStart")?,
            styles_start: header.u32("stylesStart")?,
        })
    }
}

/// A cursor at the string that is `offset` bytes into a pool's string data.
#[inline]
fn string_at(data: Reader, offset: u32, encoding: Encoding) -> Result<Reader> {
    // Android counts in whole units, so it rounds an odd offset into UTF-16 data down.
    let offset = if encoding == Encoding::Utf16 { offset & !1 } else { offset };
    data.ahead(offset as usize, "its offset")
}

impl Pool {
    pub fn read(chunk: &Chunk, budget: &mut Budget) -> Result<Self> {
        Self::read_parts(chunk, budget).within(chunk)
    }

    fn read_parts(chunk: &Chunk, budget: &mut Budget) -> Result<Self> {
        let PoolHeader { string_count, style_count, encoding, strings_start, styles_start } = PoolHeader::read(chunk)?;
        let mut body = chunk.body();
        let offsets = body.u32s(string_count, "the string offsets")?;
        budget.spend(offsets.len().saturating_mul(Budget::ITEM))?;
        // Android never checks that there are as many as stated.
        let style_offsets = body.u32s(style_count.min((body.rest().len() / 4) as u32), "the style offsets")?;

        let mut pool = Self { style_count: style_count.min(string_count), ..Self::default() };
        pool.form.encoding = encoding;
        if string_count == 0 {
            return Ok(pool);
        }
        let data = chunk.whole().ahead(strings_start as usize, "stringsStart")?;
        pool.strings = Strings::with_capacity(offsets.len(), data.rest().len());
        let offsets: Vec<u32> = offsets.collect();
        pool.form.shares_text = !offsets.is_sorted_by(|a, b| a < b);
        for batch in offsets.chunks(BATCH) {
            match pool.read_at_once(data, batch) {
                Some(length) => budget.spend(length)?,
                None => pool.read_each(data, batch, budget)?,
            }
        }
        for (id, offset) in pool.strings.ids().zip(style_offsets) {
            let style = chunk.whole().ahead(styles_start as usize, "stylesStart")?;
            // To Android, an offset that leads nowhere means no spans.
            let Ok(style) = style.ahead((offset & !3) as usize, "a style offset") else { continue };
            match pool.read_style(id, style, budget) {
                Err(error) if !error.is_limit() => drop(pool.unreadable_spans.insert(id, error)),
                outcome => outcome?,
            }
        }
        Ok(pool)
    }

    /// Adds strings if all are short, well-formed UTF-8, and returns their length. Checking many at once is far quicker
    /// than checking each.
    fn read_at_once(&mut self, data: Reader, offsets: &[u32]) -> Option<usize> {
        let mut encoding = Some(self.form.encoding).filter(|&encoding| encoding != Encoding::Utf16)?;
        let (mut joined, mut ends) = (Vec::with_capacity(64 * offsets.len()), Vec::with_capacity(offsets.len()));
        for &offset in offsets {
            let bytes = utf8_bytes(&mut string_at(data, offset, encoding).ok()?).ok()?;
            if joined.len() + bytes.len() > BATCH_BYTES {
                return None;
            }
            joined.extend_from_slice(bytes);
            ends.push(joined.len());
        }
        let text = encoding.as_plain_text(&joined).filter(|text| ends.iter().all(|&end| text.is_char_boundary(end)))?;
        self.strings.push_joined(&text, &ends);
        self.form.encoding = encoding;
        Some(text.len())
    }

    fn read_each(&mut self, data: Reader, offsets: &[u32], budget: &mut Budget) -> Result<()> {
        for &offset in offsets {
            let (mut outcome, encoding) = (Ok(0..0), &mut self.form.encoding);
            let id = self.strings.push_with(|text| {
                outcome = string_at(data, offset, *encoding).and_then(|string| encoding.read(string, text));
            });
            match outcome {
                Ok(characters) => budget.spend(characters.len())?,
                Err(error) => {
                    // The search for a terminator strides through all the data.
                    budget.spend(Budget::NODE + data.rest().len() / 0x8000)?;
                    self.unreadable.insert(id, error);
                }
            }
        }
        Ok(())
    }

    fn read_style(&mut self, id: StringId, mut style: Reader, budget: &mut Budget) -> Result<()> {
        let (mut spans, mut tags) = (Vec::new(), Vec::new());
        loop {
            let tag = style.u32("a span")?;
            if tag == NO_INDEX {
                break;
            }
            let tag = self.checked(tag).within_with(|| format!("span at offset {:#x}", style.offset() - 4))?;
            budget.spend(size_of::<Span>() + self.strings.text(tag).len())?;
            let (first, last) = (style.u32("firstChar")?, style.u32("lastChar")?);
            spans.push(Span { tag: self.strings.text(tag).to_owned(), first, last });
            tags.push(tag);
        }
        self.strings.set_spans(id, spans);
        self.tags.insert(id, tags);
        Ok(())
    }

    /// One string of a pool that may be damaged elsewhere. `None` if it is unreadable or takes over `length` bytes.
    pub fn peek(chunk: &Chunk, index: usize, length: usize) -> Option<String> {
        let mut header = PoolHeader::read(chunk).ok()?;
        if index >= header.string_count as usize {
            return None;
        }
        let offset = chunk.body().ahead(index.checked_mul(4)?, "").ok()?.u32("").ok()?;
        let string = chunk.bytes.get((header.strings_start as usize).checked_add(offset as usize)?..)?;
        let mut text = String::new();
        header.encoding.read(Reader::new(&string[..string.len().min(length)]), &mut text).ok()?;
        Some(text)
    }

    /// Where in the file each readable string of a pool is, in the file's order. Of two that overlap, only the first.
    pub fn locate_strings(chunk: &Chunk) -> Result<Vec<LocatedString>> {
        /// To find that a string has no terminator takes a search of all the data.
        const MOST_UNREADABLE: usize = 1000;
        let mut header = PoolHeader::read(chunk)?;
        let data = chunk.whole().ahead(header.strings_start as usize, "stringsStart")?;
        let offsets = chunk.body().u32s(header.string_count, "the string offsets")?;
        let mut by_offset: Vec<(u32, u32)> = offsets.zip(0..).collect();
        by_offset.sort_unstable();

        let (mut strings, mut end, mut unreadable) = (Vec::new(), 0, 0);
        for (offset, index) in by_offset {
            let Ok(string) = string_at(data, offset, header.encoding) else { break };
            if string.offset() < end {
                continue;
            }
            let mut text = String::new();
            match header.encoding.read(string, &mut text) {
                Ok(characters) => {
                    end = characters.end;
                    strings.push(LocatedString { index, text, characters });
                }
                Err(_) if unreadable < MOST_UNREADABLE => unreadable += 1,
                Err(_) => break,
            }
        }
        Ok(strings)
    }

    /// The id for an index found in the file.
    #[inline]
    pub fn checked(&self, index: u32) -> Result<StringId> {
        if index as usize >= self.strings.len() {
            bail!(Malformed, "string index {index} is out of range: the pool has {} strings", self.strings.len());
        }
        match self.unreadable.get(&StringId(index)) {
            Some(error) => Err(error.clone().within(format!("string {index}"))),
            None => Ok(StringId(index)),
        }
    }

    /// The same for a value, whose spans must be readable too.
    #[inline]
    pub fn checked_with_spans(&self, index: u32) -> Result<StringId> {
        match self.unreadable_spans.get(&StringId(index)) {
            Some(error) => Err(error.clone().within(format!("string {index}"))),
            None => self.checked(index),
        }
    }

    /// The bytes that one use of a string expands to.
    #[inline]
    pub fn cost(&self, id: StringId) -> usize {
        let spans = self.strings.spans(id).iter().map(|span| size_of::<Span>() + span.tag.len());
        self.strings.length(id) + spans.sum::<usize>()
    }

    #[inline]
    pub fn tags(&self, id: StringId) -> &[StringId] {
        if id.0 < self.style_count { self.tags.get(&id).map_or(&[], Vec::as_slice) } else { &[] }
    }

    pub fn items(&self) -> Vec<Item<'_>> {
        self.strings.ids().map(|id| Item::of(&self.strings, id)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;
    use crate::binary::chunk::Put;

    fn read(bytes: &[u8]) -> Pool {
        Pool::read(&Reader::new(bytes).chunk().unwrap().unwrap(), &mut Budget::new(&Limits::default())).unwrap()
    }

    #[test]
    fn a_large_pool_has_the_same_bytes_in_pieces() {
        use crate::binary::pieces::{Buffers, Pieces};
        let spans = [Span { tag: "0".into(), first: 0, last: 1 }];
        let texts: Vec<String> = (0..20_000).map(|n| (n % 15_000).to_string().repeat(1 + n % 15)).collect();
        let mut items: Vec<_> = texts.iter().map(|text| Item::plain(text)).collect();
        items.insert(0, Item { spans: &spans, ..Item::plain("styled") });
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let form = PoolForm { encoding, shares_text: true };
            let (mut whole, mut pieces) = (Vec::new(), Pieces::new(Buffers::Several));
            write(&mut whole, &items, 1, form);
            write_in_pieces(&mut pieces, &items, 1, form);
            let pieces = pieces.into_list();
            assert!(pieces.len() > 2 && pieces.concat() == whole);
            assert!(read(&whole).items() == items);
        }
    }

    #[test]
    fn spans_and_shared_text_come_back() {
        let spans = [Span { tag: "b".into(), first: 0, last: 1 }];
        let items = [Item { spans: &spans, ..Item::plain("same") }, Item::plain("same"), Item::plain("b")];
        let form = PoolForm { encoding: Encoding::Utf16, shares_text: true };
        let mut bytes = Vec::new();
        write(&mut bytes, &items, 1, form);
        let pool = read(&bytes);
        assert_eq!((pool.items(), pool.form), (items.to_vec(), form));
        assert_eq!(bytes[28..32], bytes[32..36]);
    }

    #[test]
    fn halves_of_a_character_in_two_strings_are_not_joined() {
        let texts = [b"a\xc3", b"\xa9b"].map(|bytes| crate::lossless::from_bytes(bytes));
        let items = texts.each_ref().map(|text| Item::plain(text));
        let mut bytes = Vec::new();
        write(&mut bytes, &items, 0, PoolForm::default());
        assert_eq!(read(&bytes).items(), items);
    }

    #[test]
    fn an_unreadable_string_is_an_error_only_when_used() {
        let mut bytes = Vec::new();
        write(&mut bytes, &[Item::plain("a"), Item::plain("b")], 0, PoolForm::default());
        bytes.set_u32(32, 0xffff);
        let pool = read(&bytes);
        assert!(pool.checked(0).is_ok());
        assert!(pool.checked(1).unwrap_err().to_string().starts_with("string 1: its offset points to"));
        assert!(pool.checked(2).unwrap_err().to_string().contains("out of range"));
    }
}
