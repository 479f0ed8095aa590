//! Replaces a value that is only a reference by the values that it leads to.
//!
//! A reference in an overlay is one of the target's ids, and another build of the target may give that id to another
//! resource. It also can't lead to a new resource, since an overlay adds none.
//!
//! References inside styles, arrays and XML files stay, because code may ask for their ids.

use super::configs::Placed;
use crate::binary::ResId;
use crate::binary::table::{Body, Variant};
use crate::config::Config;
use crate::error::Result;
use crate::symbols::ResourceType;
use crate::tools::diff::{Comparison, Pair, TableValue, Target};

/// Longer chains of references are taken for cycles.
pub const MAX_REFERENCES: usize = 20;

/// A value for the overlay, and the type of the resource that it comes from.
#[derive(Clone, Copy)]
pub struct Carried<'a> {
    pub resource_type: ResourceType,
    pub placed: Placed<'a>,
}

/// The values that give every device what `value` does, with as few references as can be. `pairs` has all the values of
/// the resource that is overlaid.
pub fn carry<'a>(comparison: &Comparison<'a>, value: Carried<'a>, pairs: &[Pair<'a>]) -> Result<Vec<Carried<'a>>> {
    let own_values = pairs.iter().flat_map(|pair| [pair.old, pair.new]).flatten();
    let mut taken: Vec<&Variant> = own_values.map(|it| it.variant).collect();
    let mut values = vec![value];
    for _ in 0..MAX_REFERENCES {
        let (mut next, mut has_followed) = (Vec::new(), false);
        for value in values {
            if let Some(followed) = follow(comparison, value, &taken)? {
                taken.extend(followed.iter().map(|it| it.placed.variant));
                next.extend(followed);
                has_followed = true;
            } else {
                next.push(value);
            }
        }
        if !has_followed {
            return Ok(next);
        }
        values = next;
    }
    Ok(vec![value])
}

/// Follows one reference. `None` if the value is no reference, or must stay one. `taken` has the configurations in
/// which the overlaid resource has a value.
fn follow<'a>(comparison: &Comparison<'a>, value: Carried<'a>, taken: &[&Variant]) -> Result<Option<Vec<Carried<'a>>>> {
    let Comparison { old, new, .. } = comparison;
    let Body::Value(reference) = value.placed.source.entry.body else { return Ok(None) };
    let Some(Target::Own(key)) = reference.target().map(|id| new.target(id)) else { return Ok(None) };
    let Some(referent) = new.resources.get(&key) else { return Ok(None) };
    let is_plain =
        |it: &TableValue| matches!(it.entry.body, Body::Value(_)) && it.variant.flag.is_none() && it.variant.copy == 0;
    if !reference.kind.is_reference() || key.resource_type == ResourceType::Id || !referent.values.iter().all(is_plain)
    {
        return Ok(None);
    }
    if let Some(in_target) = old.resources.get(&key) {
        let has_fixed_id = in_target.is_public && in_target.id.package() == ResId::FRAMEWORK;
        let may_be_in_splits = old.apk.manifest().is_some_and(|manifest| manifest.needs_splits);
        if has_fixed_id || may_be_in_splits {
            return Ok(None);
        }
    }

    let variant = value.placed.variant;
    let placed = if is_default(variant) {
        in_own_configs(&referent.values, taken)
    } else {
        only_value_for(&variant.config, &referent.values).map(|source| vec![Placed { variant, source }])
    };
    let Some(placed) = placed else { return Ok(None) };
    for &it in &placed {
        if would_be_scaled(comparison, key.resource_type, it)? {
            return Ok(None);
        }
    }
    Ok(Some(placed.into_iter().map(|placed| Carried { resource_type: key.resource_type, placed }).collect()))
}

/// Android scales a bitmap by the density of its configuration, so under another density it has the wrong size.
pub fn would_be_scaled(comparison: &Comparison, resource_type: ResourceType, placed: Placed) -> Result<bool> {
    let (edited, Placed { variant, source }) = (comparison.new.apk, placed);
    match edited.file_of(resource_type, &source.entry.body) {
        Some(file) if source.variant.config.density() != variant.config.density() => {
            Ok(!edited.naming(edited.is_xml(file))?)
        }
        _ => Ok(false),
    }
}

/// For a reference in the default configuration: each of the referent's values in its own configuration, unless the
/// overlaid resource has a value there. `None` if one would compete with a value of that resource.
fn in_own_configs<'a>(values: &[TableValue<'a>], taken: &[&Variant]) -> Option<Vec<Placed<'a>>> {
    values.iter().find(|it| is_default(it.variant))?;
    let mut placed = Vec::new();
    for &source in values {
        let variant = source.variant;
        if !is_default(variant) {
            if taken.contains(&variant) {
                continue;
            }
            let competes = |other: &&Variant| !is_default(other) && overlap(&other.config, &variant.config);
            // `mdpi` can tie with the target's default, and a tie is not enough to replace that.
            if taken.iter().any(competes) || variant.config.density() == Config::MDPI {
                return None;
            }
        }
        placed.push(Placed { variant, source });
    }
    Some(placed)
}

/// The one of the values that all devices of a configuration load, if there is such a one.
fn only_value_for<'a>(config: &Config, values: &[TableValue<'a>]) -> Option<TableValue<'a>> {
    let mut rivals = values.iter().filter(|it| !is_default(it.variant) && overlap(&it.variant.config, config));
    match (rivals.next(), rivals.next()) {
        (None, _) => values.iter().find(|it| is_default(it.variant)).copied(),
        // Every density matches every device, so it says nothing of which value a device loads.
        (Some(only), None) if only.variant.config == *config && config.density() == 0 => Some(*only),
        _ => None,
    }
}

fn is_default(variant: &Variant) -> bool {
    *variant == Variant::default()
}

fn overlap(a: &Config, b: &Config) -> bool {
    !a.common_devices(b).is_empty()
}
