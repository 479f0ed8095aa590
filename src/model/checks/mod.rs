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
mod locales;
mod manifest;
mod markup;
mod platform;
mod references;
mod rule;
mod subject;
mod types;

pub use self::baseline::Baseline;
pub use self::document::Document;
pub use self::edit::{Edit, NewFault, Original, report};
pub use self::finding::{AffectedResource, Finding};
pub use self::rule::Rule;
use self::subject::{Scope, Subject};
use super::snapshot::Snapshot;
use crate::Diagnostic;
use crate::error::Result;
use crate::remedy::Remedy;

/// All that these rules find in an APK. `min_sdk` stands in for the manifest's, and `unchecked` is told what could not be
/// checked.
pub fn find_all(
    apk: &Snapshot,
    rules: &[Rule],
    min_sdk: Option<u16>,
    unchecked: &mut Vec<Diagnostic>,
) -> Result<Vec<Finding>> {
    let mut subject = Subject::of(apk, Scope { min_sdk, ..Scope::default() })?;
    subject.frameworks = apk.frameworks()?;
    if subject.min_sdk.is_none() {
        unchecked.push(Diagnostic::note("no minSdkVersion is known").with_remedy(Remedy::GiveMinSdk));
    }
    unchecked.append(&mut subject.unchecked);
    let faults = fault::find(&subject, rules);
    fault::group(faults).into_iter().map(|group| Finding::of(&group, apk)).collect()
}
