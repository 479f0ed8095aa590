//! Runs arscribe beside Apktool, `cp` and `unzip` on the same files, and on generated inputs of two sizes.
//!
//! `cargo bench` runs all parts; `cargo bench -- peers` runs one. `docs/performance.md` has the method.

mod generate;
mod measure;
mod rom;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use crate::generate::Shape;
use crate::measure::{Cost, measure};

/// This build, or another that is to be measured in the same way.
static ARSCRIBE: LazyLock<OsString> =
    LazyLock::new(|| env::var_os("ARSCRIBE_BINARY").unwrap_or(env!("CARGO_BIN_EXE_arscribe").into()));
const FRAMEWORK: &str = "/usr/share/android-framework-res/framework-res.apk";

type Part = fn(&Path);

fn main() {
    // `cargo test --benches` runs this too, without the flag.
    if !env::args().any(|argument| argument == "--bench") {
        return;
    }
    let chosen: Vec<String> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!("Processor: {}\n", processor());
    let parts: [(&str, Part); 5] =
        [("peers", peers), ("small", small), ("growth", growth), ("asset", asset), ("rom", rom::rom)];
    for (_, part) in parts.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|it| it == name)) {
        part(tempfile::tempdir().unwrap().path());
        println!();
    }
}

fn processor() -> String {
    let description = fs::read_to_string("/proc/cpuinfo").unwrap();
    let name = description.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().unwrap();
    format!("{}, {cores} cores", name.map_or("unknown", |(_, name)| name))
}

fn shared(path: &str) -> PathBuf {
    env::var_os("ARSCRIBE_SHARED")
        .map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared"), PathBuf::from)
        .join(path)
}

fn peer(name: &str) -> PathBuf {
    let cache = env::var_os("XDG_CACHE_HOME").map_or(env::home_dir().unwrap().join(".cache"), PathBuf::from);
    cache.join("arscribe-peers").join(name)
}

/// The cost of decoding and of building, with a program that takes Apktool's arguments.
fn round_trip(program: &[&dyn AsRef<OsStr>], apk: &Path, scratch: &Path) -> [Cost; 2] {
    let (tree, output) = (scratch.join("tree"), scratch.join("out.apk"));
    let decode = measure(&[program, &[&"d", &"-s", &apk, &"-o", &tree]].concat(), &[&tree]);
    [decode, measure(&[program, &[&"b", &tree, &"-o", &output]].concat(), &[&output, &tree.join("build")])]
}

/// The same for arscribe, which must give the original.
fn our_round_trip(apk: &Path, scratch: &Path) -> [Cost; 2] {
    let costs = round_trip(&[&*ARSCRIBE], apk, scratch);
    measure::run(&[&"cmp", &apk, &scratch.join("out.apk")]);
    costs
}

/// Builds the tree that a round trip has left, after a change to one text.
fn rebuild_after_edit(scratch: &Path) -> Cost {
    let (tree, output) = (scratch.join("tree"), scratch.join("edited.apk"));
    let strings = tree.join("res/values/strings.xml");
    let text = fs::read_to_string(&strings).unwrap();
    let mut starts = text.match_indices("\">").map(|(at, tag_end)| at + tag_end.len());
    let start = starts.find(|&start| text[start..].starts_with(char::is_uppercase)).unwrap();
    fs::write(&strings, [&text[..start], "Edited ", &text[start..]].concat()).unwrap();
    measure(&[&*ARSCRIBE, &"b", &tree, &"-o", &output], &[&output])
}

fn peers(scratch: &Path) {
    println!(
        "| APK | Apktool decode / build | peak | arscribe decode / build | peak | round trip | build after an edit | \
         `cp -r` | `unzip` |\n|---|---|---|---|---|---|---|---|---|"
    );
    let mut apktools_last = Cost::default();
    for apk in [shared("corpus/cm12.1/Trebuchet.apk"), peer("ApiDemos-debug.apk"), FRAMEWORK.into()] {
        let [decode, build] = our_round_trip(&apk, scratch);
        let edited = rebuild_after_edit(scratch);
        let copied = scratch.join("copied");
        let copy = measure(&[&"cp", &"-r", &scratch.join("tree"), &copied], &[&copied]);
        let unzip = measure(&[&"unzip", &"-qo", &apk, &"-d", &copied], &[&copied]);
        let [their_decode, their_build] = round_trip(&[&"java", &"-jar", &peer("apktool_3.0.3.jar")], &apk, scratch);
        let (ours, theirs) = (decode + build, their_decode + their_build);
        println!(
            "| `{}` | {their_decode} / {their_build} | {} MiB | {decode} / {build} | {} MiB | {:.0}× faster | \
             {edited}, {} MiB | {copy} | {unzip} |",
            apk.file_name().unwrap().display(),
            theirs.mebibytes(),
            ours.mebibytes(),
            theirs.seconds / ours.seconds,
            edited.mebibytes(),
        );
        apktools_last = theirs;
    }
    let output = scratch.join("set.apk");
    let set = measure(&[&*ARSCRIBE, &"set", &FRAMEWORK, &"string/ok=Fine", &"-o", &output], &[&output]);
    println!(
        "\n`set` on the framework: {set}, {} MiB, {:.0}× faster than Apktool's round trip",
        set.mebibytes(),
        apktools_last.seconds / set.seconds
    );
}

fn small(scratch: &Path) {
    let (apk, tree) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/Settings.apk"), scratch.join("tree"));
    println!("`decode` of `testdata/Settings.apk`: {}", measure(&[&*ARSCRIBE, &"d", &apk, &"-o", &tree], &[&tree]));
    for (name, path) in [("the corpus", shared("corpus")), ("the framework", FRAMEWORK.into())] {
        let verify = measure(&[&*ARSCRIBE, &"verify", &path], &[]);
        println!("`verify` of {name}: {verify}, {} MiB", verify.mebibytes());
    }
}

fn generated(shape: Shape, scratch: &Path) -> PathBuf {
    let (source, apk) = (scratch.join("source"), scratch.join("generated.apk"));
    shape.write(&source);
    measure::run(&[&*ARSCRIBE, &"b", &source, &"-o", &apk]);
    fs::remove_dir_all(source).unwrap();
    apk
}

fn growth(scratch: &Path) {
    println!("| ten times the | from | round trip | time | memory |\n|---|---|---|---|---|");
    let base = Shape { entries: 10, configurations: 1, files: 0, asset_bytes: 0 };
    for (name, small, large) in [
        (
            "entries",
            Shape { entries: 6_000, configurations: 10, ..base },
            Shape { entries: 60_000, configurations: 10, ..base },
        ),
        (
            "configurations",
            Shape { entries: 300, configurations: 200, ..base },
            Shape { entries: 300, configurations: 2_000, ..base },
        ),
        ("files", Shape { files: 3_000, ..base }, Shape { files: 30_000, ..base }),
    ] {
        let [before, after] = [small, large].map(|shape| {
            let [decode, build] = our_round_trip(&generated(shape, scratch), scratch);
            decode + build
        });
        let (time, memory) = (after.seconds / before.seconds, after.kibibytes as f64 / before.kibibytes as f64);
        println!("| {name} | {small} | {before} to {after} | {time:.1}× | {memory:.1}× |");
    }
}

fn asset(scratch: &Path) {
    let apk = generated(Shape { entries: 10, configurations: 1, files: 0, asset_bytes: 1 << 30 }, scratch);
    let [decode, build] = our_round_trip(&apk, scratch);
    println!("An APK with a deflated 1 GiB asset: {decode} / {build}, {} MiB", (decode + build).mebibytes());
}
