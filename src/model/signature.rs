//! What becomes of an APK's signature when it is written.

#[cfg(feature = "sign")]
use std::sync::Arc;

use super::system_partition;
use crate::Diagnostic;
#[cfg(feature = "sign")]
use crate::apk::SigningKey;
use crate::apk::{Blob, Plan, is_v1_signature_file};
use crate::binary::Manifest;
use crate::error::Result;
use crate::remedy::Remedy;

/// What to do about the signature. An APK that has no edit keeps its own, unless it is signed anew.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Signing {
    /// Remove one that an edit broke, with a warning.
    #[default]
    Remove,
    /// Keep as much of it as lets Android take the APK from a system partition, although an edit broke it. A warning
    /// names the versions of Android for which nothing does.
    Keep,
    /// Replace it, with the schemes that the manifest's `minSdkVersion` calls for.
    #[cfg(feature = "sign")]
    Sign(Arc<SigningKey>),
}

#[cfg(feature = "sign")]
impl From<SigningKey> for Signing {
    fn from(key: SigningKey) -> Self {
        Self::Sign(Arc::new(key))
    }
}

impl Signing {
    pub(crate) fn has_key(&self) -> bool {
        !matches!(self, Self::Remove | Self::Keep)
    }
}

/// Where an APK comes from, which decides what is said if it ends up unsigned.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Lineage {
    /// From an APK, a tree or source.
    #[default]
    Edited,
    /// From an Apktool tree, whose signature stayed behind in `original/`.
    SignatureLeftOut,
    /// From a base and its splits.
    Merged,
    /// From the differences between two APKs.
    Overlay,
}

/// How an archive that is about to be written compares with its original.
pub(super) struct Fidelity {
    /// Whether someone changed an entry.
    pub is_edited: bool,
    /// Whether any entry has other bytes, as a nine-patch has once it is recompiled.
    pub has_other_content: bool,
    pub lineage: Lineage,
}

/// The finished file, with the signature that was asked for.
pub(super) fn finish(
    mut plan: Plan,
    signing: &Signing,
    manifest: &Manifest,
    fidelity: Fidelity,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Blob> {
    // A lone MANIFEST.MF is no signature: Gradle leaves one in unsigned APKs.
    let has_v1 = plan.names().any(|name| is_v1_signature_file(name) && !name.to_ascii_uppercase().ends_with(".MF"));
    let is_signed = has_v1 || plan.has_signing_block();
    match signing {
        #[cfg(feature = "sign")]
        Signing::Sign(key) => {
            let (file, schemes) = plan.into_signed(key, manifest.min_sdk)?;
            diagnostics.push(Diagnostic::note(format!("signed with {schemes} as {}", key.subject())));
            Ok(file)
        }
        Signing::Keep if fidelity.lineage == Lineage::Merged && !is_signed => {
            diagnostics.extend(unsigned_warning(&fidelity, false, false));
            plan.to_blob(false)
        }
        Signing::Keep if plan.is_exact() => plan.to_blob(true),
        Signing::Keep => system_partition::keep_signature(&plan, manifest, diagnostics),
        Signing::Remove if plan.is_exact() && (fidelity.lineage == Lineage::Edited || is_signed) => plan.to_blob(false),
        Signing::Remove => {
            if has_v1 && fidelity.is_edited {
                plan.remove(is_v1_signature_file);
            }
            diagnostics.extend(unsigned_warning(&fidelity, has_v1, plan.has_signing_block()));
            plan.to_blob(false)
        }
    }
}

fn unsigned_warning(fidelity: &Fidelity, had_v1: bool, had_signing_block: bool) -> Option<Diagnostic> {
    let message = match fidelity.lineage {
        Lineage::Merged => {
            return Some(
                Diagnostic::warning("the merged APK is not signed, so it won't install yet").with_remedy(Remedy::Sign),
            );
        }
        Lineage::Overlay => {
            return Some(Diagnostic::note("a device takes only a signed overlay").with_remedy(Remedy::Sign));
        }
        Lineage::SignatureLeftOut => "left out the signature in original/, which no longer fits",
        Lineage::Edited if !had_v1 && !had_signing_block => return None,
        Lineage::Edited if fidelity.is_edited => "removed the signature, which no longer fits",
        // A v1 signature covers only the entries' contents, so it survives new compression.
        Lineage::Edited if had_signing_block || fidelity.has_other_content => {
            "the APK is packed anew, so its signature no longer fits"
        }
        Lineage::Edited => return None,
    };
    Some(Diagnostic::warning(message).with_remedy(Remedy::SignOrKeepSignature))
}
