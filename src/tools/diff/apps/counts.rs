//! How many differences there are, by type and by locale.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::apk::ChangeKind;
use crate::tools::diff::{Difference, Subject};

/// How many things were added, removed and changed. It displays as `2 added, 1 changed`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Tally {
    pub added: usize,
    pub removed: usize,
    pub changed: usize,
}

/// An app's [`Difference`]s, counted. Each item of an array or a style that differs counts as one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// All of them.
    #[serde(flatten)]
    pub total: Tally,
    /// By resource type. What is no value is under `entry`, `package`, `overlayable` or `visibility`.
    pub types: BTreeMap<String, Tally>,
    /// The values alone, by locale as a folder's name spells it, or under `default`.
    pub locales: BTreeMap<String, Tally>,
}

impl Tally {
    /// The three together.
    pub fn sum(self) -> usize {
        self.added + self.removed + self.changed
    }

    pub(crate) fn add(&mut self, kind: ChangeKind, count: usize) {
        match kind {
            ChangeKind::Added => self.added += count,
            ChangeKind::Removed => self.removed += count,
            ChangeKind::Changed => self.changed += count,
        }
    }

    /// The counts that are not zero.
    pub(crate) fn parts(self) -> impl Iterator<Item = (ChangeKind, usize)> {
        let kinds = [ChangeKind::Added, ChangeKind::Removed, ChangeKind::Changed];
        kinds.into_iter().zip([self.added, self.removed, self.changed]).filter(|(_, count)| *count > 0)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.parts().map(|(kind, count)| format!("{count} {kind}")).collect();
        f.write_str(&parts.join(", "))
    }
}

/// The `+` of `string +2`.
pub(super) fn sign_of(kind: ChangeKind) -> char {
    match kind {
        ChangeKind::Added => '+',
        ChangeKind::Removed => '-',
        ChangeKind::Changed => '~',
    }
}

impl Counts {
    pub(super) fn add(&mut self, Difference { kind, subject, .. }: &Difference) {
        self.total.add(*kind, 1);
        self.types.entry(subject.type_name().to_owned()).or_default().add(*kind, 1);
        if let Some(locale) = subject.locale_name() {
            self.locales.entry(locale).or_default().add(*kind, 1);
        }
    }
}

impl Subject {
    /// What it is counted under in [`Counts::types`].
    pub(crate) fn type_name(&self) -> &str {
        if let Self::Value { resource, .. } = self { resource.resource_type.as_str() } else { self.category() }
    }

    /// What it is counted under in [`Counts::locales`].
    pub(crate) fn locale_name(&self) -> Option<String> {
        let Self::Value { config, .. } = self else { return None };
        Some(if config.config.has_locale() { config.config.locale_name() } else { "default".to_owned() })
    }
}
