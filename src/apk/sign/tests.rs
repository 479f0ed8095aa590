//! What we sign, as apksigner and zipalign see it, with keys from openssl and keytool.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::*;
use crate::apk::tests::open;
use crate::apk::{Archive, Entry, NewEntry};
use crate::error::error;
use crate::limits::Limits;
use crate::test_support::{corpus_folder, debian_framework};

/// A folder of keys, and of what they sign.
struct Bench(tempfile::TempDir);

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `rsa.pem`, `ec.pem` and `p384.pem`, and a `.crt` for each. The RSA exponent is 3, as in AOSP.
    fn with_keys() -> Self {
        let bench = Self::new();
        bench.make_key("rsa", "rsa:2048 -pkeyopt rsa_keygen_pubexp:3");
        bench.make_key("ec", "ec -pkeyopt ec_paramgen_curve:P-256");
        bench.make_key("p384", "ec -pkeyopt ec_paramgen_curve:P-384");
        bench
    }

    fn make_key(&self, name: &str, kind: &str) {
        self.run(&format!(
            "openssl req -x509 -nodes -newkey {kind} -subj /CN={name} -keyout {name}.pem -out {name}.crt"
        ));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Whether the command succeeded, and all that it printed.
    fn attempt(&self, command: &str) -> (bool, String) {
        let words: Vec<&str> = command.split(' ').collect();
        let output = Command::new(words[0]).args(&words[1..]).current_dir(&self.0).output().expect(words[0]);
        (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }

    fn run(&self, command: &str) -> String {
        let (succeeded, printed) = self.attempt(command);
        assert!(succeeded, "{command}: {printed}");
        printed
    }

    fn load(&self, key: &str, cert: Option<&str>, alias: Option<&str>, password: Option<&str>) -> Result<SigningKey> {
        let mut password = || password.map(String::from).ok_or_else(|| error!(Signing, "asked for a password"));
        SigningKey::load(&self.path(key), cert.map(|cert| self.path(cert)).as_deref(), alias, &mut password)
    }

    fn key(&self, name: &str) -> SigningKey {
        self.load(&format!("{name}.pem"), Some(&format!("{name}.crt")), None, None).unwrap()
    }

    fn assert_verifies(&self, apk: &[u8], key: &SigningKey, min_sdk: u16) {
        std::fs::write(self.path("out.apk"), apk).unwrap();
        self.run("zipalign -c -p 4 out.apk");
        let report = self.run(&format!("apksigner verify -v --print-certs --min-sdk-version {min_sdk} out.apk"));
        // apksigner checks only the schemes that some device in the range would.
        for (scheme, is_checked) in [("JAR signing", min_sdk < 24), ("Scheme v2", min_sdk < 28), ("Scheme v3", true)] {
            assert!(report.contains(&format!("{scheme}): {is_checked}")), "{report}");
        }
        assert!(report.contains(&format!("DN: {}", key.subject())) && !report.contains("WARNING"), "{report}");
    }
}

fn signed(entries: Vec<NewEntry>, original: Option<&Archive>, key: &SigningKey, min_sdk: u16) -> Result<Vec<u8>> {
    let layout = original.map(|archive| archive.layout().unwrap());
    let mut out = Vec::new();
    Plan::new(entries, layout.as_ref())?.into_signed(key, min_sdk)?.0.write_to(&mut out)?;
    Ok(out)
}

/// An APK signed again, with a library and a long name added.
fn resigned(apk: &Path, key: &SigningKey, min_sdk: u16) -> Result<Vec<u8>> {
    let archive = Archive::open(apk, &Limits::default())?;
    let mut entries: Vec<_> = archive.entries().iter().map(Entry::to_new_entry).collect();
    entries.push(NewEntry::new("lib/x86/libnew.so", vec![7; 3 << 20], true));
    entries.push(NewEntry::new(format!("assets/{}", "añu".repeat(60)), Vec::new(), false));
    signed(entries, Some(&archive), key, min_sdk)
}

fn small_apk() -> PathBuf {
    corpus_folder().join("lineage17/CtsShimPrebuilt.apk")
}

#[test]
fn the_debug_key_is_made_once_and_signs_alike_every_time() {
    let bench = Bench::new();
    let folder = bench.path("new");
    let (first, second) = rayon::join(|| SigningKey::debug(&folder).unwrap(), || SigningKey::debug(&folder).unwrap());
    assert_eq!(folder.read_dir().unwrap().count(), 1);
    // On Windows a file has no mode.
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&folder.join("debug-key.pem").metadata().unwrap()) & 0o077, 0);

    let named = |names: &[&str]| names.iter().map(|name| NewEntry::new(*name, vec![1], false)).collect::<Vec<_>>();
    let apk = signed(named(&["a", "META-INF/OLD.SF", "META-INF/x/kept.SF"]), None, &first, 7).unwrap();
    let archive = open(&apk);
    let names: Vec<&str> = archive.entries().iter().map(|entry| entry.name.as_str()).collect();
    assert_eq!(names, ["a", "META-INF/x/kept.SF", "META-INF/MANIFEST.MF", "META-INF/CERT.SF", "META-INF/CERT.RSA"]);
    assert!(archive.has_signing_block());
    let entries = archive.entries().iter().map(Entry::to_new_entry).collect();
    assert_eq!(signed(entries, Some(&archive), &second, 7).unwrap(), apk);

    for (names, fault) in [(&["a", "a"][..], "two entries"), (&["a\0"], "NUL"), (&["a\nName: b"], "line break")] {
        assert!(signed(named(names), None, &first, 7).unwrap_err().to_string().contains(fault));
    }
}

