//! Small, sound inputs, all made from `testdata/`.

use std::collections::BTreeMap;
use std::io::Read;

use flate2::read::GzDecoder;

use super::{IN_FORMAT_1, RECORDED, ROOMY, archive_of, build, decode, must};
use crate::LocaleStyle;
use crate::apk::{Archive, Blob};
use crate::binary::idmap::{Idmap, Stamp};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY, nine_patch};
use crate::project::{FORMAT_1_MARK, RECORD_MARK, Tree};

pub const MANIFEST: &[u8] = br#"<manifest package="a.b"/>"#;
/// Something for a source to refer to.
pub const BASE_VALUES: &[u8] = br#"<resources><string name="s">s</string><attr name="a"/></resources>"#;

const SETTINGS: &[u8] = include_bytes!("../../testdata/Settings.apk");
const LARGE_APKS: [&[u8]; 5] = [
    SETTINGS,
    include_bytes!("../../testdata/apks/tricky.apk"),
    include_bytes!("../../testdata/apks/tricky-compact.apk"),
    include_bytes!("../../testdata/apks/tricky-obfuscated.apk"),
    include_bytes!("../../testdata/apks/tricky-raw-values.apk"),
];
const SMALL_APKS: [&[u8]; 5] = [
    include_bytes!("../../testdata/apks/collision.apk"),
    include_bytes!("../../testdata/apks/shared-client.apk"),
    include_bytes!("../../testdata/apks/shared-library.apk"),
    include_bytes!("../../testdata/apks/split-config.ast.apk"),
    include_bytes!("../../testdata/apks/split-config.xhdpi.apk"),
];

/// One of each kind of value, in few bytes.
const VALUES: [&str; 9] = [
    r#"<string name="t">a <b>b<font color="red">é😀</font></b> \n"  %s"</string><string name="u">@string/s</string>"#,
    r#"<attr name="e"><enum name="x" value="1"/></attr><attr name="f" min="1"><flag name="y" value="0x3"/></attr>
       <style name="S" parent="android:Theme"><item name="e">x</item><item name="android:gravity">top|left</item></style>"#,
    r#"<plurals name="p"><item quantity="one">a</item><item quantity="other">@null</item></plurals>
       <array name="r"><item>1.5dp</item><item>?a</item><item>#f00</item><item>50%p</item></array>"#,
    r#"<bool name="b">true</bool><item type="id" name="i"/><item type="dimen" format="float" name="d">0.1</item>
       <public type="bool" name="b" id="0x7f050002"/>"#,
    r#"<overlayable name="o" actor="overlay://a"><policy type="system|vendor"><item type="string" name="s"/></policy>
       </overlayable>"#,
    r#"<declare-styleable name="D"><attr name="g" format="color"/></declare-styleable><integer name="n">0x10</integer>"#,
    r#"<string xmlns:android="http://schemas.android.com/apk/res/android" android:featureFlag="!a.b" name="s">f</string>
       <string xmlns:x="urn:arscribe:extensions" x:copy="1" name="s"><x:span tag="b" first="1" last="0"/>c</string>"#,
    r#"<item xmlns:x="urn:arscribe:extensions" type="raw" name="g" x:bag="0x1"><x:item key="0x2" x:type="hex">3</x:item></item>
       <staging-public-group type="color" first-id="0x7f300000"><public name="c"/></staging-public-group>
       <color name="c">#123</color>"#,
    r#"<macro name="m">2dp</macro><dimen name="m">@macro/m</dimen><style name="T"><item name="a">@macro/m</item></style>"#,
];

pub fn read(blob: &Blob) -> Vec<u8> {
    must("a seed is unreadable", blob.bytes()).into_owned()
}

pub fn entries_of(apk: &[u8]) -> Vec<(String, Blob)> {
    let archive = must("a seed is no archive", Archive::from_blob(apk.to_vec().into(), &ROOMY));
    archive.entries().iter().map(|entry| (entry.name.clone(), entry.content())).collect()
}

