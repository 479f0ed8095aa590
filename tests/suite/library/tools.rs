//! `diff`, `lint`, `overlay` and `merge`, as a program calls them.

use std::fs;

use arscribe::diff::Subject;
use arscribe::lint::{LintOptions, Rule};
use arscribe::model::Value;
use arscribe::overlay::{Edit, Obstacle, OverlayOptions};
use arscribe::{Apk, ChangeKind, ErrorKind, Signing};

use super::{config, get, name, open, saved, settings};
use crate::diff::entry_of;
use crate::support::{arscribe, testdata};

const SPLITS: [&str; 3] = ["apks/split-config.xhdpi.apk", "apks/split-base.apk", "apks/split-config.ast.apk"];

#[test]
fn diff_sees_unsaved_edits_on_either_side() {
    let mut edited = settings();
    assert_eq!(settings().diff(&edited).unwrap().differences, []);
    edited.set(&name("string/app_name"), &config("es"), "Opciones").unwrap();
    edited.write_entry("assets/new.bin", [0]).unwrap();

    let [value, entry] = &settings().diff(&edited).unwrap().differences[..] else { panic!() };
    let Subject::Value { resource, config: at, item: None, .. } = &value.subject else { panic!("{value}") };
    assert_eq!((value.kind, resource, &at.config), (ChangeKind::Changed, &name("string/app_name"), &config("es")));
    assert_eq!(value.new_text.as_deref(), Some("\"Opciones\""));
    assert_eq!((entry.kind, &entry.subject), (ChangeKind::Added, &Subject::Entry("assets/new.bin".into())));
    assert_eq!(edited.diff(&settings()).unwrap().differences[1].kind, ChangeKind::Removed);
}

#[test]
fn lint_sees_unsaved_edits_and_names_what_to_mend() {
    let mut apk = settings();
    let before = apk.lint(&LintOptions::default()).unwrap().findings;
    apk.add(&name("string/left"), &config("default"), "%d left").unwrap();
    apk.set(&name("string/left"), &config("es"), "quedan").unwrap();

    let mut findings = apk.lint(&LintOptions::default()).unwrap().findings;
    findings.retain(|finding| !before.contains(finding));
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!((finding.rule, &finding.resources[0].name), (Rule::FormatMismatch, &Some(name("string/left"))));

    let mut options = LintOptions::default();
    options.allowed.push("format-mismatch".parse().unwrap());
    assert!(apk.lint(&options).unwrap().findings.iter().all(|finding| finding.rule != Rule::FormatMismatch));
    assert_eq!("format".parse::<Rule>().unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn an_overlay_is_an_unsaved_apk_and_says_what_it_lacks() {
    let (mut edited, mut options) = (settings(), OverlayOptions::default());
    assert!(settings().overlay(&edited, &options).unwrap().apk.is_none());
    edited.set(&name("string/app_name"), &config("es"), "Opciones").unwrap();
    edited.add(&name("string/fresh"), &config("default"), "new").unwrap();

    let overlay = settings().overlay(&edited, &options).unwrap();
    let [left_out] = &overlay.left_out[..] else { panic!("{:?}", overlay.left_out) };
    assert_eq!((&left_out.edit, &left_out.obstacle), (&Edit::Resource(name("string/fresh")), &Obstacle::AddedResource));
    assert_eq!(overlay.resources.iter().map(ToString::to_string).collect::<Vec<_>>(), ["string/app_name (es)"]);
    let mut apk = overlay.apk.unwrap();
    let (reopened, changes) = saved(&mut apk);
    assert_eq!(get(&reopened, "string/app_name", "es"), Some(Value::from("Opciones")));
    assert_eq!(changes, [""; 0]);
    apk.write_entry("assets/later.txt", "x").unwrap();
    assert_eq!(saved(&mut apk).1, ["added   assets/later.txt"]);
    apk.remove_entry("assets/later.txt").unwrap();
    apk.set(&name("string/app_name"), &config("es"), "Otro").unwrap();
    assert_eq!(saved(&mut apk).1, ["changed string/app_name (es)"]);

    options.priority = 10_000;
    assert_eq!(settings().overlay(&edited, &options).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_bare_table_has_no_file_to_give_an_overlay() {
    let mut table = entry_of(&testdata("Settings.apk"), "resources.arsc").unwrap();
    let at = table.windows(19).position(|window| window == b"tile_background.xml").unwrap();
    table[at] = b'p';
    let overlay =
        settings().overlay(&Apk::from_bytes(table, &Default::default()).unwrap(), &Default::default()).unwrap();
    assert_eq!(overlay.left_out[0].obstacle, Obstacle::MissingFile("res/drawable/pile_background.xml".into()));
}

#[test]
fn merging_is_no_change_to_report_but_a_later_edit_is() {
    let mut merged = Apk::merge_paths(SPLITS.map(testdata), &Default::default()).unwrap();
    assert_eq!(merged.splits, ["config.ast_rES", "config.xhdpi"]);
    assert_eq!(open(&testdata("apks/tricky.apk")).diff(&merged.apk).unwrap().differences, []);
    let report = merged.apk.to_bytes(&Signing::Remove.into()).unwrap().report;
    assert_eq!(report.changes, []);
    assert!(report.diagnostics[0].message().contains("not signed"), "{report:?}");

    merged.apk.write_entry("assets/new.bin", [0]).unwrap();
    assert_eq!(saved(&mut merged.apk).1, ["added   assets/new.bin"]);
}

#[test]
fn merge_sees_unsaved_edits_and_numbers_apks_that_have_no_path() {
    let [mut density, base, _] =
        SPLITS.map(|path| Apk::from_bytes(fs::read(testdata(path)).unwrap(), &Default::default()).unwrap());
    density.write_entry("assets/new.bin", [7]).unwrap();
    assert_eq!(Apk::merge([&density, &base]).unwrap().apk.read_entry("assets/new.bin").unwrap(), [7]);
    assert_eq!(Apk::merge([&density]).unwrap_err().to_string(), "there is no base APK, only splits: APK 1");
    assert_eq!(Apk::merge([]).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn all_four_report_the_same_damage() {
    let (folder, sound) = (tempfile::tempdir().unwrap(), testdata("Settings.apk"));
    let [damaged, out] = ["damaged.apk", "out.apk"].map(|name| folder.path().join(name));
    // The table ends in bytes that are no chunk, which Android passes over.
    let mut table = entry_of(&sound, "resources.arsc").unwrap();
    table.extend([0x77; 8]);
    let size = u32::try_from(table.len()).unwrap();
    table[4..8].copy_from_slice(&size.to_le_bytes());
    let manifest = entry_of(&sound, "AndroidManifest.xml").unwrap();
    crate::merge::write_zip(&damaged, [("AndroidManifest.xml".into(), manifest), ("resources.arsc".into(), table)]);
    let apk = open(&damaged);
    apk.resources().unwrap();
    let flaw = format!("resources.arsc: {}", apk.diagnostics()[0].message());

    assert!(arscribe!("lint", damaged).stderr.contains(&flaw));
    for ran in [
        arscribe!("diff", sound, damaged),
        arscribe!("overlay", damaged, sound, "-o", out),
        arscribe!("merge", damaged, "-o", out),
    ] {
        assert_eq!(ran.stderr.matches(&format!("damaged.apk: {flaw}")).count(), 1, "{}", ran.stderr);
    }
}