#[test]
#[ignore = "needs the corpus, openssl, apksigner and zipalign"]
fn apksigner_accepts_each_key_type_at_each_minimum_sdk() {
    let bench = Bench::with_keys();
    bench.make_key("short", "rsa:1024");
    bench.make_key("long", "rsa:4096");
    let cases =
        [("rsa", &[7, 18, 24, 28][..]), ("ec", &[18, 24, 28]), ("p384", &[18, 28]), ("short", &[7]), ("long", &[18])];
    for (name, min_sdks) in cases {
        let key = bench.key(name);
        for &min_sdk in min_sdks {
            bench.assert_verifies(&resigned(&small_apk(), &key, min_sdk).unwrap(), &key, min_sdk);
        }
    }
    let refusal = resigned(&small_apk(), &bench.key("ec"), 7).unwrap_err();
    assert!(refusal.to_string().contains("minSdkVersion of 18"));
}

#[test]
#[ignore = "needs framework-res.apk, apksigner and zipalign"]
fn apksigner_accepts_the_framework_with_the_debug_key() {
    let bench = Bench::new();
    let key = SigningKey::debug(bench.0.path()).unwrap();
    bench.assert_verifies(&resigned(&debian_framework(), &key, 21).unwrap(), &key, 21);
}

#[test]
#[ignore = "needs the corpus, openssl and apksigner"]
fn apksigner_notices_a_stripped_scheme() {
    let bench = Bench::with_keys();
    let apk = resigned(&small_apk(), &bench.key("rsa"), 21).unwrap();
    let archive = open(&apk);
    let mut without_v3 = apk.clone();
    let block = archive.signing_block.start as usize;
    without_v3[block + memchr::memmem::find(&apk[block..], &0xf053_68c0u32.to_le_bytes()).unwrap()] ^= 1;
    let mut without_block = Vec::new();
    let entries = archive.entries().iter().map(Entry::to_new_entry).collect();
    Plan::new(entries, None).unwrap().write(&mut without_block, false).unwrap();
    for stripped in [without_v3, without_block] {
        std::fs::write(bench.path("out.apk"), stripped).unwrap();
        let (verified, report) = bench.attempt("apksigner verify --min-sdk-version 21 out.apk");
        assert!(!verified && report.contains("stripped"), "{report}");
    }
}

