//! Applies the patches' folders to one app.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::ApplyOptions;
use super::plan::{Edit, Plan, Target};
use super::report::{Reason, Unapplied};
use super::wishes::{Slot, Wishes};
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Error, Result};
use crate::model::{Use, Value};
use crate::project::BuildOptions;
use crate::project::patch::{AppFolder, Names, Place, Setting};
use crate::{Apk, Diagnostic, ResId, ResourceName};

/// What there is to say after an app has been edited.
#[derive(Default)]
pub struct Remarks {
    pub unapplied: Vec<Unapplied>,
    pub diagnostics: Vec<Diagnostic>,
    pub removed: Vec<Removed>,
    /// The values that the app had already as the patches want them. One of the ROM's overlays may hide them still.
    pub confirmed: Vec<Slot>,
}

/// A resource that has lost its last value.
#[derive(Clone)]
pub struct Removed {
    pub id: ResId,
    pub name: ResourceName,
    pub has_base: bool,
    pub place: Place,
}

impl Remarks {
    pub fn stop_at_errors(&mut self) -> Result<()> {
        self.diagnostics.sort();
        self.diagnostics.dedup();
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(std::mem::take(&mut self.diagnostics)));
        }
        Ok(())
    }
}

/// Later folders win. `needed` has the names that other apps' patches refer to. The error has every fault that they have.
pub fn apply_to(
    apk: &mut Apk,
    folders: &[&AppFolder],
    needed: HashSet<ResourceName>,
    options: &ApplyOptions,
) -> Result<Remarks> {
    let compiling = BuildOptions { product: options.product.clone(), limits: *apk.limits(), ..BuildOptions::default() };
    let (mut names, mut wishes) = (Names::of(apk)?, Wishes { declared: needed, ..Wishes::default() });
    for folder in folders {
        wishes.add(folder, apk, &mut names, &compiling)?;
    }
    let (edits, new, confirmed, unapplied, diagnostics) = Default::default();
    let mut plan = Plan { apk, names: &names, options, edits, new, confirmed, unapplied, diagnostics };
    plan.decide_all(&mut wishes)?;
    plan.settle_new_names(&wishes)?;
    let Plan { edits, confirmed, unapplied, diagnostics, .. } = plan;

    let mut editor = Editor { apk, remarks: Remarks { unapplied, diagnostics, removed: Vec::new(), confirmed } };
    editor.remarks.stop_at_errors()?;
    let (removals, others): (Vec<Edit>, Vec<Edit>) = edits.into_iter().partition(|edit| edit.value.is_none());
    for edit in others {
        editor.make(edit);
    }
    editor.set_all(wishes.is_public, Apk::set_public)?;
    editor.set_all(wishes.overlayable, Apk::set_overlayable)?;
    editor.remove_all(removals)?;
    editor.remarks.stop_at_errors()?;
    editor.remarks.unapplied.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    Ok(editor.remarks)
}

struct Editor<'a> {
    apk: &'a mut Apk,
    remarks: Remarks,
}

impl Editor<'_> {
    fn make(&mut self, Edit { target, value, place, .. }: Edit) {
        let outcome = match (target, value) {
            (Target::Value(Slot { name, variant }), Some(value)) => self.apk.put_compiled(&name, &variant, value),
            (Target::Value(Slot { name, variant }), None) => self.apk.remove_variant(&name, &variant).map(drop),
            (Target::Manifest, Some(Value::Xml(root))) => self.apk.set_compiled_manifest(root),
            (Target::Entry(name), Some(Value::File(file))) => self.apk.write_blob(&name, file.content().clone()),
            (Target::Manifest, _) => self.apk.remove_entry(MANIFEST_ENTRY),
            (Target::Entry(name), _) => self.apk.remove_entry(&name),
        };
        self.remarks.diagnostics.extend(outcome.err().map(|error| error.to_diagnostic().in_file(place.to_string())));
    }

    fn set_all<T>(
        &mut self,
        settings: Vec<Setting<T>>,
        set: impl Fn(&mut Apk, &ResourceName, T) -> Result<()>,
    ) -> Result<()> {
        for Setting { name, value, place } in settings {
            if self.apk.resource(&name)?.is_some() {
                set(self.apk, &name, value)?;
            } else {
                let message = "the app has no such resource".to_owned();
                self.remarks.unapplied.push(Unapplied::new(Reason::Stale, name.to_string(), None, message, &place));
            }
        }
        Ok(())
    }

    /// Removes values and entries. A resource that would lose its last value stays whole while anything refers to it.
    fn remove_all(&mut self, removals: Vec<Edit>) -> Result<()> {
        let mut by_resource: IndexMap<ResourceName, Vec<Edit>> = IndexMap::new();
        for edit in removals {
            match &edit.target {
                Target::Value(slot) => by_resource.entry(slot.name.clone()).or_default().push(edit),
                _ => self.make(edit),
            }
        }
        let mut doomed: IndexMap<ResId, Vec<Edit>> = IndexMap::new();
        for (name, edits) in by_resource {
            match self.apk.resource(&name)?.and_then(|resource| resource.id) {
                Some(id) if self.apk.variants_of(&name)?.len() == edits.len() => _ = doomed.insert(id, edits),
                _ => edits.into_iter().for_each(|edit| self.make(edit)),
            }
        }
        if doomed.is_empty() {
            return Ok(());
        }
        let users = still_used(&doomed.keys().copied().collect(), self.apk)?;
        for (id, edits) in doomed {
            let Some(user) = users.get(&id) else {
                if let Edit { target: Target::Value(slot), has_base, place, .. } = &edits[0] {
                    let (name, place) = (slot.name.clone(), place.clone());
                    self.remarks.removed.push(Removed { id, name, has_base: *has_base, place });
                }
                edits.into_iter().for_each(|edit| self.make(edit));
                continue;
            };
            for edit in edits {
                let unapplied = edit.unapplied(Reason::Conflict, format!("it can't be removed: {user} refers to it"));
                if edit.has_base {
                    self.remarks.unapplied.push(unapplied);
                } else {
                    let message = format!("`{}` can't be removed: {user} refers to it", unapplied.name);
                    self.remarks.diagnostics.push(edit.place.error(message));
                }
            }
        }
        Ok(())
    }
}

/// Those of the resources that something which stays refers to, each with the name of that.
fn still_used(doomed: &HashSet<ResId>, apk: &Apk) -> Result<HashMap<ResId, String>> {
    let (uses, table) = (apk.uses_of(doomed)?, apk.snapshot()?.table()?);
    let mut used: HashMap<ResId, String> = HashMap::default();
    // One that is used stays, and so keeps those that it refers to.
    loop {
        let count = used.len();
        for &Use { target, user } in &uses {
            if user.is_none_or(|user| !doomed.contains(&user) || used.contains_key(&user)) {
                used.entry(target).or_insert_with(|| user.map_or(MANIFEST_ENTRY.to_owned(), |id| table.label(id)));
            }
        }
        if used.len() == count {
            return Ok(used);
        }
    }
}
