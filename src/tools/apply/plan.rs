//! Decides each wish against the app as the ROM has it. Nothing is edited yet.

use indexmap::IndexMap;

use super::ApplyOptions;
use super::in_turn::decide_in_turn;
use super::report::{Reason, Unapplied};
use super::surprises::warning_for;
use super::wish::{Base, Decision, Doubt, Wish};
use super::wishes::{Slot, Wishes};
use crate::binary::MANIFEST_ENTRY;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::Result;
use crate::model::{File, ObjectionKind, Value};
use crate::project::patch::{Names, Place};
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
    fn of(target: Target, value: Option<Value>, wishes: &[Wish]) -> Self {
        let place = wishes.last().map(|wish| wish.place.clone()).unwrap_or_default();
        Self { target, value, has_base: wishes.iter().all(Wish::has_base), place }
    }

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
    pub new: IndexMap<ResourceName, Vec<(Slot, Vec<Wish>)>>,
    /// The values that the app has already as the patches want them.
    pub confirmed: Vec<Slot>,
    pub unapplied: Vec<Unapplied>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Plan<'_> {
    /// Takes the values, the entries and the manifest out of `wishes`.
    pub fn decide_all(&mut self, wishes: &mut Wishes) -> Result<()> {
        self.diagnostics.append(&mut wishes.diagnostics);
        let patched = wishes.values.keys().cloned().collect();
        for (slot, wishes) in std::mem::take(&mut wishes.values) {
            if !self.names.is_lacking(&slot.name)? {
                let current = self.apk.get_variant(&slot.name, &slot.variant)?;
                if let (None, Some(place)) = (&current, bare_removal(&wishes)) {
                    let what = format!("`{}` ({})", slot.name, slot.variant.config);
                    self.remark_on_missing(&what, self.configs_of(&slot.name)?, place);
                }
                self.diagnostics.extend(warning_for(self.apk, &slot, &wishes, current.as_ref(), &patched)?);
                self.decide(Target::Value(slot), wishes, current.as_ref());
            } else if wishes.last().is_some_and(|wish| wish.wanted.is_some()) {
                self.new.entry(slot.name.clone()).or_default().push((slot, wishes));
            } else if let Some(place) = bare_removal(&wishes) {
                self.remark_on_missing(&format!("`{}`", slot.name), self.nearest(&slot.name)?, place);
            }
        }
        for (name, wishes) in std::mem::take(&mut wishes.entries) {
            let entry = self.apk.original().archive().and_then(|archive| archive.find(&name));
            let current = entry.map(|entry| File::named("", entry.content()).into());
            if let (None, Some(place)) = (&current, bare_removal(&wishes)) {
                self.remark_on_missing(&format!("`{name}`"), None, place);
            }
            self.decide(Target::Entry(name), wishes, current.as_ref());
        }
        if !wishes.manifest.is_empty() {
            self.decide(Target::Manifest, std::mem::take(&mut wishes.manifest), Some(&self.apk.manifest()?.into()));
        }
        Ok(())
    }

    fn decide(&mut self, target: Target, wishes: Vec<Wish>, current: Option<&Value>) {
        let (wishes, limits) = (self.without_faulty(&target, wishes), self.apk.limits());
        let Some(last) = wishes.last() else { return };
        let decision = decide_in_turn(&wishes, current, self.options.force, limits);
        let is_granted = self.options.force || !decision.has_conflict();
        let Decision { value, doubts } = decision;
        doubts.into_iter().for_each(|doubt| self.tell(&target, doubt));
        if !last.is_same(value.as_ref(), current, limits) {
            self.edits.push(Edit::of(target, value, &wishes));
        } else if let (Target::Value(slot), Some(_), true) = (target, value, is_granted) {
            self.confirmed.push(slot);
        }
    }

    /// The edit that gives a new resource one of its values. It is wanted, whatever a base says that it once was.
    pub fn decide_new(&mut self, slot: Slot, wishes: Vec<Wish>) -> Option<Edit> {
        let target = Target::Value(slot);
        let mut wishes = self.without_faulty(&target, wishes);
        if let Base::Was(base) = &mut wishes.first_mut()?.base {
            *base = None;
        }
        let value = decide_in_turn(&wishes, None, true, self.apk.limits()).value?;
        Some(Edit::of(target, Some(value), &wishes))
    }

    /// Reports what the compiler said of each wish, and keeps those that compiled.
    fn without_faulty(&mut self, target: &Target, mut wishes: Vec<Wish>) -> Vec<Wish> {
        wishes.retain_mut(|wish| {
            let fault = wish.diagnostics.iter().find(|it| it.is_error());
            let has_compiled = fault.is_none();
            if let Some(fault) = fault
                && (matches!(wish.base, Base::Unreadable) || wish.has_base() && fault.lacks_foreign_name())
            {
                let message = format!("it no longer compiles for this ROM: {}", fault.message());
                self.unapplied.push(target.unapplied(Reason::Conflict, message, &wish.place));
            } else {
                self.diagnostics.append(&mut wish.diagnostics);
            }
            has_compiled
        });
        wishes
    }

    fn tell(&mut self, target: &Target, Doubt { kind, message, place }: Doubt) {
        match kind {
            ObjectionKind::Conflict if self.options.force => {
                let Unapplied { name, message, .. } = target.unapplied(Reason::Conflict, message, &place);
                self.diagnostics
                    .push(Diagnostic::note(format!("forced `{name}`, although {message}")).in_file(place.file));
            }
            ObjectionKind::Conflict => self.unapplied.push(target.unapplied(Reason::Conflict, message, &place)),
            ObjectionKind::Mistake => self.diagnostics.push(place.error(message)),
            ObjectionKind::NothingToRemove | ObjectionKind::NewComponent => {
                self.diagnostics.push(Diagnostic::note(message).in_file(place.to_string()))
            }
        }
    }

    /// Removing what is gone is no fault, or a patch could not be applied twice. The name may be a slip, though.
    fn remark_on_missing(&mut self, what: &str, help: Option<String>, place: &Place) {
        let message = format!("{what} is not there to be removed");
        self.diagnostics.push(Diagnostic::note(message).with_help(help).in_file(place.to_string()));
    }

    /// Where a resource does have values, in words. `None` if they are too many to be of help.
    fn configs_of(&self, name: &ResourceName) -> Result<Option<String>> {
        const MOST_NAMED: usize = 6;
        if self.apk.resource(name)?.is_none() {
            return Ok(None);
        }
        let configs: Vec<String> = self.apk.variants_of(name)?.iter().map(|it| it.config.to_string()).collect();
        Ok((1..=MOST_NAMED).contains(&configs.len()).then(|| format!("it has a value for {}", configs.join(", "))))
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

/// Where a removal is asked for, if that is all that the wishes ask and no base shows that there was something to remove.
fn bare_removal(wishes: &[Wish]) -> Option<&Place> {
    let is_bare = wishes.iter().all(|wish| wish.wanted.is_none() && !wish.has_base());
    if is_bare { wishes.last().map(|wish| &wish.place) } else { None }
}

/// The note that says how to get what was skipped.
pub fn advice_on(reason: Reason) -> Option<Diagnostic> {
    match reason {
        Reason::Stale => Some(Diagnostic::note("what is stale was skipped").with_remedy(Remedy::AddMissing)),
        Reason::Conflict => Some(Diagnostic::note("what is in conflict stays the ROM's").with_remedy(Remedy::Force)),
        Reason::LeftOut => None,
    }
}
