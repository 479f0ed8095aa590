//! Says where the bytes of two APKs or tables differ, by entry, chunk and field.

mod parts;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::fmt;

use foldhash::HashMap;
use serde::Serialize;

use crate::Limits;
use crate::apk::{Archive, Blob, Entry};
use crate::binary::chunk::ChunkType;
use crate::binary::to_hex;
use crate::binary::xml::Xml;
use crate::diagnostic::printable;
use crate::error::{Context, Result};

/// The most bytes shown of each side.
const RUN_LENGTH: usize = 16;

/// One place where two files differ.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct ByteDifference {
    /// `None` in a bare table, and in the zip structure.
    pub entry: Option<String>,
    /// Such as `table > package 0x7f > type string (fr) > entry 0x0003 app_name`. Empty in a file that has no chunks.
    pub chunk: String,
    /// Empty where only one side has the entry, chunk or record.
    pub field: String,
    /// From the start of the entry, or else of the file. It is the first side's, unless only the second has the place.
    pub offset: u64,
    /// The first side's bytes from there, in hexadecimal; `None` if it lacks the place.
    pub a: Option<String>,
    /// The second side's.
    pub b: Option<String>,
}

impl ByteDifference {
    fn new(chunk: &str, field: &str, offset: u64, runs: [Option<&[u8]>; 2]) -> Self {
        let hex = |run: &[u8]| to_hex(&run[..run.len().min(RUN_LENGTH)]);
        let [a, b] = runs.map(|run| run.map(hex));
        Self { entry: None, chunk: chunk.into(), field: field.into(), offset, a, b }
    }

    fn at(chunk: &str, field: &str, offset: u64, a: &Blob, b: &Blob) -> Result<Self> {
        Ok(Self::new(chunk, field, offset, [Some(&run_at(a, offset)?), Some(&run_at(b, offset)?)]))
    }
}

impl fmt::Display for ByteDifference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for place in [self.entry.as_deref().unwrap_or_default(), &self.chunk] {
            if !place.is_empty() {
                write!(f, "{}: ", printable(place))?;
            }
        }
        if !self.field.is_empty() {
            write!(f, "field {} ", self.field)?;
        }
        let shown = |run: &str| if run.is_empty() { "nothing".to_owned() } else { run.to_owned() };
        match (&self.a, &self.b) {
            (Some(a), Some(b)) => write!(f, "at offset {:#x}: {} -> {}", self.offset, shown(a), shown(b)),
            (a, _) => {
                write!(f, "only in the {} file", if a.is_some() { "first" } else { "second" })?;
                if self.chunk.is_empty() { Ok(()) } else { write!(f, ", at offset {:#x}", self.offset) }
            }
        }
    }
}

/// Up to `most` differences, but at least one unless the files are identical.
///
/// A change to an entry's content moves everything after it, so the zip structure is looked at only if all contents are
/// equal. What can't be read as an archive or as chunks is compared by offset.
pub fn explain(a: &Blob, b: &Blob, limits: &Limits, most: usize) -> Result<Vec<ByteDifference>> {
    let Some(first) = a.first_difference(b)? else { return Ok(Vec::new()) };
    let most = most.max(1);
    let open = |file: &Blob| Archive::from_blob(file.clone(), limits).ok();
    let archives = [open(a), open(b)];
    if let [Some(a), Some(b)] = &archives {
        let found = explain_entries(a, b, limits, most)?;
        if !found.is_empty() {
            return Ok(found);
        }
    }
    let Some(archive) = archives.iter().flatten().next() else { return explain_content(a, b, first, limits, most) };
    let place = archive.describe_offset(first);
    Ok(vec![ByteDifference::at(&format!("zip > {}", place.part), place.field.unwrap_or("bytes"), first, a, b)?])
}

fn explain_entries(a: &Archive, b: &Archive, limits: &Limits, most: usize) -> Result<Vec<ByteDifference>> {
    let mut found = Vec::new();
    for pair in pair_entries(a, b) {
        if found.len() >= most {
            break;
        }
        let Some(entry) = pair.iter().flatten().next() else { continue };
        let differences = match pair {
            [Some(a), Some(b)] => explain_entry(a, b, limits, most - found.len()).within(&entry.name)?,
            sides => {
                let start = |entry: &Entry| run_at(&entry.content(), 0).unwrap_or_default();
                let [a, b] = sides.map(|side| side.map(start));
                vec![ByteDifference::new("", "", 0, [a.as_deref(), b.as_deref()])]
            }
        };
        found.extend(differences.into_iter().map(|found| ByteDifference { entry: Some(entry.name.clone()), ..found }));
    }
    Ok(found)
}

/// Entries that share a name are paired in order.
fn pair_entries<'a>(a: &'a Archive, b: &'a Archive) -> Vec<[Option<&'a Entry>; 2]> {
    let mut pairs: Vec<_> = a.entries().iter().map(|entry| [Some(entry), None]).collect();
    let mut unpaired: HashMap<&str, VecDeque<usize>> = HashMap::default();
    for (index, entry) in a.entries().iter().enumerate() {
        unpaired.entry(&entry.name).or_default().push_back(index);
    }
    for entry in b.entries() {
        match unpaired.get_mut(entry.name.as_str()).and_then(VecDeque::pop_front) {
            Some(index) => pairs[index][1] = Some(entry),
            None => pairs.push([None, Some(entry)]),
        }
    }
    pairs
}

fn explain_entry(a: &Entry, b: &Entry, limits: &Limits, most: usize) -> Result<Vec<ByteDifference>> {
    let [our_data, their_data] = [a, b].map(|entry| entry.stream().unwrap_or_else(|| entry.content()));
    let in_data = our_data.first_difference(&their_data)?;
    if in_data.is_none() && a.is_stored() == b.is_stored() {
        return Ok(Vec::new());
    }
    let (a, b) = (a.content(), b.content());
    let compare = || a.first_difference(&b)?.map_or(Ok(Vec::new()), |at| explain_content(&a, &b, at, limits, most));
    // A stream that doesn't inflate has no content to compare.
    compare()
        .or_else(|_| Ok(vec![ByteDifference::at("", "compressed data", in_data.unwrap_or(0), &our_data, &their_data)?]))
}

/// `first` is the offset of the first byte that differs.
fn explain_content(a: &Blob, b: &Blob, first: u64, limits: &Limits, most: usize) -> Result<Vec<ByteDifference>> {
    let has_chunks = |file: &Blob| {
        run_at(file, 0).map(|start| start.starts_with(&ChunkType::TABLE.0.to_le_bytes()) || Xml::is_compiled(&start))
    };
    if a.len().max(b.len()) <= limits.max_resource_size && (has_chunks(a)? || has_chunks(b)?) {
        return Ok(parts::explain(&a.bytes()?, &b.bytes()?, most));
    }
    Ok(vec![ByteDifference::at("", "content", first, a, b)?])
}

fn run_at(file: &Blob, offset: u64) -> Result<Vec<u8>> {
    Ok(file.slice(offset..file.len().min(offset + RUN_LENGTH as u64))?.bytes()?.into_owned())
}
