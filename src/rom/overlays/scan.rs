//! Which of a ROM's overlays Android's package manager installs.

use foldhash::HashMap;

use super::{DeviceState, Off};
use crate::config::Behaviour;
use crate::rom::PartitionKind::{Odm, Oem, Product, System, SystemExt, Vendor};
use crate::rom::{App, Rom};
use crate::runtime::overlay::{Declaration, MAX_PRIORITY};

pub struct Scanned<'r> {
    pub app: &'r App,
    pub declaration: &'r Declaration,
    /// Why it is not installed, so that nothing can turn it on.
    pub obstacle: Option<Off>,
}

impl Rom {
    /// Every overlay, in the order in which Android finds them.
    pub(super) fn scan_overlays(&self, device: &DeviceState) -> Vec<Scanned<'_>> {
        let order = if device.level.has(Behaviour::LastPartitionScannedFirst) {
            [SystemExt, Product, Oem, Odm, Vendor, System]
        } else {
            [Vendor, Product, SystemExt, Odm, Oem, System]
        };
        let mut overlays: Vec<(&App, &Declaration)> =
            self.apps.iter().filter_map(|app| Some((app, app.overlay.as_ref()?))).collect();
        overlays.sort_by_key(|(app, _)| order.iter().position(|kind| Some(*kind) == app.partition));

        let mut installed: HashMap<&str, (&App, &Declaration)> = HashMap::default();
        let mut scanned = Vec::new();
        for (app, declaration) in overlays {
            let obstacle = obstacle_to_installing(app, declaration, device).or_else(|| {
                let (first, its) = *installed.entry(&app.package).or_insert((app, declaration));
                let is_always = its.required_property.is_none();
                (first.path != app.path).then(|| Off::SamePackage { path: first.path.clone(), is_always })
            });
            scanned.push(Scanned { app, declaration, obstacle });
        }
        scanned
    }
}

fn obstacle_to_installing(app: &App, declaration: &Declaration, device: &DeviceState) -> Option<Off> {
    let level = device.level;
    let is_in_overlay_folder = app.path.split('/').any(|folder| folder == "overlay");
    let is_scanned = match app.partition {
        None => level.has(Behaviour::Overlays),
        Some(Vendor) if is_in_overlay_folder => level.has(Behaviour::Overlays),
        Some(System) if is_in_overlay_folder => false,
        Some(Vendor | System) => level.has(Behaviour::OverlayManager),
        Some(Product) => level.has(Behaviour::ProductOverlays),
        Some(Odm | Oem) => level.has(Behaviour::OdmOverlays),
        Some(SystemExt) => level.has(Behaviour::OverlayConfig),
    };
    if !is_scanned {
        return Some(Off::NotScanned);
    }
    let has_valid_priority = match declaration.priority {
        Some(priority) => (0..=i32::from(MAX_PRIORITY)).contains(&priority),
        None => level.has(Behaviour::OverlayManager),
    };
    if !has_valid_priority {
        return Some(Off::BadPriority);
    }
    if !level.has(Behaviour::OverlayManager) {
        return None;
    }
    let Some(pairs) = declaration.required_property.as_ref()?.pairs(level) else { return Some(Off::MalformedProperty) };
    let (name, value) = pairs.into_iter().find(|(name, value)| device.properties.get(name) != Some(value))?;
    let actual = device.properties.get(name).map(str::to_owned);
    Some(Off::NeedsProperty { name: name.to_owned(), value: value.to_owned(), actual })
}