pub fn compiled(files: &[(&str, &[u8])]) -> Blob {
    let base = [(MANIFEST_ENTRY, MANIFEST), ("res/values/base.xml", BASE_VALUES)];
    let files = base.iter().chain(files).map(|(path, text)| (path.to_string(), text.to_vec().into()));
    must("a seed does not compile", build(Tree { files: files.collect() }, ROOMY))
}

fn own_values() -> impl Iterator<Item = Vec<u8>> {
    VALUES.iter().map(|values| format!("<resources>{values}</resources>").into_bytes())
}

/// The distinct entries of all the APKs that are wanted.
fn entries(is_wanted: fn(&str, &[u8]) -> bool) -> Vec<Vec<u8>> {
    let own = own_values().map(|values| read(&compiled(&[("res/values/values.xml", &values)])));
    let apks = LARGE_APKS.iter().chain(&SMALL_APKS).map(|apk| apk.to_vec()).chain(own);
    distinct(apks.flat_map(|apk| entries_of(&apk)), is_wanted)
}

/// The same, of the files that the larger APKs decode to.
fn sources(is_wanted: fn(&str, &[u8]) -> bool) -> Vec<Vec<u8>> {
    let files = |apk: &&[u8]| must("a seed does not decode", decode(&apk.to_vec().into(), ROOMY)).files;
    distinct(LARGE_APKS[..2].iter().flat_map(files), is_wanted)
}

fn distinct(files: impl Iterator<Item = (String, Blob)>, is_wanted: fn(&str, &[u8]) -> bool) -> Vec<Vec<u8>> {
    let files = files.map(|(name, content)| (name, read(&content)));
    let mut wanted: Vec<_> = files.filter(|(name, bytes)| is_wanted(name, bytes)).map(|(_, bytes)| bytes).collect();
    wanted.sort();
    wanted.dedup();
    wanted
}

pub fn tables() -> Vec<Vec<u8>> {
    entries(|name, _| name == TABLE_ENTRY)
}

pub fn compiled_xml() -> Vec<Vec<u8>> {
    entries(|_, bytes| Xml::is_compiled(bytes))
}

/// Deflated entries hide their contents from mutation, so each APK is also given with all of them stored.
pub fn archives() -> Vec<Vec<u8>> {
    let apks = SMALL_APKS.iter().map(|apk| apk.to_vec()).chain([read(&small_apk())]);
    apks.flat_map(|apk| [read(&archive_of(entries_of(&apk))), apk]).chain([SETTINGS.to_vec()]).collect()
}

pub fn nine_patches() -> Vec<Vec<u8>> {
    [entries(|_, bytes| nine_patch::is_compiled(bytes)), sources(|path, _| path.ends_with(".9.png"))].concat()
}

pub fn idmaps() -> Vec<Vec<u8>> {
    let pairs = [(0x7f02_0001, 0x7f01_0000), (0x7f02_0004, 0x7f01_0001), (0x7f05_0000, 0x7f02_0000)];
    let pairs = BTreeMap::from(pairs.map(|(from, to)| (ResId::from_bits(from), ResId::from_bits(to))));
    let map = || Idmap::new(Stamp::new("/system/app/A.apk", 1)?, Stamp::new("/vendor/overlay/B.apk", 2)?, &pairs);
    vec![must("a seed is no id map", map()).write()]
}

pub fn values() -> Vec<Vec<u8>> {
    let entity =
        br#"<!DOCTYPE resources [<!ENTITY e "&#38;#60;x">]><resources><string name="e">&e;</string></resources>"#;
    own_values().chain([entity.to_vec()]).chain(sources(|path, _| path.starts_with("res/values"))).collect()
}

