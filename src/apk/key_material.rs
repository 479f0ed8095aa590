//! Tells private keys and keystores by their content. Nothing is decrypted.

use std::borrow::Cow;
use std::fmt;

use memchr::memmem;

use super::blob::Blob;
use crate::error::Result;

/// No key or keystore is larger.
pub(super) const MAX_KEY_FILE_SIZE: u64 = 4 << 20;
/// JKS and JCEKS.
pub(super) const JAVA_KEYSTORE_MAGICS: [&[u8]; 2] = [b"\xfe\xed\xfe\xed", b"\xce\xce\xce\xce"];

const INTEGER: u8 = 0x02;
const OCTET_STRING: u8 = 0x04;
const OBJECT_ID: u8 = 0x06;
const SEQUENCE: u8 = 0x30;

/// The start of the object ids of PKCS: 1.2.840.113549.1.
const PKCS: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01";
/// What marks a private key in a keystore: PKCS#12's two kinds of key bag, and the key protectors of JKS and JCEKS.
const KEY_MARKS: [&[u8]; 4] = [
    b"\x2a\x86\x48\x86\xf7\x0d\x01\x0c\x0a\x01\x01",
    b"\x2a\x86\x48\x86\xf7\x0d\x01\x0c\x0a\x01\x02",
    b"\x2b\x06\x01\x04\x01\x2a\x02\x11\x01\x01",
    b"\x2b\x06\x01\x04\x01\x2a\x02\x13\x01",
];

/// What a file is that should stay with its owner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KeyMaterial {
    /// PKCS#8, plain or encrypted, PKCS#1 or SEC1, in DER; or any private key in PEM.
    PrivateKey,
    /// PKCS#12, JKS, JCEKS or BKS.
    Keystore,
    /// A keystore that shows only certificates, such as the roots that a library trusts.
    TrustStore,
}

impl KeyMaterial {
    /// `None` for any other file, which is mostly told from its first bytes.
    pub fn of(file: &Blob) -> Result<Option<Self>> {
        if file.len() > MAX_KEY_FILE_SIZE || !may_start_key_file(&file.head()?) {
            return Ok(None);
        }
        Ok(Self::of_bytes(&file.bytes()?))
    }

    fn of_bytes(bytes: &[u8]) -> Option<Self> {
        let keystore = || {
            let has_key = KEY_MARKS.iter().any(|mark| memmem::find(bytes, mark).is_some());
            Some(if has_key { Self::Keystore } else { Self::TrustStore })
        };
        if is_java_keystore(bytes) {
            return keystore();
        }
        if is_bks(bytes) {
            return Some(Self::Keystore);
        }
        match first_two_fields(bytes) {
            Some([Field { tag: INTEGER, value: [3] }, content]) if content.starts_with_id(PKCS) => keystore(),
            Some([first, second]) if is_private_key(first, second) => Some(Self::PrivateKey),
            _ if has_pem_key(&as_narrow_text(bytes)) => Some(Self::PrivateKey),
            _ => None,
        }
    }
}

impl fmt::Display for KeyMaterial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PrivateKey => "a private key",
            Self::Keystore | Self::TrustStore => "a keystore",
        })
    }
}

fn may_start_key_file(head: &[u8]) -> bool {
    head.first() == Some(&SEQUENCE) || is_java_keystore(head) || starts_like_bks(head) || is_text(&as_narrow_text(head))
}

fn is_java_keystore(bytes: &[u8]) -> bool {
    JAVA_KEYSTORE_MAGICS.iter().any(|magic| matches!(bytes.strip_prefix(*magic), Some([0, 0, 0, 1 | 2, ..])))
}

/// BKS has no magic number. It starts with its version and the length of a salt.
fn starts_like_bks(bytes: &[u8]) -> bool {
    matches!(bytes, [0, 0, 0, 1 | 2, 0, 0, 0, 20, ..])
}

/// After the salt come the number of rounds that the password is hashed for, and the type of the first entry.
fn is_bks(bytes: &[u8]) -> bool {
    let Some(&[0, high, middle, low, entry_type]) = bytes.get(28..33) else { return false };
    starts_like_bks(bytes) && u32::from_be_bytes([0, high, middle, low]) >= 1000 && entry_type <= 4
}

/// One value of ASN.1.
#[derive(Clone, Copy)]
struct Field<'a> {
    tag: u8,
    value: &'a [u8],
}

