//! A ROM's keys, such as `platform`, `shared` and `media`, and which of them signed an APK.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use memchr::memmem;

use super::key::{Certificate, SigningKey};
use super::key_file::{parse_certificate_file, read};
use crate::apk::Signer;
use crate::error::{Context, Result, bail};

const CERTIFICATE_ENDINGS: [&str; 5] = [".x509.pem", ".pem", ".crt", ".cer", ".der"];
const KEY_ENDINGS: [&str; 4] = [".pk8", ".key", ".p12", ".pem"];

/// Gives the password of the key in this file.
type Password = Box<dyn Fn(&Path) -> Result<String> + Send + Sync>;

/// A folder of keys, each beside its certificate, as `platform.pk8` and `platform.x509.pem` are.
pub struct KeyFolder {
    path: PathBuf,
    pairs: Vec<KeyPair>,
    /// Locked while it is asked, since it may ask a person.
    password: Mutex<Password>,
}

struct KeyPair {
    certificate: Certificate,
    certificate_path: PathBuf,
    key_path: PathBuf,
    /// A key is read only if an APK needs it.
    key: Mutex<Option<Result<Arc<SigningKey>>>>,
}

impl KeyFolder {
    /// Reads the certificates. `password` is called at most once for each key that is used and encrypted.
    pub fn open(
        path: impl AsRef<Path>,
        password: impl Fn(&Path) -> Result<String> + Send + Sync + 'static,
    ) -> Result<Self> {
        let path = path.as_ref();
        let listing = fs::read_dir(path).and_then(|entries| entries.collect::<Result<Vec<_>, _>>()).in_file(path)?;
        let mut names: Vec<String> = listing.iter().map(|it| it.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        let mut pairs = Vec::new();
        for name in &names {
            let Some(stem) = CERTIFICATE_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)) else { continue };
            let Some(key) = KEY_ENDINGS.iter().map(|it| format!("{stem}{it}")).find(|it| names.contains(it)) else {
                continue;
            };
            let certificate_path = path.join(name);
            let certificate = match read(&certificate_path).and_then(|bytes| parse_certificate_file(&bytes)) {
                Ok(mut chain) => chain.remove(0),
                // Any other such file may be a key.
                Err(error) if name.ends_with(CERTIFICATE_ENDINGS[0]) => return Err(error).in_file(&certificate_path),
                Err(_) => continue,
            };
            pairs.push(KeyPair { certificate, certificate_path, key_path: path.join(key), key: Mutex::default() });
        }
        if pairs.is_empty() {
            bail!(NotFound, "{}: it has no pair such as platform.pk8 and platform.x509.pem", path.display());
        }
        Ok(Self { path: path.to_owned(), pairs, password: Mutex::new(Box::new(password)) })
    }

    pub(crate) fn key_of(&self, signer: &Signer) -> Result<Arc<SigningKey>> {
        let Some(pair) = self.pairs.iter().find(|pair| signer.has(&pair.certificate)) else {
            let folder = self.path.display();
            match signer {
                Signer::None => bail!(Signing, "it is not signed, so nothing says which key of {folder} is its own"),
                Signer::Block(der) if let Ok(Certificate { subject, .. }) = Certificate::from_der(der) => {
                    bail!(Signing, "no key in {folder} has the certificate that signed it, which is of {subject}")
                }
                _ => bail!(Signing, "no key in {folder} has the certificate that signed it"),
            }
        };
        let load = || {
            let mut ask = || self.password.lock().unwrap_or_else(PoisonError::into_inner)(&pair.key_path);
            SigningKey::load(&pair.key_path, Some(&pair.certificate_path), None, &mut ask).map(Arc::new)
        };
        pair.key.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(load).clone()
    }
}

impl fmt::Debug for KeyFolder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyFolder").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Signer {
    /// Whether the APK is signed, and not with this key.
    pub fn is_other_than(&self, key: &SigningKey) -> bool {
        !matches!(self, Self::None) && !self.has(key.certificate())
    }

    fn has(&self, certificate: &Certificate) -> bool {
        match self {
            Self::None => false,
            Self::Block(der) => *der == certificate.der,
            // The file may have a whole chain. It names the signer's certificate by its issuer and its serial number.
            Self::Jar(pkcs7) => {
                let integer_header = [2, certificate.serial_number.len() as u8];
                let name = [&certificate.issuer[..], &integer_header, &certificate.serial_number].concat();
                memmem::find(pkcs7, &certificate.der).is_some() && memmem::find(pkcs7, &name).is_some()
            }
        }
    }
}
