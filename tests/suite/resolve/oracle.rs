//! The runtime against those of Android 10 and 13. They must agree wherever Android gives an answer.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use arscribe::runtime::{Assets, Bag, Cookie, Entry, Value};
use arscribe::{Config, ResId, ValueType};
use rayon::prelude::*;

use super::objects;
use crate::support::{
    arscribe, assert_compared_enough, corpus_and_roms, debian_framework, run, shared, testdata, tool,
};

/// A version of Android whose own runtime we can ask.
#[derive(Debug, Clone, Copy)]
pub struct Runtime {
    program: &'static str,
    level: u16,
}

pub const ANDROID_10: Runtime = Runtime { program: "tools/android-resolve", level: 29 };
pub const ANDROID_13: Runtime = Runtime { program: "tools/android13-resolve", level: 33 };

/// Devices without a version, for either runtime. Each has a locale that needs fallback and a density between the usual ones.
const PROBES: [&str; 4] = [
    "en-rCA-sw360dp-w360dp-h640dp-normal-long-port-notnight-260dpi-finger-keyssoft-nokeys-navhidden-nonav",
    "mcc310-mnc260-es-rAR-sw720dp-w1280dp-h720dp-xlarge-notlong-land-night-tvdpi",
    "zh-rHK-small-round-watch-140dpi",
    "mcc262-mnc1-tl-rPH-ldrtl-large-widecg-highdr-television-340dpi-notouch-keysexposed-qwerty-dpad-800x480",
];

/// Devices of many versions, for tests that hold two APKs against each other in one runtime.
pub const DEVICES: [&str; 22] = [
    "v29",
    "ldpi-v4",
    "en-rUS-sw360dp-w360dp-h640dp-normal-long-port-notnight-xxhdpi-finger-keyssoft-nokeys-navhidden-nonav-v29",
    "en-rGB-sw600dp-w960dp-h600dp-large-notlong-land-xhdpi-v28",
    "en-rAU-sw720dp-w1280dp-h720dp-xlarge-land-mdpi-v19",
    "es-rMX-hdpi-v23",
    "es-rES-night-xxxhdpi-v29",
    "zh-rHK-xhdpi-v26",
    "zh-rCN-420dpi-v29",
    "b+sr+Latn+RS-tvdpi-v24",
    "b+ast+ES-xhdpi-v22",
    "tl-rPH-mdpi-v21",
    "b+fil+PH-260dpi-v29",
    "pt-rAO-small-ldpi-v10",
    "ar-rEG-ldrtl-port-xxhdpi-v27",
    "iw-rIL-ldrtl-land-hdpi-v17",
    "mcc310-mnc260-fr-rCA-car-v25",
    "mcc262-mnc1-de-rCH-television-xhdpi-notouch-dpad-v29",
    "ja-round-watch-280dpi-v28",
    "ru-widecg-highdr-desk-night-560dpi-v35",
    "in-rID-keysexposed-qwerty-navexposed-trackball-800x480-v8",
    "nb-rNO-vrheadset-v36",
];

/// What the oracle says of one resource.
#[derive(Debug)]
pub struct Line {
    pub name: String,
    pub config: String,
    pub value: String,
}

/// [`Runtime::ask`] of Android 10.
pub fn ask(device: &str, apk: &Path, options: &[(&str, &Path)]) -> Option<BTreeMap<ResId, Line>> {
    ANDROID_10.ask(device, apk, options)
}

