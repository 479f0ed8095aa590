use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::Command;

use png::{BitDepth, ColorType};
use proptest::prelude::*;

use super::border::{BLACK, RED, WHITE};
use super::image::TRANSPARENT;
use super::*;
use crate::test_support::{corpus, debian_framework, peer_file};

/// A PNG from rows of `#` black, `r` red, `w` white, `.` transparent, `b` blue and `h` half-transparent black.
fn drawing(rows: &[&str]) -> Vec<u8> {
    let mut image = Image::blank(rows[0].len(), rows.len(), &Limits::default()).unwrap();
    let colors = [BLACK, RED, WHITE, TRANSPARENT, [0, 0, 0xff, 0xff], [0, 0, 0, 0x80]];
    for (y, row) in rows.iter().enumerate() {
        for (x, letter) in row.chars().enumerate() {
            image.set((x, y), colors["#rw.bh".find(letter).unwrap()]);
        }
    }
    image.encode(&[]).unwrap()
}

fn compiled(source: &[u8]) -> Vec<u8> {
    compile(source, &Limits::default()).unwrap()
}

fn meaning(compiled: &[u8]) -> (Image, Regions) {
    (Image::decode(compiled, &Limits::default()).unwrap(), chunks::read(compiled).unwrap())
}

const BUTTON: &[&str] = &["...##...", "..bbbb.r", "#bbbbbb#", "..bhbb..", ".r###rr."];

/// Borders whose reading is not obvious.
const ODD_SOURCES: &[&[&str]] = &[
    &["ww#ww", "#bbbw", "wbhb#", "wr#ww"],
    &[".....", ".bbb.", "....."],
    &[".#.#..", "#bbbb.", ".rr.r."],
    &["..#..", "#bbb.", ".rrr."],
    &["..#...", "#bbbb.", ".##rr."],
];

#[test]
fn a_palette_with_part_of_a_colour_is_refused() {
    let mut source = Vec::new();
    let mut encoder = png::Encoder::new(&mut source, 3, 3);
    encoder.set_color(ColorType::Indexed);
    encoder.set_palette(&[0; 5][..]);
    encoder.write_header().unwrap().write_image_data(&[0; 9]).unwrap();
    assert!(compile(&source, &Limits::default()).unwrap_err().to_string().contains("palette has 5 bytes"));
}

#[test]
fn a_border_becomes_chunks_and_back() {
    let button = compiled(&drawing(BUTTON));
    let Regions { x, y } = chunks::read(&button).unwrap();
    assert_eq!((x.divs().collect(), y.divs().collect()), (vec![2, 4], vec![1, 2]));
    assert_eq!((x.padding, x.optical), (Insets { start: 1, end: 2 }, Insets { start: 1, end: 2 }));
    assert_eq!((y.padding, y.optical), (Insets { start: 1, end: 1 }, Insets { start: 1, end: 0 }));
    assert!(is_compiled(&button) && !is_compiled(&drawing(BUTTON)));
    let pixels = |png: &[u8]| Image::decode(png, &Limits::default()).unwrap();
    assert_eq!(pixels(&to_source(&button, &Limits::default()).unwrap()), pixels(&drawing(BUTTON)));
}

#[test]
fn odd_borders_survive_a_round_trip() {
    for rows in ODD_SOURCES {
        let original = compiled(&drawing(rows));
        assert_eq!(compiled(&to_source(&original, &Limits::default()).unwrap()), original, "{rows:?}");
    }
}

#[test]
fn a_red_corner_says_that_only_the_far_end_is_inset() {
    let optical = |bottom| chunks::read(&compiled(&drawing(&["..#...", "#bbbb.", bottom]))).unwrap().x.optical;
    assert_eq!(optical(".##rr."), Insets { start: 4, end: 0 });
    assert_eq!(optical("r##rr."), Insets { start: 0, end: 2 });
}

#[test]
fn every_colour_type_compiles_alike() {
    let expected = compiled(&drawing(&["w#w", "#ww", "www"]));
    let lit = [1, 0, 1, 0, 1, 1, 1, 1, 1];
    let spread = |dark: &[u8]| lit.iter().flat_map(|&lit| dark.iter().map(move |&byte| byte | (lit * 0xff))).collect();
    for (color, depth, data) in [
        (ColorType::Grayscale, BitDepth::One, vec![0b1010_0000, 0b0110_0000, 0b1110_0000]),
        (ColorType::Indexed, BitDepth::Eight, lit.to_vec()),
        (ColorType::GrayscaleAlpha, BitDepth::Sixteen, spread(&[0, 0, 0xff, 0xff])),
        (ColorType::Rgb, BitDepth::Eight, spread(&[0; 3])),
        (ColorType::Rgb, BitDepth::Sixteen, spread(&[0; 6])),
    ] {
        let mut source = Vec::new();
        let mut encoder = png::Encoder::new(&mut source, 3, 3);
        encoder.set_color(color);
        encoder.set_depth(depth);
        if color == ColorType::Indexed {
            encoder.set_palette(&[0, 0, 0, 0xff, 0xff, 0xff][..]);
        }
        encoder.write_header().unwrap().write_image_data(&data).unwrap();
        assert_eq!(compiled(&source), expected, "{color:?} {depth:?}");
    }
}

