//! What `build` takes from `aapt2 link`: further folders of resources, versions, and the `R` files. `aapt2_source.rs`
//! compares the results with aapt2's.

use std::fs;
use std::path::PathBuf;

use tempfile::{TempDir, tempdir};

use crate::support::{Ran, arscribe, arscribe_command, copy_folder, files_below, run, testdata};
use crate::tree::entries;

/// A scratch folder with a tree called `app`, in which commands run.
struct Scratch(TempDir);

impl Scratch {
    fn layers() -> Self {
        let scratch = Self(tempdir().unwrap());
        copy_folder(&testdata("dialect/layers"), &scratch.path("app"));
        scratch
    }

    fn decoded(flags: &[&str]) -> Self {
        let scratch = Self(tempdir().unwrap());
        let tree = scratch.path("app");
        run(arscribe_command().arg("decode").arg(testdata("Settings.apk")).arg("-o").arg(tree).args(flags)).ok();
        scratch
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    fn build(&self, flags: &str) -> Ran {
        let mut command = arscribe_command();
        run(command.current_dir(self.0.path()).args(["build", "app", "-o", "app.apk"]).args(flags.split_whitespace()))
    }

    /// A file of the built APK, decoded.
    fn built(&self, path: &str) -> String {
        arscribe!("decode", "-f", self.path("app.apk"), "-o", self.path("built")).ok();
        self.read(&format!("built/{path}"))
    }

    /// The build must fail with these words, and write nothing.
    #[track_caller]
    fn assert_refused(&self, flags: &str, words: &[&str]) {
        let before = files_below(self.0.path());
        assert_has(&self.build(flags).expect_status(2).stderr, words);
        assert_eq!(files_below(self.0.path()), before);
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part} is not in:\n{text}"));
}

const LAYERS: &str = "--res app/theme --res app/device";

#[test]
fn later_folders_win() {
    let scratch = Scratch::layers();
    assert_eq!(scratch.build(LAYERS).ok().stderr, "");
    assert_has(
        &scratch.built("res/values/strings.xml"),
        &[r#""name">device<"#, r#""added">theme<"#, r#""Upper">base<"#],
    );
    assert_has(&scratch.built("res/values/styles.xml"), &[r#""KeepsParent" parent="@style/Plain""#, "3sp", "#222"]);
    let entries = entries(&scratch.path("app.apk"));
    assert!(entries.contains_key("res/raw/note.md") && !entries.contains_key("res/raw/note.txt"));
    assert!(!entries.contains_key("res/drawable/file_then_value.xml"));

    scratch.build("--res app/device --res app/res --res app/theme").ok();
    assert_has(&scratch.built("res/values/styles.xml"), &["1sp"]);
}

#[test]
fn a_fault_in_a_folder_names_its_file() {
    let scratch = Scratch::layers();
    scratch.assert_refused("--res app/device", &["res/values/values.xml:4", "`string/nowhere` is not defined"]);

    scratch.write("app/theme/values/more.xml", r#"<resources><string name="name">again</string></resources>"#);
    scratch.assert_refused(LAYERS, &["defined twice", "theme/values/more.xml", "theme/values/values.xml"]);
    fs::remove_file(scratch.path("app/theme/values/more.xml")).unwrap();

    // It has the name of the tree's own folder, and is another.
    scratch.write("res/values/values.xml", r#"<resources><bool name="on">yes</bool></resources>"#);
    let outside = fs::canonicalize(scratch.path("res")).unwrap();
    let outside = outside.to_str().unwrap().trim_start_matches(r"\\?\");
    scratch.assert_refused("--res app/theme --res res", &[&format!("error: {outside}/values/values.xml:1")]);

    scratch.assert_refused("--res missing", &["missing"]);
    scratch.assert_refused("--res app", &["name the res/ in it"]);
    scratch.assert_refused("--res app/theme/values", &["name the one that holds values/"]);
    scratch.assert_refused("--res app/theme --res app/../app/theme", &["given twice"]);
}

#[test]
fn versions_are_defaults_unless_they_are_to_replace() {
    let scratch = Scratch::layers();
    let versions = "--min-sdk-version 21 --target-sdk-version Baklava --version-code 7 --version-name 1.0";
    scratch.build(&format!("{LAYERS} {versions}")).ok();
    let given = [r#"minSdkVersion="21""#, r#"targetSdkVersion="Baklava""#, r#"Code="7""#, r#"versionName="1.0""#];
    assert_has(&scratch.built("AndroidManifest.xml"), &given);

    let scratch = Scratch::decoded(&[]);
    let ran = scratch.build("--version-code 777 --min-sdk-version 33").ok();
    assert_has(&ran.stderr, &["its own `versionCode`", "--replace-version", "its own `minSdkVersion`"]);
    assert_eq!(fs::read(scratch.path("app.apk")).unwrap(), fs::read(testdata("Settings.apk")).unwrap());
    scratch.build("--version-code 777 --version-name new --replace-version").ok();
    assert_has(&scratch.built("AndroidManifest.xml"), &[r#"versionCode="777""#, r#"versionName="new""#]);
}

#[test]
fn what_the_flags_leave_out_or_undone_is_named() {
    let scratch = Scratch::layers();
    scratch.write("app/extra/res/values/more.xml", "<resources />");
    scratch.write("app/extra/assets/a.txt", "");
    scratch.write("app/assets/R.txt", "");
    let flags = "--res app/extra/res --replace-version --output-text-symbols app/assets/R.txt --private-symbols a.b";
    let said = scratch.build(&format!("{LAYERS} {flags}")).ok().stderr;
    assert_has(&said, &["extra/assets/: left out", "no version is replaced", "assets/R.txt: left out"]);
    assert_eq!(said.lines().count(), 3, "{said}");
}

#[test]
fn a_given_version_replaces_that_of_apktool() {
    let scratch = Scratch(tempdir().unwrap());
    scratch.write("app/apktool.yml", "version: 3.0.3\nversionInfo:\n  versionCode: 1\n  versionName: old\n");
    scratch.write("app/AndroidManifest.xml", r#"<manifest package="org.example.app" />"#);
    scratch.write("app/res/values/strings.xml", r#"<resources><string name="a">a</string></resources>"#);
    scratch.build("--version-code 2 --output-text-symbols R.txt").ok();
    assert_has(&scratch.built("AndroidManifest.xml"), &[r#"versionCode="2""#, r#"versionName="old""#]);
    assert_eq!(scratch.read("R.txt"), "int string a 0x7f010000\n");
    scratch.assert_refused("--res app/res", &["only plain source"]);
}

#[test]
fn r_files_in_a_decoded_tree_stay_out_of_the_next_build() {
    let scratch = Scratch::decoded(&[]);
    for _ in 0..2 {
        let ran = scratch.build("--java app/gen --custom-package a.b --output-text-symbols app/R.txt").ok();
        assert_has(&(ran.stdout + &ran.stderr), &["identical to the original", "R has no styleables"]);
    }
    assert_has(&scratch.read("app/R.txt"), &["int string app_name 0x7f"]);
    assert_has(&scratch.read("app/gen/a/b/R.java"), &["package a.b;", "public static final int app_name = 0x7f"]);
}

#[test]
fn what_cannot_be_obeyed_is_refused_and_nothing_is_written() {
    let scratch = Scratch::decoded(&["-r"]);
    scratch.assert_refused("--version-code 2", &["as it was compiled"]);
    scratch.assert_refused("--java gen", &["no resources to compile"]);
    scratch.assert_refused("--res app/res", &["only plain source"]);

    let scratch = Scratch::layers();
    let refused = |flags: &str, words| scratch.assert_refused(&format!("{LAYERS} {flags}"), &[words]);
    refused("--min-sdk-version 2.1", "expected an API level");
    refused("--version-code 2147483648", "the highest is");
    refused("--java gen --custom-package ../up", "can't be the name of a Java package");
    refused("--java gen --private-symbols org.example.layers", "two of the outputs");
    refused("--java gen --private-symbols a.b --package-id 0", "a shared library can't");
    refused("--private-symbols a.b", "neither R.txt nor R.java");
    refused("--custom-package a.b", "no folder for R.java");
    refused("--output-text-symbols app.apk", "two of the outputs");
    refused("--java app/AndroidManifest.xml --output-text-symbols R.txt", "app/AndroidManifest.xml");
    scratch.write("app/device/values/more.xml", r#"<resources><string name="class">a</string></resources>"#);
    refused("--java gen --output-text-symbols R.txt", "`string/class` can't be in R.java");
    scratch.write("app/theme/values/more.xml", r#"<resources><declare-styleable name="Dial.Face" /></resources>"#);
    refused("--output-text-symbols R.txt", "`styleable/Dial.Face` is declared twice");
}
