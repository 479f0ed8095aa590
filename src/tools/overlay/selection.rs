//! Sorts the differences between two APKs into what an overlay can hold and what it can't.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::OverlaidResource;
use super::carry::{self, Carried};
use super::configs::{self, Placed};
use super::contents::{Contents, Failure, OverlayValue};
use super::left_out::{Edit, LeftOut, Obstacle};
use crate::Diagnostic;
use crate::binary::MANIFEST_ENTRY;
use crate::binary::table::{Package, Policy, Variant};
use crate::error::Result;
use crate::runtime::overlay::{Declaration, Permission, Permissions};
use crate::symbols::bit_names;
use crate::tools::diff::{ChangedResource, Comparison, Key, Pair, Subject, TableValue, ValueConfig};

pub struct Selection<'c, 'a> {
    comparison: &'c Comparison<'a>,
    target: &'a Package,
    pub contents: Contents<'c, 'a>,
    pub resources: Vec<OverlaidResource>,
    pub left_out: Vec<LeftOut>,
}

impl<'c, 'a> Selection<'c, 'a> {
    pub fn of(comparison: &'c Comparison<'a>, target: &'a Package) -> Result<Self> {
        let contents = Contents::new(comparison, target)?;
        let mut selection = Self { comparison, target, contents, resources: Vec::new(), left_out: Vec::new() };
        selection.select_resources()?;
        for difference in comparison.beyond_values(&mut Vec::new())? {
            let obstacle = match &difference.subject {
                Subject::Entry(name) if name == MANIFEST_ENTRY => Obstacle::Manifest,
                _ => Obstacle::NotAValue,
            };
            selection.left_out.push(LeftOut { edit: Edit::Other(Box::new(difference)), obstacle });
        }
        Ok(selection)
    }

    fn select_resources(&mut self) -> Result<()> {
        let Comparison { old, new, .. } = self.comparison;
        let is_feature_split = old.apk.manifest().and_then(|it| it.split.as_ref()).is_some_and(|it| it.is_feature);
        let mut name_counts: HashMap<_, usize> = HashMap::default();
        for resource in old.resources.values() {
            *name_counts.entry((&resource.table_type.name, resource.stored_name)).or_default() += 1;
        }
        for ChangedResource { key, pairs } in self.comparison.changed_resources()? {
            let Some(resource) = old.resources.get(&key) else {
                self.leave_out_resource(key, Obstacle::AddedResource);
                continue;
            };
            if !new.resources.contains_key(&key) {
                self.leave_out_resource(key, Obstacle::RemovedResource);
            } else if is_feature_split {
                self.leave_out_resource(key, Obstacle::InFeatureSplit);
            } else if resource.id.package() != self.target.id {
                self.leave_out_resource(key, Obstacle::NotInFirstPackage);
            } else if name_counts[&(&resource.table_type.name, resource.stored_name)] > 1 {
                self.leave_out_resource(key, Obstacle::RepeatedName);
            } else {
                let values = self.select_values(key, &pairs)?;
                if !values.is_empty() {
                    let configs = values.iter().map(|value| ValueConfig::of(value.placed.variant)).collect();
                    self.resources.push(OverlaidResource { name: key.to_name(), id: resource.id, configs });
                    self.contents.add(&resource.table_type.name, resource.stored_name, values);
                }
            }
        }
        Ok(())
    }

