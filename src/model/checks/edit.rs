//! The faults that an edit brought in, and how a command that writes an APK reports them.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use super::baseline::Baseline;
use super::fault::{self, Found};
use super::rule::Rule;
use super::subject::{Scope, Subject};
use crate::Diagnostic;
use crate::binary::table::collisions::Collision;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::diagnostic::counted;
use crate::error::{Error, Result};
use crate::model::change::Change;
use crate::model::snapshot::Snapshot;

/// What is known of the faults that an APK had before it was edited.
#[derive(Debug, Clone, Default)]
pub enum Original {
    /// There was no such APK, as with plain source. Every fault is new.
    #[default]
    None,
    /// There was one, and nothing says what it held, as with a tree of Apktool's. Every fault is reported.
    Unknown,
    /// All of them.
    Checked(Arc<Baseline>),
    /// Those of a base and of each of its splits.
    Splits(Arc<Baseline>),
    /// Only these, as with a tree of format 1. Any other fault counts as new if its resource or its file was edited.
    Collisions(Vec<Collision>),
}

/// What was done to an APK.
pub struct Edit<'a> {
    pub original: &'a Original,
    pub changes: &'a [Change],
    /// The entries that were added, changed or removed.
    pub entries: &'a BTreeSet<String>,
    /// The ids that were reached by a framework's own names, as in `@*android:dimen/status_bar_height`.
    pub private_ids: &'a BTreeSet<ResId>,
}

/// A finding that an edit is to blame for.
#[derive(Debug, Clone)]
pub struct NewFault {
    pub rule: Rule,
    /// The labels of its resources.
    pub resources: Vec<String>,
    message: String,
    fix: &'static str,
}

impl Edit<'_> {
    /// Whether there can be a fault that the original lacked. If not, the result need not even be read.
    pub fn needs_check(&self) -> bool {
        match self.original {
            Original::None | Original::Unknown | Original::Splits(_) => true,
            Original::Checked(_) | Original::Collisions(_) => !self.changes.is_empty() || !self.entries.is_empty(),
        }
    }

    /// The faults that `result` has because of this edit.
    pub fn new_faults(&self, result: &Snapshot) -> Result<Vec<NewFault>> {
        let baseline = match self.original {
            Original::Checked(baseline) | Original::Splits(baseline) => Some(&**baseline),
            _ => None,
        };
        let mut subject = Subject::of(
            result,
            Scope {
                edited_entries: Some(self.entries),
                private_ids: Some(self.private_ids),
                baseline,
                ..Scope::default()
            },
        )?;
        let known_ids = baseline.map(|baseline| &baseline.foreign_ids);
        if !subject.foreign_ids().is_subset(known_ids.unwrap_or(&BTreeSet::new())) {
            subject.frameworks = result.frameworks()?;
        }

        let changed: HashSet<&str> = self.changes.iter().map(|change| change.name.as_str()).collect();
        let mut faults = fault::find(&subject, Rule::ALL);
        faults.retain(|found| match self.original {
            Original::None | Original::Unknown => true,
            Original::Checked(baseline) => !baseline.has(found),
            // No split shows such a fault alone, though the app as a whole had it.
            Original::Splits(_) if found.rule.compares_configs() => self.touches(found, &changed, &subject),
            Original::Splits(baseline) => !baseline.has(found),
            Original::Collisions(known) if found.rule == Rule::DrawableCacheCollision => {
                !known.iter().any(|pair| found.fault.identity.resources == [pair.color, pair.drawable])
            }
            Original::Collisions(_) => self.touches(found, &changed, &subject),
        });
        Ok(fault::group(faults).iter().map(|group| NewFault::of(group, &subject)).collect())
    }

    /// `changed` has the names of the changes.
    fn touches(&self, found: &Found, changed: &HashSet<&str>, subject: &Subject) -> bool {
        // The table itself is among the changes only if nothing says which of its resources changed.
        changed.contains(TABLE_ENTRY)
            || found.fault.file.as_ref().is_some_and(|file| self.entries.contains(file))
            || found.fault.identity.resources.iter().any(|&id| changed.contains(&*subject.table.label(id)))
    }
}

impl NewFault {
    fn of(group: &[Found], subject: &Subject) -> Self {
        let Found { rule, fault, .. } = &group[0];
        let ids: BTreeSet<ResId> = group.iter().flat_map(|found| found.fault.resources()).collect();
        let mut message = fault.message.clone();
        if group.len() > 1 {
            message += &format!(" (and likewise in {})", counted(group.len() - 1, "more place"));
        }
        Self {
            rule: *rule,
            resources: ids.into_iter().map(|id| subject.table.label(id)).collect(),
            message,
            fix: fault.fix,
        }
    }
}

/// A warning for each fault or, if `is_strict`, an error made of them.
pub fn report(faults: &[NewFault], original: &Original, is_strict: bool) -> Result<Vec<Diagnostic>> {
    let diagnostic = |text: String| if is_strict { Diagnostic::error(text) } else { Diagnostic::warning(text) };
    let mut diagnostics = Vec::new();
    for NewFault { rule, message, fix, .. } in faults {
        diagnostics.push(diagnostic(format!("{rule}: {message}")).with_help((*fix).to_owned()));
    }
    if faults.is_empty() {
        return Ok(diagnostics);
    }
    if matches!(original, Original::Unknown) {
        diagnostics.push(Diagnostic::note("the original may have had these faults too: the tree has no record of it"));
    }
    if is_strict { Err(Error::from_diagnostics(diagnostics)) } else { Ok(diagnostics) }
}
