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
    arscribe!("decode", "-f", apk, "-o", tree).ok();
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

/// The flags that lay the further folders of `testdata/dialect/layers` over its `res/`: ours, and aapt2's.
fn layer_flags(scratch: &Path) -> [Vec<String>; 2] {
    let (mut ours, mut theirs) = (Vec::new(), vec!["--auto-add-overlay".to_owned()]);
    for name in ["theme", "device"] {
        let (folder, flat) = (testdata("dialect/layers").join(name), scratch.join(name).with_extension("zip"));
        tool!(peer_file("aapt2"), "compile", "--dir", folder, "-o", flat).ok();
        ours.extend(["--res".to_owned(), folder.display().to_string()]);
        theirs.extend(["-R".to_owned(), flat.display().to_string()]);
    }
    [ours, theirs]
}

/// The flag that writes `R.txt` into a folder, which is the same for both tools.
fn text_flag(folder: &Path) -> Vec<String> {
    fs::create_dir_all(folder).unwrap();
    vec!["--output-text-symbols".into(), folder.join("R.txt").display().to_string()]
}

fn java_flag(folder: &Path) -> Vec<String> {
    vec!["--java".into(), folder.display().to_string()]
}

/// Compiles the classes below a folder, and lists their fields.
fn java_constants(folder: &Path) -> String {
    let mut sources = files_below(folder);
    sources.retain(|file| file.extension().is_some_and(|it| it == "java"));
    // aapt2 turns some comments into annotations that only Android's own build has.
    for source in &sources {
        let text = fs::read_to_string(source).unwrap();
        let kept: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("@android.")).collect();
        fs::write(source, kept.join("\n")).unwrap();
    }
    let class_of =
        |file: &PathBuf| file.strip_prefix(folder).unwrap().with_extension("").to_str().unwrap().replace('/', ".");
    let (lister, classes) = (testdata("../tests/suite/Constants.java"), folder.with_extension("classes"));
    run(Command::new("javac").args(["-encoding", "UTF-8", "-d"]).arg(&classes).arg(lister).args(&sources)).ok();
    run(Command::new("java").arg("-cp").arg(&classes).arg("Constants").args(sources.iter().map(class_of))).ok().stdout
}

#[track_caller]
fn assert_same_lines(expected: &str, actual: &str, at_least: usize) {
    assert!(expected.lines().count() >= at_least, "{expected}");
    assert!(expected == actual, "{}", similar::TextDiff::from_lines(expected, actual).unified_diff().context_radius(0));
}

#[track_caller]
fn assert_same_r_text(ours: &Path, theirs: &Path, at_least: usize) {
    let [expected, actual] = [theirs, ours].map(|folder| fs::read_to_string(folder.join("R.txt")).unwrap());
    assert_same_lines(&expected, &actual, at_least);
}

/// Builds with both tools, and compares the APKs and `R.txt`.
fn assert_r_text_alike(folder: &str, scratch: &Path, our_flags: &[String], their_flags: &[String]) -> PathBuf {
    let (ours, theirs) = (scratch.join("ours"), scratch.join("theirs"));
    let flags = [[our_flags, &text_flag(&ours)].concat(), [their_flags, &text_flag(&theirs)].concat()];
    let [our_flags, mut their_flags] =
        flags.each_ref().map(|flags| flags.iter().map(String::as_str).collect::<Vec<_>>());
    their_flags.push("--no-resource-deduping");
    let apk = assert_compiles_alike(&testdata(folder), scratch, &our_flags, &their_flags);
    assert_same_r_text(&ours, &theirs, 2);
    apk
}

fn with(flags: &[String], more: &str) -> Vec<String> {
    flags.iter().cloned().chain(more.split_whitespace().map(String::from)).collect()
}

#[test]
#[ignore = "needs the current aapt2"]
fn layers_versions_and_r_text_are_as_with_aapt2() {
    let scratch = tempdir().unwrap();
    let [ours, theirs] = layer_flags(scratch.path());
    for flags in [
        "--min-sdk-version 9",
        "--min-sdk-version 9 --product tablet",
        "--no-auto-version",
        "--min-sdk-version 21 --target-sdk-version 30 --version-code 16 --version-name 1.0",
        "--min-sdk-version Baklava",
        "--min-sdk-version 9 --private-symbols org.example.internal",
    ] {
        assert_r_text_alike("dialect/layers", tempdir().unwrap().path(), &with(&ours, flags), &with(&theirs, flags));
    }
    for (folder, flags) in [
        ("dialect/versions", "--no-auto-version"),
        ("dialect/staged", ""),
        ("dialect/text", ""),
        ("settings", "--version-code 99 --min-sdk-version 30"),
        ("settings", "--version-code 99 --version-name new --replace-version"),
    ] {
        assert_r_text_alike(folder, tempdir().unwrap().path(), &with(&[], flags), &with(&[], flags));
    }
}

