//! What other packages may do with a resource: refer to it, or overlay it.

use super::apk::Apk;
use super::name::ResourceName;
use crate::binary::ResId;
use crate::binary::table::{Overlayable, Package, Policy};
use crate::error::Result;

/// A resource's place in one `<policy>` of one `<overlayable>`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Membership {
    pub set: String,
    pub actor: String,
    /// Bits named by [`Policy::FLAGS`].
    pub policy_flags: u32,
}

impl Membership {
    /// Each resource that these sets list, with its place.
    pub fn all_in(sets: &[Overlayable]) -> impl Iterator<Item = (ResId, Self)> {
        let policies = sets.iter().flat_map(|set| set.policies.iter().map(move |policy| (set, policy)));
        policies.flat_map(|(set, policy)| {
            let membership = Self { set: set.name.clone(), actor: set.actor.clone(), policy_flags: policy.flags };
            policy.resources.iter().map(move |&id| (id, membership.clone()))
        })
    }

    /// Lists a resource in this place, making the set and the policy if they are missing.
    pub fn add_to(&self, sets: &mut Vec<Overlayable>, id: ResId) {
        let new_set = Overlayable { name: self.set.clone(), actor: String::new(), policies: Vec::new() };
        let at = sets.iter().position(|set| set.name == self.set);
        let set = if let Some(at) = at { &mut sets[at] } else { sets.push_mut(new_set) };
        set.actor.clone_from(&self.actor);
        match set.policies.iter_mut().find(|policy| policy.flags == self.policy_flags) {
            Some(policy) => policy.resources.push(id),
            None => set.policies.push(Policy { flags: self.policy_flags, resources: vec![id] }),
        }
    }
}

/// Gives a resource just these places among a package's overlayables. Returns whether that is a change.
pub(super) fn set_memberships(package: &mut Package, id: ResId, wanted: &[Membership]) -> bool {
    let listed = Membership::all_in(&package.overlayables).filter(|(listed, _)| *listed == id);
    let had: Vec<Membership> = listed.map(|(_, membership)| membership).collect();
    if had.len() == wanted.len() && wanted.iter().all(|membership| had.contains(membership)) {
        return false;
    }
    for set in &mut package.overlayables {
        set.policies.iter_mut().for_each(|policy| policy.resources.retain(|listed| *listed != id));
        set.policies.retain(|policy| !policy.resources.is_empty());
    }
    let was_emptied = |set: &Overlayable| set.policies.is_empty() && had.iter().any(|it| it.set == set.name);
    package.overlayables.retain(|set| !was_emptied(set));
    wanted.iter().for_each(|membership| membership.add_to(&mut package.overlayables, id));
    true
}

impl Apk {
    /// Says whether other packages may refer to a resource.
    pub fn set_public(&mut self, name: &ResourceName, is_public: bool) -> Result<()> {
        let (key, origin) = self.naming(|| self.existing(name).map(|located| (located.key, located.origin)))?;
        self.edits_mut().resource_mut(&key, origin).is_public = Some(is_public);
        Ok(())
    }

    /// Says which overlays may replace a resource. With no membership, it is not overlayable.
    pub(crate) fn set_overlayable(&mut self, name: &ResourceName, memberships: Vec<Membership>) -> Result<()> {
        let (key, origin) = self.naming(|| self.existing(name).map(|located| (located.key, located.origin)))?;
        self.edits_mut().resource_mut(&key, origin).memberships = Some(memberships);
        Ok(())
    }
}
