//! Which policies an overlay meets: Android's `IdmapManager`.

use crate::Diagnostic;
use crate::apk::Signer;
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

/// How an overlay's signature compares with its target's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Signature {
    AsTarget,
    /// It has none, although its target has. Where neither has one, they are taken to be signed later.
    Missing,
    Other,
}

impl Signature {
    pub fn of(overlay: &Signer, target: &Signer) -> Self {
        match (overlay, target) {
            _ if overlay.is_same_as(target) => Self::AsTarget,
            (Signer::None, Signer::Block(_) | Signer::Jar(_)) => Self::Missing,
            _ => Self::Other,
        }
    }
}

/// What Android knows of an overlay when it makes its map.
pub(crate) struct Circumstances<'a> {
    pub declaration: &'a Declaration,
    pub origin: Origin,
    pub signature: Signature,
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
        let of_signature = if self.signature == Signature::AsTarget { Policy::SIGNATURE } else { 0 };
        Standing::Meets(Policy::PUBLIC | of_partition | of_signature)
    }

    /// Why a device refuses to install an overlay that is not preinstalled.
    pub fn obstacle_to_installing(&self, level: ApiLevel) -> Option<&'static str> {
        if self.origin != Origin::Installed || self.signature == Signature::AsTarget {
            None
        } else if !level.has(Behaviour::OverlayPolicies) || self.predates_policies() {
            Some("it is for a version before Android 10, and so needs the platform's signature")
        } else if self.declaration.target_name.is_none() {
            Some("it has neither its target's signature nor android:targetName")
        } else {
            None
        }
    }

    /// What would keep an overlay that is on here from working as its author meant.
    pub fn warnings(&self, level: ApiLevel) -> Vec<Diagnostic> {
        let mut warnings = Vec::from_iter(self.declaration.warning_of_unread_map(level));
        if self.signature == Signature::Missing {
            warnings.push(Diagnostic::warning("it is not signed, and Android installs no unsigned overlay"));
        }
        warnings
    }

    fn predates_policies(&self) -> bool {
        !ApiLevel::new(self.declaration.target_sdk).has(Behaviour::OverlayPolicies)
    }

    fn is_spared_policies(&self) -> bool {
        // Zygote maps the framework's static overlays itself, by a simpler rule.
        let is_zygotes = self.declaration.is_static_for_framework();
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
