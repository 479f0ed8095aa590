//! A bundle of splits in place of an APK, and a folder of them for `sign`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::diff::{edit, entry_of, tree_of};
use crate::merge::write_zip;
use crate::sign::platform_key;
use crate::support::{arscribe, arscribe_command, files_below, run, testdata, tool};

const SPLITS: [&str; 3] = ["base.apk", "config.ast.apk", "config.xhdpi.apk"];

fn split(name: &str) -> Vec<u8> {
    fs::read(testdata(&format!("apks/split-{name}"))).unwrap()
}

/// A bundle, and the APK that `merge` makes of it.
fn bundle_and_merged(folder: &Path) -> [PathBuf; 2] {
    let [bundle, merged] = ["app.xapk", "merged.apk"].map(|name| folder.join(name));
    let others = ["manifest.json", "Android/obb/main.obb"].map(|name| (name.to_owned(), Vec::new()));
    write_zip(&bundle, SPLITS.map(|name| (name.to_owned(), split(name))).into_iter().chain(others));
    arscribe!("merge", bundle, "-o", merged).ok();
    [bundle, merged]
}

fn folder_of_splits(parent: &Path) -> PathBuf {
    let folder = parent.join("splits");
    fs::create_dir(&folder).unwrap();
    SPLITS.iter().for_each(|name| fs::write(folder.join(name), split(name)).unwrap());
    folder
}

#[test]
fn the_commands_that_read_see_the_merged_apk_and_say_so() {
    let folder = tempfile::tempdir().unwrap();
    let [bundle, merged] = bundle_and_merged(folder.path());
    let other = testdata("Settings.apk").display().to_string();
    let commands: [(&str, &[&str]); 8] = [
        ("dump", &[]),
        ("dump", &["--xml", "AndroidManifest.xml"]),
        ("resolve", &["--config", "ast-xhdpi-v29"]),
        ("lint", &[]),
        ("lint", &["--baseline", &other]),
        ("find", &["string/"]),
        ("translations", &[]),
        ("diff", &[&other]),
    ];
    for (command, flags) in commands {
        let [of_bundle, of_merged] =
            [&bundle, &merged].map(|input| run(arscribe_command().arg(command).arg(input).args(flags)));
        assert!(!of_merged.stdout.is_empty(), "{command}: {}", of_merged.stderr);
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(words(&of_bundle.stdout.replace("app.xapk", "merged.apk")), words(&of_merged.stdout), "{command}");
        assert_eq!(of_bundle.status, of_merged.status, "{command}");
        for said in ["2 splits (config.ast_rES, config.xhdpi)", "drops the signatures", "manifest.json", "main.obb"] {
            assert_eq!(of_bundle.stderr.matches(said).count(), 1, "{command}: {}", of_bundle.stderr);
        }
    }
    let patch = folder.path().join("patch");
    assert!(arscribe!("diff", merged, bundle, "--patch", patch).ok().stderr.contains("this is a bundle"));
}

#[test]
fn the_tree_of_a_bundle_builds_to_the_merged_apk_and_is_never_called_identical() {
    let folder = tempfile::tempdir().unwrap();
    let [bundle, merged] = bundle_and_merged(folder.path());
    let decoded = run(arscribe_command().current_dir(&folder).arg("decode").arg(&bundle)).ok();
    assert!(decoded.stderr.contains("this is a bundle"), "{}", decoded.stderr);

    let tree = folder.path().join("app");
    for built in [arscribe!("build", tree).ok(), arscribe!("build", tree, "-c").ok()] {
        assert!(built.stdout.ends_with("app.apk: the splits of app.xapk, merged\n"), "{}", built.stdout);
        assert!(built.stderr.contains("not signed"), "{}", built.stderr);
        assert!(fs::read(tree.join("dist/app.apk")).unwrap() == fs::read(&merged).unwrap());
    }
    assert!(!arscribe::build(&tree, folder.path().join("out.apk"), &Default::default()).unwrap().is_identical);
    assert_eq!(arscribe!("diff", bundle, tree).ok().stdout, "");
}

#[test]
fn the_library_decodes_a_bundle_too_and_its_extension_may_be_in_capitals() {
    let folder = tempfile::tempdir().unwrap();
    let [bundle, _] = bundle_and_merged(folder.path());
    let report = arscribe::decode(&bundle, folder.path().join("tree"), &Default::default()).unwrap();
    assert!(report.diagnostics[0].message().contains("this is a bundle"));

    fs::rename(bundle, folder.path().join("A.APKM")).unwrap();
    run(arscribe_command().current_dir(&folder).args(["decode", "A.APKM"])).ok();
    assert!(folder.path().join("A/res").is_dir());
}

