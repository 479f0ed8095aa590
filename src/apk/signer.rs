//! Who signed an APK.

use super::{Archive, SigningBlock, is_v1_signature_file};
use crate::error::Result;

/// Who an APK says that it was signed by. The signature is not verified, since that of a patched ROM may not hold.
pub enum Signer {
    None,
    /// The certificate in the newest scheme of the signing block.
    Block(Vec<u8>),
    /// The PKCS#7 file of a JAR signature.
    Jar(Vec<u8>),
}

impl Signer {
    pub fn of(archive: Option<&Archive>) -> Result<Self> {
        let Some(archive) = archive else { return Ok(Self::None) };
        let block = archive.blob().read_range(archive.signing_block.clone())?;
        if let Some(certificate) = SigningBlock::read(&block).certificate() {
            return Ok(Self::Block(certificate.to_vec()));
        }
        let is_pkcs7 = |name: &str| [".RSA", ".DSA", ".EC"].iter().any(|it| name.to_ascii_uppercase().ends_with(it));
        match archive.entries().iter().find(|entry| is_v1_signature_file(&entry.name) && is_pkcs7(&entry.name)) {
            Some(entry) => entry.read(&archive.limits).map(Self::Jar),
            None => Ok(Self::None),
        }
    }

    /// Whether both are signed, and with one certificate.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.certificate().is_some() && self.certificate() == other.certificate()
    }

    fn certificate(&self) -> Option<&[u8]> {
        match self {
            Self::None => None,
            Self::Block(der) => Some(der),
            Self::Jar(pkcs7) => first_certificate(pkcs7),
        }
    }
}

/// `ContentInfo` holds a type and then `SignedData`, whose fourth part is the list of certificates.
fn first_certificate(pkcs7: &[u8]) -> Option<&[u8]> {
    let mut part = Der::first_of(pkcs7)?;
    for position in [1, 0, 3, 0] {
        let mut rest = part.content;
        for _ in 0..position {
            rest = &rest[Der::first_of(rest)?.whole.len()..];
        }
        part = Der::first_of(rest)?;
    }
    Some(part.whole)
}

/// One value of DER: a tag, a length and the content.
struct Der<'a> {
    whole: &'a [u8],
    content: &'a [u8],
}

impl<'a> Der<'a> {
    fn first_of(bytes: &'a [u8]) -> Option<Self> {
        let (start, length) = match *bytes.get(1)? {
            short @ ..=0x7f => (2, usize::from(short)),
            long @ 0x81..=0x83 => {
                let digits = bytes.get(2..2 + usize::from(long - 0x80))?;
                (2 + digits.len(), digits.iter().fold(0, |length, &digit| length << 8 | usize::from(digit)))
            }
            _ => return None,
        };
        let whole = bytes.get(..start + length)?;
        Some(Self { whole, content: &whole[start..] })
    }
}