impl<'a> Field<'a> {
    /// The field at the start of `bytes`, and what follows it. BER's open length, which some keystores use, runs to the end.
    fn read(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let [tag, size, rest @ ..] = bytes else { return None };
        let (len, rest) = match size {
            ..0x80 => (usize::from(*size), rest),
            0x80 => (rest.len(), rest),
            0x81..=0x84 => {
                let (digits, rest) = rest.split_at_checked(usize::from(size - 0x80))?;
                (digits.iter().fold(0, |len, digit| len << 8 | usize::from(*digit)), rest)
            }
            _ => return None,
        };
        let (value, rest) = rest.split_at_checked(len)?;
        Some((Self { tag: *tag, value }, rest))
    }

    /// Whether this is a sequence whose first field is an object id with this start.
    fn starts_with_id(self, start: &[u8]) -> bool {
        self.tag == SEQUENCE
            && Self::read(self.value).is_some_and(|(id, _)| id.tag == OBJECT_ID && id.value.starts_with(start))
    }
}

fn first_two_fields(bytes: &[u8]) -> Option<[Field<'_>; 2]> {
    let (whole, _) = Field::read(bytes)?;
    let (first, rest) = Field::read(whole.value)?;
    let (second, _) = Field::read(rest)?;
    if whole.tag == SEQUENCE { Some([first, second]) } else { None }
}

fn is_private_key(first: Field, second: Field) -> bool {
    match (first.tag, first.value, second.tag) {
        // PKCS#8: a version and an algorithm.
        (INTEGER, [0 | 1], SEQUENCE) => second.starts_with_id(&[]),
        // PKCS#1: a version and the modulus.
        (INTEGER, [0], INTEGER) => second.value.len() >= 64,
        // SEC1: a version and the secret number.
        (INTEGER, [1], OCTET_STRING) => (20..=66).contains(&second.value.len()),
        // Encrypted PKCS#8: a scheme of PKCS#5 or PKCS#12, and the cipher text.
        (SEQUENCE, _, OCTET_STRING) => first.starts_with_id(PKCS),
        _ => false,
    }
}

/// UTF-16, as PowerShell writes it, with one byte for each ASCII character. Anything else stays as it is.
pub(super) fn as_narrow_text(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] => rest.iter().copied().filter(|byte| *byte != 0).collect(),
        _ => bytes.into(),
    }
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// Only text counts, and only with a body between the markers: code that reads keys has the markers too.
fn has_pem_key(text: &[u8]) -> bool {
    const SHORTEST_LINE: usize = 40;
    let is_base64 = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
    if text.contains(&0) {
        return false;
    }
    String::from_utf8_lossy(text).split("-----BEGIN ").skip(1).any(|block| {
        let Some((label, rest)) = block.split_once("-----") else { return false };
        let Some((body, _)) = rest.split_once("-----END ") else { return false };
        label.contains("PRIVATE KEY")
            && body.as_bytes().split(|byte| !is_base64(byte)).any(|run| run.len() >= SHORTEST_LINE)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(bytes: &[u8]) -> Option<KeyMaterial> {
        KeyMaterial::of(&bytes.to_vec().into()).unwrap()
    }

    fn pem(label: &str) -> String {
        format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", "A".repeat(64))
    }

    #[test]
    fn a_pem_key_is_found_in_any_text_and_in_no_binary() {
        let key = pem("OPENSSH PRIVATE KEY");
        let json = format!("{{\"private_key\": {key:?}}}");
        let utf16: Vec<u8> = format!("\u{feff}{key}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for text in [key.as_bytes(), json.as_bytes(), &utf16] {
            assert_eq!(kind(text), Some(KeyMaterial::PrivateKey));
        }
        let parser = "strip('-----BEGIN PRIVATE KEY-----'); strip('-----END PRIVATE KEY-----')";
        for other in [&pem("CERTIFICATE"), &pem("PUBLIC KEY"), parser, &format!("dex\n035\0{key}"), ""] {
            assert_eq!(kind(other.as_bytes()), None, "{other}");
        }
    }

    #[test]
    fn keystores_are_told_by_their_headers() {
        let jks = b"\xfe\xed\xfe\xed\0\0\0\x02\0\0\0\x01";
        assert_eq!(kind(jks), Some(KeyMaterial::TrustStore));
        assert_eq!(kind(&[jks, KEY_MARKS[2]].concat()), Some(KeyMaterial::Keystore));
        let bks = |rounds: u32| [&b"\0\0\0\x02\0\0\0\x14"[..], &[7; 20], &rounds.to_be_bytes(), &[4]].concat();
        assert_eq!((kind(&bks(1500)), kind(&bks(3))), (Some(KeyMaterial::Keystore), None));
        let pkcs12_in_ber = [b"\x30\x80\x02\x01\x03\x30\x80\x06\x09", PKCS, b"\x07\x01", KEY_MARKS[1]].concat();
        assert_eq!(kind(&pkcs12_in_ber), Some(KeyMaterial::Keystore));
    }
}
