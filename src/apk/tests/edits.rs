//! Archives that are not their original, and the blobs and bundles that they come from.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use super::oddities::odd_archive;
use super::*;

#[test]
fn an_edit_changes_only_its_entry() {
    let original = open(&odd_archive());
    let mut entries = detached(&original);
    entries.retain(|entry| entry.name != "gap");
    entries.iter_mut().find(|entry| entry.name == "descriptor").unwrap().content = b"edited".to_vec().into();
    entries.splice(0..0, ["z", "y"].map(|name| NewEntry::new(name, vec![1], false)));
    let plan = Plan::new(entries.clone(), Some(&original.layout().unwrap())).unwrap();
    let changes = [
        ("descriptor", ChangeKind::Changed),
        ("z", ChangeKind::Added),
        ("y", ChangeKind::Added),
        ("gap", ChangeKind::Removed),
    ];
    assert_eq!(plan.changes(), changes.map(|(name, change)| (name.to_owned(), change)));

    assert_holds(&written(&plan), &entries);
    let edited = open(&written(&plan));
    let kept = original.entries().iter().filter(|entry| entry.name != "gap");
    assert_eq!(edited.entries().len(), kept.clone().count() + 2);
    for (old, new) in kept.zip(edited.entries()) {
        let fields = |Entry { name, header, .. }: &Entry| (name.clone(), header.time, header.external_attributes);
        assert_eq!(fields(old), fields(new));
        assert_eq!(old.data.same_bytes(&new.data).unwrap(), old.name != "descriptor");
    }
    assert!(written(&plan).ends_with(b"comment") && plan.has_signing_block() && !edited.has_signing_block());
    assert!(Archive::from_blob(plan.to_blob(true).unwrap(), &Limits::default()).unwrap().has_signing_block());
}

#[test]
fn a_missing_or_wrong_stream_and_a_removal_end_exactness() {
    let original = open(&odd_archive());
    let layout = original.layout().unwrap();
    let longer = [&b"\0\0\0\xff\xff"[..], &original.find("descriptor").unwrap().data.bytes().unwrap()].concat();
    for stream in [Some(vec![0xff; 9]), Some(vec![3, 0]), Some(Vec::new()), Some(longer), None] {
        let mut entries = detached(&original);
        entries.iter_mut().for_each(|entry| entry.stream = stream.clone().map(Blob::from));
        let plan = Plan::new(entries.clone(), Some(&layout)).unwrap();
        assert!(!plan.is_exact() && plan.changes().is_empty());
        assert_holds(&written(&plan), &entries);
    }
    let mut plan = Plan::new(detached(&original), Some(&layout)).unwrap();
    assert_eq!((plan.remove(is_v1_signature_file), plan.is_exact()), (0, true));
    assert_eq!((plan.remove(|name| name == "last"), plan.is_exact()), (1, false));
    assert_eq!(plan.changes(), [("last".into(), ChangeKind::Removed)]);
}

#[test]
fn padding_is_replaced_not_added_to() {
    let mut archive = open(&written(&Plan::new(vec![NewEntry::new("a.so", vec![1], true)], None).unwrap()));
    for name in ["x", "xy", "xyz"] {
        let mut layout = archive.layout().unwrap();
        layout.entries[0].name = format!("{name}.so");
        let entries = vec![NewEntry::new(format!("{name}.so"), vec![2], true)];
        archive = open(&written(&Plan::new(entries, Some(&layout)).unwrap()));
        assert_eq!(archive.entries()[0].data_offset, 16384);
    }
}

/// Lets the `zip` crate read a blob that would not fit in memory.
struct Seekable(Blob, u64);

impl Read for Seekable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.slice(self.1..self.0.len()).unwrap().reader().unwrap().read(buffer)?;
        self.1 += count as u64;
        Ok(count)
    }
}

