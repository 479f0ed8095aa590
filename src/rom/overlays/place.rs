//! Where in a ROM an overlay lies, and from which version on Android looks there.

use super::Origin;
use crate::apk::search::APK_FOLDERS;
use crate::config::Behaviour;
use crate::rom::PartitionKind::{Odm, Oem, Product, System, SystemExt, Vendor};
use crate::rom::{App, Partition, PartitionKind, Rom};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    /// A partition's `overlay/`.
    OverlayFolder(PartitionKind),
    /// A partition's `app/` or `priv-app/`, or the system's `framework/`.
    AmongApps(PartitionKind),
    /// `data/app/`.
    Installed,
    /// A flat folder, or a partition that a vendor has added, such as `my_product/overlay/`.
    Unknown,
    /// Any other folder, such as `vendor/etc/`.
    Stray,
}

impl Place {
    /// What a version needs to find an overlay here. `None` if no version does.
    pub fn scanned_with(self) -> Option<Behaviour> {
        Some(match self {
            Self::Stray | Self::OverlayFolder(System) => return None,
            Self::Unknown | Self::OverlayFolder(Vendor) => Behaviour::Overlays,
            Self::Installed | Self::AmongApps(Vendor | System) => Behaviour::OverlayManager,
            Self::OverlayFolder(Product) | Self::AmongApps(Product) => Behaviour::ProductOverlays,
            Self::OverlayFolder(Odm | Oem) | Self::AmongApps(Odm | Oem) => Behaviour::OdmOverlays,
            Self::OverlayFolder(SystemExt) | Self::AmongApps(SystemExt) => Behaviour::OverlayConfig,
        })
    }

    pub fn origin(self) -> Origin {
        match self {
            Self::OverlayFolder(kind) | Self::AmongApps(kind) => Origin::Preinstalled(kind),
            Self::Installed => Origin::Installed,
            Self::Unknown | Self::Stray => Origin::ASSUMED,
        }
    }
}

impl Rom {
    pub(super) fn place_of(&self, app: &App) -> Place {
        if let Some(Partition { kind, prefix }) = Partition::around(&app.path, &self.path) {
            return match (app.path[prefix.len()..].split('/').next(), kind) {
                (Some("overlay"), _) => Place::OverlayFolder(kind),
                (Some("app" | "priv-app"), _) | (Some("framework"), System) => Place::AmongApps(kind),
                _ => Place::Stray,
            };
        }
        let is_flat = self.partitions.iter().all(|partition| partition.prefix.is_empty());
        if app.path.starts_with("data/app/") || app.path.contains("/data/app/") {
            Place::Installed
        } else if is_flat || app.path.split('/').any(|folder| APK_FOLDERS.contains(&folder)) {
            Place::Unknown
        } else {
            Place::Stray
        }
    }

    /// The APKs that lie in a partition's `overlay/`, and have no `<overlay>` in their manifests.
    pub(crate) fn undeclared_overlays(&self) -> impl Iterator<Item = &App> {
        let others =
            self.apps.iter().filter(|app| app.overlay.is_none() && app.split.is_none() && app.damage.is_none());
        others.filter(|app| matches!(self.place_of(app), Place::OverlayFolder(_)))
    }
}
