//! What must not happen in silence: keys that get packed, files that are no APKs, and statuses lost to a closed pipe.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use arscribe::{Apk, ErrorKind, Signing, SigningKey};

use crate::diff::entry_of;
use crate::sign::platform_key;
use crate::support::{arscribe, arscribe_command, testdata, tool};

fn write_zip(path: &Path, entries: &[(&str, &[u8])]) {
    let mut zip = zip::ZipWriter::new(fs::File::create(path).unwrap());
    for (name, content) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap();
}

#[test]
fn the_library_keeps_the_signing_key_out() {
    let folder = tempfile::tempdir().unwrap();
    let (tree, out) = (folder.path().join("tree"), folder.path().join("out.apk"));
    let signing = Signing::from(SigningKey::debug(folder.path()).unwrap()).into();
    let key = fs::read_to_string(folder.path().join("debug-key.pem")).unwrap();
    arscribe::decode(testdata("Settings.apk"), &tree, &Default::default()).unwrap();
    fs::write(tree.join("copy.txt"), &key).unwrap();

    let mut apk = Apk::open_tree(&tree, &Default::default()).unwrap();
    apk.write_entry("assets/converted.txt", key.replace('\r', "") + "\n").unwrap();
    let said = apk.save(&out, &signing).unwrap().diagnostics;
    for name in ["copy.txt", "assets/converted.txt"] {
        assert_eq!(entry_of(&out, name), None);
        assert!(said.iter().any(|it| it.file() == Some(name) && it.message().contains("the signing key")), "{said:?}");
    }
}

#[test]
#[ignore = "needs openssl and keytool"]
fn keys_are_told_in_every_form_that_tools_write() {
    let folder = tempfile::tempdir().unwrap();
    let (tree, out) = (folder.path().join("tree"), folder.path().join("out.apk"));
    arscribe!("decode", testdata("Settings.apk"), "-o", tree).ok();
    let keys = tree.join("lib/keys");
    fs::create_dir_all(&keys).unwrap();
    for algorithm in ["rsa", "ec"] {
        let [_, certificate] = platform_key(&keys, algorithm);
        let file = |end: &str| keys.join(format!("{algorithm}.{end}"));
        let pem = file("pem");
        tool!("openssl", "pkey", "-in", pem, "-outform", "DER", "-out", file("der")).ok();
        tool!(
            "openssl",
            "pkcs8",
            "-topk8",
            "-in",
            pem,
            "-passout",
            "pass:secret",
            "-outform",
            "DER",
            "-out",
            file("enc")
        )
        .ok();
        tool!(
            "openssl",
            "pkcs12",
            "-export",
            "-inkey",
            pem,
            "-in",
            certificate,
            "-passout",
            "pass:secret",
            "-out",
            file("p12")
        )
        .ok();
    }
    for store in ["JKS", "JCEKS"] {
        let new_key = ["-genkeypair", "-keyalg", "EC", "-dname", "CN=a", "-storepass", "secret", "-keypass", "secret"];
        let mut keytool = std::process::Command::new("keytool");
        crate::support::run(keytool.args(new_key).args(["-storetype", store, "-keystore"]).arg(keys.join(store))).ok();
    }
    tool!("openssl", "x509", "-in", keys.join("rsa.x509.pem"), "-outform", "DER", "-out", keys.join("rsa.cer")).ok();
    arscribe!("build", tree, "-o", out).ok();
    let mut packed = Apk::open(&out, &Default::default()).unwrap().entries().unwrap();
    packed.retain(|name| name.starts_with("lib/keys/"));
    assert_eq!(packed, ["lib/keys/ec.x509.pem", "lib/keys/rsa.cer", "lib/keys/rsa.x509.pem"]);
}

#[test]
fn no_command_takes_another_container_for_an_apk() {
    let folder = tempfile::tempdir().unwrap();
    let (file, out, apk) = (folder.path().join("input.apk"), folder.path().join("out"), testdata("Settings.apk"));
    let kinds: [(&[&str], &str); 4] = [
        (&["BundleConfig.pb"], "an app bundle"),
        (&["AndroidManifest.xml", "classes.jar"], "a library"),
        (&["base.apk", "manifest.json"], "a bundle of APKs"),
        (&["system/app/Settings.apk"], "the zip of a ROM"),
    ];
    for (names, said) in kinds {
        write_zip(&file, &names.iter().map(|name| (*name, &b"text"[..])).collect::<Vec<_>>());
        assert_eq!(Apk::open(&file, &Default::default()).unwrap_err().kind(), ErrorKind::Unsupported);
        let mut runs = vec![
            arscribe!("decode", apk, "--framework", file, "-o", out),
            arscribe!("build", file, "-o", out),
            arscribe!("set", file, "string/a=b", "-o", out),
            arscribe!("sign", file, "-o", out),
            arscribe!("overlay", file, apk, "-o", out),
            arscribe!("idmap", file, apk),
            arscribe!("preload", file),
            arscribe!("install-framework", file, "-p", out),
        ];
        let mut readers = vec![arscribe!("decode", file, "-o", out), arscribe!("dump", file)];
        // These take a whole ROM.
        if !names[0].starts_with("system/") {
            runs.push(arscribe!("verify", file));
            readers.extend([arscribe!("diff", apk, file), arscribe!("lint", file), arscribe!("resolve", file)]);
        }
        // The commands that only read merge a bundle, and so find that this one's base is no APK.
        let said_by_readers = if names[0] == "base.apk" { "base.apk: " } else { said };
        for ran in readers {
            let stderr = ran.expect_status(2).stderr;
            assert!(stderr.contains(said_by_readers), "{stderr}");
        }
        for ran in runs {
            let stderr = ran.expect_status(2).stderr;
            assert!(stderr.contains(said), "{stderr}");
        }
        assert!(!out.exists());
    }
}

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let status = |arguments: &[&dyn AsRef<std::ffi::OsStr>]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        arscribe_command().args(arguments).stdout(writer).stderr(Stdio::null()).status().unwrap().code()
    };
    let (apk, junk) = (testdata("Settings.apk"), testdata("README.md"));
    assert_eq!(status(&[&"verify", &apk]), Some(0));
    assert_eq!(status(&[&"diff", &apk, &"/dev/null"]), Some(1));
    assert_eq!(status(&[&"verify", &"-v", &apk, &junk]), Some(2));
}