impl Seek for Seekable {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.1 = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::End(by) => self.0.len().strict_add_signed(by),
            SeekFrom::Current(by) => self.1.strict_add_signed(by),
        };
        Ok(self.1)
    }
}

#[test]
#[ignore = "needs some seconds to checksum 4 GiB"]
fn zip64_is_written_when_it_is_needed() {
    let huge = NewEntry::new("huge", Blob::concat(vec![vec![1; 1 << 20].into(); 4097]), true);
    let many = (0..66_000).map(|index| NewEntry::new(index.to_string(), Vec::new(), true)).collect();
    for mut entries in [vec![huge], many] {
        entries.push(NewEntry::new("last", b"end".to_vec(), false));
        let file = Plan::new(entries.clone(), None).unwrap().to_blob(false).unwrap();
        let mut other = zip::ZipArchive::new(Seekable(file.clone(), 0)).unwrap();
        assert_eq!((other.len(), other.by_index(0).unwrap().size()), (entries.len(), entries[0].content.len()));
        assert_eq!(io::read_to_string(other.by_name("last").unwrap()).unwrap(), "end");

        let archive = Archive::from_blob(file, &Limits::default()).unwrap();
        assert_eq!(archive.find("last").unwrap().read(&Limits::default()).unwrap(), b"end");
        assert!(Plan::new(entries, Some(&archive.layout().unwrap())).unwrap().is_exact());
    }
}

#[test]
fn any_slice_of_any_blob_reads_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    std::fs::write(&path, "abc").unwrap();
    let stream = deflate::Compressor::default().compress("a", &b"012".to_vec().into()).unwrap();
    let inner = Blob::concat(vec![Blob::from_path(&path, 3), Vec::new().into(), Blob::inflated(stream, 3, 0)]);
    let whole = Blob::concat(vec![b"xy".to_vec().into(), inner.slice(1..6).unwrap(), Blob::open(&path).unwrap()]);
    let expected = b"xybc012abc";
    for (start, end) in (0..=10).flat_map(|end| (0..=end).map(move |start| (start, end))) {
        assert_eq!(whole.read_range(start as u64..end as u64).unwrap(), &expected[start..end]);
    }
    assert!(whole.slice(3..11).is_err());
    assert_eq!(whole.first_difference(&b"xybc1".to_vec().into()).unwrap(), Some(4));
    assert_eq!(whole.first_difference(&b"xyb".to_vec().into()).unwrap(), Some(3));

    std::fs::write(&path, "abcd").unwrap();
    assert!(whole.sha256().unwrap_err().to_string().ends_with("file: the file changed while it was being read"));
}

#[test]
fn bundles_give_their_apks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.xapk");
    let mut writer = zip::ZipWriter::new(std::fs::File::create(&path).unwrap());
    let (stored, deflated) = (CompressionMethod::Stored, CompressionMethod::Deflated);
    for (name, method) in [("c.apk", deflated), ("splits/b.apk", stored), ("a.APK", deflated), ("._a.apk", stored)] {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(name.as_bytes()).unwrap();
    }
    writer.finish().unwrap();
    let names_in = |path: &Path| -> Vec<String> {
        let apks = bundle::Bundle::open(path, &Limits::default()).unwrap().apks;
        assert!(apks.iter().all(|apk| apk.file.bytes().unwrap() == apk.name.as_bytes()));
        apks.into_iter().map(|apk| apk.name).collect()
    };
    assert_eq!(names_in(&path), ["a.APK", "c.apk", "splits/b.apk"]);
    let refusal = bundle::Bundle::open(&path, &Limits { max_size: 9, ..Limits::default() }).unwrap_err();
    assert!(refusal.to_string().contains("Limits::max_size"));

    assert!(bundle::Bundle::open(folder.path(), &Limits::default()).unwrap_err().to_string().ends_with("holds no APK"));
    std::fs::write(folder.path().join("base.apk"), "base.apk").unwrap();
    assert_eq!(names_in(folder.path()), ["base.apk"]);
}
