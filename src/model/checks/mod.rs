//! The rules for faults that build without complaint and show only on a device.
//!
//! `lint` runs them on a whole APK. Whatever writes an APK runs them too, and leaves out what the [`Baseline`] of its
//! original has.

mod api_levels;
mod arrays;
mod attributes;
mod bags;
mod baseline;
mod cycles;
mod defaults;
mod document;
mod edit;
mod fault;
mod files;
mod finding;
mod format;
mod images;
mod locales;
mod manifest;
mod markup;
mod platform;
mod references;
mod rule;
mod subject;
mod translations;
mod types;

use foldhash::HashSet;

pub use self::baseline::Baseline;
pub use self::document::Document;
pub use self::edit::{Edit, NewFault, Original, report};
pub use self::finding::{AffectedResource, Finding};
pub use self::locales::mistaken_code;
pub use self::rule::Rule;
pub use self::subject::TextScope;
use self::subject::{Scope, Subject};
pub use self::translations::{TranslationFault, translation_faults};
use super::snapshot::Snapshot;
use crate::Diagnostic;
use crate::error::Result;
use crate::remedy::Remedy;

/// All that these rules find in an APK, less the faults whose keys are `known`. `min_sdk` stands in for the manifest's,
/// and `unchecked` is told what could not be checked.
pub fn find_all(
    apk: &Snapshot,
    rules: &[Rule],
    min_sdk: Option<u16>,
    known: &HashSet<String>,
    unchecked: &mut Vec<Diagnostic>,
) -> Result<Vec<Finding>> {
    let mut subject = Subject::of(apk, Scope { min_sdk, ..Scope::default() })?;
    subject.frameworks = apk.frameworks()?;
    if subject.min_sdk.is_none() {
        unchecked.push(Diagnostic::note("no minSdkVersion is known").with_remedy(Remedy::GiveMinSdk));
    }
    unchecked.append(&mut subject.unchecked);
    let faults = fault::find(&subject, rules);
    let mut findings = Vec::new();
    for group in fault::group(faults) {
        // The finding is made of the new faults alone, since its message speaks of the first.
        let keys = Finding::of(&group, apk)?.keys;
        let new: Vec<_> =
            group.into_iter().zip(keys).filter(|(_, key)| !known.contains(key)).map(|(it, _)| it).collect();
        if !new.is_empty() {
            findings.push(Finding::of(&new, apk)?);
        }
    }
    Ok(findings)
}
