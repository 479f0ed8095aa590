//! Decodes whatever a path stands for.

use std::path::Path;

use super::merge::ReadOnlyInput;
use crate::OpenOptions;
use crate::error::Result;
use crate::model::Snapshot;
use crate::project::{DecodeOptions, DecodeReport, decode_opened};

/// Decodes an APK or a bare `resources.arsc` into `folder`, which appears whole or not at all. A bundle of
/// splits (`.apks`, `.xapk`, `.apkm`) is [merged](crate::Apk::merge_paths) first, and the report says so.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("Settings");
/// arscribe::decode("testdata/Settings.apk", &folder, &arscribe::DecodeOptions::default())?;
/// let asturian = std::fs::read_to_string(folder.join("res/values-b+ast+ES/strings.xml"))?;
/// assert!(asturian.contains(r#"<string name="app_name">Axustes</string>"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decode(apk: impl AsRef<Path>, folder: impl AsRef<Path>, options: &DecodeOptions) -> Result<DecodeReport> {
    let open_options = OpenOptions { frameworks: options.frameworks.clone(), limits: options.limits };
    let mut of_merging = Vec::new();
    // Opening refuses a bundle. Asking first whether it is one would read every APK's headers twice.
    let apk = match Snapshot::open(apk.as_ref(), &options.frameworks, &options.limits) {
        Ok(apk) => apk,
        Err(_) => ReadOnlyInput::at(apk.as_ref(), &options.limits, &mut of_merging)?.snapshot(&open_options)?,
    };
    let mut report = decode_opened(&apk, folder.as_ref(), options)?;
    report.diagnostics.splice(..0, of_merging);
    Ok(report)
}
