//! Plain source folders, which must compile to what aapt2 makes of them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::aapt2::{compile_with_aapt2, dump_table};
use crate::by_name::Values;
use crate::support::{arscribe, arscribe_command, files_below, peer_file, run, shared, testdata, tool};

/// Every file of an APK as `decode` prints it, which tells apart types that aapt2's dump does not.
fn decoded(apk: &Path) -> PathBuf {
    let tree = apk.with_extension("tree");
    arscribe!("decode", apk, "-o", tree).ok();
    tree
}

fn assert_compiles_alike(folder: &Path, scratch: &Path, our_flags: &[&str], their_flags: &[&str]) -> PathBuf {
    let name = folder.file_name().unwrap().to_str().unwrap();
    let (ours, theirs) = (scratch.join(format!("{name}.apk")), scratch.join(format!("{name}-aapt2.apk")));
    let their_flags: Vec<String> = their_flags.iter().map(|flag| flag.to_string()).collect();
    compile_with_aapt2(folder, &theirs, &their_flags).ok();
    run(arscribe_command().arg("build").arg(folder).arg("-o").arg(&ours).args(our_flags)).ok();

    let (expected, actual) = (Values::of(&theirs).unwrap(), Values::of(&ours).unwrap());
    let mut report = expected.report(&actual, expected.differences(&actual));
    let (expected, actual) = (decoded(&theirs), decoded(&ours));
    for file in files_below(&expected.join("res")).iter().filter(|file| file.extension().is_some_and(|it| it == "xml"))
    {
        let path = file.strip_prefix(&expected).unwrap();
        let [old, new] = [&expected, &actual].map(|tree| fs::read_to_string(tree.join(path)).unwrap_or_default());
        let diff = similar::TextDiff::from_lines(&old, &new);
        report += &diff.unified_diff().context_radius(0).header(path.to_str().unwrap(), "ours").to_string();
    }
    assert!(report.is_empty(), "{name}:\n{report}");
    ours
}

#[test]
#[ignore = "needs the shared cases and the current aapt2"]
fn the_shared_cases_compile_as_with_aapt2() {
    let scratch = tempdir().unwrap();
    let compare = |name, ours: &[&str], theirs: &[&str]| {
        assert_compiles_alike(&shared("cases").join(name), scratch.path(), ours, theirs)
    };
    compare("tricky", &[], &[]);
    compare("collision", &[], &[]);
    let library = compare("library", &["--package-id", "0"], &["--shared-lib"]);
    compare("client", &["--framework", library.to_str().unwrap()], &["-I", library.to_str().unwrap()]);
}

#[test]
#[ignore = "needs the current aapt2"]
fn our_own_sources_compile_as_with_aapt2() {
    let scratch = tempdir().unwrap();
    let framework = peer_file("android-framework.jar");
    assert_compiles_alike(
        &testdata("dialect/private"),
        scratch.path(),
        &["--framework", framework.to_str().unwrap()],
        &[],
    );
    for folder in ["dialect/versions", "dialect/staged", "dialect/text", "settings"] {
        assert_compiles_alike(&testdata(folder), scratch.path(), &[], &["--no-resource-deduping"]);
    }
}

/// The lines of aapt2's dump that give a resource its id, its type's name in the table and its visibility.
fn ids(apk: &Path) -> String {
    let dump = dump_table(apk).unwrap();
    dump.lines().filter(|line| line.starts_with("    resource ")).flat_map(|line| [line, "\n"]).collect()
}