#[test]
fn a_folder_in_place_of_a_file_and_the_reverse_get_advice() {
    let folder = tempfile::tempdir().unwrap();
    let splits = folder_of_splits(folder.path());
    fs::write(folder.path().join("text.xml"), "<manifest />").unwrap();
    for (line, advice) in [
        ("d splits", "arscribe merge"),
        ("dump splits", "arscribe merge"),
        ("sign splits --debug-key -o s.apk", "arscribe merge"),
        ("sign splits/base.apk --debug-key -o new/", "name the file to write"),
        ("dump text.xml", "text already"),
    ] {
        let stderr = run(arscribe_command().current_dir(&folder).args(line.split(' '))).expect_status(2).stderr;
        assert!(stderr.contains(advice), "{line}: {stderr}");
    }
    assert_eq!(files_below(folder.path()).len(), files_below(&splits).len() + 1);
}

#[test]
fn a_bundle_is_neither_verified_nor_rewritten() {
    let folder = tempfile::tempdir().unwrap();
    let ([bundle, _], out) = (bundle_and_merged(folder.path()), folder.path().join("out"));
    let patch = folder.path().join("patch");
    fs::create_dir_all(patch.join("res/values")).unwrap();
    fs::write(patch.join("res/values/strings.xml"), "<resources><string name='a'>b</string></resources>").unwrap();
    for ran in [
        arscribe!("verify", bundle),
        arscribe!("set", bundle, "string/a=b", "-o", out),
        arscribe!("sign", bundle, "--debug-key", "-o", out),
        arscribe!("apply", bundle, patch, "-o", out),
    ] {
        let stderr = ran.expect_status(2).stderr;
        assert!(stderr.contains("arscribe merge") && !out.exists(), "{stderr}");
    }
}

#[test]
fn a_folder_is_signed_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (splits, out) = (folder_of_splits(folder.path()), folder.path().join("out"));
    let contents = || SPLITS.map(|name| fs::read(splits.join(name)).unwrap());
    let unsigned = contents();
    let refusal = |output: &Path| arscribe!("sign", splits, "--debug-key", "-o", output).expect_status(2).stderr;

    // Each of these sorts last, so the others are ready by the time it fails.
    let last = splits.join("z.apk");
    let manifest = entry_of(&splits.join(SPLITS[1]), "AndroidManifest.xml").unwrap();
    write_zip(&last, [("AndroidManifest.xml".to_owned(), manifest), ("nul\0".to_owned(), Vec::new())]);
    assert!(refusal(&out).contains("z.apk") && refusal(&splits).contains("NUL"));
    fs::copy(testdata("Settings.apk"), &last).unwrap();
    assert!(refusal(&out).contains("not the splits of one app"));
    fs::remove_file(&last).unwrap();
    assert!(!out.exists() && contents() == unsigned);

    fs::create_dir_all(out.join(SPLITS[2])).unwrap();
    assert!(refusal(&out).contains("is a folder") && files_below(&out).is_empty());
    assert!(refusal(&splits.join(SPLITS[0])).contains("needs a folder"));

    fs::write(splits.join("notes.txt"), "").unwrap();
    assert!(arscribe!("sign", splits, "--debug-key", "-o", splits).ok().stderr.contains("notes.txt"));
    assert!(contents().iter().zip(&unsigned).all(|(signed, unsigned)| signed != unsigned));
    fs::remove_file(splits.join(SPLITS[0])).unwrap();
    assert!(refusal(&splits).contains("no base"));
}

#[test]
#[ignore = "needs openssl and apksigner"]
fn splits_are_signed_for_the_devices_of_their_base() {
    let folder = tempfile::tempdir().unwrap();
    let (splits, out) = (folder_of_splits(folder.path()), folder.path().join("out"));
    let [key, certificate] = platform_key(folder.path(), "ec");
    for min_sdk in ["21", "24"] {
        let tree = tree_of(&testdata("apks/split-base.apk"), folder.path());
        edit(&tree, "AndroidManifest.xml", "minSdkVersion=\"32\"", &format!("minSdkVersion=\"{min_sdk}\""));
        arscribe!("build", tree, "-o", splits.join(SPLITS[0])).ok();
        arscribe!("sign", splits, "--key", key, "--cert", certificate, "-o", out).ok();
        for apk in SPLITS.map(|name| out.join(name)) {
            let report = tool!("apksigner", "verify", "--print-certs", "--min-sdk-version", min_sdk, apk).ok().stdout;
            assert!(report.contains("CN=example.org"), "{report}");
            assert_eq!(entry_of(&apk, "META-INF/CERT.EC").is_some(), min_sdk == "21");
        }
    }
}

#[test]
#[ignore = "needs apksigner"]
fn a_split_that_states_no_min_sdk_verifies_alone() {
    let folder = tempfile::tempdir().unwrap();
    let splits = folder_of_splits(folder.path());
    arscribe!("sign", splits, "--debug-key", "-o", splits).ok();
    for apk in SPLITS.map(|name| splits.join(name)) {
        tool!("apksigner", "verify", apk).ok();
    }
}
