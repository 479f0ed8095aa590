//! All that can differ besides values: packages, visibility, overlayables, and entries that are no resource.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use indexmap::{IndexMap, IndexSet};

use super::side::{Index, Side, Target};
use super::{Comparison, Difference, Subject};
use crate::Diagnostic;
use crate::apk::{ChangeKind, Entry, is_signature_file};
use crate::binary::TABLE_ENTRY;
use crate::binary::table::Policy;
use crate::error::Result;
use crate::symbols::bit_names;

/// For each name, what is said of it.
type Facts = BTreeMap<String, String>;

impl Comparison<'_> {
    pub fn beyond_values(&self, notes: &mut Vec<Diagnostic>) -> Result<Vec<Difference>> {
        let mut found = Vec::new();
        let mut compare = |subject, facts_of: fn(&Index) -> Facts| {
            let (old, new) = (facts_of(&self.old), facts_of(&self.new));
            for name in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
                let (old, new) = (old.get(name).cloned(), new.get(name).cloned());
                found.extend((old != new).then(|| Difference::new(subject, name.clone(), old, new)));
            }
        };
        compare(Subject::Package, packages);
        compare(Subject::Overlayable, overlayables);
        // Whether a table has a package with no resources is up to its compiler.
        let is_filled = |index: &Index, name: &str| {
            index.side.table.types().any(|(package, kind)| package.name == name && kind.named().next().is_some())
        };
        found.retain(|it| {
            it.subject != Subject::Package || is_filled(&self.old, &it.name) || is_filled(&self.new, &it.name)
        });
        found.extend(self.visibility(notes));
        if !self.old.side.is_bare_table() && !self.new.side.is_bare_table() {
            found.extend(self.entries(notes)?);
        }
        Ok(found)
    }

    fn visibility(&self, notes: &mut Vec<Diagnostic>) -> Vec<Difference> {
        let word = |is_public| Some(if is_public { "public" } else { "private" }.to_owned());
        let changed = self.old.resources.iter().filter_map(|(key, old)| {
            let (old, new) = (old.resource.is_public, self.new.resources.get(key)?.resource.is_public);
            (old != new).then(|| Difference::new(Subject::Visibility, key.to_string(), word(old), word(new)))
        });
        let changed: Vec<_> = changed.collect();
        // Apktool pins ids by declaring every resource public, apart from those that aapt2 split off an `<aapt:attr>`.
        let is_all_public =
            |index: &&Index| index.resources.iter().all(|(key, it)| it.resource.is_public || key.name.starts_with('$'));
        let is_wholesale = changed.len() > 1 || changed.len() == self.old.resources.len();
        match [&self.old, &self.new].into_iter().find(is_all_public).filter(|_| is_wholesale && !changed.is_empty()) {
            Some(index) => {
                let message = "every resource is public here, as after Apktool, so visibility is not compared";
                notes.push(Diagnostic::note(message).in_file(index.side.path.display().to_string()));
                Vec::new()
            }
            None => changed,
        }
    }

    fn entries(&self, notes: &mut Vec<Diagnostic>) -> Result<Vec<Difference>> {
        let (old, new) = (self.old.side, self.new.side);
        let of_resources = [&self.old, &self.new].map(resource_files);
        let mut by_name: IndexMap<&str, [Vec<&Entry>; 2]> = IndexMap::default();
        for (at, side) in [old, new].into_iter().enumerate() {
            for entry in all_entries(side).iter().filter(|entry| !entry.is_directory()) {
                by_name.entry(&entry.name).or_default()[at].push(entry);
            }
        }
        by_name.sort_keys();
        let (mut found, mut signatures_differ) = (Vec::new(), has_signing_block(old) != has_signing_block(new));
        for (name, sides) in by_name {
            // A resource speaks for its file, which is the first entry of that name.
            let is_told = |at: usize| sides[at].is_empty() || of_resources[at].contains(name);
            let told = usize::from(name == TABLE_ENTRY || is_told(0) && is_told(1));
            for copy in told..sides[0].len().max(sides[1].len()) {
                let mut difference = Difference::new(Subject::Entry, name.to_owned(), None, None);
                difference.change = match (sides[0].get(copy), sides[1].get(copy)) {
                    (Some(old), Some(new)) if self.same_file(old, new)? => continue,
                    _ if is_signature_file(name) => {
                        signatures_differ = true;
                        continue;
                    }
                    (Some(a), Some(b)) => {
                        self.detail(&mut difference, (a, old.symbols.scope(0)), (b, new.symbols.scope(0)))?;
                        ChangeKind::Changed
                    }
                    (Some(_), None) => ChangeKind::Removed,
                    (None, _) => ChangeKind::Added,
                };
                found.push(difference);
            }
        }
        let are_both_there = old.archive().and(new.archive()).is_some();
        notes.extend((signatures_differ && are_both_there).then(|| Diagnostic::note("the signatures differ")));
        Ok(found)
    }
}

fn all_entries(side: &Side) -> &[Entry] {
    side.archive().map_or(&[], |archive| archive.entries())
}

fn has_signing_block(side: &Side) -> bool {
    side.archive().is_some_and(|archive| archive.has_signing_block())
}

fn resource_files<'a>(index: &Index<'a>) -> HashSet<&'a str> {
    let values =
        index.resources.iter().flat_map(|(key, it)| it.slots.iter().map(|slot| (key.resource_type, &slot.entry.body)));
    values.filter_map(|(resource_type, body)| Some(index.side.file_of(resource_type, body)?.name.as_str())).collect()
}

/// Each package's id, and the libraries that it needs.
fn packages(index: &Index) -> Facts {
    let mut facts: BTreeMap<String, IndexSet<String>> = BTreeMap::new();
    for package in &index.side.table.packages {
        let needed = package.libraries.iter().filter(|library| library.name != package.name);
        let libraries: BTreeSet<_> = needed.map(|it| format!("uses {} as {:#04x}", it.name, it.id)).collect();
        let of_name = facts.entry(package.name.clone()).or_default();
        of_name.extend([format!("id {:#04x}", package.id)].into_iter().chain(libraries));
    }
    facts.into_iter().map(|(name, facts)| (name, Vec::from_iter(facts).join(", "))).collect()
}

fn overlayables(index: &Index) -> Facts {
    let mut facts = Facts::new();
    for set in index.side.table.packages.iter().flat_map(|package| &package.overlayables) {
        let actor = if set.actor.is_empty() { String::new() } else { format!(", actor {}", set.actor) };
        for policy in &set.policies {
            let fact = format!("{} for {}{actor}", set.name, bit_names(policy.flags, Policy::FLAGS.into_iter()));
            facts.extend(policy.resources.iter().map(|&id| match index.target(id) {
                Target::Own(key) => (key.to_string(), fact.clone()),
                Target::Foreign(id) => (id.to_string(), fact.clone()),
            }));
        }
    }
    facts
}
