//! What a target lets an overlay replace.

use foldhash::HashMap;

use super::declaration::Declaration;
use crate::binary::ResId;
use crate::binary::table::{Overlayable, Package};

/// Which policies an overlay meets, by where it lies and who signed it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Standing {
    /// It may replace anything.
    Exempt,
    /// It meets these [`Policy::FLAGS`](crate::binary::table::Policy::FLAGS).
    Meets(u32),
}

/// What Android 10 and later ask of an overlay before it may replace a resource.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Permission<'a> {
    /// The target declares no `<overlayable>`.
    Unrestricted,
    /// The overlay must meet one of these [`Policy::FLAGS`](crate::binary::table::Policy::FLAGS).
    Policies(u32),
    /// The resource is in this set, which is not the one that the overlay names.
    OtherSet(&'a str),
    NotOverlayable,
}

/// A target's `<overlayable>` sets, by resource.
pub(crate) struct Permissions<'a> {
    /// A target with no set at all lets any resource be replaced.
    has_sets: bool,
    listings: HashMap<ResId, Listing<'a>>,
}

/// Where a target lists a resource as overlayable.
struct Listing<'a> {
    set: &'a Overlayable,
    policy_flags: u32,
}

impl<'a> Permissions<'a> {
    pub fn of(target: &'a Package) -> Self {
        let mut listings = HashMap::default();
        for set in &target.overlayables {
            for policy in &set.policies {
                for &id in &policy.resources {
                    listings.insert(id, Listing { set, policy_flags: policy.flags });
                }
            }
        }
        Self { has_sets: !target.overlayables.is_empty(), listings }
    }

    pub fn to_replace(&self, id: ResId, overlay: &Declaration) -> Permission<'a> {
        if !self.has_sets {
            return Permission::Unrestricted;
        }
        let Some(listing) = self.listings.get(&id) else { return Permission::NotOverlayable };
        if listing.set.name == overlay.target_name.as_deref().unwrap_or_default() {
            Permission::Policies(listing.policy_flags)
        } else {
            Permission::OtherSet(&listing.set.name)
        }
    }
}
