//! The layout of Java's own keystores, JKS and JCEKS: a list of entries, and then a hash of the password and the list.
//!
//! Numbers are big-endian. Only the keys are encrypted, each with a password that need not be the keystore's.

use sha1::{Digest, Sha1};

use super::passwords::as_utf16;
use crate::apk::key_material::JAVA_KEYSTORE_MAGICS;
use crate::binary::chunk::Reader;
use crate::error::{Result, bail};

const PRIVATE_KEY: u32 = 1;
const TRUSTED_CERTIFICATE: u32 = 2;
/// Only in JCEKS. It is a serialized Java object with no length before it, so the entries after it can't be found.
const SECRET_KEY: u32 = 3;
/// Java hashes these words between the password and the entries.
const HASH_SEPARATOR: &[u8] = b"Mighty Aphrodite";

pub struct JavaKeystore<'a> {
    pub keys: Vec<KeyEntry<'a>>,
    hashed: &'a [u8],
    hash: [u8; 20],
}

pub struct KeyEntry<'a> {
    pub alias: String,
    pub encrypted_key: &'a [u8],
    /// In DER, the key's own first.
    pub certificates: Vec<&'a [u8]>,
}

impl<'a> JavaKeystore<'a> {
    pub fn is_in(file: &[u8]) -> bool {
        JAVA_KEYSTORE_MAGICS.iter().any(|magic| file.starts_with(magic))
    }

    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(file);
        number(&mut reader, "the keystore's magic number")?;
        let version = number(&mut reader, "the keystore's version")?;
        if !matches!(version, 1 | 2) {
            bail!(Signing, "the keystore has the unknown version {version}");
        }
        let mut keys = Vec::new();
        for _ in 0..number(&mut reader, "the number of entries")? {
            let offset = reader.offset();
            let kind = number(&mut reader, "an entry's kind")?;
            let alias = text(&mut reader, "an entry's alias")?;
            reader.bytes(8, "an entry's date")?;
            match kind {
                PRIVATE_KEY => {
                    let encrypted_key = sized_bytes(&mut reader, "a key")?;
                    let count = number(&mut reader, "the number of a key's certificates")?;
                    let certificates = (0..count).map(|_| certificate(&mut reader, version)).collect::<Result<_>>()?;
                    keys.push(KeyEntry { alias, encrypted_key, certificates });
                }
                TRUSTED_CERTIFICATE => _ = certificate(&mut reader, version)?,
                SECRET_KEY => bail!(
                    Signing,
                    "a keystore that holds a secret key, as `{alias}` is, can't be read; convert it with \
                     `keytool -importkeystore -srckeystore FILE -destkeystore keystore.p12 -deststoretype PKCS12`"
                ),
                _ => bail!(Signing, "the keystore's entry at offset {offset:#x} is of the unknown kind {kind}"),
            }
        }
        Ok(Self { keys, hashed: &file[..reader.offset()], hash: reader.array("the keystore's hash")? })
    }

    /// False also if the file has been altered: the format can't tell the two apart.
    pub fn has_password(&self, password: &str) -> bool {
        Sha1::digest([&as_utf16(password), HASH_SEPARATOR, self.hashed].concat())[..] == self.hash
    }
}

fn number(reader: &mut Reader, field: &str) -> Result<u32> {
    reader.array(field).map(u32::from_be_bytes)
}

fn sized_bytes<'a>(reader: &mut Reader<'a>, field: &str) -> Result<&'a [u8]> {
    let size = number(reader, field)?;
    reader.bytes(size as usize, field)
}

fn text(reader: &mut Reader, field: &str) -> Result<String> {
    let size = u16::from_be_bytes(reader.array(field)?);
    Ok(String::from_utf8_lossy(reader.bytes(size.into(), field)?).into_owned())
}

fn certificate<'a>(reader: &mut Reader<'a>, version: u32) -> Result<&'a [u8]> {
    if version == 2 {
        text(reader, "a certificate's type")?;
    }
    sized_bytes(reader, "a certificate")
}
