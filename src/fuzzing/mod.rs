//! What must hold for any input. The targets in `fuzz/` and a seeded mutation test both drive these checks.
//!
//! A check may refuse its input. It panics if the input is taken and then mishandled.

mod arguments;
mod containers;
mod folder;
mod inspect;
#[cfg(feature = "sign")]
mod keys;
mod meaning;
mod patch;
mod rom;
mod seeds;
mod settings;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::sync::LazyLock;

use flate2::Compression;
use flate2::write::GzEncoder;

use self::meaning::assert_same_meaning;
use crate::apk::{Blob, NewEntry, Plan};
use crate::binary::idmap::Idmap;
use crate::binary::{MANIFEST_ENTRY, nine_patch};
use crate::model::Snapshot;
use crate::project::{Compiled, FORMAT_1_MARK, RECORD_MARK, Tree, decode_in_memory};
use crate::text::TextStyle;
use crate::tools::byte_diff;
use crate::{BuildOptions, Config, DecodeOptions, Limits, LocaleStyle, OpenOptions, Result};

/// Low enough to keep each run short.
const LIMITS: Limits =
    Limits { max_size: 1 << 20, max_resource_size: 1 << 20, max_entries: 200, max_depth: 40, max_entity_size: 1 << 14 };
/// For what we made ourselves, which may be larger than what it was made from.
const ROOMY: Limits = Limits { max_size: 1 << 30, max_resource_size: 1 << 30, max_entries: 100_000, ..LIMITS };

/// One kind of input.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Panics on a fault.
    pub check: fn(&[u8]),
}

/// A bare `resources.arsc`.
pub const TABLE: Target = Target { seeds: seeds::tables, check: |bytes| round_trip(bytes.to_vec().into()) };
/// A compiled XML file.
pub const XML: Target = Target { seeds: seeds::compiled_xml, check: compiled_xml };
/// A whole APK.
pub const ZIP: Target = Target { seeds: seeds::archives, check: |bytes| round_trip(bytes.to_vec().into()) };
/// A nine-patch, compiled or not.
pub const NINE_PATCH: Target = Target { seeds: seeds::nine_patches, check: nine_patch };
/// An overlay's id map.
pub const IDMAP: Target = Target { seeds: seeds::idmaps, check: idmap };
/// The text of a values file.
pub const VALUES: Target = Target { seeds: seeds::values, check: |text| source("res/values/values.xml", text) };
/// The text of a layout.
pub const DOCUMENT: Target = Target { seeds: seeds::documents, check: |text| source("res/layout/main.xml", text) };
/// A folder's qualifiers, or a configuration's bytes.
pub const QUALIFIERS: Target = Target { seeds: seeds::qualifiers, check: qualifiers };
/// A byte that picks a file of `.arscribe/` and its format, then what that file holds beneath its checksum.
pub const RECORD: Target = Target { seeds: seeds::records, check: record };
/// A byte of options, then the files of a patch.
pub const PATCH: Target = Target { seeds: patch::seeds, check: patch::check };
/// The arguments of `set` or of `find`, or a name.
pub const ARGUMENTS: Target = Target { seeds: arguments::seeds, check: arguments::check };
/// A tree's `arscribe.toml`, `apktool.yml`, `arscribe.symbols` and manifest.
pub const SETTINGS: Target = Target { seeds: settings::seeds, check: settings::check };
/// A ROM's property files and its configuration of overlays.
pub const ROM: Target = Target { seeds: rom::seeds, check: rom::check };
/// A key or a keystore.
#[cfg(feature = "sign")]
pub const KEYS: Target = Target { seeds: keys::seeds, check: keys::check };
/// A byte that picks a signature's part, a dex file or a zip of APKs, then that.
pub const CONTAINERS: Target = Target { seeds: containers::seeds, check: containers::check };
/// A byte that picks an entry of an APK, then what that entry holds.
pub const INSPECT: Target = Target { seeds: inspect::seeds, check: inspect::check };

fn open_options(limits: Limits) -> OpenOptions {
    OpenOptions { limits, ..OpenOptions::default() }
}

fn decode(file: &Blob, limits: Limits) -> Result<Tree> {
    decode_as(TextStyle::default(), file, limits)
}

/// The input's checksum chooses, so that half of all inputs take each style and none needs a byte for it.
fn style_for(file: &Blob) -> TextStyle {
    if file.crc32().is_ok_and(|sum| sum % 2 == 1) { TextStyle::Apktool } else { TextStyle::Arscribe }
}

fn decode_as(style: TextStyle, file: &Blob, limits: Limits) -> Result<Tree> {
    let options = DecodeOptions { limits, style, ..DecodeOptions::default() };
    Ok(decode_in_memory(&Snapshot::from_blob(file.clone(), None, &options.frameworks, &limits)?, &options)?.0)
}

fn build(tree: Tree, limits: Limits) -> Result<Blob> {
    Compiled::of_tree(tree, &BuildOptions { limits, ..BuildOptions::default() })?.into_draft()?.assemble()
}

