//! Which of the names that the app lacks are added: those that are declared, and those that an edit needs.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::plan::{Edit, Plan, Target};
use super::report::Reason;
use super::wishes::{Slot, Wishes};
use crate::diagnostic::help_suffix;
use crate::error::Result;
use crate::model::{Reference, Value};
use crate::{Diagnostic, ResourceName};

impl Plan<'_> {
    /// Turns the wishes for new resources into edits, or skips them as stale. Skips the edits that need a name which
    /// nothing supplies.
    pub fn settle_new_names(&mut self, wishes: &Wishes) -> Result<()> {
        let mut needs: HashMap<ResourceName, Vec<ResourceName>> = HashMap::default();
        let mut new = std::mem::take(&mut self.new);
        for (name, values) in &mut new {
            for wish in values.iter_mut().filter_map(|(_, wishes)| wishes.last_mut()) {
                needs.entry(name.clone()).or_default().extend(self.lacking_in(&mut wish.wanted)?);
            }
        }
        let blockers = Blockers::of(&needs, wishes);

        let is_asked_for = |name: &&ResourceName| self.options.add_missing || wishes.declared.contains(*name);
        let mut added: IndexSet<ResourceName> = new.keys().filter(is_asked_for).cloned().collect();
        let mut edits = std::mem::take(&mut self.edits);
        let (mut next_edit, mut next_name) = (0, 0);
        // An edit may need new names, and their values are edits in turn.
        while next_edit < edits.len() || next_name < added.len() {
            if let Some(edit) = edits.get_mut(next_edit) {
                let needed = self.lacking_in(&mut edit.value)?;
                if let Some(missing) = needed.iter().find_map(|name| blockers.of_name(name)) {
                    self.skip_for(&edits.remove(next_edit), missing, wishes)?;
                } else {
                    added.extend(needed);
                    next_edit += 1;
                }
                continue;
            }
            let name = &added[next_name];
            next_name += 1;
            let Some(values) = new.swap_remove(name) else {
                edits.push(self.implied_id(name));
                continue;
            };
            edits.extend(values.into_iter().filter_map(|(slot, wishes)| self.decide_new(slot, wishes)));
        }
        self.edits = edits;

        for (name, values) in new {
            let message = self.lacks(&name)?;
            for (slot, wishes) in values {
                wishes.iter().for_each(|wish| self.skip_as_stale(slot.clone(), message.clone(), &wish.place));
            }
        }
        Ok(())
    }

    /// The names in a value that the app lacks.
    fn lacking_in(&self, value: &mut Option<Value>) -> Result<Vec<ResourceName>> {
        let mut names = IndexSet::new();
        let mut note = |reference: &mut Reference| {
            if let Reference::Name(name) = reference {
                names.insert(name.clone());
            }
        };
        value.iter_mut().for_each(|value| value.for_each_reference(&mut note));
        let mut lacking = Vec::new();
        for name in names {
            if self.names.is_lacking(&name)? {
                lacking.push(name);
            }
        }
        Ok(lacking)
    }

    fn implied_id(&self, name: &ResourceName) -> Edit {
        let target = Target::Value(Slot { name: name.clone(), variant: Default::default() });
        Edit { target, value: Some(Value::Id), has_base: false, place: Default::default() }
    }

    /// Reports an edit that needs a name which nothing supplies.
    fn skip_for(&mut self, edit: &Edit, missing: &ResourceName, wishes: &Wishes) -> Result<()> {
        if edit.has_base {
            let message = format!("it needs `{missing}`, which the app lacks{}", help_suffix(self.nearest(missing)?));
            self.unapplied.push(edit.unapplied(Reason::Stale, message));
            return Ok(());
        }
        let mentions = wishes.undefined.iter().filter(|(name, _)| name == missing).map(|(_, fault)| fault);
        let mut faults: Vec<Diagnostic> = mentions.cloned().collect();
        if faults.is_empty() {
            faults.push(edit.place.error(format!("`{missing}` is not defined")));
        }
        self.diagnostics.append(&mut faults);
        Ok(())
    }
}

/// Tells which new resources can't be added, since they need a name that nothing supplies.
struct Blockers<'a> {
    needs: &'a HashMap<ResourceName, Vec<ResourceName>>,
    wishes: &'a Wishes,
    /// For each such resource, that name.
    blocked: HashMap<&'a ResourceName, &'a ResourceName>,
}

impl<'a> Blockers<'a> {
    /// `needs` has, for each new resource, the lacking names that its values refer to.
    fn of(needs: &'a HashMap<ResourceName, Vec<ResourceName>>, wishes: &'a Wishes) -> Self {
        let mut blockers = Self { needs, wishes, blocked: HashMap::default() };
        loop {
            let open = needs.iter().filter(|(name, _)| !blockers.blocked.contains_key(name));
            let found: Vec<_> = open
                .filter_map(|(name, needed)| Some((name, needed.iter().find_map(|it| blockers.of_name(it))?)))
                .collect();
            if found.is_empty() {
                return blockers;
            }
            blockers.blocked.extend(found);
        }
    }

    /// The name that stands in the way of adding this one, which may be itself.
    fn of_name<'n>(&self, name: &'n ResourceName) -> Option<&'n ResourceName>
    where
        'a: 'n,
    {
        let is_supplied = self.needs.contains_key(name) || self.wishes.implied_ids.contains(name);
        if is_supplied { self.blocked.get(name).copied() } else { Some(name) }
    }
}
