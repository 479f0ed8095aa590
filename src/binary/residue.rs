//! The last resort of a layout record: the bytes in which a file differs from what its writer makes of it.
//!
//! Layouts describe what compilers do. Android also accepts much that no compiler writes (a wrong size field, odd
//! padding, bytes after the end), and a residue restores that. It applies only to the very bytes that it was made
//! against, so after an edit the file comes out in regular form.
//!
//! *Regular* is what the writer makes, and *original* what the APK had. A string that the original has in another place
//! or encoding is not kept as bytes: it is taken from the regular file's pool, by its index.

use std::ops::Range;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::chunk::{Chunk, ChunkType, Reader};
use super::pool::{Encoding, LocatedString, Pool};

/// Runs are looked up by this many bytes.
const BLOCK: usize = 16;
/// The shortest run that is worth copying, where the two files have stayed in step.
const MIN_RUN: usize = 4;

#[derive(Debug, Clone, PartialEq)]
pub struct Residue {
    pub regular_hash: u64,
    /// Make the original, but with zeros where they would otherwise hold part of one of `strings`.
    pub steps: Vec<ResidueStep>,
    /// Written over the result of the steps. By offset.
    pub strings: Vec<ResidueString>,
}

/// Adds `bytes`, moves by `skip` in the regular file, and copies `length` bytes from there.
#[derive(Debug, Clone, PartialEq)]
pub struct ResidueStep {
    pub bytes: Vec<u8>,
    pub skip: i64,
    pub length: u64,
}

/// At `offset`, the original has the characters of the regular file's string with this index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ResidueString {
    pub offset: usize,
    pub index: u32,
    pub encoding: Encoding,
}

impl Residue {
    pub fn between(regular: &[u8], original: &[u8]) -> Option<Self> {
        if regular == original {
            return None;
        }
        let mut steps = find_steps(regular, original);
        let strings = take_out_strings(&mut steps, regular, original);
        Some(Self { regular_hash: xxh3_64(regular), steps, strings })
    }

    /// The original bytes if `regular` is what they were compared with, and `regular` if not. `rewrite` reads a file and
    /// writes it again, which proves that the residue changes no meaning.
    pub fn restore(
        residue: Option<&Self>,
        regular: Vec<u8>,
        rewrite: impl FnOnce(&[u8]) -> Option<Vec<u8>>,
    ) -> Vec<u8> {
        if let Some(residue) = residue
            && residue.regular_hash == xxh3_64(&regular)
            && let Some(original) = residue.apply(&regular)
            && rewrite(&original).as_ref() == Some(&regular)
        {
            return original;
        }
        regular
    }

    fn apply(&self, regular: &[u8]) -> Option<Vec<u8>> {
        let (mut original, mut position, mut copied) = (Vec::with_capacity(regular.len()), 0usize, 0);
        for step in &self.steps {
            original.extend_from_slice(&step.bytes);
            position = position.checked_add_signed(step.skip.try_into().ok()?)?;
            let run = regular.get(position..)?.get(..step.length.try_into().ok()?)?;
            copied += run.len();
            if copied > copy_allowance(regular) {
                return None;
            }
            original.extend_from_slice(run);
            position += run.len();
        }
        if !self.strings.is_empty() {
            self.put_back_strings(&mut original, regular)?;
        }
        Some(original)
    }

    fn put_back_strings(&self, original: &mut [u8], regular: &[u8]) -> Option<()> {
        let texts: HashMap<u32, String> = strings_of(regular).into_iter().map(|it| (it.index, it.text)).collect();
        let mut end = 0;
        for string in &self.strings {
            // Overlapping strings would let a small record take any amount of time.
            if string.offset < end {
                return None;
            }
            let characters = string.encoding.characters(texts.get(&string.index)?);
            end = string.offset.checked_add(characters.len())?;
            original.get_mut(string.offset..end)?.copy_from_slice(&characters);
        }
        Some(())
    }
}

/// The strings of a table's value pool or of a compiled XML file's pool, and of any second pool beside it.
fn strings_of(file: &[u8]) -> Vec<LocatedString> {
    let children = chunks_at(Reader::new(file)).flat_map(|outer| chunks_at(outer.body()));
    let pools = children.filter(|chunk| chunk.kind == ChunkType::STRING_POOL);
    pools.flat_map(|pool| Pool::locate_strings(&pool).unwrap_or_default()).collect()
}

fn chunks_at(mut reader: Reader) -> impl Iterator<Item = Chunk> {
    std::iter::from_fn(move || reader.chunk().ok().flatten())
}

