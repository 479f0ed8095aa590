//! The comparison must be able to fail.

use std::fs;

use super::{Values, files};
use crate::aapt2::{dump_documents, dump_table};
use crate::support::testdata;
use crate::tree::{Tree, entries};

fn png(pixels: &[u8], color: png::ColorType, chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(color);
    let mut writer = encoder.write_header().unwrap();
    for (kind, data) in chunks {
        writer.write_chunk(png::chunk::ChunkType(**kind), data).unwrap();
    }
    writer.write_image_data(pixels).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn images_match_by_what_they_show_and_other_files_by_their_bytes() {
    let grey = |pixels: &[u8], chunks| files::describe(&png(pixels, png::ColorType::Grayscale, chunks));
    let in_colour = files::describe(&png(&[1, 1, 1, 255, 2, 2, 2, 255], png::ColorType::Rgba, &[]));
    assert_eq!(grey(&[1, 2], &[]), in_colour);
    assert_ne!(grey(&[1, 3], &[]), in_colour);
    assert_ne!(grey(&[1, 2], &[(b"npLb", &[1; 16])]), in_colour);
    assert_ne!(files::describe(b"one"), files::describe(b"two"));
}

#[test]
fn a_nine_patchs_padding_and_stretched_regions_count() {
    let original = entries(&testdata("Settings.apk")).remove("res/drawable-mdpi-v4/card.9.png").unwrap().content;
    let start = memchr::memmem::find(&original, b"npTc").unwrap() + 4;
    let length = 32 + 4 * usize::from(original[start + 1] + original[start + 2]);
    let describe = |patch: &[u8]| files::describe(&png(&[1, 2], png::ColorType::Grayscale, &[(b"npTc", patch)]));
    let patch = &original[start..start + length];
    for (offset, counts) in [(4, false), (15, true), (35, true), (length - 1, true)] {
        let mut edited = patch.to_vec();
        edited[offset] ^= 1;
        assert_eq!(describe(&edited) != describe(patch), counts, "offset {offset}");
    }
}

#[test]
fn resources_that_share_a_name_are_all_compared() {
    let dump = |first: &str| {
        let lines = ["resource 0x7f010000 bool/a", first, "resource 0x7f010001 bool/a", "  () true"];
        Values::parse(&lines.map(|line| format!("    {line}\n")).concat())
    };
    assert_eq!(Vec::from_iter(dump("  () true").differences(&dump("  () false"))), ["bool/a"]);
}

#[test]
#[ignore = "needs the current aapt2"]
fn a_changed_image_is_a_difference() {
    let tree = Tree::settings();
    let folder = tree.root.join("res/drawable-mdpi-v4");
    fs::copy(folder.join("card.9.png"), folder.join("tile_pressed.9.png")).unwrap();
    tree.write("res/drawable-mdpi-v4/ic_display.png", png(&[1, 2], png::ColorType::Grayscale, &[]));
    tree.build().ok();
    let [old, new] = [&tree.original, &tree.output].map(|apk| Values::of(apk).unwrap().loosely());
    assert_eq!(Vec::from_iter(old.differences(&new)), ["drawable/ic_display", "drawable/tile_pressed"]);
}

#[test]
#[ignore = "needs the current aapt2"]
fn what_aapt2_cannot_read_is_an_error() {
    let damaged = |entry: &str| {
        let tree = Tree::with(&testdata("Settings.apk"), &["--no-res"]);
        let content = fs::read(tree.root.join(entry)).unwrap();
        tree.write(entry, &content[..content.len() / 2]);
        tree.build().ok();
        tree
    };
    let tree = damaged("resources.arsc");
    assert!(dump_table(&tree.output).is_err() && Values::of(&tree.output).is_err());
    let tree = damaged("res/layout/tile.xml");
    assert!(dump_table(&tree.output).is_ok() && Values::of(&tree.output).is_err());
    assert!(dump_documents(&tree.output, &["AndroidManifest.xml", "res/layout/missing.xml"]).is_err());
}