impl Runtime {
    /// `None` if it refuses the APK. `options` pairs a flag of the tool, such as `--with`, with a file.
    pub fn ask(self, device: &str, apk: &Path, options: &[(&str, &Path)]) -> Option<BTreeMap<ResId, Line>> {
        let mut command = Command::new(shared(self.program));
        command.arg(device).arg(apk).args(options.iter().flat_map(|(flag, path)| [Path::new(flag), path]));
        let ran = run(&mut command);
        if ran.stderr.contains("Android refused to load") {
            return None;
        }
        let parse = |line: &str| {
            let [id, name, config, value] = line.splitn(4, '\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
            (id.parse().unwrap(), Line { name: name.into(), config: config.into(), value: value.into() })
        };
        Some(ran.ok().stdout.lines().map(parse).collect())
    }
}

/// Compiles an APK from its manifest's children and its files. `values…/` files get their root element here.
pub fn compile(folder: &Path, package: &str, manifest: &str, files: &[(&str, &str)]) -> PathBuf {
    let root = folder.join(package);
    for (path, text) in files {
        let file = root.join("res").join(path);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        let text = if path.starts_with("values") { format!("<resources>{text}</resources>") } else { text.to_string() };
        fs::write(file, text).unwrap();
    }
    let [source, flat, apk] = ["AndroidManifest.xml", "flat.zip", "out.apk"].map(|name| root.join(name));
    fs::write(&source, format!("<manifest {ANDROID} package='{package}'>{manifest}</manifest>")).unwrap();
    tool!("aapt2", "compile", "--dir", root.join("res"), "-o", flat).ok();
    let keep = ["--no-resource-removal", "--no-resource-deduping", "--no-auto-version"];
    let mut link = Command::new("aapt2");
    link.arg("link").args(keep).arg("-I").arg(debian_framework()).arg("--manifest").arg(source);
    run(link.arg(flat).arg("-o").arg(&apk)).ok();
    apk
}

pub const ANDROID: &str = "xmlns:android='http://schemas.android.com/apk/res/android'";

fn show(value: Value) -> String {
    let Some(text) = value.text() else { return format!("t={:#04x} d={:#010x}", value.kind.bits(), value.data) };
    let mut shown = quoted(text);
    value.spans().iter().for_each(|span| write!(shown, " <{} {}-{}>", span.tag, span.first, span.last).unwrap());
    shown
}

/// A text as the oracles print it.
pub fn quoted(text: &str) -> String {
    let mut shown = String::from('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"\"\\".contains(&byte) => shown.push(byte.into()),
            _ => write!(shown, "\\u{unit:04x}").unwrap(),
        }
    }
    shown.push('"');
    shown
}

fn items(bag: &Bag) -> Vec<String> {
    bag.items.iter().map(|item| format!("[{} {}]", item.key, show(item.value))).collect()
}

/// `same`, `bag refused`, or `None` for a difference.
fn compare(assets: &Assets, entry: &Entry, theirs: &Line) -> Option<&'static str> {
    if !entry.is_bag {
        // Neither runtime has names for genders, vendors' bytes and MIUI's modes.
        let name = entry.config.to_string();
        let is_unnamed = ["neuter", "feminine", "masculine", "vendor", "ui-"].iter().any(|part| name.contains(part));
        let has_our_config = is_unnamed || theirs.config.parse().ok().as_ref() == Some(entry.config);
        return (has_our_config && show(entry.value) == theirs.value).then_some("same");
    }
    let bag = assets.bag(entry.id).ok().filter(|_| theirs.config == "(bag)")?;
    let items = items(&bag);
    let is_unlinked = |item: &arscribe::runtime::Item| {
        matches!(item.value.kind, ValueType::DYNAMIC_REFERENCE | ValueType::DYNAMIC_ATTRIBUTE)
            || item.key.type_id() != 0 && ![0x01, 0x7f].contains(&item.key.package())
    };
    if items.concat() == theirs.value {
        Some("same")
    } else if theirs.value.is_empty() && (bag.missing_ancestor.is_some() || bag.items.iter().any(is_unlinked)) {
        Some("bag refused")
    } else {
        None
    }
}

/// Whether Android 10 loads an APK and then reads it wrongly.
pub fn is_misread(apk: &Path) -> bool {
    let headers = Headers::of(apk);
    headers.has_forms_of_14 || headers.has_type_id_offset
}

/// The facts of a table's layout that the oracle's answers depend on, read apart from our own reader.
#[derive(Default)]
struct Headers {
    /// Compact entries or 16-bit offsets. Both runtimes refuse such a table, or find the wrong things in it.
    has_forms_of_14: bool,
    /// Both runtimes then give resources the wrong names, and some none.
    has_type_id_offset: bool,
    spec_sizes: BTreeMap<u8, usize>,
}

impl Headers {
    fn of(apk: &Path) -> Self {
        let (mut headers, mut table) = (Self::default(), Vec::new());
        if let Ok(mut archive) = zip::ZipArchive::new(fs::File::open(apk).unwrap())
            && let Ok(mut entry) = archive.by_name("resources.arsc")
        {
            entry.read_to_end(&mut table).unwrap();
        }
        let number = |at: usize, size| table[at..at + size].iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte));
        let mut at = 0;
        while at + 8 <= table.len() {
            let (kind, header_size, size) = (number(at, 2), number(at + 2, 2), number(at + 4, 4));
            match kind {
                0x200 if header_size >= 288 && number(at + 284, 4) != 0 => headers.has_type_id_offset = true,
                0x201 if size >= number(at + 16, 4) + 4 && table[at + number(at + 16, 4) + 2] & 0x08 != 0 => {
                    headers.has_forms_of_14 = true;
                }
                0x201 if table[at + 9] & 0x02 != 0 && size > number(at + 16, 4) => headers.has_forms_of_14 = true,
                0x202 => _ = headers.spec_sizes.entry(table[at + 8]).or_insert(number(at + 12, 4)),
                _ => {}
            }
            at += if matches!(kind, 0x002 | 0x200) { header_size } else { size }.max(8);
        }
        headers
    }
}

