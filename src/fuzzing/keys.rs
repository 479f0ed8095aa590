//! A key file is refused, or its key signs an APK that then names its certificate.

use std::path::Path;

use sha1::{Digest, Sha1};

use super::folder::{Folder, OVERLAY};
use super::{LIMITS, ROOMY, must, open_options};
use crate::apk::{Archive, Blob, KeyMaterial, Signer};
use crate::{Apk, Signing, SigningKey};

const PASSWORD: &str = "secret";
const CERTIFICATE: &[u8] = include_bytes!("../../testdata/keys/certificate.der");

pub fn check(file: &[u8]) {
    let file = with_fitting_hash(file);
    must("a file in memory is unreadable", KeyMaterial::of(&file.clone().into()));
    let folder = Folder::with(&[("key", &file), ("certificate", CERTIFICATE)]);
    let load = |certificate: Option<&Path>| {
        SigningKey::load(&folder.join("key"), certificate, None, &mut || Ok(PASSWORD.to_owned()))
    };
    let Ok(key) = load(None).or_else(|_| load(Some(&folder.join("certificate")))) else { return };
    assert!(key.is_in(&file), "the key could be packed into an APK that it signs");

    let mut apk = must("a seed does not open", Apk::from_bytes(OVERLAY, &open_options(LIMITS)));
    let signed = must("the key does not sign", apk.to_bytes(&Signing::from(key).into())).bytes;
    let archive = must("what was signed does not open", Archive::from_blob(Blob::from(signed), &ROOMY));
    assert!(matches!(Signer::of(Some(&archive)), Ok(Signer::Block(_))), "what was signed names no signer");
}

/// A Java keystore ends in a hash, which would keep every mutation from reaching its key.
fn with_fitting_hash(file: &[u8]) -> Vec<u8> {
    match file.split_last_chunk::<20>() {
        Some((hashed @ ([0xfe, 0xed, ..] | [0xce, 0xce, ..]), _)) => {
            let password: Vec<u8> = PASSWORD.encode_utf16().flat_map(u16::to_be_bytes).collect();
            [hashed, &Sha1::digest([&password[..], b"Mighty Aphrodite", hashed].concat())].concat()
        }
        _ => file.to_vec(),
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let plain = include_bytes!("../../testdata/keys/plain.pk8");
    let blocks = [pem::Pem::new("PRIVATE KEY", *plain), pem::Pem::new("CERTIFICATE", CERTIFICATE)];
    let text = pem::encode_many(&blocks);
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [&[u8]; 14] = [
        plain,
        text.as_bytes(),
        &wide,
        include_bytes!("../../testdata/keys/sec1.der"),
        include_bytes!("../../testdata/keys/other-pkcs1.der"),
        include_bytes!("../../testdata/keys/pbkdf2.pk8"),
        include_bytes!("../../testdata/keys/scrypt.pk8"),
        include_bytes!("../../testdata/keys/sha1-3des.pk8"),
        include_bytes!("../../testdata/keys/md5-des.pk8"),
        include_bytes!("../../testdata/keys/usual.p12"),
        include_bytes!("../../testdata/keys/legacy.p12"),
        include_bytes!("../../testdata/keys/open.p12"),
        include_bytes!("../../testdata/keys/java.jks"),
        include_bytes!("../../testdata/keys/java.jceks"),
    ];
    files.map(Vec::from).into()
}