/// Zeroes the steps' bytes wherever they are characters of a string that `regular` has too, and lists those strings.
fn take_out_strings(steps: &mut [ResidueStep], regular: &[u8], original: &[u8]) -> Vec<ResidueString> {
    // Where in the original each step's own bytes are.
    let mut places: Vec<Range<usize>> = Vec::with_capacity(steps.len());
    let mut start = 0;
    for step in steps.iter() {
        places.push(start..start + step.bytes.len());
        start += step.bytes.len() + step.length as usize;
    }

    let indices = std::cell::LazyCell::new(|| -> HashMap<String, u32> {
        strings_of(regular).into_iter().map(|it| (it.text, it.index)).collect()
    });
    let mut taken = Vec::new();
    for LocatedString { text, characters, .. } in strings_of(original) {
        let first = places.partition_point(|place| place.end <= characters.start);
        let last = places.partition_point(|place| place.start < characters.end);
        if text.is_empty() || places[first..last].iter().all(Range::is_empty) {
            continue;
        }
        let Some(&index) = indices.get(&text) else { continue };
        let spells_it = |encoding: &Encoding| encoding.characters(&text) == original[characters.clone()];
        let Some(encoding) = Encoding::ALL.into_iter().find(spells_it) else { continue };
        for (step, place) in steps[first..last].iter_mut().zip(&places[first..last]) {
            let (start, end) = (place.start.max(characters.start), place.end.min(characters.end));
            step.bytes[start - place.start..end - place.start].fill(0);
        }
        taken.push(ResidueString { offset: characters.start, index, encoding });
    }
    taken
}

/// Bounds what a record can expand to.
fn copy_allowance(regular: &[u8]) -> usize {
    4 * regular.len()
}

fn find_steps(regular: &[u8], original: &[u8]) -> Vec<ResidueStep> {
    let blocks: HashMap<&[u8; BLOCK], usize> =
        regular.as_chunks().0.iter().enumerate().rev().map(|(index, block)| (block, index * BLOCK)).collect();
    let common = |from: usize, at: usize| {
        regular.get(from..).unwrap_or_default().iter().zip(&original[at..]).take_while(|(a, b)| a == b).count()
    };
    let (mut steps, mut allowance) = (Vec::new(), copy_allowance(regular));
    // `original[..done]` is covered by steps, and no run to copy was found in `original[done..at]`. The last run that
    // was copied ended at `position` in `regular`.
    let (mut done, mut at, mut position) = (0, 0, 0);
    while at < original.len() {
        // The files are back in step if the odd bytes replaced as many regular ones, or were only inserted.
        let replaced = position + (at - done);
        let elsewhere = || blocks.get(original[at..].first_chunk()?).copied();
        let in_step = [replaced, position].into_iter().find(|&from| common(from, at) >= MIN_RUN);
        let Some(mut from) = in_step.or_else(elsewhere) else {
            at += 1;
            continue;
        };
        while at > done && from > 0 && regular[from - 1] == original[at - 1] {
            (from, at) = (from - 1, at - 1);
        }
        let length = common(from, at);
        let Some(left) = allowance.checked_sub(length) else { break };
        steps.push(ResidueStep {
            bytes: original[done..at].to_vec(),
            skip: from as i64 - position as i64,
            length: length as u64,
        });
        (allowance, at, position) = (left, at + length, from + length);
        done = at;
    }
    steps.push(ResidueStep { bytes: original[done..].to_vec(), skip: 0, length: 0 });
    steps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_the_difference_is_kept() {
        let regular = b"header: the text of some value, which the record must not hold".to_vec();
        let original = [&b"headex: \0\0\0"[..], &regular[8..], b"end"].concat();
        let residue = Residue::between(&regular, &original).unwrap();
        assert!(residue.steps.iter().map(|step| step.bytes.len()).sum::<usize>() <= 9);
        assert_eq!(Residue::restore(Some(&residue), regular.clone(), |_| Some(regular)), original);
    }

    #[test]
    fn it_is_ignored_after_an_edit_or_if_it_changes_the_meaning() {
        let residue = Residue::between(b"regular", b"original");
        assert_eq!(Residue::restore(residue.as_ref(), b"edited".into(), |_| Some(b"edited".into())), b"edited");
        assert_eq!(Residue::restore(residue.as_ref(), b"regular".into(), |_| Some(b"other".into())), b"regular");
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn any_two_files_are_bridged(
            regular in prop::collection::vec(0..2u8, 0..200),
            original in prop::collection::vec(0..3u8, 0..400),
        ) {
            let residue = Residue { regular_hash: 0, steps: find_steps(&regular, &original), strings: Vec::new() };
            prop_assert_eq!(residue.apply(&regular), Some(original));
        }
    }
}
