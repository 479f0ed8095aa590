//! Keeps as much of a broken signature as lets Android take the APK from a system partition.
//!
//! There Android wants only the signer's certificate, but it checks some things on the way to it:
//!
//! | Android | reads | and refuses the APK when |
//! |---|---|---|
//! | up to 6; later if it finds no scheme below | v1 | the manifest has changed; from 7, also when a signed file is gone |
//! | 7.0 to 8.1 | v2 | any byte has changed |
//! | 9 and later | v3, or else v2 | the signature has a verity digest, and the file's length has changed |
//!
//! A v1 signature names the later schemes so that they can't be stripped, but that is not enforced on a system
//! partition. What v2 says of v3 is enforced, so v3 is never left out while v2 stays.

use crate::Diagnostic;
use crate::apk::{Blob, JarSignature, Plan, SigningBlock};
use crate::binary::{MANIFEST_ENTRY, Manifest};
use crate::diagnostic::counted;
use crate::error::Result;
use crate::remedy::Remedy;

/// The most that is added to reach the length that a verity digest states. That length comes from the input.
const MAX_PADDING: u64 = 64 << 20;

/// The versions of Android that check the same things.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Era {
    UpTo6,
    From7,
    From9,
    From11,
}

impl Era {
    const ALL: [Self; 4] = [Self::UpTo6, Self::From7, Self::From9, Self::From11];

    fn of(sdk: u16) -> Self {
        match sdk {
            ..24 => Self::UpTo6,
            24..28 => Self::From7,
            28..30 => Self::From9,
            30.. => Self::From11,
        }
    }

    /// Such as "Android 7.0 to 10".
    fn span(first: Self, last: Self) -> String {
        let from = match first {
            Self::UpTo6 => None,
            Self::From7 => Some("7.0"),
            Self::From9 => Some("9"),
            Self::From11 => Some("11"),
        };
        let to = match last {
            Self::UpTo6 => Some("6"),
            Self::From7 => Some("8.1"),
            Self::From9 => Some("10"),
            Self::From11 => None,
        };
        match (from, to) {
            (None, None) => "every version of Android".to_owned(),
            (None, Some(to)) => format!("Android {to} and earlier"),
            (Some(from), None) => format!("Android {from} and later"),
            (Some(from), Some(to)) => format!("Android {from} to {to}"),
        }
    }
}

/// Why Android would not take the APK as its signer's.
#[derive(Debug, Clone, PartialEq)]
enum Fault {
    NoV1,
    ManifestChanged,
    FileGone(String),
    V2CheckedInFull,
    OtherLength { stated: u64, actual: u64 },
    NeedsV2,
    OlderKey,
}

impl Fault {
    fn describe(&self, versions: &str) -> String {
        let reason = match self {
            Self::NoV1 => "it has no valid v1 signature (in META-INF/)".to_owned(),
            Self::ManifestChanged => format!("{MANIFEST_ENTRY} is not the one that was signed"),
            Self::FileGone(name) => format!("the signature lists {name}, which is gone"),
            Self::V2CheckedInFull => "a v2 signature is checked in full there".to_owned(),
            Self::OtherLength { stated, actual } => {
                format!("the signature states a length of {stated} bytes, and the contents now take {actual}")
            }
            Self::NeedsV2 => {
                return format!(
                    "{versions} may refuse this APK even on a system partition: it has only a v1 signature, and a static \
                     library or an app that targets SDK 30 or more needs v2"
                );
            }
            Self::OlderKey => return format!("{versions} will see an older signer: the rotated key was only in v3"),
        };
        format!("{versions} will refuse this APK even on a system partition: {reason}")
    }
}

/// How much of the signing block is kept, from the most to the least.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kept {
    All,
    /// Android 7.0 to 8.1 then read v1, and later versions v3.
    AllButV2,
    Nothing,
}

/// What the edit has left of the signature.
struct Remains<'a> {
    manifest: &'a Manifest,
    block: SigningBlock<'a>,
    /// What is wrong with the v1 signature on every version.
    v1_fault: Option<Fault>,
    /// The entries that v1 lists and the APK lacks.
    gone: Vec<String>,
    /// Whether the original is known to have done without a signing block.
    never_had_block: bool,
}

/// One way to write the APK.
struct Attempt {
    kept: Kept,
    /// Whether the entries that are gone are there as empty files.
    has_placeholders: bool,
    /// The length to pad to.
    len: Option<u64>,
    faults: Vec<(Era, Fault)>,
}

