//! Scheme v1, the JAR signature: a manifest of the entries' digests, a file of the manifest's, and its signature.

use base64::prelude::{BASE64_STANDARD, Engine};
use pkcs8::der::{self, Encode, Tag};
use pkcs8::{AssociatedOid, ObjectIdentifier};
use rayon::prelude::*;
use sha1::Sha1;
use sha2::{Digest, Sha256};

use super::asn1::{EC_PUBLIC_KEY, FIRST_OPTION, RSA_ENCRYPTION, algorithm, sequence, tagged, unencodable};
use super::key::{PrivateKey, SigningKey};
use crate::apk::new_entry::NewEntry;
use crate::apk::planned::Planned;
use crate::error::{Context, Result, bail};
use crate::lossless;

/// Android 4.3, the first to verify SHA-256 and ECDSA.
const FIRST_SDK_WITH_SHA256: u16 = 18;
/// A line may have 72 bytes with its CRLF.
const MAX_LINE_LEN: usize = 70;
const CREATED_BY: (&str, &[u8]) = ("Created-By", b"1.0 (arscribe)");
const DATA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.7.1");
const SIGNED_DATA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.7.2");

impl SigningKey {
    /// Whether devices of this API level can verify what the key signs.
    pub(crate) fn can_sign_for(&self, min_sdk: u16) -> bool {
        min_sdk >= FIRST_SDK_WITH_SHA256 || matches!(self.private, PrivateKey::Rsa(_))
    }
}

/// The three files that sign `entries`.
pub fn signature_files(entries: &[Planned], key: &SigningKey, min_sdk: u16) -> Result<[NewEntry; 3]> {
    if !key.can_sign_for(min_sdk) {
        bail!(
            Signing,
            "an EC key needs a minSdkVersion of {FIRST_SDK_WITH_SHA256} or more, not {min_sdk}; use an RSA key"
        );
    }
    if min_sdk >= FIRST_SDK_WITH_SHA256 {
        sign::<Sha256>(entries, key, "SHA-256-Digest")
    } else {
        sign::<Sha1>(entries, key, "SHA1-Digest")
    }
}

fn sign<D: Digest + AssociatedOid>(entries: &[Planned], key: &SigningKey, attribute: &str) -> Result<[NewEntry; 3]> {
    let mut files: Vec<&Planned> = entries.iter().filter(|entry| !entry.name.ends_with('/')).collect();
    files.sort_by_key(|entry| &entry.name);
    let sections_of = |entry: &&Planned| {
        if entry.name.contains(['\r', '\n']) {
            bail!(Signing, "a JAR signature can't list a name that has a line break");
        }
        let name = lossless::to_bytes(&entry.name);
        let naming =
            |digest: &[u8]| section(&[("Name", &name), (attribute, BASE64_STANDARD.encode(digest).as_bytes())]);
        let mut hasher = D::new();
        entry.content.feed(|chunk| hasher.update(chunk))?;
        let in_manifest = naming(&hasher.finalize());
        let in_signature_file = naming(&D::digest(&in_manifest));
        Ok((in_manifest, in_signature_file))
    };
    let sections: Vec<_> = files.par_iter().map(|entry| sections_of(entry).within(&entry.name)).collect();
    let (in_manifest, in_signature_file): (Vec<_>, Vec<_>) = sections.into_iter().collect::<Result<_>>()?;

    let manifest = [section(&[("Manifest-Version", b"1.0"), CREATED_BY]), in_manifest.concat()].concat();
    let mut signature_file = section(&[
        ("Signature-Version", b"1.0"),
        CREATED_BY,
        (&format!("{attribute}-Manifest"), BASE64_STANDARD.encode(D::digest(&manifest)).as_bytes()),
        ("X-Android-APK-Signed", b"2, 3"),
    ]);
    signature_file.extend(in_signature_file.concat());
    // Android 1.6 and earlier misread a file that ends with its last 1024-byte buffer.
    if signature_file.len().is_multiple_of(1024) {
        signature_file.extend(b"\r\n");
    }

    // The key's algorithm alone: Android 4.3 and 4.4 don't know the id of ECDSA with SHA-256.
    let (block_name, key_algorithm) = match key.private {
        PrivateKey::Rsa(_) => ("META-INF/CERT.RSA", RSA_ENCRYPTION),
        PrivateKey::P256(_) | PrivateKey::P384(_) => ("META-INF/CERT.EC", EC_PUBLIC_KEY),
    };
    let signature = key.private.sign::<D>(&signature_file)?;
    let block = signed_data(key, D::OID, key_algorithm, &signature).map_err(unencodable)?;
    let files = [("META-INF/MANIFEST.MF", manifest), ("META-INF/CERT.SF", signature_file), (block_name, block)];
    Ok(files.map(|(name, content)| NewEntry::new(name, content, false)))
}

/// A section of a JAR manifest: `Name: value` lines, then a blank one. A long line continues in lines that begin with a
/// space.
fn section(attributes: &[(&str, &[u8])]) -> Vec<u8> {
    let mut out = Vec::new();
    for (name, value) in attributes {
        let line = [name.as_bytes(), b": ", value].concat();
        let (first, rest) = line.split_at(line.len().min(MAX_LINE_LEN));
        out.extend(first);
        for continuation in rest.chunks(MAX_LINE_LEN - 1) {
            out.extend(b"\r\n ");
            out.extend(continuation);
        }
        out.extend(b"\r\n");
    }
    out.extend(b"\r\n");
    out
}

/// A detached PKCS#7 signature (RFC 2315). It has no signed attributes, which Android mishandles before 4.4.
fn signed_data(
    key: &SigningKey,
    digest: ObjectIdentifier,
    key_algorithm: ObjectIdentifier,
    signature: &[u8],
) -> der::Result<Vec<u8>> {
    let (version, digest, certificate) = (1u8.to_der()?, algorithm(digest)?, key.certificate());
    let signer_info = sequence(&[
        &version,
        &sequence(&[&certificate.issuer, &tagged(Tag::Integer, &[&certificate.serial_number])?])?,
        &digest,
        &algorithm(key_algorithm)?,
        &tagged(Tag::OctetString, &[signature])?,
    ])?;
    let signed_data = sequence(&[
        &version,
        &tagged(Tag::Set, &[&digest])?,
        &sequence(&[&DATA.to_der()?])?,
        &tagged(FIRST_OPTION, &key.chain().collect::<Vec<_>>())?,
        &tagged(Tag::Set, &[&signer_info])?,
    ])?;
    sequence(&[&SIGNED_DATA.to_der()?, &tagged(FIRST_OPTION, &[&signed_data])?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_is_over_72_bytes() {
        let text = String::from_utf8(section(&[("Name", &[b'a'; 64 + 69 + 1])])).unwrap();
        assert_eq!(text.split_inclusive('\n').map(str::len).collect::<Vec<_>>(), [72, 72, 4, 2]);
        assert_eq!(text.replace("\r\n ", ""), format!("Name: {}\r\n\r\n", "a".repeat(134)));
    }
}
