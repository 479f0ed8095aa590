//! A private key with its certificates, and the signatures that it makes.

use std::fmt;

use p256::ecdsa::signature::hazmat::PrehashSigner;
use pkcs8::{AssociatedOid, DecodePublicKey, PrivateKeyInfoRef};
use sha2::Digest;

use super::asn1::{EC_PUBLIC_KEY, RSA_ENCRYPTION};
use crate::error::{Error, Result, bail, error};
use crate::remedy::Remedy;

/// An RSA, EC P-256 or EC P-384 key, with a certificate that is known to be its own.
pub struct SigningKey {
    pub(super) private: PrivateKey,
    /// Never empty. The first certificate is the one for this key.
    chain: Vec<Certificate>,
    /// Of the file that it was read from, which may be encrypted.
    pub(super) file_sha256: [u8; 32],
}

pub(super) enum PrivateKey {
    Rsa(Box<rsa::PrivateKey>),
    P256(p256::SecretKey),
    P384(p384::SecretKey),
}

/// An X.509 certificate and the parts of it that signatures repeat, each exactly as it was encoded.
pub(super) struct Certificate {
    pub der: Vec<u8>,
    pub subject: String,
    pub issuer: Vec<u8>,
    /// Without its tag and length.
    pub serial_number: Vec<u8>,
    /// A `SubjectPublicKeyInfo`.
    pub public_key: Vec<u8>,
}

impl SigningKey {
    pub(super) fn new(private: PrivateKey, mut chain: Vec<Certificate>, file_sha256: [u8; 32]) -> Result<Self> {
        let Some(first) = chain.first() else {
            return Err(error!(Signing, "the key has no certificate").with_remedy(Remedy::GiveCertificate));
        };
        let Some(own) = chain.iter().position(|certificate| private.is_key_of(certificate)) else {
            bail!(Signing, "the key does not match the certificate of {}", first.subject);
        };
        chain[..=own].rotate_right(1);
        Ok(Self { private, chain, file_sha256 })
    }

    /// Whom the certificate names, as in "CN=Android Debug".
    pub fn subject(&self) -> &str {
        &self.certificate().subject
    }

    pub(super) fn certificate(&self) -> &Certificate {
        &self.chain[0]
    }

    pub(super) fn chain(&self) -> impl Iterator<Item = &[u8]> {
        self.chain.iter().map(|certificate| certificate.der.as_slice())
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SigningKey").field("subject", &self.subject()).finish_non_exhaustive()
    }
}

impl PrivateKey {
    pub fn from_pkcs8(der: &[u8]) -> Result<Self> {
        let info = PrivateKeyInfoRef::try_from(der).map_err(|error| error!(Signing, "not a PKCS#8 key: {error}"))?;
        match info.algorithm.oid {
            RSA_ENCRYPTION => Self::rsa(info.try_into()),
            EC_PUBLIC_KEY if info.algorithm.parameters_oid() == Ok(p384::NistP384::OID) => {
                info.try_into().map(Self::P384).map_err(invalid_ec_key)
            }
            EC_PUBLIC_KEY => info.try_into().map(Self::P256).map_err(invalid_ec_key),
            other => bail!(Signing, "the key's algorithm ({other}) is neither RSA nor EC"),
        }
    }

    pub fn rsa(parsed: Result<rsa::PrivateKey, impl fmt::Display>) -> Result<Self> {
        let key = parsed.map_err(|error| error!(Signing, "not a valid RSA key of 1024 to 8192 bits: {error}"))?;
        Ok(Self::Rsa(key.into()))
    }

    pub fn from_sec1(der: &[u8]) -> Result<Self> {
        let key = p256::SecretKey::from_sec1_der(der).map(Self::P256);
        key.or_else(|_| p384::SecretKey::from_sec1_der(der).map(Self::P384)).map_err(invalid_ec_key)
    }

    pub(super) fn is_key_of(&self, certificate: &Certificate) -> bool {
        let der = &certificate.public_key;
        match self {
            Self::Rsa(key) => rsa::PublicKey::from_public_key_der(der).is_ok_and(|own| own == *key.as_public_key()),
            Self::P256(key) => p256::PublicKey::from_public_key_der(der).is_ok_and(|own| own == key.public_key()),
            Self::P384(key) => p384::PublicKey::from_public_key_der(der).is_ok_and(|own| own == key.public_key()),
        }
    }

    /// PKCS#1 v1.5, or ECDSA with the nonce of RFC 6979. Both are deterministic.
    pub fn sign<D: Digest + AssociatedOid>(&self, message: &[u8]) -> Result<Vec<u8>> {
        match self {
            Self::Rsa(key) => key.pkcs1v15_sign::<D>(message).map_err(cannot_sign),
            Self::P256(key) => {
                let signature: p256::ecdsa::Signature =
                    p256::ecdsa::SigningKey::from(key).sign_prehash(&D::digest(message)).map_err(cannot_sign)?;
                Ok(signature.to_der().as_bytes().to_vec())
            }
            Self::P384(key) => {
                let signature: p384::ecdsa::Signature =
                    p384::ecdsa::SigningKey::from(key).sign_prehash(&D::digest(message)).map_err(cannot_sign)?;
                Ok(signature.to_der().as_bytes().to_vec())
            }
        }
    }
}

fn invalid_ec_key(cause: impl fmt::Display) -> Error {
    error!(Signing, "not a valid EC key on the curve P-256 or P-384: {cause}")
}

fn cannot_sign(cause: impl fmt::Display) -> Error {
    error!(Signing, "can't sign: {cause}")
}

impl Certificate {
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let (rest, parsed) =
            x509_parser::parse_x509_certificate(der).map_err(|_| error!(Signing, "not an X.509 certificate"))?;
        Ok(Self {
            der: der[..der.len() - rest.len()].to_vec(),
            subject: parsed.subject().to_string(),
            issuer: parsed.issuer().as_raw().to_vec(),
            serial_number: parsed.raw_serial().to_vec(),
            public_key: parsed.public_key().raw.to_vec(),
        })
    }
}
