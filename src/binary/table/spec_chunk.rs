//! `ResTable_typeSpec`: for each resource of a type, whether it is public and what it varies by.

use super::layout::{OddSpecFlags, SpecLayout};
use super::type_chunk::check_entry_count;
use super::{ResourceSpec, Type};
use crate::binary::chunk::{Chunk, ChunkType, OpenChunk, Put};
use crate::config::Dimensions;
use crate::error::Result;

const SPEC_PUBLIC: u32 = 0x4000_0000;
const SPEC_STAGED: u32 = 0x2000_0000;

/// A type spec as it was read.
pub(super) struct SpecChunk {
    pub type_id: u8,
    pub chunk_count: u16,
    pub flags: Vec<u32>,
}

pub(super) fn read_spec(chunk: &Chunk) -> Result<SpecChunk> {
    let mut header = chunk.header();
    let ([type_id, _], chunk_count, count) =
        (header.array("id")?, header.u16("typesCount")?, header.u32("entryCount")?);
    check_entry_count(count)?;
    Ok(SpecChunk { type_id, chunk_count, flags: chunk.body().u32s(count, "the entry flags")?.collect() })
}

impl SpecChunk {
    /// Moves what the flags mean into a type whose groups are complete, and returns the rest.
    pub fn apply_to(&self, kind: &mut Type) -> SpecLayout {
        kind.counted = if self.flags.len() < kind.resources.len() { Some(self.flags.len() as u32) } else { None };
        let shown = kind.dimensions_of_values();
        let (mut odd_flags, mut last) = (Vec::new(), 0);
        for (((index, resource), shown), &actual) in (0..=u16::MAX).zip(&mut kind.resources).zip(shown).zip(&self.flags)
        {
            if resource.name.is_some() {
                resource.is_public = actual & SPEC_PUBLIC != 0;
                resource.is_staged = actual & SPEC_STAGED != 0;
                resource.also_varies = Dimensions::from_bits(actual & !(SPEC_PUBLIC | SPEC_STAGED | shown.bits()));
            }
            let predicted = spec_flags(resource, shown);
            if predicted != actual {
                odd_flags.push(OddSpecFlags { distance: index - last, predicted, actual });
                last = index;
            }
        }
        SpecLayout { type_id: self.type_id, odd_flags }
    }
}

fn spec_flags(resource: &ResourceSpec, shown: Dimensions) -> u32 {
    let flag = |is_set, flag| if is_set { flag } else { 0 };
    (shown | resource.also_varies).bits()
        | flag(resource.is_public, SPEC_PUBLIC)
        | flag(resource.is_staged, SPEC_STAGED)
}

pub(super) fn write_spec(out: &mut Vec<u8>, kind: &Type, chunk_count: u16, odd_flags: &[OddSpecFlags]) {
    let shown = kind.dimensions_of_values();
    let mut flags: Vec<u32> =
        kind.resources.iter().zip(&shown).map(|(resource, shown)| spec_flags(resource, *shown)).collect();
    flags.truncate(kind.counted.map_or(flags.len(), |count| count as usize));
    let mut index = 0;
    for odd in odd_flags {
        index += usize::from(odd.distance);
        if flags.get(index) == Some(&odd.predicted) {
            // The record must not change what a resource means. All that it may do is clear the bit of a dimension that
            // the values differ in, as a compiler that didn't know of that dimension did.
            let resource = &kind.resources[index];
            let optional = shown[index].bits() & !resource.also_varies.bits();
            let visible = if resource.name.is_some() { !optional } else { 0 };
            flags[index] = odd.actual & !visible | odd.predicted & visible;
        }
    }
    let chunk = OpenChunk::begin(out, ChunkType::TYPE_SPEC);
    out.extend_from_slice(&[kind.id, 0]);
    out.put_u16(chunk_count);
    out.put_u32(flags.len() as u32);
    chunk.end_header(out);
    flags.into_iter().for_each(|flags| out.put_u32(flags));
    chunk.finish(out);
}
