//! What differs between versions of Android in choosing a resource's value: the one table of it.

use std::fmt;

/// The API level whose rules a device follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ApiLevel(u16);

impl ApiLevel {
    /// For a device that states no version.
    pub const LATEST: Self = Self(u16::MAX);

    /// As in `v29`. Zero is no version.
    pub fn new(level: u16) -> Self {
        if level == 0 { Self::LATEST } else { Self(level) }
    }

    pub fn has(self, behaviour: Behaviour) -> bool {
        self >= behaviour.since()
    }
}

impl Default for ApiLevel {
    fn default() -> Self {
        Self::LATEST
    }
}

impl fmt::Display for ApiLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

macro_rules! behaviours {
    ($($(#[$doc:meta])* $name:ident since $level:literal, from $aosp_function:literal;)*) => {
        /// Something that Android does from one API level on.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Behaviour {
            $($(#[$doc])* #[doc = concat!("\n\nFrom `", $aosp_function, "`.")] $name,)*
        }

        impl Behaviour {
            /// The first version that has it.
            pub fn since(self) -> ApiLevel {
                match self {
                    $(Self::$name => ApiLevel($level),)*
                }
            }
        }
    };
}

behaviours! {
    /// Apps can be overlaid at run time. Every overlay in `/vendor/overlay` is on, and no other.
    Overlays since 21, from "AssetManager::addOverlayPath";
    /// An overlay is off until someone enables it, unless it is static, and may depend on a system property.
    OverlayManager since 26, from "OverlayManagerServiceImpl.updateState";
    /// `/product/overlay` is scanned too.
    ProductOverlays since 28, from "PackageManagerService.PackageManagerService";
    /// `/odm/overlay` and `/oem/overlay` are scanned too.
    OdmOverlays since 29, from "PackageManagerService.PackageManagerService";
    /// A target's `<overlayable>` limits what an overlay may replace.
    OverlayPolicies since 29, from "idmap2::CheckOverlayable";
    /// An overlay is a package of its own, and may have an `android:resourcesMap`. It is consulted only where the target has
    /// a value for the device. Before, it was searched as one more part of its target, and its references were read as the
    /// target's ids.
    OverlayPackages since 30, from "AssetManager2::FindEntry";
    /// A partition's `overlay/config/config.xml` overrules `android:isStatic` and `android:priority`.
    OverlayConfig since 30, from "OverlayConfig.OverlayConfig";
    /// `/product/overlay/partition_order.xml` may put the partitions in another order.
    PartitionOrder since 35, from "OverlayConfig.sortPartitions";
}
