//! All that can differ besides values: packages, overlayables, visibility, and entries that are no resource.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use indexmap::IndexSet;

use super::comparison::Comparison;
use super::difference::{Difference, Subject};
use super::files::ShownFile;
use super::index::{Index, Target};
use crate::Diagnostic;
use crate::apk::{Archive, ChangeKind, Entry, is_signature_file};
use crate::binary::TABLE_ENTRY;
use crate::binary::table::Policy;
use crate::error::Result;
use crate::model::Reference;
use crate::symbols::bit_names;

/// What one APK says about a package or a resource, in words that can be compared with the other's.
struct Statement {
    subject: Subject,
    text: String,
}

/// The entries of one name in each APK. A zip file can repeat a name, and Android reads the first.
#[derive(Default)]
struct Namesakes<'a> {
    old: Vec<&'a Entry>,
    new: Vec<&'a Entry>,
}

impl Comparison<'_> {
    pub fn beyond_values(&self, notes: &mut Vec<Diagnostic>) -> Result<Vec<Difference>> {
        let mut found = self.declarations(notes);
        // A bare table says nothing of what else its APK held.
        if let (Some(old), Some(new)) = (self.old.apk.archive(), self.new.apk.archive()) {
            found.extend(self.entries(old, new, notes)?);
        }
        Ok(found)
    }

    /// What differs in the tables, apart from values.
    pub(super) fn declarations(&self, notes: &mut Vec<Diagnostic>) -> Vec<Difference> {
        let mut found = compare(packages(&self.old), packages(&self.new));
        // Whether a table has a package with no resources is up to its compiler.
        found.retain(|difference| {
            let package = difference.subject.name();
            has_resources_in(&self.old, &package) || has_resources_in(&self.new, &package)
        });
        found.extend(compare(overlayables(&self.old), overlayables(&self.new)));
        found.extend(self.visibility(notes));
        found
    }

    fn visibility(&self, notes: &mut Vec<Diagnostic>) -> Vec<Difference> {
        let word = |is_public| Some(if is_public { "public" } else { "private" }.to_owned());
        let mut changed = Vec::new();
        for (key, old) in &self.old.resources {
            if let Some(new) = self.new.resources.get(key)
                && old.is_public != new.is_public
            {
                let subject = Subject::Visibility(key.to_name());
                changed.push(Difference::between(subject, word(old.is_public), word(new.is_public)));
            }
        }
        // Apktool pins ids by declaring every resource public, apart from those that aapt2 split off an `<aapt:attr>`.
        let is_all_public =
            |index: &&Index| index.resources.iter().all(|(key, it)| it.is_public || key.name.starts_with('$'));
        let is_wholesale = changed.len() > 1 || changed.len() == 1 && self.old.resources.len() == 1;
        if is_wholesale && let Some(index) = [&self.old, &self.new].into_iter().find(is_all_public) {
            let note =
                Diagnostic::note("every resource is public here, as after Apktool, so visibility is not compared");
            notes.push(match index.apk.path() {
                Some(path) => note.in_file(path.display().to_string()),
                None => note,
            });
            return Vec::new();
        }
        changed
    }

    fn entries(&self, old: &Archive, new: &Archive, notes: &mut Vec<Diagnostic>) -> Result<Vec<Difference>> {
        let mut by_name: BTreeMap<&str, Namesakes> = BTreeMap::new();
        for entry in old.entries().iter().filter(|entry| !entry.is_directory()) {
            by_name.entry(&entry.name).or_default().old.push(entry);
        }
        for entry in new.entries().iter().filter(|entry| !entry.is_directory()) {
            by_name.entry(&entry.name).or_default().new.push(entry);
        }
        let (old_resource_files, new_resource_files) = (resource_files(&self.old), resource_files(&self.new));
        let mut signatures_differ = old.has_signing_block() != new.has_signing_block();
        let mut found = Vec::new();
        for (name, namesakes) in by_name {
            // The table and the files of resources have been compared as values. That leaves any repeats of their names.
            let is_resource_file = (namesakes.old.is_empty() || old_resource_files.contains(name))
                && (namesakes.new.is_empty() || new_resource_files.contains(name));
            let first = if name == TABLE_ENTRY || is_resource_file { 1 } else { 0 };
            let difference = |kind| Difference::new(kind, Subject::Entry(name.to_owned()));
            for copy in first..namesakes.old.len().max(namesakes.new.len()) {
                match (namesakes.old.get(copy), namesakes.new.get(copy)) {
                    (Some(old), Some(new)) if self.same_file(old, new)? => {}
                    _ if is_signature_file(name) => signatures_differ = true,
                    (Some(old), Some(new)) => {
                        let mut changed = difference(ChangeKind::Changed);
                        let old = ShownFile { entry: old, scope: self.old.dialect.scope };
                        let new = ShownFile { entry: new, scope: self.new.dialect.scope };
                        self.add_file_details(&mut changed, old, new)?;
                        found.push(changed);
                    }
                    (Some(_), None) => found.push(difference(ChangeKind::Removed)),
                    (None, _) => found.push(difference(ChangeKind::Added)),
                }
            }
        }
        // An empty archive stands for an APK that was added or deleted as a whole.
        if signatures_differ && !old.entries().is_empty() && !new.entries().is_empty() {
            notes.push(note_on_signatures());
        }
        Ok(found)
    }
}

