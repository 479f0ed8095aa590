//! The lossless rules, over the whole corpus.

mod aapt2_reading;
pub mod random_edits;
mod warnings;

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use crate::aapt2::{UNREADABLE, dump_documents, dump_table, is_compiled_xml};
use crate::resolve::oracle::is_misread;
use crate::support::{
    arscribe, assert_compared_enough, corpus, corpus_name, debian_framework, files_below, peer_file, shared, tool,
    whole_corpus,
};
use crate::tree::{Tree, entries};

#[test]
#[ignore = "needs the corpus"]
fn every_apk_comes_back_with_nothing_carried_undecoded() {
    let count = whole_corpus().len() + 2;
    let ran = arscribe!("verify", shared("corpus"), debian_framework(), peer_file("ApiDemos-debug.apk")).ok();
    assert_eq!(
        ran.stdout,
        format!("{count} checked: {count} identical, 0 different, 0 failed; 0 files carried undecoded\n")
    );
}

/// Other indentation, attributes on one line, CRLF, and a comment wherever a line starts with a tag.
fn reformatted(xml: &str) -> String {
    let mut out = String::new();
    for (number, line) in xml.lines().map(str::trim_ascii_start).enumerate() {
        match line.starts_with('<') {
            _ if number == 0 => {}
            true => out.push_str("\r\n\t<!-- it's <b> & \"x\" -->\r\n\r\n  "),
            false => out.push(' '),
        }
        out.push_str(line);
    }
    out
}

#[test]
#[ignore = "needs the corpus"]
fn without_the_cache_and_reformatted_every_entry_is_the_same() {
    corpus().par_iter().for_each(|apk| {
        let tree = Tree::of(apk);
        _ = fs::remove_dir_all(tree.root.join(".arscribe/cache"));
        tree.xml_files().iter().for_each(|path| tree.write(path, reformatted(&tree.read(path))));
        tree.build().ok();
        let (old, new) = (entries(apk), entries(&tree.output));
        assert!(old.keys().eq(new.keys()), "{}", apk.display());
        let recompiled: Vec<_> =
            old.iter().filter(|(name, entry)| entry.content != new[*name].content).map(|(name, _)| name).collect();
        assert!(recompiled.iter().all(|name| name.ends_with(".9.png")), "{}: {recompiled:?}", apk.display());
        if !recompiled.is_empty() {
            let again = Tree::of(&tree.output);
            for source in files_below(&tree.root).iter().filter(|path| path.to_string_lossy().ends_with(".9.png")) {
                let twin = again.root.join(source.strip_prefix(&tree.root).unwrap());
                assert!(fs::read(source).unwrap() == fs::read(twin).unwrap(), "{}", source.display());
            }
        }
    });
}

const DEVICES: [&str; 4] =
    ["v29", "b+ast+ES-sw600dp-land-xhdpi-v22", "mcc310-mnc260-es-rMX-port-night-hdpi-v26", "ar-ldrtl-large-xxhdpi-v19"];

/// Android 10 refuses to load the tables of these.
const REFUSED_BY_ANDROID_10: [&str; 6] = [
    "apktool-tests/client.apk",
    "apktool-tests/framework.apk",
    "apktool-tests/issue3366.apk",
    "apktool-tests/library.apk",
    "arsclib-tests/android-35.apk",
    "arsclib-tests/android-36.apk",
];

/// What aapt2 reads in the table and in every XML file, without what only a layout decides: lines and chunk order.
fn aapt2_view(apk: &Path, xml_entries: &[&str]) -> Result<String, String> {
    Ok(dump_table(apk)? + &dump_documents(apk, xml_entries)?.concat())
}

/// Takes the tree of an APK of the corpus. Returns how many lines it compared.
pub fn assert_reads_the_same_without_any_record(tree: &Tree) -> usize {
    let (apk, name) = (tree.original.as_path(), corpus_name(&tree.original));
    tree.remove(".arscribe");
    tree.build().ok();
    let old_entries = entries(apk);
    let compiled_xml = old_entries.iter().filter(|(_, entry)| is_compiled_xml(&entry.content));
    let xml_entries: Vec<&str> = compiled_xml.map(|(name, _)| name.as_str()).collect();

    let mut compared: Vec<[String; 2]> = Vec::new();
    if name == UNREADABLE {
        assert!(dump_table(apk).is_err(), "aapt2 now reads {name}");
    } else {
        compared.push([apk, &tree.output].map(|apk| aapt2_view(apk, &xml_entries).unwrap()));
    }
    let ask_android = |device: &str, apk: &Path| tool!(shared("tools/android-resolve"), device, apk);
    if REFUSED_BY_ANDROID_10.contains(&name.as_str()) {
        ask_android(DEVICES[0], apk).expect_status(1);
    } else if !is_misread(apk) {
        compared.extend(DEVICES.map(|device| [apk, &tree.output].map(|apk| ask_android(device, apk).ok().stdout)));
    }

    for [old, new] in &compared {
        let difference = old.lines().zip(new.lines()).find(|(old, new)| old != new);
        assert!(old == new, "{name}: {difference:?}, {} and {} lines", old.lines().count(), new.lines().count());
    }
    compared.iter().map(|[old, _]| old.lines().count()).sum()
}