#[test]
#[ignore = "needs the current aapt2 and javac"]
fn r_java_has_aapt2s_constants() {
    let scratch = tempdir().unwrap();
    let scratch = scratch.path();
    let (our_java, their_java) = (java_flag(&scratch.join("ours")), java_flag(&scratch.join("theirs")));
    let [ours, theirs] = layer_flags(scratch);
    let (ours, theirs) = ([ours, our_java.clone()].concat(), [theirs, their_java.clone()].concat());
    let library = with(&ours, "--min-sdk-version 9 --package-id 0");
    let library =
        assert_r_text_alike("dialect/layers", scratch, &library, &with(&theirs, "--min-sdk-version 9 --shared-lib"));

    let (library, framework) =
        (library.display().to_string(), peer_file("android-framework.jar").display().to_string());
    let our_client = [our_java, vec!["--framework".into(), library.clone(), "--framework".into(), framework]].concat();
    assert_r_text_alike(
        "dialect/layers-client",
        scratch,
        &our_client,
        &[their_java, vec!["-I".into(), library]].concat(),
    );

    let packages = "--min-sdk-version 9 --custom-package org.example.custom --private-symbols org.example.internal";
    assert_r_text_alike("dialect/layers", scratch, &with(&ours, packages), &with(&theirs, packages));

    let (expected, actual) = (java_constants(&scratch.join("theirs")), java_constants(&scratch.join("ours")));
    for class in ["layers.R$", "layers.Manifest$", "client.R$", "custom.R$", "internal.R$"] {
        assert!(expected.contains(class), "{class}");
    }
    assert_same_lines(&expected, &actual, 60);
}

/// The lines of aapt2's dump that give a resource its id, its type's name in the table and its visibility.
fn ids(apk: &Path) -> String {
    let dump = dump_table(apk).unwrap();
    dump.lines().filter(|line| line.starts_with("    resource ")).flat_map(|line| [line, "\n"]).collect()
}

#[test]
#[ignore = "needs Android 10's core/res, the current aapt2 and javac"]
fn androids_own_resources_compile_as_with_aapt2() {
    let (source, aapt2, scratch) = (peer_file("android10-core-res"), peer_file("aapt2"), tempdir().unwrap());
    let [flat, theirs, ours] = ["flat.zip", "aapt2.apk", "ours.apk"].map(|name| scratch.path().join(name));
    tool!(aapt2, "compile", "--no-crunch", "--dir", source.join("res"), "-o", flat).ok();
    let flags = ["--min-sdk-version", "29", "--no-auto-version", "--private-symbols", "com.android.internal"];
    let (their_r, our_r) = (scratch.path().join("theirs"), scratch.path().join("ours"));
    let mut link = Command::new(aapt2);
    // We never remove a value.
    link.args(["link", "--no-resource-deduping", "--no-resource-removal"]).args(flags);
    link.args(text_flag(&their_r)).args(java_flag(&their_r));
    run(link.arg("--manifest").arg(source.join("AndroidManifest.xml")).arg(flat).arg("-o").arg(&theirs)).ok();
    let r_flags = [text_flag(&our_r), java_flag(&our_r)].concat();
    run(arscribe_command().arg("build").arg(source).arg("-o").arg(&ours).args(flags).args(r_flags)).ok();

    let expected = ids(&theirs);
    assert!(expected.contains(" ^attr-private/"));
    assert_same_lines(&expected, &ids(&ours), 11_000);
    assert_same_r_text(&our_r, &their_r, 4_000);
    assert_same_lines(&java_constants(&their_r), &java_constants(&our_r), 12_000);

    let (expected, actual) = (Values::of(&theirs).unwrap(), Values::of(&ours).unwrap());
    // aapt2 has no framework to take `compileSdkVersion` from.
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
