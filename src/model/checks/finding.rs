//! A fault as users and programs see it.

use std::fmt;

use indexmap::IndexMap;
use serde::Serialize;

use super::fault::Found;
use super::rule::Rule;
use crate::binary::ResId;
use crate::diagnostic::{as_text, printable};
use crate::error::Result;
use crate::model::name::{Reference, ResourceName};
use crate::model::read::Namer;
use crate::model::snapshot::Snapshot;

/// How many of a finding's resources its text names.
const NAMED_RESOURCES: usize = 4;

/// One fault, or several with one cause. It displays and serializes as `arscribe lint` prints it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    #[serde(serialize_with = "as_text")]
    pub rule: Rule,
    /// Empty if the fault is in the manifest or the archive.
    pub resources: Vec<AffectedResource>,
    /// What is wrong.
    pub message: String,
    /// What happens on a device.
    pub effect: &'static str,
    /// What to do about it.
    pub fix: &'static str,
    /// One for each place that has the fault: the rule, the resource's name, the configuration, and what tells it from
    /// other faults there. A key stays the same from one build of an app to the next.
    pub keys: Vec<String>,
}

/// A resource that a [`Finding`] is about.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AffectedResource {
    /// Its id.
    #[serde(serialize_with = "as_text")]
    pub id: ResId,
    /// The name that [`Apk::get`](crate::Apk::get) and [`Apk::set`](crate::Apk::set) know it by, if it has one.
    #[serde(skip)]
    pub name: Option<ResourceName>,
    /// What messages call it: `type/name` as the table spells it, even if that is obfuscated.
    #[serde(rename = "name")]
    pub label: String,
}

impl Finding {
    /// The first of the group speaks for all.
    pub(super) fn of(group: &[Found], apk: &Snapshot) -> Result<Self> {
        let mut resources: IndexMap<ResId, AffectedResource> = IndexMap::new();
        for id in group.iter().flat_map(|found| found.fault.resources()) {
            resources.insert(id, AffectedResource::of(id, apk)?);
        }
        let name = |id: ResId| resources[&id].name.as_ref().map_or_else(|| id.to_string(), ResourceName::to_string);
        let keys = group.iter().map(|found| found.key(name)).collect();
        let Found { rule, fault, .. } = &group[0];
        let resources = resources.into_values().collect();
        Ok(Self { rule: *rule, resources, message: fault.message.clone(), effect: fault.effect, fix: fault.fix, keys })
    }
}

impl AffectedResource {
    pub(crate) fn of(id: ResId, apk: &Snapshot) -> Result<Self> {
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
