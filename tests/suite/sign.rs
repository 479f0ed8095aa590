//! `sign`, and signing by the other commands.

use std::fs;
use std::path::{Path, PathBuf};

use crate::diff::{edit, entry_of, tree_of};
use crate::support::{arscribe, arscribe_command, debian_framework, run, testdata, tool};

/// A key and its certificate as a ROM has them. `algorithm` is `rsa` or `ec`.
pub fn platform_key(folder: &Path, algorithm: &str) -> [PathBuf; 2] {
    let [pem, key, certificate] = ["pem", "pk8", "x509.pem"].map(|end| folder.join(format!("{algorithm}.{end}")));
    let option = if algorithm == "ec" { "ec_paramgen_curve:P-256" } else { "rsa_keygen_bits:2048" };
    tool!("openssl", "genpkey", "-algorithm", algorithm, "-pkeyopt", option, "-out", pem).ok();
    tool!("openssl", "req", "-x509", "-key", pem, "-subj", "/CN=example.org", "-out", certificate).ok();
    tool!("openssl", "pkcs8", "-topk8", "-nocrypt", "-in", pem, "-outform", "DER", "-out", key).ok();
    [key, certificate]
}

/// Has Android's tools check the signature and the alignment, and returns what apksigner says.
pub fn verified(apk: &Path) -> String {
    tool!("zipalign", "-c", "-p", "4", apk).ok();
    tool!("apksigner", "verify", "-v", apk).ok().stdout
}

#[test]
fn the_debug_key_is_made_once_and_kept_private() {
    let folder = tempfile::tempdir().unwrap();
    let (home, apk) = (folder.path().join("home"), folder.path().join("app.apk"));
    fs::copy(testdata("Settings.apk"), &apk).unwrap();
    let sign_in_place = || {
        run(arscribe_command().env("ARSCRIBE_HOME", &home).arg("sign").arg(&apk).args(["--debug-key", "-o"]).arg(&apk))
            .ok();
        fs::read(&apk).unwrap()
    };
    let first = sign_in_place();
    assert!(first == sign_in_place());
    assert_ne!(entry_of(&apk, "META-INF/CERT.RSA"), entry_of(&testdata("Settings.apk"), "META-INF/CERT.RSA"));
    assert!(arscribe!("diff", testdata("Settings.apk"), apk).ok().stderr.contains("the signatures differ"));
    // On Windows a file has no mode.
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let modes =
            crate::support::files_below(&home).into_iter().map(|it| it.metadata().unwrap().permissions().mode());
        assert_eq!(modes.map(|mode| mode & 0o777).collect::<Vec<_>>(), [0o600]);
    }
}

#[test]
fn a_key_and_an_apk_are_needed() {
    let folder = tempfile::tempdir().unwrap();
    let (table, out) = (folder.path().join("table.arsc"), folder.path().join("out.apk"));
    fs::write(&table, entry_of(&testdata("Settings.apk"), "resources.arsc").unwrap()).unwrap();
    assert!(arscribe!("sign", testdata("Settings.apk"), "-o", out).expect_status(2).stderr.contains("--debug-key"));
    assert!(arscribe!("sign", table, "--debug-key", "-o", out).expect_status(2).stderr.contains("not an APK"));
    assert!(!out.exists());
}

#[test]
#[ignore = "needs openssl"]
fn a_key_that_does_not_match_its_certificate_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let ([key, _], [_, certificate]) = (platform_key(folder.path(), "rsa"), platform_key(folder.path(), "ec"));
    let apk = folder.path().join("app.apk");
    fs::copy(testdata("Settings.apk"), &apk).unwrap();
    let stderr = arscribe!("sign", apk, "--key", key, "--cert", certificate, "-o", apk).expect_status(2).stderr;
    assert!(stderr.contains("certificate"), "{stderr}");
    assert!(fs::read(apk).unwrap() == fs::read(testdata("Settings.apk")).unwrap());
}

#[test]
#[ignore = "needs openssl, apksigner and zipalign"]
fn androids_tools_accept_each_minimum_sdk_and_key() {
    let folder = tempfile::tempdir().unwrap();
    let keys = ["rsa", "ec"].map(|algorithm| (algorithm, platform_key(folder.path(), algorithm)));
    let [unsigned, signed] = ["unsigned.apk", "signed.apk"].map(|name| folder.path().join(name));
    for min_sdk in [7, 18, 24, 28] {
        let tree = tree_of(&testdata("Settings.apk"), folder.path());
        edit(&tree, "AndroidManifest.xml", "minSdkVersion=\"21\"", &format!("minSdkVersion=\"{min_sdk}\""));
        fs::create_dir_all(tree.join("lib/x86")).unwrap();
        fs::write(tree.join("lib/x86/libempty.so"), "library").unwrap();
        edit(&tree, "AndroidManifest.xml", "<application", "<application android:extractNativeLibs=\"false\"");
        arscribe!("build", tree, "-o", unsigned).ok();
        for (algorithm, [key, certificate]) in &keys {
            let ran = arscribe!("sign", unsigned, "--key", key, "--cert", certificate, "-o", signed);
            // Android before 4.3 can't verify an EC key, and apksigner refuses one too.
            if *algorithm == "ec" && min_sdk < 18 {
                ran.expect_status(2);
                continue;
            }
            ran.ok();
            assert!(verified(&signed).contains("(APK Signature Scheme v3): true"));
            assert_eq!(entry_of(&signed, "META-INF/MANIFEST.MF").is_some(), min_sdk < 24);
        }
    }
}

#[test]
#[ignore = "needs openssl, apksigner, zipalign and Debian's framework"]
fn every_command_signs() {
    let folder = tempfile::tempdir().unwrap();
    let ([_, certificate], apk) = (platform_key(folder.path(), "rsa"), testdata("Settings.apk"));
    let [store, password, edited, out] =
        ["key.p12", "password", "edited.apk", "out.apk"].map(|it| folder.path().join(it));
    fs::write(&password, "secret\n").unwrap();
    let pem = folder.path().join("rsa.pem");
    tool!("openssl", "pkcs12", "-export", "-inkey", pem, "-in", certificate, "-passout", "pass:secret", "-out", store)
        .ok();

    arscribe!("set", apk, "string/app_name=A", "--key", store, "--password-file", password, "-o", edited).ok();
    verified(&edited);
    arscribe!("overlay", apk, edited, "--key", pem, "--cert", certificate, "-o", out).ok();
    verified(&out);
    let splits = ["base", "config.ast"].map(|name| testdata(&format!("apks/split-{name}.apk")));
    arscribe!("merge", splits[0], splits[1], "--debug-key", "-o", out).ok();
    verified(&out);
    arscribe!("sign", debian_framework(), "--key", pem, "--cert", certificate, "-o", out).ok();
    verified(&out);
}
