//! A keystore of any format: opening it, choosing one of its keys, and unlocking that.

use p12_keystore::{KeyStoreEntry, Pkcs12ImportPolicy};
use pkcs8::der::{Tag, Tagged};
use sha2::{Digest, Sha256};

use super::asn1::fields;
use super::encryption::{EncryptedKey, check_scrypt_in};
use super::jks::JavaKeystore;
use super::key::{Certificate, PrivateKey, SigningKey};
use super::passwords::{PasswordOf, Passwords};
use crate::error::{Result, bail, error};

pub struct Keystore {
    /// Sorted by alias.
    keys: Vec<StoredKey>,
    password: String,
    file_sha256: [u8; 32],
}

pub struct StoredKey {
    pub alias: String,
    secret: Secret,
    /// In DER, the key's own first.
    certificates: Vec<Vec<u8>>,
}

enum Secret {
    /// In PKCS#8. Opening a PKCS#12 keystore decrypts its keys.
    Plain(Vec<u8>),
    Encrypted(Vec<u8>),
}

impl Keystore {
    pub fn is_in(file: &[u8]) -> bool {
        JavaKeystore::is_in(file) || is_pkcs12(file)
    }

    pub fn open(file: &[u8], passwords: &mut Passwords) -> Result<Self> {
        let (mut keys, password) = if JavaKeystore::is_in(file) {
            open_java(file, passwords)?
        } else if is_pkcs12(file) {
            open_pkcs12(file, passwords)?
        } else {
            bail!(Signing, "not a PKCS#12, JKS or JCEKS keystore");
        };
        keys.sort_by(|a, b| a.alias.cmp(&b.alias));
        Ok(Self { keys, password, file_sha256: Sha256::digest(file).into() })
    }

    /// The first key whose own certificate is wanted.
    pub fn find(&self, is_wanted: impl Fn(&Certificate) -> bool) -> Option<&StoredKey> {
        let is_wanted = |der: &Vec<u8>| Certificate::from_der(der).is_ok_and(|certificate| is_wanted(&certificate));
        self.keys.iter().find(|key| key.certificates.first().is_some_and(is_wanted))
    }

    /// The key that has this alias, or else the only key, or else the one that `chain` starts with a certificate of.
    pub fn choose(&self, alias: Option<&str>, chain: &[Certificate]) -> Result<&StoredKey> {
        let names = self.keys.iter().map(|key| format!("`{}`", key.alias)).collect::<Vec<_>>().join(", ");
        match (self.keys.as_slice(), alias) {
            ([], _) => bail!(Signing, "the keystore has no private key"),
            (keys, Some(alias)) => {
                // keytool lowers the case of an alias when it stores it.
                let exact = keys.iter().find(|key| key.alias == alias);
                let key = exact.or_else(|| keys.iter().find(|key| key.alias.to_lowercase() == alias.to_lowercase()));
                key.ok_or_else(|| error!(Signing, "the keystore has no key `{alias}`, only {names}"))
            }
            ([only], None) => Ok(only),
            (_, None) => self
                .find(|own| chain.first().is_some_and(|given| given.public_key == own.public_key))
                .ok_or_else(|| error!(Signing, "the keystore has several keys; choose one by its alias: {names}")),
        }
    }

    /// A `chain` takes the place of the certificates that are stored with the key.
    pub fn unlock(
        &self,
        key: &StoredKey,
        chain: Option<Vec<Certificate>>,
        passwords: &mut Passwords,
    ) -> Result<SigningKey> {
        let alias = key.alias.as_str();
        let plain = match (&key.secret, &passwords.key) {
            (Secret::Plain(_), Some(given)) if *given != self.password => None,
            (Secret::Plain(der), _) => Some(der.clone()),
            (Secret::Encrypted(der), Some(given)) => EncryptedKey::parse(der)?.decrypt(given),
            (Secret::Encrypted(der), None) => {
                let encrypted = EncryptedKey::parse(der)?;
                match encrypted.decrypt(&self.password) {
                    None => encrypted.decrypt(&(passwords.ask)(PasswordOf::StoredKey { alias })?),
                    plain => plain,
                }
            }
        };
        let Some(plain) = plain else { bail!(Signing, "wrong password for the key `{alias}`") };
        let chain = match chain {
            Some(chain) => chain,
            None => key.certificates.iter().map(|der| Certificate::from_der(der)).collect::<Result<_>>()?,
        };
        SigningKey::new(PrivateKey::from_pkcs8(&plain)?, chain, self.file_sha256)
    }
}

/// Such a keystore begins with its version, 3. Keys have 0 or 1 there.
fn is_pkcs12(file: &[u8]) -> bool {
    fields(file).first().is_some_and(|version| version.tag() == Tag::Integer && version.value() == [3])
}

/// The keys, and the keystore's password.
fn open_java(file: &[u8], passwords: &mut Passwords) -> Result<(Vec<StoredKey>, String)> {
    let store = JavaKeystore::parse(file)?;
    let password = passwords.of_keystore()?;
    if !store.has_password(&password) {
        bail!(Signing, "wrong password, or the keystore is damaged");
    }
    let keys = store.keys.into_iter().map(|entry| StoredKey {
        alias: entry.alias,
        secret: Secret::Encrypted(entry.encrypted_key.to_vec()),
        certificates: entry.certificates.into_iter().map(Vec::from).collect(),
    });
    Ok((keys.collect(), password))
}

/// The keys, and the keystore's password.
fn open_pkcs12(file: &[u8], passwords: &mut Passwords) -> Result<(Vec<StoredKey>, String)> {
    check_scrypt_in(file)?;
    let open = |password: &str| p12_keystore::KeyStore::from_pkcs12(file, password, Pkcs12ImportPolicy::Relaxed);
    let (store, password) = if passwords.keystore.is_none()
        && let Ok(store) = open("")
    {
        (store, String::new())
    } else {
        let password = passwords.of_keystore()?;
        let store = open(&password).map_err(|error| match error {
            p12_keystore::error::Error::MacError(_) => error!(Signing, "wrong password"),
            other => error!(Signing, "can't read the PKCS#12 keystore: {other}"),
        })?;
        (store, password)
    };
    let keys = store.entries().filter_map(|(alias, entry)| match entry {
        KeyStoreEntry::PrivateKeyChain(key) => Some(StoredKey {
            alias: alias.clone(),
            secret: Secret::Plain(key.key().as_der().to_vec()),
            certificates: key.certs().iter().map(|certificate| certificate.as_der().to_vec()).collect(),
        }),
        _ => None,
    });
    Ok((keys.collect(), password))
}
