//! Reads what an APK Signing Block says of itself. No signature is verified.
//!
//! See <https://source.android.com/docs/security/features/apksigning/v2> and its `v3` page.

use super::records::SIGNING_BLOCK_MAGIC;

pub(super) const V2_BLOCK: u32 = 0x7109_871a;
pub(super) const V3_BLOCK: u32 = 0xf053_68c0;
/// Holds a rotated key that only Android 13 and later are to use.
const V3_1_BLOCK: u32 = 0x1b93_ad61;
/// An attribute of a v3 signer, which lists the keys that came before its own.
const PROOF_OF_ROTATION: u32 = 0x3ba0_6f8c;
/// RSA, ECDSA and DSA over a verity tree. Their digest is the tree's root hash, followed by a length.
const VERITY_ALGORITHMS: [u32; 3] = [0x0421, 0x0423, 0x0425];
const VERITY_HASH_LEN: usize = 32;

/// The values of a signing block, each under its id.
#[derive(Debug, Clone, Default)]
pub struct SigningBlock<'a> {
    pub(super) pairs: Vec<Pair<'a>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Pair<'a> {
    pub id: u32,
    pub value: &'a [u8],
}

/// The part of a v2 or v3 signer that its signature covers.
struct SignedData<'a> {
    digests: &'a [u8],
    certificates: &'a [u8],
    attributes: &'a [u8],
}

impl<'a> SigningBlock<'a> {
    /// Like Android, this finds nothing from the first damaged pair on.
    pub fn read(block: &'a [u8]) -> Self {
        let end = block.len().saturating_sub(8 + SIGNING_BLOCK_MAGIC.len());
        let mut rest = block.get(8..end).unwrap_or_default();
        let next_pair = || {
            let (len, after) = rest.split_first_chunk()?;
            let (pair, after) = after.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)?;
            rest = after;
            Pair::read(pair)
        };
        Self { pairs: std::iter::from_fn(next_pair).collect() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut pairs = Vec::new();
        for Pair { id, value } in &self.pairs {
            pairs.extend((4 + value.len() as u64).to_le_bytes());
            pairs.extend(id.to_le_bytes());
            pairs.extend(*value);
        }
        let size = ((pairs.len() + 8 + SIGNING_BLOCK_MAGIC.len()) as u64).to_le_bytes();
        [&size[..], &pairs, &size, SIGNING_BLOCK_MAGIC].concat()
    }

    pub fn has_v2(&self) -> bool {
        self.value(V2_BLOCK).is_some()
    }

    pub fn has_v3(&self) -> bool {
        self.value(V3_BLOCK).is_some()
    }

    pub fn without_v2(&self) -> Self {
        Self { pairs: self.pairs.iter().copied().filter(|pair| pair.id != V2_BLOCK).collect() }
    }

    /// How long the APK must be without this block, if the newest scheme in it has a verity digest.
    pub fn stated_len(&self) -> Option<u64> {
        let signers = self.signers(if self.has_v3() { V3_BLOCK } else { V2_BLOCK });
        let mut digests = signers.flat_map(|signer| items(signer.digests)).filter_map(Pair::read);
        let verity = digests.find(|digest| VERITY_ALGORITHMS.contains(&digest.id))?;
        let len = items(verity.value).next()?.get(VERITY_HASH_LEN..)?;
        Some(u64::from_le_bytes(len.try_into().ok()?))
    }

    /// The certificate of the first signer, in v3 or else in v2.
    pub fn certificate(&self) -> Option<&'a [u8]> {
        items(self.signers(V3_BLOCK).chain(self.signers(V2_BLOCK)).next()?.certificates).next()
    }

    /// Whether v3 has a newer key than v1 and v2 have.
    pub fn has_rotated_key(&self) -> bool {
        let mut attributes = self.signers(V3_BLOCK).flat_map(|signer| items(signer.attributes)).filter_map(Pair::read);
        self.value(V3_1_BLOCK).is_some() || attributes.any(|attribute| attribute.id == PROOF_OF_ROTATION)
    }

    fn value(&self, id: u32) -> Option<&'a [u8]> {
        self.pairs.iter().find(|pair| pair.id == id).map(|pair| pair.value)
    }

    fn signers(&self, scheme: u32) -> impl Iterator<Item = SignedData<'a>> {
        let signers = self.value(scheme).and_then(|value| items(value).next()).unwrap_or_default();
        items(signers).filter_map(move |signer| {
            let mut rest = items(signer).next()?;
            let digests = take_item(&mut rest)?;
            let certificates = take_item(&mut rest)?;
            if scheme == V3_BLOCK {
                // The lowest and the highest API level that the signer is for.
                rest = rest.get(8..)?;
            }
            Some(SignedData { digests, certificates, attributes: take_item(&mut rest)? })
        })
    }
}

impl<'a> Pair<'a> {
    fn read(bytes: &'a [u8]) -> Option<Self> {
        let (id, value) = bytes.split_first_chunk()?;
        Some(Self { id: u32::from_le_bytes(*id), value })
    }
}

/// Takes a 32-bit length, and that many bytes.
fn take_item<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (len, rest) = bytes.split_first_chunk()?;
    let (item, rest) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
    *bytes = rest;
    Some(item)
}

fn items(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || take_item(&mut bytes))
}