#[derive(Default)]
pub struct Tally {
    pub counts: BTreeMap<&'static str, usize>,
    faults: Vec<String>,
}

impl Tally {
    /// Compares every resource of `apk` on the stack's device.
    pub fn check(&mut self, assets: &Assets, apk: Cookie, theirs: BTreeMap<ResId, Line>) {
        self.check_with(&Headers::of(assets.path(apk).unwrap()), assets, apk, theirs);
    }

    fn check_with(&mut self, headers: &Headers, assets: &Assets, apk: Cookie, mut theirs: BTreeMap<ResId, Line>) {
        let mut faults = Vec::new();
        for entry in assets.ids(apk).into_iter().filter_map(|id| assets.get(id)) {
            let line = theirs.remove(&entry.id);
            // The tools list only the entries that a type's spec counts, and that Android has a name for.
            let spec_size = headers.spec_sizes.get(&entry.id.type_id());
            let is_past_its_spec = spec_size.is_some_and(|&size| size <= entry.id.entry().into());
            if line.is_none() && (is_past_its_spec || headers.has_type_id_offset) {
                *self.counts.entry("not listed").or_default() += 1;
                continue;
            }
            // Android 10 puts an overlay's package in the name.
            let name = assets.name(entry.id).unwrap();
            let is_named = |line: &&Line| {
                headers.has_type_id_offset || line.name.ends_with(&format!(":{}/{}", name.kind, name.entry))
            };
            match line.as_ref().filter(is_named).and_then(|line| compare(assets, &entry, line)) {
                Some(outcome) => *self.counts.entry(outcome).or_default() += 1,
                None => faults.push(format!(
                    "{name} {entry:?} {:?}, not {line:?}",
                    assets.bag(entry.id).map(|bag| items(&bag)).ok()
                )),
            }
        }
        faults.extend(theirs.iter().map(|(id, line)| format!("{id} is missing: {line:?}")));
        if let Some(first) = faults.first() {
            self.faults.push(format!(
                "{:?} on {}: {} such as {first}",
                assets.path(apk),
                assets.config(),
                faults.len()
            ));
        }
    }

    /// Compares `apk`, loaded after the APKs `with`, on each device in both runtimes.
    fn of_stack(with: &[&Path], apk: &Path, devices: &[&str]) -> Self {
        let (mut tally, mut assets) = (Self::default(), Assets::new(&Config::default()));
        let options: Vec<_> = with.iter().map(|path| ("--with", *path)).collect();
        let cookie = with.iter().chain([&apk]).map(|path| assets.add(path).unwrap()).last().unwrap();
        let headers = Headers::of(apk);
        for runtime in [ANDROID_10, ANDROID_13] {
            for device in devices {
                let device = format!("{device}-v{}", runtime.level);
                assets.set_config(&device.parse().unwrap());
                let theirs = runtime.ask(&device, apk, &options);
                // We show what such a table holds, and must say that the device would not.
                let is_too_new = assets.diagnostics().iter().any(|it| it.to_string().contains("can't read"));
                if is_too_new != (theirs.is_none() || headers.has_forms_of_14) {
                    tally.faults.push(format!("{apk:?} on {device}: warned that it is unreadable: {is_too_new}"));
                }
                match theirs {
                    Some(theirs) if !is_too_new => tally.check_with(&headers, &assets, cookie, theirs),
                    _ => {
                        *tally.counts.entry("APK unreadable").or_default() += 1;
                        break;
                    }
                }
            }
        }
        tally
    }

    fn merge(mut self, other: Self) -> Self {
        other.counts.into_iter().for_each(|(outcome, count)| *self.counts.entry(outcome).or_default() += count);
        self.faults.extend(other.faults.into_iter().take(2));
        self
    }

    #[track_caller]
    pub fn expect_agreement(&self, at_least: usize) {
        println!("{:?}", self.counts);
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
        assert!(self.counts["same"] >= at_least, "{:?}", self.counts);
    }
}

#[test]
#[ignore = "needs the corpus and Android's runtimes"]
fn the_corpus_and_the_roms_resolve_as_on_android() {
    let tallies: Vec<_> = corpus_and_roms().par_iter().map(|(_, apk)| Tally::of_stack(&[], apk, &PROBES)).collect();
    let tally = tallies.into_iter().fold(Tally::default(), Tally::merge);
    tally.expect_agreement(1);
    assert_compared_enough(tally.counts["same"], 500_000);
}

