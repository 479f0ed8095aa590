//! The flags that choose a key, and where its password comes from.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::apk::search::data_folder;
use crate::apply::KeyFolder;
use crate::error::{Context, Result, bail, error};
use crate::text::source::decode_text;
use crate::{Signing, SigningKey};

const PASSWORD_VARIABLE: &str = "ARSCRIBE_KEY_PASSWORD";
/// Each is listed where `--key` is ruled out, since clap then waives `requires = "key"`.
const KEY_FILE_FLAGS: [&str; 5] = ["key", "cert", "alias", "password_file", "password_env"];

#[derive(Args)]
#[command(next_help_heading = "Signing")]
pub struct KeyArguments {
    /// Sign with this key: PKCS#8 (platform.pk8), PEM, or a PKCS#12 keystore
    #[arg(long, value_name = "FILE", visible_alias = "ks")]
    key: Option<PathBuf>,
    /// The key's certificate (platform.x509.pem), unless the key's file holds it
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// Which key of a keystore that has several
    #[arg(long, value_name = "NAME", requires = "key")]
    alias: Option<String>,
    /// Read the key's password from the first line of this file [default: $ARSCRIBE_KEY_PASSWORD, or a prompt]
    #[arg(long, value_name = "FILE", requires = "key")]
    password_file: Option<PathBuf>,
    /// Read the key's password from this environment variable
    #[arg(long, value_name = "NAME", requires = "key", conflicts_with = "password_file")]
    password_env: Option<String>,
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
            Some(key) => SigningKey::load(key, self.cert.as_deref(), self.alias.as_deref(), &mut || self.password())?,
            None if self.debug_key => SigningKey::debug(
                &data_folder().ok_or_else(|| error!(NotFound, "there is no home folder; set ARSCRIBE_HOME"))?,
            )?,
            None => return Ok(Signing::Remove),
        };
        Ok(key.into())
    }

    fn password(&self) -> Result<String> {
        if let Some(path) = &self.password_file {
            let text = decode_text(std::fs::read(path).in_file(path)?)
                .map_err(|_| error!(Signing, "it is not UTF-8 text"))
                .in_file(path)?;
            return Ok(text.lines().next().unwrap_or_default().to_owned());
        }
        if let Some(name) = &self.password_env {
            return std::env::var(name)
                .map_err(|_| error!(Signing, "the environment variable {name} holds no password"));
        }
        usual_password("the key", "give --password-file or --password-env, or set")
    }
}

/// From the environment, or else from a person. `advice` is followed by the variable's name.
fn usual_password(key: &str, advice: &str) -> Result<String> {
    match std::env::var(PASSWORD_VARIABLE) {
        Ok(password) => Ok(password),
        Err(_) if std::io::stdin().is_terminal() => Ok(rpassword::prompt_password(format!("Password for {key}: "))?),
        Err(_) => bail!(Signing, "it needs a password; {advice} {PASSWORD_VARIABLE}"),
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