#[test]
#[ignore = "needs Android 10's core/res and the current aapt2"]
fn androids_own_resources_compile_as_with_aapt2() {
    let (source, aapt2, scratch) = (peer_file("android10-core-res"), peer_file("aapt2"), tempdir().unwrap());
    let [flat, theirs, ours] = ["flat.zip", "aapt2.apk", "ours.apk"].map(|name| scratch.path().join(name));
    tool!(aapt2, "compile", "--no-crunch", "--dir", source.join("res"), "-o", flat).ok();
    // The platform gets no `-vN` copies, and nothing else that is meant for older devices. We never remove a value.
    let flags = ["--min-sdk-version", "36", "--no-auto-version", "--no-resource-deduping", "--no-resource-removal"];
    let mut link = Command::new(aapt2);
    link.arg("link").args(flags).arg("--manifest").arg(source.join("AndroidManifest.xml"));
    run(link.arg(flat).arg("-o").arg(&theirs)).ok();
    arscribe!("build", source, "-o", ours).ok();

    let (expected, actual) = (ids(&theirs), ids(&ours));
    assert!(expected.lines().count() > 11_000 && expected.contains(" ^attr-private/"));
    assert!(
        expected == actual,
        "{}",
        similar::TextDiff::from_lines(&expected, &actual).unified_diff().context_radius(0)
    );

    let (expected, actual) = (Values::of(&theirs).unwrap(), Values::of(&ours).unwrap());
    // aapt2 adds a <uses-sdk> for its flag, and has no framework to take `compileSdkVersion` from.
    let differences = expected.differences(&actual).into_iter().filter(|name| *name != "AndroidManifest.xml");
    let report = expected.report(&actual, differences);
    assert!(report.is_empty(), "{report}");
}

/// A folder of `testdata/dialect/`, built and decoded again.
struct Built(TempDir);

impl Built {
    fn from(name: &str) -> Self {
        let scratch = tempdir().unwrap();
        let apk = scratch.path().join("app.apk");
        arscribe!("build", testdata("dialect").join(name), "-o", apk).ok();
        decoded(&apk);
        Self(scratch)
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.path().join("app.tree").join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    #[track_caller]
    fn assert_has(&self, path: &str, parts: &[&str]) {
        let text = self.read(path);
        parts.iter().for_each(|part| assert!(text.contains(part), "{path} lacks {part}:\n{text}"));
    }
}

#[test]
fn text_is_read_by_androids_rules() {
    let built = Built::from("text");
    built.assert_has(
        "res/values/strings.xml",
        &[
            r#""plain">from 23<"#,
            r#""quotes">"a   b\'s   c  d"<"#,
            r#""comment">a b<"#,
            r#""entity_with_span">Try <b>Scribe</b><"#,
            r#""xliff_in_span"><b>%s</b> left<"#,
            r#""own_package">@string/plain<"#,
            r#""address">\@example<"#,
            r#""device">phone<"#,
            r#""storage">card<"#,
            r#""from_macro"> Hello, <b>you</b><"#,
        ],
    );
    built.assert_has("res/values/dimens.xml", &[r#""from_macro">8dp<"#, r#""plus">0.5mm<"#]);
    built.assert_has("res/values/styles.xml", &[r#""Base.Implied" parent="@style/Base""#, r#""sides">left|right<"#]);
    built.assert_has("res/values/ids.xml", &["from_array", "from_style", "only_public", "later"]);
    built.assert_has("res/drawable/$$moving__0__0.xml", &["<gradient"]);
    built.assert_has("AndroidManifest.xml", &[r#"split="extra""#, r#"android:isFeatureSplit="true""#]);
    assert!(!built.read("res/layout/screen.xml").contains("context"));
}

#[test]
fn newer_attributes_move_to_versioned_copies() {
    let built = Built::from("versions");
    let oldest = built.read("res/layout/padded.xml");
    assert!(oldest.contains(r#"android:paddingLeft="2dp""#) && !oldest.contains("paddingStart"), "{oldest}");
    built.assert_has("res/layout-v17/padded.xml", &["paddingStart", "paddingRight"]);
    built.assert_has("res/layout-v22/padded.xml", &["elevation", "paddingHorizontal"]);
    assert!(!built.read("res/values-v17/styles.xml").contains("elevation"));
    built.assert_has("res/values-v21/styles.xml", &[r#""android:elevation">1dp<"#, r#""android:elevation">2dp<"#]);
}

#[test]
fn a_finalised_resource_keeps_its_preview_id_as_an_alias() {
    Built::from("staged").assert_has("arscribe.toml", &["0x7fff0001, 0x7f010000"]);
}
