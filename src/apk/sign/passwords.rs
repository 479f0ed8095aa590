//! The passwords of a key file or a keystore.

use crate::error::Result;

/// What a password is being asked for.
#[derive(Clone, Copy)]
pub enum PasswordOf<'a> {
    KeyFile,
    Keystore,
    /// A key that its keystore's password did not open.
    StoredKey {
        alias: &'a str,
    },
}

/// A password that is given is the only one tried. One that is not is asked for, if it turns out to be needed.
pub struct Passwords<'a> {
    pub keystore: Option<String>,
    pub key: Option<String>,
    pub ask: &'a mut dyn FnMut(PasswordOf) -> Result<String>,
}

impl<'a> Passwords<'a> {
    pub fn asking(ask: &'a mut dyn FnMut(PasswordOf) -> Result<String>) -> Self {
        Self { keystore: None, key: None, ask }
    }

    pub(super) fn of_key_file(&mut self) -> Result<String> {
        self.key.clone().map_or_else(|| (self.ask)(PasswordOf::KeyFile), Ok)
    }

    pub(super) fn of_keystore(&mut self) -> Result<String> {
        self.keystore.clone().map_or_else(|| (self.ask)(PasswordOf::Keystore), Ok)
    }
}

/// A password as Java and PKCS#12 hash it: in UTF-16, with the high byte first.
pub(super) fn as_utf16(password: &str) -> Vec<u8> {
    password.encode_utf16().flat_map(u16::to_be_bytes).collect()
}
