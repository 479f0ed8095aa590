//! A ROM's keys, such as `platform`, `shared` and `media`, and which of them signed an APK.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use memchr::memmem;

use super::key::{Certificate, SigningKey};
use super::key_file::{parse_certificate_file, read};
use super::keystore::Keystore;
use super::passwords::{PasswordOf, Passwords};
use crate::apk::Signer;
use crate::error::{Context, Result, bail};

const CERTIFICATE_ENDINGS: [&str; 5] = [".x509.pem", ".pem", ".crt", ".cer", ".der"];
const KEY_ENDINGS: [&str; 2] = [".pk8", ".key"];
const KEYSTORE_ENDINGS: [&str; 5] = [".p12", ".pfx", ".jks", ".jceks", ".keystore"];

/// Gives the password of the key in this file.
type Password = Box<dyn Fn(&Path) -> Result<String> + Send + Sync>;

/// A folder of keys, each beside its certificate, as `platform.pk8` and `platform.x509.pem` are, or in a keystore.
pub struct KeyFolder {
    path: PathBuf,
    pairs: Vec<KeyPair>,
    /// Those with no certificate beside them. They are opened only for an APK that no pair has signed.
    keystores: Vec<LoneKeystore>,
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

struct LoneKeystore {
    path: PathBuf,
    opened: OnceLock<Result<Keystore>>,
    /// The keys that APKs have needed so far, by alias.
    unlocked: Mutex<HashMap<String, Result<Arc<SigningKey>>>>,
}

impl KeyFolder {
    /// Reads the certificates. `password` is called at most once for each encrypted key or keystore that is needed. For a
    /// key whose password is not its keystore's, it gets the keystore's path joined with the alias.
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
            // `.pem` comes last, since such a file may be the certificate alone.
            let endings = KEY_ENDINGS.iter().chain(&KEYSTORE_ENDINGS).chain(&[".pem"]);
            let Some(key) = endings.map(|it| format!("{stem}{it}")).find(|it| names.contains(it)) else {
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
        let keystores: Vec<_> = names
            .iter()
            .filter(|name| KEYSTORE_ENDINGS.iter().any(|ending| name.ends_with(ending)))
            .map(|name| path.join(name))
            .filter(|file| pairs.iter().all(|pair| pair.key_path != *file))
            .map(|path| LoneKeystore { path, opened: OnceLock::new(), unlocked: Mutex::default() })
            .collect();
        if pairs.is_empty() && keystores.is_empty() {
            let folder = path.display();
            bail!(NotFound, "{folder}: it has no pair such as platform.pk8 and platform.x509.pem, and no keystore");
        }
        Ok(Self { path: path.to_owned(), pairs, keystores, password: Mutex::new(Box::new(password)) })
    }

    pub(crate) fn key_of(&self, signer: &Signer) -> Result<Arc<SigningKey>> {
        let folder = self.path.display();
        if matches!(signer, Signer::None) {
            bail!(Signing, "it is not signed, so nothing says which key of {folder} is its own");
        }
        if let Some(KeyPair { key_path, certificate_path, key, .. }) =
            self.pairs.iter().find(|pair| signer.has(&pair.certificate))
        {
            let load =
                |passwords: &mut Passwords| SigningKey::load_with(key_path, Some(certificate_path), None, passwords);
            let mut key = key.lock().unwrap_or_else(PoisonError::into_inner);
            return key.get_or_insert_with(|| self.with_passwords(key_path, load).map(Arc::new)).clone();
        }
        // A keystore that can't be opened matters only if no other has the key.
        let mut first_error = None;
        for keystore in &self.keystores {
            match self.key_in(keystore, signer).in_file(&keystore.path) {
                Ok(Some(key)) => return Ok(key),
                Ok(None) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        match signer {
            Signer::Block(der) if let Ok(Certificate { subject, .. }) = Certificate::from_der(der) => {
                bail!(Signing, "no key in {folder} has the certificate that signed it, which is of {subject}")
            }
            _ => bail!(Signing, "no key in {folder} has the certificate that signed it"),
        }
    }

    fn key_in(&self, file: &LoneKeystore, signer: &Signer) -> Result<Option<Arc<SigningKey>>> {
        let open = || self.with_passwords(&file.path, |passwords| Keystore::open(&read(&file.path)?, passwords));
        let keystore = file.opened.get_or_init(open).as_ref().map_err(Clone::clone)?;
        let Some(stored) = keystore.find(|certificate| signer.has(certificate)) else { return Ok(None) };
        let unlock = || self.with_passwords(&file.path, |passwords| keystore.unlock(stored, None, passwords));
        let mut unlocked = file.unlocked.lock().unwrap_or_else(PoisonError::into_inner);
        unlocked.entry(stored.alias.clone()).or_insert_with(|| unlock().map(Arc::new)).clone().map(Some)
    }

    fn with_passwords<T>(&self, file: &Path, open: impl FnOnce(&mut Passwords) -> Result<T>) -> Result<T> {
        open(&mut Passwords::asking(&mut |wanted| {
            let password = self.password.lock().unwrap_or_else(PoisonError::into_inner);
            match wanted {
                PasswordOf::KeyFile | PasswordOf::Keystore => password(file),
                PasswordOf::StoredKey { alias } => password(&file.join(alias)),
            }
        }))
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
