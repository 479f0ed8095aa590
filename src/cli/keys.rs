//! The flags that choose a key.

use std::path::{Path, PathBuf};

use clap::Args;

use super::passwords::{PasswordReader, first_line_of, from_variable, prompt, usual_password};
use crate::apk::search::data_folder;
use crate::apk::{PasswordOf, Passwords};
use crate::apply::KeyFolder;
use crate::error::{Result, error};
use crate::{Signing, SigningKey};

/// Each is listed where `--key` is ruled out, since clap then waives `requires = "key"`.
const KEY_FILE_FLAGS: [&str; 7] = ["key", "cert", "alias", "password_file", "password_env", "ks_pass", "key_pass"];
const OTHER_PASSWORD_FLAGS: [&str; 2] = ["password_file", "password_env"];

#[derive(Args)]
#[command(next_help_heading = "Signing")]
pub struct KeyArguments {
    /// Sign with this key: PKCS#8 (platform.pk8), PEM, or a PKCS#12, JKS or JCEKS keystore
    #[arg(long, value_name = "FILE", visible_alias = "ks")]
    key: Option<PathBuf>,
    /// The key's certificate (platform.x509.pem), unless the key's file holds it
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// Which key of a keystore that has several
    #[arg(long, value_name = "NAME", requires = "key", visible_alias = "ks-key-alias")]
    alias: Option<String>,
    /// Read the key's password from the first line of this file [default: $ARSCRIBE_KEY_PASSWORD, or a prompt]
    #[arg(long, value_name = "FILE", requires = "key")]
    password_file: Option<PathBuf>,
    /// Read the key's password from this environment variable
    #[arg(long, value_name = "NAME", requires = "key", conflicts_with = "password_file")]
    password_env: Option<String>,
    /// The keystore's password, as apksigner takes it: pass:TEXT, env:NAME, file:FILE or stdin
    #[arg(long, value_name = "SOURCE", requires = "key", conflicts_with_all = OTHER_PASSWORD_FLAGS)]
    ks_pass: Option<String>,
    /// The key's password, in the same forms [default: the keystore's]
    #[arg(long, value_name = "SOURCE", requires = "key", conflicts_with_all = OTHER_PASSWORD_FLAGS)]
    key_pass: Option<String>,
    /// Sign with a key for testing, which is made once and kept in the user's data folder
    #[arg(long, conflicts_with_all = KEY_FILE_FLAGS)]
    debug_key: bool,
}

/// For a command that edits an APK, whose old signature may be kept instead.
#[derive(Args)]
pub struct SigningArguments {
    /// Keep as much of the original's signature as lets Android take the APK from a system partition
    #[arg(short = 'c', long, conflicts_with_all = KEY_FILE_FLAGS, conflicts_with = "debug_key", help_heading = "Signing")]
    pub copy_original: bool,
    #[command(flatten)]
    key: KeyArguments,
}

impl KeyArguments {
    pub fn load(&self) -> Result<Signing> {
        let key = match &self.key {
            Some(key) => self.load_file(key)?,
            None if self.debug_key => SigningKey::debug(
                &data_folder().ok_or_else(|| error!(NotFound, "there is no home folder; set ARSCRIBE_HOME"))?,
            )?,
            None => return Ok(Signing::Remove),
        };
        Ok(key.into())
    }

    fn load_file(&self, path: &Path) -> Result<SigningKey> {
        let mut reader = PasswordReader::default();
        let keystore = self.ks_pass.as_deref().map(|source| reader.read("--ks-pass", source)).transpose()?;
        let key = self.key_pass.as_deref().map(|source| reader.read("--key-pass", source)).transpose()?;
        let mut passwords = Passwords { keystore, key, ask: &mut |wanted| self.password(wanted) };
        SigningKey::load_with(path, self.cert.as_deref(), self.alias.as_deref(), &mut passwords)
    }

    /// A password that neither `--ks-pass` nor `--key-pass` gave.
    fn password(&self, wanted: PasswordOf) -> Result<String> {
        let (what, flag) = match wanted {
            PasswordOf::KeyFile => ("the key", "--key-pass"),
            PasswordOf::Keystore => ("the keystore", "--ks-pass"),
            PasswordOf::StoredKey { alias } => {
                return prompt(&format!("the key `{alias}`"))?.ok_or_else(|| {
                    error!(Signing, "the key `{alias}` has a password of its own; give --ks-pass and --key-pass")
                });
            }
        };
        match (&self.password_file, &self.password_env) {
            (Some(path), _) => first_line_of(path),
            (_, Some(name)) => from_variable(name),
            _ => usual_password(what, &format!("give {flag}, --password-file or --password-env, or set")),
        }
    }
}

pub fn open_key_folder(folder: &Path) -> Result<KeyFolder> {
    KeyFolder::open(folder, |key| usual_password(&key.display().to_string(), "set"))
}

impl SigningArguments {
    pub fn load(&self) -> Result<Signing> {
        if self.copy_original { Ok(Signing::Keep) } else { self.key.load() }
    }
}
