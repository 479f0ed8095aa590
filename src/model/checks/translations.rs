//! The rules for what a translator can get wrong, for a tool that goes by locale.

use super::fault;
use super::finding::Finding;
use super::rule::Rule;
use super::subject::{Scope, Subject, TextScope};
use crate::config::Config;
use crate::error::Result;
use crate::model::snapshot::Snapshot;

/// A finding that is about one value.
pub struct TranslationFault {
    pub config: Config,
    pub may_crash: bool,
    pub finding: Finding,
}

/// The faults in the configurations that `is_wanted` takes.
pub fn translation_faults(apk: &Snapshot, is_wanted: impl Fn(&Config) -> bool) -> Result<Vec<TranslationFault>> {
    let texts = TextScope::default();
    let subject = Subject::of(apk, Scope { texts: Some(&texts), ..Scope::default() })?;
    let mut faults = Vec::new();
    for found in fault::find(&subject, &[Rule::FormatMismatch, Rule::ArrayLength, Rule::MissingQuantity]) {
        if let Some(config) = found.fault.identity.config.clone().filter(&is_wanted) {
            let may_crash = found.fault.may_crash;
            faults.push(TranslationFault { config, may_crash, finding: Finding::of(&[found], apk)? });
        }
    }
    Ok(faults)
}
