//! Format 2 between releases that know different fields, and what the record and the cache may not do.

use minicbor::data::Type;
use minicbor::{Decode, Decoder, Encode, Encoder};

use super::*;
use crate::apk::{Archive, Blob};
use crate::binary::chunk::Put;
use crate::binary::nine_patch;
use crate::binary::pool::Encoding;
use crate::binary::table::{Body, Entry, Package, Table, Variant};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Value};
use crate::model::Snapshot;
use crate::project::digests::ChangedVariants;
use crate::project::{Compiled, decode_in_memory};

const SETTINGS: &[u8] = include_bytes!("../../../testdata/Settings.apk");

fn decoded(file: &[u8]) -> Tree {
    let input = Snapshot::from_blob(file.to_vec().into(), None, &Default::default(), &Limits::default()).unwrap();
    decode_in_memory(&input, &Default::default()).unwrap().0
}

fn built(tree: Tree) -> Vec<u8> {
    let file = Compiled::of_tree(tree, &Default::default()).unwrap().into_draft().unwrap().assemble().unwrap();
    file.bytes().unwrap().into_owned()
}

fn entry_of(apk: &[u8], name: &str) -> Vec<u8> {
    let limits = Limits::default();
    Archive::from_blob(apk.to_vec().into(), &limits).unwrap().find(name).unwrap().read(&limits).unwrap()
}

fn encoded<T: Stored>(tree: &Tree) -> Vec<u8> {
    T::load(tree, &Limits::default()).unwrap().unwrap().encode().unwrap()
}

/// Adds a field with the number 20 to the struct that `path` leads to, by field numbers and list positions.
fn with_unknown_field(encoded: &[u8], path: &[u64]) -> Vec<u8> {
    let mut decoder = Decoder::new(encoded);
    for &position in path {
        decoder.array().unwrap();
        (0..position).for_each(|_| decoder.skip().unwrap());
    }
    assert_eq!(decoder.datatype().unwrap(), Type::Array);
    let start = decoder.position();
    let known = decoder.array().unwrap().unwrap();
    let fields = decoder.position();
    (0..known).for_each(|_| decoder.skip().unwrap());

    let mut encoder = Encoder::new(encoded[..start].to_vec());
    encoder.array(21).unwrap().writer_mut().extend(&encoded[fields..decoder.position()]);
    (known..20).for_each(|_| _ = encoder.null().unwrap());
    encoder.encode(("from a later release", [1, 2, 3])).unwrap();
    [encoder.writer(), &encoded[decoder.position()..]].concat()
}

#[test]
fn fields_from_a_later_release_are_skipped() {
    fn check<T: Stored>(tree: &Tree, paths: &[&[u64]]) {
        let known = encoded::<T>(tree);
        for path in paths {
            let later = with_unknown_field(&known, path);
            assert!(later.len() > known.len());
            assert!(T::decode(&later).unwrap().encode().unwrap() == known, "{} at {path:?}", T::PATH);
        }
    }
    let tree = decoded(SETTINGS);
    // The whole file; an entry; its header.
    check::<ZipLayout>(&tree, &[&[], &[0, 1], &[0, 1, 4]]);
    // The whole file; the layout; the value pool's form and its listing; a package; a type's digests.
    check::<TableRecord>(&tree, &[&[], &[0], &[0, 0], &[0, 1, 1], &[0, 4, 0], &[1, 0]]);
    // The whole file; an XML file's layout.
    check::<FilesRecord>(&tree, &[&[], &[0, 1, 1]]);
    // The whole file; one cached file.
    check::<cache::Index>(&tree, &[&[], &[0, 1]]);
}

#[test]
fn a_later_release_finds_its_new_fields_missing() {
    #[derive(Encode, Decode)]
    struct LaterFiles {
        #[n(1)]
        nine_patches: Vec<u64>,
        #[n(10)]
        optional: Option<String>,
        #[cbor(n(11), default)]
        list: Vec<u32>,
    }
    let later: LaterFiles = minicbor::decode(&encoded::<FilesRecord>(&decoded(SETTINGS))).unwrap();
    assert_eq!((later.nine_patches.len(), later.optional, later.list), (4, None, Vec::new()));
}

#[test]
fn an_optional_field_that_a_record_lacks_reads_as_none() {
    // An index with only its field 0: one file, with its key and a stream of 9 bytes.
    let index = cache::Index::decode(&minicbor::to_vec(([((false, "a"), 9)],)).unwrap()).unwrap();
    assert!(index.data_hash.is_none() && index.files[0].nine_patch.is_none());
    assert_eq!((&index.files[0].key, index.files[0].stream_length), (&FileKey::new("a", "a"), 9));
}

#[test]
fn a_frozen_record_tells_in_which_configuration_each_resource_changed() {
    let limits = Limits::default();
    let file = include_bytes!("../../../testdata/format-2/Settings/.arscribe/encoding/table");
    let record = TableRecord::from_bytes(file, &limits).unwrap();
    let mut table = Table::read(&entry_of(SETTINGS, TABLE_ENTRY), &limits).unwrap();
    let edited = Body::Value(Value::string(table.strings.push("edited")));
    let kind = table.packages[0].types.iter_mut().find(|kind| kind.name == "string").unwrap();
    let mut expected = Vec::new();
    for (number, qualifiers) in ["es", "b+ast+ES"].into_iter().enumerate() {
        let variant = Variant::from(qualifiers.parse::<crate::Config>().unwrap());
        kind.group_or_insert(&variant).put(Entry::new(number as u16, edited.clone()));
        expected.push(ChangedVariants::Exactly(vec![variant]));
    }
    assert_eq!(record.digests.changed_variants(&Digests::of(&table)).into_values().collect::<Vec<_>>(), expected);
}

