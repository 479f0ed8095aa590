//! `dump`.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{arscribe, arscribe_command, assert_compared_enough, corpus, testdata};

fn dumped(apk: &str, flags: &[&str]) -> String {
    crate::support::run(arscribe_command().arg("dump").arg(testdata(apk)).args(flags)).ok().stdout
}

fn objects(apk: &str, flags: &[&str]) -> Vec<Value> {
    dumped(apk, &[flags, &["--json"]].concat()).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn table_of(apk: &str) -> Vec<u8> {
    let (mut archive, mut table) =
        (zip::ZipArchive::new(std::fs::File::open(testdata(apk)).unwrap()).unwrap(), Vec::new());
    archive.by_name("resources.arsc").unwrap().read_to_end(&mut table).unwrap();
    table
}

#[test]
fn resources_are_listed_by_package_and_type() {
    let expected = r#"package 0x7f org.example.collision
  type 0x01 attr (resources: 0, configurations: 0)
  type 0x02 drawable (resources: 1, configurations: 1)
    0x7f020000 drawable/icon
      (default) "res/drawable/icon.png"
  type 0x03 color (resources: 1, configurations: 1)
    0x7f030000 color/clear
      (default) #00000000
"#;
    assert_eq!(dumped("apks/collision.apk", &[]), expected);
    let expected = json!({
        "id": "0x7f030000", "package": "org.example.collision", "name": "color/clear", "public": false,
        "config": "default", "type": 0x1c, "data": 0, "value": "#00000000",
    });
    assert_eq!(objects("apks/collision.apk", &[])[1], expected);
    assert_eq!(objects("apks/collision.apk", &["--values"])[1], expected);
}

#[test]
fn a_framework_gives_names() {
    assert!(dumped("apks/shared-client.apk", &[]).contains("0x02010000"));
    let library = testdata("apks/shared-library.apk");
    let named = dumped("apks/shared-client.apk", &["--framework", library.to_str().unwrap()]);
    assert!(named.contains("@org.example.library:string/shared"), "{named}");
}

#[test]
fn values_are_in_the_layout_of_aapt() {
    let listing = dumped("apks/collision.apk", &["--values"]);
    assert!(
        listing.starts_with("Package Groups (1)\nPackage Group 0 id=0x7f packageCount=1 name=org.example.collision\n")
    );
    assert!(listing.ends_with("color/clear: t=0x1c d=0x00000000 (s=0x0008 r=0x00)\n          (color) #00000000\n"));
}

#[test]
fn configs_and_strings_are_one_a_line() {
    let configs = dumped("apks/tricky.apk", &["--configs"]);
    assert!(configs.starts_with("default\n") && configs.contains("\nb+ast+ES\n"), "{configs}");
    assert_eq!(objects("apks/tricky.apk", &["--configs"]).len(), configs.lines().count());
    assert_eq!(dumped("apks/collision.apk", &["--strings"]), "     0  \"res/drawable/icon.png\"\n");
    let strings = objects("apks/tricky.apk", &["--strings"]);
    assert_eq!(strings.len(), dumped("apks/tricky.apk", &["--strings"]).lines().count());
    assert!(strings[0]["spans"][0]["tag"].is_string());
}

#[test]
fn chunks_follow_one_another_to_the_end() {
    let chunks = objects("apks/tricky.apk", &["--chunks"]);
    let number = |chunk: &Value, field: &str| chunk[field].as_u64().unwrap();
    let mut next = 0;
    for (chunk, following) in chunks.iter().zip(chunks.iter().skip(1).map(Some).chain([None])) {
        assert_eq!(number(chunk, "offset"), next);
        let has_children = following.is_some_and(|following| number(following, "depth") > number(chunk, "depth"));
        next += number(chunk, if has_children { "header_size" } else { "size" });
    }
    assert_eq!(next, table_of("apks/tricky.apk").len() as u64);
}

#[test]
fn a_bare_table_is_listed_and_a_truncated_one_as_far_as_it_goes() {
    let (file, table) = (tempfile::NamedTempFile::new().unwrap(), table_of("apks/tricky.apk"));
    std::fs::write(&file, &table).unwrap();
    assert_eq!(arscribe!("dump", file.path()).ok().stdout, dumped("apks/tricky.apk", &[]));
    std::fs::write(&file, &table[..table.len() / 2]).unwrap();
    let ran = arscribe!("dump", file.path(), "--chunks").expect_status(2);
    assert!(ran.stdout.contains("package 0x7f") && ran.stderr.contains("truncated"), "{ran:?}");
}

#[test]
fn compiled_xml_is_printed_with_names() {
    let manifest = ["--xml", "AndroidManifest.xml"];
    let text = dumped("apks/tricky.apk", &manifest);
    assert!(text.contains("android:label=\"@string/") && text.ends_with("</manifest>\n"), "{text}");
    let uses_sdk = &objects("apks/tricky.apk", &manifest)[1];
    assert_eq!((&uses_sdk["element"], &uses_sdk["attributes"][1]["data"]), (&json!("uses-sdk"), &json!(34)));
    assert!(dumped("apks/tricky.apk", &[manifest[0], manifest[1], "--chunks"]).contains("  start element uses-sdk\n"));
}

#[test]
fn a_table_with_no_package_gets_a_note() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [2, 0, 12, 0, 12, 0, 0, 0, 0, 0, 0, 0]).unwrap();
    let ran = arscribe!("dump", file.path()).ok();
    assert!(ran.stdout.is_empty() && ran.stderr.contains("has no resources"), "{ran:?}");
}