const LAYOUT: &[u8] = br#"<a xmlns:android="http://schemas.android.com/apk/res/android" style="?a" class="c"
    xmlns:app="http://schemas.android.com/apk/res-auto" xmlns:aapt="http://schemas.android.com/aapt">
    <b android:id="@+id/b" android:gravity="top|left" android:text="@string/s" app:a="1dp">text &amp; more</b>
    <c><aapt:attr name="android:drawable"><vector android:width="2px"/></aapt:attr></c></a>"#;

pub fn documents() -> Vec<Vec<u8>> {
    let decoded = sources(|path, _| path.ends_with(".xml") && !path.starts_with("res/values"));
    let explicit = br#"<a xmlns:x="urn:arscribe:extensions" x:name="" x:xmlns="p=u" x:order="written" x:style-index="1"
        b="1" x:id.b="0x01010000" x:raw.b="r" x:type.b="hex" c="" x:no-raw.c="true"><x:text value=" "/></a>"#;
    [vec![LAYOUT.to_vec(), explicit.to_vec()], decoded].concat()
}

pub fn qualifiers() -> Vec<Vec<u8>> {
    let tables = tables().into_iter().map(|bytes| crate::binary::table::Table::read(&bytes, &ROOMY));
    let kinds = tables.flat_map(|table| must("a seed is no table", table).packages).flat_map(|package| package.types);
    let configs = kinds.flat_map(|kind| kind.groups).map(|group| group.variant.config);
    configs.flat_map(|config| [config.name(LocaleStyle::Bcp47).into_bytes(), config.body().to_vec()]).collect()
}

/// A little of everything, for the checks that build a whole tree each time.
pub fn small_apk() -> Blob {
    let values = format!("<resources>{}</resources>", VALUES.concat());
    let translation = br#"<resources><string name="s">ese</string></resources>"#;
    compiled(&[
        ("res/values/values.xml", values.as_bytes()),
        ("res/values-b+ast/strings.xml", translation),
        ("res/layout/main.xml", LAYOUT),
        ("assets/note.txt", b"text, text, text and more text"),
    ])
}

/// The files of `.arscribe/` that are records, each with its compressed contents.
pub fn record_files(tree: &Tree) -> impl Iterator<Item = (&str, Vec<u8>)> {
    let private = tree.files.iter().filter(|(path, _)| path.starts_with(".arscribe/"));
    private.filter_map(|(path, file)| Some((path.as_str(), read(file).strip_prefix(RECORD_MARK)?.to_vec())))
}

/// In the order of [`record_files`].
const FORMAT_1_RECORDS: [&[u8]; 4] = [
    include_bytes!("../../testdata/format-1/Settings/.arscribe/cache/index"),
    include_bytes!("../../testdata/format-1/Settings/.arscribe/encoding/files"),
    include_bytes!("../../testdata/format-1/Settings/.arscribe/encoding/table"),
    include_bytes!("../../testdata/format-1/Settings/.arscribe/encoding/zip"),
];

/// Those of the tree itself, and those of other APKs, which have forms that it lacks.
pub fn records() -> Vec<Vec<u8>> {
    let others: Vec<Tree> = (LARGE_APKS.iter().chain(&SMALL_APKS))
        .map(|apk| must("a seed does not decode", decode(&apk.to_vec().into(), ROOMY)))
        .collect();
    let seed = |choice: u8, stream: &[u8]| {
        let mut seed = vec![choice];
        GzDecoder::new(stream).read_to_end(&mut seed).expect("a record is sound");
        seed
    };
    let mut seeds = Vec::new();
    for tree in [&RECORDED.1].into_iter().chain(&others) {
        seeds.extend((0..).zip(record_files(tree)).map(|(choice, (_, stream))| seed(choice, &stream)));
    }
    for (choice, file) in (0..).zip(FORMAT_1_RECORDS) {
        seeds.push(seed(choice | IN_FORMAT_1, &file[FORMAT_1_MARK.len()..]));
    }
    seeds
}
