//! The differences that a filter takes, each with the values that it is about.

use super::comparison::{ChangedResource, Comparison};
use super::difference::Difference;
use super::filter::Filter;
use super::index::Key;
use super::values::Pair;
use crate::Diagnostic;
use crate::error::Result;

pub struct Finding<'a> {
    pub difference: Difference,
    /// `None` unless it is about a resource's value.
    pub values: Option<Pair<'a>>,
}

impl<'a> Comparison<'a> {
    /// The package that a filter knows the app by: the newer one's, if it has one.
    pub(super) fn package(&self) -> &'a str {
        let of_manifests = [&self.new, &self.old].into_iter().filter_map(|side| Some(&*side.apk.manifest()?.package));
        let of_tables = [self.new.own_package, self.old.own_package];
        of_manifests.chain(of_tables).find(|name| !name.is_empty()).unwrap_or_default()
    }

    /// In the order of [`DiffReport::differences`](super::DiffReport::differences).
    pub(super) fn findings(&self, filter: &Filter, notes: &mut Vec<Diagnostic>) -> Result<Vec<Finding<'a>>> {
        let package = self.package();
        let is_taken = |key: &Key| filter.only.is_empty() || filter.takes_resource(package, &key.to_name());
        let mut findings = Vec::new();
        for ChangedResource { key, pairs } in self.changed_resources_among(is_taken)? {
            let name = key.to_name();
            for pair in pairs.into_iter().filter(|pair| !pair.is_same) {
                let mut sides = pair.old.iter().chain(&pair.new);
                if sides.any(|value| filter.takes_value(package, &name, &value.variant.config)) {
                    let differences = self.put_in_words(key, pair)?;
                    findings.extend(differences.into_iter().map(|it| Finding { difference: it, values: Some(pair) }));
                }
            }
        }
        let mut others = Vec::new();
        if filter.takes_non_resources() {
            others = self.beyond_values(notes)?;
        } else if filter.config.is_none() {
            others = self.declarations(notes);
            others.retain(|difference| filter.takes_subject(package, &difference.subject));
        }
        findings.extend(others.into_iter().map(|difference| Finding { difference, values: None }));
        Ok(findings)
    }
}
