//! Layouts that no reader would give, and the ways to write a table.

use super::layout::{OddSpecFlags, PackagePart};
use super::*;
use crate::binary::{Span, Value};
use crate::config::Dimensions;

/// Writes one resource that has two values for one configuration, with a changed layout, and reads it back.
fn written_with(change: impl FnOnce(&mut Vec<PackagePart>)) -> Type {
    let group = |copy| Group {
        variant: Variant { copy, ..Variant::default() },
        entries: vec![Entry::new(0, Body::Value(Value::boolean(copy == 0)))],
    };
    let mut package = Package::default();
    let kind = package.type_or_insert(1, "bool");
    kind.resource_or_insert(0).name = Some("a".into());
    kind.groups = vec![group(0), group(1)];
    let bytes = Table { packages: vec![package], ..Table::default() }.write(&TableLayout::default()).unwrap();
    let (table, mut layout) = Table::read_exactly(&bytes, &Limits::default()).unwrap();
    change(&mut layout.packages[0].parts);
    Table::read(&table.write(&layout).unwrap(), &Limits::default()).unwrap().packages.remove(0).types.remove(0)
}

#[test]
fn a_layout_cannot_change_which_value_wins() {
    assert_eq!(written_with(|parts| parts.swap(1, 2)).groups[0].entries[0].body, Body::Value(Value::boolean(true)));
}

#[test]
fn a_layout_cannot_add_to_what_a_resource_varies_by() {
    let kind = written_with(|parts| {
        let PackagePart::Spec(spec) = &mut parts[0] else { unreachable!() };
        spec.odd_flags.push(OddSpecFlags { distance: 0, predicted: 0, actual: 4 });
    });
    assert_eq!(kind.resources[0].also_varies, Dimensions::default());
}

#[test]
fn an_impossible_config_size_is_ignored() {
    let kind = written_with(|parts| {
        let PackagePart::Type(chunk) = &mut parts[1] else { unreachable!() };
        chunk.form.config_size = u16::MAX;
    });
    assert_eq!(kind.groups.len(), 2);
}

fn settings_table() -> (Vec<u8>, Table, TableLayout) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/Settings.apk");
    let limits = Limits::default();
    let bytes =
        crate::apk::Archive::open(path.as_ref(), &limits).unwrap().find("resources.arsc").unwrap().read(&limits);
    let bytes = bytes.unwrap();
    let (table, layout) = Table::read_exactly(&bytes, &limits).unwrap();
    (bytes, table, layout)
}

#[test]
fn the_pieces_of_a_table_make_the_original() {
    let (bytes, table, layout) = settings_table();
    let pieces = table.write_in_pieces(&layout, &Limits::default()).unwrap();
    assert!(pieces.len() > 1);
    assert_eq!(pieces.concat(), bytes);
}

/// A string with spans must be among a pool's first, which moves the paths that were before it.
#[test]
fn an_edit_that_moves_the_paths_of_drawables_must_be_read_back() {
    let is_like_table = |spans: Vec<Span>| {
        let (_, mut table, layout) = settings_table();
        let text = Body::Value(Value::string(table.strings.push_styled("edited", spans)));
        let strings = table.packages[0].types.iter_mut().find(|kind| kind.name == "string").unwrap();
        let variant = Variant::from("eo".parse::<crate::Config>().unwrap());
        strings.group_or_insert(&variant).put(Entry::new(0, text));
        table.write_edited(&layout).unwrap().is_like_table
    };
    assert!(is_like_table(Vec::new()));
    assert!(!is_like_table(vec![Span { tag: "b".into(), first: 0, last: 1 }]));
}