#[track_caller]
fn must<T>(what: &str, result: Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{what}: {error}"))
}

/// What decodes rebuilds identically, and means the same without `.arscribe/`.
fn round_trip(file: Blob) {
    if let Ok(tree) = decode_as(style_for(&file), &file, LIMITS) {
        rebuilds(&file, tree);
    }
}

/// What we wrote must decode, and rebuild.
fn assert_sound(apk: Blob) {
    rebuilds(&apk, must("what was written does not decode", decode(&apk, ROOMY)));
}

fn rebuilds(file: &Blob, tree: Tree) {
    let mut visible = Tree { files: tree.files.clone() };
    visible.files.retain(|path, _| !path.starts_with(".arscribe/"));
    // An entry is inflated only when it is written out, and decoding to a folder would fail then.
    if tree.files.values().any(|content| content.crc32().is_err()) {
        return;
    }
    let rebuilt = must("the tree does not build", build(tree, ROOMY));
    if !must("the rebuilt file is unreadable", file.same_bytes(&rebuilt)) {
        let differences = must("the rebuilt file differs", byte_diff::explain(file, &rebuilt, &ROOMY, 1));
        panic!("the rebuilt file differs: {}", differences[0]);
    }
    assert_same_meaning(file, &must("the visible files do not build", build(visible, ROOMY)));
}

/// An archive of stored entries.
fn archive_of(entries: impl IntoIterator<Item = (String, Blob)>) -> Blob {
    let entries = entries.into_iter().map(|(name, content)| NewEntry::new(name, content, true));
    must("packing failed", Plan::new(entries.collect(), None).and_then(|plan| plan.to_blob(false)))
}

fn compiled_xml(bytes: &[u8]) {
    round_trip(archive_of([(MANIFEST_ENTRY.to_owned(), bytes.to_vec().into())]));
}

/// What compiles decodes, and rebuilds identically.
fn source(path: &str, text: &[u8]) {
    let files = [(MANIFEST_ENTRY, seeds::MANIFEST), ("res/values/base.xml", seeds::BASE_VALUES), (path, text)];
    let files = files.map(|(path, text)| (path.to_owned(), text.to_vec().into()));
    if let Ok(apk) = build(Tree { files: files.into() }, LIMITS) {
        assert_sound(apk);
    }
}

/// What is drawn with a border compiles, and is then drawn the same.
fn nine_patch(png: &[u8]) {
    let compiled = if nine_patch::is_compiled(png) { Ok(png.to_vec()) } else { nine_patch::compile(png, &LIMITS) };
    if let Ok(source) = compiled.and_then(|compiled| nine_patch::to_source(&compiled, &LIMITS)) {
        let compiled = must("the drawing does not compile", nine_patch::compile(&source, &ROOMY));
        assert!(nine_patch::is_compiled_from(&compiled, &source, &ROOMY), "the cache would refuse it");
        assert!(must("it can't be drawn again", nine_patch::to_source(&compiled, &ROOMY)) == source, "it has changed");
    }
}

fn idmap(bytes: &[u8]) {
    if let Ok(map) = Idmap::read(bytes) {
        assert!(map.write() == bytes, "the id map is written differently");
        std::hint::black_box((map.pairs().count(), map.target.path(), map.overlay.path()));
    }
}

/// Every configuration has a name that reads back as it.
fn qualifiers(bytes: &[u8]) {
    let named = Config::parse(&String::from_utf8_lossy(bytes)).ok();
    for config in named.into_iter().chain([Config::from_bytes(bytes)]) {
        for name in [LocaleStyle::Bcp47, LocaleStyle::Legacy].map(|style| config.name(style)) {
            assert!(Config::parse(&name).is_ok_and(|read| read == config), "{name} is not read back");
        }
    }
}

/// An APK, and the tree that it decodes to.
static RECORDED: LazyLock<(Blob, Tree)> = LazyLock::new(|| {
    let apk = seeds::small_apk();
    let tree = must("a seed does not decode", decode(&apk, ROOMY));
    (apk, tree)
});

/// The bit of a [`RECORD`] input's first byte that picks format 1.
const IN_FORMAT_1: u8 = 0x80;

/// Whatever a record holds, the tree builds and means what it did.
fn record(bytes: &[u8]) {
    let Some((&choice, contents)) = bytes.split_first() else { return };
    let (apk, tree) = &*RECORDED;
    let paths: Vec<_> = seeds::record_files(tree).map(|(path, _)| path).collect();
    let mark = if choice & IN_FORMAT_1 == 0 { RECORD_MARK } else { FORMAT_1_MARK };
    let mut file = GzEncoder::new(mark.to_vec(), Compression::none());
    let file = file.write_all(contents).and_then(|()| file.finish()).expect("a vector takes any write");
    let mut files = tree.files.clone();
    files.insert(paths[usize::from(choice & !IN_FORMAT_1) % paths.len()].to_owned(), file.into());
    match build(Tree { files }, LIMITS) {
        Err(refusal) if refusal.is_limit() => {}
        built => assert_same_meaning(apk, &must("the tree does not build", built)),
    }
}