#[test]
#[ignore = "needs the corpus, openssl, keytool, apksigner and zipalign"]
fn every_form_of_a_key_signs_alike() {
    let bench = Bench::with_keys();
    for name in ["rsa", "ec", "p384"] {
        let key = bench.key(name);
        let expected = resigned(&small_apk(), &key, 18).unwrap();
        bench.assert_verifies(&expected, &key, 18);
        bench.run(&format!("openssl x509 -in {name}.crt -outform DER -out cert.der"));
        let keystore = format!("pkcs12 -export -inkey {name}.pem -in {name}.crt");
        let old = format!("pkcs8 -topk8 -provider legacy -provider default -passout pass:añu -in {name}.pem -v1");
        for (conversion, cert, password) in [
            (format!("{old} PBE-SHA1-3DES -outform DER"), Some("cert.der"), Some("añu")),
            (format!("{old} PBE-MD5-DES"), Some("cert.der"), Some("añu")),
            (format!("pkcs8 -topk8 -nocrypt -outform DER -in {name}.pem"), Some("cert.der"), None),
            (format!("pkcs8 -topk8 -passout pass:secret -in {name}.pem"), Some("cert.der"), Some("secret")),
            (format!("pkcs8 -topk8 -scrypt -passout pass:x -outform DER -in {name}.pem"), Some("cert.der"), Some("x")),
            (format!("pkey -traditional -in {name}.pem"), Some("cert.der"), None),
            (format!("{keystore} -passout pass:secret"), None, Some("secret")),
            (format!("{keystore} -passout pass:secret -legacy"), None, Some("secret")),
            (format!("{keystore} -passout pass:"), None, None),
        ] {
            bench.run(&format!("openssl {conversion} -out key"));
            let key = bench.load("key", cert, None, password).expect(&conversion);
            assert!(resigned(&small_apk(), &key, 18).unwrap() == expected, "{conversion}");
            if password.is_some() {
                let refusal = bench.load("key", cert, None, Some("other")).unwrap_err();
                assert!(refusal.to_string().ends_with("key: wrong password"), "{refusal}");
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus, keytool, apksigner and zipalign"]
fn keytool_keystores_are_read_by_alias() {
    let bench = Bench::new();
    let generate = |store: &str, alias: &str, options: &str| {
        let passwords = "-storepass secret -keypass secret";
        bench.run(&format!(
            "keytool -genkeypair -keystore {store} {passwords} -alias {alias} -dname CN={alias} {options}"
        ))
    };
    generate("new", "One", "-keyalg RSA");
    generate("new", "two", "-keyalg EC -groupname secp256r1");
    generate("old", "three", "-keyalg RSA -J-Dkeystore.pkcs12.legacy");
    generate("jks", "four", "-keyalg RSA -storetype JKS");
    generate("jks", "five", "-keyalg EC -groupname secp384r1");
    generate("jceks", "six", "-keyalg RSA -storetype JCEKS");
    let keys = [("new", "One"), ("new", "two"), ("jks", "four"), ("jks", "five"), ("jceks", "six")];
    for (store, alias) in keys.map(|(store, alias)| (store, Some(alias))).into_iter().chain([("old", None)]) {
        let key = bench.load(store, None, alias, Some("secret")).unwrap();
        assert_eq!(key.subject(), format!("CN={}", alias.unwrap_or("three")));
        bench.assert_verifies(&resigned(&small_apk(), &key, 18).unwrap(), &key, 18);
    }
    let refusal = |store, alias| bench.load(store, None, alias, Some("secret")).unwrap_err().to_string();
    assert!(refusal("new", None).ends_with("choose one by its alias: `one`, `two`"));
    assert!(refusal("new", Some("six")).ends_with("no key `six`, only `one`, `two`"));

    bench.run("keytool -exportcert -keystore jks -storepass secret -alias four -file four.cer");
    assert_eq!(bench.load("jks", Some("four.cer"), None, Some("secret")).unwrap().subject(), "CN=four");
    bench.run(
        "keytool -genseckey -keystore jceks -storepass secret -keypass secret -alias aes -keyalg AES -keysize 128",
    );
    assert!(refusal("jceks", Some("six")).contains("keytool -importkeystore"));
}

#[test]
#[ignore = "needs openssl and keytool"]
fn a_damaged_java_keystore_is_an_error() {
    let bench = Bench::new();
    bench.make_key("trusted", "ec -pkeyopt ec_paramgen_curve:P-256");
    let store = "-keystore jks -storetype JKS -storepass secret";
    bench.run(&format!("keytool -genkeypair {store} -keypass another -keyalg EC -dname CN=me"));
    bench.run(&format!("keytool -importcert {store} -alias trusted -file trusted.crt -noprompt"));
    let whole = std::fs::read(bench.path("jks")).unwrap();
    let load = |bytes: &[u8]| {
        std::fs::write(bench.path("copy"), bytes).unwrap();
        SigningKey::from_keystore(bench.path("copy"), None, "secret", "another")
    };
    assert_eq!(load(&whole).unwrap().subject(), "CN=me");
    assert!(bench.load("jks", None, None, Some("secret")).unwrap_err().to_string().contains("a password of its own"));

    let hashed = whole.len() - 20;
    for at in 0..whole.len() {
        assert!(load(&whole[..at]).is_err(), "cut at {at}");
        let mut changed = whole.clone();
        changed[at] ^= 0xff;
        assert!(load(&changed).is_err(), "changed at {at}");
        // With a hash that fits, the damage reaches the key and its certificate. A date or a name may survive it.
        let hash =
            <sha1::Sha1 as sha1::Digest>::digest([b"\0s\0e\0c\0r\0e\0tMighty Aphrodite", &changed[..hashed]].concat());
        changed[hashed..].copy_from_slice(&hash);
        if let Err(error) = load(&changed) {
            assert!(error.to_string().contains("copy: "), "{error}");
        }
    }
}

#[test]
#[ignore = "needs the corpus, openssl, apksigner and zipalign"]
fn a_chain_may_be_in_any_order() {
    let bench = Bench::with_keys();
    bench.make_key("leaf", "rsa:2048 -CA rsa.crt -CAkey rsa.pem");
    let parts = ["rsa.crt", "leaf.pem", "leaf.crt"].map(|name| std::fs::read(bench.path(name)).unwrap());
    std::fs::write(bench.path("all.pem"), parts.concat()).unwrap();
    let key = bench.load("all.pem", None, None, None).unwrap();
    assert_eq!((key.subject(), key.chain().count()), ("CN=leaf", 2));
    bench.assert_verifies(&resigned(&small_apk(), &key, 7).unwrap(), &key, 7);
}

#[test]
#[ignore = "needs openssl"]
fn an_unusable_key_is_refused_with_the_reason() {
    let bench = Bench::with_keys();
    bench.make_key("other", "rsa:2048");
    bench.make_key("p521", "ec -pkeyopt ec_paramgen_curve:P-521");
    bench.make_key("ed", "ed25519");
    bench.run("openssl pkey -in rsa.pem -traditional -aes128 -passout pass:secret -out old.pem");
    bench.run("openssl pkcs8 -topk8 -v1 PBE-SHA1-2DES -in rsa.pem -passout pass:secret -outform DER -out old.pk8");
    for (key, cert, reason) in [
        ("rsa.pem", Some("other.crt"), "rsa.pem: the key does not match the certificate of CN=other"),
        ("ec.pem", Some("rsa.crt"), "does not match"),
        ("rsa.pem", None, "has no certificate"),
        ("rsa.crt", Some("rsa.pem"), "rsa.crt: not a private key"),
        ("rsa.pem", Some("ec.pem"), "ec.pem: not an X.509 certificate"),
        ("p521.pem", Some("p521.crt"), "P-256 or P-384"),
        ("ed.pem", Some("ed.crt"), "neither RSA nor EC"),
        ("old.pem", Some("rsa.crt"), "openssl pkcs8 -topk8"),
        ("old.pk8", Some("rsa.crt"), "openssl pkcs8 -topk8"),
    ] {
        let refusal = bench.load(key, cert, None, None).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}
