//! Android's `OverlayConfig`, and what its package manager and its overlay manager add to that.

use foldhash::HashMap;

use super::config_file::ConfigFile;
use super::{DeviceOverlay, DeviceState, Off, Rank};
use crate::Diagnostic;
use crate::config::{ApiLevel, Behaviour};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Result, bail};
use crate::rom::{App, PartitionKind, Rom};
use crate::runtime::overlay::Declaration;

/// Lists, with semicolons, the overlays that a device turns on when it first starts.
const DEFAULT_OVERLAYS: &str = "ro.boot.vendor.overlay.theme";

/// An overlay's place in the order. A greater one wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    /// `within` is its place in its partition's configuration, or its priority.
    Fixed { partition: usize, within: i64 },
    /// When it was turned on.
    Dynamic(usize),
}

impl Rom {
    /// Every overlay, on or off, from the lowest precedence up.
    pub(crate) fn overlays_on(
        &self,
        device: &DeviceState,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Vec<DeviceOverlay<'_>>> {
        let rules = Rules::of(self, device, notes)?;
        let mut overlays: Vec<(&App, &Declaration)> =
            self.apps.iter().filter_map(|app| Some((app, app.overlay.as_ref()?))).collect();
        // The order in which Android finds them.
        overlays.sort_by_key(|(app, _)| app.partition);

        let mut paths_by_package: HashMap<&str, &str> = HashMap::default();
        let mut placed = Vec::new();
        for (app, declaration) in overlays {
            let (position, mut overlay) = rules.place(app, declaration);
            let obstacle = obstacle_to_installing(app, declaration, device).or_else(|| {
                let first = *paths_by_package.entry(&app.package).or_insert(&app.path);
                (first != app.path).then(|| Off::SamePackage(first.to_owned()))
            });
            overlay.off = obstacle.or(overlay.off);
            placed.push((position, overlay));
        }
        placed.sort_by_key(|(position, overlay)| (*position, &overlay.app.path));
        let overlays: Vec<DeviceOverlay> = placed.into_iter().map(|(_, overlay)| overlay).collect();
        device.enabled.iter().try_for_each(|package| check_is_on(package, &overlays))?;
        Ok(overlays)
    }
}

struct Rules<'a> {
    level: ApiLevel,
    configs: HashMap<PartitionKind, ConfigFile>,
    /// From the lowest precedence up.
    partitions: Vec<PartitionKind>,
    /// The packages that are turned on at run time, the latest last.
    turned_on: Vec<&'a str>,
}

impl<'a> Rules<'a> {
    fn of(rom: &Rom, device: &'a DeviceState, notes: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut configs = HashMap::default();
        if device.level.has(Behaviour::OverlayConfig) {
            for partition in &rom.partitions {
                configs.extend(rom.overlay_config(partition, notes)?.map(|config| (partition.kind, config)));
            }
        }
        let stated_order = if device.level.has(Behaviour::PartitionOrder) { rom.partition_order()? } else { None };
        let by_default = device.properties.get(DEFAULT_OVERLAYS).unwrap_or_default().split(';');
        Ok(Self {
            level: device.level,
            configs,
            partitions: stated_order.unwrap_or(PartitionKind::ALL.to_vec()),
            turned_on: by_default.chain(device.enabled.iter().map(String::as_str)).collect(),
        })
    }

    fn place<'r>(&self, app: &'r App, declaration: &'r Declaration) -> (Position, DeviceOverlay<'r>) {
        let overlay = |rank, is_mutable, off| DeviceOverlay { app, declaration, rank, is_mutable, off };
        // Without a configuration in any partition, priorities count across partitions.
        let partition = match app.partition {
            Some(kind) if !self.configs.is_empty() => self.partitions.iter().position(|it| *it == kind).unwrap_or(0),
            _ => 0,
        };
        let turned_on_at = self.turned_on.iter().rposition(|package| *package == app.package);
        let dynamic = |off: Off| {
            let off = if turned_on_at.is_some() { None } else { Some(off) };
            (Position::Dynamic(turned_on_at.unwrap_or(0)), overlay(Rank::Dynamic, true, off))
        };

        if let Some(config) = app.partition.and_then(|kind| self.configs.get(&kind)) {
            let Some((within, entry)) = (0..).zip(&config.entries).find(|(_, entry)| entry.package == app.package)
            else {
                return dynamic(if declaration.is_static {
                    Off::NotListed(config.path.clone())
                } else {
                    Off::NotStatic
                });
            };
            let is_on = entry.is_enabled || entry.is_mutable && turned_on_at.is_some();
            let off = (!is_on).then(|| Off::Disabled(entry.place.clone()));
            let rank = Rank::Configured(entry.place.clone());
            return (Position::Fixed { partition, within }, overlay(rank, entry.is_mutable, off));
        }
        if !declaration.is_static && self.level.has(Behaviour::OverlayManager) {
            return dynamic(Off::NotStatic);
        }
        let priority = declaration.priority;
        (Position::Fixed { partition, within: priority.into() }, overlay(Rank::Static { priority }, false, None))
    }
}

/// Why the package manager passes an overlay over, so that nothing can turn it on.
fn obstacle_to_installing(app: &App, declaration: &Declaration, device: &DeviceState) -> Option<Off> {
    let needed = match app.partition {
        None => Behaviour::Overlays,
        Some(PartitionKind::Vendor) if app.path.split('/').any(|folder| folder == "overlay") => Behaviour::Overlays,
        Some(PartitionKind::Vendor | PartitionKind::System) => Behaviour::OverlayManager,
        Some(PartitionKind::Product) => Behaviour::ProductOverlays,
        Some(PartitionKind::Odm | PartitionKind::Oem) => Behaviour::OdmOverlays,
        Some(PartitionKind::SystemExt) => Behaviour::OverlayConfig,
    };
    if !device.level.has(needed) {
        return Some(Off::NotScanned(device.level));
    }
    let required = declaration.required_property.as_ref()?;
    if !device.level.has(Behaviour::OverlayManager) {
        return None;
    }
    let Some(pairs) = required.pairs() else { return Some(Off::MalformedProperty) };
    let (name, value) = pairs.into_iter().find(|(name, value)| device.properties.get(name) != Some(value))?;
    let actual = device.properties.get(name).map(str::to_owned);
    Some(Off::NeedsProperty { name: name.to_owned(), value: value.to_owned(), actual })
}

/// A request to turn an overlay on is obeyed or refused.
fn check_is_on(package: &str, overlays: &[DeviceOverlay]) -> Result<()> {
    let named: Vec<&DeviceOverlay> = overlays.iter().filter(|overlay| overlay.app.package == package).collect();
    if named.is_empty() {
        let help = did_you_mean(package, overlays.iter().map(|overlay| &overlay.app.package));
        bail!(NotFound, "the ROM has no overlay `{package}`{}", help_suffix(help));
    }
    match &named[0].off {
        Some(off) if named.iter().all(|overlay| overlay.off.is_some()) => {
            bail!(InvalidArgument, "a device can't turn {package} on: {off}")
        }
        _ => Ok(()),
    }
}
