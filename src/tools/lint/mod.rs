//! Faults that build without complaint and show only on a device: see [`Apk::lint`].

mod cycles;
mod defaults;
mod format;
mod platform;
mod references;
mod rule;
mod subject;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::Serialize;

pub use self::rule::Rule;
use self::subject::Subject;
use crate::binary::ResId;
use crate::diagnostic::printable;
use crate::error::Result;
use crate::model::{Namer, Reference, Snapshot};
use crate::{Apk, Diagnostic, ResourceName};

/// How many of a finding's resources its text names.
const NAMED_RESOURCES: usize = 4;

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

/// One fault. It displays and serializes as `arscribe lint` prints it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    #[serde(serialize_with = "super::as_text")]
    pub rule: Rule,
    /// Empty if the fault is in the manifest or the archive.
    pub resources: Vec<AffectedResource>,
    /// What is wrong.
    pub message: String,
    /// What happens on a device.
    pub effect: &'static str,
    /// What to do about it.
    pub fix: &'static str,
}

/// A resource that a [`Finding`] is about.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AffectedResource {
    /// Its id.
    #[serde(serialize_with = "super::as_text")]
    pub id: ResId,
    /// The name that [`Apk::get`] and [`Apk::set`] know it by, if it has one.
    #[serde(skip)]
    pub name: Option<ResourceName>,
    /// What messages call it: `type/name` as the table spells it, even if that is obfuscated.
    #[serde(rename = "name")]
    pub label: String,
}

/// What a rule's check reports. It becomes a [`Finding`] once its resources are named.
struct Fault {
    resources: Vec<ResId>,
    message: String,
    effect: &'static str,
    fix: &'static str,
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
        let apk = self.snapshot()?;
        let mut unchecked = Vec::new();
        let findings = apk.naming(find(apk, options, &mut unchecked))?;
        Ok(LintReport { findings, diagnostics: [self.diagnostics(), unchecked].concat() })
    }
}

/// `unchecked` is told what could not be checked.
fn find(apk: &Snapshot, options: &LintOptions, unchecked: &mut Vec<Diagnostic>) -> Result<Vec<Finding>> {
    let subject = Subject::of(apk, options, unchecked)?;
    let mut findings = Vec::new();
    for &rule in Rule::ALL.iter().filter(|rule| !options.allowed.contains(rule)) {
        for Fault { resources, message, effect, fix } in rule.check(&subject) {
            let resources = resources.into_iter().map(|id| AffectedResource::of(id, apk)).collect::<Result<_>>()?;
            findings.push(Finding { rule, resources, message, effect, fix });
        }
    }
    Ok(findings)
}

impl AffectedResource {
    fn of(id: ResId, apk: &Snapshot) -> Result<Self> {
        let name = match Namer::new(apk.symbols()?, apk.own_package()?).reference(id) {
            Reference::Name(name) => Some(name),
            Reference::Id(_) => None,
        };
        Ok(Self { id, name, label: apk.table()?.label(id) })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, printable(&self.message))?;
        for (number, AffectedResource { id, label, .. }) in self.resources.iter().take(NAMED_RESOURCES).enumerate() {
            write!(f, "{}{} ({id})", if number == 0 { "\n  resources: " } else { ", " }, printable(label))?;
        }
        if self.resources.len() > NAMED_RESOURCES {
            write!(f, " and {} more", self.resources.len() - NAMED_RESOURCES)?;
        }
        write!(f, "\n  effect: {}\n  fix: {}", self.effect, self.fix)
    }
}
