//! Decodes, builds and compares, with no file written.

use std::path::Path;

use super::byte_diff::{self, ByteDifference};
use crate::apk::Blob;
use crate::error::Result;
use crate::model::Snapshot;
use crate::project::{BuildOptions, Compiled, DecodeOptions, decode_in_memory};
use crate::{Diagnostic, Limits};

/// One cause is usually enough to go on, and the rest follow from it.
const MOST_DIFFERENCES: usize = 3;

/// How a file fared in a round trip.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The entries that could not be decoded, and were carried as they are.
    pub undecoded: Vec<String>,
    /// Warnings, which say why.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) differences: Vec<ByteDifference>,
}

impl Verification {
    /// Whether the rebuilt file is the original, byte for byte.
    pub fn is_identical(&self) -> bool {
        self.differences.is_empty()
    }

    /// The first few differences, each as a line that names the entry, the chunk, the field and the bytes.
    pub fn differences(&self) -> Vec<String> {
        self.differences.iter().map(ToString::to_string).collect()
    }
}

/// Decodes an APK or a bare table in memory, builds it again, and compares the two files.
///
/// ```
/// let verification = arscribe::verify("testdata/Settings.apk", &arscribe::Limits::default())?;
/// assert!(verification.is_identical() && verification.undecoded.is_empty());
/// # Ok::<(), arscribe::Error>(())
/// ```
pub fn verify(path: impl AsRef<Path>, limits: &Limits) -> Result<Verification> {
    verify_blob(
        Blob::open(path.as_ref())?,
        path.as_ref(),
        &DecodeOptions { limits: *limits, ..DecodeOptions::default() },
    )
}

/// `path` is only for messages.
pub(crate) fn verify_blob(file: Blob, path: &Path, options: &DecodeOptions) -> Result<Verification> {
    // Names change nothing in a round trip, so the frameworks of the ROM around the file are not looked for.
    let apk = Snapshot::from_blob(file, Some(path), &options.frameworks, &options.limits)?;
    apk.naming(round_trip(&apk, options))
}

fn round_trip(input: &Snapshot, options: &DecodeOptions) -> Result<Verification> {
    let (tree, mut report) = decode_in_memory(input, &DecodeOptions { is_never_edited: true, ..options.clone() })?;
    let build_options = BuildOptions {
        limits: options.limits,
        progress: options.progress.clone(),
        checks_nine_patch_compiler: true,
        ..BuildOptions::default()
    };
    let rebuilt = Compiled::of_tree(tree, &build_options)?.into_draft()?.assemble()?;
    let differences = match input.blob().same_bytes(&rebuilt)? {
        true => Vec::new(),
        false => byte_diff::explain(input.blob(), &rebuilt, &options.limits, MOST_DIFFERENCES)?,
    };
    report.diagnostics.retain(Diagnostic::is_warning);
    Ok(Verification { undecoded: report.undecoded, diagnostics: report.diagnostics, differences })
}