/// Real apps have few of the pairs that tell the versions apart, so this one has a resource for every pair.
#[test]
#[ignore = "needs aapt2, android-framework-res and Android's runtimes"]
fn each_pair_of_locales_or_densities_compares_as_on_android() {
    let families = [
        "en en-rUS en-rGB en-rCA en-rPH en-rBE en-rIT en-rID en-rXA b+en+001 b+en+150",
        "es es-rES es-rMX es-rUS es-rBZ b+es+419",
        "zh zh-rCN zh-rTW zh-rMY b+zh+Hant",
        "sr sr-rRU sr-rRS b+sr+Latn b+sr+Latn+RS",
        "ar ar-rAE ar-rDZ ar-rEG b+ar+015",
        "tl tl-rPH b+fil",
        "de-rCH de-rDE b+de+CH+1901",
        "b+aaa b+aaa+NG b+aaa+GB",
        "ldpi mdpi tvdpi hdpi 260dpi xxhdpi nodpi anydpi",
    ];
    let mut values: BTreeMap<String, String> = BTreeMap::new();
    for (number, family) in families.iter().enumerate() {
        let folders = family.split(' ').map(|name| format!("values-{name}"));
        let folders: Vec<_> = folders.chain(["values".to_owned()]).enumerate().collect();
        for (first, a) in &folders {
            for (second, b) in &folders[..*first] {
                for folder in [a, b] {
                    let text = values.entry(format!("{folder}/v.xml")).or_default();
                    write!(text, "<string name='s{number}_{first}_{second}'>{folder}</string>").unwrap();
                }
            }
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<_> = values.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    let apk = compile(folder.path(), "org.example", "", &files);
    let others = ["en-rAU", "en-rDE", "en-rPR", "es-rAR", "zh-rMO", "ar-rMA", "de-rLU", "140dpi", "180dpi", "xhdpi"];
    let devices: Vec<_> = families.iter().flat_map(|family| family.split(' ')).chain(others).collect();
    Tally::of_stack(&[], &apk, &devices).expect_agreement(10_000);
}

#[test]
#[ignore = "needs the corpus, Android's runtimes and android-framework-res"]
fn styles_inherit_from_the_framework_as_on_android() {
    let framework = debian_framework();
    let apps = ["cm12.1/Trebuchet.apk", "lineage17/NetworkStack.apk", "android13/PhotoTable.apk"];
    let apps = apps.map(|name| shared("corpus").join(name));
    let tallies = apps.iter().chain([&framework]).map(|apk| {
        let with = if *apk == framework { &[][..] } else { &[framework.as_path()] };
        Tally::of_stack(with, apk, &PROBES[..2])
    });
    let tally = tallies.fold(Tally::default(), Tally::merge);
    tally.expect_agreement(30_000);
    assert_eq!(tally.counts.get("bag refused"), None);
}

#[test]
#[ignore = "needs the corpus and Android's runtimes"]
fn splits_and_shared_libraries_resolve_as_on_android() {
    let ours = |name| testdata(&format!("apks/{name}.apk"));
    let [base, ast, xhdpi] = ["split-base", "split-config.ast", "split-config.xhdpi"].map(ours);
    let [client, library] = ["shared-client", "shared-library"].map(ours);
    let other = shared("corpus/lineage17/ExtShared.apk");
    let stacks: [(&[&Path], &Path); 7] = [
        (&[&ast, &xhdpi], &base),
        (&[&base, &xhdpi], &ast),
        (&[&library], &client),
        (&[&other, &library], &client),
        (&[&other], &library),
        (&[&client], &library),
        (&[&library, &other], &client),
    ];
    let tallies = stacks.into_iter().map(|(with, apk)| Tally::of_stack(with, apk, &PROBES));
    let tally = tallies.fold(Tally::default(), Tally::merge);
    tally.expect_agreement(400);
    assert_eq!(tally.counts.get("APK unreadable"), None);
}

#[test]
#[ignore = "needs aapt2 and android-framework-res"]
fn a_cycle_is_an_error_that_hides_no_other_resource() {
    let folder = tempfile::tempdir().unwrap();
    let values = "<string name='a'>@string/b</string><string name='b'>@string/a</string><string name='c'>fine</string>
        <style name='A' parent='B'/><style name='B' parent='A'/>";
    let apk = compile(folder.path(), "org.example", "", &[("values/v.xml", values)]);
    for resource in ["string/a", "style/A"] {
        assert!(arscribe!("resolve", apk, resource).expect_status(2).stderr.contains("circular"));
    }
    let all = objects(&arscribe!("resolve", apk, "--json").ok());
    assert_eq!(all.iter().map(|line| line["error"].is_string()).collect::<Vec<_>>(), [true, true, false, true, true]);
}
