//! What one patch wants of one value or entry, and what becomes of that when it meets the value that is there.

use crate::diagnostic::first_few;
use crate::model::three_way::{Merged, Versions, merge};
use crate::model::{Element, ObjectionKind, Value, merge_manifest};
use crate::project::patch::Place;
use crate::{Diagnostic, Limits};

/// An entry is wished for as a [`Value::File`], and the manifest as a [`Value::Xml`].
#[derive(Clone)]
pub struct Wish {
    /// `None` removes it.
    pub wanted: Option<Value>,
    pub base: Base,
    pub kind: WishKind,
    pub place: Place,
    /// Of compiling `wanted`.
    pub diagnostics: Vec<Diagnostic>,
}

/// What the value was when the patch was made.
#[derive(Clone)]
pub enum Base {
    /// The patch does not say, so the wish holds whatever the ROM has.
    Unknown,
    /// It fails to compile against this ROM, and so is none of its values.
    Unreadable,
    /// `None` if it was missing.
    Was(Option<Value>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum WishKind {
    /// An image that draws the same counts as the same.
    Drawn,
    /// Every byte counts, as for an asset or a raw resource.
    Exact,
    /// A piece of a manifest, which is merged in by its `tools:` attributes.
    ManifestPiece,
}

/// What comes of one wish, or of several.
pub struct Decision {
    /// `None` if there is to be none.
    pub value: Option<Value>,
    pub doubts: Vec<Doubt>,
}

/// Why some or all of a wish is not granted.
pub struct Doubt {
    pub kind: ObjectionKind,
    pub message: String,
    pub place: Place,
}

impl Doubt {
    pub fn is_conflict(&self) -> bool {
        self.kind == ObjectionKind::Conflict
    }
}

impl Decision {
    fn of(value: Option<&Value>) -> Self {
        Self { value: value.cloned(), doubts: Vec::new() }
    }

    pub fn has_conflict(&self) -> bool {
        self.doubts.iter().any(Doubt::is_conflict)
    }
}

impl Wish {
    pub fn has_base(&self) -> bool {
        !matches!(self.base, Base::Unknown)
    }

    pub fn is_same(&self, a: Option<&Value>, b: Option<&Value>, limits: &Limits) -> bool {
        match (a, b) {
            (Some(a), Some(b)) if a.means(b) => true,
            (Some(Value::File(a)), Some(Value::File(b))) => self.kind == WishKind::Drawn && a.draws_the_same(b, limits),
            _ => a.is_none() && b.is_none(),
        }
    }

    /// `running` is what the earlier patches have made of the ROM's `original`. The wish wins over those patches, so
    /// only the ROM can be in conflict with it. With `force` it wins over the ROM too.
    pub fn decide_after(
        &self,
        running: Option<&Value>,
        original: Option<&Value>,
        force: bool,
        limits: &Limits,
    ) -> Decision {
        if let (WishKind::ManifestPiece, Some(Value::Xml(piece))) = (self.kind, &self.wanted)
            && let (Some(Value::Xml(running)), Some(Value::Xml(original))) = (running, original)
        {
            return self.merge_piece(piece, running.clone(), original, force);
        }
        let decision = self.decide(running, force, limits);
        if force || !decision.has_conflict() || self.is_same(running, original, limits) {
            return decision;
        }
        let alone = self.decide(original, false, limits);
        if !alone.has_conflict() {
            return Decision { doubts: alone.doubts, ..self.decide(running, true, limits) };
        }
        // The part of it that the ROM allows still wins over the earlier patches.
        let allowed = Self { wanted: alone.value, base: Base::Was(original.cloned()), ..self.clone() };
        Decision { doubts: alone.doubts, ..allowed.decide(running, true, limits) }
    }

    /// With `force`, the wish wins each conflict. The conflict is told all the same.
    pub fn decide(&self, current: Option<&Value>, force: bool, limits: &Limits) -> Decision {
        let wanted = self.wanted.as_ref();
        if self.is_same(current, wanted, limits) {
            return Decision::of(current);
        }
        let base = match &self.base {
            Base::Unknown => return Decision::of(wanted),
            Base::Was(base) if self.is_same(base.as_ref(), current, limits) => return Decision::of(wanted),
            Base::Was(base) if self.is_same(base.as_ref(), wanted, limits) => return Decision::of(current),
            Base::Was(base) => base.as_ref(),
            Base::Unreadable => None,
        };
        let doubt = |kind, message| Doubt { kind, message, place: self.place.clone() };
        if let (Some(base), Some(current), Some(wanted)) = (base, current, wanted)
            && let Some(Merged { value, conflicts, missed }) = merge(&Versions { base, current, wanted }, force)
        {
            let conflict = conflicts_in_words(&conflicts, current).map(|it| doubt(ObjectionKind::Conflict, it));
            let missed = missed.iter().map(|item| {
                let item = in_words(item).map_or("an item".to_owned(), |value| format!("the item {value}"));
                doubt(ObjectionKind::NothingToRemove, format!("{item} is not there to be removed"))
            });
            return Decision { value: Some(value), doubts: conflict.into_iter().chain(missed).collect() };
        }
        let now = current.and_then(in_words).map(|value| format!(", as {value}")).unwrap_or_default();
        let conflict = match (&self.base, current) {
            (_, None) => "the ROM has removed it since the patch was made".to_owned(),
            (Base::Was(None), _) => format!("the ROM has added it since the patch was made{now}"),
            _ => format!("the ROM has changed it since the patch was made{}", now.replacen("as", "to", 1)),
        };
        let value = if force { wanted } else { current };
        Decision { value: value.cloned(), doubts: vec![doubt(ObjectionKind::Conflict, conflict)] }
    }

    fn merge_piece(&self, piece: &Element, mut manifest: Element, original: &Element, force: bool) -> Decision {
        let mut doubts = Vec::new();
        for objection in merge_manifest(&mut manifest, piece, original, force) {
            let place = Place { line: Some(objection.line), ..self.place.clone() };
            doubts.push(Doubt { kind: objection.kind, message: objection.message, place });
        }
        Decision { value: Some(manifest.into()), doubts }
    }
}

fn conflicts_in_words(items: &[String], current: &Value) -> Option<String> {
    const MOST_NAMED: usize = 4;
    let named = first_few(items, MOST_NAMED);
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
