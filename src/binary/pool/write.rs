//! Strings to a pool's bytes.

use foldhash::HashMap;

use super::order::first_indices;
use super::{Encoding, Item, PoolForm, UTF8_FLAG};
use crate::binary::chunk::{ChunkType, NO_INDEX, OpenChunk, Put};
use crate::binary::pieces::{OpenParent, Pieces};

/// Where in the chunk these fields are. The offsets of the strings, and then of the span lists, follow the header.
const STRINGS_START: usize = 20;
const STYLES_START: usize = 24;
const OFFSETS: usize = 28;

/// A new piece can begin only after a string that ends at a word, so it is asked for this many bytes early.
const ROOM: usize = 4 << 10;

/// Writes a pool whose first `style_count` items have span lists. Their tags must be among the items.
pub fn write(out: &mut Vec<u8>, items: &[Item], style_count: usize, form: PoolForm) {
    let mut pieces = Pieces::after(std::mem::take(out));
    write_in_pieces(&mut pieces, items, style_count, form);
    *out = pieces.last;
}

pub(in crate::binary) fn write_in_pieces(out: &mut Pieces, items: &[Item], style_count: usize, form: PoolForm) {
    let encoding = form.encoding.able_to_hold(items.iter().map(|item| item.text));
    let header = &mut out.last;
    let chunk = OpenChunk::begin(header, ChunkType::STRING_POOL);
    header.put_u32(items.len() as u32);
    header.put_u32(style_count as u32);
    header.put_u32(if encoding == Encoding::Utf16 { 0 } else { UTF8_FLAG });
    header.extend_from_slice(&[0; 8]);
    chunk.end_header(header);
    header.resize(header.len() + 4 * (items.len() + style_count), 0);
    let chunk = out.as_parent(chunk);

    out.point_here(&chunk, STRINGS_START);
    let data = out.len();
    let with_same_text =
        if form.shares_text { first_indices(items.len(), |at| Some(Item::plain(items[at].text))) } else { Vec::new() };
    let mut offsets: Vec<u32> = Vec::with_capacity(items.len());
    for (index, item) in items.iter().enumerate() {
        let earlier = with_same_text.get(index).and_then(|&first| offsets.get(first as usize)).copied();
        let offset = earlier.unwrap_or((out.len() - data) as u32);
        if earlier.is_none() {
            out.make_room(ROOM + 2 * item.text.len());
            encoding.write(&mut out.last, item.text);
        }
        out.set_u32(&chunk, OFFSETS + 4 * index, offset);
        offsets.push(offset);
    }
    out.last.pad_to_word();
    if style_count > 0 {
        out.point_here(&chunk, STYLES_START);
        write_styles(out, &chunk, items, style_count);
    }
    out.finish(chunk);
}

fn write_styles(out: &mut Pieces, chunk: &OpenParent, items: &[Item], style_count: usize) {
    let styled = &items[..style_count];
    let mut tags: HashMap<&str, u32> =
        styled.iter().flat_map(|item| item.spans).map(|span| (span.tag.as_str(), NO_INDEX)).collect();
    // A span names its tag by index: the first string with that text, preferably one that has no spans itself.
    let length_bit = |text: &str| 1u128 << text.len().min(127);
    let tag_lengths = tags.keys().fold(0, |bits, tag| bits | length_bit(tag));
    for (index, item) in items.iter().enumerate().filter(|(_, item)| tag_lengths & length_bit(item.text) != 0) {
        if let Some(tag) = tags.get_mut(item.text)
            && items.get(*tag as usize).is_none_or(|earlier| !earlier.spans.is_empty() && item.spans.is_empty())
        {
            *tag = index as u32;
        }
    }
    let data = out.len();
    for (index, item) in styled.iter().enumerate() {
        let offset = (out.len() - data) as u32;
        out.set_u32(chunk, OFFSETS + 4 * (items.len() + index), offset);
        for span in item.spans.iter().filter(|span| tags[span.tag.as_str()] != NO_INDEX) {
            [tags[span.tag.as_str()], span.first, span.last].into_iter().for_each(|field| out.last.put_u32(field));
        }
        out.last.put_u32(NO_INDEX);
    }
    // Android wants a whole span's worth of end marks after the last list.
    out.last.extend_from_slice(&[0xff; 8]);
}
