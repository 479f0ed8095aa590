//! The faults that an edit brought in, and how a command that writes an APK reports them.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use super::baseline::Baseline;
use super::fault::{self, Found};
use super::rule::Rule;
use super::subject::{Scope, Subject, TextScope};
use crate::Diagnostic;
use crate::binary::table::collisions::Collision;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::diagnostic::counted;
use crate::error::Result;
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
    /// All that the baseline's rules find. A fault of another rule counts as new if its resource or its file was edited.
    Checked(Arc<Baseline>),
    /// Those within the scope of an edit that changed nothing but texts.
    Texts(Arc<Baseline>, TextScope),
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
            Original::Checked(_) | Original::Texts(..) | Original::Collisions(_) => {
                !self.changes.is_empty() || !self.entries.is_empty()
            }
        }
    }

    /// The faults that `result` has because of this edit.
    pub fn new_faults(&self, result: &Snapshot) -> Result<Vec<NewFault>> {
        let baseline = match self.original {
            Original::Checked(baseline) | Original::Texts(baseline, _) | Original::Splits(baseline) => {
                Some(&**baseline)
            }
            _ => None,
        };
        let mut subject = Subject::of(
            result,
            Scope {
                texts: if let Original::Texts(_, texts) = self.original { Some(texts) } else { None },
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
            // Nothing says whether the original had a fault of a rule that was not run on it.
            Original::Checked(baseline) if !baseline.rules.contains(&found.rule) => {
                !baseline.has(found) && self.touches(found, &changed, &subject)
            }
            Original::Checked(baseline) | Original::Texts(baseline, _) => !baseline.has(found),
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

/// A warning for each fault or, if `is_strict`, an error for each.
pub fn report(faults: &[NewFault], original: &Original, is_strict: bool) -> Vec<Diagnostic> {
    let diagnostic = |text: String| if is_strict { Diagnostic::error(text) } else { Diagnostic::warning(text) };
    let mut diagnostics = Vec::new();
    for NewFault { rule, message, fix, .. } in faults {
        diagnostics.push(diagnostic(format!("{rule}: {message}")).with_help((*fix).to_owned()));
    }
    if !faults.is_empty() && matches!(original, Original::Unknown) {
        diagnostics.push(Diagnostic::note("the original may have had these faults too: the tree has no record of it"));
    }
    diagnostics
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apk::ChangeKind;

    /// How many faults are blamed on a change to `changed`, if the original's collision is not among the known faults.
    fn blamed(rules: &[Rule], changed: &str) -> usize {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/apks/collision.apk");
        let apk = Snapshot::open_alone(path.as_ref(), &Default::default()).unwrap();
        let baseline = Baseline { rules: rules.to_vec(), faults: BTreeSet::new(), ..Baseline::of(&apk).unwrap() };
        let edit = Edit {
            original: &Original::Checked(baseline.into()),
            changes: &[Change::new(ChangeKind::Changed, changed.to_owned())],
            entries: &BTreeSet::new(),
            private_ids: &BTreeSet::new(),
        };
        edit.new_faults(&apk).unwrap().len()
    }

    #[test]
    fn a_rule_that_the_baseline_lacks_blames_only_what_was_edited() {
        assert_eq!(blamed(Rule::ALL, "string/other"), 1);
        assert_eq!(blamed(&[Rule::MissingFile], "string/other"), 0);
        assert_eq!(blamed(&[Rule::MissingFile], "color/clear"), 1);
    }
}