pub(super) fn note_on_signatures() -> Diagnostic {
    Diagnostic::note("the signatures differ")
}

/// The statements that differ or that only one side makes, sorted by name.
fn compare(old: Vec<Statement>, new: Vec<Statement>) -> Vec<Difference> {
    let by_name = |statements: Vec<Statement>| -> BTreeMap<String, Statement> {
        statements.into_iter().map(|statement| (statement.subject.name(), statement)).collect()
    };
    let (old, new) = (by_name(old), by_name(new));
    let subjects: BTreeMap<&String, &Subject> = old.iter().chain(&new).map(|(name, it)| (name, &it.subject)).collect();
    let mut found = Vec::new();
    for (name, subject) in subjects {
        let [old_text, new_text] = [&old, &new].map(|side| side.get(name).map(|statement| statement.text.clone()));
        if old_text != new_text {
            found.push(Difference::between(subject.clone(), old_text, new_text));
        }
    }
    found
}

fn has_resources_in(index: &Index, package_name: &str) -> bool {
    index.table.types().any(|(package, table_type)| package.name == package_name && table_type.named().next().is_some())
}

/// The names of the entries that are resources' values.
fn resource_files<'a>(index: &Index<'a>) -> HashSet<&'a str> {
    let mut names = HashSet::default();
    for (key, resource) in &index.resources {
        let files = resource.values.iter().filter_map(|value| index.apk.file_of(key.resource_type, &value.entry.body));
        names.extend(files.map(|file| file.name.as_str()));
    }
    names
}

/// Each package's id, and the libraries that it needs.
fn packages(index: &Index) -> Vec<Statement> {
    let mut facts: BTreeMap<String, IndexSet<String>> = BTreeMap::new();
    for package in &index.table.packages {
        let needed = package.libraries.iter().filter(|library| library.name != package.name);
        let libraries: BTreeSet<_> = needed.map(|it| format!("uses {} as {:#04x}", it.name, it.id)).collect();
        let of_name = facts.entry(package.name.clone()).or_default();
        of_name.extend([format!("id {:#04x}", package.id)].into_iter().chain(libraries));
    }
    let statement =
        |(name, facts)| Statement { subject: Subject::Package(name), text: Vec::from_iter(facts).join(", ") };
    facts.into_iter().map(statement).collect()
}

/// The set and the policy of each overlayable resource.
fn overlayables(index: &Index) -> Vec<Statement> {
    let mut statements = Vec::new();
    for set in index.table.packages.iter().flat_map(|package| &package.overlayables) {
        let actor = if set.actor.is_empty() { String::new() } else { format!(", actor {}", set.actor) };
        for policy in &set.policies {
            let text = format!("{} for {}{actor}", set.name, bit_names(policy.flags, Policy::FLAGS.into_iter()));
            for &id in &policy.resources {
                let resource = match index.target(id) {
                    Target::Own(key) => Reference::Name(key.to_name()),
                    Target::Foreign(id) => Reference::Id(id),
                };
                statements.push(Statement { subject: Subject::Overlayable(resource), text: text.clone() });
            }
        }
    }
    statements
}
