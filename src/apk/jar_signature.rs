//! Reads a JAR signature (scheme v1), to tell what it still covers. The signature itself is not verified.

use base64::prelude::{BASE64_STANDARD, Engine};
use foldhash::HashMap;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384, Sha512};

use super::is_v1_signature_file;
use super::plan::Plan;
use crate::error::{Context, Result};
use crate::lossless;

const JAR_MANIFEST: &str = "META-INF/MANIFEST.MF";

/// A `MANIFEST.MF` that has a signature.
pub struct JarSignature {
    manifest: Vec<u8>,
}

/// Some `Name: value` lines, and the blank line after them.
struct Section<'a> {
    bytes: &'a [u8],
    /// With each continued line joined to the one before.
    lines: Vec<Vec<u8>>,
}

impl JarSignature {
    /// `None` if one of the three files is missing, or if the `.SF` file is that of another `MANIFEST.MF`.
    pub fn of(plan: &Plan) -> Result<Option<Self>> {
        let read = |name: &str| -> Result<Option<Vec<u8>>> {
            let Some(content) = plan.content(name) else { return Ok(None) };
            Ok(Some(content.bytes().within(name)?.into_owned()))
        };
        let Some(manifest) = read(JAR_MANIFEST)? else { return Ok(None) };
        for name in plan.names().filter(|name| is_v1_signature_file(name)) {
            if let Some((stem, "RSA" | "DSA" | "EC")) = name.rsplit_once('.')
                && let Some(signature_file) = read(&format!("{stem}.SF"))?
                && signs(&signature_file, &manifest)
            {
                return Ok(Some(Self { manifest }));
            }
        }
        Ok(None)
    }

    /// The entries that were signed.
    pub fn names(&self) -> Vec<String> {
        let sections = sections(&self.manifest);
        sections.iter().skip(1).filter_map(Section::name).map(|name| lossless::from_bytes(name).into_owned()).collect()
    }

    /// Whether an entry of this name was signed with this content.
    pub fn covers(&self, name: &str, content: &[u8]) -> bool {
        let is_match = |it: &Section| it.name() == Some(name.as_bytes()) && it.has_digest_of(content, "Digest");
        sections(&self.manifest).iter().any(is_match)
    }
}

/// A `.SF` file has the digest of the whole manifest, and Android falls back on those of its sections.
fn signs(signature_file: &[u8], manifest: &[u8]) -> bool {
    let signed = sections(signature_file);
    let Some((main, signed)) = signed.split_first() else { return false };
    if main.has_digest_of(manifest, "Digest-Manifest") {
        return true;
    }
    let sections = sections(manifest);
    let by_name: HashMap<_, _> = sections.iter().map(|section| (section.name(), section.bytes)).collect();
    signed.iter().all(|it| by_name.get(&it.name()).is_some_and(|bytes| it.has_digest_of(bytes, "Digest")))
}

fn sections(file: &[u8]) -> Vec<Section<'_>> {
    let (mut sections, mut lines) = (Vec::new(), Vec::<Vec<u8>>::new());
    let (mut start, mut end) = (0, 0);
    for line in file.split_inclusive(|&byte| byte == b'\n') {
        end += line.len();
        let text = line.strip_suffix(b"\n").unwrap_or(line);
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        if let (Some(continuation), Some(last)) = (text.strip_prefix(b" "), lines.last_mut()) {
            last.extend(continuation);
        } else if !text.is_empty() {
            lines.push(text.to_vec());
        }
        if text.is_empty() || end == file.len() {
            if !lines.is_empty() {
                sections.push(Section { bytes: &file[start..end], lines: std::mem::take(&mut lines) });
            }
            start = end;
        }
    }
    sections
}

impl Section<'_> {
    fn value(&self, key: &str) -> Option<&[u8]> {
        self.lines.iter().find_map(|line| {
            let (found, rest) = line.split_at_checked(key.len())?;
            if found.eq_ignore_ascii_case(key.as_bytes()) { rest.strip_prefix(b": ") } else { None }
        })
    }

    fn name(&self) -> Option<&[u8]> {
        self.value("Name")
    }

    /// Android checks only the strongest digest. `suffix` is what follows the algorithm in the key.
    fn has_digest_of(&self, content: &[u8], suffix: &str) -> bool {
        self.compare::<Sha512>(&format!("SHA-512-{suffix}"), content)
            .or_else(|| self.compare::<Sha384>(&format!("SHA-384-{suffix}"), content))
            .or_else(|| self.compare::<Sha256>(&format!("SHA-256-{suffix}"), content))
            .or_else(|| self.compare::<Sha1>(&format!("SHA1-{suffix}"), content))
            .unwrap_or(false)
    }

    /// `None` if the section lacks the key.
    fn compare<D: Digest>(&self, key: &str, content: &[u8]) -> Option<bool> {
        self.value(key).map(|digest| digest == BASE64_STANDARD.encode(D::digest(content)).as_bytes())
    }
}
