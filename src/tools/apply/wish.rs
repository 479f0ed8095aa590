//! What the patches want of one value or entry, and what becomes of that when it meets the ROM's.

use crate::model::Value;
use crate::model::three_way::{Merged, Versions, merge};
use crate::project::patch::Place;
use crate::{Diagnostic, Limits};

/// An entry is wished for as a [`Value::File`], and the manifest as a [`Value::Xml`].
pub struct Wish {
    /// `None` removes it.
    pub wanted: Option<Value>,
    /// What it was when the patch was made, with `None` for missing. If this is empty, the wish holds whatever the ROM
    /// has. Patches that were made on top of each other give several.
    pub bases: Vec<Option<Value>>,
    /// Whether the base failed to compile against this ROM, and so is none of its values.
    pub has_unreadable_base: bool,
    /// Whether an image that draws the same counts as the same. An app reads the bytes of an asset or a raw resource.
    pub is_drawn: bool,
    pub place: Place,
    /// Of compiling `wanted`.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Decision {
    pub outcome: Outcome,
    /// Why some or all of the wish is not granted.
    pub conflict: Option<String>,
}

#[derive(Default)]
pub enum Outcome {
    #[default]
    Keep,
    Put(Value),
    Remove,
}

impl Wish {
    pub fn has_base(&self) -> bool {
        !self.bases.is_empty() || self.has_unreadable_base
    }

    /// Adds the wish of a later patch, which wins where the two can't be merged.
    pub fn followed_by(self, mut later: Self, limits: &Limits) -> Self {
        let has_faults = self.diagnostics.iter().chain(&later.diagnostics).any(Diagnostic::is_error);
        if later.has_base() && !has_faults {
            later.wanted = match later.decide(self.wanted.as_ref(), true, limits).outcome {
                Outcome::Keep => self.wanted.clone(),
                Outcome::Put(value) => Some(value),
                Outcome::Remove => None,
            };
            later.has_unreadable_base = self.has_unreadable_base;
            later.bases = if self.has_base() { [self.bases, later.bases].concat() } else { Vec::new() };
        }
        later.diagnostics.extend(self.diagnostics);
        later
    }

    /// With `force`, the wish wins each conflict. The conflict is told all the same.
    pub fn decide(&self, current: Option<&Value>, force: bool, limits: &Limits) -> Decision {
        let same = |a: Option<&Value>, b: Option<&Value>| match (a, b) {
            (Some(a), Some(b)) if a.means(b) => true,
            (Some(Value::File(a)), Some(Value::File(b))) => self.is_drawn && a.draws_the_same(b, limits),
            _ => a.is_none() && b.is_none(),
        };
        let wanted = self.wanted.as_ref();
        let granted = || wanted.cloned().map_or(Outcome::Remove, Outcome::Put);
        if same(current, wanted) {
            return Decision::default();
        }
        if !self.has_base() || self.bases.iter().any(|base| same(base.as_ref(), current)) {
            return Decision { outcome: granted(), conflict: None };
        }
        let base = self.bases.first().map(Option::as_ref);
        if base.is_some_and(|base| same(base, wanted)) {
            return Decision::default();
        }
        if let (Some(Some(base)), Some(current), Some(wanted)) = (base, current, wanted)
            && let Some(Merged { value, conflicts }) = merge(&Versions { base, current, wanted }, force)
        {
            let outcome = if value.means(current) { Outcome::Keep } else { Outcome::Put(value) };
            return Decision { outcome, conflict: conflicts_in_words(&conflicts, current) };
        }
        let now = current.and_then(in_words).map(|value| format!(", as {value}")).unwrap_or_default();
        let conflict = match (base, current) {
            (_, None) => "the ROM has removed it since the patch was made".to_owned(),
            (Some(None), _) => format!("the ROM has added it since the patch was made{now}"),
            _ => format!("the ROM has changed it since the patch was made{}", now.replacen("as", "to", 1)),
        };
        Decision { outcome: if force { granted() } else { Outcome::Keep }, conflict: Some(conflict) }
    }
}

fn conflicts_in_words(items: &[String], current: &Value) -> Option<String> {
    const MOST_NAMED: usize = 4;
    let mut named = items.iter().take(MOST_NAMED).cloned().collect::<Vec<_>>().join(", ");
    if items.len() > MOST_NAMED {
        named += &format!(" and {} more", items.len() - MOST_NAMED);
    }
    let what = if matches!(current, Value::Xml(_)) { "" } else { "the item " };
    (!items.is_empty()).then(|| format!("the ROM and the patch have both changed {what}{named}"))
}

/// `None` for a value that is too much for one line.
fn in_words(value: &Value) -> Option<String> {
    const MOST_CHARACTERS: usize = 60;
    Some(match value {
        Value::Text(text) if text.text.chars().count() <= MOST_CHARACTERS => format!("\"{}\"", text.text),
        Value::Bool(value) => value.to_string(),
        Value::Integer(value) => value.to_string(),
        Value::Color(value) => value.to_string(),
        Value::Dimension(value) => value.to_string(),
        Value::Reference(value) => format!("@{value}"),
        _ => return None,
    })
}