#[test]
fn the_cache_cannot_overrule_a_visible_nine_patch() {
    let (name, limits) = ("res/drawable-mdpi-v4/card.9.png", Limits::default());
    let mut tree = decoded(SETTINGS);
    let visible = tree.files[name].bytes().unwrap().into_owned();
    // A sound cache, whose index and hashes are in order, with another picture under this name.
    let other = entry_of(SETTINGS, "res/drawable-mdpi-v4/tile_pressed.9.png");
    let nine_patch = Some(cache::NinePatch { hash: xxh3_64(&other), compiled: Blob::from(other) });
    tree.files.retain(|path, _| !path.starts_with(".arscribe/cache/"));
    let sink = std::sync::Mutex::new(tree);
    cache::save(vec![cache::Cached { key: FileKey::new(name, name), stream: None, nine_patch }], &sink).unwrap();

    let compiled = entry_of(&built(sink.into_inner().unwrap()), name);
    assert!(nine_patch::to_source(&compiled, &limits).unwrap() == visible);
}

/// A table with these strings, in a pool of this encoding.
fn table_of(texts: &[&str], encoding: Encoding) -> Vec<u8> {
    let package = Package { id: 0x7f, name: "a.b".into(), ..Package::default() };
    let mut table = Table { packages: vec![package], ..Table::default() };
    let kind = table.packages[0].type_or_insert(1, "string");
    for (index, text) in (0..).zip(texts) {
        kind.resource_or_insert(index).name = Some(format!("s{index}"));
        let value = Body::Value(Value::string(table.strings.push(text)));
        kind.group_or_insert(&Variant::default()).put(Entry::new(index, value));
    }
    let mut layout = TableLayout::default();
    layout.value_form.encoding = encoding;
    table.write(&layout).unwrap()
}

/// Turns round the order in which a pool's strings lie in its data. Each keeps its index, so Android reads the same.
fn with_string_data_reversed(mut file: Vec<u8>, pool: usize) -> Vec<u8> {
    let field = |at: usize| u32::from_le_bytes(file[pool + at..][..4].try_into().unwrap()) as usize;
    let (count, start) = (field(8), pool + field(20));
    let mut bounds: Vec<usize> = (0..count).map(|index| start + field(28 + 4 * index)).collect();
    bounds.push(pool + field(4));
    let mut data = Vec::new();
    for index in (0..count).rev() {
        file.set_u32(pool + 28 + 4 * index, data.len() as u32);
        data.extend_from_slice(&file[bounds[index]..bounds[index + 1]]);
    }
    file[start..bounds[count]].copy_from_slice(&data);
    file
}

fn assert_lacks(record: &[u8], texts: &[&str]) {
    for text in texts {
        for characters in Encoding::ALL.map(|encoding| encoding.characters(text)) {
            assert_eq!(memchr::memmem::find(record, &characters), None, "{text}");
        }
    }
}

#[test]
fn an_irregular_table_comes_back_with_no_values_text_in_the_record() {
    let texts = ["Alpha", "Bravo 😀", "Charlie", "Delta", "Echo!"];
    // aapt put strings of over 32,767 bytes into UTF-8 pools, where we write the whole pool as UTF-16. A stray byte,
    // which is then mended, makes us do as aapt did.
    let long = crate::lossless::from_bytes(&[&[b'y'; 40_000][..], b"\xff"].concat()).into_owned();
    let mut too_long = table_of(&[&texts[..], &[long.as_str()]].concat(), Encoding::Utf8);
    let stray = memchr::memmem::find(&too_long, b"y\xff").unwrap() + 1;
    too_long[stray] = b'y';

    let reversed = Encoding::ALL.map(|encoding| with_string_data_reversed(table_of(&texts, encoding), 12));
    for table in reversed.into_iter().chain([too_long]) {
        let tree = decoded(&table);
        assert!(TableRecord::load(&tree, &Limits::default()).unwrap().unwrap().layout.has_residue());
        assert_lacks(&encoded::<TableRecord>(&tree), &[&texts[..], &["yyyyyyyy"]].concat());
        assert!(built(tree) == table);
    }
}

#[test]
fn irregular_xml_comes_back_with_no_values_text_in_the_record() {
    let original = with_string_data_reversed(entry_of(SETTINGS, MANIFEST_ENTRY), 8);
    let (xml, layout) = Xml::read_exactly(&original, &Limits::default()).unwrap();
    let key = FileKey::new("-", "-");
    let record = FilesRecord { xml: vec![XmlRecord { key, layout }], ..FilesRecord::default() }.encode().unwrap();

    let attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    let values: Vec<&str> =
        attributes.filter_map(|it| xml.strings.text_of(it.value)).filter(|it| it.len() > 2).collect();
    assert!(values.len() > 5);
    assert_lacks(&record, &values);
    assert!(xml.write(&FilesRecord::decode(&record).unwrap().xml[0].layout).unwrap() == original);
}
