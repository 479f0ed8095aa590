//! Which policies an overlay meets: Android's `IdmapManager`.

use crate::binary::table::Policy;
use crate::config::{ApiLevel, Behaviour};
use crate::rom::PartitionKind;
use crate::runtime::overlay::{Declaration, Standing};

/// How an overlay came to be on the device.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Preinstalled(PartitionKind),
    /// As any app is, to `/data`.
    Installed,
}

impl Origin {
    /// What an overlay counts as if nothing says where it lies. Every version that has overlays looks there.
    pub const ASSUMED: Self = Self::Preinstalled(PartitionKind::Vendor);
}

/// The `actor` and `config_signature` policies are never met here, since only the system's configuration says whose
/// signatures those are.
pub(crate) fn standing(origin: Origin, overlay: &Declaration, is_signed_as_target: bool) -> Standing {
    let of_partition = match origin {
        Origin::Preinstalled(PartitionKind::System | PartitionKind::SystemExt) => Policy::SYSTEM,
        Origin::Preinstalled(PartitionKind::Vendor) => Policy::VENDOR,
        Origin::Preinstalled(PartitionKind::Product) => Policy::PRODUCT,
        Origin::Preinstalled(PartitionKind::Odm) => Policy::ODM,
        Origin::Preinstalled(PartitionKind::Oem) => Policy::OEM,
        Origin::Installed => 0,
    };
    // A preinstalled overlay that was built before there were policies is spared them, except on the vendor partition.
    let is_old = !ApiLevel::new(overlay.target_sdk).has(Behaviour::OverlayPolicies);
    if is_old && ![0, Policy::VENDOR].contains(&of_partition) {
        return Standing::Exempt;
    }
    Standing::Meets(Policy::PUBLIC | of_partition | if is_signed_as_target { Policy::SIGNATURE } else { 0 })
}