/// Writes an APK that is not its original. Of the ways to do so, it takes the one that suits the version that the app
/// targets, and then the most others that it runs on.
pub(super) fn keep_signature(plan: &Plan, manifest: &Manifest, diagnostics: &mut Vec<Diagnostic>) -> Result<Blob> {
    let remains = Remains::of(plan, manifest)?;
    let has_block = remains.block.has_v2() || remains.block.has_v3();
    if !has_block && remains.v1_fault == Some(Fault::NoV1) {
        let message = "there is no signature to keep, and Android takes no unsigned APK, even from a system partition";
        diagnostics.push(Diagnostic::warning(message).with_remedy(Remedy::Sign));
        return plan.to_blob(true);
    }
    // Android reaches a file in res/ only through the table, so an empty one that nothing names changes nothing.
    let can_fill = !remains.gone.is_empty() && remains.gone.iter().all(|name| name.starts_with("res/"));
    let filled = if can_fill { Some(plan.with_empty_entries(&remains.gone)?) } else { None };

    let target = Era::of(manifest.target_sdk.max(manifest.min_sdk));
    let cost = |attempt: &Attempt| (attempt.faults.iter().any(|(era, _)| *era == target), attempt.faults.len());
    let len = plan.len_without_signing_block()?;
    let filled_len = filled.as_ref().map(Plan::len_without_signing_block).transpose()?;
    let mut best = remains.attempt(Kept::All, len, false);
    for kept in [Kept::All, Kept::AllButV2, Kept::Nothing] {
        if kept == Kept::AllButV2 && !remains.block.has_v3() {
            continue;
        }
        let with_placeholders = filled_len.map(|len| remains.attempt(kept, len, true));
        for attempt in [remains.attempt(kept, len, false)].into_iter().chain(with_placeholders) {
            if cost(&attempt) < cost(&best) {
                best = attempt;
            }
        }
    }

    diagnostics.extend(remains.notes(&best));
    diagnostics.extend(warnings(&best.faults));
    let block = match best.kept {
        Kept::All => plan.signing_block().to_vec(),
        Kept::AllButV2 => remains.block.without_v2().to_bytes(),
        Kept::Nothing => Vec::new(),
    };
    match &filled {
        Some(filled) if best.has_placeholders => filled.to_blob_with(block, best.len),
        _ => plan.to_blob_with(block, best.len),
    }
}

impl<'a> Remains<'a> {
    fn of(plan: &'a Plan, manifest: &'a Manifest) -> Result<Self> {
        let mut remains = Self {
            manifest,
            block: SigningBlock::read(plan.signing_block()),
            v1_fault: Some(Fault::NoV1),
            gone: Vec::new(),
            never_had_block: plan.knows_original() && !plan.has_signing_block(),
        };
        if let (Some(v1), Some(content)) = (JarSignature::of(plan)?, plan.content(MANIFEST_ENTRY)) {
            let is_covered = v1.covers(MANIFEST_ENTRY, &content.bytes()?);
            remains.v1_fault = if is_covered { None } else { Some(Fault::ManifestChanged) };
            let present: foldhash::HashSet<&str> = plan.names().collect();
            remains.gone = v1.names().into_iter().filter(|name| !present.contains(name.as_str())).collect();
        }
        Ok(remains)
    }

    /// `len` is that of the file without a signing block.
    fn attempt(&self, kept: Kept, len: u64, has_placeholders: bool) -> Attempt {
        let has_v2 = kept == Kept::All && self.block.has_v2();
        let has_v3 = kept != Kept::Nothing && self.block.has_v3();
        let (mut padded_len, mut length_fault) = (None, None);
        if (has_v2 || has_v3)
            && let Some(stated) = self.block.stated_len()
        {
            if stated.checked_sub(len).is_some_and(|padding| padding <= MAX_PADDING) {
                padded_len = Some(stated);
            } else {
                length_fault = Some(Fault::OtherLength { stated, actual: len });
            }
        }
        let fault_in = |era: Era| match era {
            Era::From7 if has_v2 => Some(Fault::V2CheckedInFull),
            Era::From9 | Era::From11 if has_v2 || has_v3 => length_fault.clone(),
            _ => self.fault_of_v1(era, has_placeholders),
        };
        let eras = Era::ALL.into_iter().filter(|era| *era >= Era::of(self.manifest.min_sdk));
        let faults = eras.filter_map(|era| Some((era, fault_in(era)?))).collect();
        Attempt { kept, has_placeholders, len: padded_len, faults }
    }

    /// What goes wrong where Android falls back on v1.
    fn fault_of_v1(&self, era: Era, has_placeholders: bool) -> Option<Fault> {
        if self.v1_fault.is_some() || era == Era::UpTo6 {
            return self.v1_fault.clone();
        }
        let needs_v2 = self.manifest.is_static_library || (era == Era::From11 && self.manifest.target_sdk >= 30);
        if !has_placeholders && let Some(name) = self.gone.first() {
            Some(Fault::FileGone(name.clone()))
        } else if needs_v2 && !self.never_had_block {
            Some(Fault::NeedsV2)
        } else if era >= Era::From9 && self.block.has_rotated_key() {
            Some(Fault::OlderKey)
        } else {
            None
        }
    }

    /// Names what was left out or added.
    fn notes(&self, attempt: &Attempt) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        let left_out = match attempt.kept {
            Kept::All => None,
            Kept::Nothing if self.block.has_v2() && self.block.has_v3() => Some("v2 and v3 signatures"),
            Kept::Nothing if self.block.has_v3() => Some("v3 signature"),
            Kept::AllButV2 | Kept::Nothing => Some("v2 signature"),
        };
        if let Some(schemes) = left_out {
            notes.push(format!("left out the {schemes}, which Android would find broken even on a system partition"));
        }
        if attempt.has_placeholders {
            let (files, names) = (counted(self.gone.len(), "removed file"), self.gone.join(", "));
            notes.push(format!(
                "kept {files} with no content, as Android 7 and later look for each signed one: {names}"
            ));
        }
        notes.into_iter().map(Diagnostic::note).collect()
    }
}

/// One for each run of versions that have the same fault.
fn warnings(faults: &[(Era, Fault)]) -> impl Iterator<Item = Diagnostic> {
    faults.chunk_by(|(a, ours), (b, theirs)| ours == theirs && *a as u8 + 1 == *b as u8).map(|run| {
        let ((first, fault), (last, _)) = (&run[0], &run[run.len() - 1]);
        Diagnostic::warning(fault.describe(&Era::span(*first, *last))).with_remedy(Remedy::SignWithOriginalKey)
    })
}
