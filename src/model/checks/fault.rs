//! One fault as a rule reports it, and what makes it the same fault in two versions of an APK.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::rule::Rule;
use super::subject::{Subject, Use};
use crate::binary::ResId;
use crate::config::Config;

/// One thing that is wrong in one place.
#[derive(Default)]
pub struct Fault {
    pub identity: Identity,
    /// Another `detail` by which the same fault is known in two versions of an APK.
    pub other_detail: Option<String>,
    pub message: String,
    pub effect: &'static str,
    pub fix: &'static str,
    /// For a fault of a translation, whether the app may throw, and not just show something wrong.
    pub may_crash: bool,
    /// Resources that suffer from it, and that may come and go while it stays the same fault.
    pub also_affected: Vec<ResId>,
    /// The entry that it is in, if that is not the table.
    pub file: Option<String>,
    /// Faults of one rule that have one cause are shown as one finding.
    pub cause: Option<String>,
    /// The id of another package that it is about, if only that package's table shows the fault.
    pub foreign_id: Option<ResId>,
    /// The resource whose value it got by reference. If that has the wrong type, only that is reported.
    pub consequence_of: Option<ResId>,
}

/// What tells a fault from the others of its rule. Trees hold digests of this, so a rule must keep filling it in the same
/// way. It leaves out whatever an unrelated edit changes, such as a line number or a string's wording.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Identity {
    pub resources: Vec<ResId>,
    pub config: Option<Config>,
    pub detail: String,
}

/// A fault with its rule.
pub struct Found {
    pub rule: Rule,
    pub fault: Fault,
    /// How many earlier faults have the same rule and identity, as when a layout makes one mistake twice.
    pub repeat: usize,
}

impl Identity {
    pub fn of_value(id: ResId, config: &Config, detail: impl ToString) -> Self {
        Self { resources: vec![id], config: Some(config.clone()), detail: detail.to_string() }
    }

    /// For a fault that belongs to no one resource.
    pub fn of_detail(detail: impl ToString) -> Self {
        Self { detail: detail.to_string(), ..Self::default() }
    }
}

impl Fault {
    /// The start of a fault in a reference, a style's item or an XML attribute.
    pub fn at(place: &Use, detail: impl ToString) -> Self {
        let identity = match place.holder {
            Some(holder) => Identity::of_value(holder, place.config, detail),
            None => Identity::of_detail(detail),
        };
        Self { identity, file: place.file.map(str::to_owned), ..Self::default() }
    }

    pub fn resources(&self) -> impl Iterator<Item = ResId> {
        self.identity.resources.iter().chain(&self.also_affected).copied()
    }
}

impl Found {
    /// Its identity in one line, such as `format-mismatch string/left (sk) …`. `name` says what to call a resource.
    pub fn key(&self, name: impl Fn(ResId) -> String) -> String {
        self.key_with(&self.fault.identity.detail, name)
    }

    fn key_with(&self, detail: &str, name: impl Fn(ResId) -> String) -> String {
        let Identity { resources, config, .. } = &self.fault.identity;
        let mut words = vec![self.rule.to_string()];
        words.extend(resources.iter().map(|&id| name(id)));
        words.extend(config.iter().map(|config| format!("({config})")));
        if !detail.is_empty() {
            words.push(detail.to_owned());
        }
        if self.repeat > 0 {
            words.push(format!("#{}", self.repeat + 1));
        }
        words.join(" ")
    }

    /// A hash of its key with ids for names, so that renaming a resource makes no fault new.
    pub fn digest(&self) -> u64 {
        self.digest_with(&self.fault.identity.detail)
    }

    /// Its digest, and the one that its other detail gives.
    pub fn possible_digests(&self) -> impl Iterator<Item = u64> {
        self.fault.other_detail.iter().map(|detail| self.digest_with(detail)).chain([self.digest()])
    }

    fn digest_with(&self, detail: &str) -> u64 {
        xxh3_64(self.key_with(detail, |id| id.to_string()).as_bytes())
    }
}

/// Runs the rules. The faults are in the rules' order.
pub fn find(subject: &Subject, rules: &[Rule]) -> Vec<Found> {
    let run = |&rule: &Rule| {
        let mut counts: HashMap<Identity, usize> = HashMap::default();
        rule.check(subject).into_iter().map(move |fault| {
            let count = counts.entry(fault.identity.clone()).or_default();
            *count += 1;
            Found { rule, fault, repeat: *count - 1 }
        })
    };
    rules.par_iter().flat_map_iter(run).collect()
}

/// Puts together the faults that are shown as one. No group is empty.
pub fn group(mut faults: Vec<Found>) -> Vec<Vec<Found>> {
    let wrongly_typed = faults.iter().filter(|found| found.rule == Rule::TypeMismatch);
    let wrongly_typed: HashSet<ResId> = wrongly_typed
        .filter(|found| found.fault.consequence_of.is_none())
        .flat_map(|it| it.fault.resources())
        .collect();
    faults.retain(|found| !found.fault.consequence_of.is_some_and(|id| wrongly_typed.contains(&id)));

    let mut groups: IndexMap<(Rule, String), Vec<Found>> = IndexMap::new();
    for found in faults {
        let cause = found.fault.cause.as_ref().unwrap_or(&found.fault.message);
        groups.entry((found.rule, cause.clone())).or_default().push(found);
    }
    groups.into_values().collect()
}
