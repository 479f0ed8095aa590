//! A key for test builds, made once and kept.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use pkcs8::der::{self, Encode, Tag};
use pkcs8::{EncodePrivateKey, EncodePublicKey, ObjectIdentifier};
use rsa::Generate;
use sha2::Sha256;

use super::asn1::{algorithm, sequence, tagged, unencodable};
use super::key::{PrivateKey, SigningKey};
use crate::error::{Context, Result, error};

const FILE_NAME: &str = "debug-key.pem";
const SUBJECT: &str = "Android Debug";
const COMMON_NAME: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.4.3");
const SHA256_WITH_RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.11");

impl SigningKey {
    /// The RSA key and certificate in `folder`'s `debug-key.pem`, which is made, for its owner alone, if it is missing.
    pub fn debug(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        if !path.try_exists().in_file(&path)? {
            create(folder).in_file(&path)?;
        }
        Self::load(&path, None, None, &mut || Err(error!(Signing, "the debug key must not have a password")))
    }
}

fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    // On Windows, `persist_noclobber` takes a long path only in this form.
    let folder = folder.canonicalize().unwrap_or(folder.to_owned());
    // A temporary file is private from the start.
    let mut file = tempfile::NamedTempFile::new_in(&folder)?;
    file.write_all(generate()?.as_bytes())?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(folder.join(FILE_NAME)) {
        // Where two processes race, both go on with the winner's key.
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error.into()),
        _ => Ok(()),
    }
}

/// A new key and its self-signed certificate, in PEM. RSA, because every version of Android verifies it.
fn generate() -> Result<String> {
    let key = rsa::PrivateKey::try_generate().map_err(|error| error!(Signing, "can't make a key: {error}"))?;
    let private_der = key.to_pkcs8_der().map_err(unencodable)?;
    let public_der = key.as_public_key().to_public_key_der().map_err(unencodable)?;
    let signed_part = to_be_signed(public_der.as_bytes()).map_err(unencodable)?;
    let signature = PrivateKey::Rsa(key.into()).sign::<Sha256>(&signed_part)?;
    let certificate = certificate(&signed_part, &signature).map_err(unencodable)?;
    Ok(pem::encode_many(&[
        pem::Pem::new("PRIVATE KEY", private_der.as_bytes()),
        pem::Pem::new("CERTIFICATE", certificate),
    ]))
}

/// The `TBSCertificate` of RFC 5280, in version 1 since it needs no extension. Android ignores its dates.
fn to_be_signed(public_key: &[u8]) -> der::Result<Vec<u8>> {
    let common_name = sequence(&[&COMMON_NAME.to_der()?, &tagged(Tag::PrintableString, &[SUBJECT.as_bytes()])?])?;
    let name = sequence(&[&tagged(Tag::Set, &[&common_name])?])?;
    let not_before = tagged(Tag::UtcTime, &[b"080101000000Z"])?;
    let not_after = tagged(Tag::GeneralizedTime, &[b"99991231235959Z"])?;
    let validity = sequence(&[&not_before, &not_after])?;
    let serial_number = 1u8.to_der()?;
    sequence(&[&serial_number, &algorithm(SHA256_WITH_RSA)?, &name, &validity, &name, public_key])
}

fn certificate(signed_part: &[u8], signature: &[u8]) -> der::Result<Vec<u8>> {
    sequence(&[signed_part, &algorithm(SHA256_WITH_RSA)?, &der::asn1::BitStringRef::from_bytes(signature)?.to_der()?])
}
