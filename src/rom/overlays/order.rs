//! Android's `OverlayConfig`, and what its overlay manager adds to that.

use foldhash::HashMap;

use super::config_file::ConfigFile;
use super::scan::Scanned;
use super::{DeviceOverlay, DeviceState, Off, Origin, Rank};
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
    /// When it was turned on by hand, if it was.
    Dynamic(Option<usize>),
}

impl Rom {
    /// Every overlay, on or off, from the lowest precedence up.
    pub(crate) fn overlays_on(
        &self,
        device: &DeviceState,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Vec<DeviceOverlay<'_>>> {
        let rules = Rules::of(self, device, notes)?;
        let mut placed = Vec::new();
        for Scanned { app, declaration, place, obstacle } in self.scan_overlays(device) {
            let (position, mut overlay) = rules.place(app, declaration, place.origin());
            overlay.off = obstacle.or(overlay.off);
            placed.push((position, overlay));
        }
        for package in device.properties.get(DEFAULT_OVERLAYS).unwrap_or_default().split(';') {
            turn_on_by_default(package, &mut placed);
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
    turned_on: &'a [String],
}

impl<'a> Rules<'a> {
    fn of(rom: &Rom, device: &'a DeviceState, notes: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut configs = HashMap::default();
        if device.level.has(Behaviour::OverlayConfig) {
            for partition in &rom.partitions {
                configs.extend(rom.overlay_config(partition, notes)?.map(|config| (partition.kind, config)));
            }
        }
        Ok(Self {
            level: device.level,
            configs,
            partitions: rom.partition_order(device.level, notes),
            turned_on: device.enabled,
        })
    }

    fn place<'r>(&self, app: &'r App, declaration: &'r Declaration, origin: Origin) -> (Position, DeviceOverlay<'r>) {
        let overlay = |rank, is_mutable, off| DeviceOverlay { app, declaration, origin, rank, is_mutable, off };
        let goes_by_partition = !self.configs.is_empty() || self.level.has(Behaviour::PartitionsBeatPriorities);
        let partition = match app.partition {
            Some(kind) if goes_by_partition => self.partitions.iter().position(|it| *it == kind).unwrap_or(0),
            _ => 0,
        };
        let turned_on_at = self.turned_on.iter().rposition(|package| *package == app.package);
        let dynamic = |off: Off| {
            let off = if turned_on_at.is_some() { None } else { Some(off) };
            (Position::Dynamic(turned_on_at), overlay(Rank::Dynamic, true, off))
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
            if entry.is_mutable && turned_on_at.is_some() && self.level.has(Behaviour::EnablingRaises) {
                return dynamic(Off::NotStatic);
            }
            let off = match entry.is_enabled {
                Some(true) => None,
                _ if entry.is_mutable && turned_on_at.is_some() => None,
                None if !entry.is_mutable => Some(Off::Locked(entry.place.clone())),
                _ => Some(Off::Disabled(entry.place.clone())),
            };
            let rank = Rank::Configured(entry.place.clone());
            return (Position::Fixed { partition, within }, overlay(rank, entry.is_mutable, off));
        }
        if !declaration.is_static && self.level.has(Behaviour::OverlayManager) {
            return dynamic(Off::NotStatic);
        }
        let priority = declaration.priority.unwrap_or(0);
        let rank = if self.level.has(Behaviour::OverlayManager) {
            Rank::Static { priority }
        } else {
            Rank::Priority(declaration.priority)
        };
        (Position::Fixed { partition, within: priority.into() }, overlay(rank, false, None))
    }
}

/// A default overlay is turned on only if no other of its category is.
fn turn_on_by_default(package: &str, overlays: &mut [(Position, DeviceOverlay)]) {
    let is_it = |overlay: &DeviceOverlay| overlay.app.package == package && overlay.can_be_turned_on();
    let Some(at) = overlays.iter().position(|(_, overlay)| is_it(overlay)) else { return };
    let category = &overlays[at].1.declaration.category;
    let has_its_place = |other: &DeviceOverlay| other.off.is_none() && other.declaration.category == *category;
    if category.is_none() || !overlays.iter().any(|(_, other)| has_its_place(other)) {
        overlays[at].1.off = None;
    }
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
