//! `merge`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::diff::{edit, entry_of, tree_of};
use crate::resolve::oracle::{ANDROID, DEVICES, ask};
use crate::support::{arscribe, peer_file, shared, testdata, tool};

fn splits() -> [PathBuf; 3] {
    ["base", "config.ast", "config.xhdpi"].map(|name| testdata(&format!("apks/split-{name}.apk")))
}

pub fn write_zip(path: &Path, entries: impl IntoIterator<Item = (String, Vec<u8>)>) {
    let mut zip = zip::ZipWriter::new(fs::File::create(path).unwrap());
    for (name, content) in entries {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&content).unwrap();
    }
    zip.finish().unwrap();
}

/// Builds an APK of version 1 from the attributes and children of its `<manifest>`, and its other files.
fn build(folder: &Path, name: &str, manifest: [&str; 2], package_id: &str, files: &[(&str, &str)]) -> PathBuf {
    let [attributes, children] = manifest;
    let identity = "package='org.example.app' android:versionCode='1'";
    let manifest = format!("<manifest {ANDROID} {identity} {attributes}>{children}</manifest>");
    for (path, content) in files.iter().chain(&[("AndroidManifest.xml", &*manifest)]) {
        let path = folder.join(name).join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    let apk = folder.join(format!("{name}.apk"));
    arscribe!("build", folder.join(name), "--package-id", package_id, "-o", apk).ok();
    apk
}

#[test]
fn files_a_folder_and_a_bundle_all_give_the_unsplit_app() {
    let (folder, [base, language, density]) = (tempfile::tempdir().unwrap(), splits());
    let (merged, again) = (folder.path().join("merged.apk"), folder.path().join("again.apk"));
    arscribe!("merge", density, base, language, "-o", merged).ok();
    assert_eq!(arscribe!("diff", testdata("apks/tricky.apk"), merged).ok().stdout, "");
    // A tree states any spec flag that the values don't account for.
    let pins = |apk: &Path| fs::read_to_string(tree_of(apk, folder.path()).join("res/values/public.xml")).unwrap();
    assert_eq!(pins(&merged), pins(&testdata("apks/tricky.apk")));

    let (unpacked, bundle) = (folder.path().join("splits"), folder.path().join("app.apks"));
    fs::create_dir(&unpacked).unwrap();
    splits().iter().for_each(|apk| _ = fs::copy(apk, unpacked.join(apk.file_name().unwrap())).unwrap());
    let entries = [
        ("splits/base-master.apk", &base),
        ("splits/base-master_2.apk", &testdata("apks/tricky.apk")),
        ("splits/base-ast.apk", &language),
        ("splits/base-xhdpi.apk", &density),
        ("standalones/standalone-xhdpi.apk", &testdata("apks/tricky.apk")),
    ];
    write_zip(&bundle, entries.map(|(name, apk)| (name.to_owned(), fs::read(apk).unwrap())));
    for input in [unpacked, bundle] {
        arscribe!("merge", input, "-o", again).ok();
        assert!(fs::read(&again).unwrap() == fs::read(&merged).unwrap());
    }
}

#[test]
fn a_feature_brings_its_code_components_and_resources() {
    let folder = tempfile::tempdir().unwrap();
    let base_manifest = [
        "android:isSplitRequired='true' android:requiredSplitTypes='base__abi'",
        "<application android:extractNativeLibs='false'><activity android:name='.Known' android:splitName='camera'/>\
         <meta-data android:name='com.android.vending.splits.required' android:value='true'/>\
         <meta-data android:name='com.android.stamp.type' android:value='x'/></application>",
    ];
    let base_files = [("classes.dex", "base"), ("stamp-cert-sha256", "x"), ("res/raw/data.txt", "of base")];
    let base = build(folder.path(), "base", base_manifest, "0x7f", &base_files);
    let feature_manifest = [
        "split='camera' android:isFeatureSplit='true'",
        "<uses-permission android:name='android.permission.CAMERA'/><application><activity android:name='.Known'/>\
         <service android:name='.Lens'><intent-filter><action android:name='zoom'/></intent-filter></service></application>",
    ];
    let feature_files =
        [("classes.dex", "1"), ("classes2.dex", "2"), ("assets/a", "a"), ("res/raw/data.txt", "of camera")];
    let feature = build(folder.path(), "camera", feature_manifest, "0x7e", &feature_files);
    let abi = build(
        folder.path(),
        "abi",
        ["split='config.x86' android:splitTypes='base__abi'", ""],
        "0x7f",
        &[("lib/x86/a.so", "so")],
    );
    let out = folder.path().join("out.apk");
    assert!(arscribe!("merge", base, feature, "-o", out).ok().stderr.contains("required type base__abi"));
    assert!(!arscribe!("merge", base, feature, abi, "-o", out).ok().stderr.contains("required type"));

    let tree = tree_of(&out, folder.path());
    let read = |path: &str| fs::read_to_string(tree.join(path)).unwrap();
    let files = ["classes.dex", "classes2.dex", "classes3.dex", "assets/a", "lib/x86/a.so", "res/raw/data.txt"];
    assert_eq!(files.map(read), ["base", "1", "2", "a", "so", "of base"]);
    assert_eq!(read("packages/org.example.app/res/raw/data.txt"), "of camera");
    assert_eq!(entry_of(&out, "stamp-cert-sha256"), None);
    let manifest = read("AndroidManifest.xml");
    assert!(
        ["CAMERA", ".Known", ".Lens", "zoom", "base,camera"].iter().all(|it| manifest.matches(it).count() == 1),
        "{manifest}"
    );
    assert!(!manifest.to_lowercase().contains("split") && !manifest.contains("stamp"), "{manifest}");
}

#[test]
fn what_does_not_belong_is_refused_by_name() {
    let (folder, [base, language, _]) = (tempfile::tempdir().unwrap(), splits());
    let [odd, out] = ["odd.apk", "out.apk"].map(|name| folder.path().join(name));
    for (file, old, new, message) in [
        ("AndroidManifest.xml", "org.example.tricky", "org.example.other", "odd.apk: it belongs to another app"),
        ("AndroidManifest.xml", "versionCode=\"1", "versionCode=\"2", "odd.apk: it belongs to another version"),
        ("AndroidManifest.xml", "split=\"config.ast_rES\"", "", "odd.apk: it is a base APK, and so is"),
        ("AndroidManifest.xml", "targetConfig", "configForSplit", "odd.apk: it belongs to the split `ast-rES`"),
        ("res/values/public.xml", "0x7f0d0008", "0x7f0d0001", "odd.apk: it is of another build"),
    ] {
        let tree = tree_of(&language, folder.path());
        edit(&tree, file, old, new);
        arscribe!("build", tree, "-o", odd).ok();
        let stderr = arscribe!("merge", base, odd, "-o", out).expect_status(2).stderr;
        assert!(stderr.contains(message), "{stderr}");
    }
    assert!(arscribe!("merge", language, "-o", out).expect_status(2).stderr.contains("no base APK"));
    assert!(!out.exists());
}

fn assert_resolves_alike(merged: &Path, unsplit: &Path) {
    for device in DEVICES {
        let [ours, theirs] = [merged, unsplit].map(|apk| format!("{:#?}", ask(device, apk, &[]).unwrap()));
        assert!(ours.contains("string/") && ours == theirs, "{device}");
    }
}

#[test]
#[ignore = "needs Android's runtime"]
fn android_resolves_aapt2s_splits_as_the_unsplit_app() {
    let (folder, [base, language, density]) = (tempfile::tempdir().unwrap(), splits());
    let merged = folder.path().join("merged.apk");
    arscribe!("merge", base, language, density, "-o", merged).ok();
    assert_resolves_alike(&merged, &testdata("apks/tricky.apk"));
}

#[test]
#[ignore = "needs Android's runtime, aapt2 and bundletool"]
fn android_resolves_bundletools_splits_as_the_unsplit_app() {
    let folder = tempfile::tempdir().unwrap();
    let [flat, proto, module, bundle, set, unsplit, merged] =
        ["flat.zip", "proto.zip", "base.zip", "app.aab", "app.apks", "unsplit.apk", "merged.apk"]
            .map(|it| folder.path().join(it));
    let (aapt2, android, manifest) =
        (peer_file("aapt2"), peer_file("android-framework.jar"), testdata("settings/AndroidManifest.xml"));
    tool!(aapt2, "compile", "--dir", testdata("settings/res"), "-o", flat).ok();
    tool!(aapt2, "link", "-I", android, "--manifest", manifest, flat, "-o", unsplit).ok();
    tool!(aapt2, "link", "-I", android, "--manifest", manifest, flat, "--proto-format", "-o", proto).ok();
    let mut archive = zip::ZipArchive::new(fs::File::open(&proto).unwrap()).unwrap();
    let names =
        (0..archive.len()).map(|at| String::from_utf8(archive.by_index(at).unwrap().name_raw().to_vec()).unwrap());
    let compiled = names
        .map(|name| (name.replace("AndroidManifest", "manifest/AndroidManifest"), entry_of(&proto, &name).unwrap()));
    let libraries = ["x86", "x86_64"].map(|abi| (format!("lib/{abi}/libapp.so"), abi.as_bytes().to_vec()));
    write_zip(&module, compiled.chain(libraries.clone()));
    let flag = |name: &str, path: &Path| format!("--{name}={}", path.display());
    let peer = shared("tools/peer");
    tool!(peer, "bundletool", "build-bundle", flag("modules", &module), flag("output", &bundle)).ok();
    tool!(peer, "bundletool", "build-apks", flag("bundle", &bundle), flag("output", &set), flag("aapt2", &aapt2)).ok();

    arscribe!("merge", set, "--debug-key", "-o", merged).ok();
    crate::sign::verified(&merged);
    assert!(libraries.into_iter().all(|(name, content)| entry_of(&merged, &name) == Some(content)));
    let manifest = tool!(aapt2, "dump", "xmltree", "--file", "AndroidManifest.xml", merged).ok().stdout;
    assert!(!manifest.to_lowercase().contains("split"), "{manifest}");
    // Bundletool lists the languages in a resource of its own.
    let with_list = folder.path().join("listed.apk");
    let list = folder.path().join("splits0.xml");
    fs::write(&list, entry_of(&merged, "res/xml/splits0.xml").unwrap()).unwrap();
    arscribe!("set", unsplit, format!("xml/splits0={}", list.display()), "-o", with_list).ok();
    assert_resolves_alike(&merged, &with_list);
}

#[test]
fn a_features_libraries_are_listed_in_the_first_package() {
    let folder = tempfile::tempdir().unwrap();
    let values = |name: &str| format!("<resources><string name='{name}'>text</string></resources>");
    let base = build(folder.path(), "base", ["", ""], "0x7f", &[("res/values/v.xml", &values("a"))]);
    let manifest = ["split='extra' android:isFeatureSplit='true'", ""];
    let feature = build(folder.path(), "extra", manifest, "0x80", &[("res/values/v.xml", &values("b"))]);
    let (source, library) = (folder.path().join("extra"), testdata("apks/shared-library.apk"));
    edit(&source, "res/values/v.xml", "text", "@org.example.library:string/shared");
    arscribe!("build", source, "--package-id", "0x80", "--framework", library, "-o", feature).ok();
    let merged = folder.path().join("merged.apk");
    arscribe!("merge", base, feature, "-o", merged).ok();

    let table = entry_of(&merged, "resources.arsc").unwrap();
    let number = |at: usize| u32::from_le_bytes(table[at..at + 4].try_into().unwrap()) as usize;
    let children = |parent: usize| {
        let next = |at: &usize| Some(at + number(at + 4)).filter(|next| *next < parent + number(parent + 4));
        std::iter::successors(Some(parent + (number(parent) >> 16)), next).collect::<Vec<_>>()
    };
    let child = |parent, kind| children(parent).into_iter().find(|&at| number(at) & 0xffff == kind).unwrap();
    let first_package = child(0, 0x200);
    let libraries = child(first_package, 0x203);
    let name: Vec<u8> = "org.example.library".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(number(first_package + 8), 0x7f);
    assert!(table[libraries..libraries + number(libraries + 4)].windows(name.len()).any(|bytes| bytes == name));
}
