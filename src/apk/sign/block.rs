//! The APK Signing Block, with the signatures of schemes v2 and v3 over the whole file.
//!
//! See <https://source.android.com/docs/security/features/apksigning/v2> and its `v3` page.

use pkcs8::AssociatedOid;
use rayon::prelude::*;
use rsa::traits::PublicKeyParts;
use sha2::{Digest, Sha256, Sha512};

use super::key::{PrivateKey, SigningKey};
use crate::apk::blob::Blob;
use crate::apk::rewrite::Sections;
use crate::apk::signing_block::{Pair, SigningBlock, V2_BLOCK, V3_BLOCK};
use crate::error::Result;

/// An attribute of a v2 signer, whose value is a later scheme that the APK must also have.
const STRIPPING_PROTECTION: u32 = 0xbeef_f00d;
/// The API levels that the v3 signer is for: all that know the scheme.
const V3_SDK_RANGE: [u32; 2] = [28, i32::MAX as u32];

const RSA_PKCS1_SHA256: u32 = 0x0103;
const RSA_PKCS1_SHA512: u32 = 0x0104;
const ECDSA_SHA256: u32 = 0x0201;
const ECDSA_SHA512: u32 = 0x0202;

const CHUNK_SIZE: u64 = 1 << 20;
const CHUNK_PREFIX: u8 = 0xa5;
const TOP_LEVEL_PREFIX: u8 = 0x5a;

pub fn signing_block(sections: &Sections, key: &SigningKey) -> Result<Vec<u8>> {
    match &key.private {
        PrivateKey::Rsa(rsa) if rsa.n().bit_width() <= 3072 => sign::<Sha256>(sections, key, RSA_PKCS1_SHA256),
        PrivateKey::Rsa(_) => sign::<Sha512>(sections, key, RSA_PKCS1_SHA512),
        PrivateKey::P256(_) => sign::<Sha256>(sections, key, ECDSA_SHA256),
        PrivateKey::P384(_) => sign::<Sha512>(sections, key, ECDSA_SHA512),
    }
}

fn sign<D: Digest + AssociatedOid>(sections: &Sections, key: &SigningKey, algorithm: u32) -> Result<Vec<u8>> {
    let by_algorithm = |value: &[u8]| list([[&algorithm.to_le_bytes()[..], &prefixed(value)].concat()]);
    let digests = by_algorithm(&content_digest::<D>(sections)?);
    let certificates = list(key.chain());
    // The two schemes differ only in that v3 has a range of API levels, both inside and outside what is signed.
    let signers = |sdk_range: &[u8], attributes: &[Vec<u8>]| -> Result<Vec<u8>> {
        let signed_data = [&digests, &certificates, sdk_range, &list(attributes)].concat();
        let signatures = by_algorithm(&key.private.sign::<D>(&signed_data)?);
        let public_key = prefixed(&key.certificate().public_key);
        Ok(list([[&prefixed(&signed_data), sdk_range, &signatures, &public_key].concat()]))
    };
    let words = |words: [u32; 2]| words.map(u32::to_le_bytes).concat();
    let v2 = signers(&[], &[words([STRIPPING_PROTECTION, 3])])?;
    let v3 = signers(&words(V3_SDK_RANGE), &[])?;
    Ok(SigningBlock { pairs: vec![Pair { id: V2_BLOCK, value: &v2 }, Pair { id: V3_BLOCK, value: &v3 }] }.to_bytes())
}

/// The digest of the digests of each section's chunks. The end record counts as if there were no signing block.
fn content_digest<D: Digest>(sections: &Sections) -> Result<Vec<u8>> {
    let mut chunks = Vec::new();
    for section in [&sections.entries, &sections.central_directory, &sections.end_records(0)] {
        for start in (0..section.len()).step_by(CHUNK_SIZE as usize) {
            chunks.push(section.slice(start..section.len().min(start + CHUNK_SIZE))?);
        }
    }
    let begin = |prefix: u8, count: u64| D::new_with_prefix([prefix]).chain_update((count as u32).to_le_bytes());
    let digest_of = |chunk: &Blob| {
        let mut hasher = begin(CHUNK_PREFIX, chunk.len());
        chunk.feed(|bytes| hasher.update(bytes))?;
        Ok(hasher.finalize().to_vec())
    };
    let digests: Vec<Vec<u8>> = chunks.par_iter().map(digest_of).collect::<Result<_>>()?;
    Ok(begin(TOP_LEVEL_PREFIX, digests.len() as u64).chain_update(digests.concat()).finalize().to_vec())
}

fn prefixed(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

/// A length-prefixed sequence of length-prefixed items.
fn list(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    prefixed(&items.into_iter().flat_map(|item| prefixed(item.as_ref())).collect::<Vec<u8>>())
}
