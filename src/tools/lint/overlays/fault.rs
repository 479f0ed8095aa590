//! What is wrong with an overlay, and how that is shown.

use foldhash::HashSet;
use indexmap::IndexMap;

use crate::tools::lint::{AffectedResource, Finding, Rule};

/// One resource of an overlay that does not apply as it was meant to.
pub struct Fault {
    pub rule: Rule,
    /// The `type/name` that it is meant for.
    pub name: String,
    pub resource: Option<AffectedResource>,
    /// A phrase about it. Faults of one rule and one cause are shown as one finding.
    pub cause: String,
}

impl Fault {
    /// A fault of the overlay, and not of one of its resources.
    pub fn of_whole(rule: Rule, cause: String) -> Self {
        Self { rule, name: "the overlay".to_owned(), resource: None, cause }
    }
}

/// Those of `faults` whose keys are not `known`.
pub fn findings(faults: &[Fault], allowed: &[Rule], known: &HashSet<String>) -> Vec<Finding> {
    let key = |fault: &Fault| format!("{} {}", fault.rule, fault.name);
    let mut groups: IndexMap<(Rule, &str), Vec<&Fault>> = IndexMap::new();
    for fault in faults.iter().filter(|fault| !allowed.contains(&fault.rule) && !known.contains(&key(fault))) {
        groups.entry((fault.rule, &fault.cause)).or_default().push(fault);
    }
    let finding = |((rule, cause), group): ((Rule, &str), Vec<&Fault>)| Finding {
        rule,
        resources: group.iter().filter_map(|fault| fault.resource.clone()).collect(),
        message: match rule {
            Rule::OverlaySelfReference => format!("{} {cause}", group[0].name),
            _ => format!("{} never applies: {cause}", group[0].name),
        },
        effect: match rule {
            Rule::OverlaySelfReference => "the reference gives another resource, or throws Resources.NotFoundException",
            _ => "the device shows another value, and reports nothing",
        },
        fix: match rule {
            Rule::OverlayUnmatched => "use the name that the target has, or remove the value",
            Rule::OverlayOff => "mend its manifest, its place or its partition's configuration, or remove it",
            Rule::OverlayForbidden => "change the overlay's partition, signature or manifest, or patch the target",
            Rule::OverlaySelfReference => "write the value itself, or give the overlay's resources the target's ids",
            _ => "give the value the winner's qualifiers and put its overlay last, or remove one of the two",
        },
        keys: group.iter().map(|fault| key(fault)).collect(),
    };
    let mut findings: Vec<Finding> = groups.into_iter().map(finding).collect();
    findings.sort_by_key(|finding| Rule::ALL.iter().position(|rule| *rule == finding.rule));
    findings
}
