//! `--keys` signs each APK with the key of its original.

use std::fs;
use std::path::Path;

use super::{small_rom, write};
use crate::sign::platform_key;
use crate::support::{arscribe, tool};

/// Each APK, its key, and whether its original has a v1, a v2 and a v3 signature.
const APPS: [(&str, &str, [&str; 3]); 3] = [
    ("system/priv-app/Settings/Settings.apk", "platform", ["true", "false", "false"]),
    ("system/app/Clock/Clock.apk", "shared", ["false", "true", "false"]),
    ("system/app/Browser/Browser.apk", "platform", ["false", "true", "true"]),
];

/// The digests of the certificates of an APK that apksigner accepts.
fn signers(apk: &Path) -> Vec<String> {
    let printed = tool!("apksigner", "verify", "--print-certs", apk).ok().stdout;
    let digests = printed.lines().filter_map(|line| line.split_once("certificate SHA-256 digest: "));
    digests.map(|(_, digest)| digest.to_owned()).collect()
}

#[test]
#[ignore = "needs openssl, apksigner and zipalign"]
fn each_apk_gets_the_certificate_of_its_original() {
    let scratch = tempfile::tempdir().unwrap();
    let rom = small_rom(scratch.path());
    let [keys, patch, out, none] = ["keys", "patch", "out", "none"].map(|name| scratch.path().join(name));
    // All have one subject, so only the whole certificate tells them apart.
    for name in ["media", "platform", "shared"] {
        let [key, certificate] = platform_key(scratch.path(), "rsa").map(|path| fs::read(path).unwrap());
        write(&keys.join(format!("{name}.pk8")), key);
        write(&keys.join(format!("{name}.x509.pem")), certificate);
    }
    for (app, key, [v1, v2, v3]) in APPS {
        let [key, certificate] = ["pk8", "x509.pem"].map(|end| keys.join(format!("{key}.{end}")));
        let [v1, v2, v3] =
            [(1, v1), (2, v2), (3, v3)].map(|(number, is_on)| format!("--v{number}-signing-enabled={is_on}"));
        tool!("apksigner", "sign", "--key", key, "--cert", certificate, v1, v2, v3, rom.join(app)).ok();
        let strings = "<resources><string name='app_name'>Patched</string></resources>";
        write(&patch.join(app).join("res/values/strings.xml"), strings);
    }

    arscribe!("apply", rom, patch, "--keys", keys, "-o", out).ok();
    let signed = APPS.map(|(app, ..)| {
        tool!("zipalign", "-c", "-p", "4", out.join(app)).ok();
        let signed = signers(&out.join(app));
        assert_eq!(signed, signers(&rom.join(app)), "{app}");
        signed
    });
    assert!(signed[0] != signed[1] && signed[0] == signed[2], "{signed:?}");

    // A missing key is an error, for a v2 signature and then for a v1 signature too.
    for (key, app) in [("shared", "Clock.apk"), ("platform", "Settings.apk")] {
        fs::remove_file(keys.join(format!("{key}.pk8"))).unwrap();
        let stderr = arscribe!("apply", rom, patch, "--keys", keys, "-o", none).expect_status(2).stderr;
        assert!(stderr.contains(&format!("{app}: no key in")), "{stderr}");
        assert!(!none.exists());
    }
}
