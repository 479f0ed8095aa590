//! Reads keys and certificates, telling each kind of file by its content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use p12_keystore::{KeyStore, KeyStoreEntry, Pkcs12ImportPolicy};
use pkcs8::der::{AnyRef, Decode, Tag, Tagged};
use pkcs8::pkcs5::{EncryptionScheme, pbes2::Kdf};
use pkcs8::{EncryptedPrivateKeyInfoRef, PrivateKeyInfoRef};
use rsa::pkcs1::DecodeRsaPrivateKey;
use sha2::{Digest, Sha256};

use super::key::{Certificate, PrivateKey, SigningKey};
use crate::apk::key_material::{JAVA_KEYSTORE_MAGICS, MAX_KEY_FILE_SIZE, as_narrow_text};
use crate::error::{Context, Result, bail, error};

/// The limit on scrypt's cost × block size × parallelism. scrypt needs 128 bytes for each unit, so this is 1 GiB.
const MAX_SCRYPT_WORK: u64 = 1 << 23;

type Password<'a> = &'a mut dyn FnMut() -> Result<String>;

/// What a key file holds.
struct KeyAndChain {
    private: PrivateKey,
    /// Empty if the certificate is in a file of its own.
    chain: Vec<Certificate>,
}

impl SigningKey {
    /// Reads an RSA key of 1024 to 8192 bits or an EC P-256 key, from one of:
    ///
    /// - PKCS#8, such as a ROM's `platform.pk8`: DER or PEM, plain or encrypted with PBES2;
    /// - PKCS#1 (`RSA PRIVATE KEY`) or SEC1 (`EC PRIVATE KEY`): DER or PEM, not encrypted;
    /// - a PKCS#12 keystore, modern or legacy. `alias` chooses among several keys, whatever its case.
    ///
    /// `cert` is a certificate in DER, or a chain in PEM. It can be left out when the key's file has the certificate.
    /// `password` is called at most once, and only if the key needs one. For a JKS keystore or an older kind of
    /// encryption, the error has the command that converts it.
    pub fn load(key: &Path, cert: Option<&Path>, alias: Option<&str>, password: Password) -> Result<Self> {
        let bytes = read(key).in_file(key)?;
        let KeyAndChain { private, mut chain } = parse_key_file(&bytes, alias, password).in_file(key)?;
        if let Some(cert) = cert {
            chain = read(cert).and_then(|bytes| parse_certificate_file(&bytes)).in_file(cert)?;
        }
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

fn parse_key_file(bytes: &[u8], alias: Option<&str>, password: Password) -> Result<KeyAndChain> {
    if JAVA_KEYSTORE_MAGICS.iter().any(|magic| bytes.starts_with(magic)) {
        bail!(
            Signing,
            "this is a JKS keystore; convert it with \
             `keytool -importkeystore -srckeystore FILE -destkeystore keystore.p12 -deststoretype PKCS12`"
        );
    }
    if is_pkcs12(bytes) {
        return parse_keystore(bytes, alias, password);
    }
    if alias.is_some() {
        bail!(Signing, "an alias was given, but this is not a PKCS#12 keystore");
    }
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

/// The fields of the `SEQUENCE` that `der` is. Empty if it is none.
fn fields(der: &[u8]) -> Vec<AnyRef<'_>> {
    Vec::from_der(der).unwrap_or_default()
}

/// A keystore begins with its version, 3. Keys have 0 or 1 there.
fn is_pkcs12(bytes: &[u8]) -> bool {
    fields(bytes).first().is_some_and(|version| version.tag() == Tag::Integer && version.value() == [3])
}

fn parse_key(der: &[u8], password: Password) -> Result<PrivateKey> {
    let tags: Vec<Tag> = fields(der).iter().map(Tagged::tag).collect();
    match tags.as_slice() {
        [Tag::Integer, Tag::Sequence, ..] => PrivateKey::from_pkcs8(der),
        [Tag::Integer, Tag::Integer, ..] => PrivateKey::rsa(rsa::PrivateKey::from_pkcs1_der(der)),
        [Tag::Integer, Tag::OctetString, ..] => PrivateKey::ec(p256::SecretKey::from_sec1_der(der)),
        [Tag::Sequence, Tag::OctetString] => decrypt_key(der, password),
        _ => bail!(Signing, "not a private key: expected PKCS#8 (.pk8), a PEM key or a PKCS#12 keystore"),
    }
}

fn decrypt_key(der: &[u8], password: Password) -> Result<PrivateKey> {
    let encrypted = EncryptedPrivateKeyInfoRef::try_from(der).map_err(|_| obsolete_encryption())?;
    let EncryptionScheme::Pbes2(parameters) = &encrypted.encryption_algorithm else {
        return Err(obsolete_encryption());
    };
    if let Kdf::Scrypt(scrypt) = &parameters.kdf {
        let blocks = u64::from(scrypt.block_size) * u64::from(scrypt.parallelization);
        if scrypt.cost_parameter.saturating_mul(blocks) > MAX_SCRYPT_WORK {
            bail!(Signing, "the key's scrypt parameters ask for too much memory");
        }
    }
    let plain = encrypted.decrypt(password()?).ok().filter(|key| PrivateKeyInfoRef::try_from(key.as_bytes()).is_ok());
    PrivateKey::from_pkcs8(plain.ok_or_else(|| error!(Signing, "wrong password"))?.as_bytes())
}

fn obsolete_encryption() -> crate::Error {
    error!(
        Signing,
        "the key is encrypted in an obsolete way; convert it with `openssl pkcs8 -topk8 -in FILE -out key.pem`"
    )
}

fn parse_keystore(bytes: &[u8], alias: Option<&str>, password: Password) -> Result<KeyAndChain> {
    let open = |password: &str| KeyStore::from_pkcs12(bytes, password, Pkcs12ImportPolicy::Relaxed);
    let store = match open("") {
        Ok(store) => store,
        Err(_) => open(&password()?).map_err(|error| match error {
            p12_keystore::error::Error::MacError(_) => error!(Signing, "wrong password"),
            other => error!(Signing, "can't read the PKCS#12 keystore: {other}"),
        })?,
    };
    let mut keys: Vec<_> = store
        .entries()
        .filter_map(|(name, entry)| match entry {
            KeyStoreEntry::PrivateKeyChain(key) => Some((name.as_str(), key)),
            _ => None,
        })
        .collect();
    if keys.is_empty() {
        bail!(Signing, "the keystore has no private key");
    }
    let names = keys.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    // keytool lowers the case of an alias when it stores it.
    keys.retain(|(name, _)| alias.is_none_or(|alias| alias.to_lowercase() == name.to_lowercase()));
    match (keys.as_slice(), alias) {
        ([(_, key)], _) => {
            let chain = key.certs().iter().map(|certificate| Certificate::from_der(certificate.as_der()));
            Ok(KeyAndChain {
                private: PrivateKey::from_pkcs8(key.key().as_der())?,
                chain: chain.collect::<Result<_>>()?,
            })
        }
        ([], Some(alias)) => bail!(Signing, "the keystore has no key `{alias}`, only {names}"),
        _ => bail!(Signing, "the keystore has several keys; choose one by its alias: {names}"),
    }
}
