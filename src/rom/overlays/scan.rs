//! Which of a ROM's overlays Android's package manager installs.

use foldhash::HashMap;

use super::place::Place;
use super::{DeviceState, Off};
use crate::config::Behaviour;
use crate::rom::PartitionKind::{Odm, Oem, Product, System, SystemExt, Vendor};
use crate::rom::{App, Rom};
use crate::runtime::overlay::{Declaration, MAX_PRIORITY};

pub struct Scanned<'r> {
    pub app: &'r App,
    pub declaration: &'r Declaration,
    pub place: Place,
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
            let place = self.place_of(app);
            let obstacle = obstacle_to_installing(place, declaration, device).or_else(|| {
                let (first, its) = *installed.entry(&app.package).or_insert((app, declaration));
                let is_always = its.required_property.is_none();
                (first.path != app.path).then(|| Off::SamePackage { path: first.path.clone(), is_always })
            });
            scanned.push(Scanned { app, declaration, place, obstacle });
        }
        scanned
    }
}

fn obstacle_to_installing(place: Place, declaration: &Declaration, device: &DeviceState) -> Option<Off> {
    let level = device.level;
    let Some(scan) = place.scanned_with() else { return Some(Off::NeverScanned) };
    if !level.has(scan) {
        return Some(Off::ScannedFrom(scan.since()));
    }
    if place == Place::Installed && declaration.is_static {
        return Some(Off::NotPreinstalled);
    }
    if declaration.is_too_new_for(level) && !device.properties.is_preview() {
        return Some(Off::TooNewFor(level));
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
    let required = declaration.required_property.as_ref()?;
    if required.name.contains(',') && !level.has(Behaviour::PropertyLists) {
        return Some(Off::SeveralProperties);
    }
    if let Some(name) = required.contradicted_name() {
        return Some(Off::ContradictedProperty(name.to_owned()));
    }
    let Some(pairs) = required.pairs(level) else { return Some(Off::MalformedProperty) };
    let (name, value) = pairs.into_iter().find(|(name, value)| device.properties.get(name) != Some(value))?;
    let actual = device.properties.get(name).map(str::to_owned);
    Some(Off::NeedsProperty { name: name.to_owned(), value: value.to_owned(), actual })
}
