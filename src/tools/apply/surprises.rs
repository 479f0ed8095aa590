//! Warns where a hand-written value does more, or less, than its author is likely to expect.

use foldhash::HashSet;

use super::wish::Wish;
use super::wishes::Slot;
use crate::config::Dimensions;
use crate::diagnostic::first_few;
use crate::error::Result;
use crate::model::{Parent, Reference, Value};
use crate::{Apk, Diagnostic};

/// `current` is the app's value, and `patched` has every value that the patches set or remove.
pub fn warning_for(
    apk: &Apk,
    slot: &Slot,
    wishes: &[Wish],
    current: Option<&Value>,
    patched: &HashSet<Slot>,
) -> Result<Option<Diagnostic>> {
    // A base shows that the author saw the whole value.
    let Some(wish) = wishes.iter().rfind(|wish| !wish.has_base()) else { return Ok(None) };
    let warning = match (current, &wish.wanted) {
        _ if wish.diagnostics.iter().any(Diagnostic::is_error) => None,
        (Some(current), Some(wanted)) => lost_from_style(slot, current, wanted),
        (None, Some(Value::File(_))) => other_densities(apk, slot, patched)?,
        _ => None,
    };
    Ok(warning.map(|warning| warning.in_file(wish.place.to_string())))
}

fn lost_from_style(slot: &Slot, current: &Value, wanted: &Value) -> Option<Diagnostic> {
    const MOST_NAMED: usize = 6;
    let (Value::Style(current), Value::Style(wanted)) = (current, wanted) else { return None };
    let mut lost = Vec::new();
    // With no `parent` attribute, `Title.Large` gets `Title`.
    let implied = slot.name.name.rsplit_once('.').map(|(prefix, _)| prefix);
    let has_chosen_parent = match &wanted.parent {
        Parent::Style(Reference::Name(parent)) => Some(parent.name.as_str()) != implied,
        parent => matches!(parent, Parent::Style(_)),
    };
    if let Parent::Style(parent) = &current.parent
        && !has_chosen_parent
        && current.parent != wanted.parent
    {
        lost.push(format!("its parent @{parent}"));
    }
    let dropped = current.items.iter().filter(|old| wanted.items.iter().all(|new| new.attribute != old.attribute));
    lost.extend(dropped.map(|item| item.attribute.to_string().replace("attr/", "")));
    if lost.is_empty() {
        return None;
    }
    let message = format!("`{}` is replaced whole, and loses {}", slot.name, first_few(lost, MOST_NAMED));
    Some(Diagnostic::warning(message).with_help("repeat the parent and the items that are to stay".to_owned()))
}

fn other_densities(apk: &Apk, slot: &Slot, patched: &HashSet<Slot>) -> Result<Option<Diagnostic>> {
    if apk.resource(&slot.name)?.is_none() {
        return Ok(None);
    }
    let mut kept = Vec::new();
    for variant in apk.variants_of(&slot.name)? {
        let other = Slot { name: slot.name.clone(), variant: variant.clone() };
        let difference = other.variant.config.diff(&slot.variant.config);
        let is_other_density = [Dimensions::DENSITY, Dimensions::DENSITY | Dimensions::VERSION].contains(&difference);
        if is_other_density && !patched.contains(&other) {
            kept.push(other.variant.config.to_string());
        }
    }
    if kept.is_empty() {
        return Ok(None);
    }
    let (name, config) = (&slot.name, &slot.variant.config);
    let message = format!("`{name}` is added for {config}, and keeps its old picture for {}", kept.join(", "));
    Ok(Some(
        Diagnostic::warning(message).with_help("replace or remove those too, for every screen to show it".to_owned()),
    ))
}
