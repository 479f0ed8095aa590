//! Entries to a file that is ready for a device: the original if nothing changed, and otherwise aligned, with what must
//! be stored stored, and with its signature seen to.

use super::{Blob, ChangeKind, NewEntry, Plan, ZipLayout, is_v1_signature_file};
use crate::Diagnostic;
use crate::binary::{Manifest, TABLE_ENTRY};
use crate::error::Result;
use crate::remedy::Remedy;

/// What to do about signatures.
pub enum Signing {
    /// Remove one that an edit broke.
    Remove,
    /// Keep it all the same. A system partition's APKs are read for their certificate, and not verified.
    Keep,
    #[cfg(feature = "sign")]
    Sign(Box<super::SigningKey>),
}

impl Signing {
    pub fn has_key(&self) -> bool {
        !matches!(self, Self::Remove | Self::Keep)
    }
}

pub struct Packed {
    pub file: Blob,
    /// Against the layout, and apart from signatures.
    pub changes: Vec<(String, ChangeKind)>,
    pub notes: Vec<Diagnostic>,
}

/// `is_no_edit` names the entries that may differ from the original's without anyone having edited them.
pub fn pack(
    mut entries: Vec<NewEntry>,
    layout: Option<&ZipLayout>,
    manifest: &Manifest,
    signing: &Signing,
    is_no_edit: &dyn Fn(&str) -> bool,
) -> Result<Packed> {
    let must_be_stored = |entry: &NewEntry| {
        let is_library = entry.name.starts_with("lib/") && entry.name.ends_with(".so");
        !entry.stored
            && (entry.name == TABLE_ENTRY && manifest.needs_stored_table()
                || is_library && !manifest.extracts_native_libs)
    };
    let has_jar_signature = entries
        .iter()
        .any(|entry| is_v1_signature_file(&entry.name) && !entry.name.to_ascii_uppercase().ends_with(".MF"));
    // An original that breaks these rules comes back as it was.
    let as_given = if entries.iter().any(must_be_stored) { Some(Plan::new(entries.clone(), layout)?) } else { None };
    let mut plan = match as_given.filter(|plan| plan.is_exact() && !signing.has_key()) {
        Some(exact) => exact,
        None => {
            entries
                .iter_mut()
                .filter(|entry| must_be_stored(entry))
                .for_each(|entry| (entry.stored, entry.stream) = (true, None));
            Plan::new(entries, layout)?
        }
    };

    let (changes, mut notes) = (plan.changes(), Vec::new());
    let is_signed = has_jar_signature || plan.has_signing_block();
    let is_edited = layout.is_none() || changes.iter().any(|(name, _)| !is_no_edit(name));
    let file = match signing {
        #[cfg(feature = "sign")]
        Signing::Sign(key) => {
            let (file, schemes) = plan.into_signed(key, manifest.min_sdk)?;
            notes.push(Diagnostic::note(format!("signed with {schemes} as {}", key.subject())));
            file
        }
        Signing::Keep => plan.to_blob(true)?,
        Signing::Remove if plan.is_exact() || !is_signed => plan.to_blob(false)?,
        Signing::Remove => {
            let message = if is_edited {
                plan.remove(|name| has_jar_signature && is_v1_signature_file(name));
                Some("removed the signature, which no longer fits")
            } else {
                (plan.has_signing_block() || !changes.is_empty())
                    .then_some("the APK is packed anew, so its signature no longer fits")
            };
            notes.extend(message.map(signature_warning));
            plan.to_blob(false)?
        }
    };
    Ok(Packed { file, changes, notes })
}

pub fn signature_warning(message: &str) -> Diagnostic {
    Diagnostic::warning(message).with_remedy(Remedy::SignOrKeepSignature)
}
