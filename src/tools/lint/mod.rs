//! Faults that build without complaint and show only on a device: see [`Apk::lint`].

mod overlays;
mod rom;
#[cfg(test)]
mod tests;

use foldhash::HashSet;

use crate::error::Result;
use crate::model::checks::find_all;
pub use crate::model::checks::{AffectedResource, Finding, Rule};
use crate::{Apk, Diagnostic};

/// What to check. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LintOptions {
    /// The rules to leave out.
    pub allowed: Vec<Rule>,
    /// The oldest API level to check for, in place of the manifest's `minSdkVersion`.
    pub min_sdk: Option<u16>,
}

/// What [`Apk::lint`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LintReport {
    /// In the order of [`Rule::ALL`].
    pub findings: Vec<Finding>,
    /// Those of [`Apk::diagnostics`], and then what could not be checked.
    pub diagnostics: Vec<Diagnostic>,
}

impl Apk {
    /// Finds faults that show only on a device, in the APK as it would be saved.
    ///
    /// A reference into another package is checked only if that package is among the [frameworks](crate::Frameworks)
    /// that the APK was opened with. A split's base and an overlay's target can be given there too.
    ///
    /// ```
    /// use arscribe::Apk;
    /// use arscribe::lint::Rule;
    ///
    /// let apk = Apk::open("testdata/apks/collision.apk", &Default::default())?;
    /// let findings = apk.lint(&Default::default())?.findings;
    /// assert_eq!(findings[0].rule, Rule::DrawableCacheCollision);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn lint(&self, options: &LintOptions) -> Result<LintReport> {
        self.lint_except(options, &HashSet::default())
    }

    /// Leaves out the faults whose keys are `known`.
    fn lint_except(&self, options: &LintOptions, known: &HashSet<String>) -> Result<LintReport> {
        let apk = self.snapshot()?;
        let mut unchecked = Vec::new();
        let rules: Vec<Rule> = Rule::ALL.iter().copied().filter(|rule| !options.allowed.contains(rule)).collect();
        let findings = apk.naming(find_all(apk, &rules, options.min_sdk, known, &mut unchecked))?;
        Ok(LintReport { findings, diagnostics: [self.diagnostics(), unchecked].concat() })
    }
}