#[test]
#[ignore = "needs the corpus, aapt2 and the oracle"]
fn without_any_record_android_and_aapt2_read_the_same() {
    let lines = corpus().par_iter().map(|apk| assert_reads_the_same_without_any_record(&Tree::of(apk))).sum();
    assert_compared_enough(lines, 500_000);
}

/// A line for each pin of each package.
fn resource_names(tree: &Tree) -> String {
    let files = tree.xml_files().into_iter().filter(|path| path.ends_with("values/public.xml"));
    let pins: String = files.map(|path| tree.read(&path)).collect();
    pins.split(" name=\"").skip(1).flat_map(|rest| [rest.split('"').next().unwrap(), "\n"]).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn the_record_is_small_and_holds_no_values_text() {
    let sizes = corpus().into_par_iter().map(|apk| {
        let tree = Tree::of(&apk);
        let files: Vec<Vec<u8>> =
            files_below(&tree.root.join(".arscribe/encoding")).iter().map(|path| fs::read(path).unwrap()).collect();
        if let Ok(strings) = fs::read_to_string(tree.root.join("res/values/strings.xml")) {
            let mut table = Vec::new();
            let file = fs::read(tree.root.join(".arscribe/encoding/table")).unwrap();
            std::io::copy(&mut flate2::read::GzDecoder::new(&file[6..]), &mut table).unwrap();
            let texts = strings
                .lines()
                .filter_map(|line| Some(line.split_once('>')?.1.split_once('<')?.0))
                .filter(|text| text.len() > 15);
            // The record has each resource's name once, and a string may spell a name or a part of one.
            let names = resource_names(&tree);
            let count = |text: &str, bytes: &[u8]| memchr::memmem::find_iter(bytes, text).count();
            let held: Vec<_> = texts.filter(|text| count(text, &table) > count(text, names.as_bytes())).collect();
            assert_eq!(held, [""; 0], "{}", apk.display());
        }
        let compiled = entries(&apk)
            .into_iter()
            .filter(|(name, entry)| name == "resources.arsc" || entry.content.starts_with(&[3, 0, 8, 0]));
        (files.iter().map(Vec::len).sum::<usize>(), compiled.map(|(_, entry)| entry.content.len()).sum::<usize>())
    });
    let (record, described) = sizes.reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
    println!("the record has {record} bytes for {described}: {:.1}%", 100.0 * record as f64 / described as f64);
    assert!(record * 100 < described * 10);
}

#[test]
#[ignore = "needs the corpus"]
fn a_roms_own_packages_decode_by_name() {
    for (apk, rom, name) in [
        ("htc-sense5/com.htc.videowidget.res.apk", "htc-sense5", "@com.htc:"),
        ("miui/AntiSpam.apk", "miui/framework-miui-res.apk", "@miui:"),
    ] {
        let tree =
            Tree::with(&shared("corpus").join(apk), &["--framework", shared("corpus").join(rom).to_str().unwrap()]);
        assert!(tree.xml_files().iter().any(|path| tree.read(path).contains(&format!("=\"{name}"))), "{apk}");
        tree.assert_builds_the_original();
    }

    let tree = Tree::settings();
    let platform = shared("corpus/cm13/org.cyanogenmod.platform-res.apk");
    let pins = Tree::of(&platform).read("res/values/public.xml");
    let pin = pins.lines().find(|line| line.contains(r#"type="drawable""#)).unwrap();
    let [name, id] =
        ["name", "id"].map(|key| pin.split(&format!(" {key}=\"")).nth(1).unwrap().split('"').next().unwrap());
    tree.replace("AndroidManifest.xml", "@mipmap/ic_launcher", &format!("@*cyanogenmod.platform:drawable/{name}"));
    tree.build_with(&["--framework", platform.to_str().unwrap()]).ok();
    assert!(id.starts_with("0x3f") && Tree::of(&tree.output).read("AndroidManifest.xml").contains(&format!("@{id}")));
    let named = Tree::with(&tree.output, &["--framework", platform.to_str().unwrap()]);
    assert!(named.read("AndroidManifest.xml").contains(&format!("cyanogenmod.platform:drawable/{name}")));
}