#[test]
fn a_wrong_entry_is_an_error() {
    let error = |entry| arscribe!("dump", testdata("apks/tricky.apk"), "--xml", entry).expect_status(2).stderr;
    assert!(error("AndroidManifest.xm").contains("did you mean `AndroidManifest.xml`"));
    assert!(error("resources.arsc").contains("resources.arsc is not compiled XML"));
}

#[test]
fn control_characters_are_spelt_out_except_in_piped_values() {
    let (file, mut table) = (tempfile::NamedTempFile::new().unwrap(), table_of("apks/collision.apk"));
    let starts: Vec<usize> = (0..table.len()).filter(|&at| table[at..].starts_with(b"i\0c\0o\0n\0")).collect();
    starts.into_iter().for_each(|at| table[at] = 0x1b);
    std::fs::write(&file, table).unwrap();
    for flag in ["--verbose", "--strings", "--json"] {
        let listing = arscribe!("dump", file.path(), flag).ok().stdout;
        assert!(listing.contains("\\u001bcon") && !listing.contains('\x1b'), "{listing}");
    }
    assert!(arscribe!("dump", file.path(), "--values").ok().stdout.contains("\x1bcon"));
}

#[test]
fn a_closed_pipe_ends_the_listing_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = arscribe_command();
    let output =
        command.arg("dump").arg(testdata("Settings.apk")).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

/// What aapt prints, unless it refuses the table or misreads it: Android 10 knows no compact entry or 16-bit offset.
fn aapt_values(apk: &Path) -> Option<Vec<u8>> {
    let output = Command::new("aapt").args(["dump", "--values", "resources"]).arg(apk).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let is_misread = ["NON-INTEGER", "OUT OF BOUNDS", "INVALID RESOURCE"].iter().any(|mark| text.contains(mark));
    (output.status.success() && !is_misread).then_some(output.stdout)
}

#[test]
#[ignore = "needs the corpus and aapt"]
fn values_equal_those_of_aapt() {
    let mut compared = 0;
    for apk in corpus() {
        let Some(expected) = aapt_values(&apk) else { continue };
        let ours = arscribe_command().arg("dump").arg(&apk).arg("--values").output().unwrap();
        assert!(ours.stdout == expected, "{}", apk.display());
        compared += 1;
    }
    assert_compared_enough(compared, 175);
}

#[test]
fn a_compiled_xml_file_is_read_outside_its_apk() {
    let folder = tempfile::tempdir().unwrap();
    let (apk, file) = (testdata("Settings.apk"), folder.path().join("manifest.bin"));
    let bytes = crate::diff::entry_of(&apk, "AndroidManifest.xml").unwrap();
    std::fs::write(&file, &bytes).unwrap();
    for view in ["--strings", "--chunks"] {
        let inside = dumped("Settings.apk", &["--xml", "AndroidManifest.xml", view]);
        assert_eq!(arscribe!("dump", file, view).ok().stdout, inside);
    }
    let (inside, alone) = (dumped("Settings.apk", &["--xml", "AndroidManifest.xml"]), arscribe!("dump", file).ok());
    assert_eq!(alone.stdout.lines().count(), inside.lines().count());
    assert!(alone.stdout.contains("android:label=\"@0x7f") && alone.stderr.contains("numbers"), "{}", alone.stdout);

    assert!(arscribe!("dump", file, "--configs").expect_status(2).stderr.contains("no table"));
    assert!(arscribe!("lint", file).expect_status(2).stderr.contains("arscribe dump"));
    std::fs::write(&file, &bytes[..40]).unwrap();
    assert!(arscribe!("dump", file).expect_status(2).stderr.contains("manifest.bin: "));
}
