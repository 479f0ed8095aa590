//! Finds faults that build without complaint and show only on a device.

mod cycles;
mod defaults;
mod format;
mod platform;
mod references;
mod subject;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::Serialize;

use self::subject::Subject;
use crate::apk::Input;
use crate::binary::ResId;
use crate::binary::table::Table;
use crate::diagnostic::printable;
use crate::error::Result;
use crate::model::frameworks::Framework;
use crate::{Diagnostic, Limits};

/// How many of a finding's resources its text names.
const NAMED_RESOURCES: usize = 4;

/// One kind of fault.
pub struct Rule {
    pub name: &'static str,
    check: fn(&Subject) -> Vec<Fault>,
}

pub static RULES: [Rule; 9] = [
    Rule { name: "drawable-cache-collision", check: platform::drawable_cache_collisions },
    Rule { name: "no-default-config", check: defaults::check },
    Rule { name: "dangling-reference", check: references::dangling },
    Rule { name: "circular-reference", check: cycles::check },
    Rule { name: "missing-file", check: references::missing_files },
    Rule { name: "format-mismatch", check: format::check },
    Rule { name: "locale-too-new", check: platform::new_locales },
    Rule { name: "table-compressed", check: platform::compressed_table },
    Rule { name: "table-unaligned", check: platform::unaligned_table },
];

/// What a rule reports.
struct Fault {
    resources: Vec<ResId>,
    message: String,
    effect: &'static str,
    fix: &'static str,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub rule: &'static str,
    /// Empty if the fault is in the manifest or the archive.
    pub resources: Vec<Named>,
    pub message: String,
    /// On a device.
    pub effect: &'static str,
    pub fix: &'static str,
}

#[derive(Debug, Serialize)]
pub struct Named {
    #[serde(serialize_with = "super::as_text")]
    pub id: ResId,
    pub name: String,
}

pub struct Options<'a> {
    /// Other packages, whose resources are otherwise taken on trust: frameworks, libraries, a base or a target.
    pub frameworks: &'a [Framework],
    /// The names of rules to leave out.
    pub allowed: &'a [String],
    /// In place of the manifest's.
    pub min_sdk: Option<u16>,
    pub limits: &'a Limits,
}

/// The findings, by rule. `notes` says what could not be checked.
pub fn lint(input: &Input, options: &Options, notes: &mut Vec<Diagnostic>) -> Result<Vec<Finding>> {
    let table = input.table(options.limits)?;
    let subject = Subject::read(input, &table, options, notes);
    let rules = RULES.iter().filter(|rule| !options.allowed.iter().any(|name| name == rule.name));
    let findings =
        |rule: &Rule| (rule.check)(&subject).into_iter().map(|fault| fault.under(rule, &table)).collect::<Vec<_>>();
    Ok(rules.flat_map(findings).collect())
}

impl Fault {
    fn under(self, rule: &Rule, table: &Table) -> Finding {
        let Self { resources, message, effect, fix } = self;
        let resources = resources.into_iter().map(|id| Named { id, name: table.label(id) }).collect();
        Finding { rule: rule.name, resources, message, effect, fix }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, printable(&self.message))?;
        for (number, Named { id, name }) in self.resources.iter().take(NAMED_RESOURCES).enumerate() {
            write!(f, "{}{} ({id})", if number == 0 { "\n  resources: " } else { ", " }, printable(name))?;
        }
        if self.resources.len() > NAMED_RESOURCES {
            write!(f, " and {} more", self.resources.len() - NAMED_RESOURCES)?;
        }
        write!(f, "\n  effect: {}\n  fix: {}", self.effect, self.fix)
    }
}
