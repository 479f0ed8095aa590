//! Decides each wish against the app as the ROM has it. Nothing is edited yet.

use indexmap::IndexMap;

use super::ApplyOptions;
use super::report::{Reason, Unapplied};
use super::wish::{Decision, Outcome, Wish};
use super::wishes::{Slot, Wishes};
use crate::binary::MANIFEST_ENTRY;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::Result;
use crate::model::{File, ObjectionKind, Value, merge_manifest};
use crate::project::patch::{ManifestItem, Names, Place};
use crate::remedy::Remedy;
use crate::{Apk, Diagnostic, ResourceName};

/// What an edit is made to.
#[derive(Clone)]
pub enum Target {
    Value(Slot),
    Manifest,
    Entry(String),
}

pub struct Edit {
    pub target: Target,
    /// `None` removes it.
    pub value: Option<Value>,
    /// A patch with a base is known to have fitted once. If it no longer does, that is the ROM's doing and no error.
    pub has_base: bool,
    pub place: Place,
}

impl Edit {
    pub fn unapplied(&self, reason: Reason, message: String) -> Unapplied {
        self.target.unapplied(reason, message, &self.place)
    }
}

impl Target {
    fn unapplied(&self, reason: Reason, message: String, place: &Place) -> Unapplied {
        let (name, config) = match self {
            Self::Value(Slot { name, variant }) => (name.to_string(), Some(variant.config.clone())),
            Self::Manifest => (MANIFEST_ENTRY.to_owned(), None),
            Self::Entry(name) => (name.clone(), None),
        };
        Unapplied::new(reason, name, config, message, place)
    }
}

pub struct Plan<'a> {
    pub apk: &'a Apk,
    pub names: &'a Names<'a>,
    pub options: &'a ApplyOptions,
    pub edits: Vec<Edit>,
    /// The wishes for resources that the app lacks.
    pub new: IndexMap<ResourceName, Vec<(Slot, Wish)>>,
    pub unapplied: Vec<Unapplied>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Plan<'_> {
    /// Takes the values, the entries and the manifest out of `wishes`.
    pub fn decide_all(&mut self, wishes: &mut Wishes) -> Result<()> {
        self.diagnostics.append(&mut wishes.diagnostics);
        for (slot, wish) in std::mem::take(&mut wishes.values) {
            if !self.names.is_lacking(&slot.name)? {
                let current = self.apk.get_variant(&slot.name, &slot.variant)?;
                let edit = self.decide(Target::Value(slot), wish, current.as_ref());
                self.edits.extend(edit);
            } else if wish.wanted.is_some() {
                self.new.entry(slot.name.clone()).or_default().push((slot, wish));
            } else if !wish.has_base() {
                self.remark_on_missing(&slot.name, &wish.place)?;
            }
        }
        for (name, wish) in std::mem::take(&mut wishes.entries) {
            let entry = self.apk.original().archive().and_then(|archive| archive.find(&name));
            let current = entry.map(|entry| File::named("", entry.content()).into());
            let edit = self.decide(Target::Entry(name), wish, current.as_ref());
            self.edits.extend(edit);
        }
        self.decide_manifest(wishes.whole_manifest.take(), std::mem::take(&mut wishes.manifest_pieces))
    }

    /// `None` if nothing is to change.
    pub fn decide(&mut self, target: Target, mut wish: Wish, current: Option<&Value>) -> Option<Edit> {
        if let Some(fault) = wish.diagnostics.iter().find(|it| it.is_error()) {
            if wish.has_unreadable_base || wish.has_base() && fault.lacks_foreign_name() {
                let message = format!("it no longer compiles for this ROM: {}", fault.message());
                self.unapplied.push(target.unapplied(Reason::Conflict, message, &wish.place));
            } else {
                self.diagnostics.append(&mut wish.diagnostics);
            }
            return None;
        }
        self.diagnostics.append(&mut wish.diagnostics);
        let Decision { outcome, conflict } = wish.decide(current, self.options.force, self.apk.limits());
        if let Some(conflict) = conflict {
            let unapplied = target.unapplied(Reason::Conflict, conflict, &wish.place);
            if !self.options.force {
                self.unapplied.push(unapplied);
            } else {
                let note = Diagnostic::note(format!("forced `{}`, although {}", unapplied.name, unapplied.message));
                self.diagnostics.push(note.in_file(&wish.place.file));
            }
        }
        let value = match outcome {
            Outcome::Keep => return None,
            Outcome::Put(value) => Some(value),
            Outcome::Remove => None,
        };
        Some(Edit { target, value, has_base: wish.has_base(), place: wish.place })
    }

    fn decide_manifest(&mut self, whole: Option<Wish>, pieces: Vec<ManifestItem>) -> Result<()> {
        if whole.is_none() && pieces.is_empty() {
            return Ok(());
        }
        let current = self.apk.manifest()?;
        let mut edit = whole.and_then(|wish| self.decide(Target::Manifest, wish, Some(&current.clone().into())));
        for ManifestItem { root, place, mut diagnostics, .. } in pieces {
            let has_faults = diagnostics.iter().any(Diagnostic::is_error);
            self.diagnostics.append(&mut diagnostics);
            if has_faults {
                continue;
            }
            let mut manifest = match edit.take() {
                Some(Edit { value: Some(Value::Xml(edited)), .. }) => edited,
                _ => current.clone(),
            };
            for objection in merge_manifest(&mut manifest, &root, self.options.force) {
                let place = Place { line: Some(objection.line), ..place.clone() };
                match objection.kind {
                    ObjectionKind::Conflict => {
                        self.unapplied.push(Target::Manifest.unapplied(Reason::Conflict, objection.message, &place));
                    }
                    ObjectionKind::Mistake => self.diagnostics.push(place.error(objection.message)),
                    ObjectionKind::NothingToRemove => {
                        self.diagnostics.push(Diagnostic::note(objection.message).in_file(place.to_string()));
                    }
                }
            }
            if !manifest.means(&current) {
                edit = Some(Edit { target: Target::Manifest, value: Some(manifest.into()), has_base: false, place });
            }
        }
        self.edits.extend(edit);
        Ok(())
    }

    /// Removing what is gone is no fault, or a patch could not be applied twice. The name may be a slip, though.
    fn remark_on_missing(&mut self, name: &ResourceName, place: &Place) -> Result<()> {
        let message = format!("`{name}` is not there to be removed");
        self.diagnostics.push(Diagnostic::note(message).with_help(self.nearest(name)?).in_file(place.to_string()));
        Ok(())
    }

    /// Why a value for a name that the app lacks is stale.
    pub fn lacks(&self, name: &ResourceName) -> Result<String> {
        Ok(format!("the app has no such resource{}", help_suffix(self.nearest(name)?)))
    }

    pub fn nearest(&self, name: &ResourceName) -> Result<Option<String>> {
        Ok(did_you_mean(&name.name, self.apk.original_scope()?.names(name.package.as_deref(), name.resource_type)))
    }

    pub fn skip_as_stale(&mut self, slot: Slot, message: String, place: &Place) {
        self.unapplied.push(Target::Value(slot).unapplied(Reason::Stale, message, place));
    }
}

/// The note that says how to get what was skipped.
pub fn advice_on(reason: Reason) -> Option<Diagnostic> {
    match reason {
        Reason::Stale => Some(Diagnostic::note("what is stale was skipped").with_remedy(Remedy::AddMissing)),
        Reason::Conflict => Some(Diagnostic::note("what is in conflict stays the ROM's").with_remedy(Remedy::Force)),
        Reason::LeftOut => None,
    }
}
