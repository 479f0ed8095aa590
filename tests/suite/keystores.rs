//! Keystores that keytool made, and the flags that give their passwords.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::sign::verified;
use crate::support::{Ran, arscribe, arscribe_command, run, testdata, tool};

fn add_key(store: &Path, kind: &str, alias: &str, password: &str) {
    let flags =
        format!("-genkeypair -keyalg RSA -storetype {kind} -alias {alias} -dname CN={alias} -keypass {password}");
    run(Command::new("keytool").args(flags.split(' ')).args(["-storepass", "of:store", "-keystore"]).arg(store)).ok();
}

fn signer_of(apk: &Path) -> String {
    let report = tool!("apksigner", "verify", "--print-certs", apk).ok().stdout;
    report.lines().find_map(|line| line.split_once("DN: CN=")).unwrap().1.to_owned()
}

#[test]
#[ignore = "needs keytool, apksigner and zipalign"]
fn passwords_are_given_as_to_apksigner() {
    let folder = tempfile::tempdir().unwrap();
    let [store, lines, out] = ["keys.jks", "lines", "out.apk"].map(|name| folder.path().join(name));
    add_key(&store, "JKS", "plain", "of:store");
    add_key(&store, "JKS", "own", "of-the-key");
    fs::write(&lines, "of:store\r\nof-the-key\r\n").unwrap();
    fs::write(folder.path().join("one"), "of:store").unwrap();
    let attempt = |mut command: Command, flags: &str| -> Ran {
        fs::remove_file(&out).ok();
        command.current_dir(&folder).env("STORE", "of:store").env("KEY", "of-the-key");
        command.stdin(File::open(&lines).unwrap()).args(["sign", "--ks", "keys.jks"]).args(flags.split(' '));
        run(command.arg(testdata("Settings.apk")))
    };
    let sign = |flags: &str| attempt(arscribe_command(), &format!("{flags} -o out.apk"));

    for flags in [
        "--ks-pass pass:of:store --key-pass pass:of-the-key",
        "--key-pass env:KEY --ks-pass file:one",
        "--ks-pass file:lines --key-pass file:lines",
        "--ks-pass file:lines --key-pass file:./lines",
        "--key-pass stdin --ks-pass stdin",
    ] {
        attempt(Command::new("apksigner"), &format!("--ks-key-alias OWN {flags} --out out.apk")).ok();
        assert!(sign(&format!("--ks-key-alias OWN {flags}")).ok().stderr.contains("as CN=own"));
    }
    verified(&out);
    assert_eq!(signer_of(&out), "own");
    sign("--alias plain --ks-pass env:STORE").ok();
    assert_eq!(signer_of(&out), "plain");

    for (flags, reason) in [
        ("--ks-pass env:STORE", "choose one by its alias: `own`, `plain`"),
        ("--alias own", "give --ks-pass"),
        ("--alias own --ks-pass env:KEY", "keys.jks: wrong password"),
        ("--alias own --ks-pass env:STORE", "has a password of its own; give --ks-pass and --key-pass"),
        ("--alias plain --ks-pass env:STORE --key-pass env:KEY", "wrong password for the key `plain`"),
        ("--ks-pass file:one --key-pass file:one", "--key-pass: one has no line left"),
        ("--ks-pass env:UNSET", "UNSET"),
        ("--ks-pass of-the-key", "--ks-pass: it must be pass:TEXT"),
    ] {
        let stderr = sign(flags).expect_status(2).stderr;
        assert!(stderr.contains(reason) && !stderr.contains("of-the-key") && !out.exists(), "{flags}: {stderr}");
    }
}

#[test]
#[ignore = "needs keytool and apksigner"]
fn apply_finds_each_apps_key_in_the_keystores_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let [keys, patch, apk, out] = ["keys", "patch", "app.apk", "out.apk"].map(|name| folder.path().join(name));
    fs::create_dir(&keys).unwrap();
    fs::write(keys.join("damaged.jks"), b"\xfe\xed\xfe\xed").unwrap();
    fs::create_dir_all(patch.join("res/values")).unwrap();
    let strings = "<resources><string name='app_name'>Patched</string></resources>";
    fs::write(patch.join("res/values/strings.xml"), strings).unwrap();
    let stored = [("rom.jks", "JKS", "platform"), ("rom.jks", "JKS", "media"), ("new.keystore", "PKCS12", "release")];
    for (file, kind, alias) in stored {
        add_key(&keys.join(file), kind, alias, "of:store");
    }
    for (file, _, alias) in stored {
        let (original, store) = (testdata("Settings.apk"), keys.join(file));
        arscribe!("sign", original, "--ks", store, "--alias", alias, "--ks-pass", "pass:of:store", "-o", apk).ok();
        let mut apply = arscribe_command();
        apply.env("ARSCRIBE_KEY_PASSWORD", "of:store").arg("apply").args([&apk, &patch]);
        run(apply.arg("--keys").arg(&keys).arg("-o").arg(&out)).ok();
        assert_eq!(signer_of(&out), alias);
    }
}
