//! Whole archives taken apart and put together, with the `zip` crate as a second reader.

mod edits;
mod oddities;

use std::io::{Cursor, Read};
use std::path::PathBuf;

use super::*;
use crate::limits::Limits;
use crate::project::Stored;
use crate::test_support::{corpus, debian_framework, peer_file};

pub(super) fn open(bytes: &[u8]) -> Archive {
    Archive::from_blob(bytes.to_vec().into(), &Limits::default()).unwrap()
}

fn written(plan: &Plan) -> Vec<u8> {
    let mut bytes = Vec::new();
    plan.write(&mut bytes, false).unwrap();
    bytes
}

/// The entries as a decoded tree has them: no directories, in another order, and no longer tied to the archive.
fn detached(archive: &Archive) -> Vec<NewEntry> {
    let copy = |blob: Blob| Blob::from(blob.bytes().unwrap().into_owned());
    let detach = |entry: &Entry| NewEntry {
        stream: entry.stream().map(copy),
        ..NewEntry::new(&entry.name, copy(entry.content()), entry.is_stored())
    };
    let mut entries: Vec<NewEntry> = archive.entries().iter().filter(|e| !e.is_directory()).map(detach).collect();
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    entries
}

/// Checks that both readers find exactly these files, and that the stored ones are aligned.
fn assert_holds(bytes: &[u8], entries: &[NewEntry]) {
    let archive = open(bytes);
    let summary = |e: &NewEntry| (e.name.clone(), e.content.bytes().unwrap().into_owned());
    let mut expected: Vec<_> = entries.iter().map(summary).collect();
    expected.sort_by(|a, b| a.0.cmp(&b.0));
    assert!(detached(&archive).iter().map(summary).eq(expected.iter().cloned()));
    for entry in archive.entries().iter().filter(|entry| entry.is_stored()) {
        assert_eq!(entry.data_offset % if entry.name.ends_with(".so") { 16384 } else { 4 }, 0, "{}", entry.name);
    }
    let mut other = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    for index in 0..other.len() {
        let mut file = other.by_index(index).unwrap();
        let mut found = (crate::lossless::from_bytes(file.name_raw()).into_owned(), Vec::new());
        file.read_to_end(&mut found.1).unwrap();
        let from_name = &expected[expected.partition_point(|(name, _)| *name < found.0)..];
        assert!(found.0.ends_with('/') || from_name.contains(&found), "{}", found.0);
    }
}

/// Checks the exact round trip and one with an edit. Returns the serialised layout.
fn assert_round_trips(archive: &Archive) -> Vec<u8> {
    let record = archive.layout().unwrap().encode().unwrap();
    let layout = ZipLayout::decode(&record).unwrap();
    let mut entries = detached(archive);
    for entries in [entries.clone(), archive.entries().iter().map(Entry::to_new_entry).collect()] {
        let plan = Plan::new(entries, Some(&layout)).unwrap();
        assert!(plan.is_exact() && plan.changes().is_empty());
        assert_eq!(archive.blob().first_difference(&written(&plan).into()).unwrap(), None);
    }
    entries.push(NewEntry::new("lib/new.so", b"library".to_vec(), true));
    assert_holds(&written(&Plan::new(entries.clone(), Some(&layout)).unwrap()), &entries);
    record
}

#[test]
#[ignore = "needs the corpus, framework-res.apk and ApiDemos"]
fn real_apks_round_trip() {
    let deflated_layout_len = |path: &PathBuf| {
        println!("{}", path.display());
        let record = assert_round_trips(&Archive::open(path, &Limits::default()).unwrap());
        deflate::Compressor::default().compress("a", &record.into()).unwrap().len()
    };
    let total: u64 = corpus().iter().map(deflated_layout_len).sum();
    let others = [debian_framework(), peer_file("ApiDemos-debug.apk")].each_ref().map(deflated_layout_len);
    println!("deflated layouts: {total} bytes for the corpus, {others:?} for the others");
    assert!(total < 600_000);
}
