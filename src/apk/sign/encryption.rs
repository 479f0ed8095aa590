//! Decrypts PKCS#8's `EncryptedPrivateKeyInfo`, which is what both an encrypted `.pk8` and a Java keystore hold.
//!
//! The `pkcs8` crate decrypts only PBES2. The older schemes are put together here from their hashes and ciphers.

use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use des::{Des, TdesEde3};
use md5::Md5;
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{Decode, SliceReader, Tag, Tagged};
use pkcs8::pkcs5::EncryptionScheme;
use pkcs8::pkcs5::pbes2::{Kdf, Pbkdf2Params, SCRYPT_OID, ScryptParams};
use pkcs8::spki::AlgorithmIdentifierRef;
use pkcs8::{EncryptedPrivateKeyInfoRef, ObjectIdentifier, PrivateKeyInfoRef};
use pkcs12::kdf::{Pkcs12KeyType, derive_key};
use pkcs12::pbe_params::Pkcs12PbeParams;
use sha1::{Digest, Sha1};

use super::asn1::fields;
use super::passwords::as_utf16;
use crate::error::{Error, Result, bail, error};

const PBE_MD5_DES: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.5.3");
const PBE_SHA1_3DES: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.12.1.3");
const JKS_PROTECTOR: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.42.2.17.1.1");
const JCEKS_PROTECTOR: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.42.2.19.1");

/// The limit on scrypt's cost × block size × parallelism. scrypt needs 128 bytes for each unit, so this is 1 GiB.
const MAX_SCRYPT_WORK: u64 = 1 << 23;
/// How often an older scheme may hash the password. Java has the same limit.
const MAX_ROUNDS: i64 = 5_000_000;
const SHA1_SIZE: usize = 20;

pub struct EncryptedKey<'a> {
    scheme: Scheme<'a>,
    data: &'a [u8],
}

enum Scheme<'a> {
    Pbes2(Box<EncryptedPrivateKeyInfoRef<'a>>),
    /// What AOSP's `make_key` asks OpenSSL for: RFC 7292, appendix C.
    Sha1TripleDes(Pkcs12PbeParams),
    /// OpenSSL's default before 1.1: RFC 8018, section 6.1.
    Md5Des(Pkcs12PbeParams),
    Jks,
    Jceks(Pkcs12PbeParams),
}

impl<'a> EncryptedKey<'a> {
    /// Refuses a scheme that can't be decrypted, so that nobody is asked for a password in vain.
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let [algorithm, data] = fields(der)[..] else { return Err(damaged()) };
        let algorithm: AlgorithmIdentifierRef = algorithm.decode_as().map_err(|_| damaged())?;
        if data.tag() != Tag::OctetString {
            return Err(damaged());
        }
        let scheme = match algorithm.oid {
            PBE_SHA1_3DES => Scheme::Sha1TripleDes(salt_and_rounds(algorithm.parameters)?),
            PBE_MD5_DES => Scheme::Md5Des(salt_and_rounds(algorithm.parameters)?),
            JKS_PROTECTOR => Scheme::Jks,
            JCEKS_PROTECTOR => Scheme::Jceks(salt_and_rounds(algorithm.parameters)?),
            _ => Scheme::Pbes2(parse_pbes2(der)?.into()),
        };
        Ok(Self { scheme, data: data.value() })
    }

    /// The key in PKCS#8. `None` if the password is wrong.
    pub fn decrypt(&self, password: &str) -> Option<Vec<u8>> {
        let plain = match &self.scheme {
            Scheme::Pbes2(encrypted) => encrypted.decrypt(password).ok()?.as_bytes().to_vec(),
            Scheme::Sha1TripleDes(Pkcs12PbeParams { salt, iterations }) => {
                let password = as_utf16(&format!("{password}\0"));
                let derive = |what, size| derive_key::<Sha1>(&password, salt.as_bytes(), what, *iterations, size).ok();
                let (key, iv) = (derive(Pkcs12KeyType::EncryptionKey, 24)?, derive(Pkcs12KeyType::Iv, 8)?);
                decrypt_cbc::<TdesEde3>(&key, &iv, self.data)?
            }
            Scheme::Md5Des(Pkcs12PbeParams { salt, iterations }) => {
                let derived = repeated_md5(&[password.as_bytes(), salt.as_bytes()].concat(), &[], *iterations);
                let (key, iv) = derived.split_at_checked(8)?;
                decrypt_cbc::<Des>(key, iv, self.data)?
            }
            Scheme::Jks => decrypt_jks(self.data, &as_utf16(password))?,
            Scheme::Jceks(Pkcs12PbeParams { salt, iterations }) => {
                let (first, second) = salt.as_bytes().split_at_checked(4)?;
                let derived = [first, second].map(|half| repeated_md5(half, password.as_bytes(), *iterations)).concat();
                let (key, iv) = derived.split_at_checked(24)?;
                decrypt_cbc::<TdesEde3>(key, iv, self.data)?
            }
        };
        // One wrong password in 256 gives valid padding.
        PrivateKeyInfoRef::try_from(plain.as_slice()).ok()?;
        Some(plain)
    }
}