    /// What the overlay must hold of one resource.
    fn select_values(&mut self, key: Key<'a>, pairs: &[Pair<'a>]) -> Result<Vec<OverlayValue<'a>>> {
        let mut wanted: Vec<Placed> = pairs.iter().filter(|pair| !pair.is_same).filter_map(Placed::of).collect();
        for removed in pairs.iter().filter(|pair| pair.new.is_none()).filter_map(|pair| pair.old) {
            match self.stand_in(key, removed.variant, pairs)? {
                Some(source) => wanted.push(Placed { variant: removed.variant, source }),
                None => self.leave_out_value(key, removed.variant, Obstacle::RemovedValue),
            }
        }
        configs::drop_ties(&mut wanted, pairs, self.comparison.min_sdk);
        let mut values = self.translate(key, &wanted, pairs)?;
        for placed in wanted {
            let is_held = values.iter().any(|value| value.placed.variant == placed.variant);
            if is_held && !configs::is_consulted(&placed.variant.config, pairs, self.comparison.min_sdk) {
                self.leave_out_value(key, placed.variant, Obstacle::NoValueInTarget);
            }
        }
        let rivals = configs::rivals_of(values.iter().map(|value| value.placed).collect(), pairs);
        values.extend(self.translate(key, &rivals, pairs)?);
        Ok(values)
    }

    /// The value of the edited APK to copy into a configuration whose own value was removed.
    fn stand_in(&self, key: Key<'a>, removed: &Variant, pairs: &[Pair<'a>]) -> Result<Option<TableValue<'a>>> {
        let Some(source) = configs::stand_in(&removed.config, pairs, self.comparison.min_sdk) else { return Ok(None) };
        if carry::would_be_scaled(self.comparison, key.resource_type, Placed { variant: removed, source })? {
            return Ok(None);
        }
        Ok(Some(source))
    }

    /// Those of the values that can be given the target's ids. The others are left out.
    fn translate(&mut self, key: Key<'a>, wanted: &[Placed<'a>], pairs: &[Pair<'a>]) -> Result<Vec<OverlayValue<'a>>> {
        let mut values = Vec::new();
        for &placed in wanted {
            let as_written = Carried { resource_type: key.resource_type, placed };
            let carried = carry::carry(self.comparison, as_written, pairs)?;
            let mut translated: Result<Vec<_>, _> = carried.into_iter().map(|it| self.contents.translate(it)).collect();
            // The reference may work where a copy of what it leads to does not.
            if let Err(Failure::LeftOut(_)) = translated
                && let Ok(reference) = self.contents.translate(as_written)
            {
                translated = Ok(vec![reference]);
            }
            match translated {
                Ok(translated) => values.extend(translated),
                Err(Failure::LeftOut(obstacle)) => self.leave_out_value(key, placed.variant, obstacle),
                Err(Failure::Fatal(error)) => return self.comparison.new.apk.naming(Err(error)),
            }
        }
        Ok(values)
    }

    fn leave_out_resource(&mut self, key: Key, obstacle: Obstacle) {
        self.left_out.push(LeftOut { edit: Edit::Resource(key.to_name()), obstacle });
    }

    fn leave_out_value(&mut self, key: Key, variant: &Variant, obstacle: Obstacle) {
        let edit = Edit::Value { resource: key.to_name(), config: ValueConfig::of(variant) };
        self.left_out.push(LeftOut { edit, obstacle });
    }

    /// The name of the target's `<overlayable>` that holds the most of the selected resources.
    pub fn fullest_overlayable(&self) -> Option<String> {
        let ids: HashSet<_> = self.resources.iter().map(|resource| resource.id).collect();
        let counts = self.target.overlayables.iter().map(|set| {
            (set.policies.iter().flat_map(|policy| &policy.resources).filter(|id| ids.contains(id)).count(), &set.name)
        });
        counts.filter(|(count, name)| *count > 0 && !name.is_empty()).max().map(|(_, name)| name.clone())
    }

    /// Reports what the target's policies forbid. That stays in the overlay, since Android 5 to 9 know no policies.
    pub fn check_policies(&mut self, declaration: &Declaration, notes: &mut Vec<Diagnostic>) {
        let (permissions, mut needed) = (Permissions::of(self.target), IndexSet::new());
        for resource in &self.resources {
            let obstacle = match permissions.to_replace(resource.id, declaration) {
                Permission::Unrestricted => continue,
                Permission::Policies(flags) => {
                    if flags & Policy::PUBLIC == 0 {
                        needed.insert(bit_names(flags, Policy::FLAGS.into_iter()));
                    }
                    continue;
                }
                Permission::OtherSet(name) => Obstacle::OtherOverlayable(name.to_owned()),
                Permission::NotOverlayable => Obstacle::NotOverlayable,
            };
            self.left_out.push(LeftOut { edit: Edit::Resource(resource.name.clone()), obstacle });
        }
        let note = |policies| Diagnostic::note(format!("the overlay's partition or signature must meet `{policies}`"));
        notes.extend(needed.into_iter().map(note));
    }
}