#[test]
fn faults_name_the_edge_and_the_pixel() {
    let (comb, row, blank) = (".#".repeat(65), "#".repeat(129) + ".", ".".repeat(130));
    for (rows, words) in [
        (&["..", ".."][..], "at least 3x3"),
        (&["b#.", "#b.", "..."], "top left pixel is #ff0000ff"),
        (&[".#.", "#bh", "..."], "right edge, pixel x=2 y=1: found #80000000"),
        (&["w#w", "#bw", "w.w"], "bottom edge, pixel x=1 y=2: found #00000000"),
        (&[".#.", "rb.", "..."], "left edge, pixel x=0 y=1: red"),
        (&[".#...", "#bbb.", ".#.#."], "bottom edge, pixel x=3 y=2: a second"),
        (&[".#...", "#bbb.", "..r.."], "bottom edge, pixel x=2 y=2: a red line"),
        (&[&comb, &row, &blank], "128x1 regions"),
    ] {
        let fault = compile(&drawing(rows), &Limits::default()).unwrap_err().to_string();
        assert!(fault.contains(words), "{fault}");
    }
    let small = Limits { max_resource_size: 100, ..Limits::default() };
    assert!(compile(&drawing(BUTTON), &small).unwrap_err().to_string().contains("Limits::max_resource_size"));
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn whatever_gets_a_source_compiles_to_the_same(
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![0..8u8, any::<u8>()]), 1..3),
    ) {
        let button = compiled(&drawing(BUTTON));
        let kinds = [chunks::OPTICAL_BOUNDS, chunks::PATCH];
        let mut data = kinds.map(|kind| chunks::find(&button, kind).unwrap()).concat();
        for (index, byte) in edits {
            *index.get_mut(&mut data) = byte;
        }
        let patch = data.split_off(16);
        let damaged = meaning(&button).0.encode(&[(kinds[0], data), (kinds[1], patch)]).unwrap();
        if let Ok(source) = to_source(&damaged, &Limits::default()) {
            prop_assert_eq!(meaning(&compiled(&source)), meaning(&damaged));
        }
    }
}

/// The nine-patches in an archive, by their names.
fn nine_patches_in(apk: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(File::open(apk).unwrap()).unwrap();
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap().to_string()).collect();
    let mut files = BTreeMap::new();
    for name in names.into_iter().filter(|name| name.ends_with(".9.png")) {
        let mut bytes = Vec::new();
        archive.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
        files.extend(is_compiled(&bytes).then_some((name, bytes)));
    }
    files
}

/// Each distinct nine-patch of the corpus and the framework, with a place where it is.
fn real_nine_patches() -> BTreeMap<Vec<u8>, String> {
    let mut distinct = BTreeMap::new();
    for apk in corpus().into_iter().chain([debian_framework()]) {
        distinct
            .extend(nine_patches_in(&apk).into_iter().map(|(name, png)| (png, format!("{}: {name}", apk.display()))));
    }
    assert!(distinct.len() > 3000, "only {} nine-patches", distinct.len());
    distinct
}

#[test]
#[ignore = "needs the corpus and framework-res.apk"]
fn real_nine_patches_keep_their_pixels_and_regions() {
    for (original, place) in real_nine_patches() {
        let source = to_source(&original, &Limits::default()).unwrap_or_else(|error| panic!("{place}: {error}"));
        assert!(meaning(&compiled(&source)) == meaning(&original), "{place}");
    }
}

#[test]
#[ignore = "needs the corpus, framework-res.apk and aapt2"]
fn chunks_match_aapt2() {
    let real = real_nine_patches().into_keys().step_by(3);
    let real = real.map(|png| to_source(&png, &Limits::default()).unwrap());
    let sources: Vec<Vec<u8>> = ODD_SOURCES.iter().map(|rows| drawing(rows)).chain(real).collect();

    let folder = tempfile::tempdir().unwrap();
    let entry = |index: usize| format!("res/drawable/n{index}.9.png");
    fs::create_dir_all(folder.path().join("res/drawable")).unwrap();
    fs::write(folder.path().join("manifest.xml"), "<manifest package='org.example'/>").unwrap();
    for (index, source) in sources.iter().enumerate() {
        fs::write(folder.path().join(entry(index)), source).unwrap();
    }
    for arguments in ["compile --dir res -o flat.zip", "link --manifest manifest.xml flat.zip -o out.apk"] {
        let mut aapt2 = Command::new(peer_file("aapt2"));
        assert!(aapt2.args(arguments.split(' ')).current_dir(&folder).status().unwrap().success());
    }

    let theirs = nine_patches_in(&folder.path().join("out.apk"));
    for (index, source) in sources.iter().enumerate() {
        let ours = compiled(source);
        for kind in [chunks::PATCH, chunks::OPTICAL_BOUNDS, chunks::OUTLINE] {
            assert_eq!(chunks::find(&ours, kind), chunks::find(&theirs[&entry(index)], kind), "{kind:?} of {index}");
        }
    }
}
