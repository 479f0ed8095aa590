//! Reads keys and certificates, telling each kind of file by its content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use pkcs8::der::{Tag, Tagged};
use rsa::pkcs1::DecodeRsaPrivateKey;
use sha2::{Digest, Sha256};

use super::asn1::fields;
use super::encryption::{EncryptedKey, obsolete_encryption};
use super::key::{Certificate, PrivateKey, SigningKey};
use super::keystore::Keystore;
use super::passwords::{PasswordOf, Passwords};
use crate::apk::key_material::{MAX_KEY_FILE_SIZE, as_narrow_text};
use crate::error::{Context, Result, bail, error};

type Password<'a> = &'a mut dyn FnMut() -> Result<String>;

impl SigningKey {
    /// Reads an RSA key of 1024 to 8192 bits, or an EC key on P-256 or P-384, from one of:
    ///
    /// - PKCS#8, such as a ROM's `platform.pk8`: DER or PEM, plain or encrypted with PBES2, PBE-SHA1-3DES or PBE-MD5-DES;
    /// - PKCS#1 (`RSA PRIVATE KEY`) or SEC1 (`EC PRIVATE KEY`): DER or PEM, not encrypted;
    /// - a PKCS#12, JKS or JCEKS keystore. `alias`, whatever its case, or else `cert` chooses among several keys.
    ///
    /// `cert` is a certificate in DER, or a chain in PEM. It can be left out when the key's file has the certificate.
    /// `password` is called at most once, and only if the key needs one. For a key whose password is not its keystore's,
    /// there is [`from_keystore`](Self::from_keystore).
    pub fn load(key: &Path, cert: Option<&Path>, alias: Option<&str>, password: Password) -> Result<Self> {
        let mut ask = |wanted: PasswordOf| match wanted {
            PasswordOf::KeyFile | PasswordOf::Keystore => password(),
            PasswordOf::StoredKey { alias } => bail!(Signing, "the key `{alias}` has a password of its own"),
        };
        Self::load_with(key, cert, alias, &mut Passwords::asking(&mut ask))
    }

    /// Reads a key of a keystore. In a JKS or JCEKS one, the two passwords may differ.
    pub fn from_keystore(
        path: impl AsRef<Path>,
        alias: Option<&str>,
        keystore_password: &str,
        key_password: &str,
    ) -> Result<Self> {
        let mut passwords = Passwords {
            keystore: Some(keystore_password.to_owned()),
            key: Some(key_password.to_owned()),
            ask: &mut |_| bail!(Signing, "it needs a password"),
        };
        Self::load_with(path.as_ref(), None, alias, &mut passwords)
    }

    /// [`load`](Self::load), for a caller that may know some passwords and can ask for others.
    pub(crate) fn load_with(
        key: &Path,
        cert: Option<&Path>,
        alias: Option<&str>,
        passwords: &mut Passwords,
    ) -> Result<Self> {
        let bytes = read(key).in_file(key)?;
        let read_chain = |cert| read(cert).and_then(|bytes| parse_certificate_file(&bytes)).in_file(cert);
        if Keystore::is_in(&bytes) {
            let chain = cert.map(read_chain).transpose()?;
            let keystore = Keystore::open(&bytes, passwords).in_file(key)?;
            let stored = keystore.choose(alias, chain.as_deref().unwrap_or_default()).in_file(key)?;
            return keystore.unlock(stored, chain, passwords).in_file(key);
        }
        if alias.is_some() || passwords.keystore.is_some() {
            let given = if alias.is_some() { "an alias" } else { "a keystore's password" };
            return Err(error!(Signing, "{given} was given, but this is not a keystore")).in_file(key);
        }
        let KeyAndChain { private, chain } = parse_key_file(&bytes, &mut || passwords.of_key_file()).in_file(key)?;
        let chain = cert.map_or(Ok(chain), read_chain)?;
        Self::new(private, chain, Sha256::digest(&bytes).into()).in_file(key)
    }

    /// Whether a file is a copy of the one that this key was read from, or holds the key in a form that needs no password.
    pub(crate) fn is_in(&self, file: &[u8]) -> bool {
        if Sha256::digest(file)[..] == self.file_sha256 {
            return true;
        }
        let blocks = pem_blocks(&as_narrow_text(file)).unwrap_or_default();
        let mut encodings = blocks.iter().map(pem::Pem::contents).chain([file]);
        encodings.any(|der| {
            let key = parse_key(der, &mut || Err(error!(Signing, "the key needs a password")));
            key.is_ok_and(|key| key.is_key_of(self.certificate()))
        })
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_KEY_FILE_SIZE + 1).read_to_end(&mut bytes)? as u64 > MAX_KEY_FILE_SIZE {
        bail!(Signing, "too large to be a key or a certificate");
    }
    Ok(bytes)
}

/// Empty if the file is not PEM.
fn pem_blocks(bytes: &[u8]) -> Result<Vec<pem::Pem>> {
    pem::parse_many(bytes).map_err(|error| error!(Signing, "damaged PEM: {error}"))
}

fn certificates_among(blocks: &[pem::Pem]) -> Result<Vec<Certificate>> {
    let certificates = blocks.iter().filter(|block| block.tag().ends_with("CERTIFICATE"));
    certificates.map(|block| Certificate::from_der(block.contents())).collect()
}

pub(super) fn parse_certificate_file(bytes: &[u8]) -> Result<Vec<Certificate>> {
    let chain = certificates_among(&pem_blocks(bytes)?)?;
    if chain.is_empty() { Ok(vec![Certificate::from_der(bytes)?]) } else { Ok(chain) }
}

/// What a key file holds.
struct KeyAndChain {
    private: PrivateKey,
    /// Empty if the certificate is in a file of its own.
    chain: Vec<Certificate>,
}

fn parse_key_file(bytes: &[u8], password: Password) -> Result<KeyAndChain> {
    let blocks = pem_blocks(bytes)?;
    let keys: Vec<_> = blocks.iter().filter(|block| block.tag().ends_with("PRIVATE KEY")).collect();
    let der = match keys.as_slice() {
        [] => bytes,
        [key] if key.headers().get("DEK-Info").is_some() => return Err(obsolete_encryption()),
        [key] => key.contents(),
        _ => bail!(Signing, "the file has {} private keys; keep only one", keys.len()),
    };
    Ok(KeyAndChain { private: parse_key(der, password)?, chain: certificates_among(&blocks)? })
}

fn parse_key(der: &[u8], password: Password) -> Result<PrivateKey> {
    let tags: Vec<Tag> = fields(der).iter().map(Tagged::tag).collect();
    match tags.as_slice() {
        [Tag::Integer, Tag::Sequence, ..] => PrivateKey::from_pkcs8(der),
        [Tag::Integer, Tag::Integer, ..] => PrivateKey::rsa(rsa::PrivateKey::from_pkcs1_der(der)),
        [Tag::Integer, Tag::OctetString, ..] => PrivateKey::from_sec1(der),
        [Tag::Sequence, Tag::OctetString] => match EncryptedKey::parse(der)?.decrypt(&password()?) {
            Some(plain) => PrivateKey::from_pkcs8(&plain),
            None => bail!(Signing, "wrong password"),
        },
        _ => bail!(Signing, "not a private key: expected PKCS#8 (.pk8), a PEM key, or a PKCS#12 or JKS keystore"),
    }
}
