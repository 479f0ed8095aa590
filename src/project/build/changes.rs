//! Which resources an edit changed, by name and configuration, and a warning if ids moved.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::compile::Parts;
use crate::Diagnostic;
use crate::apk::ChangeKind;
use crate::binary::ResId;
use crate::binary::table::Table;
use crate::config::Config;
use crate::model::Change;
use crate::project::digests::{ChangedVariants, Digests, ResourceDigest};
use crate::text::link::EmptyPin;

#[derive(Default)]
pub struct ResourceChanges {
    pub changes: Vec<Change>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A resource of the original or of the new table, whose id has something else, or nothing, in the other.
struct Differing {
    id: ResId,
    digest: ResourceDigest,
    /// `type/name`. A tree of format 1 records none for the original.
    name: Option<String>,
}

impl Differing {
    fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("resource {}", self.id))
    }
}

pub fn resource_changes(original: &Digests, parts: &Parts) -> ResourceChanges {
    let current = Digests::of(&parts.table);
    if original.has_same_resources(&current) {
        return ResourceChanges::default();
    }
    let (old_digests, new_digests) = (original.by_id(), current.by_id());
    let retired: HashMap<_, _> = parts.retired.iter().map(|symbol| (symbol.id, symbol.label())).collect();
    let old_names = original.names();
    let old_name = |id| old_names.get(&id).or_else(|| retired.get(&id)).cloned();
    let new_name = |id| Some(parts.symbols.own().iter().find_map(|package| package.by_id(id))?.label());
    let new = differing(&new_digests, &old_digests, new_name);
    let mut old = differing(&old_digests, &new_digests, old_name);
    let origins = take_origins(&mut old, &new, &parts.pinned.iter().copied().collect());

    let variants = original.changed_variants(&current);
    let (mut changes, mut moved) = (Vec::new(), Vec::new());
    for now in new.values() {
        let change = Change::new(ChangeKind::Changed, now.label());
        let Some(was) = origins.get(&now.id) else {
            for config in configs_of(&parts.table, now.id) {
                changes.push(Change { kind: ChangeKind::Added, config: Some(config.clone()), ..change.clone() });
            }
            continue;
        };
        if was.id != now.id {
            moved.push(format!("`{}` moved from {} to {}", change.name, was.id, now.id));
            changes.push(Change { old_id: Some(was.id), ..change });
        } else if was.name.is_some() && was.name != now.name {
            changes.push(Change { old_name: was.name.clone(), ..change });
        } else if let Some(ChangedVariants::Exactly(variants)) = variants.get(&now.id)
            && !variants.is_empty()
        {
            // The resource itself is changed, even if it gained or lost the value for that configuration.
            changes.extend(variants.iter().map(|it| Change { config: Some(it.config.clone()), ..change.clone() }));
        } else {
            changes.push(change);
        }
    }
    changes.extend(old.values().map(|gone| Change::new(ChangeKind::Removed, gone.label())));
    ResourceChanges { changes, diagnostics: moved_warning(&moved).into_iter().collect() }
}

fn differing(
    these: &BTreeMap<ResId, ResourceDigest>,
    others: &BTreeMap<ResId, ResourceDigest>,
    name: impl Fn(ResId) -> Option<String>,
) -> BTreeMap<ResId, Differing> {
    let differing = these.iter().filter(|(id, digest)| others.get(id) != Some(digest));
    differing.map(|(&id, &digest)| (id, Differing { id, digest, name: name(id) })).collect()
}

/// A way to tell which id a resource had in the original.
type Sign<'a> = &'a dyn Fn(&Differing) -> Option<ResId>;

/// Finds what each of `new` was in the original, by its new id, and takes that out of `old`. What stays there is gone.
fn take_origins(
    old: &mut BTreeMap<ResId, Differing>,
    new: &BTreeMap<ResId, Differing>,
    pinned: &HashSet<ResId>,
) -> HashMap<ResId, Differing> {
    let by_name: HashMap<String, ResId> = old.values().filter_map(|was| Some((was.name.clone()?, was.id))).collect();
    let by_digest: HashMap<ResourceDigest, ResId> = old.values().map(|was| (was.digest, was.id)).collect();
    let in_place: HashSet<ResId> =
        new.values().filter(|now| old.get(&now.id).is_some_and(|was| was.name == now.name)).map(|now| now.id).collect();

    // From the surest sign to the least sure. A pin that has another name now is a renamed resource, but a new
    // resource that was merely given a vacant id is not.
    let signs: [Sign; 4] = [
        &|now| in_place.get(&now.id).copied(),
        &|now| by_name.get(now.name.as_ref()?).copied(),
        &|now| by_digest.get(&now.digest).copied(),
        &|now| pinned.get(&now.id).copied(),
    ];
    let mut origins = HashMap::default();
    for sign in signs {
        for now in new.values() {
            if !origins.contains_key(&now.id)
                && let Some(was) = sign(now).and_then(|id| old.remove(&id))
            {
                origins.insert(now.id, was);
            }
        }
    }
    origins
}

/// The configurations in which a resource has a value.
fn configs_of(table: &Table, id: ResId) -> impl Iterator<Item = &Config> {
    let types = table.types().filter(move |(package, table_type)| package.id_of(table_type, id.entry()) == id);
    let groups = types.flat_map(|(_, table_type)| &table_type.groups);
    groups.filter(move |group| group.entry(id.entry()).is_some()).map(|group| &group.variant.config)
}

fn moved_warning(moves: &[String]) -> Option<Diagnostic> {
    let message = match moves {
        [] => return None,
        [only] => only.clone(),
        [first, others @ ..] => format!("{first}, and {} more moved too", others.len()),
    };
    Some(
        Diagnostic::warning(message)
            .with_help("code finds resources by id, so keep their lines in public.xml".to_owned()),
    )
}

/// Warns of each pin that has no value and that the original did not have either: most likely its name is mistyped.
pub fn new_empty_pins(original: &Digests, pins: &[EmptyPin]) -> Vec<Diagnostic> {
    let has_names = original.types.iter().all(|kind| kind.names.is_some());
    if pins.is_empty() || !has_names {
        return Vec::new();
    }
    let old_names: HashSet<String> = original.names().into_values().collect();
    let new = pins.iter().filter(|pin| !old_names.contains(&pin.label));
    new.map(|pin| pin.warning.clone().with_help("correct the name, or define the resource".to_owned())).collect()
}
