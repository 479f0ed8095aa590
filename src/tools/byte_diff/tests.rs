use proptest::prelude::*;

use super::*;
use crate::binary::locate::locate;
use crate::binary::table::{Body, Table};
use crate::binary::xml::Node;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY, Value};

const APK: &[u8] = include_bytes!("../../../testdata/apks/tricky.apk");

fn archive() -> Archive {
    Archive::from_blob(APK.to_vec().into(), &Limits::default()).unwrap()
}

fn entry(name: &str) -> Vec<u8> {
    archive().find(name).unwrap().read(&Limits::default()).unwrap()
}

fn explained(a: &[u8], b: &[u8]) -> Vec<ByteDifference> {
    explain(&a.to_vec().into(), &b.to_vec().into(), &Limits::default(), 50).unwrap()
}

fn flipped(file: &[u8], offset: usize) -> Vec<u8> {
    let mut file = file.to_vec();
    file[offset] ^= 0x40;
    file
}

/// What is found after the last string of the default configuration is given the value that `edit` makes.
fn after_editing(edit: impl FnOnce(&mut Table) -> Value) -> Vec<ByteDifference> {
    let original = entry(TABLE_ENTRY);
    let (mut table, layout) = Table::read_exactly(&original, &Limits::default()).unwrap();
    let value = edit(&mut table);
    let strings = table.packages[0].types.iter_mut().find(|kind| kind.name == "string").unwrap();
    let is_text = |body: &Body| body.values().any(|value| value.as_string().is_some());
    strings.groups[0].entries.iter_mut().rfind(|entry| is_text(&entry.body)).unwrap().body = Body::Value(value);
    explained(&original, &table.write(&layout).unwrap())
}

#[test]
fn identical_files_have_no_difference() {
    assert_eq!(explained(APK, APK), []);
}

#[test]
fn longer_text_is_blamed_on_the_string_and_not_on_the_sizes_and_offsets_that_follow() {
    let found = after_editing(|table| Value::string(table.strings.push("a text that is much longer than it was")));
    assert!((1..=3).contains(&found.len()), "{found:#?}");
    assert!(found[0].chunk.starts_with("table > string pool > string "), "{found:#?}");
    assert!(found.iter().all(|found| ["", "text", "data"].contains(&found.field.as_str())), "{found:#?}");
}

#[test]
fn a_removed_string_does_not_show_in_every_index_after_it() {
    let found = after_editing(|_| Value::FALSE);
    let (in_pool, found): (Vec<_>, Vec<_>) = found.into_iter().partition(|found| found.chunk.contains("string pool"));
    assert!(in_pool.iter().all(|found| found.b.is_none()) && !in_pool.is_empty(), "{in_pool:#?}");
    assert_eq!(found.iter().map(|found| found.field.as_str()).collect::<Vec<_>>(), ["dataType", "data"]);
    assert!(found[0].chunk.starts_with("table > package 0x7f > type string (default) > entry 0x00"));
    assert_eq!((found[0].a.as_deref(), found[0].b.as_deref()), (Some("03"), Some("12")));
}

#[test]
fn a_removed_attribute_is_named() {
    let original = entry(MANIFEST_ENTRY);
    let (mut xml, layout) = Xml::read_exactly(&original, &Limits::default()).unwrap();
    let Node::Start(root) = &mut xml.nodes[0] else { panic!() };
    root.attributes.retain(|attribute| xml.strings.text(attribute.name) != "package");
    let found = explained(&original, &xml.write(&layout).unwrap());
    let in_elements: Vec<_> = found.iter().filter(|found| !found.chunk.contains("string pool")).collect();
    assert_eq!(in_elements.len(), 1, "{found:#?}");
    assert_eq!(
        (&*in_elements[0].chunk, &in_elements[0].b),
        ("xml > start element manifest > attribute package", &None)
    );
}

#[test]
fn a_damaged_size_is_named_as_such() {
    let table = entry(TABLE_ENTRY);
    let found = explained(&table, &flipped(&table, 19));
    assert_eq!((found.len(), &*found[0].chunk, &*found[0].field), (1, "table > string pool", "size"));
}

#[test]
fn the_zip_structure_is_explained_when_contents_are_equal() {
    let found = explained(APK, &flipped(APK, 10));
    assert!(found[0].to_string().contains("field modification time at offset 0xa"), "{found:#?}");
    let in_table = archive().find(TABLE_ENTRY).unwrap().data_offset as usize + 8;
    let found = explained(APK, &flipped(APK, in_table));
    assert_eq!(found[0].to_string(), "resources.arsc: table: field packageCount at offset 0x8: 01000000 -> 41000000");
}

#[test]
fn an_entry_on_one_side_only_is_named() {
    let other = include_bytes!("../../../testdata/apks/shared-client.apk");
    let theirs = Archive::from_blob(other.to_vec().into(), &Limits::default()).unwrap();
    let found = explain(archive().blob(), theirs.blob(), &Limits::default(), usize::MAX).unwrap();
    let lone = found.iter().find(|found| found.chunk.is_empty() && found.b.is_none()).unwrap();
    assert!(theirs.find(lone.entry.as_ref().unwrap()).is_none());
    assert!(lone.to_string().ends_with(": only in the first file"));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn any_damage_is_explained(which in 0..3usize, damage in prop::collection::vec(any::<(usize, u8)>(), 1..30)) {
        let original = [TABLE_ENTRY, MANIFEST_ENTRY].get(which).map_or(APK.to_vec(), |name| entry(name));
        let mut damaged = original.clone();
        for &(at, byte) in &damage {
            damaged[at % original.len()] = byte;
        }
        damaged.truncate(original.len() - damage[0].0 % 2 * damage.len());
        prop_assert_eq!(explained(&damaged, &original).is_empty(), damaged == original);
        let offset = damage[0].0 % damaged.len();
        prop_assert!(locate(&damaged, offset).unwrap().field.range.contains(&offset));
    }
}
