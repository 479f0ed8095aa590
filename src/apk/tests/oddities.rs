//! Archives that no build tool writes, spelt out here byte by byte.

use std::io::Write;

use proptest::prelude::*;

use super::*;

const TEXT: &[u8] = b"Hello, hello, hello, hello";

/// One entry, as it lies in the file.
#[derive(Clone, Default)]
struct Raw {
    name: Vec<u8>,
    flags: u16,
    method: u16,
    /// CRC, compressed size and size.
    sizes: [u32; 3],
    local_sizes: Option<[u32; 3]>,
    extra: Vec<u8>,
    before: Vec<u8>,
    data: Vec<u8>,
    after: Vec<u8>,
}

fn stored(name: &str, content: &[u8]) -> Raw {
    let sizes = [crc32fast::hash(content), content.len() as u32, content.len() as u32];
    Raw { name: name.into(), sizes, data: content.into(), ..Raw::default() }
}

fn deflated(name: &str, content: &[u8]) -> Raw {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    let mut raw = Raw { method: 8, data: encoder.finish().unwrap(), ..stored(name, content) };
    raw.sizes[1] = raw.data.len() as u32;
    raw
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn halves(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// The central directory lists the entries last first.
fn zip_of(entries: &[Raw], comment: &[u8]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for raw in entries {
        let shared = |sizes: [u32; 3]| {
            let lengths = halves(&[raw.name.len() as u16, raw.extra.len() as u16]);
            [halves(&[20, raw.flags, raw.method, 0x6000, 0x3c21]), words(&sizes), lengths].concat()
        };
        let (variable, local) = ([&raw.name[..], &raw.extra].concat(), shared(raw.local_sizes.unwrap_or(raw.sizes)));
        file.extend(&raw.before);
        let place = [halves(&[1, 0, 1]), words(&[0o100_644 << 16, file.len() as u32])].concat();
        directory = [b"PK\x01\x02\x14\x03", &shared(raw.sizes)[..], &place, &variable, b"!", &directory].concat();
        file.extend([b"PK\x03\x04", &local[..], &variable, &raw.data, &raw.after].concat());
    }
    let count = entries.len() as u16;
    let end = [halves(&[0, 0, count, count]), words(&[directory.len() as u32, file.len() as u32])].concat();
    [&file[..], &directory, b"PK\x05\x06", &end, &halves(&[comment.len() as u16]), comment].concat()
}

fn signing_block() -> Vec<u8> {
    [&words(&[36, 0, 4, 0, 0x1234, 36, 0])[..], b"APK Sig Block 42"].concat()
}

/// Entries that all hold `TEXT`.
fn odd_entries() -> Vec<Raw> {
    let (plain, packed) = (stored("", TEXT), deflated("", TEXT));
    let [crc, compressed, size] = packed.sizes;
    let streamed = |after: Vec<u8>| Raw { flags: 8, local_sizes: Some([0; 3]), after, ..packed.clone() };
    let zip64_extra = [halves(&[1, 16]), words(&[size, 0, compressed, 0])].concat();
    let literal_block = [&[1][..], &halves(&[size as u16, !(size as u16)]), TEXT].concat();
    let named = [
        (
            "a stream that we would not make",
            Raw { sizes: [crc, size + 5, size], data: literal_block, ..packed.clone() },
        ),
        ("descriptor", streamed(words(&[0x0807_4b50, crc, compressed, size]))),
        ("bare descriptor", streamed(words(&[crc, compressed, size]))),
        ("zip64 descriptor", streamed(words(&[0x0807_4b50, crc, compressed, 0, size, 0]))),
        ("zip64 sizes", Raw { sizes: [crc, u32::MAX, u32::MAX], extra: zip64_extra, ..packed.clone() }),
        ("local header disagrees", Raw { local_sizes: Some([1, 2, 3]), ..plain.clone() }),
        ("fake encryption", Raw { flags: 0x41, ..packed.clone() }),
        ("unknown method, stored", Raw { method: 0x1234, sizes: [crc, 5, size], ..plain.clone() }),
        ("unknown method, deflated", Raw { method: 0x1234, ..packed.clone() }),
        ("compressed size too large", Raw { sizes: [crc, 9999, size], ..packed.clone() }),
        ("malformed extra", Raw { extra: vec![9, 9, 200, 0, 1], ..plain.clone() }),
        ("gap", Raw { before: b"dex\n035".into(), after: vec![0; 9], ..plain.clone() }),
        ("folder with content/", plain.clone()),
    ];
    let mut entries: Vec<Raw> = named.into_iter().map(|(name, raw)| Raw { name: name.into(), ..raw }).collect();
    entries.push(Raw { name: b"\xff\xfe\0".into(), ..plain });
    entries
}

pub fn odd_archive() -> Vec<u8> {
    let mut entries = odd_entries();
    entries.extend([deflated("folder/", b""), Raw { after: signing_block(), ..stored("last", TEXT) }]);
    zip_of(&entries, b"comment")
}

#[test]
fn each_odd_entry_is_read_and_restored() {
    for raw in odd_entries() {
        println!("{}", raw.name.escape_ascii());
        for entries in [[raw.clone(), stored("other", TEXT)], [stored("other", TEXT), raw]] {
            let archive = open(&zip_of(&entries, b""));
            assert!(archive.entries().iter().all(|entry| entry.read(&Limits::default()).unwrap() == TEXT));
            assert_round_trips(&archive);
        }
    }
}

#[test]
fn odd_archives_are_restored() {
    let duplicates = [stored("a", b"1"), deflated("a", b"22"), stored("a/", b"3"), stored("a/", b"")];
    let streamless = Raw { method: 8, ..stored("empty", b"") };
    let with_trailing_bytes = [&odd_archive()[..], b"trailing"].concat();
    for bytes in [zip_of(&[], b""), zip_of(&duplicates, b""), zip_of(&[streamless], b""), with_trailing_bytes] {
        assert_round_trips(&open(&bytes));
    }
}

#[test]
fn a_zip64_field_may_hold_values_that_are_not_needed() {
    let mut raw = deflated("a", TEXT);
    let [crc, compressed, size] = raw.sizes;
    (raw.sizes, raw.extra) =
        ([crc, u32::MAX, size], [halves(&[1, 24]), words(&[size, 0, compressed, 0, 0, 0])].concat());
    raw.after = vec![0; 40];
    assert_eq!(open(&zip_of(&[raw], b"")).entries()[0].data.len(), u64::from(compressed));
}

#[test]
fn a_wrong_crc_is_restored_and_an_edit_mends_it() {
    for mut raw in [stored("a", TEXT), deflated("a", TEXT)] {
        raw.sizes[0] ^= 1;
        assert_round_trips(&open(&zip_of(&[raw], b"")));
    }
}

#[test]
fn the_layout_holds_no_content() {
    let record = assert_round_trips(&open(&odd_archive()));
    assert_eq!(memchr::memmem::find(&record, b"Hello"), None);
}

/// Trees on people's disks hold records like this one.
#[test]
fn a_stored_layout_of_each_format_stays_readable() {
    let [crc, ..] = stored("", b"1").sizes;
    let first =
        Raw { flags: 8, local_sizes: Some([0; 3]), after: words(&[0x0807_4b50, crc, 1, 1]), ..stored("a", b"1") };
    let second = Raw { local_sizes: Some([0, 0, 7]), before: vec![8], extra: vec![0], ..stored("b/", b"") };
    let archive = open(&zip_of(&[first, second], b"c"));
    assert_round_trips(&archive);
    let format_1 = "AgJiLwAAAZQGFAAAgMABoXgBgICQjQgBAAEhAAEAAQgAAWG33/OeCAEBlAYUCACAwAGheAGAgJCNCAABIQIAAAACAQAAAB\
                    ZQSwUGAAAAAAIAAgBiAAAAUgAAAAEAAWMAAUYHlqeni+eipav8AQA=";
    let format_2 = "ioKJYmIvAAD1ihkDFBQAABlgABk8IQEagaQAAEEAQSEAQQBBCECJYWEag9zvtwH1ihkDFBQIABlgABk8IQEagaQAAEBBIQ\
                    JAQECCAQBAQFZQSwUGAAAAAAIAAgBiAAAAUgAAAAEAQWNAgYIYRgcb/FaVFnFp05aA";
    let bytes = |text| base64::Engine::decode(&base64::prelude::BASE64_STANDARD, text).unwrap();
    assert_eq!(ZipLayout::decode_format_1(&bytes(format_1)), archive.layout().ok());
    assert_eq!(ZipLayout::decode(&bytes(format_2)), archive.layout().ok());
}

#[test]
fn bad_archives_are_refused_with_the_place() {
    let with_size = |mut raw: Raw, size| {
        raw.sizes[2] = size;
        zip_of(&[raw, stored("b", TEXT)], b"")
    };
    let good = zip_of(&[stored("a", TEXT), deflated("b", TEXT)], b"");
    let refusal = |bytes: &[u8], limits: Limits| {
        let read_all = |archive: Archive| archive.entries().iter().try_for_each(|entry| entry.read(&limits).map(drop));
        Archive::from_blob(bytes.to_vec().into(), &limits).and_then(read_all).unwrap_err().to_string()
    };
    let usual = Limits::default();
    for (bytes, limits, message) in [
        (TEXT.to_vec(), usual, "not a zip archive"),
        (good[..good.len() - 1].to_vec(), usual, "the zip archive is cut short"),
        ([b"X", &good[1..]].concat(), usual, "a: local header at 0x0: the record's signature is missing"),
        (with_size(stored("a", TEXT), 27), usual, "a: the entry at 0x0 overlaps what begins at 0x39"),
        (with_size(deflated("a", TEXT), 25), usual, "a: the data expands to more than the 25 bytes declared"),
        (with_size(deflated("a", TEXT), 27), usual, "a: the data expands to fewer than the 27 bytes declared"),
        (with_size(deflated("a", TEXT), 1 << 30), usual, "can't expand to the 1073741824 declared"),
        (good.clone(), Limits { max_entries: 1, ..usual }, "Limits::max_entries"),
        (good.clone(), Limits { max_size: 51, ..usual }, "Limits::max_size"),
        (good.clone(), Limits { max_resource_size: 25, ..usual }, "Limits::max_resource_size"),
    ] {
        let refusal = refusal(&bytes, limits);
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn offsets_are_described() {
    let first = Raw { before: vec![0], flags: 8, after: words(&[0x0807_4b50, 0, 0, 0]), ..stored("a\x1b", b"12") };
    let bytes = zip_of(&[first, Raw { after: signing_block(), ..stored("b", b"") }], b"c");
    let archive = open(&bytes);
    for (offset, description) in [
        (0, "bytes before the first entry"),
        (15, "local header of a\\u001b: field crc-32"),
        (34, "stored data of a\\u001b, at byte 0x1"),
        (43, "data descriptor of a\\u001b: field compressed size"),
        (81, "local header of b: field name"),
        (84, "APK Signing Block, at byte 0x2"),
        (126 + 42, "central directory record of b: field local header offset"),
        (bytes.len() - 4, "end of central directory record: field central directory offset"),
        (bytes.len() - 1, "archive comment"),
        (bytes.len(), "past the end of the file"),
    ] {
        let place = archive.describe_offset(offset as u64);
        let field = place.field.map(|field| format!(": field {field}")).unwrap_or_default();
        assert_eq!(place.part + &field, description);
    }
}

fn mutated(mut bytes: Vec<u8>, mutations: &[(prop::sample::Index, u8)]) -> Vec<u8> {
    mutations.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
    bytes
}

proptest! {
    #![proptest_config(crate::seeded(1000))]

    #[test]
    fn whatever_opens_is_restored(mutations in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let bytes = mutated(odd_archive(), &mutations);
        if let Ok(archive) = Archive::from_blob(bytes.clone().into(), &Limits::default()) {
            archive.describe_offset(mutations[0].0.index(bytes.len()) as u64);
            let entries = archive.entries().iter().map(Entry::to_new_entry).collect();
            prop_assert_eq!(written(&Plan::new(entries, Some(&archive.layout().unwrap())).unwrap()), bytes);
        }
    }

    #[test]
    fn a_damaged_layout_changes_no_meaning(mutations in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..3)) {
        let archive = open(&odd_archive());
        let record = mutated(archive.layout().unwrap().encode().unwrap(), &mutations);
        if let Some(layout) = ZipLayout::decode(&record) {
            let entries = detached(&archive);
            let plan = Plan::new(entries.clone(), Some(&layout)).unwrap();
            if plan.is_exact() {
                prop_assert_eq!(written(&plan), odd_archive());
            } else {
                assert_holds(&written(&plan), &entries);
            }
        }
    }
}

#[test]
fn a_forged_layout_is_not_replayed() {
    // The fingerprint is right, but the forger has swapped two names with patches that the record does not own up to.
    let forged = open(&zip_of(&[stored("b", b"1"), stored("a", b"2")], b"")).layout().unwrap();
    let mut layout = forged.clone();
    (layout.entries[0].name, layout.entries[1].name) = ("b".into(), "a".into());
    layout.patches = [(30, b'b'), (31, b'a'), (47, b'a'), (48, b'b')]
        .map(|(distance, byte)| layout::Patch { distance, byte })
        .into();
    let data = [b"2", b"1"].map(|bytes| layout::Data::new(bytes.to_vec().into()).unwrap());
    assert!(forged.replay(&data).is_some() && layout.patched_skeleton(&data).is_some());

    let entries = vec![NewEntry::new("a", b"1".to_vec(), true), NewEntry::new("b", b"2".to_vec(), true)];
    assert_holds(&written(&Plan::new(entries.clone(), Some(&layout)).unwrap()), &entries);
}