fn damaged() -> Error {
    error!(Signing, "the encrypted key is damaged")
}

pub fn obsolete_encryption() -> Error {
    error!(
        Signing,
        "the key is encrypted in an obsolete way; convert it with `openssl pkcs8 -topk8 -in FILE -out key.pem`"
    )
}

fn salt_and_rounds(parameters: Option<AnyRef>) -> Result<Pkcs12PbeParams> {
    let parameters: Pkcs12PbeParams = parameters.and_then(|any| any.decode_as().ok()).ok_or_else(damaged)?;
    check_rounds(parameters.iterations.into(), MAX_ROUNDS)?;
    Ok(parameters)
}

fn parse_pbes2(der: &[u8]) -> Result<EncryptedPrivateKeyInfoRef<'_>> {
    let encrypted = EncryptedPrivateKeyInfoRef::from_der(der).map_err(|_| obsolete_encryption())?;
    let EncryptionScheme::Pbes2(parameters) = &encrypted.encryption_algorithm else {
        return Err(obsolete_encryption());
    };
    match &parameters.kdf {
        Kdf::Scrypt(scrypt) => check_scrypt(scrypt)?,
        Kdf::Pbkdf2(pbkdf2) => check_rounds(pbkdf2.iteration_count.into(), Pbkdf2Params::MAX_ITERATION_COUNT.into())?,
        _ => {}
    }
    Ok(encrypted)
}

fn check_rounds(rounds: i64, most: i64) -> Result<()> {
    if !(1..=most).contains(&rounds) {
        bail!(Signing, "the key asks for {rounds} rounds of hashing, and not 1 to {most}");
    }
    Ok(())
}

fn check_scrypt(scrypt: &ScryptParams) -> Result<()> {
    // The `pkcs5` crate panics at a cost of 0.
    if !scrypt.cost_parameter.is_power_of_two() {
        return Err(damaged());
    }
    let blocks = u64::from(scrypt.block_size) * u64::from(scrypt.parallelization);
    if scrypt.cost_parameter.saturating_mul(blocks) > MAX_SCRYPT_WORK {
        bail!(Signing, "the key's scrypt parameters ask for too much memory");
    }
    Ok(())
}

/// Checks the scrypt parameters anywhere in a PKCS#12 keystore, whose crate decrypts the keys without showing them first.
pub fn check_scrypt_in(keystore: &[u8]) -> Result<()> {
    let name = SCRYPT_OID.as_bytes();
    for at in memchr::memmem::find_iter(keystore, name) {
        let parameters =
            SliceReader::new(&keystore[at + name.len()..]).and_then(|mut it| ScryptParams::decode(&mut it));
        if let Ok(parameters) = parameters {
            check_scrypt(&parameters)?;
        }
    }
    Ok(())
}

fn decrypt_cbc<C: BlockCipherDecrypt + KeyInit>(key: &[u8], iv: &[u8], data: &[u8]) -> Option<Vec<u8>> {
    cbc::Decryptor::<C>::new_from_slices(key, iv).ok()?.decrypt_padded_vec::<Pkcs7>(data).ok()
}

/// Each round hashes what the last one gave, followed by `suffix`.
fn repeated_md5(start: &[u8], suffix: &[u8], rounds: i32) -> Vec<u8> {
    (0..rounds).fold(start.to_vec(), |last, _| Md5::new_with_prefix(last).chain_update(suffix).finalize().to_vec())
}

/// `data` is a salt, the key XORed with a chain of hashes that starts from the salt, and a hash of the key.
fn decrypt_jks(data: &[u8], password: &[u8]) -> Option<Vec<u8>> {
    let hash =
        |bytes: &[u8]| -> [u8; SHA1_SIZE] { Sha1::new_with_prefix(password).chain_update(bytes).finalize().into() };
    let (salt, rest) = data.split_first_chunk::<SHA1_SIZE>()?;
    let (encrypted, check) = rest.split_last_chunk::<SHA1_SIZE>()?;
    let mask = std::iter::successors(Some(hash(salt)), |last| Some(hash(last))).flatten();
    let plain: Vec<u8> = encrypted.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect();
    (hash(&plain) == *check).then_some(plain)
}
