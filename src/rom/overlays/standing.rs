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

/// What Android knows of an overlay when it makes its map.
pub(crate) struct Circumstances<'a> {
    pub declaration: &'a Declaration,
    pub origin: Origin,
    pub is_signed_as_target: bool,
    /// The version that the vendor partition was built for.
    pub vendor_level: ApiLevel,
}

impl Circumstances<'_> {
    /// The `actor` and `config_signature` policies are never met here, since only the system's configuration says whose
    /// signatures those are.
    pub fn standing(&self) -> Standing {
        if self.is_spared_policies() {
            return Standing::Exempt;
        }
        let of_partition = match self.origin {
            Origin::Preinstalled(PartitionKind::System | PartitionKind::SystemExt) => Policy::SYSTEM,
            Origin::Preinstalled(PartitionKind::Vendor) => Policy::VENDOR,
            Origin::Preinstalled(PartitionKind::Product) => Policy::PRODUCT,
            Origin::Preinstalled(PartitionKind::Odm) => Policy::ODM,
            Origin::Preinstalled(PartitionKind::Oem) => Policy::OEM,
            Origin::Installed => 0,
        };
        let of_signature = if self.is_signed_as_target { Policy::SIGNATURE } else { 0 };
        Standing::Meets(Policy::PUBLIC | of_partition | of_signature)
    }

    /// Why a device refuses to install an overlay that is not preinstalled.
    pub fn obstacle_to_installing(&self, level: ApiLevel) -> Option<&'static str> {
        if self.origin != Origin::Installed || self.is_signed_as_target {
            None
        } else if !level.has(Behaviour::OverlayPolicies) || self.predates_policies() {
            Some("it is for a version before Android 10, and so needs the platform's signature")
        } else if self.declaration.target_name.is_none() {
            Some("it has neither its target's signature nor android:targetName")
        } else {
            None
        }
    }

    fn predates_policies(&self) -> bool {
        !ApiLevel::new(self.declaration.target_sdk).has(Behaviour::OverlayPolicies)
    }

    fn is_spared_policies(&self) -> bool {
        // Zygote maps the framework's static overlays itself, by a simpler rule.
        let is_zygotes = self.declaration.is_static && self.declaration.target_package.as_deref() == Some("android");
        self.predates_policies()
            && match self.origin {
                Origin::Preinstalled(PartitionKind::Vendor) => {
                    is_zygotes || !self.vendor_level.has(Behaviour::OverlayPolicies)
                }
                Origin::Preinstalled(_) => true,
                Origin::Installed => false,
            }
    }
}
